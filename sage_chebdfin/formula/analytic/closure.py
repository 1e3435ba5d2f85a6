"""
Terms that solve one linear differential equation, which the solver encloses in linear time.

They are the sums of terms ``c h(x) F(u(x))`` with the same equation. Here ``u`` and ``h'/h`` are
rational functions and ``F`` is in the table. The caller has proved the term analytic on the
segment, with the branches of the table, so it is the solution with its own initial values.
"""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from ...enclosure.enclosure import Enclosure
from ...enclosure.goal import Goal
from ...errors import ChebDFinError, LimitError
from ...problem.statement import InitialValues, Problem
from ...series import monomials
from ...series.scalars import abs_up, ratio
from ...series.segment import Segment
from ...solver.solution import Solution
from ...terms import terms
from ...terms.algebra.derivatives import derivative
from ...terms.algebra.rational_functions import Polynomial, cleared
from ...terms.algebra.rewriting import (
    at,
    divides,
    fraction_of,
    is_rational,
    lowest_terms,
    raised,
    values_somewhere,
)
from ...terms.algebra.table import Function
from ...terms.terms import Term
from ...terms.values.constants import Constant, as_number, as_term, enclose, magnitude
from .nodes import Node, share, size
from .sides import calmer

#: The largest degree of a rational function that goes into an equation.
SMALL_DEGREE = 8

#: A singular point of the equation alone slows the solver if it is inside this Bernstein ellipse.
_NEAR = 1.1


class Shape(NamedTuple):
    """The equation of ``h F(argument)``, where ``F`` solves ``equation`` and ``h' = rate h``."""

    rate: Term = terms.ZERO_TERM
    equation: tuple[Term, ...] = ()
    argument: Term = terms.ZERO_TERM

    def has_ball(self) -> bool:
        return any(term.has_ball for term in (self.rate, self.argument, *self.equation))

    def times(self, other: Shape) -> Shape | None:
        """Return the shape of a product, if it has one."""
        rate = terms.add(self.rate, other.rate)
        if (self.equation and other.equation) or not is_rational(rate, 3 * SMALL_DEGREE):
            return None
        return (self if self.equation else other)._replace(rate=rate).if_writable()

    def if_writable(self) -> Shape | None:
        """Return the shape, unless irrational constants swell its operator past the limits."""
        parts = [part for term in (self.rate, self.argument) for part in term.walk()]
        if any(part.kind != terms.SCALAR and not part.variables for part in parts):
            try:
                self.operator()
            except LimitError:
                return None
        return self

    def operator(self) -> tuple[Polynomial, ...]:
        """Substitute ``(D - rate) / argument'`` for ``d/dz``, and clear the denominators."""
        loss = terms.negate(self.rate)
        if not self.equation:
            return _polynomials([loss, terms.ONE_TERM])
        weight = raised(derivative(self.argument), -1)
        columns: list[list[Term]] = [[] for _ in self.equation]
        power = [terms.ONE_TERM]
        for i, a in enumerate(self.equation):
            if i:
                own = [terms.add(derivative(c), terms.mul(loss, c)) for c in power]
                pairs = zip([*own, terms.ZERO_TERM], [terms.ZERO_TERM, *power])
                power = [terms.mul(weight, terms.add(*pair)) for pair in pairs]
            a = at(a, self.argument)
            for column, c in zip(columns, power):
                column.append(terms.mul(a, c))
        return _polynomials([terms.add(*column) for column in columns])


def power_shape(term: Term) -> Shape | None:
    """Return the shape of a constant power of a small rational function."""
    base, exponent = term.operands
    if not is_rational(base, SMALL_DEGREE):
        return None
    above, below = lowest_terms(base) if divides(base) else (base, terms.ONE_TERM)
    rates = (terms.divide(derivative(part), part) for part in (above, below))
    return Shape(terms.mul(exponent, terms.subtract(*rates))).if_writable()


def _polynomials(coefficients: Sequence[Term]) -> tuple[Polynomial, ...]:
    return tuple(cleared(list(map(fraction_of, coefficients)))[0])


class Leaf(Node):
    """
    The solution of some equivalent problems, which are set up when they are first needed.

    Each is tried in turn: boundary values, for one, may not be proved to single the term out.
    """

    def __init__(self, problems: Callable[[], list[Problem]], term: Term, real: bool) -> None:
        super().__init__(self._relative, real)
        self.term = term
        self.shape: Shape | None = None
        self._problems = problems

    @cached_property
    def _solutions(self) -> list[Solution]:
        return list(map(Solution, self._problems()))

    def solve(self, goal: Goal) -> Enclosure:
        while len(self._solutions) > 1:
            with suppress(ChebDFinError):
                return self.marked(self._solutions[0].enclose(goal))
            del self._solutions[0]
        return self.marked(self._solutions[0].enclose(goal))

    def _relative(self, bits: int) -> Enclosure:
        found = self._best or self.solve(Goal(lenient=True))
        wanted = share(size(found), bits - 1)
        if found.radius <= wanted:
            return found
        return self.solve(Goal.within(wanted))


class Closure:
    """Makes the leaves on one segment."""

    def __init__(self, segment: Segment, variable: str) -> None:
        self.segment = segment
        self.variable = variable

    def _problem(
        self, operator: tuple[Polynomial, ...], initial: InitialValues, rhs: Polynomial = ()
    ) -> Problem:
        return Problem(operator, rhs, None, initial, (), self.segment, self.variable)

    def leaf(self, term: Term, shape: Shape, real: bool) -> Leaf:
        """Return a term whose equation has no singular point on the segment."""

        def problems() -> list[Problem]:
            operator = shape.operator()
            jet = [term]
            while len(jet) < len(operator) - 1:
                jet.append(derivative(jet[-1]))
            if real and self.segment.is_real():
                jet = [terms.call("real_part", part) for part in jet]
            plain = self._problem(operator, InitialValues(*values_somewhere(jet, self.segment)))
            with suppress(ChebDFinError):
                if better := calmer(plain, jet):
                    return [better, plain]
            return [plain]

        leaf = Leaf(problems, term, real)
        leaf.shape = None if shape.has_ball() else shape
        return leaf

    def fraction(self, term: Term, real: bool) -> Leaf:
        """Return a rational function without poles on the segment, as an equation of order 0."""

        def problems() -> list[Problem]:
            above, below = fraction_of(term)
            return [self._problem((below,), InitialValues(self.segment.middle, ()), above)]

        return Leaf(problems, term, real)

    def call(self, function: Function, argument: Term, real: bool) -> Leaf | None:
        """Return a call that is proved analytic, if the solver can take it whole."""
        shape = self._shape(function, argument)
        if shape is None:
            return self._from_zero(function, argument, real)
        return self.leaf(at(function.term, argument), shape, real)

    def _shape(self, function: Function, argument: Term) -> Shape | None:
        """Return the shape of a call, unless its equation has a needless singular point nearby."""
        if function.from_zero or not is_rational(argument, SMALL_DEGREE):
            return None
        if len(function.equation) == 2 and not function.cuts:
            return Shape(derivative(argument)).if_writable()
        watched = [derivative(argument)]
        if is_spurious_at_zero(function):
            watched.append(argument)
        if any(self._has_zero_nearby(fraction_of(term).numerator) for term in watched):
            return None
        return Shape(terms.ZERO_TERM, function.equation, argument).if_writable()

    def _from_zero(self, function: Function, argument: Term, real: bool) -> Leaf | None:
        """Return a function of a linear argument from its singular point, if the solver can."""
        if not (function.at_zero and is_rational(argument, 1)):
            return None
        line, below = fraction_of(argument)
        if len(line) != 2 or below != (1,) or Constant in map(type, line):
            return None
        point = ratio(-line[0], line[1])
        if not (point in self.segment or function.from_zero):
            return None
        operator = Shape(terms.ZERO_TERM, function.equation, argument).operator()
        if any(isinstance(a, Constant) for p in operator for a in p):
            return None
        slope = as_term(line[1])
        values = (terms.mul(c, raised(slope, k)) for k, c in enumerate(function.at_zero))
        problem = self._problem(operator, InitialValues(point, tuple(map(as_number, values))))
        return Leaf(lambda: [problem], at(function.term, argument), real)

    def _has_zero_nearby(self, p: Polynomial) -> bool:
        """Guess from floats. A wrong guess costs time or an error, never a wrong bound."""
        if len(p) < 2:
            return not p
        centres = [enclose(a, 128 - (magnitude(a) or 0))[0] for a in p]
        q = monomials.substituted(centres, self.segment.middle, self.segment.half)
        largest = max(map(abs_up, q))
        scaled = [complex(ratio(a, largest)) if abs_up(a) > share(largest, 200) else 0j for a in q]
        return any(map(is_near, np.roots(scaled[::-1]))) if largest else True


def is_near(t: complex) -> bool:
    """Return whether a parameter is close enough to [-1, 1] to slow the solver."""
    return abs(t) < 2 and abs(t + cmath.sqrt(t - 1) * cmath.sqrt(t + 1)) < _NEAR


def is_spurious_at_zero(function: Function) -> bool:
    """Return whether the equation of a function is singular at 0, and the function is not."""
    lead, *cuts = (at(term, terms.ZERO_TERM) for term in (function.equation[-1], *function.cuts))
    return lead.is_zero() and not any(cut.is_zero() for cut in cuts)
