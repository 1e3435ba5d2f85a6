"""Solutions in pieces, against closed forms in ball arithmetic."""

import pickle

import pytest
from gmpy2 import mpq
from sage.all import QQ, RBF, pi

from sage_chebdfin import (
    AccuracyError,
    InputError,
    LimitError,
    Limits,
    ProofError,
    SingularityError,
    value_at,
)
from sage_chebdfin.enclosure.goal import Goal
from sage_chebdfin.formula.forcing import solution_of
from sage_chebdfin.formula.saved import SavedSource
from sage_chebdfin.problem.reading import read_problem
from sage_chebdfin.series.balls import to_complex_ball
from sage_chebdfin.series.segment import Segment
from sage_chebdfin.solver.pieces.split import SplitSolution
from sage_chebdfin.terms.reading.parser import parse
from sage_chebdfin.terms.values.evaluation import to_ball

EPS = mpq(1, 10**20)
ARCTAN, EULER, BESSEL = [0, "2*x", "1 + x^2"], [0, 1, "x"], ["x", 1, "x"]
WIDE = ("1e-20", "1e20")


def split(operator, initial, interval, breakpoints=(), **data):
    solution = solution_of(read_problem(operator, initial, interval=interval, **data))
    return SplitSolution(solution, [mpq(x) for x in breakpoints])


def assert_holds(segment, enclosure, truth):
    for t in map(mpq, ("-1", "1/3", "1")):
        value = to_ball(parse(truth), 1000, to_complex_ball(segment.from_unit(t), 1000))
        error = value - to_complex_ball(enclosure.series.value(t), 1000)
        assert abs(error) <= QQ(enclosure.radius) + QQ(2) ** -700
        assert value.imag().contains_zero() or not enclosure.real


def checked(source, truth, eps=EPS, eager=False):
    pieces = source.cover(eps, eager).pieces
    span = source.whole(False).segment
    assert [span.start, *(p.segment.end for p in pieces)] == [
        *(p.segment.start for p in pieces),
        span.end,
    ]
    for segment, enclosure, own in pieces:
        assert enclosure.radius <= (eps or mpq(2) ** -52) / 4 and own.segment == segment
        assert_holds(segment, enclosure, truth)
    return pieces


@pytest.mark.parametrize(
    "operator, initial, interval, data, truth",
    [
        (ARCTAN, [0, 1], (0, "1e30"), {}, "arctan(x)"),
        (["-1/2", "x + 1e-40"], ["1e-20"], (0, 1), {}, "sqrt(x + 1e-40)"),
        ([0, "x^2 + 1e-30"], [0], (-1, 1), {"rhs": 1}, "1e15*arctan(1e15*x)"),
        (["(x - 1/3)^2 + 1e-16"], None, (-1, 1), {"rhs": 1}, "1/((x - 1/3)^2 + 1e-16)"),
        ([0, 1], [0], (0, 1), {"rhs": "3*sqrt(x + 1e-10)/2"}, "(x + 1e-10)^(3/2) - 1e-15"),
        ([0, "2*x", "pi + x^2"], [0, "1/sqrt(pi)"], (1000, "1e9"), {}, "arctan(x/sqrt(pi))"),
        (ARCTAN, ["arctan(pi)", "1/(1 + pi^2)"], ("-1e9", "1e9"), {"at": "pi"}, "arctan(x)"),
        # From a singular point: at an end, outside, irrational, and with a forcing.
        ([1, "2 + 3*x", "x + x^2"], [1], (0, "1e12"), {}, "log(1 + x + 1e-250)/(x + 1e-250)"),
        ([1, "2 + 3*x", "x + x^2"], [1], (5, "1e12"), {}, "log(1 + x)/x"),
        (
            ["(x^2 - 2) - 2*x*(x + 1e-9)", "(x^2 - 2)*(x + 1e-9)"],
            [0, "sqrt(8)/(sqrt(2) + 1e-9)"],
            (0, 2),
            {"at": "sqrt(2)"},
            "(x^2 - 2)/(x + 1e-9)",
        ),
        ([1, "x"], [], (0, 3), {"rhs": "pi + exp(x)"}, "pi + (exp(x + 1e-250) - 1)/(x + 1e-250)"),
        # The branch is that of the path from the initial point.
        (["-1/2", "x"], [1], ("-1 + 1e-9*I", "1 + 1e-9*I"), {"at": 1}, "sqrt(x)"),
        (["-1/2", "x"], ["1 - I"], ("-1e9", -1), {"at": "-2*I"}, "-sqrt(x)"),
        # Fast solutions that have died out.
        ([1, 1], [1], (0, "1e30"), {}, "exp(-x)"),
        ([1, 1], [0], (0, "1e15"), {"rhs": 1}, "1 - exp(-x)"),
        ([0, "2*x", 1], [0, "2/sqrt(pi)"], ("-1e10", "1e10"), {}, "erf(x)"),
        (ARCTAN, [2, 0], (0, "1e30"), {}, "2"),
    ],
)
def test_initial_values(operator, initial, interval, data, truth):
    assert len(checked(split(operator, initial, interval, **data), truth)) < 60


@pytest.mark.parametrize(
    "operator, interval, conditions, rhs, truth",
    [
        (EULER, WIDE, [value_at(WIDE[0]) == -1, value_at(WIDE[1]) == 1], 0, "log(x)/log(1e20)"),
        (EULER, (1, "1e9"), [value_at("e") == 1, value_at("1e-9", 1) == "1e9"], 0, "log(x)"),
        (
            EULER,
            ("1e-9", 4),
            [value_at(1) == 1, value_at(2, 2) + pi * value_at(1, 1) == "2*pi - 1/4"],
            1,
            "x + log(x)",
        ),
        ([0, 1, 1], (0, "1e8"), [value_at(0) == 0, value_at("1e8") == 1], 0, "1 - exp(-x)"),
    ],
)
def test_conditions(operator, interval, conditions, rhs, truth):
    checked(split(operator, None, interval, conditions=conditions, rhs=rhs), truth)


def test_the_count_of_pieces_follows_the_logarithm():
    short, long = (checked(split(ARCTAN, [0, 1], (0, 10**k)), "arctan(x)", None) for k in (10, 30))
    assert len(long) <= 3 * len(short) + 3
    assert max(p.enclosure.series.degree() for p in long) < 150 and long[0].enclosure.real


def test_breakpoints_are_kept_and_others_added_only_if_eager():
    source = split(BESSEL, [1], (-5, 900), [0, "7/3"])
    ends = [p.segment.end for p in checked(source, "bessel_J(0, x)")]
    assert ends == [0, mpq(7, 3), 900]
    assert set(ends) < {p.segment.end for p in checked(source, "bessel_J(0, x)", eager=True)}


def test_pieces_keep_within_a_low_limit_on_the_degree():
    with Limits(degree=100):
        checked(split([1, 0, 1], [1, 0], (0, 500)), "cos(x)")


def test_derivatives_parts_and_saving():
    source = split(["-1/2", "x"], ["1 - I"], ("-1e6", -1), [-50], at="-2*I")

    def reloaded(a):
        return SavedSource(a.kind, pickle.loads(pickle.dumps(a.state()))).revived()

    checked(reloaded(source.derivative().derivative()), "1/(4*x^(3/2))")
    pieces = checked(reloaded(source.between(mpq(-1000), mpq(-3))), "-sqrt(x)")
    assert -50 in [p.segment.end for p in pieces]
    segment, _, own = pieces[0]
    half, fine = Segment(segment.middle, segment.end), Goal(eps=mpq(1, 10**60))
    for part, truth in [
        (own, "-sqrt(x)"),
        (own.on(half), "-sqrt(x)"),
        (own.on(Segment(mpq(-900), mpq(-2))), "-sqrt(x)"),
        (reloaded(own.derivative()), "-1/(2*sqrt(x))"),
    ]:
        found = part.enclose(fine)
        assert found.radius <= fine.tolerance(found.series)
        assert_holds(part.segment, found, truth)


def test_a_ball_keeps_about_its_width():
    source = split(ARCTAN, [0, RBF(1, 2**-20)], (0, "1e12"))
    for sign in "+-":
        checked(source, f"(1 {sign} 2^-20)*arctan(x)", mpq(1, 2**15))
    with pytest.raises(AccuracyError, match="too wide"):
        source.cover(mpq(1, 2**19))


def test_a_ball_as_the_point_of_a_condition():
    conditions = [value_at(RBF(1, 2**-30)) == 0, value_at(2, 1) == "1/2"]
    source = split(EULER, None, ("1e-6", 4), [1], conditions=conditions)
    for sign in "+-":
        checked(source, f"log(x/(1 {sign} 2^-30))", mpq(1, 2**22))


@pytest.mark.parametrize(
    "operator, initial, interval, data, error, cause",
    [
        ([10**30, 0, 1], [1, 0], (-1, 1), {}, LimitError, "oscillates"),
        ([1, 0, 1], [1, 0], (0, "1e30"), {}, LimitError, "oscillates"),
        ([-1, 1], [1], (0, "1e9"), {}, LimitError, "grows"),
        ([0, 1], [0], (0, "1e30"), {"rhs": "sin(x)"}, LimitError, "too many pieces"),
        (EULER, [0, 1], (-1, "1e30"), {"at": 1}, SingularityError, "x = 0"),
        (ARCTAN, [0], (0, "1e30"), {}, InputError, "2 initial values"),
        ([1, "x"], [2], (0, 3), {"rhs": "cos(x)"}, InputError, "no solution"),
        (
            [1, 0, 1],
            None,
            (0, 4),
            {"conditions": [value_at(0) == 0, value_at("pi") == 1]},
            ProofError,
            "unique",
        ),
    ],
)
def test_refusals(operator, initial, interval, data, error, cause):
    with pytest.raises(error, match=cause):
        split(operator, initial, interval, **data).cover(EPS)
