"""
The distance from a polynomial to the solution of a problem, by Picard's iteration.

This is Algorithm 6.5 of Benoit, Joldes and Mezzarobba, *Rigorous uniform approximation of D-finite
functions using Chebyshev expansions*. It uses no bound of the proof by the residual, so that each
checks the other. ``volterra`` states the integral equation, ``kernel`` bounds its kernel,
and ``iteration`` has the inequality; this module chooses the precision.
"""

from __future__ import annotations

from typing import Any

from gmpy2 import mpq

from ... import limits
from ...enclosure.ballseries import round_precision
from ...errors import InputError, ProofError
from ...problem.statement import Problem
from ...series.chebyshev import Series
from ...series.norms import TIGHT, sup_norm
from ...series.scalars import (
    ONE,
    ZERO,
    Bound,
    abs_up,
    log2_up,
    power_of_two,
    ratio,
    round_down,
    round_up,
)
from ...terms.values.constants import Constant, balls_in, magnitude
from .conditions import Reduction, Solve, as_conditions, as_data
from .iteration import NEGLIGIBLE, NOTHING, Near, Picard
from .rings import read_ring
from .volterra import Volterra

#: Extra bits after which the search for a proof of uniqueness, or for a nonzero error, is given up.
_PATIENCE = 1024


def picard_enclosure(
    problem: Problem, candidate: Series, ring: Any = None, solve: Solve | None = None
) -> tuple[Bound, Bound]:
    """
    Return a lower and an upper bound on ``sup |y - candidate|``, over the segment.

    ``ring`` is ``QQ``, the default, or a real ball field, whose precision is raised if need be.
    ``solve`` only saves iterations, when the side conditions are not initial values on the segment.

    The precision is doubled until the uncertainty of the defect is negligible beside the error.
    With rational data that happens unless the candidate is the solution, which is checked exactly.
    Balls in the data stand for all their points, and the bounds hold for each.
    """
    form = Volterra(problem)
    _check_count(problem)
    reduction = Reduction(form, read_ring(ring), solve)
    constants = [number for number in problem.numbers() if isinstance(number, Constant)]
    has_balls = any(map(balls_in, constants))
    size = _size(problem, candidate)
    last = abs_up(ratio(candidate.nums[-1], candidate.den)) if candidate else size
    precision = first = round_precision(64 + log2_up(size / last))
    previous = None
    while True:
        limits.check_series(candidate.degree(), precision)
        picard, state = reduction.start(precision, size)
        is_last = precision > first + _PATIENCE + 2 * max(log2_up(picard.gain), 0)
        if state is not None:
            *start, rhs = as_data(state, form.rhs(precision))
            centres = [*(Near(u.series) for u in start), rhs]
            defect = picard.defect(candidate, centres, size * power_of_two(-precision))
            accuracy = picard.least_error(defect.series) * NEGLIGIBLE
            # A change of u_k at the origin adds that times (t - origin)^k / k!, at most 2, to g.
            spread = 2 * picard.gain * sum(u.radius for u in start)
            noise = spread + picard.gain * defect.radius
            if noise <= accuracy:
                break
            if not constants and _is_solution(form, candidate):
                return ZERO, ZERO
            if has_balls and previous is not None and 2 * noise > previous:
                spread = sum(
                    u.radius * _response(picard, k) for k, u in enumerate(start) if u.radius
                )
                break
            if constants and is_last:
                break
            previous = noise
        elif is_last:
            raise ProofError(
                "the conditions may not determine a unique solution: their matrix cannot be told "
                f"from a singular one with {precision} bits. Check that they are independent"
            )
        precision *= 2
    accuracy = max(accuracy, (spread + picard.gain * defect.radius) * NEGLIGIBLE)
    error, radius = picard.correction(defect, accuracy)
    lower, upper = sup_norm(error, mpq(1, 2000) if error.degree() < 1000 else TIGHT)
    return round_down(max(lower - radius - spread, ZERO)), round_up(upper + radius + spread)


def _check_count(problem: Problem) -> None:
    order, given = problem.order, len(as_conditions(problem))
    if given != order:
        what = "condition" if problem.conditions else "initial value"
        raise InputError(
            f"an equation of order {order} needs {order} {what}{'' if order == 1 else 's'}, "
            f"not {given}"
        )


def _size(problem: Problem, candidate: Series) -> Bound:
    """Return a guess at the size of the solution, or of the candidate if that is larger."""
    values = [*(condition.value for condition in as_conditions(problem)), *problem.rhs]
    exponents = [exponent for exponent in map(magnitude, values) if exponent is not None]
    return max([candidate.sum_norm(), *map(power_of_two, exponents)]) or ONE


def _is_solution(form: Volterra, candidate: Series) -> bool:
    """Return whether the candidate satisfies a problem with rational data exactly."""
    if not form.is_solved_by(candidate):
        return False
    segment = form.problem.segment
    derivatives = [candidate]
    for terms, value in as_conditions(form.problem):
        total = ZERO
        for weight, point, k in terms:
            while len(derivatives) <= k:
                derivatives.append(derivatives[-1].derivative().scaled(ratio(1, segment.half)))
            total += weight * derivatives[k].value(segment.to_unit(point))
        if total != value:
            return False
    return True


def _response(picard: Picard, k: int) -> Bound:
    """Return at least the norm of the homogeneous solution whose state is 1 in ``u_k`` only."""
    data = [NOTHING] * (picard.form.order + 1)
    data[k] = Near(Series.from_coefficients([ONE]))
    radius = picard.least_error(data[k].series) * NEGLIGIBLE * power_of_two(-4 * k)
    y = picard.correction(picard.defect(Series([]), data, radius), radius)
    return sup_norm(y.series)[1] + y.radius
