"""Derivatives of terms."""

from __future__ import annotations

from functools import lru_cache

from ... import progress
from .. import terms
from ..terms import Term
from ..values.functions import split_name
from .definitions import definition
from .rewriting import at, bracketed, degree_bound, is_bracket, rebuilt, sorted_product, summands
from .switches import BY_SIGN, FLOOR, UNDEFINED
from .table import Z, entry, formulas, partial_derivative, varying


@lru_cache(maxsize=4096)
def derivative(term: Term) -> Term:
    """
    Return the derivative of a term in one variable, along any segment on which it is analytic.

    The result is a sum of sorted products, so that high derivatives collect their equal parts.
    The two basic switches are differentiated branch by branch.
    """
    if not term.variables or term.kind == terms.VARIABLE:
        return terms.scalar(len(term.variables))
    if term.kind == terms.SUM:
        return terms.add(*map(derivative, term.operands))
    if term.kind == terms.PRODUCT:
        parts = term.operands
        return terms.add(
            *(
                _expanded(terms.mul(*parts[:k], *parts[k + 1 :]), _whole_derivative(part))
                for k, part in enumerate(parts)
                if part.variables
            )
        )
    if is_bracket(term):
        return bracketed(derivative(term.operands[0]))
    if term.value == BY_SIGN:
        guard, below, _, above = term.operands
        return terms.call(BY_SIGN, guard, *map(derivative, (below, below, above)))
    if term.value in (FLOOR, UNDEFINED):
        return terms.ZERO_TERM if term.value == FLOOR else term
    if (defined := definition(term)) is not None:
        return derivative(defined)
    return terms.add(*(_expanded(a, bracketed(derivative(inner))) for a, inner in _chain(term)))


def nth_derivative(term: Term, order: int) -> Term:
    for k in range(order):
        progress.report("differentiating", k / order)
        term = derivative(term)
    return term


def _whole_derivative(factor: Term) -> Term:
    return bracketed(derivative(factor)) if factor.kind == terms.SUM else derivative(factor)


def _chain(term: Term) -> list[tuple[Term, Term]]:
    """Return the derivative of a power or a call in each argument that varies, and the argument."""
    if term.kind == terms.POWER:
        base, exponent = term.operands
        if exponent.variables:
            return [(terms.mul(terms.call("log", base), term), exponent)]
        whole = base if exponent.is_integer() else bracketed(base)
        lower = terms.power(whole, terms.add(exponent, terms.MINUS_ONE))
        return [(terms.mul(exponent, lower), base)]
    if term.value == "abs":
        return [(terms.divide(term, bracketed(term.operands[0])), term.operands[0])]
    return [(partial_derivative(term, k), term.operands[k]) for k in varying(term)]


def opened(call: Term, along: bool = False) -> Term | None:
    """
    Return a call with its first pole in an elementary term, if the table says how.

    With ``along``, return instead a form that holds along its cut.
    """
    name, positions = split_name(call.value)
    arguments = list(call.operands)
    if name == "zetaderiv":
        name, positions = "zeta", [0] * int(arguments.pop(0).value)
    plain = terms.call(name, *arguments)
    text = entry(plain).along if along else entry(plain).opened
    if not (text and positions):
        return formulas(text, plain)[0] if text else None
    if len(varying(plain)) > 1 or set(positions) != set(varying(plain)):
        return None
    inner, arguments[positions[0]] = arguments[positions[0]], Z
    [outer] = formulas(text, rebuilt(plain, arguments))
    return at(nth_derivative(outer, len(positions)), bracketed(inner))


def _expanded(a: Term, b: Term) -> Term:
    """Return a product, distributed over the sums that are not rational functions."""
    left, right = ((c,) if degree_bound(c) is not None else summands(c) for c in (a, b))
    return terms.add(*(sorted_product(p, q) for p in left for q in right))
