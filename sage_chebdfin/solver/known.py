"""The derivatives of a solution that its side conditions give exactly, with the equation's help."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile
from math import factorial

from gmpy2 import mpq

from ..problem.statement import Problem
from ..terms import terms
from ..terms.algebra.identities import is_zero, normal
from ..terms.algebra.rational_functions import polynomial_term
from ..terms.algebra.taylor import taylor_coefficients
from ..terms.terms import Term
from ..terms.values.constants import Number, as_number, as_term, magnitude

#: How many derivatives are worked out beyond those that are given.
_FURTHER = 16


def known_zeros(problem: Problem, point: Term, first: int) -> int:
    """Return how many derivatives in a row, from that of order ``first``, are zero at a point."""
    known = _given(problem, point)
    if known:
        _extend(known, problem, point, first + _FURTHER)
    k = first
    while k in known and is_zero(known[k]):
        k += 1
    return k - first


def stated_zeros(zeros: Sequence[tuple[Number, int]], point: Term, components: range) -> int:
    """Return how many components in a row are at a point among the pairs ``(point, component)``."""
    here = {j for where, j in zeros if _is_at(where, point)}
    return len(list(takewhile(here.__contains__, components)))


def _is_at(where: Number, point: Term) -> bool:
    return is_zero(normal(terms.subtract(as_term(where), point)))


def _given(problem: Problem, point: Term) -> dict[int, Term]:
    """Return the Taylor coefficients that conditions on a single derivative fix."""
    known = {}
    for form, value in problem.initial.conditions() if problem.initial else problem.conditions:
        (weight, where, k), *others = form
        if not others and _is_at(where, point) and magnitude(weight) is not None:
            divisor = terms.mul(as_term(weight), terms.scalar(factorial(k)))
            known[k] = normal(terms.divide(as_term(value), divisor))
    return known


def _extend(known: dict[int, Term], problem: Problem, point: Term, count: int) -> None:
    """Add each coefficient that is the only unknown one in some term of the equation's series."""
    *left, right = (
        polynomial_term(p, problem.variable) for p in (*problem.coefficients, problem.rhs)
    )
    right = terms.add(right, problem.forcing or terms.ZERO_TERM)
    *series, rhs = (taylor_coefficients(part, point, count) for part in (*left, right))
    for n, value in enumerate(rhs):
        weights: dict[int, Term] = {}
        for i, a in enumerate(series):
            for j in range(n + 1):
                k = n - j + i
                part = terms.mul(a[j], terms.scalar(mpq(factorial(k), factorial(k - i))))
                weights[k] = terms.add(weights.get(k, terms.ZERO_TERM), part)
        missing = [k for k, weight in weights.items() if k not in known and not is_zero(weight)]
        if len(missing) == 1 and magnitude(as_number(weights[missing[0]])) is not None:
            rest = terms.add(*(terms.mul(w, known[k]) for k, w in weights.items() if k in known))
            known[missing[0]] = normal(
                terms.divide(terms.subtract(value, rest), weights[missing[0]])
            )
