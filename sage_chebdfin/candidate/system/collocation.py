"""
Corrections to a candidate, from the equations on the first Chebyshev coefficients, in floats.

Each cell has its own degree. Its equations leave ``n`` free directions, for which it keeps an
orthonormal basis: unlike a fundamental matrix, that is well conditioned however stiff the cell is.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpz
from scipy.linalg import qr, solve_triangular

from ...proof.system.chain import Chain
from ...proof.system.operator import Cell, Form, Row, Singular
from ...series.chebyshev import Series
from ...series.scalars import Scalar, abs_up, gaussian, log2_up, power_of_two
from ...series.substitution import line

#: A correction is rounded to this many bits.
_BITS = 56


def _floats(series: Series, exponent: int, length: int) -> Any:
    """Return the first coefficients of a series over ``2^exponent``, padded with zeros."""
    nums, found = series.nums[:length], np.zeros(length, complex)
    drop = max(max((a.bit_length() for a in nums), default=0) - 64, 0)
    if any(nums):
        factor = float(power_of_two(drop - exponent) / series.den)
        found[: len(nums)] = [complex(a >> drop) * factor for a in nums]
    return found if found.imag.any() else found.real


def _product_matrix(a: Series, exponent: int, degree: int) -> Any:
    """Return the map from a series of this degree to the lower terms of its product by ``a``."""
    terms = _floats(a, exponent, 2 * degree + 1)
    i, j = np.ogrid[:degree, : degree + 1]
    matrix = (terms[abs(i - j)] + terms[i + j] * (i > 0)) / 2
    return matrix + terms[0] / 2 * (i == j)


def _derivative_matrix(degree: int) -> Any:
    i, j = np.ogrid[: degree + 1, : degree + 1]
    return (j > i) * ((i + j) % 2) * j * np.where(i, 2.0, 1.0)


class Block:
    """
    The factored equations of one cell, for corrections of one degree in units of ``2^scales``.

    ``basis[j]`` has the coefficients of component ``j`` of the homogeneous solutions, as columns.
    """

    def __init__(self, cell: Cell, rows: Sequence[Row], degree: int, scales: Sequence[int]) -> None:
        self.cell, self.rows, self.degree, self.scales = cell, rows, degree, scales
        n = len(rows)
        matrix = np.zeros((n, degree, n, degree + 1), complex)
        self.units = []
        for i, row in enumerate(rows):
            lead = row.lead.series.scaled(1 / cell.half)
            entries = [(j, a.series) for j, a in row.entries.items() if a.series]
            unit = max(log2_up(a.sum_norm()) + scales[j] for j, a in [(i, lead), *entries])
            self.units.append(unit)
            matrix[i, :, i] = _product_matrix(lead, unit - scales[i], degree)
            matrix[i, :, i] = matrix[i, :, i] @ _derivative_matrix(degree)
            for j, a in entries:
                matrix[i, :, j] += _product_matrix(a, unit - scales[j], degree)
        damping = np.tile(1 / np.arange(1.0, degree + 2), n)
        matrix = (matrix if matrix.imag.any() else matrix.real).reshape(n * degree, -1) * damping
        q, triangle = qr(matrix.conj().T, check_finite=False)
        q *= damping[:, None]
        self._inverse = solve_triangular(triangle[:-n], q[:, :-n].conj().T).conj().T
        self.basis = np.linalg.qr(q[:, -n:])[0].reshape(n, degree + 1, n)

    def particular(self, residual: Sequence[Series], level: int) -> Any:
        """Return the coefficients of a solution for the right side ``2^-level residual``."""
        right = [_floats(p, unit + level, self.degree) for p, unit in zip(residual, self.units)]
        found = self._inverse @ np.concatenate(right)
        basis = self.basis.reshape(len(found), -1)
        return (found - basis @ (basis.conj().T @ found)).reshape(len(right), -1)

    def values(self, s: float) -> Any:
        """Return the values of the Chebyshev polynomials at a point of [-1, 1]."""
        k = np.arange(self.degree + 1)
        return s**k if abs(s) == 1 else np.cos(k * np.arccos(s))


class Corrector:
    """
    An approximate inverse of a linear operator and its conditions, on a mesh.

    At a singular end, the singular row itself is one more condition: it rules out the polynomial
    that mimics an unbounded solution.
    """

    def __init__(self, blocks: Sequence[Block], forms: Sequence[Form], singular: Singular) -> None:
        self._blocks, self._singular = blocks, singular
        starts, n = [block.cell.start for block in blocks], len(blocks[0].scales)
        sums = [[(r.component, r.weight, r.low) for r in form] for form in forms]
        for end in singular.ends:
            entries = blocks[min(-end, 0)].rows[singular.row].entries
            sums.append([(j, a.series.value(end), end) for j, a in entries.items()])
        self._units, self._readings = [], []
        ties: dict[int, Any] = {}
        for index, terms in enumerate(sums):
            placed = [(bisect_right(starts, t) - 1, j, w, t) for j, w, t in terms if w]
            unit = max(log2_up(abs_up(w)) + blocks[k].scales[j] for k, j, w, _ in placed)
            self._units.append(unit)
            for k, j, w, t in placed:
                block = blocks[k]
                row = _number(w, unit - block.scales[j]) * block.values(float(block.cell.local(t)))
                self._readings.append((index, k, j, row))
                ties[k] = ties.get(k, 0) + np.outer(np.arange(n) == index, row @ block.basis[j])
        change = np.diff([block.scales for block in blocks], axis=0)
        self._shares = np.ldexp(1.0, -change.clip(0)), np.ldexp(1.0, change.clip(None, 0))
        before, after = self._ends([block.basis for block in blocks])
        self._chain = Chain(
            before * self._shares[0][..., None], -after * self._shares[1][..., None], ties
        )

    @staticmethod
    def _ends(parts: Sequence[Any]) -> tuple[Any, Any]:
        """Return the values on the left and on the right of each inner point of the mesh."""
        last = np.array([p.sum(axis=1) for p in parts])
        first = np.array([p[:, ::2].sum(axis=1) - p[:, 1::2].sum(axis=1) for p in parts])
        return last[:-1], first[1:]

    def correction(
        self, residuals: Sequence[Sequence[Series]], misses: Sequence[Scalar], level: int
    ) -> list[list[Series]]:
        """Return what to add to a candidate, whose residuals are about ``2^level`` in all units."""
        blocks, (row, ends) = self._blocks, self._singular
        parts = [block.particular(rho, level) for block, rho in zip(blocks, residuals)]
        misses = [*misses, *(residuals[min(-end, 0)][row].value(end) for end in ends)]
        data = [_number(miss, unit + level) for miss, unit in zip(misses, self._units)]
        for index, k, j, weights in self._readings:
            data[index] -= weights @ parts[k][j]
        before, after = self._ends(parts)
        free = self._chain.solve(after * self._shares[1] - before * self._shares[0], np.array(data))
        parts = [p + block.basis @ c for p, block, c in zip(parts, blocks, free)]
        top = int(np.frexp(max(np.abs(p).max() for p in parts))[1]) - _BITS
        return [
            [_series(a * 2.0**-top, top + level + scale) for a, scale in zip(p, block.scales)]
            for p, block in zip(parts, blocks)
        ]


def _number(z: Scalar, exponent: int) -> complex:
    z = z * power_of_two(-exponent)
    return complex(z) if z.imag else float(z.real)


def _series(values: Any, exponent: int) -> Series:
    """Return floats times ``2^exponent`` as a series, without its last terms if they are noise."""
    values = values[: np.flatnonzero(np.abs(values) > 16).max(initial=-1) + 1]
    real, imag = (
        map(mpz, np.rint(a).astype(np.int64).tolist()) for a in (values.real, values.imag)
    )
    nums = map(gaussian, real, imag) if np.iscomplexobj(values) else real
    return Series.from_fixed_point(list(nums), -exponent)


def make_continuous(parts: Sequence[list[Series]], scales: Sequence[Sequence[int]]) -> None:
    """Close each gap between two cells exactly, by a linear term on the side of the larger unit."""
    for k, (before, after) in enumerate(zip(parts, parts[1:])):
        for j, (p, q) in enumerate(zip(before, after)):
            if gap := (q.value(-1) - p.value(1)) / 2:
                if scales[k][j] >= scales[k + 1][j]:
                    before[j] = p + line(gap, gap)
                else:
                    after[j] = q + line(-gap, gap)
