"""Bounds on terms at all the points within some radii of polynomial curves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ... import progress
from ...enclosure.restriction import halves
from ...series.chebyshev import Series
from ...series.scalars import ZERO, Bound, power_of_two
from ...terms.terms import Term
from .along import Outside, values

#: A cell is halved at most this many times.
_DEPTH = 10


def tube_values(
    parts: Sequence[Term],
    curves: Mapping[str, Series],
    radii: Sequence[Bound],
    real: bool,
    depth: int = _DEPTH,
) -> list[list[Any]]:
    """
    Return lists of balls, one of which holds the terms at any point of the tube; or raise.

    The tube has the points whose coordinates are within ``radii`` of those of the curves at one
    parameter, and are real if ``real``. The terms are proved holomorphic there. As ``|T_k| <= 1``,
    a curve is within the sum of its other coefficients of its first.
    """
    discs = {
        name: (p.head(0).value(0), p.tail(0).sum_norm() + radius)
        for (name, p), radius in zip(curves.items(), radii)
    }
    try:
        return [values(parts, discs, 128, real)]
    except Outside:
        if not depth:
            raise
    progress.report("bounding the derivatives of the formula")
    pairs = [
        halves(p, spread * power_of_two(-20)) if p.degree() > 0 else [(p, ZERO)] * 2
        for p, (_, spread) in zip(curves.values(), discs.values())
    ]
    found = []
    for side in zip(*pairs):
        half = {name: p for name, (p, _) in zip(curves, side)}
        wider = [radius + error for radius, (_, error) in zip(radii, side)]
        found += tube_values(parts, half, wider, real, depth - 1)
    return found
