"""Boxes that hold all the values of an enclosure, or of a claim, between two points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from ...enclosure.enclosure import Enclosure
from ...enclosure.values.extrema import values_between
from ...series.chebyshev import Series
from ...series.scalars import ONE, ZERO, Bound, Scalar, abs_up, gaussian, power_of_two
from ...series.substitution import constant
from ..claim import Claim, Span

#: The precision of the balls of an exact model, unless a ball of more is passed to it.
EXACT_PRECISION = 256


class Box(NamedTuple):
    """The points whose parts differ from those of ``centre`` by at most those of ``sides``."""

    centre: Scalar
    sides: Scalar
    real: bool

    def enclosure(self) -> Enclosure:
        return Enclosure(constant(self.centre), abs_up(self.sides), self.real)


def hull(boxes: Iterable[Box]) -> Box:
    """Return the least box that holds some others."""
    boxes = list(boxes)
    if len(boxes) == 1:
        return boxes[0]
    corners = [box.centre + side * box.sides for box in boxes for side in (-1, 1)]
    xs, ys = [z.real for z in corners], [z.imag for z in corners]
    low, high = gaussian(min(xs), min(ys)), gaussian(max(xs), max(ys))
    return Box((low + high) * (ONE / 2), (high - low) * (ONE / 2), all(b.real for b in boxes))


def negligible(a: Enclosure, precision: int = EXACT_PRECISION) -> Bound:
    """Return an error that does not matter to an enclosure; ``precision`` is for an exact one."""
    return a.radius / 1024 or (a.series.sum_norm() or ONE) * power_of_two(-precision)


def series_box(series: Series, span: Span, tolerance: Bound, real: bool) -> Box:
    """Return a box that holds the values of a series on a span of its parameter."""
    if real:
        low, high = values_between(series, *span, tolerance)
        return Box((low + high) / 2, (high - low) / 2, True)
    x, y = (series_box(p, span, tolerance, True) for p in (series.real_part(), series.imag_part()))
    return Box(gaussian(x.centre, y.centre), gaussian(x.sides, y.sides), False)


def enclosure_box(a: Enclosure, span: Span = (-ONE, ONE), precision: int = EXACT_PRECISION) -> Box:
    """Return a box that holds the values of an enclosure on a span of its parameter."""
    degree = a.series.degree()
    if degree < 1 or (not a.radius and span[0] == span[1] and degree <= EXACT_PRECISION):
        centre, sides = a.series.value(span[0]), ZERO
    else:
        centre, sides, _ = series_box(a.series, span, negligible(a, precision), a.real)
    return Box(centre, sides + gaussian(a.radius, ZERO if a.real else a.radius), a.real)


def values_on(claim: Claim, low: Any, high: Any, precision: int = EXACT_PRECISION) -> Box:
    """Return a box that holds the values between two positions, and the limits at jumps there."""
    precision = max(precision, claim.bits + 16)
    jumps = list(claim.jumps_on(low, high))
    boxes = [enclosure_box(values) for _, values in jumps]
    if not any(start <= low and high <= end for (start, end), _ in jumps):
        for k in claim.parts_on(low, high):
            span = claim.parameters(k, low, high)
            boxes.append(enclosure_box(claim.parts[k].enclosure(), span, precision))
    return hull(boxes)
