"""Each function of the table against Sage's own numerical evaluation, and mpmath's."""

import contextlib

import mpmath
import pytest
import sage.all
from sage.all import CBF, CC, QQ, RBF, SR, ComplexBallField, I, RealField

from sage_chebdfin.terms import terms
from sage_chebdfin.terms.reading.expressions import read_term
from sage_chebdfin.terms.reading.parser import parse
from sage_chebdfin.terms.values.evaluation import NotFiniteError, to_ball
from sage_chebdfin.terms.values.functions import FUNCTIONS

THIRD, FAR = QQ(1) / 3, QQ(5) / 2

# On every cut of an elementary function, and off them all.
POINTS = [sign * z for sign in (1, -1) for z in (THIRD, FAR, THIRD * I, FAR * I, 1 + I / 2)]

# Sage gives these no value on a cut or off the integers, or rewrites them to another branch.
BY_MPMATH = {
    "arccos": mpmath.acos,
    "arccosh": mpmath.acosh,
    "arcsech": mpmath.asech,
    "factorial": mpmath.factorial,
    "binomial": mpmath.binomial,
    "bessel_Y": mpmath.bessely,
}
FIRST_ARGUMENT = dict.fromkeys(["psi", "hermite", "gegenbauer", "zetaderiv"], 3) | {"lambert_w": -1}


def assert_close(ball, expected, is_real_input):
    expected = CC(complex(expected))
    assert ball.rad() < 1e-20
    assert abs(CC(ball.mid()) - expected) < 1e-12 * (1 + abs(expected))
    if is_real_input and abs(expected.imag()) < 1e-18:
        assert ball.imag().is_zero()


NOT_IN_SAGE = ["expm1", "exp2", "log1p", "log2", "log10", "cbrt", "erfcx"]

# These have values at real points only.
SWITCHES = ["floor", "ceil", "frac", "sgn", "heaviside", "unit_step", "max", "min"]
SYMBOLIC = {name: f"{name}_symbolic" for name in ("abs", "max", "min")}


@pytest.mark.parametrize(
    ("name", "count"),
    [
        key
        for key, entry in FUNCTIONS.items()
        if not entry.internal and key[0] not in ("hypergeometric", *NOT_IN_SAGE)
    ],
)
def test_values_branches_and_reality(name, count):
    parameters = [FIRST_ARGUMENT.get(name, QQ(2) / 7), QQ(3) / 5, QQ(1) / 9][: count - 1]
    function = getattr(sage.all, SYMBOLIC.get(name, name))
    symbols = [SR.var(f"v{k}") for k in range(count)]
    expression = function(*symbols)
    for point in [z for z in POINTS if z in QQ or name not in ("arctan2", *SWITCHES)]:
        arguments = [*parameters, point]
        term = terms.call(name, *(read_term(a, "it") for a in arguments))
        if name in BY_MPMATH:
            expected = BY_MPMATH[name](
                *(complex(a) if a not in QQ else float(a) for a in arguments)
            )
        else:
            expected = expression.subs(dict(zip(symbols, arguments))).n(80)
        assert_close(to_ball(term, 120), expected, point in QQ)
    # Sage's own expression reads as the same function.
    read = read_term(function(*parameters, symbols[-1]), "it")
    assert_close(to_ball(read, 120, ComplexBallField(120)(point)), expected, False)


@pytest.mark.parametrize(
    ("upper", "lower", "z"),
    [
        ("", "", "3"),
        ("1/3", "", "5/2"),
        ("", "1/3", "-5/2"),
        ("1/3", "3/2", "5/2"),
        ("1/3, 1/2", "5/4", "5/2"),
        ("1/3, 2/3", "1", "9/10"),
        ("1/3, 4/3", "5/4", "-5/2"),
        ("-2, 1", "-3", "5/2"),
        ("1, 1, 1", "2, 5/2", "-1/3"),
    ],
)
def test_hypergeometric(upper, lower, z):
    a, b = ([float(QQ(p.strip())) for p in side.split(",") if p] for side in (upper, lower))
    ball = to_ball(parse(f"hypergeometric([{upper}], [{lower}], {z})"), 120)
    assert_close(ball, mpmath.hyper(a, b, float(QQ(z))), True)


@pytest.mark.parametrize("z", ["999/1000", "-500", "-20", "1001/1000", "1 + I/10", "3 - 5*I"])
@pytest.mark.parametrize("a", ["1/3", "1/3 + I"])
def test_gauss_function_with_parameters_that_differ_by_integers(a, z):
    # F(a, a + 1; 2a + 3; z) is degenerate at both 1 and infinity.
    ball = to_ball(parse(f"hypergeometric([{a}, {a} + 1], [2*({a}) + 3], {z})"), 200)
    with mpmath.workprec(150):
        p, w = (to_ball(parse(source), 150).mid() for source in (a, z))
        p, w = (mpmath.mpc(v.real().str(), v.imag().str()) for v in (p, w))
        value = mpmath.hyp2f1(p, p + 1, 2 * p + 3, w)
        expected = ball.parent()(*(RealField(150)(str(v)) for v in (value.real, value.imag)))
    assert ball.overlaps(expected.add_error(1e-40)) and ball.rad() < 1e-8
    assert ball.imag().is_zero() == (value.imag == 0)


def test_a_ball_across_the_real_axis_is_not_taken_for_real():
    ball = to_ball(parse("erfi(x)"), 53, CBF(1, RBF(0, 0.001)))
    assert ball.overlaps(to_ball(parse("erfi(1 + I/1000)"), 53))


@pytest.mark.parametrize(
    ("alias", "name"), [("asinh", "arcsinh"), ("Si", "sin_integral"), ("ln", "log")]
)
def test_aliases(alias, name):
    assert parse(f"{alias}(x)") == parse(f"{name}(x)")


@pytest.mark.parametrize(
    "source",
    [
        *("gamma(-1)", "arctanh(1)", "arctan2(0, 0)", "arctan2(I, 1)"),
        *("lambert_w(1/2, 1)", "psi(1/2, 1)", "lambert_w(1 + 10^-30, 1)"),
        "hypergeometric([1/3, 2/3], [1], 1)",
    ],
)
def test_undefined_values_have_no_ball(source):
    with pytest.raises(NotFiniteError):
        to_ball(parse(source), 53)


def test_a_terminating_series_is_not_transformed():
    # This is 1 + z/2 + 3 z^2/8, of which Pfaff's transformation would make 1 / sqrt(1 - z).
    with contextlib.suppress(NotFiniteError):
        assert to_ball(parse("hypergeometric([1/2, -2], [-2], -1)"), 53).contains_exact(QQ(7) / 8)
