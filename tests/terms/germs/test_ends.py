"""The four questions about an end, against mpmath and closed forms."""

import mpmath
import pytest
from formulas import function, number
from germs import end_of, h_at, x_at
from gmpy2 import mpq

from sage_chebdfin.errors import AccuracyError, ProofError, SingularityError
from sage_chebdfin.series.balls import from_ball
from sage_chebdfin.terms import terms
from sage_chebdfin.terms.algebra.identities import is_zero, normal
from sage_chebdfin.terms.algebra.rewriting import formula
from sage_chebdfin.terms.germs.ends import End, integral_near, limit_at, settle, sign_near
from sage_chebdfin.terms.reading.parser import parse

EPS = mpq(1, 10**20)
FRACTIONS = (1, 0.7, 0.1, 1e-3, 1e-9)


def ball(centre, radius):
    return terms.Term(terms.BALL, ("b", mpq(centre), mpq(radius)))


def values(text, place, cut):
    width = h_at(place, cut)
    assert 0 < width <= h_at(place, end_of(place)[1])
    return [function(text)(x_at(place, width * fraction)) for fraction in FRACTIONS]


# The last number is about the fewest halvings that reach EPS.
LIMITS = [
    ("sqrt(x)", "0+", "0", 133),
    ("sqrt(x)", "0-", "0", 133),
    ("x*log(x)", "0+", "0", 72),
    ("x^x", "0+", "1", 72),
    ("x^pi", "0+", "0", 21),
    ("exp(-1/x)", "0+", "0", 6),
    ("x*sin(1/x)", "0-", "0", 66),
    ("sqrt(1 - x^2)", "1-", "0", 134),
    ("arcsin(x)", "1-", "pi/2", 134),
    ("sqrt(sin(x))", "pi-", "0", 133),
    ("sqrt(x - sin(x))", "0+", "0", 44),
    ("sqrt(3*x - 1)", "1/3+", "0", 135),
    ("log(x)/(1 - x)", "1-", "-1", 66),
    ("x/(exp(x) - 1)", "0-", "1", 66),
    ("(exp(x) - e)/(x - 1)", "1+", "e", 67),
    ("(tan(x) - sin(x))/x^3", "0+", "1/2", 32),
    ("x/(1 + x)", "oo-", "1", 66),
    ("sqrt(x^2 + 1) - x", "oo+", "0", 66),
    ("(1 + 1/x)^x", "oo+", "e", 67),
    ("arctan(x - 1000)", "oo+", "pi/2", 66),
    ("exp(-x^2 + I*x)", "oo-", "0", 3),
    ("exp(-x)*bessel_I(0, x)", "oo+", "0", 130),
    ("x*exp(x^2)*erfc(x)", "oo+", "1/sqrt(pi)", 32),
    ("1/gamma(x)", "oo+", "0", 5),
    ("10^80*exp(1 + x)", "0+", "10^80*e", 334),
]


@pytest.mark.parametrize(("text", "place", "limit", "halvings"), LIMITS)
def test_limits(text, place, limit, halvings):
    end, far = end_of(place)
    assert is_zero(normal(terms.subtract(limit_at(parse(text), end), parse(limit))))
    cut, centre, radius, real = settle(parse(text), end, far, EPS)
    assert radius <= EPS
    with mpmath.workdps(160):
        found = values(text, place, cut)
        assert all(abs(value - number(centre)) <= number(radius) for value in found)
        assert real == all(not mpmath.im(value) for value in found)
        assert -mpmath.log(h_at(place, cut), 2) <= 1.1 * halvings + 2


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("log(x)", "0+", r"log\(x\) is unbounded to the right of x = 0"),
        ("x/log(x)", "oo+", r"unbounded as x tends to \+oo"),
        ("tan(x)", "pi/2-", "unbounded to the left of x = 1/2.pi"),
        ("sin(1/x)", "0+", "cannot be bounded.*no limit"),
        ("x*sin(x)", "oo-", "cannot be bounded.*-oo"),
        ("1/log(x)", "0+", "cannot be bounded.*too slowly"),
        ("exp(-x)/sin(x)", "oo+", "cannot be bounded.*told from zero"),
        ("x*log(sin(1/x))", "0+", "cannot be bounded"),
        ("x*arctanh(2*sin(1/x))", "0+", "cannot be bounded.*analytic"),
        ("x*log(-2 + I*sin(1/x))", "0+", "cannot be bounded"),
        ("x*arcsin(2 + I*x*sin(1/x))", "0+", "cannot be bounded"),
        ("exp(x)*gamma(x)", "oo-", "cannot be bounded.*no bound is known"),
    ],
)
def test_values_that_do_not_settle(text, place, message):
    with pytest.raises(SingularityError, match=message):
        settle(parse(text), *end_of(place), EPS)
    assert (limit_at(parse(text), end_of(place)[0]) is None) == (text != "1/log(x)")


@pytest.mark.parametrize(
    ("text", "place", "sign", "order"),
    [
        ("sin(x) - x", "0+", -1, 3),
        ("sin(x) - x", "0-", 1, 3),
        ("x - 1000*x^2", "0+", 1, 1),
        ("cos(x) - 1 + x^2/2 - x^4/24 + x^6/720", "0+", 1, 8),
        ("1/sqrt(2 - x^2)", "sqrt(2)-", 1, mpq(-1, 2)),
        ("sqrt(x)", "0-", 0, mpq(1, 2)),
        ("x*log(x)", "0+", -1, None),
        ("x^pi", "0+", 1, None),
        ("x*(sin(1/x) - 2)", "0+", -1, None),
        ("x^9*exp(-x) - 1/x", "oo+", -1, -1),
        ("airy_ai(x)", "oo+", 1, None),
    ],
)
def test_signs(text, place, sign, order):
    cut, *found = sign_near(parse(text), *end_of(place))
    assert found == [sign, order]
    with mpmath.workdps(120):
        assert all(v * sign > 0 if sign else v for v in values(text, place, cut))
        assert h_at(place, cut) > 2**-14


@pytest.mark.parametrize("text", ["sin(1/x)", "sin(x)^2 + cos(x)^2 - 1"])
def test_undecided_signs(text):
    with pytest.raises(ProofError, match="sign of .* to the right of x = 0"):
        sign_near(parse(text), *end_of("0+"))


# A primitive that vanishes at the end, and the most halvings at 300 digits.
PRIMITIVES = [
    ("x^(-999/1000)", "0+", "1000*x^(1/1000)", 2),
    ("x^(pi - 4)", "0+", "x^(pi - 3)/(pi - 3)", 2),
    ("1/(x*log(x)^2)", "0+", "-1/log(x)", 2),
    ("1/(x*log(x)*log(log(x))^2)", "oo+", "-1/log(log(x))", 2),
    ("1/log(x)", "0+", "log_integral(x)", 2),
    ("log(x)", "0-", "x*log(x) - x", 2),
    ("log(x)/(1 - x)", "0+", "-dilog(x) - log(x)*log(1 - x)", 40),
    ("1/sqrt(2 - x^2)", "sqrt(2)-", "-arccos(x/sqrt(2))", 40),
    ("cos(x)/sqrt(sin(x))", "pi-", "2*sqrt(sin(x))", 40),
    ("sin(x)/sqrt(x)", "0+", "sqrt(2*pi)*fresnel_sin(sqrt(2*x/pi))", 40),
    ("log(-log(x))", "0+", "x*log(-log(x)) - log_integral(x)", 1100),
    ("x^(-101/100)", "oo+", "-100*x^(-1/100)", 2),
    ("1/(1 + x^2)", "oo-", "arctan(x) + pi/2", 20),
    ("log(x)/x^2", "oo+", "-(log(x) + 1)/x", 2),
    ("1/(x*(1 + log(x)^2))", "oo+", "arctan(log(x)) - pi/2", None),
    ("sech(x)", "oo+", "-2*arctan(exp(-x))", 11),
    ("exp(-sqrt(x))", "oo+", "-2*(sqrt(x) + 1)*exp(-sqrt(x))", 20),
    ("exp((I - 1)*x)", "oo+", "exp((I - 1)*x)/(I - 1)", 11),
    ("1/(1 + x)^2 + exp(-x)*cos(x)", "oo+", "exp(-x)*(sin(x) - cos(x))/2 - 1/(1 + x)", 40),
]


@pytest.mark.parametrize(("text", "place", "primitive", "halvings"), PRIMITIVES)
def test_integrals(text, place, primitive, halvings):
    end, far = end_of(place)
    for digits in (20, 300) if halvings else (20,):
        cut, found = integral_near(parse(text), end, far, mpq(1, 10**digits))
        centre, radius = from_ball(found)
        assert radius <= mpq(1, 10**digits)
        with mpmath.workdps(digits + 150):
            truth = function(primitive)(number(cut)) * end.side * (-1 if "oo" in place else 1)
            assert abs(truth - number(centre)) <= number(radius) + mpmath.mpf(10) ** -(digits + 99)
            assert found.imag().is_zero() == (not mpmath.im(truth))
            assert h_at(place, cut) >= mpmath.mpf(2) ** -(halvings or 64)


@pytest.mark.parametrize(
    ("text", "place", "error", "message"),
    [
        ("1/x", "0-", SingularityError, "diverges to the left of x = 0"),
        ("1/(x*log(x))", "oo+", SingularityError, "diverges as x tends to .oo"),
        ("1/(x*log(x)*log(log(x)))", "oo+", SingularityError, "diverges"),
        ("(2 + sin(x))/x", "oo+", SingularityError, "diverges"),
        ("tan(x)", "pi/2+", SingularityError, "diverges"),
        ("sin(x)/x", "oo+", ProofError, "oo.*converge absolutely"),
        ("sin(x)/x^2", "oo+", ProofError, "oo.*million oscillations"),
        ("1/(1 + x^2) + cos(x)/x^3", "oo+", ProofError, "million oscillations"),
        ("sin(1/x)", "0+", ProofError, "x = 0.*million oscillations"),
    ],
)
def test_integrals_that_are_refused(text, place, error, message):
    with pytest.raises(error, match=message):
        integral_near(parse(text), *end_of(place), EPS)


def test_a_fast_enough_oscillating_tail():
    cut, found = integral_near(parse("sin(x)^2/x^20"), *end_of("oo+"), EPS)
    truth = mpmath.quad(function("sin(x)^2/x^20*10^20"), mpmath.linspace(int(cut), 4 * int(cut), 9))
    assert cut <= 16
    assert truth <= float(found.real().upper() * 10**20)


@pytest.mark.parametrize("text", ["cos(x) - x", "3*x - 3*cos(x)", "pi*cos(x) - pi*x"])
def test_a_zero_that_is_only_isolated(text):
    with mpmath.workdps(120):
        root = mpmath.findroot(function("cos(x) - x"), 0.7)
        point = ball(mpq(int(root * 2**300), 2**300), mpq(1, 2**299))
        end = End(point, -1, (parse("2*(cos(x) - x)"),))
        assert sign_near(parse(text), end, mpq(0))[1:] == (-1 if text[0] == "3" else 1, 1)
        assert limit_at(parse(f"sqrt({text})"), end).is_zero()
        cut, found = integral_near(parse(f"(1 + sin(x))/sqrt({text})"), end, mpq(0), EPS)
        value = function(text)(number(cut))
        truth = 2 * mpmath.sqrt(value) * function("cos(x) - x")(number(cut)) / value
        centre, radius = from_ball(found)
        assert abs(truth - number(centre)) <= number(radius) <= number(EPS)
    with pytest.raises(AccuracyError):
        settle(parse(f"sqrt({text})"), end, mpq(0), mpq(1, 10**60))
    with pytest.raises(ProofError):
        sign_near(parse(text), End(point, -1), mpq(0))


def test_balls_in_the_data():
    b, (end, far) = ball(mpq(1, 2), mpq(1, 10**25)), end_of("0+")
    cut, found = integral_near(formula("x^-b*(1 + x)", b=b), end, far, EPS)
    centre, radius = from_ball(found)
    with mpmath.workdps(60):
        for a in (number(mpq(1, 2) + mpq(k, 10**25)) for k in (-1, 1)):
            truth = number(cut) ** a / a + number(cut) ** (a + 1) / (a + 1)
            assert abs(truth - number(centre)) <= number(radius)
    cut, centre, radius, _ = settle(formula("b + x", b=b), end, far, mpq(3, 2 * 10**25))
    assert mpq(1, 2) + mpq(1, 10**25) + cut <= centre + radius
    assert settle(formula("tanh(b*x)", b=b), *end_of("oo+"), EPS)[1] == 1
    with pytest.raises(AccuracyError, match="balls are too wide"):
        integral_near(formula("x^-b", b=b), end, far, EPS**2)
    with pytest.raises(AccuracyError):
        settle(formula("b + sqrt(x)", b=b), end, far, EPS**2)
    with pytest.raises(AccuracyError):
        integral_near(formula("x^(b - 3/2)", b=b), end, far, EPS)


def test_equal_balls_do_not_cancel():
    b = ball(1, mpq(1, 10**25))
    assert limit_at(formula("(exp(b + x) - exp(c + x))/x", b=b, c=b), end_of("0+")[0]) is None
    assert limit_at(formula("exp(b*x)*exp(-c*x)", b=b, c=b), end_of("oo+")[0]) is None
