"""Polynomials in the Chebyshev basis whose coefficients are balls."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from gmpy2 import mpz
from sage.all import QQ, ComplexBallField

from ..series.balls import from_ball, to_complex_ball
from ..series.chebyshev import Series
from ..series.monomials import Polynomial
from ..series.scalars import ZERO, Bound, gaussian, power_of_two, round_up


def upper_bound(ball: Any) -> Bound:
    """Return at least the modulus of every point of a finite real or complex ball."""
    centre, radius = from_ball(abs(ball))
    return round_up(centre + radius)


def round_precision(bits: int) -> int:
    """Return a multiple of 64, at least ``bits``: Sage builds a ring for each precision."""
    return max(-(-int(bits) // 64), 1) * 64


@lru_cache(maxsize=32)
def _ring(precision: int) -> Any:
    return ComplexBallField(precision)["z"]


def ball_polynomial(p: Polynomial, precision: int) -> Any:
    """Return Arb's polynomial with the coefficients ``p``."""
    ring = _ring(precision)
    field = ring.base_ring()
    balls = [to_complex_ball(a, precision) if a.imag else field(QQ(a.real)) for a in p]
    return ring(balls)


class BallSeries:
    """
    The polynomials ``sum(c_k T_k)`` with each ``c_k`` in a ball.

    ``terms`` is Arb's polynomial ``sum(c_k z^k)``. Its coefficients are pairs of real balls; the
    imaginary ones stay exactly zero with real data.
    """

    __slots__ = ("terms",)

    def __init__(self, terms: Any) -> None:
        self.terms = terms

    @staticmethod
    def from_series(series: Series, precision: int) -> BallSeries:
        scale = ~to_complex_ball(series.den, precision)
        return BallSeries(ball_polynomial(series.nums, precision) * scale)

    def __add__(self, other: BallSeries) -> BallSeries:
        return BallSeries(self.terms + other.terms)

    def __sub__(self, other: BallSeries) -> BallSeries:
        return BallSeries(self.terms - other.terms)

    def __mul__(self, other: BallSeries) -> BallSeries:
        """Return the product, from ``2 T_i T_j = T_(i+j) + T_|i-j|``."""
        ring = self.terms.parent()
        short, long = sorted((self.terms, other.terms), key=lambda p: p.degree())
        shift = short.degree()
        if shift < 1:
            return BallSeries(short * long)
        c = short.list()
        product = long * ring([*c[:0:-1], 2 * c[0], *c[1:]])
        folded = ring([0, *(product[shift - k] for k in range(1, shift + 1))])
        return BallSeries(((product >> shift) + folded) * ring.base_ring()(0.5))

    def enclosure(self, bits: int) -> tuple[Series, Bound]:
        """Return a polynomial with coefficients in ``2^-bits Z``, and a bound on its distance."""
        return from_balls(self.terms.list(), bits)


def from_balls(balls: list[Any], bits: int) -> tuple[Series, Bound]:
    """
    Return a series with coefficients in ``2^-bits Z`` near the balls, and a bound on its distance.

    A coefficient moves by its radius, and by less than 2 units in rounding; ``|T_k| <= 1``. The
    radii of the parts of a sum of balls are at least the sums of theirs.
    """
    if not balls:
        return Series([]), ZERO
    radius = from_ball(sum(balls[1:], balls[0]))[1] + 2 * len(balls) * power_of_two(-bits)
    balls = [ball << int(bits) for ball in balls]
    nums = [gaussian(_floor(ball.real()), _floor(ball.imag())) for ball in balls]
    return Series.from_fixed_point(nums, bits), round_up(radius)


def _floor(ball: Any) -> Any:
    return mpz(0) if ball.is_zero() else ball.mid().floor().__mpz__()
