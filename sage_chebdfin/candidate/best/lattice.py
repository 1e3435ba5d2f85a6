"""
Machine coefficients near the best real ones.

With their exponents fixed, the polynomials form a lattice. Its basis is reduced for the weighted
mean square, and the search among the near points is for the largest error on a grid.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import ge
from typing import Any, NamedTuple

import numpy as np
from fpylll import LLL, IntegerMatrix
from gmpy2 import mpq
from sage.all import QQ, ZZ, matrix

from ... import progress
from ...errors import InputError
from ...proof.best.curves import curves
from ...proof.best.duality import Family
from ...proof.best.rounding import Format
from ...proof.best.target import Region, Target
from ...series import monomials
from ...series.monomials import Polynomial
from ...series.scalars import ONE, ZERO, Bound, log2_down, power_of_two
from ...series.substitution import line, power_sum
from ...terms.printing import number_text
from ..nearbest import exchange
from .grid import Basis, Grid
from .levelling import WIDTH, Best, combination, divided, in_powers

_ROUNDS = 6
_BEAM = 256

#: With more coefficients than this, the search is less thorough.
_FEW = 32


class _Table(NamedTuple):
    table: Any
    size: int

    def rows(self, indices: Any) -> Any:
        return self.table[indices]

    def times(self, weights: Any) -> Any:
        return self.table @ weights


def machine_best(
    target: Target,
    region: Region,
    family: Family,
    best: Best,
    formats: dict[int, Format],
    fixed: Polynomial,
) -> Best:
    """Return a polynomial near the best whose free powers have these formats, or its rounding."""
    segment = region.segment
    free = monomials.add(in_powers(best.polynomial, segment), fixed, -1) + [ZERO] * (
        max(formats) + 1
    )
    # Even and odd polynomials stay so, and a zero at the origin stays.
    unused = [not segment.middle and not any(free[k::2]) for k in (0, 1)]
    powers = [k for k in formats if free[k] or not (unused[k % 2] or k < family.zeros.count(0))]
    real, kinds = [free[k] for k in powers], [formats[k] for k in powers]
    for k, c, kind in zip(powers, real, kinds):
        if not kind.holds(kind.rounded(c)):
            raise InputError(
                f"the coefficient of {target.variable}^{k} is about {number_text(c)}, too large "
                "for its format. Use a wider format, a lower degree, or scale the function"
            )
    is_exact = all(map(Format.holds, kinds, real))
    trials = [real] if is_exact else _searched(region, family, best, powers, real, kinds)
    results = []
    for coefficients in dict.fromkeys(map(tuple, trials)):
        p = monomials.add(fixed, combination(powers, coefficients))
        if all(map(Format.holds, kinds, coefficients)) and not any(divided(p, family.zeros)[1]):
            series = power_sum(p, line(segment.middle, segment.half))
            found = curves(target, region, series)
            results.append(Best(series, found, found.norm(WIDTH)[1], best.least))
    if not results:
        raise InputError(
            "no coefficients in these formats were found with which the polynomial shares the "
            f"zeros of the function, at {', '.join(map(target.where, sorted(set(family.zeros))))}. "
            "Use wider formats, or move the zero to the origin"
        )
    return min(results, key=lambda result: result.upper)


def _searched(
    region: Region,
    family: Family,
    best: Best,
    powers: Sequence[int],
    real: list[Bound],
    kinds: list[Format],
) -> list[list[Bound]]:
    """Return the best coefficients found, and the rounded ones unless they are clearly worse."""
    quotients, remainders = zip(*(divided(combination([k], [ONE]), family.zeros) for k in powers))
    every = family._replace(size=max(1, *map(len, quotients)), directions=None)
    grid = Grid(best.curves, every, region, 16)
    basis = Basis(grid, every, region)
    table, field = basis.all_rows(slice(None)), basis.field
    vectors = [v / field(QQ(basis.unit)) for v in basis.coordinates(list(quotients))]
    lengths = [mpq(QQ((v @ v).sqrt().exact_rational())) for v in vectors]
    steps = [kind.unit(c) for c, kind in zip(real, kinds)]
    reach = max(step * length for step, length in zip(steps, lengths))
    # The unit of the floats is the best error, unless that is nothing beside a rounding.
    shrink = max(reach * power_of_two(-400), ONE) if best.upper else reach or ONE
    values = grid.values * float(1 / shrink)
    vectors = [v / field(QQ(shrink)) for v in vectors]
    # A step that is far below the error is no use, and would make the lattice harder.
    finest = [
        power_of_two(log2_down(shrink / length) - 20) if length else ZERO for length in lengths
    ]
    found: list[tuple[float, list[Bound]]] = []
    seen: list[list[Bound]] = []
    coefficients = real
    # The exponents follow the coefficients about, for a few rounds.
    for _ in range(_ROUNDS):
        steps = [max(k.unit(c), least) or ONE for c, k, least in zip(coefficients, kinds, finest)]
        is_known = any(all(map(ge, steps, old)) for old in seen)
        if is_known or (found and len(steps) > _FEW):
            break
        centre = np.array([QQ(c / step) for c, step in zip(real, steps)], object)
        origin, moves = _lattice(remainders, steps, centre)
        if origin is None:
            break
        height = np.inf
        if len(moves):
            scaled = np.array([v * field(QQ(step)) for v, step in zip(vectors, steps)])
            origin, moves = _reduced(scaled, origin, moves, centre)
            short, offset = ((m @ scaled).astype(float) for m in (moves, origin - centre))
            lengths = np.abs(short).max(axis=1)
            back = -offset @ np.linalg.pinv(short / lengths[:, None]) / lengths
            height, point = _closest(values - table @ offset, table @ short.T, back, grid.nodes)
            origin = origin + _integers(map(field, point)) @ moves
        coefficients = [m * step for m, step in zip(origin, steps)]
        if all(map(Format.holds, kinds, coefficients)):
            found.append((height, coefficients))
            seen.append(steps)
        else:
            # Only exponents that were too small change, so that two cannot chase each other.
            finest = [max(s, k.unit(c)) for c, k, s in zip(coefficients, kinds, steps)]
    rounded = [kind.rounded(c) for c, kind in zip(real, kinds)]
    change = np.array([field(QQ(a - c)) for a, c in zip(rounded, real)]) @ np.array(vectors)
    found = sorted(found)[:1]
    if not found or np.abs(values - table @ change.astype(float)).max() < 1.1 * found[0][0]:
        found.append((0.0, rounded))
    return [coefficients for _, coefficients in found]


def _lattice(remainders: Any, steps: list[Bound], centre: Any) -> tuple[Any, Any]:
    """
    Return the integer points whose multiples of the steps have the remainders of the ``centre``.

    They come as one point, or ``None`` if there is none, and a basis of the moves from it.
    """
    if not any(map(any, remainders)):
        return _integers(centre), np.eye(len(steps), dtype=int).astype(object)
    system = matrix(QQ, [[QQ(r * step) for r in row] for row, step in zip(remainders, steps)])
    system = (-matrix(QQ, [list(centre)]) * system).stack(system)
    kernel = (system * system.denominator()).change_ring(ZZ).T.right_kernel_matrix(basis="echelon")
    rows = np.array(list(map(int, kernel.list())), object).reshape(kernel.dimensions())
    return rows[0, 1:] if len(rows) and rows[0, 0] == 1 else None, rows[1:, 1:]


def _integers(values: Any) -> Any:
    return np.array([int(a.round()) for a in values], object)


def _reduced(vectors: Any, origin: Any, moves: Any, centre: Any) -> tuple[Any, Any]:
    """Return a point near the centre, and short moves, for the lengths that ``vectors`` give."""
    progress.report("reducing a lattice")
    unit = min(max(abs(v)) or max(abs(vectors.ravel())) for v in vectors) >> vectors[0, 0].prec()
    images = np.array([_integers(v / unit) for v in vectors])
    rows = IntegerMatrix.from_matrix(np.hstack((moves @ images, moves)).tolist())
    moves = np.array([list(row)[-len(origin) :] for row in LLL.reduction(rows)], object)
    short = moves @ vectors
    lengths = np.array([max(abs(v)) or 1 for v in short])
    inverse = np.linalg.pinv((short / lengths[:, None]).astype(float))
    size = None
    while True:
        offset = (origin - centre) @ vectors
        before, size = size, max(abs(offset))
        if not size or (before is not None and 2 * size > before):
            return origin, moves
        ratios = (offset / size).astype(float) @ inverse
        origin = (
            origin - _integers(size / a * size.parent()(r) for a, r in zip(lengths, ratios)) @ moves
        )


def _closest(errors: Any, columns: Any, real: Any, nodes: Any) -> tuple[float, Any]:
    """
    Return about the least height of ``errors - columns @ z`` for integers ``z``, and ``z``.

    ``real`` is the best real ``z``. One start is from Babai's nearest planes in the sup norm, where
    each rounding that matters is followed by a new exchange; the others are from the mean square.
    """
    lengths, point = np.abs(columns).max(axis=0), real.copy()
    for k in reversed(range(len(point))):
        change, point[k] = abs(point[k] - np.round(point[k])), np.round(point[k])
        rest = errors - columns @ point
        # Steps that are all coarse could not follow an exchange.
        unit = np.abs(rest).max()
        if k and change * lengths[k] > 1e-3 * unit and lengths[:k].min() < unit / 4:
            table = _Table(columns[:, :k] / lengths[:k], k)
            point[:k] += exchange(rest / unit, table, nodes, 0.997)[0] * unit / lengths[:k]
    q, r = np.linalg.qr(columns[nodes])
    starts = np.unique(
        [point, *_beam(r, q.T @ errors[nodes], errors[nodes], columns[nodes])], axis=0
    )
    return min((_descended(errors, columns, start) for start in starts), key=lambda pair: pair[0])


def _beam(r: Any, wanted: Any, errors: Any, columns: Any) -> Any:
    """Return the few lowest of the many points that are nearest in the mean square."""
    points, costs = np.zeros((1, len(r))), np.zeros(1)
    for k in reversed(range(len(r))):
        centres = (wanted[k] - points @ r[k]) / r[k, k]
        spread = np.arange(-2, 3) if abs(r[k, k]) > 0.01 * np.linalg.norm(errors) else np.zeros(1)
        choices = np.round(centres)[:, None] + spread
        totals = (costs[:, None] + ((choices - centres[:, None]) * r[k, k]) ** 2).ravel()
        kept = np.argsort(totals)[:_BEAM]
        points, costs = points[kept // len(spread)], totals[kept]
        points[:, k] = choices.ravel()[kept]
    return points[np.argsort(np.abs(errors - points @ columns.T).max(axis=1))[:2]]


def _descended(errors: Any, columns: Any, point: Any) -> tuple[float, Any]:
    """Move by one or two vectors of the basis for as long as the height falls."""
    units = np.vstack((np.eye(len(point)), -np.eye(len(point))))
    first, second = np.triu_indices(len(units))
    moves = np.vstack((units, units[first] + units[second])) if len(point) <= _FEW else units
    for _ in range(40):
        rest = errors - columns @ point
        height = np.abs(rest).max()
        # The highest points rule out most moves cheaply.
        tops = np.argsort(-np.abs(rest))[: len(rest) // 2 : 1 + len(rest) // 64]
        guesses = np.abs(rest[tops] - moves @ columns[tops].T).max(axis=1)
        hopeful = moves[np.argsort(guesses)[:24]]
        heights = np.abs(rest - hopeful @ columns.T).max(axis=1)
        if heights.min() >= height * (1 - 3e-4):
            break
        point = point + hopeful[heights.argmin()]
    return np.abs(errors - columns @ point).max(), point
