"""
A lower bound on the error of every polynomial of a family.

If weights ``nu_i`` at points ``x_i`` give the same sum ``S = sum(nu_i e(x_i))`` for the error ``e``
of each member, then each has an error of at least ``|S| / sum(|nu_i|)``. This is de la Vallee
Poussin's bound, and needs no Haar condition. The points come from a heuristic, and are not trusted.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from sage.all import QQ, RealIntervalField

from ... import progress
from ...enclosure.enclosure import Enclosure
from ...series import monomials
from ...series.balls import from_real_number
from ...series.chebyshev import Series
from ...series.monomials import Polynomial
from ...series.scalars import ONE, ZERO, Bound, bits_for, over_common_denominator, round_down
from .curves import Curves
from .target import Zeros, floor_of


class Family(NamedTuple):
    """
    The polynomials ``origin + Z q``, where ``Z`` is the product of ``x - z`` over the ``zeros``.

    ``q`` is a combination of the ``size`` ``directions``, in powers of ``x``; if those are
    ``None``, it is any polynomial with ``size`` terms.
    """

    origin: Series
    zeros: Zeros
    size: int
    directions: list[Polynomial] | None


def least_error(
    family: Family, found: Curves, points: Sequence[tuple[int, Bound]], relative: bool
) -> Bound:
    """
    Bound the error of a family from below, given the real curves of a member.

    A point is the index of a cell and a parameter on it. Let ``sum(mu_i q(x_i)) = 0`` for all
    ``q`` of the family. Two absolute errors differ by a ``q``, so ``nu = mu`` will do. Two relative
    errors differ by ``Z q / y``, so ``nu_i = mu_i y(x_i) / Z(x_i)``. With each ``nu_i`` and
    ``e(x_i)`` known to within a radius, the worst case is taken in both sums.

    Where ``Z`` vanishes to a higher order than ``y`` does on a cell, ``p / y`` tends to 0 for every
    member ``p``, and the relative error to 1.
    """
    xs, errors, factors = [], [], []
    for k, t in points:
        segment, a, zeros, is_jump = found.cells[k]
        x = segment.from_unit(t)
        others = prod((x - z) ** (family.zeros.count(z) - zeros.count(z)) for z in {*family.zeros})
        if is_jump or abs(t) > 1:
            return ZERO
        if not others:
            return ONE
        xs.append(x)
        errors.append(_value(found.errors[k], t, found.errors[k].series.sum_norm()))
        value, radius = _value(a, t, floor_of(a)) if relative else (ONE, ZERO)
        factors.append((value / others, radius / abs(others)))
    best = ZERO
    for weights in _annihilators(family, xs):
        total = doubt = norm = ZERO
        for (low, high), (e, r), (f, s) in zip(weights, errors, factors):
            size = max(abs(low), abs(high))
            nu, spread = low * f, size * s + abs(high - low) * abs(f)
            total += nu * e
            doubt += spread * (abs(e) + r) + abs(nu) * r
            norm += abs(nu) + spread
        best = max(best, round_down((abs(total) - doubt) / norm))
    return best


def _value(a: Enclosure, t: Bound, size: Bound) -> tuple[Bound, Bound]:
    """Return a short number near the value at a point, and a bound on its distance."""
    value, error = a.series.value_near(t, 32 + bits_for(size or ONE))
    short = round_down(value)
    return short, a.radius + error + value - short


def _annihilators(family: Family, xs: list[Bound]) -> list[list[tuple[Bound, Bound]]]:
    """
    Return nonzero weights, each between two numbers, whose sum vanishes on every direction.

    A divided difference on ``size + 1`` points vanishes on all polynomials with ``size`` terms.
    """
    last = {x: k for k, x in enumerate(xs)}
    twins = [(i, last[x]) for i, x in enumerate(xs) if i < last[x]]
    rows = [[mpq((k == i) - (k == j)) for k in range(len(xs))] for i, j in twins]
    found = []
    if family.directions is not None:
        values = [[QQ(mpq(monomials.value(q, x))) for x in xs] for q in family.directions]
        attempts = (_kernel(values, (128 + 8 * family.size) << k) for k in range(6))
        found = next(filter(None, attempts), [])
    elif not twins and len(xs) > family.size:
        ints = over_common_denominator(xs)[0]
        rows = [[_reciprocal(ints, k) for k in range(len(xs))]]
    return found + [[(round_down(a), -round_down(-a)) for a in row] for row in rows]


def _kernel(values: list[list[Any]], bits: int) -> list[list[tuple[Bound, Bound]]]:
    """Enclose a kernel narrowly, by Gauss and Jordan's elimination on intervals, or return []."""
    field = RealIntervalField(bits)
    rows, pivots = np.array([list(map(field, row)) for row in values], object), []
    for k in range(len(rows)):
        progress.report("bounding the least error", k / len(rows))
        pivots.append(int(np.argmax([a.mignitude() for a in rows[k]])))
        if rows[k, pivots[-1]].contains_zero():
            return []
        row = rows[k] / rows[k, pivots[-1]]
        rows -= np.outer(rows[:, pivots[-1]], row)
        rows[k], rows[:, pivots[-1]] = row, field(0)
    kernel = []
    for j in set(range(rows.shape[1])) - set(pivots):
        entries = {j: field(1), **dict(zip(pivots, -rows[:, j]))}
        if max(a.absolute_diameter() for a in entries.values()) > 2.0**-100:
            return []
        weights = (entries.get(i, field(0)).endpoints() for i in range(rows.shape[1]))
        kernel.append([(from_real_number(a), from_real_number(b)) for a, b in weights])
    return kernel


def _reciprocal(ints: list[Any], k: int) -> Bound:
    progress.report("bounding the least error", k / len(ints))
    factors = [ints[k] - x for j, x in enumerate(ints) if j != k]
    while len(factors) > 64:
        factors = [prod(factors[j : j + 16]) for j in range(0, len(factors), 16)]
    return mpq(1, prod(factors))
