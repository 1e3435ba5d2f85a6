"""NumPy series as functions, and formulas whose constants are awkward."""

import pickle

import numpy as np
import pytest
from formulas import check
from numpy.polynomial import Chebyshev, Hermite, Legendre, Polynomial
from sage.all import QQ, RBF, SR, sin

from sage_chebdfin import AccuracyError, InputError, approximate

x = SR.var("x")


@pytest.mark.parametrize("kind", [Chebyshev, Polynomial, Legendre, Hermite])
@pytest.mark.parametrize("domain", [(0, 0.3), (5, 2)])
def test_a_series_on_its_domain(kind, domain):
    series = kind([1.5, -0.1, 3, 0.7], domain=domain)
    model = pickle.loads(pickle.dumps(approximate(series)))
    assert model.interval() == tuple(sorted(QQ(end) for end in domain))
    assert model.error_bound() == model.derivative().error_bound() == 0
    for end in domain:
        assert float(model(end)) == pytest.approx(series(end))
        assert float(model.derivative()(end)) == pytest.approx(series.deriv()(end))


def test_an_interval_that_is_given_comes_first():
    model = approximate(Chebyshev([0, 1], domain=(0, 4)), interval=(-1, 1))
    assert model.interval() == (-1, 1) and model.polynomial().list() == [-1, QQ(1) / 2]
    assert approximate(np.poly1d([2, 0, 1])).polynomial().list() == [1, 0, 2]
    with pytest.raises(InputError, match=r"NumPy series.*no initial"):
        approximate(Chebyshev([1]), [1])


def test_a_long_series_keeps_its_coefficients():
    values = np.random.default_rng(0).random(5000)
    model = approximate(Chebyshev(values, domain=(0, np.pi)))
    assert list(map(float, model.coefficients())) == list(values)
    short = approximate(Chebyshev(values), degree=10)
    assert values[11:].sum() <= short.error_bound() <= 1.01 * values[11:].sum()


def test_constants_that_swell_an_equation():
    text = "dilog((pi*x + sqrt(2) + x^2)*(x + x^2))"
    check(approximate(text, interval=("11/4", "19/4"), eps=1e-8), text)


def test_constants_that_swell_a_common_denominator():
    text = " + ".join(f"1/(x - pi - sqrt({k}))" for k in range(2, 20))
    check(approximate(text), text)


@pytest.mark.parametrize("goal", [{"eps": 0.03}, {"degree": 25}])
def test_a_wide_ball_in_an_argument(goal):
    wave = sin(SR(RBF(1, 1 / 128)) * x)
    model = approximate(wave, interval=(-2, 3), **goal)
    assert model.error_bound() <= 0.03
    for b in ("127/128", "129/128"):
        check(model, f"sin({b}*x)")
    with pytest.raises(AccuracyError, match=r"too wide.*within 0\.02"):
        approximate(wave, interval=(-2, 3), eps=0.01)


@pytest.mark.parametrize("at", [0, "pi/4"])
def test_initial_values_are_not_blamed_for_a_wide_ball(at):
    with pytest.raises(AccuracyError, match="too wide"):
        approximate([RBF(1, 1 / 16), 0, 1], [0, 1], at=at, interval=(-2, 3), degree=25)
