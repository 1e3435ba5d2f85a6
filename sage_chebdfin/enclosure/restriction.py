"""
Changes of variable in fixed point: substitution of a polynomial that maps [-1, 1] into itself.

Every ``T_k(u)`` is then bounded by 1, so the precision need not grow with the degree.
"""

from __future__ import annotations

from functools import cache
from itertools import zip_longest
from operator import add, mul, sub
from typing import Any

from gmpy2 import mpq, mpz

from .. import limits, progress
from ..series.chebyshev import Series
from ..series.scalars import ONE, ZERO, Bound, round_down, round_up
from ..series.substitution import constant, height, line, split, substituted
from .arithmetic import SPARE, exact, is_small, shortened, trimmed
from .enclosure import Enclosure

#: Up to this many terms, halving a series by a stored matrix is the faster way.
_MATRIX_SIZE = 256


class _Table:
    """The polynomials ``T_k(u)`` for ``|u| <= 1``, each with a bound on its error."""

    def __init__(self, u: Series, tolerance: Bound) -> None:
        self._tolerance = tolerance
        self._known = {0: (constant(ONE), ZERO), 1: shortened(u, tolerance)}

    def __getitem__(self, k: int) -> tuple[Series, Bound]:
        """Use ``T_(i+j) = 2 T_i T_j - T_(j-i)``; the true factors are at most 1 in modulus."""
        if k not in self._known:
            (a, r), (b, s), (c, t) = self[k // 2], self[k - k // 2], self[k % 2]
            limits.check_series(a.degree() + b.degree(), 2 * height(a), "Ask for less accuracy")
            series, error = shortened((a + a) * b - c, self._tolerance)
            self._known[k] = series, round_up(error + 2 * (r + s + r * s) + t)
        return self._known[k]

    def matrix(self, size: int) -> tuple[list[Any], Any, Bound]:
        """Return the first entries: their columns, common denominator and largest error."""
        entries = [self[k] for k in range(size)]
        den = max(series.den for series, _ in entries)
        rows = [series.scaled(den // series.den).nums for series, _ in entries]
        return list(zip_longest(*rows, fillvalue=0)), den, max(error for _, error in entries)


def substituted_near(outer: Series, u: Series, tolerance: Bound) -> tuple[Series, Bound]:
    """
    Return about ``outer(u(t))`` and a bound on the error, for a real ``u`` with ``|u| <= 1``.

    The sum is split as ``low + high T_m`` down to short sums. If ``high(u)`` and ``T_m(u)`` have
    errors ``e`` and ``f``, their product has at most ``e (1 + f) + f |high|``. The error of
    ``T_m(u)`` grows like ``m^2``, which sets the precision that keeps the total below
    ``tolerance``. The cost is that of a logarithmic number of products of the size of the result.
    """
    outer, rounding = shortened(outer, tolerance / 4)
    size = len(outer.nums)
    if size < 2:
        return outer, rounding
    table = _Table(u, round_down(tolerance / (64 * size**2 * outer.sum_norm() + 64 * tolerance)))
    short = min(1 << (size.bit_length() + 1) // 2, size)
    columns, den, column_error = table.matrix(short)
    step = round_down(tolerance / (8 * size))

    def total(part: Series) -> tuple[Series, Bound]:
        if len(part.nums) <= short:
            nums = [sum(map(mul, part.nums, column), mpz(0)) for column in columns]
            series, error = Series(nums, den * part.den), column_error * part.sum_norm()
        else:
            progress.report("changing the variable")
            low_nums, high_nums, m = split(part.nums)
            high = Series(high_nums, part.den)
            (a, d), (b, e), (c, f) = total(Series(low_nums, part.den)), total(high), table[m]
            series, error = a + b * c, d + e * (1 + f) + f * high.sum_norm()
        series, change = shortened(series, step)
        return series, error + change

    result, error = total(outer)
    return result, round_up(error + rounding)


def changed_variable(a: Enclosure, u: Series, accuracy: Bound, extra: Bound = ZERO) -> Enclosure:
    """Enclose ``a(u(t))`` for a real ``u`` with ``|u| <= 1``, adding ``extra`` to the radius."""
    radius = a.radius + extra
    degree = a.series.degree()
    bits = height(a.series) + degree * (height(u) + 1)
    if not radius and (not accuracy or is_small(degree * max(u.degree(), 1), bits)):
        return exact(substituted(a.series, u))
    spare = max(accuracy, radius * SPARE)
    series, error = substituted_near(a.series, u, spare / 8)
    series, change = shortened(series, spare / 2)
    return Enclosure(series, round_up(radius + error + change), a.real)


def restricted(a: Enclosure, start: Bound, end: Bound, accuracy: Bound = ZERO) -> Enclosure:
    """Enclose the part of ``a`` from ``start`` to ``end`` in [-1, 1], stretched to [-1, 1]."""
    if max(abs(start), abs(end)) > 1:
        raise ValueError("the ends are outside [-1, 1]")
    if (start, end) == (-1, 1):
        return trimmed(a, accuracy)
    return changed_variable(a, line(mpq(end + start) / 2, mpq(end - start) / 2), accuracy)


@cache
def _halving_matrix(size: int) -> list[tuple[list[Any], list[Any]]]:
    """
    Return the integer coefficients of ``V_k = 2^k T_k((1 + t) / 2)``, for ``k < size``.

    Entry ``j`` lists those of ``T_j`` for ``k = j, j + 2, ...``, and for ``k = j + 1, j + 3, ...``.
    """
    rows = [constant(ONE), line(1, 1)]
    while len(rows) < size:
        rows.append((rows[-1] * line(2, 2) - rows[-2].scaled(4)).reduced())
    columns = [[row.nums[j] for row in rows[j:]] for j in range(size)]
    return [(column[0::2], column[1::2]) for column in columns]


def halves(series: Series, tolerance: Bound) -> list[tuple[Series, Bound]]:
    """Return the parts on [-1, 0] and [0, 1], stretched to [-1, 1], each with its error."""
    size = len(series.nums)
    if size > _MATRIX_SIZE:
        return [substituted_near(series, line(mpq(s, 2), mpq(1, 2)), tolerance) for s in (-1, 1)]
    nums = [a << (size - k) for k, a in enumerate(series.nums)]
    matrix = _halving_matrix(1 << (size - 1).bit_length())[:size]
    # The left half is the right half of the reflected series, reflected: odd offsets change sign.
    even = [sum(map(mul, nums[j::2], column)) for j, (column, _) in enumerate(matrix)]
    odd = [sum(map(mul, nums[j + 1 :: 2], column)) for j, (_, column) in enumerate(matrix)]
    return [
        shortened(Series(list(map(operation, even, odd)), series.den << size), tolerance)
        for operation in (sub, add)
    ]
