"""Functions without a differential equation, against mpmath, beside their poles and cuts too."""

import mpmath
import pytest
from formulas import PARAMETERS, distances, function, is_real, segment
from gmpy2 import mpq
from sage.all import SR, gamma

from sage_chebdfin import InputError, SingularityError, approximate

REAL = """
    gamma(x): 1/100 3 | gamma(x): -99/100 -1/10 | factorial(x): 0 8 | log_gamma(x): 1/50 9
    psi(x): 1/50 2 | psi(2, x): -4/5 -1/5 | beta(x, x + 1): 1/4 2 | binomial(x, 1/2): -3/4 3
    binomial(5, x): -3 8 | binomial(x, 3): -4 4 | harmonic_number(x): 0 3 | zeta(x): -3 9/10
    zetaderiv(1, x): -3 0 | hurwitz_zeta(x, 2): 11/10 3 | hurwitz_zeta(3, x): -4/5 -1/5
    hurwitz_zeta(1/2, x): 1/20 2 | hurwitz_zeta(-2, x): -1 1 | lambert_w(x): -9/25 10
    lambert_w(-1, x): -1/3 -1/20 | polylog(x, 1/2): -1 3 | polylog(3/2, x): -2 7/10
    polylog(-2, x): 2 3 | gamma(x, 1): -1 2 | gamma_inc_lower(x, 1): 1/2 2 | bessel_J(x, 1): -1 2
    bessel_K(x, 1): 1/4 3/4 | legendre_P(x, 1/2): 0 3 | elliptic_f(x, 1/2): -1 5
    elliptic_f(1, x): -1 13/10 | elliptic_e(x, x/4): 0 2 | elliptic_pi(1/3, x, 1/2): 0 3/2
    elliptic_pi(x, 1, 1/3): -1 1 | arctan2(x, 1): -1 1 | arctan2(sin(x), cos(x)): -3 3
    arctan2(x, -1): 0 1 | gamma(2 + sin(x)/x): -1 1 | gamma(1 + I*x)*gamma(1 - I*x): -1 1
    x*gamma(x): -1/2 1 | 1/gamma(x): -8 5 | gamma(x) - 1/x: -1/2 1/2 | (x - 1)*zeta(x): 0 2
    x*psi(x): -1/2 1 | expm1(x)/x: -1/512 1/512 | log1p(x)/x: -1/2 1 | lambert_w(x)/x: -1/4 1
    log_gamma(x)/(x - 1): 1/2 3/2 | beta(x, x)*x: -1/4 1 | cbrt(x): -2 -1/10
"""
COMPLEX = """
    zeta(1/2 + I*x): 10 15 | gamma(x): -2+I/5 1+I/5 | log_gamma(x): -4/5 -1/5
    log_gamma(x): -2-I/5 1-I/5 | lambert_w(x): -2 -1/2 | lambert_w(x): -2-I/5 1-I/5
    lambert_w(-1, x): -2 -1/2 | lambert_w(1, x): -2 -1/5 | lambert_w(-1, x): 1 2
    polylog(3/2, x): 2 3 | polylog(3/2, x): 2+I/5 3+I/5 | hurwitz_zeta(3/2, x): -9/5 -6/5
    elliptic_f(x, 2): 1 2 | elliptic_e(x, 2): 5/2 3 | elliptic_f(x, 1/2): I/2 3+I/2
"""


def cases(text):
    lines = text.strip().replace("\n", "|").split("|")
    return [tuple(map(str.strip, case.split(":"))) for case in lines]


@pytest.mark.parametrize("text, ends", cases(REAL) + cases(COMPLEX))
def test_values_derivative_and_reality(text, ends):
    model, truth = approximate(text, interval=segment(ends), eps="1e-15"), function(text)
    assert model.error_bound() <= 1e-15
    assert max(distances(model, truth, 30, PARAMETERS[::5])) <= float(model.error_bound()) + 1e-24
    assert is_real(model) == ((text, ends) in cases(REAL))
    slope, step = model.derivative(), mpmath.mpf(2) ** -45

    def quotient(x):
        return (truth(x + step) - truth(x - step)) / (2 * step)

    [distance] = distances(slope, quotient, 40, [mpq(-5, 7)])
    assert distance <= float(slope.error_bound()) + 1e-20 < 1e-10


@pytest.mark.parametrize(
    "text, ends, cause",
    [
        *((f"{f}(x)", "-1/2 1", "pole at x = 0") for f in ("gamma", "psi")),
        ("gamma(x)", "-7/2 -5/2", "pole at x = -3"),
        ("gamma(x)", "-2-I -2+I", "pole at x = -2"),
        ("factorial(x)", "-1 0", "pole at x = -1"),
        ("beta(x, 1/3)", "-1/2 1", "pole at x = 0"),
        ("x*psi(1, x)", "-1/2 1", "pole at x = 0"),
        ("x*gamma(x)", "-3/2 1", "pole at x = -1"),
        ("zeta(x)", "0 2", "pole at x = 1"),
        ("hurwitz_zeta(x, 2)", "1 2", "pole at x = 1"),
        ("hurwitz_zeta(2, x)", "0 2", "pole at x = 0"),
        ("hurwitz_zeta(1/2, x)", "0 2", "branch point at x = 0"),
        ("log_gamma(x)", "-1/2-I -1/2+I", "branch cut"),
        ("lambert_w(x)", "-1 0", "branch point"),
        ("lambert_w(-1, x)", "-1 -1/4", "branch point"),
        ("lambert_w(x)", "-1-I -1+I", "branch cut"),
        ("polylog(3/2, x)", "0 2", "branch point at x = 1"),
        ("elliptic_f(x, 2)", "0 1", "branch point"),
        ("elliptic_e(1, x)", "0 2", "branch point"),
        ("arctan2(sin(x), cos(x))", "0 4", "branch cut near x = 3.14159"),
        ("cbrt(x)", "-1 1", "branch point at x = 0"),
    ],
)
def test_poles_and_cuts_are_refused_by_name(text, ends, cause):
    with pytest.raises(SingularityError, match=cause) as caught:
        approximate(text, interval=segment(ends), split=False)
    assert text.split("(")[0] in str(caught.value)


@pytest.mark.parametrize("text", ["erf(x*psi(x))", "arctan(x*factorial(x - 1))"])
def test_a_pole_may_cancel_in_an_argument(text):
    model = approximate(text, interval=segment("-1/2 1/2"), eps="1e-10")
    assert max(distances(model, text, 30)) <= float(model.error_bound()) <= 1e-10


@pytest.mark.parametrize(
    "text",
    ["rgamma(x)", "zeta_regular(x,1)", "lambert_w_above(0,x)", "by_sign(x,0,1,2)", "undefined(x)"],
)
def test_the_internal_functions_are_unknown_to_a_user(text):
    name, model = text.split("(")[0], approximate("x")
    with pytest.raises(InputError, match=f"function {name} .* is unknown"):
        approximate(text)
    assert name not in dir(model)
    assert not hasattr(model, name)


def test_a_given_degree_has_a_tight_bound():
    model = approximate(gamma(SR.var("x")), interval=(1, 2), degree=12)
    worst = max(distances(model, "gamma(x)", 30, [mpq(k, 50) for k in range(-50, 51)]))
    assert worst <= float(model.error_bound()) <= 1.01 * worst
