"""
Expression trees with exact leaves, shared by constants and symbolic input.

A term is immutable and hashable, and equality is structural. Build terms with the functions of
this module, which fold scalars and collect equal parts. Two equal balls may stand for different
numbers, so parts that hold a ball are never collected. Powers take their principal value.
The fields of each kind of term are in :mod:`.kinds`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from gmpy2 import iroot, mpq

from .. import limits
from ..errors import InputError, LimitError
from ..series.scalars import ONE, ZERO, Gaussian, Scalar, gaussian, rational
from .kinds import ALGEBRAIC, BALL, CALL, GROUP, NAMED, POWER, PRODUCT, SCALAR, SUM, VARIABLE
from .printing import text

_MAX_NODES = 200_000
_MAX_DEPTH = 200
_NO_VARIABLES: frozenset[str] = frozenset()


class Term:
    """A node of an expression tree, with the ``variables`` below it and whether it has a ball."""

    __slots__ = ("_depth", "_hash", "_nodes", "has_ball", "kind", "operands", "value", "variables")

    def __init__(self, kind: str, value: Any = None, operands: tuple[Term, ...] = ()) -> None:
        self.kind = kind
        self.value = value
        self.operands = operands
        self.variables: frozenset[str] = frozenset([value]) if kind == VARIABLE else _NO_VARIABLES
        self.has_ball: bool = kind == BALL
        self._hash: int | None = None
        self._nodes: int = 1
        self._depth: int = 0
        for operand in operands:
            self.variables |= operand.variables
            self.has_ball |= operand.has_ball
            self._nodes += operand._nodes
            if operand._depth >= self._depth:
                self._depth = operand._depth + 1
        if self._nodes > _MAX_NODES or self._depth > _MAX_DEPTH:
            raise LimitError(
                f"an expression has more than {_MAX_NODES} parts or {_MAX_DEPTH} levels of "
                "nesting. Simplify it"
            )

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Term)
            and self.kind == other.kind
            and self.value == other.value
            and self.operands == other.operands
        )

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash((self.kind, self.value, self.operands))
        return self._hash

    def __repr__(self) -> str:
        return text(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return term_from_state, (term_state(self),)

    def is_zero(self) -> bool:
        """Return whether this is the scalar zero."""
        return self.kind == SCALAR and not self.value

    def is_integer(self) -> bool:
        """Return whether this is a real integer scalar."""
        return self.kind == SCALAR and not self.value.imag and self.value.denominator == 1

    def walk(self) -> Iterator[Term]:
        """Iterate over this term and all those below it, from left to right."""
        pending = [self]
        while pending:
            term = pending.pop()
            yield term
            pending.extend(reversed(term.operands))


def bit_size(z: Scalar) -> int:
    """Return the length in bits of the longest integer in a rational scalar."""
    if type(z) is Gaussian:
        return max(bit_size(z.real), bit_size(z.imag))
    return max(z.numerator.bit_length(), z.denominator.bit_length())


def check_size(bits: Any) -> None:
    """Refuse a number whose exact value would take this many bits, if past the limit."""
    limits.check("precision", bits, "Use a number that is less large, small or long")


def scalar(z: Scalar) -> Term:
    """Return the term of a scalar or a Python integer."""
    return Term(SCALAR, z if type(z) is type(ONE) else rational(z))


def variable(name: str) -> Term:
    """Return the variable of this name."""
    return Term(VARIABLE, name)


def group(terms: Iterable[Term]) -> Term:
    """Return a list of parameters of a hypergeometric function."""
    return Term(GROUP, None, tuple(terms))


ZERO_TERM, ONE_TERM, MINUS_ONE, HALF = scalar(0), scalar(1), scalar(-1), scalar(mpq(1, 2))
IMAGINARY_UNIT = scalar(Gaussian(0, 1))
PI = Term(NAMED, "pi")
E = Term(CALL, "exp", (ONE_TERM,))


def split_scalar(term: Term) -> tuple[Scalar, Term]:
    """Return the scalar factor of a term, and what it multiplies."""
    if term.kind == SCALAR:
        return term.value, ONE_TERM
    if term.kind == PRODUCT and term.operands[0].kind == SCALAR:
        return term.operands[0].value, _joined(PRODUCT, term.operands[1:], ONE_TERM)
    return ONE, term


def add(*terms: Term) -> Term:
    """Return the sum of the terms."""
    total, parts = ZERO, []
    for term in _flattened(SUM, terms):
        if term.kind == SCALAR:
            total = total + term.value
        else:
            parts.append(term)
    if len(parts) > 1:
        weighted = _collected(map(split_scalar, parts))
        if len(weighted) < len(parts):
            return add(*(mul(scalar(weight), rest) for weight, rest in weighted), scalar(total))
    return _joined(SUM, [*parts, scalar(total)] if total else parts, ZERO_TERM)


def mul(*terms: Term) -> Term:
    """Return the product of the terms."""
    factor, parts = None, []
    for term in _flattened(PRODUCT, terms):
        if term.kind != SCALAR:
            parts.append(term)
        elif factor is None:
            factor = term.value
        else:
            factor = factor * term.value
            check_size(bit_size(factor))
    factor = ONE if factor is None else factor
    if not factor:
        return ZERO_TERM
    if len(parts) > 1:
        # b^p b^q = b^(p + q), as all three use the same logarithm of b.
        powers = _collected(map(_split_exponent, parts))
        if len(powers) < len(parts):
            return mul(scalar(factor), *(power(base, scalar(p)) for p, base in powers))
    return _joined(PRODUCT, parts if factor == 1 else [scalar(factor), *parts], ONE_TERM)


def power(base: Term, exponent: Term) -> Term:
    """Return the principal value of ``base^exponent``."""
    if exponent.is_zero() or base == ONE_TERM:
        return ONE_TERM
    if exponent == ONE_TERM:
        return base
    if base == E:
        return call("exp", exponent)
    if base.kind == exponent.kind == SCALAR and not exponent.value.imag:
        folded = _scalar_power(base.value, exponent.value)
        if folded is not None:
            return scalar(folded)
    elif exponent.is_integer():
        if base.kind == PRODUCT:
            return mul(*(power(factor, exponent) for factor in base.operands))
        if base.kind == POWER:
            return power(base.operands[0], mul(base.operands[1], exponent))
    return Term(POWER, None, (base, exponent))


def negate(term: Term) -> Term:
    """Return ``-term``."""
    return mul(MINUS_ONE, term)


def subtract(a: Term, b: Term) -> Term:
    """Return ``a - b``."""
    return add(a, *map(negate, _flattened(SUM, [b])))


def divide(a: Term, b: Term) -> Term:
    """Return ``a / b``."""
    return mul(a, power(b, MINUS_ONE))


def call(name: str, *arguments: Term) -> Term:
    """Return the value of a function of ``functions.FUNCTIONS``."""
    if name == "log" and arguments[0] == E:
        return ONE_TERM
    return Term(CALL, name, arguments)


def _flattened(kind: str, terms: Iterable[Term]) -> list[Term]:
    return [part for term in terms for part in (term.operands if term.kind == kind else (term,))]


def _joined(kind: str, parts: Any, neutral: Term) -> Term:
    if len(parts) > 1:
        return Term(kind, None, tuple(parts))
    return parts[0] if parts else neutral


def _split_exponent(term: Term) -> tuple[Scalar, Term]:
    if term.kind == POWER and term.operands[1].kind == SCALAR:
        return term.operands[1].value, term.operands[0]
    return ONE, term


def _collected(pairs: Iterable[tuple[Scalar, Term]]) -> list[tuple[Scalar, Term]]:
    """Add up the scalars that go with equal terms, except for terms that hold a ball."""
    totals: dict[Any, tuple[Scalar, Term]] = {}
    for position, (amount, term) in enumerate(pairs):
        key = position if term.has_ball else term
        totals[key] = (totals[key][0] + amount if key in totals else amount, term)
    return list(totals.values())


def _scalar_power(base: Scalar, exponent: Any) -> Scalar | None:
    """Return ``base^exponent`` for a rational exponent, or ``None`` if no scalar is found."""
    if not base:
        if exponent < 0:
            raise InputError("division by zero")
        return ZERO
    times, index = exponent.numerator, exponent.denominator
    if index > 1:
        if base.imag or (base < 0 and index > 2) or index > bit_size(base) + 1:
            return None
        parts = (abs(base.numerator), base.denominator)
        (num, exact_num), (den, exact_den) = (iroot(part, int(index)) for part in parts)
        if not (exact_num and exact_den):
            return None
        base = mpq(num, den) if base > 0 else Gaussian(ZERO, mpq(num, den))
    if base in (1, -1, Gaussian(0, 1), Gaussian(0, -1)):
        times %= 4
    check_size(abs(times) * max(bit_size(base) - (not base.imag), 1))
    return base ** int(times)


def scalar_state(z: Scalar) -> tuple[int, ...]:
    """Return the numerators and denominators of the parts of a scalar, as Python integers."""
    parts = (z.real, z.imag) if z.imag else (z.real,)
    return tuple(int(n) for part in parts for n in (part.numerator, part.denominator))


def scalar_from_state(state: Any) -> Scalar:
    """Return the rational scalar of :func:`scalar_state`."""
    return gaussian(mpq(*state[:2]), mpq(*state[2:]) if state[2:] else ZERO)


def term_state(term: Term) -> tuple[Any, ...]:
    """Return the saved form ``(kind, value, operands...)``: nested tuples of int and str."""
    value = term.value
    if term.kind == SCALAR:
        value = scalar_state(value)
    elif term.kind in (BALL, ALGEBRAIC):
        value = (value[0], scalar_state(value[1]), scalar_state(value[2]))
    return (term.kind, () if value is None else value, *map(term_state, term.operands))


def term_from_state(state: Any) -> Term:
    """Return the term of :func:`term_state`."""
    kind, value, *operands = state
    if kind == SCALAR:
        value = scalar_from_state(value)
    elif kind in (BALL, ALGEBRAIC):
        value = (value[0], scalar_from_state(value[1]), scalar_from_state(value[2]))
    elif kind in (SUM, PRODUCT, POWER, GROUP):
        value = None
    elif kind not in (NAMED, VARIABLE, CALL):
        raise InputError(f"the saved data hold an expression of unknown kind {kind!r}")
    return Term(kind, value, tuple(map(term_from_state, operands)))


# Pickles hold this name.
term_from_state.__module__ = "sage_chebdfin.problem.terms"
