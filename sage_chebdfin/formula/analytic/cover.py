"""
A Bernstein ellipse in which a function is proved holomorphic and bounded.

Squares tile the plane around [-1, 1]. The *level* of a point is the minor half axis of the ellipse
with foci -1 and 1 through it. The square of lowest level is taken next, and is accepted with its
bound or cut in four. So the accepted squares always cover the ellipse of the lowest level left.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Any, Callable, NamedTuple

from sage.all import ComplexBallField, RealBallField

from ... import progress
from ...enclosure.ballseries import upper_bound
from ...series.balls import to_real_ball
from ...series.scalars import Bound, round_up

_REALS, _COMPLEX = RealBallField(64), ComplexBallField(64)

#: The side of the first squares.
_WIDEST = 8.0

#: The most squares that are tried.
_MOST = 100_000


class Ellipse(NamedTuple):
    """The function is holomorphic, and at most the ball ``bound``, in the ellipse of ``level``."""

    level: float
    bound: Any
    degree: int

    def error(self) -> Bound:
        """
        Return at least the error of the interpolant at the ``cos(j pi / degree)``.

        It is ``4 M rho^-degree / (rho - 1)``, where ``rho`` is the sum of the half axes (Trefethen,
        *Approximation Theory and Approximation Practice*, Theorem 8.2).
        """
        h = _REALS(self.level).arcsinh()
        return round_up(upper_bound(4 * self.bound * (-self.degree * h).exp() / h.expm1()))


def level(x: float, y: float) -> float:
    """
    Return the level of ``x + i y``, which grows with ``|x|`` and ``|y|``.

    The only cancellation is in ``q``, whose error is below ``2^-50 (|q| + 2 y^2)``; with ``|y|`` at
    most 8, the relative error of the result is below ``2^-40``.
    """
    q = (x - 1) * (x + 1) + y * y
    root = math.sqrt(q * q + 4 * y * y)
    return math.sqrt((q + root) / 2 if q >= 0 else 2 * y * y / (root - q))


def _squares(x: float, y: float, side: float, is_half: bool = False) -> Iterator[tuple[float, ...]]:
    """Yield the lowest level, half side and centre of the squares of this side around a point."""
    r = side / 2
    for b in (y + r,) if is_half else (y + r, y - r):
        for a in (x + r, x - r):
            yield level(abs(a) - r, abs(b) - r), r, a, b


def find_ellipse(
    f: Callable[[Any], Any], size: Bound, accuracy: Bound, max_degree: int, real: bool
) -> Ellipse | None:
    """
    Return an ellipse that gives the accuracy at a low degree, or ``None`` if none is found.

    ``f`` maps a box to a ball, or to ``None`` if the function is not proved holomorphic there.
    ``size`` is about its largest value on [-1, 1]. If it is ``real`` there, its continuation to the
    lower half plane is the mirror image of the upper half. The search stops when it has cost as
    many values as interpolation would.
    """
    unit = to_real_ball(accuracy, 64)
    gain = float((1 + to_real_ball(size, 64) / unit).log())
    # A bound above this is put down to the width of its square, unless that is thin.
    expected, thinnest = 1.25 * gain + 8, max(gain, 4) / max_degree / 2
    outside = (level(_WIDEST, 0), 0.0, 0.0, 0.0)
    pending = sorted([*_squares(0, 0, _WIDEST, real), outside])
    best, largest, reached = None, unit, 0.0
    for count in range(min(3 * max_degree + 200, _MOST)):
        if not count % 16:
            progress.report("bounding a function on an ellipse")
        near, r, x, y = heappop(pending)
        if near > reached:
            reached = near
            found = _ellipse(0.999 * near, largest, unit)
            if best is None or found.degree < best.degree:
                best = found
            elif found.degree > 2 * best.degree:
                break
        is_paid = best is not None and best.degree <= max_degree and count > best.degree + 16
        if is_paid or near >= outside[0]:
            break
        far = level(abs(x) + r, abs(y) + r)
        value = f(_COMPLEX(x, y).add_error(_REALS(r)))
        if value is not None:
            bound = _REALS(value.above_abs())
            gain = float((1 + bound / unit).log())
            is_thin = far < max(1.5 * near, thinnest)
            if gain <= expected or (is_thin and gain < 2**40):
                largest = largest.max(bound)
                expected = max(expected, gain + 8) if gain > expected else expected
                continue
        if far < max(1.06 * near, thinnest / 2):
            break
        for square in _squares(x, y, r):
            heappush(pending, square)
    return best if best is not None and best.degree <= max_degree else None


def _ellipse(level: float, bound: Any, unit: Any) -> Ellipse:
    """Choose a degree of the form ``6 k + 1``: its points avoid 0 and 1/2, where Arb may fail."""
    h = math.asinh(level)
    degree = (float((4 * bound / unit).log()) - math.log(math.expm1(h))) / h
    return Ellipse(level, bound, 6 * max(math.ceil((degree - 0.9) / 6), 1) + 1)
