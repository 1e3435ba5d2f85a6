import random
from decimal import Decimal

import numpy as np
import pytest
from gmpy2 import mpq, mpz
from known_functions import example_series
from numpy.polynomial.chebyshev import chebval, chebvander
from seeds import seeds

from sage_chebdfin.candidate.nearbest import SEARCH
from sage_chebdfin.proof import minimax
from sage_chebdfin.proof.minimax import alternation_bound, coefficient_bound
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.scalars import ONE, ZERO, gaussian

TABLE = {
    "i": ["3.4e-52", "1.9e-97", "1.1e-142"],
    "ii": ["5.6e-44", "8.5e-103", "3.0e-168"],
    "iii": ["1.1e-9", "3.0e-18", "7.7e-27"],
}


def minimax_bounds(*arguments, **heuristics):
    return minimax.minimax_bounds(*arguments, SEARCH._replace(**heuristics))


def tail_of(values, degree):
    return Series.from_coefficients([ZERO] * (degree + 1) + list(values))


def single_exchange(tail, degree):
    """Return the minimax error on a fine grid, exchanging one point at a time."""
    scale = tail.sum_norm()
    grid = np.cos(np.linspace(0, np.pi, 20001))
    f = chebval(grid, [float(a / scale) for a in tail.coefficients()])
    basis = chebvander(grid, degree)
    points = list(np.linspace(3, 19990, degree + 2).astype(int))
    signs = (-1.0) ** np.arange(degree + 2)
    for _ in range(2000):
        *p, level = np.linalg.solve(np.column_stack((basis[points], signs)), f[points])
        error = f - basis @ p
        worst = int(np.abs(error).argmax())
        if abs(error[worst]) <= abs(level) * (1 + 1e-7):
            return mpq(abs(level)) * scale
        k = int(np.searchsorted(points, worst))
        same = [
            j for j in (k - 1, k) if 0 <= j < len(points) and signs[j] * level * error[worst] > 0
        ]
        if same:
            points[same[0]] = worst
        else:
            points = [worst, *points[:-1]] if k == 0 else [*points[1:], worst]
    raise AssertionError("the exchange did not converge")


@pytest.mark.parametrize("name", TABLE)
@pytest.mark.parametrize("row", range(3))
def test_table_of_the_paper(name, row):
    degree, printed = 30 * (row + 1), TABLE[name][row]
    lower, upper = minimax_bounds(example_series(name).tail(degree), ZERO, degree, True)
    # The table rounds 2.918e-18 up, and the others to nearest.
    unit = mpq(10) ** Decimal(printed).as_tuple().exponent
    assert mpq(printed) - (unit if printed == "3.0e-18" else unit / 2) <= lower
    assert lower <= upper <= min(mpq(printed) + unit / 2, lower * 1.001)


@pytest.mark.parametrize("name, degree", [("i", 30), ("iii", 30), ("iii", 60)])
def test_examples_against_an_exchange(name, degree):
    tail = example_series(name).tail(degree)
    lower, upper = minimax_bounds(tail, ZERO, degree, True)
    truth = single_exchange(tail, degree)
    assert lower <= truth * 1.00001 and truth <= upper


@pytest.mark.parametrize("degree, ratio", [(0, 1.002), (7, 1.002), (400, 1.01), (10000, 1.02)])
@pytest.mark.parametrize("rate", [mpq(1, 2), mpq(-7, 8)])
def test_simple_pole(degree, ratio, rate):
    # The best error of sum(rate^k T_(d+1+k)), the tail of a simple pole, is 1 / (1 - rate^2).
    tail = tail_of((rate**k for k in range(200)), degree)
    lower, upper = minimax_bounds(tail, abs(rate) ** 200 * 8, degree, True)
    assert lower <= 1 / (1 - rate**2) <= upper <= lower * ratio


@pytest.mark.parametrize("seed", seeds(15))
def test_random_tails(seed):
    rng = random.Random(seed)
    degree = rng.randint(0, 12)
    tail = tail_of(
        (mpq(rng.randint(-99, 99) or 1, k + 1) for k in range(rng.randint(1, 25))), degree
    )
    truth = single_exchange(tail, degree)
    lower, upper = minimax_bounds(tail, ZERO, degree, True)
    assert lower <= truth * 1.00001 and truth * (1 - 1e-9) <= upper <= lower * 1.01
    # Turning a function does not change its best error.
    lower, upper = minimax_bounds(tail.scaled(gaussian(mpq(3, 5), mpq(4, 5))), ZERO, degree, False)
    assert lower <= truth * 1.00001 and truth * (1 - 1e-9) <= upper <= lower * 2


def test_complex_function_of_constant_modulus():
    # t + i (2 t^2 - 1) passes through -i and +-1 + i, whose least disc has radius 5/4.
    lower, upper = minimax_bounds(tail_of([ONE, gaussian(ZERO, ONE)], 0), ZERO, 0, False)
    assert 1 - 1e-3 <= lower <= mpq(5, 4) <= upper <= 1.5


def test_slack_widens_both_sides():
    lower, upper = minimax_bounds(tail_of([mpq(3)], 4), ONE, 4, True)
    assert 1.999 <= lower <= 2 and 4 <= upper <= 4.001
    assert minimax_bounds(tail_of([mpq(3)], 4), mpq(5), 4, True)[0] == 0
    assert minimax_bounds(Series([]), ONE, 4, True) == (0, 1)


def test_terms_too_small_for_the_picture_still_count():
    # T_1 + T_3 / 2^30 reaches its norm at both ends, so 0 is its best constant.
    upper = minimax_bounds(tail_of([ONE, ZERO, mpq(1, 2**30)], 0), ZERO, 0, True)[1]
    assert upper >= 1 + mpq(1, 2**30)


def test_coefficient_bound_is_nearly_attained():
    # The Fejer means of a square wave are at most pi / 4 in modulus.
    wave = [mpq(k % 2 * (-1) ** (k // 2) * (400 - k), 400 * k) for k in range(1, 400)]
    assert 0.99 * np.pi / 4 <= coefficient_bound(tail_of(wave, 0)) <= np.pi / 4


def test_alternation_needs_enough_points():
    chebyshev = tail_of([ONE], 4)
    assert 0.999 < alternation_bound(chebyshev, 4, SEARCH) < 1
    assert alternation_bound(chebyshev, 5, SEARCH) == 0


def test_a_bad_guess_only_loosens():
    tail = tail_of((mpq(1, 2**k) for k in range(60)), 5)
    lower, upper = minimax_bounds(tail, ZERO, 5, True, near_best=lambda *_: [np.ones(6)] * 2)
    assert 0.8 < lower <= mpq(4, 3) <= upper <= 2.001


def test_very_high_degree():
    lower, upper = minimax_bounds(Series([mpz(0)] * 150000 + [mpz(2), mpz(1)]), ZERO, 149999, True)
    assert 1.58 < lower <= 1 + 2**0.5 <= upper <= 3.001


def test_a_guess_of_too_high_a_degree_is_cut():
    # t + t^2 ranges over [-1/4, 2].
    tail = tail_of([ONE, ONE / 2], 0)
    lower, upper = minimax_bounds(tail, ZERO, 0, True, near_best=lambda s, *_: [-s] * 2)
    assert 0.78 < lower <= mpq(9, 8) <= upper <= 1.501


@pytest.mark.parametrize(
    "reference", [[0, 1, 2], [0, 256, 0], [-1, 0, 256], [0, 256, 257], [0, 256]]
)
def test_a_false_alternation_proves_nothing(reference):
    search = SEARCH._replace(alternation=lambda values, count: np.array(reference))
    assert alternation_bound(tail_of([ONE], 0), 1, search) == 0


@pytest.mark.parametrize("a", [mpq(1, 3), mpq(1, 5), mpq(1, 7)])
def test_one_term_after_any_head(a):
    lower, upper = minimax_bounds(Series.from_coefficients([mpq(5), a]), ZERO, 0, True)
    assert lower <= a <= upper <= lower * 1.000001


def test_a_tail_that_is_level_without_a_search(monkeypatch):
    # This is 7 u / 4 - u^3 at u = T_8, whose peaks are equal and lie between the samples.
    monkeypatch.setattr(minimax, "_SEARCH_DEGREE", 0)
    lower, upper = minimax_bounds(tail_of([ONE, *[ZERO] * 15, -ONE / 4], 7), ZERO, 7, True)
    assert lower <= 7 / 6 * (7 / 12) ** 0.5 <= upper <= 1.01
