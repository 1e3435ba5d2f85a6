"""A function given on each of some intervals, as a tree of switches."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .. import terms
from ..terms import Term


class Case(NamedTuple):
    """A ``value`` on an interval; an infinite end is ``None``."""

    start: Term | None
    has_start: bool
    end: Term | None
    has_end: bool
    value: Term


def by_cases(x: Term, cases: Sequence[Case]) -> Term:
    """Return the function of disjoint cases in increasing order, undefined outside them."""
    nothing = terms.call("undefined", x)
    points: list[Term] = []
    # The values before the first point, at it, after it, at the second, and so on.
    values = [nothing]
    for case in cases:
        for point, is_closed, is_start in ((*case[:2], True), (*case[2:4], False)):
            if not is_start and (case.start is None or case.start != case.end):
                values[-1] = case.value
            if point is not None and point not in points[-1:]:
                points.append(point)
                values += [nothing, nothing]
            if point is not None and is_closed:
                values[-2] = case.value

    def tree(low: int, high: int) -> Term:
        if low == high:
            return values[2 * low]
        k = (low + high) // 2
        guard = terms.subtract(x, points[k])
        return terms.call("by_sign", guard, tree(low, k), values[2 * k + 1], tree(k + 1, high))

    return tree(0, len(points))
