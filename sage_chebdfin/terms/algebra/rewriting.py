"""Taking terms apart and putting them together again."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial

from gmpy2 import mpq

from ...errors import InputError
from ...series.scalars import ZERO, Scalar
from ...series.segment import Segment
from .. import terms
from ..reading.parser import parse
from ..terms import Term
from ..values.constants import Number, as_number
from ..values.functions import FUNCTIONS
from .rational_functions import RationalFunction, polynomial_term, rational_function

#: The name of the identity function, which prints as a pair of brackets: see :func:`bracketed`.
BRACKETS = ""

#: The largest degree at which a rational function is brought to lowest terms.
REDUCIBLE_DEGREE = 200

#: Parameters at which a function is unlikely to do anything special.
SAMPLES = tuple(mpq(k, 1 << 16) for k in (20861, -34313, 65521, -65519, 1543))

#: The functions that have poles in some of their arguments, by name and number of arguments.
_WITH_POLES = {
    *((name, 1) for name in ("tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch")),
    *(("factorial", 1), ("binomial", 2), ("beta", 2)),
    *(key for key, entry in FUNCTIONS.items() if entry.poles),
}


def summands(term: Term) -> tuple[Term, ...]:
    return term.operands if term.kind == terms.SUM else (term,)


def factors(term: Term) -> tuple[Term, ...]:
    return term.operands if term.kind == terms.PRODUCT else (term,)


def integer_power(term: Term) -> tuple[Term, int]:
    """Return a base and an integer exponent that give the term."""
    if term.kind == terms.POWER and term.operands[1].is_integer():
        return term.operands[0], int(term.operands[1].value)
    return term, 1


def raised(base: Term, exponent: int) -> Term:
    return terms.power(base, terms.scalar(exponent))


def is_arithmetic(term: Term) -> bool:
    """Return whether the term is a sum, a product or an integer power."""
    return term.kind in (terms.SUM, terms.PRODUCT) or integer_power(term)[1] != 1


def is_bracket(term: Term) -> bool:
    return term.kind == terms.CALL and term.value == BRACKETS


def degree_bound(term: Term) -> int | None:
    """Return at least the degree of a rational function, or ``None`` for any other term."""
    if not term.variables or term.kind == terms.VARIABLE:
        return len(term.variables)
    if not is_arithmetic(term):
        return None
    degrees = []
    for operand in term.operands:
        if (degree := degree_bound(operand)) is None:
            return None
        degrees.append(degree)
    if term.kind == terms.POWER:
        return degrees[0] * abs(integer_power(term)[1])
    return sum(degrees) if term.kind == terms.PRODUCT or divides(term) else max(degrees)


def is_rational(term: Term, degree: int) -> bool:
    """Return whether the term is evidently a rational function of at most this degree."""
    bound = degree_bound(term)
    return bound is not None and bound <= degree


def divides(term: Term) -> bool:
    """Return whether the term may have a pole, other than in the argument of a function."""
    if not (term.variables and is_arithmetic(term)):
        return bool(term.variables) and (term.value, len(term.operands)) in _WITH_POLES
    return integer_power(term)[1] < 0 or any(map(divides, term.operands))


def fraction_of(term: Term) -> RationalFunction:
    """Return the polynomials of a term that is known to be a rational function."""
    fraction = rational_function(term)
    if fraction is None:
        raise ValueError("the term is not a rational function")
    return fraction


def lowest_terms(term: Term) -> tuple[Term, Term]:
    """Return the numerator and the denominator of a rational function."""
    [variable] = term.variables
    above, below = fraction_of(term)
    return polynomial_term(above, variable), polynomial_term(below, variable)


def bracketed(term: Term) -> Term:
    """
    Return the same function in a form that products and sums will not take apart.

    ``sin(x)/x`` is analytic at 0 and its factors are not. Kept whole, it is proved analytic once,
    and so is each of its derivatives.
    """
    if not (is_arithmetic(term) and divides(term)):
        return term
    if is_rational(term, REDUCIBLE_DEGREE):
        return terms.divide(*lowest_terms(term))
    return terms.call(BRACKETS, term)


def with_balls_apart(term: Term) -> Term:
    """Return the same function, with brackets round each argument that varies and has a ball."""
    if not (term.has_ball and term.variables):
        return term
    operands = list(map(with_balls_apart, term.operands))
    if term.kind == terms.CALL and not is_bracket(term):
        operands = [terms.call(BRACKETS, a) if a.has_ball and a.variables else a for a in operands]
    return Term(term.kind, term.value, tuple(operands))


def rebuilt(term: Term, operands: Iterable[Term]) -> Term:
    """Return the same operation as ``term`` on other operands."""
    if term.kind == terms.SUM:
        return terms.add(*operands)
    if term.kind == terms.PRODUCT:
        return terms.mul(*operands)
    if term.kind == terms.POWER:
        return terms.power(*operands)
    if term.kind == terms.GROUP:
        return terms.group(operands)
    arguments = [a.operands[0] if is_bracket(a) else a for a in operands]
    return bracketed(*arguments) if is_bracket(term) else terms.call(term.value, *arguments)


def substituted(term: Term, values: Mapping[Term, Term]) -> Term:
    """Replace, all at once, some variables or parts that hold one."""
    known = dict(values)

    def visit(part: Term) -> Term:
        if not (part.variables and (part.operands or part in known)):
            return part
        if part not in known:
            known[part] = rebuilt(part, map(visit, part.operands))
        return known[part]

    return visit(term)


def at(term: Term, value: Term) -> Term:
    """Replace the only variable of a term."""
    return substituted(term, {terms.variable(name): value for name in term.variables})


def value_at(term: Term, point: Term) -> Number:
    """
    Return the value at a point; it is an ``InputError`` if it is undefined as written.

    Terms fold ``0 * c`` and ``c / c`` without asking whether ``c`` is defined or zero, which would
    give ``x / sin(x)`` the value 0 at 0. So each call and power is first evaluated on its own.
    """
    for part in dict.fromkeys(term.walk()):
        if part.variables and part.kind in (terms.CALL, terms.POWER) and part is not term:
            as_number(at(part, point))
    return as_number(at(term, point))


def values_somewhere(parts: Sequence[Term], segment: Segment) -> tuple[Scalar, tuple[Number, ...]]:
    """Return a simple point of the segment at which some terms are defined, and their values."""
    points = [ZERO if ZERO in segment else segment.middle, *map(segment.from_unit, SAMPLES)]
    for point in points:
        try:
            return point, tuple(value_at(p, terms.scalar(point)) for p in parts)
        except InputError as error:
            failure = error
    raise failure


def formula(text: str, **values: Term) -> Term:
    """Return the term of a formula of this package, with values for some of its names."""
    return substituted(_parsed(text), {terms.variable(k): v for k, v in values.items()})


_parsed = lru_cache(maxsize=None)(partial(parse, internal=True))

#: Orders terms in the same way in every run.
rank = lru_cache(maxsize=4096)(repr)


def sorted_product(*parts: Term) -> Term:
    """Return a product whose factors are in a fixed order, so that sums collect equal ones."""
    return terms.mul(*sorted(factors(terms.mul(*parts)), key=_factor_rank))


def _factor_rank(term: Term) -> str:
    return "" if term.kind == terms.SCALAR else rank(term)
