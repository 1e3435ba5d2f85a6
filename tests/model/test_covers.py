"""Pieces of a capped degree, and one polynomial for a function that is not smooth."""

import pickle

import pytest
from covers import Branches, branches, values
from gmpy2 import mpq
from models import R, holds
from sage.all import QQ, exp, pi

from sage_chebdfin import ChebyshevModel, InputError, LimitError, ProofError
from sage_chebdfin.enclosure.cover import Cover, Jump
from sage_chebdfin.enclosure.distance import cover_norm, segment_of
from sage_chebdfin.model.model import polynomial_of_cover


def test_a_table_of_the_error_function():
    eps = mpq(1, 10**16)
    f = branches((0, 6), "erf(x)", eps=eps, degree=8)
    pieces = f.pieces()
    assert f.degree() == 8 and f.error_bound() <= QQ(eps) and not f.jumps()
    for p in pieces:
        a, b = p.interval()
        assert all(holds(p(t), R(t).erf(), 1.01e-16) for t in (a, (a + b) / 2, b))
    # A piece 10% longer would have 2.4 times the error.
    assert sum(p.error_bound() < eps / 2.4 for p in pieces) <= 4
    assert holds(pieces[3].derivative()(pieces[3].interval()[0]), _slope(pieces[3]), 1e-16)


def _slope(p):
    return 2 * (-(R(p.interval()[0]) ** 2)).exp() / R(pi).sqrt()


@pytest.mark.parametrize(("degree", "fewest"), [(0, 250), (1, 12)])
def test_few_pieces_for_a_square(degree, fewest):
    f = branches((0, 1), "x^2", eps=mpq(1, 500 if degree == 0 else 1000), degree=degree)
    assert fewest <= len(f.pieces()) <= 1.1 * fewest + 1 and f.degree() == degree
    assert all(holds(f(t), t**2, 0.00201) for t in f.breakpoints())


def test_a_high_cap_is_used_up():
    f = branches((0, 1000), "cos(x)", eps=mpq(1, 10**12), degree=200)
    assert len(f.pieces()) == 4 and f.degree() <= 200 and holds(f(777), R(777).cos(), 1e-12)


def test_a_cap_with_the_default_accuracy():
    f = branches((-1, 0, 1), "-x", "sin(9*x)", eps=None, degree=12)
    assert f.degree() == 12 and 1e-18 < f.error_bound() < 1.2e-16
    assert f.pieces()[0].interval() == (-1, 0) and holds(f(1), R(9).sin(), 2e-16)


def test_an_absurd_count_is_refused():
    with pytest.raises(LimitError, match="pieces of degree 2"):
        branches((0, 6), "erf(x)", eps=mpq(1, 10**40), degree=2)


@pytest.mark.parametrize("degree", [0, 10, 101])
def test_the_series_of_the_absolute_value(degree):
    f = polynomial_of_cover(Branches.of((-1, 0, 1), ["-x", "x"]), degree)
    # The terms left out have one sign at 0, where they add up to this.
    error = 2 / float(pi) / (degree // 2 * 2 + 1)
    assert isinstance(f, ChebyshevModel) and f.degree() == degree
    assert abs(f.polynomial()(0)) <= f.error_bound() < 1.01 * error
    assert f.error_bound() < 1.01 * f.error_enclosure().lower()
    assert f.derivative()(QQ("1/2")) == 1


def test_an_error_far_below_floats():
    f = polynomial_of_cover(Branches.of((-1, 0, 1), ["exp(x) - x/10^60", "exp(x) + x/10^60"]), 50)
    assert abs(f.polynomial()(0) - 1) <= f.error_bound() < 1.01e-60 * 2 / 3.14 / 51
    assert f.error_bound() < 1.01 * f.error_enclosure().lower()


def test_a_polynomial_across_a_jump_proves_no_zero():
    f = polynomial_of_cover(Branches.of((-1, 0, 1), ["9*x - 1", "9*x + 1"]), 5)
    assert 1 <= f.error_bound() < 1.01 and not f.jumps()
    for g in (f + 0, pickle.loads(pickle.dumps(f + 0)), exp(f / 9) - 1, f.restrict(-1, 0.5)):
        with pytest.raises(ProofError, match="jump over zero"):
            g.roots()
    assert len((f.integral() + 3).roots()) == 2


def test_the_norm_of_a_cover_allows_for_its_jumps():
    [piece] = Branches.of((-1, 1), ["1 - x^2"]).cover(None).pieces
    lower, upper = cover_norm(Cover([piece], [Jump(mpq(-1, 8), mpq(1, 8), values(-3, 1))]))
    assert 0 < lower <= mpq(63, 64) and upper == 3
    with pytest.raises(InputError, match="infinite"):
        segment_of(Cover([piece], after=values(0, 1)))
