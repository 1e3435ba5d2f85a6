import random
from math import cosh, exp, factorial

import numpy as np
import pytest
from gmpy2 import mpq
from known_functions import EXAMPLES
from seeds import seeds

from sage_chebdfin.problem.reading import read_problem
from sage_chebdfin.proof.picard.kernel import Contraction, kernel_bound
from sage_chebdfin.proof.picard.volterra import Volterra
from sage_chebdfin.series.scalars import ONE, ZERO, gaussian


@pytest.mark.parametrize("name, least", [("i", mpq(17, 30)), ("ii", mpq(1, 6)), ("iii", 2**-1.5)])
def test_least_values(name, least):
    alphas = Volterra(read_problem(*EXAMPLES[name][:2])).alphas
    assert least <= kernel_bound(alphas, ZERO) <= least * 1.004


@pytest.mark.parametrize("seed", seeds(25))
def test_random_kernels(seed):
    rng = random.Random(seed)

    def draw():
        return gaussian(mpq(rng.randint(-5, 5)), mpq(rng.randint(-3, 3) * (seed % 2)))

    lower = [[draw() for _ in range(rng.randint(0, 3))] + [ONE] for _ in range(rng.randint(1, 3))]
    alphas = [*lower, [mpq(13), draw(), draw()]]
    origin = mpq(rng.randint(-3, 3), 3)
    x, s = np.meshgrid(np.linspace(-1, 1, 301), np.linspace(0, 1, 301))
    t = float(origin) + s * (x - float(origin))

    def value(p, z):
        return np.polyval(list(map(complex, p[::-1])), z)

    kernel = sum((x - t) ** k / factorial(k) * value(p, t) for k, p in enumerate(lower[::-1]))
    truth = np.abs(kernel / value(alphas[-1], x)).max()
    assert truth * (1 - 1e-12) <= kernel_bound(alphas, origin) <= truth * 1.02


@pytest.mark.parametrize("origin", [ZERO, ONE, mpq(-1, 2)])
def test_first_order_bounds_are_attained(origin):
    bounds, rate = Contraction([[mpq(-6)], [mpq(2)]], origin), 3 * float(1 + abs(origin))
    assert bounds.inverse == mpq(1, 2)
    assert float(bounds.total()) == pytest.approx(exp(rate))
    for i in (1, 5, 40):
        assert float(bounds.power(i)) == pytest.approx(rate**i / factorial(i), rel=1e-6, abs=0)
    steps = bounds.iterations(mpq(1, 1000), 100)
    assert bounds.power(steps) < 1e-3 <= bounds.power(steps - 1)
    assert bounds.iterations(mpq(1, 1000), steps - 1) is None


def test_weighted_bounds_follow_the_frequency():
    # For y'' = w^2 y, V^i takes 1 to (w t)^(2 i) / (2 i)!, and the sum of those is cosh(w t).
    bounds = Contraction([[mpq(-2500)], [], [ONE]], ZERO)
    assert cosh(50) <= bounds.total() <= 1000 * cosh(50)
    for i in (30, 50, 100):
        truth = mpq(2500**i, factorial(2 * i))
        assert truth <= bounds.power(i) <= 10**4 * truth


def test_weighted_bounds_of_high_powers():
    truth = mpq(5**10, factorial(20))
    assert truth <= Contraction([[mpq(-5)], [], [ONE]], ZERO).power(10) <= 20 * truth


def test_weighted_bounds_count_every_coefficient():
    # The sum of the V^i takes 1 to a solution of y'' = 50 y' + 2500 y, which is 0.72 exp(80.9 t).
    assert exp(80) <= Contraction([[mpq(-2500)], [mpq(-50)], [ONE]], ZERO).total() <= exp(90)


@pytest.mark.parametrize("scale", [ONE, mpq(1, 10**6)])
def test_weighted_bounds_count_the_leading_coefficient(scale):
    # For ((1 + 10^6 t^2) y)' = 5 (1 + 10^6 t^2) y from 1, V takes 1 to more than 10^6 at t = 0.
    leading = [scale, ZERO, scale * 10**6]
    assert Contraction([[-5 * a for a in leading], leading], ONE).power(1) >= 5 * 10**6 / 3


def test_a_kernel_beside_a_pole():
    # For ((t^2 + 10^-20) y)'' + y, the kernel is largest at x = 10^-10, t = 0.
    truth = mpq(10**10, 2)
    assert truth <= kernel_bound([[ONE], [], [mpq(1, 10**20), ZERO, ONE]], ZERO) <= truth * 1.004
