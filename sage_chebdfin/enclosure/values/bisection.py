"""Pieces of a real polynomial, made by bisection until each is simple enough to understand."""

from __future__ import annotations

from typing import NamedTuple

from gmpy2 import mpq, mpz

from ...series.chebyshev import Series
from ...series.norms import mean_square_norm
from ...series.scalars import (
    ONE,
    ZERO,
    Bound,
    Gaussian,
    bits_for,
    fixed_point,
    log2_up,
    power_of_two,
    round_down,
)
from ..arithmetic import norm_up, shortened
from ..restriction import halves

#: From this degree on, sampling a series is cheaper than bisecting it.
SAMPLED_DEGREE = 64


class Piece(NamedTuple):
    """
    A polynomial on ``[start, end]``, which is within ``error`` of ``series`` on [-1, 1].

    ``step`` is the most that one bisection adds to the error.
    """

    start: Bound
    end: Bound
    series: Series
    error: Bound
    step: Bound

    @staticmethod
    def whole(series: Series, tolerance: Bound) -> Piece:
        """Return the piece on [-1, 1]. Bisected until it is flat, it stays within the tolerance."""
        depth = max(log2_up(series.sum_norm() / tolerance + 1), 0) + 64
        step = round_down(tolerance / depth)
        return Piece(-ONE, ONE, *shortened(as_real(series), step), step)

    def point(self, t: Bound) -> Bound:
        """Return the point of ``[start, end]`` that has the local parameter ``t``."""
        return (self.start * (1 - t) + self.end * (1 + t)) / 2

    def halves(self) -> tuple[Piece, Piece]:
        middle = (self.start + self.end) / 2
        (left, a), (right, b) = halves(self.series, self.step)
        return (
            Piece(self.start, middle, left, self.error + a, self.step),
            Piece(middle, self.end, right, self.error + b, self.step),
        )


def as_real(series: Series) -> Series:
    """Return a real series with terms of a real type; complex arithmetic may leave others."""
    if Gaussian not in set(map(type, series.nums)):
        return series
    if not series.is_real():
        raise ValueError("the series is not real")
    return series.real_part()


def mean(series: Series) -> Bound:
    """Return the coefficient of ``T_0`` in a real series."""
    return mpq(series.nums[0].real, series.den) if series else ZERO


def spread(series: Series, wanted: Bound) -> Bound:
    """Return at least ``sup |series - mean|``, trying harder if that may get below ``wanted``."""
    crude = mpq(sum(map(abs, series.nums[1:])), series.den)
    if crude < wanted or series.degree() < SAMPLED_DEGREE:
        return crude
    rest = series.tail(0)
    return norm_up(rest) if mean_square_norm(rest) < wanted else crude


def evident_sign(series: Series) -> int:
    """Return the sign of a real series if its first term outweighs all others, and else 0."""
    if not series or abs(series.nums[0]) <= sum(map(abs, series.nums[1:])):
        return 0
    return 1 if series.nums[0] > 0 else -1


def crossing(rising: Series, slope: Series, tolerance: Bound) -> Bound:
    """
    Return a point of [-1, 1] where an increasing series is about as near to zero as it gets.

    This is Newton's method kept inside a bracket; ``slope`` is the derivative. It proves nothing.
    """
    left, right = rising.value(-1), rising.value(1)
    if left >= 0 or right <= 0:
        return -ONE if left >= 0 else ONE
    bits = bits_for(tolerance) + 2
    grid = max(bits + log2_up(slope.sum_norm()), 0) + 4
    unit = power_of_two(-grid)
    low, high = -mpz(1) << grid, mpz(1) << grid
    guess = fixed_point((left + right) / (left - right), grid)
    while high - low > 1:
        if not low < guess < high:
            guess = (low + high) >> 1
        value = rising.value_near(guess * unit, bits)[0]
        if abs(value) <= tolerance:
            return guess * unit
        low, high = (guess, high) if value < 0 else (low, guess)
        rate = slope.value_near(guess * unit, bits)[0]
        if rate > 0:
            guess -= fixed_point(value / rate, grid)
    return low * unit
