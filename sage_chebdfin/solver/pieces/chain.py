"""
One solution, continued from cell to cell.

With initial values, the first cell is solved as any problem is. Each later cell starts from the
derivatives at a point that it shares with an earlier one. Under other conditions, the whole walk is
made for ``Y``, with zero initial values, and for each ``Y_j``, with unit ones. The conditions are
then a linear system for the initial values, and its regularity proves that there is one solution.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from sage.all import ComplexBallField, matrix

from ... import progress
from ...candidate.anchor import growth_from
from ...enclosure.enclosure import Enclosure
from ...errors import ProofError
from ...problem.position import hull, is_on_line, parameter_range
from ...problem.sides import Disc, in_parameter
from ...problem.statement import Evaluation
from ...series.balls import from_ball, to_complex_ball
from ...series.scalars import ONE, ZERO, Scalar
from ...series.segment import Segment
from ...terms.values.constants import Number, is_real
from ..reduction import landing, path_setting, reduce, singular_start
from ..refiner import Refiner
from ..setting import Setting
from .cells import Combination, Propagator, disc_of, dot, refined
from .mesh import Cell, Mesh, check_cost

#: Bits, beyond those that the data explain, after which the conditions are taken to be dependent.
_PATIENCE = 1500


class Chain:
    """
    The solution of a problem on the ``segments`` of a mesh, which cover its own in order.

    The mesh is made for about ``bits`` bits. See :meth:`.Mesh.cells` for the other arguments.
    """

    def __init__(
        self,
        setting: Setting,
        bits: int,
        breakpoints: Sequence[Scalar],
        eager: bool = False,
        kept: Segment | None = None,
    ) -> None:
        self._setting, self._problem = setting, setting.problem
        self._is_seeded = setting.problem.initial is not None and setting.problem.order > 0
        line, origin, entry = self._route()
        path = []
        if origin != entry:
            path = Mesh(path_setting(setting, Segment(origin, entry)), origin, bits, False).cells(
                []
            )
        cells = Mesh(line, entry, bits, eager).cells(breakpoints, kept)
        self.segments = [cell.setting.problem.segment for cell in cells]
        self._cells, self._mesh_bits = [*path, *cells], bits
        # Each step is a cell, the cell that it starts from, and the point that they share.
        home = len(path) + next(k for k, segment in enumerate(self.segments) if entry in segment)
        steps = [(k, k - 1, _segment(path[k]).start) for k in range(len(path))]
        steps.append((home, len(path) - 1, entry))
        steps += [(k, k - 1, _segment(c).start) for k, c in enumerate(self._cells) if k > home]
        steps += [(k, k + 1, _segment(self._cells[k]).end) for k in range(len(path), home)[::-1]]
        self._steps = [(k, parent, Propagator(self._cells[k], x)) for k, parent, x in steps]
        self._solved: list[Combination] = []
        self._count = 0
        #: The relative precision of the solutions on each cell, so far.
        self.bits = 0

    def _route(self) -> tuple[Setting, Scalar, Scalar]:
        """Return the line of the cells, the point where the walk starts, and where it enters."""
        setting, problem, segment = self._setting, self._problem, self._problem.segment
        if problem.initial is not None and problem.order:
            point = problem.initial.point
            t = in_parameter(point, segment, 64 + 2 * setting.data_bits)[0]
            origin = segment.from_unit(t.real if is_on_line(point, segment) else t)
            return setting, origin, origin if origin in segment else landing(setting, t)
        points = [term.point for condition in problem.conditions for term in condition.terms]
        line = setting.along(hull(segment, points), setting.place)
        ends = (-ONE, ONE) if problem.order else (-ONE,)
        end = min(ends, key=lambda t: growth_from(line.equation, t) if problem.order else 0)
        return line, landing(line, end), landing(line, end)

    def enclosure(self, index: int, derivative: int, bits: int) -> Enclosure:
        """Enclose a derivative on one of the segments, with at least this working precision."""
        if bits > self.bits or derivative >= self._count:
            terms = (term for condition in self._problem.conditions for term in condition.terms)
            orders = [self._problem.order - 1, derivative, *(term.derivative for term in terms)]
            # The steps are large, since the pieces may ask in turn for a few more bits each.
            bits = max(bits, 5 * self.bits // 4) if bits > self.bits else self.bits
            count = max(max(orders) + 1, self._count)
            self._solved, self.bits = self._solve(bits, count)
            self._count = count
        return self._solved[index - len(self.segments)].enclosure(derivative, self._is_real)

    @cached_property
    def _is_real(self) -> bool:
        settings = (cell.setting for cell in self._cells)
        return all(map(is_real, self._problem.numbers())) and all(s.is_real() for s in settings)

    def _solve(self, bits: int, count: int) -> tuple[list[Combination], int]:
        """Return the solution on each cell, and the precision that it took."""
        enough = bits + _PATIENCE + 4 * self._setting.data_bits
        while True:
            degree = sum(min(cell.degree, bits) for cell in self._cells) * bits // self._mesh_bits
            check_cost(self._setting, degree, bits)
            values = [] if self._problem.initial else self._initial_values(bits, count)
            if values is not None:
                return self._walk(values, True, bits, count), bits
            if bits > enough:
                raise ProofError(
                    f"the conditions may not determine a unique solution: at {bits} bits, the "
                    "homogeneous problem could not be told from one with a nonzero solution. "
                    "Change a condition, or give initial values"
                )
            bits *= 2

    @cached_property
    def _seed(self) -> Refiner:
        """The user's own problem, on the first cell."""
        first = self._cells[self._steps[0][0]].setting
        setting = self._setting.along(first.problem.segment, first.place)
        return reduce(setting, singular_start(setting))

    def _walk(
        self, values: Sequence[Disc], forced: bool, bits: int, count: int
    ) -> list[Combination]:
        """Continue the user's initial values, or else these ones, through all the cells."""
        found: dict[int, Combination] = {}
        for k, parent, propagator in self._steps:
            progress.report(f"solving in pieces at {bits} bits", len(found) / len(self._steps))
            if found:
                terms = (Evaluation(ONE, propagator.point, j) for j in range(self._problem.order))
                values = list(map(found[parent].value, terms))
            if found or not self._is_seeded:
                found[k] = propagator.solve(values, forced, bits, count)
            else:
                shadow = refined(self._seed, bits, count)
                found[k] = Combination(_segment(self._cells[k]), [(ONE, ZERO)], [shadow], bits)
        return [found[k] for k in sorted(found)]

    def _initial_values(self, bits: int, count: int) -> list[Disc] | None:
        """Enclose the values at the first point, if the conditions are proved to fix them."""
        order, conditions = self._problem.order, self._problem.conditions
        if not order:
            return []
        columns = []
        for j in range(order + 1):
            walk = self._walk(
                [(ONE * (k == j), ZERO) for k in range(order)], j == order, bits, count
            )
            sums = ([walk[self._holder(t.point)].value(t) for t in c.terms] for c in conditions)
            columns.append([dot(parts, [(ONE, ZERO)] * len(parts), bits) for parts in sums])
        columns.append([disc_of(condition.value, bits) for condition in conditions])
        precision = bits + 32
        *basis, particular, wanted = (
            [to_complex_ball(z, precision, radius) for z, radius in column] for column in columns
        )
        try:
            inverse = ~matrix(ComplexBallField(precision), basis).transpose()
        except ZeroDivisionError:
            return None
        gaps = matrix(inverse.base_ring(), [[v - p] for v, p in zip(wanted, particular)])
        balls = (inverse * gaps).list()
        return list(map(from_ball, balls)) if all(abs(z).is_finite() for z in balls) else None

    def _holder(self, point: Number) -> int:
        """Return a cell that is proved to hold a point of the line."""
        for k, segment in enumerate(self.segments):
            low, high = parameter_range(point, segment)
            if low >= -1 and high <= 1:
                return k
        raise ProofError(f"no piece is proved to hold the point {point}. Pass an exact point")


def _segment(cell: Cell) -> Segment:
    return cell.setting.problem.segment
