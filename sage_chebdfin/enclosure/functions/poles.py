"""
The poles of a rational function, and what each adds to its Chebyshev coefficients.

With ``t = (z + 1/z) / 2``, a pole off [-1, 1] is the image of one ``zeta`` outside the unit circle.
The principal part there is ``sum(H_j / (1 - z/zeta)^j)``, for ``j`` from 1 to the multiplicity. A
function that vanishes at infinity is the sum of these parts and of those at the ``1/zeta``, which
hold negative powers of ``z`` only. So its coefficient of ``z^n``, for ``n >= 0``, is the sum over
the poles of ``sum(H_j binomial(n + j - 1, j - 1)) zeta^-n``. That of ``T_n`` is twice this, except
for ``n = 0``.
"""

from __future__ import annotations

from functools import lru_cache
from math import comb
from typing import Any, NamedTuple

from gmpy2 import mpq
from sage.all import QQ, ComplexBallField
from sage.rings.polynomial.complex_roots import complex_roots

from ... import limits
from ...series.balls import to_complex_ball, to_sage, to_sage_polynomials
from ...series.monomials import Polynomial
from ...series.scalars import Scalar, ratio
from ...series.segment import Segment
from ..ballseries import ball_polynomial, round_precision

_QQ_T = QQ["t"]


class Pole(NamedTuple):
    """Complex balls for ``1/zeta`` and for ``H_1, H_2, ...``."""

    rate: Any
    weights: list[Any]

    def terms(self, count: int) -> list[Any]:
        """Return balls for the share of this pole in the coefficients of ``z^0..z^(count-1)``."""
        # Doubling keeps the chains of products short: each may widen a complex ball by sqrt(2).
        powers, step = [self.rate.parent().one()], self.rate
        while len(powers) < count:
            powers += [step * power for power in powers[: count - len(powers)]]
            step *= step
        factors = [self.weights[0]] * count
        for j, weight in enumerate(self.weights[1:], 1):
            factors = [factor + weight * comb(n + j, j) for n, factor in enumerate(factors)]
        return [factor * power for factor, power in zip(factors, powers)]

    def tail(self, degree: int) -> Any:
        """
        Return a real ball whose upper end bounds this pole's share in the error of truncation.

        With ``rho = |1/zeta| < 1`` and ``d = degree``, that share is at most ::

            2 rho^(d+1) sum(|H_j| binomial(d + j, j - 1) / (1 - rho)^j).

        Indeed the binomial of index ``n + d + 1`` is at most that of index ``n`` times that of
        index ``d + 1``, and those of index ``n`` sum against ``rho^n`` to ``(1 - rho)^-j``. The
        factor 2 counts the negative powers of ``z``.
        """
        rho = abs(self.rate)
        parts = (
            abs(weight) * comb(degree + j, j - 1) / (1 - rho) ** j
            for j, weight in enumerate(self.weights, 1)
        )
        return 2 * rho ** (degree + 1) * sum(parts)


def place_poles(
    numerator: Polynomial, denominator: Polynomial, precision: int = 128
) -> tuple[list[Pole], int]:
    """
    Return the poles of a proper fraction, and the precision, at least that given, that placed them.

    The denominator must have no zero on [-1, 1]. Multiplicities are exact, and each root is
    isolated in a ball.
    """
    precision = round_precision(precision)
    while (poles := _poles(numerator, denominator, precision)) is None:
        precision *= 2
        limits.check("precision", precision, "Keep the segment further from the poles")
    return poles, precision


def _poles(numerator: Polynomial, denominator: Polynomial, precision: int) -> list[Pole] | None:
    above, below = ball_polynomial(numerator, precision), ball_polynomial(denominator, precision)
    ring = below.parent()
    poles = []
    for root, order in _roots(tuple(denominator), precision):
        # The principal square root has a positive real part off the segment, so |zeta| > 1.
        zeta = root * (1 + (1 - 1 / (root * root)).sqrt())
        rate = 1 / zeta
        if not abs(rate) < 1:
            return None
        # This is t as a series in u = 1 - z/zeta. The first terms of the denominator vanish.
        t = ring([root, (rate - zeta) / 2] + [rate / 2] * (2 * order - 2))
        unit = below.compose_trunc(t, 2 * order) >> order
        if unit[0].contains_zero():
            return None
        part = above.compose_trunc(t, order) * unit.inverse_series_trunc(order)
        weights = [part[order - j] for j in range(1, order + 1)]
        if not all(abs(weight).is_finite() for weight in weights):
            return None
        poles.append(Pole(rate, weights))
    return poles


@lru_cache(maxsize=4)
def _roots(p: tuple[Scalar, ...], precision: int) -> list[tuple[Any, int]]:
    """Return a ball for each root, with its multiplicity."""
    if len(p) == 2:
        return [(to_complex_ball(ratio(-p[0], p[1]), precision), 1)]
    roots = complex_roots(to_sage_polynomials([list(p)])[0], min_prec=precision)
    return [(ComplexBallField(precision)(interval), int(order)) for interval, order in roots]


def zero_on_segment(p: Polynomial, segment: Segment) -> str | None:
    """
    Return, as text, a point of ``segment`` where a nonzero polynomial in its parameter vanishes.

    The answer is exact: ``None`` proves that there is none. A real zero is common to the real and
    imaginary parts, and Sturm's theorem counts those.
    """
    real, imag = (_QQ_T([QQ(getattr(a, part)) for a in p]) for part in ("real", "imag"))
    common = real.gcd(imag)
    if common.degree() < 1 or not common.radical().number_of_roots_in_interval(-1, 1):
        return None
    for t in sorted(common.roots(multiplicities=False)):
        if -1 <= t <= 1:
            return str(segment.from_unit(mpq(t)))
    t = mpq(float(min(common.radical().__pari__().polrootsreal(), key=abs)))
    return f"{to_sage(segment.from_unit(t)).n(digits=10)} (approximately)"
