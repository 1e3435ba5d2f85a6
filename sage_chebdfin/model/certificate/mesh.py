"""The cells and weights with which the checker proves a small constant of stability."""

from __future__ import annotations

from fractions import Fraction
from math import floor, log2
from typing import Any

from ... import check, progress

#: A cell is halved if that lowers the exponent of the growth by this much, and by this share.
_GAIN, _SHARE = Fraction(1, 4), Fraction(1, 32)


def _root(value: Fraction, n: int) -> Fraction:
    """Return about the ``n``-th root of a positive number of any size."""
    exponent = (log2(value.numerator) - log2(value.denominator)) / n
    return Fraction(round(2 ** (exponent % 1 + 24)), 2**24) * Fraction(2) ** floor(exponent)


class _Sweep:
    """The cells from an anchor to one end of the domain."""

    def __init__(self, equation: list, direction: int, slowest: Fraction) -> None:
        self.equation, self.direction, self.slowest = equation, direction, slowest

    def _best(self, start: Fraction, end: Fraction) -> tuple[Fraction, Fraction] | None:
        """Return the growth on a cell and its weight, unless the leading term may vanish on it."""
        try:
            _, ratios = check.cell(self.equation, start, end)
        except check.TooLarge:
            raise
        except check.Refusal:
            return None
        sizes = [(abs(a) + abs(b)) / 2 for a, b in reversed(ratios)]
        roots = [_root(size, n + 1) for n, size in enumerate(sizes) if n and size]
        weights = [max(w, self.slowest) for w in roots or [self.slowest]]
        return min((check.rate(ratios, w, self.direction) * abs(end - start), w) for w in weights)

    def cells(self, start: Fraction, end: Fraction) -> list[tuple[Fraction, Fraction]]:
        """Return the far end and the weight of each cell."""
        found, pending = [], [(start, end, self._best(start, end))] if start != end else []
        while pending:
            progress.report("choosing the cells of a certificate")
            a, b, whole = pending.pop()
            middle = (a + b) / 2
            near, far = self._best(a, middle), self._best(middle, b)
            if (
                whole
                and near
                and far
                and whole[0] - near[0] - far[0] < max(_GAIN, _SHARE * whole[0])
            ):
                found.append((b, whole[1]))
            else:
                pending += [(middle, b, far), (a, middle, near)]
        return found


def best_mesh(equation: list, domain: list[Fraction], anchors: list[Fraction]) -> Any:
    """Return the least constant of stability from these anchors, with its anchor and sweeps."""
    slowest, found = _root(1 / (domain[1] - domain[0]), 1), []
    for anchor in dict.fromkeys(anchors):
        check.Work.spent = 0
        try:
            sweeps = [
                _Sweep(equation, direction, slowest).cells(anchor, end)
                for direction, end in zip((-1, 1), domain)
            ]
            found.append((check.stability(equation, anchor, sweeps), anchor, sweeps))
        except check.TooLarge as error:
            failure = error
    if not found:
        raise failure
    return min(found)
