"""One model of another."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace

from ... import progress
from ...enclosure import arithmetic
from ...enclosure.cover import Jump
from ...enclosure.enclosure import Enclosure
from ...enclosure.functions.composition import compose
from ...enclosure.values.domains import unit_range
from ...series.scalars import ONE, Bound, ratio
from ...series.segment import Segment
from ...series.substitution import constant, line
from ..claim import Claim, Part, Ray, Span, finite
from ..text import segment_text
from ..values.ranges import enclosure_box, hull, values_on
from ..values.roots import places_of
from .cutting import restricted_part
from .lifting import derived, explained, joined, swept


def composed(outer: Claim, inner: Claim) -> Claim:
    """Return ``outer(inner)``, with jumps where ``inner`` has one or may meet one."""
    blame = (
        "the inner function",
        f"Its values must lie in {segment_text(outer.segment)}: approximate the outer function on "
        "a larger interval",
    )
    parts: list[Part] = []
    jumps: list[Jump] = []
    broken = False
    for k, part in enumerate(inner.parts):
        progress.report("composing", k / len(inner.parts))
        with explained(blame, inner, part.segment):
            if isinstance(part.segment, Ray):
                span = _positions(outer, part.enclosure())
                parts.append(Part.of(part.segment, values_on(outer, *span).enclosure()))
                broken |= any(outer.jumps_on(*span))
                continue
            for found in _through(outer, part, max(outer.bits, inner.bits)):
                if isinstance(found, Jump):
                    jumps.append(found)
                else:
                    parts.append(found)
    for jump in inner.jumps:
        with explained(blame, inner, jump):
            values = values_on(outer, *_positions(outer, swept(jump.values))).enclosure()
        jumps.append(jump._replace(values=values))
    result = derived(parts, _merged(inner, jumps), inner, outer)
    return replace(result, broken=result.broken or broken)


def _merged(claim: Claim, jumps: list[Jump]) -> Iterator[Jump]:
    """Yield sorted disjoint jumps that stand for some which may overlap."""
    jumps = sorted(jumps, key=lambda jump: claim.position(jump.start))
    starts = [claim.position(jump.start) for jump in jumps]
    for low, high in joined(zip(starts, (claim.position(jump.end) for jump in jumps))):
        members = jumps[bisect_left(starts, low) : bisect_right(starts, high)]
        values = hull(enclosure_box(jump.values) for jump in members).enclosure()
        yield Jump(claim.point(low), claim.point(high), values)


def _parameter(segment: Segment, a: Enclosure) -> Enclosure:
    """Return the parameter on a segment of the values of an enclosure."""
    shifted = Enclosure(a.series - constant(segment.middle), a.radius, a.real and segment.is_real())
    return arithmetic.scaled(shifted, ratio(1, segment.half))


def _positions(outer: Claim, a: Enclosure) -> Span:
    """Prove that an enclosure stays on the segment of a claim, and bound its positions there."""
    segment = finite(outer.segment, 2 * (a.series.sum_norm() + a.radius))
    low, high = (outer.position(segment.from_unit(t)) for t in unit_range(_parameter(segment, a)))
    return low, high


def _on_part(outer: Part, inner: Part) -> Part:
    """Compose two parts, if the values of one are proved to lie on the other."""
    if isinstance(outer.segment, Ray):
        return Part(inner.segment, outer.approximation)
    u = _parameter(outer.segment, inner.enclosure())
    if not u.radius and u.series == line(0, 1):
        return Part(inner.segment, outer.approximation)
    return Part.of(inner.segment, compose(outer.enclosure(), u))


def _through(outer: Claim, part: Part, bits: int) -> Iterator[Part | Jump]:
    """
    Yield the pieces and the jumps of the composition with one part.

    It is cut around each place where it may be at a breakpoint or in a jump of ``outer``. On such a
    place the result is a constant that holds all values. Between two, the part keeps inside one
    piece of ``outer``, by a margin of its own radius.
    """
    if outer.is_polynomial() and not isinstance(outer.segment, Ray):
        yield _on_part(outer.parts[0], part)
        return
    low, high = _positions(outer, part.enclosure())
    a = part.enclosure() if outer.segment.is_real() else _parameter(outer.segment, part.enclosure())
    levels = {(x, x) for x in outer.breaks[1:-1] if low - a.radius <= x <= high + a.radius}
    levels |= {span for span, _ in outer.jumps_on(low, high)}
    spans: list[Span] = []
    for start, end in joined(levels):
        progress.report("finding where the pieces meet")
        offset, reach = a.series - constant((start + end) / 2), (end - start) / 2 + 2 * a.radius
        spans += [place[:2] for place in places_of(offset, reach, bits)]

    def reached(start: Bound, end: Bound) -> Span:
        centre, sides, _ = enclosure_box(a, (start, end), max(bits + 32, 256))
        return min(max(centre - sides, low), high), max(min(centre + sides, high), low)

    edges = [-ONE, *(t for span in joined(spans) for t in span), ONE]
    for k, (start, end) in enumerate(zip(edges, edges[1:])):
        ends = part.segment.from_unit(start), part.segment.from_unit(end)
        if k % 2:
            span = reached(start, end)
            values = values_on(outer, *span).enclosure()
            if any(outer.jumps_on(*span)):
                yield Jump(*ends, values)
            if start < end:
                yield Part.of(Segment(*ends), values)
        elif start < end:
            middle = a.series.value((start + end) / 2).real
            [index] = outer.parts_on(middle, middle)
            yield _on_part(outer.parts[index], restricted_part(part, start, end))
