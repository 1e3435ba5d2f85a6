"""A problem as the user stated it, in the user's variable, with every number read."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..series.scalars import ONE
from ..series.segment import Segment
from ..terms.values.constants import Number


class Evaluation(NamedTuple):
    """The linear form ``y -> weight * y^(derivative)(point)``."""

    weight: Number
    point: Number
    derivative: int


class Condition(NamedTuple):
    """The equation ``sum(terms) = value``."""

    terms: tuple[Evaluation, ...]
    value: Number


class InitialValues(NamedTuple):
    """The derivatives ``y(point), y'(point), ...``; at a singular point, any number of them."""

    point: Number
    values: tuple[Number, ...]

    def conditions(self) -> list[Condition]:
        """Return the same data as general conditions."""
        forms = ((Evaluation(ONE, self.point, k),) for k in range(len(self.values)))
        return list(map(Condition, forms, self.values))


class Problem(NamedTuple):
    """
    The equation ``sum(coefficients[i] y^(i)) = rhs + forcing``, with its side conditions.

    Polynomials are tuples of numbers in powers of the variable, without leading zeros, and the
    last of ``coefficients`` is not zero. ``forcing`` is a term in the variable, or ``None``.
    Either ``initial`` is ``None`` or ``conditions`` is empty.
    """

    coefficients: tuple[tuple[Number, ...], ...]
    rhs: tuple[Number, ...]
    forcing: Any
    initial: InitialValues | None
    conditions: tuple[Condition, ...]
    segment: Segment
    variable: str

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    def equation_numbers(self) -> list[Number]:
        """Return the numbers in the operator and the polynomial right-hand side."""
        return [a for p in (*self.coefficients, self.rhs) for a in p]

    def numbers(self) -> list[Number]:
        """Return the numbers in the equation and its side conditions."""
        numbers = self.equation_numbers()
        if self.initial is not None:
            numbers += (self.initial.point, *self.initial.values)
        for terms, value in self.conditions:
            numbers += (value, *(a for term in terms for a in (term.weight, term.point)))
        return numbers
