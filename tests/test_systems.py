"""General linear problems, against closed forms and the recurrence."""

import pickle
import random

import cash
import pytest
from sage.all import (
    QQ,
    RBF,
    SR,
    ComplexBallField,
    ComplexField,
    I,
    bessel_I,
    bessel_J,
    cos,
    diff,
    exp,
    floor,
    function,
    heaviside,
    integral,
    matrix,
    pi,
    sin,
    sqrt,
    vector,
)
from seeds import seeds

from sage_chebdfin import (
    AccuracyError,
    ChebyshevModel,
    InputError,
    InputTypeError,
    LimitError,
    ProofError,
    SingularityError,
    approximate,
    validate,
    value_at,
)
from sage_chebdfin.enclosure.goal import Goal

x, P = SR.var("x P")
Y, U, V = (function(name)(x) for name in "YUV")
C = ComplexField(600)
EPS = QQ(10) ** -30
TENTH = QQ(1) / 10


def holds(ball, value):
    return abs(C(ball.mid()) - SR(value).n(600)) <= ball.rad()


def check(f, solution, interval=(-1, 1), eps=EPS):
    """Check a model at points that crowd toward the ends."""
    start, end = interval
    for k in (0, 1, 30, 1000, 3700, 5001, 8100, 9990, 10000):
        point = start + (end - start) * QQ(k) / 10000
        assert holds(f(point), SR(solution)(x=point)), point
    assert eps is None or f.error_bound() <= eps


def test_hills_equation():
    equation = diff(Y, x, 2) + QQ(9) / 4 * (cos(2 * pi * x) + 2) * Y == 0
    f = approximate(equation, [1, 0], interval=(0, 1), eps=EPS)
    assert isinstance(f, ChebyshevModel)
    assert abs(f(1).mid() + QQ(54680016637020546519283568819334988) / 10**35) <= EPS


@pytest.mark.parametrize(
    ("a", "solution", "interval"),
    [
        (cos(x), exp(sin(x)), (0, 50)),
        (I * cos(x), exp(I * sin(x)), (-1, 1)),
        (cos(x), exp(sin(x)), (0, 1 + I)),
        (sqrt(2) * exp(x), exp(sqrt(2) * (exp(x) - 1)), (1, 2)),
        (abs(x), exp(x * abs(x) / 2), (-1, 1)),
    ],
)
def test_general_coefficients(a, solution, interval):
    check(approximate([-a, 1], [1], interval=interval, eps=EPS), solution, interval)


def test_coupled_equations():
    equations = [diff(U, x, 2) == V, diff(V, x, 2) + 2 * diff(U, x) + V == 0]
    u, v = approximate(equations, [1, 0, 1, 0], unknowns=[U, V], interval=(0, 1), eps=EPS)
    assert abs(u(1).mid() - QQ(1443904096647505518884064444233084) / 10**33) <= 2 * EPS
    assert u.derivative(2)(1).overlaps(v(1))
    mixed = [diff(U + V, x) == V - U, diff(U, x) - (2 + x) * diff(V, x) == V + (2 + x) * U]
    v, u = approximate(mixed, [1, 0], unknowns=[V, U], eps=EPS)
    check(u, sin(x))
    check(v, cos(x))


def test_a_matrix():
    A, solution = matrix([[0, exp(x)], [-exp(x), 0]]), [sin(exp(x) - 1), cos(exp(x) - 1)]
    for f, y in zip(approximate(A, [0, 1], interval=(0, 4), eps=EPS), solution):
        check(f, y, (0, 4))
    rhs, conditions = vector([1 - exp(x), x * exp(x)]), [U(x=1) == 1, V(x=0) == 1]
    u, _ = approximate(A, rhs=rhs, conditions=conditions, unknowns=[U, V], eps=EPS)
    check(u, x)


def test_an_unknown_constant():
    conditions = [Y(x=-1) == 1, Y(x=1) == 1, diff(Y, x)(x=-1) == 0]
    equation = diff(Y, x, 2) + x * Y + P == 0
    p, y = approximate(equation, unknowns=[P, Y], conditions=conditions, eps=EPS)
    assert p.rad() <= EPS
    assert abs(p.mid() - QQ(33258670926980671395776689403344036) / 10**35) <= EPS
    assert "Y(-1) == 1" in str(y.problem())


@pytest.mark.parametrize(
    "condition",
    [
        integral(x * Y, x, 0, 1, hold=True) == 1,
        integral(x * Y, x, 0, 1) == 1,
        2 * integral(diff(Y, x) + x, x, 1, 0, hold=True) + 3 * Y(x=1) == exp(1) + 1,
        diff(Y, x)(x=1 / pi) == exp(1 / pi),
    ],
)
def test_conditions(condition):
    [f] = approximate(diff(Y, x) == Y, conditions=[condition], interval=(0, 1), unknowns=[Y])
    check(f, exp(x), (0, 1), 1e-15)
    check(approximate([-1, 1], conditions=[condition], interval=(0, 1), eps=EPS), exp(x), (0, 1))


def test_periodic_conditions():
    equation = diff(Y, x, 2) - (2 + cos(x)) * Y == -(3 + cos(x)) * sin(x)
    conditions = [f(x=0) == f(x=2 * pi) for f in (Y, diff(Y, x))]
    check(
        approximate(equation, conditions=conditions, interval=(0, 2 * pi), eps=EPS), sin(x), (0, 6)
    )


@pytest.mark.parametrize(
    ("coefficients", "solution", "end"),
    [
        ([-x, 1, x], bessel_I(0, x), 1),
        ([x**2 - 9, x, x**2], bessel_J(3, x), 10),
        ([x**2 - 1, x, x**2], bessel_J(1, x), -2),
        ([1, 0, x], sqrt(x) * bessel_J(1, 2 * sqrt(x)), 1),
        ([2 * sin(x), cos(x), sin(x)], cos(x), 1),
        ([-2 - x * cos(x), x], x**2 * exp(sin(x)), 1),
    ],
)
def test_a_singular_end(coefficients, solution, end):
    interval, conditions = sorted((0, end)), [value_at(end) == solution(x=end)]
    f = approximate(coefficients, conditions=conditions, interval=interval, eps=EPS)
    check(f, solution, interval)
    check(f.derivative(2), diff(solution, x, 2), (QQ(end) / 1000, end), 1e-25)


def test_a_condition_that_a_singular_end_implies_may_be_given():
    conditions = [value_at(0, 1) == 0, value_at(1) == bessel_I(0, 1)]
    f = approximate([-x, 1, x], conditions=conditions, interval=(0, 1), eps=EPS)
    check(f, bessel_I(0, x), (0, 1))
    operator = [-cos(x) - sin(x), cos(x), sin(x)]
    check(approximate(operator, [1, 1], interval=(0, 1), eps=EPS), exp(x), (0, 1))
    with pytest.raises(InputError, match="too many"):
        approximate(operator, [1, 0], interval=(0, 1))


def test_order_zero_is_a_quotient():
    check(approximate(cos(x) * Y == 1, eps=EPS), 1 / cos(x))


def test_two_singular_ends_leave_no_condition():
    operator = [1, -2 * x, 1 - x**2]
    check(approximate(operator, rhs=(2 - 2 * x - x**2) * exp(x), eps=EPS), exp(x))


def test_a_jump_at_an_irrational_point():
    c = 1 / sqrt(2)
    equation = diff(Y, x, 2) + (1 + 3 * heaviside(x - c)) * Y == 0
    f = approximate(equation, [0, 1], interval=(0, 2), eps=EPS)
    after = sin(c) * cos(2 * (x - c)) + cos(c) * sin(2 * (x - c)) / 2
    assert len(f.pieces()) == 2 and not f.jumps() and not f.derivative().jumps()
    second = f.derivative(2)
    [jump] = second.jumps()
    assert holds(jump, c) and holds(second(jump), -sin(c)) and holds(second(jump), -4 * sin(c))
    for g, k in ((f, 0), (second, 2)):
        check(g, diff(sin(x), x, k), (0, 7 * TENTH), 1e-28)
        check(g, diff(after, x, k), (QQ(71) / 100, 2), 1e-28)


def test_a_step_as_the_forcing_and_in_the_lead():
    f = approximate([1, 0, 1], [0, 0], rhs=heaviside(x - 1), interval=(0, 2), eps=EPS)
    check(f, 1 - cos(x - 1), (1, 2))
    c = 1 / sqrt(3)
    equation = (1 + 999 * heaviside(x - c)) * diff(Y, x) == 1
    g = approximate(equation, conditions=[Y(x=c) == 0], interval=(0, 1), eps=EPS)
    assert holds(g(0), -c) and holds(g(1), (1 - c) / 1000)


def test_models_as_coefficients():
    coarse = approximate(-cos(x), interval=(0, 2))
    f = pickle.loads(pickle.dumps(approximate([coarse, 1], [1], eps=EPS)))
    check(f.derivative(2), diff(exp(sin(x)), x, 2), (0, 2), 1e-28)
    sourceless = -approximate(cos(x), eps=EPS**2)
    g = pickle.loads(pickle.dumps(approximate([sourceless, 1], [1], eps=EPS)))
    check(g.derivative(), diff(exp(sin(x)), x), eps=1e-28)
    with pytest.raises(AccuracyError, match="too wide"):
        approximate([coarse * 3, 1], [1], eps=EPS)


def test_a_ball_stands_for_all_its_points():
    f = approximate([-cos(x) * RBF(1, 2.0**-40), 1], [RBF(1, 2.0**-40)], eps=1e-10)
    for a in (1 - QQ(2) ** -40, 1 + QQ(2) ** -40):
        check(f, a * exp(a * sin(x)), eps=1e-10)


def test_growth_past_the_range_of_floats():
    solution = exp(1000 * x + sin(x))
    f = approximate([-1000 - cos(x), 1], [1], interval=(0, 1))
    check(f, solution, (0, 1), solution(x=1).n() / 10**15)


def test_a_boundary_layer_with_a_variable_coefficient():
    solution = exp(10**5 * (1 - exp(x)))
    equation = diff(Y, x, 2) / 10**5 + exp(x) * diff(Y, x) + exp(x) * Y == 0
    conditions = [Y(x=0) == 1, Y(x=1) == solution(x=1)]
    f = approximate(equation, conditions=conditions, interval=(0, 1), eps=1e-20)
    check(f, solution, (0, 1), 1e-20)


def test_layers_and_a_turning_point_together():
    # The even solutions are the multiples of sqrt(x) I_(-1/4)(10^5 x^2 / 2).
    equation = diff(Y, x, 2) / 10**10 == x**2 * Y
    f = approximate(equation, conditions=[Y(x=-1) == 1, Y(x=1) == 1], eps=1e-20)
    point, field = 1 - QQ(1) / 10**5, ComplexBallField(200)
    ends = [field(t).sqrt() * field(10**5 * t**2 / 2).bessel_I(-QQ(1) / 4) for t in (point, 1)]
    assert f.error_bound() <= 1e-20 and f(-point).overlaps((ends[0] / ends[1]).real())


@pytest.mark.parametrize("number", [2, 3, 7, 9, 15, 16, 17])
def test_cash(number):
    p = cash.problem(number, cash.parameters(number)[0])
    conditions = [value_at(end) == value for end, value in zip(p.interval, p.values())]
    arguments = {"rhs": p.rhs, "conditions": conditions, "interval": p.interval, "eps": 1e-20}
    check(approximate(p.coefficients, unknowns=Y, **arguments), p.solution, p.interval, 1e-20)


def random_formula(rng):
    a, b = (QQ(rng.randint(-9, 9)) / 4 for _ in range(2))
    return rng.choice([a * cos(x + b), a * exp(b * x), a + b * x, a / (3 + sin(x)), a * I + b * x])


@pytest.mark.parametrize("seed", seeds(12))
def test_random_problems_are_sound_and_tight(seed):
    rng = random.Random(seed)
    orders = rng.choice([(1,), (2,), (3,), (1, 1), (2, 1)])
    unknowns, degree = [U, V][: len(orders)], rng.randint(3, 25)
    chosen = [exp(QQ(rng.randint(1, 9)) / 4 * x) + sin(rng.randint(1, 4) * x) for _ in orders]
    jets = [
        (diff(u, x, k), diff(y, x, k))
        for u, y, r in zip(unknowns, chosen, orders)
        for k in range(r)
    ]
    equations, conditions = [], []
    for u, y, r in zip(unknowns, chosen, orders):
        lead, weights = 3 + cos(x), [random_formula(rng) for _ in jets]
        left, right = (sum(w * jet[k] for w, jet in zip(weights, jets)) for k in range(2))
        equations.append(lead * diff(u, x, r) + left == lead * diff(y, x, r) + right)
    for jet in jets:
        a, b = (QQ(rng.randint(-7, 7)) / 7 for _ in range(2))
        conditions.append(3 * jet[0](x=a) + jets[0][0](x=b) == 3 * jet[1](x=a) + jets[0][1](x=b))
    models = approximate(equations, conditions=conditions, unknowns=unknowns, degree=degree)
    for f, y in zip(models, chosen):
        error = validate(y, f)
        assert error.lower() <= f.error_bound() <= 1.01 * error.upper()
        check(f, y, eps=None)


@pytest.mark.parametrize("seed", seeds(6))
def test_the_two_solvers_agree(seed):
    rng = random.Random(seed)
    order = rng.randint(1, 3)
    operator = [rng.randint(-9, 9) + rng.randint(-9, 9) * x for _ in range(order)] + [2 + x**2]
    arguments = {
        "initial": [rng.randint(1, 5) for _ in range(order)],
        "rhs": 1 / (3 + x),
        "at": TENTH,
    }
    usual = approximate(operator, degree=30, **arguments)
    other = approximate(operator, degree=30, unknowns=Y, **arguments)
    assert usual._claim.source.kind == "equation" and other._claim.source.kind == "system"
    assert abs(usual.error_bound() / other.error_bound() - 1) < 0.01
    assert validate(operator, other, **arguments).lower() <= other.error_bound()
    assert validate(operator, usual, unknowns=Y, **arguments).lower() <= usual.error_bound()


def test_validate_takes_a_candidate_for_each_unknown():
    first, second = validate(matrix([[0, 1], [-1, 0]]), [x, 1 - x**2 / 2], [0, 1])
    assert (1 - sin(1)).n(99) in first and (cos(1) - QQ(1) / 2).n(99) in second
    assert first.relative_diameter() < 0.01


def test_pieces_on_request():
    f = approximate([-cos(x), 1], [1], interval=(0, 1, 2, 5), eps=EPS)
    assert len(f.pieces()) == 3
    g = pickle.loads(pickle.dumps(f))
    check(g.derivative(), diff(exp(sin(x)), x), (0, 5), 1e-28)
    assert approximate([-cos(x), 1], [0]).error_bound() == 0


def test_a_degree_past_the_limits_is_refused_before_it_is_reached():
    source = approximate([cos(x), 1], [1])._claim.source
    with pytest.raises(LimitError, match="memory"):
        source.enclose(Goal(degree=10**6))


PAIR = [diff(U, x) == V, diff(V, x) == U]
BOTH = {"unknowns": [U, V]}
NEUMANN = [value_at(0, 1) == 0, value_at(1, 1) == 0]
AT_ONE = {"conditions": [value_at(1) == 1], "interval": (0, 1), "unknowns": Y}


@pytest.mark.parametrize(
    ("problem", "arguments", "error", "message"),
    [
        ([-1, cos(x)], {"initial": [1], "interval": (0, 2)}, SingularityError, "x = 1.5708"),
        ([-1, sin(x) ** 2], {"initial": [1], "at": 1}, SingularityError, "x = -?0"),
        ([diff(U, x) == V, U == V], BOTH, InputError, "differential-algebraic"),
        ([diff(U + V, x) == V, diff(U + V, x) == U], BOTH, InputError, "differential-algebraic"),
        (PAIR, {"initial": [1], **BOTH}, InputError, "too few initial values"),
        (PAIR, {"conditions": [U(x=k) == 0 for k in range(3)], **BOTH}, InputError, "too many"),
        (PAIR, {"initial": [1, 0]}, InputError, "unknowns="),
        (PAIR[:1], BOTH, InputError, "too few equations"),
        (PAIR, {"unknowns": [U, 2 * V]}, InputTypeError, "not an unknown"),
        (PAIR, {"conditions": NEUMANN, **BOTH}, InputError, "does not say which"),
        (PAIR, {"initial": [1, 0], "at": I, **BOTH}, InputError, "not on the line"),
        (diff(Y, x) == P * Y, {"unknowns": [Y, P]}, InputError, "not linear"),
        (matrix([[1, x]]), {"initial": [1]}, InputError, "square"),
        ([0, cos(x), 1], {"conditions": NEUMANN}, ProofError, "unique solution"),
        ([-1, x**2], AT_ONE, SingularityError, "irregular"),
        ([x**2 - 2, x, x**2], AT_ONE, SingularityError, "not a natural number"),
        ([x**3, -1, x], AT_ONE, SingularityError, "all solutions may be analytic"),
        ([10**30 * cos(x), 1], {"initial": [1]}, LimitError, "memory"),
    ],
)
def test_refusals(problem, arguments, error, message):
    with pytest.raises(error, match=message):
        approximate(problem, **arguments)


def test_a_model_keeps_its_branch_on_a_part_of_its_interval():
    # The straight way from 2 I to -3 passes on the other side of I than that to 1/10 does.
    start = 2 * I + TENTH
    f = approximate([0, 1, x - I], [0, 1], at=start, interval=(-3, 3), eps=1e-20)
    g = approximate([0, 1], [0], at=-3, rhs=f, interval=(-3, -2), eps=1e-12)
    assert g.derivative()(-3).overlaps(f(-3))
    with pytest.raises(InputError, match="known on"):
        approximate([0, 1], [0], rhs=f, interval=(-4, 0))


@pytest.mark.parametrize("step", [heaviside(x - 1), floor((x + 1) / 2)])
def test_a_highest_derivative_is_not_read_at_a_jump(step):
    equation = diff(Y, x, 2) == Y + step

    def solved(point):
        conditions = [diff(Y, x, 2)(x=point) == 3, Y(x=0) == 1]
        return approximate(equation, conditions=conditions, interval=(0, 2))

    assert holds(solved(2)(2), 2)
    with pytest.raises(InputError, match="may jump"):
        solved(1)
