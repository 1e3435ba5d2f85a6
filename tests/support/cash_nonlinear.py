"""The non-linear problems of Cash's test set for boundary value solvers, from their statements."""

from sage.all import QQ, SR, cos, cosh, diff, exp, function, log, pi, sin, sinh, sqrt, tan

x = SR.var("x")
y, z, angle, moment, shear = (function(name)(x) for name in ("y", "z", "t", "m", "q"))
dy, ddy = diff(y, x), diff(y, x, 2)

NUMBERS = range(19, 34)

_SHOCKS = ["-1/3 1/3", "1 -1/3", "1 1/3", "1 3/2", "0 3/2", "-7/6 3/2"]


def parameter(number):
    """Return a moderate value of the parameter."""
    return QQ({19: "3/100", 23: 5, 24: "3/100", 32: 100}.get(number, "1/20"))


def solution(number, e):
    """Return the closed form, if there is one."""
    return {20: 1 + e * log(cosh((x - QQ("149/200")) / e)), 21: exp(-x / sqrt(e))}.get(number)


def _ends(f, first, last):
    return [f(x=0) == first, f(x=1) == last]


def problem(number, e):
    """Return the equations, the conditions and the unknowns of a problem on [0, 1]."""
    if number == 31:
        tension = 1 / cos(angle) + e * shear * tan(angle)
        equations = [dy == sin(angle), diff(angle, x) == moment, e * diff(moment, x) == -shear]
        equations.append(e * diff(shear, x) == (y - 1) * cos(angle) - moment * tension)
        return equations, _ends(y, 0, 0) + _ends(moment, 0, 0), [y, angle, moment, shear]
    if number == 32:
        equation = diff(y, x, 4) == e * (dy * ddy - y * diff(y, x, 3))
        return [equation], _ends(y, 0, 1) + _ends(dy, 0, 0), [y]
    if number == 33:
        equations = [e * diff(y, x, 4) + y * diff(y, x, 3) + z * diff(z, x) == 0]
        equations.append(e * diff(z, x, 2) + y * diff(z, x) == z * dy)
        return equations, _ends(y, 0, 0) + _ends(dy, 0, 0) + _ends(z, -1, 1), [y, z]
    area, known = 1 + x**2, solution(number, e)
    nozzle = e * area * y * ddy - (QQ("6/5") - 2 * e * x) * y * dy + dy / y
    equation, values = {
        19: (e * ddy + exp(y) * dy == pi / 2 * sin(pi * x / 2) * exp(2 * y), "0 0"),
        20: (e * ddy + dy**2 == 1, ""),
        21: (e * ddy == y + y**2 - exp(-2 * x / sqrt(e)), ""),
        22: (e * ddy + dy + y**2 == 0, "0 1/2"),
        23: (ddy == e * sinh(e * y), "0 1"),
        24: (nozzle + 2 * x / area * (1 - y**2 / 5) == 0, "9129/10000 3/8"),
        **{k: (e * ddy + y * dy == y, ends) for k, ends in enumerate(_SHOCKS, 25)},
    }[number]
    ends = map(QQ, values.split()) if known is None else (known(x=0), known(x=1))
    return [equation], _ends(y, *ends), [y]
