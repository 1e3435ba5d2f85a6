"""Zeros that the conditions of a problem state."""

import pytest
from sage.all import QQ, RBF, SR, diff, exp, function, pi, sgn

from sage_chebdfin import ProofError, approximate, eigenpairs

x = SR.var("x")
y = function("y")(x)


def test_zeros_at_the_ends_of_a_general_linear_problem():
    equation = diff(y, x, 2) + exp(x) * y == (exp(x) - 4) * (2 * x).sin()
    f = approximate(equation, conditions=[y(x=0) == 0, y(x=pi) == 0], interval=(0, pi))
    roots = f.roots()
    assert len(roots) == 3 and all(z.overlaps(RBF(k * pi / 2)) for k, z in enumerate(roots))


def test_a_zero_of_a_non_linear_problem():
    assert approximate(diff(y, x) == 1 + y**2, [0], interval=(0, 1)).roots() == [0]


def test_a_double_zero_at_a_singular_end():
    equation = x**2 * diff(y, x, 2) + x * diff(y, x) + (x**2 - 4) * y == 0
    assert approximate(equation, conditions=[y(x=1) == 1], interval=(0, 1)).roots() == [0]


def test_a_value_that_only_may_be_zero_states_none():
    ball = RBF(0).add_error(QQ(10) ** -30)
    with pytest.raises(ProofError, match="cannot decide"):
        approximate(diff(y, x, 2) == exp(x) * y, [ball, 1], interval=(0, 1), eps=1e-10).roots()


def test_the_zeros_of_an_eigenfunction():
    [(_, f)] = eigenpairs([0, 0, -1], conditions=[y(x=0) == 0, y(x=pi) == 0], index=2)
    roots = f.roots()
    assert len(roots) == 4 and all(z.overlaps(RBF(k * pi / 3)) for k, z in enumerate(roots))


def test_zeros_at_the_ends_of_a_problem_with_a_jump():
    f = approximate(diff(y, x, 2) == sgn(x), conditions=[y(x=-1) == 0, y(x=1) == 0])
    roots = f.roots()
    assert len(roots) == 3 and all(z.contains_exact(k - 1) for k, z in enumerate(roots))
