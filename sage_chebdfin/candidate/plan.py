"""Choosing the degree ``N`` and the precision of a candidate, and raising them after a miss."""

from __future__ import annotations

import math
from typing import Callable

from ..recurrence.decay import Decay
from ..series.chebyshev import Series

#: Bits added to each estimate, so that most first attempts succeed.
_MARGIN = 6


class Plan:
    """
    The ``degree`` and the ``bits`` of the next candidate.

    The candidate must be accurate to ``need(curve)`` bits of its size, and a proof at degree ``N``
    loses ``loss(N)`` more. The slowest solution of the recurrence is the worst case, but the
    function may well follow a faster one: when that would be much cheaper, it is tried first,
    unless it needs a degree above ``stake``.
    """

    def __init__(
        self,
        decay: Decay,
        need: Callable[[int], float],
        loss: Callable[[int], int],
        least: int,
        stake: float = math.inf,
    ) -> None:
        self.decay = decay
        self.least = least
        self.loss = loss
        self.misses = 0
        self._need = need
        self.curve = 0
        self.degree, self.bits = self._estimate(0)
        self.worst_degree = self.degree
        if decay.count > 1 and self.degree > 128:
            degree, bits = self._estimate(decay.count - 1)
            if self.degree > 4 * degree + 64 and degree <= stake:
                self.curve, self.degree, self.bits = decay.count - 1, degree, bits
        #: What the estimates predicted, for the curve that the function turned out to follow.
        self.expected = (self.degree, self.bits)

    def _estimate(self, curve: int) -> tuple[int, int]:
        wanted = int(max(self._need(curve), 8)) + _MARGIN
        degree = self.least
        for _ in range(2 if self.decay.count else 0):
            # Truncation errors lose a factor N less in the proof than rounding errors do.
            bits = wanted + self.loss(degree) - degree.bit_length()
            degree = max(self._index(curve, bits), self.least)
        # Bits are cheaper than terms, and get a wider margin.
        return degree, wanted + wanted // 128 + self.loss(degree) + 3 * _MARGIN

    def _index(self, curve: int, bits: float) -> int:
        return int(1.005 * self.decay.index(curve, bits)) + 2

    def retry(self, candidate: Series, shortfall: int | None) -> None:
        """Plan for ``shortfall`` more bits than ``candidate`` gave; twice the bits if unknown."""
        more = max(self.bits, 64) if shortfall is None else shortfall + 2 * _MARGIN
        reached, lost = max(candidate.degree(), 1), decayed_bits(candidate)
        curve = self._fitting_curve(reached, lost)
        if curve is not None and curve < self.curve and lost < self.bits // 4:
            # The cheap guess was wrong, and its candidate is too poor to extrapolate from.
            degree, self.bits = self._estimate(curve)
            self.curve, self.degree = curve, max(degree, 2 * self.degree)
            self.expected = (self.degree, self.bits)
            return
        self.misses += 1
        degree, bits = self._next(reached, lost, more)
        if (extra := self.loss(degree) - self.loss(self.degree)) > 0:
            degree, bits = self._next(reached, lost, more + extra)
        if self.misses > 2:
            degree, bits = max(degree, 5 * self.degree // 4), max(bits, 5 * self.bits // 4)
        self.degree, self.bits = degree, bits

    def _next(self, reached: int, lost: int, more: int) -> tuple[int, int]:
        if lost > self.bits - 16 or reached < self.degree - 2 * self.least:
            # The terms ran out before the degree did. At worst they go on at their mean rate.
            degree = min(self._advanced(reached, lost, more), reached * (lost + more) // (lost + 1))
            return max(degree, self.degree), self.bits + more
        degree = max(self._advanced(self.degree, lost, more), self.degree + 4)
        return degree, max(self.bits, lost + more + 3 * _MARGIN)

    def _fitting_curve(self, index: int, lost: int) -> int | None:
        """Return the fastest curve that has not lost many more bits by ``index`` than was seen."""
        curves = reversed(range(self.decay.count))
        return next((k for k in curves if self.decay.bits(k, index) <= 1.1 * lost + 24), None)

    def _advanced(self, index: int, lost: int, more: int) -> int:
        """Return the index by which the terms will have lost ``more`` bits."""
        curve = self._fitting_curve(index, lost)
        if curve is not None:
            return self._index(curve, self.decay.bits(curve, index) + 1.05 * more)
        if self.decay.count and self.misses == 1:
            return self._index(0, self.decay.bits(0, index) + 1.25 * more)
        return 2 * index


def decayed_bits(candidate: Series) -> int:
    """Return by how many bits the last terms of a series are below the largest."""
    sizes = [a.bit_length() for a in candidate.nums]
    return max(sizes, default=0) - max(sizes[-2:], default=0)
