"""Certificates of each kind of model, and what the checker makes of them after tampering."""

import json
import random
from functools import cache

import pytest
from sage.all import (
    QQ,
    RBF,
    SR,
    ComplexField,
    I,
    airy_ai,
    airy_ai_prime,
    bessel_J,
    cos,
    dumps,
    erf,
    exp,
    loads,
    log,
    matrix,
    oo,
    pi,
    sin,
    sqrt,
    vector,
)
from seeds import seeds
from taylor_oracle import TaylorSolution, grid, polynomial_values

from sage_chebdfin import InputError, LimitError, approximate, value_at
from sage_chebdfin.check import Refusal, check

x = SR.var("x")
AIRY = [-x, 0, 1], [airy_ai(0), airy_ai_prime(0)]
ENDS = [value_at(0) == 0, value_at(1) == 1]

#: Small enough for the oracle.
SMALL = {
    "initial": lambda: approximate([2 * x**2 + 5, 8 * x, 2 * x**2 + 1], [1, 0], degree=8),
    "formula": lambda: approximate(erf(x), interval=(0, 2), degree=6),
    "plus a polynomial": lambda: approximate(sin(x) - x + x**3 / 6, degree=5),
    "outside": lambda: approximate(*AIRY, interval=(1, 2), degree=4),
    "balls": lambda: approximate([1, 0, 1], [RBF(1, 1e-4), RBF(0, 1e-4)], eps="1/1000"),
    "order 0": lambda: approximate(x / (x + 3), degree=3),
    "order 3": lambda: approximate([0, 5, -2, 1], [0, 0, 1], rhs=x, interval=(0, 1), degree=6),
    "boundary": lambda: approximate(
        [-1, x, 2 + x],
        rhs=x**2,
        conditions=[value_at(0) - value_at(1) == pi, value_at("1/3", 2) + 2 * value_at(2, 1) == 1],
        interval=(0, 1),
        degree=5,
    ),
}

MODELS = {
    **SMALL,
    "paper": lambda: approximate([-(x + 15), 2 * (x + 16)], ["1/4"], degree=90),
    "growth": lambda: approximate(*AIRY, interval=(-30, 30), eps="1e-16"),
    "oscillation": lambda: approximate(cos(300 * x)),
    "near poles": lambda: approximate([200 * x, 100 * x**2 + 1], [1], degree=20),
    "layer": lambda: approximate([1, 1, "1/1000"], conditions=ENDS, interval=(0, 1)),
    "long numbers": lambda: approximate([-1, 1], [1], interval=(0, QQ(10) ** -500), degree=9),
    "exact": lambda: approximate([0, 0, 1], ["1/3", 2], interval=(2, 3)),
    "zero": lambda: approximate([1, 0, 1], [0, 0], degree=2),
    "irrational end": lambda: approximate([1, 0, 1], [0, 1], interval=(0, 2 * pi)),
    "derivative of a formula": lambda: approximate(sin(x)).derivative(),
    "restricted": lambda: approximate([1, 0, 1], [0, 1]).restrict("1/3", "1/2"),
    "saved": lambda: loads(dumps(approximate(log(x), interval=(1, 10)))),
    "a piece": lambda: approximate(abs(sin(x))).pieces()[0],
    "a piece of a solution": lambda: approximate([1, 1], [1], interval=(0, 1, 2)).pieces()[1],
}


@cache
def certified(name):
    model = MODELS[name]()
    return model, model.certificate()


def accepts(file):
    try:
        return check(json.dumps(file).encode()).startswith("Theorem.")
    except Refusal:
        return False


def true_error(file):
    """Return the largest error that a file's claim allows on a grid, by Taylor stepping."""
    L, rhs = [QQ["x"](list(map(QQ, a))) for a in file["equation"]], list(map(QQ, file["rhs"]))
    r, field, (a, b) = len(L) - 1, ComplexField(100), map(QQ, file["interval"])
    ts, xs = grid((a, b), 120)
    p = vector(field, polynomial_values(map(QQ, file["coefficients"]), ts, field))
    if not r:
        return max(abs(QQ["x"](rhs)(z) / L[0](z) - v) for z, v in zip(xs, p))
    conditions = file.get("conditions") or [
        {"terms": [{"weight": 1, "point": file["at"], "derivative": k}], "value": value}
        for k, value in enumerate(file["initial"])
    ]

    def readings(y):
        def read(weight, point, derivative):
            return QQ(weight) * y.derivatives(QQ(point), r + 1)[int(derivative)]

        return vector([sum(read(**term) for term in c["terms"]) for c in conditions])

    particular = TaylorSolution(L, [0] * r, a, rhs, 100)
    basis = [TaylorSolution(L, [int(i == j) for i in range(r)], a, 0, 100) for j in range(r)]
    cardinal = ~matrix(list(map(readings, basis))) * matrix([y.values(xs, 0) for y in basis])
    low, high = (vector([QQ(c["value"][k]) for c in conditions]) for k in (0, 1))
    centre = vector(particular.values(xs, 0)) + ((low + high) / 2 - readings(particular)) * cardinal
    spread = (high - low) / 2 * cardinal.apply_map(abs)
    return max(abs(e) + abs(s) for e, s in zip(centre - p, spread))


@pytest.mark.parametrize("name", MODELS)
def test_the_claim_is_the_models_and_is_proved(name):
    model, text = certified(name)
    file = json.loads(text)
    assert list(map(QQ, file["coefficients"])) == model.coefficients()
    assert tuple(map(QQ, file["interval"])) == model.interval()
    assert QQ(file["bound"]) <= model.error_bound().exact_rational() * 102 / 100
    # Where Python limits the digits of an integer, only the command reads the longest.
    assert name == "long numbers" or accepts(file)


@pytest.mark.parametrize("name", SMALL)
def test_a_bound_below_the_true_error_is_rejected(name):
    file = json.loads(certified(name)[1])
    error = true_error(file).exact_rational()
    assert error <= QQ(file["bound"]) <= error * (2 if name == "balls" else QQ(103) / 100)
    for factor in (QQ(99) / 100, 1 - QQ(10) ** -9):
        assert not accepts({**file, "bound": str(error * factor)})


def test_a_formula_is_stated_as_its_equation():
    file = json.loads(certified("formula")[1])
    assert (file["equation"], file["rhs"], file["at"]) == ([[], ["0", "2"], ["1"]], [], "0")
    zero, (low, high) = file["initial"]
    assert zero == ["0", "0"] and QQ(low) < (2 / sqrt(pi)).n(300).exact_rational() < QQ(high)


def _places(value, field=()):
    """Yield the field, the holder and the key of each number and list."""
    for key, part in value.items() if isinstance(value, dict) else enumerate(value):
        name = (*field, key) if isinstance(key, str) else field
        if not isinstance(part, dict) and key != "format":
            yield name, value, key
        if not isinstance(part, str):
            yield from _places(part, name)


def _tamper(rng, holder, key):
    old = holder[key]
    if isinstance(old, list):
        holder[key] = rng.choice([old[:-1], old[1:], old[::-1], old + old[-1:], [*old, "1/1000"]])
        return
    step = rng.choice([-1, 1]) * QQ(10) ** -rng.choice([0, 1, 2, 3, 4, 6, 9])
    old = QQ(old)
    scaled = old * (1 + step)
    holder[key] = str(rng.choice([old + step, scaled, scaled.round(), -old, 0]))


@pytest.mark.parametrize("name", SMALL)
def test_whatever_is_accepted_after_tampering_is_true(name):
    """Each field is changed, and the bound is then set just below the error of the new claim."""
    text, outcomes = certified(name)[1], set()
    errors = {}
    fields = sorted({field for field, _, _ in _places(json.loads(text))})
    for seed in seeds(5):
        for field in fields:
            rng, file = random.Random(f"{seed} {field}"), json.loads(text)
            _tamper(rng, *rng.choice([place[1:] for place in _places(file) if place[0] == field]))
            outcomes.add(accepts(file))
            if accepts({**file, "bound": "1000"}):
                claim = json.dumps({**file, "witness": None, "bound": None})
                if claim not in errors:
                    errors[claim] = true_error(file).exact_rational()
                false = str(errors[claim] * (1 - QQ(10) ** -9))
                assert not accepts({**file, "bound": false}), (seed, field)
    assert outcomes == {True, False} and len(errors) > 5


@pytest.mark.parametrize(
    "model, cause",
    [
        (lambda: approximate(abs(x)), "pieces"),
        (lambda: approximate(exp(-x), interval=(0, oo), eps="1e-3").pieces()[-1], "finite real"),
        (lambda: approximate([-1, 1], [1], interval=(0, I)), "finite real"),
        (lambda: approximate([-1, 1], [I]), "proved real"),
        (lambda: approximate([-pi, 1], [1]), "pi, which is not rational"),
        (lambda: approximate([-1, 1], [1], at=sqrt(2)), "not rational"),
        (lambda: approximate([-1, 1], [1], rhs=sin(x)), "right-hand side is not"),
        (lambda: approximate(bessel_J(0, x)), "singular at x = 0"),
        (lambda: approximate([x, 1, x], [1], interval=(1, 2)), "singular at x = 0"),
        (lambda: approximate(sqrt(x), interval=(0, 1), degree=2), "not analytic"),
        (lambda: approximate(exp(sin(x))), "formula is not"),
        (lambda: approximate([-1, 1], [1]).derivative(), "derivative"),
        (lambda: 2 * approximate(sin(x)), "straight"),
    ],
)
def test_other_models_say_what_can_be_certified(model, cause):
    with pytest.raises(InputError, match=f"{cause}.*What can be certified"):
        model().certificate()


def test_a_proof_beyond_the_checkers_limits_is_refused():
    model = approximate([-1, 1], [1], interval=(0, QQ(10) ** -2500), degree=9)
    with pytest.raises(LimitError, match="limits of the checker"):
        model.certificate()
