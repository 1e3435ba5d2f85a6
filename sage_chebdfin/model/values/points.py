"""Points and balls that a user names on a model, as ranges of positions."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sage.all import QQ, SR, I, QQbar
from sage.rings.infinity import MinusInfinity, PlusInfinity
from sage.structure.element import Expression

from ...errors import InputError
from ...problem.interval import read_segment
from ...series.balls import to_sage
from ...series.scalars import (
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
from ...series.segment import Segment
from ...terms import terms
from ...terms.printing import quoted
from ...terms.reading.numbers import read_number
from ...terms.values.algebraic import exact_value, is_small_algebraic
from ...terms.values.constants import Constant, as_number, enclose, is_real
from ..claim import Claim, Ray, Span, finite, is_infinite
from ..text import segment_text

#: Further bits that are spent to tell a constant from an end of the segment.
_PATIENCE = (0, 256, 4096)

#: Arb rounds a radius up by less than this fraction.
_RADIUS_ROUNDING = power_of_two(-26)


def precision_of(value: Any) -> int:
    """Return the precision of a ball, an interval or a float, and at least 53."""
    field = value.parent() if hasattr(value, "parent") else None
    has_precision = hasattr(field, "precision") and not isinstance(value, Expression)
    return max(int(field.precision()), 53) if field is not None and has_precision else 53


def infinity_of(value: Any) -> float | None:
    """Return a signed infinity of any type as a float, and ``None`` for anything else."""
    if isinstance(value, Expression):
        value = value.pyobject() if value.is_infinity() else None
    if isinstance(value, (PlusInfinity, MinusInfinity)) or is_infinite(value):
        return float(value)
    return None


def _read_point(claim: Claim, value: Any, what: str) -> Any:
    """Return a number, or an infinite end of the claim."""
    end = infinity_of(value)
    if end is not None and end not in (claim.breaks[0], claim.breaks[-1]):
        raise _refusal(value, claim, what, "is outside")
    return end or read_number(value, what)


def _reach(number: Any) -> Bound:
    centre, radius = enclose(number, 0)
    return 2 * (abs_up(centre) + radius) + 2


def positions(claim: Claim, value: Any, bits: int, what: str) -> Span:
    """
    Return positions around a point, or around every point of a ball; ``what`` names it in errors.

    An exact point is found to ``bits`` bits of its piece, however short, and is told from a jump.
    """
    number = _read_point(claim, value, what)
    if is_infinite(number):
        return number, number
    segment = finite(claim.segment, _reach(number) if isinstance(claim.segment, Ray) else ZERO)
    used, patience = 0, list(_PATIENCE[1:])
    needed = bits + 2 * claim.parts[0].approximation.degree.bit_length()
    while needed > used:
        with _on(claim, value, what):
            span = _locate(value, number, segment, used := needed)
        low, high = (claim.position(segment.from_unit(t)) for t in span)
        if low == high or number.term.has_ball:
            break
        for k in claim.parts_on(low, high):
            own, a, _ = claim.parts[k]
            shrink = log2_down(abs_up(segment.half) / abs_up(finite(own).half))
            needed = max(needed, bits + 2 * a.degree.bit_length() + shrink)
        edges = (x for ends, _ in claim.jumps_on(low, high) for x in ends)
        if needed == used and patience and any(low <= x <= high for x in edges):
            needed += patience.pop(0)
    return low, high


class _Outside(Exception):
    """A point is not proved to be on a segment. The argument says how it is placed."""


@contextmanager
def _on(claim: Claim, value: Any, what: str) -> Iterator[None]:
    try:
        yield
    except _Outside as error:
        raise _refusal(value, claim, what, str(error)) from None


def _locate(value: Any, number: Any, segment: Segment, bits: int) -> Span:
    """Return parameters around a point, about ``2^-bits`` apart, or around a ball."""
    if not isinstance(number, Constant):
        if number not in segment:
            raise _Outside("is outside")
        t = segment.to_unit(number)
        return t, t
    if number.term.has_ball:
        return _ball_range(value, number, segment, bits)
    parameter = _parameter(value, number, segment)
    if not is_real(parameter):
        raise _Outside("cannot be proved to lie on")
    for extra in _PATIENCE:
        centre, radius = enclose(parameter, bits + extra)
        if abs(centre) + radius <= 1:
            return centre - radius, centre + radius
        if abs(centre) - radius > 1:
            raise _Outside("is outside")
    raise _Outside("cannot be told from an end of")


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


def _ball_range(value: Any, number: Constant, segment: Segment, bits: int) -> tuple[Bound, Bound]:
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
        raise _Outside("is outside")
    sticks_out = low < -1 - allowance(segment.start) or high > 1 + allowance(segment.end)
    if sticks_out or max(above, -below) > thickness:
        raise _Outside("has points outside")
    return max(low, -ONE), min(high, ONE)


def _fits(x: Bound, precision: int) -> bool:
    """Return whether a rational is a floating-point number of this precision."""
    num, den = abs(x.numerator), x.denominator
    return not num or (den & (den - 1) == 0 and (num >> num.bit_scan1()).bit_length() <= precision)


def _refusal(value: Any, claim: Claim, what: str, relation: str) -> InputError:
    return InputError(
        f"{what} {quoted(value)} {relation} the segment {segment_text(claim.segment)}, and the "
        "model says nothing of other points. Pass an exact point of the segment, or approximate "
        "the function on a larger interval"
    )


def subsegment(claim: Claim, start: Any, end: Any) -> Span:
    """Return the positions of the ends of a part of a claim; inexact ends move outward."""
    given = start, end
    a, b = numbers = [_read_point(claim, x, "the end") for x in given]
    if a == math.inf or b == -math.inf:
        raise InputError("the interval is reversed, and so empty. Swap its ends")
    segment = claim.segment
    if isinstance(segment, Ray):
        # Any finite point past the other end serves to read that one.
        far = max((_reach(z) for z in numbers if not is_infinite(z)), default=ONE)
        segment = finite(segment, far)
        numbers = [-far if a == -math.inf else a, far if b == math.inf else b]
    part = read_segment([z if isinstance(z, Constant) else to_sage(z) for z in numbers])
    bits = 64 - log2_down(abs_down(part.half) / abs_up(segment.half))
    ranges = []
    for value, number in zip(given, numbers):
        with _on(claim, value, "the end"):
            ranges.append(_locate(value, number, segment, bits))
    s, t = segment.to_unit(part.start), segment.to_unit(part.end)
    if isinstance(s, Gaussian) or isinstance(t, Gaussian):
        s, t = ranges[0][s.real >= t.real], ranges[1][s.real < t.real]
    s, t = (claim.position(segment.from_unit(max(min(u, ONE), -ONE))) for u in (s, t))
    return a if is_infinite(a) else s, b if is_infinite(b) else t
