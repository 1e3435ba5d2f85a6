"""Where the points of the side conditions lie, with respect to the segment."""

from __future__ import annotations

from collections.abc import Iterable

from ..series.scalars import ONE, Scalar
from ..series.segment import Segment
from ..terms import terms
from ..terms.values.constants import Constant, Number, as_number, is_real
from .sides import in_parameter


def is_on_line(point: Number, segment: Segment) -> bool:
    """Return whether the parameter of a point is proved to be real."""
    if not isinstance(point, Constant):
        return not segment.to_unit(point).imag
    offset = terms.subtract(point.term, terms.scalar(segment.middle))
    return is_real(as_number(terms.divide(offset, terms.scalar(segment.half))))


def parameter_range(point: Number, segment: Segment) -> tuple[Scalar, Scalar]:
    """Return rationals around the parameter of a point on the line, in [-1, 1] if provably so."""
    for bits in (32, 128, 1024):
        centre, radius = in_parameter(point, segment, bits)
        if abs(centre.real) + radius <= 1 or abs(centre.real) - radius > 1:
            break
    return centre.real - radius, centre.real + radius


def hull(segment: Segment, points: Iterable[Number]) -> Segment:
    """Return a segment that holds this one and points on its line; the same one if it does."""
    ends = [-ONE, ONE, *(t for point in points for t in parameter_range(point, segment))]
    return Segment(segment.from_unit(min(ends)), segment.from_unit(max(ends)))
