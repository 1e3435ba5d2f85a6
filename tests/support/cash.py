"""The linear problems of Cash's test set for boundary value solvers, from their statements."""

from typing import Any, NamedTuple

from sage.all import QQ, SR, airy_ai, airy_bi, cos, erf, exp, pi, sin, sqrt

x = SR.var("x")


class Problem(NamedTuple):
    """The equation ``a0 y + a1 y' + a2 y'' = rhs``, with the values of ``solution`` at the ends."""

    coefficients: list
    rhs: Any
    interval: tuple
    solution: Any

    def values(self):
        return [self.solution(x=end) for end in self.interval]


def problem(number, e):
    """Return the problem of this number, from 1 to 18, with the small parameter ``e``."""
    root, c, s = sqrt(e), cos(pi * x), sin(pi * x)
    wave, z = -(1 + e * pi**2) * c, x / sqrt(2 * e)
    left, right = exp(-(x + 1) / root), exp((x - 1) / root)
    unit, both, tenth = (0, 1), (-1, 1), QQ(1) / 10

    def over_last(f):
        return f / f(x=1)

    def with_ends(f, g, interval, first, last):
        (p, q), (r, t) = ([h(x=end) for h in (f, g)] for end in interval)
        return ((first * t - last * q) * f + (last * p - first * r) * g) / (p * t - q * r)

    def airy():
        return with_ends(*(f(x / e ** (QQ(1) / 3)) for f in (airy_ai, airy_bi)), both, 1, 1)

    corner = x * erf(z) + sqrt(2 * e / pi) * exp(-(z**2))
    makers = {
        1: lambda: ([-1, 0, e], 0, unit, with_ends(exp(-x / root), right, unit, 1, 0)),
        2: lambda: ([0, -1, e], 0, unit, with_ends(SR(1), exp((x - 1) / e), unit, 1, 0)),
        3: lambda: ([-1, 2 + c, e], wave - (2 + c) * pi * s, both, c),
        4: lambda: ([-1 - e, 1, e], 0, both, exp(x - 1) + exp(-(1 + e) * (1 + x) / e)),
        5: lambda: ([-1, -x, e], wave + pi * x * s, both, c),
        6: lambda: ([0, x, e], -e * pi**2 * c - pi * x * s, both, c + over_last(erf(z))),
        7: lambda: ([-1, x, e], wave - pi * x * s, both, c + x + over_last(corner)),
        8: lambda: ([0, 1, e], 0, unit, with_ends(SR(1), exp(-x / e), unit, 1, 2)),
        9: lambda: ([2, 4 * x, e + x**2], 0, both, 1 / (e + x**2)),
        10: lambda: ([0, x, e], 0, both, 1 + over_last(erf(z))),
        11: lambda: ([-1, 0, e], wave, both, c),
        12: lambda: ([-1, 0, e], wave, both, c + with_ends(left, right, both, 0, 1)),
        13: lambda: ([-1, 0, e], wave, both, c + left),
        14: lambda: ([-1, 0, e], wave, both, c + left + right),
        15: lambda: ([-x, 0, e], 0, both, airy()),
        16: lambda: ([pi**2 / 4, 0, e**2], 0, unit, sin(pi * x / (2 * e))),
        17: lambda: ([3 * e / (e + x**2) ** 2, 0, 1], 0, (-tenth, tenth), x / sqrt(e + x**2)),
        18: lambda: ([0, 1, e], 0, (0, QQ(1) / 4), exp(-x / e)),
    }
    return Problem(*makers[number]())


def parameters(number):
    """Return a mild value of the parameter and a hard one. At 1/(2 k), problem 16 is singular."""
    special = {16: ("1/11", "1/201"), 17: ("1/1000", "1/1000000")}
    hard = "1/1000000" if number in (1, 9, 11, 12, 13, 14, 15) else "1/10000"
    return list(map(QQ, special.get(number, ("1/100", hard))))
