import random

import pytest
from gmpy2 import mpq
from known_functions import sampled_norm
from seeds import seeds

from sage_chebdfin.enclosure.ballseries import BallSeries, from_balls, upper_bound
from sage_chebdfin.enclosure.functions.poles import place_poles, zero_on_segment
from sage_chebdfin.enclosure.functions.rational import expand, tail_bound
from sage_chebdfin.series import monomials
from sage_chebdfin.series.balls import to_complex_ball, to_real_ball
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.scalars import ONE, abs_down, gaussian, power_of_two, ratio
from sage_chebdfin.series.segment import Segment

B = [mpq(5, 4), -ONE]


def from_roots(roots):
    p = [ONE]
    for root in roots:
        p = monomials.multiply(p, [-root, ONE])
    return p


def assert_holds(enclosure, above, below, factor=None):
    for t in (mpq(k, 7) for k in range(-7, 8)):
        truth = ratio(monomials.value(above, t), monomials.value(below, t))
        truth *= 1 if factor is None else factor.value(t)
        assert abs_down(truth - enclosure.series.value(t)) <= enclosure.radius, t


def test_closed_form():
    (pole,), _ = place_poles([ONE], B)
    for n, term in enumerate(pole.terms(20)):
        difference = term - to_complex_ball(mpq(4, 3) / 2**n, 200)
        assert difference.contains_zero() and abs(difference).upper() < 1e-30


def test_tail_bound_counts_both_sides():
    assert mpq(8, 3) <= tail_bound(place_poles([ONE], B)[0], 0) <= mpq(8, 3) * 1.000001


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("degree", [0, 7, 60])
def test_tail_bound_of_a_multiple_pole(order, degree):
    below = from_roots([mpq(5, 4)] * order)
    truth = sampled_norm(expand([ONE], below, power_of_two(-150)).series.tail(degree))
    bound = tail_bound(place_poles([ONE], below)[0], degree)
    assert truth * (1 - 1e-9) <= bound <= truth * 1.01 * 3 ** (order - 1)


def test_polynomial_part_is_the_chebyshev_quotient():
    # x^2 / (5/4 - x) = -5/4 - x + (25/16) / (5/4 - x)
    found = expand([mpq(0), mpq(0), ONE], B, power_of_two(-80)).series.coefficients()
    for a, truth in zip(found, [mpq(5, 6), mpq(13, 12), mpq(25, 24)]):
        assert abs(a - truth) < power_of_two(-80)


def test_a_loose_accuracy_does_not_loosen_the_roots():
    factor = Series.from_coefficients([mpq(0)] * 200 + [ONE]) * Series.from_monomials(B)
    factor += Series.from_coefficients([ONE])
    enclosure = expand([ONE], B, mpq(86), factor)
    assert enclosure.radius <= 86
    assert_holds(enclosure, [ONE], B, factor)


@pytest.mark.parametrize("seed", seeds(40))
def test_random_fractions(seed):
    rng = random.Random(seed)
    roots = []
    for _ in range(rng.randint(1, 3)):
        root = gaussian(mpq(rng.randint(-20, 20), 7), mpq(rng.randint(-3, 3), 3))
        if not root.imag and abs(root) <= 1:
            root += 3
        roots += [root, root.conjugate()][: 1 + seed % 2] * rng.randint(1, 3)
    below = from_roots(roots)
    above = [mpq(rng.randint(-9, 9), 5) for _ in range(rng.randint(0, 12))] + [ONE]
    factor = Series.from_coefficients([mpq(rng.randint(-99, 99), 3) for _ in range(30)])
    factor = rng.choice([None, factor])
    radius = power_of_two(-rng.choice([-5, 3, 20, 100]))
    enclosure = expand(above, below, radius, factor)
    assert enclosure.radius <= radius
    assert enclosure.real or not seed % 2
    assert_holds(enclosure, above, below, factor)


@pytest.mark.parametrize("roots", [[2, 2 + mpq(1, 10**60)], [mpq(10**80), mpq(-101, 100)]])
def test_clustered_and_distant_poles(roots):
    below = from_roots(list(map(mpq, roots)))
    radius = power_of_two(-60) / abs(below[0])
    assert_holds(expand([ONE], below, radius), [ONE], below)


def test_zeros_on_the_segment_are_decided_exactly():
    segment, tiny = Segment(mpq(0), mpq(2)), mpq(1, 10**50)
    assert zero_on_segment(from_roots([1 + tiny, gaussian(mpq(0), tiny)]), segment) is None
    assert zero_on_segment(from_roots([-ONE, -ONE]), segment) == "0"
    assert zero_on_segment(from_roots([ONE, gaussian(ONE, ONE)]), segment) == "2"
    assert zero_on_segment([mpq(-1), mpq(2), ONE], segment).startswith("1.41421356")


@pytest.mark.parametrize("seed", seeds(20))
def test_ball_product_holds_the_exact_one(seed):
    rng = random.Random(seed)
    a, b = (
        Series.from_coefficients(
            gaussian(mpq(rng.randint(-99, 99), 7), mpq(seed % 2, 3))
            for _ in range(rng.randint(0, 9))
        )
        for _ in range(2)
    )
    precision, bits = rng.choice([(8, 60), (80, 2), (80, 60)])
    product = BallSeries.from_series(a, precision) * BallSeries.from_series(b, precision)
    series, radius = product.enclosure(bits)
    assert (series - a * b).sum_norm() <= radius <= power_of_two(18 - min(bits, precision))


def test_every_radius_counts():
    ball = to_complex_ball(mpq(0), 53) + to_real_ball(ONE, 53, mpq(1, 4))
    assert 2 <= from_balls([ball] * 8, 40)[1] <= 2.001
    assert 1.25 <= upper_bound(-ball) <= 1.251


def test_both_parts_of_a_coefficient_are_rounded():
    z = gaussian(mpq(63, 64), mpq(63, 64))
    series, radius = from_balls([to_complex_ball(z, 53)], 0)
    assert abs_down(series.value(0) - z) <= radius <= 2


def test_tail_bound_counts_every_pole():
    # The two poles of 1 / (25/16 - t^2) add up in the even terms, and cancel in the odd ones.
    below = from_roots([mpq(5, 4), mpq(-5, 4)])
    truth = sampled_norm(expand([ONE], below, power_of_two(-60)).series.tail(1))
    assert truth <= tail_bound(place_poles([ONE], below)[0], 1) <= 1.51 * truth


def test_a_pole_beside_the_segment_is_placed_outside_the_circle():
    (pole,), _ = place_poles([ONE], from_roots([gaussian(mpq(1, 2), mpq(1, 10**100))]))
    assert abs(pole.rate) < 1


@pytest.mark.parametrize("bits", range(8))
def test_the_whole_tail_counts(bits):
    below = from_roots([mpq(101, 100)])
    assert_holds(expand([-ONE], below, power_of_two(-bits)), [-ONE], below)


def test_rounding_of_the_polynomial_part_counts():
    quotient = Series.from_coefficients([mpq(49, 100 * 512)] * 127).monomials()
    above = monomials.add(monomials.multiply(quotient, B), [mpq(1, 10**30)])
    assert_holds(expand(above, B, ONE, Series.from_coefficients([ONE])), above, B)


def test_any_complex_part_makes_the_function_complex():
    i = gaussian(mpq(0), ONE)
    for above, factor in [([i], [ONE]), ([1 + i * B[0], -i], [ONE]), ([ONE], [i])]:
        assert not expand(above, B, power_of_two(-20), Series.from_coefficients(factor)).real
