"""Formulas that switch, evaluated by mpmath, and checks of models in pieces against them."""

import re

import mpmath
from formulas import NAMES, number
from gmpy2 import mpq
from sage.all import QQ, infinity

SWITCHES = {
    **NAMES,
    "abs": abs,
    "sgn": mpmath.sign,
    "max": max,
    "min": min,
    "heaviside": lambda z: (1 + mpmath.sign(z)) / 2,
    "unit_step": lambda z: int(z >= 0),
}


def function(text):
    code = re.sub(r"(?<![\w.])(\d+)", r"mpf(\1)", text).replace("^", "**")
    return eval("lambda x: " + code, SWITCHES)


def hard_points(model, most=12):
    """Return points at and beside some breakpoints, at many scales, and inside the pieces."""
    ends = [mpq(x) for x in model.breakpoints() if x not in (infinity, -infinity)]
    points = []
    for k in {*range(0, len(ends) - 1, 1 + len(ends) // most), len(ends) - 2}:
        a, b = ends[k : k + 2]
        steps = [(b - a) / 2**j for j in (2, 30, 60, 90, 130, 200)]
        points += [a, b, *(a + step for step in steps), *(b - step for step in steps)]
    for side, end, edge in zip((-1, 1), model.interval(), (ends[0], ends[-1])):
        points += [edge + side * 7**j * (1 + abs(edge)) for j in range(4) if end == side * infinity]
    return points


def worst_error(model, truth, digits=400):
    """Check the bound outside the jumps, and the values inside; return the largest error seen."""
    truth = function(truth) if isinstance(truth, str) else truth
    pieces, jumps, worst = model.pieces(), model.jumps(), 0
    bound = mpq(model.error_bound().exact_rational())
    with mpmath.workdps(digits):
        noise = mpmath.mpf(10) ** (-digits // 4)
        for x in hard_points(model):
            try:
                y = truth(number(x))
            except ZeroDivisionError:
                continue
            if not mpmath.isfinite(y):
                continue
            ball = model(QQ(x))
            for part, value in ((ball.real(), mpmath.re(y)), (ball.imag(), mpmath.im(y))):
                low, high = (number(mpq(end.exact_rational())) for end in part.endpoints())
                assert low - noise <= value <= high + noise, (x, ball, y)
            if any(jump.contains_exact(QQ(x)) for jump in jumps):
                continue
            for piece in (p for p in pieces if p.interval()[0] <= QQ(x) <= p.interval()[1]):
                t = piece._segment.to_unit(x) if piece.degree() else mpq(0)
                value = piece._approximation.polynomial.value_near(t, 4 * digits)[0]
                worst = max(worst, abs(y - number(value)))
                assert worst <= number(bound) + noise, (x, worst)
    return worst


def holds(ball, value, radius):
    """Return whether a ball of at most this radius holds a formula's value, or an mpmath number."""
    with mpmath.workdps(400):
        value = function(value)(None) if isinstance(value, str) else value
        noise = mpmath.mpf(float(radius)) / 10**6
        for part, exact in ((ball.real(), mpmath.re(value)), (ball.imag(), mpmath.im(value))):
            centre, size = (number(mpq(x.exact_rational())) for x in (part.mid(), part.rad()))
            if not (abs(centre - exact) <= size + noise and size <= float(radius)):
                return False
    return True
