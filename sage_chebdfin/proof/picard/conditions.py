"""
From any side conditions to the state of the solution at one rational point of the segment.

Initial values on the segment give it at once. Otherwise the solution is a particular one plus a
combination of ``r`` basic ones, each enclosed by Picard's iteration, and the conditions are a
linear system for the weights. If its matrix of balls is proved invertible, the solution is unique.
A point off the segment is reached along the straight path from the nearest point of the segment.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

from gmpy2 import mpq
from sage.all import ComplexBallField, matrix

from ...enclosure.ballseries import round_precision
from ...errors import SingularityError
from ...problem.statement import Condition, InitialValues, Problem
from ...series.balls import from_ball, to_complex_ball
from ...series.chebyshev import Series
from ...series.scalars import (
    ONE,
    ZERO,
    Bound,
    Scalar,
    abs_down,
    abs_up,
    log2_down,
    log2_up,
    power_of_two,
)
from ...series.segment import Segment
from ...terms.values.constants import Number, enclose
from .iteration import Near, Picard
from .rings import Ring
from .volterra import Volterra, as_series, number_ball

#: Returns an untrusted candidate, meant to be within a radius of the solution of a problem.
Solve = Callable[[Problem, Bound], Series]


def as_conditions(problem: Problem) -> Sequence[Condition]:
    """Return the side conditions, with initial values written as conditions."""
    return problem.conditions if problem.initial is None else problem.initial.conditions()


def as_data(state: list[Any], rhs: Any) -> list[Near]:
    """Return the data of Picard's map, from balls."""
    discs = map(from_ball, state)
    return [*(Near(Series.from_coefficients([c]), r) for c, r in discs), Near(*as_series(rhs))]


def _locate(segment: Segment, centre: Scalar, radius: Bound) -> tuple[Scalar, Bound | None]:
    """
    Return the parameter of the point of ``segment`` nearest to a disc, and a radius in parameter.

    The disc of that radius around the point holds the given one. The radius is ``None`` if the
    given disc is clearly off the segment.
    """
    t, radius = segment.to_unit(centre), radius / abs_down(segment.half)
    foot = min(max(mpq(t.real), -ONE), ONE)
    gap = abs_up(t - foot)
    return foot, gap + radius if gap <= 2 * radius else None


class Reduction:
    """The search for the state of the solution of one problem, at ever higher precision."""

    def __init__(self, form: Volterra, ring: Ring, solve: Solve | None) -> None:
        self.form = form
        self.ring = ring
        self.solve = solve
        self._maps: dict[tuple[Segment, Scalar], Picard] = {}

    def picard(self, segment: Segment, origin: Scalar) -> Picard:
        """Return Picard's map for the equation on any segment."""
        if (segment, origin) not in self._maps:
            form = self.form
            if segment != form.problem.segment:
                form = Volterra(form.problem._replace(segment=segment))
            self._maps[segment, origin] = Picard(form, origin, self.ring)
        return self._maps[segment, origin]

    def start(self, precision: int, size: Bound) -> tuple[Picard, list[Any] | None]:
        """
        Return a map, and the state at its origin of a solution of about that ``size``.

        The state is ``None`` if this precision does not prove that the solution is unique.
        """
        form, problem = self.form, self.form.problem
        if not form.order:
            return self.picard(problem.segment, ZERO), []
        if problem.initial is not None:
            origin, radius = _locate(problem.segment, *self._disc(problem.initial.point, precision))
            if radius is not None:
                values = [number_ball(value, precision) for value in problem.initial.values]
                state = form.state(to_complex_ball(origin, precision, radius), values)
                state = form.spread(origin, radius, state, form.rhs(precision))[1]
                return self.picard(problem.segment, origin), state
        picard = self.picard(problem.segment, ZERO)
        values = self._middle_values(picard, precision, size)
        return picard, values and form.state(to_complex_ball(ZERO, precision), values)

    def _disc(self, point: Number, precision: int) -> tuple[Scalar, Bound]:
        return enclose(point, precision - log2_down(abs_down(self.form.problem.segment.half)))

    def _middle_values(self, picard: Picard, precision: int, size: Bound) -> Any:
        """Return the derivatives of the solution at the middle of the segment, or ``None``."""
        order, problem = self.form.order, self.form.problem
        accuracy = power_of_two(-precision)
        precision = round_precision(precision + log2_up(picard.loss))
        field = ComplexBallField(precision)
        conditions = as_conditions(problem)
        counts: dict[Number, int] = {}
        for term in (term for condition in conditions for term in condition.terms):
            counts[term.point] = max(counts.get(term.point, 0), term.derivative + 1)
        discs = {point: self._disc(point, precision) for point in counts}

        def measure(values: list[Any], forced: bool, size: Bound) -> list[Any]:
            y = _Solution(self, picard, values, forced, size * accuracy)
            jets = {point: y.derivatives(*discs[point], counts[point]) for point in counts}
            return [
                sum((number_ball(w, precision) * jets[x][k] for w, x, k in terms), field.zero())
                for terms, _ in conditions
            ]

        length = abs_down(problem.segment.half)
        units = [[field(int(j == k)) for k in range(order)] for j in range(order)]
        columns = [measure(unit, False, length**j) for j, unit in enumerate(units)]
        try:
            # Over complex balls this is Arb's inverse; Sage's generic one is not rigorous.
            inverse = ~matrix(field, columns).transpose()
        except ZeroDivisionError:
            return None
        targets = [number_ball(value, precision) for _, value in conditions]
        if problem.rhs:
            particular = measure([field.zero()] * order, True, size)
            targets = [target - value for target, value in zip(targets, particular)]
        return [sum(inverse[j, k] * targets[k] for k in range(order)) for j in range(order)]


class _Solution:
    """The solution with given derivatives at the origin of a map, enclosed to about ``radius``."""

    def __init__(
        self, reduction: Reduction, picard: Picard, values: list[Any], forced: bool, radius: Bound
    ) -> None:
        self.reduction, self.picard, self.forced, self.radius = reduction, picard, forced, radius
        form, problem = picard.form, picard.form.problem
        self.precision = precision = values[0].parent().precision()
        self.rhs = form.rhs(precision) * int(forced)
        data = as_data(form.state(to_complex_ball(picard.origin, precision), values), self.rhs)
        candidate = Series([])
        if reduction.solve is not None:
            centres = tuple(from_ball(value)[0] for value in values)
            rhs = tuple(from_ball(number_ball(a, precision))[0] for a in problem.rhs if forced)
            initial = InitialValues(problem.segment.from_unit(picard.origin), centres)
            exact = problem._replace(
                rhs=rhs if any(rhs[-1:]) else (), initial=initial, conditions=()
            )
            # This close, its defect alone is enough, and no iteration is needed.
            candidate = reduction.solve(exact, radius / picard.loss / 256)
        correction = picard.correction(picard.defect(candidate, data, radius), radius)
        y = Near(candidate + correction.series, correction.radius)
        self.states = picard.states(y, data, radius)[:-1]

    def derivatives(self, centre: Scalar, radius: Bound, count: int) -> list[Any]:
        """Return balls for the first ``count`` derivatives on a disc of the user's variable."""
        form = self.picard.form
        segment = form.problem.segment
        t, reach = _locate(segment, centre, radius)
        if reach is None:
            form.ordinary_ball(
                segment.to_unit(centre), radius / abs_down(segment.half), self.precision
            )
            foot = segment.from_unit(t)
            path = self.reduction.picard(Segment(foot, centre), -ONE)
            # The paths to all the points of the disc are this close, and must give one branch.
            if not path.is_ordinary_within(radius / abs_down(path.form.problem.segment.half)):
                raise SingularityError(
                    "the paths to a point that is a wide ball may pass on either side of a "
                    "singular point. Pass a narrower ball"
                )
            values = self.derivatives(foot, ZERO, form.order)
            onward = _Solution(self.reduction, path, values, self.forced, self.radius)
            return onward.derivatives(centre, radius, count)
        state = []
        for u in self.states:
            value, error = u.series.value_near(t, -log2_down(self.radius))
            state.append(to_complex_ball(value, self.precision, error + u.radius))
        return form.derivatives(*form.spread(t, reach, state, self.rhs), self.rhs, count)
