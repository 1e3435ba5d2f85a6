"""
Summing a local power series in balls, with a majorant for its tail.

Let ``sum(R_j(n - j) y_(n-j) for j = 0..J) = 0`` for all ``n >= start``, where no ``R_j`` has a
higher degree than ``R_0``. Divide by the leading coefficient of ``R_0``, put ``n = start + m``, and
expand in powers of ``m >= 0``. For ``start`` large enough, whatever the roots of ``R_0``, all
coefficients of ``Re R_0`` are positive. Let ``k_j`` be the largest ratio of the modulus of a
coefficient of ``R_j(n - j)`` to the matching one of ``Re R_0(n)``. Then
``|R_j(n - j)| <= k_j |R_0(n)|``, so

    |y_n| <= sum(k_j |y_(n-j)| for j = 1..J)   for all n >= start.

Take ``rho`` with ``sum(k_j rho^j) <= 1``. By induction, if ``|y_n| rho^n <= C`` for ``J``
consecutive indices just below some ``N >= start``, then it holds for every ``n >= N``.

For ``|z| <= q rho`` with ``q <= 1/4``, and ``N >= 2 k``, each term of the tail of the ``k``-th
derivative is bounded by at most half the bound on the one before. So that tail is at most

    2 C N^k q^(N-k) / rho^k.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

from sage.all import QQ

from ... import limits, progress
from ...errors import ProofError
from ...problem.sides import Disc
from ...series import monomials
from ...series.balls import from_ball, from_real_number, to_complex_ball
from ...series.scalars import ZERO, Bound, Scalar, log2_down, log2_up, power_of_two, round_up


class LocalData(NamedTuple):
    """
    In complex balls: the point, the ``R_j`` as lists, the right-hand sides, and the first terms.

    ``R_0`` has the highest degree, and no integer root past the first terms.
    """

    origin: Any
    rows: list[list[Any]]
    forcing: list[Any]
    first: list[Any]


def _upper(ball: Any) -> Bound:
    return from_real_number(ball.above_abs().upper())


class LocalSeries:
    """
    A power series that converges for ``|z| < radius``.

    ``data`` gives it at any precision; ``precision`` is enough to tell ``R_0(n)`` from zero.
    """

    def __init__(self, data: Callable[[int], LocalData], order: int, precision: int) -> None:
        self.data = data
        self.order = order
        self.precision = precision
        local = data(precision)
        self.start = max(len(local.first), len(local.forcing), len(local.rows), 2 * order, 16)
        while (ratios := _ratios(local.rows, self.start)) is None:
            self.start *= 2
            limits.check("degree", self.start, "Use an equation with smaller local exponents")
        # Each of the J terms of the sum gets at most 1/J.
        share = sum(k > 0 for k in ratios)
        exponents = (log2_down(1 / (share * k)) // j for j, k in enumerate(ratios, 1) if k)
        self.radius = power_of_two(min([0, *exponents]))

    def derivatives(self, point: Scalar, bits: int) -> list[Disc]:
        """
        Enclose ``y^(k)(point)`` for ``k < r``, within ``2^-bits`` unless the data are too wide.

        The point must be within a quarter of the radius of the origin.
        """
        precision, previous = max(bits, 0) + self.precision, None
        while True:
            limits.check("precision", precision)
            discs = self._sum(point, bits, precision)
            radius = max((radius for _, radius in discs), default=ZERO)
            if radius <= power_of_two(-bits) or (previous is not None and 2 * radius > previous):
                return discs
            precision, previous = precision + max(log2_up(radius) + bits, 0) + 64, radius

    def _sum(self, point: Scalar, bits: int, precision: int) -> list[Disc]:
        origin, rows, forcing, terms = self.data(precision)
        z = to_complex_ball(point, precision) - origin
        ratio = round_up(_upper(z) / self.radius)
        if 4 * ratio > 1:
            raise ProofError("the point is too far for the local series")
        terms, zero = list(terms), z.parent().zero()
        active = [(j, row) for j, row in enumerate(rows) if j and row]
        target = self.start
        while True:
            for n in range(len(terms), target):
                total = forcing[n] if n < len(forcing) else zero
                for j, row in active:
                    if j <= n:
                        total -= _value(row, n - j) * terms[n - j]
                terms.append(total / _value(rows[0], n))
            tails = self._tails(terms, len(rows) - 1, ratio)
            if max(tails, default=ZERO) <= power_of_two(-bits - 1):
                break
            missing = (log2_up(max(tails)) + bits) // -log2_up(ratio) + 2
            target += min(missing, target)
            progress.report("local series")
            limits.check_series(target, precision, copies=2)
        discs = []
        for tail in tails:
            centre, radius = from_ball(_value(terms, z))
            discs.append((centre, radius + tail))
            terms = monomials.derivative(terms)
        return discs

    def _tails(self, terms: list[Any], width: int, ratio: Bound) -> list[Bound]:
        """Bound what the terms not yet computed add to each derivative."""
        count = len(terms)
        last = range(count - width, count)
        size = max((_upper(terms[n]) * self.radius**n for n in last), default=ZERO)
        ratio = power_of_two(log2_up(ratio)) if ratio else ratio
        return [
            round_up(2 * size * count**k * ratio ** (count - k) / self.radius**k)
            for k in range(self.order)
        ]


def _value(p: Sequence[Any], x: Any) -> Any:
    total = p[-1]
    for a in p[-2::-1]:
        total = total * x + a
    return total


def _ratios(rows: list[list[Any]], start: int) -> list[Bound] | None:
    """Return the ``k_j``, or ``None`` if ``start`` is not large enough."""
    lead = rows[0][-1]
    if lead.contains_zero():
        raise ProofError("the leading coefficient may vanish at the initial point")
    if max(map(len, rows)) > len(rows[0]):
        raise ProofError("the local series may diverge: the singular point is irregular")
    shifted = [
        monomials.substituted([a / lead for a in row], QQ(start - j)) for j, row in enumerate(rows)
    ]
    floors = [from_real_number(a.real().lower()) for a in shifted[0]]
    if min(floors) <= 0:
        return None
    return [max((_upper(a) / b for a, b in zip(row, floors)), default=ZERO) for row in shifted[1:]]
