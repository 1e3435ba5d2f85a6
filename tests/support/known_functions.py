"""Chebyshev series of closed forms, by interpolation in ball arithmetic: an oracle for errors."""

from functools import cache

import numpy as np
from gmpy2 import mpq

from sage_chebdfin.series.balls import from_ball, to_complex_ball
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.scalars import fixed_point, power_of_two

#: The examples of the paper: coefficients, initial values, solution.
EXAMPLES = {
    "i": (["-(x+15)", "2*(x+16)"], ["1/4"], lambda x: (x / 2).exp() / (x + 16).sqrt()),
    "ii": (
        [-1, 0, 0, 0, 1],
        ["3/2", "-1/2", "-3/2", "1/2"],
        lambda x: (3 * x.cos() - x.sin()) / 2,
    ),
    "iii": (["2*x^2+5", "8*x", "2*x^2+1"], [1, 0], lambda x: x.cos() / (2 * x * x + 1)),
}


def interpolant(function, size, bits, segment=None):
    """Return the polynomial that agrees with ``function`` at ``size`` Chebyshev nodes."""
    precision = bits + 64
    pi = to_complex_ball(mpq(0), precision).parent().pi()
    cosines = [(pi * j / (2 * size)).cos() for j in range(4 * size)]
    nodes = cosines[1 : 2 * size : 2]
    if segment is not None:
        middle, half = (to_complex_ball(z, precision) for z in (segment.middle, segment.half))
        nodes = [middle + half * t for t in nodes]
    values = list(map(function, nodes))
    nums = []
    for k in range(size):
        total = sum(v * cosines[k * (2 * j + 1) % (4 * size)] for j, v in enumerate(values))
        nums.append(fixed_point(from_ball(total * (2 if k else 1) / size)[0], bits))
    return Series.from_fixed_point(nums, bits)


@cache
def example_series(name):
    """Return the series of an example, accurate far beyond its error at degree 90."""
    return interpolant(EXAMPLES[name][2], 150, 700)


def sampled_norm(series):
    """Return the largest modulus on a fine grid: the sup norm, or 0.01% less."""
    if not series:
        return mpq(0)
    bits = max(a.bit_length() for a in series.nums)
    unit = power_of_two(-bits)
    terms = np.array([complex(float(a.real * unit), float(a.imag * unit)) for a in series.nums])
    size = 256 * len(terms)
    values = np.fft.rfft(terms.real, size).real + 1j * np.fft.rfft(terms.imag, size).real
    return mpq(float(np.abs(values).max())) / unit / series.den


def assert_encloses(bounds, truth, ratio=1.01):
    """Check both bounds against a value of :func:`sampled_norm`, and that they are close."""
    lower, upper = bounds
    assert lower <= truth * mpq(10001, 10000), float(lower / truth)
    assert truth * (1 - mpq(1, 10**9)) <= upper, float(upper / truth)
    assert upper <= mpq(ratio) * lower, (float(lower / truth), float(upper / truth))
