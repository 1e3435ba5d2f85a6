"""Non-linear problems, against closed forms, conserved quantities and known values."""

import pickle
import random
from pathlib import Path

import cash_nonlinear as cash
import pytest
from sage.all import (
    QQ,
    RBF,
    SR,
    ComplexBallField,
    ComplexField,
    I,
    Infinity,
    RealBallField,
    atan,
    cos,
    diff,
    erf,
    exp,
    function,
    integral,
    log,
    pi,
    sin,
    sqrt,
    tan,
    tanh,
)
from seeds import seeds

from sage_chebdfin import (
    AccuracyError,
    InputError,
    InputTypeError,
    ProofError,
    SingularityError,
    approximate,
    validate,
    value_at,
)

x, P = SR.var("x"), SR.var("p")
Y, U, V, W = (function(name)(x) for name in "yuvw")
dy, ddy = diff(Y, x), diff(Y, x, 2)
HALF, EPS, BALLS = QQ(1) / 2, QQ(10) ** -30, RealBallField(200)
UNIT = {"interval": (0, 1)}
ZERO_ENDS = {"conditions": [Y(x=0) == 0, Y(x=1) == 0], **UNIT}
UPPER = "4.0914672461892603213387390174279668"


def check(model, solution, eps=EPS):
    start, end = model.interval()
    assert model.error_bound() <= eps
    for k in (0, 1, 5, 9, 13):
        point = start + (end - start) * QQ(k) / 13
        value = ComplexBallField(300)(ComplexField(300)(SR(solution)(x=SR(point))))
        assert value.add_error(2.0**-280).overlaps(ComplexBallField(300)(model(point)))


def is_near(ball, digits):
    return abs(ball - BALLS(digits)) < 2 * EPS


@pytest.mark.parametrize(
    "equation, arguments, solution",
    [
        (dy == 1 + Y**2, {"initial": [0], "interval": (0, QQ("157/100"))}, tan(x)),
        (dy == Y**2, {"initial": [QQ("1/4")], "at": pi / 4}, 1 / (4 + pi / 4 - x)),
        (dy == Y**2, {"initial": [1], "at": 2, **UNIT}, 1 / (3 - x)),
        (dy == Y**2, {"initial": [HALF], "interval": (0, 1 + I)}, 1 / (2 - x)),
        (dy == I * Y**2, {"initial": [HALF]}, 1 / (2 - I * x)),
        (dy == Y**2, {"initial": [0]}, 0),
        (dy * Y == 1, {"initial": [2]}, sqrt(4 + 2 * x)),
        (dy == sin(Y), {"initial": [pi / 2]}, 2 * atan(exp(x))),
        (dy == Y * (1 - Y), {"initial": [HALF], "interval": (-9, 9)}, 1 / (1 + exp(-x))),
        (dy == Y**x - (2 + x) ** x + 1, {"initial": [2], "interval": (0, HALF)}, 2 + x),
        (dy == erf(Y) - erf(x) + 1, {"conditions": [value_at(0) == 0]}, x),
        (dy == Y, {"conditions": [Y(x=0) ** 2 == 4], "guess": -1}, -2 * exp(x)),
        (
            ddy == -(dy**2),
            {"conditions": [Y(x=0) == 0, ddy(x=1) == -(HALF**2)], **UNIT, "guess": x},
            log(1 + x),
        ),
        (
            ddy == 2 * Y**3,
            {"conditions": [Y(x=0) == 1, dy(x=1) == -(Y(x=1) ** 2)], **UNIT},
            1 / (1 + x),
        ),
        (ddy + Y**3 == 1, {"conditions": [dy(x=0) == 0, dy(x=1) == 0], **UNIT}, 1),
        (ddy == -(Y**3), {"guess": x * (1 - x), **ZERO_ENDS}, 0),
    ],
)
def test_closed_forms(equation, arguments, solution):
    check(approximate(equation, eps=EPS, **arguments), solution)


@pytest.mark.parametrize("seed", seeds(6))
def test_problems_made_from_a_solution(seed):
    rng = random.Random(seed)
    a, b, c = (QQ(rng.randint(1, 9)) / 8 for _ in range(3))
    solution = rng.choice([a * sin(b * x + c), a * exp(-b * x) + c * x, a / (1 + b * x**2)])
    force = rng.choice([lambda u, v: u**3 + c * u * v, lambda u, v: exp(u) - c * sin(v)])
    slope = diff(solution, x)
    equation = ddy - force(Y, dy) == diff(slope, x) - force(solution, slope)
    ends = [Y(x=k) == solution(x=k) for k in (0, 1)]
    data = {"conditions": ends} if seed % 2 else {"initial": [solution(x=0), slope(x=0)]}
    check(approximate(equation, eps=EPS, **data, **UNIT), solution)


def test_the_bound_is_tight_at_a_degree_and_derivatives_are_proved():
    f = approximate(dy == 1 + Y**2, [0], degree=21)
    assert abs(f.error_bound() / approximate(tan(x), degree=21).error_bound() - 1) < 0.011
    g = approximate(dy == 1 + Y**2, [0], eps=EPS)
    check(g.derivative(3), diff(tan(x), x, 3), 1e-20)
    check(approximate(dy == Y**2, [HALF], eps="1e-80"), 1 / (2 - x), QQ(10) ** -80)


def test_conserved_quantities():
    f = approximate(ddy == -sin(Y), [2, 0], interval=(0, 6), eps=EPS)
    energy = f.derivative()(6) ** 2 / 2 - f(6).cos()
    assert abs(energy + BALLS(2).cos()) < 10**4 * EPS and energy.overlaps(-BALLS(2).cos())
    kepler = [diff(q, x, 2) == -q / (U**2 + V**2) ** (3 * HALF) for q in (U, V)]
    u, v = approximate(kepler, [1, 0, 0, QQ("9/10")], unknowns=[U, V], interval=(0, 2), eps=EPS)
    momentum = u(2) * v.derivative()(2) - v(2) * u.derivative()(2)
    assert QQ("9/10") in momentum and momentum.rad() < 10**4 * EPS


def test_lorenz():
    slopes = [10 * (V - U), 28 * U - V - U * W, U * V - 8 * W / 3]
    equations = [diff(f, x) == slope for f, slope in zip((U, V, W), slopes)]
    u, _, _ = approximate(equations, [15, 15, 36], unknowns=[U, V, W], interval=(0, 10), eps=EPS)
    assert is_near(u(10), "-5.9098065546238886127790423415567055")


def test_an_unstable_solution_gets_the_bits_that_it_needs():
    """With the first precision, the candidate leaves the separatrix and blows up."""
    f = approximate(ddy == 2 * Y**3 - 2 * Y, [0, 1], interval=(0, 70), eps=1e-10)
    check(f, tanh(x), 1e-10)


def test_bratu():
    lower, upper = (
        approximate(ddy + exp(Y) == 0, guess=g, eps=EPS, **ZERO_ENDS) for g in (0, 16 * x * (1 - x))
    )
    assert is_near(lower(HALF), "0.1405392144004717980341384902347909")
    assert is_near(upper(HALF), UPPER)
    pair = [approximate(ddy + 7 * exp(Y) / 2 == 0, guess=g, **ZERO_ENDS) for g in (None, upper / 2)]
    for f in pair:
        # The maximum m has sqrt(lambda exp(m) / 8) = arccosh(exp(m / 2)).
        root = (f(HALF) / 2).exp()
        assert (root * RBF(7).sqrt() / 4).overlaps(root.arccosh())
        assert QQ(1e-4) < QQ(f.uniqueness_radius()) < pair[1](HALF) - pair[0](HALF)
    with pytest.raises(ProofError, match="does not show that there is no solution.*guess="):
        approximate(ddy + QQ("18/5") * exp(Y) == 0, **ZERO_ENDS)


def test_the_period_of_van_der_pol():
    equations = [diff(U, x) == P * V, diff(V, x) == P * ((1 - U**2) * V - U)]
    conditions = [U(x=0) == U(x=1), V(x=0) == V(x=1), V(x=0) == 0]
    guess = [2 * cos(2 * pi * x), -2 * sin(2 * pi * x), 6]
    found = approximate(
        equations, conditions=conditions, unknowns=[U, V, P], guess=guess, eps=EPS, **UNIT
    )
    assert is_near(found[2], "6.663286859323130189699682030482329")


def test_an_integral_and_a_constant():
    conditions = [Y(x=0) == 0, Y(x=1) == 0, integral(Y**2, x, 0, 1, hold=True) == 2]
    data = {"unknowns": [P, Y], "guess": [9, 6 * x * (1 - x)], "eps": EPS, **UNIT}
    p, f = approximate(ddy + P * Y == 0, conditions=conditions, **data)
    assert p.overlaps(BALLS.pi() ** 2) and p.rad() <= EPS
    check(f, 2 * sin(pi * x))


@pytest.mark.parametrize("number", [20, 21, 25, 30, 32, 33])
def test_cash(number):
    e = cash.parameter(number)
    equations, conditions, unknowns = cash.problem(number, e)
    f = approximate(equations, conditions=conditions, unknowns=unknowns, eps=1e-20, **UNIT)[0]
    assert abs(f(1) - BALLS(conditions[1].rhs().n(200))) < QQ(3e-20) < QQ(f.uniqueness_radius())
    if (solution := cash.solution(number, e)) is not None:
        check(f, solution, 1e-20)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_ball_stands_for_all_its_points(side):
    ball, a = RBF(HALF, 2.0**-10), HALF + side * QQ(2) ** -10
    check(approximate(dy == Y**2, [ball], eps=0.02, **UNIT), a / (1 - a * x), 0.02)
    check(approximate(dy == ball * exp(-Y), [0], eps=0.02, **UNIT), log(1 + a * x), 0.02)
    f = approximate(dy == -(Y**2), conditions=[Y(x=1) ** 2 == ball**2], guess=1, eps=0.2, **UNIT)
    check(pickle.loads(pickle.dumps(f)).derivative(), -1 / (x - 1 + 1 / a) ** 2, 1)


def test_validate():
    error = validate(dy == 1 + Y**2, x + x**3 / 3, [0], **UNIT)
    assert error.overlaps(error.parent()(tan(1) - QQ(4) / 3)) and error.relative_diameter() < 0.01
    # The candidate singles out the upper solution, which is 4 from the lower one.
    assert 0.09 < validate(ddy + exp(Y) == 0, 16 * x * (1 - x), **ZERO_ENDS).upper() < 0.5


def test_a_saved_solution_is_the_same_solution():
    saved = pickle.loads(
        (Path(__file__).parent / "data" / "format-1-nonlinear.pickle").read_bytes()
    )
    fresh = approximate(ddy + exp(Y) == 0, guess=16 * x * (1 - x), eps=1e-10, **ZERO_ENDS)
    for f in (saved["upper Bratu"], pickle.loads(pickle.dumps(fresh))):
        assert abs(f.derivative(2)(HALF) + BALLS(UPPER).exp()) < QQ(1e-6)
        assert 1e-4 < f.uniqueness_radius() < 4
    check(saved["tangent"].derivative(), 1 + tan(x) ** 2, 1e-6)


def test_a_refinement_leaves_the_proved_candidate_as_it_was():
    f = approximate(dy == Y**2, conditions=[Y(x=1) ** 2 == 25], guess=5 / (6 - 5 * x), **UNIT)
    solver = f._source.solver
    solver._prove(180)
    proved = solver._candidate
    before = [[p.coefficients() for p in cell] for cell in proved.parts]
    solver._prove(220)
    assert len(solver.mesh()) > len(proved.mesh)
    assert [[p.coefficients() for p in cell] for cell in proved.parts] == before


def test_a_refinement_outside_the_anchor_is_refused():
    lower, upper = (
        approximate(ddy == -(Y**2) - 1, guess=g, **ZERO_ENDS)._source.solver
        for g in (0, 48 * x * (1 - x))
    )
    assert upper._anchor.holds(upper._candidate, upper._proof)
    assert not lower._anchor.holds(upper._candidate, upper._proof)
    assert not upper._anchor.holds(upper._candidate, upper._proof._replace(real=False))
    wide = upper._proof._replace(errors=[[2 * r for r in cell] for cell in upper._anchor.radii])
    assert not upper._anchor.holds(upper._candidate, wide)


def test_a_periodic_condition_is_no_initial_value():
    f = approximate(dy == sin(Y) ** 2, conditions=[log(exp(I * Y(x=0))) == I / 2], **UNIT)
    assert HALF in f(0) and 0 < f.uniqueness_radius() < 6


def test_the_radius_of_other_models():
    for problem in (dy == Y**2, dy == Y, dy == cos(x) * Y):
        assert approximate(problem, [HALF]).uniqueness_radius() == Infinity
    with pytest.raises(InputError, match="not the solution"):
        approximate(exp(x)).uniqueness_radius()


def test_the_end_of_a_proof_is_not_rounded_past_the_pole():
    start = 10**12
    with pytest.raises(SingularityError, match=rf"up to x = {start}\.999\d*, .* = {start + 1}\."):
        approximate(dy == Y**2, [1], at=start, interval=(start, start + 2))


FREE = {"conditions": [Y(x=0) ** 2 == Y(x=1) ** 2, dy(x=0) == 0], "guess": 1}


@pytest.mark.parametrize(
    "problem, arguments, error, message",
    [
        (dy == 1 + Y**2, {"initial": [0], "interval": (0, 2)}, SingularityError, r"to x = 1\.570"),
        (dy == -sqrt(Y), {"initial": [1], "interval": (0, 3)}, SingularityError, r"to x = 1\.999"),
        (dy == sqrt(Y), {"initial": [0]}, SingularityError, "at the initial values"),
        (Y * dy == Y, {"initial": [0]}, SingularityError, "at the initial values"),
        (dy == Y**2, {"initial": [RBF(0.5, 0.6)], **UNIT}, AccuracyError, "too wide"),
        (ddy == 0, FREE, ProofError, "singular.*guess="),
        (dy == abs(Y), {"initial": [1]}, InputError, "kink"),
        (dy**2 == Y, {"initial": [1]}, InputError, "highest derivatives"),
        (atan(tan(dy)) == Y, {"initial": [2]}, InputError, "highest derivatives"),
        (dy == P * Y**2, {"initial": [1]}, InputError, "p is a second variable"),
        (ddy == Y**2, {"initial": [1]}, InputError, "too few initial values"),
        (
            dy == Y**2,
            {"conditions": [Y(x=P) == 1, P == 1], "unknowns": [Y, P]},
            InputError,
            "Rescale",
        ),
        (dy == Y**2, {"conditions": [U(x=0) == 1]}, InputError, "none of the unknown"),
        (dy == Y**2, {"initial": [1], "at": I}, InputError, "not on the line"),
        (ddy == Y**2, {"guess": [1, 2], **ZERO_ENDS}, InputError, "guess must list"),
        (ddy == Y**2, {"conditions": [Y(x=0) == 1] * 2}, InputError, "not independent"),
        ([-1, 1], {"conditions": [Y(x=0) ** 2 == 1]}, InputTypeError, "symbolic equations"),
    ],
)
def test_refusals(problem, arguments, error, message):
    with pytest.raises(error, match=message):
        approximate(problem, **arguments)
