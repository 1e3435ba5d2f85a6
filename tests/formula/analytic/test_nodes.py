"""Each term of the radius of a node, on enclosures whose error is attained."""

from enclosures import ERROR, around, ball, worst_error
from gmpy2 import mpq

from sage_chebdfin.formula.analytic import nodes
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.segment import Segment

LINE = Series([0, 1])


def test_the_radii_of_a_sum_add_up():
    part = nodes.Node(lambda _: around(LINE, ERROR), True)
    result = nodes.total([part, part]).enclose()
    assert worst_error(result, lambda t: [2 * ball(t + ERROR)]) > result.radius * 0.99


def test_a_primitive_errs_at_the_point_and_at_the_place(monkeypatch):
    exact_value = Series.value_near
    monkeypatch.setattr(nodes, "antiderivative", lambda *_: around(LINE.scaled(1 + ERROR), ERROR))
    monkeypatch.setattr(Series, "value_near", lambda *a: (exact_value(*a)[0] + ERROR, ERROR))
    one = nodes.exactly(Series([1]))
    result = nodes.primitive(one, mpq(1), one, True).enclose()
    assert worst_error(result, lambda t: [ball(t)]) > result.radius * 0.99


def test_a_composition_takes_the_parameter_of_the_span():
    outer, inner = nodes.exactly(LINE), nodes.exactly(Series([1, 1]))
    result = nodes.composition(outer, Segment(mpq(-3), mpq(5)), inner, True).enclose()
    assert worst_error(result, lambda t: [ball(t / 4)]) < 1e-15
