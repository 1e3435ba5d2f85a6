"""The steps, the count and Rouche's test, against closed forms."""

import pytest
from sage.all import QQ, RBF, SR, ComplexBallField, matrix

from sage_chebdfin.proof.eigen.counting import count_below, squared_value, turn
from sage_chebdfin.proof.eigen.determinant import has_one_zero
from sage_chebdfin.proof.eigen.steps import Polynomial, Step, Undecided, swept

C, FINE = ComplexBallField(96), ComplexBallField(300)
I = SR("I")


def polynomial(*terms, radius=0, field=C):
    balls = list(map(field, terms))
    return Polynomial(balls, RBF(radius), all(z.is_real() for z in balls))


def holds(ball, value, width):
    return value in FINE(ball) and ball.rad() < width


@pytest.mark.parametrize("bits", [8, 12, 20, 96])
@pytest.mark.parametrize("a", [3, -3, QQ("1/3"), 1 + 2 * I])
def test_rounding_and_truncation_at_any_precision(bits, a):
    """``(4 + s) u' = a u``."""
    field = ComplexBallField(bits)
    rows = [(polynomial(4, 1, field=field), {0: polynomial(-a, field=field)})]
    step = Step(rows, [RBF(1)], False)
    for s in (-1, 1):
        assert holds(step.at(s)[0, 0], FINE(1 + QQ(s) / 4) ** FINE(a), 2.0 ** (24 - bits))


def test_a_series_with_long_gaps_is_not_cut_early():
    step = Step([(polynomial(1), {0: polynomial(*[0] * 11, -3)})], [RBF(1)], False)
    assert holds(step.at(1)[0, 0], FINE(QQ("1/4")).exp(), 1e-22)


@pytest.mark.parametrize("in_lead", [False, True])
def test_the_radii_grow_with_the_solution(in_lead):
    r = QQ(1) / 1000
    rows = [(polynomial(1, radius=r * in_lead), {0: polynomial(-3, radius=r * (not in_lead))})]
    value = Step(rows, [RBF(1)], False).at(1)[0, 0]
    assert holds(value, FINE(3 / (1 - r) if in_lead else 3 + r).exp(), 4)


def test_a_singular_step_has_the_bounded_solution():
    """``s y'' + y' + s y / 64 = 0``, with the second component scaled."""
    rows = [
        (polynomial(1), {1: polynomial(-1)}),
        (polynomial(0, 1), {0: polynomial(0, QQ(1) / 64), 1: polynomial(1)}),
    ]
    step = Step(rows, [RBF(1), RBF(1) / 8], True)
    assert holds(step.at(1)[0, 0], FINE(QQ(1) / 8).bessel_J(0), 1e-22)
    assert holds(step.at(1)[1, 0], -FINE(QQ(1) / 8).bessel_J(1) / 8, 1e-22)
    with pytest.raises(Undecided):
        Step(rows, [RBF(1), RBF(1)], True)


def test_a_sweep_loses_little_to_wrapping():
    c, s = C(1).cos(), C(1).sin()
    vectors = swept([matrix(C, [[c, -s], [s, c]])] * 1001, matrix(C, [[1], [0]]))
    assert len(vectors) == 1002
    assert all(holds(vectors[k][0, 0], FINE(k).cos(), 1e-20) for k in (1, 2, 777, 1001))


@pytest.mark.parametrize(
    "omega, count", [(1, 0), (2, 1), (QQ("31/10"), 1), (QQ("32/10"), 2), (8, 5)]
)
def test_several_zeros_on_one_step_are_counted(omega, count):
    """On [-1, 1] with zero ends, the eigenvalues are at ``omega = k pi / 2``."""
    rows = [(polynomial(1), {1: polynomial(-1)}), (polynomial(1), {0: polynomial(omega**2)})]
    ends = [matrix(C, [[C(omega * t).sin()], [omega * C(omega * t).cos()]]) for t in (0, 2)]
    assert count_below([turn(rows)], [2], ends, matrix(C, [[0], [-1]]))[0] == count


def test_a_step_too_long_to_count_on_is_refused():
    rows = [(polynomial(1), {1: polynomial(-1)}), (polynomial(1), {0: polynomial(100, 99)})]
    ends = [matrix(C, [[0], [1]]), matrix(C, [[1], [1]])]
    with pytest.raises(Undecided):
        count_below([turn(rows)], [2], ends, matrix(C, [[0], [-1]]))


def test_the_residue_is_enclosed_beside_another_pole():
    h = RBF(1) / 8
    value = squared_value([3 / (-j * h) + 5 / (1 - j * h) for j in (-2, -1, 1, 2)], h)
    assert 3 in value and value.rad() < 0.05


def test_rouche_accepts_one_zero_only():
    def test(f, r):
        return has_one_zero(f(C(0)), f(C(r)), f(C(0).add_error(1)), RBF(r))

    r = QQ(1) / 1024
    assert test(lambda z: z - r / 8, r)
    assert not test(lambda z: z + 2 * r, r)
    assert not test(lambda z: z * z, r)
    assert not test(lambda z: z * (z + r), r)
