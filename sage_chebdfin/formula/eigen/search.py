"""The next value of the parameter to try, in the search for an eigenvalue of known index."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpfr, mpq

from ...series.scalars import Bound, Scalar, log2_down, power_of_two


class Probe(NamedTuple):
    """The ``count`` of eigenvalues below ``mu``, with the phase over pi and the Wronskian there."""

    mu: Scalar
    count: int
    phase: float
    miss: Scalar


def rounded(x: Scalar, step: Bound) -> Scalar:
    """Return a short dyadic number within ``step`` of another."""
    step = power_of_two(log2_down(step))
    return round(x / step) * step


def guess(probes: Sequence[Probe], k: int, start: Scalar, span: Bound) -> tuple[Scalar, Bound]:
    """
    Return a point, and about its distance to eigenvalue ``k`` if that is known.

    The search widens from ``start``, then follows the phase, then the Wronskian. Seen from outside
    a cluster of ``m`` eigenvalues, its root of order ``m`` is nearly linear.
    """
    below, above = (sorted(p for p in probes if (p.count > k) == side) for side in (False, True))
    if not probes:
        return start + span * mpq(19, 64), math.inf
    if not (below and above):
        known = below or above
        span = max(2 * (known[-1].mu - known[0].mu), span)
        return (known[-1].mu + span if below else known[0].mu - span), math.inf
    low, high = below[-1], above[0]
    width, order = high.mu - low.mu, high.count - low.count
    steps = [abs(p.mu - q.mu) for p, q in zip(probes[-5:], probes[-5:][1:])]
    is_recent = all(low.count <= p.count <= high.count for p in probes[-5:])
    if len(steps) == 4 and is_recent and width / 16 > steps[3] > steps[1] / 2:
        return low.mu + width / 2, math.inf
    inner = {
        (p.miss if order == 1 else mpq(abs(mpfr(p.miss)) ** (1 / order)) * (k + 0.5 < p.count or -1)): p.mu
        for p in probes
        if p.count in (low.count, high.count)
    }
    best = sorted(inner, key=lambda y: max(low.mu - inner[y], inner[y] - high.mu))
    for size in (min(len(best), 4), 2) if len(best) > (3 if order > 1 else 2) else ():
        pairs = [(y, inner[y]) for y in sorted(best[:size], key=abs)]
        x, before = _interpolated(pairs), _interpolated(pairs[:-1])
        gap = min(x - low.mu, high.mu - x)
        if gap > 0 and order > 1:
            return rounded(x, gap / 64), math.inf
        if gap > 0 and abs(x - before) < width:
            return x, abs(x - before) * mpq(math.sqrt(min(gap / abs(x - pairs[-1][1]), 1)))
    share = (k - low.phase) / max(high.phase - low.phase, 0.1)
    return low.mu + width * mpq(min(max(share, 0.25), 0.75)), math.inf


def _interpolated(pairs: list[tuple[Scalar, Scalar]]) -> Scalar:
    """Return the value at 0 of the polynomial through some points."""
    return sum(y * math.prod(b / (b - a) for b, _ in pairs if b != a) for a, y in pairs)
