import pickle

import pytest
from sage.all import QQ, SR, I, QuadraticField, RealBallField, chebyshev_T, pi, sin

from sage_chebdfin import rational_expansion
from sage_chebdfin.enclosure.goal import Goal
from sage_chebdfin.errors import ChebDFinError, InputError, LimitError, SingularityError

x = QQ["x"].gen()
X = SR.var("x")


def assert_value(model, point, truth, eps):
    ball = model(point)
    assert (ball - truth).contains_zero() and ball.rad() <= 3 * eps


@pytest.mark.parametrize("y", [1 / (1 + 25 * x**2), 1 / (1 + 25 * X**2), "1/(1 + 25*x^2)"])
def test_kinds_of_input(y):
    g = rational_expansion(y, "1e-30")
    assert 1e-31 < g.error_bound() <= 1e-30
    assert_value(g, QQ(1) / 5, QQ(1) / 2, 1e-30)


def test_least_degree():
    # The error at degree d is (8/3) 2^-d.
    g = rational_expansion("1/(5/4 - x)", "1e-100")
    assert 334 <= g.degree() <= 337
    assert RealBallField(53)(g.error_enclosure()).overlaps(
        RealBallField(53)(QQ(8) / 3 / 2 ** g.degree())
    )


def test_polynomials_are_exact():
    g = rational_expansion((x**3 - 1) / (x - 1), 1e-20, x)
    assert g.polynomial() == x**3 + x**2 + x and g.error_bound() == 0
    assert rational_expansion(0, 1e-20).error_bound() == 0
    assert rational_expansion(1 / (x - 2), 1e-20, [0]).error_bound() == 0


def test_factor_and_interval():
    f = chebyshev_T(40, x - 3)
    g = rational_expansion(1 / (x - 1) ** 2, "1e-25", f, interval=(2, 4))
    assert g.error_bound() <= 1e-25
    assert_value(g, QQ(7) / 3, f(QQ(7) / 3) * 9 / 16, 1e-25)


def test_long_factor_keeps_its_degree():
    g = rational_expansion(1 / (x - 2), "1e-20", [0] * 5000 + [1])
    assert 5000 < g.degree() < 5100
    assert_value(g, -1, QQ(-1) / 3, 1e-20)


def test_gaussian_data_and_a_complex_segment():
    i = QuadraticField(-1, "I").gen()
    assert_value(rational_expansion(1 / (X - I) ** 2, "1e-20"), 1, i / 2, 2e-20)
    assert_value(rational_expansion(1 / x, "1e-20", interval=(1, I)), i, -i, 2e-20)


def test_derivatives_survive_saving():
    g = pickle.loads(pickle.dumps(rational_expansion(1 / (x + 1), "1e-30", x**2, interval=(0, 4))))
    assert_value(g.derivative(), 1, QQ(3) / 4, 1e-24)
    assert_value(g.derivative().derivative(), 1, QQ(1) / 4, 1e-20)


def test_an_error_too_small_to_be_seen_is_zero_only_if_the_division_is_exact():
    pole = x - 10**400
    tiny, exact = (rational_expansion(1 / pole, 1, f)._source for f in (1, pole))
    assert tiny.enclose(Goal(degree=0)).radius > 0 == exact.enclose(Goal(degree=0)).radius


@pytest.mark.parametrize(
    "y, options, error, words",
    [
        ("1/(3*t - 1)", {}, SingularityError, "t = 1/3"),
        (1 / (x**2 - 2), {"interval": (0, 2)}, SingularityError, "x = 1.41421"),
        (1 / (x - 1), {}, SingularityError, "x = 1,"),
        (1 / (x**2 + 1), {"interval": (0, 2 * I)}, SingularityError, "x = I"),
        (sin(X), {}, InputError, "rational function"),
        (1 / (X - pi), {}, InputError, "pi"),
        (1 / (x - 2), {"f": QQ["t"].gen()}, ChebDFinError, "variable"),
        (1 / (x - 2), {"eps": 0}, InputError, "eps"),
        ("1/(x^2 + 10^-40)", {}, LimitError, "degree"),
        ("1/(x - 1 - 10^-400)", {}, LimitError, "degree"),
        (1 / (x - 2), {"eps": "1e-400000"}, LimitError, "memory"),
        (1 / (x - 2), {"limits": {"degree": 5}}, LimitError, "degree"),
    ],
)
def test_refusals(y, options, error, words):
    with pytest.raises(error, match=words):
        rational_expansion(y, **{"eps": 1e-10, **options})
