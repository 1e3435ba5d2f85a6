"""
Paths that go round the singular points of the segment.

Gronwall's inequality cannot cross a zero of ``a_r``. But if ``y`` is analytic there, so is the
error ``e = y - q``, and by the maximum principle it is enough to bound ``e`` and its derivatives on
a small square around the point. The paths follow the segment and the sides of these squares.
"""

from __future__ import annotations

from collections.abc import Sequence

from gmpy2 import mpq

from ...problem.equation import Equation
from ...series import monomials
from ...series.balls import from_sage, to_sage_polynomials
from ...series.monomials import Polynomial
from ...series.scalars import (
    ONE,
    ZERO,
    Bound,
    Gaussian,
    Scalar,
    abs_down,
    abs_up,
    log2_down,
    power_of_two,
    sqrt_up,
)
from ..growth.gronwall import LOG2_E
from .singularities import SingularPoint

#: The squares are small enough that a polynomial of the expected degree grows by about
#: ``exp(_STRETCH)`` on them.
_STRETCH = 6


class Contour:
    """
    [-1, 1] with a square ``|Re(t - centre)| + |Im(t)| <= radius`` around each singular point.

    Each square holds exactly one zero of ``a_r``, and none on its sides. The squares are disjoint,
    and the ordinary point ``anchor``, if given, is inside none.
    """

    def __init__(
        self,
        equation: Equation,
        points: Sequence[SingularPoint],
        degree: int,
        anchor: Scalar | None,
    ) -> None:
        self.mirrored = equation.is_real()
        self.squares: list[tuple[Scalar, Bound]] = []
        self.ellipse = self.reach = ONE
        if not points:
            return
        lead = _squarefree(equation.coefficients[-1])
        height = mpq(_STRETCH, degree + 24)
        for point in points:
            centre, radius = _isolate(lead, point, height, anchor)
            self.squares.append((centre, radius))
            self.reach = max(self.reach, abs(centre) + radius)
            for vertex in (abs(centre) + radius, Gaussian(centre, radius)):
                self.ellipse = max(self.ellipse, _bernstein_radius(vertex))

    def stretch_bits(self, degree: int) -> int:
        """
        Return ``b`` such that ``|T_k| <= 2^b`` on the squares for all ``k <= degree``.

        The ellipse with foci -1 and 1 whose half axes add up to ``R = self.ellipse`` is convex and
        holds every vertex. Inside it, ``|T_k| <= R^k <= exp(k (R - 1))``.
        """
        return int(max(degree, 0) * (self.ellipse - 1) * LOG2_E) + 1 if self.squares else 0

    def paths(self, anchor: Scalar) -> list[list[Scalar]]:
        """
        Return broken lines from ``anchor``, which together cover the contour.

        An anchor inside a square is moved to its side. For a real operator the lower halves of
        the squares are left out: by symmetry, the growth there obeys the same bounds.
        """
        for centre, radius in self.squares:
            if abs(anchor - centre) < radius:
                anchor = centre + radius
        paths = []
        for direction in (1, -1):
            ahead = [(c, r) for c, r in self.squares[::direction] if (c - anchor) * direction > 0]
            for side in (1,) if self.mirrored or not ahead else (1, -1):
                path = [anchor]
                for c, r in ahead:
                    path += [c - direction * r, Gaussian(c, side * r), c + direction * r]
                if path[-1] * direction < 1:
                    path.append(mpq(direction))
                paths.append(path)
        return paths


def _isolate(
    lead: Polynomial, point: SingularPoint, height: Bound, anchor: Scalar | None
) -> tuple[Scalar, Bound]:
    """
    Return a centre within ``radius / 8`` of the point, with no other zero within ``3 radius``.

    By Rouche's theorem, a polynomial has exactly one zero in a disc on whose boundary its linear
    term exceeds the sum of the others. Two such squares are disjoint: their centres are more than
    ``23/8`` of the larger radius apart.
    """
    centre = point.near(height**2 / 16)
    radius = height * sqrt_up(max(1 - centre**2, ZERO)) + height**2 / 2
    radius = power_of_two(log2_down(radius))
    while True:
        centre = point.near(radius / 8)
        if anchor is None or abs(anchor - centre) >= radius:
            local = monomials.substituted(lead, centre, 3 * radius)
            if abs_down(local[1]) > abs_up(local[0]) + sum(map(abs_up, local[2:])):
                return centre, radius
        radius /= 2


def _bernstein_radius(t: Scalar) -> Bound:
    """Return at least the sum of the half axes of the ellipse through ``t`` with foci -1, 1."""
    major = (abs_up(t - 1) + abs_up(t + 1)) / 2
    return major + sqrt_up(major**2 - 1)


def _squarefree(p: Polynomial) -> Polynomial:
    if len(p) == 2:
        return p
    [lifted] = to_sage_polynomials([p])
    lifted //= lifted.gcd(lifted.derivative())
    return [from_sage(a) for a in lifted]
