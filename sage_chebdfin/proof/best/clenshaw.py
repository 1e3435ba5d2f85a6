"""The rounding error of Clenshaw's sum, under the assumptions of :mod:`.rounding`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from ... import limits, progress
from ...series.chebyshev import Series
from ...series.fourier import SAMPLE_ERROR, cosine_samples
from ...series.norms import to_floats
from ...series.scalars import ONE, ZERO, Bound, log2_down, log2_up, power_of_two
from ...series.substitution import constant, line
from .rounding import Format, Overflow, Value

#: Bounds here are sums and products of positive floats. This covers a million roundings of those.
_UP = 1 + 2.0**-30

#: Added to a bound that might underflow.
_TINY = 2.0**-900


class Clenshaw:
    """
    The sum of ``a_k T_k(t)``, by ``b_k = (a_k - b_(k+2)) + s * b_(k+1)`` for ``s = 2 t``.

    The last step is ``(a_0 - b_2) + 0.5 * (s * b_1)``, and ``s = (x - centre) * scale``, where
    ``|x - centre| <= reach``, a float, and ``reach * scale <= 2``. Rounding is monotonic, so the
    computed ``s`` is in [-2, 2] too.

    At that computed point, the roundings ``d_j`` of step ``j`` are a change of ``a_j``. They move
    the sum by ``d_j T_j``, at most ``|d_j|``, and ``b_k`` by ``d_j U_(j-k)``, at most
    ``(j - k + 1) |d_j|``. The sizes that set the ``d_j`` are those of the exact ``b_k``, plus that
    drift. The error in the point counts with the size of the derivative. All sizes are taken on
    each arc of a grid in ``arccos(t)``, as arrays of floats in one ``unit``.
    """

    def __init__(
        self, kind: Format, terms: Sequence[Bound], centre: Bound, reach: Bound, scale: Bound
    ) -> None:
        if reach * scale > 2 or not all(map(kind.holds, (*terms, centre, reach, scale))):
            raise Overflow
        self.series = Series.from_coefficients(terms)
        self._kind, self._centre, self._scale = kind, centre, scale
        self._unit = power_of_two(log2_up(self.series.sum_norm() or ONE))
        self._level = max(min(len(terms).bit_length() + 5, 13), len(terms).bit_length() + 2)
        limits.check("memory", 200 << self._level, "Use a lower degree")
        eta = kind.unit(ZERO) / 2
        underflow = float(eta / self._unit) + _TINY
        b1 = b2 = Series([])
        total = drift1 = drift2 = np.zeros(1 << self._level)
        for k in reversed(range(len(terms))):
            progress.report("bounding the roundings", 1 - k / len(terms))
            first = constant(terms[k]) - b2
            b0 = first + b1 * line(0, 2 if k else 1)
            size0 = self._sizes(b0)
            if k < len(terms) - 1:
                # The difference of two floats is rounded by no more than either of them.
                left = self._half_unit(self._sizes(first) + drift2) * (k < len(terms) - 2)
                left = np.minimum(left, float(abs(terms[k]) / self._unit) + _TINY)
                product = self._sizes(b1 * line(0, 2)) + 2 * drift1
                right = np.maximum(self._half_unit(product), underflow)
                total = total + left + (right if k else right / 2 + underflow)
                total = total + self._half_unit(size0 + drift1 + total)
            b1, b2, drift1, drift2 = b0, b1, drift1 + total, drift1
        # The error of s: that of x - centre, and that of a product of at most 2.
        shift = kind.unit(reach) / 2 * scale if centre else ZERO
        shift += eta if scale == power_of_two(log2_down(scale)) else max(kind.unit(ONE) / 2, eta)
        self._shift = float(shift / 2) + _TINY
        self._errors = total, self._sizes(self.series.derivative()) * self._shift
        self._values = self._ranges(self.series, self._unit)
        self._points = self._ranges(line(0, 1), ONE)

    def _ranges(self, series: Series, unit: Bound) -> tuple[Any, Any]:
        """
        Return the least and the largest values of a series on each arc, in a unit.

        On an arc of length ``h``, ``sum(c_j cos(j theta))`` is within ``h^2 / 8 sum(j^2 |c_j|)`` of
        its chord, and ``pi^2 < 10``. Doubling the error of the samples covers the other roundings.
        """
        if not series:
            return (np.zeros(1 << self._level),) * 2
        bits = max(a.bit_length() for a in series.nums)
        terms, size = to_floats(series.nums, bits), len(series.nums)
        samples, moduli = cosine_samples(terms, self._level), np.abs(terms) + 2.0**-49
        bend = moduli @ np.arange(size) ** 2.0 * 1.25 / 4.0**self._level
        doubt = bend + 2 * SAMPLE_ERROR * moduli.sum() + size * 2.0**-49
        factor = float(power_of_two(bits) / series.den / unit)
        low, high = np.minimum(samples[:-1], samples[1:]), np.maximum(samples[:-1], samples[1:])
        return (low - doubt) * factor - _TINY, (high + doubt) * factor + _TINY

    def _sizes(self, series: Series) -> Any:
        low, high = self._ranges(series, self._unit)
        return np.maximum(-low, high)

    def _half_unit(self, sizes: Any) -> Any:
        """Bound the rounding, without underflow, of numbers of at most these sizes."""
        sizes = sizes * _UP + _TINY
        if not self._kind.holds(self._kind.rounded(mpq(float(sizes.max())) * self._unit, 1)):
            raise Overflow
        return np.ldexp(1.0, np.frexp(sizes)[1] - 1 - self._kind.bits)

    def value(self, low: Bound, high: Bound) -> Value:
        """Return the sum for ``x`` between two numbers, from the arcs that ``s / 2`` may be on."""
        s, t = (float((x - self._centre) * self._scale / 2) for x in (low, high))
        margin = self._shift + 2.0**-40
        arcs = (self._points[1] >= s - margin) & (self._points[0] <= t + margin)
        # The computed point, and that at which the derivative counts, may be on different arcs.
        error = sum(errors[arcs].max() for errors in self._errors) * _UP
        found = self._values[0][arcs].min(), self._values[1][arcs].max(), error
        return Value.between(*(mpq(float(a)) * self._unit for a in found))
