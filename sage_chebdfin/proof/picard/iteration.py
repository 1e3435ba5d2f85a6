"""
Picard's iteration, with every error counted.

The solution ``y`` is the fixed point of ``T f = (g + integral(K f)) / alpha_r``, whose linear part
is ``V``. For a candidate ``p`` and ``d = T p - p``, ``T^i p - p = d + V d + ... + V^(i-1) d``.
Iterating on these differences, which are as small as the error, takes few bits and short series.

Let the computed terms be ``d_0 = d + e_0`` and ``d_(k+1) = V d_k + e_(k+1)``, with
``sum |e_k| <= eps``, and let ``S`` be the sum of the first ``i``. It is within ``G eps`` of
``T^i p - p``, where ``G`` bounds the sum of the norms of the powers of ``V``. Now
``y - T^i p = V^i (y - p)``. So if the norm of ``V^i`` is at most ``mu < 1``, ::

    |y - p| <= B = (|S| + G eps) / (1 - mu),    |y - p - S| <= mu B + G eps.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from ... import limits, progress
from ...enclosure.functions.poles import place_poles
from ...enclosure.functions.rational import degree_for, expand
from ...errors import ProofError
from ...series.chebyshev import Series
from ...series.norms import mean_square_norm
from ...series.scalars import (
    ONE,
    ZERO,
    Bound,
    Scalar,
    abs_up,
    log2_down,
    log2_up,
    power_of_two,
    round_up,
)
from .kernel import Contraction
from .rings import Arithmetic, Ring
from .volterra import USE_RESIDUAL, Volterra

#: The part of the error that may be left uncertain.
NEGLIGIBLE = power_of_two(-14)

#: The most iterations, and the most operations on coefficients of a few words, worth waiting for.
_MOST_ITERATIONS = 4000
_MOST_WORK = 3 * 10**7


class Near(NamedTuple):
    """A function within ``radius`` of ``series`` on [-1, 1]."""

    series: Series
    radius: Bound = ZERO


NOTHING = Near(Series([]))


class Picard:
    """
    Picard's map for one equation and one rational origin on [-1, 1].

    Its *data* are the state at the origin, as constant functions, followed by the right-hand side.
    A change of ``alpha_r T f`` changes the solution by at most ``gain`` times as much, and
    the bound that its defect gives on the error of a candidate is about ``loss`` times too large.
    """

    def __init__(self, form: Volterra, origin: Scalar, ring: Ring) -> None:
        self.form = form
        self.origin = origin
        self.ring = ring
        self._bounds = Contraction(form.alphas, origin)
        self._iterations(NEGLIGIBLE)
        self._growth = self._bounds.total()
        self._sizes = [alpha.sum_norm() for alpha in form.series]
        self.gain = self._growth * self._bounds.inverse
        self.loss = self.gain * sum(self._sizes)

    def is_ordinary_within(self, radius: Bound) -> bool:
        """
        Return whether it is proved that no singular point is within ``radius`` of [-1, 1].

        Over that distance ``t^k`` moves by at most ``(1 + radius)^k - 1``.
        """
        moves = (abs_up(a) * ((1 + radius) ** k - 1) for k, a in enumerate(self.form.alphas[-1]))
        return bool(sum(moves) * self._bounds.inverse < 1)

    def states(self, y: Near, data: Sequence[Near], radius: Bound) -> list[Near]:
        """Enclose ``u_0..u_r`` for the solution ``y``; rounding adds about ``radius``."""
        ring = self._arithmetic(y.series, data, radius)
        return [_enclosed(ring, *u) for u in self._integrals(ring, y, data)]

    def defect(self, candidate: Series, data: Sequence[Near], radius: Bound) -> Near:
        """Enclose ``alpha_r (T p - p)``; rounding adds about ``radius / gain``."""
        ring = self._arithmetic(candidate, data, radius / self.gain)
        image, error = self._integrals(ring, Near(candidate), data)[0]
        return _enclosed(
            ring, image - ring.lift(self.form.series[-1]) * ring.lift(candidate), error
        )

    def least_error(self, defect: Series) -> Bound:
        """Return at most the error that goes with a defect, since ``d = (1 - V)(y - p)``."""
        return mean_square_norm(defect) / self._sizes[-1] / (1 + self._bounds.power(1))

    def correction(self, defect: Near, radius: Bound) -> Near:
        """Enclose ``y - p``, to about ``radius`` plus what the radius of the defect forces."""
        # No term of the sum is much larger than this, nor is the sum.
        peak = self.gain * defect.series.sum_norm()
        if peak <= radius:
            return Near(Series([]), round_up(peak + self.gain * defect.radius))
        steps = self._iterations(min(radius / peak / 4, NEGLIGIBLE))
        allowed = radius / self._growth / (8 * steps)
        inverse = self._inverse(allowed / peak / self._sizes[-1], steps, defect.series.degree())
        no_data = [NOTHING] * (self.form.order + 1)
        total, eps, numerator = Series([]), ZERO, defect
        for step in range(steps):
            progress.report("Picard's iteration", step / steps)
            term, error = self._divided(numerator, inverse, allowed)
            eps = round_up(eps + error)
            if 4 * self._growth * term.sum_norm() <= radius:
                # Take this term and all later ones to be zero: the sum then serves for every i.
                return Near(total, round_up(self._growth * (eps + term.sum_norm())))
            total += term
            ring = self._arithmetic(term, no_data, allowed / self._bounds.inverse)
            numerator = _enclosed(ring, *self._integrals(ring, Near(term), no_data)[0])
        mu, noise = self._bounds.power(steps), self._growth * eps
        return Near(total, round_up(mu * (total.sum_norm() + noise) / (1 - mu) + noise))

    def _integrals(
        self, ring: Arithmetic, y: Near, data: Sequence[Near]
    ) -> list[tuple[Any, Bound]]:
        """Return ``u_0..u_r`` with their errors, from ``u_k' = u_(k+1) - alpha_(r-1-k) y``."""
        f = ring.lift(y.series)
        u, error = ring.lift(data[-1].series), data[-1].radius
        found = [(u, error)]
        for alpha, size, start in zip(self.form.series, self._sizes, reversed(data[:-1])):
            u, rounding = ring.integral(u - ring.lift(alpha) * f if alpha else u, self.origin)
            u += ring.lift(start.series)
            error = (error + size * y.radius) * self._bounds.reach + rounding + start.radius
            found.append((u, error))
        return found[::-1]

    def _divided(self, numerator: Near, inverse: Near, radius: Bound) -> Near:
        """Enclose ``numerator / alpha_r`` in a short series; rounding adds about ``radius``."""
        a, b = numerator.series, inverse.series
        bits = (len(a.nums) + len(b.nums)).bit_length() - log2_down(radius)
        size = a.sum_norm()
        ring = self.ring(bits + 4, size * b.sum_norm())
        product, error = ring.enclose(ring.lift(a) * ring.lift(b))
        product, rounding = product.rounded(bits)
        error += rounding + size * inverse.radius + numerator.radius * self._bounds.inverse
        return Near(product, error)

    def _arithmetic(self, y: Series, data: Sequence[Near], radius: Bound) -> Arithmetic:
        """Return an arithmetic in which the integrals of ``y`` err by about ``radius``."""
        order = self.form.order
        degree = max(y.degree() + max(map(len, self.form.alphas)), data[-1].series.degree()) + order
        bits = (degree + 1).bit_length() + order + 8 - log2_down(radius)
        size = y.sum_norm() * sum(self._sizes) + sum(f.series.sum_norm() for f in data)
        limits.check_series(degree, max(bits + log2_up(size or radius), 0), copies=order + 8)
        return self.ring(bits, size * 2**order)

    def _iterations(self, mu: Bound) -> int:
        steps = self._bounds.iterations(mu, _MOST_ITERATIONS)
        if steps is None:
            raise _too_slow(f"more than {_MOST_ITERATIONS} iterations")
        return steps

    def _inverse(self, radius: Bound, steps: int, degree: int) -> Near:
        """Enclose ``1 / alpha_r``, unless that many steps with it would take too long."""
        leading = self.form.alphas[-1]
        if len(leading) > 1:
            degree += degree_for(place_poles([ONE], leading)[0], radius)
        # The integrals lengthen the terms, and so do the products until their ends are cut.
        degree += steps
        words = 1 + mpq(max(log2_up(self._bounds.inverse / radius), 0), 1000)
        if steps * degree * (self.form.order + 1) * words > _MOST_WORK:
            raise _too_slow(f"{steps} iterations on series of degree about {degree}")
        return Near(*expand([ONE], leading, radius)[:2])


def _enclosed(ring: Arithmetic, f: Any, error: Bound) -> Near:
    series, rounding = ring.enclose(f)
    return Near(series, round_up(error + rounding))


def _too_slow(cost: str) -> ProofError:
    return ProofError(f"Picard's method would need {cost} for this equation: {USE_RESIDUAL}")
