"""
Weights for the steps, in which the Green's function of a system is of moderate size.

Where ``k`` conditions lie to the left, they control the ``k`` solutions that grow least toward the
right, and the conditions to the right control the others. So the weight must grow at least as
fast as the ``k``-th solution, and no faster than the next. It is the least such weight above 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import get_lapack_funcs

from ...proof.system.inverse import Path
from ...proof.system.operator import Form

#: Two solutions trade ranks once the lower one has gained this many bits on the other.
_LAG = 6


def weights(path: Path, forms: Sequence[Form]) -> Any:
    """Return the base-2 logarithm of the weight of each step."""
    count, n = path.flows.scales.shape
    if count == 1:
        return np.zeros(1, int)
    rates, trades = _ranked(_growth_rates(path))
    places = [[path.span(reading.low, reading.high).start for reading in form] for form in forms]
    places += [[k] for k in np.flatnonzero(path.flows.sides)]
    links = np.arange(count - 1)
    behind = sum(max(steps, default=0) <= links for steps in places)
    begun = sum(min(steps, default=0) <= links for steps in places)
    # A condition that reaches to both sides controls a solution from the end where it is larger.
    k = np.clip((rates.sum(axis=0) < 0).sum(), behind, begun)
    cyclic = bool(np.all(behind < begun))
    steep = np.full((count - 1, 1), 64.0)
    rates = np.hstack((-steep, rates, steep))
    # With all conditions on one side, a weight may overshoot, but must not fall behind by the lags.
    rise = rates[links, k] + trades[:, max(n - 2, 0)] * (k == n)
    fall = -rates[links, k + 1] + trades[:, 0] * (k == 0)
    forward = _least_above(np.zeros(count), rise, cyclic)
    backward = _least_above(forward[::-1], fall[::-1], cyclic)
    return np.rint(backward[::-1]).astype(int)


def _least_above(floor: Any, rates: Any, cyclic: bool) -> Any:
    """Return the least sequence above ``floor`` that rises by at least ``rates``."""
    climb = np.append(0, np.cumsum(rates))
    found = climb + np.maximum.accumulate(floor - climb)
    return np.maximum(found, found[-1] + climb) if cyclic and climb[-1] < 0 else found


def _growth_rates(path: Path) -> Any:
    """Return the bits that a flag of solutions gains from each step to the next, by QR."""
    before, after = path.links()
    change = np.ldexp(1.0, -np.diff(path.flows.scales, axis=0))
    moves = np.linalg.solve(after, before * change[:, :, None])
    factor, expand = get_lapack_funcs(("geqrf", "orgqr"), (moves,))
    n = moves.shape[1]
    # Any frame in general position will do.
    frame = np.linalg.qr(np.cos(np.arange(n * n).reshape(n, n) ** 2 + 1.0))[0]
    diagonals = []
    for move in moves:
        packed, reflectors = factor(move @ frame)[:2]
        diagonals.append(packed.diagonal())
        frame = expand(packed, reflectors)[0]
    return np.log2(np.abs(diagonals).clip(2.0**-60))


def _ranked(rates: Any) -> Any:
    """
    Sort the columns, slowest first, by their trend: sorting each row would add up its noise.

    Also return the bits that each rank has lost to the one below, at the step where they trade.
    """
    trades = np.zeros(rates.shape)
    n = rates.shape[1]
    order, gains, rows = list(range(n))[::-1], [0.0] * n, []
    for step, row in enumerate(rates.tolist()):
        for k in range(n - 1):
            gains[k] = max(gains[k] + row[order[k]] - row[order[k + 1]], 0)
            if gains[k] > _LAG:
                trades[step, k] = gains[k]
                order[k], order[k + 1], gains[k] = order[k + 1], order[k], 0
        rows.append([row[j] for j in order])
    return np.array(rows), trades
