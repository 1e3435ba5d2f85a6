"""From the arguments of a public call to a :class:`~.statement.System`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import comb
from typing import Any, NamedTuple

from sage.symbolic.expression import Expression

from ...errors import InputError, InputTypeError
from ...limits import check_order
from ...series.scalars import ONE, ZERO
from ...series.segment import Segment
from ...terms import terms
from ...terms.algebra import rewriting
from ...terms.algebra.derivatives import nth_derivative
from ...terms.algebra.switches import may_switch_at
from ...terms.printing import combination_text, quoted
from ...terms.reading.expressions import common_variable
from ...terms.reading.numbers import is_sequence, read_number
from ...terms.terms import Term
from ...terms.values.constants import Number, as_number, as_term
from ..conditions import read_condition
from ..position import hull, is_on_line
from ..reading import initial_value, uses_conditions
from ..symbolic import Use, is_integral, linear_parts
from .equations import Combination, Equations, Key, is_source, solved
from .singular import implied, regularised
from .statement import Constraint, Equation, System, Unknown, Value


class _Side(NamedTuple):
    """
    The condition that a sum of values and integrals equals ``value``.

    A value is ``(weight, key, point)``, without a point for a constant. An integral is
    ``(weight, integrand, start, end)``; its integrand lists weights, each with a key or ``None``.
    """

    values: list[tuple[Term, Key, Number | None]]
    integrals: list[tuple[Term, list[tuple[Term, Key | None]], Number, Number]]
    value: Term

    def points(self) -> list[Number]:
        found = [point for _, _, point in self.values if point is not None]
        return found + [point for integral in self.integrals for point in integral[2:]]


def read_system(
    equations: Equations, initial: Any, at: Any, conditions: Any, window: Segment
) -> System:
    """Return the system of some equations, on a segment that holds the window and all points."""
    orders = equations.orders()
    check_order(sum(orders.values()) + len(equations.constants))
    rows = solved(equations)
    point = read_number(at, "at")
    if uses_conditions(initial, point, conditions):
        listed = conditions if is_sequence(conditions) else [conditions]
        sides, kind = [_read_side(condition, equations) for condition in listed], "condition"
    else:
        sides, kind = _initial_sides(initial, point, equations), "initial value"
    points = [point for side in sides for point in side.points()]
    for point in points:
        if not is_on_line(point, window):
            raise InputError(
                f"the point {point} is not on the line of the interval {window}, as it must be for "
                "a system or general coefficients. Give the data at points of that line"
            )
    builder = _Builder(equations, rows, hull(window, points))
    needed = len(builder.equations) - len(builder.singular)
    for side in sides:
        builder.add(side)
    if len(sides) - builder.drop_implied(len(sides) - needed) != needed:
        why = ", as the solution is the analytic one at a singular end" * bool(builder.singular)
        raise InputError(
            f"there are too {'few' if len(sides) < needed else 'many'} {kind}s: the problem needs "
            f"{needed} {kind}{'s' * (needed != 1)}, not {len(sides)}{why}. Give one for each "
            "derivative of a function below its order, and for each unknown constant"
        )
    return builder.system(_text(equations, sides))


def _initial_sides(initial: Any, point: Number, equations: Equations) -> list[_Side]:
    orders = equations.orders()
    keys = [(name, k) for name in equations.names for k in range(orders.get(name, 1))]
    entries = () if initial is None else initial if is_sequence(initial) else (initial,)
    if len(entries) > len(keys):
        raise InputError(
            f"there are too many initial values: {len(entries)}, where {len(keys)} are needed. "
            "Give the derivatives of each unknown below its order, and no point: that is at="
        )
    return [
        _Side([(terms.ONE_TERM, keys[k], point)], [], as_term(initial_value(value, k)))
        for k, value in enumerate(entries)
    ]


def _read_side(condition: Any, equations: Equations) -> _Side:
    functions = list(equations.orders())
    if not isinstance(condition, Expression):
        found, value = read_condition(condition)
        if len(functions) > 1:
            raise InputError(
                f"value_at does not say which of {', '.join(functions)} it reads. Write conditions "
                "in the functions that unknowns= lists, such as u(x=0) == 1"
            )
        readings = [(as_term(weight), (functions[0], k), point) for weight, point, k in found]
        return _Side(readings, [], as_term(value))
    what = f"the condition {quoted(condition)}"
    if not condition.is_relational():
        raise InputTypeError(f"{what} lacks a value: write {quoted(condition)} == ...")
    side = _Side([], [], terms.ZERO_TERM)
    for use in linear_parts(condition, "the condition", equations.constants):
        for name in use.weight.variables:
            raise InputError(f"{what} depends on {name}. Give it a value, or list it in unknowns")
        if use.call is None:
            side = side._replace(value=terms.subtract(side.value, use.weight))
        elif is_integral(use.call):
            start, end = (read_number(a, f"a limit in {what}") for a in use.call.operands()[2:])
            side.integrals.append((use.weight, _integrand(use.call, equations, what), start, end))
        else:
            point = (
                None if use.call.is_symbol() else read_number(use.argument, f"a point in {what}")
            )
            side.values.append((use.weight, _key(use, equations, what), point))
    if not (side.values or side.integrals):
        raise InputError(f"{what} has no unknown. Replace it")
    return side


def _key(use: Use, equations: Equations, what: str) -> Key:
    if use.name not in equations.names and not equations.is_anonymous:
        raise InputError(
            f"{what} has {quoted(use.call)}, which is none of the unknowns "
            f"{', '.join(equations.names)}. List the functions in unknowns=[...]"
        )
    return equations.names[0] if len(equations.names) == 1 else use.name, use.order


def _integrand(integral: Any, equations: Equations, what: str) -> list[tuple[Term, Key | None]]:
    integrand, dummy = integral.operands()[:2]
    found = []
    for use in linear_parts(integrand, "the integrand", equations.constants):
        common_variable([use.weight], str(dummy))
        plain = use.call is None or use.call.is_symbol()
        if not plain and (is_integral(use.call) or str(use.argument) != str(dummy)):
            raise InputError(
                f"{what} integrates {quoted(use.call)}. Take unknowns at {dummy} itself"
            )
        weight = rewriting.at(use.weight, terms.variable(equations.variable))
        found.append((weight, None if use.call is None else _key(use, equations, what)))
    return found


class _Builder:
    """The components of a system: derivatives of functions, then constants, then integrals."""

    def __init__(
        self, equations: Equations, rows: dict[str, Combination], segment: Segment
    ) -> None:
        self._segment, self._variable = segment, equations.variable
        self.singular: tuple[int, ...] = ()
        orders, factor = equations.orders(), terms.ONE_TERM
        if len(orders) == 1:
            [(name, order)] = orders.items()
            rows, factor = self._regular(name, order, rows[name])
        self._unknowns: dict[str, Unknown] = {}
        count = 0
        for name in (*orders, *sorted(equations.constants)):
            order = orders.get(name, 0)
            self._unknowns[name] = Unknown(name, count, order, factor if order else terms.ONE_TERM)
            count += max(order, 1)
        self._listed = tuple(self._unknowns[name] for name in equations.names)
        self.equations = [Equation(terms.ONE_TERM, {}, terms.ZERO_TERM)] * count
        self._constraints: list[Constraint] = []
        for name, order in orders.items():
            first, (weights, rhs) = self._unknowns[name].component, rows[name]
            for j in range(first, first + order - 1):
                self.equations[j] = Equation(
                    terms.ONE_TERM, {j + 1: terms.MINUS_ONE}, terms.ZERO_TERM
                )
            lower = {key: a for key, a in weights.items() if key != (name, order)}
            entries = {self._unknowns[other].component + k: a for (other, k), a in lower.items()}
            self.equations[first + order - 1] = Equation(weights[name, order], entries, rhs)

    def _regular(
        self, name: str, order: int, row: Combination
    ) -> tuple[dict[str, Combination], Term]:
        """Return the equation for the solutions that are analytic at the ends, and their factor."""
        weights, rhs = row
        keys = [(name, k) for k in range(order + 1)]
        found = None
        if not any(map(is_source, (*weights.values(), rhs))):
            coefficients = [weights.get(key, terms.ZERO_TERM) for key in keys]
            found = regularised(coefficients, self._segment, self._variable)
        if found is None:
            return {name: row}, terms.ONE_TERM
        self.singular = found.ends
        weights = {key: terms.mul(found.scale, a) for key, a in weights.items()}
        weights.update(zip(keys, found.coefficients))
        return {name: Combination(weights, terms.mul(found.scale, rhs))}, found.factor

    def _expanded(self, weight: Term, key: Key | None) -> Iterable[tuple[Term, int | None]]:
        """Write a multiple of a derivative as multiples of components, and a known part."""
        if key is None:
            yield weight, None
            return
        name, first, order, factor = self._unknowns[key[0]]
        if key[1] > order:
            raise InputError(
                f"a condition has the derivative of order {key[1]} of {name}, above its order "
                f"{order} in the equations. Use them to write it with lower derivatives"
            )
        for k in range(key[1] + 1):
            part = terms.mul(
                terms.scalar(comb(key[1], k)), weight, nth_derivative(factor, key[1] - k)
            )
            if k < max(order, 1):
                yield part, first + k
                continue
            equation = self.equations[first + order - 1]
            if any(map(is_source, equation.functions())):
                raise InputError(f"with a model, a condition cannot have derivative {k} of {name}")
            part = terms.divide(part, equation.lead)
            yield terms.mul(part, equation.rhs), None
            yield from ((terms.negate(terms.mul(part, a)), j) for j, a in equation.entries.items())

    def add(self, side: _Side) -> None:
        """Enter a condition. An integral is a new component, which is 0 at its first limit."""
        values, value = [], side.value
        for weight, key, point in side.values:
            point = next(iter(side.points()), self._segment.start) if point is None else point
            for part, j in self._expanded(weight, key):
                if may_switch_at(part, as_term(point)):
                    raise InputError(
                        f"a condition has a highest derivative at {point}, where a coefficient "
                        "may jump. Use the equations to write it with lower derivatives"
                    )
                number = rewriting.value_at(part, as_term(point))
                if j is None:
                    value = terms.subtract(value, as_term(number))
                elif number:
                    values.append(Value(number, point, j))
        for weight, integrand, start, end in side.integrals:
            sums: dict[Any, Term] = {}
            for part, j in (pair for use in integrand for pair in self._expanded(*use)):
                sums[j] = terms.add(sums.get(j, terms.ZERO_TERM), part)
            rhs, own = sums.pop(None, terms.ZERO_TERM), len(self.equations)
            entries = {j: terms.negate(a) for j, a in sums.items()}
            self.equations.append(Equation(terms.ONE_TERM, entries, rhs))
            self._constraints.append(Constraint((Value(ONE, start, own),), ZERO))
            values.append(Value(as_number(weight), end, own))
        self._constraints.append(Constraint(tuple(values), as_number(value)))

    def drop_implied(self, most: int) -> int:
        """Drop up to so many conditions that a singular end implies, and return their number."""
        spare = [c for c in self._constraints if not (c.terms or c.value)]
        top = max(unknown.order for unknown in self._listed) - 1
        for end in self.singular:
            point = self._segment.from_unit(end)
            spare += filter(None, [implied(self._constraints, self.equations[top], top, point)])
        spare = spare[: max(most, 0)]
        for constraint in spare:
            self._constraints.remove(constraint)
        return len(spare)

    def system(self, text: str) -> System:
        parts = tuple(self.equations), tuple(self._constraints), self._listed
        return System(*parts, self._segment, self._variable, text, self.singular)


def _text(equations: Equations, sides: Sequence[_Side]) -> str:
    """Return the equations and conditions as they were read."""

    def derivative(key: Key | None) -> str:
        name, k = key or ("", 0)
        return name + ("'" * k if k < 4 else f"^({k})")

    def combination(pairs: Iterable[tuple[Any, Key | None]]) -> str:
        return combination_text(
            (1, "*".join(filter(None, [f"[{a.statement()}]", derivative(key)])))
            if is_source(a)
            else (a, derivative(key))
            for a, key in pairs
        )

    parts = []
    for weights, rhs in equations.rows:
        keys = sorted(weights, key=lambda key: (-key[1], equations.names.index(key[0])))
        parts.append(
            f"{combination((weights[k], k) for k in keys)} == {combination([(rhs, None)])}"
        )
    for values, integrals, value in sides:
        pairs = [(w, derivative(key) + ("" if x is None else f"({x})")) for w, key, x in values]
        pairs += [
            (w, f"integral({combination(uses)}, {equations.variable}, {start}, {end})")
            for w, uses, start, end in integrals
        ]
        parts.append(f"{combination_text(pairs)} == {value}")
    return ", ".join(parts)
