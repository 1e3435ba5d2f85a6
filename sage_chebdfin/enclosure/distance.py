"""The largest distance between a function in pieces and one polynomial."""

from __future__ import annotations

from typing import Callable, NamedTuple

from .. import progress
from ..errors import AccuracyError, InputError
from ..series.chebyshev import Series
from ..series.norms import mean_square_norm, sup_norm
from ..series.scalars import ONE, ZERO, Bound, Scalar, abs_up, power_of_two, round_down, round_up
from ..series.segment import Segment
from ..series.substitution import line
from .cover import Cover, Piece, PiecewiseSource
from .enclosure import Enclosure
from .goal import DEFAULT_ACCURACY, Goal
from .restriction import substituted_near


class Distance(NamedTuple):
    """``lower <= sup |y - polynomial| <= upper`` on the segment of ``cover``, jumps included."""

    cover: Cover
    polynomial: Series
    lower: Bound
    upper: Bound


def segment_of(cover: Cover) -> Segment:
    """Return the segment of a cover, which must be finite."""
    if cover.before is not None or cover.after is not None:
        raise InputError(
            "one polynomial cannot serve on an infinite interval. Give a finite one, or ask for "
            "pieces with split=True"
        )
    return Segment(cover.pieces[0].segment.start, cover.pieces[-1].segment.end)


def difference(cover: Cover, polynomial: Series, tolerance: Bound) -> Cover:
    """Return a cover of the function minus a polynomial in the parameter of the whole segment."""
    whole = segment_of(cover)

    def subtracted(a: Enclosure, start: Scalar, end: Scalar) -> Enclosure:
        progress.report("measuring the error", float(whole.to_unit(end).real + 1) / 2)
        s, t = whole.to_unit(start).real, whole.to_unit(end).real
        part, error = substituted_near(polynomial, line((s + t) / 2, (t - s) / 2), tolerance)
        return Enclosure(a.series - part, a.radius + error, a.real and polynomial.is_real())

    pieces = [Piece(s, subtracted(a, s.start, s.end)) for s, a, _ in cover.pieces]
    jumps = [j._replace(values=subtracted(j.values, j.start, j.end)) for j in cover.jumps]
    return Cover(pieces, jumps)


def cover_norm(cover: Cover) -> tuple[Bound, Bound]:
    """
    Enclose the supremum of the modulus of a function on a finite segment.

    A piece proves a lower bound only outside the jumps. If they take up less than all of it, each
    of its points is within their total length of one that counts.
    """
    hidden = sum((abs_up(jump.end - jump.start) for jump in cover.jumps), ZERO)
    lower = ZERO
    upper = max((j.values.series.sum_norm() + j.values.radius for j in cover.jumps), default=ZERO)
    for segment, (series, radius, _), _ in cover.pieces:
        low, high = sup_norm(series)
        upper = max(upper, high + radius)
        if (share := abs_up(hidden / segment.half)) < 2:
            lower = max(lower, low - radius - (share and share * series.derivative().sum_norm()))
    return round_down(lower), round_up(upper)


def distance(source: PiecewiseSource, candidate: Callable[[Cover, Bound], Series]) -> Distance:
    """
    Enclose the error of a polynomial, with a cover whose own radii are negligible beside it.

    ``candidate`` gives the polynomial, from a cover and an error that does not matter. An error
    that cannot be seen at the patience of a :class:`.Goal` is left with a lower bound of zero.
    """
    cover = source.cover(None)
    size = max(mean_square_norm(a.series) + a.radius for _, a, _ in cover.pieces) or ONE
    eps = size * DEFAULT_ACCURACY
    while True:
        polynomial = candidate(cover, eps / 16)
        lower, upper = cover_norm(difference(cover, polynomial, eps / 16))
        noise = max(eps, *(a.radius for _, a, _ in cover.pieces))
        if 1024 * noise <= upper or not upper or eps < size * power_of_two(-Goal().patience()):
            return Distance(cover, polynomial, lower, upper)
        eps = round_down(min(eps / 2, lower / 4096) if 2 * lower > upper else eps * eps / size)
        try:
            cover = source.cover(eps)
        except AccuracyError:
            return Distance(cover, polynomial, lower, upper)
