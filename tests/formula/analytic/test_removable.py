"""Removable singularities are proved exactly, and the quotient is bounded soundly."""

import pytest
from formulas import checked, is_real, segment
from gmpy2 import mpq
from sage.all import RBF, SR, csc, sin

from sage_chebdfin import SingularityError, approximate
from sage_chebdfin.enclosure.enclosure import Enclosure
from sage_chebdfin.formula.analytic.removable import divided
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.terms.algebra.identities import is_zero, normal
from sage_chebdfin.terms.algebra.taylor import taylor_coefficients, vanishing_order
from sage_chebdfin.terms.reading.parser import parse


@pytest.mark.parametrize(
    "text, ends",
    [
        ("(1 - cos(x))/x^2", "-3 3"),
        ("(1 - cos(x))/x^2", "1/10000000000000000 1"),
        ("(exp(x) - 1)/x", "0 1"),
        ("log(1 + x)/x", "-1/2 1"),
        ("x/(exp(x) - 1)", "-5 5"),
        ("tan(x)/x + x*cot(x)", "-1 1"),
        ("1/x - 1/sin(x) + exp(x)", "-1 2"),
        ("sin(x - 1/3)/(x - 1/3)", "-1 1"),
        ("sin(pi*x)/(pi*x*(x^2 - 1))", "-2 1"),
        ("sin(2*x)/sin(x)", "-4 4"),
        ("sin(x - e)/(x - e)", "0 3"),
        ("sin(x^2 - 2)/(x^2 - 2)", "0 2"),
        ("sin(exp(x) - 2)/(exp(x) - 2)", "0 1"),
        ("bessel_J(3, x)/x^3 + erf(x)/x", "0 5"),
        ("(sin(x) - x)/x^3", "-1 0"),
        ("((1 + x)^(1/x) - e)/x", "-1/2 1"),
        ("log(sin(x)/x)/x^2", "-1 1"),
        ("(arctan(x) - pi/4)/(x - 1)", "0 2"),
        ("(elliptic_kc(x) - pi/2)/x", "-1/2 1/2"),
        ("(sqrt(x) - sqrt(2))/(x - 2)", "1 3"),
        ("(airy_ai(x) - airy_ai(0))/x", "-1 1"),
        ("(2^x - 2)/(x - 1)", "0 2"),
        ("(x^2 - pi^2)/(x - pi)", "0 4"),
        ("x/sin(x)", "-1-I 1+I"),
    ],
)
def test_quotients(text, ends):
    assert is_real(checked(text, segment(ends), digits=100)) == ("I" not in ends)


@pytest.mark.parametrize(
    "text, where",
    [
        ("(sin(x) + 1/10^100)/x", "0"),
        ("(sin(x) + exp(-1000))/x", "0"),
        ("(1 - cos(x) + x/10^100)/x^2", "0"),
        ("sin(x)/x^2", "0"),
        ("x/sin(x)", "pi"),
        ("sin(x)/(x - pi + 1/10^100)", "pi"),
        ("sin(x)/(x - 1/10^100)", "1/1000"),
        ("1/x - (1 + 1/10^100)/sin(x + x^2/100)", ""),
    ],
)
def test_faint_poles_are_poles(text, where):
    with pytest.raises(SingularityError, match=f"a pole (at|near) x = {where}"):
        approximate(text, interval=(-1, 4))


def test_equal_balls_do_not_cancel():
    x, b = SR.var("x"), SR(RBF(1, 1e-40))
    for text in ((sin(x + b) - sin(b)) / x, csc(b * x) - 1 / sin(b * x)):
        with pytest.raises(SingularityError, match="pole"):
            approximate(text)


@pytest.mark.parametrize(
    "text, zero",
    [
        ("exp(2)*exp(-1) - e", True),
        ("(1 + pi)^2 - pi^2 - 2*pi - 1", True),
        ("sin(pi/3)*pi - sqrt(3)*pi/2", True),
        ("exp(log(3)/2) - sqrt(3)", True),
        ("arccos(-1/2) - 2*pi/3", True),
        ("arcsin(1/2) - 5*pi/6", False),
        ("sqrt(exp(4*I)) - exp(2*I)", False),
        ("sin(pi + 1/10^200)", False),
    ],
)
def test_identities(text, zero):
    assert is_zero(normal(parse(text))) == zero


def test_expansions():
    zero = parse("0")
    assert vanishing_order(parse("tan(sin(x)) - sin(tan(x))"), zero) == (7, True)
    found = taylor_coefficients(parse("x/(exp(x) - 1)"), zero, 7)
    assert list(map(str, found)) == ["1", "-1/2", "1/12", "0", "-1/720", "0", "1/30240"]


def test_each_term_of_the_bound_on_a_quotient():
    third, fine = mpq(1, 3), mpq(1, 2**80)
    # y = (t - a)^2 t has y'' = 6 t - 4 a, and y / (t - a)^2 = t.
    top = Enclosure(Series.from_monomials([-4 * third, mpq(6)]), mpq(0), True)

    def error(result, shift=0):
        return abs(result.series.value(mpq(1)) - 1 - shift)

    coarse = divided(top, [(third, 0)] * 2, mpq(1, 1000))
    assert error(coarse) <= coarse.radius < mpq(1, 1000)
    moved = divided(top, [(third + mpq(1, 100), mpq(1, 100))] * 2, fine)
    assert error(moved) <= moved.radius < error(moved) * 1.1
    # Adding r (t - a)^2 / 2 to y adds r to y'' and r / 2 to the quotient.
    wide = divided(top._replace(radius=mpq(1, 100)), [(third, 0)] * 2, fine)
    assert error(wide, mpq(1, 200)) <= wide.radius < mpq(1, 190)


def test_a_quotient_keeps_its_zeros_in_the_segment_and_its_complex_values():
    # y = (t - 1) t has y' = 2 t - 1, and y / (t - 1) = t.
    top = Enclosure(Series([-1, 2]), mpq(1, 2**80), False)
    result = divided(top, [(mpq(101, 100), mpq(1, 100))], mpq(1, 2**80))
    assert abs(result.series.value(mpq(0))) < 1e-20 and not result.real
