"""A non-linear problem as a first-order system in the user's variable, and its saved form."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...series.segment import Segment, segment_from_state, segment_state
from ...terms import terms
from ...terms.algebra.partials import along_flow
from ...terms.terms import Term, term_from_state, term_state
from ...terms.values.constants import Number, number_from_state, number_state
from .statement import Unknown


class Probe(NamedTuple):
    """The variable ``name`` of the conditions, which is the value of a component at a point."""

    name: str
    component: int
    point: Number


class Nonlinear(NamedTuple):
    """
    The problem ``u' = equations(x, u)``, ``conditions(probes) = 0``, on a segment.

    The equations are terms in the ``variable`` and in the ``names`` of the components. They stand
    for the user's only where they and the ``guards`` are holomorphic. The conditions are as many,
    and are terms in the names of the ``probes``. If ``is_initial``, they are linear and all are at
    one point. ``text`` is the problem as it was read.
    """

    names: tuple[str, ...]
    equations: tuple[Term, ...]
    probes: tuple[Probe, ...]
    conditions: tuple[Term, ...]
    segment: Segment
    variable: str = "x"
    guards: tuple[Term, ...] = ()
    unknowns: tuple[Unknown, ...] = ()
    is_initial: bool = False
    text: str = ""

    def slopes(self) -> list[Term]:
        """Return the derivatives of the components in the parameter of the segment."""
        return [terms.mul(terms.scalar(self.segment.half), f) for f in self.equations]

    def derivative(self, component: int, order: int) -> Term:
        """Return a derivative of a component, as a term in the variable and the components."""
        rates = {self.variable: terms.ONE_TERM, **dict(zip(self.names, self.equations))}
        term = terms.variable(self.names[component])
        for _ in range(order):
            term = along_flow(term, rates)
        return term

    def zeros(self) -> list[tuple[Number, int]]:
        """Return the pairs ``(point, component)`` that a condition sets to zero."""
        alone = {*self.conditions, *(terms.subtract(terms.ZERO_TERM, c) for c in self.conditions)}
        return [(x, j) for name, j, x in self.probes if terms.variable(name) in alone]

    def centred(self) -> Nonlinear:
        """Return the problem with the centre of each ball in its terms."""
        equations, conditions = (tuple(map(_centred, a)) for a in (self.equations, self.conditions))
        return self._replace(equations=equations, conditions=conditions)


def _centred(term: Term) -> Term:
    if term.kind == terms.BALL:
        return terms.scalar(term.value[1])
    return (
        Term(term.kind, term.value, tuple(map(_centred, term.operands))) if term.has_ball else term
    )


def nonlinear_state(problem: Nonlinear) -> Any:
    """Return the saved form of a problem: nested tuples of ``int`` and ``str``."""
    lists = problem.equations, problem.conditions, problem.guards
    return (
        problem.names,
        tuple(tuple(map(term_state, part)) for part in lists),
        tuple((name, j, number_state(point)) for name, j, point in problem.probes),
        segment_state(problem.segment),
        problem.variable,
        tuple(unknown[:3] for unknown in problem.unknowns),
        int(problem.is_initial),
        problem.text,
    )


def nonlinear_from_state(state: Any) -> Nonlinear:
    """Return the problem of :func:`nonlinear_state`."""
    names, lists, probes, segment, variable, unknowns, is_initial, text = state
    equations, conditions, guards = (tuple(map(term_from_state, part)) for part in lists)
    return Nonlinear(
        names,
        equations,
        tuple(Probe(name, j, number_from_state(point)) for name, j, point in probes),
        conditions,
        segment_from_state(segment),
        variable,
        guards,
        tuple(Unknown(name, j, order, terms.ONE_TERM) for name, j, order in unknowns),
        bool(is_initial),
        text,
    )
