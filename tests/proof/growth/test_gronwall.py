"""Chains against the worst sequence that they allow, and pieces against true propagators."""

import math
import random

import numpy as np
import pytest
from gmpy2 import mpq
from seeds import seeds
from unit_equations import I, equation, piece_edges, spare_bits, t

from sage_chebdfin.proof.growth.cells import cover
from sage_chebdfin.proof.growth.gronwall import UNIT, Piece, chain, scaled_pieces
from sage_chebdfin.series.scalars import ONE, ZERO, Gaussian


def worst_outputs(pieces, norm, residual):
    """The logarithms of the largest derivatives, when each inequality is an equality."""
    peaks = []
    for piece in pieces:
        growth, forcing, entry = (2 ** (x / UNIT) for x in piece[:3])
        norm *= entry
        inside = max(1, growth) * (norm + forcing * residual)
        peaks.append([math.log2(inside) + output / UNIT for output in piece.outputs])
        norm = growth * norm + max(1, growth) * forcing * residual
    return np.max(peaks, axis=0)


@pytest.mark.parametrize("seed", seeds(60))
def test_a_chain_bounds_the_worst_sequence(seed):
    rng = random.Random(seed)

    def logarithm():
        return rng.randint(-8 * UNIT, 8 * UNIT)

    pieces = [
        Piece(logarithm(), logarithm(), logarithm() * (j > 0), [logarithm(), logarithm()])
        for j in range(rng.randint(1, 6))
    ]
    factors = chain(pieces, [0, 0])
    spare = factors.initial - worst_outputs(pieces, 1, 0)
    assert (spare > -1e-9).all() and (spare < 1).all()
    spare = factors.residual - worst_outputs(pieces, 0, 1)
    assert (spare > -1e-9).all() and (spare < 2 + math.log2(len(pieces))).all()


@pytest.mark.parametrize("count", [1, 2, 5, 8])
def test_the_forcing_of_equal_pieces_adds_up(count):
    [bits] = chain([Piece(0, 0, 0, [0])] * count, [0]).residual
    assert count <= 2**bits < 2 * count


def spare(L, path, true=None, **slack):
    cells = cover(equation(L, **slack), path)
    pieces, frequencies = scaled_pieces(cells)
    norms = [np.diag(2.0 ** (-w * np.arange(len(L) - 1))) for w in frequencies]
    return spare_bits(true or L, piece_edges(path[0], cells), norms, pieces)


@pytest.mark.parametrize(
    "L", [[-5, 1], [-16, 0, 1], [-64, 0, 0, 1], [-32, -8, -2, 2], [-8, -2, 1]], ids=str
)
def test_growth_is_sharp_for_an_exponential(L):
    bits = spare(L, [ZERO, ONE])
    assert bits["outputs"] == 0
    assert bits["growth"] < (1 if L[-1] == 2 else 1e-4)


def test_growth_covers_the_chain_of_integrations():
    assert spare([0, 0, 1], [ZERO, mpq(1, 64)])["growth"] < 1e-3


def test_growth_covers_every_term_of_a_coefficient():
    assert spare([-3 - t**2, 1], [-ONE, ONE])["growth"] < 2


def test_growth_covers_the_slack():
    assert spare([-4, 3], [ZERO, ONE], true=[-6, 2], slack=[2, 1])["growth"] < 1e-4


@pytest.mark.parametrize("L", [[-1, 4], [-64, 0, 4], [-256, 0, 0, 4], [t, 4]], ids=str)
def test_forcing_is_sharp_on_a_short_piece(L):
    assert spare(L, [ZERO, mpq(1, 256)])["forcing"] < 0.05


@pytest.mark.parametrize(
    "path", [[ZERO, ONE], [ONE, ZERO], [ZERO, Gaussian(ONE, ONE / 2)]], ids=str
)
def test_pieces_hold_as_the_frequency_changes(path):
    bits = spare([300, I * t, 2, 60 * t**2 + 1], path)
    assert bits["entry"] == 0
