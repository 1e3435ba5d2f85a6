"""
Sums, products and integer powers of enclosures.

Here and in the other operations on enclosures, the result holds the result of the operation for
every choice of functions in the operands. Its radius is the one that the operands' radii force,
plus at most the larger of ``accuracy`` and a 64th of that. So it goes to zero with them.

An exact result stays exact if it is small, or if ``accuracy`` is zero.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

from gmpy2 import mpq, mpz

from .. import limits, progress
from ..series.chebyshev import Series
from ..series.norms import sup_norm
from ..series.scalars import (
    ONE,
    ZERO,
    Bound,
    Scalar,
    abs_up,
    log2_down,
    log2_up,
    moduli_up,
    round_down,
    round_up,
)
from ..series.substitution import constant, height
from .enclosure import Enclosure

#: The share of its radius that an enclosure gives up to be shorter.
SPARE = mpq(1, 64)

#: An exact series of at most this many bits in all is worth keeping exact.
_SMALL = 1 << 18

_NORM_WIDTH = mpq(1, 32)


def exact(series: Series) -> Enclosure:
    """Return the enclosure that holds one polynomial."""
    return Enclosure(series, ZERO, series.is_real())


def scalar(value: Scalar) -> Enclosure:
    """Return the enclosure that holds one constant."""
    return exact(constant(value))


def norm_up(series: Series) -> Bound:
    """Return at least the sup norm, and at most 1/32 more."""
    return sup_norm(series, _NORM_WIDTH)[1]


def is_small(degree: int, bits: int) -> bool:
    """Return whether an exact series of this degree and height is cheap to keep."""
    return (degree + 1) * bits <= _SMALL


def shortened(series: Series, tolerance: Bound) -> tuple[Series, Bound]:
    """
    Round and chop a series; also return a bound, at most ``tolerance > 0``, on the change.

    Rounding takes at most a 256th of the tolerance. Since ``|T_k| <= 1``, dropping the last terms
    changes the values by at most the sum of their moduli.
    """
    series, error = series.rounded(8 + len(series.nums).bit_length() - log2_down(tolerance))
    room = mpz((tolerance - error) * series.den * mpq(255, 256))
    nums, bits = series.nums, room.bit_length()
    keep = len(nums)
    while keep and nums[keep - 1].bit_length() <= bits:
        keep -= 1
    sums = list(accumulate(moduli_up(nums[keep:][::-1])))
    count = bisect_right(sums, room)
    if not count:
        return series, error
    return Series(nums[: len(nums) - count], series.den), error + mpq(sums[count - 1], series.den)


def trimmed(a: Enclosure, accuracy: Bound = ZERO) -> Enclosure:
    """Return an enclosure of the same functions, no longer than its accuracy justifies."""
    series, radius, real = a
    if not radius and (not accuracy or is_small(series.degree(), height(series))):
        return Enclosure(series.reduced(), ZERO, series.is_real())
    series, error = shortened(series, max(accuracy, radius * SPARE))
    return Enclosure(series, round_up(radius + error), real)


def negative(a: Enclosure) -> Enclosure:
    """Return an enclosure of ``-a``."""
    return Enclosure(-a.series, a.radius, a.real)


def add(a: Enclosure, b: Enclosure, accuracy: Bound = ZERO) -> Enclosure:
    """Return an enclosure of ``a + b``."""
    return trimmed(Enclosure(a.series + b.series, a.radius + b.radius, a.real and b.real), accuracy)


def subtract(a: Enclosure, b: Enclosure, accuracy: Bound = ZERO) -> Enclosure:
    """Return an enclosure of ``a - b``."""
    return add(a, negative(b), accuracy)


def scaled(a: Enclosure, factor: Scalar) -> Enclosure:
    """Return an enclosure of ``factor * a``, without any rounding of the series."""
    series, radius = a.series.scaled(factor), round_up(a.radius * abs_up(factor))
    return Enclosure(series, radius, a.real and not factor.imag) if radius else exact(series)


def multiply(a: Enclosure, b: Enclosure, accuracy: Bound = ZERO) -> Enclosure:
    """
    Return an enclosure of ``a b``.

    With centres ``p`` and ``q`` and radii ``r`` and ``s``, the product is within
    ``r |q| + s |p| + r s`` of ``p q``.
    """
    p, q = a.series, b.series
    limits.check_series(p.degree() + q.degree(), height(p) + height(q), "Use lower degrees")
    radius = a.radius * b.radius
    for error, other in ((a.radius, q), (b.radius, p)):
        if error:
            crude = error * other.sum_norm()
            if crude <= accuracy / 4:
                radius, accuracy = radius + crude, accuracy - crude
            else:
                radius += error * norm_up(other)
    return trimmed(Enclosure(p * q, radius, a.real and b.real), accuracy)


def power(a: Enclosure, exponent: int, accuracy: Bound = ZERO) -> Enclosure:
    """
    Return an enclosure of ``a^exponent``, for ``exponent >= 0``, by repeated squaring.

    If ``|a| <= M``, an error made in ``a^k`` grows by at most about ``(n/k) M^(n-k)`` on the way
    to ``a^n``. That says how accurate each step should be; the radii keep the actual count.
    """
    if not exponent:
        return scalar(ONE)
    size = sup_norm(a.series, mpq(1, 200))[1] + a.radius
    if not size:
        return a
    advice = "Use a smaller exponent"
    growth = min(abs(log2_up(size)) + 1, 2 * abs(size - 1) / min(size, 1))
    limits.check("precision", exponent * growth, advice)
    if not (a.radius or accuracy):
        limits.check_series(exponent * a.series.degree(), exponent * height(a.series), advice)
    steps = bin(exponent)[3:]
    result, done = a, 1

    def allowed() -> Bound:
        factor = _power_up(size, exponent - done) * exponent / done
        return round_down(accuracy / (4 * len(steps) * factor))

    for step in steps:
        progress.report("raising to a power", done / exponent)
        done *= 2
        result = multiply(result, result, allowed())
        if step == "1":
            done += 1
            result = multiply(result, a, allowed())
    return result


def _power_up(x: Bound, exponent: int) -> Bound:
    """Return a short number at least ``x^exponent``."""
    result = ONE
    for step in bin(exponent)[2:]:
        result = round_up(result * result * (x if step == "1" else 1))
    return result
