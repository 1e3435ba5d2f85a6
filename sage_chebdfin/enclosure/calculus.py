"""Integrals of enclosures."""

from __future__ import annotations

from operator import sub

from gmpy2 import mpz

from ..series.chebyshev import Series
from ..series.scalars import ZERO, Bound, bits_for, ratio
from ..series.substitution import constant, height
from .arithmetic import SPARE, exact, is_small, trimmed
from .enclosure import Enclosure


def primitive(series: Series, tolerance: Bound) -> tuple[Series, Bound]:
    """
    Return the antiderivative without a term in ``T_0``, and its error, at most ``tolerance``.

    Its coefficients are ``(a_(k-1) - a_(k+1)) / (2 k)``, with ``a_0`` doubled. Rounding one down
    moves it by less than 2 units. A tolerance of zero asks for the exact result.
    """
    if not series:
        return series, ZERO
    a = [2 * series.nums[0], *series.nums[1:], mpz(0), mpz(0)]
    terms = list(enumerate(map(sub, a, a[2:]), 1))
    if not tolerance:
        values = [ZERO, *(ratio(c, 2 * k) for k, c in terms)]
        return Series.from_coefficients(values).scaled(ratio(1, series.den)), ZERO
    guard = max(bits_for(tolerance * series.den / (2 * len(terms))), 0)
    den = series.den << guard
    nums = [mpz(0), *((c << guard) // (2 * k) for k, c in terms)]
    return Series(nums, den), ratio(2 * len(terms), den)


def antiderivative(a: Enclosure, accuracy: Bound = ZERO) -> Enclosure:
    """Enclose the integral from -1 to ``t``. The path is at most 2 long, so the radius doubles."""
    series, radius, real = a
    degree = series.degree()
    stays_exact = not radius and (not accuracy or is_small(degree, height(series) + 2 * degree))
    spare = ZERO if stays_exact else max(accuracy, radius * SPARE)
    result, error = primitive(series, spare / 1024)
    result -= constant(result.value(-1))
    if stays_exact:
        return exact(result.reduced())
    return trimmed(Enclosure(result, 2 * (radius + error), real), accuracy / 2)
