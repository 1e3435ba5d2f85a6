"""Models as the coefficients of a problem, and the results of a system."""

from __future__ import annotations

from functools import cache
from typing import Any

from sage.all import Infinity

from ...enclosure.cover import Cover, Piece
from ...errors import InputError
from ...formula.fixed import FixedFunction
from ...formula.nonlinear import Sampled
from ...formula.reading import read_finite
from ...formula.systems import Arguments
from ...problem.candidates import read_candidate_enclosure
from ...problem.reading import DEFAULT_INTERVAL
from ...series.balls import from_sage, real_up, result_ball, to_complex_ball
from ...series.chebyshev import Series
from ...series.scalars import ONE, Bound
from ...series.segment import Segment
from ...solver.pieces.split import SolutionPiece, SplitSolution
from ...solver.solution import Solution
from ...solver.system.solution import SmoothUnknown, SplitUnknown
from ...terms.reading.numbers import is_sequence
from ..claim import Claim, Ray, is_infinite
from ..operand import Operand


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

    guesses = arguments.guess if is_sequence(arguments.guess) else [arguments.guess]
    if any(isinstance(guess, Operand) for guess in guesses):
        guesses = [Sampled(g) if isinstance(g, Operand) else g for g in guesses]
        arguments = arguments._replace(guess=guesses)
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
    return result_ball(*unknown.value(eps), eps)


def uniqueness_radius(source: Any) -> Any:
    """Return the radius for the source of a model, rounded down."""
    if isinstance(source, (Solution, SplitSolution, SolutionPiece)):
        return Infinity
    if not isinstance(source, (SmoothUnknown, SplitUnknown)):
        raise InputError(
            "the model is not the solution of a differential equation. Ask the one that "
            "approximate returned"
        )
    radius = source.solver.uniqueness_radius()
    return Infinity if is_infinite(radius) else -real_up(-radius)


def guess_from(candidate: Any, arguments: Arguments) -> Arguments:
    """Start a non-linear problem from the ``candidate`` of ``validate``, unless it has a guess."""

    def sampled(polynomial: Any) -> Sampled:
        @cache
        def read() -> tuple[Segment, Series]:
            window = read_finite(arguments.interval)[0]
            return window, read_candidate_enclosure(polynomial, window, 64).series

        def value(x: Any) -> Any:
            window, series = read()
            t = min(max(window.to_unit(from_sage(x)).real, -ONE), ONE)
            return to_complex_ball(series.value_near(t, 64)[0], 64)

        return Sampled(value)

    listed = candidate if arguments.has_several() and is_sequence(candidate) else [candidate]
    count = len(arguments.unknowns) if is_sequence(arguments.unknowns) else 1
    if arguments.guess is not None or len(listed) != count:
        return arguments
    return arguments._replace(guess=list(map(sampled, listed)))
