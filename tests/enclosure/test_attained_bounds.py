"""Inputs on which one term of a bound is needed in full."""

import pytest
from enclosures import around, extremes, powers, worst_error
from gmpy2 import mpq, mpz
from sage.all import QQ

from sage_chebdfin.enclosure import arithmetic
from sage_chebdfin.enclosure.calculus import antiderivative, primitive
from sage_chebdfin.enclosure.functions.algebraic import quotient, rational_power
from sage_chebdfin.enclosure.functions.composition import compose
from sage_chebdfin.enclosure.restriction import restricted
from sage_chebdfin.enclosure.values import bisection, domains, extrema, zeros
from sage_chebdfin.enclosure.values.domains import DomainError, least_modulus, unit_range
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.scalars import Gaussian, abs_squared

TINY = mpq(1, 2**100)
I = Gaussian(mpq(0), mpq(1))

#: Its greatest value is 0, at a point that no bisection reaches, and it is never evidently concave.
FLAT_TOP = -arithmetic.power(around(powers(mpq(-1, 3), 1)), 4).series.scaled(mpq(1, 4))


def diagonal(*integers):
    return [Gaussian(mpz(a), mpz(a)) for a in integers]


@pytest.mark.parametrize("last", [10**6 + 1, -3])
def test_complex_terms_all_rounded_the_same_way(last):
    series = Series(diagonal(*[10**6 + 1] * 6, last), 2**12)
    short, error = arithmetic.shortened(series, mpq(1))
    assert error**2 / 4 < abs_squared((series - short).value(1)) <= error**2


def test_a_complex_primitive_all_rounded_the_same_way():
    series = Series(diagonal(*(k // 2 - 10 for k in range(20))))
    rounded, error = primitive(series, mpq(100))
    exact = antiderivative(around(series)).series.tail(0)
    assert error**2 / 4 < abs_squared((rounded - exact).value(1)) <= error**2


def test_multiples():
    a = around(powers(1), 2)
    assert arithmetic.scaled(a, mpq(-3)) == around(powers(-3), 6)
    assert arithmetic.scaled(a, 3 + 4 * I)[1:] == (10, False)
    assert not arithmetic.scaled(a._replace(real=False), mpq(3)).real


def test_products_and_powers():
    assert arithmetic.multiply(around(powers(2), 2**-6), around(powers(5)), mpq(1)).radius == 5 / 64
    assert 8 <= arithmetic.power(around(powers(0), 2), 3).radius < 8.5


@pytest.mark.parametrize(
    "a, b",
    [
        (around(powers(0, 6)), around(powers(3), 1)),
        (around(powers(1), 0.5), around(powers(3))),
        (around(powers(1)), around(powers(2, 1), 0.5)),
        (around(powers(-4, 0, 1), 2**-10), around(powers(2, 1))),
    ],
)
def test_quotients(a, b):
    result = quotient(a, b)
    worst = worst_error(result, lambda t: [x / y for x in extremes(a, t) for y in extremes(b, t)])
    assert result.radius <= 1.2 * worst


@pytest.mark.parametrize(
    "a, e", [(around(powers(1), 0.5), "7/2"), (around(powers(0.01, 0.001), 1e-5), "1/2")]
)
def test_rational_powers(a, e):
    result = rational_power(a, mpq(e))
    assert result.radius <= 2 * worst_error(result, lambda t: [x ** QQ(e) for x in extremes(a, t)])


def test_a_real_series_stays_complex_if_its_function_may_be():
    a = around(powers(2, 1), TINY)._replace(real=False)
    assert not rational_power(a, mpq(1, 2)).real and not restricted(a, mpq(0), mpq(1)).real


def test_a_root_of_an_uncertain_zero_is_refused():
    with pytest.raises(DomainError):
        rational_power(around(powers(0), TINY), mpq(1, 2))


def test_the_slope_at_the_ends_of_the_inner_range():
    result = compose(around(powers(0, 0, 1)), around(powers(0, 0.5), TINY))
    assert TINY <= result.radius <= 1.1 * TINY


@pytest.mark.parametrize(
    "a, least",
    [
        (around(powers(2, 1), 0.5), 0.5),
        (around(powers(64, 1), 1), 62),
        (around(powers(1) - FLAT_TOP), 1),
        (around(powers(I, 1)), 1),
    ],
)
def test_the_least_modulus(a, least):
    assert 7 / 8 * least <= least_modulus(a)[0] <= least


def test_a_disc_that_just_reaches_the_cut():
    with pytest.raises(DomainError, match="negative real axis") as caught:
        rational_power(around(powers(-3 + I * mpq(9, 100), 1), 0.1), mpq(1, 2))
    assert not caught.value.proved


def test_the_range_of_an_inner_function():
    assert unit_range(around(powers(0, 0.5), 0.25)) == (-0.75, 0.75)
    assert 0.5 < unit_range(around(powers(0.5) + FLAT_TOP, TINY))[1] < 0.55
    assert all(extrema.value_range(FLAT_TOP.scaled(s), mpq(1, 64))[s > 0] * s >= 0 for s in (1, -1))


@pytest.mark.parametrize(
    "a, proved",
    [
        (around(powers(0, 7 / 8), 3 / 16), False),
        (around(powers(0, 9 / 8), 3 / 16), False),
        (around(powers(1 + 2 * TINY) + FLAT_TOP, TINY), True),
    ],
)
def test_an_inner_function_that_just_leaves(a, proved):
    with pytest.raises(DomainError, match="leave") as caught:
        unit_range(a)
    assert caught.value.proved == proved


def test_a_series_that_is_negative_without_a_change_of_sign():
    with pytest.raises(DomainError):
        domains._check_nonnegative(FLAT_TOP)


def test_the_spread_of_a_long_series():
    series = Series([mpz(5), *(mpz((-1) ** (k * k // 7)) for k in range(80))])
    largest = max(abs(series.value(mpq(k, 16)) - 5) for k in range(-16, 17))
    assert largest <= bisection.spread(series, mpq(40)) < 2 * largest


def test_the_remainder_of_a_taylor_expansion():
    low, high = extrema.values_between(powers(0, 1, 0.001), mpq(-1, 2), mpq(1, 2), TINY)
    assert low <= -0.49975 and high >= 0.50025


@pytest.mark.parametrize(
    "gap, signs, expected",
    [
        (2**-10, (1, -1, 1), [(-0.5, 0, True), (2**-10, 0.5, True)]),
        (2**-30, (1, -1, 1), [(-0.5, 0.5, False)]),
        (2**-10, (1, -1, -1), [(-0.5, 0.5, True)]),
    ],
)
def test_places_that_almost_touch_are_joined(monkeypatch, gap, signs, expected):
    ends = list(map(mpq, [-1, -0.5, 0, gap, 0.5, 1]))
    cover = list(map(zeros.Stretch, ends, ends[1:], (signs[0], 0, signs[1], 0, signs[2])))
    monkeypatch.setattr(zeros, "stretches", lambda *_: cover)
    assert zeros.zero_places(powers(0), TINY) == expected
