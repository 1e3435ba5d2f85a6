"""
Gronwall's inequality along a chain of pieces, each with a norm of its own.

Let ``L e = rho`` along a path, and ``u = (e, e', ..., e^(r-1))``. On each piece a norm ``Z`` of
``u`` obeys ``Z' <= mu Z + c |rho|`` in the direction of travel, for constants ``mu``, of either
sign, and ``c``. Hence, with ``g`` and ``f`` their products by the length of the piece::

    Z(end)    <=  exp(g) Z(start) + max(1, exp(g)) f sup|rho|
    Z(inside) <=  max(1, exp(g)) (Z(start) + f sup|rho|)

All factors are kept as upper bounds on their base-2 logarithms, in integer multiples of
``1 / UNIT``, so that chaining them is exact.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ...series.scalars import abs_up, log2_down, log2_up, moduli_up, power_of_two
from .cells import Cell

UNIT = 2**20

#: At least ``1 / log(2)``.
LOG2_E = mpq(14427, 10000)


class Piece(NamedTuple):
    """
    Logarithms of: ``exp(g)``; ``f``; the most that the norm can gain on entering the piece; and
    for each ``k`` the largest ``|e^(k)| / Z``.
    """

    growth: int
    forcing: int
    entry: int
    outputs: Sequence[int]


class Factors(NamedTuple):
    """
    The claim, all along a path and for each ``k < r``, that::

        |e^(k)| <= 2^residual[k] sup|rho| + 2^initial[k] sum(2^inputs[j] |e^(j)(start)|)
    """

    residual: list[int]
    initial: list[int]
    inputs: list[int]

    def size(self) -> int:
        """Return the bits that the bound on ``e`` itself loses to errors in the initial values."""
        return self.initial[0] + max(self.inputs)


def chain(pieces: Sequence[Piece], inputs: list[int]) -> Factors:
    """
    Compose the pieces, given that ``Z(start) <= sum(2^inputs[j] |e^(j)(start)|)``.

    At any point, ``Z`` is at most the initial norm times ``2^carried``, plus one term per piece
    so far, each at most ``2^forced sup|rho|``.
    """
    carried, forced = 0, None
    from_initial, from_residual = [], []
    for growth, forcing, entry, _ in pieces:
        inside = max(growth, 0)
        carried += entry
        before = forcing if forced is None else forced + entry
        from_initial.append(carried + inside)
        from_residual.append(max(before, forcing) + inside)
        carried += growth
        forced = max(before + growth, forcing + inside)

    def worst(norms: list[int], k: int) -> int:
        return -(-max([norm + piece.outputs[k] for norm, piece in zip(norms, pieces)]) // UNIT)

    terms = (len(pieces) - 1).bit_length()
    orders = range(len(inputs))
    residual = [worst(from_residual, k) + terms for k in orders]
    return Factors(residual, [worst(from_initial, k) for k in orders], inputs)


def scaled_pieces(cells: Sequence[Cell]) -> tuple[list[Piece], list[int]]:
    """
    Return a piece for each cell, and the logarithms of the frequencies ``w`` that define them.

    The norm is ``Z = max(|e^(k)| / w^k)``, with ``w`` a power of two near the local frequency.
    If ``|a_i / a_r| <= m_i``, the rows of the companion system give
    ``mu = max(w, sum(m_i w^(i+1-r)))``, without the first term for ``r = 1``, and
    ``c = 1 / (|a_r| w^(r-1))``. Lowering ``w`` by a factor multiplies the norm by at most that
    factor to the power ``r - 1``. This is quick and exact, but blind to decay and oscillation.
    """
    order = len(cells[0].local) - 1
    pieces: list[Piece] = []
    frequencies: list[int] = []
    for cell in cells:
        sizes = [(sum(moduli_up(p)) + e) / cell.lead for p, e in zip(cell.local[:-1], cell.slack)]
        guess = max([0, *(log2_down(m) // (order - i) for i, m in enumerate(sizes) if m)])
        rate, frequency = min((_rate(sizes, w), w) for w in (guess, guess + 1))
        length = 2 * abs_up(cell.step)
        growth = int(rate * length * LOG2_E * UNIT) + 1
        forcing = log2_up(length * cell.scale / cell.lead) - (order - 1) * frequency
        entry = (order - 1) * max(frequencies[-1] - frequency, 0) if frequencies else 0
        outputs = [k * frequency * UNIT for k in range(order)]
        pieces.append(Piece(growth, forcing * UNIT, entry * UNIT, outputs))
        frequencies.append(frequency)
    return pieces, frequencies


def _rate(sizes: list[mpq], frequency: int) -> mpq:
    w = power_of_two(frequency)
    total = sizes[0]
    for m in sizes[1:]:
        total = total / w + m
    return max(total, w) if len(sizes) > 1 else total
