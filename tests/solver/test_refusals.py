"""Problems that cannot be solved get an error that names the cause."""

import re

import pytest
from sage.all import QQ, RBF, SR, ComplexBallField, I, NaN, RealBallField, exp, pi, sin, sqrt

from sage_chebdfin import (
    AccuracyError,
    ChebDFinError,
    InputError,
    ProofError,
    SingularityError,
    approximate,
    validate,
    value_at,
)

x = QQ["x"].gen()
V = value_at
BESSEL = [x, 1, x]

# fmt: off
REFUSALS = [
    ([1, 0, 1], {"initial": [1]}, InputError, "2 initial values.*not 1"),
    ([1, 0, 1], {"initial": [1, 2, 3]}, InputError, "2 initial values.*not 3"),
    ([1, 0, 1], {"conditions": [V(0) + V(1) == 1]}, InputError, "2 conditions, not 1"),
    ([0, 0], {"initial": [1]}, InputError, "operator is zero"),
    ([1, 1], {"initial": [1], "interval": (1, 1)}, InputError, "empty"),
    ([1, 1], {"initial": [NaN]}, InputError, "NaN"),
    ([1, 1], {"initial": [1], "degree": 3, "eps": 1e-3}, InputError, "both degree and eps"),
    ([1, 1], {"conditions": [V(I) + V(0) == 1]}, InputError, "x = I .*not on the line"),
    ([1, 1], {"initial": [RBF(1, 1e-3)], "eps": 1e-9}, AccuracyError, r"\[1\.00.*too wide"),
    ([1, 1], {"initial": [RBF(1, 1e-9)], "degree": 20}, AccuracyError, "too wide"),
    ([RBF(1, 1e-3), 1], {"initial": [1], "eps": 1e-9}, AccuracyError, "too wide"),
    ([1, 1], {"initial": [1], "at": RBF(0, 1e-3), "eps": 1e-9}, AccuracyError, "too wide"),
    ([1, 1], {"initial": [RBF(1, 1e-3)], "at": 3, "eps": 1e-9}, AccuracyError, "too wide"),
    ([1, x - 2], {"initial": [1], "at": RBF(1, 0.2) + I}, AccuracyError, "too wide"),
    (BESSEL, {"initial": [RBF(1, 1e-3)], "eps": 1e-9}, AccuracyError, "too wide"),
    ([1, 0, 1], {"conditions": [V(0) == 0, V(2 * pi) == 0], "interval": (0, 2 * pi)},
     ProofError, "may not determine a unique solution"),
    ([0, 0, 1], {"conditions": [V(-1, 1) == 0, V(1, 1) == 1]}, ProofError, "unique"),
    ([1, 0, 1], {"conditions": [V(0) + V(1) == 0, 2 * V(0) + 2 * V(1) == 0]}, ProofError, "unique"),
    ([pi**2, 0, 1], {"conditions": [V(0) == 0, V(1) == 0]}, ProofError, "unique"),
    ([3, 3 * x - 1], {"initial": [1]}, SingularityError, "x = 1/3 .*exponents -1"),
    ([1, x**2 - 2], {"initial": [1], "interval": (0, 2)}, SingularityError, "x = 1.41421 "),
    ([1, x - 1 / pi], {"initial": [1]}, SingularityError, "x = 0.31831 .*rational"),
    ([1, x - RBF("1.01", 0.1)], {"initial": [1]}, SingularityError, "may vanish near x = "),
    ([1, x**2 + 1], {"initial": [1], "interval": (0, 2 * I)}, SingularityError, "x = I "),
    (BESSEL, {"initial": [1, 0], "at": 1, "interval": (0, 5)}, SingularityError, "exponents 0, 0"),
    (BESSEL, {"initial": [1, 0], "at": -1, "interval": (1, 5)}, SingularityError,
     "x = 0 on the path from x = -1"),
    ([4 * x**3 + QQ(10) ** -200, -1, x], {"initial": [1, 1], "at": 1}, SingularityError,
     "x = 0 .*exponents 0, 2.*a logarithm"),
    ([-1, x**2], {"initial": [1]}, SingularityError, "x = 0 .*irregular"),
    ([-1, x**2], {"initial": [1], "interval": (1, 2)}, SingularityError, "x = 0 .*irregular"),
    ([-1, x**3], {"initial": [1], "at": 1}, SingularityError, "x = 0 .*irregular"),
    ([0, x], {"initial": [0], "rhs": 1}, SingularityError, "no solution is analytic"),
    ([0, x], {"initial": [0], "rhs": 1, "at": 1}, SingularityError, "x = 0 .*logarithm"),
    ([x], {"rhs": x, "initial": [1]}, InputError, "order 0 needs 0 initial values: drop"),
    ([x], {"rhs": 1}, SingularityError, "x = 0 .*pole"),
    ([1, x, x**2 + 2], {"initial": [1], "at": sqrt(2) * I}, SingularityError, "on the line"),
    (BESSEL, {"initial": [1], "rhs": sin(pi * x)}, SingularityError, "x = 0 .*rational coeffic"),
    (BESSEL, {"initial": [1, 1]}, InputError, "no solution that is analytic.*order 0 is free"),
    (BESSEL, {"initial": [pi, 0, -sqrt(2)]}, InputError, "no solution that is analytic"),
    (BESSEL, {"initial": [1, exp(-4000)]}, InputError, "no solution that is analytic"),
    (BESSEL, {"initial": [pi, 0, exp(-1000) - pi / 2], "eps": "1e-300"}, InputError, "analytic"),
    (BESSEL, {"initial": []}, InputError, "too few.*order 0 is free"),
    ([4 * x**3, -1, x], {"initial": [0, 0]}, InputError, "give 3, not 2.*orders 0, 2 are free"),
    ([x**2 - 64, x, x**2], {"initial": [1]}, InputError, "analytic.*order 8 is free"),
    ([1, -1, x], {"initial": [1, 1, 0]}, InputError, "analytic.*order 2 is free"),
]
# fmt: on


@pytest.mark.parametrize(("L", "options", "error", "words"), REFUSALS)
def test_the_error_names_the_cause(L, options, error, words):
    with pytest.raises(error, match=words) as caught:
        approximate(L, **options)
    assert isinstance(caught.value, ChebDFinError)
    assert isinstance(caught.value, (ValueError, TypeError, ArithmeticError))


@pytest.mark.parametrize(
    ("L", "options"),
    [
        ([3, 3 * x - 1], {"initial": [1]}),
        ([1, x**2 - 2], {"initial": [1], "at": 2, "interval": (-2, 2)}),
        (BESSEL, {"initial": [1, 0], "at": "1/100", "interval": (0, 5)}),
        (["3/4", -2 * x, 1 - x**2], {"initial": [1], "at": 1}),
    ],
)
def test_the_subinterval_suggested_works(L, options):
    with pytest.raises(SingularityError) as caught:
        approximate(L, **options)
    ends = re.search(r"such as \((\S+), (\S+)\)", str(caught.value)).groups()
    assert approximate(L, **{**options, "interval": ends}, eps=1e-9).error_bound() <= 1e-9


def test_errors_use_the_users_variable():
    t = QQ["t"].gen()
    with pytest.raises(SingularityError, match="t = 1/2 "):
        approximate([1, 2 * t - 1], [1])


def test_a_ball_is_refused_only_if_it_is_too_wide():
    """On [0, 1], ``cos(100 x)`` amplifies nothing, whatever Gronwall's bound says."""
    options = {"initial": [RealBallField(80)(1, 1e-10), 0], "interval": (0, 1)}
    model = approximate([10**4, 0, 1], **options, eps=2e-10)
    for value in (1 - QQ(10) ** -10, 1 + QQ(10) ** -10):
        assert value in model(0)
    with pytest.raises(AccuracyError):
        approximate([10**4, 0, 1], **options, eps=0.9e-10)


@pytest.mark.parametrize(
    ("options", "words"), [({"method": "taylor"}, "method"), ({"ring": QQ}, "picard")]
)
def test_bad_options_of_validate(options, words):
    with pytest.raises(InputError, match=words):
        validate([1, 1], x, [1], **options)


def test_a_ball_at_a_singular_point_costs_its_own_width():
    options = {"initial": [RBF(1, 1e-10)], "rhs": x**3 + 4 * x, "interval": (0, 50)}
    model = approximate(BESSEL, **options, eps=1.2e-10)
    for value in (1 - QQ(10) ** -10, 1 + QQ(10) ** -10):
        assert value in model(0)
    assert 4 + ComplexBallField(100)(2).bessel_J(0).real() in model(2)
    with pytest.raises(AccuracyError):
        approximate(BESSEL, **options, eps=0.9e-10)


def test_a_ball_in_a_forcing_costs_its_own_width():
    rhs = sin(RealBallField(100)(1, 1e-20) * SR.var("x"))
    model = approximate([0, 1], [0], rhs=rhs, eps=1e-15)
    assert 1 - RealBallField(100)(1).cos() in model(1)
    with pytest.raises(AccuracyError, match="too wide"):
        approximate([0, 1], [0], rhs=rhs, eps=1e-25)
