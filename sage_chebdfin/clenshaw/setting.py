"""A problem, checked against the hypotheses of Clenshaw's method and laid out for it."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from functools import partial
from operator import mul
from typing import Any

from gmpy2 import mpq
from sage.all import QQ, QQbar

from .. import limits
from ..errors import InputError, InputTypeError, SingularityError
from ..problem.statement import Condition, Evaluation, Problem
from ..recurrence.chebyshev_recurrence import recurrence_of
from ..recurrence.polynomials import zeros_on_unit_segment
from ..series import monomials
from ..series.balls import to_sage
from ..series.chebyshev import Series
from ..series.scalars import abs_down, log2_down
from ..terms.values.constants import Constant, balls_in, enclose, is_real
from .rings import Arithmetic, BallArithmetic, read_ring

Form = Callable[[Sequence[Any]], Any]


class Setting:
    """
    The recurrence ``P y = Q v`` of a problem (step 1 of the algorithm), and its conditions.

    ``r`` is the order of the equation, ``b`` maps the shifts ``-s..s`` to the coefficients of
    ``P``, and ``singular`` lists the ``n >= s`` with ``b[-s](n) = 0``.
    """

    def __init__(self, problem: Problem, ring: Any) -> None:
        if problem.forcing is not None or any(isinstance(a, Constant) for a in problem.rhs):
            raise InputError(
                f"Clenshaw's method needs a right-hand side that is a polynomial in "
                f"{problem.variable} with rational coefficients; approximate() takes others"
            )
        self.problem = problem
        segment = problem.segment
        recurrence = recurrence_of(problem.coefficients, segment, problem.variable)
        _refuse_singular_points(problem, recurrence._leading)
        self.r, self.s = problem.order, int(recurrence.half_order())
        self.b, self._q = recurrence.coefficients(), recurrence._q
        self.singular = list(map(int, recurrence.singularities()))
        rhs = Series.from_monomials(
            monomials.substituted(problem.rhs, segment.middle, segment.half)
        )
        self._v = [to_sage(a) / (2 if n else 1) for n, a in enumerate(rhs.coefficients())]

        self._conditions = _conditions(problem)
        data = [segment.start, segment.end, *problem.rhs]
        data += [a for p in problem.coefficients for a in p]
        for terms, value in self._conditions:
            data += [value, *(z for term in terms for z in (term.weight, term.point))]
        self.arithmetic = read_ring(ring, all(map(is_real, data)))
        self.has_balls = any(map(balls_in, data))

    def right_side(self, n: int) -> Any:
        """Return ``(Q v)_n``."""
        v = self._v
        return sum((q(n) * v[abs(n + k)] for k, q in self._q.items() if abs(n + k) < len(v)), QQ(0))

    def starting_index(self, N: Any, degree: int) -> int:
        """Return the least usable starting index from ``N`` on, if it is within the limits."""
        if not isinstance(N, numbers.Integral) or isinstance(N, bool):
            raise InputTypeError(f"the starting index N must be an integer, not {N!r}")
        if N < 1:
            raise InputError(f"the starting index N must be positive, not {N}")
        limits.check("degree", degree, "Ask for a lower degree")
        least = max(self.s, len(self._v) + self.r, *(n + 1 for n in self.singular))
        advice = "Ask for a lower degree or N, or call approximate()"
        if least > N:
            advice = f"The recurrence must be started from N = {least}; call approximate()"
        N = max(int(N), least)
        limits.check("degree", N, advice)
        if isinstance(self.arithmetic, BallArithmetic):
            bits = self.arithmetic.ring.precision()
        else:
            # Each step multiplies numerators and denominators by about the coefficients b_k(n).
            parts = (part for b in self.b.values() for part in b(N).list())
            bits = math.ceil(N * max(part.height().nbits() for part in parts) / 2)
        limits.check_series(N, bits, advice, copies=self.s + len(self.singular) + self.r + 2)
        return N

    def linear_forms(self, arithmetic: Arithmetic, N: int) -> list[tuple[Form, Any]]:
        """Return each condition as a form on the two-sided coefficients below N, and its value."""
        equations: list[tuple[Form, Any]] = []
        for terms, value in self._conditions:
            forms = [self.evaluation(arithmetic, term, N) for term in terms]
            equations.append((partial(_total, forms), arithmetic.number(value)))
        return equations

    def evaluation(self, arithmetic: Arithmetic, term: Evaluation, N: int) -> Form:
        """Return the form ``y -> weight y^(derivative)(point)`` on those coefficients."""
        segment, number = self.problem.segment, arithmetic.number
        if isinstance(term.point, Constant):
            t = (number(term.point) - number(segment.middle)) / number(segment.half)
        else:
            t = number(segment.to_unit(term.point))
        values = arithmetic.chebyshev_values(t, N)
        factor = number(term.weight) / number(segment.half**term.derivative)

        def form(y: Sequence[Any]) -> Any:
            c = y[:N]
            for _ in range(term.derivative):
                c = _derivative(c)
            return factor * (c[0] + 2 * sum(map(mul, c[1:], values[1:])))

        return form


def _total(forms: Sequence[Form], y: Sequence[Any]) -> Any:
    return sum(form(y) for form in forms)


def _derivative(c: Sequence[Any]) -> list[Any]:
    """Differentiate two-sided coefficients, by ``d_(n-1) = d_(n+1) + 2 n c_n``."""
    d = [c[0].parent().zero()] * (len(c) + 1)
    for n in range(len(c) - 1, 0, -1):
        d[n - 1] = d[n + 1] + 2 * n * c[n]
    return d[:-1]


def _refuse_singular_points(problem: Problem, leading: Any) -> None:
    """Raise an error if ``leading``, a polynomial in the parameter, vanishes on the segment."""
    segment = problem.segment
    for t in zeros_on_unit_segment(leading):
        if t.parent() is QQ:
            where = segment.from_unit(mpq(t))
        else:
            where = QQbar(to_sage(segment.middle)) + QQbar(to_sage(segment.half)) * t
        raise SingularityError(
            f"the equation is singular at {problem.variable} = {where}, on {segment}, which "
            "Clenshaw's method does not allow; choose another interval, or call approximate()"
        )


def _conditions(problem: Problem) -> Sequence[Condition]:
    """Return the ``r`` conditions, initial values included, having checked their points."""
    conditions: Sequence[Condition] = problem.conditions
    if problem.initial is not None:
        point, values = problem.initial
        conditions = [Condition((Evaluation(mpq(1), point, k),), v) for k, v in enumerate(values)]
    segment = problem.segment
    for point in (term.point for terms, _ in conditions for term in terms):
        centre, radius = enclose(point, 64 - log2_down(abs_down(segment.half)))
        t, reach = segment.to_unit(centre), radius / abs_down(segment.half)
        if abs(t.imag) > reach or abs(t.real) > 1 + reach:
            raise InputError(
                f"the point {problem.variable} = {point} is outside {segment}, where Clenshaw's "
                "method needs its conditions; give them there (see at=), or call approximate()"
            )
    if len(conditions) != problem.order:
        raise InputError(
            f"an equation of order {problem.order} needs {problem.order} initial values or "
            f"conditions, not {len(conditions)}"
        )
    return conditions
