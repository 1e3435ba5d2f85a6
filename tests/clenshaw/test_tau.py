import random

import pytest
from chebyshev_oracle import (
    GAUSSIAN,
    I,
    act,
    apply_operator,
    from_chebyshev,
    parameter,
    random_coefficients,
    random_polynomial,
    two_sided,
    x,
)
from sage.all import QQ, RealBallField, chebyshev_T, hermite, matrix, vector
from seeds import seeds

from sage_chebdfin.clenshaw.algorithm import clenshaw
from sage_chebdfin.clenshaw.rings import Arithmetic
from sage_chebdfin.clenshaw.tau import clenshaw_monomials, tau_residual
from sage_chebdfin.recurrence.chebyshev_recurrence import ChebyshevRecurrence


def check(L, initial, N, interval=(-1, 1), rhs=0, **options):
    options.update(N=N, interval=interval, rhs=rhs)
    taus = tau_residual(L, initial, **options)
    p = from_chebyshev(clenshaw(L, initial, degree=max([N + 12, *taus]), **options), interval)
    assert clenshaw_monomials(L, initial, **options) == p
    assert len(taus) == ChebyshevRecurrence(L).half_order()
    perturbation = sum((tau * chebyshev_T(n, x) for n, tau in taus.items()), 0 * x)
    assert apply_operator(L, p) - rhs == perturbation.derivative(len(L) - 1)(parameter(interval))
    return p


@pytest.mark.parametrize("seed", seeds(40))
def test_against_direct_computation(seed):
    rng = random.Random(seed)
    r, gaussian = rng.randint(0, 3), seed % 5 == 0
    interval = (I, 1) if gaussian else rng.choice([(-1, 1), (1, 2), (-2, QQ(1) / 3)])
    L = random_coefficients(rng, r, gaussian, reach=2)
    rhs = random_polynomial(rng, rng.randint(0, 4)) * rng.randint(0, 1)
    initial, at = [rng.randint(-3, 3) for _ in range(r)], interval[1]
    p = check(
        L, initial, rng.randint(1, 14), interval, rhs, at=at, ring=GAUSSIAN if gaussian else QQ
    )
    assert [p.derivative(k)(at) for k in range(r)] == initial


def test_equations_with_polynomial_solutions():
    assert check([10, -2 * x, 1], [0, 120], 9) == hermite(5, x)
    assert check([10, -2 * x, 1], [1, 1], 12).degree() == 10
    assert check([0, 0, 0, 1], [1, 2, 6], 1) == 1 + 2 * x + 3 * x**2


def test_equation_singular_at_zero():
    assert abs(check([0, 1, x], [0, 1], 20, (1, 2), at=1)(2) - QQ(2).n().log()) < 1e-12


def test_balls_and_the_name_of_the_variable():
    L = [QQ["u"]([0, -1]), 0, 1]
    exact = clenshaw_monomials(L, [1, 1], N=15)
    balls = clenshaw_monomials(L, [1, 1], N=15, ring=RealBallField(200))
    assert balls.variable_name() == "u" and balls.degree() == exact.degree() == 14
    assert all(b.contains_exact(a) and b.rad() < 1e-30 for a, b in zip(exact.list(), balls.list()))


def test_the_number_of_ring_elements_made_is_linear(monkeypatch):
    calls = []
    monkeypatch.setattr(Arithmetic, "exact", lambda self, z: calls.append(z) or self.ring(z))
    counts = []
    for N in (40, 160):
        calls.clear()
        clenshaw_monomials([10, -2 * x, 1], [1, 1], N=N, interval=(0, 3))
        counts.append(len(calls))
    assert 3 * counts[0] < counts[1] < 4.5 * counts[0]


def test_the_unknowns_of_the_tau_system():
    # For y' = y, r = s = 1. A polynomial of degree d has an image of degree d + s - r = d: so
    # the unknown is tau_d, and with tau_(d+1) instead there is no solution.
    d, L = 6, [-1, 1]
    basis = [x.parent()(chebyshev_T(k, x)) for k in range(d + 2)]

    def solve(index):
        columns = [[*apply_operator(L, T).padded_list(d + 2), T(0)] for T in basis[:-1]]
        columns.append([*(-basis[index]).padded_list(d + 2), 0])
        return matrix(QQ, columns).solve_left(vector([0] * (d + 2) + [1]))

    with pytest.raises(ValueError, match="no solution"):
        solve(d + 1)
    p = from_chebyshev(solve(d)[:-1])
    b = ChebyshevRecurrence(L).coefficients()
    assert [n for n in range(2 * d) if act(b, two_sided(p), n)] == [d - 1, d + 1]


@pytest.mark.parametrize("r", [1, 2, 3])
def test_Q_spreads_a_support_by_the_order(r):
    recurrence = ChebyshevRecurrence([1] * (r + 1))
    Q, v = dict(enumerate(recurrence.Q().list(), -r)), two_sided(chebyshev_T(10, x))
    support = [n for n in range(20) if sum(q(n - r) * v(n + k) for k, q in Q.items())]
    assert support == list(range(10 - r, 11 + r, 2))
