"""Numbers mean the same whatever their type."""

import warnings
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy
import pytest
from gmpy2 import mpq
from sage.all import (
    AA,
    CC,
    CDF,
    CIF,
    GF,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    SR,
    ZZ,
    CyclotomicField,
    I,
    NaN,
    NumberField,
    QQbar,
    QuadraticField,
    RealField,
    exp,
    function,
    khinchin,
    oo,
    pi,
    sqrt,
)
from sage.rings.real_mpfr import create_RealNumber as literal

from sage_chebdfin.errors import InexactFloatWarning, InputError, InputTypeError, LimitError
from sage_chebdfin.series.scalars import Gaussian
from sage_chebdfin.terms.reading.numbers import read_degree, read_eps, read_number

pytestmark = pytest.mark.filterwarnings("error::sage_chebdfin.errors.InexactFloatWarning")

TENTH = mpq(1, 10)
LONG = "0.12345678901234567"

EXACT = [
    (mpq(3), [3, ZZ(3), numpy.int8(3), gmpy2.mpz(3), SR(3), AA(3), RBF(3), RIF(3), QQ["x"](3)]),
    (mpq(3), [3.0, " 3 ", "sqrt(9)", "gamma(4)/2", (2 + sqrt(7)) * (sqrt(7) - 2)]),
    (mpq(0), [0.0, RR(0), gmpy2.mpfr(0), mpmath.mpf(0), "sin(pi)", "sqrt(6) - sqrt(2)*sqrt(3)"]),
    (TENTH, [0.1, "0.1", "1e-1", "1/10", QQ(1) / 10, Fraction(1, 10), Decimal("0.10"), SR(0.1)]),
    (TENTH, [RR(0.1), RDF(0.1), RealField(200)(QQ(1) / 10), RealField(24)(0.1), literal("0.1")]),
    (TENTH, [numpy.float32(0.1), numpy.float64(0.1), numpy.longdouble("0.1"), numpy.array(0.1)]),
    (TENTH, [gmpy2.mpfr("0.1"), mpmath.mpf("0.1"), "cos(pi/3)/5", complex(0.1, 0)]),
    (mpq(123456789012, 10**12), [0.123456789012, RR(0.123456789012)]),
    (-mpq(LONG), [-literal(LONG), SR(-literal(LONG)), "-" + LONG]),
    (mpq(1, 16), [literal("0.1", base=16)]),
    (mpq(1, 10**3000), [literal("1e-3000"), "1e-3000", RR("1e-3000")]),
    (Gaussian(0, 1), [I, SR(I), 1j, "I", QQbar(I), CIF(0, 1), CyclotomicField(4).gen()]),
    (Gaussian(0, -1), [QuadraticField(-1, embedding=CC(0, -1)).gen(), "-sqrt(-1)"]),
    (Gaussian(0, 2), [QuadraticField(-4).gen(), "2*exp(I*pi/2)"]),
    (Gaussian(TENTH, 2), [0.1 + 2j, CC(0.1, 2), CDF(0.1, 2), numpy.complex64(0.1 + 2j)]),
    (Gaussian(TENTH, 2), [gmpy2.mpc("0.1+2j"), mpmath.mpc("0.1", 2), "0.1 + 2j"]),
]


@pytest.mark.parametrize(("expected", "values"), EXACT, ids=range(len(EXACT)))
def test_exact_readings(expected, values):
    for value in values:
        number = read_number(value, "it")
        assert type(number) is type(expected) and number == expected, value
        assert type(number.real) is type(TENTH)


def test_a_number_very_near_a_rational_is_not_that_rational():
    assert read_number("sqrt(1 + 10^-200)", "it") != 1
    assert read_number("cos(2*(pi + 10^-30))", "it") != 1


@pytest.mark.parametrize(
    ("value", "binary"),
    [
        (1 / 3, mpq(1 / 3)),
        (0.1234567890123, mpq(0.1234567890123)),
        (0.1 + 0.2, mpq(0.1 + 0.2)),
        (literal("0.1") + literal("0.2"), mpq(0.1 + 0.2)),
        (SR(1 / 3), mpq(1 / 3)),
        (mpmath.mpf(1) / 3, mpq(1 / 3)),
        (numpy.float32(1 / 3), mpq(11184811, 2**25)),
        (RealField(100)(QQ(1) / 3), mpq((2**101 + 1) // 3, 2**101)),
    ],
)
def test_other_floats_are_binary_and_warn_at_the_users_line(value, binary):
    with pytest.warns(InexactFloatWarning, match="the start.*exactly") as caught:
        assert read_number(value, "the start") == binary
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("error", "cause", "values"),
    [
        (InputError, "NaN", [float("nan"), RR("nan"), RDF("nan"), NaN, "nan", RBF("nan")]),
        (InputError, "NaN", [numpy.float32("nan"), Decimal("nan"), mpmath.nan, gmpy2.nan()]),
        (InputError, "infinity", [float("inf"), oo, SR(-oo), "oo", RIF(0, oo), complex(0, 1e999)]),
        (InputError, "variable x", [SR.var("x") + 1, QQ["x"].gen(), "2*x"]),
        (InputError, "embedding", [NumberField(QQ["x"].gen() ** 2 + 1, "a").gen()]),
        (InputError, r"mystery\(1\)", [function("mystery")(1) + 1, "1 + mystery(1)"]),
        (InputError, "unknown function", [function("ultraspherical")(1, 2, 3)]),
        (InputError, "khinchin", [khinchin]),
        (InputError, "arguments", ["sin(1, 2)"]),
        (InputError, "division by zero", ["1/0"]),
        (InputTypeError, "truth value", [True, numpy.bool_(False)]),
        (InputTypeError, "relation", [pi == 3]),
        (InputTypeError, "cannot read", [None, [1], object(), GF(5)(2), b"1"]),
        (LimitError, "precision", [literal("1e99999999"), Decimal("1e-999999999")]),
    ],
)
def test_refusals_name_the_argument_and_the_cause(error, cause, values):
    for value in values:
        with pytest.raises(error, match=f"the start.*{cause}"):
            read_number(value, "the start")


def test_degree():
    for value in (30, ZZ(30), numpy.int64(30), 30.0, "30", QQ(30), SR(30)):
        assert type(read_degree(value)) is int and read_degree(value) == 30
    for value in (-1, 2.5, pi, I):
        with pytest.raises(InputError, match="degree must be a nonnegative integer"):
            read_degree(value)
    with pytest.raises(LimitError, match="limit on the degree"):
        read_degree(10**9)


@pytest.mark.parametrize("kind", [float, RDF, RR, SR, numpy.float64])
def test_eps_is_just_below_both_readings(kind):
    for x in [1 / 3, 2 / 3e20, *(float(f"1e-{k}") for k in range(1, 40))]:
        least = min(mpq(x), mpq(repr(x)))
        assert least * (1 - mpq(1, 2**51)) <= read_eps(kind(x)) <= least


@pytest.mark.parametrize("typed", [LONG, *(f"1e-{k}" for k in range(1, 8))])
def test_eps_as_a_literal(typed):
    assert read_eps(literal(typed)) == min(mpq(typed), mpq(literal(typed).exact_rational()))


def test_eps_of_other_kinds():
    assert read_eps("1e-3000") == mpq(1, 10**3000)
    assert 0.999 < read_eps(literal("1e-3000")) * 10**3000 <= 1
    assert read_eps(RR("1.00000000000000012")) <= mpq("1.00000000000000012")
    assert read_eps(ZZ(2) ** -100) == mpq(1, 2**100)
    assert QQ(999) / 1000 < RBF(QQ(read_eps(exp(SR(-500))))) * RBF(500).exp() < 1
    assert 0.99 < read_eps(RIF(1, 2)) <= 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read_eps(pi * (1 / 3)) > 1


def test_bad_eps():
    for value in (0, -1e-3, I, "-pi", "exp(I)", RBF(0, 1.0)):
        with pytest.raises(InputError, match="eps must be a positive"):
            read_eps(value)
    with pytest.raises(InputError, match="pass a string"):
        read_eps(1e-400)
    with pytest.raises(InputError, match=r"\*\*"):
        read_eps(10 ^ -30)
    for value in (ZZ(2) ** -(10**8), "2^-(10^8)", "1e-100000000", "exp(-10^9)"):
        with pytest.raises(LimitError, match="limit on the precision"):
            read_eps(value)
