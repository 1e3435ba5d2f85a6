"""Each radius in a relative error, and in the bound from duality, is needed."""

from gmpy2 import mpq

from sage_chebdfin.enclosure.cover import Cover, Piece
from sage_chebdfin.enclosure.enclosure import Enclosure
from sage_chebdfin.proof.best.curves import curves
from sage_chebdfin.proof.best.duality import Family, least_error
from sage_chebdfin.proof.best.target import Region, Target, _quotient
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.scalars import ONE, ZERO
from sage_chebdfin.series.segment import Segment
from sage_chebdfin.series.substitution import constant

UNIT = Segment(-ONE, ONE)
LINES = Family(Series([]), (), 2, None)


def errors(monomials, radius, p, relative=False):
    a = Enclosure(Series.from_monomials(list(map(mpq, monomials))), mpq(radius), True)
    return curves(Target(Cover([Piece(UNIT, a)]), "x", 1), Region(UNIT, relative), constant(mpq(p)))


def test_a_relative_error_counts_the_radius_above_and_below():
    # The function may be 9 at x = -1, where the polynomial is 100.
    lower, upper = errors([11, 1], 1, 100, True).norm()
    assert lower <= mpq(89, 11) and mpq(91, 9) <= upper <= 11


def test_duality_is_sharp_and_counts_the_radius():
    points = [(0, -ONE), (0, ZERO), (0, ONE)]
    spanned = LINES._replace(directions=[[ONE], [ZERO, ONE]])
    for family in (LINES, spanned):
        assert (
            0.3999 < least_error(family, errors([0, 0, 1], "1/10", 0), points, False) <= mpq(2, 5)
        )


def test_duality_weighs_a_relative_error():
    # The best constant for a function from 1 to 3 has the relative error 1/2.
    found, constants = errors([2, 1], 0, 7, True), LINES._replace(size=1)
    points = [(0, -ONE), (len(found.cells) - 1, ONE)]
    assert 0.499 < least_error(constants, found, points, True) <= mpq(1, 2)


def test_too_few_points_prove_nothing():
    found = errors([0, 1], 0, 0)
    assert least_error(LINES, found, [(0, -ONE), (0, ONE)], False) == 0
    assert least_error(LINES, found, [(0, ONE), (0, ONE), (0, -ONE)], False) == 0


def test_a_point_outside_its_cell_proves_nothing():
    points = [(0, -3 * ONE), (0, ZERO), (0, 3 * ONE)]
    assert least_error(LINES, errors([0, 0, 1], 0, 0), points, False) == 0


def test_a_quotient_counts_the_radius_of_the_derivative():
    class Parabola:
        """``5 x^2 / 2``, whose second derivative is only known to be within 1 of 4."""

        segment = Segment(ZERO, mpq(4))

        def derivative(self):
            return self

        def enclose(self, goal):
            return Enclosure(constant(mpq(4)), ONE, True)

    series, radius, _ = _quotient(Parabola(), (ZERO, ZERO), mpq(1, 2**20))
    assert abs(series.value(0) - mpq(5, 2)) <= radius < 0.501
