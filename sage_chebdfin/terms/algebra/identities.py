"""
A normal form for constant terms, in which many identities become visible.

Every step is an identity, so a term that reduces to zero is zero. The converse fails. Parts that
hold a ball never cancel, since :mod:`~sage_chebdfin.terms.terms` does not collect them.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce

from ...series.scalars import power_of_two
from .. import terms
from ..terms import Term
from ..values.algebraic import is_small_algebraic
from ..values.constants import Constant, as_number, as_term, enclose, simplest_within
from .definitions import definition
from .rewriting import factors, formula, integer_power, raised, rank, sorted_product, summands

#: Powers of a sum are multiplied out up to this exponent.
_EXPANDED = 32

_INVERSES = {"arcsin": "sin(a) - z", "arccos": "cos(a) - z", "arctan": "sin(a) - z*cos(a)"}
_AT_ZERO = {"elliptic_kc": "pi/2", "elliptic_ec": "pi/2"}


def plus(parts: Iterable[Term]) -> Term:
    """Return the sum of terms in normal form."""
    total = terms.add(*parts)
    return terms.add(*sorted(total.operands, key=rank)) if total.kind == terms.SUM else total


def times(a: Term, b: Term) -> Term:
    """Return the product of two terms in normal form."""
    if a.kind == b.kind == terms.SCALAR:
        return terms.mul(a, b)
    return plus(_monomial(p, q) for p in summands(a) for q in summands(b))


def _monomial(*parts: Term) -> Term:
    """Return a product with a single exponential."""
    exponents, others = [], []
    for factor in factors(terms.mul(*parts)):
        base, k = integer_power(factor)
        if base.kind == terms.CALL and base.value == "exp":
            exponents.append((base.operands[0], k))
        else:
            others.append(factor)
    if exponents:
        others.append(_exponential(plus(times(terms.scalar(k), a) for a, k in exponents)))
    return sorted_product(*others)


def _exponential(exponent: Term) -> Term:
    """Return ``exp(exponent)``, with ``b^c`` for ``exp(c log(b))``."""
    powers, rest = [], []
    for part in summands(exponent):
        c, logarithm = terms.split_scalar(part)
        if logarithm.kind == terms.CALL and logarithm.value == "log":
            powers.append(terms.power(logarithm.operands[0], terms.scalar(c)))
        else:
            rest.append(part)
    return terms.mul(*powers, _rational_or_same(terms.call("exp", terms.add(*rest))))


@lru_cache(maxsize=4096)
def normal(term: Term) -> Term:
    """Return a constant term as a sorted sum of sorted products. It must be defined."""
    if not term.operands:
        return term
    # These have a value at 0, where their definitions divide by zero.
    if (
        term.value not in ("arccot", "arccoth", "cbrt")
        and (defined := definition(term)) is not None
    ):
        return normal(defined)
    operands = list(map(normal, term.operands))
    if term.kind == terms.SUM:
        return plus(operands)
    if term.kind == terms.PRODUCT:
        return reduce(times, operands)
    if term.kind == terms.GROUP:
        return terms.group(operands)
    operands = [_rational_or_same(a) if is_small_algebraic(a) else a for a in operands]
    if term.kind == terms.CALL:
        return _call(term.value, operands)
    base, exponent = operands
    if base.kind == terms.SUM and exponent.is_integer() and 0 < exponent.value <= _EXPANDED:
        return reduce(times, [base] * int(exponent.value))
    return _monomial(terms.power(base, exponent))


def inverse(a: Term) -> Term:
    """Return the reciprocal of a nonzero term in normal form."""
    return _monomial(raised(a, -1))


def _rational_or_same(term: Term) -> Term:
    number = as_number(term)
    return term if isinstance(number, Constant) else as_term(number)


def _call(name: str, arguments: list[Term]) -> Term:
    z = arguments[-1]
    if name == "exp":
        return _monomial(terms.call(name, z))
    if name in _AT_ZERO and z.is_zero():
        return formula(_AT_ZERO[name])
    term = _rational_or_same(terms.call(name, *arguments))
    if name in _INVERSES and term.kind == terms.CALL and is_small_algebraic(z):
        # Distinct angles with the same sine, one a multiple of pi/120, are not this close.
        centre, radius = enclose(as_number(terms.divide(term, terms.PI)), 64)
        turns = simplest_within(centre.real, power_of_two(-60))
        angle = terms.mul(terms.scalar(turns), terms.PI)
        if 120 % turns.denominator == 0 and is_zero(formula(_INVERSES[name], a=angle, z=z)):
            return angle
    return term


def is_zero(term: Term) -> bool:
    """Return whether a term is proved zero: the algebraic weight of each of its products is."""
    if term.kind == terms.SCALAR or term.has_ball:
        return term.is_zero()
    weights: dict[Term, list[Term]] = {}
    for part in summands(term):
        algebraic = [a for a in factors(part) if is_small_algebraic(a)]
        rest = terms.mul(*(a for a in factors(part) if a not in algebraic))
        weights.setdefault(rest, []).append(terms.mul(*algebraic))
    return all(_rational_or_same(terms.add(*parts)).is_zero() for parts in weights.values())
