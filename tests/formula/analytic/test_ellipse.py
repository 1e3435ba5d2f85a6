"""Interpolation with a bound on an ellipse."""

import math
import random

import pytest
from enclosures import C, around, ball, erring, extremes, random_enclosure, value, worst_error
from gmpy2 import mpq
from sage.all import QQ
from seeds import seeds

from sage_chebdfin import ProofError
from sage_chebdfin.enclosure.enclosure import Enclosure
from sage_chebdfin.formula.analytic import ellipse
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.terms.algebra.table import function_of
from sage_chebdfin.terms.reading.parser import parse


def named(name):
    return function_of(parse(f"{name}(x)"))


@pytest.mark.parametrize("seed", seeds(8))
def test_every_function_in_the_enclosure_is_covered(seed):
    rng = random.Random(seed)
    name, inner = rng.choice(["exp", "sin", "log"]), random_enclosure(rng, False, 4)
    bits = rng.choice([8, 30, 100])
    result = ellipse.applied(named(name), inner, bits)
    worst_error(result, lambda t: [getattr(z, name)() for z in extremes(inner, t)])
    assert result.radius < 10**4 * (inner.radius + mpq(1, 2**bits))


def test_the_radius_of_a_constant_is_not_magnified():
    inner = Enclosure(Series([3]), mpq(1, 10**12), False)
    result = ellipse.applied(named("exp"), inner, 100)
    worst = worst_error(result, lambda t: [z.exp() for z in extremes(inner, t)])
    assert result.radius < 10 * worst


def test_the_error_of_interpolation_is_counted(monkeypatch):
    monkeypatch.setattr(ellipse._Ellipse, "degree", lambda *_: 12)
    inner = Series([0, 3])
    result = ellipse.applied(named("exp"), around(inner), 100)
    assert worst_error(result, lambda t: [value(inner, t).exp()]) > mpq(1, 10**8)


def test_the_error_of_interpolation_is_that_of_the_theorem():
    rho, found = math.exp(1 / 8), ellipse._Ellipse(mpq(1, 8), mpq(3), mpq(0)).error(20)
    assert 1 - 1e-12 < found / (4 * 3 * rho**-20 / (rho - 1)) < 1.001


def test_the_series_is_the_interpolant(monkeypatch):
    monkeypatch.setattr(ellipse._Ellipse, "degree", lambda *_: 3)
    monkeypatch.setattr(ellipse, "trimmed", lambda a: a)
    result = ellipse.applied(named("exp"), around(Series([0, 1]).scaled(parse("I").value)), 60)
    assert not result.real
    for t in (mpq(k, 2) for k in (-2, -1, 1, 2)):
        assert abs(value(result.series, t) - (C(0, 1) * ball(t)).exp()) < QQ(2) ** -50


def test_the_rounding_of_the_coefficients_is_counted(monkeypatch):
    shift, inner = Series([0, 1], 1000), Series([0, 1])
    monkeypatch.setattr(ellipse, "from_balls", erring(ellipse.from_balls, 0, shift))
    result = ellipse.applied(named("exp"), around(inner), 60)
    assert worst_error(result, lambda t: [value(inner, t).exp()]) > result.radius * 0.99


def test_the_discs_cover_the_ellipse_with_room_for_cauchy(monkeypatch):
    grids = []
    monkeypatch.setattr(ellipse, "_bound", lambda _, discs, bits: grids.append(discs) or mpq(1))
    for found in ellipse._ellipses(
        named("exp"), around(Series([0, 0, 0, 1]), mpq(1, 2)), mpq(0), 60
    ):
        # Within w of an angle, cos(3 s) moves by at most exp(3 w) - 1.
        gap = math.pi / 2 / (len(grids[-1]) - 1)
        radius = min(float(z.imag().rad()) for z in grids[-1]) - 1 / 2
        assert 1 <= radius / math.expm1(3 * (found.height + gap)) < 1.05
        assert 1 <= found.slope * (radius - math.expm1(3 * gap)) < 1.05
    assert len(grids) == 2


def test_the_bound_holds_on_the_whole_ellipse():
    found = list(ellipse._ellipses(named("exp"), around(Series([0, 2])), mpq(0), 60))
    assert found and all(e.bound >= math.exp(2 * math.cosh(e.height)) for e in found)


def test_a_curve_across_a_cut_has_no_ellipse(monkeypatch):
    monkeypatch.setattr(ellipse, "_THINNEST", 4)
    crossing = Series([-2]) + Series([0, 1]).scaled(parse("I").value)
    with pytest.raises(ProofError, match="branch cut"):
        ellipse.applied(named("log"), around(crossing), 30)


@pytest.mark.parametrize("size", [1, 4, 11])
def test_cosine_sums(size):
    values = [C(k + 1, k * k) for k in range(size)]
    for k, found in enumerate(ellipse._cosine_sums(values, 5)):
        direct = sum(a * (C.pi() * QQ(j * k) / 5).cos() for j, a in enumerate(values))
        assert abs(found - direct) < QQ(2) ** -500
