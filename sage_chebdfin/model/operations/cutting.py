"""Parts of a claim: between two points, or up to a degree."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ... import progress
from ...enclosure.cover import Jump, PiecewiseSource
from ...enclosure.goal import NEGLIGIBLE, Goal, truncation
from ...enclosure.restriction import restricted
from ...series.scalars import Bound
from ...series.segment import Segment
from ..claim import Claim, Part, Ray, between, from_enclosure


def restricted_part(part: Part, start: Bound, end: Bound) -> Part:
    """Return the piece between two parameters. If the tail is known, the bound does not grow."""
    if (start, end) == (-1, 1):
        return part
    a = part.approximation
    if 2 * a.slack >= a.upper:
        a = from_enclosure(restricted(part.enclosure(), start, end))
    else:
        a = Goal(eps=a.upper).cut(
            restricted(part.sharp_enclosure(), start, end, a.upper * NEGLIGIBLE)
        )
    return Part(Segment(*map(part.segment.from_unit, (start, end))), a, part.branch)


def part_between(claim: Claim, start: Any, end: Any) -> Part:
    """Return the piece from one position to another, in either order, both in one part."""
    [k] = claim.parts_on(*sorted((start, end)))
    part = claim.parts[k]
    if isinstance(part.segment, Ray):
        return part._replace(segment=between(start, end))
    return restricted_part(part, *claim.parameters(k, start, end))


def restriction(claim: Claim, start: Any, end: Any) -> Claim:
    """Return the claim from one position to another; on a complex line, in either order."""
    step = 1 if start < end else -1
    low, high = (start, end)[::step]
    breaks = [low, *(claim.breaks[k] for k in claim.parts_on(low, high)[1:]), high][::step]
    parts = [part_between(claim, *span) for span in zip(breaks, breaks[1:])]
    jumps = []
    for (a, b), values in claim.jumps_on(low, high):
        first, last = (max(a, low), min(b, high))[::step]
        jumps.append(Jump(claim.point(first), claim.point(last), values))
    origin = claim.origin
    if isinstance(claim.source, PiecewiseSource):
        origin = claim.source.between(claim.point(start), claim.point(end))
    return replace(claim, parts=parts, jumps=jumps[::step], origin=origin)


def truncated(claim: Claim, degree: int) -> Claim:
    """Return the claim without the terms above a degree."""
    parts = []
    for k, part in enumerate(claim.parts):
        progress.report("truncating", k / len(claim.parts))
        if part.approximation.degree > degree:
            part = part._replace(approximation=truncation(part.sharp_enclosure(), degree))
        parts.append(part)
    return replace(claim, parts=parts)
