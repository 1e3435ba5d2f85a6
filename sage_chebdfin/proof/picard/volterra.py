"""
A differential equation as a Volterra integral equation, in the parameter ``t`` of its segment.

Write the operator as ``sum(D^k alpha_k)``, of order ``r``. The *state* of a solution ``y`` is ::

    u_0 = alpha_r y,    u_(k+1) = u_k' + alpha_(r-1-k) y,

for ``k < r``, and the equation says that ``u_r`` is the right-hand side. Integrating from an origin
``o``, from ``u_r`` down to ``u_0``, gives ::

    alpha_r(x) y(x) = g(x) + integral(K(x, t) y(t), t = o..x),
    K(x, t) = -sum((x - t)^k / k! alpha_(r-1-k)(t), k < r),

where the polynomial ``g`` holds the state at ``o`` and the right-hand side.
"""

from __future__ import annotations

from typing import Any

from ...enclosure.ballseries import ball_polynomial, upper_bound
from ...enclosure.functions.poles import zero_on_segment
from ...errors import InputError, ProofError, SingularityError
from ...problem.equation import normalise
from ...problem.statement import Problem
from ...series import monomials
from ...series.balls import from_ball, to_complex_ball, to_real_ball, to_sage
from ...series.chebyshev import Series
from ...series.scalars import ZERO, Bound, Scalar
from ...terms.values.constants import Constant, Number, enclose, is_real, magnitude

#: The way out of whatever Picard's method cannot do.
USE_RESIDUAL = 'use method="residual"'


def number_ball(number: Number, precision: int) -> Any:
    """Return a complex ball that holds ``number``, of that relative precision if it is exact."""
    centre, radius = enclose(number, precision - (magnitude(number) or 0))
    ball = to_complex_ball(centre, precision, radius)
    return ball.parent()(ball.real()) if is_real(number) else ball


class Volterra:
    """
    The equation of a problem, whose side conditions are ignored.

    Points are given by their parameter ``t``, but derivatives are with respect to the user's
    variable. Points, states and derivatives are complex balls, and ``rhs`` arguments are Arb's
    polynomials in ``t``: that of :meth:`rhs`, or zero for the homogeneous equation.
    """

    def __init__(self, problem: Problem) -> None:
        if problem.forcing is not None:
            raise InputError(f"Picard's method needs a polynomial right-hand side: {USE_RESIDUAL}")
        for a in (a for p in problem.coefficients for a in p if isinstance(a, Constant)):
            raise InputError(
                f"Picard's method needs an operator with rational coefficients, and this one has "
                f"{a}: {USE_RESIDUAL}"
            )
        self.problem = problem
        self.order = problem.order
        self._is_rational = not any(isinstance(a, Constant) for a in problem.rhs)
        # As a forcing term, an irrational right-hand side is left alone, and no factor cancelled.
        self._equation = normalise(
            problem if self._is_rational else problem._replace(rhs=(), forcing=problem.rhs)
        )
        self.alphas = monomials.right_coefficients(self._equation.coefficients)
        self.series = [Series.from_monomials(alpha) for alpha in self.alphas]
        where = zero_on_segment(self.alphas[-1], problem.segment)
        if where is not None:
            raise SingularityError(
                f"Picard's method cannot pass the singular point {problem.variable} = {where}, "
                f"on {problem.segment}: {USE_RESIDUAL}"
            )

    def rhs(self, precision: int) -> Any:
        """Return the right-hand side."""
        if self._is_rational:
            return ball_polynomial(self._equation.rhs, precision)
        segment = self.problem.segment
        x = ball_polynomial([segment.middle, segment.half], precision)
        rhs = x.parent()([number_ball(a, precision) for a in self.problem.rhs])
        return rhs(x) * to_complex_ball(self._equation.scale, precision)

    def is_solved_by(self, y: Series) -> bool:
        """Return whether the polynomial ``y`` is proved to satisfy the equation exactly."""
        u = Series([])
        for alpha in reversed(self.series):
            u = u.derivative() + alpha * y
        return self._is_rational and u == Series.from_monomials(self._equation.rhs)

    def state(self, t: Any, derivatives: list[Any]) -> list[Any]:
        """Return the state at ``t`` of the solution with these ``r`` derivatives there."""
        rows = self._rows(t, self.order)
        return [sum(m * y for m, y in zip(row, derivatives)) for row in rows]

    def derivatives(self, t: Any, state: list[Any], rhs: Any, count: int) -> list[Any]:
        """Return the first ``count`` derivatives at ``t``. Past ``r``, ``u_(k+1)`` is ``u_k'``."""
        state = list(state)
        while len(state) < count:
            state.append(rhs(t))
            rhs = rhs.derivative()
        found: list[Any] = []
        for row, u in zip(self._rows(t, count), state):
            found.append((u - sum(m * y for m, y in zip(row, found))) / row[-1])
        return found

    def _rows(self, t: Any, count: int) -> list[list[Any]]:
        """Return the triangular matrix that takes ``count`` derivatives at ``t`` to the ``u_k``."""
        precision = t.parent().precision()
        half = to_complex_ball(self.problem.segment.half, precision)
        rows, row = [], [self.alphas[-1]]
        for k in range(1, count + 1):
            rows.append([ball_polynomial(p, precision)(t) * half**j for j, p in enumerate(row)])
            lowest = self.alphas[-1 - k] if k <= self.order else []
            slopes = [*map(monomials.derivative, row), []]
            row = list(map(monomials.add, slopes, [lowest, *row]))
        return rows

    def ordinary_ball(self, centre: Scalar, radius: Bound, precision: int) -> Any:
        """Return a ball around a disc. Refuse one with a radius that may hold a singular point."""
        ball = to_complex_ball(centre, precision, radius)
        if radius and ball_polynomial(self.alphas[-1], precision)(ball).contains_zero():
            x = to_sage(self.problem.segment.from_unit(centre)).n(digits=10)
            raise SingularityError(
                f"Picard's method cannot tell the point near {self.problem.variable} = {x} from a "
                f"singular point: {USE_RESIDUAL}"
            )
        return ball

    def spread(
        self, centre: Scalar, radius: Bound, state: list[Any], rhs: Any
    ) -> tuple[Any, list[Any]]:
        """
        Return a ball around a small disc, and the state of a solution at both ends of a ray of it.

        ``state`` holds at one end of the ray, be it the centre or the other. On the disc, the state
        obeys ``u_k' = u_(k+1) - (alpha_(r-1-k) / alpha_r) u_0``, so in the maximum norm
        ``|u'| <= b |u| + f``. Summing Picard's iterates, ``u`` moves by at most
        ``radius (b |u| + f) exp(b radius)``. One more iteration sharpens that for each ``u_k``.
        """
        precision = rhs.base_ring().precision()
        disc = self.ordinary_ball(centre, radius, precision)
        if not radius:
            return disc, state
        *lower, leading = (ball_polynomial(alpha, precision)(disc) for alpha in self.alphas)
        ratios, force = [alpha / leading for alpha in reversed(lower)], rhs(disc)
        b = 1 + max(map(upper_bound, ratios), default=ZERO)
        if b * radius > 64:
            raise ProofError(f"a point is too wide a ball for Picard's method: {USE_RESIDUAL}")
        speed = b * max(map(upper_bound, state), default=ZERO) + upper_bound(force)
        step = radius * speed * upper_bound(to_real_ball(b * radius, 30).exp())
        rough = [u + to_complex_ball(ZERO, precision, step) for u in state]
        slopes = [above - m * rough[0] for above, m in zip([*rough[1:], force], ratios)]
        moves = [to_complex_ball(ZERO, precision, radius * upper_bound(s)) for s in slopes]
        return disc, [u + move for u, move in zip(state, moves)]


def as_series(polynomial: Any) -> tuple[Series, Bound]:
    """Return a series, and a bound on its distance from any polynomial in Arb's ``polynomial``."""
    discs = [from_ball(a) for a in polynomial.list()]
    series = Series.from_monomials([centre for centre, _ in discs])
    return series, sum((radius for _, radius in discs), ZERO)
