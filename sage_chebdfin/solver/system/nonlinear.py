"""
The solution of a non-linear problem, to any accuracy: iterate, prove, and raise the precision.

A boundary value problem may have many solutions. The first proof leaves an *anchor* that singles
one out, and each later proof, even after saving, must be inside it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from decimal import Context
from typing import Any, NamedTuple

from gmpy2 import mpq

from ...candidate.system import guessing
from ...candidate.system.marching import Stuck, march
from ...candidate.system.newton import GUARD, Diverged, Newton, Sketch
from ...enclosure.arithmetic import exact
from ...enclosure.cover import Piece
from ...enclosure.enclosure import Enclosure
from ...enclosure.restriction import restricted
from ...errors import AccuracyError, ChebDFinError, LimitError, ProofError, SingularityError
from ...problem.system.nonlinear import Nonlinear, nonlinear_state
from ...proof.nonlinear.along import Along, Compose, Outside, curves, largest, readings
from ...proof.nonlinear.kantorovich import Existence, Kantorovich, NoContraction, Radii, drift
from ...proof.system.operator import Cell
from ...proof.system.residual import Candidate
from ...series.chebyshev import Series
from ...series.scalars import (
    ONE,
    Bound,
    Scalar,
    abs_up,
    log2_down,
    log2_up,
    power_of_two,
    round_down,
)
from ...series.segment import Segment
from ...terms import terms
from ...terms.values.constants import balls_in
from .proving import argument

#: The first proof has this many bits, which serve most requests, and later ones this margin.
_FIRST_BITS, _MARGIN = 160, 16

#: A proof that fails is tried with up to about this many bits, for no reason but its failure.
_BLIND_BITS = 2000

_GUESS = "That does not show that there is no solution. Pass a guess= that is nearer to one"


class Anchor(NamedTuple):
    """
    Exactly one solution is within ``radii`` of the ``candidate``, and no other is ``gap`` from it.

    If ``real``, that is a claim about real solutions.
    """

    candidate: Candidate
    radii: Radii
    gap: Bound
    real: bool

    def holds(self, other: Candidate, found: Existence) -> bool:
        """Return whether the solution found near a candidate on a finer mesh must be this one."""
        outer = iter(zip(*self.candidate, self.radii))
        cell, parts, radii = next(outer)
        for inner, series, bounds in zip(*other, found.errors):
            if inner.start >= cell.end:
                cell, parts, radii = next(outer)
            ends = cell.local(inner.start), cell.local(inner.end)
            for p, q, radius, error in zip(parts, series, radii, bounds):
                a = restricted(exact(p), *ends, radius / 1024)
                if (a.series - q).sum_norm() + a.radius + error > radius:
                    return False
        return found.real or not self.real

    def state(self) -> Any:
        number = terms.scalar_state
        cells = (
            (
                number(cell.start),
                number(cell.end),
                tuple(map(_series_state, parts)),
                *map(number, r),
            )
            for cell, parts, r in zip(*self.candidate, self.radii)
        )
        return tuple(cells), number(self.gap), int(self.real)

    @staticmethod
    def from_state(state: Any) -> Anchor:
        number, cells = terms.scalar_from_state, state[0]
        mesh = [Cell(number(cell[0]), number(cell[1])) for cell in cells]
        parts = [[Series.from_coefficients(map(number, p)) for p in cell[2]] for cell in cells]
        radii = [list(map(number, cell[3:])) for cell in cells]
        return Anchor(Candidate(mesh, parts), radii, number(state[1]), bool(state[2]))


def _series_state(p: Series) -> Any:
    return tuple(map(terms.scalar_state, p.coefficients()))


class NonlinearSolver:
    """
    The work on one problem, which its unknowns and their derivatives share.

    ``compose`` is rigorous, and ``sketch`` need not be. ``start`` is the guesses, or an anchor.
    """

    is_smooth = True

    def __init__(
        self,
        system: Nonlinear,
        compose: Compose,
        sketch: Sketch,
        start: Sequence[guessing.Guess] | Anchor | None = None,
    ) -> None:
        self.system, self._compose, self._sketch = system, compose, sketch
        self._centred = system.centred()
        self._anchor = start if isinstance(start, Anchor) else None
        self._guesses = None if isinstance(start, Anchor) else start
        parts = (a for term in (*system.equations, *system.conditions) for a in term.walk())
        balls = [a.value[0] for a in parts if a.kind == terms.BALL]
        balls += [ball for probe in system.probes for ball in balls_in(probe.point)]
        self.balls = list(dict.fromkeys(balls))
        self._newton: Newton | None = None
        self._bits, self._is_final = 0, False
        self._candidate: Candidate
        self._proof: Existence

    def mesh(self) -> Sequence[Cell]:
        self._prove(_FIRST_BITS)
        return self._candidate.mesh

    def usual_radius(self, component: int) -> Bound:
        """Return a radius well below the size of a component, unless that is unusually small."""
        self._prove(_FIRST_BITS)
        return (largest(self._candidate.parts) or ONE) * power_of_two(-64)

    def uniqueness_radius(self) -> Any:
        """Two solutions of an initial value problem agree on a set that is closed and open."""
        if self.system.is_initial:
            return math.inf
        if self._anchor is None:
            self._prove(_FIRST_BITS)
        return self._anchor and self._anchor.gap

    def state(self) -> Any:
        self.uniqueness_radius()
        return (
            "nonlinear",
            nonlinear_state(self.system),
            self._anchor.state() if self._anchor else (),
        )

    def pieces(
        self, index: int, order: int, radius: Bound
    ) -> tuple[list[Piece], list[Any], list[Any]]:
        """Enclose a derivative of an unknown on each cell, within ``radius`` if the data allow."""
        term = self.system.derivative(self.system.unknowns[index].component, order)
        self._prove(_FIRST_BITS)
        previous = None
        while True:
            found = list(self._enclosures(term))
            worst = max(a.radius for a in found)
            if (
                worst <= radius
                or self._is_final
                or (self.balls and previous and 2 * worst > previous)
            ):
                break
            previous = worst
            self._prove(self._bits + max(log2_up(worst / radius) + _MARGIN, self._bits // 8))
        point = self.system.segment.from_unit
        cells = zip(self._candidate.mesh, found)
        return [Piece(Segment(point(c.start), point(c.end)), a) for c, a in cells], [], []

    def _enclosures(self, term: terms.Term) -> Iterator[Enclosure]:
        """A holomorphic term that is real on a real solution is nearest to the real part."""
        problem, real = self.system, self._proof.real
        for cell, parts, errors in zip(*self._candidate, self._proof.errors):
            a = Along(problem, cell, parts, self._compose, self._bits + GUARD)(term)
            if term.kind == terms.VARIABLE and term.value in problem.names:
                change = errors[problem.names.index(term.value)]
            else:
                change = drift(problem, term, curves(problem, cell, parts), errors, real)
            yield Enclosure(a.series.real_part() if real else a.series, a.radius + change, real)

    def _prove(self, bits: int) -> None:
        """Prove a candidate of at least so many bits, or find that balls allow no better."""
        previous, stop = None, None
        while bits > self._bits and not self._is_final:
            try:
                candidate = self._found(bits)
            except Stuck as stuck:
                # A candidate that has strayed from an unstable solution stops later with more bits.
                self._check_end(stuck, stop, bits)
                stop, bits = stuck.place, 2 * bits
                continue
            proof = self._argument(candidate, bits)
            try:
                self._accept(proof, proof.existence())
                self._bits = bits
            except NoContraction:
                worst = max(map(max, proof.linear)) / (largest(candidate.parts) or ONE)
                may_stray = self.system.is_initial and not self.balls and bits < _BLIND_BITS
                if self._bits and self.balls:
                    self._is_final = True
                elif worst < power_of_two(-_BLIND_BITS) or (
                    previous and 2 * worst > previous and not may_stray
                ):
                    raise self._no_contraction() from None
                previous = worst
                bits += max(log2_up(worst or ONE) + _FIRST_BITS, bits // 2)

    def _argument(self, candidate: Candidate, bits: int) -> Kantorovich:
        try:
            return argument(self.system, candidate, self._compose, bits + GUARD)
        except Outside as error:
            raise SingularityError(
                f"{error} along the approximate solution. Keep further from its poles and branch "
                "cuts, or use narrower balls"
            ) from None
        except ProofError:
            if self.system.is_initial:
                raise
            raise ProofError(
                "Newton's method has converged, but the linearised problem is singular there, or "
                f"too nearly so: the solution may not be isolated. {_GUESS}, or add a condition "
                "that fixes a free phase"
            ) from None

    def _no_contraction(self) -> ChebDFinError:
        if self.balls:
            return AccuracyError(
                f"the balls {', '.join(self.balls)} are too wide to prove that each of their "
                "points has a solution. Use narrower ones, or a shorter interval"
            )
        return ProofError(
            "no solution could be proved near the approximate one, which may touch a pole or a "
            f"branch cut of the formula. {_GUESS}, or shorten the interval"
        )

    def _accept(self, proof: Kantorovich, found: Existence) -> None:
        if self._anchor is not None and not self._anchor.holds(proof.candidate, found):
            raise NoContraction("the solution is not proved to be the same one")
        if self._anchor is None and not self.system.is_initial:
            radii, reach = found.radii, proof.isolation(found.real)
            if reach > 2 * max(map(max, found.errors)):
                radii = [[reach] * len(cell) for cell in radii]
            elif not self.balls:
                raise NoContraction("the solution is not proved to be isolated")
            gap = min(r - x for pair in zip(radii, found.errors) for r, x in zip(*pair))
            self._anchor = Anchor(proof.candidate, radii, round_down(gap), found.real)
        self._candidate, self._proof = proof.candidate, found

    def _found(self, bits: int) -> Candidate:
        """March, or continue the iteration, or try each start in turn."""
        if self.system.is_initial:
            return march(self._centred, self._sketch, bits)
        failures = []
        for newton in [self._newton] if self._newton else self._starts():
            try:
                newton.converge(bits)
            except Diverged as error:
                failures.append(error)
                continue
            self._newton = newton
            return newton.candidate()
        start = "the default guess" if self._guesses is None else "the guess"
        raise ProofError(f"Newton's method failed from {start}: {failures[0]}. {_GUESS}")

    def _starts(self) -> Iterator[Newton]:
        """A mesh that is too coarse may mislead the iteration, and 0 is often a singular point."""
        problem, guesses = self._centred, self._guesses
        if self._anchor is not None:
            yield Newton(problem, self._sketch, self._anchor.candidate, guessing.DEGREE)
            return
        for base, depth in [(0, 0), (0, 3)] if guesses else [(0, 0), (1, 0), (0, 3), (1, 3)]:
            guess = guessing.followed(problem, guesses or guessing.default(problem, base), depth)
            yield Newton(problem, self._sketch, guess, guessing.DEGREE)

    def _check_end(self, stuck: Stuck, earlier: Scalar | None, bits: int) -> None:
        """Raise if the solution is proved nearly up to a stop, or fewer bits stopped there too."""
        x, point = self.system.variable, self.system.segment.from_unit
        origin, place = stuck.origin, stuck.place
        if place == origin:
            raise SingularityError(
                f"the equations are not proved analytic at the initial values, at {x} = "
                f"{_text(point(origin), 9)}, or change too fast there. Start elsewhere"
            ) from None
        is_firm = earlier is not None and 1000 * abs(place - earlier) < abs(place - origin)
        ends = [self._before(origin, place, share) for share in (10_000, 100, 10, 2)]
        proved = (t for t in ends[: None if is_firm else 1] if self._reaches(t, bits * 3 // 5))
        if (end := next(proved, None)) is not None or is_firm:
            # Far from 0, the first digits are those of the initial point.
            far = log2_up(abs_up(point(place) / (point(place) - point(origin))) + 1) * 3 // 10
            known = "is not proved to exist, and"
            if end is not None:
                known = f"is proved to exist up to {x} = {_text(point(end), 15 + far)}, but"
            raise SingularityError(
                f"the solution {known} seems to blow up, or to leave the domain of the formula, "
                f"near {x} = {_text(point(place), 8 + far)}. End the interval before that"
            ) from None

    def _reaches(self, end: Scalar, bits: int) -> bool:
        """Return whether the solution is proved from its initial point to a parameter."""
        first = readings(self.system, 64)[0]
        ends = map(self.system.segment.from_unit, (min(end, first.low), max(end, first.high)))
        shorter = self.system._replace(segment=Segment(*ends))
        try:
            candidate = march(shorter.centred(), self._sketch, bits)
            argument(shorter, candidate, self._compose, bits + GUARD).existence()
        except (ProofError, LimitError):
            return False
        return True

    def _before(self, origin: Scalar, place: Scalar, share: int) -> Scalar:
        """Return a parameter a little before ``place``, whose point is a short decimal if real."""
        segment = self.system.segment
        near = place - (place - origin) / share
        if not segment.is_real():
            return near
        unit = mpq(10) ** (log2_down(abs((place - near) * segment.half)) * 30103 // 100000)
        return segment.to_unit(segment.from_unit(near) // unit * unit)


def _text(x: Scalar, digits: int) -> str:
    if x.imag:
        return f"{_text(x.real, digits)}{'+' * (x.imag > 0)}{_text(x.imag, digits)}*I"
    context = Context(prec=digits)
    near = context.divide(int(x.real.numerator), int(x.real.denominator)).normalize(context)
    return f"{near:f}" if 0 <= near.adjusted() < digits else f"{near:g}"
