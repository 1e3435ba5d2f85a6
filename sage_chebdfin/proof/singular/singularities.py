"""The zeros of the leading coefficient on [-1, 1], located exactly."""

from __future__ import annotations

from typing import Any, NamedTuple

from gmpy2 import mpq, mpz
from sage.all import AA, QQ, ZZ, pari

from ...series.balls import from_real_number
from ...series.chebyshev import Series
from ...series.monomials import Polynomial
from ...series.scalars import Bound, Scalar, abs_down, moduli_up

_ZZ_T = ZZ["t"]


class SingularPoint(NamedTuple):
    """A zero ``root`` of the leading coefficient, in ``QQ`` or ``AA``, with what is known of it."""

    root: Any
    minimal_polynomial: Any
    multiplicity: int

    def is_rational(self) -> bool:
        return self.minimal_polynomial.degree() == 1

    def near(self, radius: Bound) -> Scalar:
        """Return the point if it is rational; else it is in [-1, 1], and is given to ``radius``."""
        if self.is_rational():
            return self.root.__mpq__()
        # The root is at most 1, so a relative diameter bounds the absolute one.
        unit = mpz(4 / radius).bit_length()
        lower = from_real_number(self.root.interval_diameter(QQ(radius) / 4).lower())
        return mpq(mpz(lower * 2**unit), 2**unit)


def singular_points(lead: Polynomial) -> list[SingularPoint]:
    """Return the zeros in [-1, 1] of a nonzero polynomial with integer scalars, in order."""
    nums = Series.from_monomials(lead).nums if len(lead) > 1 else lead
    if abs_down(nums[0]) > sum(moduli_up(nums[1:])):
        return []
    real = _ZZ_T([a.real for a in lead]).gcd(_ZZ_T([a.imag for a in lead]))
    if real.degree() < 1:
        return []
    points = []
    real //= real.content()
    for factor, multiplicity in real.factor() if real.degree() > 1 else [(real, 1)]:
        if factor.degree() == 1:
            roots = [-factor[0] / factor[1]]
        elif factor.degree() > 1 and pari(factor).polsturm([-1, 1]):
            roots = factor.roots(AA, multiplicities=False)
        else:
            continue
        points += [SingularPoint(z, factor, multiplicity) for z in roots if -1 <= z <= 1]
    return sorted(points, key=lambda point: point.root)
