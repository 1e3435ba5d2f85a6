"""Eigenvalues: beside pyslise, at a high index, and on Pryce's test problems."""

import math
import sys
from pathlib import Path

from measuring import Table, at_most, duration, figure, medians, require, timed
from sage.all import QQ, cos, diff, exp, pi

from sage_chebdfin import ChebDFinError, approximate, eigenvalues

sys.path.append(str(Path(__file__).resolve().parents[1] / "support"))
from pryce import PROBLEMS, lam, x, y


def _mathieu(index):
    equation = -diff(y, x, 2) + 2 * cos(2 * x) * y == lam * y
    ends = [y(x=0) == 0, y(x=pi) == 0]
    return eigenvalues(equation, lam, conditions=ends, index=index, eps=QQ(10) ** -30)


def _pyslise(repeat):
    try:
        from pyslise import Pyslise
    except ImportError:
        return "not installed"

    def solve(_):
        problem = Pyslise(lambda t: 2 * math.cos(2 * t), 0, math.pi, tolerance=1e-12)
        return problem.eigenvaluesByIndex(0, 6, (0, 1))

    pairs = zip(solve(0), _mathieu(range(6)))
    require(all(abs(a - float(b)) < 1e-9 for (_, a), b in pairs), "pyslise disagrees")
    return duration(medians(solve, repeat=repeat)[0])


def mathieu(repeat):
    six, unit = medians(lambda _: _mathieu(range(6)), lambda _: approximate(exp(x)), repeat=repeat)
    high, low = medians(lambda _: _mathieu(1000), lambda _: _mathieu(10), repeat=1)
    cases = [
        ("indices 0 to 5", "approximate(exp(x))", six, unit),
        ("index 1000", "index 10", high, low),
    ]
    return Table(
        "Eigenvalues of Mathieu's equation",
        f"To 30 proved digits. The first six, unproved, by pyslise: {_pyslise(repeat)}.",
        ["request", "time", "beside", "its time", "ratio", "target"],
        [
            [name, duration(a), other, duration(b), figure(a / b), at_most(a / b, 100)]
            for name, other, a, b in cases
        ],
    )


def pryce_problems(repeat):
    rows = []
    for name, problem in PROBLEMS.items():
        try:
            ball, seconds = timed(problem.solve)
        except ChebDFinError as error:
            rows.append([name, str(problem.index), f"refused: {type(error).__name__}", ""])
            continue
        require(problem.known is None or ball.overlaps(ball.parent()(problem.known)), name)
        rows.append([name, str(problem.index), f"{float(ball):.10f}", duration(seconds)])
    return Table(
        "Pryce's Sturm-Liouville problems",
        "One eigenvalue of each, proved with its index at eps=1e-12.",
        ["problem", "index", "eigenvalue", "time"],
        rows,
    )
