"""Eigenfunctions, as sources of covers."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Callable

from ...enclosure import arithmetic
from ...enclosure.cover import Cover, Piece, PiecewiseSource
from ...enclosure.enclosure import Enclosure
from ...enclosure.goal import DEFAULT_ACCURACY
from ...enclosure.source import derivative_text
from ...errors import AccuracyError, InputError, ProofError
from ...problem.eigen.statement import as_formula, eigenproblem_from_state, eigenproblem_state
from ...proof.eigen.steps import Ball, Undecided
from ...proof.system.residual import size
from ...series.balls import from_ball
from ...series.chebyshev import Series
from ...series.scalars import ONE, ZERO, Bound, Scalar, log2_up, power_of_two, round_up
from ...series.segment import Segment
from ...series.substitution import line, substituted
from ...solver.known import stated_zeros
from ...solver.system.merging import LONGEST, SHORT, joined, within
from ...terms import terms
from ...terms.algebra import rewriting
from ...terms.algebra.derivatives import derivative
from ...terms.terms import Term
from ...terms.values.constants import enclose
from ..pieces.source import PiecewiseFormula
from .modes import IndexedMode, Mode, mode_from_state
from .shooting import Shot


@dataclass(eq=False)
class Eigenfunction(PiecewiseSource):
    """A derivative of the unknown of this ``name`` in a mode, between two ``ends``."""

    kind = "eigenfunction"

    mode: Mode
    name: str
    ends: tuple[Any, Any]
    order: int = 0

    def __post_init__(self) -> None:
        self.problem = self.mode.problem
        self.variable = self.problem.variable

    def whole(self, forced: bool) -> None:
        return None

    def between(self, start: Any, end: Any) -> Eigenfunction:
        return replace(self, ends=(start, end))

    def derivative(self) -> Eigenfunction:
        return replace(self, order=self.order + 1)

    def vanishing_order(self, point: Term) -> int:
        single = (c[0] for c in self.problem.conditions if len(c) == 1)
        zeros = [(x, j) for w, x, j in single if w.kind == terms.SCALAR and not w.is_zero()]
        first = self.problem.unknowns[self.name]
        return 0 if self.order else stated_zeros(zeros, point, range(first, first + 1))

    def balls(self) -> list[str]:
        return self.mode.solver.shooter.balls

    def statement(self) -> str:
        which = f"{self.name} in " if len(self.problem.unknowns) > 1 else ""
        return derivative_text(f"{which}{self.mode.text()} of {self.problem.text}", self.order)

    def state(self) -> Any:
        ends = tuple(
            int(math.copysign(1, x)) if isinstance(x, float) else terms.scalar_state(x)
            for x in self.ends
        )
        return eigenproblem_state(self.problem), self.mode.state(), self.name, ends, self.order

    @classmethod
    def from_state(cls, state: Any, revived: Callable[[str, Any], Any]) -> Eigenfunction:
        problem, mode, name, ends, order = state
        start, end = (
            x * math.inf if isinstance(x, int) else terms.scalar_from_state(x) for x in ends
        )
        return cls(
            mode_from_state(eigenproblem_from_state(problem, revived), mode),
            name,
            (start, end),
            order,
        )

    def cover(self, eps: Bound | None, eager: bool = False) -> Cover:
        bits, previous = max(log2_up(1 / (eps or DEFAULT_ACCURACY)), 0) + 40, None
        for _ in range(6):
            try:
                pieces, breaks, tails = self._pieces(bits)
            except Undecided:
                bits += bits // 2
                continue
            wanted = (
                eps
                or max(size(piece.enclosure) for piece in pieces) * DEFAULT_ACCURACY / 16
                or DEFAULT_ACCURACY
            )
            worst = max([*(p.enclosure.radius for p in pieces), *(a.radius for a in tails if a)])
            is_final = self.balls() and previous and 2 * worst > previous
            if worst <= wanted / 2**18 or (is_final and (eps is None or worst <= eps / 16)):
                found, tolerance = [], max(wanted / 2**10, worst)
                for stretch in breaks:
                    found += joined(
                        within(pieces, stretch, tolerance / 256),
                        tolerance,
                        SHORT if eager else LONGEST,
                    )
                return Cover(found, (), *tails)
            if is_final:
                break
            bits, previous = bits + min(log2_up(worst / wanted) + 32, bits), worst
        raise AccuracyError(
            f"{self.mode.text()} cannot be enclosed to this accuracy. Pass narrower balls or exact "
            "numbers, or raise eps"
        )

    def _weights(self, value: Ball) -> dict[int, Term]:
        """Return the function as a combination of the components, by the equations."""
        problem, (centre, radius) = self.problem, from_ball(value)
        radii = terms.Gaussian(radius, radius) if not value.is_real() else radius
        ball = {
            terms.variable(problem.parameter): Term(terms.BALL, (problem.parameter, centre, radii))
        }
        weights = {problem.unknowns[self.name]: problem.factor}
        for _ in range(self.order):
            found = {i: derivative(a) for i, a in weights.items()}
            for i, a in weights.items():
                lead, entries = problem.rows[i]
                for j, entry in entries.items():
                    quotient = terms.divide(as_formula(entry), as_formula(lead))
                    part = terms.mul(a, rewriting.substituted(quotient, ball))
                    found[j] = terms.subtract(found.get(j, terms.ZERO_TERM), part)
            weights = {j: a for j, a in found.items() if not a.is_zero()}
        return weights

    def _pieces(self, bits: int) -> tuple[list[Piece], list[Segment], list[Enclosure | None]]:
        """Return enclosures on the steps, the stretches on which they are smooth, and the tails."""
        finite = [x for x in self.ends if not isinstance(x, float)]
        value, shot, solution = self.mode.enclosed(bits, finite)
        segment, accuracy = shot.segment, power_of_two(-bits)
        start, end = (
            own if isinstance(x, float) else x
            for x, own in zip(self.ends, (segment.start, segment.end))
        )
        if start not in segment or end not in segment:
            raise InputError(f"the eigenfunction is known on {segment} only")
        window = Segment(start, end)
        points = [
            *map(
                segment.from_unit, self.mode.solver.shooter.survey(shot.field.precision())[0].breaks
            )
        ]
        points += [enclose(x, 64)[0] for x in self.problem.path[1:-1]]
        factors = {}
        for j, weight in self._weights(value).items():
            cover = PiecewiseFormula(weight, (start, end), self.variable).cover(accuracy)
            if cover.jumps:
                raise ProofError("this derivative may jump. Restrict the model to one side first")
            factors[j] = cover.pieces
            points += [piece.segment.start for piece in cover.pieces]

        def split(points: list[Scalar]) -> list[Segment]:
            inner = (t for t in map(window.to_unit, points) if -1 < t < 1)
            ends = list(map(window.from_unit, sorted({-ONE, ONE, *inner})))
            return list(map(Segment, ends, ends[1:]))

        parts = {j: _component(shot, solution, j) for j in factors}
        pieces = []
        for cell in split([*points, *(segment.from_unit(cell.start) for cell in shot.cells)]):
            pairs = (
                (within(a[j], cell, accuracy)[0].enclosure for a in (factors, parts))
                for j in factors
            )
            products = (arithmetic.multiply(a, b, accuracy) for a, b in pairs)
            pieces.append(Piece(cell, reduce(arithmetic.add, products, arithmetic.scalar(ZERO))))
        tails: list[Enclosure | None] = [None, None]
        for k, side in ((0, -1), (-1, 1)):
            if isinstance(self.ends[k], float) and isinstance(self.mode, IndexedMode):
                self.mode.check_decay(side, value, self.order)
                last = pieces[k].enclosure
                tails[k] = Enclosure(
                    Series([]), round_up(abs(last.series.value(side)) + last.radius), True
                )
        return pieces, split(points), tails


def _component(shot: Shot, solution: list[Any], j: int) -> list[Piece]:
    """Enclose one component of a solution on each step."""
    pieces = []
    for k, (cell, step, vector) in enumerate(zip(shot.cells, shot.steps, solution)):
        balls: list[Ball] = []
        radius = ZERO
        for column, c in enumerate(vector.list()):
            entry = step.entry(j, column)
            own = [c * a for a in entry.terms]
            balls = [*map(sum, zip(balls, own)), *balls[len(own) :], *own[len(balls) :]]
            radius += sum(from_ball(c.above_abs() * entry.radius))
        centres, radii = zip(*map(from_ball, balls))
        series, (first, last) = Series.from_monomials(centres), shot.ends(k)
        series = substituted(series, line(ONE * (first + last) / 2, ONE * (last - first) / 2))
        real = step.real and all(c.is_real() for c in vector.list())
        ends = map(shot.segment.from_unit, (cell.start, cell.end))
        pieces.append(Piece(Segment(*ends), Enclosure(series, round_up(radius + sum(radii)), real)))
    return pieces
