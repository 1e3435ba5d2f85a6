"""The solution of a problem as a source of covers, and each piece of it as a source."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Callable

from ...enclosure.cover import Cover, Piece, PiecewiseSource
from ...enclosure.enclosure import Enclosure
from ...enclosure.goal import DEFAULT_ACCURACY, Goal
from ...enclosure.restriction import restricted
from ...enclosure.source import Source
from ...errors import InputError, LimitError
from ...series.norms import mean_square_norm
from ...series.scalars import ONE, Bound, Scalar, log2_down, log2_up
from ...series.segment import Segment, segment_from_state, segment_state
from ...terms.terms import Term, scalar_from_state, scalar_state
from ..solution import Solution
from .chain import Chain

#: Bits for the errors that add up from cell to cell.
_GUARD = 24


class SplitSolution(PiecewiseSource):
    """A solution in pieces on ``span``, a part of its segment, that end at the ``breakpoints``."""

    kind = "split equation"

    def __init__(
        self, solution: Solution, breakpoints: Sequence[Scalar] = (), span: Segment | None = None
    ) -> None:
        self.variable = solution.variable
        self._solution = solution
        self._span = span = span or solution.segment
        if not all(x in solution.segment for x in breakpoints):
            raise InputError(f"the breakpoints must be on the interval {solution.segment}")
        self._points = _ends_within(span, breakpoints)

    def whole(self, forced: bool) -> Source:
        solution = self._solution
        return solution if self._span == solution.segment else SolutionPiece(solution, self._span)

    def cover(self, eps: Bound | None, eager: bool = False) -> Cover:
        solution, span = self._solution, self._span
        bits = _first_bits(eps)
        if _is_polynomial(solution):
            segments = list(map(Segment, self._points, self._points[1:]))
            parts = list(map(solution.posed_on, segments))
            found = [part.enclose(Goal(eps=eps, lenient=True)) for part in parts]
            _check_radius(solution, found, _tolerance(found, eps))
            return Cover(list(map(Piece, segments, found, parts)))
        chain = _chain(solution, bits, self._points, eager)
        ends = _ends_within(span, [*self._points, *(cell.end for cell in chain.segments)])
        pieces, k = [], 0
        for segment in map(Segment, ends, ends[1:]):
            while segment.middle not in chain.segments[k]:
                k += 1
            pieces.append(SolutionPiece(solution, segment, (chain, k)))
        found = _refined(pieces, Goal(eps=eps), lambda found: _tolerance(found, eps))
        _check_radius(solution, found, _tolerance(found, eps))
        return Cover([Piece(piece.segment, a, piece) for piece, a in zip(pieces, found)])

    def between(self, start: Any, end: Any) -> SplitSolution:
        segment = self._solution.segment
        if not all(not isinstance(x, float) and x in segment for x in (start, end)):
            raise InputError(f"the solution is known on {segment} only. Choose a part of that")
        return SplitSolution(self._solution, self._points, Segment(start, end))

    def balls(self) -> list[str]:
        return self._solution.balls()

    def derivative(self) -> SplitSolution:
        return SplitSolution(self._solution.derivative(), self._points, self._span)

    def statement(self) -> str:
        return self._solution.statement()

    def state(self) -> Any:
        return self._solution.state(), tuple(map(scalar_state, self._points))

    @classmethod
    def from_state(cls, state: Any, revive: Callable[[Any], Solution]) -> SplitSolution:
        points = list(map(scalar_from_state, state[1]))
        return cls(revive(state[0]), points, Segment(points[0], points[-1]))


class SolutionPiece(Source):
    """
    A solution on a part of its segment, which it reaches through pieces.

    ``home`` is a chain for it, and the index of a cell that holds the part, if one is known.
    """

    kind = "piece of an equation"

    def __init__(
        self, solution: Solution, segment: Segment, home: tuple[Chain, int] | None = None
    ) -> None:
        self.solution, self.segment, self.variable = solution, segment, solution.variable
        self._home = home

    def enclose(self, goal: Goal) -> Enclosure:
        if self._home is None:
            if _is_polynomial(self.solution):
                return self.solution.posed_on(self.segment).enclose(goal)
            ends = sorted((self.segment.start, self.segment.end), key=self.solution.segment.to_unit)
            chain = _chain(self.solution, _first_bits(goal.eps), [], kept=Segment(*ends))
            holds = [self.segment.middle in cell for cell in chain.segments]
            self._home = chain, holds.index(True)
        [found] = _refined([self], goal, lambda found: goal.tolerance(found[0].series))
        goal.check_balls(found.series, found.radius, self.balls())
        return found

    def at_precision(self, bits: int) -> tuple[Enclosure, int]:
        """Return an enclosure, and the working precision, at least ``bits``, that gave it."""
        if self._home is None:
            raise ValueError("the piece has no chain yet")
        chain, k = self._home
        found = chain.enclosure(k, self.solution.order, bits)
        if chain.segments[k] != self.segment:
            ends = map(chain.segments[k].to_unit, (self.segment.start, self.segment.end))
            found = restricted(found, *ends)
        return found, chain.bits

    def balls(self) -> list[str]:
        return self.solution.balls()

    def vanishing_order(self, point: Term) -> int:
        return self.solution.vanishing_order(point)

    def derivative(self) -> SolutionPiece:
        return SolutionPiece(self.solution.derivative(), self.segment, self._home)

    def on(self, segment: Segment) -> Source:
        if self._home is not None and _holds(self._home[0].segments[self._home[1]], segment):
            return SolutionPiece(self.solution, segment, self._home)
        if _holds(self.solution.segment, segment):
            return SolutionPiece(self.solution, segment)
        return self.solution.on(segment)

    def statement(self) -> str:
        return self.solution.statement()

    def state(self) -> Any:
        return self.solution.state(), segment_state(self.segment)

    @classmethod
    def from_state(cls, state: Any, revive: Callable[[Any], Solution]) -> SolutionPiece:
        return cls(revive(state[0]), segment_from_state(state[1]))


def _holds(outer: Segment, inner: Segment) -> bool:
    return inner.start in outer and inner.end in outer


def _ends_within(span: Segment, points: Sequence[Scalar]) -> list[Scalar]:
    """Return the ends of a segment and those of the points that are on it, in order."""
    return sorted({span.start, span.end, *(x for x in points if x in span)}, key=span.to_unit)


def _first_bits(eps: Bound | None) -> int:
    return max(-log2_down(eps or DEFAULT_ACCURACY), 32) + _GUARD


def _is_polynomial(solution: Solution) -> bool:
    with suppress(LimitError):
        return solution.solver.polynomial(0) is not None
    return False


def _chain(
    solution: Solution,
    bits: int,
    breakpoints: Sequence[Scalar],
    eager: bool = False,
    kept: Segment | None = None,
) -> Chain:
    # Making the refiner solves nothing, but refuses bad conditions and singular points.
    setting = solution.solver.refiner.setting
    return Chain(setting, bits, breakpoints, eager, kept)


def _tolerance(found: Sequence[Enclosure], eps: Bound | None) -> Bound:
    return (eps or max(mean_square_norm(a.series) for a in found) * DEFAULT_ACCURACY) / 4


def _check_radius(solution: Solution, found: Sequence[Enclosure], tolerance: Bound) -> None:
    """Refuse a radius that balls keep above the tolerance."""
    series, radius, _ = max(found, key=lambda a: a.radius)
    Goal(eps=tolerance).check_balls(series, radius, solution.balls())


def _refined(
    pieces: Sequence[SolutionPiece], goal: Goal, tolerance: Callable[[list[Enclosure]], Bound]
) -> list[Enclosure]:
    """Raise the precision until all radii are well within the tolerance, or more would not help."""
    solution = pieces[0].solution
    bits, previous = _first_bits(goal.eps), None
    patience = goal.patience() + 4 * solution.solver.setting.data_bits
    while True:
        results = [piece.at_precision(bits) for piece in pieces]
        found, bits = [a for a, _ in results], results[-1][1]
        radius, wanted = max(a.radius for a in found), tolerance(found) / 2
        stalled = previous is not None and 64 * radius > 63 * previous
        lost = goal.eps is None and bits > patience and radius < ONE / 2 ** goal.patience()
        if radius <= wanted or lost or (stalled and solution.balls()):
            solution.check_values(radius, goal)
            return found
        if stalled and bits > patience:
            raise LimitError(
                "the equation is too stiff for this accuracy, even in pieces. Ask for less, or "
                "take a shorter interval"
            )
        missing = log2_up(radius / wanted) + 8 if wanted else bits
        # Without eps, the tolerance of a function that is lost in the radius means nothing.
        bits, previous = bits + (missing if goal.eps else max(missing, bits // 2)), radius
