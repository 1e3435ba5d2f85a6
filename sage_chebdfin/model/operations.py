"""
Operations whose results are models.

The inequalities are those of the operations on enclosures in ``series``. This module reads the
operands, keeps what is known of the error where it can, and words the errors for the user.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gmpy2 import mpq

from .. import limits, progress
from ..enclosure import arithmetic
from ..enclosure.calculus import antiderivative
from ..enclosure.enclosure import Enclosure
from ..enclosure.functions import algebraic
from ..enclosure.functions.composition import compose
from ..enclosure.goal import NEGLIGIBLE, Approximation, Goal, truncation
from ..enclosure.restriction import restricted
from ..enclosure.values.domains import DomainError
from ..errors import AccuracyError, InputError, ProofError
from ..problem.candidates import read_polynomial, variable_of
from ..series.chebyshev import Series
from ..series.norms import mean_square_norm
from ..series.scalars import (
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
from ..series.segment import Segment
from ..series.substitution import constant, line
from ..terms.printing import quoted
from ..terms.reading.numbers import read_number
from .text import place_text, segment_text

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


def from_enclosure(a: Enclosure) -> Approximation:
    """Return the claims of an enclosure: a bound on the error, and no picture of it."""
    degree = max(a.series.degree(), 0)
    return Approximation(a.series, degree, Series([]), a.radius, ZERO, a.radius, a.real)


def sharp_enclosure(approximation: Approximation) -> Enclosure:
    """Return the enclosure that includes the tail."""
    polynomial, _, tail, slack, _, _, real = approximation
    return Enclosure(polynomial + tail, slack, real)


@contextmanager
def explained(subject: str, model: Any, advice: str) -> Iterator[None]:
    """Show progress, and restate a ``DomainError`` about ``subject`` in the user's variable."""
    try:
        with progress.reporting():
            yield
    except DomainError as error:
        where = "near " + place_text(model._segment, model._variable, error.place)
        if error.event == "leave the real line":
            claim = "is complex, so it cannot be proved to stay on the segment"
        elif error.proved:
            claim = f"is proved to {error.event} {where}"
        else:
            claim = f"may {error.event} {where}, for all that its error bound shows"
            advice += ", or use a smaller eps"
        raise ProofError(f"{subject} {claim}. {advice}") from None


def read_operand(value: Any, segment: Segment, variable: str, beside: Enclosure) -> Enclosure:
    """Enclose a number or a polynomial, with an error that is negligible next to ``beside``."""
    name = variable_of(value)
    if name not in (None, variable):
        raise InputError(
            f"the model is a function of {variable}, not of {name}. Write {quoted(value)} in the "
            f"variable {variable}, or give {name} a value"
        )
    relative = beside.radius / (beside.series.sum_norm() + beside.radius or ONE)
    relative = (relative or algebraic.DEFAULT_ACCURACY) * power_of_two(-_GUARD)
    bits, extra = bits_for(min(relative, beside.radius * power_of_two(-_GUARD) or ONE)), 0
    numbers: dict[int, Any] = {}

    def read(entry: Any) -> Any:
        # Each number is read once, so that a float warns once.
        if id(entry) not in numbers:
            numbers[id(entry)] = entry, read_number(entry, "an operand")
        return numbers[id(entry)][1]

    while True:
        result = read_polynomial(value, segment, bits + extra, read)
        has_ball = result.radius > power_of_two(-bits - extra)
        if has_ball or result.radius <= relative * result.series.sum_norm() or extra >= _PATIENCE:
            return result
        extra = 4 * extra or 64


def combined(operation: Any, model: Any, other: Enclosure, reverse: bool = False) -> Approximation:
    """Return ``operation(model, other)``, or with the operands reversed."""
    own = model._approximation
    if own.upper and not other.radius:
        # These operations move the polynomial and scale the error, whose picture stays valid.
        series = other.series
        if operation in (operator.add, operator.sub) and series.degree() <= own.degree:
            if operation is operator.add:
                return _affine(own, ONE, series)
            return _affine(own, -ONE, series) if reverse else _affine(own, ONE, -series)
        if operation is operator.mul and series.degree() == 0:
            return _affine(own, series.value(0), Series([]))
        if operation is operator.truediv and series.degree() == 0 and not reverse:
            return _affine(own, ratio(1, series.value(0)), Series([]))
    operands = (other, model._enclosure()) if reverse else (model._enclosure(), other)
    if operation is operator.truediv and not (operands[1].series or operands[1].radius):
        raise ProofError("the divisor is zero everywhere")
    with explained("the divisor", model, "Restrict the models to an interval without a zero"):
        return from_enclosure(_OPERATIONS[operation](*operands))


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


def power(model: Any, number: Bound) -> Approximation:
    """Return the principal value of a rational power."""
    if number == 1:
        return model._approximation
    wanted = "has no zero" if number.denominator == 1 else "is positive"
    if not model._approximation.real and number.denominator != 1:
        wanted = "avoids zero and the negative real axis"
    subject = "the argument of sqrt" if number == mpq(1, 2) else f"the base of the power {number}"
    with explained(subject, model, f"Restrict it to an interval where it {wanted}"):
        return from_enclosure(algebraic.rational_power(model._enclosure(), number))


def composed(outer: Any, inner: Enclosure, domain: Any) -> Approximation:
    """Return ``outer(inner)``, where ``inner`` lives on the segment of ``domain``."""
    segment = outer._segment
    shifted = Enclosure(
        inner.series - constant(segment.middle), inner.radius, inner.real and segment.is_real()
    )
    u = arithmetic.scaled(shifted, ratio(1, segment.half))
    if not u.radius and u.series == line(0, 1):
        return outer._approximation
    advice = (
        f"Its values must lie in {segment_text(segment)}: approximate the outer function on a "
        "larger interval"
    )
    with explained("the inner function", domain, advice):
        return from_enclosure(compose(outer._enclosure(), u))


def integrated(model: Any) -> Approximation:
    """Return the antiderivative that vanishes at the start of the segment."""
    result = arithmetic.scaled(antiderivative(model._enclosure()), model._segment.half)
    return from_enclosure(result if result.radius else arithmetic.trimmed(result))


def restriction(approximation: Approximation, start: Bound, end: Bound) -> Approximation:
    """Return the part between two parameters. If the tail is known, the bound does not grow."""
    polynomial, _, _, slack, _, upper, real = approximation
    if 2 * slack >= upper:
        return from_enclosure(restricted(Enclosure(polynomial, upper, real), start, end))
    part = restricted(sharp_enclosure(approximation), start, end, upper * NEGLIGIBLE)
    return Goal(eps=upper).cut(part)


def truncated(approximation: Approximation, degree: int) -> Approximation:
    """Return the truncation at a lower degree."""
    return truncation(sharp_enclosure(approximation), degree)


def derivative(model: Any, order: int) -> tuple[Approximation, Any]:
    """Return a derivative of positive order, and its source."""
    own, half = model._approximation, model._segment.half
    series = sharp_enclosure(own).series
    if not own.slack:
        exact = arithmetic.exact(_differentiated(series, order, half).reduced())
        return from_enclosure(exact), None
    source = model._source
    if source is None:
        raise ProofError(
            "this model comes from arithmetic on models, and a uniform bound says nothing of "
            "derivatives. Differentiate the models that approximate() returned and combine the "
            "results, or pass the whole expression to approximate()"
        )
    limits.check("order", order, "Ask for a lower derivative")
    for _ in range(order):
        source = source.derivative()
    # The bound is the model's own, or less if the derivative is smaller than the function.
    size = mean_square_norm(_differentiated(series, order, half))
    shrink = size / mean_square_norm(series) if size else 1 / abs_up(half) ** order
    eps = round_down(own.upper * min(shrink, ONE))
    # Balls in the data may not allow that. Past Markov's factor, a retry would be pointless.
    most = own.upper * 1024 * max((own.degree + 2) ** 2 / abs_down(half), ONE) ** order
    factor = 2
    while True:
        try:
            enclosure = source.enclose(Goal(eps=eps))
            break
        except AccuracyError:
            if eps > most:
                raise
            eps, factor = eps * factor, 2 * factor
    if source.segment != model._segment:
        ends = map(source.segment.to_unit, (model._segment.start, model._segment.end))
        enclosure = restricted(enclosure, next(ends), next(ends), eps * NEGLIGIBLE)
        eps = max(eps, enclosure.radius * mpq(65, 64))
    return Goal(eps=eps).cut(enclosure), source


def _differentiated(series: Series, order: int, half: Scalar) -> Series:
    if order > series.degree():
        return Series([])
    for _ in range(order):
        series = series.derivative()
    return series.scaled(ratio(1, half) ** order)
