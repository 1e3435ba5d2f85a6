import random

import pytest
from enclosures import C, around, extremes, powers, random_enclosure, wave, worst_error
from gmpy2 import mpq, mpz
from sage.all import QQ
from seeds import seeds

from sage_chebdfin.enclosure import arithmetic
from sage_chebdfin.enclosure.functions import algebraic
from sage_chebdfin.enclosure.functions.algebraic import quotient, rational_power
from sage_chebdfin.enclosure.values.domains import DomainError
from sage_chebdfin.errors import LimitError
from sage_chebdfin.series.scalars import Gaussian

TINY = mpq(1, 10**35)
ONE = around(powers(1))
I = Gaussian(mpq(0), mpq(1))


def square_root(a, accuracy=0):
    return rational_power(a, mpq(1, 2), mpq(accuracy))


@pytest.mark.parametrize("seed", seeds(12))
def test_quotients_hold_and_are_tight(seed):
    rng = random.Random(seed)
    a = random_enclosure(rng, seed % 3 > 0)
    b = random_enclosure(rng, seed % 2 == 0, mpz(rng.choice([-2, 2])))
    result = quotient(a, b, TINY)
    worst = worst_error(result, lambda t: [x / y for x in extremes(a, t) for y in extremes(b, t)])
    assert result.radius <= 4 * worst + TINY
    assert result.real == (a.real and b.real)


@pytest.mark.parametrize("seed", seeds(14))
def test_rational_powers_hold_and_are_tight(seed):
    rng = random.Random(seed)
    a = random_enclosure(rng, seed % 2 == 0, mpz(2))
    e = QQ(["1/2", "-1/2", "7/3", "-5/2", "123/1000", "-1", "-4"][seed % 7])
    result = rational_power(a, mpq(e), TINY)
    worst = worst_error(result, lambda t: [x ** C(e) for x in extremes(a, t)])
    assert result.radius <= 3 * worst + TINY


@pytest.mark.parametrize("damage", [powers(mpq(1, 1000)), powers(mpq(-1, 1000), mpq(1, 1000))])
def test_a_damaged_candidate_is_rejected_or_counted(monkeypatch, damage):
    honest = algebraic.interpolants

    def damaged(*arguments):
        for series in honest(*arguments):
            yield series + series * damage
            yield series + series * damage.scaled(mpq(1, 10**8))
            yield series

    monkeypatch.setattr(algebraic, "interpolants", damaged)
    a, accuracy = around(powers(3, 1)), mpq(1, 10**9)
    for e in (mpq(1, 2), mpq(-1)):
        result = rational_power(a, e, accuracy)
        worst_error(result, lambda t, e=e: [x ** C(QQ(e)) for x in extremes(a, t)])
        assert result.radius <= accuracy


def test_a_huge_dynamic_range():
    steep = arithmetic.power(around(powers(2, 1)), 60)
    result = quotient(ONE, steep, TINY)
    worst_error(result, lambda t: [C(2 + QQ(t)) ** -60])
    assert result.radius <= TINY


def test_a_divisor_that_winds_around_zero():
    turn = arithmetic.add(wave(30, 100), arithmetic.scaled(wave(30, 100, 1), I))
    result = quotient(ONE, turn)
    worst_error(result, lambda t: [C(0, -30 * QQ(t)).exp()])
    assert result.radius < 3 * turn.radius and result.series.degree() < 2 * turn.series.degree()
    with pytest.raises(DomainError, match="negative real axis") as caught:
        square_root(turn)
    assert caught.value.proved and abs(C(0, 30 * QQ(caught.value.place)).exp() + 1).upper() < 1e-6


def test_the_principal_branch_just_above_and_below_the_cut():
    for side in (1, -1):
        a = around(powers(-3 + I * mpq(side, 10**60), 1))
        worst_error(square_root(a, TINY), lambda t, a=a: [x.sqrt() for x in extremes(a, t)])


@pytest.mark.parametrize(
    "series, radius, place, proved",
    [
        (powers(-1, 3), TINY, 1 / 3, True),
        (powers(-1, 3), 0, 1 / 3, True),
        (powers(1, -6, 9), 0, 1 / 3, True),
        (powers(1, -6, 9), TINY, 1 / 3, False),
        (powers(1 + TINY / 2, -6, 9), TINY, 1 / 3, False),
        (powers(1, 1), 0, -1, True),
        (powers(1, 1), TINY, -1, False),
        (powers(-I, 3 * I), 0, 1 / 3, True),
        (powers(-I, 3 * I), TINY, 1 / 3, False),
        (powers(0), 0, 0, True),
        (powers(1), 1, 0, False),
    ],
)
def test_a_zero_is_located_and_told_from_a_lack_of_accuracy(series, radius, place, proved):
    with pytest.raises(DomainError, match="vanish") as caught:
        quotient(ONE, around(series, radius))
    assert abs(caught.value.place - place) < 1e-6 and caught.value.proved == proved


def test_a_real_series_near_a_complex_function_proves_no_zero_and_no_branch():
    with pytest.raises(DomainError) as caught:
        quotient(ONE, around(powers(0, 1), TINY)._replace(real=False))
    assert not caught.value.proved
    with pytest.raises(DomainError, match="negative real axis") as caught:
        square_root(around(powers(-2, 1), TINY)._replace(real=False))
    assert not caught.value.proved
    with pytest.raises(DomainError, match="be negative"):
        square_root(around(powers(-2, 1), TINY))


def test_a_divisor_that_almost_vanishes_is_refused_at_once():
    with pytest.raises(LimitError, match="degree"):
        quotient(ONE, around(powers(1 + TINY, -6, 9)))
