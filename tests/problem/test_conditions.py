"""Conditions written with value_at."""

from fractions import Fraction

import numpy
import pytest
from gmpy2 import mpq
from sage.all import AA, QQ, RBF, RR, SR, ZZ, I, pi, sqrt

from sage_chebdfin.errors import InputError, InputTypeError
from sage_chebdfin.problem.conditions import read_conditions, value_at
from sage_chebdfin.problem.statement import InitialValues
from sage_chebdfin.terms.reading.numbers import read_number

NUMBERS = [2, ZZ(2), QQ(1) / 3, Fraction(1, 3), 0.5, RR(0.5), numpy.float64(2), numpy.int64(2)]
NUMBERS += [I, pi, sqrt(2), AA(2).sqrt(), RBF(2, 0.5)]


@pytest.mark.parametrize("c", NUMBERS, ids=str)
def test_numbers_work_on_either_side(c):
    u, v, number = value_at(0), value_at(1, 1), read_number(c, "c")
    for condition in (c * u - v == 0, u * c == v):
        assert read_conditions(condition, 2) == ((((number, 0, 0), (-1, 1, 1)), 0),)
    for condition in (u + v == c, c == u + v, u + v - c == 0, -(c - u) + v == 0):
        assert read_conditions(condition, 2) == ((((1, 0, 0), (1, 1, 1)), number),)
    assert repr(c + u) == repr(u + c)


def test_like_terms_are_collected():
    condition = sum(value_at(k % 2) for k in range(5)) / 2 + 1 == value_at(1) + value_at(pi, 2) - 3
    assert repr(condition) == "3/2*value_at(0) - value_at(pi, 2) == -4"
    assert repr(value_at(2 * pi) + value_at("2*pi")) == "2*value_at(2*pi)"
    assert repr((1 + pi) * value_at(I) - 1) == "(pi + 1)*value_at(I) - 1"


def test_values_at_equal_balls_do_not_cancel():
    ball = RBF(1, 0.5)
    ((evaluations, _),) = read_conditions(value_at(ball) == value_at(ball), 1)
    assert [e.weight for e in evaluations] == [1, -1]


def test_initial_values_are_recognised():
    found = read_conditions([2 * value_at(pi, 1) == 1, value_at(pi) + 1 == 0], 2)
    assert found == InitialValues(read_number(pi, "at"), (-1, mpq(1, 2)))
    for conditions in (
        [value_at(0) == 1, value_at(1, 1) == 0],
        [value_at(0) == 1, value_at(0, 2) == 0],
        [value_at(0) == 1, value_at(0) == 2],
        [value_at(0, 1) == 1],
        [RBF(0, 0.5) * value_at(0) == 1],
    ):
        assert not isinstance(read_conditions(conditions, 2), InitialValues)


@pytest.mark.parametrize(
    ("use", "error", "cause"),
    [
        (lambda u: u * u, InputTypeError, "linear"),
        (lambda u: u / u, InputTypeError, "linear"),
        (lambda u: 1 / u, InputTypeError, "linear"),
        (lambda u: u**2, InputTypeError, "linear"),
        (abs, InputTypeError, "linear"),
        (lambda u: u <= 1, InputTypeError, "equation"),
        (lambda u: u != 1, InputTypeError, "equation"),
        (lambda u: u == value_at(1) == 0, InputTypeError, "neither true nor false"),
        (lambda u: u / 0, InputError, "division by zero"),
        (lambda u: SR.var("a") * u, InputError, "variable a"),
        (lambda u: read_conditions([u], 1), InputTypeError, "lacks a value"),
        (lambda u: read_conditions([(0, 1)], 1), InputTypeError, "value_at"),
        (lambda u: read_conditions([u == u], 1), InputError, "does not involve"),
        (lambda u: read_conditions([u == value_at(0, 2)], 1), InputError, "above the order 1"),
        (lambda u: value_at(0, -1), InputError, "nonnegative integer"),
    ],
)
def test_misuse(use, error, cause):
    with pytest.raises(error, match=cause):
        use(value_at(0))
