"""
Interpolation at Chebyshev points in multiple precision. It gives candidates, and no proofs.

The points are ``cos((j + 1/2) pi / M)`` for ``j < M``, a power of two. The transforms halve the
problem by the identity ``2 cos(a) cos((2k + 1) a) = cos(2k a) + cos((2k + 2) a)``, in fixed point,
on arrays whose rows are separate problems.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, Callable

import gmpy2
import numpy as np
from gmpy2 import mpc, mpfr, mpz

from ... import limits, progress
from ...series.chebyshev import Series
from ...series.scalars import Bound, bits_for, gaussian, power_of_two
from ..arithmetic import shortened

ADVICE = "Ask for less accuracy, or keep further from the zeros of the function"

#: An interpolant of this many terms costs little.
_SHORT = 512

#: Tables of up to this many bits in all are kept between calls.
_CACHED_BITS = 1 << 18


@contextmanager
def _precision(bits: int) -> Iterator[None]:
    previous = gmpy2.get_context()
    gmpy2.set_context(gmpy2.context(precision=bits))
    try:
        yield
    finally:
        gmpy2.set_context(previous)


def _new_secants(size: int, bits: int) -> Any:
    """Return ``2^bits / (2 cos((j + 1/2) pi / size))`` for ``j < size / 2``."""
    work = bits + 4 * size.bit_length()
    with _precision(work + 8):
        previous = cosine = mpz(gmpy2.mul_2exp(gmpy2.cos(gmpy2.const_pi() / (2 * size)), work))
    step = (cosine * cosine >> work - 2) - (mpz(2) << work)
    table = np.empty(size // 2, dtype=object)
    for j in range(size // 2):
        table[j] = (mpz(1) << work + bits - 1) // cosine
        previous, cosine = cosine, (step * cosine >> work) - previous
    return table


_cached_secants = lru_cache(maxsize=128)(_new_secants)


def _over_cosines(rows: Any, bits: int) -> Any:
    progress.report("interpolating")
    size = 2 * rows.shape[1]
    secants = _cached_secants if size * bits <= _CACHED_BITS else _new_secants
    return rows * secants(size, bits) >> bits


def _to_values(rows: Any, bits: int) -> Any:
    """Return the values of the series whose coefficients are the rows."""
    if rows.shape[1] == 1:
        return rows
    odd = rows[:, 1::2].copy()
    odd[:, 1:] += rows[:, 1:-1:2]
    halves = _to_values(np.concatenate((rows[:, 0::2], odd)), bits)
    even, odd = halves[: len(rows)], _over_cosines(halves[len(rows) :], bits)
    return np.concatenate((even + odd, (even - odd)[:, ::-1]), axis=1)


def _to_sums(rows: Any, bits: int) -> Any:
    """Return the sums of the values in each row times those of ``T_k``: the transposed map."""
    half = rows.shape[1] // 2
    if not half:
        return rows
    front, back = rows[:, :half], rows[:, : half - 1 : -1]
    halves = _to_sums(np.concatenate((front + back, _over_cosines(front - back, bits))), bits)
    sums = np.empty_like(rows)
    sums[:, 0::2], sums[:, 1::2] = halves[: len(rows)], halves[len(rows) :]
    sums[:, 1:-1:2] += halves[len(rows) :, 1:]
    return sums


def _parts(values: list[Any], real: bool, size: int) -> Any:
    """Return the real parts of numbers as a row of integers, and the imaginary ones as another."""
    rows = np.full((1 if real else 2, size), mpz(0), dtype=object)
    rows[0, : len(values)] = [mpz(z.real) for z in values]
    if not real:
        rows[1, : len(values)] = [mpz(z.imag) for z in values]
    return rows


def _samples(series: Series, size: int, bits: int) -> list[Any]:
    """Return the values of a nonzero series of degree below ``size``, as floating-point numbers."""
    shift = max(bits - max(a.bit_length() for a in series.nums), 0)
    unit = 1 / mpfr(series.den << shift)
    rows = _parts(series.nums, series.is_real(), size) << shift
    rows = _to_values(rows, bits) if series.degree() else np.repeat(rows[:, :1], size, axis=1)
    if len(rows) == 1:
        return [unit * a for a in rows[0]]
    return [mpc(unit * a, unit * b) for a, b in zip(*rows)]


def interpolants(
    function: Callable[..., Any],
    operands: list[Series],
    tolerance: Callable[[int], Bound],
    sensitivity: Bound,
    check: Callable[[Bound], None] | None = None,
) -> Iterator[Series]:
    """
    Yield ever longer series that seem to be close to ``function`` of the operands' values.

    ``tolerance(M)`` is the error wanted at degree ``M``. Relative errors ``e`` in the operands
    should change the function by at most ``sensitivity * e``. ``function`` takes gmpy2 numbers, and
    is real for real ones. The sequence ends with an error, at the limits. If a short series
    does not do, ``check`` is given the error wanted, and may refuse it at once.
    """
    real = all(series.is_real() for series in operands)
    size = 1 << max(max(series.degree() for series in operands).bit_length(), 4)
    while True:
        goal = tolerance(size)
        guard = 4 * size.bit_length() + 8
        bits = (max(bits_for(goal / sensitivity), 0) + guard + 16 | 63) + 1
        limits.check_series(size // 2, bits, ADVICE, copies=32)
        point = bits_for(goal) + guard
        with _precision(bits):
            scale = mpfr(power_of_two(point + 1) / size)
            samples = [_samples(series, size, bits) for series in operands]
            rows = _parts([z * scale for z in map(function, *samples)], real, size)
        sums = _to_sums(rows, bits)
        nums = list(sums[0] if real else map(gaussian, *sums))
        nums[0] >>= 1
        series = Series.from_fixed_point(nums, point)
        if series.tail(size - 1 - size // 8).sum_norm() <= goal:
            yield shortened(series, goal)[0]
        if check is not None and size >= _SHORT:
            check(goal)
            check = None
        size *= 2
