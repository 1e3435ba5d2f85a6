"""
Where to cut a segment, so that the solver finds each cell easy. A poor choice costs only time.

Cells shrink geometrically toward a singular point that is near the segment, and toward the point
that the solution is continued from. Where solutions oscillate or grow, cells are halved.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ... import limits, progress
from ...candidate.anchor import growth_from
from ...enclosure.goal import Goal
from ...errors import LimitError
from ...problem.position import parameter_range
from ...problem.statement import InitialValues
from ...recurrence.decay import Decay
from ...series import monomials
from ...series.floats import clustered_roots, polynomial_roots, scaled_table
from ...series.scalars import ONE, Scalar, abs_up, log2_down, power_of_two, ratio
from ...series.segment import Segment
from ...terms.values.constants import Constant
from ..setting import Setting

ADVICE = "The solution oscillates or grows too fast for pieces to help: take a shorter interval"

#: The degree up to which a given segment stays whole; that of a cell; and of a cell if eager.
_WHOLE_DEGREE, _CELL_DEGREE, _EAGER_DEGREE = 16384, 2048, 256

_MOST_CELLS = 1 << 14

#: The most cells of one generation that a forcing may keep from being final.
_MOST_FORCED = 32

#: A mode is slow below the first rate, in the parameter, and dead after a decay by ``exp(-_DEAD)``.
_SLOW, _DEAD = 64, 4096


class Cell(NamedTuple):
    """
    The equation on a short segment, with about the degree that its solutions need.

    On a ``stiff`` cell, only the solutions whose fast modes have died out are that smooth.
    """

    setting: Setting
    degree: int
    stiff: bool = False


class Mesh:
    """The cells along the segment of ``line``, for a solution continued from ``origin`` on it."""

    def __init__(self, line: Setting, origin: Scalar, bits: int, eager: bool) -> None:
        self._line, self._origin, self._bits = line, origin, bits
        self._segment = segment = line.problem.segment
        most = limits.current().degree // 2
        self._cap = min(max(_EAGER_DEGREE if eager else _CELL_DEGREE, 2 * bits), most)
        self._whole = None if eager else min(max(_WHOLE_DEGREE, 2 * bits), most)
        self._roots = list(map(segment.from_unit, _roots_beside(line.equation.coefficients[-1])))
        points = (term.point for condition in line.problem.conditions for term in condition.terms)
        self._irrational = [point for point in points if isinstance(point, Constant)]

    def cells(self, breakpoints: Sequence[Scalar], kept: Segment | None = None) -> list[Cell]:
        """Return cells in order, which end at the breakpoints if they can. One holds ``kept``."""
        segment = self._segment
        if kept is not None:
            kept = Segment(self._past(kept.start, -kept.half), self._past(kept.end, kept.half))
            breakpoints = [kept.start, kept.end]
        nodes = {segment.start, segment.end, *filter(self._is_clear, breakpoints)}
        ends = sorted(nodes, key=segment.to_unit)
        found, pending = [], []
        for span in map(Segment, ends, ends[1:]):
            if cell := self._kept(span) if span == kept else self._single(span):
                found.append(cell)
            else:
                pending.append(span)
        while pending:
            spans, pending, forced = pending, [], 0
            for span in spans:
                progress.report("choosing the pieces")
                cell = self._cell_or_cut(span)
                if isinstance(cell, Cell) and self._takes_forcing(cell, self._cap):
                    found.append(cell)
                    continue
                forced += isinstance(cell, Cell)
                node = self._node(span, mpq(0) if isinstance(cell, Cell) else cell)
                pending += [Segment(span.start, node), Segment(node, span.end)]
                if forced > _MOST_FORCED or len(found) + len(pending) > _MOST_CELLS:
                    raise LimitError(
                        "this needs too many pieces: the solution or the right-hand side varies "
                        "too fast. Take a shorter interval, or raise the limit on the degree"
                    )
        return sorted(found, key=lambda cell: segment.to_unit(cell.setting.problem.segment.start))

    def _single(self, span: Segment) -> Cell | None:
        """Return a span as one cell, if that is cheap enough."""
        if self._whole is None or self._nearest(span)[0] * self._whole < self._bits:
            return None
        setting = self._setting(span)
        cell = Cell(setting, self._size(setting)[0])
        fits = cell.degree <= self._whole and self._takes_forcing(cell, self._whole)
        return cell if fits else None

    def _kept(self, span: Segment) -> Cell:
        setting = self._setting(span)
        stiff = self._is_stiff(setting)
        return Cell(setting, self._bits if stiff else self._size(setting)[0], stiff)

    def _cell_or_cut(self, span: Segment) -> Cell | Scalar:
        """Return a span as a cell, or else the parameter at which to cut it."""
        rate, place = self._nearest(span)
        if rate < 1:
            return _beside(place)
        setting = self._setting(span)
        if self._is_stiff(setting):
            return Cell(setting, self._bits, True)
        degree, bits = self._size(setting)
        if degree <= self._cap:
            return Cell(setting, degree)
        origin = span.to_unit(self._origin)
        if abs(origin) < mpq(9, 8):
            return _beside(max(-ONE, min(origin, ONE)))
        check_cost(setting, degree, bits)
        return mpq(0)

    def _setting(self, span: Segment) -> Setting:
        line = self._line
        initial = InitialValues(span.middle, ())
        problem = line.problem._replace(initial=initial, conditions=(), segment=span)
        return Setting(problem, next(iter(line.forcing), None), line.place)

    def _nearest(self, span: Segment) -> tuple[float, Scalar]:
        """Return the bits that a term gains if the roots allow, and the parameter of the worst."""
        best = math.inf, ONE
        for t in map(span.to_unit, self._roots):
            if abs_up(t) < 1 << 20:
                rate = cmath.acosh(complex(t)).real / math.log(2)
                best = min(best, (rate, max(-ONE, min(t.real, ONE))))
        return best

    def _size(self, setting: Setting) -> tuple[int, int]:
        """Estimate the degree and the precision that the solutions on a cell need."""
        entry = max(-ONE, min(setting.problem.segment.to_unit(self._origin), ONE))
        growth = 0.0
        if setting.equation.order and not setting.points:
            growth = growth_from(setting.equation, entry)
        bits = self._bits + int(min(1.5 * growth, 1e15))
        decay = Decay(setting.recurrence, setting.multiplicity())
        return int(decay.index(0, bits)) if decay.count else 1, bits

    def _is_stiff(self, setting: Setting) -> bool:
        """Return whether there are fast modes, which have all died on the way from the origin."""
        origin = setting.problem.segment.to_unit(self._origin)
        if setting.points or not setting.equation.order or abs(origin) <= 1:
            return False
        table = scaled_table(setting.equation.coefficients)
        rates = polynomial_roots(np.vander(np.linspace(-1, 1, 5), table.shape[1], True) @ table.T)
        way = float(min(abs(origin) - 1, 2)) * (1 if origin < 0 else -1)
        fast = rates[np.abs(rates) > _SLOW]
        return bool(fast.size and np.all(fast.real * way < -_DEAD))

    def _takes_forcing(self, cell: Cell, degree: int) -> bool:
        """Return whether the forcing, if there is one, needs no more than this degree."""
        try:
            with limits.applied({"degree": degree}):
                for source in cell.setting.forcing:
                    source.enclose(Goal(lenient=True))
        except LimitError:
            return False
        return True

    def _is_clear(self, x: Scalar) -> bool:
        """Return whether a cell may end here: it is an ordinary point, and in no user's ball."""
        t = self._segment.to_unit(x)
        if not monomials.value(self._line.equation.coefficients[-1], t):
            return False
        around = Segment(x, x + 2 * self._segment.half)
        ranges = (parameter_range(point, around) for point in self._irrational)
        return not any(low <= -1 <= high for low, high in ranges)

    def _past(self, x: Scalar, step: Scalar) -> Scalar:
        """Return the first point from ``x`` on, by small steps, where a cell may end."""
        while abs(self._segment.to_unit(x)) < 1 and not self._is_clear(x):
            x += ratio(step, 64)
        return self._segment.from_unit(max(-ONE, min(self._segment.to_unit(x), ONE)))

    def _node(self, span: Segment, t: Scalar) -> Scalar:
        """Return a short point near the parameter ``t``, where a cell may end."""
        for shift in range(32):
            x = span.from_unit(mpq(round(32 * t), 32) * (1 - mpq(shift, 16)) + mpq(shift, 64))
            if span.is_real():
                unit = power_of_two(log2_down(abs(span.half)) - 5)
                x = round(x / unit) * unit
            if abs(span.to_unit(x)) < 1 and self._is_clear(x):
                return x
        raise LimitError(f"no piece can end in {span}. Pass exact points in the conditions")


def check_cost(setting: Setting, degree: int, bits: int) -> None:
    """Refuse to keep a basis of solutions whose pieces have this total degree, if past a limit."""
    limits.check("precision", bits, ADVICE)
    limits.check("memory", 4 * (setting.equation.order + 2) * degree * (64 + bits // 8), ADVICE)


def _beside(t: Scalar) -> Scalar:
    """Return the parameter that is an eighth of the way from ``t`` to the further end."""
    return t + ((1 if t < 0 else -1) - t) / 8


def _roots_beside(lead: monomials.Polynomial) -> list[Scalar]:
    """Return the zeros of a polynomial with integer scalars that seem to be off [-1, 1]."""
    bits = 128 + 2 * max(a.bit_length() for a in lead)
    close = power_of_two(16 - bits)
    roots = clustered_roots(lead, bits)
    return [z for z in roots if abs(z.imag) > close or abs(z.real) > 1 + close]
