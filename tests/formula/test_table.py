"""Each function, its derivative and its branches, against mpmath."""

import mpmath
import pytest
from formulas import check, checked, distances, function, is_real, segment

from sage_chebdfin import InputError, SingularityError, approximate
from sage_chebdfin.terms.values.functions import FUNCTIONS

PARAMETERS = ["1/3", "3/4", "2/5"]
CALLS = [
    f"{name}({', '.join([*PARAMETERS[: n - 1], 'x'])})"
    for (name, n), entry in FUNCTIONS.items()
    if (entry.equation or entry.definition) and name not in ("factorial", "binomial", "beta")
]
CALLS += ["sqrt(x)", "x^(-2/3)", "x^pi", "x^I", "2^x", "(-2)^x", "x^x", "polylog(3, x/2)"]
CALLS += ["bessel_Y(1, x)", "bessel_K(0, x)", "bessel_J(-3, x)", "bessel_I(-3, x)"]
CALLS += ["bessel_J(sqrt(2), x)", "bessel_I(-5/2, x)", "hypergeometric([1/3], [1/2, 2], x)"]
CALLS += ["hypergeometric([1/2, 1/4], [5/4], x)", "hypergeometric([1/3], [], x)"]


def check_with_derivative(text, ends):
    model = checked(text, segment(ends), "1e-15")
    slope, truth = model.derivative(), function(text)
    step = mpmath.mpf(2) ** -70 * mpmath.mpc(complex(model._segment.half))
    step = step if step.imag else step.real

    def quotient(x):
        return (truth(x + step) - truth(x - step)) / (2 * step)

    [distance] = distances(slope, quotient, 60, [model._segment.to_unit(model._segment.middle)])
    assert distance <= float(slope.error_bound()) + 1e-30 < 1e-8
    return model


@pytest.mark.parametrize("text", CALLS)
@pytest.mark.parametrize("ends", ["1/4 1/2", "-1/2 -1/4", "-1/2+I/2 1/2+3*I/4"])
def test_both_sides_of_zero_and_a_complex_segment(text, ends):
    if text[:7] in ("arccot(", "arccsch", "cbrt(x)") and "I" in ends:
        ends = "1/4+I/2 1/2+3*I/4"
    model = check_with_derivative(text, ends)
    if "I" not in ends:
        value = function(text)(mpmath.mpf(float(model._segment.middle)))
        assert is_real(model) == (abs(mpmath.im(value)) < 1e-12)


@pytest.mark.parametrize(
    "name, ends",
    [
        *((name, "2 3") for name in ("arcsin", "arccos", "arctanh", "arccosh", "dilog")),
        *((name, "-3 -2") for name in ("arcsin", "arccos", "arctanh", "arccosh")),
        *((name, "2 3") for name in ("elliptic_kc", "elliptic_ec")),
        *((name, ends) for name in ("arctan", "arcsinh") for ends in ("2*I 3*I", "-3*I -2*I")),
    ],
)
def test_along_the_outer_cuts(name, ends):
    check_with_derivative(f"{name}(x)", ends)
    check_with_derivative(f"{name}({ends.split()[0]}*cosh(x))", "1/4 1/2")


@pytest.mark.parametrize(
    "text, point, step",
    [
        ("log(x)", "-2", "I"),
        ("x^(1/3)", "-2", "I"),
        ("bessel_K(1, x)", "-2", "I"),
        ("cos_integral(x)", "-2", "I"),
        ("arccosh(x)", "0", "I"),
        ("arcsin(x)", "2", "-I"),
        ("arccos(x)", "-2", "I"),
        ("arctanh(x)", "2", "I"),
        ("arctan(x)", "2*I", "1"),
        ("arcsinh(x)", "-2*I", "-1"),
        ("dilog(x)", "2", "-I"),
        ("elliptic_kc(x)", "2", "-I"),
    ],
)
def test_a_segment_may_end_on_a_cut_from_one_side_only(text, point, step):
    end, away = segment(f"{point} {step}")
    model = approximate(text, interval=(end, end + away), eps=1e-15)
    assert (
        max(distances(model, text, parameters=[model._segment.to_unit(model._segment.start)]))
        < 1e-15
    )
    check(model, text)
    for start in (end, end + away):
        with pytest.raises(SingularityError, match="branch cut"):
            approximate(text, interval=(start, end - away))


@pytest.mark.parametrize("ends", ["-2 -2+I", "-2 -2-I"])
def test_ei_is_continuous_from_neither_side(ends):
    with pytest.raises(SingularityError, match=r"Ei\(x\).*branch cut"):
        approximate("Ei(x)", interval=segment(ends))


@pytest.mark.parametrize(
    "call",
    [
        "bessel_J(0, {})",
        "bessel_I(5, {})",
        "airy_ai_prime({})",
        "airy_bi_prime({})",
        "sin_integral({})",
        "sinh_integral({})",
        "fresnel_cos({})",
        "dilog({})",
        "elliptic_kc({})",
        "elliptic_ec({})",
        "hypergeometric([1/3, 1, 2], [3/2, 5/2], {})",
        "hypergeometric([], [1/3], {})",
    ],
)
@pytest.mark.parametrize("argument", ["(1 - 2*x)/5", "pi*x/8", "(x^2 - 1/4)/2"])
def test_through_the_singular_point_of_the_equation(call, argument):
    assert is_real(checked(call.format(argument), eps="1e-15"))


@pytest.mark.parametrize("call", ["bessel_J(1, {})", "sin_integral({})", "airy_ai_prime({})"])
@pytest.mark.parametrize("argument, ends", [("I*x", "-1 0"), ("x", "-I I"), ("I*x", "0 I")])
def test_through_that_point_along_the_imaginary_axis(call, argument, ends):
    checked(call.format(argument), segment(ends), "1e-15")


@pytest.mark.parametrize(
    "text",
    [
        "legendre_P(120, x)",
        "chebyshev_T(77, x)",
        "chebyshev_U(30, 2*x)",
        "hermite(21, x)",
        "laguerre(15, x)",
        "gen_laguerre(9, 1/3, x)",
        "gegenbauer(12, 1/3, x)",
        "jacobi_P(20, 1/3, -1/2, x)",
    ],
)
def test_orthogonal_polynomials_are_exact(text):
    model = approximate(text)
    assert model.error_bound() == 0
    check(model, text, 150)


@pytest.mark.parametrize(
    "text, ends",
    [
        ("hypergeometric([1/3, 1, 2], [3/2, 5/2], x)", "-5 -2"),
        ("hypergeometric([1/3, 2/3], [1], x)", "-3 -2"),
        ("legendre_P(1/3, x)", "-99/100 -49/50"),
    ],
)
def test_series_that_arb_cannot_continue(text, ends):
    checked(text, segment(ends), "1e-15")


@pytest.mark.parametrize(
    "text, cause",
    [
        ("real_part(x + 3)", r"real_part\(x \+ 3\) is not supported"),
        ("hypergeometric([x], [2], 1)", "only the last argument"),
        ("psi(x, 1)", "is an index"),
        ("lambert_w(1/2, x)", "is an index"),
        ("hurwitz_zeta(1, x + 2)", "pole for every x"),
        ("bessel_J(x, 0)", "branch point for every x"),
        ("hypergeometric([1, 1], [], x)", "diverges"),
        ("hypergeometric([1], [-2], x)", "divides by zero"),
        ("hypergeometric([-5], [-2], x)", "divides by zero"),
        ("hypergeometric([1, 1, 1], [2, 2], x + 3)", "branch cut"),
        ("abs(x + I)", "not proved real"),
    ],
)
def test_unsupported_calls(text, cause):
    with pytest.raises(InputError, match=cause):
        approximate(text)
