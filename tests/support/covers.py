"""Functions in pieces, given by a formula for each, and models of them."""

from dataclasses import dataclass, replace
from functools import cache

from gmpy2 import mpq

from sage_chebdfin.enclosure.arithmetic import scalar
from sage_chebdfin.enclosure.cover import Cover, Jump, Piece, PiecewiseSource
from sage_chebdfin.enclosure.enclosure import Enclosure
from sage_chebdfin.enclosure.goal import Goal
from sage_chebdfin.formula.source import ExpressionSource
from sage_chebdfin.model.model import model_of_cover
from sage_chebdfin.series.chebyshev import Series
from sage_chebdfin.series.segment import Segment
from sage_chebdfin.terms.reading.parser import parse

EPS = mpq(1, 10**20)


def values(low, high):
    """Return the constant enclosure of a real interval."""
    return scalar(mpq(low + high) / 2)._replace(radius=mpq(high - low) / 2)


@dataclass(frozen=True)
class Branches(PiecewiseSource):
    """Real formulas between points. The function jumps where they evidently disagree."""

    sources: tuple
    kind = "branches"
    variable = "x"

    @staticmethod
    def of(points, texts):
        segments = (Segment(mpq(a), mpq(b)) for a, b in zip(points, points[1:]))
        return Branches(tuple(ExpressionSource(parse(t), s, "x") for t, s in zip(texts, segments)))

    def whole(self, forced):
        return None

    def cover(self, eps, eager=False):
        goal = Goal.within((eps or mpq(1, 2**60)) / 8)
        pieces = [Piece(s.segment, s.enclose(goal), s) for s in self.sources]
        jumps = []
        for (segment, a, _), (_, b, _) in zip(pieces, pieces[1:]):
            low, high = sorted((a.series.value(1), b.series.value(-1)))
            if high - low > (error := a.radius + b.radius):
                jumps.append(Jump(segment.end, segment.end, values(low - error, high + error)))
        return Cover(pieces, jumps)

    def between(self, start, end):
        spans = ((s, max(s.segment.start, start), min(s.segment.end, end)) for s in self.sources)
        return replace(self, sources=tuple(s.on(Segment(a, b)) for s, a, b in spans if a < b))

    def derivative(self):
        return replace(self, sources=tuple(s.derivative() for s in self.sources))

    def statement(self):
        return ", then ".join(s.statement() for s in self.sources)

    def state(self):
        return tuple(s.state() for s in self.sources)

    @staticmethod
    def from_state(state):
        return Branches(tuple(map(ExpressionSource.from_state, state)))


@cache
def branches(points, *texts, eps=EPS, degree=None):
    source = Branches.of(points, texts)
    return model_of_cover(source.cover(eps), "x", source, eps, degree)


def constants(points, levels, jumps=(), before=None, after=None):
    """Return the model of a step function; a level may be an enclosure."""
    enclosures = (a if isinstance(a, Enclosure) else scalar(mpq(a)) for a in levels)
    pieces = [Piece(Segment(a, b), c) for a, b, c in zip(points, points[1:], enclosures)]
    return model_of_cover(Cover(pieces, jumps, before, after), "x", None, EPS)


@cache
def tanh_model():
    """Return a model of ``tanh`` on the whole line, within 1e-8."""
    tail = mpq(1, 4 * 10**8)  # above 1 - tanh(11)
    cover = Branches.of((-11, -2, 2, 11), ["tanh(x)"] * 3).cover(4 * tail)
    cover = cover._replace(before=values(-1, -1 + tail), after=values(1 - tail, 1))
    return model_of_cover(cover, "x", None, 4 * tail)


def polygon(points, heights):
    """Return the exact model of a broken line."""
    lines = (Series.from_coefficients([mpq(v + u) / 2, mpq(v - u) / 2]) for u, v in pairs(heights))
    pieces = [Piece(Segment(*s), Enclosure(p, mpq(0), True)) for s, p in zip(pairs(points), lines)]
    return model_of_cover(Cover(pieces), "x", None, None)


def pairs(items):
    return zip(items, items[1:])
