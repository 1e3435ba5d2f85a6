"""
Bounds on the powers of the linear part ``V`` of Picard's map, ``V f = integral(K f) / alpha_r``.

Let ``l`` be the reach: the distance from the origin to the further end of [-1, 1].

- If ``|K(x, t) / alpha_r(x)| <= A`` for ``t`` between the origin and ``x``, then ``V^i`` is an
  integral over a simplex, and its norm is at most ``(A l)^i / i!``.
- That is pessimistic at high order: for ``y'' + w^2 y``, ``A`` is ``w^2``. So let
  ``|alpha_(r-1-k) / alpha_r| <= A_k``. With the weight ``exp(-lambda |t - origin|)`` in the norm,
  ``alpha_r V / alpha_r`` has norm at most ``theta = sum(A_k / lambda^(k+1))``. Hence the norm of
  ``V^i`` is at most ``c exp(lambda l) theta^i``, where ``c = max |alpha_r| / min |alpha_r|``.

The least of these bounds is used, over a range of ``lambda``.
"""

from __future__ import annotations

from math import comb, factorial
from typing import Any

from gmpy2 import mpq, mpz
from sage.all import RBF

from ...enclosure.ballseries import upper_bound
from ...series import monomials
from ...series.balls import to_real_ball
from ...series.monomials import Polynomial
from ...series.scalars import ONE, ZERO, Bound, Scalar
from .quotient import quotient_bound

#: Past this degree of the kernel, only the weighted bounds are used.
_KERNEL_DEGREE = 24

#: Up to this value of ``A l``, the weighted bounds are not worth their cost.
_MILD = 4


def kernel_bound(alphas: list[Polynomial], origin: Scalar) -> Bound:
    """Return ``A``. Towards each end, ``x = origin + u h`` and ``t = origin + s u h``."""
    bounds = []
    for h in (end - origin for end in (-1, 1) if end != origin):
        *lower, leading = (monomials.substituted(alpha, origin, h) for alpha in alphas)
        kernel: list[Polynomial] = [[] for _ in range(_kernel_degree(alphas) + 1)]
        for k, alpha in enumerate(reversed(lower)):
            gap = [h**k * mpq((-1) ** j * comb(k, j), factorial(k)) for j in range(k + 1)]
            for m, a in enumerate(alpha):
                kernel[m + k] = monomials.add(kernel[m + k], [mpz(0)] * m + gap, a)
        bounds.append(quotient_bound(kernel, leading))
    return max(bounds)


def _kernel_degree(alphas: list[Polynomial]) -> int:
    return max([0, *(k + len(alpha) - 1 for k, alpha in enumerate(alphas[-2::-1]) if alpha)])


def _sup(above: Polynomial, below: Polynomial) -> Bound:
    """Return at least ``|above / below|`` on [-1, 1]."""
    above, below = (monomials.substituted(p, -ONE, 2) for p in (above, below))
    return quotient_bound([[a] for a in above], below)


def _ball(x: Bound) -> Any:
    return to_real_ball(x, RBF.precision())


class Contraction:
    """The bounds for one origin. ``inverse`` is at least ``|1 / alpha_r|``."""

    def __init__(self, alphas: list[Polynomial], origin: Scalar) -> None:
        self.reach = 1 + abs(origin)
        self.inverse = _sup([ONE], alphas[-1])
        self._is_zero = not any(alphas[:-1])
        #: ``A l``, and the pairs ``log(c) + lambda l``, ``theta``.
        self._rate: Any = None
        self._weighted: list[tuple[Any, Any]] = []
        if self._is_zero:
            return
        if max(_kernel_degree(alphas), len(alphas[-1]) - 1) <= _KERNEL_DEGREE:
            self._rate = _ball(kernel_bound(alphas, origin) * self.reach)
            if self._rate < _MILD:
                return
        sizes = [_ball(_sup(alpha, alphas[-1])) for alpha in alphas[-2::-1]]
        log_c = _ball(_sup(alphas[-1], [ONE]) * self.inverse).log()
        # At this lambda, theta is at least 1; at twice it, less than 1.
        least = max((a.log() / k).exp().upper() for k, a in enumerate(sizes, 1) if a > 0)
        for j in range(-8, 24):
            weight = RBF(least * (1 + 2.0 ** (j / 2)))
            theta = sum(a / weight**k for k, a in enumerate(sizes, 1))
            if theta < 1:
                self._weighted.append((log_c + weight * _ball(self.reach), theta))

    def _log_power(self, i: int) -> Any:
        logs = [start + i * theta.log() for start, theta in self._weighted]
        if self._rate is not None:
            logs.append(i * self._rate.log() - RBF(i + 1).log_gamma())
        return RBF(min(log.upper() for log in logs))

    def power(self, i: int) -> Bound:
        """Return at least the norm of ``V^i``, for ``i >= 1``."""
        return ZERO if self._is_zero else upper_bound(self._log_power(i).exp())

    def total(self) -> Bound:
        """Return at least the sum of the norms of all the ``V^i``; it is ``exp(A l)`` or less."""
        if self._is_zero:
            return ONE
        logs = [start - (1 - theta).log() for start, theta in self._weighted]
        if self._rate is not None:
            logs.append(self._rate)
        return upper_bound(RBF(min(log.upper() for log in logs)).exp())

    def iterations(self, target: Bound, most: int) -> int | None:
        """Return the least ``i`` with ``power(i)`` below ``target < 1``; ``None`` past ``most``."""
        if self._is_zero:
            return 1
        goal = _ball(target).log()
        low, high = 0, 1
        while not self._log_power(high) < goal:
            if high >= most:
                return None
            low, high = high, min(2 * high, most)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._log_power(middle) < goal else (middle, high)
        return high
