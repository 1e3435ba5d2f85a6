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

from collections.abc import Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq
from sage.all import QQ, RealField, RealIntervalField

from ... import progress
from ...series.balls import from_real_number
from ...series.chebyshev import Series
from ...series.norms import sup_norm
from ...series.scalars import ZERO, Bound, log2_down, log2_up, power_of_two, round_up
from ...series.substitution import constant, line

_INTERVALS = RealIntervalField(64)
_UP = RealField(64, rnd="RNDU")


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

    def size(self) -> Any:
        return _UP(self.exact.magnitude()) + self.error


def interval(low: Bound, high: Bound | None = None) -> Any:
    return _INTERVALS(QQ(low), QQ(low if high is None else high))


class Machine:
    """
    Operations in a format, for the floats ``x`` from ``low`` to ``high``, and ``w = x - centre``.

    The centre is a float, so a nonzero ``|w|`` is at least the spacing of floats beside it. At
    ``w = 0`` a value with a positive power is computed as exactly zero, and needs no allowance.
    An operation that may overflow raises ``OverflowError``.
    """

    def __init__(self, kind: Format, low: Bound, high: Bound, centre: Bound) -> None:
        self._kind, self._span, self._centre = kind, (low, high), centre
        self.w = interval(low - centre, high - centre)
        least = max(low - centre, centre - high, kind.unit(centre / 2))
        self._near, self._far = interval(least), _UP(self.w.magnitude())
        self._u, self._eta = _UP(2) ** -kind.bits, _UP(2) ** (kind.least - 1)  # type: ignore
        self._top = _UP(QQ(power_of_two(kind.most) * (1 - power_of_two(-kind.bits))))  # type: ignore
        self._inverses: dict[int, Any] = {}

    @staticmethod
    def constant(c: Bound) -> Value:
        return Value(interval(c), _UP(0))

    def _over(self, amount: Any, power: int) -> Any:
        """Return at least ``amount / |w|^power``."""
        if power not in self._inverses:
            self._inverses[power] = _UP((self._near**-power).upper())
        return amount * self._inverses[power]

    def _half_unit(self, size: Any, power: int) -> Any:
        """Bound the rounding, without underflow, of a number of at most ``size |w|^power``."""
        most = size * self._far**power
        if not most < self._top:
            raise OverflowError
        if not most:
            return most
        # Up to and including a power of two, the spacing is that below it.
        _, mantissa, exponent = most.nextbelow().sign_mantissa_exponent()
        half = self._u << (int(exponent) + mantissa.nbits() - 1)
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


class Clenshaw:
    """
    The sum of ``a_k T_k(t)``, by ``b_k = (a_k - b_(k+2)) + s * b_(k+1)`` for ``s = 2 t``.

    The last step is ``(a_0 - b_2) + 0.5 * (s * b_1)``, and ``s = (x - centre) * scale``, where
    ``|x - centre| <= reach``, a float, and ``reach * scale <= 2``. Rounding is monotonic, so the
    computed ``s`` is in [-2, 2] too.

    At that computed point, a rounding ``d_j`` in step ``j`` is a change of ``a_j``. It moves the
    sum by ``d_j T_j``, at most ``|d_j|``, and ``b_k`` by ``d_j U_(j-k)``, at most
    ``(j - k + 1) |d_j|``. The sizes that set the ``d_j`` are the sup norms of the exact ``b_k``
    plus that drift. The error in the point counts with the sup norm of the derivative.
    """

    def __init__(
        self, kind: Format, terms: Sequence[Bound], centre: Bound, reach: Bound, scale: Bound
    ) -> None:
        if reach * scale > 2 or not all(map(kind.holds, (*terms, centre, reach, scale))):
            raise OverflowError
        eta = kind.unit(ZERO) / 2

        def rounding(size: Bound) -> Bound:
            if not kind.holds(kind.rounded(size, 1)):
                raise OverflowError
            return max(power_of_two(log2_up(size) - 1 - kind.bits), eta) if size else ZERO

        def norm(series: Series) -> Bound:
            return sup_norm(series, mpq(1, 32))[1]

        b1 = b2 = Series([])
        total = drift1 = drift2 = ZERO
        for k in reversed(range(len(terms))):
            progress.report("bounding the roundings", 1 - k / len(terms))
            first = constant(terms[k]) - b2
            b0 = first + b1 * line(0, 2 if k else 1)
            left = rounding(norm(first) + drift2) if b2 or drift2 else ZERO
            right = rounding(2 * (norm(b1) + drift1))
            right = right if k else right / 2 + eta
            carried = left + right + drift1 + total
            total = round_up(
                total + left + right + (rounding(norm(b0) + carried) if k < len(terms) - 1 else 0)
            )
            b1, b2, drift1, drift2 = b0, b1, drift1 + total, drift1
        self.series, self._centre, self._scale = b1, centre, scale
        self._slope = norm(b1.derivative())
        shift = (rounding(reach) * scale if centre else ZERO) + (
            eta if scale == power_of_two(log2_down(scale)) else rounding(mpq(2))
        )
        self._error = _UP(QQ(total + self._slope * shift / 2))

    def value(self, low: Bound, high: Bound) -> Value:
        """Return the sum for ``x`` between two floats."""
        s, t = ((x - self._centre) * self._scale / 2 for x in (low, high))
        middle, error = self.series.value_near(
            (s + t) / 2, 64 - log2_up(self.series.sum_norm() or 1)
        )
        radius = error + self._slope * (t - s) / 2
        return Value(interval(middle - radius, middle + radius), self._error)


def errors(machine: Machine, result: Value) -> tuple[Bound, Bound | None]:
    """Return the absolute and the relative error of a result; the second may be unbounded."""
    least = result.exact.mignitude()
    relative = from_real_number(result.error / _UP(least)) if least else None
    return from_real_number(machine.lowered(result, 0).error), relative
