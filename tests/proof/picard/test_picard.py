import random

import pytest
from gmpy2 import mpq
from known_functions import EXAMPLES, assert_encloses, example_series, interpolant, sampled_norm
from sage.all import CBF, QQ, RBF, RR, I, RealBallField, cos, e, pi, sin, sqrt
from seeds import seeds

from sage_chebdfin.errors import InputError, InputTypeError, ProofError, SingularityError
from sage_chebdfin.problem.conditions import value_at
from sage_chebdfin.problem.reading import read_problem
from sage_chebdfin.proof.picard.picard import picard_enclosure
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.scalars import ONE

x = QQ["x"].gen()
NOTHING = Series([])
rings = pytest.mark.parametrize("ring", [QQ, RBF], ids=["rationals", "balls"])

PRINTED = {
    "i": ["4.3e-52", "2.4e-97", "1.5e-142"],
    "ii": ["9.8e-44", "1.5e-102", "5.1e-168"],
    "iii": ["2.4e-9", "6.1e-18", "1.7e-26"],
}


@rings
@pytest.mark.parametrize("name", PRINTED)
@pytest.mark.parametrize("row", range(3))
def test_table_of_the_paper(name, row, ring):
    series, degree = example_series(name), 30 * (row + 1)
    bounds = picard_enclosure(read_problem(*EXAMPLES[name][:2]), series.head(degree), ring)
    assert_encloses(bounds, sampled_norm(series.tail(degree)), 1.001)
    assert bounds[1] <= mpq(PRINTED[name][row])


def exp(z):
    return z.exp()


def sine(z):
    return z.sin()


CASES = {
    "at an end": ([0, 1, x], {"initial": [0, 1], "at": 1, "interval": (1, 3)}, lambda z: z.log()),
    "inside": ([1, 0, 1], {"initial": [sin(QQ(1) / 3), cos(QQ(1) / 3)], "at": "1/3"}, sine),
    "irrational point": ([1, 0, 1], {"initial": [0, -1], "at": pi, "interval": (2, 5)}, sine),
    "irrational end": ([1, 0, 1], {"initial": [0, -1], "at": pi, "interval": (0, pi)}, sine),
    "third order": (
        [0, 5, -2, 1],
        {"initial": [0, 0, 1], "interval": (0, 2)},
        lambda z: (2 + z.exp() * ((2 * z).sin() - 2 * (2 * z).cos())) / 10,
    ),
    "oscillation": ([100, 0, 1], {"initial": [0, 10]}, lambda z: (10 * z).sin()),
    "decay": ([8, 1], {"initial": [1], "interval": (0, 2)}, lambda z: (-8 * z).exp()),
    "complex segment": ([-1, 1], {"initial": [1], "interval": (0, 1 + 2 * I)}, exp),
    "complex operator": (
        ["-2*I*x", 1],
        {"initial": [1]},
        lambda z: (z * z * z.parent()(0, 1)).exp(),
    ),
    "rhs": ([1, 0, 1], {"initial": [-2, 1], "rhs": x**2}, lambda z: z * z - 2 + z.sin()),
    "irrational rhs": (
        [1, 1],
        {"initial": [0], "rhs": "pi*(x + 1)", "interval": (0, 3)},
        lambda z: z.parent().pi() * z,
    ),
    "order zero": ([x - 3], {"rhs": x}, lambda z: z / (z - 3)),
    "no kernel": ([2 * x, x**2 + 4], {"initial": ["1/4"]}, lambda z: 1 / (z * z + 4)),
    "common factor": ([-x, x], {"initial": [1]}, exp),
    "tiny": ([-1, 1], {"initial": ["1e-500"]}, lambda z: z.exp() / 10**500),
    "outside": ([-1, 1], {"initial": [1], "interval": (3, 4)}, exp),
    "outside, irrational": ([1, 0, 1], {"initial": [0, -1], "at": pi}, sine),
    "off the line": ([-1, 1], {"initial": [e**I], "at": I}, exp),
    "outside, forced": (
        [0, 1, x],
        {"initial": [1, 2], "at": 1, "rhs": 1, "interval": (2, 3)},
        lambda z: z + z.log(),
    ),
    "dirichlet": (
        [1, 0, 1],
        {"conditions": [value_at(0) == 0, value_at(pi / 2) == 1], "interval": (0, 2)},
        sine,
    ),
    "periodic": (
        [-1, 0, 1],
        {
            "conditions": [value_at(0) - value_at(1) == 0, value_at(0, 1) - value_at(1, 1) == 0],
            "rhs": x,
            "interval": (0, 1),
        },
        lambda z: -z + (z.exp() - (1 - z).exp()) / (2 * (z.parent()(1).exp() - 1)),
    ),
    "highest derivative": (
        [0, 1, x],
        {
            "conditions": [sqrt(2) * value_at(1) == sqrt(2), value_at(2, 2) == QQ(-1) / 4],
            "rhs": 1,
            "interval": (1, 2),
        },
        lambda z: z + z.log(),
    ),
}


@rings
@pytest.mark.parametrize("name", CASES)
def test_good_and_bad_candidates(name, ring):
    coefficients, options, function = CASES[name]
    problem = read_problem(coefficients, **options)
    series = interpolant(function, 64, 1900 if name == "tiny" else 200, problem.segment)
    wild = Series.from_coefficients([mpq(10**30), mpq(-7), ONE * 10**31])
    good = series.head(0 if name == "irrational rhs" else 11)
    for candidate in (good, NOTHING, wild) if ring is QQ else (good,):
        bounds = picard_enclosure(problem, candidate, ring)
        assert_encloses(bounds, sampled_norm(series - candidate))


@rings
@pytest.mark.parametrize("seed", seeds(20))
def test_random_polynomial_solutions(seed, ring):
    rng = random.Random(seed)

    def draw(degree):
        return QQ["x"]([QQ(rng.randint(-9, 9)) / 3 for _ in range(degree + 1)])

    def series(p):
        return Series.from_monomials([mpq(a) for a in p(x / 2 + 1).list()])

    operator = [draw(2) for _ in range(rng.randint(0, 3))] + [x**2 + rng.randint(1, 4)]
    y, error = draw(8), (draw(12) + x**13) / 10 ** rng.choice([0, 10, 200])
    at = QQ(rng.randint(3, 9)) / 6
    problem = read_problem(
        operator,
        [y.derivative(k)(at) for k in range(len(operator) - 1)],
        at=at,
        rhs=sum(a * y.derivative(k) for k, a in enumerate(operator)),
        interval=("1/2", "3/2"),
    )
    assert picard_enclosure(problem, series(y), ring) == (0, 0)
    assert_encloses(picard_enclosure(problem, series(y + error), ring), sampled_norm(series(error)))


def test_exact_solution_of_irrational_data():
    problem = read_problem([0, 1], [sin(1) ** 2 + cos(1) ** 2])
    lower, upper = picard_enclosure(problem, Series.from_coefficients([ONE]))
    assert lower == 0 and upper < 1e-300


@pytest.mark.parametrize("initial, rhs", [([1, "1e-2000"], 0), ([1, 0], "2e-2000")])
def test_a_solution_of_the_equation_or_the_conditions_alone_is_not_exact(initial, rhs):
    problem = read_problem([0, 0, 1], initial, rhs=rhs)
    bounds = picard_enclosure(problem, Series.from_coefficients([ONE]))
    assert_encloses(bounds, mpq(1, 10**2000))


def test_the_sum_of_coefficients_may_exceed_the_printed_bound():
    # This polynomial has sum |c_n| = 25 > sqrt(d + 1) times its norm.
    p = Series.from_coefficients(map(mpq, [4, 7, 4, -7, 3]))
    assert p.sum_norm() > 5**0.5 * sampled_norm(p)
    assert_encloses(picard_enclosure(read_problem([0, 1], [0]), p), sampled_norm(p))


@rings
@pytest.mark.parametrize(
    "coefficients, options, least, most, loss",
    [
        ([-1, 1], {"initial": [RBF(1, 0.125)]}, 0.875 * float(e), 1.125 * float(e), 0.001),
        ([900, 0, 1], {"initial": [RBF(1, 0.125), 0]}, 0.875, 1.125, 0.001),
        ([0, 1], {"initial": [0], "rhs": RBF(1, 0.125)}, 0.875, 1.125, 0.001),
        ([0, 1], {"initial": [0], "rhs": 1, "at": RBF(0, 0.125)}, 1, 1.125, 0.251),
        ([0, 1], {"conditions": [value_at(RBF(0, 0.125)) == 0], "rhs": 1}, 1, 1.125, 0.251),
        ([0, 1], {"initial": [0], "rhs": RBF(1, 0.125) * RBF["x"].gen()}, 7 / 16, 9 / 16, 0.15),
        ([0, 0, 1], {"initial": [0, RBF(1, 0.125)], "at": -1}, 1.75, 2.25, 0.001),
        ([1, x + 2], {"initial": [1], "at": RBF(0, 0.125)}, 1.875, 2.125, 0.07),
        ([0, 1], {"initial": [0], "rhs": 1, "at": RBF(3, 0.125)}, 3.875, 4.125, 0.04),
        (
            [0, 0, 1],
            {"conditions": [value_at(0) == 0, value_at(RBF(0.5, 1 / 64)) == 1]},
            64 / 33,
            64 / 31,
            0.05,
        ),
    ],
)
def test_balls_stand_for_all_their_points(coefficients, options, least, most, loss, ring):
    lower, upper = picard_enclosure(read_problem(coefficients, **options), NOTHING, ring)
    # A ball for a point is treated as a square in the complex plane, which doubles its effect.
    assert least * (1 - loss) <= lower <= least and most <= upper <= most * (1 + loss)


@pytest.mark.parametrize("bits", range(14, 27))
def test_narrow_balls_count_too(bits):
    ball, top = RBF(1, 2.0**-bits), 1 + mpq(1, 2**bits)
    assert picard_enclosure(read_problem([0, 0, 1], [0, ball], at=-1), NOTHING)[1] >= 2 * top
    assert picard_enclosure(read_problem([-4, 1], [ball]), NOTHING)[1] >= top * 54.598150033


@pytest.mark.parametrize("guess", [NOTHING, Series.from_coefficients([mpq(10**9)] * 5)])
def test_the_solver_is_not_trusted(guess):
    asked = []
    problem = read_problem(CASES["dirichlet"][0], **CASES["dirichlet"][1])
    series = interpolant(sine, 40, 200, problem.segment)
    bounds = picard_enclosure(problem, series.head(9), solve=lambda p, _: asked.append(p) or guess)
    assert_encloses(bounds, sampled_norm(series.tail(9)))
    assert {p.initial.values for p in asked} == {(1, 0), (0, 1)}


def test_near_resonance_is_solved():
    end = QQ(RealBallField(200)(pi).mid().exact_rational())
    conditions = [value_at(0) == 0, value_at(end) == 1]
    bounds = picard_enclosure(
        read_problem([1, 0, 1], conditions=conditions, interval=(0, 4)), NOTHING
    )
    assert_encloses(bounds, mpq(float(abs(1 / RealBallField(400)(end).sin()))))


@pytest.mark.parametrize(
    "coefficients, options, error, words",
    [
        ([1, 0, 1], {"initial": [1]}, InputError, "2 initial values"),
        ([x - 3], {"initial": [1]}, InputError, "0 initial values"),
        ([3, 3 * x - 1], {"initial": [1]}, SingularityError, 'x = 1/3.*method="residual"'),
        ([x, 1, x], {"initial": [1]}, SingularityError, 'x = 0.*method="residual"'),
        ([1, x - 2], {"initial": [1], "at": 3}, SingularityError, "x = 2"),
        ([1, x**2 - 2], {"initial": [1], "at": sqrt(2)}, SingularityError, "1.414"),
        (
            ["-1", "2*(x - 3/5 - I)"],
            {"initial": [1], "at": CBF(RBF(0.5, 0.2), 3)},
            SingularityError,
            "either side",
        ),
        ([1, 1], {"initial": [1], "rhs": "sin(x)"}, InputError, 'method="residual"'),
        ([pi, 1], {"initial": [1]}, InputError, 'pi.*method="residual"'),
        ([10**8, 0, 1], {"initial": [1, 0]}, ProofError, 'method="residual"'),
        ([10**400, 1], {"initial": [1]}, ProofError, 'method="residual"'),
        ([100, 10**8 * x**2 + 1, 10**8 * x**2 + 1], {"initial": [1, 0]}, ProofError, "residual"),
        (
            [1, 0, 1],
            {"conditions": [value_at(0) == 0, value_at(2 * pi) == 0], "interval": (0, 2 * pi)},
            ProofError,
            "unique",
        ),
    ],
)
def test_refusals(coefficients, options, error, words):
    with pytest.raises(error, match=words):
        picard_enclosure(read_problem(coefficients, **options), NOTHING)


def test_unknown_ring():
    with pytest.raises(InputTypeError, match="ring"):
        picard_enclosure(read_problem([-1, 1], [1]), NOTHING, RR)
