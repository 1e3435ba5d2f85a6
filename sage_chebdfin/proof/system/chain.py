"""Linear equations that tie each of many short vectors to the next, with a few that tie any."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ... import limits
from .rounding import slop, times, up


class _Round(NamedTuple):
    """
    The removal of some vectors ``c_m``, each from the two links to its neighbours ``c_l``, ``c_r``.

    ``nodes`` has the rows ``(l, m, r)``. The two links, times ``mixer``, are the equations
    ``c_m + sides (c_l, c_r)`` and a new link from ``c_l`` to ``c_r``, but for a matrix of moduli at
    most ``errors`` that acts on ``(c_l, c_m, c_r)``.
    """

    nodes: Any
    mixer: Any
    sides: Any
    errors: Any


class Chain:
    """
    The square system ``before[k] c_k + after[k] c_(k+1) = r_k``, ``sum(ties[k] c_k) = g``.

    Every other vector is removed by an orthogonal transformation, and so on until only the first,
    the last and those in ``ties`` are left. That is stable whichever solutions grow or decay, and
    costs linear time. A bound passes through only a logarithmic number of matrices, so that taking
    moduli loses a power of the length and not an exponential.

    The transformations come from LAPACK and are not trusted: their products with the equations
    are computed here. A system that is singular in floats raises ``numpy.linalg.LinAlgError``.
    """

    def __init__(self, before: Any, after: Any, ties: dict[int, Any]) -> None:
        count, n = len(before) + 1, before.shape[-1]
        self._kind = np.result_type(before, after, *ties.values())
        links = np.concatenate((before, after), axis=2).astype(self._kind)
        self._rounds: list[_Round] = []
        alive = np.arange(count)
        while len(places := np.flatnonzero(~np.isin(alive, [0, count - 1, *ties]))[::2]):
            self._rounds.append(_removal(links, alive[places[:, None] + (-1, 0, 1)]))
            alive = np.delete(alive, places)
        self._kept, size = alive, n * len(alive)
        limits.check("memory", 100 * size**2, "Use conditions at fewer points")
        matrix = np.zeros((size, size), self._kind)
        for place, k in enumerate(alive):
            matrix[-n:, place * n : (place + 1) * n] = ties.get(k, 0)
            if k < count - 1:
                matrix[place * n : (place + 1) * n, place * n : (place + 2) * n] = links[k]
        self._inverse = np.linalg.inv(matrix)
        product, errors = _product(self._inverse, matrix)
        self._errors = up(errors + np.abs(product - np.eye(size)))

    def solve(self, r: Any, g: Any) -> Any:
        """Return an approximate solution."""
        return self._sweep(r.astype(np.result_type(r, g, self._kind)), g, None)

    def bound(self, r: Any, g: Any, v: Any) -> Any:
        """
        Bound ``|c|``, given bounds ``r`` and ``g`` on the right-hand sides, and ``v`` on ``|c|``.

        The result is at least a linear function of ``(r, g, v)`` with nonnegative coefficients,
        which is itself such a bound. Those of ``v`` are of the size of the rounding errors.
        """
        return self._sweep(r.copy(), g, v)

    def _sweep(self, r: Any, g: Any, v: Any) -> Any:
        """Carry the right-hand sides through the rounds, and the solution back; or their bounds."""
        n = len(g)

        def image(matrix: Any, vector: Any, errors: Any, nodes: Any) -> Any:
            if v is None:
                return times(matrix, vector)
            known = v[nodes].reshape(*nodes.shape[:-1], -1)
            return up(times(np.abs(matrix), vector) + times(errors, known))

        c = np.zeros((len(r) + 1, n), r.dtype)
        for nodes, mixer, _, errors in self._rounds:
            mixed = image(mixer, r[nodes[:, :2]].reshape(-1, 2 * n), errors, nodes)
            c[nodes[:, 1]], r[nodes[:, 0]] = mixed[:, :n], mixed[:, n:]
        right = np.concatenate((r[self._kept[:-1]].ravel(), g))
        c[self._kept] = image(self._inverse, right, self._errors, self._kept).reshape(-1, n)
        for nodes, _, sides, _ in reversed(self._rounds):
            own, others = c[nodes[:, 1]], c[nodes[:, ::2]].reshape(-1, 2 * n)
            c[nodes[:, 1]] = (
                own - times(sides, others) if v is None else up(own + times(np.abs(sides), others))
            )
        return c


def _product(a: Any, b: Any) -> tuple[Any, Any]:
    """Return the computed product of matrices, and a bound on its error."""
    return a @ b, up(slop(a.shape[-1]) * (np.abs(a) @ np.abs(b)))


def _removal(links: Any, nodes: Any) -> _Round:
    """Remove the middle nodes, and put each new link in the place of the left one."""
    n = links.shape[1]
    pair = np.zeros((len(nodes), 2 * n, 3 * n), links.dtype)
    pair[:, :n, : 2 * n], pair[:, n:, n:] = links[nodes[:, 0]], links[nodes[:, 1]]
    q, triangle = np.linalg.qr(pair[:, :, n : 2 * n], mode="complete")
    mixer = q.conj().transpose(0, 2, 1).copy()
    mixer[:, :n] = np.linalg.solve(triangle[:, :n], mixer[:, :n])
    product, errors = _product(mixer, pair)
    errors[:, :, n : 2 * n] += np.abs(product[:, :, n : 2 * n] - np.eye(2 * n, n))
    outer = np.concatenate((product[:, :, :n], product[:, :, 2 * n :]), axis=2)
    links[nodes[:, 0]] = outer[:, n:]
    return _Round(nodes, mixer, outer[:, :n], up(errors))
