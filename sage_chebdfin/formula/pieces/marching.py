"""Stepping along an interval, by steps as long as some attempt allows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Callable, TypeVar

from gmpy2 import mpq

from ... import limits, progress
from ...errors import LimitError
from ...series.scalars import Scalar, log2_down, power_of_two
from ...terms.printing import number_text

T = TypeVar("T")

#: A piece counts for this many terms, against the limit on the degree.
_TERMS = 200

#: Beside a singular point, the ratio of the distances to it from the two ends of a step.
_GRADING = 32

#: A step that must be this many bits shorter than the last is taken to face a singular point.
_DEEPEST = 1 << 14


def most_pieces() -> int:
    return max(limits.current().degree // _TERMS, 50)


def too_many(where: str, cause: str) -> LimitError:
    return LimitError(
        f"this needs more than {most_pieces()} pieces, above the limit on the degree "
        f"({limits.current().degree}, at {_TERMS} terms a piece): the function {cause} {where}. "
        "Ask for less accuracy or a shorter interval, or raise it with limits={'degree': ...}"
    )


def march(
    attempt: Callable[[Scalar, Scalar], T | None],
    start: Scalar,
    end: Scalar,
    variable: str,
    behind: Any = None,
    ahead: Any = None,
) -> Iterator[T]:
    """
    Yield what ``attempt`` returns on consecutive steps; ``None`` asks for a shorter one.

    The steps follow their own trend, so a singular point near the way costs the logarithm of its
    distance. It saves failures to name one that lies ``behind`` the start or ``ahead`` of the end.
    """
    x, step = start, end - start if behind is None else (start - behind) * (_GRADING - 1)
    last, shrink, count = None, 1, 0
    while x < end:
        progress.report("stepping through the pieces", float((x - start) / (end - start)))
        if ahead is not None:
            step = min(step, (ahead - x) * (1 - mpq(1, _GRADING)))
        y = x + step
        room = min([step, *(abs(z - y) or step for z in (ahead, 0) if z is not None)])
        y = end if y + room / 16 >= end else _short(y, max(room, step / 64))
        found = attempt(x, y)
        if found is None:
            shrink = min(2 * shrink, 16)
            # Where the scale changes, it is most often about the origin.
            step = -x * 15 / 16 if x < 0 and y > x / 32 and shrink == 2 else (y - x) / shrink
            if log2_down((last or end - start) / step) > _DEEPEST:
                raise too_many(f"near {variable} = {number_text(x)}", "cannot be resolved")
            continue
        yield found
        trend = (y - x) / (last or y - x) * (2 if shrink == 1 else 1)
        x, last, shrink, count = y, y - x, 1, count + 1
        step = last * min(max(trend, 1), 2 * _GRADING)
        if count > most_pieces():
            raise too_many(f"up to {variable} = {number_text(x)}", "varies too much")
        if count >= 32 and count & (count - 1) == 0:
            _look_ahead(attempt, x, last, end, variable)


def _short(x: Scalar, scale: Scalar) -> Scalar:
    """Round to a short number, but not to one so simple that something may happen there."""
    grid = power_of_two(log2_down(scale) - 5)
    return (x // grid | 1) * grid


def _look_ahead(
    attempt: Callable[..., Any], x: Scalar, step: Scalar, end: Scalar, variable: str
) -> None:
    """Refuse now if, all over some part of the way, steps must be too short to cross it."""
    most = most_pieces()
    levels = range(log2_down(step * most) + 2, log2_down(end - x) + 1) if x < end else range(0)
    for distance in map(power_of_two, levels[:: -1 - len(levels) // 12]):
        length = distance / (2 * most)
        starts = (_short(x + distance * mpq(k, 101), length) for k in (53, 71, 97))
        if all(attempt(y, _short(y + length, length)) is None for y in starts):
            raise too_many(f"near {variable} = {number_text(x + distance / 2)}", "varies too fast")
