"""The unknowns of a system, as sources of enclosures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ... import limits
from ...enclosure import arithmetic
from ...enclosure.cover import Cover, Piece, PiecewiseSource
from ...enclosure.enclosure import Enclosure
from ...enclosure.goal import DEFAULT_ACCURACY, NEGLIGIBLE, Goal
from ...enclosure.source import Source, derivative_text
from ...errors import AccuracyError, InputError, ProofError
from ...problem.system.statement import System, system_state
from ...proof.system.operator import Cell
from ...proof.system.residual import size
from ...series.norms import mean_square_norm
from ...series.scalars import ONE, Bound, Scalar, abs_up, log2_up, power_of_two
from ...series.segment import Segment, segment_state
from ...series.substitution import constant
from ...terms import terms
from ...terms.algebra.derivatives import nth_derivative
from ...terms.algebra.taylor import vanishing_order
from ...terms.values.constants import balls_in
from ..known import stated_zeros
from .coefficients import Operator, SourceOf
from .merging import LONGEST, SHORT, joined, likely_degree, merged, take_jumps, within
from .nonlinear import NonlinearSolver
from .refiner import Refiner, check_bits

#: On a mesh with no shorter cells than this, one polynomial is cheap enough anyway.
_SHORTEST = ONE / 16

#: The cells are this much more accurate than the polynomial that is to replace them.
_MARGIN = power_of_two(-8)


class Solver:
    """The work on one system, which its unknowns and their derivatives share."""

    def __init__(self, system: System, source_of: SourceOf) -> None:
        self.system, self.source_of = system, source_of
        functions = dict.fromkeys(f for equation in system.equations for f in equation.functions())
        sources = list(map(source_of, functions))
        self.is_smooth = not any(isinstance(source, PiecewiseSource) for source in sources)
        balls = [*(source.balls() for source in sources), *map(balls_in, system.numbers())]
        self.balls = list(dict.fromkeys(ball for part in balls for ball in part))
        self._refiners: dict[int, Refiner] = {}

    def refiner(self, order: int = 0, width: Bound | None = None) -> Refiner:
        """Return a refiner for derivatives of this order, with covers within ``width``."""
        depth = order if self.system.singular else max(order - 1, 0)
        known = self._refiners.get(depth)
        if known is None or (width is not None and width < known.operator.width):
            width = min(width or ONE, power_of_two(-128))
            self._refiners[depth] = Refiner(Operator(self.system, self.source_of, depth, width))
        return self._refiners[depth]

    def mesh(self) -> Sequence[Cell]:
        return self.refiner().mesh

    def usual_radius(self, component: int) -> Bound:
        return self.refiner().usual_radius(component)

    def uniqueness_radius(self) -> Any:
        return math.inf

    def state(self) -> Any:
        return system_state(self.system)

    def pieces(self, index: int, order: int, radius: Bound) -> tuple[list[Piece], Any, Any]:
        """
        Enclose a derivative of an unknown on each cell, within ``radius`` if the data allow.

        Also return the ``breaks`` and the ``jumps`` of the :class:`.Operator`.
        """
        pieces, refiner = self._pieces(index, order, radius)
        return pieces, refiner.operator.breaks, refiner.operator.jumps

    def _pieces(self, index: int, order: int, radius: Bound) -> tuple[list[Piece], Refiner]:
        _, component, count, factor = self.system.unknowns[index]
        if factor == terms.ONE_TERM:
            return self._component(component, count, order, radius)
        # Leibniz's rule. All terms must share one mesh, which each may refine.
        weights = [self.source_of(nth_derivative(factor, order - k)) for k in range(order + 1)]
        whole = [Piece(self.system.segment, w.enclose(Goal.within(radius))) for w in weights]
        share = radius / (2 ** (order + 2) * max(size(piece.enclosure) for piece in whole))
        for _ in range(8):
            found = [self._component(component, count, k, share, order) for k in range(order + 1)]
            meshes = [[piece.segment for piece in cells] for cells, _ in found]
            if all(mesh == meshes[0] for mesh in meshes):
                break
        else:
            raise ProofError("the pieces of this derivative do not settle. Raise eps")
        pieces = []
        for parts in zip(*(cells for cells, _ in found)):
            segment, total = parts[0].segment, arithmetic.scalar(0)
            for k, part in enumerate(parts):
                weight = within([whole[k]], segment, 0)[0].enclosure
                term = arithmetic.multiply(
                    arithmetic.scaled(weight, math.comb(order, k)), part.enclosure
                )
                total = arithmetic.add(total, term)
            pieces.append(Piece(segment, total))
        return pieces, found[-1][1]

    def _component(
        self, first: int, count: int, order: int, radius: Bound, highest: int = 0
    ) -> tuple[list[Piece], Refiner]:
        """Enclose a derivative of a component; ``count`` of them are components themselves."""
        held = min(order, max(count - 1, 0))
        extra, segment = order - held, self.system.segment
        factor = segment.half**-extra
        radius /= abs_up(factor)
        width, previous = None if self.is_smooth else radius * power_of_two(-40), None
        while True:
            refiner = self.refiner(max(extra, highest - count + 1), width)
            found = refiner.enclose(first + held, extra, radius)
            pairs = list(zip(refiner.mesh, found))
            worst = max(a.radius for cell, a in pairs if not (extra and refiner.in_jump(cell)))
            if self.is_smooth or worst <= radius or (previous and 2 * worst > previous):
                break
            width, previous = refiner.operator.width * radius / worst * power_of_two(-16), worst
        pieces = [
            Piece(Segment(*map(segment.from_unit, (cell.start, cell.end))), a) for cell, a in pairs
        ]
        if extra:
            pieces = [p._replace(enclosure=arithmetic.scaled(p.enclosure, factor)) for p in pieces]
        return pieces, refiner


@dataclass(eq=False)
class _Unknown:
    """A derivative of some ``order`` of the unknown of this ``index``, on part of the segment."""

    solver: Solver | NonlinearSolver
    index: int
    segment: Segment
    order: int = 0

    def __post_init__(self) -> None:
        self.variable = self.solver.system.variable
        if not all(x in self.solver.system.segment for x in (self.segment.start, self.segment.end)):
            raise InputError(
                f"the solution is known on {self.solver.system.segment} only, not on {self.segment}"
            )

    def _pieces(self, radius: Bound) -> list[Piece]:
        return within(self.solver.pieces(self.index, self.order, radius)[0], self.segment, radius)

    def _size(self) -> Bound:
        """Return about the size of the function, or a tiny radius in which it is lost."""
        component = self.solver.system.unknowns[self.index].component
        radius, step = self.solver.usual_radius(component), 32
        while True:
            parts = [piece.enclosure for piece in self._pieces(radius)]
            norm = max(mean_square_norm(a.series) for a in parts)
            worst = sorted(a.radius for a in parts)[len(parts) // 2]
            if norm > worst * 2**40 or not worst or worst > 64 * radius or step > 512:
                return max(norm, worst) or radius
            radius, step = radius * power_of_two(-step), 2 * step

    def balls(self) -> list[str]:
        return self.solver.balls

    def vanishing_order(self, point: terms.Term) -> int:
        system = self.solver.system
        _, first, count, factor = system.unknowns[self.index]
        if factor == terms.ONE_TERM:
            return stated_zeros(system.zeros(), point, range(first + self.order, first + count))
        own = stated_zeros(system.zeros(), point, range(first, first + count))
        return max(own + vanishing_order(factor, point).count - self.order, 0)

    def derivative(self) -> Any:
        return replace(self, order=self.order + 1)

    def statement(self) -> str:
        system = self.solver.system
        which = f"{system.unknowns[self.index].name} in " if len(system.unknowns) > 1 else ""
        return derivative_text(f"{which}the solution of {system.text}", self.order)

    def state(self) -> Any:
        return self.solver.state(), self.index, segment_state(self.segment), self.order


class SmoothUnknown(_Unknown, Source):
    """An unknown of a system with smooth coefficients, as one polynomial."""

    kind = "system"

    def enclose(self, goal: Goal) -> Enclosure:
        limits.check("degree", goal.degree or 0, "Ask for a lower degree, or give eps instead")
        if goal.eps is None:
            scale = self._size()
            wanted, least = scale * DEFAULT_ACCURACY * NEGLIGIBLE / 64, scale / 2 ** goal.patience()
        else:
            scale = least = wanted = goal.eps * NEGLIGIBLE
        while True:
            pieces = self._pieces(wanted * _MARGIN)
            worst = max(piece.enclosure.radius for piece in pieces)
            series, radius, _ = found = merged(pieces, max(wanted, worst) / 2)
            tolerance = goal.tolerance(series)
            if radius <= tolerance or (goal.eps is None and wanted <= least):
                return found
            if worst > wanted and self.balls():
                goal.check_balls(series, radius, self.balls())
                return found
            if goal.eps is not None or tolerance > 4 * NEGLIGIBLE * radius:
                wanted *= min(tolerance / radius, 1) / 16
            else:
                # The error at the degree asked is still out of sight.
                likely = log2_up(scale / wanted) * (goal.degree or 0) // max(series.degree(), 1)
                check_bits(min(likely, goal.patience()), len(self.solver.system.equations))
                wanted = max(wanted * min(wanted / scale, DEFAULT_ACCURACY), least)
            wanted = power_of_two(log2_up(wanted) - 1)

    def on(self, segment: Segment) -> SmoothUnknown:
        return replace(self, segment=segment)


@dataclass(eq=False)
class SplitUnknown(_Unknown, PiecewiseSource):
    """An unknown of any system, in pieces that end at the ``breakpoints``, among others."""

    kind = "system in pieces"

    breakpoints: tuple[Scalar, ...] = ()

    def whole(self, forced: bool) -> Source | None:
        if not self.solver.is_smooth:
            return None
        if not forced and min(cell.half for cell in self.solver.mesh()) < _SHORTEST:
            tolerance = self._size() * DEFAULT_ACCURACY
            if likely_degree(self._pieces(tolerance), tolerance) > LONGEST:
                return None
        return SmoothUnknown(self.solver, self.index, self.segment, self.order)

    def between(self, start: Any, end: Any) -> SplitUnknown:
        return replace(self, segment=Segment(start, end))

    def state(self) -> Any:
        return *super().state(), tuple(map(terms.scalar_state, self.breakpoints))

    def is_constant(self) -> bool:
        return not self.solver.system.unknowns[self.index].order

    def value(self, eps: Bound | None) -> tuple[Scalar, Bound, bool]:
        """Return a disc within ``eps`` that holds an unknown constant, and whether it is real."""
        eps = eps or self._size() * DEFAULT_ACCURACY
        series, radius, real = min(
            (p.enclosure for p in self._pieces(eps / 16)), key=lambda a: a[1]
        )
        self._check(radius, eps * 63 / 64)
        return series.value(0), radius, real

    def _check(self, radius: Bound, allowed: Bound) -> None:
        if radius > allowed:
            Goal(eps=allowed).check_balls(constant(ONE), radius, self.balls())
            raise AccuracyError("the coefficients cannot be enclosed finely enough. Raise eps")

    def cover(self, eps: Bound | None, eager: bool = False) -> Cover:
        system, window = self.solver.system, self.segment
        eps = eps or self._size() * DEFAULT_ACCURACY
        tolerance = eps * power_of_two(-10)
        pieces, corners, spans = self.solver.pieces(self.index, self.order, tolerance * _MARGIN)
        jumps = []
        if self.order >= system.unknowns[self.index].order:
            ends = [tuple(map(system.segment.from_unit, jump)) for jump in spans]
            jumps = take_jumps(pieces, ends, window)
        points = (*map(system.segment.from_unit, corners), *self.breakpoints)
        breaks = sorted({-ONE, ONE, *(t for t in map(window.to_unit, points) if -1 < t < 1)})
        found = []
        for start, end in zip(breaks, breaks[1:]):
            stretch = Segment(window.from_unit(start), window.from_unit(end))
            parts = within(pieces, stretch, tolerance * _MARGIN)
            worst = max(part.enclosure.radius for part in parts)
            self._check(worst, eps / 8)
            found += joined(parts, max(tolerance, worst / 2), SHORT if eager else LONGEST)
        return Cover(found, jumps)
