"""One polynomial for a function that is not smooth. Only its bound is proved."""

from __future__ import annotations

from functools import partial

import numpy as np
from gmpy2 import mpq, mpz

from ... import limits
from ...enclosure.cover import Cover, PiecewiseSource
from ...enclosure.distance import difference, distance, segment_of
from ...enclosure.goal import Approximation
from ...series.chebyshev import Series
from ...series.norms import to_floats
from ...series.scalars import Bound, gaussian, log2_up, power_of_two
from ..claim import Claim, Part

#: The bits of a function that one pass in floats is trusted to find.
_PASS_BITS = 30


def fitted(source: PiecewiseSource, degree: int) -> Claim:
    """Return about the truncated Chebyshev series, with a bound that holds in the jumps too."""
    limits.check("memory", 100 * _sample_count(degree), "Ask for a lower degree")
    cover, series, lower, upper = distance(source, partial(_projection, degree=degree))
    enclosures = [*(piece.enclosure for piece in cover.pieces), *(j.values for j in cover.jumps)]
    real = all(a.real for a in enclosures)
    part = Part(
        segment_of(cover), Approximation(series, degree, Series([]), upper, lower, upper, real)
    )
    return Claim([part], source.variable, (), source, broken=bool(cover.jumps))


def _sample_count(degree: int) -> int:
    return max(1 << 16, 16 << degree.bit_length())


def _size(cover: Cover) -> Bound:
    return max(piece.enclosure.series.sum_norm() for piece in cover.pieces)


def _projection(cover: Cover, tolerance: Bound, degree: int) -> Series:
    """Project in floats, and again what is left over, for as long as that is mostly rounding."""
    total, rest = Series([]), cover
    while (size := _size(rest)) > 64 * tolerance:
        total += _in_floats(rest, degree, log2_up(size))
        rest = difference(cover, total, tolerance)
        if _size(rest) > size * power_of_two(-_PASS_BITS):
            break
    return total


def _in_floats(cover: Cover, degree: int, scale: int) -> Series:
    """Return the first Chebyshev coefficients of a function below ``2^scale``, by quadrature."""
    whole, count = segment_of(cover), _sample_count(degree)
    ts = -np.cos((np.arange(count) + 0.5) * np.pi / count)
    breaks = [-1.0, *(float(whole.to_unit(piece.segment.end).real) for piece in cover.pieces)]
    edges, values = np.searchsorted(ts, breaks), np.zeros(count, complex)
    for k in np.flatnonzero(np.diff(edges)):
        series, (a, b) = cover.pieces[k].enclosure.series, breaks[k : k + 2]
        if series:
            bits = max(c.bit_length() for c in series.nums)
            floats = to_floats(series.nums, bits) * float(mpq(2) ** (bits - scale) / series.den)
            t = (ts[edges[k] : edges[k + 1]] - a) / (b - a) * 2 - 1
            values[edges[k] : edges[k + 1]] = np.polynomial.chebyshev.chebval(t, floats)
    sums = np.fft.fft(np.concatenate((values[::-1], values)))[: degree + 1]
    sums *= np.exp(-0.5j * np.pi / count * np.arange(degree + 1)) * 2.0**48 / count
    sums[0] /= 2
    real = all(piece.enclosure.series.is_real() for piece in cover.pieces)
    nums = [gaussian(mpz(round(c.real)), mpz(0 if real else round(c.imag))) for c in sums.tolist()]
    return Series.from_fixed_point(nums, 48 - scale)
