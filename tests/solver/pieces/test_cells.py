"""The bounds on a combination of solutions, in cases where each of their terms is attained."""

from gmpy2 import mpq

from sage_chebdfin.problem.statement import Evaluation
from sage_chebdfin.proof.boundary import Shadow
from sage_chebdfin.proof.residual import Jet
from sage_chebdfin.series.segment import Segment
from sage_chebdfin.series.substitution import line
from sage_chebdfin.solver.pieces.cells import Combination, dot

# The solution is c Y, with c within 1 of 3, and Y and its slope within 1/4 and 1/2 of those of 2t.
SHADOW = Shadow(Jet(line(0, 2)), [mpq(1, 4), mpq(1, 2)])
SUM = Combination(Segment(mpq(0), mpq(4)), [(mpq(3), mpq(1))], [SHADOW], 64)
LARGEST = [4 * mpq(9, 4), 4 * mpq(5, 2) / 2]


def test_the_radius_of_a_value_is_attained():
    for k, largest in enumerate(LARGEST):
        centre, radius = SUM.value(Evaluation(mpq(5), mpq(4), k))
        assert 5 * largest <= centre + radius <= 5 * largest * mpq(1001, 1000)


def test_the_radius_of_an_enclosure_is_attained():
    for k, largest in enumerate(LARGEST):
        series, radius, _ = SUM.enclosure(k, True)
        assert largest <= series.value(mpq(1)) + radius <= largest * mpq(101, 100)


def test_a_rounded_centre_widens_the_disc():
    centre, radius = dot([(mpq(1, 3), mpq(1, 10**30))], [(mpq(1), mpq(0))], 8)
    assert 0 < abs(centre - mpq(1, 3)) <= radius <= mpq(1, 256)
