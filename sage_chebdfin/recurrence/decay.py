"""
How fast the convergent solutions of a Chebyshev recurrence decay: an estimate, to choose ``N``.

As ``n`` grows, the roots of ``sum(b_k(n) alpha^k)`` approach the ``alpha n^kappa`` of the Newton
polygon. They are taken at finite ``n`` here, because the limit sets in late for ``cos(1000 x)``.
The solution that follows a root loses ``|log2 |alpha||`` bits at each step.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import Any

import numpy as np

from .. import limits
from ..series import monomials
from ..series.floats import clustered_roots, polynomial_roots, scaled_table
from ..series.scalars import abs_squared
from .paszkowski import Recurrence

#: The estimates stop at this index, far past any degree that can be computed.
HORIZON = 1e15

#: From this index on, and up to this many roots, those that floats blur are found more carefully.
_FIRST_CHECKED, _MOST_ROOTS = 256, 40

#: The most bits that a step is taken to lose.
_FASTEST = 400


class Decay:
    """
    One curve of bits lost against the index for each convergent solution, the slowest first.

    The ``skipped`` slowest are left out: they belong to singular points on the segment.
    """

    def __init__(self, recurrence: Recurrence, skipped: int = 0, reach: float = 100) -> None:
        b = recurrence.b
        self.stride = 1 if any(b[1::2]) or recurrence.half_order % 2 else 2
        self.count = max((recurrence.half_order - skipped) // self.stride, 0)
        self._polynomials = b[:: self.stride]
        self._table = scaled_table(self._polynomials)
        # The indices are not integers, where the outer coefficients may vanish.
        first = recurrence.order + recurrence.half_order + 0.37
        self._indices: list[float] = []
        #: Whether a cluster of roots has been met.
        self.is_clustered = False
        self._rates: list[list[float]] = []
        if self.count:
            self._sample(_geometric(first, max(reach, 4 * first), 9))

    def _sample(self, indices: list[float]) -> None:
        """Add the rates at more indices, and integrate them again by the trapezoidal rule."""
        known = sorted([*zip(self._indices, self._rates), *zip(indices, self._roots(indices))])
        self._indices = [n for n, _ in known]
        self._rates = [rates for _, rates in known]
        self._curves = []
        for rates in zip(*self._rates):
            total, curve = 0.6 * self._indices[0] * rates[0], []
            for k, n in enumerate(self._indices):
                if k:
                    total += (n - self._indices[k - 1]) * (rates[k] + rates[k - 1]) / 2
                curve.append(total)
            self._curves.append(curve)

    def _roots(self, indices: list[float]) -> list[list[float]]:
        """Return ``log2 |alpha|`` for the larger half of the roots, which mirror the others."""
        with np.errstate(under="ignore"):
            powers = np.array(indices)[:, None] ** np.arange(1.0 - self._table.shape[1], 1)
            rows = powers @ self._table.T
            roots = polynomial_roots(rows)
        rates = np.log2(np.maximum(np.sort(np.abs(roots))[:, -self.count :], 1))
        if max(indices) > _FIRST_CHECKED and roots.shape[1] <= _MOST_ROOTS:
            with np.errstate(all="ignore"):
                at = np.array(indices)
                blurred = _blurred(rows, roots, np.log(np.abs(roots)), 1 / roots, at[:, None])
            for k in np.flatnonzero(blurred & (at > _FIRST_CHECKED)):
                self.is_clustered = True
                if careful := self._careful_rates(round(indices[k])):
                    rates[k] = careful[-self.count :]
        return (rates / self.stride).tolist()

    def _careful_rates(self, index: int) -> list[float] | None:
        """
        Return ``log2 |alpha|`` for all roots, in order, or ``None`` if that is not worth the time.

        Clusters at 1 and -1, which are the ends of the segment, are resolved by floats in the
        variable ``w = (alpha - 1) / (alpha + 1)``. Others need multiple precision.
        """
        p = [monomials.value(b, index) for b in self._polynomials]
        if not p[-1]:
            return None
        rows = scaled_table([monomials.substituted(monomials.substituted(p, -1, 2)[::-1], 1, -1)])
        w = polynomial_roots(rows).astype(complex)
        with np.errstate(all="ignore"):
            rates = 2 * np.arctanh(w).real
            if rows[0, -1] and not _blurred(rows, w, rates, 2 / (1 - w * w), index):
                return sorted(np.clip(rates[0] / math.log(2), 0, _FASTEST))
        if index > 4 * limits.current().degree:
            return None
        squares = sorted(map(abs_squared, clustered_roots(p, 64)))
        return [math.log2(max(min(square, 4**_FASTEST), 1)) / 2 for square in squares]

    def _extend(self) -> bool:
        last = self._indices[-1]
        if last < HORIZON:
            self._sample(_geometric(1.5 * last, 40 * last, 9))
        return last < HORIZON

    def _refine(self, curve: int, stop: int) -> bool:
        """Sample more finely where the rate changes abruptly, before sample ``stop``."""
        indices = []
        for k in range(1, stop + 1):
            low, high = self._indices[k - 1 : k + 1]
            slow, fast = sorted((self._rates[k - 1][curve], self._rates[k][curve]))
            if fast > 1.6 * slow and (high - low) * fast > 24 and high - low > low / 500 + 8:
                indices += _geometric(low, high, 7)[1:-1]
        if indices:
            self._sample(indices)
        return bool(indices)

    def bits(self, curve: int, index: float) -> float:
        """Return the bits that a solution has lost by ``index``."""
        while index > self._indices[-1] and self._extend():
            pass
        while True:
            k = min(bisect_left(self._indices, index), len(self._indices) - 1)
            if not self._refine(curve, k):
                break
        if k == 0:
            return self._curves[curve][0] * index / self._indices[0]
        low, slope, rate = self._piece(curve, k)
        return self._curves[curve][k - 1] + (index - low) * (rate + slope * (index - low) / 2)

    def index(self, curve: int, bits: float) -> float:
        """Return the index by which a solution has lost ``bits``, or ``HORIZON``."""
        while True:
            k = bisect_left(self._curves[curve], bits)
            if k == len(self._indices):
                if not self._extend():
                    return HORIZON
            elif not self._refine(curve, k):
                break
        if k == 0:
            return self._indices[0]
        low, slope, rate = self._piece(curve, k)
        missing = bits - self._curves[curve][k - 1]
        return low + 2 * missing / (rate + math.sqrt(max(rate * rate + 2 * slope * missing, 1e-99)))

    def _piece(self, curve: int, k: int) -> tuple[float, float, float]:
        low, rate = self._indices[k - 1], self._rates[k - 1][curve]
        return low, (self._rates[k][curve] - rate) / (self._indices[k] - low), rate


def _blurred(rows: Any, roots: Any, rates: Any, slopes: Any, indices: Any) -> Any:
    """
    Return for each row whether rounding may have moved a root enough to matter at its index.

    A cluster of ``m`` roots is blurred by the ``m``-th root of the rounding error. Singular points
    that are close together, as all are beside a long interval, then seem far from it. The natural
    logarithms ``rates`` of the ``alpha`` change with the roots by the factors ``slopes``.
    """
    value = slope = size = 0
    for column in rows.T[::-1, :, None]:
        slope, value = slope * roots + value, value * roots + column
        size = size * np.abs(roots) + np.abs(column)
    errors, rates = (2.0**-52 * size + np.abs(value)) * np.abs(slopes / slope), np.abs(rates)
    return ~np.all((rates > 1) | (errors < np.maximum(1 / indices, rates / 256)), axis=1)


def _geometric(first: float, last: float, count: int) -> list[float]:
    return [first * (last / first) ** (k / (count - 1)) for k in range(count)]
