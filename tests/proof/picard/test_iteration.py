"""Each radius of the iteration holds at accuracies so coarse that it matters."""

import random

import pytest
from gmpy2 import mpq
from known_functions import interpolant, sampled_norm
from sage.all import CBF, QQ, RBF
from seeds import seeds

from sage_chebdfin.problem.reading import read_problem
from sage_chebdfin.proof.picard.conditions import Reduction, _locate, _Solution
from sage_chebdfin.proof.picard.iteration import NOTHING, Near, Picard
from sage_chebdfin.proof.picard.picard import _response
from sage_chebdfin.proof.picard.rings import Balls, Integers, read_ring
from sage_chebdfin.proof.picard.volterra import Volterra
from sage_chebdfin.series import monomials
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.scalars import ONE, ZERO, gaussian, power_of_two, ratio
from sage_chebdfin.series.segment import Segment


def constant(c, radius=ZERO):
    return Near(Series.from_coefficients([mpq(c)]), radius)


def picard_map(coefficients, ring=None):
    problem = read_problem(coefficients, [1] * (len(coefficients) - 1), rhs=1)
    return Picard(Volterra(problem), ZERO, ring or read_ring(QQ))


@pytest.mark.parametrize("ring", [Integers(4), Integers(60), Balls(60, 10), Balls(3, 80)])
@pytest.mark.parametrize("seed", seeds(15))
def test_integral(ring, seed):
    rng = random.Random(seed)
    values = [gaussian(mpq(rng.randint(-99, 99), 7), mpq(seed % 2, 3)) for _ in range(seed % 15)]
    # The derivative of T_3 tells the sign of the second term in the formula.
    f = Series.from_coefficients(values or map(mpq, [3, 0, 6]))
    origin = mpq(seed % 7 - 3, 3)
    exact = [ZERO, *(ratio(a, k) for k, a in enumerate(f.monomials(), 1))]
    exact[0] = -monomials.value(exact, origin)
    integral, error = ring.integral(ring.lift(f), origin)
    series, rounding = ring.enclose(integral)
    assert sampled_norm(series - Series.from_monomials(exact)) <= error + rounding
    assert error + rounding <= power_of_two(10 - min(ring.bits, getattr(ring, "precision", 99) - 4))


@pytest.mark.parametrize("ring", [QQ, RBF])
@pytest.mark.parametrize("bits", [-8, -2, 0, 4, 12, 30, 90])
@pytest.mark.parametrize(
    "coefficients, function",
    [([-4, 1], lambda z: (4 * z).exp()), (["-3", "2 - x"], lambda z: 8 / (2 - z) ** 3)],
)
def test_correction(coefficients, function, bits, ring):
    form = Volterra(read_problem(coefficients, [1]))
    picard, radius = Picard(form, ZERO, read_ring(ring)), power_of_two(-bits)
    data = [constant(monomials.value(form.alphas[-1], ZERO)), NOTHING]
    y = picard.correction(picard.defect(Series([]), data, radius), radius)
    assert sampled_norm(interpolant(function, 80, 150) - y.series) <= y.radius <= 2 * radius


@pytest.mark.parametrize("centre", [0, 1])
def test_uncertain_data_grow_with_the_solution(centre):
    picard = Picard(Volterra(read_problem([-4, 1], [1])), ZERO, read_ring(QQ))
    radius = power_of_two(-30)
    y = picard.correction(
        picard.defect(Series([]), [constant(centre, ONE), NOTHING], radius), radius
    )
    assert 54.598 <= y.radius <= 54.7


def test_states_carry_the_radius_of_the_solution():
    # From the origin -1, an error of 1 in y adds up to 8 to the integral of 4 y.
    picard = Picard(Volterra(read_problem([-4, 1], [1])), -ONE, read_ring(QQ))
    u = picard.states(constant(0, ONE), [NOTHING, constant(0, ONE)], power_of_two(-30))[0]
    assert 10 <= u.radius <= 10.001


@pytest.mark.parametrize(
    "coefficients, rhs, state, truth, most",
    [
        ([-4, 1], 0, [1], RBF(4).exp(), 5000),
        ([0, 1], 1, [0], 1, 1.001),
        ([0, 1], "2*x", [0], 1, 3),
        ([0, 0, 1], 1, [0, 0], 0.5, 4),
        ([0, 0, 0, 1], 0, [0, 0, 1], 0.5, 4),
    ],
)
def test_a_state_spreads_over_a_disc(coefficients, rhs, state, truth, most):
    form = Volterra(read_problem(coefficients, state, rhs=rhs))
    u = form.spread(ZERO, ONE, list(map(CBF, state)), form.rhs(53))[1][0].real()
    assert u.contains_exact(RBF(truth)) and u.rad() < most


def test_states_carry_the_rounding_of_the_integrals():
    picard = Picard(Volterra(read_problem([-1, 1], [1])), ZERO, read_ring(QQ))
    u = picard.states(constant(mpq(1, 3)), [NOTHING, NOTHING], ONE)[0]
    assert 0 < sampled_norm(u.series - Series.from_monomials([ZERO, mpq(1, 3)])) <= u.radius <= 1


def test_a_quotient_carries_the_radius_of_the_inverse():
    picard = Picard(Volterra(read_problem([2], rhs=1)), ZERO, read_ring(QQ))
    quotient = picard._divided(constant(8), constant(mpq(1, 4), mpq(1, 4)), power_of_two(-30))
    assert quotient.series == constant(2).series and 2 <= quotient.radius <= 2.001


@pytest.mark.parametrize("values", [[mpq(1, 33)], [mpq(k * k % 7, 16) for k in range(60)]])
def test_roundings_of_an_integral_may_all_go_one_way(values):
    f = Series.from_coefficients(values)
    integral, error = Integers(4).integral(f, -ONE)
    truth = sum(2 * a / (1 - k * k) for k, a in enumerate(values) if k % 2 == 0)
    assert 0 < abs(integral.value(1) - truth) <= error


@pytest.mark.parametrize("centre", [0, 1])
def test_uncertain_data_are_divided_by_the_leading_coefficient(centre):
    y = picard_map(["4*x^2 + 5*x + 2"]).correction(constant(centre, ONE), power_of_two(-20))
    assert mpq(16, 7) <= y.radius <= 2.3


def test_uncertain_data_count_when_the_terms_die_early():
    defect = Near(Series.from_coefficients([ZERO] * 200 + [ONE]), ONE)
    assert 2.71828 <= picard_map([-1, 1]).correction(defect, power_of_two(-10)).radius <= 2.72


def test_the_terms_left_out_count(monkeypatch):
    picard = picard_map([-1, 2])
    monkeypatch.setattr(picard, "_iterations", lambda mu: 1)
    y = picard.correction(constant(2), power_of_two(-30))
    assert sampled_norm(interpolant(lambda z: (z / 2).exp(), 20, 60) - y.series) <= y.radius < 1.01


@pytest.mark.parametrize("ring", [lambda *_: Integers(0), lambda *_: Balls(60, 6)])
def test_a_coarse_arithmetic_only_loosens(ring):
    picard, third = picard_map([-1, 1], ring), constant(mpq(1, 3))
    quotient = picard._divided(third, constant(1), power_of_two(-20))
    state = picard.states(NOTHING, [third, NOTHING], power_of_two(-20))[0]
    for found in (quotient, state):
        assert (found.series - third.series).sum_norm() <= found.radius < 0.1


def test_the_inverse_has_a_radius():
    inverse = picard_map(["2 - x"])._inverse(mpq(1, 4), 1, 0)
    assert 0 < abs(inverse.series.value(1) - 1) <= inverse.radius <= mpq(1, 4)


def test_distance_to_the_singular_points():
    picard = picard_map(["4 - x^2"])
    assert picard.is_ordinary_within(mpq(99, 100)) and not picard.is_ordinary_within(ONE)


def test_a_disc_across_an_end_is_covered_from_that_end():
    assert _locate(Segment(ZERO, ONE), mpq(9, 8), mpq(1, 8)) == (1, mpq(1, 2))


@pytest.mark.parametrize("bits", [-12, -4, 2, 20])
def test_values_of_a_coarse_solution(bits):
    picard = picard_map([-4, 1])
    reduction = Reduction(picard.form, picard.ring, None)
    y = _Solution(reduction, picard, [CBF(1)], False, power_of_two(-bits))
    (value,) = y.derivatives(mpq(2, 3), ZERO, 1)
    assert value.real().contains_exact((RBF(8) / 3).exp()) and value.real().rad() < 2.0 ** (
        4 - bits
    )


def test_responses_to_the_state():
    assert 54.59815003 <= _response(picard_map([-4, 1]), 0) <= 54.6
    assert mpq(1, 7) <= _response(picard_map([49, 0, 1]), 1) <= mpq(1, 7) * 1.01
