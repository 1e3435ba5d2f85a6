"""
The linear operator of a system, on the cells of a mesh.

In the parameter ``t`` of [-1, 1], equation ``i`` for the ``n`` components ``u_j`` is::

    lead_i u_i' + sum(entries_i[j] u_j) = rhs_i

The coefficients are bounded, and may jump. A solution is continuous, and meets the equations
almost everywhere. No lead vanishes, except that of one *singular row* at an end of [-1, 1]: there
the solution must only stay bounded, which takes the place of one of the ``n`` conditions.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from ...enclosure.enclosure import Enclosure
from ...series.scalars import Bound, Scalar


class Cell:
    """The parameters from ``start`` to ``end``. A mesh lists cells that tile [-1, 1], in order."""

    def __init__(self, start: Scalar, end: Scalar, parent: Cell | None = None) -> None:
        self.start, self.end, self.parent = start, end, parent
        self.half = (end - start) / 2
        self.depth: int = parent.depth + 1 if parent else 0

    @cached_property
    def halves(self) -> tuple[Cell, Cell]:
        middle = self.start + self.half
        return Cell(self.start, middle, self), Cell(middle, self.end, self)

    def local(self, t: Scalar) -> Scalar:
        """Return the parameter of the cell, in [-1, 1], at the parameter ``t`` of the whole."""
        return (t - self.start) / self.half - 1

    def side(self, ends: tuple[int, ...]) -> int:
        """Return the one of ``ends``, each -1 or 1, that the cell reaches, or else 0."""
        return next((end for end in ends if end in (self.start, self.end)), 0)


def tiles(mesh: Sequence[Cell]) -> bool:
    """Return whether cells are a mesh."""
    return [-1, *(cell.end for cell in mesh)] == [*(cell.start for cell in mesh), 1]


class Row(NamedTuple):
    """One equation, enclosed on a cell in the parameter of that cell."""

    lead: Enclosure
    entries: dict[int, Enclosure]
    rhs: Enclosure


class Reading(NamedTuple):
    """The form ``u -> w u_component(t)``: ``|w - weight| <= radius`` and ``low <= t <= high``."""

    component: int
    weight: Scalar
    radius: Bound
    low: Scalar
    high: Scalar


#: The left side of a condition, as a sum.
Form = list[Reading]


class Singular(NamedTuple):
    """The singular ``row``, and the ``ends`` of [-1, 1] at which its lead vanishes, if any."""

    row: int = 0
    ends: tuple[int, ...] = ()
