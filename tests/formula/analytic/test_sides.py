"""Terms whose equations have solutions that grow enormously from the middle of the segment."""

import pytest
from formulas import PARAMETERS, distances, segment
from gmpy2 import mpq

from sage_chebdfin import approximate
from sage_chebdfin.formula.analytic import closure
from sage_chebdfin.problem.statement import Condition

#: Far less than the growth from the middle would take.
FEW_BITS = {"precision": 1500}


@pytest.mark.parametrize(
    "text, ends, steepest",
    [
        ("exp(-10^5*(x - 3/10)^2)", "-1 1", mpq(301, 1000)),
        ("erf(200*x - 100)", "-1 1", mpq(501, 1000)),
        ("airy_ai(x)", "-10 300", mpq(-19, 20)),
        ("bessel_K(0, x)", "5 4000", mpq(-1)),
    ],
)
def test_the_precision_does_not_follow_the_growth(text, ends, steepest):
    model = approximate(text, interval=segment(ends), eps=1e-12, limits=FEW_BITS)
    error = max(distances(model, text, parameters=[*PARAMETERS, steepest]))
    assert 1e-14 < error <= float(model.error_bound()) <= 1e-12


def test_conditions_that_fail_give_way_to_the_initial_values(monkeypatch):
    calmer, tried = closure.calmer, []

    def dependent(problem, jet):
        first, _ = calmer(problem, jet).conditions
        tried.append(first)
        return problem._replace(initial=None, conditions=(first, Condition(*first)))

    monkeypatch.setattr(closure, "calmer", dependent)
    model = approximate("airy_ai(x)", interval=(-2, 100), eps=1e-12)
    assert tried and max(distances(model, "airy_ai(x)")) <= float(model.error_bound()) <= 1e-12
