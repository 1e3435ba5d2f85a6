"""
A bounded solution of ``L e = rho``, where some solutions grow fast in each direction.

For ``y'' = 10^12 y``, Gronwall's bound is ``exp(10^6)`` from any anchor. But the proof under
general conditions needs only *some* small solution of ``L e = rho``. Take the coordinates ``z_i``
and the norm ``Z`` of :mod:`.modes` on ``n`` consecutive pieces, the *core*.
Call a mode *fast* if ``gamma_i``, the length of the piece times ``Re l_i``, is large; each piece of
the core has the same number of them. Ask that the other modes vanish at the left end of the core,
and the fast ones at its right end: these are ``r`` conditions.

On piece ``j``, let ``M_j`` be the sup of ``Z``, and ``f`` bound the forcing integrated over any one
piece. Let ``Y_j`` be the larger of the other modes' norm at the left end and the fast modes' sup.

(a) Gronwall's inequality on the other modes gives ``M_j <= G_j (Y_j + f)``, with ``G_j >= 1``.
    They enter piece ``j + 1`` below ``J_j M_j``, with ``J_j >= 1`` their rows of the transition.
(b) Integrated leftward, a fast mode is below its value at the right end plus ``k_j M_j + f``,
    where ``k_j = max(coupling_i / gamma_i)``. At the left end it is below ``h_j M_j + f``, where
    ``h_j = max((1 + coupling_i) / gamma_i)``, since ``exp(-gamma) <= 1 / gamma``.
(c) So at the right end of piece ``j``, a fast mode is below ``A_j (h_(j+1) M_(j+1) + f) +
    B_j M_(j+1)``, where ``A_j`` and ``B_j`` are the parts of the leftward transition that come
    from fast modes and from the others.

Let ``E_0 = 1``, ``E_(j+1) = E_j G_j J_j (1 + 1/n)`` and ``T = max(Y_j / E_j)``. Suppose that

    h_j G_j <= 1/4   and   2 G_j J_j G_(j+1) (A_j h_(j+1) + B_j) <= 1/4.

By (a), ``M_j <= G_j E_j (T + f)``, and the other modes enter piece ``j`` below
``E_j (T + f) n / (n + 1)``. By (b) and (c), with ``k_j <= h_j``, the fast ones stay below
``E_j (T + f) / 2 + (1 + A_j) f``. So ``T <= (T + f) n / (n + 1) + (1 + max A) f``, that is
``T + f <= (n + 1) (2 + max A) f``. Since ``(1 + 1/n)^n < 3``,

    Z <= 3 prod(G_j J_j) (n + 1) (2 + max A) f.

With ``rho = 0`` this forces ``e = 0``: the ``r`` end conditions are independent, and ``e`` exists.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ... import progress
from ...series.scalars import Scalar
from .cells import Cell
from .gronwall import UNIT
from .modes import MARGIN, ModalChain, Modes, float_failures, log2_above

#: The least ``gamma`` of a fast mode.
_FAST = 16


class Core(NamedTuple):
    """
    The claim that some solution of ``L e = rho`` has ``|e^(k)| <= 2^residual[k] sup|rho|`` for
    ``k < r``, from ``start`` to ``end``. ``saving`` is about the bits that this spares.
    """

    start: Scalar
    end: Scalar
    residual: list[int]
    saving: float


class Splitting(NamedTuple):
    """
    The constants of (a) to (c). ``J``, ``A`` and ``B`` have an entry between each two pieces.

    ``fast`` marks the fast modes of each piece, and ``growth`` is ``UNIT log2(G)``.
    """

    fast: Any
    growth: Any
    h: Any
    J: Any
    A: Any
    B: Any

    def conditions(self) -> tuple[Any, Any]:
        """Return which pieces may be in a core, and which neighbours may be in the same one."""
        fast, growth, h, J, A, B = self
        counts = fast.sum(axis=1)
        usable = (counts > 0) & (growth <= 10 * UNIT)
        G = np.ldexp(1.0, np.ceil(np.where(usable, growth, 0) / UNIT).astype(int))
        usable &= h * G * MARGIN <= 0.25
        linked = 2 * G[:-1] * J * G[1:] * (A * h[1:] + B) * MARGIN <= 0.25
        return usable, linked & usable[:-1] & usable[1:] & (counts[:-1] == counts[1:])

    def amplification(self, first: int, stop: int) -> int:
        """Return at least ``UNIT log2(Z / f)``, on a range of pieces that meets the conditions."""
        joints = slice(first, stop - 1)
        constant = 3 * (stop - first + 1) * (2 + self.A[joints].max(initial=0))
        products = int(self.growth[first:stop].sum()) + int(log2_above(self.J[joints]).sum())
        return products + int(log2_above(np.array([constant]))[0])


def split(modal: ModalChain, modes: Modes) -> Splitting:
    """Tell the fast modes from the others, and bound the terms of (a) to (c)."""
    fast = modes.least_drift >= _FAST
    growth = np.maximum(modal.growth(np.where(fast, -1.0, modes.drift + modes.coupling)), 0)
    h = np.where(fast, (1 + modes.coupling) / np.maximum(modes.least_drift, _FAST), 0).max(axis=1)
    rightward = modal.transitions(modes)
    leftward = modal.transitions(Modes(*(part[::-1] for part in modes)))[::-1]
    J = np.maximum(np.where(fast[1:], 0, rightward.sum(axis=2)).max(axis=1), 1)
    A, B = (
        np.where(fast[:-1, :, None] & source[:, None, :], leftward, 0).sum(axis=2).max(axis=1)
        for source in (fast[1:], ~fast[1:])
    )
    return Splitting(fast, growth, h, J, A, B)


def find_core(cells: Sequence[Cell], frequency: int, budget: int) -> Core | None:
    """Return the most useful core, if any, for cells that go from -1 to 1."""
    modal = ModalChain(cells, frequency)
    best, count = None, 1
    while count * len(cells) <= budget and modal.fits(count * len(cells)):
        progress.report("growth bound")
        with float_failures():
            core = _core(modal, cells, count)
            if core is not None and (best is None or core.saving > best.saving):
                best = core
        if best is not None and (best.start, best.end) == (-1, 1):
            break
        count *= 2
    return best


def _core(modal: ModalChain, cells: Sequence[Cell], count: int) -> Core | None:
    """Return the best run of pieces that meets the two conditions, at ``count`` pieces a cell."""
    modes = modal.modes(np.full(len(cells), count))
    splitting = split(modal, modes)
    usable, linked = splitting.conditions()
    savings = np.where(usable, modes.least_drift.max(axis=1), 0)
    first, stop = max(_runs(linked), key=lambda run: savings[run[0] : run[1]].sum())
    if not usable[first]:
        return None
    pieces = slice(first, stop)
    total = splitting.amplification(first, stop) + int(modal.forcing(modes)[pieces].max())
    residual = [-(-(total + int(output[pieces].max())) // UNIT) for output in modal.outputs(modes)]
    edges = list(accumulate((2 * cell.step for cell in cells), initial=mpq(-1)))
    start, end = (_position(edges, *divmod(k, count), count) for k in (first, stop))
    return Core(start, end, residual, float(savings[pieces].sum()) - total / UNIT)


def _runs(linked: Any) -> list[tuple[int, int]]:
    """Return the ranges of pieces that are joined by links."""
    cuts = [0, *(np.flatnonzero(~linked) + 1).tolist(), len(linked) + 1]
    return list(zip(cuts, cuts[1:]))


def _position(edges: list[Scalar], cell: int, rank: int, count: int) -> Scalar:
    """Return the left end of a piece of a cell."""
    return edges[cell] + (edges[cell + 1] - edges[cell]) * rank / count if rank else edges[cell]
