"""
Terms as rational functions of their variable.

Polynomials here are tuples of numbers, constant term first and without leading zeros.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import zip_longest
from math import comb
from typing import Any, NamedTuple

from ... import limits, progress
from ...errors import InputError
from ...series import monomials
from ...series.balls import from_sage, to_sage_polynomials
from ...series.scalars import ONE, ZERO, rational
from .. import terms
from ..printing import quoted
from ..terms import Term
from ..values.constants import Constant, Number, as_number, as_term

Polynomial = tuple[Number, ...]

UNIT: Polynomial = (ONE,)


class RationalFunction(NamedTuple):
    """A quotient of polynomials, in lowest terms if their coefficients are rational."""

    numerator: Polynomial
    denominator: Polynomial = UNIT


def check_degree(degree: Any) -> None:
    """Refuse a polynomial of this degree in an equation, if past the limit."""
    limits.check("coefficient_degree", degree, "Use polynomials of lower degree")


def irrational_part(term: Term) -> Term | None:
    """Return a part that keeps the term from being a rational function, or ``None``."""
    if not term.variables or term.kind == terms.VARIABLE:
        return None
    if term.kind == terms.CALL or (term.kind == terms.POWER and not term.operands[1].is_integer()):
        return term
    return next(filter(None, map(irrational_part, term.operands)), None)


def rational_function(term: Term) -> RationalFunction | None:
    """Return a term in one variable as a rational function, or ``None`` if it is not one."""
    if irrational_part(term) is not None:
        return None
    numerator, denominator = map(_settled, _expanded(term))
    if not denominator:
        raise InputError(f"division by zero in {quoted(term)}")
    if len(denominator) > 1 and _is_rational(numerator) and _is_rational(denominator):
        above, below = _in_sage([numerator, denominator])
        common = above.gcd(below) * below.leading_coefficient()
        numerator, denominator = _from_sage(above // common), _from_sage(below // common)
    return RationalFunction(numerator, denominator)


def cleared(functions: Sequence[RationalFunction]) -> tuple[list[Polynomial], Polynomial]:
    """Return the products of the functions by a common denominator, and that denominator."""
    if all(f.denominator == UNIT for f in functions):
        return [f.numerator for f in functions], UNIT
    numerators, denominator = _over_common_denominator(functions)
    return list(map(_settled, numerators)), _settled(denominator)


def polynomial_term(p: Sequence[Number], variable: str) -> Term:
    """Return the term of a polynomial."""
    x = terms.variable(variable)
    parts = [terms.mul(as_term(a), _raised(x, k)) for k, a in enumerate(p)]
    return terms.add(*reversed(parts))


def _expanded(term: Term) -> RationalFunction:
    """Return the term as a quotient whose constants are not evaluated yet."""
    if not term.variables:
        return RationalFunction(_trimmed([_number(term)]))
    if term.kind == terms.VARIABLE:
        return RationalFunction((ZERO, ONE))
    if term.kind == terms.POWER:
        exponent = int(term.operands[1].value)
        above, below = _expanded(term.operands[0])
        if exponent < 0:
            above, below = below, _settled(above)
            if not below:
                raise InputError(f"division by zero in {quoted(term)}")
        return RationalFunction(_power(above, abs(exponent)), _power(below, abs(exponent)))
    parts = [_expanded(operand) for operand in term.operands]
    if term.kind == terms.PRODUCT:
        return RationalFunction(*(reduce(_product, side) for side in zip(*parts)))
    numerators, denominator = _over_common_denominator(parts)
    columns = zip_longest(*numerators, fillvalue=ZERO)
    return RationalFunction(_trimmed([_sum(column) for column in columns]), denominator)


def _over_common_denominator(
    functions: Sequence[RationalFunction],
) -> tuple[list[Polynomial], Polynomial]:
    """Use the least common multiple of the rational denominators, times each of the others."""
    if all(f.denominator == UNIT for f in functions):
        return [f.numerator for f in functions], UNIT
    lifted = _in_sage([q if _is_rational(q) else UNIT for _, q in functions])
    multiple = lifted[0]
    for q in lifted[1:]:
        multiple = multiple.lcm(q)
        check_degree(multiple.degree())
    # Equal denominators count once, unless they hold balls, which may stand for different numbers.
    keys = [k if _has_ball(q) else q for k, (_, q) in enumerate(functions)]
    others = {key: q for key, (_, q) in zip(keys, functions) if not _is_rational(q)}
    numerators = []
    for (p, _), own, q in zip(functions, keys, lifted):
        missing = [other for key, other in others.items() if key != own]
        numerators.append(reduce(_product, [_from_sage(multiple // q), *missing], p))
    return numerators, reduce(_product, others.values(), _from_sage(multiple))


def _number(term: Term) -> Number:
    return term.value if term.kind == terms.SCALAR else Constant(term)


def _settled(p: Polynomial) -> Polynomial:
    """Evaluate the constants, so that undefined ones are refused and rational ones recognised."""
    return _trimmed([as_number(a.term) if isinstance(a, Constant) else rational(a) for a in p])


def _trimmed(p: Sequence[Number]) -> Polynomial:
    return tuple(monomials.trimmed(p))


def _is_rational(p: Sequence[Number]) -> bool:
    return Constant not in map(type, p)


def _has_ball(p: Polynomial) -> bool:
    return any(isinstance(a, Constant) and a.term.has_ball for a in p)


def _sum(numbers: Sequence[Number]) -> Number:
    return sum(numbers) if _is_rational(numbers) else _number(terms.add(*map(as_term, numbers)))


def _product(p: Polynomial, q: Polynomial) -> Polynomial:
    if p is UNIT or q is UNIT:
        return q if p is UNIT else p
    check_degree(len(p) + len(q) - 2)
    if _is_rational(p) and _is_rational(q):
        return tuple(monomials.multiply(p, q))
    columns: list[list[Term]] = [[] for _ in range(len(p) + len(q) - 1)]
    right = [(j, as_term(b)) for j, b in enumerate(q) if b]
    for i, a in enumerate(map(as_term, p)):
        progress.report("expanding the coefficients")
        for j, b in right:
            columns[i + j].append(terms.mul(a, b))
    return _trimmed([_number(terms.add(*column)) for column in columns])


def _power(p: Polynomial, exponent: int) -> Polynomial:
    if len(p) <= 1:
        return p and (_number(_raised(as_term(p[0]), exponent)),)
    check_degree((len(p) - 1) * exponent)
    if len(p) == 2 and not p[0] and p[1] == 1:
        return (ZERO,) * exponent + UNIT
    sizes = [terms.bit_size(a) for a in p if not isinstance(a, Constant)]
    terms.check_size(max(sizes, default=0) * exponent)
    if _is_rational(p):
        return _from_sage(_in_sage([p])[0] ** exponent)
    if len(p) > 2:
        return reduce(_product, [p] * exponent)
    a, b = map(as_term, p)
    binomial_terms = (
        terms.mul(terms.scalar(comb(exponent, k)), _raised(a, exponent - k), _raised(b, k))
        for k in range(exponent + 1)
    )
    return tuple(map(_number, binomial_terms))


def _raised(term: Term, exponent: int) -> Term:
    return terms.power(term, terms.scalar(exponent))


def _in_sage(polynomials: Sequence[Polynomial]) -> list[Any]:
    return to_sage_polynomials(list(map(list, polynomials)))


def _from_sage(p: Any) -> Polynomial:
    return tuple(map(from_sage, p.list()))
