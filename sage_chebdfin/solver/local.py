"""Initial values at a singular point, or at any point where only a power series can start."""

from __future__ import annotations

from math import factorial
from typing import Any

from sage.all import ComplexBallField

from .. import limits
from ..errors import InputError, SingularityError
from ..problem.sides import Disc, Values
from ..problem.statement import InitialValues, Problem
from ..proof.singular.frobenius import LocalEquation, local_rows
from ..proof.singular.majorant import LocalData, LocalSeries
from ..proof.singular.singularities import SingularPoint
from ..series.balls import from_sage, to_complex_ball
from ..series.linear import row_reduce
from ..series.scalars import ONE, ZERO, Bound, Scalar, abs_down, gaussian, log2_down
from ..terms import terms
from ..terms.values.constants import Constant, Number, as_number, as_term, balls_in, enclose
from .setting import Setting

#: Extra initial values that are not rational are compared to this many more bits than matter.
_AGREEMENT = 1024


def _ball(number: Number, precision: int) -> Any:
    centre, radius = enclose(number, precision)
    return to_complex_ball(centre, precision, radius)


def local_equation(setting: Setting, place: Scalar | SingularPoint, values: tuple) -> LocalEquation:
    """Return the local equation, over a field that holds the initial values in the parameter."""
    scalars = [value for value in values if not isinstance(value, Constant)]
    return LocalEquation(setting.equation, place, [setting.problem.segment.half, *scalars])


def _solved(constraints: list[list[Any]], count: int, name: str) -> dict[int, list[Any]]:
    """Return the reduced rows of the constraints on ``count`` free terms, by their pivots."""
    pivots, contradictions = row_reduce(constraints, count)
    if any(map(any, contradictions)):
        raise SingularityError(
            f"no solution is analytic at the singular point {name}: the right-hand side "
            "forces a pole or a logarithm. Give initial values at another point, and an "
            "interval without this one"
        )
    return pivots


def particular_derivatives(local: LocalEquation, count: int, name: str) -> list[Scalar]:
    """Return at least ``count`` derivatives, in the parameter, of some power series solution."""
    forms, constraints = local.expand(count)
    pivots = _solved([[*row[1:], row[0]] for row in constraints], len(local.free_indices), name)
    taylor = (form[0] - sum(form[1 + k] * row[-1] for k, row in pivots.items()) for form in forms)
    return [from_sage(a) * factorial(n) for n, a in enumerate(taylor)]


class SingularStart:
    """
    The one analytic solution that takes the initial values at a regular singular point.

    It is ``sum(data[d] * y_d)``, where ``data[0]`` is 1 and the others are the irrational initial
    values. ``terms[n][d]`` is the exact Taylor coefficient of ``y_d`` in the parameter. Only
    ``y_0`` carries the right-hand side.
    """

    def __init__(self, setting: Setting, local: LocalEquation, values: tuple, name: str) -> None:
        self.setting = setting
        self.local = local
        self.data = [ONE, *(v for v in values if isinstance(v, Constant))]
        forms, constraints = local.expand(len(values))
        count = len(local.free_indices)
        zeros = [local.numbers.field.zero()] * (len(self.data) - 1)

        # The unknowns are the free terms, the last first, so that constraints fix the later ones.
        def row(form: list[Any]) -> list[Any]:
            return [*form[:0:-1], form[0], *zeros]

        rows = [row(form) for form in constraints]
        fixed = _solved(rows, count, name)
        free = [n for k, n in enumerate(local.free_indices, 1) if count - k not in fixed]
        column = count
        for k, value in enumerate(values):
            rows.append(row(forms[k]))
            factor = setting.problem.segment.half**k / factorial(k) if value else 0
            if isinstance(value, Constant):
                column += 1
                rows[-1][column] -= local.numbers.lift(factor)
            elif value:
                rows[-1][count] -= local.numbers.lift(factor * value)
        pivots, leftover = row_reduce(rows, count)
        self._relations = [extra[count:] for extra in leftover if any(extra)]
        self._disagreement = (
            f"no solution that is analytic at the singular point {name} takes these initial "
            f"values. {_freedom(free)}"
        )
        self.check_agreement(0)
        if len(pivots) < count:
            raise InputError(
                f"too few initial values to single out one analytic solution at the singular "
                f"point {name}: give {free[-1] + 1}, not {len(values)}. {_freedom(free)}"
            )
        self.terms = [
            [
                (form[0] if d == 0 else 0)
                - sum(a * pivots[k][count + d] for k, a in enumerate(form[:0:-1]))
                for d in range(len(self.data))
            ]
            for form in forms
        ]

    def _combination(self, weights: list[Any], precision: int) -> Any:
        numbers = self.local.numbers
        parts = (
            numbers.ball(numbers.field(w), precision) * _ball(datum, precision)
            for w, datum in zip(weights, self.data)
            if w
        )
        return sum(parts, ComplexBallField(precision).zero())

    def check_agreement(self, bits: int) -> None:
        """
        Raise if the extra values contradict the others.

        Rational ones are compared exactly. Equality of constants cannot be decided, so they are
        compared well beyond ``bits``, the accuracy of a result, and beyond their own size.
        """
        for weights in self._relations:
            precision = max(bits, 0) + _AGREEMENT + 2 * self.setting.data_bits
            if not (any(weights[1:]) and self._combination(weights, precision).contains_zero()):
                raise InputError(self._disagreement)

    def _data(self, precision: int) -> LocalData:
        local = self.local

        def balls(values: Any) -> list[Any]:
            return [local.numbers.ball(a, precision) for a in values]

        [origin] = balls([local.numbers.point])
        first = [self._combination(weights, precision) for weights in self.terms]
        return LocalData(origin, [balls(r.list()) for r in local.rows], balls(local.forcing), first)

    def derivatives(self) -> list[list[Scalar]] | None:
        """Return the first derivatives of each ``y_d`` in the parameter, at a rational point."""
        numbers = self.local.numbers
        if isinstance(numbers.source, SingularPoint):
            return None
        return [
            [from_sage(numbers.field(a)) * factorial(n) for n, a in enumerate(column)]
            for column in zip(*self.terms)
        ]

    def ball_parts(self) -> tuple[Problem, list[tuple[Bound, Problem]]] | None:
        """
        Return the problem for the centres of the balls, and each radius with its own problem.

        No basis can measure their effect here. By linearity, the solution differs from that for
        the centres by a multiple, at most the radius, of one homogeneous solution for each ball.
        """
        problem = self.setting.problem
        columns = self.derivatives() if self.setting.balls else None
        if columns is None or problem.initial is None:
            return None
        point, half = problem.initial.point, problem.segment.half
        totals = [as_term(ZERO)] * len(columns[0])
        units = []
        for datum, column in zip(self.data, columns):
            values = tuple(a * half**-n for n, a in enumerate(column))
            if balls_in(datum):
                datum, width = enclose(datum, limits.current().precision // 4)
                unit = problem._replace(rhs=(), initial=InitialValues(point, values))
                units.append((width, unit))
            parts = (terms.mul(as_term(datum), terms.scalar(a)) for a in values)
            totals = list(map(terms.add, totals, parts))
        return problem._replace(initial=InitialValues(point, tuple(map(as_number, totals)))), units

    def series(self) -> LocalSeries:
        """Return the power series of the solution, in the parameter of the segment."""
        numbers = self.local.numbers
        heights = (c.height() for a in self.local.indicial for c in numbers.coordinates(a))
        return LocalSeries(self._data, self.local.order, 64 + 2 * int(max(heights).nbits()))


def _freedom(free: list[int]) -> str:
    if not free:
        return "No derivative is free there: the equation fixes them all"
    orders = ", ".join(map(str, free))
    subject = "derivative of order {} is" if len(free) == 1 else "derivatives of orders {} are"
    return f"Only the {subject.format(orders)} free there; the equation fixes the others"


def ordinary_series(problem: Problem, point: Number, values: tuple) -> LocalSeries:
    """Return the power series, in the user's variable, at an ordinary point known by balls."""

    def data(precision: int) -> LocalData:
        ring = ComplexBallField(precision)["n"]
        origin = _ball(point, precision)
        *shifted, rhs = [
            ring([_ball(a, precision) for a in p])(ring.gen() + origin).list()
            for p in (*problem.coefficients, problem.rhs)
        ]
        rows = [row.list() for row in local_rows(shifted, -problem.order, ring)]
        if len(rows[0]) <= problem.order or rows[0][-1].contains_zero():
            raise SingularityError(
                f"the initial point {problem.variable} = {point} cannot be told from a singular "
                "point. A singular one must be exact: a Gaussian rational or an algebraic number"
            )
        first = [_ball(value, precision) / factorial(k) for k, value in enumerate(values)]
        return LocalData(origin, rows, [origin.parent().zero()] * problem.order + rhs, first)

    return LocalSeries(data, problem.order, 256)


def series_values(series: LocalSeries, point: Scalar, step: Scalar, real: bool) -> Values:
    """Return the derivatives at ``point``, with respect to a variable ``step`` times as large."""
    size = abs_down(step)

    def values(bits: int) -> list[Disc]:
        discs = series.derivatives(point, bits + series.order * max(-log2_down(size), 0))
        return [
            (gaussian(z.real, 0 if real else z.imag) * step**-k, radius / size**k)
            for k, (z, radius) in enumerate(discs)
        ]

    return values
