"""From a cover to a claim: each piece is cut to the accuracy, and split if its degree is capped."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from gmpy2 import fac, mpq

from ... import limits, progress
from ...enclosure.arithmetic import shortened
from ...enclosure.cover import Cover, Piece
from ...enclosure.enclosure import Enclosure
from ...enclosure.goal import DEFAULT_ACCURACY, Goal, truncation
from ...enclosure.restriction import substituted_near
from ...errors import LimitError, ProofError
from ...series.chebyshev import Series
from ...series.fourier import cosine_samples
from ...series.norms import mean_square_norm, to_floats
from ...series.scalars import ONE, ZERO, Bound, log2_down, power_of_two, round_down, round_up
from ...series.segment import Segment
from ...series.substitution import line
from ..claim import Claim, Part, Ray

#: A piece is halved until each half needs about this many parts, or fewer.
_BLOCK = 64

#: Against the limit on the degree, a part counts as this many terms more than it has.
_OVERHEAD = 16


def claim_of_cover(
    cover: Cover, variable: str, source: Any, eps: Bound | None, degree: int | None = None
) -> Claim:
    """Cut a cover so that its bound is at most ``eps``, and each degree at most ``degree``."""
    keep_exact = eps is None
    if eps is None:
        enclosures = [*(piece.enclosure for piece in cover.pieces), cover.before, cover.after]
        sizes = (
            max(mean_square_norm(a.series) * DEFAULT_ACCURACY, 2 * a.radius)
            for a in enclosures
            if a
        )
        eps = max(sizes) or DEFAULT_ACCURACY
    cuts = []
    for k, (_, a, _) in enumerate(cover.pieces):
        progress.report("cutting the pieces", k / len(cover.pieces))
        cuts.append(Goal(eps=None if keep_exact and not a.radius else eps).cut(a))
    cap = math.inf if degree is None else degree
    if degree is not None:
        long = (piece.enclosure for piece, cut in zip(cover.pieces, cuts) if cut.degree > cap)
        _check_count(sum(_count(a.series, degree, eps - a.radius) for a in long), degree)
    parts: list[Part] = []
    for piece, cut in zip(cover.pieces, cuts):
        fits = cut.degree <= cap
        parts += [Part(piece.segment, cut, piece.source)] if fits else _split(piece, int(cap), eps)
    if cover.before is not None:
        parts.insert(0, Part.of(Ray(-math.inf, parts[0].segment.start), cover.before))
    if cover.after is not None:
        parts.append(Part.of(Ray(parts[-1].segment.end, math.inf), cover.after))
    return Claim(parts, variable, list(cover.jumps), source, eps)


def _count(series: Series, degree: int, room: Bound) -> float:
    """
    Estimate the number of parts of this degree that keep the error within ``room``.

    On a half length ``h`` the error is about ``h^n |p^(n)| / (2^(n - 1) n!)``, for ``n`` one more
    than the degree. The estimate is the integral of ``1 / (2 h)``.
    """
    n = degree + 1
    for _ in range(n):
        series = series.derivative()
    if not series:
        return 1.0
    bits, level = max(a.bit_length() for a in series.nums), len(series.nums).bit_length() + 3
    values = np.abs(cosine_samples(to_floats(series.nums, bits), level)) ** (1 / n)
    mean = float(np.mean(values * np.sin(np.linspace(0, np.pi, len(values))))) * np.pi / 2
    scale = power_of_two(bits - degree) / (series.den * fac(n) * room)
    return 1 + mean * 2 ** min((log2_down(scale) + 0.5) / n, 1000)


def _check_count(count: float, degree: int) -> None:
    most = limits.current().degree // (degree + 1 + _OVERHEAD)
    if count > most:
        raise LimitError(
            f"this needs about {count:.2g} pieces of degree {degree}, and the limit on the degree "
            f"allows {most}. Use a higher degree or a larger eps, or raise the limit with "
            "limits={'degree': ...}"
        )
    limits.check("memory", count * 200 * (degree + 1 + _OVERHEAD), "Use a higher degree")


def _split(piece: Piece, degree: int, eps: Bound) -> Iterator[Part]:
    """Cover a piece from its start, each time with about the longest part that meets ``eps``."""
    segment, (series, radius, real), source = piece
    tolerance = round_down((eps - radius) / 2**12)
    blocks = [(segment, series, radius)]
    while blocks:
        segment, series, radius = blocks.pop()
        room = eps - radius - 4 * tolerance
        count = _count(series, degree, room)
        if count > _BLOCK:
            for start, end in ((ZERO, ONE), (-ONE, ZERO)):
                half, error = _between(series, start, end, tolerance)
                blocks.append((_subsegment(segment, start, end), half, radius + error))
            continue
        start, length = -ONE, mpq(2 / max(count - 1, 1))
        while start < 1:
            progress.report(
                "splitting a piece", float(piece.segment.to_unit(segment.start).real + 1) / 2
            )
            end, short, error, length = _longest(series, start, length, degree, room, tolerance)
            a = Enclosure(short, round_up(radius + error), real)
            cut = truncation(a, min(degree, max(short.degree(), 0)))
            if cut.upper > eps:
                raise ProofError("the accuracy asked is finer than that of the series being cut")
            yield Part(_subsegment(segment, start, end), cut, source)
            start = end


def _subsegment(segment: Segment, start: Bound, end: Bound) -> Segment:
    return Segment(segment.from_unit(start), segment.from_unit(end))


def _between(series: Series, start: Bound, end: Bound, tolerance: Bound) -> tuple[Series, Bound]:
    """Return a part of a series, stretched to [-1, 1], and its error."""
    part, error = substituted_near(series, line((start + end) / 2, (end - start) / 2), tolerance)
    part, change = shortened(part, tolerance)
    return part, error + change


def _longest(
    series: Series, start: Bound, length: Bound, degree: int, room: Bound, tolerance: Bound
) -> tuple[Bound, Series, Bound, Bound]:
    """
    Find about the longest part from ``start`` whose terms past ``degree`` fit in ``room``.

    Return its end, its series, the error of that, and a guess at the length of the next.
    """
    best, too_long = None, None
    while True:
        unit = power_of_two(log2_down(length) - 7)
        end = min(start + length // unit * unit, ONE)
        length = end - start
        part, error = _between(series, start, end, tolerance)
        excess = (part.tail(degree).sum_norm() + tolerance) / room
        factor = min(max(float(min(excess, 2**900)) ** (-1 / (degree + 1)) * 0.99, 1 / 16), 4)
        if excess > 1:
            too_long, length = length, length * mpq(factor)
            if best is not None and length <= (best[0] - start) * mpq(33, 32):
                return best
            continue
        # The excess says nothing once the terms past the degree are lost in the tolerance.
        factor = max(factor, min((degree + 1) / (part.degree() + 2), 4))
        best = end, part, error, length * mpq(factor)
        if end == 1 or factor < 1.04 or (too_long is not None and too_long < length * mpq(9, 8)):
            return best
        length = best[3] if too_long is None else min(best[3], (length + too_long) / 2)
