"""Non-linear problems: their cost, beside mpmath, and Cash's test set."""

import sys
from pathlib import Path

import mpmath
from measuring import Table, at_most, duration, figure, medians, require, timed, upward
from sage.all import QQ, RealField, diff, exp, function

from sage_chebdfin import approximate

sys.path.append(str(Path(__file__).resolve().parents[1] / "support"))
import cash_nonlinear as cash

x, y = cash.x, cash.y
_EPS = QQ(10) ** -30


def _cubic(_):
    ends = [y(x=0) == 0, y(x=1) == 0]
    return approximate(diff(y, x, 2) == -(y**3) - 3, conditions=ends, interval=(0, 1), eps=_EPS)


def _slopes(u, v, w):
    return [10 * (v - u), 28 * u - v - u * w, u * v - 8 * w / 3]


def _lorenz(length):
    unknowns = [function(name)(x) for name in "uvw"]
    equations = [diff(f, x) == slope for f, slope in zip(unknowns, _slopes(*unknowns))]
    return approximate(equations, [15, 15, 36], unknowns=unknowns, interval=(0, length), eps=_EPS)


def _odefun():
    with mpmath.workdps(40):
        return mpmath.nstr(mpmath.odefun(lambda _, u: _slopes(*u), 0, [15, 15, 36])(10)[0], 40)


def costs(repeat):
    cubic, unit = medians(_cubic, lambda _: approximate(exp(x), eps=_EPS), repeat=repeat)
    (models, ours), (value, theirs) = timed(_lorenz, 10), timed(_odefun)
    require(abs(models[0](10).mid() - RealField(200)(value)) < 2e-30, "the Lorenz orbits differ")
    rows = [
        [
            "cubic",
            duration(cubic),
            "exp(x)",
            duration(unit),
            at_most(cubic / unit, 50),
        ],
        [
            "Lorenz",
            duration(ours),
            "odefun",
            duration(theirs),
            at_most(ours / theirs, 1),
        ],
    ]
    for row, ratio in zip(rows, (cubic / unit, ours / theirs)):
        row.insert(-1, figure(ratio))
    return Table(
        "Non-linear problems",
        f"At eps 1e-30. ``u'' = -u^3 - 3`` with zero ends on [0, 1], median of {repeat} calls, "
        "beside a model of ``exp(x)``. The Lorenz system from (15, 15, 36) on [0, 10], one call, "
        "beside one unproved value from mpmath at 40 digits.",
        ["problem", "ours", "peer", "its time", "ratio", "target"],
        rows,
    )


def long_orbit(repeat):
    models, seconds = timed(_lorenz, 100)
    bound = max(model.error_bound() for model in models)
    require(bound <= _EPS, "the bound is above eps")
    return Table(
        "A long chaotic orbit",
        "The Lorenz system from (15, 15, 36) on [0, 100] at eps 1e-30, one call.",
        ["pieces", "proved bound", "time"],
        [[len(models[0].pieces()), upward(bound, 2), duration(seconds)]],
    )


def _cash_row(number):
    e = cash.parameter(number)
    equations, conditions, unknowns = cash.problem(number, e)
    arguments = {"conditions": conditions, "unknowns": unknowns, "interval": (0, 1), "eps": 1e-20}
    (model, *_), seconds = timed(approximate, equations, **arguments)
    sizes = upward(model.error_bound(), 2), f"{float(model.uniqueness_radius()):.1e}"
    return [number, f"{float(e):.3g}", model.degree(), *sizes, duration(seconds)]


def cash_problems(repeat):
    return Table(
        "Cash's non-linear boundary value problems",
        "One call each, at eps 1e-20, from the default guess. The degree and bound are those of y.",
        ["problem", "parameter", "degree", "proved bound", "uniqueness radius", "time"],
        list(map(_cash_row, cash.NUMBERS)),
    )
