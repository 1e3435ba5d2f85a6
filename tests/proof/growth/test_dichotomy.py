"""A dichotomy bounds some solution: so it is at least the size of the smallest one."""

import math

import pytest
from gmpy2 import mpq
from unit_equations import equation, t

from sage_chebdfin.proof.growth.cells import cover
from sage_chebdfin.proof.growth.dichotomy import find_core
from sage_chebdfin.proof.growth.growth import Growth
from sage_chebdfin.series.scalars import ONE, log2_down


def smallest_bits(k, reach=1):
    """The logarithm of the least sup of a solution of ``u' = k t u + 1`` for ``|t| <= reach``."""
    integral = math.sqrt(math.pi / (2 * k)) * math.erf(reach * math.sqrt(k / 2))
    return k * reach**2 / 2 / math.log(2) + math.log2(integral)


@pytest.mark.parametrize("w", [100, 10**6])
def test_two_layers_cost_nothing(w):
    """Every solution of ``e'' = w^2 e + 1`` is about ``-1 / w^2`` in the middle, or huge."""
    growth = Growth.from_core(equation([-(w**2), 0, 1]), 64)
    size, slope = growth.errors(ONE)
    assert mpq(1, w**2) <= size <= mpq(256, w) and slope <= 256


@pytest.mark.parametrize("w", [2**8, 10**6])
def test_a_slow_mode_integrates_the_residual(w):
    """If ``e'' = w e' + 1``, then ``e' - w e`` is ``t`` plus a constant."""
    size, slope = Growth.from_core(equation([0, -w, 1]), 64).errors(ONE)
    assert 1 <= slope + w * size <= 512


@pytest.mark.parametrize("k", [4, 40, 150])
def test_a_slow_mode_that_grows_both_ways_is_paid_for(k):
    """The operator is ``(D - k t) (D - w)``, so ``u = e' - w e`` solves ``u' = k t u + rho``."""
    w = 10**6
    growth = Growth.from_core(equation([k * w * t, -w - k * t, 1]), 256)
    growth.sharpen(256)
    size, slope = growth.errors(ONE)
    assert smallest_bits(k) <= log2_down(slope + w * size) <= 3 * smallest_bits(k) + 40


@pytest.mark.parametrize("k", [300, 3000])
@pytest.mark.parametrize("order", [1, 2])
def test_a_core_does_not_cross_the_point_where_a_mode_turns_fast(order, k):
    w = 10**6
    L = [-k * t, 1] if order == 1 else [k * w * t, -w - k * t, 1]
    growth = Growth.from_core(equation(L), 256)
    errors = growth.errors(ONE)
    size = errors[0] if order == 1 else errors[1] + w * errors[0]
    assert smallest_bits(k) <= log2_down(size)


def test_the_cells_of_the_core_count_for_the_lead():
    assert Growth.from_core(equation([-(10**4) * t, 10 - 9 * t]), 256).lead == 1


@pytest.mark.parametrize(
    ("a", "w", "budget"), [(10**12 * t**4 + 1, 10**7, 4096), (10**22 * t**2 + 1, 10**15, 2**19)]
)
def test_the_forcing_is_taken_where_it_is_largest(a, w, budget):
    """A solution of ``a (e' - w e) = 1`` is about ``-1 / w`` where ``a = 1``, or huge."""
    [size] = Growth.from_core(equation([-w * a, a]), budget).errors(ONE)
    assert mpq(1, 2 * w) <= size < 10**4


def test_a_mode_that_decays_on_average_is_paid_for():
    """The operator is ``(D - rate) (D - w)``, and the rate changes sign at 3/10."""
    rate, w = 200 * t - 60, 10**6
    size, slope = Growth.from_core(equation([rate * w, -w - rate, 1]), 256).errors(ONE)
    assert smallest_bits(200, 0.7) <= log2_down(slope + w * size)


def test_there_is_no_core_without_a_fast_mode():
    assert find_core(cover(equation([10**6, 0, 1]), (-ONE, ONE)), 10, 64) is None
    assert find_core(cover(equation([10**6, 1]), (-ONE, ONE)), 20, 64) is None


def test_a_core_takes_no_initial_values():
    with pytest.raises(ValueError, match="no anchor"):
        Growth.from_core(equation([-(10**6), 0, 1]), 64).errors(ONE, [ONE, ONE])
