"""From a problem that is neither an operator nor a list to the source of its function."""

from __future__ import annotations

from typing import Any

from sage.all import SR, gamma, log, sqrt
from sage.structure.element import Element
from sage.symbolic.expression import Expression
from sage.symbolic.function import Function

from ..enclosure.source import Source
from ..errors import InputError, InputTypeError
from ..problem.candidates import is_numpy_series, numpy_domain, read_candidate
from ..problem.interval import read_segment
from ..problem.reading import DEFAULT_INTERVAL
from ..problem.symbolic import is_equation, read_equation
from ..series.scalars import ONE
from ..solver.dfinite import is_dfinite, read_dfinite
from ..solver.solution import Solution
from ..terms.algebra.rational_functions import polynomial_term
from ..terms.printing import quoted
from ..terms.reading.expressions import common_variable, read_term
from ..terms.reading.numbers import is_sequence, read_number
from ..terms.terms import divide
from .forcing import solution_of
from .rational import RationalSource
from .source import ExpressionSource


def read_symbolic(
    problem: Any, initial: Any, *, at: Any, conditions: Any, rhs: Any, interval: Any
) -> Source:
    """Return the source of an equation, an expression, a NumPy series or a D-finite function."""
    given = _given(initial, at, conditions, rhs)
    if is_equation(problem, bool(given)):
        equation = read_equation(problem, initial, at, conditions, rhs, interval)
        if equation.order or equation.forcing is None or given:
            return solution_of(equation)
        divisor = polynomial_term(equation.coefficients[0], equation.variable)
        return ExpressionSource(
            divide(equation.forcing, divisor), equation.segment, equation.variable
        )
    if is_dfinite(problem):
        source: Source = Solution(read_dfinite(problem, interval))
        name = "a D-finite function"
    elif is_numpy_series(problem):
        source, name = _polynomial_source(problem, interval), "a NumPy series"
    else:
        problem = _as_expression(problem)
        term = read_term(problem, "the expression")
        variable = common_variable([term], _declared_variable(problem))
        source, name = ExpressionSource(term, read_segment(interval), variable), quoted(term)
    if given:
        raise InputError(
            f"{name} is a function, not a differential equation, so it takes no {given[0]}=. Drop "
            "that argument, or pass an operator or an equation such as diff(y, x) == y. The "
            "segment is given as interval=(a, b)"
        )
    return source


def _polynomial_source(series: Any, interval: Any) -> Source:
    segment = read_segment(numpy_domain(series) if interval is DEFAULT_INTERVAL else interval)
    variable = getattr(series, "symbol", "x")
    return RationalSource(read_candidate(series, segment), [ONE], [ONE], 1, segment, variable)


def _given(initial: Any, at: Any, conditions: Any, rhs: Any) -> list[str]:
    """Return the names of the arguments that only an equation takes, if they were given."""
    flags = {
        "initial": initial is not None,
        "conditions": conditions is not None and not (is_sequence(conditions) and not conditions),
        "at": read_number(at, "at") != 0,
        "rhs": not read_term(rhs, "rhs", warn=False).is_zero(),
    }
    return [name for name, flag in flags.items() if flag]


def _as_expression(problem: Any) -> Any:
    """Apply one of Sage's functions to ``x``, and refuse a function that is only code."""
    if isinstance(problem, (Element, str)) or not callable(problem):
        return problem
    if isinstance(problem, Function) or problem in (sqrt, log, gamma):
        try:
            return SR(problem(SR.var("x")))
        except (TypeError, ValueError, AttributeError):
            raise InputTypeError(
                f"{quoted(problem)} is not a function of one variable. Apply it to its arguments, "
                "as in bessel_J(0, x)"
            ) from None
    raise InputTypeError(
        f"{quoted(problem)} is a Python function. It only gives values at points, and no number of "
        "values can certify a bound between them. Pass a symbolic expression, such as exp(x), or a "
        "differential equation"
    )


def _declared_variable(problem: Any) -> str | None:
    """Return the variable of ``f(t) = ...`` or of a polynomial, even if it is constant."""
    if isinstance(problem, Expression):
        names = problem.arguments()
    else:
        names = problem.variables() if hasattr(problem, "is_constant") else ()
    return str(names[0]) if len(names) == 1 else None
