import random

import pytest
from enclosures import C, around, random_series, wave, worst_error
from gmpy2 import mpq
from sage.all import QQ
from seeds import seeds

from sage_chebdfin.enclosure.calculus import antiderivative, primitive


@pytest.mark.parametrize("seed", seeds(20))
def test_primitives_exact_and_rounded(seed):
    rng = random.Random(seed)
    series = random_series(rng, rng.randint(0, 20), seed % 2 == 0).rounded(rng.randint(0, 60))[0]
    exact = antiderivative(around(series), mpq(1, 1000))
    assert not exact.radius and exact.series.derivative() == series and exact.series.value(-1) == 0
    tolerance = mpq(2) ** rng.randint(-90, 0)
    rounded, error = primitive(series, tolerance)
    assert (rounded - exact.series.tail(0)).sum_norm() <= error <= tolerance


def test_the_radius_of_an_antiderivative_is_attained():
    a = wave(7, 60)
    result = antiderivative(a)
    worst = worst_error(
        result,
        lambda t: [
            (C(7 * QQ(t)).sin() + C(7).sin()) / 7 + s * QQ(a.radius) * QQ(999 * (1 + t) / 1000)
            for s in (1, -1)
        ],
    )
    assert result.radius <= 1.05 * worst
