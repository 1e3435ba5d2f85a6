"""
Quotients and rational powers of enclosures: an interpolant, proved by its residual.

Each raises a ``DomainError`` if it cannot prove that the operation is defined. If the operands are
exact and ``accuracy`` is zero, a result that is not a polynomial gets the relative accuracy
``DEFAULT_ACCURACY``.
"""

from __future__ import annotations

import cmath
import math
from operator import truediv
from typing import Any, Callable

from gmpy2 import exp, log, mpfr, mpq, sqrt

from ... import limits
from ...series import monomials
from ...series.balls import from_ball, to_complex_ball, to_real_ball
from ...series.chebyshev import Series
from ...series.floats import clustered_roots
from ...series.norms import mean_square_norm
from ...series.scalars import (
    ONE,
    ZERO,
    Bound,
    abs_up,
    bits_for,
    fixed_point,
    log2_up,
    power_of_two,
    ratio,
    round_down,
    round_up,
    sqrt_up,
)
from ..arithmetic import SPARE, norm_up, power, scalar, shortened, trimmed
from ..enclosure import Enclosure
from ..values.domains import distance_from_cut, least_modulus
from .interpolation import ADVICE, interpolants

DEFAULT_ACCURACY = power_of_two(-128)

#: The terms of the Taylor polynomial that locates a zero.
_TAYLOR_TERMS = 24


def quotient(a: Enclosure, b: Enclosure, accuracy: Bound = ZERO) -> Enclosure:
    """
    Enclose ``a / b``, with a proof that ``b`` has no zero.

    Let ``a`` and ``b`` have centres ``p`` and ``d`` and radii ``r`` and ``s``, and ``|b| >= m``.
    For any ``q``, ``|a / b - q| = |a - b q| / |b| <= (|p - d q| + r + s |q|) / m``.
    """
    least, place = least_modulus(b)
    p, d = a.series, b.series
    real = a.real and b.real
    if not p or d.degree() < 1:
        q = p.scaled(ratio(1, d.value(0))) if p else p
        radius = (a.radius + (b.radius * norm_up(q) if b.radius else 0)) / least
        return trimmed(Enclosure(q, round_up(radius), real), accuracy)
    largest = d.sum_norm()
    size = mean_square_norm(p) / largest
    size = max(size, _modulus(p, place, size * least) / (2 * least + 2 * b.radius))
    forced = (a.radius + b.radius * size) / least
    spare = max(accuracy, forced * SPARE) or size * DEFAULT_ACCURACY
    _check_degree(d, place, least, size / spare)
    tolerance = round_down(spare * least / (16 * largest))
    sensitivity = p.sum_norm() * largest / least**2

    def check(goal: Bound) -> None:
        _check_zero(d, place, least, _modulus(p, place, size * least) / (2 * least * goal))

    candidates = interpolants(truediv, [p, d], lambda _: tolerance, sensitivity, check)
    while True:
        q = next(candidates)
        error = (p - d * q).sum_norm() / least
        if error <= spare / 2:
            break
    if b.radius:
        forced = (a.radius + b.radius * norm_up(q)) / least
    return _finished(q, forced, error, max(spare, forced * SPARE), real)


def rational_power(a: Enclosure, exponent: Any, accuracy: Bound = ZERO) -> Enclosure:
    """
    Enclose the principal value of ``a^exponent``, for a rational exponent ``e``.

    Unless ``e`` is an integer, a real ``a`` must be positive, and a complex one must avoid the
    negative real axis and zero. Then so does every point between ``a`` and its centre ``p``, and
    ``|a^e - p^e| <= radius |e| sup |z|^(e - 1)`` over those points ``z``.

    For ``w = p^e`` and any ``q``, ``(q / w)' = (p q' - e p' q) / (p w)``. Integrating from 1 gives
    ``|q - w| <= sup |w| (|q(1) - w(1)| / |w(1)| + 2 sup |p q' - e p' q| sup |p|^(-1 - e))``.
    """
    e = mpq(exponent)
    if e.denominator == 1:
        return power(a, int(e), accuracy) if e >= 0 else _negative_power(a, int(-e), accuracy)
    p = a.series
    if e > 0 and not (p or a.radius):
        return a
    least, place = least_modulus(a)
    margin = distance_from_cut(a, least)
    largest = norm_up(p) + a.radius
    span = max(abs(log2_up(least)), abs(log2_up(largest))) + 1
    limits.check("precision", (abs(e) + 1) * span, "Use a smaller exponent")

    def bound(s: Bound) -> Bound:
        """Return at least ``|z|^s`` for ``least <= |z| <= largest``."""
        ball = to_real_ball(largest if s > 0 else least, 64) ** to_real_ball(s, 64)
        return round_up(sum(from_ball(ball)))

    size, inverse = bound(e), bound(-1 - e)
    forced = a.radius * abs(e) * bound(e - 1)
    spare = max(accuracy, forced * SPARE) or size * DEFAULT_ACCURACY
    _check_degree(p, place, least, size / spare)
    slope = p.derivative().scaled(e)
    weight = 64 * size * inverse * (largest + slope.sum_norm())
    sensitivity = size * (1 + abs(e)) * p.sum_norm() / min(least, margin)
    bits = max(bits_for(spare / (size * (1 + abs(e)) * span)), 0) + 64
    start = to_complex_ball(p.value(1), bits) ** to_complex_ball(e, bits)

    def check(goal: Bound) -> None:
        _check_zero(p, place, least, 1 / (bound(-e) * goal) if e > 0 else size / goal)

    candidates = interpolants(
        _root(e), [p], lambda n: round_down(spare / (weight * n * n)), sensitivity, check
    )
    while True:
        q = next(candidates)
        centre, radius = from_ball(to_complex_ball(q.value(1), bits) / start - 1)
        residual = (p * q.derivative() - slope * q).sum_norm()
        error = size * (abs_up(centre) + radius + 2 * residual * inverse)
        if error <= spare / 2:
            return _finished(q, forced, error, spare, a.real)


def _root(e: Bound) -> Callable[[Any], Any]:
    """Return the principal power on gmpy2 numbers, without the cost of rounding it correctly."""
    if e.denominator == 2:
        return lambda x: sqrt(x) ** int(e.numerator) if e.numerator != 1 else sqrt(x)
    return lambda x: exp(log(x) * mpfr(e))


def _negative_power(a: Enclosure, exponent: int, accuracy: Bound) -> Enclosure:
    """Enclose ``a^-exponent``; the reciprocal comes first, as it is the better conditioned."""
    if exponent == 1:
        return quotient(scalar(ONE), a, accuracy)
    least = least_modulus(a)[0]
    limits.check("precision", exponent * abs(log2_up(least)), "Use a smaller exponent")
    inner = accuracy * power_of_two((exponent - 1) * (log2_up(least) - 1)) / (4 * exponent)
    return power(quotient(scalar(ONE), a, inner), exponent, accuracy / 2)


def _finished(q: Series, forced: Bound, error: Bound, spare: Bound, real: bool) -> Enclosure:
    """Shorten a candidate whose ``error`` is at most half of ``spare``."""
    if not (forced or error):
        return Enclosure(q.reduced(), ZERO, q.is_real())
    q, change = shortened(q, spare / 2)
    return Enclosure(q, round_up(forced + error + change), real)


def _modulus(series: Series, t: Bound, scale: Bound) -> Bound:
    """Return about ``|series(t)|``, to a small fraction of ``scale``."""
    return abs_up(series.value_near(t, bits_for(scale) + 16)[0])


def _check_degree(series: Series, place: Bound, least: Bound, gain: Bound) -> None:
    """
    Refuse at once if a zero of ``series`` is so near to ``place`` that the degree would be absurd.

    The distance of the zero is estimated generously from two derivatives. A singularity at distance
    ``h`` slows the decay of Chebyshev coefficients to about ``exp(-h / sqrt(1 - t^2 + h))`` a term.
    """
    slope = series.derivative()
    rate = max(
        _modulus(slope, place, least) / least,
        sqrt_up(_modulus(slope.derivative(), place, least) / (2 * least)),
    )
    if rate > 1:
        degree = max(log2_up(gain), 0) * rate * sqrt_up(1 - place**2 + 1 / rate) / 4
        limits.check("degree", degree, ADVICE)


def _check_zero(series: Series, place: Bound, least: Bound, gain: Bound) -> None:
    """
    Refuse if terms must fall by ``gain``, and a zero of ``series`` near ``place`` is too near.

    This is slower and sharper than :func:`_check_degree`, and also sees past a flat minimum. The
    zero is one of a Taylor polynomial. At ``cosh(w)``, it lets terms fall by ``exp(-w)`` each.
    """
    taylor, bits = [], bits_for(least) + 64
    for k in range(1, min(len(series.nums), _TAYLOR_TERMS) + 1):
        taylor.append(fixed_point(series.value_near(place, bits)[0], bits))
        series = series.derivative().scaled(mpq(1, k))
    steps = (z for z in clustered_roots(monomials.trimmed(taylor), 64) if abs_up(z) < 2)
    rate = min((cmath.acosh(complex(place + z)).real for z in steps), default=math.inf)
    # A branch point also divides the terms by a power of the index.
    bits = log2_up(gain) - 24 if gain else 0
    limits.check("degree", bits * math.log(2) / max(rate, 1e-8), ADVICE)
