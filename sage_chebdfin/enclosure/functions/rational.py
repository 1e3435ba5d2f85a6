"""Chebyshev expansions of rational functions, from the closed form of their coefficients."""

from __future__ import annotations

from operator import add
from typing import Any

from ... import limits, progress
from ...series.chebyshev import Series
from ...series.division import divide
from ...series.monomials import Polynomial
from ...series.scalars import ZERO, Bound, log2_down, log2_up, round_up
from ..ballseries import from_balls, upper_bound
from ..enclosure import Enclosure
from .poles import Pole, place_poles

_ADVICE = "Ask for less accuracy, or keep the segment further from the poles"


def expand(
    numerator: Polynomial, denominator: Polynomial, radius: Bound, factor: Series | None = None
) -> Enclosure:
    """
    Enclose ``factor * numerator / denominator`` to within a positive ``radius``.

    The denominator must have no zero on [-1, 1]. The fraction is divided in the Chebyshev basis,
    and the proper part expanded from its poles. The factor comes in last, and multiplies the error
    by at most its norm. Dividing after the product would take as few operations, but on numbers
    whose length grows with the degree of the factor.
    """
    below = Series.from_monomials(denominator)
    series, remainder = divide(Series.from_monomials(numerator), below)
    real = series.is_real() and remainder.is_real() and below.is_real()
    size = 1 if factor is None else factor.sum_norm()
    error = ZERO
    if remainder and size:
        proper, error = _expand_proper(remainder.monomials(), denominator, radius / size / 2)
        # A real function is no further from the real part of a series than from the series.
        series += proper.real_part() if real else proper
        if factor is not None:
            series, rounding = series.rounded(_bits(radius / size / 4, series.degree()))
            error += rounding
    if factor is not None:
        bits = sum(max((a.bit_length() for a in s.nums), default=0) for s in (series, factor))
        limits.check_series(series.degree() + factor.degree(), bits)
        series, real = series * factor, real and factor.is_real()
    return Enclosure(series, round_up(error * size), real)


def tail_bound(poles: list[Pole], degree: int) -> Bound:
    """Return a bound on the error of truncating a proper fraction with these poles."""
    return upper_bound(sum(pole.tail(degree) for pole in poles))


def _bits(radius: Bound, degree: int) -> int:
    """Return the bits after the point at which ``degree + 1`` units sum to at most ``radius``."""
    return (degree + 1).bit_length() - log2_down(radius)


def _expand_proper(
    numerator: Polynomial, denominator: Polynomial, radius: Bound
) -> tuple[Series, Bound]:
    """Return a series and a bound, at most ``radius``, on its distance from a proper fraction."""
    poles, precision = place_poles(numerator, denominator)
    degree = degree_for(poles, radius / 2)
    bits = _bits(radius / 8, degree)
    needed = bits + log2_up(tail_bound(poles, 0)) + 2 * degree.bit_length() + 8
    while True:
        limits.check_series(degree, needed, _ADVICE, copies=16)
        if needed > precision:
            poles, precision = place_poles(numerator, denominator, needed)
        series, error = from_balls(_coefficients(poles, degree), bits)
        error += tail_bound(poles, degree)
        if error <= radius:
            return series, error
        needed = 2 * precision


def degree_for(poles: list[Pole], radius: Bound) -> int:
    """Return a degree, close to the least, at which the tail bound is well below ``radius``."""
    # Only exponents are compared: a tail bound may be too small to be written as a fraction.
    limits.check("precision", -log2_down(radius), _ADVICE)
    target = log2_down(radius) - 1

    def is_enough(degree: int) -> bool:
        tail: Any = sum(pole.tail(degree) for pole in poles)
        return bool((tail >> target).above_abs() < 1)

    low, high = -1, 0
    while not is_enough(high):
        limits.check("degree", high + 1, _ADVICE)
        low, high = high, 2 * high + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle) else (middle, high)
    return high


def _coefficients(poles: list[Pole], degree: int) -> list[Any]:
    """Return balls for the coefficients of ``T_0..T_degree``."""
    total = poles[0].terms(degree + 1)
    for k, pole in enumerate(poles[1:], 1):
        progress.report("expanding a rational function", k / len(poles))
        total = list(map(add, total, pole.terms(degree + 1)))
    return [total[0], *(c + c for c in total[1:])]
