"""Balls that hold the values, integrals and extrema of a model, and its jumps."""

from __future__ import annotations

from typing import Any

from sage.all import ComplexBallField, RealBallField

from ... import progress
from ...enclosure.calculus import primitive
from ...enclosure.enclosure import Enclosure
from ...enclosure.values import extrema
from ...enclosure.values.bisection import mean
from ...errors import InputError
from ...series.balls import to_complex_ball, to_real_ball
from ...series.scalars import ONE, ZERO, Bound, abs_up, bits_for, gaussian, ratio
from ...series.segment import Segment
from ...terms.terms import bit_size
from ..claim import Claim, Ray, Span, finite, is_infinite
from .points import positions, precision_of
from .ranges import EXACT_PRECISION, Box, enclosure_box, negligible, series_box, values_on


def _precision(claim: Claim, *points: Any) -> int:
    """
    Return the precision of the values of a model.

    It is the same at all points, since Sage computes with two balls at the lower precision.
    """
    least = 53 if claim.upper else max([EXACT_PRECISION, *map(precision_of, points)]) + 8
    return max(claim.bits + 18, least)


def _ball(box: Box, precision: int) -> Any:
    """Return a ball that holds a box, with more precision if that is much narrower than usual."""
    centre, sides, real = box
    if sides and centre:
        precision = max(precision, bits_for(abs_up(sides) / abs_up(centre)) + 8)
    x = to_real_ball(centre.real, precision, sides.real)
    if real:
        return x
    return ComplexBallField(precision)(x, to_real_ball(centre.imag, precision, sides.imag))


def value(claim: Claim, point: Any) -> Any:
    """Return a ball that holds the value at a point, or the values on a ball."""
    precision = _precision(claim, point)
    span = positions(claim, point, precision, "the point")
    return _ball(values_on(claim, *span, precision - 8), precision)


def integral(claim: Claim, start: Any, end: Any) -> Any:
    """Enclose an integral: add up those of the parts between the limits, and allow for jumps."""
    precision = _precision(claim, start, end)
    first, last = (positions(claim, x, precision + 16, "the limit") for x in (start, end))
    low, high = min(first[0], last[0]), max(first[1], last[1])
    if is_infinite(low) or is_infinite(high):
        raise infinite_integral()
    balls = []
    for k in claim.parts_on(low, high):
        progress.report("integrating", k / len(claim.parts))
        part, segment = claim.parts[k], claim.parts[k].segment
        if isinstance(segment, Ray):
            segment = finite(segment, max(abs(low), abs(high)))
            own = Claim([part._replace(segment=segment)], claim.variable)
            spans = [own.parameters(0, *limit) for limit in (first, last)]
        else:
            spans = [claim.parameters(k, *limit) for limit in (first, last)]
        extra = jump_error(claim, k, low, high)
        a = part.enclosure()._replace(real=claim.real) if extra else part.enclosure()
        balls.append(_part_integral(a, segment, spans, precision, extra))
    real = all(isinstance(ball.parent(), RealBallField) for ball in balls)
    bits = max(ball.parent().precision() for ball in balls) + (len(balls) - 1).bit_length()
    field = (RealBallField if real else ComplexBallField)(bits)
    return sum(map(field, balls), field.zero())


def infinite_integral() -> InputError:
    return InputError(
        "a uniform bound says nothing of an integral to infinity. Give finite limits, or pass the "
        "formula to enclose_integral()"
    )


def jump_error(claim: Claim, k: int, low: Any, high: Any) -> Bound:
    """
    Bound the integral of ``|y - p|`` over the jumps of a part that meet a span.

    There ``|y - p|`` is at most the distance from the jump's values to those of ``p``.
    """
    total = ZERO
    low, high = max(low, claim.breaks[k]), min(high, claim.breaks[k + 1])
    for (start, end), values in claim.jumps_on(low, high):
        if width := abs_up(claim.point(min(end, high)) - claim.point(max(start, low))):
            gap = claim.parts[k].approximation.polynomial - values.series
            total += width * (gap.sum_norm() + values.radius)
    return total


def _part_integral(
    a: Enclosure, segment: Segment, limits: list[Span], precision: int, extra: Bound
) -> Any:
    """Enclose the integral of the centre, plus the radius times the length of the path."""
    (first, last), tolerance = limits, negligible(a, precision - 8)
    length = max(last[1] - first[0], first[1] - last[0])
    if 0 < length < 1:
        tolerance, precision = tolerance * length, precision + bits_for(length)
    series, error = primitive(a.series, tolerance)
    (x, dx, _), (y, dy, _) = (series_box(series, span, tolerance, a.real) for span in limits)
    radius = (a.radius * length + 2 * error + abs_up(dx + dy)) * abs_up(segment.half) + extra
    ball = to_real_ball if a.real and segment.is_real() else to_complex_ball
    return ball((y - x) * segment.half, precision, radius)


def check_real(claim: Claim, method: str) -> None:
    if not claim.real:
        raise InputError(
            f"{method}() needs a real function, but this model is complex. Approximate its real "
            "or imaginary part instead"
        )


def supremum(claim: Claim, sign: int = 1) -> tuple[Bound, Bound]:
    """
    Enclose the supremum of ``sign`` times a real function.

    On a part it is within the radius of the centre's. But if the centre peaks inside a jump, the
    nearest point that counts may be as far as the jumps are long, and lower by the slope.
    """
    precision = _precision(claim) - 8
    boxes = [enclosure_box(jump.values) for jump in claim.jumps]
    lows, highs = ([sign * box.centre + s * box.sides for box in boxes] for s in (-1, 1))
    lower, upper = max(lows, default=None), max(highs, default=None)

    def top(k: int) -> Bound:
        series, radius, _ = claim.parts[k].enclosure()
        return sign * mean(series) + series.tail(0).sum_norm() + radius

    for crude, k in sorted(((top(k), k) for k in range(len(claim.parts))), reverse=True):
        if lower is not None and crude <= lower:
            break
        a, hidden = claim.parts[k].enclosure(), claim.hidden(k)
        low, high, _ = extrema.maximum(a.series.scaled(sign), 16 * negligible(a, precision))
        upper = high + a.radius if upper is None else max(upper, high + a.radius)
        if hidden < 2:
            low -= a.radius + (hidden and hidden * a.series.derivative().sum_norm())
            lower = low if lower is None else max(lower, low)
    return lower, upper


def extremum(claim: Claim, sign: int) -> Any:
    """Enclose the supremum (``sign`` 1) or the infimum (-1)."""
    check_real(claim, "maximum" if sign > 0 else "minimum")
    lower, upper = supremum(claim, sign)
    return interval_ball(claim, *sorted((sign * lower, sign * upper)))


def interval_ball(claim: Claim, lower: Bound, upper: Bound) -> Any:
    """Return a ball around an interval, at the precision of a model's values."""
    return _ball(Box((lower + upper) / 2, (upper - lower) / 2, True), _precision(claim))


def jump_balls(claim: Claim) -> list[Any]:
    """Return a ball around each jump, rounded far below the accuracy and the nearest lengths."""
    balls = []
    for start, end, _ in claim.jumps:
        centre, half = ratio(start + end, 2), ratio(end - start, 2)
        k = claim.parts_on(*[claim.position(centre)] * 2)[0]
        near = (finite(part.segment).half for part in claim.parts[max(k - 1, 0) : k + 2])
        finest = min(abs_up(z) for z in (claim.eps, claim.upper, half, ONE, *near) if z)
        bits = max(EXACT_PRECISION, bit_size(centre), bits_for(finest / (abs_up(centre) + 1)) + 32)
        sides = gaussian(abs(half.real), abs(half.imag))
        balls.append(_ball(Box(centre, sides, claim.segment.is_real()), bits))
    return balls
