"""An error curve as floats on a grid, and a well-conditioned basis for the changes to it."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq, mpz
from sage.all import QQ, RealField

from ... import limits, progress
from ...proof.best.curves import Curves
from ...proof.best.duality import Family
from ...proof.best.target import Region, floor_of, vanishing
from ...series import monomials
from ...series.balls import from_real_number
from ...series.chebyshev import Series
from ...series.monomials import Polynomial
from ...series.norms import to_floats
from ...series.scalars import ONE, Bound, log2_up, power_of_two
from ...series.substitution import constant, line, power_sum

#: A table of up to this many floats is kept.
_TABLE = 1 << 22


def _floats(series: Series, unit: Bound) -> Any:
    bits = max((a.bit_length() for a in series.nums), default=0)
    return to_floats(series.nums or [mpz(0)], bits) * float(power_of_two(bits) / series.den / unit)


def _sampled(terms: Any, count: int) -> Any:
    return np.fft.rfft(terms, 2 * count).real[::-1]


class Grid:
    """
    The error at points ``t`` of a region, ``density`` of them between two of its peaks.

    Adding ``unit * scale * Z * q`` to the polynomial takes ``weights * q(t)`` from the ``values``,
    which are the error over ``unit``, with the sign that makes the weights positive.
    """

    def __init__(self, found: Curves, family: Family, region: Region, density: int) -> None:
        cells, whole = found.cells, region.segment
        self.unit = power_of_two(log2_up(max(a.series.sum_norm() for a in found.errors) or ONE))
        self.scale = ONE
        if region.relative:
            self.scale = power_of_two(log2_up(min(floor_of(cell.enclosure) for cell in cells)))
        degree = max(map(len, family.directions)) if family.directions else family.size
        columns = []
        for k, ((segment, a, zeros, _), error) in enumerate(zip(cells, found.errors)):
            s, t = (float(whole.to_unit(x)) for x in (segment.start, segment.end))
            terms = _floats(error.series, self.unit)
            bend = math.sqrt(np.abs(terms) @ np.arange(len(terms)) ** 2)
            peaks = max(bend, (degree + 1) * min((math.acos(s) - math.acos(t)) / 2, 1))
            count = 1 << int(max(density * peaks, len(terms) / 2, 4)).bit_length()
            limits.check("memory", 200 * count, "Use a lower degree")
            local = -np.cos(np.linspace(0, np.pi, count + 1))
            ts, weights = (s + t) / 2 + (t - s) / 2 * local, np.ones(count + 1)
            if region.relative:
                size = floor_of(a)
                weights *= float(self.scale / size) / _sampled(_floats(a.series, size), count)
                for z in set(family.zeros):
                    offsets = (ts - float(whole.to_unit(z))) * float(whole.half)
                    weights *= offsets ** (family.zeros.count(z) - zeros.count(z))
            values = _sampled(terms, count) * np.where(weights < 0, -1, 1)
            columns.append((ts, values, np.abs(weights), local, np.full(count + 1, k)))
        arrays = [np.concatenate(column) for column in zip(*columns)]
        order = np.argsort(arrays[0], kind="stable")
        self.t, self.values, self.weights, self._local, self._cell = (a[order] for a in arrays)
        self._is_jump = np.array([cell.is_jump for cell in cells])[self._cell]
        # Not symmetric, so that even and odd functions are seen at twice as many points.
        angles = (np.arange(4 * degree + 32) + 0.3) * np.pi / (4 * degree + 32)
        self.nodes = np.unique(np.searchsorted(self.t[:-1], -np.cos(angles)))

    def point(self, index: int) -> tuple[int, Bound]:
        """Return a cell and a short parameter in it; for a jump, the side that is most like it."""
        if self._is_jump[index]:
            gaps = 1e9 * np.abs(self.t - self.t[index]) + np.abs(self.values - self.values[index])
            index = np.where(self._is_jump, np.inf, gaps).argmin()
        return int(self._cell[index]), mpq(round(self._local[index] * 2**32), 2**32)


class Basis:
    """
    The directions of a family on a grid, nearly orthonormal for its weights.

    They are combinations of polynomials with ``P_(k+1) = (a t + b) P_k - c P_(k-1)``: Chebyshev's
    if the weights allow, and otherwise those that Stieltjes' procedure finds.
    """

    def __init__(self, grid: Grid, family: Family, region: Region) -> None:
        self.grid, self.size, self._family, self._segment = (
            grid,
            family.size,
            family,
            region.segment,
        )
        self.terms = max(map(len, family.directions)) if family.directions else family.size
        self._spread = math.log2(grid.weights.max() / max(grid.weights.min(), 1e-300))
        self._is_chebyshev = self._spread < (1 if self.terms < 200 else 12)
        self._norm = math.sqrt(np.mean(grid.weights[grid.nodes] ** 2))
        self._steps = [(2.0 if k else 1.0, 0.0, 1.0) for k in range(self.terms - 1)]
        if not self._is_chebyshev:
            self._steps = _stieltjes(grid.t[grid.nodes], grid.weights[grid.nodes], self.terms)
        self._mix = self._table = None
        if family.directions:
            self._mix, self._combinations = _orthonormal(self.coordinates(family.directions))
        if self.terms * len(grid.t) <= _TABLE:
            self._table = self.rows(slice(None))

    def _polynomials(self, indices: Any) -> Any:
        t, last, this = self.grid.t[indices], 0.0, self.grid.weights[indices] / self._norm
        yield this
        for a, b, c in self._steps:
            last, this = this, (a * t + b) * this - c * last
            yield this

    def all_rows(self, indices: Any) -> Any:
        """Return the weighted values of all the ``P_k``."""
        return np.array(list(self._polynomials(indices))).T

    def rows(self, indices: Any) -> Any:
        if self._table is not None:
            return self._table[indices]
        return self.all_rows(indices) if self._mix is None else self.all_rows(indices) @ self._mix

    def times(self, weights: Any) -> Any:
        if self._table is not None:
            return self._table @ weights
        weights = weights if self._mix is None else self._mix @ weights
        return sum(w * row for w, row in zip(weights, self._polynomials(slice(None))))

    @cached_property
    def unit(self) -> Bound:
        """The multiple of a ``P_k`` that changes the values by its column."""
        return self.grid.unit * self.grid.scale / mpq(self._norm)

    @cached_property
    def field(self) -> Any:
        """Enough precision for the cancellation between powers of ``x``."""
        loss = log2_up(1 + abs(self._segment.middle) / self._segment.half) + 3
        return RealField(128 + self.terms * loss + int(self._spread))

    def coordinates(self, polynomials: list[Polynomial]) -> list[Any]:
        """Return polynomials in ``x`` as vectors of long floats, in terms of the ``P_k``."""
        field, count = self.field, self.terms
        steps = [*self._steps, (1.0, 0.0, 0.0)]
        a, b, c = (np.array([field(step[k]) for step in steps], object) for k in range(3))
        middle, half = field(QQ(self._segment.middle)), field(QQ(self._segment.half))
        powers = [np.array([field(k == 0) for k in range(count)], object)]
        for _ in range(count - 1):
            # t P_k = (P_(k+1) - b P_k + c P_(k-1)) / a
            scaled = powers[-1] * half / a
            power = powers[-1] * middle - scaled * b
            power[1:] += scaled[:-1]
            power[:-1] += (scaled * c)[1:]
            powers.append(power)
        zero = powers[0] * 0
        return [sum((v * field(QQ(w)) for v, w in zip(powers, q) if w), zero) for q in polynomials]

    def change(self, weights: Any) -> Series:
        """Return the polynomial, in the family's directions, that a combination stands for."""
        if self._family.directions:
            total: Polynomial = []
            multipliers = np.array([self.field(w) for w in weights], object) @ self._combinations
            for direction, w in zip(self._family.directions, multipliers):
                total = monomials.add(total, direction, from_real_number(w * QQ(self.unit)))
            q = power_sum(total, line(self._segment.middle, self._segment.half))
        else:
            if self._is_chebyshev:
                q = Series.from_coefficients(map(mpq, weights.tolist()))
            else:
                q = later = Series([])
                steps = [*self._steps, (0, 0, 0), (0, 0, 0)]
                for k in reversed(range(self.size)):
                    step = line(mpq(steps[k][1]), mpq(steps[k][0]))
                    rest = constant(mpq(weights[k])) - later.scaled(mpq(steps[k + 1][2]))
                    q, later = step * q + rest, q
            q = q.scaled(self.unit).rounded(64 - log2_up(self.unit))[0]
        return q * vanishing(self._family.zeros, self._segment)


def _stieltjes(t: Any, weights: Any, count: int) -> list[tuple[float, float, float]]:
    """Return the recurrence of the polynomials that are orthonormal for these squared weights."""
    last, this, link, steps = 0.0, weights / np.linalg.norm(weights), 0.0, []
    for _ in range(count - 1):
        centre = (t * this) @ this
        following = (t - centre) * this - link * last
        norm = max(np.linalg.norm(following), 1e-12)
        steps.append((1 / norm, -centre / norm, link / norm))
        last, this, link = this, following / norm, norm
    return steps


def _orthonormal(vectors: list[Any]) -> tuple[Any, Any]:
    """Return Gram and Schmidt's vectors as float columns, and as combinations of these."""
    count, length = len(vectors), len(vectors[0])
    done: list[Any] = []
    for k, vector in enumerate(vectors):
        progress.report("choosing a basis", k / count)
        row = np.concatenate((vector, np.eye(count, dtype=int)[k].astype(object)))
        for other in done:
            row = row - other * (row[:length] @ other[:length])
        done.append(row / (row[:length] @ row[:length]).sqrt())
    table = np.array(done)
    return table[:, :length].astype(float).T, table[:, length:]
