import random

import pytest
from enclosures import (
    C,
    around,
    ball,
    extremes,
    powers,
    random_enclosure,
    random_series,
    wave,
    worst_error,
)
from gmpy2 import mpq, mpz
from sage.all import QQ
from seeds import seeds

from sage_chebdfin.enclosure import arithmetic
from sage_chebdfin.enclosure.functions.composition import compose
from sage_chebdfin.enclosure.restriction import halves, restricted, substituted_near
from sage_chebdfin.enclosure.values.domains import DomainError
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.substitution import line, power_sum, substituted

TINY = mpq(1, 10**35)


@pytest.mark.parametrize("seed", seeds(10))
def test_exact_substitutions(seed):
    rng = random.Random(seed)
    outer, inner = random_series(rng, rng.randint(0, 12), seed % 2), random_series(rng, 3, seed % 3)
    t = mpq(rng.randint(-9, 9), 7)
    assert substituted(outer, inner).value(t) == outer.value(inner.value(t))
    assert power_sum(outer.monomials(), inner) == substituted(outer, inner)


@pytest.mark.parametrize("seed", seeds(30))
def test_the_error_of_a_substitution_holds_at_any_precision(seed):
    rng = random.Random(seed)
    outer = random_series(rng, rng.randint(0, 70), seed % 2 == 0, rng.choice([0, 1]))
    u = rng.choice([line(mpq(1, 3), mpq(2, 3)), powers(-1, 0, 2), powers(mpq(1, 7), 0, mpq(-1, 9))])
    tolerance = mpq(2) ** rng.randint(-80, 4)
    series, error = substituted_near(outer, u, tolerance)
    assert arithmetic.norm_up(series - substituted(outer, u)) <= error * mpq(33, 32)
    assert error <= tolerance


@pytest.mark.parametrize("size", [0, 1, 2, 33, 200, 513])
def test_halves(size):
    series = random_series(random.Random(size), size, decay=0)
    for side, (part, error) in zip((-1, 1), halves(series, TINY)):
        for t in (mpq(-1), mpq(1, 3), mpq(1)):
            assert abs(part.value(t) - series.value((t + side) / 2)) <= error <= TINY


def test_restriction_lowers_the_degree():
    a = wave(1000, 100)
    part = restricted(a, mpq(1, 3), mpq(3, 10))
    worst_error(part, lambda t: [C(1000 * (QQ(19) - QQ(t)) / 60).cos()])
    assert part.series.degree() < 70 and a.radius <= part.radius <= a.radius * 1.02


@pytest.mark.parametrize("seed", seeds(8))
def test_compositions_hold_and_are_tight(seed):
    rng = random.Random(seed)
    outer = random_enclosure(rng, seed % 2 == 0)
    inner = arithmetic.scaled(random_enclosure(rng), mpq(2, 3))
    result = compose(outer, inner, TINY)
    worst = worst_error(
        result, lambda t: [y for x in extremes(inner, t) for y in extremes(outer, x)]
    )
    assert result.radius <= 2 * worst + TINY


def test_the_slope_counts_only_where_the_inner_function_goes():
    outer = arithmetic.power(around(powers(1, 1)), 100)
    inner = around(powers(mpq(-1, 2), mpq(1, 2) - mpq(1, 100)), TINY)
    assert compose(outer._replace(radius=TINY), inner).radius < 100 * TINY


@pytest.mark.parametrize(
    "inner",
    [
        powers(0, 0, 1),
        powers(-1, 0, 2),
        powers(1),
        powers(mpq(8, 9), mpq(2, 3), -1),
        Series([mpz(0)] * 9 + [mpz(1)]),
        powers(0, mpq(3, 2), 0, mpq(-1, 2)),
    ],
)
def test_an_exact_inner_function_may_touch_the_ends(inner):
    result = compose(wave(5, 100), around(inner))
    worst_error(result, lambda t: [(5 * ball(inner.value(t))).cos()])
    with pytest.raises(DomainError) as caught:
        compose(wave(5, 100), around(inner, TINY))
    assert not caught.value.proved
    for sign in (1, -1):
        with pytest.raises(DomainError) as caught:
            compose(wave(5, 100), around(inner.scaled(sign * (1 + TINY))))
        assert caught.value.proved and abs(inner.value(caught.value.place)) > 0.99


def test_a_complex_inner_function_is_refused():
    with pytest.raises(DomainError, match="leave"):
        compose(wave(5, 100), around(powers(0, mpq(1, 2)), TINY)._replace(real=False))
