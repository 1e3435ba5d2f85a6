"""Derivatives and antiderivatives."""

from __future__ import annotations

from dataclasses import replace

from gmpy2 import mpq

from ... import limits, progress
from ...enclosure import arithmetic
from ...enclosure.calculus import antiderivative
from ...enclosure.cover import Jump, PiecewiseSource
from ...enclosure.enclosure import Enclosure
from ...enclosure.goal import NEGLIGIBLE, Goal
from ...enclosure.restriction import restricted
from ...enclosure.source import Source
from ...errors import AccuracyError, ProofError
from ...series.chebyshev import Series
from ...series.norms import mean_square_norm
from ...series.scalars import ONE, ZERO, Scalar, abs_down, abs_up, ratio, round_down, round_up
from ...series.substitution import constant
from ..claim import Claim, Part, Ray, finite
from ..values.balls import infinite_integral, jump_error
from ..values.ranges import enclosure_box, hull
from .covers import claim_of_cover
from .lifting import derived


def integrated(claim: Claim) -> Claim:
    """Return the antiderivative that vanishes at the start. Each part goes on from the last."""
    if isinstance(claim.segment, Ray):
        raise infinite_integral()
    parts, start = [], arithmetic.scalar(ZERO)
    for k, part in enumerate(claim.parts):
        progress.report("integrating", k / len(claim.parts))
        a = arithmetic.scaled(antiderivative(part.enclosure()), part.segment.half)
        if extra := jump_error(claim, k, *claim.breaks[k : k + 2]):
            a = Enclosure(a.series, a.radius + extra, claim.real and part.segment.is_real())
        # Shortening the sum would multiply the radius so far, again and again.
        a = Enclosure(a.series + start.series, a.radius + start.radius, a.real and start.real)
        start = a._replace(series=constant(a.series.value(1)))
        if a.radius:
            series, error = arithmetic.shortened(start.series, a.radius / 2**32)
            start = Enclosure(series, round_up(a.radius + error), a.real)
        parts.append(Part.of(part.segment, arithmetic.trimmed(a) if k or not a.radius else a))
    return replace(derived(parts, (), claim), broken=False)


def derivative(claim: Claim, order: int) -> Claim:
    """Return a derivative of positive order, taken piece by piece."""
    wide_jump = any(jump.start != jump.end for jump in claim.jumps)
    is_exact = not (wide_jump or any(part.approximation.slack for part in claim.parts))
    if is_exact:
        exact = _exact_derivative(claim, order)
        # Only the source tells whether a jump is a zero.
        if not exact.jumps or claim.source is None:
            return exact
    source = claim.source
    if source is None:
        raise ProofError(
            "this model keeps no formula, as after arithmetic, and a uniform bound says nothing of "
            "derivatives. Differentiate the models that approximate() returned and combine the "
            "results, or pass the whole expression to approximate()"
        )
    limits.check("order", order, "Ask for a lower derivative")
    for _ in range(order):
        source = source.derivative()
    if is_exact:
        return replace(exact, origin=source)
    if isinstance(source, PiecewiseSource):
        # A bound far below the accuracy asked is luck, and may be out of the derivative's reach.
        eps = max(claim.upper, claim.eps / 4) or None
        return claim_of_cover(source.cover(eps), claim.variable, source, eps)
    return Claim([_smooth_derivative(claim.parts[0], source, order)], claim.variable, (), source)


def _exact_derivative(claim: Claim, order: int) -> Claim:
    """Differentiate exact pieces; the result jumps wherever two of them disagree."""
    parts, jumps = [], []
    for part in claim.parts:
        series = _differentiated(part.sharp_enclosure().series, order, finite(part.segment).half)
        parts.append(Part.of(part.segment, arithmetic.exact(series.reduced())))
    for left, right in zip(parts, parts[1:]):
        sides = [enclosure_box(p.enclosure(), (t, t)) for p, t in ((left, ONE), (right, -ONE))]
        if sides[0].centre != sides[1].centre:
            jumps.append(Jump(left.segment.end, left.segment.end, hull(sides).enclosure()))
    return derived(parts, jumps, claim)


def _smooth_derivative(part: Part, source: Source, order: int) -> Part:
    """Enclose the ``source`` of a derivative on the segment of a part, about as finely."""
    own, half, series = part.approximation, part.segment.half, part.sharp_enclosure().series
    # The bound is the model's own, or less if the derivative is smaller than the function.
    size = mean_square_norm(_differentiated(series, order, half))
    shrink = size / mean_square_norm(series) if size else 1 / abs_up(half) ** order
    eps = round_down(own.upper * min(shrink, ONE))
    # Balls in the data may not allow that. Past Markov's factor, a retry would be pointless.
    most = own.upper * 1024 * max((own.degree + 2) ** 2 / abs_down(half), ONE) ** order
    factor = 2
    while True:
        try:
            enclosure = source.enclose(Goal(eps=eps))
            break
        except AccuracyError:
            if eps > most:
                raise
            eps, factor = eps * factor, 2 * factor
    if source.segment != part.segment:
        ends = map(source.segment.to_unit, (part.segment.start, part.segment.end))
        enclosure = restricted(enclosure, next(ends), next(ends), eps * NEGLIGIBLE)
        eps = max(eps, enclosure.radius * mpq(65, 64))
    return Part(part.segment, Goal(eps=eps).cut(enclosure))


def _differentiated(series: Series, order: int, half: Scalar) -> Series:
    if order > series.degree():
        return Series([])
    for _ in range(order):
        series = series.derivative()
    return series.scaled(ratio(1, half) ** order)
