"""Inputs on which a proof would be wrong without one of its conditions."""

import pytest
from formulas import check, checked, is_real, segment
from gmpy2 import mpq
from sage.all import RBF, SR, cos, csc, diff, function, sin, sqrt

from sage_chebdfin import ChebDFinError, InputError, SingularityError, approximate
from sage_chebdfin.enclosure.values.zeros import Place
from sage_chebdfin.formula.analytic.builder import Builder
from sage_chebdfin.formula.analytic.domain import Domain
from sage_chebdfin.formula.analytic.nodes import Node
from sage_chebdfin.formula.source import ExpressionSource
from sage_chebdfin.problem.interval import read_segment
from sage_chebdfin.series.segment import Segment
from sage_chebdfin.terms import terms
from sage_chebdfin.terms.algebra.identities import is_zero, normal
from sage_chebdfin.terms.algebra.rewriting import formula
from sage_chebdfin.terms.algebra.taylor import taylor_coefficients, vanishing_order
from sage_chebdfin.terms.reading.expressions import read_term
from sage_chebdfin.terms.reading.parser import parse

x, t = SR.var("x"), SR.var("t")
y = function("y")(x)
dy = diff(y, x)


def test_a_zero_must_be_on_the_segment():
    domain, place = Builder(Segment(mpq(-1), mpq(1)), "x").domain, Place(mpq(0), mpq(1), False)
    assert domain.exact_zero(parse("x - 1"), place) == parse("1")
    for text in ("x - 1/2 - I/10^60", "x - 1 - 1/10^60", "x + 1/2", "exp(x)"):
        assert domain.exact_zero(parse(text), place) is None


def test_only_an_exact_curve_may_end_on_a_cut():
    unit, term = Segment(mpq(-1), mpq(1)), parse("-2 + I*(1 + x)")
    curve = Builder(unit, "x").node(term).enclose()._replace(radius=mpq(1, 100))
    blurred = Node(lambda _: curve, False)
    with pytest.raises(SingularityError, match="cut"):
        Domain(unit, "x", lambda _: blurred).lies_on_cut(term, term, 1)


def test_what_is_not_proved_zero():
    for text in (
        "arcsin(1/2 + 1/10^20) - pi/6",
        "pi*sqrt(2)*sqrt(3) - pi*sqrt(6) + e",
        "exp(pi)^2 - exp(pi)",
        "arccot(0)",
    ):
        assert not is_zero(normal(parse(text)))
    ball = read_term(RBF(1, 1e-20), "b")
    assert not is_zero(terms.subtract(ball, ball))


def test_expansions_claim_only_the_terms_that_they_know():
    zero, hidden = parse("0"), "x + sin(1)^2 + cos(1)^2 - 1"
    for text in (hidden, f"x/({hidden})", "x*exp(1/x)"):
        assert vanishing_order(parse(text), zero) == (0, False)
    found = taylor_coefficients(parse("exp((1 - cos(x))/x^2 - 1/2)"), zero, 5)
    assert list(map(str, found)) == ["1", "0", "-1/24", "0", "13/5760"]


def test_equal_balls_share_no_equation_and_no_symmetry():
    b = SR(RBF(1, 1e-3))
    wave = read_term(cos(b * x), "f")
    check(approximate(terms.subtract(wave, wave), eps=0.1), "cos(999/1000*x) - cos(1001/1000*x)")
    waves = formula("exp(I*z) + exp(-I*z)", z=read_term(b * x, "f"))
    assert not is_real(approximate(waves, eps=0.1))


@pytest.mark.parametrize(
    "text, ends, cause",
    [
        ("exp(x)/cos(x)", "0 2", "pole"),
        ("(x^2 - 2)*exp(x)/(2*x - sqrt(8))/sin(x^2 - 2)", "1 2", "pole"),
        ("sin(x)/(x*exp(x) - x - x/10^40)", "-1 1", "pole"),
        ("sin(exp(x) - 2 + I*exp(2*x) - 4*I)/(exp(x) - 2 + I*exp(2*x) - 4*I)", "0 1", "pole"),
        ("log(-2 + I*(1/4 - x^2))", "-1 1", "cut"),
        ("log(-2 + I*x - I*exp(-500))", "0 1", "cut"),
        ("sqrt(-2 - I*x)", "0 1", "cut"),
        ("arctan(x + 2*I)", "-1 1", "cut"),
        ("sin(sqrt(-x))/sqrt(x)", "-1 1", "branch point"),
        ("bessel_J(1/3, x)", "-1 1", "branch point"),
        ("hypergeometric([1/3], [], x + 2*I)", "-3*I+2 2", "cut"),
        ("arccot(-x)", "0 1", "arccot"),
        ("arccot(x - 18*x^2*(1 - x))", "0 1", "arccot"),
        ("arccot(I*x/2)", "0 1", "arccot"),
    ],
)
def test_obstacles(text, ends, cause):
    with pytest.raises(SingularityError, match=cause):
        ExpressionSource(parse(text), read_segment(segment(ends)), "x").analytic_form()


@pytest.mark.parametrize(
    "text",
    [
        "1/(x + I*pi)",
        "(exp(I*(exp(x) - 2)) - 1)/(exp(x) - 2)",
        "bessel_J(I, x + 1)",
        "hypergeometric([I], [2], x + 1)",
        "hypergeometric([1], [2 + I], x + 1)",
        "arcsin(x + 2)",
        "log(x - 2) + 1",
        "sin(I*x^2 + 1)",
    ],
)
def test_values_that_are_not_real(text):
    assert not is_real(checked(text, (0, 1), "1e-8"))


@pytest.mark.parametrize(
    "text, ends",
    [
        ("arctan(x/sin(x))", "-1 1"),
        ("erf(x*cot(x))", "-1 1"),
        ("log(sin(2*x)/sin(x))", "-1 1"),
        ("log((1 + x)^cot(x))", "-1/2 1/2"),
        ("erf(cot(x) - cot(x + x^2))", "-1/2 1/2"),
        ("arctan((x - 1)/log(x))", "1/2 3/2"),
        ("erf(x*spherical_bessel_J(-1, x))", "-1 1"),
    ],
)
def test_no_value_is_taken_at_a_removable_singularity(text, ends):
    checked(text, segment(ends), "1e-10")


@pytest.mark.parametrize(
    "call",
    [
        "gegenbauer(1, -1/2, x)",
        "gegenbauer(4, -1/2, x)",
        "gen_laguerre(2, -2, x)",
        "jacobi_P(2, -1, 1, x)",
    ],
)
def test_degenerate_orthogonal_polynomials_are_refused(call):
    with pytest.raises(InputError, match="expanded form"):
        approximate(call)


def test_equal_balls_do_not_merge_in_a_nested_quotient():
    b = SR(RBF(1, 1e-20))
    with pytest.raises(SingularityError, match="pole"):
        approximate(1 / (2 * csc(b * x) - 1 / sin(b * x)), eps=1e-10)


@pytest.mark.parametrize(
    "text, ends",
    [
        ("(x + 9)^(-201)*9^201", "0 1/4"),
        ("arccot(x)", "0 3"),
        ("arccot(2 - 2*x)", "0 1"),
        ("gen_laguerre(2, -3, x)", "-1 1"),
        ("hypergeometric([-1, -5], [-2], x)", "-1 1"),
        ("(1 - cos(x))/x^2", "1/1000 1"),
        ("bessel_Y(0, sinh(x))", "1/200 2"),
        ("((x + 2)/(x + 3))^(1/3)", "-1 1"),
        ("sin(x)*cos(2*x)*erf(x + 1)", "-1 1"),
        ("sin(I*x + 1)", "0 I"),
    ],
)
def test_edges_of_the_accepted_input(text, ends):
    assert is_real(checked(text, segment(ends), "1e-10"))


@pytest.mark.parametrize(
    "equation, initial, truth",
    [
        (x * dy + y == cos(sqrt(x)), [1], "2*(sqrt(x)*sin(sqrt(x)) + cos(sqrt(x)) - 1)/x"),
        (x**5 * dy + x**4 * y == x**4 * cos(x), [1], "sin(x)/x"),
        (x * dy + y == cos(x), [1, 0, "-1/3", 0, "1/5"], "sin(x)/x"),
    ],
)
def test_forcings_at_a_singular_point(equation, initial, truth):
    check(approximate(equation, initial), truth)


@pytest.mark.parametrize(
    "equation, interval, cause",
    [
        (dy == y(x=t), (0, 1), "the variable itself"),
        (dy == t, (0, 1), "second variable"),
        (x * dy + y == abs(x - 1), (2, 3), "singular"),
    ],
)
def test_refused_equations(equation, interval, cause):
    with pytest.raises(ChebDFinError, match=cause):
        approximate(equation, [1], interval=interval)
