"""A linear problem as a first-order system in the user's variable, and its saved form."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

from ...series.segment import Segment, segment_from_state, segment_state
from ...terms.terms import Term, term_from_state, term_state
from ...terms.values.constants import Number, as_term, magnitude, number_from_state, number_state

#: A ``Term``, or the source of a model.
Function = Any


class Equation(NamedTuple):
    """The equation ``lead u_i' + sum(entries[j] u_j) = rhs``, for its own component ``i``."""

    lead: Function
    entries: dict[int, Function]
    rhs: Function

    def functions(self) -> list[Function]:
        return [self.lead, *self.entries.values(), self.rhs]


class Value(NamedTuple):
    """The linear form ``u -> weight * u_component(point)``."""

    weight: Number
    point: Number
    component: int


class Constraint(NamedTuple):
    """The condition ``sum(terms) = value``."""

    terms: tuple[Value, ...]
    value: Number


class Unknown(NamedTuple):
    """
    One of the user's unknowns: the polynomial ``factor`` times a ``component``.

    The next components are the derivatives of that one, ``order`` in all. A constant has order 0.
    """

    name: str
    component: int
    order: int
    factor: Term


class System(NamedTuple):
    """
    Equations and conditions on a ``segment`` that holds all their points.

    At the ``singular`` ends, each -1 or 1 in the parameter of the segment, there is one unknown
    function, whose components come first. The lead of its last equation has a simple zero there,
    and the solution is the analytic one. ``text`` is the problem as it was read.
    """

    equations: tuple[Equation, ...]
    constraints: tuple[Constraint, ...]
    unknowns: tuple[Unknown, ...]
    segment: Segment
    variable: str
    text: str
    singular: tuple[int, ...] = ()

    def zeros(self) -> list[tuple[Number, int]]:
        """Return the pairs ``(point, component)`` that a condition sets to zero."""
        return [
            terms[0][1:]
            for terms, value in self.constraints
            if len(terms) == 1 and as_term(value).is_zero() and magnitude(terms[0][0]) is not None
        ]

    def numbers(self) -> list[Number]:
        """Return the numbers in the conditions."""
        found = [constraint.value for constraint in self.constraints]
        return found + [a for terms, _ in self.constraints for term in terms for a in term[:2]]


def system_state(system: System) -> Any:
    """Return the saved form of a system: nested tuples of ``int``, ``str`` and ``None``."""

    def function(f: Function) -> Any:
        return (None, term_state(f)) if isinstance(f, Term) else (f.kind, f.state())

    return (
        tuple(
            (function(lead), tuple((j, function(a)) for j, a in entries.items()), function(rhs))
            for lead, entries, rhs in system.equations
        ),
        tuple(
            (tuple((number_state(w), number_state(p), j) for w, p, j in terms), number_state(value))
            for terms, value in system.constraints
        ),
        tuple((*unknown[:3], term_state(unknown.factor)) for unknown in system.unknowns),
        segment_state(system.segment),
        system.variable,
        system.text,
        system.singular,
    )


def system_from_state(state: Any, revived: Callable[[str, Any], Any]) -> System:
    """Return the system of :func:`system_state`; ``revived`` rebuilds a source from its kind."""
    equations, constraints, unknowns, segment, variable, text, singular = state
    number = number_from_state

    def function(saved: Any) -> Function:
        return term_from_state(saved[1]) if saved[0] is None else revived(*saved)

    return System(
        tuple(
            Equation(function(lead), {j: function(a) for j, a in entries}, function(rhs))
            for lead, entries, rhs in equations
        ),
        tuple(
            Constraint(tuple(Value(number(w), number(p), j) for w, p, j in terms), number(value))
            for terms, value in constraints
        ),
        tuple(Unknown(name, j, order, term_from_state(f)) for name, j, order, f in unknowns),
        segment_from_state(segment),
        variable,
        text,
        singular,
    )
