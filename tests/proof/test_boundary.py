"""General conditions: the correction by a basis, against solutions known exactly."""

import random

import pytest
from gmpy2 import mpq, mpz
from sage.all import QQ, RealBallField
from seeds import seeds
from unit_equations import equation, series, t

from sage_chebdfin.problem.sides import Reading
from sage_chebdfin.proof.boundary import Basis, Shadow
from sage_chebdfin.proof.residual import Jet, ResidualProof, RightSide
from sage_chebdfin.proof.singular.contour import Contour
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.scalars import ONE, ZERO

ENDS = [[Reading(ONE, -ONE, 0)], [Reading(ONE, ONE, 0)]]


def shadow(Y, e=0):
    """The polynomial ``Y - e``, next to the solution ``Y``."""
    error = Jet(series(e))
    return Shadow(Jet(series(Y - e)), [error.norm(0), error.norm(1)])


def test_a_defect_covers_the_error_of_each_derivative_and_the_weight():
    form = [Reading(mpq(3), ONE, 1, ONE), Reading(mpq(2), ONE, 0)]
    assert shadow(t**3, t**3).defect(form, (ZERO, ZERO)) == 4 * 3 + 2


@pytest.mark.parametrize("sharp", [False, True])
def test_the_correction_is_attained(sharp):
    """For ``y' = 0`` and ``y(1) = 5``, with a basis as poor as allowed and the candidate 1."""
    basis = Basis(ENDS[1:], [shadow(QQ(1) / 2)], sharp)
    assert basis.errors(ENDS[1:], [(mpq(4), ONE)], shadow(1))[0] == 4


def test_the_error_of_the_basis_counts_where_no_condition_sees_it():
    """Among the functions ``7 + c (t + 10)``, the slope 1 picks one that reaches 18."""
    forms = [[Reading(ONE, ZERO, 1)]]
    unit = Shadow(Jet(series(t)), [mpq(10), ZERO])  # next to t + 10
    candidate = Shadow(Jet(series(0)), [mpq(7), ZERO])  # next to 7
    assert Basis(forms, [unit], False).errors(forms, [(ONE, ZERO)], candidate) == [18, 1]


def test_a_defect_in_one_condition_calls_for_the_other_solution():
    """The first solution is -1/2 where it should vanish, and the second is large inside."""
    first, second = (1 - t) / 2 - (1 + t) / 4, (1 + t) / 2 + 100 * (1 - t**2)
    basis = Basis(ENDS, [shadow(first), shadow(second)], False)
    size, _ = basis.errors(ENDS, [(ONE, ZERO), (ZERO, ZERO)], shadow(0))
    true = QQ((first + second / 2)(0))
    assert true <= QQ(size) <= 2.1 * true


def test_a_sampled_norm_covers_a_peak_between_the_samples():
    forms = [[Reading(ONE, mpq(1, 10), 0)]]
    peaked = series(1 - (t - QQ(1) / 10) ** 2 / 2).rounded(100)[0]
    basis = Basis(forms, [Shadow(Jet(peaked), [mpq(1, 2**90)])], True)
    [size] = basis.errors(forms, [(ONE, ZERO)], shadow(0))
    assert 1 <= size <= 1.13


def test_the_errors_of_a_row_add_up():
    """The two solutions are proportional, though no entry is more than 1/2 from the identity's."""
    assert not Basis(ENDS, [shadow(QQ(1) / 2), shadow(QQ(1) / 2)], False).is_proved()


@pytest.mark.parametrize("value", [0, QQ(49) / 100, QQ(151) / 100])
def test_a_poor_basis_proves_nothing(value):
    basis = Basis(ENDS, [shadow((1 - t) / 2), shadow(value * (1 + t) / 2)], False)
    assert not basis.is_proved()
    with pytest.raises(ValueError, match="not proved"):
        basis.errors(ENDS, [(ONE, ZERO)] * 2, shadow(t))


@pytest.mark.parametrize("seed", seeds(40))
def test_any_candidates_for_a_straight_line(seed):
    rng = random.Random(seed)

    def noise(degree, size):
        return sum(rng.randint(-size, size) * t**k for k in range(degree + 1)) / 100

    units = [shadow(Y + noise(1, 8), noise(3, 1)) for Y in ((1 - t) / 2, (1 + t) / 2)]
    y, e = noise(1, 500), noise(3, rng.choice([0, 100]))
    candidate = shadow(y + noise(1, 100), e)
    values = [(QQ(y(end)).__mpq__(), ZERO) for end in (-1, 1)]
    errors = Basis(ENDS, units, seed % 2).errors(ENDS, values, candidate)
    true = Jet(series(y) - candidate.jet[0])
    for k, error in enumerate(errors):
        assert max(abs(true[k].value(end)) for end in (-1, 0, 1)) <= error


@pytest.mark.parametrize("bits", [30, 100])
def test_a_damaged_candidate_between_two_boundary_layers(bits):
    """For ``y'' = w^2 y``, the series of ``exp(w (t - 1))`` is made of Bessel functions."""
    w, balls = 256, RealBallField(400)
    decay = balls(-w).exp()
    terms = [2 * decay * balls.complex_field()(w).bessel_I(k).real() for k in range(230)]
    nums = [mpz((a.mid() * 2**200 / (1 if k else 2)).round()) for k, a in enumerate(terms)]
    right = Series.from_fixed_point(nums, 200)
    left = Series.from_fixed_point([a * (-1) ** k for k, a in enumerate(nums)], 200)
    integers = equation([-(w**2), 0, 1])
    proof = ResidualProof(integers, Contour(integers, [], 0, None), ZERO)
    proof.use_dichotomy(64)

    def proved(q):
        return Shadow(Jet(q), proof.errors(RightSide(integers), Jet(q), 2))

    basis = Basis(ENDS, [proved(left), proved(right)], False)
    q = (left + right).rounded(bits)[0]
    error, _ = basis.errors(ENDS, [(ONE, ZERO)] * 2, proved(q))
    points = [QQ(k) / 512 for k in (0, 100, 500, 511, 512)]
    gaps = [balls(w * p).cosh() / balls(w).cosh() - QQ(q.value(p.__mpq__())) for p in points]
    true = max(abs(gap).upper() for gap in gaps)
    assert true <= QQ(error) < 2**35 * true
