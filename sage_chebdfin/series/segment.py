"""Real and complex segments, and their affine maps to [-1, 1]."""

from __future__ import annotations

from typing import Any

from gmpy2 import mpq

from .scalars import Scalar, gaussian, ratio, rational


class Segment:
    """The points ``x = middle + half t`` for ``t`` in [-1, 1], from ``start`` to ``end``."""

    __slots__ = ("end", "half", "middle", "start")

    def __init__(self, start: Scalar, end: Scalar) -> None:
        self.start = rational(start)
        self.end = rational(end)
        self.middle = ratio(end + start, 2)
        self.half = ratio(end - start, 2)

    def __repr__(self) -> str:
        return f"[{self.start}, {self.end}]"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Segment) and (self.start, self.end) == (other.start, other.end)

    def __hash__(self) -> int:
        return hash((self.start, self.end))

    def is_real(self) -> bool:
        return not (self.start.imag or self.end.imag)

    def to_unit(self, x: Scalar) -> Scalar:
        """Return the ``t`` of the point ``x``; it is a real scalar if ``x`` is on the line."""
        return ratio(x - self.middle, self.half)

    def from_unit(self, t: Scalar) -> Scalar:
        """Return the point of parameter ``t``."""
        return rational(self.middle + self.half * t)

    def __contains__(self, x: Scalar) -> bool:
        t = self.to_unit(x)
        return not t.imag and -1 <= t <= 1


def segment_state(segment: Segment) -> Any:
    """Return a segment as nested tuples of integers."""
    ends = (segment.start, segment.end)
    return tuple((int(x.numerator), int(x.denominator)) for z in ends for x in (z.real, z.imag))


def segment_from_state(state: Any) -> Segment:
    """Rebuild a segment from :func:`segment_state`."""
    a, b, c, d = (mpq(*part) for part in state)
    return Segment(gaussian(a, b), gaussian(c, d))
