"""The cells and degrees of a candidate."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...proof.system.inverse import Inverse, horner
from ...proof.system.operator import Cell
from ...proof.system.steps import DEPTH

FIRST_DEGREE = 40

#: On a cell of the first mesh: the largest change of the weight, in bits, and of a phase; the
#: growth beyond which layers are expected; and the most cells of the proof.
_WEIGHT, _PHASE, _STIFF, _CELLS = 14, 24, 32, 6


def first_mesh(roots: Sequence[Cell], inverse: Inverse) -> list[Cell]:
    """
    Return a mesh that is likely to resolve the solution, from the steps of the proof.

    Where the equation is stiff, the cells shrink geometrically toward the places that may have a
    layer: the ends of the roots, and turning points, at which the steps change in length. An
    unresolved layer would spoil all cells alike, and so hide where it is.
    """
    path, ends = inverse.path, inverse.singular.ends
    flows = path.flows
    exponents = np.log(np.linalg.eigvals(horner(flows.taylor, 1.0)).astype(complex))
    phases, growths = (np.abs(part).max(axis=1) for part in (exponents.imag, exponents))
    weights = inverse.scales[:, 0]
    owners = flows.keys >> DEPTH

    def cells(cell: Cell, root: Cell) -> list[Cell]:
        span = path.span(cell.start, cell.end)
        if cell.side(ends):
            # The steps crowd toward a singular end, where the analytic solution does nothing.
            inner = cell.side(ends) * (1 - cell.half / 4)
            span = path.span(*sorted((inner, cell.start + cell.end - cell.side(ends))))
        outer = cell.start == root.start or cell.end == root.end
        coarse = (
            np.ptp(weights[span]) > _WEIGHT
            or phases[span].sum() > _PHASE
            or np.ptp(owners[span]) >= _CELLS
            or (growths[span].sum() > _STIFF and (outer or np.ptp(flows.halves[span]) > 1))
        )
        if cell.side(ends):
            coarse = (coarse and cell.depth < _CELLS) or (cell.start, cell.end) == ends
        if coarse and span.stop - span.start > 1:
            return [part for half in cell.halves for part in cells(half, root)]
        return [cell]

    return [cell for root in roots for cell in cells(root, root)]


def next_degree(degree: int, gained: int, missing: int, needed: int, size: int) -> tuple[int, bool]:
    """
    Return a higher degree for a cell, and whether it is for its two halves instead.

    The upper half of its terms has ``gained`` some bits. Of those ``needed`` in all, some are still
    ``missing``. ``size`` is that of the system.
    """
    highest = max(min(32 + needed * 2 // 5, 1600 // size), FIRST_DEGREE, needed // 5)
    wanted = degree + degree * missing // (2 * gained) + 2 if gained > 4 else 4 * highest
    # The decay often quickens, so that a long leap would overshoot.
    most = 5 * degree // 2
    if wanted <= highest:
        return min(max(wanted, degree + degree // 8), most), False
    return max(degree, min(highest, 2 * wanted // 3, most)), True
