"""From the arguments of a public call to an :class:`~.statement.Eigenproblem`."""

from __future__ import annotations

from functools import cmp_to_key
from math import comb
from typing import Any

from sage.symbolic.expression import Expression

from ...errors import InputError, InputTypeError
from ...limits import check_order
from ...series.scalars import ONE, ZERO
from ...terms import terms
from ...terms.algebra.derivatives import nth_derivative
from ...terms.algebra.rewriting import at, value_at
from ...terms.printing import combination_text, quoted
from ...terms.reading.numbers import is_sequence, read_number
from ...terms.terms import Term
from ...terms.values.constants import Number, as_number, as_term
from ..conditions import read_condition
from ..interval import direction, is_real_path, read_interval
from ..reading import DEFAULT_INTERVAL
from ..symbolic import Use, linear_parts, variable_of
from ..system.equations import (
    Combination,
    Equations,
    Key,
    is_differential,
    is_matrix,
    is_source,
    read_equations,
    solved,
)
from .ends import Selection, is_singular_at_constant, selected
from .statement import Eigenproblem, Pencil, separated

#: The left side of a condition: weights, each with a point and the derivative taken there.
_Side = list[tuple[Term, Number, Key]]

_ONE = terms.ONE_TERM


def read_eigenproblem(
    equation: Any, parameter: Any, conditions: Any, interval: Any, may_move: bool = False
) -> Eigenproblem:
    """
    Read symbolic equations, or the ``L`` of ``L y = parameter y``, and their conditions.

    If it ``may_move``, a problem that is singular at an irrational end is taken to [0, 1].
    """
    if not (parameter is None or (isinstance(parameter, Expression) and parameter.is_symbol())):
        raise InputTypeError(
            f"the parameter must be a symbol, as var('lam'), not {quoted(parameter)}"
        )
    name = "lambda" if parameter is None else str(parameter)
    entries = list(equation) if is_sequence(equation) else [equation]
    if is_matrix(equation):
        raise InputTypeError(
            "a matrix is no eigenvalue problem. Write a list of symbolic equations"
        )
    if any(map(is_differential, entries)):
        if parameter is None:
            raise InputError("name the parameter of the equation, as in eigenvalues(equation, lam)")
        equations = _symbolic(entries, name)
        rows = {
            f: {key: separated(a, name) for key, a in row.weights.items()}
            for f, row in solved(equations).items()
        }
    else:
        equations = read_equations(equation, 0, None)
        if not equations.orders()["y"]:
            raise InputError("the operator has no derivative. Give one of order at least 1")
        rows = {"y": {key: {_ONE: a} for key, a in equations.rows[0].weights.items()}}
        rows["y"].setdefault(("y", 0), {})[terms.variable(name)] = terms.MINUS_ONE
    if name == equations.variable:
        raise InputError(f"{name} is the variable of the equation, so it cannot be the parameter")
    listed = [] if conditions is None else conditions if is_sequence(conditions) else [conditions]
    sides = [_side(condition, equations, name) for condition in listed]
    points = list(dict.fromkeys(point for side in sides for _, point, _ in side))
    if interval is DEFAULT_INTERVAL and len(points) > 1 and is_real_path(points):
        points.sort(key=cmp_to_key(lambda a, b: direction(b, a)))
        interval = points[0], points[-1]
    path = read_interval(interval)
    if may_move and len(rows) == 1 and is_singular_at_constant(rows[equations.names[0]], path):
        rows, sides = _moved(rows, sides, as_term(path[0]), as_term(path[-1]), equations.variable)
        path = ZERO, ONE
    return _assembled(equations, rows, sides, path, name)


def _moved(rows: Any, sides: list[_Side], start: Term, end: Term, variable: str) -> Any:
    """Return the equations and conditions in a variable that is 0 and 1 at two points."""
    length = terms.subtract(end, start)
    x = terms.add(start, terms.mul(length, terms.variable(variable)))

    def scaled(a: Term, key: Key) -> Term:
        return terms.mul(a, terms.power(length, terms.scalar(-key[1])))

    def place(point: Number) -> Number:
        return as_number(terms.divide(terms.subtract(as_term(point), start), length))

    return {
        name: {key: {w: scaled(at(f, x), key) for w, f in a.items()} for key, a in row.items()}
        for name, row in rows.items()
    }, [[(scaled(w, key), place(point), key) for w, point, key in side] for side in sides]


def _homogeneous(expression: Any, what: str, allowed: set[str]) -> list[Use]:
    uses = [use for use in linear_parts(expression, what) if not use.weight.is_zero()]
    if not uses or any(use.call is None for use in uses):
        raise InputError(
            f"{what} {quoted(expression)} is not homogeneous. In an eigenvalue problem, each term "
            "must have an unknown function"
        )
    for use in uses:
        for other in use.weight.variables - allowed - {str(use.argument)}:
            raise InputError(f"{what} {quoted(expression)} depends on {other}. Give it a value")
    return uses


def _symbolic(entries: list[Any], name: str) -> Equations:
    check_order(len(entries))
    rows, calls = [], []
    for entry in entries:
        if not isinstance(entry, Expression):
            raise InputTypeError(f"{quoted(entry)} is in a list of equations, but is not one")
        weights: dict[Key, Term] = {}
        for use in _homogeneous(entry, "the equation", {name}):
            key = use.name, use.order
            weights[key] = terms.add(weights.get(key, terms.ZERO_TERM), use.weight)
            calls.append(use)
        rows.append(
            Combination({k: a for k, a in weights.items() if not a.is_zero()}, terms.ZERO_TERM)
        )
    names = sorted({use.name for use in calls})
    if len(names) != len(rows):
        raise InputError(f"give one equation for each of the functions {', '.join(names)}")
    return Equations(rows, names, frozenset(), variable_of(calls))


def _side(condition: Any, equations: Equations, name: str) -> _Side:
    orders = equations.orders()
    if isinstance(condition, Expression):
        if not condition.is_relational():
            raise InputTypeError(f"a condition lacks a value: write {quoted(condition)} == 0")
        side = [
            (use.weight, read_number(use.argument, "a point in a condition"), (use.name, use.order))
            for use in _homogeneous(condition, "the condition", {name})
        ]
        if equations.is_anonymous:
            side = [(weight, point, ("y", k)) for weight, point, (_, k) in side]
    else:
        found, value = read_condition(condition)
        if value or len(orders) > 1:
            raise InputError(
                f"the condition {condition} must be homogeneous, with == 0, and name its function "
                "if there are several"
            )
        side = [(as_term(weight), point, (equations.names[0], k)) for weight, point, k in found]
    for _, _, (function, k) in side:
        if k >= orders.get(function, 0):
            raise InputError(
                f"a condition has {_derivative((function, k))}, but may only have the unknown "
                "functions and their derivatives below the order. Use the equation to remove it"
            )
    return side


def _assembled(
    equations: Equations,
    given: dict[str, dict[Key, Pencil]],
    sides: list[_Side],
    path: tuple[Any, ...],
    name: str,
) -> Eigenproblem:
    orders, variable = equations.orders(), equations.variable
    count = sum(orders.values())
    check_order(count)
    weights = [w for row in given.values() for a in row.values() for w in a]
    if not any(w.variables for w in (*weights, *(w for side in sides for w, _, _ in side))):
        raise InputError(f"the parameter {name} is in neither the equation nor the conditions")
    text = _text(given, sides)
    first = {f: sum(list(orders.values())[:k]) for k, f in enumerate(orders)}
    selection = Selection([])
    top: tuple[Pencil, ...] = ()
    if len(orders) == 1:
        keys = [(equations.names[0], k) for k in range(count + 1)]
        coefficients = [given[keys[0][0]].get(key, {}) for key in keys]
        selection, top = selected(coefficients, path, variable), tuple(coefficients[-2:])
        given = {keys[0][0]: dict(zip(keys, selection.coefficients))}
    rows: list[Any] = []
    for f, order in orders.items():
        rows += [({_ONE: _ONE}, {first[f] + k: {_ONE: terms.MINUS_ONE}}) for k in range(1, order)]
        lower = {first[g] + k: a for (g, k), a in given[f].items() if a and (g, k) != (f, order)}
        rows.append((given[f][f, order], lower))
    ends = {as_term(path[min(-side, 0)]): side for side in selection.singular}
    conditions = []
    for side in sides:
        places = [(ends.get(as_term(x)), as_term(x), key[1]) for _, x, key in side]
        if not all(end and selection.implies(end, x, k) for end, x, k in places):
            conditions.append(tuple(_readings(side, selection.factor, first)))
    for side in sides:
        for _, x, _ in side:
            if is_real_path((*path, x)) and min(direction(path[0], x), direction(x, path[-1])) < 0:
                raise InputError(f"a condition is at {x}, outside the interval. Widen the interval")
    needed = count - len(ends) - sum(isinstance(x, float) for x in path)
    if len(conditions) != needed:
        raise InputError(
            f"the problem needs {needed} condition{'s' * (needed != 1)}, not {len(conditions)}. "
            "Give one for each derivative below the order, but none for an infinite or singular end"
        )
    parts = tuple(rows), tuple(conditions), path, first, selection.factor, selection.singular
    return Eigenproblem(*parts, top, variable, name, text)


def _readings(side: _Side, factor: Term, first: dict[str, int]) -> Any:
    """Yield the terms of a condition in the components, by Leibniz's rule."""
    for weight, point, (f, order) in side:
        for k in range(order + 1):
            if part := value_at(nth_derivative(factor, order - k), as_term(point)):
                yield (
                    terms.mul(terms.scalar(comb(order, k)), weight, as_term(part)),
                    point,
                    first[f] + k,
                )


def _derivative(key: Key) -> str:
    return key[0] + ("'" * key[1] if key[1] < 4 else f"^({key[1]})")


def _text(rows: dict[str, dict[Key, Pencil]], sides: list[_Side]) -> str:
    sums: list[Any] = [
        [
            (w, f"[{f.statement()}]*{_derivative(key)}")
            if is_source(f)
            else (terms.mul(w, f), _derivative(key))
            for key in sorted(row, key=lambda key: -key[1])
            for w, f in row[key].items()
        ]
        for row in rows.values()
    ]
    sums += [[(w, f"{_derivative(key)}({x})") for w, x, key in side] for side in sides]
    return ", ".join(f"{combination_text(pairs)} == 0" for pairs in sums)
