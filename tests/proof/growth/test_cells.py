"""The cells tile the path, and their claims hold at exact points."""

import pytest
from gmpy2 import mpq
from sage.all import QQ
from unit_equations import I, equation, piece_edges, polynomial, t

from sage_chebdfin.proof.growth.cells import VanishingLead, cover
from sage_chebdfin.series.balls import from_sage, to_sage
from sage_chebdfin.series.scalars import ONE, Gaussian, abs_squared


@pytest.mark.parametrize(
    ("lead", "path"),
    [
        (1 + I + 0 * t, [-ONE, ONE]),
        (10 - t - t**2 - t**3, [-ONE, ONE]),
        (1000 * t**2 + 1, [ONE, -ONE]),
        ((3 + I) * t - 1, [mpq(1, 3), mpq(1, 3), -ONE]),
        (t**3, [-ONE, mpq(-1, 5), Gaussian(mpq(0), mpq(1, 5)), mpq(1, 5)]),
    ],
    ids=str,
)
def test_cells_tile_the_path_and_bound_the_leading_coefficient(lead, path):
    L = [t**4 - I, 0 * t, lead]
    cells = cover(equation(L), path)
    edges = piece_edges(path[0], cells)
    assert edges[-1] == path[-1] and all(vertex in edges for vertex in path)
    for start, cell in zip(edges, cells):
        point = to_sage(start) + to_sage(cell.step) * (t + 1)
        assert [polynomial(p) for p in cell.local] == [QQ(cell.scale) * a(point) for a in L]
        leading = polynomial(cell.local[-1])
        least = min(abs_squared(from_sage(leading(QQ(u) / 4))) for u in range(-4, 5))
        assert least / 16 <= cell.lead**2 <= least


def test_the_slack_is_scaled_and_taken_from_the_leading_coefficient():
    """The leading coefficient may be ``10 + 8 t - 1``, which is least at the left of each cell."""
    cells = cover(equation([1, 10 + 8 * t], slack=[3, 1]), [-ONE, ONE])
    assert len(cells) > 1
    for start, cell in zip(piece_edges(-ONE, cells), cells):
        assert cell.lead / cell.scale == 9 + 8 * start
        assert [slack / cell.scale for slack in cell.slack] == [3, 1]


@pytest.mark.parametrize(("lead", "slack"), [(3 + 2 * t, 1), (t, 0), (0, 1)], ids=str)
def test_a_leading_coefficient_that_may_vanish_is_refused(lead, slack):
    with pytest.raises(VanishingLead):
        cover(equation([1, lead], slack=[0, slack]), [-ONE, ONE])
