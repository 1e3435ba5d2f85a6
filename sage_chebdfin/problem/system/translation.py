"""From symbolic equations and conditions of any form to a :class:`~.nonlinear.Nonlinear`."""

from __future__ import annotations

import operator
from typing import Any, Callable

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from ...errors import InputError, InputTypeError
from ...limits import check_order
from ...series.segment import Segment
from ...terms import terms
from ...terms.algebra.partials import gradient, partial, replaced
from ...terms.algebra.switches import has_switch
from ...terms.printing import quoted
from ...terms.reading.expressions import common_variable, read_term
from ...terms.reading.numbers import is_sequence, read_number
from ...terms.terms import Term
from ...terms.values.constants import Number, as_term
from ...terms.values.functions import checked_call
from ..conditions import read_condition
from ..position import hull, is_on_line
from ..reading import initial_value, uses_conditions
from ..symbolic import Use, is_integral, is_unknown, unknown_calls, variable_of
from .equations import (
    Combination,
    Equations,
    Key,
    is_source,
    listed_unknowns,
    read_unknown_names,
    right_sides,
    solved,
)
from .nonlinear import Nonlinear, Probe
from .statement import Unknown

_OPERATIONS: dict[Any, Callable[..., Term]] = {
    add_vararg: terms.add,
    mul_vararg: terms.mul,
    operator.pow: terms.power,
    tuple: lambda *parts: terms.group(parts),
    operator.eq: terms.subtract,
}


def read_nonlinear(
    problem: Any, rhs: Any, unknowns: Any, initial: Any, at: Any, conditions: Any, window: Segment
) -> Nonlinear:
    """Return the problem of some equations, on a segment that holds the window and all points."""
    reader = _Reader(list(problem) if is_sequence(problem) else [problem], rhs, unknowns, window)
    point = read_number(at, "at")
    is_given = uses_conditions(initial, point, conditions)
    if is_given:
        given = list(conditions) if is_sequence(conditions) else [conditions]
    else:
        given = [] if initial is None else list(initial) if is_sequence(initial) else [initial]
    if len(given) != (needed := len(reader.names)):
        kind = "condition" if is_given else "initial value"
        raise InputError(
            f"there are too {'few' if len(given) < needed else 'many'} {kind}s: the problem needs "
            f"{needed} {kind}{'s' * (needed != 1)}, not {len(given)}. Give one for each derivative "
            "of a function below its order, and for each unknown constant"
        )
    if is_given:
        sides = list(map(reader.condition, given))
    else:
        keys = [(u.name, k) for u in reader.unknowns.values() for k in range(max(u.order, 1))]
        values = (as_term(initial_value(value, k)) for k, value in enumerate(given))
        sides = [terms.subtract(reader.value(key, point), a) for key, a in zip(keys, values)]
    return reader.problem(sides, not is_given)


def _translated(expression: Any, leaf: Callable[[Any], Term], what: str) -> Term:
    """Return the term of an expression, with ``leaf`` of each unknown call and integral."""
    head = expression.operator()
    if expression.is_relational() and head is not operator.eq:
        raise InputTypeError(f"{what} {quoted(expression)} must be an equation, with ==")
    if is_unknown(expression) or is_integral(expression):
        return leaf(expression)
    if not expression.is_relational() and next(unknown_calls(expression), None) is None:
        return read_term(expression, what)
    parts = [_translated(part, leaf, what) for part in expression.operands()]
    if head in _OPERATIONS:
        return _OPERATIONS[head](*parts)
    return checked_call(head.name() if hasattr(head, "name") else str(head), parts)


def _analytic(term: Term) -> Term:
    if has_switch(term):
        raise InputError(
            f"a non-linear problem must be analytic, but {quoted(term)} has a kink or a jump. "
            "Write the branch that the solution stays on, or solve each stretch on its own"
        )
    return term


class _Reader:
    """The components are the derivatives of the unknowns, in their order, and then integrals."""

    def __init__(self, entries: list[Any], rhs: Any, unknowns: Any, window: Segment) -> None:
        check_order(len(entries))
        sides = right_sides(rhs, len(entries))
        if not all(isinstance(entry, Expression) for entry in entries) or any(
            map(is_source, sides)
        ):
            raise InputTypeError(
                "a non-linear problem needs symbolic equations, with no operator, matrix or model. "
                "Write them in unknowns such as function('y')(x)"
            )
        uses = [Use(terms.ONE_TERM, call) for entry in entries for call in unknown_calls(entry)]
        names, self._constants = read_unknown_names(unknowns)
        names = listed_unknowns(uses, names, self._constants, len(entries))
        self._variable, self._window = variable_of(uses), window
        if self._variable in self._constants:
            raise InputError(f"{self._variable} is the variable. Take it out of unknowns")
        self.unknowns: dict[str, Unknown] = {}
        self.names: list[str] = []
        for name in names:
            order = max((use.order for use in uses if use.name == name), default=0)
            check_order(len(self.names) + max(order, 1))
            self.unknowns[name] = Unknown(name, len(self.names), order, terms.ONE_TERM)
            self.names += [self._name((name, k)) for k in range(max(order, 1))]
        self._read = [self._equation(entry, f) for entry, f in zip(entries, sides)]
        self._equations, self._guards = self._solved()
        self._probes: list[Probe] = []
        self._starts: list[Term] = []

    def _name(self, key: Key, place: Any = None) -> str:
        name, k = key
        primes = "'" * k if k < 4 else f"^({k})"
        return name if name in self._constants else f"{name}{primes}({place or self._variable})"

    def _equation(self, entry: Any, rhs: Term) -> Term:
        def leaf(call: Any) -> Term:
            if is_integral(call):
                raise InputError(
                    f"an equation may not have the integral {quoted(call)}. Name it as an unknown "
                    "constant, and define that in conditions=[...]"
                )
            return terms.variable(self._name(self._key(call)))

        if entry.is_relational() and not rhs.is_zero():
            raise InputError("the equation has its own right-hand side. Put rhs in it")
        term = _analytic(terms.subtract(_translated(entry, leaf, "the equation"), rhs))
        self._check_variables(term, self._variable)
        return term

    def _check_variables(self, term: Term, variable: str) -> None:
        free = (name for name in term.variables - self._constants if not name.endswith(")"))
        common_variable(map(terms.variable, free), variable)

    def _key(self, call: Any) -> Key:
        use = Use(terms.ONE_TERM, call)
        if use.name not in self.unknowns or use.name in self._constants:
            raise InputError(
                f"{quoted(call)} is none of the unknown functions of the equations. List exactly "
                "those in unknowns=[...]"
            )
        return use.name, use.order

    def _solved(self) -> tuple[list[Term], list[Term]]:
        """Solve for the highest derivatives. The guards hold all that this may have cancelled."""
        functions = [u for u in self.unknowns.values() if u.name not in self._constants]
        tops = {self._name((u.name, u.order)): (u.name, u.order) for u in functions}
        rows, guards = [], []
        for term in self._read:
            weights = {
                key: partial(term, top) for top, key in tops.items() if top in term.variables
            }
            inner = [a for a in term.walk() if a.kind in (terms.CALL, terms.POWER)]
            if any(a.variables & tops.keys() for a in (*inner, *weights.values())):
                raise InputError(
                    f"the equation {quoted(term)} == 0 is not linear in the highest derivatives, "
                    f"{', '.join(tops)}. Solve it for them, or differentiate it once"
                )
            rest = terms.negate(replaced(term, dict.fromkeys(tops, terms.ZERO_TERM)))
            rows.append(Combination(weights, rest))
            guards += inner
        found = solved(Equations(rows, list(self.unknowns), self._constants, self._variable))
        equations: list[Term] = []
        for name, first, order, _ in self.unknowns.values():
            equations += map(terms.variable, self.names[first + 1 : first + order])
            if name in self._constants:
                equations.append(terms.ZERO_TERM)
                continue
            weights, rest = found[name]
            guards.append(terms.power(weights[name, order], terms.MINUS_ONE))
            equations.append(terms.mul(guards[-1], rest))
        return equations, [a for a in dict.fromkeys(guards) if a.kind != terms.SCALAR]

    def _derivative(self, key: Key) -> Term:
        _, first, order, _ = self.unknowns[key[0]]
        if key[1] > order:
            raise InputError(
                f"a condition has the derivative of order {key[1]} of {key[0]}, above its order "
                f"{order} in the equations. Use them to write it with lower derivatives"
            )
        if key[1] < max(order, 1):
            return terms.variable(self.names[first + key[1]])
        return self._equations[first + order - 1]

    def _probe(self, component: int, point: Number, name: str | None = None) -> Term:
        """Two equal balls may stand for different points, so they are probed apart."""
        if not is_on_line(point, self._window):
            raise InputError(
                f"the point {point} is not on the line of the interval {self._window}, as it must "
                "be for a non-linear problem. Give the data at points of that line"
            )
        place, own = as_term(point), self.names[component]
        for probe in self._probes:
            if (probe.component, as_term(probe.point)) == (component, place) and not place.has_ball:
                return terms.variable(probe.name)
        name = name or f"{own.rpartition('(')[0]}({place})"
        while name in (probe.name for probe in self._probes):
            name = f"({name})"
        self._probes.append(Probe(name, component, point))
        return terms.variable(name)

    def value(self, key: Key, point: Number) -> Term:
        """Return a derivative at a point, in the probes and the constants."""
        term = self._derivative(key)
        used = term.variables - self._constants
        values = {name: self._probe(j, point) for j, name in enumerate(self.names) if name in used}
        if key[0] in self._constants and not self._probes:
            self._probe(self.unknowns[key[0]].component, point, key[0])
        return replaced(term, {self._variable: as_term(point), **values})

    def condition(self, condition: Any) -> Term:
        """Return the term that a condition makes zero."""
        if not isinstance(condition, Expression):
            found, value = read_condition(condition)
            name, *others = (name for name in self.unknowns if name not in self._constants)
            if others:
                raise InputError(
                    "value_at does not say which function it reads. Write conditions in the "
                    "functions that unknowns= lists, such as u(x=0) == 1"
                )
            parts = (terms.mul(as_term(w), self.value((name, k), point)) for w, point, k in found)
            return terms.subtract(terms.add(*parts), as_term(value))
        what = f"the condition {quoted(condition)}"
        if not condition.is_relational():
            raise InputTypeError(f"{what} lacks a value: write {quoted(condition)} == ...")

        def point(place: Any) -> Number:
            if any(str(name) in self._constants for name in place.variables()):
                raise InputError(
                    f"{what} is at the unknown point {quoted(place)}. Rescale {self._variable} so "
                    "that the interval is fixed, and its length is a factor in the equations"
                )
            return read_number(place, f"a point in {what}")

        def leaf(call: Any) -> Term:
            if is_integral(call):
                return self._integral(*call.operands()[:2], *map(point, call.operands()[2:]))
            return self.value(self._key(call), point(Use(terms.ONE_TERM, call).argument))

        term = _analytic(_translated(condition, leaf, "the condition"))
        for name in sorted(term.variables - self._constants - {p.name for p in self._probes}):
            raise InputError(f"{what} depends on {name}. Give it a value, or list it in unknowns")
        if not term.variables:
            raise InputError(f"{what} has no unknown. Replace it")
        return term

    def _integral(self, integrand: Any, dummy: Any, start: Number, end: Number) -> Term:
        """An integral is a new component, which is 0 at its first limit."""
        own = terms.variable(f"({self._variable})")

        def leaf(call: Any) -> Term:
            if is_integral(call) or str(Use(terms.ONE_TERM, call).argument) != str(dummy):
                raise InputError(
                    f"an integrand has {quoted(call)}. Take unknowns at {dummy} itself"
                )
            return replaced(self._derivative(self._key(call)), {self._variable: own})

        term = _analytic(_translated(integrand, leaf, "the integrand"))
        self._check_variables(term, str(dummy))
        term = replaced(
            term, dict.fromkeys((str(dummy), own.value), terms.variable(self._variable))
        )
        j = len(self.names)
        self.names.append(f"integral{j}({self._variable})")
        self._equations.append(term)
        self._starts.append(self._probe(j, start))
        return self._probe(j, end, f"integral({term}, {self._variable}, {start}, {end})")

    def problem(self, sides: list[Term], is_initial: bool) -> Nonlinear:
        """Return the problem with these conditions. Constants are read at the first point."""
        first = self._probes[0].point if self._probes else self._window.start
        for name in sorted(self._constants - {probe.name for probe in self._probes}):
            self._probe(self.unknowns[name].component, first, name)
        conditions, names = (*sides, *self._starts), tuple(probe.name for probe in self._probes)
        places = {as_term(probe.point) for probe in self._probes}
        # A constant gradient is not enough: log(exp(I u)) has one, and is periodic.
        slopes = (a for g in conditions for a in gradient(g, names).values())
        inner = (a for g in conditions for a in g.walk() if a.kind in (terms.CALL, terms.POWER))
        is_linear = not any(a.variables for a in (*slopes, *inner))
        return Nonlinear(
            tuple(self.names),
            tuple(self._equations),
            tuple(self._probes),
            conditions,
            hull(self._window, (probe.point for probe in self._probes)),
            self._variable,
            tuple(self._guards),
            tuple(self.unknowns.values()),
            is_initial or (is_linear and len(places) == 1 and not as_term(first).has_ball),
            ", ".join(f"{term} == 0" for term in (*self._read, *sides)),
        )
