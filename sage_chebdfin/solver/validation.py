"""The error of a polynomial that was not computed here."""

from __future__ import annotations

from typing import Any

from ..enclosure.goal import NEGLIGIBLE, Goal
from ..errors import InputError
from ..problem.candidates import read_candidate_enclosure
from ..problem.statement import Problem
from ..proof.picard.picard import picard_enclosure
from ..series.chebyshev import Series
from ..series.norms import sup_norm
from ..series.scalars import ZERO, Bound
from .solution import Solution


def error_enclosure(source: Any, candidate: Any, picard: bool, ring: Any) -> tuple[Bound, Bound]:
    """
    Enclose the sup norm of the function of ``source`` minus the user's ``candidate``.

    A candidate with irrational coefficients is within a radius of a rational one, and so is its
    error. It is read again, more finely, until that radius is negligible or stops shrinking.
    """
    if picard and not isinstance(source, Solution):
        raise InputError(
            'method="picard" needs a differential equation. Give one, or use method="residual"'
        )
    bits, previous = 256, None
    while True:
        enclosure = read_candidate_enclosure(candidate, source.segment, bits)
        goal = Goal.against(enclosure)
        if picard and isinstance(source, Solution):
            lower, upper = picard_enclosure(source.problem, enclosure.series, ring, _candidate)
        else:
            series, radius, _ = source.enclose(goal)
            lower, upper = sup_norm(series - enclosure.series)
            lower, upper = lower - radius, upper + radius
        radius = enclosure.radius
        stalled = previous is not None and 2 * radius > previous
        if radius <= NEGLIGIBLE * upper or stalled or bits > Goal(goal.degree).patience():
            return max(lower - radius, ZERO), upper + radius
        bits, previous = 4 * bits, radius


def _candidate(problem: Problem, radius: Bound) -> Series:
    """Return a polynomial near the solution of a problem, which Picard's proof does not trust."""
    return Solution(problem).enclose(Goal.within(radius)).series
