"""Discs around constants hold them, and are as small as asked."""

import pickle
import random

import pytest
from gmpy2 import mpq
from sage.all import (
    AA,
    CBF,
    CIF,
    QQ,
    RBF,
    RIF,
    RR,
    SR,
    ComplexBallField,
    CyclotomicField,
    I,
    NumberField,
    QQbar,
    QuadraticField,
    airy_ai,
    bessel_J,
    elliptic_kc,
    exp,
    glaisher,
    golden_ratio,
    hypergeometric,
    log,
    pi,
    sin,
    sqrt,
)
from seeds import seeds

from sage_chebdfin.errors import AccuracyError, InputError, LimitError
from sage_chebdfin.series.balls import to_complex_ball
from sage_chebdfin.series.scalars import abs_squared, power_of_two
from sage_chebdfin.terms.reading.numbers import read_number
from sage_chebdfin.terms.values.constants import (
    balls_in,
    enclose,
    is_real,
    magnitude,
    number_from_state,
    number_state,
)

C = ComplexBallField(3000)
ONE_IN_DISGUISE = "(sin(1)^2 + cos(1)^2)"
X = QQ["x"].gen()
HALF, THIRD = C(1) / 2, C(1) / 3

KNOWN = [
    (pi, 4 * C(1).arctan()),
    (airy_ai(0), C(3) ** (-2 * THIRD) / (2 * THIRD).gamma()),
    (bessel_J(0, 3), C(QQ(-9) / 4).hypergeometric([], [1])),
    (elliptic_kc(QQ(1) / 2), (HALF / 2).gamma() ** 2 / (4 * C.pi().sqrt())),
    (hypergeometric([1], [2], 3), (C(3).exp() - 1) / 3),
    (golden_ratio, 2 * (C.pi() / 5).cos()),
    (exp(SR(I)), C(C(1).cos().real(), C(1).sin().real())),
    ("exp(500)*" + ONE_IN_DISGUISE + " - exp(500) + pi", C.pi()),
    ("exp(10^50*(" + ONE_IN_DISGUISE + " - 1))/3", THIRD),
    ("sin(10^300)", C(10**300).sin()),
    ("exp(300)", C(300).exp()),
    ("exp(-300)", C(-300).exp()),
    (-AA(2).sqrt(), -C(2).sqrt()),
    (QQbar(-3).sqrt().conjugate(), -C(-3).sqrt()),
    (QQbar(-2) ** (QQ(1) / 3), C(-2) ** THIRD),
    (1 + AA(2) ** (QQ(1) / 4) / 10**30, 1 + C(2).sqrt().sqrt() / 10**30),
    (NumberField(X**3 - 2, "a", embedding=RR(1.2)).gen() + 1, C(2) ** THIRD + 1),
    (QuadraticField(2, embedding=RR(-1.4)).gen(), -C(2).sqrt()),
    (CyclotomicField(5).gen() ** 2, (C(4) / 5).exppii()),
]


def read(value):
    return read_number(value, "the value")


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize(("value", "truth"), KNOWN, ids=range(len(KNOWN)))
def test_discs_hold_the_constant(value, truth, seed):
    rng = random.Random(seed)
    number = read(value)
    if seed % 2:
        number = number_from_state(number_state(number))
    for bits in (rng.randint(-500, 1500), rng.randint(-8, 8), rng.randint(100, 140)):
        centre, radius = enclose(number, bits)
        assert (to_complex_ball(centre, 3000) - truth).abs() <= QQ(radius)
        assert radius <= power_of_two(-bits)
        assert (centre * power_of_two(bits + 1)).denominator == 1
        assert not (truth.imag().is_zero() and centre.imag)
    assert is_real(number) == truth.imag().is_zero()
    assert abs(magnitude(number) - truth.abs().log(2).mid()) <= 2
    assert balls_in(number) == []


def test_a_scalar_is_its_own_centre():
    assert enclose(mpq(1, 3), 10) == (mpq(1, 3), 0)
    assert magnitude(mpq(0)) is None
    assert magnitude(mpq(1, 1024)) == -10


def test_a_real_number_has_a_real_centre_even_if_not_proved_real():
    assert not enclose(read("exp(I) + exp(-I)"), 100)[0].imag


def test_a_faint_imaginary_part_is_not_lost():
    assert not is_real(read(f"1 + I*({ONE_IN_DISGUISE} - 1 + 10^-100)"))


def test_extremely_small_constants():
    number = read("exp(-10^100)")
    centre, radius = enclose(number, 100)
    assert centre == 0 and 0 < radius <= power_of_two(-100)
    assert magnitude(number) < -(10**100)


def test_zero_in_disguise_has_no_magnitude():
    assert magnitude(read(ONE_IN_DISGUISE + " - 1")) is None
    assert -3324 < magnitude(read("exp(10^-1000) - 1")) < -3320


@pytest.mark.parametrize("bits", [-5, 10, 5000])
def test_a_ball_stands_for_all_its_points(bits):
    for ball, corner in [
        (RBF(1, 0.125), read("9/8")),
        (RIF(1, 2), mpq(1)),
        (CIF(RIF(0, 6), RIF(0, 8)), read("6 + 8*I")),
        (CBF(RBF(0, 3.0), RBF(1, 4.0)), read("3 + 5*I")),
    ]:
        number = read(ball)
        centre, radius = enclose(number, bits)
        distance = abs_squared(corner - centre)
        assert distance <= radius**2 <= distance * mpq(1001, 1000)
        assert len(balls_in(number)) == 1


def test_a_ball_inside_an_expression():
    number = read(SR(RBF(1, 1e-9)) + sin(SR(10) ** 200))
    assert balls_in(number) == [str(RBF(1, 1e-9))]
    for _ in range(30):
        assert 1e-9 <= enclose(number, 1000)[1] <= 1.01e-9
    with pytest.raises(AccuracyError, match="too wide"):
        read(log(SR(RBF(0, 1.0)) + pi - 3))


@pytest.mark.parametrize(
    "source", ["log(0)", "1/sin(pi)", f"gamma({ONE_IN_DISGUISE} - 1)", "arctan(1/sin(pi))"]
)
def test_undefined_constants(source):
    with pytest.raises(InputError, match="the value: .* is undefined"):
        read(source)


def test_a_constant_on_a_branch_cut_in_disguise():
    with pytest.raises(InputError, match="branch cut"):
        enclose(read(f"sqrt(-1 + I*({ONE_IN_DISGUISE} - 1))"), 53)


def test_limits():
    with pytest.raises(LimitError, match="precision"):
        read("gamma(10^9)")
    with pytest.raises(LimitError, match="precision"):
        enclose(read(pi), 10**9)


def test_equality_text_and_saving():
    for value in (2 * pi, sqrt(2), RBF(1, 0.5), AA(3) ** (QQ(1) / 3)):
        number, again = read(value), read(value)
        assert number == again and hash(number) == hash(again)
        assert pickle.loads(pickle.dumps(number)) == number
    assert read("2*pi") == read(2 * pi) != read(pi)
    assert read(AA(2).sqrt()) == read(sqrt(2))
    assert str(read("2 / sqrt(pi)")) == "2 / sqrt(pi)"
    assert abs(enclose(read(glaisher), 60)[0] - mpq(12824271291, 10**10)) < 1e-10


def test_the_saved_format():
    state = ("2*pi", ("product", (), ("scalar", (2, 1)), ("named", "pi")))
    assert number_state(read(2 * pi)) == state
    assert number_state(read("1/2 - 3*I")) == (1, 2, -3, 1)


def test_a_ball_far_sharper_than_its_precision_is_refined_further():
    """At low precision, Arb gives 1 with a radius of ``erfc(100)``, about ``2^-14434``."""
    centre, radius = enclose(read_number("erf(100)", "the value"), 14500)
    assert radius <= mpq(1, 2**14500) and mpq(1, 2**14436) < 1 - centre < mpq(1, 2**14433)


@pytest.mark.parametrize("order", ["4/3", "0", "2"])
def test_bessel_k_where_its_series_cancels(order):
    centre, radius = enclose(read_number(f"bessel_K({order}, 200)", "the value"), 1200)
    truth = C(200).bessel_K(C(QQ(order))).real()
    assert radius <= power_of_two(-1200) and abs(truth - QQ(centre)) <= QQ(radius)
