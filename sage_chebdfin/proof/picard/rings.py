"""
The two arithmetics in which Picard's iteration runs: scaled integers, and balls.

Both aim at an absolute accuracy of ``2^-bits`` for each coefficient.
"""

from __future__ import annotations

from itertools import accumulate, repeat
from operator import mul, truediv
from typing import Any, Callable, Protocol

from gmpy2 import mpz
from sage.all import QQ, ComplexBallField, RealBallField

from ... import limits
from ...enclosure.ballseries import BallSeries, round_precision
from ...errors import InputTypeError
from ...series.balls import to_real_ball
from ...series.chebyshev import Series
from ...series.scalars import ONE, ZERO, Bound, Scalar, fixed_point, log2_up, power_of_two


class Arithmetic(Protocol):
    """A kind of polynomials that add, subtract and multiply without losing a point."""

    def lift(self, series: Series) -> Any:
        """Return the polynomial of a series."""

    def integral(self, f: Any, origin: Scalar) -> tuple[Any, Bound]:
        """Return the integral from ``origin``, and a bound on the error that this adds."""

    def enclose(self, f: Any) -> tuple[Series, Bound]:
        """Return a series, and a bound on its distance from ``f``."""


def _differences(a: list[Any], zero: Any) -> list[Any]:
    """Return the ``2 k b_k``, for ``k >= 1``, of an antiderivative: ``a_(k-1) - a_(k+1)``."""
    return [p - q for p, q in zip([a[0] + a[0], *a[1:]], [*a[2:], zero, zero])]


class Integers:
    """Exact arithmetic, except that an integral is rounded to multiples of ``2^-bits``."""

    def __init__(self, bits: int) -> None:
        self.bits = max(bits, 0)

    def lift(self, series: Series) -> Series:
        return series

    def enclose(self, f: Series) -> tuple[Series, Bound]:
        return f, ZERO

    def integral(self, f: Series, origin: Scalar) -> tuple[Series, Bound]:
        """
        Return the integral from ``origin``, and a bound on its error.

        The rounding of ``f`` is integrated over a length of at most 2. Each division then errs by
        less than 2 units, in modulus, both at ``t`` and at the origin; so does the constant term.
        """
        f, error = f.rounded(self.bits)
        if not f:
            return f, 2 * error
        shift = self.bits + 1 - f.den.bit_length()
        terms = [(d << shift) // (2 * k) for k, d in enumerate(_differences(f.nums, mpz(0)), 1)]
        primitive = Series.from_fixed_point([mpz(0), *terms], self.bits)
        start, start_error = primitive.value_near(origin, self.bits)
        integral = Series.from_fixed_point([-fixed_point(start, self.bits), *terms], self.bits)
        return integral, 2 * error + start_error + (4 * len(terms) + 2) * power_of_two(-self.bits)


class Balls:
    """Ball arithmetic, which carries its own errors."""

    def __init__(self, bits: int, precision: int) -> None:
        self.bits = bits
        self.precision = precision

    def lift(self, series: Series) -> BallSeries:
        return BallSeries.from_series(series, self.precision)

    def enclose(self, f: BallSeries) -> tuple[Series, Bound]:
        return f.enclosure(self.bits)

    def integral(self, f: BallSeries, origin: Scalar) -> tuple[BallSeries, Bound]:
        """Return the integral from ``origin``, whose errors are in its radii."""
        ring, a = f.terms.parent(), f.terms.list()
        if not a:
            return f, ZERO
        zero, two = ring.base_ring().zero(), ring.base_ring()(2)
        terms = list(map(truediv, _differences(a, zero), accumulate(repeat(two))))
        start = sum(map(mul, terms, self._values(origin, len(a) + 1)[1:]), zero)
        return BallSeries(ring([-start, *terms])), ZERO

    def _values(self, origin: Scalar, count: int) -> list[Any]:
        """Return ``T_k(origin) = cos(k arccos(origin))`` for ``k < count``, if not more."""
        field = ComplexBallField(self.precision)
        if origin.denominator == 1:
            period = (1, origin, 2 * origin**2 - 1, origin)
            return [field(int(value)) for value in period] * (count // 4 + 1)
        # This precision keeps the ball off the ends, where the arc cosine has no derivative.
        precision = 2 * max(self.precision, origin.denominator.bit_length())
        angle = field(to_real_ball(origin, precision).arccos())
        return [(k * angle).cos() for k in range(count)]


#: Makes an arithmetic from ``bits`` and a bound on the numbers that it will meet.
Ring = Callable[[int, Bound], Arithmetic]


def read_ring(ring: Any) -> Ring:
    """Read ``QQ``, ``None`` for the same, or a real ball field, whose precision is a minimum."""
    if ring is None or ring is QQ:
        return lambda bits, size: Integers(bits)
    if not isinstance(ring, RealBallField):
        raise InputTypeError(
            f"ring must be QQ or a ball field such as RealBallField(100): {ring!r}"
        )
    limits.check("precision", ring.precision(), "Use a ring of lower precision")
    return lambda bits, size: Balls(
        bits, max(ring.precision(), round_precision(bits + log2_up(size or ONE) + 32))
    )
