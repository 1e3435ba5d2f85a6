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
    in the layers above; they register under their ``kind``, so that a saved model finds them.
    """

    kind: ClassVar[str]
    _kinds: ClassVar[dict[str, type[Source]]] = {}

    segment: Segment
    variable: str

    def __init_subclass__(cls) -> None:
        Source._kinds[cls.kind] = cls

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

    @abstractmethod
    def derivative(self) -> Source:
        """Return the source of the derivative with respect to the user's variable."""

    @abstractmethod
    def state(self) -> Any:
        """Return nested tuples of ``int``, ``str`` and ``None`` for :meth:`from_state`."""

    @classmethod
    @abstractmethod
    def from_state(cls, state: Any) -> Source:
        """Rebuild a source from its :meth:`state`."""

    @staticmethod
    def revive(kind: str, state: Any) -> Source:
        """Rebuild a source of any kind."""
        return Source._kinds[kind].from_state(state)

    @staticmethod
    def of_term(term: Term, segment: Segment, variable: str) -> Source:
        """Return the source of an expression, which the layers below ``symbolic`` cannot import."""
        expression: Any = Source._kinds["expression"]
        return expression(term, segment, variable)
