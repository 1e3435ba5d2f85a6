"""
Fundamental matrices on short steps, from Taylor series in balls of any precision.

A step has the equations ``lead_i u_i' + sum(a_ij u_j) = 0`` for ``s`` in [-1, 1]. A singular step
has them on [0, 1], and its last lead is ``s`` times a real function.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from operator import mul
from typing import Any

from sage.all import CBF, RBF, MatrixSpace

from ...errors import ProofError

Ball = Any

_ZERO = RBF(0)
_SEGMENT = _ZERO.add_error(1)
_SQUARE = CBF(_SEGMENT, _SEGMENT)


class Undecided(ProofError):
    """The balls are too wide for a claim."""


def _moduli(balls: Sequence[Ball]) -> list[Ball]:
    return [z.above_abs() for z in balls]


class Polynomial:
    """A function within ``radius`` of some polynomial whose coefficients are in these balls."""

    def __init__(self, terms: list[Ball], radius: Ball, real: bool) -> None:
        self.terms, self.radius, self.real = terms, radius, real

    @cached_property
    def moduli(self) -> list[Ball]:
        return _moduli(self.terms)

    @cached_property
    def spread(self) -> Ball:
        """Bound the distance to the constant term."""
        return sum(self.moduli[1:], self.radius)

    def size(self) -> Ball:
        return self.moduli[0] + self.spread

    def real_range(self) -> Ball:
        return RBF(self.terms[0].real()).add_error(self.spread)

    def value(self, s: Any) -> Ball:
        if isinstance(s, int) and s:
            total = sum(self.terms[::2]) + s * sum(self.terms[1::2])
        else:
            total = self.terms[-1]
            for c in self.terms[-2::-1]:
                total = total * s + c
        return total + total.parent()((_SEGMENT if self.real else _SQUARE) * self.radius)


#: One equation, as its lead and its entries.
Row = tuple[Polynomial, dict[int, Polynomial]]


def floors(rows: Sequence[Row], singular: bool) -> list[Ball]:
    """Bound each lead from below; but in a singular row, the real part of ``a_ii`` of its sign."""
    found = [RBF(lead.terms[0].below_abs()) - lead.spread for lead, _ in rows]
    if singular:
        lead, entries = rows[-1]
        slope = Polynomial(lead.terms[1:], _ZERO, lead.real).real_range()
        if not (lead.real and lead.radius.is_zero() and lead.terms[0].is_zero()):
            raise ProofError("the lead of a singular row must have an exact simple zero at the end")
        found[-1] = (1 if slope > 0 else -1 if slope < 0 else 0) * entries[len(rows) - 1].real_range()
    return found


class Step:
    """
    The solutions ``Phi(s) c`` on a step, where ``Phi(0) = I``; the ``scales`` are any weights.

    On a singular step, they are the bounded solutions if the last entry of ``c`` is 0. The last
    row of ``Phi(0)`` is then what the equation demands, and the last column is that of ``I``.

    A column is a Taylor polynomial ``p`` for the polynomials in the coefficients. So its residual
    ``g`` has the products that reach its degree, and what the radii add. In the norm
    ``max(|u_j| / scales[j])``, let ``h`` bound ``g / floors`` and ``rate`` the matrix
    ``a / floors``. By Gronwall's inequality, the error is at most ``h exp(rate)``.

    In a singular row, a bounded error is at most the rest of its equation over the floor, as
    :func:`~sage_chebdfin.proof.system.steps.flows` shows. So without ``a_ii`` in the rate, the
    error is at most ``h / (1 - rate)``.
    """

    def __init__(self, rows: Sequence[Row], scales: Sequence[Ball], singular: bool) -> None:
        self.rows, self.singular, self._scales = rows, singular, scales
        self.field, n = rows[0][0].terms[0].parent(), len(rows)
        self.real = all(a.real for lead, entries in rows for a in (lead, *entries.values()))
        self._units = list(map(mul, floors(rows, singular), scales))
        rate = _ZERO
        for i, ((_, entries), unit) in enumerate(zip(rows, self._units)):
            own = i if singular and i == n - 1 else None
            sizes = (a.size() * scales[j] for j, a in entries.items() if j != own)
            rate = rate.max(sum(sizes, _ZERO) / unit)
        if not all(unit > 0 for unit in self._units) or (singular and not rate < 1):
            raise Undecided("a step is too long for its coefficients")
        self._growth = 1 / (1 - rate) if singular else rate.exp()
        self.columns = [self._column(j) for j in range(n)]

    def at(self, s: Any) -> Any:
        """Enclose ``Phi(s)``, for a ball or an integer in the step."""
        n = len(self.rows)
        values = [column[i].value(s) for i in range(n) for column in self.columns]
        return MatrixSpace(self.field, n)(values)

    def _column(self, start: int) -> list[Polynomial]:
        zero, n, bits = self.field(0), len(self.rows), self.field.precision()
        # Both lists hold the highest power first.
        u = [[self.field(int(i == start))] for i in range(n)]
        slopes: list[list[Ball]] = [[] for _ in range(n)]
        regular = n - self.singular
        if start == regular:
            return [Polynomial(p, _ZERO, True) for p in u]
        plans = [
            (-lead.terms[0], lead.terms[1:], [(a.terms, u[j]) for j, a in entries.items()], slope)
            for (lead, entries), slope in zip(self.rows, slopes)
        ]
        if self.singular:
            u[-1].clear()
            self._extend_singular(u, slopes[-1])
        small = (1 / self._scales[start]) >> bits
        for k in range(1, 4 * bits):
            for divisor, rest, products, slope in plans[:regular]:
                total = sum(map(mul, rest, slope), zero)
                for a, p in products:
                    total = sum(map(mul, a, p), total)
                slope.insert(0, total / divisor)
            power = self.field(k)
            for p, slope in zip(u[:regular], slopes):
                p.insert(0, slope[0] / power)
            if self.singular:
                self._extend_singular(u, slopes[-1])
            if k % 4 == 0 and all(p[0].above_abs() < small * d for p, d in zip(u, self._scales)):
                cut, blur = self._residual(u, slopes)
                if cut < 256 * small + blur:
                    radius = (cut + blur) * self._growth
                    return [Polynomial(p[::-1], radius * d, self.real) for p, d in zip(u, self._scales)]
        raise Undecided("a Taylor series converges too slowly")

    def _extend_singular(self, u: list[list[Ball]], slope: list[Ball]) -> None:
        """Find the next term of the last component, from the same power in its own equation."""
        (lead, entries), last = self.rows[-1], u[-1]
        k, zero = len(last), self.field(0)
        last.insert(0, zero)
        total = sum(map(mul, lead.terms[2:], slope), zero)
        for j, a in entries.items():
            total = sum(map(mul, a.terms, u[j]), total)
        last[0] = -total / (k * lead.terms[1] + entries[len(u) - 1].terms[0])
        if k:
            slope.insert(0, k * last[0])

    def _residual(self, u: list[list[Ball]], slopes: list[list[Ball]]) -> tuple[Ball, Ball]:
        """Bound the parts of ``g / floors`` that come from the truncation and from the radii."""
        tails = [list(accumulate(_moduli(p))) for p in u]
        cut = blur = _ZERO
        for (lead, entries), slope, unit in zip(self.rows, slopes, self._units):
            # Term m of an entry reaches the degree with the top m + 1 terms of a component.
            pairs = [(a, tails[j]) for j, a in entries.items()]
            if len(lead.terms) > 1 or not lead.radius.is_zero():
                pairs.append((lead, [_ZERO, *accumulate(_moduli(slope))]))
            reach = (sum(map(mul, a.moduli, t + t[-1:] * len(a.terms))) for a, t in pairs)
            cut = cut.max(sum(reach, _ZERO) / unit)
            blur = blur.max(sum((a.radius * t[-1] for a, t in pairs), _ZERO) / unit)
        return cut, blur


def inverse(matrix: Any) -> Any:
    """Enclose the inverse of a matrix of complex balls."""
    try:
        return ~matrix
    except ZeroDivisionError:
        raise Undecided("a fundamental matrix is not proved invertible") from None


def swept(links: Sequence[Any], start: Any) -> list[Any]:
    """Return ``start`` and its images under the links in turn. Pairing them limits wrapping."""
    if not links:
        return [start]
    found = []
    for k, even in enumerate(swept(list(map(mul, links[1::2], links[::2])), start)):
        found += [even, links[2 * k] * even] if 2 * k < len(links) else [even]
    return found
