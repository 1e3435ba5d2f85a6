"""Poor candidates for problems with known solutions, on which each term of the bound is needed."""

import pytest
from gmpy2 import mpq

from sage_chebdfin.formula.analytic.ellipse import on_curves
from sage_chebdfin.problem.system.nonlinear import Nonlinear, Probe
from sage_chebdfin.proof.nonlinear.along import Along, Outside
from sage_chebdfin.proof.nonlinear.kantorovich import NoContraction, drift
from sage_chebdfin.proof.nonlinear.tube import tube_values
from sage_chebdfin.proof.system.operator import Cell
from sage_chebdfin.proof.system.residual import Candidate
from sage_chebdfin.series.scalars import ONE, ZERO
from sage_chebdfin.series.segment import Segment
from sage_chebdfin.series.substitution import constant, line
from sage_chebdfin.solver.system.proving import argument
from sage_chebdfin.terms import terms
from sage_chebdfin.terms.reading.parser import parse

WHOLE = Cell(-ONE, ONE)


def problem(equation, condition, *guards):
    """Return ``u' = equation`` on [-1, 1], with a condition on ``a = u(0)``."""
    parts = (parse(equation),), (Probe("a", 0, ZERO),), (parse(condition),)
    return Nonlinear(("u",), *parts, Segment(-1, 1), "x", tuple(map(parse, guards)))


def proof(equation, condition, value=0, *guards):
    candidate = Candidate([WHOLE], [[constant(mpq(value))]])
    return argument(problem(equation, condition, *guards), candidate, on_curves, 100)


@pytest.mark.parametrize(
    "equation, condition, error",
    [
        ("1/10", "a", mpq(1, 10)),
        ("0", "a - 1/10", mpq(1, 10)),
        ("u^2", "a - 1/100", mpq(1, 99)),
        ("0", "a - a^2 - 9/100", mpq(1, 10)),
    ],
    ids=["residual", "miss", "curvature of the equation", "curvature of the condition"],
)
def test_each_term_of_the_error(equation, condition, error):
    found = proof(equation, condition)
    [[bound]], _, real = found.existence()
    assert real and error <= bound <= 3 * error
    assert (found.linear[0][0] < error) == ("^2" in equation + condition)


@pytest.mark.parametrize(
    "arguments",
    [
        ("u^2", "a - 1"),
        ("0", "a - a^2 - 26/100"),
        ("0", "a - 1", 0, "1/(u - 1)"),
        ("1/10^9/(u - 1/2)", "a - 1"),
        ("0", "a - 1 + 1/10^9/(a - 1/2)"),
    ],
    ids=["blow-up", "no real root", "guard", "pole", "pole of the condition"],
)
def test_no_proof_without_a_solution_or_across_a_pole(arguments):
    with pytest.raises(NoContraction):
        proof(*arguments).existence()


def test_a_cell_that_cannot_be_enclosed_is_halved():
    def picky(term, curves, bits):
        return on_curves(term, curves, bits) if curves["u"].tail(0).sum_norm() < 1 else None

    candidate = Candidate([WHOLE], [[line(3, 1)]])
    whole, halved = (
        argument(problem("1/u", "a - 3"), candidate, compose, 100).linear[0][0]
        for compose in (on_curves, picky)
    )
    # The solution is sqrt(9 + 2 x), which is more than 0.68 from the candidate at 1.
    assert mpq(68, 100) < halved < 2 * whole


def test_a_real_candidate_does_not_make_the_solution_real():
    assert not proof("I*u^2", "a - 1/100").existence().real
    assert not proof("u^2", "a - I/100").existence().real


@pytest.mark.parametrize("root", ["1/1000", "1/3", "1/2"])
def test_isolation_stops_short_of_the_next_solution(root):
    assert mpq(root) / 8 < proof("0", f"a^2 - {root}*a").isolation(True) < mpq(root)


def test_a_tube_has_the_whole_curve_and_its_radius():
    square, reciprocal = parse("u^2"), parse("1/u")
    assert any(9 in ball for [ball] in tube_values([square], {"u": line(1, 1)}, [ONE], True))
    bent = line(0, 1) * line(0, 1) * line(2, 1) + constant(mpq(1, 8))
    assert any(8 in ball for [ball] in tube_values([reciprocal], {"u": bent}, [ZERO], True))
    with pytest.raises(Outside):
        tube_values([reciprocal], {"u": bent}, [mpq(1, 8)], True)


def test_the_drift_of_a_term():
    cell = {"u": constant(ONE), "x": line(0, 1)}
    assert 3 <= drift(problem("0", "a"), parse("u^2"), cell, [ONE], True) < 5


@pytest.mark.parametrize("text", ["b*u", "u*(b + 1)", "(b + u)^2"])
def test_a_product_keeps_the_radii(text):
    ball = terms.Term(terms.BALL, ("b", ONE, ONE))

    def enclosure(b):
        def put(a):
            return b if a.value == "b" else terms.Term(a.kind, a.value, tuple(map(put, a.operands)))

        return Along(problem("0", "a"), WHOLE, [constant(3 * ONE)], on_curves, 64)(put(parse(text)))

    wide = enclosure(ball)
    assert (enclosure(terms.scalar(2)).series - wide.series).sum_norm() <= wide.radius


def test_a_product_keeps_its_rounding():
    p = line(mpq(1, 3), mpq(1, 7))
    series, radius, _ = Along(problem("0", "a"), WHOLE, [p], on_curves, 8)(parse("u^2"))
    assert 0 < (series - p * p).sum_norm() <= radius
