import random

import pytest
from enclosures import around, extremes, powers, random_enclosure, random_series, worst_error
from gmpy2 import mpq, mpz
from seeds import seeds

from sage_chebdfin.enclosure import arithmetic
from sage_chebdfin.errors import LimitError
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.substitution import height

TINY = mpq(1, 10**40)


@pytest.mark.parametrize("seed", seeds(12))
def test_sums_and_products_hold_and_are_tight(seed):
    rng = random.Random(seed)
    a, b = random_enclosure(rng, seed % 2 == 0), random_enclosure(rng, seed % 3 > 0)
    for operation, truth in [
        (arithmetic.add, lambda x, y: x + y),
        (arithmetic.subtract, lambda x, y: x - y),
        (arithmetic.multiply, lambda x, y: x * y),
    ]:
        result = operation(a, b, TINY)
        worst = worst_error(
            result,
            lambda t, truth=truth: [truth(x, y) for x in extremes(a, t) for y in extremes(b, t)],
        )
        assert result.radius <= 3 * worst + TINY
        assert result.real == (a.real and b.real)


@pytest.mark.parametrize("seed", seeds(12))
def test_powers_hold_and_are_tight(seed):
    rng = random.Random(seed)
    a, n = random_enclosure(rng, seed % 2 == 0, mpz(2)), rng.randint(0, 12)
    result = arithmetic.power(a, n, TINY)
    worst = worst_error(result, lambda t: [x**n for x in extremes(a, t)])
    assert result.radius <= 4 * worst + TINY


def test_each_term_of_the_radius_of_a_product_is_attained():
    product = arithmetic.multiply(around(powers(2), 3), around(powers(5), 7))
    assert 5 * 12 - 10 <= product.radius <= 51


@pytest.mark.parametrize("seed", seeds(20))
def test_shortening_counts_what_it_changes(seed):
    rng = random.Random(seed)
    series = random_series(rng, 40, seed % 2 == 0, 3)
    tolerance = mpq(2) ** rng.randint(-130, 5)
    short, error = arithmetic.shortened(series, tolerance)
    assert (series - short).sum_norm() <= error * (1 + mpq(1, 10**6)) and error <= tolerance
    assert not short or series.tail(short.degree() - 1).sum_norm() > tolerance * 0.9


def test_small_exact_results_stay_exact_and_large_ones_do_not_grow():
    a = around(powers(mpq(1, 3), mpq(2, 3)))
    assert arithmetic.power(a, 2, TINY) == around(powers(mpq(1, 9), mpq(4, 9), mpq(4, 9)))
    large = arithmetic.power(a, 5000, TINY)
    assert 0 < large.radius <= TINY and large.series.degree() < 1000 and height(large.series) < 200
    assert abs(large.series.value(1) - 1) <= large.radius


def test_absurd_powers_are_refused():
    for a in (around(powers(0, 1)), around(powers(3, 1), TINY), around(Series([mpz(1)], 9), TINY)):
        with pytest.raises(LimitError, match="exponent"):
            arithmetic.power(a, 10**12)
