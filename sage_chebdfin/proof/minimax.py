"""
Two-sided bounds on the least error of a polynomial of given degree.

Write ``E(f)`` for the least ``sup |f - p|`` over ``p`` of degree at most ``d``. It is a seminorm,
at most the sup norm and blind to such polynomials. So any ``f - p`` bounds it from above by its
norm, and from below by its alternation; ``p`` comes from a heuristic and is never trusted.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate
from typing import Any, Callable, NamedTuple

import numpy as np
from gmpy2 import mpq, mpz

from .. import limits
from ..series.chebyshev import Series
from ..series.fourier import SAMPLE_ERROR, cosine_samples
from ..series.norms import TIGHT, mean_square_norm, sup_norm, to_floats
from ..series.scalars import (
    ZERO,
    Bound,
    abs_down,
    abs_squared,
    abs_up,
    gaussian,
    log2_down,
    moduli_up,
    power_of_two,
    round_down,
    round_up,
)

#: Below pi / 4.
_QUARTER_PI = mpq(785398163, 10**9)

#: Past this degree of the tail, no better polynomial than the truncated series is looked for.
_SEARCH_DEGREE = 100_000

#: Bits of the largest coefficient in the picture of the tail.
_PICTURE_BITS = 44


class Search(NamedTuple):
    """The heuristics, as in ``candidate.nearbest``. Nothing that they return is trusted."""

    near_best: Callable[[Any, int, int], Any]
    alternation: Callable[[Any, int], Any]


def minimax_bounds(
    tail: Series, slack: Bound, degree: int, real: bool, search: Search
) -> tuple[Bound, Bound]:
    """
    Enclose ``E(f)``, for ``f`` within ``slack`` of ``tail`` plus a polynomial of that degree.

    ``E(f)`` is within ``slack`` of ``E(tail)``. If ``f`` is ``real``, dropping the imaginary part
    of the tail takes it no further from ``f``.
    """
    tail = (tail.real_part() if real else tail).tail(degree)
    if not tail:
        return ZERO, slack
    tail, distance = _picture(tail)
    lower = max(coefficient_bound(tail), mean_square_norm(tail))
    upper = tail.sum_norm()
    if tail.degree() > _SEARCH_DEGREE:
        upper = sup_norm(tail, mpq(1, 8))[1]
    else:
        # The lower bound also holds for the real part of the tail turned by any angle.
        for turned in _real_parts(tail):
            smallest, evenest = _error_curves(turned, degree, search)
            lower = max(lower, alternation_bound(evenest, degree, search))
        if not tail.is_real():
            smallest = _error_curves(tail, degree, search)[0]
        width = min(max(mpq(tail.degree() ** 2, 2**26), power_of_two(-14)), TIGHT)
        upper = min(upper, sup_norm(smallest, width)[1])
    slack += distance
    return round_down(max(lower - slack, ZERO)), round_up(upper + slack)


def coefficient_bound(tail: Series) -> Bound:
    """
    Return at most ``(pi / 4) max |a_n|``, which is at most ``E`` if all terms are above ``d``.

    For ``n > d``, ``a_n`` is ``2 / pi`` times the integral of ``(f - p) cos(n theta)`` over
    ``[0, pi]``, and that of ``|cos(n theta)|`` is 2.
    """
    return _QUARTER_PI * abs_down(max(tail.nums, key=abs_squared)) / tail.den


def alternation_bound(error: Series, degree: int, search: Search) -> Bound:
    """
    Return de la Vallee Poussin's lower bound on ``E(error)``, for a nonzero real series.

    If ``error`` alternates in sign at ``degree + 2`` points, with moduli at least ``m``, then
    ``E >= m``: a closer polynomial would change sign ``degree + 1`` times. Each sample is within
    ``rounding`` of the true value, so one that exceeds ``rounding`` has the true sign.
    """
    bits = max(a.bit_length() for a in error.nums)
    values = cosine_samples(to_floats(error.nums, bits), _level(error), 0)
    reference = search.alternation(values, degree + 2)
    if reference is None or len(reference) != degree + 2:
        return ZERO
    # A negative index would wrap round, and name one point twice.
    if not (np.diff([-1, *reference, len(values)]) > 0).all():
        return ZERO
    heights = values[reference] * np.sign(values[reference[0]]) * (-1.0) ** np.arange(degree + 2)
    unit = power_of_two(bits) / error.den
    # Doubling SAMPLE_ERROR covers the moduli of the converted terms.
    rounding = 2 * mpq(SAMPLE_ERROR) * error.sum_norm() + len(error.nums) * unit / 2**49
    return max(mpq(float(heights.min())) * unit - rounding, ZERO)


def _picture(tail: Series) -> tuple[Series, Bound]:
    """Return a short, low-precision copy of a nonzero series, and a bound on its distance."""
    largest = max(moduli_up(tail.nums))
    suffixes = list(accumulate(reversed(moduli_up(tail.nums))))
    kept = tail.degree() - bisect_right(suffixes, largest >> 20)
    picture, rounding = tail.head(kept).rounded(_PICTURE_BITS - log2_down(mpq(largest, tail.den)))
    return picture, rounding + tail.tail(kept).sum_norm()


def _real_parts(tail: Series) -> list[Series]:
    """Return nonzero series ``Re(c tail)`` with ``|c| <= 1``; ``E`` of each is at most ``E``."""
    if tail.is_real():
        return [tail]
    largest = max(tail.nums, key=abs_squared).conjugate()
    turns = [largest * gaussian(mpz(a), mpz(b)) for a, b in ((1, 0), (1, 1), (0, 1), (1, -1))]
    parts = [tail.scaled(c * (1 / abs_up(c))).real_part() for c in turns]
    return [part for part in parts if part]


def _level(series: Series) -> int:
    """Return the ``log2`` of a number of samples that shows the peaks of ``series``."""
    size = series.degree().bit_length()
    level = max(min(size + 7, 15), size + 3)
    limits.check("memory", 200 << level)
    return level


def _error_curves(tail: Series, degree: int, search: Search) -> tuple[Series, Series]:
    """Return ``tail`` plus two polynomials of that degree: for its norm, for its alternation."""
    bits = max(a.bit_length() for a in tail.nums)
    heads = search.near_best(to_floats(tail.nums, bits), degree, 1 << _level(tail))
    unit = power_of_two(bits) / tail.den
    smallest, evenest = (tail + _exact(head[: degree + 1]).scaled(unit) for head in heads)
    return smallest, evenest


def _exact(floats: Any) -> Series:
    nums = [gaussian(mpz(z.real), mpz(z.imag)) for z in (floats * 2.0**_PICTURE_BITS).tolist()]
    return Series.from_fixed_point(nums, _PICTURE_BITS)
