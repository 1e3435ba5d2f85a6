"""Problems of Pryce's Sturm-Liouville test set, as ``-(p y')' + q y = lam w y``."""

from typing import Any, NamedTuple

from sage.all import QQ, SR, cos, cosh, diff, exp, function, log, oo, pi, sin, sqrt

from sage_chebdfin import eigenvalues

x, lam = SR.var("x"), SR.var("lam")
y = function("y")(x)


class Problem(NamedTuple):
    """``zeros`` are the ends with ``y = 0``. ``known`` is a closed form of the eigenvalue."""

    q: Any
    interval: Any
    zeros: Any = ()
    index: int = 0
    known: Any = None
    p: Any = 1
    w: Any = 1

    def solve(self, eps=1e-12):
        equation = -diff(self.p * diff(y, x), x) + self.q * y == lam * self.w * y
        conditions = [y(x=a) == 0 for a in self.zeros]
        data = {"conditions": conditions, "interval": self.interval, "index": self.index}
        return eigenvalues(equation, lam, eps=eps, **data)[0]


def _fixed(q, a, b, **rest):
    return Problem(q, (a, b), (a, b), **rest)


def _coffey_evans(beta):
    return _fixed(beta**2 * sin(2 * x) ** 2 - 2 * beta * cos(2 * x), -pi / 2, pi / 2, index=3)


_LINE, _RAY = (-oo, oo), (0, oo)
_STEP = exp((x - 7) * 5 / 3)

PROBLEMS = {
    "Paine, exponential": _fixed(exp(x), 0, pi),
    "Paine, near a pole": _fixed(1 / (x + QQ("1/10")) ** 2, 0, pi),
    "Klotter": _fixed(3 / (4 * x**2), QQ("8/7"), 8, w=64 * pi**2 / (9 * x**6), index=2, known=9),
    "Mathieu": _fixed(2 * cos(2 * x), 0, pi),
    "Mathieu, in bands": _fixed(cos(x), 0, 40),
    "Coffey-Evans, beta = 20": _coffey_evans(20),
    "Coffey-Evans, beta = 50": _coffey_evans(50),
    "Truncated hydrogen": Problem(2 / x**2 - 1 / x, (0, 1000), (1000,)),
    "Bessel, order 0": Problem(0, (0, 1), (1,), p=x, w=x),
    "Bessel, order 1/2": Problem(1 / (4 * x), (0, 1), (1,), 1, 4 * pi**2, x, x),
    "Bessel, order 0, normal form": Problem(-1 / (4 * x**2), (0, 1), (1,)),
    "Legendre": Problem(0, (-1, 1), (), 3, 12, 1 - x**2),
    "Chebyshev": Problem(0, (-1, 1), (), 3, 9, sqrt(1 - x**2), 1 / sqrt(1 - x**2)),
    "Latzko": Problem(0, (0, 1), (0,), p=1 - x**7, w=x**7),
    "Airy": Problem(x, _RAY, (0,)),
    "Harmonic oscillator": Problem(x**2, _LINE, (), 4, 9),
    "Anharmonic oscillator": Problem(x**4 + x**2, _LINE),
    "Double well": Problem(x**4 - 25 * x**2, _LINE),
    "Laguerre": Problem(x**2 + 3 / (4 * x**2), _RAY, (), 1, 8),
    "Hydrogen": Problem(2 / x**2 - 1 / x, _RAY, (), 1, QQ("-1/36")),
    "Coulomb": Problem(-1 / x, _RAY, (), 0, QQ("-1/4")),
    "Morse": Problem(9 * exp(-2 * x) - 18 * exp(-x), _LINE, (), 2, QQ("-1/4")),
    "Hyperbolic secant": Problem(-6 / cosh(x) ** 2, _LINE, (), 0, -4),
    "Woods-Saxon": Problem(-50 * (1 - 5 * _STEP / (3 + 3 * _STEP)) / (1 + _STEP), _RAY, (0,)),
    "Logarithmic potential": _fixed(log(x), 0, 4),
    "Legendre, normal form": Problem(-1 / (4 * cos(x) ** 2), (-pi / 2, pi / 2), known=QQ("1/4")),
}
