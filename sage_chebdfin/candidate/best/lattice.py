"""
Machine coefficients near the best real ones.

With their exponents fixed, the polynomials form a lattice. Its basis is reduced for the weighted
mean square, and the search among the near points is for the largest error on a grid.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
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
    trials = [[kind.rounded(c) for c, kind in zip(real, kinds)]]
    if trials[0] != real:
        trials += _searched(region, family, best, powers, real, kinds)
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
    """Return the best coefficients found, if any, with the exponents following them about."""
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
    found, seen, coefficients = [], set(), real
    for _ in range(_ROUNDS):
        steps = [max(k.unit(c), least) or ONE for c, k, least in zip(coefficients, kinds, finest)]
        if tuple(steps) in seen:
            break
        seen.add(tuple(steps))
        lattice = _Lattice(vectors, remainders, steps, real, field)
        if lattice.origin is None:
            break
        height, coefficients = lattice.nearest(values, table, grid.nodes)
        if all(map(Format.holds, kinds, coefficients)):
            found.append((height, coefficients))
        else:
            # Only exponents that were too small change, so that two cannot chase each other.
            finest = [max(s, k.unit(c)) for c, k, s in zip(coefficients, kinds, steps)]
    return [min(found)[1]] if found else []


class _Lattice:
    """The multiples of ``steps`` with the same remainders as the ``real`` coefficients."""

    def __init__(
        self, vectors: list[Any], remainders: Any, steps: list[Bound], real: list[Bound], field: Any
    ) -> None:
        self._steps, count = steps, len(steps)
        centre = [QQ(c / step) for c, step in zip(real, steps)]
        moves, self.origin = _solutions(remainders, steps, centre)
        if self.origin is None:
            return
        scaled = np.array([v * field(QQ(step)) for v, step in zip(vectors, steps)])
        unit = min(max(abs(v)) or 1 for v in scaled) / field(2) ** field.precision()
        images = matrix(ZZ, [[(a / unit).round() for a in v] for v in scaled])
        if moves.nrows():
            progress.report("reducing a lattice")
            moves = (moves * images).augment(moves).LLL()[:, -count:]
        self._moves, reduced = moves, moves * images
        self._vectors = (reduced.change_ring(field) * unit).numpy(float)
        self._vectors = self._vectors.reshape(reduced.dimensions())
        # Rounding the exact solution brings the origin within the range of floats.
        offset = (matrix(QQ, self.origin) - matrix(QQ, centre)) * images
        if moves.nrows():
            exact = (reduced * reduced.T).solve_left(offset * reduced.T)
            jump = matrix(ZZ, [a.round() for a in exact.list()])
            self.origin, offset = self.origin - jump * moves, offset - jump * reduced
        self._offset = np.array([float(a * unit) for a in offset.list()])

    def nearest(self, values: Any, table: Any, nodes: Any) -> tuple[float, list[Bound]]:
        """Return the least height that is found for the error, and the coefficients for it."""
        errors, columns = values - table @ self._offset, table @ self._vectors.T
        height, point = _closest(errors, columns, nodes)
        counts = self.origin + matrix(ZZ, 1, len(point), list(map(int, point))) * self._moves
        return height, [int(m) * step for m, step in zip(counts.list(), self._steps)]


def _solutions(remainders: Any, steps: list[Bound], centre: list[Any]) -> tuple[Any, Any]:
    """Return a basis of the integer moves that keep the remainders, and one point, or ``None``."""
    system = matrix(QQ, [[QQ(r * step) for r in row] for row, step in zip(remainders, steps)])
    if not system:
        return matrix.identity(ZZ, len(steps)), matrix(ZZ, [c.round() for c in centre])
    system = (-matrix(QQ, centre) * system).stack(system)
    system = (system * system.denominator()).change_ring(ZZ)
    kernel = system.T.right_kernel_matrix(basis="echelon")
    return kernel[1:, 1:], kernel[:1, 1:] if kernel.nrows() and kernel[0, 0] == 1 else None


def _closest(errors: Any, columns: Any, nodes: Any) -> tuple[float, Any]:
    """Return about the least height of ``errors - columns @ z`` for integers ``z``, and ``z``."""
    count = columns.shape[1]
    if not count:
        return np.abs(errors).max(), np.zeros(0)
    q, r = np.linalg.qr(columns[nodes])
    lengths = np.abs(columns).max(axis=0)
    # Babai's nearest planes, in the sup norm: each rounding is followed by a new exchange.
    point, solved = np.zeros(count), True
    point[:] = np.linalg.solve(r, q.T @ errors[nodes])
    for k in reversed(range(count)):
        rest = errors - columns @ point
        if solved:
            table = _Table(columns[:, : k + 1] / lengths[: k + 1], k + 1)
            unit = np.abs(rest).max() or 1.0
            point[: k + 1] += exchange(rest / unit, table, nodes)[0] * unit / lengths[: k + 1]
        solved, point[k] = lengths[k] > 1e-4 * np.abs(rest).max(), np.round(point[k])
    starts = [point, *_beam(r, q.T @ errors[nodes], errors[nodes], columns[nodes])]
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
    return points[np.argsort(np.abs(errors - points @ columns.T).max(axis=1))[:3]]


def _descended(errors: Any, columns: Any, point: Any) -> tuple[float, Any]:
    """Move by one or two vectors of the basis for as long as the height falls."""
    units = np.vstack((np.eye(len(point)), -np.eye(len(point))))
    first, second = np.triu_indices(len(units))
    moves = np.vstack((units, units[first] + units[second])) if len(point) <= 32 else units
    for _ in range(100):
        rest = errors - columns @ point
        height = np.abs(rest).max()
        # The highest points rule out most moves cheaply.
        tops = np.argsort(-np.abs(rest))[: len(rest) // 2 : 1 + len(rest) // 64]
        hopeful = moves[np.abs(rest[tops] - moves @ columns[tops].T).max(axis=1) < height][:256]
        heights = np.abs(rest - hopeful @ columns.T).max(axis=1)
        if not len(hopeful) or heights.min() >= height * (1 - 1e-4):
            break
        point = point + hopeful[heights.argmin()]
    return np.abs(errors - columns @ point).max(), point
