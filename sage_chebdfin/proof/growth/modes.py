"""
Norms that follow the local modes of the equation, for stiff and oscillatory problems.

On a piece, take any distinct constants ``l_1..l_r``; in practice they are close to the roots of
``chi(X) = sum(a_i X^i) / a_r``. Let ``z_i = prod(D - l_j, j != i) e`` and
``p_i = prod(l_i - l_j, j != i)``. By Lagrange interpolation,

    (1)  e^(k) = sum(l_j^k z_j / p_j)  for k < r,
    (2)  z_i' = l_i z_i - sum(W_j z_j) + rho / a_r,  where  W_j = chi(l_j) / p_j.

For any weights ``g_i > 0``, let ``Z = max(g_i |z_i|)`` and ``K = sum(|W_j| / g_j)``. Travelling in
the direction ``d``, (2) gives ``Z' <= mu Z + max(g_i) |rho / a_r|`` with

    (3)  mu = max(Re(d l_i) + K g_i).

With ``g_i`` near ``|W_i|``, which is how far root ``i`` strays from ``l_i``, a fast decaying mode
costs nothing and an oscillation only what its frequency varies over the piece. On entering a
piece with constants ``l'``, (1) gives

    (4)  z'_i = sum(prod(l_j - l'_k, k != i) z_j / p_j).

``chi(l_j)`` and ``Re(d l_i)`` are enclosed in :class:`Discs`. All else is sums, products and
quotients of positive floats and of moduli of differences of floats. NumPy is made to raise on
underflow and overflow there, so each step has relative error below ``2^-49``, and no result takes
``2^20`` steps: the factor ``MARGIN`` covers them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ...series import monomials
from ...series.floats import polynomial_roots
from ...series.scalars import ONE, abs_up, log2_up, power_of_two, ratio
from .cells import Cell
from .discs import Discs
from .gronwall import LOG2_E, UNIT, Factors, Piece, chain

MARGIN = 1 + 2.0**-24

#: Float tables of more entries than this are not attempted.
_LARGEST_TABLE = 2**22

#: Pushes multiple roots apart in a direction that no real equation favours.
_NUDGE = 0.15 + 0.2j


class Modes(NamedTuple):
    """
    For each piece (rows) and mode (columns), in the variable ``w t``: ``l``, ``|p|`` and ``g``.

    Times the length of the piece, ``Re(d l)`` is between ``least_drift`` and ``drift``, and ``K g``
    is below ``coupling``. ``lengths`` and ``cells`` have one entry a piece.
    """

    nodes: Any
    spreads: Any
    weights: Any
    least_drift: Any
    drift: Any
    coupling: Any
    lengths: Any
    cells: Any


@contextmanager
def float_failures() -> Iterator[None]:
    """Abandon a block at the first float that leaves the range where the rounding bound holds."""
    with suppress(FloatingPointError, np.linalg.LinAlgError), np.errstate(all="raise"):
        yield


class ModalChain:
    """
    The cells of one path in floating point, in the variable ``w t`` for ``w = 2^frequency``.

    The rounding bounds hold only for methods called under :func:`float_failures`, as
    :meth:`factors` does, and for counts that are powers of two: the pieces are then exact.
    """

    def __init__(self, cells: Sequence[Cell], frequency: int) -> None:
        self.order = order = len(cells[0].local) - 1
        self.frequency = frequency
        length = max(len(p) for p in cells[0].local)
        table = np.zeros((len(cells), order + 1, length), complex)
        slack = np.zeros((len(cells), order + 1))
        for c, cell in enumerate(cells):
            inverse = ratio(1, cell.local[-1][0])
            for i, p in enumerate(cell.local):
                factor = inverse * power_of_two((i - order) * frequency)
                table[c, i, : len(p)] = [complex(a * factor) for a in p]
                if cell.slack[i]:
                    slack[c, i] = float(cell.slack[i] * abs_up(factor))
        self.table, self.slack = Discs.rounded(table), slack
        self.steps = np.array([complex(cell.step * power_of_two(frequency)) for cell in cells])
        self.inverse_leads = np.array([log2_up(cell.scale / cell.lead) for cell in cells])

    def fits(self, pieces: int) -> bool:
        """Return whether the arrays for so many pieces are of a reasonable size."""
        _, rows, length = self.table.mid.shape
        return pieces * rows * max(length, rows) <= _LARGEST_TABLE

    def factors(self, counts: Sequence[int]) -> Factors | None:
        """Return the bound with each cell cut in a power of two of pieces, if floats suffice."""
        with float_failures():
            return chain(*self.pieces(self.modes(np.array(counts))))
        return None

    def pieces(self, modes: Modes) -> tuple[list[Piece], list[int]]:
        """Return the arguments of :func:`~sage_chebdfin.proof.growth.gronwall.chain`."""
        growth = map(int, self.growth(modes.drift + modes.coupling).tolist())
        entries = [0, *log2_above(self.transitions(modes).sum(axis=2).max(axis=1)).tolist()]
        outputs = np.array(self.outputs(modes)).T.tolist()
        pieces = list(map(Piece, growth, self.forcing(modes).tolist(), entries, outputs))
        return pieces, self._inputs(np.abs(modes.nodes[0]).tolist(), modes.weights[0].tolist())

    def growth(self, rates: Any) -> Any:
        """Return ``log2(exp(x))``, rounded up to units, for the largest ``x`` of each row."""
        units = rates.max(axis=1) * float(LOG2_E) * UNIT
        # LOG2_E is too large by less than 2^-17 of itself, the wrong way for a negative rate.
        return np.ceil(np.where(units > 0, units * MARGIN, units * (1 - 2.0**-16))) + 1

    def forcing(self, modes: Modes) -> Any:
        """Return the logarithm of ``max(g_i) / |a_r|``, integrated over each piece."""
        exponents = self.inverse_leads[modes.cells] - self.order * self.frequency
        return log2_above(modes.weights.max(axis=1) * modes.lengths) + exponents * UNIT

    def outputs(self, modes: Modes) -> list[Any]:
        """Return the logarithm of the largest ``|e^(k)| / Z`` on each piece, from (1)."""
        shares, moduli = 1 / (modes.spreads * modes.weights), np.abs(modes.nodes)
        outputs = []
        for k in range(self.order):
            shares = shares * moduli if k else shares
            outputs.append(log2_above(shares.sum(axis=1)) + k * self.frequency * UNIT)
        return outputs

    def modes(self, counts: Any) -> Modes:
        """Choose the constants and weights of each piece, and bound the terms of (3)."""
        order = self.order
        cell = np.repeat(np.arange(len(counts)), counts)
        radius = 1 / counts[cell]
        rank = np.arange(len(cell)) - (np.cumsum(counts) - counts)[cell]
        floor = 0.5 / np.abs(self.steps[cell])
        with np.errstate(all="ignore"):
            values = self._values(cell, (2 * rank + 1) * radius - 1, radius)
            ratios = values[:, :order] * values[:, order:].inverse()
            nodes = _nodes(ratios, floor)
            chi = Discs(nodes) + ratios[:, order - 1 :]
            for i in reversed(range(order - 1)):
                chi = chi * Discs(nodes) + ratios[:, i : i + 1]
            travel = Discs(nodes) * Discs.rounded(2 * radius * self.steps[cell])[:, None]
            # Doubling the radius covers the rounding of these two sums.
            low, high = travel.mid.real - 2 * travel.rad, travel.mid.real + 2 * travel.rad
            errors = chi.upper()
        if not all(np.isfinite(part).all() for part in (low, high, errors)):
            raise FloatingPointError
        spreads = (np.abs(nodes[:, :, None] - nodes[:, None, :]) + np.eye(order)).prod(axis=2)
        strays = (errors + 2.0**-500) / spreads
        weights = strays + floor[:, None]
        lengths = 2 * radius * np.abs(self.steps[cell])
        coupling = ((strays / weights).sum(axis=1) * lengths * MARGIN)[:, None] * weights
        return Modes(nodes, spreads, weights, low, high, coupling, lengths, cell)

    def _values(self, cell: Any, centre: Any, radius: Any) -> Discs:
        """Enclose each coefficient on each piece, by the mean value theorem."""
        table = self.table[cell]
        point, piece = Discs(centre[:, None]), Discs(centre[:, None], radius[:, None])
        length = table.mid.shape[2]
        value, spread = table[:, :, -1], self.slack[cell]
        if length > 1:
            slopes = table * Discs(np.arange(float(length)))
            slope = slopes[:, :, -1]
            for k in reversed(range(length - 1)):
                value = value * point + table[:, :, k]
                slope = slope * piece + slopes[:, :, k] if k else slope
            spread = spread + slope.upper() * radius[:, None]
        return Discs.rounded(value.mid, value.rad + spread)

    def transitions(self, modes: Modes) -> Any:
        """Return the moduli of the matrices (4) between consecutive pieces, with their weights."""
        gaps = np.abs(modes.nodes[:-1, :, None] - modes.nodes[1:, None, :])
        others = ~np.eye(self.order, dtype=bool)
        products = np.stack([gaps[:, :, keep].prod(axis=2) for keep in others], axis=1)
        shares = 1 / (modes.spreads * modes.weights)
        return modes.weights[1:, :, None] * products * shares[:-1, None, :]

    def _inputs(self, moduli: list[float], weights: list[float]) -> list[int]:
        """Bound the first ``Z`` by the initial values: expand ``prod(D + |l_j|)`` exactly."""
        sizes = [mpq(0)] * self.order
        for i, weight in enumerate(weights):
            product = [mpq(weight)]
            for modulus in moduli[:i] + moduli[i + 1 :]:
                product = monomials.multiply(product, [mpq(modulus) * mpq(MARGIN), ONE])
            sizes = list(map(max, sizes, product))
        return [log2_up(size) - k * self.frequency for k, size in enumerate(sizes)]


def _nodes(ratios: Discs, floor: Any) -> Any:
    """Return the roots of ``chi``, nudged within its uncertainty. Any distinct values will do."""
    count, order = ratios.mid.shape
    coefficients = ratios.mid + _NUDGE * ratios.rad
    coefficients[:, 0] += _NUDGE * (floor / 2) ** order
    return polynomial_roots(np.column_stack((coefficients, np.ones(count))))


def log2_above(x: Any) -> Any:
    """
    Return integers at least ``UNIT log2(MARGIN x)``, for positive floats.

    With ``x = m 2^e`` and ``m`` between 0.7 and 1.4, ``log2(m) <= (m - 1) / log(2)``. This is
    sharp where it must be, for ``x`` near 1. The unit added covers the margin and the rounding.
    """
    if not (x > 0).all():
        raise FloatingPointError
    mantissa, exponent = np.frexp(x)
    low = mantissa < 0.7
    excess = np.where(low, 2 * mantissa, mantissa) - 1
    tangent = np.ceil(excess * 1.4426950408889634 * UNIT).astype(np.int64)
    return (exponent.astype(np.int64) - low) * UNIT + tangent + 1
