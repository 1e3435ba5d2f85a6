"""The coefficients and conditions of a system, enclosed on any cell of a mesh."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, Callable

from ...enclosure.arithmetic import SPARE, scaled
from ...enclosure.cover import Cover, PiecewiseSource
from ...enclosure.enclosure import Enclosure
from ...enclosure.goal import Goal
from ...enclosure.restriction import halves, restricted
from ...enclosure.source import Source
from ...problem.sides import in_parameter
from ...problem.system.statement import Function, System
from ...proof.system.operator import Cell, Form, Reading, Row, Singular
from ...series.scalars import ONE, Bound, Scalar, abs_up, power_of_two, round_up
from ...series.segment import Segment
from ...terms.values.constants import enclose, magnitude

#: Gives the ``Source`` or ``PiecewiseSource`` of a function, on the segment of its system.
SourceOf = Callable[[Function], Any]

#: Up to this degree, halving an enclosure is cheaper than asking its source for the halves.
_SHORT = 250


class Coefficient:
    """A smooth function times a ``factor``, with its best enclosure so far on each cell."""

    def __init__(self, source: Source, segment: Segment, factor: Scalar) -> None:
        self._source, self._segment, self._factor = source, segment, factor
        self._known: dict[Cell, tuple[Enclosure, Bound]] = {}

    def enclose(self, cell: Cell, tolerance: Bound) -> Enclosure:
        """Return an enclosure whose radius is about ``tolerance`` or less, if the data allow."""
        if cell not in self._known or self._known[cell][1] > tolerance:
            if cell.parent is not None and self._is_short(cell.parent):
                a = self.enclose(cell.parent, tolerance)
                # Nothing finer can be had from the parent than what it was asked for.
                asked = self._known[cell.parent][1]
                self._known.update(zip(cell.parent.halves, _halved(a, asked)))
            else:
                asked = tolerance * power_of_two(-32 if cell in self._known else -8)
                a = self._fresh(cell, asked / abs_up(self._factor))
                a = a if self._factor == 1 else scaled(a, self._factor)
                is_final = not a.radius and a.series.degree() <= 2
                self._known[cell] = a, 0 if is_final else min(asked, a.radius or asked)
        return self._known[cell][0]

    def _is_short(self, cell: Cell | None) -> bool:
        while cell is not None and cell not in self._known:
            cell = cell.parent
        return cell is not None and self._known[cell][0].series.degree() <= _SHORT

    def _fresh(self, cell: Cell, tolerance: Bound) -> Enclosure:
        part = Segment(self._segment.from_unit(cell.start), self._segment.from_unit(cell.end))
        return self._source.on(part).enclose(Goal.within(tolerance))


def _halved(a: Enclosure, asked: Bound) -> list[tuple[Enclosure, Bound]]:
    """Return the halves of an enclosure. An exact one of degree at most 2 stays exact."""
    if a.series.degree() <= 0:
        return [(a, asked)] * 2
    if not asked:
        return [(restricted(a, start, start + 1), asked) for start in (-ONE, ONE - 1)]
    parts = halves(a.series, asked * SPARE)
    return [(Enclosure(p, round_up(a.radius + error), a.real), asked) for p, error in parts]


class CoveredCoefficient(Coefficient):
    """A function in pieces. Its cover is fixed, and each cell lies in one piece or jump."""

    def __init__(self, cover: Cover, segment: Segment, factor: Scalar) -> None:
        self._segment, self._factor, self._known = segment, factor, {}
        self._pieces = cover.pieces
        self.starts = [segment.to_unit(piece.segment.start) for piece in cover.pieces]
        self.jumps = {
            (segment.to_unit(start), segment.to_unit(end)): values
            for start, end, values in cover.jumps
        }

    def _fresh(self, cell: Cell, tolerance: Bound) -> Enclosure:
        for (start, end), values in self.jumps.items():
            if start <= cell.start and cell.end <= end:
                return values
        segment, a, _ = self._pieces[bisect_right(self.starts, cell.start) - 1]
        low, high = (segment.to_unit(self._segment.from_unit(t)) for t in (cell.start, cell.end))
        return restricted(a, low, high, max(tolerance, a.radius * SPARE))


class Operator:
    """
    A system in the parameter of its segment, with ``depth`` derivatives of its coefficients.

    Those in pieces are covered to within ``width``. ``roots`` is the coarsest mesh on whose cells
    all are smooth, or only bounded. ``breaks`` are the ends of their pieces.
    """

    def __init__(self, system: System, source_of: SourceOf, depth: int, width: Bound) -> None:
        self.system, self.width = system, width
        self.singular = Singular(max(u.order for u in system.unknowns) - 1, system.singular)
        self._source_of = source_of
        self._made: dict[Any, Coefficient] = {}
        self.equations = [
            [
                (self._make(lead, k, -1), {j: self._make(a, k) for j, a in entries.items()}, rhs)
                for lead, entries, f in system.equations
                for rhs in [self._make(f, k)]
            ]
            for k in range(depth + 1)
        ]
        covered = [a for a in self._made.values() if isinstance(a, CoveredCoefficient)]
        self.is_smooth = not covered
        self.breaks = sorted({-ONE, ONE, *(t for a in covered for t in a.starts)})
        self.jumps = sorted({jump for a in covered for jump in a.jumps})
        ends = sorted({*self.breaks, *(t for jump in self.jumps for t in jump if -1 < t < 1)})
        self.roots = list(map(Cell, ends, ends[1:]))

    def _make(self, function: Function, order: int, power: int = 0) -> Coefficient:
        """Return a derivative in the parameter, times a power of the half length."""
        key, segment = (function, order, power), self.system.segment
        if key not in self._made:
            source, factor = self._source_of(function), segment.half ** (order + power)
            for _ in range(order):
                source = source.derivative()
            if isinstance(source, PiecewiseSource):
                self._made[key] = CoveredCoefficient(source.cover(self.width), segment, factor)
            else:
                self._made[key] = Coefficient(source, segment, factor)
        return self._made[key]

    def rows(
        self, cell: Cell, targets: Sequence[Bound], sizes: Sequence[Bound], order: int = 0
    ) -> list[Row]:
        """Enclose the equations, to ``targets[i]`` when applied to components of these sizes."""
        return [
            Row(
                lead.enclose(cell, target * cell.half / (64 * sizes[i])),
                {j: a.enclose(cell, target / sizes[j]) for j, a in entries.items()},
                rhs.enclose(cell, target),
            )
            for i, (target, (lead, entries, rhs)) in enumerate(zip(targets, self.equations[order]))
        ]

    def forms(self, bits: int) -> list[Form]:
        """Return the left sides of the conditions, to this relative accuracy."""
        return [[self._reading(*term, bits) for term in c.terms] for c in self.system.constraints]

    def _reading(self, weight: Any, point: Any, component: int, bits: int) -> Reading:
        # The parameter of a point is real, and in [-1, 1].
        t, radius = in_parameter(point, self.system.segment, bits + 64)
        ends = max(t.real - radius, -ONE), min(t.real + radius, ONE)
        return Reading(component, *enclose(weight, bits - (magnitude(weight) or 0)), *ends)

    def place(self, t: Scalar) -> str:
        """Return ``x = ...`` for a parameter, to a few digits."""
        x = self.system.segment.from_unit(t)
        text = f"{complex(x):.6g}".replace("j", "*I") if x.imag else f"{round(float(x), 15):.6g}"
        return f"{self.system.variable} = {text}"
