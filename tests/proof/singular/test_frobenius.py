"""Local power series, against series known in closed form."""

import pytest
from gmpy2 import mpq
from sage.all import ComplexBallField, factorial
from unit_equations import I, equation, t

from sage_chebdfin.proof.singular.frobenius import LocalEquation, LocalField
from sage_chebdfin.proof.singular.singularities import singular_points
from sage_chebdfin.series.scalars import ZERO, Gaussian


def at_last_zero(L, rhs=0):
    integers = equation(L, rhs)
    return LocalEquation(integers, singular_points(integers.coefficients[-1])[-1])


def test_the_series_of_a_bessel_function():
    z = 3 * t - 1
    local = at_last_zero([9 * (z**2 - 4), 3 * z, z**2])
    terms, constraints = local.expand(12)
    assert local.is_regular() and local.free_indices == [2] and not constraints
    expected = [[0, 0]] * 12
    for k in range(5):
        expected[2 * k + 2] = [0, 2 * (-9) ** k / (4**k * factorial(k) * factorial(k + 2))]
    assert terms == expected


def test_the_series_with_a_right_hand_side():
    """The solution of ``t y' + (2 + I) y = 1 + t^2``."""
    terms, _ = at_last_zero([2 + I, t], 1 + t**2).expand(4)
    assert terms == [[1 / (2 + I)], [0], [1 / (4 + I)], [0]]


@pytest.mark.parametrize(
    ("L", "rhs", "apparent"),
    [
        ([4 * t**3, -1, t], 0, True),  # cos(t^2) and sin(t^2)
        ([4 * t**3, -1, t], t**2, True),
        ([4 * t**3, -1, t], t, False),
        ([10**60 * 4 * t**3 + t, -(10**60), 10**60 * t], 0, False),  # a faint logarithm
        ([t, 1, t], 0, False),  # a double exponent
        ([1, t], 0, False),  # a pole
        ([-1, 2 * t], 0, False),  # a square root
        ([-3 - I, t], 0, False),
        ([-t, t**2], 1, False),  # the right-hand side forces a pole
        ([0, -1, t**2], 0, False),  # irregular
        ([t], t**2, True),
        ([t], 1, False),
        ([-4 * t, 2 * t**2 - 1], 0, True),
        ([-4 * t - I * (2 * t**2 - 1), 2 * t**2 - 1], 0, True),
        ([-4 * t - I, 2 * t**2 - 1], 0, False),
        ([-4 * t - 1, 2 * t**2 - 1], 0, False),
        ([-2 - t, 2 * t**2 - 1], 0, False),
    ],
    ids=lambda value: str(value)[:30],
)
def test_apparent_points_are_told_from_the_others(L, rhs, apparent):
    assert at_last_zero(L, rhs).is_apparent() == apparent


def test_an_irregular_point_is_not_regular():
    assert not LocalEquation(equation([1, t**2]), ZERO).is_regular()


@pytest.mark.parametrize("gaussian", [False, True])
def test_the_balls_of_a_field_follow_the_chosen_conjugate(gaussian):
    balls = ComplexBallField(400)
    for sign, point in zip((-1, 1), singular_points(equation([2 * t**2 - 1]).coefficients[0])):
        numbers = LocalField(point, gaussian)
        z = numbers.point * numbers.lift(Gaussian(mpq(1, 3), mpq(gaussian))) + 2
        true = sign * balls(2).rsqrt() * (1 / balls(3) + balls(0, int(gaussian))) + 2
        ball = numbers.ball(z, 100)
        assert ball.contains_exact(true) and ball.rad() < 2**-90
