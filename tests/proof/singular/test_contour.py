"""The squares hold the singular points, and the paths go round them."""

import pytest
from gmpy2 import mpq
from sage.all import CBF, QQ, QQbar
from unit_equations import I, equation, t

from sage_chebdfin.proof.singular.contour import Contour
from sage_chebdfin.proof.singular.singularities import singular_points
from sage_chebdfin.series.balls import to_sage
from sage_chebdfin.series.scalars import ONE, ZERO, Gaussian, abs_squared

LEADS = [
    t,
    (t**2 - 1) ** 2,
    (2 * t**2 - 1) * (100 * t - 71),
    t * (10**4 * t**2 + 1),
    (3 * t - 1) * (300 * t - 100 + I),
]


def contour_of(lead, degree=0, anchor=None):
    integers = equation([1, lead])
    return Contour(integers, singular_points(integers.coefficients[-1]), degree, anchor)


def corners(contour):
    return [z for c, r in contour.squares for z in (c - r, c + r, Gaussian(c, r), Gaussian(c, -r))]


@pytest.mark.parametrize("lead", LEADS, ids=str)
def test_each_square_isolates_one_zero_and_avoids_the_anchor(lead):
    anchor = mpq(1, 50)
    contour = contour_of(lead, anchor=anchor)
    zeros = lead.roots(QQbar, multiplicities=False)
    assert len(contour.squares) == sum(z.imag() == 0 for z in zeros)
    for centre, radius in contour.squares:
        distances = sorted(float(abs(CBF(z) - QQ(centre)) / QQ(radius)) for z in zeros)
        assert distances[0] <= 1 / 8 and min(distances[1:], default=3) >= 3
        assert abs(anchor - centre) >= radius
    assert all(abs_squared(z) <= contour.reach**2 for z in corners(contour))
    assert contour.reach < 1.1


@pytest.mark.parametrize("lead", [t, 2 * t - 1, t + 1, 100 * t - 99], ids=str)
@pytest.mark.parametrize("degree", [0, 2, 30, 1000])
def test_the_stretch_bounds_chebyshev_polynomials_on_the_squares(lead, degree):
    contour = contour_of(lead, degree=30)
    values = [(CBF(to_sage(z)).arccos() * degree).cos() for z in corners(contour)]
    true = max(float(abs(value).log(2).mid()) for value in values if 2 * abs(value) > 1)
    assert true - 1e-9 <= contour.stretch_bits(degree) <= 1.1 * true + 2


@pytest.mark.parametrize("anchor", [-ONE, ZERO, mpq(1, 3), ONE], ids=str)
@pytest.mark.parametrize("lead", LEADS, ids=str)
def test_the_paths_cover_the_contour(lead, anchor):
    contour = contour_of(lead)
    paths = contour.paths(anchor)
    assert len({path[0] for path in paths}) == 1
    edges = {frozenset(edge) for path in paths for edge in zip(path, path[1:])}
    sides = (1,) if all(a in QQ for a in lead) else (1, -1)
    for c, r in contour.squares:
        for side in sides:
            assert {frozenset((c + d, Gaussian(c, side * r))) for d in (r, -r)} <= edges
    straight = [sorted(edge) for edge in edges if len(edge) == 2 and not any(z.imag for z in edge)]
    spans = sorted([*straight, *([c - r, c + r] for c, r in contour.squares)])
    assert spans[0][0] <= -1 and spans[-1][1] >= 1
    assert all(left[1] == right[0] for left, right in zip(spans, spans[1:]))
