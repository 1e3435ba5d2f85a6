"""Wide models of polynomials, and the functions on their edges, for which each claim is sharp."""

import pytest
from enclosures import ERROR, erring, powers
from gmpy2 import mpq
from models import C, R, X, exact_model, holds
from sage.all import CBF, CIF, QQ, RBF, RIF, SR, ZZ, I, pi, sqrt

from sage_chebdfin import InputError, ProofError
from sage_chebdfin.enclosure.values import extrema
from sage_chebdfin.model.model import make_model
from sage_chebdfin.model.values import balls, points
from sage_chebdfin.problem.candidates import read_candidate_enclosure
from sage_chebdfin.series.balls import from_sage
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.scalars import Gaussian, abs_squared
from sage_chebdfin.series.segment import Segment

HALF = QQ("1/2")
EDGES = [X**2 + HALF**3, X**2 - HALF**3, X**2 - (2 * X**2 - 1) / 8]


def blurred():
    """Return a model of the ``EDGES``, with a tail of size 1/2 and a slack of 1/8."""
    return (exact_model(X**2) + RIF(-1, 1) / 8).truncate(1)


def check(f, truth):
    """Check every claim of a model exactly, for a polynomial whose error is largest at an end."""
    polynomial, degree, tail, slack, lower, upper, real = f._approximation
    assert polynomial.degree() <= degree
    errors = []
    for t in (mpq(-1), mpq(0), mpq(1)):
        y = from_sage(truth(QQ(f._segment.from_unit(t))))
        errors.append(abs_squared(y - polynomial.value(t)))
        assert abs_squared(y - (polynomial + tail).value(t)) <= slack**2 and not (real and y.imag)
    assert lower**2 <= max(errors) <= upper**2


@pytest.mark.parametrize(
    "operation",
    [
        lambda f: f,
        lambda f: 3 * f,
        lambda f: f / 3,
        lambda f: (1 + I) * f,
        lambda f: I * f + 1,
        lambda f: f + I * X,
        lambda f: f + X**3,
        lambda f: f * f,
    ],
)
def test_arithmetic(operation):
    for truth in EDGES:
        check(operation(blurred()), operation(truth))


def test_restriction_and_truncation():
    f = blurred()
    for g in (f.restrict(0, 1), f.truncate(0), (f + X**3 - X**3).restrict(0, 1)):
        for truth in EDGES[:2]:
            check(g, truth)
    check(f - f, 0 * X)


def test_the_minimax_error_of_the_nearest_function():
    assert 0.3 < blurred().minimax_enclosure().lower() <= 3 / 8


@pytest.mark.parametrize("k", range(1, 8))
def test_the_modulus_of_a_factor_is_rounded_both_ways(k):
    check(exact_model(X**2).truncate(1) * (k + I), (k + I) * X**2)


@pytest.mark.parametrize("call", [0, 1])
@pytest.mark.parametrize("sign", [1, -1])
def test_each_rounding_of_a_multiple(monkeypatch, sign, call):
    f, factor = exact_model(X**2).truncate(1), 1 + QQ(3) ** -200
    shift = Series.from_coefficients([mpq(0), mpq(0), sign * ERROR])
    monkeypatch.setattr(Series, "rounded", erring(Series.rounded, call, shift))
    g = f * factor
    check(make_model(g._approximation._replace(degree=2), g._segment, "x", None), factor * X**2)


def test_the_exact_operand_may_be_on_the_left():
    for truth in EDGES:
        check(exact_model(X) - blurred(), X - truth)


def test_an_uncertain_inner_function():
    outer = exact_model(X, (-2, 2))
    check(outer(exact_model(X) + RIF(-1, 1) / 8), X + HALF**3)
    for f in (exact_model(X), exact_model(X, (-1 + I, 1 + I))):
        with pytest.raises(ProofError):
            f(exact_model(X + f.interval()[0] + 1) + RIF(-1, 1) / 8)


def test_a_real_inner_function_misses_a_complex_segment():
    with pytest.raises(ProofError, match="complex"):
        exact_model(X, (-1 + I, 1 + I))(exact_model(0) + RIF(-1, 1) / 8)


def test_both_parts_of_a_complex_value():
    f = exact_model((1 + I) * X)
    assert all(holds(f(RIF(0, 1)), z, 0.51) for z in (0, C(1, 1)))
    assert all(holds((f + CBF(0).add_error(1))(0), z, 2.1) for z in (1, C(0, 1)))
    assert all(holds((I * (I * blurred()))(0), z, 0.63) for z in (HALF**3, -(HALF**3)))


@pytest.mark.parametrize("unit", [ZZ(1), I])
def test_uncertain_limits(unit):
    one, noise = exact_model(1, (0, 10 * unit)), exact_model(0, (0, 10 * unit)) + RIF(-1, 1)
    a, b = (CIF(unit) * RIF(*ends) for ends in [(1, 2), (4, 6)])
    for sign, ends in [(1, (a, b)), (-1, (b, a))]:
        assert all(holds(one.integral(*ends), sign * unit * s, 1.51) for s in (2, 5))
        assert holds(noise.integral(*ends), 5 * unit, 5.01)


@pytest.mark.parametrize("end", [10, 10 * I])
def test_the_error_of_the_primitive(monkeypatch, end):
    monkeypatch.setattr(balls, "primitive", erring(balls.primitive, 0, powers(0, ERROR)))
    assert holds(exact_model(1, (0, end)).integral(0, end), end, 1e-5)


def test_the_width_of_a_maximum(monkeypatch):
    monkeypatch.setattr(extrema, "maximum", lambda *_: (mpq(1), mpq(2), mpq(1)))
    assert holds(exact_model(X).maximum(), 1, 0.51)


def test_a_root_ball_holds_the_zero_of_every_function():
    [root] = (exact_model(X) + RIF(-1, 1) / 4).roots()
    assert all(holds(root, s * HALF**2, 0.27) for s in (1, -1))


def test_the_error_of_a_point(monkeypatch):
    honest = points.enclose

    def enclose(*arguments):
        centre, radius = honest(*arguments)
        return centre - ERROR, radius + ERROR

    monkeypatch.setattr(points, "enclose", enclose)
    assert holds(exact_model(X)(pi / 4), R.pi() / 4, 1e-6)
    with pytest.raises(InputError, match="segment"):
        exact_model(X)(1 + pi / 10**9)


def test_every_point_of_a_ball():
    assert all(holds(exact_model(X)(SR(RBF(0, 0.25)) * pi), s * R.pi() / 4, 0.8) for s in (1, -1))
    assert all(holds(exact_model(X, (0, I))(CIF(0, RIF(0, 1))), z, 0.51) for z in (0, I))
    for ball in (RIF(-1.001, 0), SR(CBF(0).add_error(0.1)) * pi):
        with pytest.raises(InputError, match="outside"):
            exact_model(X)(ball)


@pytest.mark.parametrize(
    "direction", [1 + 2 * I, 1 + I * QQ(2**150) / 3**95], ids=["short", "long"]
)
def test_irrational_ends_on_a_complex_segment_move_outward(direction):
    f, ends = exact_model(X, (0, 3 * direction)), [sqrt(ZZ(2)), sqrt(ZZ(3))]
    for step in (1, -1):
        part = f.restrict(*(direction * end for end in ends[::step]))
        start, end = (z.real() for z in part.interval()[::step])
        assert start**2 < 2 and end**2 > 3


def test_uncertain_coefficients():
    candidate = RBF["x"]([0, 0, RBF(0, 1.0)])
    assert read_candidate_enclosure(candidate, Segment(mpq(-5), mpq(1)), 10).radius >= 25
    assert not read_candidate_enclosure(candidate, Segment(mpq(0), Gaussian(1, 1)), 10).real
    assert not read_candidate_enclosure(CBF(1).add_error(0.1), Segment(mpq(0), mpq(1)), 10).real
