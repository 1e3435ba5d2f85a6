"""Partial derivatives of terms in several variables."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from .. import terms
from ..terms import Term
from .definitions import definition
from .rewriting import is_bracket, rebuilt, sorted_product, summands
from .table import partial_derivative, varying


def replaced(term: Term, values: Mapping[str, Term]) -> Term:
    """Replace some variables, all at once, and drop the brackets, which are for one variable."""
    if term.kind == terms.VARIABLE:
        return values.get(term.value, term)
    if not term.variables:
        return term
    operands = [replaced(a, values) for a in term.operands]
    return operands[0] if is_bracket(term) else rebuilt(term, operands)


@lru_cache(maxsize=4096)
def partial(term: Term, name: str) -> Term:
    """Return the derivative in one variable, wherever both terms are holomorphic."""
    if name not in term.variables or term.kind == terms.VARIABLE:
        return terms.scalar(int(name in term.variables))
    parts = term.operands
    if term.kind == terms.SUM or is_bracket(term):
        return terms.add(*(partial(a, name) for a in parts))
    holders = (k for k, a in enumerate(parts) if name in a.variables)
    return terms.add(*(_times(_outer(term, k), partial(parts[k], name)) for k in holders))


def gradient(term: Term, names: tuple[str, ...]) -> dict[int, Term]:
    """Return the derivatives in the variables that occur, by their position in ``names``."""
    return {j: partial(term, name) for j, name in enumerate(names) if name in term.variables}


def along_flow(term: Term, rates: Mapping[str, Term]) -> Term:
    """Return the derivative of a term whose variables have these derivatives."""
    return terms.add(*(_times(partial(term, name), rates[name]) for name in sorted(term.variables)))


def _outer(term: Term, k: int) -> Term:
    """Return the derivative of a product, a power or a call in its operand ``k``."""
    parts = term.operands
    if term.kind == terms.PRODUCT:
        return terms.mul(*parts[:k], *parts[k + 1 :])
    if term.kind == terms.POWER:
        base, exponent = parts
        if k:
            return terms.mul(terms.call("log", base), term)
        return terms.mul(exponent, terms.power(base, terms.add(exponent, terms.MINUS_ONE)))
    plain = rebuilt(
        term, (terms.variable(f"_{j}") if a.variables else a for j, a in enumerate(parts))
    )
    defined = definition(plain)
    slope = partial_derivative(plain, k) if defined is None else partial(defined, f"_{k}")
    return replaced(slope, {f"_{j}": parts[j] for j in varying(term)})


def _times(a: Term, b: Term) -> Term:
    """Return a product, distributed so that high derivatives collect their equal parts."""
    return terms.add(*(sorted_product(p, q) for p in summands(a) for q in summands(b)))
