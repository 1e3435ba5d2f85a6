"""Random enclosures, the functions inside them, and their values in Arb."""

from itertools import count

from gmpy2 import mpq, mpz
from sage.all import QQ, ComplexBallField

from sage_chebdfin.enclosure.enclosure import Enclosure
from sage_chebdfin.series.balls import to_complex_ball
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.scalars import gaussian, rational

BITS = 700
C = ComplexBallField(BITS)

ERROR = mpq(1, 2**20)

POINTS = [mpq(-1), mpq(1), mpq(0), *(mpq(k, 23) for k in range(-22, 23, 4))]


def ball(z):
    return to_complex_ball(z, BITS)


def value(series, t):
    """Sum the series from cos(k arccos t), which shares nothing with the code under test."""
    angle = (t if hasattr(t, "arccos") else ball(t)).arccos()
    total = sum((ball(a) * (k * angle).cos() for k, a in enumerate(series.nums) if a), C(0))
    return total / QQ(series.den)


def powers(*coefficients):
    return Series.from_monomials([rational(c) for c in coefficients])


def around(series, radius=0):
    return Enclosure(series, mpq(radius), series.is_real())


def random_series(rng, size, real=True, decay=1):
    def part(k):
        return mpz(rng.randint(-(2**200), 2**200) >> (decay * k))

    return Series([gaussian(part(k), 0 if real else part(k)) for k in range(size)], 3 << 199)


def random_enclosure(rng, real=True, shift=0):
    """Return an enclosure whose values are within 2 of ``shift``."""
    series = random_series(rng, rng.randint(1, 25), real, rng.randint(1, 6))
    radius = rng.choice([0, mpq(1, 10**3), mpq(1, 10**12), mpq(1, 10**30)])
    return Enclosure(series + Series([shift]), mpq(radius), real)


def extremes(a, t):
    """Return values at ``t`` of functions on the edge of the enclosure."""
    directions = [1, -1] if a.real else [1, -1, C(0, 1), C(-3, -4) / 5]
    centre = value(a.series, t)
    return [centre + QQ(a.radius) * direction for direction in directions]


def worst_error(result, truths):
    """Check that ``result`` holds each of ``truths(t)``, and return the largest distance."""
    worst = 0
    for t in POINTS:
        centre = value(result.series, t)
        for truth in truths(t):
            distance = abs(truth - centre)
            assert distance < QQ(result.radius) + QQ(2) ** -250, (t, distance, float(result.radius))
            worst = max(worst, distance.mid().exact_rational())
    return mpq(worst)


def wave(frequency, bits, phase=0):
    """Enclose cos(frequency t), or sin for phase 1, by Miller's recurrence for J_k(frequency)."""
    last = 2 * frequency + 2 * bits
    terms = [mpz(0), mpz(1) << 2 * bits]
    for k in range(last, 0, -1):
        terms.append(2 * k * terms[-1] // frequency - terms[-2])
    terms.reverse()
    total = terms[0] + 2 * sum(terms[2::2])
    nums = [
        ((2 if k else 1) * (1 - (k & 2)) * a << bits + 30) // total if k % 2 == phase else mpz(0)
        for k, a in enumerate(terms)
        if k < frequency or abs(a) << bits + 20 > total
    ]
    return Enclosure(Series.from_fixed_point(nums, bits + 30), mpq(1, 2**bits), True)


def erring(step, call, shift):
    """Return ``step``, which at one of its calls adds ``shift`` to its series and says so."""
    calls = count()

    def wrapped(*arguments):
        series, error = step(*arguments)
        if next(calls) == call:
            return series + shift, error + shift.sum_norm()
        return series, error

    return wrapped
