"""
The rounding error of a polynomial in binary floating point, with or without fused operations.

Assume rounding to nearest in the format itself, with gradual underflow, and operations in the order
written. Let ``u = 2^-bits``, and let ``eta`` be half the least positive number. Rounding a real
number of modulus at most ``M`` moves it by at most half a unit in the last place of ``M``, hence
by at most ``u M``; or else, by underflow, by at most ``min(eta, M)``. A sum of two floats does not
underflow. Each product is allowed both errors, and each sum the first.

A compiler may fuse a product ``a b`` with the sum that takes it. Then the product has the error
zero, and the sum may underflow, by at most ``min(eta, |a b|)``, since its other term is a float.
That is within the allowance of the product. So one bound holds whichever operations are fused.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from gmpy2 import mpq
from sage.all import QQ, RealField, RealIntervalField

from ...series.balls import from_real_number
from ...series.scalars import ZERO, Bound, log2_down, power_of_two

_INTERVALS = RealIntervalField(64)
_UP = RealField(64, rnd="RNDU")


class Overflow(Exception):
    """A number may be too large for its format."""


class Format(NamedTuple):
    """The multiples of ``2^least`` below ``2^most`` that have at most ``bits`` significant bits."""

    bits: int
    least: int | None = None
    most: int | None = None

    def unit(self, x: Bound) -> Bound:
        """Return the spacing of the format just above ``|x|``."""
        spacing = power_of_two(log2_down(abs(x)) + 1 - self.bits) if x else ZERO
        return spacing if self.least is None else max(spacing, power_of_two(self.least))

    def rounded(self, x: Bound, direction: int = 0) -> Bound:
        """Round to nearest, or down or up for a direction of -1 or 1. Nothing overflows."""
        if not x:
            return ZERO
        unit = self.unit(x)
        return (-(-x // unit) if direction > 0 else (x / unit + mpq(direction + 1, 2)) // 1) * unit

    def holds(self, x: Bound) -> bool:
        return self.rounded(x) == x and (self.most is None or abs(x) < power_of_two(self.most))


FORMATS = {
    "half": Format(11, -24, 16),
    "single": Format(24, -149, 128),
    "double": Format(53, -1074, 1024),
    # With a low part of either sign, two doubles hold one more bit than twice 53.
    "double-double": Format(107, -1074, 1023),
}


class Value(NamedTuple):
    """
    A float within ``error |w|^power`` of an exact number that lies in ``exact * w^power``.

    The power of ``w`` keeps the analysis relative, down to a zero of the polynomial at ``w = 0``.
    """

    exact: Any
    error: Any
    power: int = 0

    @staticmethod
    def between(low: Bound, high: Bound, error: Bound = ZERO) -> Value:
        return Value(interval(low, high), _UP(QQ(error)))

    def size(self) -> Any:
        return _UP(self.exact.magnitude()) + self.error


def interval(low: Bound, high: Bound | None = None) -> Any:
    return _INTERVALS(QQ(low), QQ(low if high is None else high))


class Machine:
    """
    Operations in a format, for the floats ``x`` from ``low`` to ``high``, and ``w = x - centre``.

    The centre is a float, so a nonzero ``|w|`` is at least the spacing of floats beside it. At
    ``w = 0`` a value with a positive power is computed as exactly zero, and needs no allowance.
    An operation that may overflow raises ``Overflow``.
    """

    def __init__(self, kind: Format, low: Bound, high: Bound, centre: Bound) -> None:
        self._kind, self._span, self._centre = kind, (low, high), centre
        self.w = interval(low - centre, high - centre)
        least = max(low - centre, centre - high, kind.unit(centre / 2))
        self._near, self._far = interval(least), _UP(self.w.magnitude())
        self._u, self._eta = _UP(2) ** -kind.bits, _UP(2) ** (kind.least - 1)  # type: ignore
        self._top = _UP(QQ(power_of_two(kind.most) * (1 - power_of_two(-kind.bits))))  # type: ignore
        self._inverses: dict[int, Any] = {}

    def _over(self, amount: Any, power: int) -> Any:
        """Return at least ``amount / |w|^power``."""
        if power not in self._inverses:
            self._inverses[power] = _UP((self._near**-power).upper())
        return amount * self._inverses[power]

    def _half_unit(self, size: Any, power: int) -> Any:
        """Bound the rounding, without underflow, of a number of at most ``size |w|^power``."""
        most = size * self._far**power
        if not most < self._top:
            raise Overflow
        if not most:
            return most
        # Up to and including a power of two, the spacing is that below it.
        _, mantissa, exponent = most.nextbelow().sign_mantissa_exponent()
        half = self._u * _UP(2) ** (int(exponent) + mantissa.nbits() - 1)
        return min(self._u * size, self._over(half, power))

    def variable(self) -> Value:
        """Return ``x - centre``, which is exact within a factor of 2 of the centre (Sterbenz)."""
        c, one = self._centre, _UP(1)
        is_exact = not c or all(mpq(1, 2) <= x / c <= 2 for x in self._span)
        return Value(_INTERVALS(1), _UP(0) if is_exact else self._half_unit(one, 1), 1)

    def lowered(self, a: Value, power: int) -> Value:
        drop = a.power - power
        return Value(a.exact * self.w**drop, a.error * self._far**drop, power) if drop else a

    def times(self, a: Value, b: Value) -> Value:
        """A product by a power of two is exact unless it underflows."""
        carried = a.error * b.size() + _UP(a.exact.magnitude()) * b.error
        product = Value(a.exact * b.exact, carried, a.power + b.power)
        size = product.size()
        rounding = self._half_unit(size, product.power)
        if any(not (v.error or v.power) and _is_power_of_two(v.exact) for v in (a, b)):
            rounding = _UP(0)
        underflow = min(size, self._over(self._eta, product.power))
        return product._replace(error=carried + max(rounding, underflow))

    def plus(self, a: Value, b: Value) -> Value:
        """``a`` must be a float even if ``b`` is fused: then the rounding is at most ``|b|``."""
        power = min(a.power, b.power)
        a, b = self.lowered(a, power), self.lowered(b, power)
        total = Value(a.exact + b.exact, a.error + b.error, power)
        rounding = min(self._half_unit(total.size(), power), b.size())
        return total._replace(error=total.error + rounding)


def _is_power_of_two(a: Any) -> bool:
    return bool(a.is_exact() and abs(a.lower().sign_mantissa_exponent()[1]).popcount() == 1)


def errors(machine: Machine, result: Value) -> tuple[Bound, Bound | None]:
    """Return the absolute and the relative error of a result; the second may be unbounded."""
    least = result.exact.mignitude()
    relative = from_real_number(result.error / _UP(least)) if least else None
    return from_real_number(machine.lowered(result, 0).error), relative
