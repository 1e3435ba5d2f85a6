"""The two halves of a dichotomy: its constants, and the inequalities that they enter."""

import math
import random

import numpy as np
import pytest
from seeds import seeds
from unit_equations import modal_norms, t

from sage_chebdfin.proof.growth.dichotomy import Splitting, split
from sage_chebdfin.proof.growth.gronwall import UNIT
from sage_chebdfin.series.scalars import ONE, ZERO

#: Operators with a fast mode on each quarter of [0, 1].
OPERATORS = {
    "two layers": [-(80**2) - 2000 * t, 0, 1],
    "slowing": [-(100**2) + 4000 * t, 0, 1],
    "growing slow mode": [800 + 1600 * t, -108 - 16 * t, 1],
    "two fast modes": [10**5 * t, 2 * 10**4, -300 - 20 * t, 1],
    "two slow modes": [-(10**4) - 10**5 * t, 100 + 1000 * t, -100, 1],
}


@pytest.mark.parametrize("name", OPERATORS)
def test_the_joints_are_the_true_changes_of_coordinates(name):
    modal, modes, _, norms = modal_norms(OPERATORS[name], [ZERO, ONE], 6, 4)
    fast, _, _, J, A, B = split(modal, modes)
    assert fast.any(axis=1).all() and not fast.all(axis=1).any()
    for j, (left, right) in enumerate(zip(norms, norms[1:])):
        rightward = np.abs(right @ np.linalg.inv(left))[~fast[j + 1]]
        leftward = np.abs(left @ np.linalg.inv(right))[fast[j]]
        assert J[j] == pytest.approx(max(rightward.sum(axis=1).max(), 1))
        assert A[j] == pytest.approx(leftward[:, fast[j + 1]].sum(axis=1).max())
        assert B[j] == pytest.approx(leftward[:, ~fast[j + 1]].sum(axis=1).max())


@pytest.mark.parametrize("name", OPERATORS)
def test_the_constants_of_a_piece_bound_its_extreme_modes(name):
    """
    On a piece of length 1, a mode obeys ``z' = gamma z + u`` with ``|u| <= coupling Z``.

    Both extremes have a closed form: ``u`` is ``coupling z`` rightward, and constant leftward.
    """
    modal, modes, _, _ = modal_norms(OPERATORS[name], [ZERO, ONE], 6, 4)
    fast, growth, h, *_ = split(modal, modes)
    for j, (gammas, couplings) in enumerate(zip(modes.drift, modes.coupling)):
        bits = max((gammas + couplings)[~fast[j]].max(), 0) / math.log(2)
        assert bits <= growth[j] / UNIT <= 1.001 * bits + 0.001
        left = (np.exp(-gammas) - couplings * np.expm1(-gammas) / gammas)[fast[j]].max()
        assert left <= h[j] <= left + 1 / 16


def test_a_fast_mode_keeps_a_trace_of_its_right_end():
    """Where nothing couples, that trace is all there is: ``exp(-gamma)``."""
    modal, modes, _, _ = modal_norms([-17, 1], [ZERO, ONE], 4, 1)
    [h] = split(modal, modes._replace(coupling=0 * modes.coupling)).h
    assert math.exp(-modes.least_drift[0, 0]) <= h <= 1 / 16


def extreme_norm(splitting):
    """The largest ``Z / f`` that the inequalities (a) to (c) allow, by iterating them."""
    _, growth, h, J, A, B = splitting
    G, M = 2 ** (growth / UNIT), np.zeros(len(h))
    for _ in range(20 * len(M) + 100):
        entering = np.append(0, J * M[:-1])
        fast = np.append(A * (h[1:] * M[1:] + 1) + B * M[1:], 0) + h * M + 1
        M = np.minimum(G * (np.maximum(entering, fast) + 1), 1e100)
    return M.max()


def random_splitting(rng, length):
    """Constants near the edge of the conditions, each of them now and then the only large one."""

    def powers(count, *ranges):
        low, high = rng.choice(ranges)
        return 2.0 ** np.array([rng.uniform(low, high) for _ in range(count)])

    growth = np.ceil(np.log2(powers(length, (0, 0), (0, 2), (0, 9))) * UNIT)
    h = powers(length, (-40, -40), (-12, -2), (-3, 0))
    J = powers(length - 1, (0, 0), (0, 8))
    A = powers(length - 1, (-9, -9), (-1, 1), (0, 12))
    B = powers(length - 1, (-40, -40), (-14, -4), (-4, 1))
    return Splitting(np.ones((length, 1), bool), growth, h, J, A, B)


@pytest.mark.parametrize("seed", seeds(4))
def test_the_conditions_bound_the_worst_that_the_inequalities_allow(seed):
    rng, spare = random.Random(seed), []
    for _ in range(500):
        length = rng.choice([1, 2, 2, 2, 3, 40])
        splitting = random_splitting(rng, length)
        usable, linked = splitting.conditions()
        if usable.all() and linked.all() and splitting.growth.sum() < 100 * UNIT:
            claim = splitting.amplification(0, length) / UNIT
            spare.append(claim - math.log2(min(extreme_norm(splitting), 1e99)))
    assert 0 <= min(spare) < 3


def test_pieces_with_different_numbers_of_fast_modes_are_not_linked():
    """The end conditions would not be as many as the order."""
    fast = np.array([[True, False], [True, False], [True, True], [False, False]])
    splitting = Splitting(fast, *np.zeros((2, 4)), np.ones(3), *np.zeros((2, 3)))
    usable, linked = splitting.conditions()
    assert usable.tolist() == [True, True, True, False]
    assert linked.tolist() == [True, False, False]


def test_a_piece_that_fails_its_own_condition_is_linked_to_neither_neighbour():
    h = np.array([0.0, 0.5, 0.0])
    splitting = Splitting(np.ones((3, 1), bool), np.zeros(3), h, np.ones(2), *np.zeros((2, 2)))
    usable, linked = splitting.conditions()
    assert usable.tolist() == [True, False, True] and not linked.any()
