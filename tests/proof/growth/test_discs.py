"""Discs in floating point, against exact arithmetic at their worst points."""

import random

import numpy as np
import pytest
from gmpy2 import mpq
from seeds import seeds

from sage_chebdfin.proof.growth.discs import Discs
from sage_chebdfin.series.scalars import Gaussian, abs_squared, ratio

#: Exact points of the unit circle; the first is the direction of every centre.
DIRECTIONS = [Gaussian(mpq(a, 5), mpq(b, 5)) for a, b in ((3, 4), (-3, -4), (5, 0), (4, -3))]


def exact(z):
    return Gaussian(mpq(float(z.real)), mpq(float(z.imag)))


def rim(disc):
    return [exact(disc.mid) + mpq(float(disc.rad)) * u for u in DIRECTIONS]


def check(disc, points):
    """The disc holds the points, and is no wider than they and the rounding require."""
    farthest = max(abs_squared(z - exact(disc.mid)) for z in points)
    assert farthest <= mpq(float(disc.rad)) ** 2
    needed = disc.rad * (1 - 1e-6) - 1e-12 * abs(disc.mid) - 1e-300
    assert mpq(float(max(needed, 0))) ** 2 <= farthest


@pytest.mark.parametrize("seed", seeds(60))
def test_operations_hold_every_exact_result(seed):
    rng = random.Random(seed)

    def disc():
        size = rng.uniform(1, 2) * rng.choice([1, 1, 1e-170, 1e100])
        width = rng.choice([0, 0, 0.3, 0.99, 1 - 2**-20])
        return Discs(np.complex128(size * (3 + 4j)), np.float64(5 * size * width))

    a, b = disc(), disc()
    check(a + b, [z + w for z in rim(a) for w in rim(b)])
    check(a * b, [z * w for z in rim(a) for w in rim(b)])
    check(a.inverse(), [ratio(1, z) for z in rim(a)])
    largest = max(map(abs_squared, rim(a)))
    assert largest <= mpq(float(a.upper())) ** 2 <= largest * (1 + mpq(1, 10**12))


@pytest.mark.parametrize("seed", seeds(10))
def test_the_radii_are_rounded_up_too(seed):
    rng = random.Random(seed)
    a, b = (Discs(np.complex128(0), np.float64(rng.random())) for _ in range(2))
    check(a * b, [rim(a)[0] * rim(b)[0]])


def test_overflow_and_division_by_zero_leave_no_finite_radius():
    huge = Discs(np.complex128(1e200))
    with np.errstate(all="ignore"):
        results = [huge * huge, *(Discs(np.complex128(c), 1.0).inverse() for c in (0, 0.5, 1))]
    assert not any(np.isfinite(disc.rad) for disc in results)
