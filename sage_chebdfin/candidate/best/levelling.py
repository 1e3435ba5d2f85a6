"""
The best polynomial of a family. Floats find a correction to the exact error, again and again.

The proofs are called on the way, since they alone say when to stop.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ... import limits
from ...errors import InputError
from ...proof.best.curves import Curves, curves
from ...proof.best.duality import Family, least_error
from ...proof.best.target import Region, Target, Zeros, vanishing
from ...series import monomials
from ...series.chebyshev import Series
from ...series.division import divide
from ...series.linear import solve_exactly
from ...series.monomials import Polynomial
from ...series.scalars import ONE, ZERO, Bound, bits_for, power_of_two
from ...series.segment import Segment
from ...series.substitution import line, power_sum
from ..nearbest import exchange
from .grid import Basis, Grid

#: The relative width of the enclosure of an error, and the ratio to the least that is aimed at.
WIDTH = power_of_two(-13)
_NEAR = mpq(10008, 10000)

_DENSITY = 64


class Best(NamedTuple):
    """A polynomial, its error, a bound on that, and a lower bound for its whole family."""

    polynomial: Series
    curves: Curves
    upper: Bound
    least: Bound


def divided(p: Polynomial, zeros: Zeros) -> tuple[Polynomial, Polynomial]:
    """Return the quotient by the product of ``x - z``, and the remainder in Newton's form."""
    p, remainders = list(p) + [ZERO] * (len(zeros) - len(p)), []
    for z in zeros:
        for k in range(len(p) - 2, -1, -1):
            p[k] += z * p[k + 1]
        remainders.append(p.pop(0))
    return p, remainders


def combination(powers: Sequence[int], coefficients: Sequence[Bound]) -> Polynomial:
    """Return the polynomial with these terms."""
    terms = dict(zip(powers, coefficients))
    return [terms.get(k, ZERO) for k in range(max(powers, default=-1) + 1)]


def family_of(target: Target, region: Region, powers: Sequence[int], fixed: Polynomial) -> Family:
    """Return the sums of ``fixed`` and multiples of the powers that share the function's zeros."""
    own = [cell.zeros for cell in target.cells(region)]
    points = sorted({z for zeros in own for z in zeros})
    zeros = tuple(z for z in points for _ in range(max(others.count(z) for others in own)))
    if len(fixed) <= len(powers) == max(powers, default=-1) + 1:
        return Family(Series([]), zeros, max(len(powers) - len(zeros), 0), None)
    columns = [divided(combination([k], [ONE]), zeros)[1] for k in powers]
    rows = [[column[i] for column in columns] for i in range(len(zeros))]
    [weights], kernel = solve_exactly(rows, [[-r for r in divided(fixed, zeros)[1]]], len(powers))
    if weights is None:
        raise InputError(
            "the relative error is unbounded: no polynomial with these monomials and this fixed "
            f"part shares the zeros of the function, at {', '.join(map(target.where, points))}. "
            "Change the fixed part, or free more monomials"
        )
    origin = monomials.add(fixed, combination(powers, weights))
    directions = [monomials.trimmed(divided(combination(powers, v), zeros)[0]) for v in kernel]
    x = line(region.segment.middle, region.segment.half)
    return Family(power_sum(origin, x), zeros, len(directions), directions)


def check_size(terms: int) -> None:
    """Refuse a search among polynomials with this many terms, if past the limit."""
    limits.check("memory", 200 * terms**2, "Ask for a lower degree, or for split=True")


def best_of(target: Target, region: Region, family: Family) -> Best:
    """Return the best member of a family, or one whose error is too small to matter."""
    check_size(family.size)
    p = _start(target, region, family)
    found = curves(target, region, p)
    best, least, density, stalls = None, ZERO, _DENSITY, 0
    while family.size and stalls < 4 and _is_visible(found, target.floor(region)):
        grid = Grid(found, family, region, density)
        basis = Basis(grid, family, region)
        weights = np.linalg.lstsq(basis.rows(grid.nodes), grid.values[grid.nodes], rcond=None)[0]
        rest, reference = grid.values - basis.times(weights), np.arange(0)
        if np.abs(rest).max() > np.abs(grid.values).max():
            weights, rest = 0 * weights, grid.values
        if np.abs(rest).max() > 1e-6 * np.abs(grid.values).max():
            more, reference = exchange(rest, basis, grid.nodes)
            weights = weights + more
            stalls += 1
        points, cells = list(map(grid.point, reference)), found.cells
        p += basis.change(weights)
        found = curves(target, region, p)
        if points:
            if found.cells is cells:
                least = max(least, least_error(family, found, points, region.relative))
            upper = found.norm(WIDTH)[1]
            if best is None or upper < best.upper:
                best = Best(p, found, upper, least)
            if best.upper <= _NEAR * least:
                break
            density *= 2 if stalls > 1 else 1
    else:
        lower, upper = found.norm(WIDTH)
        least = least if family.size else lower
        best = best if best and best.upper < upper else Best(p, found, upper, least)
    return _symmetric(target, region, family, best._replace(least=least))


def _is_visible(found: Curves, floor: Bound) -> bool:
    noise = max((a.radius for a in found.errors), default=ZERO)
    return any(a.series.sum_norm() > max(16 * noise, floor) for a in found.errors)


def _start(target: Target, region: Region, family: Family) -> Series:
    """Return the truncated series if it is a member, as an exact function may be."""
    cells = list(target.parts(region))
    if len(cells) > 1 or not cells or cells[0].segment != region.segment:
        return family.origin
    (series, radius, _), factor = cells[0].enclosure, vanishing(family.zeros, region.segment)
    if family.directions is None:
        head = series.head(family.size - 1)
        return (head.rounded(24 + bits_for(radius))[0] if radius else head) * factor
    if radius or series.degree() >= max(map(len, family.directions), default=0):
        return family.origin
    is_member = _is_direction(series * factor - family.origin, family, region.segment)
    return series * factor if is_member else family.origin


def in_powers(p: Series, segment: Segment) -> Polynomial:
    """Return the coefficients in powers of ``x`` of a series on a real segment."""
    return monomials.substituted(p.monomials(), -segment.middle / segment.half, 1 / segment.half)


def _is_direction(change: Series, family: Family, segment: Segment) -> bool:
    quotient, remainder = divide(change, vanishing(family.zeros, segment))
    if remainder or family.directions is None:
        return not remainder
    q = in_powers(quotient, segment)
    size = max([len(q), *map(len, family.directions)])
    *columns, q = (monomials.add([ZERO] * size, v) for v in (*family.directions, q))
    rows = [[column[i] for column in columns] for i in range(size)]
    return solve_exactly(rows, [q], family.size)[0][0] is not None


def _symmetric(target: Target, region: Region, family: Family, best: Best) -> Best:
    """Drop the even or the odd terms, if they are only the noise of the search."""
    p, scale = best.polynomial, target.size if region.relative else ONE
    for parity in () if region.segment.middle else (0, 1):
        noise = Series([a * (k % 2 == parity) for k, a in enumerate(p.nums)], p.den)
        is_small = noise and noise.sum_norm() <= best.upper * scale / 4
        if is_small and _is_direction(noise, family, region.segment):
            found = curves(target, region, p - noise)
            if (upper := found.norm(WIDTH)[1]) <= max(best.upper, _NEAR * best.least):
                p -= noise
                best = Best(p, found, upper, best.least)
    return best
