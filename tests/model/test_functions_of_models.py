"""Functions of the table at a model, and what a model says it is about."""

import pickle

import pytest
import sage.all as sage
from models import C, X, agrees, cos_model, exact_model, exp_model
from sage.all import QQ, SR, I, exp, latex, log, pi, sin, tan

from sage_chebdfin import InputError, ProofError, approximate

x = SR.var("x")
THIRD = QQ("1/3")

CASES = {
    "exp": (exp, lambda z: z.exp()),
    "sin": (sin, lambda z: z.sin()),
    "log": (log, lambda z: z.log()),
    "log to a base": (lambda f: log(f, 3), lambda z: z.log() / C(3).log()),
    "tan": (tan, lambda z: z.tan()),
    "erf": (sage.erf, lambda z: z.erf()),
    "airy": (sage.airy_ai, lambda z: z.airy_ai()),
    "bessel_J": (lambda f: sage.bessel_J(0, f), lambda z: z.bessel_J(0)),
    "bessel_K": (lambda f: sage.bessel_K(THIRD, f), lambda z: z.bessel_K(THIRD)),
    "method": (lambda f: f.bessel_Y(1), lambda z: z.bessel_Y(1)),
    "incomplete gamma": (lambda f: sage.gamma(THIRD, f), lambda z: C(THIRD).gamma(z)),
    "polylog": (lambda f: sage.polylog(2, f), lambda z: z.polylog(2)),
    "1F1": (lambda f: sage.hypergeometric([1], [3], f), lambda z: z.hypergeometric([1], [3])),
    "gamma": (sage.gamma, lambda z: z.gamma()),
    "binomial": (lambda f: sage.binomial(f + 4, 2), lambda z: (z + 4) * (z + 3) / 2),
    "Python base": (lambda f: 2**f, lambda z: 2**z),
    "Sage base": (lambda f: sage.ZZ(2) ** f, lambda z: 2**z),
    "rational base": (lambda f: THIRD**f, lambda z: C(THIRD) ** z),
    "constant base": (lambda f: pi**f, lambda z: C(pi) ** z),
    "e": (lambda f: sage.e**f, lambda z: z.exp()),
    "constant exponent": (lambda f: f**pi, lambda z: z ** C(pi)),
    "complex exponent": (lambda f: f**I, lambda z: z ** C(I)),
    "model exponent": (lambda f: f**f, lambda z: z**z),
}


@pytest.mark.parametrize("factor", [QQ("1/4"), (4 + I) / 16], ids=["real", "complex"])
@pytest.mark.parametrize("name", CASES)
def test_a_function_of_a_model(name, factor):
    function, truth = CASES[name]
    f = cos_model() * factor
    ends, step = (C(factor), C(factor) * C(1).cos()), C(2) ** -60
    slope = max(float(abs((truth(z + step) - truth(z)) / step)) for z in ends)
    assert agrees(function(f), lambda z: truth(z.cos() * C(factor)), 8 * slope * f.error_bound())


@pytest.mark.parametrize(("shift", "slope"), [(0, 2.72), (-200, 3.8e-87), (200, 2e87)])
def test_the_bound_follows_the_slope(shift, slope):
    f = cos_model() + shift
    assert 0.9 * slope < exp(f).error_bound() / f.error_bound() < 1.2 * slope


def test_the_error_of_the_model_is_passed_on():
    f = exp_model().truncate(3)
    assert agrees(exp(f), lambda z: z.exp().exp(), 0.12)
    assert agrees(exp(f * I), lambda z: (z.exp() * C(I)).exp(), 0.2)


def test_exact_and_tiny_models():
    assert agrees(sin(exact_model(X**2)), lambda z: (z**2).sin(), 1e-37)
    assert agrees(exp(exact_model(1)), lambda z: C(1).exp(), 1e-37)
    tiny = QQ(10) ** -40
    assert agrees(exp(cos_model() * tiny), lambda z: (z.cos() * tiny).exp(), 2e-70)
    assert agrees((x + 2) ** cos_model(), lambda z: (z + 2) ** z.cos(), 1e-28)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda f: log(f - 2), "proved to reach the singular point z = 0 near x = 0.693147"),
        (lambda f: tan(f), "z = 1.5708 near x = 0.45158"),
        (lambda f: sage.bessel_Y(0, f - 1), "z = 0 near x = "),
        (lambda f: log(I * (f - 2) - 1), "cut near x = 0.693"),
        (lambda f: (f - 2) ** pi, "vanish near x = 0.693147"),
        (lambda f: (-f) ** f, "be negative"),
    ],
)
def test_a_singular_point_is_located(attempt, message):
    with pytest.raises(ProofError, match=message):
        attempt(exp_model())


def test_parameters_are_numbers():
    f = exp_model()
    for attempt in (lambda: sage.bessel_J(x, f), lambda: sage.bessel_J(f + 1, f), f.bessel_J):
        with pytest.raises(InputError):
            attempt()
    assert "erf" in dir(f) and not hasattr(f, "erg")
    assert sage.bessel_J(0, 0) == 1 and abs(sage.bessel_J(0, 1.0) - 0.7651976865579) < 1e-12


def test_a_model_states_its_problem():
    f = approximate("bessel_J(0, x)^2")
    for g in (f, f.restrict(0, 1), f.truncate(3), pickle.loads(pickle.dumps(f))):
        assert repr(g.problem()) == "bessel_J(0, x)^2"
    assert f.derivative(2).problem() == "the derivative of order 2 of bessel_J(0, x)^2"
    assert repr(pickle.loads(pickle.dumps(f.problem()))) == "bessel_J(0, x)^2"
    assert latex(f.problem()).startswith(r"\text") and r"\_" in latex(f.problem())
    assert "y(0) = 1" in exp_model().problem().replace("==", "=")
    assert "computed from other models" in (f * f).problem()
    assert exact_model(X**3 - 1).truncate(1).problem() == "x^3 - 1"
