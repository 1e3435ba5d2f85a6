"""Composition of enclosures."""

from __future__ import annotations

from ...series.scalars import ZERO, Bound
from ...series.substitution import line
from ..arithmetic import norm_up, shortened
from ..enclosure import Enclosure
from ..restriction import changed_variable, substituted_near
from ..values.domains import unit_range


def compose(outer: Enclosure, inner: Enclosure, accuracy: Bound = ZERO) -> Enclosure:
    """
    Enclose ``outer(inner(t))``, or raise a ``DomainError`` unless ``inner`` stays in [-1, 1].

    Let ``outer`` have centre ``P`` and radius ``R``, and ``inner`` centre ``u`` and radius ``r``.
    The composition is within ``R + r sup |P'|`` of ``P(u)``, the supremum being over an interval
    that holds the values of ``u`` and of ``inner``. Only an exact ``inner`` may touch the ends.
    """
    low, high = unit_range(inner)
    slope = outer.series.derivative()
    extra = ZERO
    if inner.radius and slope:
        tolerance = max(outer.radius, accuracy) / (256 * inner.radius) or slope.sum_norm() / 2**64
        part, error = substituted_near(slope, line((high + low) / 2, (high - low) / 2), tolerance)
        part, change = shortened(part, part.sum_norm() / 1024 + tolerance)
        extra = inner.radius * (norm_up(part) + error + change)
    return changed_variable(outer, inner.series, accuracy, extra)
