"""From enclosures on the cells of a mesh to one polynomial, or to fewer pieces and jumps."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq, mpz

from ... import limits, progress
from ...enclosure.arithmetic import shortened
from ...enclosure.cover import Jump, Piece
from ...enclosure.enclosure import Enclosure
from ...enclosure.functions.interpolation import interpolants
from ...enclosure.restriction import halves, restricted
from ...series.chebyshev import Series
from ...series.scalars import ONE, ZERO, Bound, Gaussian, round_up
from ...series.segment import Segment
from ...series.substitution import constant, line

#: Pieces are merged up to this degree, at least.
SHORT = 100

#: Unless one polynomial is asked for, pieces are preferred to one of a higher degree.
LONGEST = 2000


def within(pieces: Sequence[Piece], window: Segment, accuracy: Bound) -> list[Piece]:
    """Return the parts of the pieces that lie in a window on their line, in its direction."""
    found = []
    for segment, a, _ in pieces:
        first, last = window.to_unit(segment.start), window.to_unit(segment.end)
        low, high = max(min(first, last), -ONE), min(max(first, last), ONE)
        if low < high:
            part = Segment(window.from_unit(low), window.from_unit(high))
            ends = segment.to_unit(part.start), segment.to_unit(part.end)
            found.append(Piece(part, a if part == segment else restricted(a, *ends, accuracy)))
    return sorted(found, key=lambda piece: window.to_unit(piece.segment.start))


def _breaks(pieces: Sequence[Piece]) -> list[Any]:
    whole = Segment(pieces[0].segment.start, pieces[-1].segment.end)
    return [*(whole.to_unit(piece.segment.start) for piece in pieces), ONE]


def likely_degree(pieces: Sequence[Piece], tolerance: Bound) -> float:
    """Guess the degree of one polynomial: it has as many points on each piece as that needs."""
    angles = [math.acos(t) for t in _breaks(pieces)]
    degrees = (shortened(piece.enclosure.series, tolerance)[0].degree() for piece in pieces)
    return max(2 * (d - 1) / max(a - b, 1e-30) for d, a, b in zip(degrees, angles, angles[1:]))


def merged(pieces: Sequence[Piece], tolerance: Bound) -> Enclosure:
    """
    Return an enclosure on the union of the pieces, about ``tolerance`` wider than theirs.

    Their polynomials must be much closer than that to a smooth function. The interpolant is only
    a guess: it is restricted to each piece, and compared with the polynomial there.
    """
    if len(pieces) == 1:
        return pieces[0].enclosure
    breaks, parts = _breaks(pieces), [piece.enclosure for piece in pieces]
    degree = max(int(likely_degree(pieces, tolerance) / 2), 1)
    limits.check("degree", degree, "Allow pieces")
    series = _interpolant(breaks, [a.series.real_part() for a in parts], degree, tolerance / 4)
    if not all(a.series.is_real() for a in parts):
        imag = _interpolant(breaks, [a.series.imag_part() for a in parts], degree, tolerance / 4)
        series += imag.scaled(Gaussian(0, 1))
    radius = _distance(series, breaks, parts, tolerance / 256)
    return Enclosure(series, round_up(radius), all(a.real for a in parts))


def _interpolant(
    breaks: Sequence[Any], parts: Sequence[Series], degree: int, tolerance: Bound
) -> Series:
    def value(t: Any) -> Any:
        k = min(max(bisect_right(breaks, t), 1), len(parts)) - 1
        twice = 4 * (t - breaks[k]) / (breaks[k + 1] - breaks[k]) - 2
        b1 = b2 = t - t
        for a in parts[k].nums[:0:-1]:
            b1, b2 = twice * b1 - b2 + a, b1
        return (twice * b1 / 2 - b2 + sum(parts[k].nums[:1])) / parts[k].den

    size = max(tolerance, *(p.sum_norm() for p in parts))
    # The second operand only makes the first grid fine enough to meet every feature.
    operands = [line(0, 1), Series([mpz(0)] * degree + [mpz(1)])]
    return next(interpolants(lambda t, _: value(t), operands, lambda _: tolerance, size))


def _distance(
    series: Series, breaks: Sequence[Any], parts: Sequence[Enclosure], step: Bound
) -> Bound:
    """Bound the distance to the function, by halving the list; each level adds at most ``step``."""
    if len(parts) == 1:
        return (series - parts[0].series).sum_norm() + parts[0].radius
    progress.report("joining the pieces")
    middle = (breaks[0] + breaks[-1]) / 2
    k = min(bisect_left(breaks, middle), len(parts) - 1)
    if k > 1 and middle - breaks[k - 1] < breaks[k] - middle:
        k -= 1
    if breaks[k] == middle and series:
        sides = halves(series, step)
    else:
        t, a = mpq(breaks[k] - middle) / (breaks[-1] - middle), Enclosure(series, ZERO, False)
        sides = [restricted(a, *ends, step)[:2] for ends in ((-ONE, t), (t, ONE))]
    (left, left_error), (right, right_error) = sides
    return max(
        left_error + _distance(left, breaks[: k + 1], parts[:k], step),
        right_error + _distance(right, breaks[k:], parts[k:], step),
    )


def joined(pieces: Sequence[Piece], tolerance: Bound, degree: int) -> list[Piece]:
    """Merge all the pieces if about this degree will do, and otherwise short runs of them."""
    if len(pieces) == 1 or likely_degree(pieces, tolerance) <= degree:
        segment = Segment(pieces[0].segment.start, pieces[-1].segment.end)
        return [Piece(segment, merged(pieces, tolerance))]
    k = len(pieces) // 2
    return joined(pieces[:k], tolerance, SHORT) + joined(pieces[k:], tolerance, SHORT)


def take_jumps(pieces: list[Piece], spans: Sequence[Any], window: Segment) -> list[Jump]:
    """
    Return the jumps of a function on a window, given sorted spans of points that hold them.

    A jump holds the values on its own pieces, and the limits from those beside it. Nothing is
    claimed of a piece inside a jump, so each is replaced by the limit on its side.
    """
    disjoint: list[tuple[Any, Any]] = []
    for start, end in (map(window.to_unit, span) for span in spans):
        if disjoint and start <= disjoint[-1][1]:
            start, end = disjoint[-1][0], max(disjoint.pop()[1], end)
        disjoint.append((start, end))
    starts = [window.to_unit(piece.segment.start) for piece in pieces]
    jumps = []
    for start, end in disjoint:
        if end < -1 or start > 1:
            continue
        first, last = bisect_left(starts, start), bisect_left(starts, end)
        beside = [(k, s) for k, s in ((first - 1, 1), (last, -1)) if 0 <= k < len(pieces)]
        sides = [_at_end(pieces[k].enclosure, s) for k, s in beside]
        centre = (sides[0].series + sides[-1].series).scaled(ONE / 2)
        held = [*sides, *(piece.enclosure for piece in pieces[first:last])]
        radius = max((a.series - centre).sum_norm() + a.radius for a in held)
        start, end = window.from_unit(max(start, -ONE)), window.from_unit(min(end, ONE))
        jumps.append(Jump(start, end, Enclosure(centre, round_up(radius), sides[0].real)))
        for k in range(first, last):
            pieces[k] = Piece(pieces[k].segment, sides[0 if 2 * k < first + last - 1 else -1])
    return jumps


def _at_end(a: Enclosure, end: int) -> Enclosure:
    return a._replace(series=constant(a.series.value(end)))
