"""General linear problems: beside mpmath and SciPy, and on longer intervals."""

import sys
import tracemalloc
import warnings
from pathlib import Path

import mpmath
import numpy as np
from measuring import Table, at_least, at_most, duration, figure, medians, require, timed, upward
from sage.all import QQ, SR, RealField, cos, function, pi, sin
from scipy.integrate import solve_bvp

from sage_chebdfin import approximate, value_at

sys.path.append(str(Path(__file__).resolve().parents[1] / "support"))
import cash

x = cash.x
_HILL = [QQ(9) / 4 * (cos(2 * pi * x) + 2), 0, 1]


def _hill(length, digits):
    return approximate(_HILL, [1, 0], interval=(0, length), eps=QQ(10) ** -digits)


def _odefun(digits):
    def slope(t, y):
        return [y[1], -(mpmath.cos(2 * mpmath.pi * t) + 2) * y[0] * 9 / 4]

    with mpmath.workdps(digits):
        return mpmath.nstr(mpmath.odefun(slope, 0, [1, 0])(1)[0], digits)


def against_mpmath(repeat):
    rows = []
    for digits, target in ((30, 3), (100, 100)):
        (ours,) = medians(lambda _, digits=digits: _hill(1, digits), repeat=repeat)
        value, theirs = timed(_odefun, digits)
        gap = abs(_hill(1, digits)(1).mid() - RealField(400)(value))
        require(gap < 10.0 ** (2 - digits), "the two values of Hill's function differ")
        ratio = theirs / ours
        rows.append(
            [digits, duration(ours), duration(theirs), figure(ratio), at_least(ratio, target)]
        )
    return Table(
        "A general coefficient, against mpmath",
        "Hill's equation ``y'' + (9/4) (cos(2 pi x) + 2) y = 0`` on [0, 1]: a proved model, median "
        f"of {repeat} calls, against one unproved value from one call of ``odefun``.",
        ["digits", "ours", "mpmath", "ratio", "target"],
        rows,
    )


def _peak(length):
    tracemalloc.start()
    _hill(length, 30)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def lengths(repeat):
    sizes, count = (1, 10, 100, 1000), max(repeat // 8, 1)
    times = medians(*(lambda _, length=length: _hill(length, 30) for length in sizes), repeat=count)
    peaks = list(map(_peak, sizes))
    rows = []
    for k, length in enumerate(sizes):
        ratios = [values[k] / values[k - 1] for values in (times, peaks)]
        targets = [cell for r in ratios for cell in (figure(r), at_most(r, 15))] if k else ["-"] * 4
        rows.append([length, duration(times[k]), f"{figure(peaks[k] / 1e6)} MB", *targets])
    return Table(
        "Longer intervals",
        f"Hill's equation on [0, length] at eps 1e-30, median of {count}. The memory is the peak "
        "that ``tracemalloc`` sees, which leaves out the digits of long integers.",
        ["length", "time", "memory", "time ratio", "target", "memory ratio", "target"],
        rows,
    )


def _vectorised(formula):
    """Return a formula as a function of NumPy arrays."""
    if formula.is_symbol():
        return lambda t: t
    if not formula.variables():
        value = float(formula)
        return lambda t: value
    head, parts = formula.operator(), list(map(_vectorised, formula.operands()))
    head = {cos: np.cos, sin: np.sin}.get(head, head)
    return lambda t: head(*(part(t) for part in parts))


def _scipy(problem, points):
    """Return the values of SciPy's solution at some points, and whether it claims success."""
    functions = [_vectorised(SR(a)) for a in (*problem.coefficients, problem.rhs)]
    first, last = (float(value.n(100)) for value in problem.values())

    def slope(t, y):
        p, q, r, f = (a(t) for a in functions)
        return np.array([y[1], (f - p * y[0] - q * y[1]) / r])

    mesh = np.linspace(*map(float, problem.interval), 101)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = solve_bvp(
            slope,
            lambda a, b: np.array([a[0] - first, b[0] - last]),
            mesh,
            np.zeros((2, len(mesh))),
            tol=1e-6,
            max_nodes=50_000,
        )
    return found.sol(points)[0], found.success


def _cash_row(number, e):
    problem = cash.problem(number, e)
    conditions = [value_at(end) == v for end, v in zip(problem.interval, problem.values())]
    arguments = {"rhs": problem.rhs, "conditions": conditions, "interval": problem.interval}
    model, ours = timed(
        approximate, problem.coefficients, unknowns=function("y")(x), eps=1e-20, **arguments
    )
    start, end = problem.interval
    for k in (1, 5001, 9999):
        point = start + (end - start) * QQ(k) / 10000
        gap = abs(model(point).mid().exact_rational() - problem.solution(x=point).n(300))
        require(gap <= 2e-20, f"the model of problem {number} is not its solution")
    # These points crowd toward both ends and the middle, where the layers are.
    half = (1 - np.cos(np.linspace(0, np.pi, 300))) / 4
    points = float(start) + float(end - start) * np.concatenate((half, half + 0.5))
    (values, success), theirs = timed(_scipy, problem, points)
    exact = (model(min(max(QQ(t), start), end)).mid() for t in points.tolist())
    error = max(abs(float(y) - value) for y, value in zip(exact, values))
    ours = [len(model.pieces()), upward(model.error_bound(), 2), duration(ours)]
    return [
        number,
        f"{float(e):.3g}",
        *ours,
        f"{error:.1e}" + " (failed)" * (not success),
        duration(theirs),
    ]


def cash_problems(repeat):
    return Table(
        "Cash's linear boundary value problems",
        "One call each. Ours is the solver for systems at eps 1e-20. SciPy's ``solve_bvp`` has "
        "``tol=1e-6`` and up to 50,000 nodes; its error is the largest at 600 points.",
        ["problem", "parameter", "pieces", "proved bound", "time", "SciPy's error", "SciPy's time"],
        [_cash_row(number, e) for number in range(1, 19) for e in cash.parameters(number)],
    )
