"""
A function of a complex-valued enclosure, by interpolation with a bound on a Bernstein ellipse.

Let ``u`` be within ``r`` of ``p = sum(a_k T_k)``, and ``d(h) = sum(|a_k| (exp(k h) - 1))``. Then
``|p(cos(s + w)) - p(cos(s))| <= d(|w|)`` for real ``s`` and complex ``w``. Take the discs of radius
``d(h + g) + r`` around the values of ``p`` on a grid that is within ``g`` of every angle. If ``F``
is analytic on them, with ``|F| <= M``:

- ``F(p)`` is analytic and bounded by ``M`` in the ellipse of parameter ``rho = exp(h)``. Its
  interpolant at the ``cos(j pi / N)`` is within ``4 M rho^-N / (rho - 1)`` of it (Trefethen,
  *Approximation Theory and Approximation Practice*, Theorem 8.2).
- The points between ``p(t)`` and ``u(t)`` are at least ``d(h + g) - d(g)`` inside a disc. By
  Cauchy's inequality, ``|F(u) - F(p)|`` is at most ``r M`` over that distance.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from gmpy2 import mpq
from sage.all import QQ, ComplexBallField, RealBallField

from ... import limits, progress
from ...enclosure.arithmetic import trimmed
from ...enclosure.ballseries import BallSeries, from_balls, upper_bound
from ...enclosure.enclosure import Enclosure
from ...errors import ProofError
from ...series.balls import to_real_ball
from ...series.chebyshev import Series
from ...series.scalars import ONE, ZERO, Bound, abs_up, log2_down, log2_up, ratio, round_up
from ...terms.algebra.table import Function
from ...terms.printing import quoted
from ...terms.values.evaluation import NotFiniteError, to_ball
from .nodes import ADVICE, share

_REALS = RealBallField(64)

#: The thinnest ellipse tried has ``h = 2^-_THINNEST``.
_THINNEST = 13


class _Ellipse(NamedTuple):
    """The ``h`` and ``M`` above, and the bound on the derivative of ``F``."""

    height: Bound
    bound: Bound
    slope: Bound

    def degree(self, accuracy: Bound) -> int:
        """Return a degree at which the error of interpolation is about ``accuracy``."""
        gain = log2_up(4 * self.bound / (self.height * accuracy))
        return max(int(gain * mpq(7, 10) / self.height), 0) + 2

    def error(self, degree: int) -> Bound:
        h = to_real_ball(self.height, 64)
        return round_up(4 * self.bound * upper_bound((-degree * h).exp() / h.expm1()))


def applied(function: Function, inner: Enclosure, bits: int) -> Enclosure:
    """Enclose a function of an enclosure that keeps clear of its cuts, to about ``bits`` bits."""
    ellipses = [e for room in _rooms(inner) for e in _ellipses(function, inner, room, bits)]
    if not ellipses:
        raise ProofError(
            f"{quoted(function.term)} could not be bounded around the values of its argument. Keep "
            "further from its branch cuts, or split the interval"
        )
    # Bounds on wide balls can be far too large: the size comes from a few values.
    few = _values(function, _samples(inner.series, 8, bits), bits)
    accuracy = share(max(map(upper_bound, few)) or ONE, bits)
    ellipse = min(ellipses, key=lambda e: e.degree(accuracy))
    degree = ellipse.degree(accuracy)
    precision = bits + 2 * degree.bit_length() + 16
    limits.check_series(degree, precision, ADVICE, copies=64)
    values = _values(function, _samples(inner.series, degree, precision), precision)
    values[0], values[-1] = values[0] / 2, values[-1] / 2
    sums = [2 * c / degree for c in _cosine_sums(values, degree)]
    sums[0], sums[-1] = sums[0] / 2, sums[-1] / 2
    series, error = from_balls(sums, degree.bit_length() + 4 - log2_down(accuracy))
    radius = error + ellipse.error(degree) + inner.radius * min(e.slope for e in ellipses)
    return trimmed(Enclosure(series, round_up(radius), False))


def _rooms(inner: Enclosure) -> list[Bound]:
    """
    Return amounts to add to ``|a_1|``, since a constant needs room around it too.

    Little room fits beside a cut, but Cauchy's inequality is sharp only with more.
    """
    size = inner.series.sum_norm() + inner.radius or ONE
    ample = min(size, ONE) / 8
    is_flat = inner.radius and inner.series.tail(0).sum_norm() < ample
    return [share(size, 32), *([ample] if is_flat else [])]


def _ellipses(function: Function, inner: Enclosure, room: Bound, bits: int) -> Iterator[_Ellipse]:
    """Yield thinner and thinner ellipses, until the bound on ``F`` has stopped falling."""
    p, previous = inner.series, None
    moduli = [to_real_ball(round_up(abs_up(ratio(a, p.den))), 64) for a in p.nums]
    moduli += [_REALS(0)] * (2 - len(moduli))
    moduli[1] += to_real_ball(room, 64)

    def reach(h: Bound) -> Any:
        step = to_real_ball(h, 64)
        return sum(a * (k * step).expm1() for k, a in enumerate(moduli))

    for level in range(_THINNEST + 1):
        height, count = mpq(1, 2**level), 8 << level
        gap = height / 5  # above pi / (2 count)
        outer = reach(height + gap)
        if not outer < 2**24 * sum(moduli):
            continue
        radius = outer + to_real_ball(inner.radius, 64)
        discs = [z.add_error(radius) for z in _samples(p, count, bits)]
        bound = _bound(function, discs, bits)
        if bound is not None:
            yield _Ellipse(height, bound, bound * upper_bound(1 / (outer - reach(gap))))
            if previous is not None and previous < 4 * bound:
                return
            previous = bound


def _bound(function: Function, discs: list[Any], bits: int) -> Bound | None:
    """Return a bound on the function over the balls, if they keep clear of its cuts."""
    largest = _REALS(0)
    for z in discs:
        progress.report("bounding a function on an ellipse")
        for w in (to_ball(cut, bits, z) for cut in function.cuts):
            if w.imag().contains_zero() and not w.real() > 0:
                return None
        try:
            largest = largest.max(_REALS(to_ball(function.term, bits, z).above_abs()))
        except NotFiniteError:
            return None
    if not largest < _REALS(2) ** limits.current().precision:
        return None
    return upper_bound(largest) or ZERO


def _values(function: Function, points: list[Any], precision: int) -> list[Any]:
    values = []
    for k, z in enumerate(points):
        progress.report("interpolating", k / len(points))
        values.append(to_ball(function.term, precision, z))
    return values


def _samples(p: Series, count: int, precision: int) -> list[Any]:
    """Return balls for the values at ``cos(j pi / count)``, for ``j`` from 0 to ``count``."""
    balls = BallSeries.from_series(p, precision + 16).terms
    return _cosine_sums(balls.list() or [balls.base_ring().zero()], count)


def _cosine_sums(values: list[Any], count: int) -> list[Any]:
    """
    Return ``sum(values[j] cos(j k pi / count))`` for ``k`` from 0 to ``count``, in balls.

    With ``w_m = exp(i pi m^2 / (2 count))``, ``exp(i pi j k / count)`` is ``w_j w_k / w_(k-j)``.
    So the sums, taken over both signs of ``j``, come from one product of polynomials.
    """
    field, last = ComplexBallField(values[0].parent().precision()), len(values) - 1
    turns = (QQ((m * m % (4 * count), 2 * count)) for m in range(last + count + 1))
    w = [field(turn).exppii() for turn in turns]
    half = [value * factor for value, factor in zip(values, w)]
    left = field["z"]([*half[:0:-1], 2 * half[0], *half[1:]])
    right = field["z"]([w[abs(m)].conjugate() for m in range(-last, last + count + 1)])
    product = left * right
    return [product[k + 2 * last] * w[k] / 2 for k in range(count + 1)]
