"""
A tight bound on ``|P(u, s) / Q(u)|`` over the unit square, by subdivision in Bernstein's basis.

Bernstein's polynomials are nonnegative. So if ``P`` and ``Q`` have the coefficients ``p_ij`` and
``q_i``, of the same degree in ``u``, and ``|p_ij| <= M Re(c q_i)`` for all of them, with
``|c| = 1``, then ``|P| <= M Re(c Q) <= M |Q|``. At a corner the coefficients are the values, which
shows how far ``M`` may be from the least bound. All arithmetic is on integers.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from itertools import count
from math import comb
from operator import add
from typing import NamedTuple

from gmpy2 import mpq, mpz

from ... import progress
from ...series.monomials import Polynomial
from ...series.scalars import (
    ZERO,
    Bound,
    Scalar,
    abs_down,
    abs_up,
    moduli_up,
    over_common_denominator,
    ratio,
    ratio_up,
    round_up,
)

#: The search ends when the bound is within this factor of a value, or after so many additions.
_TIGHT = mpq(257, 256)
_EFFORT = 500_000

#: A patch is split in ``s`` only if its bound exceeds this many times that at the ends of ``s``.
_FLAT = mpq(513, 512)


class _Patch(NamedTuple):
    """The coefficients of ``P``, a row for each index in ``u``, and those of ``Q``."""

    above: Sequence[Sequence[Scalar]]
    below: Sequence[Scalar]

    def bound(self) -> Bound | None:
        """Return ``M``, or ``None`` if ``Q`` turns too much on this patch."""
        turn = (self.below[0] + self.below[-1]).conjugate()
        floors = [(turn * q).real for q in self.below]
        if min(floors) <= 0:
            return None
        tops = (max(moduli_up(list(row))) for row in self.above)
        return round_up(max(map(ratio_up, tops, floors)) * abs_up(turn))

    def value(self) -> Bound:
        """Return at most the largest modulus of the quotient at a corner."""
        corners = ((self.above[i][j], self.below[i]) for i in (0, -1) for j in (0, -1))
        return max(abs_down(p) / abs_up(q) for p, q in corners)

    def split_u(self) -> list[_Patch]:
        columns = zip(*map(_halves, zip(*self.above)))
        return [_Patch(list(zip(*c)), q) for c, q in zip(columns, _halves(self.below))]

    def split_s(self) -> list[_Patch]:
        below = [q << (len(self.above[0]) - 1) for q in self.below]
        return [_Patch(rows, below) for rows in zip(*map(_halves, self.above))]


def quotient_bound(above: list[Polynomial], below: Polynomial) -> Bound:
    """
    Return at least ``|sum(above[i](s) u^i) / below(u)|`` for all ``u`` and ``s`` in [0, 1].

    ``below`` must have no zero there. The patch with the worst bound is split, again and again.
    """
    rows, columns = max(len(above), len(below)), max([1, *map(len, above)])
    grid = [_bernstein(p, columns) for p in [*above, *[[]] * (rows - len(above))]]
    flat = [a for column in zip(*grid) for a in _bernstein(column, rows)]
    # The shift makes it harmless to round the modulus of a complex integer up to an integer.
    nums = [a << 32 for a in over_common_denominator([*flat, *_bernstein(below, rows)])[0]]
    pending = [_Patch([nums[i : len(flat) : rows] for i in range(rows)], nums[len(flat) :])]
    heap: list[tuple[Bound, int, _Patch]] = []
    serial = count()
    seen, effort = ZERO, 0
    while True:
        progress.report("bounding the kernel")
        while pending:
            patch = pending.pop()
            bound = patch.bound()
            effort += rows * columns * (rows + columns) + 500
            if bound is None:
                pending += patch.split_u()
            else:
                seen = max(seen, patch.value())
                heapq.heappush(heap, (-bound, next(serial), patch))
        worst, _, patch = heapq.heappop(heap)
        if -worst <= seen * _TIGHT or (effort > _EFFORT and -worst <= 8 * seen):
            return -worst
        # A pole near the square takes many splits in u; splitting s as often would double each.
        sides = _Patch([(row[0], row[-1]) for row in patch.above], patch.below)
        pending = patch.split_s() if -worst > sides.bound() * _FLAT else patch.split_u()


def _bernstein(p: Sequence[Scalar], size: int) -> list[Scalar]:
    """Return the ``size`` coefficients of ``p`` in Bernstein's basis on [0, 1]."""
    row = [ratio(p[j] if j < len(p) else mpz(0), comb(size - 1, j)) for j in range(size)]
    nums, den = over_common_denominator(row)
    return [ratio(a, den) for a in _edges(nums)[0]]


def _edges(row: Sequence[Scalar]) -> tuple[list[Scalar], list[Scalar]]:
    """Return the first and the last entries of the rows of Pascal's triangle built on ``row``."""
    first, last = [], []
    while row:
        first.append(row[0])
        last.append(row[-1])
        row = list(map(add, row, row[1:]))
    return first, last


def _halves(row: Sequence[Scalar]) -> tuple[list[Scalar], list[Scalar]]:
    """Return ``2^degree`` times the coefficients on [0, 1/2] and [1/2, 1], after de Casteljau."""
    left, right = ([a << k for k, a in enumerate(reversed(edge))] for edge in _edges(row))
    return left[::-1], right
