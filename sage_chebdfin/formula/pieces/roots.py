"""All the zeros of a formula on a real interval: those inside its stretches, and between them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cmp_to_key
from typing import Any

from ...enclosure.cover import Root
from ...enclosure.goal import DEFAULT_ACCURACY
from ...enclosure.values.isolation import undecided
from ...errors import AccuracyError, InputError, ProofError
from ...series.scalars import ONE, Bound, power_of_two
from ...terms import terms
from ...terms.algebra.rewriting import factors
from ...terms.algebra.switches import has_switch
from ...terms.germs.ends import limit_at, sign_near
from ...terms.printing import quoted
from ...terms.terms import Term
from ...terms.values.constants import as_number, magnitude
from .points import EFFORTS, Point, sign_of, zero_factors
from .seams import at_point, on_gap
from .stretches import Stretch, stretches
from .zeros import inner_points, zeros_between

#: A place is given up once it is this many bits narrower than the accuracy asked.
_BLUR = 256


def roots_of(
    term: Term, ends: Sequence[Any], variable: str, eps: Bound | None, by_sides: bool = False
) -> list[Root]:
    """
    Return sorted disjoint intervals, at most ``eps`` wide, each with exactly one of the zeros.

    Where the formula has no value as written, a point is a zero if it has the limit 0 there.
    With ``by_sides``, so is a point where it switches, whatever its value: a derivative has none.
    """
    blur = min(eps or DEFAULT_ACCURACY, ONE) * power_of_two(-_BLUR)
    found = stretches(term, list(map(Point.at, ends)), variable, blur)
    inside = [_inside(stretch, variable, blur) for stretch in found]
    zeros: list[tuple[Point, Any]] = []
    for k, point in enumerate([found[0].start, *(stretch.end for stretch in found)]):
        sides = [(found[j], sign) for j, sign in ((k - 1, -1), (k, 1)) if 0 <= j < len(found)]
        apart = by_sides and not point.blurred
        cases = [(side[0].term, [side]) for side in sides] if apart else [(term, sides)]
        if not point.is_infinite() and all(_is_zero(f, point, near, variable) for f, near in cases):
            orders = {_order(stretch, sign) for stretch, sign in sides}
            zeros.append((point, orders.pop() if len(orders) == 1 else None))
        zeros += inside[k] if k < len(found) else []
    for (point, _), (other, _) in zip(zeros, zeros[1:]):
        inner_points(point, other)
    for point, _ in zeros:
        for bits in EFFORTS:
            point.sharpen(bits * (not eps and point.low < 0 < point.high))
        point.narrow((eps or max(abs(point.low), abs(point.high)) * DEFAULT_ACCURACY) / 2)
        if eps and point.high - point.low > eps:
            raise AccuracyError(
                f"the zero {point.where(variable)} cannot be enclosed that finely: the balls in "
                "the formula are too wide. Pass exact numbers or narrower balls, or a larger eps"
            )
    return [Root(point.low, point.high, order) for point, order in zeros]


def _inside(stretch: Stretch, variable: str, blur: Bound) -> list[tuple[Point, Any]]:
    start, end, term = stretch[:3]
    if any(not a.variables and magnitude(as_number(a)) is None for a in (term, *factors(term))):
        raise InputError(
            f"the formula is zero, or cannot be told from it, all the way between the points "
            f"{start.where(variable)} and {end.where(variable)}. Choose an interval without those"
        )
    stretch.require_analytic(term)
    found = [
        (point, order * power)
        for factor, power in zero_factors(term).items()
        if factor not in stretch.clear
        for point, order in zeros_between(factor, start, end, variable, blur)
    ]
    position = cmp_to_key(lambda a, b: Point.compare(b, a))  # type: ignore[arg-type]
    found.sort(key=lambda pair: position(pair[0]))
    return list(_merged(found, variable))


def _merged(found: list[tuple[Point, Any]], variable: str) -> Iterator[tuple[Point, Any]]:
    """Add up the multiplicities of a zero that several factors share."""
    total, is_alone = 0, True
    for k, (point, order) in enumerate(found):
        total += order
        is_shared = k + 1 < len(found) and not found[k + 1][0].compare(point)
        is_alone &= not is_shared
        if not order or (not is_alone and any(p.blurred for p, _ in found[k : k + 1 + is_shared])):
            raise undecided(point.where(variable))
        if not is_shared:
            yield point, total
            total, is_alone = 0, True


def _is_zero(term: Term, point: Point, sides: list[tuple[Stretch, int]], variable: str) -> bool:
    if sign_of(point.values(on_gap(term, point))):
        return False
    if point.blurred:
        raise undecided(point.where(variable))
    own = at_point(term, point)
    if own is not None:
        sign = None if has_switch(own) else point.sign(own)
        if sign is None:
            raise undecided(point.where(variable))
        return not sign
    return all(_tends_to_zero(stretch.term, point, sign, variable) for stretch, sign in sides)


def _tends_to_zero(term: Term, point: Point, sign: int, variable: str) -> bool:
    """Decide from the limit of the term, or from that of its reciprocal."""
    for part in (term, terms.power(term, terms.MINUS_ONE)):
        limit = limit_at(part, point.end(part, sign))
        if limit is not None and (
            part is not term or limit.is_zero() or magnitude(as_number(limit)) is not None
        ):
            return part is term and limit.is_zero()
    raise ProofError(
        f"cannot decide whether {quoted(term)} tends to zero {point.where(variable)}, where it has "
        "no value. Choose an interval without that point"
    )


def _order(stretch: Stretch, sign: int) -> Any:
    """Return the exponent with which the term of a stretch vanishes at one end, or ``None``."""
    term, (point, limit) = stretch.term, stretch.side(sign)
    try:
        return sign_near(term, point.end(term, sign), limit)[2] or None
    except ProofError:
        return None
