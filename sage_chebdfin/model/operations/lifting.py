"""From an operation on enclosures to one on claims: piece by piece, and at each jump."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Callable

from ... import progress
from ...enclosure.cover import Jump
from ...enclosure.enclosure import Enclosure
from ...enclosure.functions.algebraic import DEFAULT_ACCURACY
from ...enclosure.values.domains import DomainError
from ...errors import ProofError
from ...series.scalars import ZERO, Bound, power_of_two
from ...series.segment import Segment
from ...series.substitution import line
from ..claim import Claim, Part, Span
from ..text import place_text
from ..values.ranges import Box, enclosure_box, hull, values_on
from .cutting import part_between

#: What an error is about, and the way out.
Blame = tuple[str, str]


@contextmanager
def explained(blame: Blame, claim: Claim, where: Segment | Jump) -> Iterator[None]:
    """Restate a ``DomainError`` on a part or at a jump, in the user's variable."""
    try:
        yield
    except DomainError as error:
        subject, advice = blame
        place = "near " + place_text(where, claim.variable, error.place)
        if error.event == "leave the real line":
            fact = "is complex, so it cannot be proved to stay on the segment"
        elif isinstance(where, Jump) or claim.broken:
            fact = f"may {error.event} {place}: at a jump, only bounds on its values are known"
        elif error.proved:
            fact = f"is proved to {error.event} {place}"
        else:
            fact = f"may {error.event} {place}, for all that its error bound shows"
            advice += ", or use a smaller eps"
        raise ProofError(f"{subject} {fact}. {advice}") from None


def derived(parts: Iterable[Part], jumps: Iterable[Jump], *operands: Claim) -> Claim:
    """Return the claim of a result, which has no source."""
    eps = min((a.eps for a in operands if a.eps), default=ZERO)
    broken = any(a.broken for a in operands)
    return Claim(list(parts), operands[0].variable, list(jumps), None, eps, broken)


def finely(operation: Callable[[Bound], Enclosure], exact: bool, bits: int) -> Enclosure:
    """Run an operation that takes an accuracy; on exact operands, reach a relative ``2^-bits``."""
    result, relative = operation(ZERO), power_of_two(-bits - 8)
    if exact and result.radius and relative < DEFAULT_ACCURACY:
        return operation(result.series.sum_norm() * relative)
    return result


def swept(values: Enclosure) -> Enclosure:
    """Return the exact line that runs through a real constant enclosure; a complex one stays."""
    if not values.real:
        return values
    return Enclosure(line(values.series.value(0), values.radius), ZERO, True)


def mapped(claim: Claim, operation: Callable[[Enclosure], Enclosure], blame: Blame) -> Claim:
    """
    Apply a continuous function to each part and each jump.

    The real values of a jump are those of a line, so the range of the result on that line holds
    the new ones. That is much narrower than a disc around the image of their centre.
    """
    parts, jumps = [], []
    for k, part in enumerate(claim.parts):
        progress.report("working on the pieces", k / len(claim.parts))
        with explained(blame, claim, part.segment):
            parts.append(Part.of(part.segment, operation(part.enclosure())))
    for jump in claim.jumps:
        with explained(blame, claim, jump):
            box = enclosure_box(operation(swept(jump.values)))
        jumps.append(jump._replace(values=box.enclosure()))
    return derived(parts, jumps, claim)


def joined(spans: Iterable[Span]) -> list[Span]:
    """Return sorted disjoint spans with the same union."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            start, last = result.pop()
            end = max(end, last)
        result.append((start, end))
    return result


def aligned(a: Claim, b: Claim) -> Iterator[tuple[Part, Part]]:
    """Yield the parts of two claims on one segment, cut at the breakpoints of both."""
    breaks = sorted({*a.breaks, *b.breaks})
    for k, span in enumerate(zip(breaks, breaks[1:])):
        progress.report("working on the pieces", k / len(breaks))
        yield part_between(a, *span), part_between(b, *span)


def paired_jumps(a: Claim, b: Claim, operation: Any, general: Any, blame: Blame) -> Iterator[Jump]:
    """
    Yield the jumps of an ``operation`` on scalars, which is ``general`` on enclosures.

    It must be monotonic in each argument wherever ``general`` succeeds. Its values on two real
    intervals are then between those at their ends.
    """
    spans = (span for claim in (a, b) for span, _ in claim.jumps_on(a.breaks[0], a.breaks[-1]))
    for span in joined(spans):
        x, y = values_on(a, *span), values_on(b, *span)
        jump = Jump(a.point(span[0]), a.point(span[1]), x.enclosure())
        with explained(blame, a, jump):
            values = general and general(x.enclosure(), y.enclosure())
        if x.real and y.real:
            xs, ys = ([box.centre - box.sides, box.centre + box.sides] for box in (x, y))
            values = hull(Box(operation(u, v), ZERO, True) for u in xs for v in ys).enclosure()
        yield jump._replace(values=values)


def without_source(claim: Claim) -> Claim:
    return replace(claim, parts=[part._replace(branch=None) for part in claim.parts], origin=None)
