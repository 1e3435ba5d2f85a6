"""The user's equations, as linear combinations that are solved for their highest derivatives."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy
from sage.structure.element import Matrix
from sage.symbolic.expression import Expression

from ...enclosure.cover import PiecewiseSource
from ...enclosure.source import Source
from ...errors import InputError, InputTypeError, LimitError
from ...limits import check_order
from ...terms import terms
from ...terms.printing import quoted
from ...terms.reading.expressions import common_variable, read_term
from ...terms.reading.numbers import is_sequence
from ...terms.terms import Term
from ..ore import is_operator, operator_coefficients
from ..symbolic import Use, is_integral, linear_parts, unknown_calls, variable_of
from .statement import Function

#: A derivative of an unknown, as its name and order. A constant has order 0.
Key = tuple[str, int]

#: The most equations whose highest derivatives may be mixed in any way.
_MIXED = 10


class Combination(NamedTuple):
    """The equation ``sum(weights[key] * key) = rhs``."""

    weights: dict[Key, Function]
    rhs: Function


class Equations(NamedTuple):
    """As many ``rows`` as unknown functions. ``names`` lists those and the ``constants``."""

    rows: list[Combination]
    names: list[str]
    constants: frozenset[str]
    variable: str
    #: Whether the user has not named the unknowns.
    is_anonymous: bool = False

    def orders(self) -> dict[str, int]:
        """Return the highest derivative of each unknown function."""
        keys = [key for row in self.rows for key in row.weights]
        functions = (name for name in self.names if name not in self.constants)
        return {f: max((k for name, k in keys if name == f), default=0) for f in functions}


def is_matrix(problem: Any) -> bool:
    return isinstance(problem, Matrix) or (isinstance(problem, numpy.ndarray) and problem.ndim == 2)


def is_differential(value: Any) -> bool:
    """Return whether a value is a symbolic relation, or has an unknown function."""
    if not isinstance(value, Expression):
        return False
    return value.is_relational() or next(unknown_calls(value), None) is not None


def is_source(value: Any) -> bool:
    return isinstance(value, (Source, PiecewiseSource))


def read_equations(problem: Any, rhs: Any, unknowns: Any) -> Equations:
    """Read a matrix, symbolic equations, an operator or a list of coefficients."""
    names, constants = _read_unknowns(unknowns)
    if is_matrix(problem):
        return _from_matrix([list(row) for row in problem], rhs, names, constants)
    entries = list(problem) if is_sequence(problem) else [problem]
    if any(map(is_differential, entries)):
        return _from_symbolic(entries, rhs, names, constants)
    variable = None
    if is_operator(problem):
        entries, variable = operator_coefficients(problem)
    elif not is_sequence(problem):
        raise InputError(f"{quoted(problem)} is not a differential equation, so it has no unknowns")
    if constants or len(names) > 1:
        raise InputError("an operator has one unknown function. Write symbolic equations instead")
    check_order(len(entries) - 1)
    [name] = names or ["y"]
    weights = {(name, k): _function(a, f"the coefficient a{k}") for k, a in enumerate(entries)}
    found = _finished([Combination(weights, _function(rhs, "rhs"))], [name], constants, variable)
    return found._replace(is_anonymous=not names)


def _function(value: Any, what: str) -> Function:
    return value if is_source(value) else read_term(value, what)


def _is_zero(function: Function) -> bool:
    return isinstance(function, Term) and function.is_zero()


def _finished(
    rows: list[Combination], names: list[str], constants: frozenset[str], variable: str | None
) -> Equations:
    functions = [f for weights, rhs in rows for f in (*weights.values(), rhs)]
    parts = [terms.variable(f.variable) if is_source(f) else f for f in functions]
    rows = [Combination({k: a for k, a in w.items() if not _is_zero(a)}, rhs) for w, rhs in rows]
    return Equations(rows, names, constants, common_variable(parts, variable))


def _read_unknowns(unknowns: Any) -> tuple[list[str], frozenset[str]]:
    names, constants = [], set()
    for unknown in () if unknowns is None else unknowns if is_sequence(unknowns) else [unknowns]:
        use = Use(terms.ONE_TERM, unknown)
        if isinstance(unknown, Expression) and unknown.is_symbol():
            constants.add(use.name)
        elif not is_differential(unknown) or next(unknown_calls(unknown), None) is not unknown:
            raise InputTypeError(
                f"{quoted(unknown)} is not an unknown. List functions such as function('u')(x), "
                "and constants such as var('p')"
            )
        if use.name in names or use.order:
            raise InputError(f"unknowns must list {use.name} once, and none of its derivatives")
        names.append(use.name)
    return names, frozenset(constants)


def _right_sides(rhs: Any, count: int) -> list[Function]:
    sides = [_function(f, "rhs") for f in (rhs if is_sequence(rhs) else [rhs])]
    if len(sides) == 1 and _is_zero(sides[0]):
        return sides * count
    if len(sides) != count:
        raise InputError(f"rhs must list one function for each of the {count} equations")
    return sides


def _from_matrix(
    matrix: list[list[Any]], rhs: Any, names: list[str], constants: frozenset[str]
) -> Equations:
    n = len(matrix)
    check_order(n)
    if not n or len(matrix[0]) != n:
        raise InputError("the matrix A of u' = A u + rhs must be square, and not empty")
    if constants or len(names) not in (0, n):
        raise InputError(f"unknowns must list {n} functions, one for each row of the matrix")
    names, rows = names or [f"u{i}" for i in range(n)], []
    for own, row, f in zip(names, matrix, _right_sides(rhs, n)):
        entries = (terms.negate(read_term(a, "an entry of the matrix")) for a in row)
        weights = {(name, 0): a for name, a in zip(names, entries)}
        rows.append(Combination({(own, 1): terms.ONE_TERM, **weights}, f))
    return _finished(rows, names, constants, None)


def _from_symbolic(
    equations: list[Any], rhs: Any, names: list[str], constants: frozenset[str]
) -> Equations:
    check_order(len(equations))
    rows, calls = [], []
    for equation, f in zip(equations, _right_sides(rhs, len(equations))):
        if not isinstance(equation, Expression):
            raise InputTypeError(f"{quoted(equation)} is in a list of equations, but is not one")
        if equation.is_relational() and not _is_zero(f):
            raise InputError("the equation has its own right-hand side. Put rhs in it")
        weights: dict[Key, Term] = {}
        for use in linear_parts(equation, "the equation", constants):
            if use.call is None and not use.weight.is_zero():
                if is_source(f):
                    raise InputError("with a model as rhs, every other term must have an unknown")
                f = terms.subtract(f, use.weight)
            elif use.call is not None:
                if is_integral(use.call):
                    raise InputError(
                        f"an equation may not have the integral {quoted(use.call)}. Name it as an "
                        "unknown constant, and define that in conditions=[...]"
                    )
                calls += [] if use.call.is_symbol() else [use]
                key = use.name, use.order
                weights[key] = terms.add(weights.get(key, terms.ZERO_TERM), use.weight)
        rows.append(Combination(weights, f))
    found = list(dict.fromkeys(use.name for use in calls))
    if not found or (not names and len(found) > 1):
        raise InputError(
            f"the equations have the unknown functions [{', '.join(sorted(found))}]. List them in "
            "the order of the results, as in unknowns=[u, v] for u = function('u')(x)"
        )
    names = names or found
    functions = [name for name in names if name not in constants]
    for name in sorted(set(found) ^ set(functions)):
        where = "unknowns" if name in found else "any equation"
        raise InputError(f"the function {name} is not in {where}. List exactly those that occur")
    if len(rows) != len(functions):
        raise InputError(
            f"there are too {'few' if len(rows) < len(functions) else 'many'} equations: "
            f"{len(rows)}, for the unknown functions {', '.join(functions)}. Give one for each"
        )
    return _finished(rows, names, constants, variable_of(calls))


def solved(equations: Equations) -> dict[str, Combination]:
    """Return for each function an equation whose only highest derivative is its own (Cramer)."""
    orders, rows = equations.orders(), equations.rows
    tops = list(orders.items())
    owners = [[name for name, order in tops if (name, order) in row.weights] for row in rows]
    if all(orders.values()) and sorted(owners) == sorted([name] for name in orders):
        return {name: row for [name], row in zip(owners, rows)}
    if len(rows) > _MIXED and all(owners):
        raise LimitError(f"more than {_MIXED} equations must each have one highest derivative")
    if any(is_source(f) for weights, rhs in rows for f in (*weights.values(), rhs)):
        raise InputError("with a model, each equation must have just one highest derivative")

    @cache
    def minor(among: tuple[int, ...], columns: tuple[Key, ...]) -> Term:
        if not among:
            return terms.ONE_TERM
        weights = rows[among[0]].weights
        return terms.add(
            *(
                terms.mul(_sign(k), weights[key], minor(among[1:], _without(columns, k)))
                for k, key in enumerate(columns)
                if key in weights
            )
        )

    everyone = tuple(range(len(rows)))
    if not (all(orders.values()) and all(owners)) or minor(everyone, tuple(tops)).is_zero():
        raise InputError(
            "the problem is differential-algebraic: the equations cannot be solved for the highest "
            f"derivatives of {', '.join(orders)}. Differentiate or eliminate an equation"
        )
    found = {}
    lower = dict.fromkeys(key for row in rows for key in row.weights if key not in tops)
    for j, top in enumerate(tops):
        cofactors = [
            terms.mul(_sign(i + j), minor(_without(everyone, i), _without(tops, j)))
            for i in everyone
        ]
        columns = [[row.weights.get(key, terms.ZERO_TERM) for row in rows] for key in lower]
        *sums, rhs = (
            terms.add(*map(terms.mul, cofactors, column))
            for column in (*columns, [row.rhs for row in rows])
        )
        weights = {key: a for key, a in zip(lower, sums) if not a.is_zero()}
        found[top[0]] = Combination({top: minor(everyone, tuple(tops)), **weights}, rhs)
    return found


def _sign(k: int) -> Term:
    return terms.scalar((-1) ** k)


def _without(items: Sequence[Any], k: int) -> tuple[Any, ...]:
    return (*items[:k], *items[k + 1 :])
