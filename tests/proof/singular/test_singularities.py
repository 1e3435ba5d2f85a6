"""The zeros of a leading coefficient, against polynomials built from their zeros."""

import pytest
from gmpy2 import mpq
from sage.all import AA, QQ, RealBallField
from unit_equations import I, equation, t

from sage_chebdfin.proof.singular.singularities import singular_points

HALF, TINY = AA(QQ(1) / 2).sqrt(), 10**40


def points_of(lead):
    return singular_points(equation([lead]).coefficients[0])


@pytest.mark.parametrize(
    ("lead", "zeros"),
    [
        (3 + I, []),
        (t + 1, [(-1, 1)]),
        (t**2 - 1, [(-1, 1), (1, 1)]),
        ((3 + 4 * I) * (1 - t), [(1, 1)]),
        (TINY * t - TINY - 1, []),
        (TINY * t**2 + 1, []),
        (TINY * t - I, []),
        (t**2 - 2, []),
        (t**3 * (2 * t**2 - 1) ** 2 * (t - I), [(-HALF, 2), (0, 3), (HALF, 2)]),
        (t**2 - 2 * t - 1, [(1 - AA(2).sqrt(), 1)]),
        (t**2 + 2 * t - 1, [(AA(2).sqrt() - 1, 1)]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_zeros_on_the_interval_are_found(lead, zeros):
    assert [(point.root, point.multiplicity) for point in points_of(lead)] == zeros


def test_a_point_is_given_to_any_accuracy():
    for point in points_of((2 * t**2 - 1) * (7 * t**3 - 6) * (3 * t + 1)):
        near = {radius: point.near(radius) for radius in (mpq(2, 3) ** k for k in range(400))}
        root = RealBallField(400)(point.root)
        assert all(abs(root - QQ(z)) <= QQ(radius) for radius, z in near.items())
