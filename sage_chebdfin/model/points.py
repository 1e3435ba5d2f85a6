"""Points and balls that a user names on a segment, as ranges of its parameter."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, SR, I, QQbar
from sage.structure.element import Expression

from ..errors import InputError
from ..problem.interval import read_segment
from ..series.scalars import (
    ONE,
    ZERO,
    Bound,
    Gaussian,
    Scalar,
    abs_down,
    abs_up,
    gaussian,
    log2_down,
    power_of_two,
)
from ..series.segment import Segment
from ..terms import terms
from ..terms.printing import quoted
from ..terms.reading.numbers import read_number
from ..terms.values.algebraic import exact_value, is_small_algebraic
from ..terms.values.constants import Constant, as_number, enclose, is_real
from .text import segment_text

#: Further bits that are spent to tell a constant from an end of the segment.
_PATIENCE = (0, 256, 4096)

#: Arb rounds a radius up by less than this fraction.
_RADIUS_ROUNDING = power_of_two(-26)


def precision_of(value: Any) -> int:
    """Return the precision of a ball, an interval or a float, and at least 53."""
    field = value.parent() if hasattr(value, "parent") else None
    has_precision = hasattr(field, "precision") and not isinstance(value, Expression)
    return max(int(field.precision()), 53) if field is not None and has_precision else 53


def locate(value: Any, segment: Segment, bits: int, what: str) -> tuple[Bound, Bound]:
    """
    Return a part of [-1, 1] that holds the parameter of a point, or of every point of a ball.

    For an exact point it is at most about ``2^-bits`` wide. A point outside the segment is an
    error; ``what`` names it.
    """
    number = read_number(value, what)
    if not isinstance(number, Constant):
        if number not in segment:
            raise _outside(value, segment, what, "is outside")
        t = segment.to_unit(number)
        return t, t
    if number.term.has_ball:
        return _ball_range(value, number, segment, bits, what)
    parameter = _parameter(value, number, segment)
    if not is_real(parameter):
        raise _outside(value, segment, what, "cannot be proved to lie on")
    for extra in _PATIENCE:
        centre, radius = enclose(parameter, bits + extra)
        if abs(centre) + radius <= 1:
            return centre - radius, centre + radius
        if abs(centre) - radius > 1:
            raise _outside(value, segment, what, "is outside")
    raise _outside(value, segment, what, "cannot be told from an end of")


def _parameter(value: Any, number: Constant, segment: Segment) -> Any:
    """Return the parameter of an exact constant, in a form that shows if it is real."""
    if isinstance(value, Expression) and not segment.is_real():
        middle, half = (SR(QQ(z.real)) + I * QQ(z.imag) for z in (segment.middle, segment.half))
        if value.is_exact():
            return read_number(((value - middle) / half).expand(), "the point", warn=False)
    offset = terms.subtract(number.term, terms.scalar(segment.start))
    term = terms.subtract(terms.divide(offset, terms.scalar(segment.half)), terms.scalar(ONE))
    if not segment.is_real() and is_small_algebraic(term):
        t = QQbar(exact_value(term))
        return read_number(t if t.imag() else t.real(), "the point")
    return as_number(term)


def _ball_range(
    value: Any, number: Constant, segment: Segment, bits: int, what: str
) -> tuple[Bound, Bound]:
    """
    Return the parameters of the points of a ball, which must lie on the segment.

    No ball can hold an end such as 1/3, or a point of an oblique segment, without holding points
    off the segment. So a ball may stick out by its own rounding error, and then stands for those of
    its points that are on the segment.
    """
    length = abs_down(segment.half)
    if number.term.kind == terms.BALL:
        _, centre, radii = number.term.value
    else:
        centre, radius = enclose(number, bits - log2_down(length))
        radii = gaussian(radius, ZERO if is_real(number) else radius)
    corners = [
        segment.to_unit(centre + gaussian(a * radii.real, b * radii.imag))
        for a in (-1, 1)
        for b in (-1, 1)
    ]
    low, high = min(t.real for t in corners), max(t.real for t in corners)
    below, above = min(t.imag for t in corners), max(t.imag for t in corners)
    precision = precision_of(value)
    rounding = abs_up(centre) * power_of_two(3 - precision) / length

    def allowance(end: Scalar) -> Bound:
        inexact = not segment.is_real() or not _fits(end.real, precision)
        return (high - low) * _RADIUS_ROUNDING + (rounding if inexact else 0)

    thickness = ZERO if segment.is_real() else rounding
    if low > 1 or high < -1 or below > 0 or above < 0:
        raise _outside(value, segment, what, "is outside")
    sticks_out = low < -1 - allowance(segment.start) or high > 1 + allowance(segment.end)
    if sticks_out or max(above, -below) > thickness:
        raise _outside(value, segment, what, "has points outside")
    return max(low, -ONE), min(high, ONE)


def _fits(x: Bound, precision: int) -> bool:
    """Return whether a rational is a floating-point number of this precision."""
    num, den = abs(x.numerator), x.denominator
    return not num or (den & (den - 1) == 0 and (num >> num.bit_scan1()).bit_length() <= precision)


def _outside(value: Any, segment: Segment, what: str, relation: str) -> InputError:
    return InputError(
        f"{what} {quoted(value)} {relation} the segment {segment_text(segment)}, and the model "
        "says nothing of other points. Pass an exact point of the segment, or approximate the "
        "function on a larger interval"
    )


def subsegment(start: Any, end: Any, segment: Segment) -> tuple[Bound, Bound]:
    """Return the parameters of the ends of a part of a segment; inexact ends move outward."""
    part = read_segment((start, end))
    bits = 64 - log2_down(abs_down(part.half) / abs_up(segment.half))
    ranges = [locate(x, segment, bits, "the end") for x in (start, end)]
    a, b = segment.to_unit(part.start), segment.to_unit(part.end)
    if isinstance(a, Gaussian) or isinstance(b, Gaussian):
        forward = a.real < b.real
        return ranges[0][not forward], ranges[1][forward]
    return max(min(a, ONE), -ONE), max(min(b, ONE), -ONE)
