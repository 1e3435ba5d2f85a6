"""Models as the coefficients of a problem, and the results of a system."""

from __future__ import annotations

from typing import Any

from ..enclosure.cover import Cover, Piece
from ..errors import InputError
from ..formula.fixed import FixedFunction
from ..formula.systems import Arguments
from ..problem.reading import DEFAULT_INTERVAL
from ..series.balls import to_complex_ball, to_real_ball
from ..series.scalars import Bound, abs_up, log2_up
from ..solver.system.solution import SplitUnknown
from ..terms.reading.numbers import is_sequence
from .claim import Claim, Ray
from .operand import Operand


def without_models(arguments: Arguments) -> Arguments:
    """Replace each model by its source. The interval is by default that of the first model."""
    segments = []

    def replaced(value: Any) -> Any:
        if isinstance(value, (list, tuple)):
            return list(map(replaced, value))
        if not isinstance(value, Operand):
            return value
        segments.append(value._claim.segment)
        return value._claim.source or _fixed(value._claim)

    problem, rhs = arguments.problem, arguments.rhs
    problem, rhs = (
        replaced(problem) if isinstance(problem, (list, tuple)) else problem,
        replaced(rhs),
    )
    if not segments:
        return arguments
    interval = arguments.interval
    if interval is DEFAULT_INTERVAL:
        interval = segments[0].start, segments[0].end
    return arguments._replace(problem=problem, rhs=rhs, interval=interval)


def _fixed(claim: Claim) -> FixedFunction:
    if isinstance(claim.segment, Ray):
        raise InputError("a model in an equation must be on a finite interval. Restrict it first")
    pieces = [Piece(part.segment, part.sharp_enclosure()) for part in claim.parts]
    return FixedFunction(Cover(pieces, claim.jumps), claim.variable)


def candidate_for(source: Any, candidate: Any, arguments: Arguments, picard: bool) -> Any:
    """Return the part of the ``candidate`` of ``validate`` that is for one source."""
    if picard and isinstance(source, SplitUnknown):
        raise InputError(
            'method="picard" needs one equation with polynomial coefficients. Use method="residual"'
        )
    if not arguments.has_several():
        return candidate
    count = len(source.solver.system.unknowns)
    if not is_sequence(candidate) or len(candidate) != count:
        raise InputError(f"the candidate must list {count} polynomials, one for each unknown")
    return candidate[source.index]


def constant_ball(unknown: SplitUnknown, eps: Bound | None) -> Any:
    """Return a ball of radius at most ``eps`` that holds an unknown constant."""
    centre, radius, real = unknown.value(eps)
    unit = radius or eps
    precision = max(log2_up(abs_up(centre) / unit + 1) + 16, 53) if unit else 256
    return (to_real_ball if real else to_complex_ball)(centre, precision, radius)
