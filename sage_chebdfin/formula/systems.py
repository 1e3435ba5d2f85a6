"""
Which solver a problem goes to, and the sources of the unknowns of systems.

An equation with polynomial coefficients goes to the recurrence, which is faster. The solver for
systems takes all other linear ones, and those that the recurrence finds singular or past the
limits. A problem is non-linear if reading it as a linear one fails for that reason.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import Any, Callable, NamedTuple

from sage.symbolic.expression import Expression

from ..enclosure.cover import PiecewiseSource
from ..errors import ChebDFinError, InputError, InputTypeError, LimitError, SingularityError
from ..problem.interval import read_interval
from ..problem.ore import is_operator
from ..problem.symbolic import NotLinear, has_integral
from ..problem.system.equations import (
    Equations,
    is_differential,
    is_matrix,
    is_source,
    read_equations,
)
from ..problem.system.reading import read_system
from ..problem.system.statement import Function, System, system_from_state
from ..problem.system.translation import read_nonlinear
from ..series.segment import Segment, segment_from_state
from ..solver.system.solution import SmoothUnknown, Solver, SplitUnknown
from ..terms.algebra.rational_functions import irrational_part
from ..terms.algebra.switches import has_switch
from ..terms.reading.numbers import is_sequence
from ..terms.terms import Term, divide, scalar_from_state
from .analytic.domain import Obstacle
from .nonlinear import nonlinear_solver, nonlinear_solver_from_state
from .pieces.source import PiecewiseFormula
from .reading import read_finite, read_function
from .source import ExpressionSource


class Arguments(NamedTuple):
    """The arguments that state a problem, with each model replaced by its source."""

    problem: Any
    initial: Any
    at: Any
    conditions: Any
    rhs: Any
    interval: Any
    unknowns: Any
    guess: Any = None

    def has_several(self) -> bool:
        """Return whether the result is a tuple."""
        return is_sequence(self.unknowns) or is_matrix(self.problem)


def solve(arguments: Arguments, finish: Callable[[PiecewiseSource], Any]) -> Any:
    """Return ``finish`` of the source of any function, or the tuple of that for each unknown."""

    def as_system(unknowns: list[SplitUnknown]) -> Any:
        results = tuple(map(finish, unknowns))
        return results if arguments.has_several() else results[0]

    with suppress(NotLinear):
        return _solve_linear(arguments, finish, as_system)
    problem, initial, at, conditions, rhs, interval, unknowns, guess = arguments
    window, breakpoints = read_finite(interval)
    system = read_nonlinear(problem, rhs, unknowns, initial, at, conditions, window)
    return as_system(_sources(nonlinear_solver(system, guess), window, breakpoints))


def _solve_linear(
    arguments: Arguments, finish: Callable[[PiecewiseSource], Any], as_system: Callable[..., Any]
) -> Any:
    """If both solvers refuse an equation with polynomial coefficients, the first refusal stands."""
    problem, initial, at, conditions, rhs, interval, *_ = arguments
    if _is_system(arguments):
        return as_system(read_unknowns(arguments))
    source = None
    try:
        data = {"at": at, "conditions": conditions, "rhs": rhs, "interval": interval}
        source = read_function(problem, initial, **data)
        return finish(source)
    except (InputError, InputTypeError, SingularityError, LimitError) as error:
        # A limit on the size of the input itself holds for both solvers.
        if not _is_equation(arguments) or (source is None and isinstance(error, LimitError)):
            raise
        refusal = error
    if (general := _general_equation(arguments)) is not None:
        if not all(general.orders().values()) and initial is None and conditions is None:
            [([divisor], dividend)] = ((row.weights.values(), row.rhs) for row in general.rows)
            quotient = divide(dividend, divisor)
            return finish(PiecewiseFormula(quotient, read_interval(interval), general.variable))
        return as_system(read_unknowns(arguments))
    try:
        unknowns = read_unknowns(arguments)
        # From initial values, the recurrence has tried pieces too, and is the cheaper solver.
        if isinstance(
            refusal, SingularityError if conditions is None else (SingularityError, LimitError)
        ):
            return as_system(unknowns)
    except NotLinear:
        raise
    except ChebDFinError as error:
        # A singular end explains more than the count of the conditions does.
        is_better = isinstance(error, SingularityError) and isinstance(refusal, InputError)
        raise (error if is_better and conditions is not None else refusal) from None
    # The recurrence counts one condition for each order, which a singular end does not need.
    system: Any = unknowns[0].solver.system
    if initial is None and (system.singular or system.unknowns[0].factor.variables):
        return as_system(unknowns)
    raise refusal


def _entries(value: Any) -> list[Any]:
    return list(value) if is_sequence(value) else [value]


def _is_system(arguments: Arguments) -> bool:
    """Return whether the form of the arguments alone rules out the recurrence."""
    problem = arguments.problem
    if arguments.unknowns is not None or is_matrix(problem) or is_source(arguments.rhs):
        return True
    return is_sequence(problem) and any(is_source(a) or is_differential(a) for a in problem)


def _is_equation(arguments: Arguments) -> bool:
    problem = arguments.problem
    return is_sequence(problem) or is_operator(problem) or is_differential(problem)


def _general_equation(arguments: Arguments) -> Equations | None:
    """Return the equation, if it has an irrational coefficient, a switch or an integral."""
    try:
        equations = read_equations(arguments.problem, arguments.rhs, None)
    except ChebDFinError:
        return None
    conditions = (c for c in _entries(arguments.conditions) if isinstance(c, Expression))
    weights, rhs = equations.rows[0]
    general = any(map(has_integral, conditions)) or any(map(irrational_part, weights.values()))
    return equations if weights and (general or has_switch(rhs)) else None


def read_unknowns(arguments: Arguments) -> list[SplitUnknown]:
    """Return the sources of the unknowns of any linear problem. They share their work."""
    problem, initial, at, conditions, rhs, interval, unknowns, _ = arguments
    equations = read_equations(problem, rhs, unknowns)
    window, breakpoints = read_finite(interval)
    solver = solver_of(read_system(equations, initial, at, conditions, window))
    return _sources(solver, window, breakpoints)


def _sources(solver: Any, window: Segment, breakpoints: list[Any]) -> list[SplitUnknown]:
    count = len(solver.system.unknowns)
    return [SplitUnknown(solver, k, window, 0, tuple(breakpoints)) for k in range(count)]


def solver_of(system: System) -> Solver:
    segment = system.segment

    @cache
    def source_of(function: Function) -> Any:
        source: PiecewiseSource
        if isinstance(function, Term):
            source = PiecewiseFormula(function, (segment.start, segment.end), system.variable)
        elif isinstance(function, PiecewiseSource):
            source = function.between(segment.start, segment.end)
        else:
            return function.on(segment)
        smooth = source.whole(True)
        if isinstance(smooth, ExpressionSource):
            try:
                smooth.analytic_form()
            except (Obstacle, InputError):
                return source
        return smooth or source

    return Solver(system, source_of)


def unknown_from_state(state: Any, revived: Callable[[str, Any], Any]) -> Any:
    """Rebuild the source of an unknown; ``revived`` does so for those of its coefficients."""
    system, index, segment, order, *split = state
    if system[0] == "nonlinear":
        solver: Any = nonlinear_solver_from_state(system)
    else:
        solver = solver_of(system_from_state(system, revived))
    place = solver, index, segment_from_state(segment), order
    if split:
        return SplitUnknown(*place, tuple(map(scalar_from_state, split[0])))
    return SmoothUnknown(*place)
