"""Functions that can be enclosed to any accuracy."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from ..series.segment import Segment
from ..terms.terms import Term
from .enclosure import Enclosure
from .goal import Goal


class Source(ABC):
    """
    A function on a segment, given by an equation or an expression.

    A model keeps its source, which is what makes a certified derivative possible. Subclasses live
    in the layers above; their ``kind`` names them in the saved form.
    """

    kind: ClassVar[str]

    segment: Segment
    variable: str

    @abstractmethod
    def enclose(self, goal: Goal) -> Enclosure:
        """
        Return an enclosure in the parameter of the segment, or raise.

        Its radius is at most ``goal.tolerance(series)``, with two exceptions. Balls in the data
        may force up to ``goal.allowance(series)``, or anything if ``goal.lenient``. And
        without ``goal.eps``, the search stops at a relative radius of ``2^-goal.patience()``.
        """

    def balls(self) -> list[str]:
        """Return the user's balls that the function depends on, as text."""
        return []

    def vanishing_order(self, point: Term) -> int:
        """Return how many derivatives, from the value on, are proved zero at a constant point."""
        return 0

    @abstractmethod
    def derivative(self) -> Source:
        """Return the source of the derivative with respect to the user's variable."""

    @abstractmethod
    def on(self, segment: Segment) -> Source:
        """Return the source of the same function on another segment."""

    @abstractmethod
    def statement(self) -> str:
        """Return the formula, or the equation and its conditions, in Sage's syntax."""

    @abstractmethod
    def state(self) -> Any:
        """Return the saved form: nested tuples of ``int``, ``str`` and ``None``."""


def derivative_text(statement: str, order: int) -> str:
    """Return the statement of a derivative of a function."""
    which = "the derivative" if order == 1 else f"the derivative of order {order}"
    return f"{which} of {statement}" if order else statement
