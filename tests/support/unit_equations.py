"""Equations on [-1, 1] written by hand, and true propagators to check bounds against."""

import numpy as np
from gmpy2 import mpq, mpz
from sage.all import CDF, QQ, QuadraticField
from taylor_oracle import TaylorSolution

from sage_chebdfin.problem.equation import Equation
from sage_chebdfin.proof.growth.cells import cover
from sage_chebdfin.proof.growth.gronwall import UNIT
from sage_chebdfin.proof.growth.modes import ModalChain
from sage_chebdfin.series.balls import from_sage, to_sage
from sage_chebdfin.series.chebyshev import Series

RING = QuadraticField(-1, "I")["t"]
t = RING.gen()
I = RING.base_ring().gen()


def polynomial(scalars):
    """The Sage polynomial with these coefficients."""
    return RING([to_sage(a) for a in scalars])


def series(p):
    return Series.from_monomials([from_sage(a) for a in RING(p)])


def equation(L, rhs=0, slack=None, rhs_slack=0, slack_degree=0, scale=1):
    """The equation ``sum(L[i] y^(i)) = rhs``, for polynomials over the Gaussian integers."""
    *operator, right = ([from_sage(a) // mpz(1) for a in RING(p)] for p in (*L, rhs))
    slack = [mpq(s) for s in slack or [0] * len(L)]
    rational = not (any(slack) or rhs_slack)
    return Equation(operator, right, slack, mpq(rhs_slack), slack_degree, mpq(scale), rational)


def derivatives(L, initial, start, end, rhs=0, bits=64):
    """The derivatives below the order at ``end``, of a solution given at ``start``."""
    solution = TaylorSolution(L, initial, to_sage(start), rhs, bits)
    return np.array([complex(CDF(z)) for z in solution.derivatives(to_sage(end), len(initial))])


def propagator(L, start, end):
    """The matrix that takes the derivatives of any solution at ``start`` to those at ``end``."""
    units = np.eye(len(L) - 1, dtype=int).tolist()
    return np.array([derivatives(L, unit, start, end) for unit in units]).T


def piece_edges(start, cells, count=1):
    """The ends of the pieces, when each cell is cut in ``count``."""
    edges = [start]
    for cell in cells:
        for _ in range(count):
            edges.append(edges[-1] + 2 * cell.step / count)
    return edges


def modal_norms(L, path, frequency, count, **slack):
    """The chain, its modes, the ends of its pieces, and the matrices that define the norms."""
    cells = cover(equation(L, **slack), path)
    modal = ModalChain(cells, frequency)
    modes = modal.modes(np.full(len(cells), count))
    order = len(L) - 1
    norms = [
        np.array([g * np.atleast_1d(np.poly(np.delete(nodes, i)))[::-1] for i, g in enumerate(gs)])
        * 2.0 ** (-frequency * np.arange(order))
        for nodes, gs in zip(modes.nodes, modes.weights)
    ]
    return modal, modes, piece_edges(path[0], cells, count), norms


def spare_bits(L, edges, norms, pieces):
    """
    Check each claim of each piece, for the norms ``Z = max|norms[j] u|``.

    Return the most bits that each kind of claim has to spare.
    """
    spare = {"growth": [], "forcing": [], "entry": [0], "outputs": []}

    def record(kind, claim, matrix):
        spare[kind].append(claim / UNIT - np.log2(np.abs(matrix).sum(axis=-1).max()))
        assert spare[kind][-1] > -1e-9, (kind, spare[kind])

    assert len(edges) - 1 == len(norms) == len(pieces)
    for j, (piece, norm) in enumerate(zip(pieces, norms)):
        start, end, inverse = edges[j], edges[j + 1], np.linalg.inv(norm)
        record("growth", piece.growth, norm @ propagator(L, start, end) @ inverse)
        forced = derivatives(L, [QQ(0)] * len(norm), start, end, rhs=1)
        record("forcing", piece.forcing + max(piece.growth, 0), (norm @ forced)[:, None])
        if j:
            record("entry", piece.entry, norm @ np.linalg.inv(norms[j - 1]))
        for claim, row in zip(piece.outputs, inverse):
            record("outputs", claim, row)
    return {kind: max(bits) for kind, bits in spare.items()}
