"""Terms: folding, parsing, printing, saving and evaluation."""

import pickle
import random

import pytest
from gmpy2 import mpq
from sage.all import CBF, QQ, RBF, SR, ComplexBallField, I, exp, pi, sin, sqrt
from seeds import seeds

from sage_chebdfin.errors import InputError, LimitError
from sage_chebdfin.series.scalars import Gaussian
from sage_chebdfin.terms import terms
from sage_chebdfin.terms.algebra.rational_functions import rational_function
from sage_chebdfin.terms.printing import quoted, text
from sage_chebdfin.terms.reading.expressions import read_term
from sage_chebdfin.terms.reading.parser import parse
from sage_chebdfin.terms.values.evaluation import NotFiniteError, to_ball

FIELD = ComplexBallField(300)


def random_formula(rng, depth, point):
    """Return a string in x, and its value at the point by Arb alone."""
    if not depth:
        n = rng.randint(1, 9)
        leaves = [("x", point), ("pi", FIELD.pi()), ("I", FIELD(0, 1)), ("e", FIELD(1).exp())]
        return rng.choice([*leaves, (str(n), FIELD(n)), (f"0.{n}", FIELD(n) / 10)])
    (s, a), (t, b) = (random_formula(rng, rng.randrange(depth), point) for _ in range(2))
    k = rng.randint(-3, 3)
    return rng.choice(
        [
            (f"({s}) + ({t})", a + b),
            (f"({s}) - ({t})", a - b),
            (f"({s})*({t})", a * b),
            (f"({s})/({t})", a / b),
            (f"-({s})^{k}", -(a**k)),
            (f"({s})^({k}/2)", a ** (FIELD(k) / 2)),
            (f"({s})^(1/3)*({s})", a ** (FIELD(1) / 3) * a),
            (f"sin({s})", a.sin()),
        ]
    )


@pytest.mark.parametrize("seed", seeds(20))
def test_folding_printing_and_saving_keep_the_value(seed):
    rng, point, compared = random.Random(seed), FIELD(-3, 2) / 7, 0
    for _ in range(20):
        source, expected = random_formula(rng, 4, point)
        if not expected.real().rad_as_ball() + expected.imag().rad_as_ball() < QQ(10) ** -40:
            continue
        term = parse(source)
        for copy in (term, parse(text(term))):
            value = to_ball(copy, 300, point)
            assert value.overlaps(expected), source
        assert terms.term_from_state(terms.term_state(term)) == term
        assert hash(pickle.loads(pickle.dumps(term))) == hash(term)
        compared += 1
    assert compared >= 10


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", mpq(1, 2)),
        ("1/2/4", mpq(1, 8)),
        ("1 - 2 - 3", -4),
        ("--1", 1),
        ("007", 7),
        ("1_000.5e-1", mpq(2001, 20)),
        ("(8/27)^(2/3)", mpq(4, 9)),
        ("(-4)^(3/2)", Gaussian(0, -8)),
        ("(1 + 2j)^2", Gaussian(-3, 4)),
        ("I^(10^100 + 3)", Gaussian(0, -1)),
        ("2*pi - pi - pi", 0),
        ("sqrt(2)*sqrt(2)", 2),
        ("log(e)", 1),
    ],
)
def test_scalars_are_folded(source, value):
    assert parse(source) == terms.scalar(value)


def test_powers_are_not_folded_across_a_branch():
    assert to_ball(parse("(x^2)^(1/2)"), 53, CBF(-2)) == 2
    assert to_ball(parse("(-8)^(1/3)"), 53).overlaps(CBF(1, RBF(3).sqrt()))
    assert to_ball(parse("(-x)^(1/2)"), 53, CBF(-4)) == 2


def test_equal_balls_are_not_collected():
    ball = read_term(RBF(2, 0.5), "ball")
    assert to_ball(terms.subtract(ball, ball), 53).contains_exact(QQ(1))
    assert to_ball(terms.divide(ball, ball), 53).contains_exact(QQ(5) / 3)
    fraction = terms.divide(terms.ONE_TERM, terms.add(terms.variable("x"), ball))
    assert rational_function(terms.subtract(fraction, fraction)).numerator


def test_strings_and_symbolic_expressions_give_the_same_terms():
    x = SR.var("x")
    for expression in (2 * pi, sqrt(2), exp(x), sin(I * x), 1 / (x + 1), x.function(x)(x=x)):
        assert read_term(expression, "it") == parse(str(expression))
    assert read_term(x.function(x), "it") == terms.variable("x")


@pytest.mark.parametrize(
    "source", ["-x", "x^2/(x + 1)", "1/sqrt(pi)", "(1 + I)*x - 1/2", "hypergeometric([], [2], x)"]
)
def test_text(source):
    assert text(parse(source)) == source


def test_long_text_is_shortened():
    assert len(quoted(parse("7^5000"))) < 200
    assert len(quoted(7**50000)) < 200


@pytest.mark.parametrize(
    "source", ["", "2x", "1 +", "(1", "1)", "[1]", "x.real", "__import__('os')", "1 == 1", "1; 2"]
)
def test_what_is_not_a_formula_is_refused(source):
    with pytest.raises(InputError, match="cannot read the string"):
        parse(source)


@pytest.mark.parametrize(
    "source",
    ["10^10^10", "1e999999999999", "(1 + I)^(-10^9)", "(" * 5000 + "1", "2^" * 220 + "x"],
    ids=lambda source: source[:20],
)
def test_absurd_strings_are_refused(source):
    with pytest.raises(LimitError):
        read_term(source, "it")


def test_an_infinite_part_is_not_hidden_by_a_bounded_function():
    with pytest.raises(NotFiniteError, match="1/x") as caught:
        to_ball(parse("sin(real(1/x))"), 53, RBF(0, 0.5))
    assert caught.value.term == parse("1/x")
