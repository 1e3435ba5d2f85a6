"""A function that is known by one cover only, as a model is after arithmetic."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NoReturn

from ..enclosure.cover import Cover, Jump, Piece, PiecewiseSource
from ..enclosure.enclosure import Enclosure
from ..errors import InputError, ProofError
from ..series.balls import real_up
from ..series.chebyshev import Series
from ..series.scalars import ZERO, Bound
from ..series.segment import Segment, segment_from_state, segment_state
from ..solver.system.merging import within
from ..terms.terms import scalar_from_state, scalar_state


@dataclass(eq=False)
class FixedFunction(PiecewiseSource):
    """Like a ball, it stands for everything in its cover, whatever accuracy is asked."""

    kind = "fixed function"

    known: Cover
    variable: str

    def whole(self, forced: bool) -> None:
        return None

    def cover(self, eps: Bound | None, eager: bool = False) -> Cover:
        return self.known

    def between(self, start: Any, end: Any) -> FixedFunction:
        pieces, window = self.known.pieces, Segment(start, end)
        own = Segment(pieces[0].segment.start, pieces[-1].segment.end)
        if start not in own or end not in own:
            raise InputError(f"a model on {own} is needed on {window}. Use a shorter interval")
        return FixedFunction(Cover(within(pieces, window, ZERO), self.known.jumps), self.variable)

    def balls(self) -> list[str]:
        radius = max(piece.enclosure.radius for piece in self.known.pieces)
        return [f"[a model +/- {real_up(radius).str(digits=2)}]"] if radius else []

    def derivative(self) -> NoReturn:
        raise ProofError(
            "this derivative needs that of a coefficient which comes from arithmetic on models, "
            "and a uniform bound says nothing of derivatives. Pass the coefficient as a formula"
        )

    def statement(self) -> str:
        return "a model"

    def state(self) -> Any:
        def saved(a: Enclosure) -> Any:
            return tuple(map(scalar_state, (a.radius, *a.series.coefficients()))), int(a.real)

        return (
            tuple((segment_state(segment), saved(a)) for segment, a, _ in self.known.pieces),
            tuple((scalar_state(p), scalar_state(q), saved(a)) for p, q, a in self.known.jumps),
            self.variable,
        )

    @classmethod
    def from_state(cls, state: Any) -> FixedFunction:
        def read(saved: Any) -> Enclosure:
            radius, *coefficients = map(scalar_from_state, saved[0])
            return Enclosure(Series.from_coefficients(coefficients), radius, bool(saved[1]))

        pieces = [Piece(segment_from_state(segment), read(a)) for segment, a in state[0]]
        jumps = [Jump(scalar_from_state(p), scalar_from_state(q), read(a)) for p, q, a in state[1]]
        return cls(Cover(pieces, jumps), state[2])
