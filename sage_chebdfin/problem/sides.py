"""Side conditions in the parameter of the segment, to any accuracy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, NamedTuple, Union

from ..series.scalars import (
    ONE,
    ZERO,
    Bound,
    Scalar,
    abs_down,
    abs_up,
    log2_down,
    log2_up,
    power_of_two,
)
from ..series.segment import Segment
from ..terms.values.constants import Number, enclose, magnitude
from .statement import Condition, Evaluation

Disc = tuple[Scalar, Bound]

#: Given ``bits``, returns discs of radius about ``2^-bits``, or as near as balls in the data allow.
Values = Callable[[int], list[Disc]]


class Reading(NamedTuple):
    """
    The form ``y -> w y^(derivative)(t)``, for some ``w`` and real ``t`` within the given radii.

    All of ``point`` plus or minus ``point_radius`` lies in [-1, 1].
    """

    weight: Scalar
    point: Scalar
    derivative: int
    weight_radius: Bound = ZERO
    point_radius: Bound = ZERO


Form = list[Reading]


def fixed_values(numbers: Sequence[Number]) -> Values:
    """Return the enclosures of numbers given by the user."""
    return lambda bits: [enclose(number, bits) for number in numbers]


def in_parameter(point: Number, segment: Segment, bits: int) -> Disc:
    """Return a disc of radius about ``2^-bits`` that holds the parameter of ``point``."""
    length = abs_down(segment.half)
    centre, radius = enclose(point, bits - log2_down(length))
    return segment.to_unit(centre), radius / length


def _scaled(values: Values, factors: Sequence[Scalar], bits: int) -> list[Disc]:
    sizes = [abs_up(factor) for factor in factors]
    discs = values(bits + max(map(log2_up, sizes), default=0))
    return [(z * f, radius * size) for (z, radius), f, size in zip(discs, factors, sizes)]


class InitialSides:
    """The derivatives at a rational ``anchor`` in [-1, 1]; ``values`` has them in the user's x."""

    def __init__(self, anchor: Scalar, values: Values, segment: Segment, order: int) -> None:
        self.anchor: Scalar | None = anchor
        self._values = values
        self._factors = [segment.half**k for k in range(order)]

    def forms(self, bits: int) -> list[Form]:
        return [[Reading(ONE, self.anchor, k)] for k in range(len(self._factors))]

    def values(self, bits: int) -> list[Disc]:
        return _scaled(self._values, self._factors, bits)


class ConditionSides:
    """
    Linear conditions at points of the segment, each scaled so that its largest weight is near 1.

    The caller has proved that the parameter of each point is real, and in [-1, 1].
    """

    def __init__(self, conditions: Sequence[Condition], segment: Segment) -> None:
        self.anchor: Scalar | None = None
        self._conditions = conditions
        self._segment = segment
        self._values = fixed_values([condition.value for condition in conditions])
        step = log2_up(abs_up(segment.half))
        sizes = [
            max(((magnitude(t.weight) or 0) - t.derivative * step for t in terms), default=0)
            for terms, _ in conditions
        ]
        self._factors = [power_of_two(-size) for size in sizes]

    def forms(self, bits: int) -> list[Form]:
        return [
            [self._reading(term, factor, bits) for term in condition.terms]
            for condition, factor in zip(self._conditions, self._factors)
        ]

    def _reading(self, term: Evaluation, factor: Scalar, bits: int) -> Reading:
        factor = factor * self._segment.half**-term.derivative
        [(weight, weight_radius)] = _scaled(fixed_values([term.weight]), [factor], bits)
        centre, radius = in_parameter(term.point, self._segment, bits)
        # The true parameter is real and in [-1, 1]: keep that part of the disc.
        low, high = max(centre.real - radius, -ONE), min(centre.real + radius, ONE)
        return Reading(weight, (low + high) / 2, term.derivative, weight_radius, (high - low) / 2)

    def values(self, bits: int) -> list[Disc]:
        return _scaled(self._values, self._factors, bits)


Sides = Union[InitialSides, ConditionSides]
