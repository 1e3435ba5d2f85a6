"""The modal norms against true propagators, and their coupling against the characteristic roots."""

import numpy as np
import pytest
from gmpy2 import mpq
from sage.all import QQ, RealBallField
from unit_equations import RING, I, equation, modal_norms, spare_bits, t

from sage_chebdfin.proof.growth.cells import cover
from sage_chebdfin.proof.growth.gronwall import UNIT
from sage_chebdfin.proof.growth.modes import ModalChain, float_failures, log2_above
from sage_chebdfin.series.balls import to_sage
from sage_chebdfin.series.scalars import ONE, ZERO, Gaussian

BALLS = RealBallField(100)

#: An operator, a path, and the logarithm of the frequency.
CASES = {
    "decay": ([30, 1], [ZERO, ONE], 3),
    "drift": ([-40 * t, 3], [ZERO, ONE], 2),
    "backward": ([-20, 1], [ONE, ZERO], 0),
    "oscillation": ([900, 0, 1], [ZERO, -ONE], 5),
    "turning point": ([-200 * t, 0, 1], [-ONE / 2, ONE / 2], 4),
    "double root": ([25, -10, 1], [ZERO, ONE], 2),
    "complex": ([300, I * t**3, 2, 6 * t**2 + 1], [ZERO, Gaussian(ONE, ONE / 2)], 3),
}


@pytest.mark.parametrize("name", CASES)
def test_pieces_bound_the_true_propagators(name):
    L, path, frequency = CASES[name]
    modal, modes, edges, norms = modal_norms(L, path, frequency, 2 if name == "complex" else 4)
    bits = spare_bits(L, edges, norms, modal.pieces(modes)[0])
    assert bits["entry"] < 0.2 and bits["outputs"] < 0.2
    if name in ("decay", "backward", "oscillation"):
        assert bits["growth"] < 0.2


@pytest.mark.parametrize(
    "L", [[7, 1], [0, 400 * t + 400, 1], [0, -400 * t - 400, 1], [900, 80 * t, 50, 1]], ids=str
)
def test_the_first_norm_is_bounded_by_the_initial_values(L):
    modal, modes, _, norms = modal_norms(L, [ZERO, ONE / 2], 5, 1)
    spare = modal.pieces(modes)[1] - np.log2(np.abs(norms[0]).max(axis=0))
    assert (spare >= 0).all() and (spare < 3).all()


@pytest.mark.parametrize("L", [[1, 4], [64, 0, 4], [-256, 0, 0, 4]], ids=str)
def test_forcing_is_sharp_on_a_short_piece(L):
    modal, modes, edges, norms = modal_norms(L, [ZERO, mpq(1, 4)], 2, 16)
    assert spare_bits(L, edges[:2], norms[:1], modal.pieces(modes)[0][:1])["forcing"] < 0.3


def test_the_forcing_covers_the_heaviest_mode():
    L = [0, -400 * t - 400, 1]
    modal, modes, edges, norms = modal_norms(L, [ZERO, -ONE / 2], 9, 1)
    assert modes.weights.max() > 8 * modes.weights.min()
    # Over a short enough step, the residual adds its integral to each coordinate.
    gain = np.abs(norms[0][:, -1]).max() * float(abs(edges[1] - edges[0]))
    assert 0 <= modal.forcing(modes)[0] / UNIT - np.log2(gain) < 0.2


@pytest.mark.parametrize(
    ("L", "errors", "loss"),
    [
        ([-40 * t, 3], [0, 0], 1.5),
        ([-40 * t**3, 3], [0, 0], 4),
        ([5 * (16 * t - 9) ** 2, 3], [0, 0], 4),
        ([-40, 16 - 4 * t], [0, 0], 1.5),
        ([-40, 8], [5, 0], 1.5),
        ([-40, 8], [0, 1], 1.5),
        ([900 + 300 * t, 5 * t, 1], [0, 0, 0], 2),
        ([3000 * t + 9000, I, 2, t + 4], [200, 0, 0, 0], 3),
    ],
    ids=str,
)
def test_the_coupling_covers_the_strays_at_the_ends_of_each_piece(L, errors, loss):
    _, modes, edges, _ = modal_norms(L, [ONE / 2, ONE], 2, 4, slack=errors)
    order = len(L) - 1
    for j, (nodes, weights) in enumerate(zip(modes.nodes, modes.weights)):
        spreads = [np.prod(node - np.delete(nodes, i)) for i, node in enumerate(nodes)]
        sums = []
        for point in edges[j : j + 2]:
            for sign in (1, -1):
                values = [complex(RING(a)(to_sage(point))) + sign * e for a, e in zip(L, errors)]
                chi = np.polyval(values[::-1], 4 * nodes) / (values[-1] * 4**order)
                sums.append(np.abs(chi / spreads / weights).sum())
        length = 4 * float(edges[j + 1] - edges[j])
        true = max(sums) * length * weights
        assert (true <= modes.coupling[j]).all() and (modes.coupling[j] <= loss * true).all()


@pytest.mark.parametrize("name", CASES)
def test_the_drift_is_enclosed(name):
    L, path, frequency = CASES[name]
    _, modes, edges, _ = modal_norms(L, path, frequency, 2)
    for j, nodes in enumerate(modes.nodes):
        step = (edges[j + 1] - edges[j]) * 2**frequency
        for node, low, high in zip(nodes.tolist(), modes.least_drift[j], modes.drift[j]):
            drift = (Gaussian(mpq(node.real), mpq(node.imag)) * step).real
            assert mpq(float(low)) <= drift <= mpq(float(high)) and high - low < 1e-10


@pytest.mark.parametrize("rate", [-1e12, -3.0, -1e-9, 0.0, 1e-9, 3.0, 1e12])
def test_growth_is_rounded_up_for_either_sign(rate):
    modal = ModalChain(cover(equation([1, 1]), [ZERO, ONE]), 0)
    [units] = modal.growth(np.array([[rate, rate - 1]]))
    spare = int(units) - BALLS(rate) * UNIT / BALLS(2).log()
    assert spare >= 0 and spare < 3 + int(abs(rate) * UNIT) // 10**4


def test_logarithms_are_rounded_up_with_the_margin():
    values = [1.0, 1 + 1e-9, 1 - 1e-9, 1.0001, 0.9999, 0.69, 0.71, 1.39, 1.41, 1e-300, 3e300]
    for x, units in zip(values, log2_above(np.array(values)).tolist()):
        spare = units - (BALLS(x) * (1 + QQ(2) ** -24)).log(2) * UNIT
        assert spare >= 0 and spare < (3 if abs(x - 1) < 1e-3 else UNIT // 10)


@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_a_block_is_abandoned_when_floats_leave_their_range(factor):
    results = []
    with float_failures():
        results.append(np.array([factor, factor]).prod())
    assert not results


def test_no_bound_is_given_when_floats_do_not_suffice():
    cells = cover(equation([1, 0, 0, 1]), [ZERO, mpq(1, 2**600)])
    assert ModalChain(cells, 0).factors([1]) is None
