"""The kinds of source in the saved form, and how each is rebuilt."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Callable

from ..enclosure.source import Source
from ..problem.reading import problem_from_state
from ..solver.pieces.split import SolutionPiece, SplitSolution
from ..solver.solution import Solution
from ..solver.system.solution import SmoothUnknown, SplitUnknown
from .fixed import FixedFunction
from .forcing import solution_of
from .pieces.source import PiecewiseFormula
from .rational import RationalSource
from .source import ExpressionSource
from .systems import unknown_from_state


def _solution(state: Any) -> Solution:
    return replace(solution_of(problem_from_state(state[0])), order=state[1])


def _unknown(state: Any) -> Any:
    return unknown_from_state(state, lambda kind, saved: _KINDS[kind](saved))


_KINDS: dict[str, Callable[[Any], Any]] = {
    Solution.kind: _solution,
    SplitSolution.kind: partial(SplitSolution.from_state, revive=_solution),
    SolutionPiece.kind: partial(SolutionPiece.from_state, revive=_solution),
    ExpressionSource.kind: ExpressionSource.from_state,
    PiecewiseFormula.kind: PiecewiseFormula.from_state,
    RationalSource.kind: RationalSource.from_state,
    SmoothUnknown.kind: _unknown,
    SplitUnknown.kind: _unknown,
    FixedFunction.kind: FixedFunction.from_state,
}


class SavedSource:
    """A source as it was saved, which is rebuilt only if it is needed."""

    def __init__(self, kind: str, state: Any) -> None:
        self.kind = kind
        self._state = state

    def state(self) -> Any:
        return self._state

    def revived(self) -> Source:
        return _KINDS[self.kind](self._state)
