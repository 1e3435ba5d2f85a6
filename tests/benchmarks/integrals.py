"""Integrals beside Arb's integrator, and the cost of pieces."""

from typing import Any, Callable, NamedTuple

from measuring import Table, at_most, duration, figure, medians, require, timed
from sage.all import QQ, SR, ComplexBallField, exp, oo, sqrt

from sage_chebdfin import ChebDFinError, approximate, enclose_integral


class Integral(NamedTuple):
    """``plain`` is the integrand on balls, if Arb can take it and the ends with no help."""

    name: str
    text: str
    ends: tuple
    plain: Any = None


def _spikes(x):
    parts = ((10, 1, 2), (100, 2, 4), (1000, 3, 6))
    return sum((scale * x - scale * k // 5).sech() ** power for scale, k, power in parts)


def _steep_erf(x):
    return (-x).exp() * (x.parent()(1250).sqrt() * x + QQ("3/2")).erf()


#: From F. Johansson, Numerical integration in arbitrary-precision ball arithmetic (2018).
INTEGRALS = [
    Integral("I0", "1/(1 + x^2)", (0, 1), lambda x, _: 1 / (1 + x * x)),
    Integral(
        "I1",
        "sech(10*x - 2)^2 + sech(100*x - 40)^4 + sech(1000*x - 600)^6",
        (0, 1),
        lambda x, _: _spikes(x),
    ),
    Integral(
        "I2", "x*sin(x)/(1 + cos(x)^2)", (0, "pi"), lambda x, _: x * x.sin() / (1 + x.cos() ** 2)
    ),
    Integral("I3", "lambert_w(x)", (0, 1000), lambda x, flag: _lambert(x, flag)),
    Integral("I4", "sin(x)", (0, 100), lambda x, _: x.sin()),
    Integral("I5", "sin(x + exp(x))", (0, 8), lambda x, _: (x + x.exp()).sin()),
    Integral("I6", "exp(-x)*erf(sqrt(1250)*x + 3/2)", (-1, 1), lambda x, _: _steep_erf(x)),
    Integral("I7", "gamma(x)", (1, "1 + 1000*I"), lambda x, _: x.gamma()),
    Integral("E0", "sqrt(1 - x^2)", (0, 1), lambda x, flag: (1 - x * x).sqrt(analytic=flag)),
    Integral("E1", "1/(1 + x^2)", (0, oo)),
    Integral("E2", "log(x)/(1 + x)", (0, 1)),
    Integral("E3", "sech(x)", (0, oo)),
    Integral("E4", "exp(-x^2 + I*x)", (0, oo)),
    Integral("E5", "exp(-x)*airy_ai(-x)", (0, oo)),
    Integral("D0", "abs(x^4 + 10*x^3 + 19*x^2 - 6*x - 6)*exp(x)", (0, 1)),
    Integral("D1", "ceil(x)", (0, 100)),
    Integral("D2", "sqrt(x)", ("-1 - I", "-1 + I"), lambda x, flag: x.sqrt(analytic=flag)),
    Integral("D3", "(x - floor(x) - 1/2)*max(sin(x), cos(x))", (0, 10)),
    Integral("-", "sin(1/x)", (0, 1), lambda x, _: (1 / x).sin()),
    Integral("-", "x*sin(1/x)", (0, 1), lambda x, _: x * (1 / x).sin()),
]


def _lambert(x, analytic):
    is_cut = analytic and x.imag().contains_zero() and not x.real() > QQ("-1/3")
    return x.parent()("nan") if is_cut else x.lambert_w()


def _arb(integral: Integral, digits: int) -> Callable[[Any], Any]:
    field = ComplexBallField(int(digits * 3.33) + 30)
    ends = [field(SR(end)) for end in integral.ends]
    tolerance = field.base_ring()(10) ** -(digits + 3)
    return lambda _: field.integral(integral.plain, *ends, abs_tol=tolerance)


def _row(integral, digits, repeat):
    eps, ours, theirs = QQ(10) ** -digits, None, None

    def call(_):
        return enclose_integral(integral.text, integral.ends, eps=eps)

    try:
        ours, first = timed(call, 0)
    except ChebDFinError:
        first = 0
    if integral.plain is not None and (ours is not None or digits < 100):
        theirs = _arb(integral, digits)(0)
        theirs = theirs if theirs.rad() <= eps else None
    require(ours is None or theirs is None or theirs.overlaps(theirs.parent()(ours)), "they differ")
    calls = [call] * (ours is not None) + ([] if theirs is None else [_arb(integral, digits)])
    times = medians(*calls, repeat=repeat if first < 0.1 else 1) if calls else []
    cells = [
        duration(times[k]) if ball is not None else "unsolved"
        for k, ball in ((0, ours), (-1, theirs))
    ]
    if len(times) < 2:
        return [integral.name, f"``{integral.text}``", *cells, "-", "-"]
    ratio = times[0] / times[1]
    target = (
        at_most(ratio, 10 if digits < 100 else 1) if digits < 100 or "I" in integral.name else "-"
    )
    return [integral.name, f"``{integral.text}``", *cells, figure(ratio), target]


def against_arb(digits):
    def section(repeat):
        rows = [_row(integral, digits, repeat) for integral in INTEGRALS]
        ours, theirs = (sum(row[k] != "unsolved" for row in rows) for k in (2, 3))
        return Table(
            f"Integrals at 1e-{digits}, against Arb",
            "The integrals of Johansson's *Numerical integration in arbitrary-precision ball "
            "arithmetic* (2018), by ``enclose_integral`` from a string, and by Sage's "
            "``ComplexBallField.integral`` from a Python function with its analytic flag. Arb gets "
            "no other help: it has no infinite or singular ends, and Sage gives it no abs, ceil or "
            f"max. Medians of {repeat} calls, or one call past 0.1 s, after a warm-up that fills "
            f"Arb's cache of nodes. Of {len(rows)}, we solve {ours} and Arb {theirs}.",
            ["name", "integrand", "ours", "Arb", "ratio", "target"],
            rows,
        )

    return section


def pieces(repeat):
    x = SR.var("x")
    decades = 1 / sqrt(
        QQ("812/10000000") * (1 + x) ** 4 + QQ("2719188/10000000") * (1 + x) ** 3 + QQ("728/1000")
    )
    cases = {
        "sqrt(x) on [0, 1], 1e-30": (sqrt(x), 1, 30),
        "a quartic's root on [0, 1e13], 1e-20": (decades, 10**13, 20),
    }
    rows = []
    for name, (formula, end, digits) in cases.items():

        def call(_, formula=formula, end=end, digits=digits):
            return approximate(formula, interval=(0, end), eps=QQ(10) ** -digits)

        ours, floor = medians(call, lambda k, call=call: call(k, exp(x), 1), repeat=repeat)
        ratio = ours / floor
        rows.append(
            [
                name,
                len(call(0).pieces()),
                duration(ours),
                duration(floor),
                figure(ratio),
                at_most(ratio, 300),
            ]
        )
    return Table(
        "Pieces",
        f"Beside ``exp(x)`` on [0, 1] at the same accuracy. Medians of {repeat} calls.",
        ["case", "pieces", "time", "exp(x)", "ratio", "target"],
        rows,
    )
