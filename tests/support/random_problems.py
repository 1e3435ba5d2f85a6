"""Random problems of every kind, each with its solution from outside the package."""

import json
from typing import Any, NamedTuple

import numpy as np
import pytest
from sage.all import QQ, QuadraticField, exp, matrix, pi, prod, sqrt, vector
from taylor_oracle import TaylorSolution, check_model, closed_form

from sage_chebdfin import InputError, approximate, value_at
from sage_chebdfin.check import Refusal, check

R = QQ["x"]
x = R.gen()
I = QuadraticField(-1, "I").gen()

BITS = 400


class Case(NamedTuple):
    problem: Any
    options: dict
    truth: Any
    #: Whether the problem is sure to have a certificate.
    plain: bool = False


def fraction(rng, size=9, nonzero=False):
    value = QQ((rng.randint(-size, size), rng.choice([1, 1, 2, 3, 7])))
    return fraction(rng, size, True) if nonzero and not value else value


def polynomial(rng, degree, gaussian=False):
    terms = [fraction(rng) * (rng.random() < 0.8) for _ in range(degree + 1)]
    return R(terms) + I * polynomial(rng, degree) if gaussian else R(terms)


def segment(rng, gaussian=False):
    if rng.random() < 0.3 and not gaussian:
        return QQ(-1), QQ(1)
    a, length = fraction(rng, 2), QQ((rng.randint(1, 12), 4))
    return (a, a + length * (1 + I * fraction(rng, 3, True)) / 2) if gaussian else (a, a + length)


def operator(rng, order, path, gaussian=False):
    """Return an operator with no singular point within 0.3 of the segments between points."""
    ends = [complex(z) for z in path]
    points = np.concatenate([np.linspace(a, b, 60) for a in ends for b in ends])
    while True:
        lead = polynomial(rng, rng.choice([0, 0, 1, 2, 3]), gaussian)
        roots = np.roots([complex(a) for a in lead.list()[::-1]])
        if lead and all(abs(points - z).min() > 0.3 for z in roots):
            size = max(min(abs(np.polyval([complex(a) for a in lead.list()[::-1]], points))), 0.01)
            lower = [polynomial(rng, rng.randint(0, 2), gaussian) for _ in range(order)]
            return [*(a * QQ(round(size * 100)) / 600 for a in lower), lead]


def _stepped(solution, at):
    def truth(xs):
        distances = [abs(complex(z) - complex(at)) for z in xs]
        return solution.values(xs, distances.index(min(distances)))

    return truth


def initial_value_problem(rng, gaussian=False, outside=False):
    a, b = interval = segment(rng, gaussian and rng.random() < 0.6)
    choices = (
        [QQ(-1) / 3, QQ(3) / 2] if outside else [0, 1, QQ(1) / 2, QQ((rng.randint(0, 17), 17))]
    )
    at = a + (b - a) * rng.choice(choices)
    order = rng.choice([1, 1, 2, 2, 2, 3, 4])
    L = operator(rng, order, [a, b, at], gaussian)
    initial = [fraction(rng) + gaussian * I * fraction(rng) for _ in range(order)]
    rhs = polynomial(rng, rng.randint(0, 4), gaussian) if rng.random() < 0.3 else 0
    options = {"initial": initial, "at": at, "rhs": rhs, "interval": interval}
    return Case(L, options, _stepped(TaylorSolution(L, initial, at, rhs, BITS), at), not gaussian)


def irrational_problem(rng):
    """Irrational constants in the operator, the right-hand side, the point and the values."""
    a, b = interval = segment(rng)
    order = rng.randint(1, 3)
    L = operator(rng, order, interval)
    factors = [rng.choice([1, pi / 3, sqrt(2), sqrt(5) / 2]) for _ in range(order + 2)]
    at = a + (b - a) * rng.choice([1 / pi, sqrt(2) / 2, QQ(1) / 3])
    initial = [fraction(rng) * rng.choice([1, pi, sqrt(3)]) for _ in range(order)]
    *L, rhs = [*L, polynomial(rng, 1)]
    solution = TaylorSolution([1], [], 0, 0, BITS)
    *numeric, side = [solution.ring(p) * solution.field(c) for p, c in zip([*L, rhs], factors)]
    *symbolic, rhs = [p * c for p, c in zip([*L, rhs], factors)]
    options = {"initial": initial, "at": at, "rhs": rhs, "interval": interval}
    return Case(symbolic, options, _stepped(TaylorSolution(numeric, initial, at, side, BITS), at))


def boundary_value_problem(rng):
    a, b = interval = segment(rng)
    order = rng.choice([1, 2, 2, 2, 3])
    L = operator(rng, order, interval)
    rhs = polynomial(rng, 2) if rng.random() < 0.5 else 0
    places = [a, b, a, b, (a + b) / 2, a + (b - a) * QQ(2) / 7]
    forms = [
        [(fraction(rng, 5, True), rng.choice(places), rng.randint(0, order)) for _ in range(size)]
        for size in rng.choices([1, 1, 2, 3], k=order)
    ]
    values = [fraction(rng) for _ in forms]

    def readings(solution):
        table = {z: solution.derivatives(z, order + 1) for z in {z for f in forms for _, z, _ in f}}
        return vector([sum(w * table[z][k] for w, z, k in form) for form in forms])

    units = [[int(i == j) for i in range(order)] for j in range(order)]
    system = matrix([readings(TaylorSolution(L, unit, a, 0, BITS)) for unit in units]).transpose()
    if np.linalg.svd(np.array([list(row) for row in system], complex))[1].min() < 1e-6:
        return boundary_value_problem(rng)
    offset = readings(TaylorSolution(L, [0] * order, a, rhs, BITS))
    initial = system.solve_right(vector(values) - offset)
    conditions = [sum(w * value_at(z, k) for w, z, k in f) == v for f, v in zip(forms, values)]
    options = {"conditions": conditions, "rhs": rhs, "interval": interval}
    return Case(L, options, _stepped(TaylorSolution(L, initial, a, rhs, BITS), a), True)


def _gauss(a, b, c, z):
    """Arb's 2F1. It gives up if ``c - a - b`` is an integer that the balls hide: sum it then."""
    value = z.hypergeometric([a, b], [c])
    if value.rad() < 1:
        return value
    value, term, n = 0, z.parent().one(), 0
    while n < 100 or abs(term).upper() > QQ(2) ** (-2 * BITS):
        value, term, n = value + term, term * z * ((a + n) * (b + n) / (c + n) / (n + 1)), n + 1
    return value


def hypergeometric_problem(rng):
    """Bessel's, Kummer's or Gauss's equation, from its singular point, against Arb."""
    kind = rng.choice(["bessel", "kummer", "gauss"])
    a, b = fraction(rng, 12), fraction(rng, 12)
    c = fraction(rng, 12)
    c = 1 - c if c <= 0 and c.is_integer() else c
    reach = QQ(rng.randint(1, 7)) / 8 if kind == "gauss" else QQ(rng.randint(1, 20))
    interval = rng.choice([(0, reach), (-reach, 0), (-reach / 3, reach), (reach / 4, reach)])
    if kind == "bessel":
        n = rng.choice([0, 1, 2, 5, 8, 30])
        L, initial = [x**2 - n**2, x, x**2], [0] * n + [QQ(2) ** -n]
        truth = closed_form(lambda z: z.bessel_J(n), BITS)
    elif kind == "kummer":
        L, initial = [-a, c - x, x], [1]
        truth = closed_form(lambda z: z.hypergeometric([a], [c]), BITS)
    else:
        L, initial = [-a * b, c - (a + b + 1) * x, x * (1 - x)], [1]
        truth = closed_form(lambda z: _gauss(a, b, c, z), BITS)
    factor, turn = rng.choice([1, 1, 1 + 2 * I]), rng.choice([1, 1, 1, I, (3 - 4 * I) / 5])
    options = {"initial": [factor * v for v in initial], "interval": [turn * z for z in interval]}
    return Case(L, options, lambda xs: [y.parent()(factor) * y for y in truth(xs)])


def apparent_problem(rng):
    """The operator of ``p1 exp(q1)`` and ``p2 exp(q2)``, singular where their Wronskian is 0."""
    a, b = interval = segment(rng)
    ps = [polynomial(rng, rng.randint(1, 2)) or x for _ in range(2)]
    ps[0] *= prod(x - a - (b - a) * QQ(rng.randint(0, 4)) / 4 for _ in range(rng.randint(0, 3)))
    qs = [fraction(rng, 3, True) * x / 2, x**2 * fraction(rng, 2, True) / 4]
    rows = []
    for p, q in zip(ps, qs):
        rows.append([p])
        for _ in range(2):
            rows[-1].append(rows[-1][-1].derivative() + q.derivative() * rows[-1][-1])
    (u0, u1, u2), (v0, v1, v2) = rows
    L = [u1 * v2 - u2 * v1, u2 * v0 - u0 * v2, u0 * v1 - u1 * v0]
    weights = [fraction(rng), fraction(rng, 9, True)]

    def value(z, k=0):
        return sum(w * row[k](z) * exp(q(z)) for w, row, q in zip(weights, rows, qs))

    at = a + (b - a) * QQ((rng.randint(0, 11), 11))
    options = {"initial": [value(at, 0), value(at, 1)], "at": at}
    ends = matrix(
        2, 2, [complex(row[0](z) * exp(q(z))) for z in interval for row, q in zip(rows, qs)]
    )
    if rng.random() < 0.4 and abs(ends.det()) > 1e-6 * ends.norm() ** 2:
        options = {"conditions": [value_at(z) == value(z) for z in interval]}
    elif not L[2](at):
        return apparent_problem(rng)
    return Case(L, {**options, "interval": interval}, closed_form(value, BITS))


def transformed_problem(rng):
    """Another kind, after an affine change of variable, and with both sides rescaled."""
    kinds = [hypergeometric_problem, apparent_problem, KINDS["initial"], KINDS["outside"]]
    L, options, truth, _ = rng.choice(kinds)(rng)
    if "initial" not in options:
        return transformed_problem(rng)
    slope = rng.choice([QQ(-3), QQ(1) / 1000, I, 1 - 2 * I])
    shift = rng.choice([QQ(0), QQ(5) / 3, I])
    factor = rng.choice(
        [1, QQ(10) ** -30, I, 2 - I] + [pi, 1 + I * sqrt(2)] * (not options.get("rhs"))
    )
    common = rng.choice([QQ(-1), I, x + 100])
    inner = slope * x + shift

    def moved(p):
        return common * inner.parent().base_extend(I.parent())(p)(inner)

    ends = [(z - shift) / slope for z in options["interval"]]
    if all(z in QQ for z in ends):
        ends.sort(key=QQ)
    changed = {
        "initial": [factor * slope**k * v for k, v in enumerate(options["initial"])],
        "at": (options.get("at", 0) - shift) / slope,
        "rhs": factor * moved(options["rhs"]) if options.get("rhs") else 0,
        "interval": ends,
    }

    def scaled(us):
        return [y.parent()(factor) * y for y in truth([slope * u + shift for u in us])]

    return Case([moved(a) / slope**i for i, a in enumerate(L)], changed, scaled)


KINDS = {
    "initial": initial_value_problem,
    "complex": lambda rng: initial_value_problem(rng, gaussian=True),
    "outside": lambda rng: initial_value_problem(rng, rng.random() < 0.2, outside=True),
    "irrational": irrational_problem,
    "boundary": boundary_value_problem,
    "hypergeometric": hypergeometric_problem,
    "apparent": apparent_problem,
    "transformed": transformed_problem,
}


def check_certificate(model, case):
    """Check a model's certificate, or that the problem is of a kind that has none."""
    try:
        text = model.certificate()
    except InputError:
        assert not case.plain
        return
    file = json.loads(text)
    assert check(text.encode()).startswith("Theorem.")
    assert list(map(QQ, file["coefficients"])) == model.coefficients()
    assert tuple(map(QQ, file["interval"])) == model.interval()
    # The model's own bound is compared with the true error, so this one holds too.
    bound = model.error_bound().exact_rational()
    assert bound * (1 - QQ(2) ** -50) <= QQ(file["bound"]) <= bound * QQ(102) / 100
    lower = model.error_enclosure().lower().exact_rational()
    if lower:
        with pytest.raises(Refusal, match="so small a bound"):
            check(json.dumps({**file, "bound": str(lower * 999 / 1000)}).encode())


def solve_and_check(rng, case):
    """Solve at a random degree or accuracy, check every claim, and return bound / true error."""
    if rng.random() < 0.6:
        model = approximate(case.problem, **case.options, degree=rng.choice([0, 1, 3, 8, 15, 24]))
        check_certificate(model, case)
        return check_model(model, case.truth, BITS)
    eps = QQ(10) ** -rng.choice([1, 4, 9, 16])
    model = approximate(case.problem, **case.options, eps=eps)
    assert model.error_bound() <= eps
    check_certificate(model, case)
    if model.degree() >= 3:
        shorter = approximate(case.problem, **case.options, degree=model.degree() - 3)
        assert shorter.error_bound() > eps
    # With eps, a bound far below it is not promised to be tight.
    return check_model(model, case.truth, BITS, tight=model.error_bound() > eps / 50)
