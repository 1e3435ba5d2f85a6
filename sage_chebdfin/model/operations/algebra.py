"""
Sums, products, quotients and powers.

The inequalities are those of the operations on enclosures. This module reads the operands, and
keeps what is known of the error where it can.
"""

from __future__ import annotations

import operator
from functools import partial
from typing import Any

from gmpy2 import mpq

from ...enclosure import arithmetic
from ...enclosure.enclosure import Enclosure
from ...enclosure.functions import algebraic
from ...enclosure.goal import Approximation
from ...enclosure.values.domains import distance_from_cut, least_modulus
from ...errors import InputError, ProofError
from ...problem.candidates import Reader, read_polynomial, variable_of
from ...series.chebyshev import Series
from ...series.scalars import (
    ONE,
    ZERO,
    Bound,
    Scalar,
    abs_down,
    abs_up,
    bits_for,
    power_of_two,
    ratio,
    round_down,
    round_up,
)
from ...series.segment import Segment
from ...terms.printing import quoted
from ...terms.reading.numbers import read_number
from ..claim import Claim, Part, Ray, finite
from ..text import segment_text
from .lifting import aligned, derived, explained, finely, mapped, paired_jumps, without_source

#: Bits by which an inexact operand is read more finely than the model that it meets.
_GUARD = 32

#: A constant that is zero after this many further bits is left with an absolute error.
_PATIENCE = 1 << 14

_OPERATIONS = {
    operator.add: arithmetic.add,
    operator.sub: arithmetic.subtract,
    operator.mul: arithmetic.multiply,
    operator.truediv: algebraic.quotient,
}

_DIVISOR = "the divisor", "Restrict the models to an interval without a zero"


def operand(value: Any, beside: Claim) -> Claim:
    """Enclose a number or a polynomial on the parts of a claim, with errors negligible there."""
    name, variable = variable_of(value), beside.variable
    if name not in (None, variable):
        raise InputError(
            f"the model is a function of {variable}, not of {name}. Write {quoted(value)} in the "
            f"variable {variable}, or give {name} a value"
        )
    if name and isinstance(beside.segment, Ray):
        raise InputError(
            f"a polynomial such as {quoted(value)} is unbounded on {segment_text(beside.segment)}. "
            "Restrict the model to a finite interval, or pass the whole formula to approximate()"
        )
    numbers: dict[int, Any] = {}

    def read(entry: Any) -> Any:
        # Each number is read once, so that a float warns once.
        if id(entry) not in numbers:
            numbers[id(entry)] = entry, read_number(entry, "an operand")
        return numbers[id(entry)][1]

    finest = min(algebraic.DEFAULT_ACCURACY, power_of_two(-beside.bits))
    parts = (
        Part.of(p.segment, _enclosed(value, finite(p.segment), read, p.enclosure(), finest))
        for p in beside.parts
    )
    return Claim(list(parts), variable)


def in_one_part(value: Any, beside: Claim) -> Claim:
    """Enclose a polynomial as finely as :func:`operand` does, but without the breakpoints."""
    if not beside.is_polynomial():
        whole = Part.of(beside.segment, arithmetic.scalar(ONE))
        beside = Claim([whole], beside.variable, eps=power_of_two(-beside.bits))
    return operand(value, beside)


def _enclosed(
    value: Any, segment: Segment, read: Reader, beside: Enclosure, default: Bound
) -> Enclosure:
    relative = beside.radius / (beside.series.sum_norm() + beside.radius or ONE)
    relative = (relative or default) * power_of_two(-_GUARD)
    bits, extra = bits_for(min(relative, beside.radius * power_of_two(-_GUARD) or ONE)), 0
    while True:
        result = read_polynomial(value, segment, bits + extra, read)
        has_ball = result.radius > power_of_two(-bits - extra)
        if has_ball or result.radius <= relative * result.series.sum_norm() or extra >= _PATIENCE:
            return result
        extra = 4 * extra or 64


def combined(operation: Any, a: Claim, b: Claim) -> Claim:
    """Return the sum, difference, product or quotient of two claims on one segment."""
    general, bits, parts = _OPERATIONS[operation], max(a.bits, b.bits), []
    for first, second in aligned(a, b):
        p, q = first.enclosure(), second.enclosure()
        if operation is operator.truediv and not (q.series or q.radius):
            where = "everywhere" if b.is_polynomial() else f"on {segment_text(second.segment)}"
            raise ProofError(f"the divisor is zero {where}")
        kept = _moved(operation, first.approximation, q, False)
        if kept := kept or _moved(operation, second.approximation, p, True):
            parts.append(Part(first.segment, kept))
            continue
        with explained(_DIVISOR, b, first.segment):
            result = finely(partial(general, p, q), not (p.radius or q.radius), bits)
        parts.append(Part.of(first.segment, result))
    return derived(parts, paired_jumps(a, b, operation, general, _DIVISOR), a, b)


def _moved(
    operation: Any, own: Approximation, other: Enclosure, reverse: bool
) -> Approximation | None:
    """Carry out an operation that only moves the polynomial and scales the picture of its error."""
    series = other.series
    if other.radius or not own.upper:
        return None
    if operation in (operator.add, operator.sub) and series.degree() <= own.degree:
        if operation is operator.add:
            return _affine(own, ONE, series)
        return _affine(own, -ONE, series) if reverse else _affine(own, ONE, -series)
    if operation is operator.mul and series.degree() == 0:
        return _affine(own, series.value(0), Series([]))
    if operation is operator.truediv and series.degree() == 0 and not reverse:
        return _affine(own, ratio(1, series.value(0)), Series([]))
    return None


def _affine(a: Approximation, factor: Scalar, shift: Series) -> Approximation:
    """Return ``factor * a + shift``, for an inexact ``a`` and a shift of no higher degree."""
    polynomial, tail = a.polynomial.scaled(factor) + shift, a.tail.scaled(factor)
    slack, upper = a.slack * abs_up(factor), a.upper * abs_up(factor)
    lower = a.lower * abs_down(factor)
    if factor != 1 or shift:
        bits = bits_for(upper) + len(polynomial.nums + tail.nums).bit_length() + 40
        if max(polynomial.den, tail.den).bit_length() > max(bits, 0) + 64:
            (polynomial, change), (tail, tail_change) = polynomial.rounded(bits), tail.rounded(bits)
            slack, lower, upper = slack + change + tail_change, lower - change, upper + change
        slack, lower, upper = round_up(slack), round_down(max(lower, ZERO)), round_up(upper)
    real = a.real and not factor.imag and shift.is_real()
    return Approximation(polynomial, a.degree, tail, slack, lower, upper, real)


def power(claim: Claim, exponent: Bound, subject: str = "") -> Claim:
    """Return the principal value of a rational power; ``subject`` names the base in errors."""
    if exponent == 1:
        return without_source(claim)
    name = "the argument of sqrt" if exponent == mpq(1, 2) else f"the base of the power {exponent}"

    def raised(a: Enclosure) -> Enclosure:
        return finely(partial(algebraic.rational_power, a, exponent), not a.radius, claim.bits)

    return mapped(claim, raised, (subject or name, _advice(claim, exponent.denominator == 1)))


def check_base(claim: Claim) -> None:
    """Refuse a function that cannot be raised to every power."""

    def checked(a: Enclosure) -> Enclosure:
        distance_from_cut(a, least_modulus(a)[0])
        return a

    mapped(claim, checked, ("the base of the power", _advice(claim, False)))


def _advice(claim: Claim, integer: bool) -> str:
    wanted = "is positive" if claim.real else "avoids zero and the negative real axis"
    return f"Restrict it to an interval where it {'has no zero' if integer else wanted}"
