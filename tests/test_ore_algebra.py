"""Operators from ore_algebra, against its own numerical solutions."""

import random
from math import factorial

import pytest
from random_problems import fraction, operator, polynomial
from sage.all import AA, QQ, ComplexBallField, I
from seeds import seeds

from sage_chebdfin import approximate, differential_operators, value_at

pytest.importorskip("ore_algebra")
pytestmark = pytest.mark.filterwarnings("ignore:Cython extensions not found")

Dops, x, Dx = differential_operators()
BALLS = ComplexBallField(300)


def assert_matches(model, L, ini, path):
    """The bound holds at the end of the path. ``ini`` is in ore_algebra's convention."""
    truth = BALLS(L.numerical_solution(ini, path, QQ(10) ** -45))
    assert truth.rad() < 1e-40 and model.error_bound() <= 1e-30
    error = truth - model.polynomial()(path[-1])
    assert abs(error).upper() <= model.error_bound() or (
        model.error_bound() == 0 and error.contains_zero()
    )


def taylor(derivatives):
    return [QQ(value) / factorial(k) for k, value in enumerate(derivatives)]


@pytest.mark.parametrize("seed", seeds(6))
def test_ordinary_points(seed):
    rng = random.Random(seed)
    L = Dops(operator(rng, rng.randint(1, 4), (-1, 1)))
    initial = [fraction(rng, 9, True) for _ in range(L.order())]
    model = approximate(L, initial, eps=1e-30)
    for point in (-1, QQ("2/3")):
        assert_matches(model, L, taylor(initial), [0, point])


@pytest.mark.parametrize("seed", seeds(8))
def test_regular_singular_points_with_no_closed_form(seed):
    """The exponents are 0 and a negative one, which comes first in ore_algebra's basis."""
    rng = random.Random(seed)
    c = 1 + abs(fraction(rng, 9, True))
    L = x * (3 + x) * Dx**2 + (3 * c + x * polynomial(rng, 1)(x)) * Dx + polynomial(rng, 2)(x)
    model = approximate(L, [1], interval=(-1, 2), eps=1e-30)
    for point in (QQ("-1/2"), 2):
        assert_matches(model, L, [0, 1], [0, point])


@pytest.mark.parametrize(
    "L",
    [
        (Dx - x).lclm(Dx**2 + 1, Dx - 1),
        (Dx**2 - x).lclm(Dx - 1),
        (Dx**2 - x).symmetric_product(Dx**2 + 1),
        (Dx**2 - x).symmetric_product(Dx**2 + 1).lclm(Dx - 1),
        (Dx**2 - x).lclm(Dx**2 + x**2 - 2),
    ],
)
def test_apparent_singularities_of_closure_operators(L):
    assert any(abs(z) < 3 for z, _ in L.numerator().leading_coefficient().roots(AA))
    at, initial = QQ("1/7"), list(range(1, L.order() + 1))
    model = approximate(L, initial, at=at, interval=(-3, 3), eps=1e-30)
    for end in (-3, 3):
        assert_matches(model, L, taylor(initial), [at, at + I / 64, end + I / 64, end])


def test_conditions_beside_apparent_singularities():
    L = (Dx - x).lclm(Dx - 1)
    model = approximate(L, conditions=[value_at(0) == 2, value_at(2, 1) == 0], interval=(0, 2))
    # The solutions are a exp(x^2 / 2) + b exp(x), with a + b = 2 and 2 a + b = 0.
    one = BALLS(1).real()
    assert -2 * (one / 2).exp() + 4 * one.exp() in model(1) and model.error_bound() < 1e-14


def test_an_euler_operator_over_a_ring_with_an_unused_parameter():
    ring = QQ["a,x"]
    Tx = pytest.importorskip("ore_algebra").OreAlgebra(ring, "Tx").gen()
    model = approximate(Tx**2 + ring.gen(1) ** 2, [1])
    assert model(1).overlaps(BALLS(1).bessel_J(0).real()) and model.error_bound() < 1e-15
