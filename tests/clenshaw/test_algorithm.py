import random

import pytest
from chebyshev_oracle import (
    GAUSSIAN,
    I,
    apply_operator,
    from_chebyshev,
    random_coefficients,
    random_polynomial,
    size,
    x,
)
from sage.all import CBF, QQ, RBF, RR, SR, ComplexBallField, RealBallField, hermite, pi, sqrt
from seeds import seeds

from sage_chebdfin.clenshaw.algorithm import clenshaw
from sage_chebdfin.clenshaw.rings import BallArithmetic
from sage_chebdfin.clenshaw.tau import tau_residual
from sage_chebdfin.errors import (
    AccuracyError,
    InputError,
    InputTypeError,
    LimitError,
    ProofError,
    SingularityError,
)
from sage_chebdfin.problem.conditions import value_at

BALLS = ComplexBallField(400)
QUARTER = QQ(1) / 4


def error(coefficients, solution, interval=(-1, 1)):
    """The largest error on a grid that includes the ends."""
    p, (a, b) = from_chebyshev(coefficients, interval), interval
    grid = [a + (b - a) * QQ(j) / 64 for j in range(65)]
    return max(abs(BALLS(p(z)) - solution(BALLS(z))).upper() for z in grid)


def test_the_sequence_has_degree_below_N():
    a = clenshaw([-1, 1], [1], degree=4, N=3)
    assert a == [QQ(9) / 7, QQ(8) / 7, QQ(2) / 7, 0, 0]
    assert from_chebyshev(a) == 1 + 8 * x / 7 + 4 * x**2 / 7
    assert type(a) is list and all(c.parent() is QQ for c in a)


@pytest.mark.parametrize(
    "L, initial, solution, least",
    [
        ([-x - 15, 2 * x + 32], [QUARTER], lambda z: (z / 2).exp() / (z + 16).sqrt(), 3.456e-52),
        (
            [-1, 0, 0, 0, 1],
            ["3/2", "-1/2", "-3/2", "1/2"],
            lambda z: (3 * z.cos() - z.sin()) / 2,
            5.881e-44,
        ),
        (
            [2 * x**2 + 5, 8 * x, 2 * x**2 + 1],
            [1, 0],
            lambda z: z.cos() / (2 * z**2 + 1),
            1.4039e-9,
        ),
    ],
)
def test_examples_of_the_paper_are_near_their_truncated_series(L, initial, solution, least):
    assert 0.9 * least < error(clenshaw(L, initial, degree=30), solution) < 1.2 * least


def test_convergence_to_the_chebyshev_coefficients():
    expected = [BALLS(1).bessel_I(k) * (2 if k else 1) for k in range(4)]
    for N, accuracy in [(10, 1e-7), (20, 1e-22), (40, 1e-57)]:
        a = clenshaw([-1, 1], [1], degree=3, N=N)
        assert all(size(c - e) < accuracy for c, e in zip(a, expected))


def test_the_loop_stops_at_the_half_order():
    a = clenshaw([0, 2 * x, x**2 + 4], [0, QQ(1) / 2], degree=30)
    assert error(a, lambda z: (z / 2).arctan()) < 1e-20


def test_N_is_raised_above_the_singularities():
    L = [-x, x**2 + 1, 1]
    assert clenshaw(L, [1, 1], degree=4, N=4) == clenshaw(L, [1, 1], degree=4, N=5)
    assert min(tau_residual(L, [1, 1], N=4)) == 5


@pytest.mark.parametrize("ring", [QQ, RealBallField(100)])
@pytest.mark.parametrize("N", [7, 8])
def test_a_singular_system_is_retried(N, ring):
    a = clenshaw([-8 * x, 1], [1], degree=8, N=N, ring=ring)
    expected = clenshaw([-8 * x, 1], [1], degree=8, N=9)
    assert expected[8] != 0 and all(size(c - e) < 1e-20 for c, e in zip(a, expected))


def test_half_order_below_the_order():
    assert error(clenshaw([0, 1, 1], [2, -1], degree=20), lambda z: 1 + (-z).exp()) < 1e-24
    assert clenshaw([0, 0, 1], ["1/3", 2], degree=3) == [QQ(1) / 3, 2, 0, 0]
    assert clenshaw([0, 0, 0, 1], [0, 0, 4], degree=0) == [1]


@pytest.mark.parametrize("ring", [QQ, RBF])
def test_order_zero(ring):
    assert clenshaw([2], [], rhs=x, degree=1, ring=ring) == [0, QQ(1) / 2]
    a = clenshaw([5 - 4 * x], [], rhs=3, degree=2, N=40, ring=ring)
    assert all(size(c - e) < 1e-10 for c, e in zip(a, [1, 1, QQ(1) / 2]))


def test_singular_index_far_above_the_degree():
    a = clenshaw([80, -2 * x, 1], [0, 1], degree=10)
    whole = clenshaw([80, -2 * x, 1], [0, 1], degree=60)
    assert error(whole, lambda z: z * (z * z).hypergeometric([QQ(-39) / 2], [QQ(3) / 2])) < 1e-40
    assert len(a) == 11 and all(size(c - e) < 1e-20 for c, e in zip(a, whole))


@pytest.mark.parametrize("ring", [QQ, RBF])
def test_zero_solution(ring):
    assert clenshaw([x, 1, 1], [0, 0], degree=3, ring=ring) == [0] * 4


def test_polynomial_solution_at_any_degree():
    whole = clenshaw([10, -2 * x, 1], [0, 120], degree=12)
    assert from_chebyshev(whole) == hermite(5, x)
    for degree in (0, 3, 5):
        assert clenshaw([10, -2 * x, 1], [0, 120], degree=degree) == whole[: degree + 1]


@pytest.mark.parametrize("seed", seeds(30))
def test_a_planted_polynomial_is_recovered(seed):
    rng = random.Random(seed)
    r, gaussian = rng.randint(0, 3), seed % 5 == 0
    interval = rng.choice([(-1, 1), (0, 2), (-2, QUARTER)])
    L = random_coefficients(rng, r, gaussian, reach=2)
    p, at = random_polynomial(rng, rng.randint(0, 8), gaussian), rng.choice([0, *interval])
    initial = [p.derivative(k)(at) for k in range(r)]
    options = {"at": at, "interval": interval, "rhs": apply_operator(L, p)}
    a = clenshaw(L, initial, degree=8, ring=GAUSSIAN if gaussian else QQ, **options)
    assert from_chebyshev(a, interval) == p, L


@pytest.mark.parametrize("seed", seeds(25))
def test_balls_hold_the_exact_result_or_the_precision_is_refused(seed):
    rng = random.Random(seed)
    r = rng.randint(1, 3)
    L = random_coefficients(rng, r, reach=1)
    initial = [rng.randint(1, 5) for _ in range(r)]
    options = {"degree": rng.randint(0, 14), "at": rng.choice([0, 1, "1/3"])}
    exact = clenshaw(L, initial, **options)
    for bits in (2, 10, 30, 60, 1000):
        ring = RealBallField(bits)
        try:
            balls = clenshaw(L, initial, ring=ring, **options)
        except AccuracyError:
            assert bits < 1000
            continue
        assert len(balls) == len(exact)
        for ball, value in zip(balls, exact):
            assert ball.parent() is ring and ball.is_finite() and ball.contains_exact(value)
    assert max(ball.rad() for ball in balls) < 1e-150


def test_chebyshev_values_stay_narrow_at_a_high_degree():
    t = RBF(9) / 10
    last = BallArithmetic(RBF).chebyshev_values(t, 2001)[-1]
    assert size(last - (2000 * t.arccos()).cos()) < 1e-6


def test_boundary_conditions_and_irrational_data():
    conditions = [value_at(0) + 2 * value_at(0, 2) == 0, value_at(pi / 2) == sqrt(2)]
    ring = RealBallField(200)
    a = clenshaw([1, 0, 1], conditions=conditions, interval=(0, 2), degree=30, ring=ring)
    centres = [ball.mid().exact_rational() for ball in a]
    assert error(centres, lambda z: BALLS(2).sqrt() * z.sin(), (0, 2)) < 1e-40


def test_a_ball_stands_for_all_its_points():
    a = clenshaw([-1, 1], [RBF(0).add_error(1)], degree=2, N=3, ring=RBF)
    assert a[0].contains_exact(QQ(9) / 7) and a[0].contains_exact(QQ(-9) / 7) and a[0].rad() < 1.3


def test_complex_segment():
    interval = (0, 1 + I)
    exact = clenshaw([-1, 1], [1], interval=interval, degree=20, ring=GAUSSIAN)
    assert error(exact, lambda z: z.exp(), interval) < 1e-27
    balls = clenshaw([-1, 1], [1], interval=interval, degree=20, ring=CBF)
    assert all(size(ball - BALLS(value)) < 1e-12 for ball, value in zip(balls, exact))


@pytest.mark.parametrize("ring", [QQ, RBF])
@pytest.mark.parametrize("value", [0, 1])
def test_conditions_that_determine_nothing(ring, value):
    conditions = [value_at(0, 1) == 0, value_at(1, 1) == value]
    with pytest.raises(ProofError, match="unique solution"):
        clenshaw([0, 0, 1], conditions=conditions, degree=5, ring=ring)


@pytest.mark.parametrize(
    "L, initial, options, kind, cause",
    [
        ([3, 3 * x - 1], [1], {}, SingularityError, "x = 1/3"),
        ([1, x**2 - 2], [1], {"interval": (0, 2)}, SingularityError, "x = 1.41421"),
        ([1, 0, 1], [1], {}, InputError, "2 initial values"),
        ([-1, 1], [1], {"interval": (1, 2)}, InputError, "x = 0 is outside"),
        ([-1, 1], [1], {"at": pi, "ring": RBF}, InputError, "x = pi is outside"),
        ([-1, 1], [pi], {}, InputError, "pi .*RealBallField"),
        ([pi, 1], [1], {"ring": RBF}, InputError, "rational"),
        ([I, 1], [1], {"ring": RBF}, InputError, "complex"),
        ([-1, 1], [1], {"rhs": SR.var("x").sin()}, InputError, "right-hand side"),
        ([-1, 1], [1], {"ring": RR}, InputTypeError, "ring must be"),
        ([-1, 1], [1], {"N": 2.5}, InputTypeError, "integer"),
        ([-1, 1], [1], {"N": -3}, InputError, "positive"),
        ([-1, 1], [1], {"degree": -1}, InputError, "degree"),
        ([-1, 1], [1], {"degree": 10**9, "N": 5}, LimitError, "degree"),
        ([-1, 1], [1], {"N": 10**5}, LimitError, "memory"),
        ([-1, 1], [1], {"N": 50, "limits": {"degree": 40}}, LimitError, "degree"),
        ([2 * 10**12, -2 * x, 1], [1, 0], {}, LimitError, "N = 1000000000003"),
        ([5, 8 * x, 2 * x**2 + 1], [1, 0], {"ring": RealBallField(2)}, AccuracyError, "2 bits"),
    ],
)
def test_refusals(L, initial, options, kind, cause):
    with pytest.raises(kind, match=cause):
        clenshaw(L, initial, **{"degree": 5, **options})
