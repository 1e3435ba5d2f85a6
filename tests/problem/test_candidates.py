import numpy as np
import pytest
from gmpy2 import mpq
from models import C, R, X, exp_model
from sage.all import AA, QQ, RBF, RDF, RR, SR, I, pi, sin, vector
from sage.rings.real_mpfr import create_RealNumber

from sage_chebdfin import InputError, InputTypeError
from sage_chebdfin.problem.candidates import read_candidate, read_candidate_enclosure
from sage_chebdfin.series.balls import to_sage
from sage_chebdfin.series.scalars import Gaussian
from sage_chebdfin.series.segment import Segment
from sage_chebdfin.series.substitution import to_polynomial

SEGMENT = Segment(mpq(1), mpq(5))
TENTH = QQ(mpq(0.1))
x = SR.var("x")


def as_polynomial(candidate, segment=SEGMENT):
    return to_polynomial(read_candidate(candidate, segment), segment, "x")


@pytest.mark.parametrize(
    "candidate, polynomial",
    [
        (X**5 / 3 - 1, X**5 / 3 - 1),
        (I * X**2, I * X**2),
        ((x + 1) ** 3 * (x - I), (X + 1) ** 3 * (X - I)),
        ((x + SR(0.1)) ** 2, (X + TENTH) ** 2),
        (RDF["x"]([0, 0.1]), TENTH * X),
        (0, 0),
        (0.1, TENTH),
        (RR(0.1), TENTH),
        (0.1j, TENTH * I),
        (create_RealNumber("0.1"), QQ("1/10")),
        ([1, "1/2"], 1 + (X - 3) / 4),
        (vector(QQ, [0, 0, 1]), (X - 3) ** 2 / 2 - 1),
        (np.array([0.1, 2]), TENTH + X - 3),
        (np.array([0.1], dtype=np.float32), QQ(13421773) / 2**27),
        (np.poly1d([2, 0.1]), 2 * X + TENTH),
    ],
    ids=str,
)
def test_kinds_of_candidates(candidate, polynomial, recwarn):
    assert as_polynomial(candidate) == polynomial and not recwarn
    assert not read_candidate_enclosure(candidate, SEGMENT, 10).radius


@pytest.mark.parametrize(
    "kind", ["Chebyshev", "Polynomial", "Legendre", "Laguerre", "Hermite", "HermiteE"]
)
def test_numpy_series_with_a_domain_and_a_window(kind):
    series = getattr(np.polynomial, kind)([1, -2, 0.3, 4, 0.5, -1], [0, 7], [-0.5, 2])
    p = as_polynomial(series)
    assert all(float(p(k)) == pytest.approx(series(k), rel=1e-12) for k in range(7))


def test_a_model_on_another_segment():
    f = exp_model()
    for segment in (SEGMENT, Segment(mpq(0), Gaussian(1, 2)), f._segment):
        assert as_polynomial(f, segment) == f.polynomial()


@pytest.mark.parametrize(
    "candidate, at_five",
    [
        ([0, pi], R.pi()),
        (AA(2).sqrt() * X**40, R(2).sqrt() * 5**40),
        ((pi * x + 1) ** 30, (5 * R.pi() + 1) ** 30),
    ],
)
def test_constants_are_enclosed(candidate, at_five):
    series, radius, real = read_candidate_enclosure(candidate, SEGMENT, 100)
    assert real and abs(C(to_sage(series.value(1))) - at_five) < QQ(radius) <= QQ(2) ** -100
    with pytest.raises(InputError, match="rational"):
        read_candidate(candidate, SEGMENT)


def test_balls_are_enclosed():
    for candidate in (RBF["x"]([0, 0, RBF(1, 0.5)]), SR(RBF(1, 0.5)) * x**2):
        assert 12.5 <= read_candidate_enclosure(candidate, SEGMENT, 100).radius < 13


@pytest.mark.parametrize(
    "candidate",
    [sin(x), 1 / x, 1 / X, x * SR.var("a"), [], [float("nan")], [X], np.eye(2), None, [[1]]],
    ids=str,
)
def test_bad_candidates(candidate):
    with pytest.raises((InputError, InputTypeError)):
        read_candidate(candidate, SEGMENT)
