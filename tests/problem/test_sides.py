"""Side conditions in the parameter of a segment, and the position of their points."""

import pytest
from gmpy2 import mpq
from sage.all import QQ, RBF, I, exp, pi, sqrt

from sage_chebdfin.problem.position import hull, is_on_line, parameter_range
from sage_chebdfin.problem.sides import ConditionSides, InitialSides, fixed_values, in_parameter
from sage_chebdfin.problem.statement import Condition, Evaluation
from sage_chebdfin.series.scalars import Gaussian
from sage_chebdfin.series.segment import Segment
from sage_chebdfin.terms.reading.numbers import read_number

SHORT, LONG = Segment(mpq(0), mpq(1, 4)), Segment(mpq(0), mpq(6))


def number(value):
    return read_number(value, "a number")


def is_just_held(disc, low, high):
    """Whether a disc holds the interval, with no room to spare."""
    centre, radius = disc
    return centre - radius <= low and high <= centre + radius and radius < 0.501 * (high - low)


def test_the_parameter_of_a_ball():
    disc = in_parameter(number(RBF(0.125).add_error(2**-5)), SHORT, 30)
    assert is_just_held(disc, mpq(-1, 4), mpq(1, 4))


@pytest.mark.parametrize("bits", [1, 40, 300])
def test_the_parameter_of_a_constant(bits):
    centre, radius = in_parameter(number(pi / 20), SHORT, bits)
    assert abs((2 * pi / 5 - 1).n(600) - QQ(centre)) <= QQ(radius) <= QQ(2) ** -bits


def test_initial_values_are_derivatives_in_the_parameter():
    sides = InitialSides(mpq(1, 2), fixed_values([number(RBF(2).add_error(1))] * 3), LONG, 3)
    assert all(is_just_held(disc, 3**k, 3 * 3**k) for k, disc in enumerate(sides.values(30)))
    assert sides.forms(30) == [[(1, mpq(1, 2), k, 0, 0)] for k in range(3)]


def test_a_condition_is_scaled_as_a_whole():
    terms = (
        Evaluation(number(RBF(64).add_error(16)), number(RBF(3).add_error(1.5)), 2),
        Evaluation(mpq(1), mpq(6), 0),
    )
    sides = ConditionSides([Condition(terms, number(RBF(5).add_error(1)))], LONG)
    [[first, second]], [value] = sides.forms(30), sides.values(30)
    factor = second.weight
    assert factor < 1 and second[1:] == (1, 0, 0, 0)
    assert is_just_held((first.weight, first.weight_radius), factor * 48 / 9, factor * 80 / 9)
    assert is_just_held((first.point, first.point_radius), mpq(-1, 2), mpq(1, 2))
    assert is_just_held(value, 4 * factor, 6 * factor)


@pytest.mark.parametrize("point", [exp(-40) * pi, 6 - pi * exp(-40)], ids=str)
def test_a_point_next_to_an_end_is_kept_inside(point):
    sides = ConditionSides([Condition((Evaluation(mpq(1), number(point), 0),), mpq(0))], LONG)
    [[reading]] = sides.forms(8)
    assert abs((point / 3 - 1).n(200) - QQ(reading.point)) <= QQ(reading.point_radius)
    assert abs(reading.point) + reading.point_radius <= 1
    assert hull(LONG, [number(point)]) == LONG


def test_the_hull_holds_the_points():
    assert hull(LONG, [mpq(-1), mpq(2)]) == Segment(mpq(-1), mpq(6))
    wider = hull(LONG, [number(RBF(3).add_error(4))])
    assert -1.001 < wider.start <= -1 and 7 <= wider.end < 7.001
    low, high = parameter_range(number(6 + pi * exp(-40)), LONG)
    assert 1 < QQ(low) <= (1 + pi * exp(-40) / 3).n(400) <= QQ(high)


def test_points_on_the_line_of_a_segment():
    diagonal = Segment(mpq(0), Gaussian(mpq(1), mpq(1)))
    assert is_on_line(number(5 + 5 * I), diagonal) and is_on_line(number(sqrt(2)), LONG)
    assert not is_on_line(mpq(1), diagonal) and not is_on_line(number(pi), diagonal)
    assert not is_on_line(number(1 + I * exp(-500)), LONG)
