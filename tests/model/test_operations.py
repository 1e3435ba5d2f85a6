import operator
import random
import warnings
from fractions import Fraction

import numpy as np
import pytest
from models import C, R, X, agrees, cos_model, exact_model, exp_model, holds
from sage.all import AA, QQ, RBF, RIF, RR, SR, ZZ, I, QQbar, diff, exp, integrate, pi, sin, sqrt
from sage.rings.real_mpfr import create_RealNumber
from seeds import seeds

from sage_chebdfin import InexactFloatWarning, InputError, ProofError, approximate

OPERATORS = [operator.add, operator.sub, operator.mul, operator.truediv]
x = SR.var("x")


@pytest.mark.parametrize(
    "operand, truth",
    [
        (2, lambda z: 2),
        (ZZ(-3), lambda z: -3),
        (QQ("2/3"), lambda z: C(2) / 3),
        (Fraction(2, 3), lambda z: C(2) / 3),
        (np.int64(2), lambda z: 2),
        (np.float64(0.7), lambda z: C(7) / 10),
        (0.7, lambda z: C(7) / 10),
        (RR(0.7), lambda z: C(7) / 10),
        (create_RealNumber("1.2345678901234"), lambda z: C(12345678901234) / 10**13),
        (1 + 2j, lambda z: C(1, 2)),
        (I, lambda z: C(0, 1)),
        (pi, lambda z: C.pi()),
        (sqrt(ZZ(2)), lambda z: C(2).sqrt()),
        (AA(2).sqrt(), lambda z: C(2).sqrt()),
        (QQbar(-2).sqrt(), lambda z: C(-2).sqrt()),
        (R.pi(), lambda z: C.pi()),
        (X + 2, lambda z: z + 2),
        (I * X**2 + 2, lambda z: C(0, 1) * z**2 + 2),
        (AA(2).sqrt() * X + 3, lambda z: C(2).sqrt() * z + 3),
        ((x / pi + 2) ** 2, lambda z: (z / C.pi() + 2) ** 2),
    ],
    ids=str,
)
def test_operands_on_either_side(operand, truth):
    f = exp_model()
    for op in OPERATORS:
        assert agrees(op(f, operand), lambda z, op=op: op(z.exp(), truth(z)), 1e-29)
        assert agrees(op(operand, f), lambda z, op=op: op(truth(z), z.exp()), 1e-28)


def test_constants_are_read_as_finely_as_the_model_deserves():
    f = exp_model(eps="1e-100")
    assert agrees(pi * f + sqrt(ZZ(2)), lambda z: C.pi() * z.exp() + C(2).sqrt(), 4e-100)
    assert agrees(f * exp(-ZZ(300)) / exp(-ZZ(300)), lambda z: z.exp(), 2e-100)


def test_a_ball_stands_for_all_its_points():
    f = exp_model()
    for ball in (RBF(1, 2**-30), RIF(1 - 2**-30, 1 + 2**-30)):
        for c in (1 - R(2) ** -30, 1 + R(2) ** -30):
            assert agrees(ball + f, lambda z, c=c: c + z.exp(), 1e-9)
            assert agrees(f * ball, lambda z, c=c: c * z.exp(), 3e-9)
    assert (RBF(1, 1e-9) + f).degree() < 13
    assert all(f.parent().has_coerce_map_from(S) for S in (int, QQ, RBF, X.parent(), I.parent()))
    assert not any(f.parent().has_coerce_map_from(S) for S in (SR, QQ["t"]))


def test_an_inexact_float_warns_once():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        exp_model() * (1e-30 / 3)
    assert [warning.category for warning in caught] == [InexactFloatWarning]


def test_a_grid_of_floats_warns_once():
    f = exp_model()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for k in (3, 7, 11):
            f(1 / k)
    assert [warning.category for warning in caught] == [InexactFloatWarning]


def test_rational_multiples_keep_the_degree_and_the_picture_of_the_error():
    f = approximate([-1, 1], [1], degree=10)
    g = 1 - X - 2 * f
    assert (
        g.degree() == 10
        and g.error_enclosure().endpoints() == (2 * f.error_enclosure()).endpoints()
    )
    assert g._approximation.tail == f._approximation.tail.scaled(-2)
    for _ in range(100):
        g = g * QQ("1000/1001")
    assert agrees(g, lambda z: (1 - z - 2 * z.exp()) * (C(1000) / 1001) ** 100, 1e-10)
    assert max(a.denominator().nbits() for a in g.coefficients()) < 160


def test_exact_models_stay_exact():
    f = exact_model(X**2 - QQ("1/3"), (0, 2))
    g = ((f * f - X * f) / 7).integral().derivative(2).restrict(0, 1)
    p = f.polynomial()
    assert g.polynomial() == (p * p - X * p).derivative() / 7 and g.error_bound() == 0
    assert exact_model(X**3)(2 * X**2 - 1).polynomial() == (2 * X**2 - 1) ** 3
    assert agrees(1 / (f + 1), lambda z: 1 / (z * z + C(2) / 3), 1e-37)
    assert sum([f, f]) == 2 * f and f**0 == 1 and f.derivative(10**9) == 0


def test_composition():
    outer, inner = exp_model((-2, 2)), cos_model((0, 5))
    assert agrees(outer(inner), lambda z: z.cos().exp(), 5e-30)
    assert agrees(exp_model()(2 * x**2 - 1), lambda z: (2 * z * z - 1).exp(), 1.1e-30)
    assert agrees(
        exp_model((0, I))(exact_model(I * X**2)), lambda z: (C(0, 1) * z * z).exp(), 2e-30
    )
    assert exp_model()(x) == exp_model()


@pytest.mark.parametrize(
    "attempt, error, message",
    [
        (lambda f: f + exp_model((0, 1)), InputError, r"\[-1, 1\] and \[0, 1\].*restrict"),
        (lambda f: 1 / (f - 2), ProofError, "divisor is proved to vanish near x = 0.693147"),
        (lambda f: f / (f - 2) ** 2, ProofError, "divisor may vanish near x = 0.693147"),
        (lambda f: f / 0, ProofError, "zero"),
        (lambda f: f / X, ProofError, "x = 0"),
        (lambda f: (-f).sqrt(), ProofError, "negative"),
        (lambda f: (f - 1) ** -2, ProofError, "power -2.*x = 0"),
        (lambda f: f(f), ProofError, r"leave the segment near x = 1\b.*\[-1, 1\]"),
        (lambda f: f(cos_model()), ProofError, "may leave"),
        (lambda f: f(I * f / 9), ProofError, "complex"),
        (lambda f: f * sin(x), InputError, "not a polynomial"),
        (lambda f: (1 / (X + 2)) * f, InputError, "not a polynomial"),
        (lambda f: f + float("nan"), InputError, "NaN"),
        (lambda f: f + None, TypeError, "NoneType"),
        (lambda f: (f * f).derivative(), ProofError, "says nothing of derivatives"),
        (lambda f: f.derivative(-1), InputError, "nonnegative"),
        (lambda f: f.truncate(1.5), InputError, "integer"),
        (lambda f: f.restrict(0, 2), InputError, "outside"),
        (lambda f: f.restrict(1, 0), InputError, "reversed"),
        (lambda f: f.restrict(0), TypeError, "both ends"),
    ],
)
def test_errors(attempt, error, message):
    with pytest.raises(error, match=message):
        attempt(exp_model())


def test_restriction_and_truncation():
    f = cos_model((0, 100))
    g = f.restrict(pi, 4)
    assert agrees(g, lambda z: z.cos(), f.error_bound()) and g.degree() < 25
    assert 0 < R.pi() - g.interval()[0] < R(1e-10) and g.interval()[1] == 4
    assert agrees((f * f).restrict(1, 2), lambda z: z.cos() ** 2, 3e-30)
    h = exp_model((0, 2 + 2 * I)).restrict((1 + I) * sqrt(ZZ(2)), 1 + I)
    assert agrees(h, lambda z: z.exp(), 1e-30) and h.interval()[1] == 1 + I
    short, direct = exp_model().truncate(8), approximate([-1, 1], [1], degree=8)
    assert short.degree() == 8 and short.error_enclosure().overlaps(direct.error_enclosure())
    assert agrees(short, lambda z: z.exp(), direct.error_bound() * 1.01)
    assert short.truncate(20) is short


def test_derivatives():
    f = cos_model((0, 3), frequency=5)
    assert agrees(f.derivative(), lambda z: -5 * (5 * z).sin(), f.error_bound())
    assert agrees(f.derivative(3).derivative(), lambda z: 625 * (5 * z).cos(), f.error_bound())
    part = f.restrict(1, 2).truncate(20)
    assert agrees(diff(part, x), lambda z: -5 * (5 * z).sin(), part.error_bound())
    assert part.derivative().interval() == (1, 2) and part.derivative().degree() < 24
    assert agrees(exp_model((0, I)).derivative(2), lambda z: z.exp(), 1e-30)


def test_the_derivative_on_a_long_interval_keeps_its_digits():
    f = approximate([-1, 10**40], [1], interval=(0, 10**40), eps="1e-20")
    assert agrees(f.derivative(), lambda z: (z / 10**40).exp() / 10**40, 1e-59)


def test_the_derivative_of_a_family():
    f = approximate([10**4, 0, 1], [RBF(1, 2**-40), 0], eps=1e-11)
    for c in (1 - R(2) ** -40, 1 + R(2) ** -40):
        assert agrees(f.derivative(), lambda z, c=c: -100 * c * (100 * z).sin(), 1e-8)


def test_antiderivatives():
    assert agrees(exp_model((1, 4)).integral(), lambda z: z.exp() - C(1).exp(), 3.1e-30)
    assert agrees(exp_model((0, I)).integral(), lambda z: z.exp() - 1, 1.1e-30)


def random_step(rng, f, truth):
    """Apply a random operation to a model with values in [-2, 2], and keep them there."""
    a, b = f.interval()
    g, k = cos_model((-1, 1), frequency=3).restrict(a, b), rng.randint(2, 4)
    middle = (a + b) / 2
    return rng.choice(
        [
            lambda: ((f + g) * 2 / 3, lambda z: (truth(z) + (3 * z).cos()) * 2 / 3),
            lambda: (f * g, lambda z: truth(z) * (3 * z).cos()),
            lambda: (X * f, lambda z: z * truth(z)),
            lambda: (g / (f + pi), lambda z: (3 * z).cos() / (truth(z) + C.pi())),
            lambda: ((f / 2) ** k, lambda z: (truth(z) / 2) ** k),
            lambda: (sqrt(f + 3) - 1, lambda z: (truth(z) + 3).sqrt() - 1),
            lambda: ((3 - f) ** (-QQ(k) / 5), lambda z: (3 - truth(z)) ** (C(-k) / 5)),
            lambda: (exp_model((-3, 3))(f) / 4, lambda z: truth(z).exp() / 4),
            lambda: (f.restrict(*sorted([middle, rng.choice([a, b])])), truth),
            lambda: (f.truncate(max(f.degree() - 2, 20)), truth),
        ]
    )()


@pytest.mark.parametrize("seed", seeds(15))
def test_random_chains(seed):
    rng = random.Random(seed)
    f, truth = exp_model() - 1, lambda z: z.exp() - 1
    for _ in range(6):
        f, truth = random_step(rng, f, truth)
        a, b = f.interval()
        for k in range(6):
            point = a + (b - a) * k / 5
            assert holds(f(point), truth(C(point)), 1e-20)
        assert max(c.denominator().nbits() for c in f.coefficients()) < 300


@pytest.mark.parametrize("denominator", [3**200, 5**200, 7**200, 11**200, 13**200], ids=range(5))
def test_the_rounding_of_a_multiple_is_counted(denominator):
    factor = 1 + QQ(denominator // 17) / denominator
    f = exact_model(1 + X + X**2).truncate(1) * factor
    _, _, tail, slack, lower, upper, _ = f._approximation
    errors = [factor * (1 + t + t * t) - f.polynomial()(t) for t in (-1, 0, 1)]
    assert QQ(lower) <= max(map(abs, errors)) <= QQ(upper)
    assert 0 < abs(errors[2] - QQ(tail.value(1))) <= QQ(slack)


def test_the_forms_of_diff_and_integrate():
    f = cos_model((0, 3), frequency=5)
    second = f.derivative(2)
    assert diff(f, x, 2) == diff(f, x, x) == f.derivative(X, 2) == f.derivative(n=2) == second
    assert diff(f, x, 2, x) == f.derivative(3) and diff(f, x, 0) is f
    for ball in (integrate(f, x, 0, 1), integrate(f, (x, 0, 1)), f.integral(a=0, b=1)):
        assert holds(ball, R(5).sin() / 5, 2e-30)
    assert integrate(f, x) == f.integral() and f.restrict((x, 0, 1)) == f.restrict(0, 1)
    for attempt in (lambda y: diff(f, y, 2), lambda y: f.integral(y, 0, 1), f.integral):
        with pytest.raises(InputError, match="function of x, not of y"):
            attempt(SR.var("y"))
    for ends in [(x, 1), (0, 1, 2), (None, 1)]:
        with pytest.raises(TypeError):
            f.integral(*ends)


def test_substitution_evaluates():
    f = exp_model()
    assert holds(f.subs(x=1), R(1).exp(), 2e-30) and f.substitute({x: x / 2}) == f(x / 2)
    for attempt in (lambda: f.subs(y=1), lambda: f.subs(1), f.subs):
        with pytest.raises(TypeError, match="x"):
            attempt()


def test_an_inexact_limit_warns():
    with pytest.warns(InexactFloatWarning, match="limit"):
        exp_model().integral(0, 1 / 3)


def test_a_truncated_polynomial_keeps_its_derivative():
    assert exact_model(X**3).truncate(1).derivative() == 3 * X**2


def test_an_exact_model_is_real_if_its_values_are():
    line = exact_model(X, (0, I))
    for f in (exact_model(I * X, (0, I)), I * line, -line.integral().derivative() / I):
        assert f == I * line and holds(f.minimum(), -1, 1e-70)
