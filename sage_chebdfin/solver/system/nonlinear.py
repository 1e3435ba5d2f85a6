"""
The solution of a non-linear problem, to any accuracy: iterate, prove, and raise the precision.

A boundary value problem may have many solutions. The first proof leaves an *anchor* that singles
one out, and each later proof, in this session or after saving, must be inside it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from ...candidate.system import guessing
from ...candidate.system.marching import Stuck, march
from ...candidate.system.newton import GUARD, Diverged, Newton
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
from ...series.scalars import ONE, Bound, Scalar, log2_down, log2_up, power_of_two, round_down
from ...series.segment import Segment
from ...terms import terms
from ...terms.values.constants import balls_in
from .proving import argument

#: The first proof has this many bits, which serve most requests, and later ones this margin.
_FIRST_BITS, _MARGIN = 160, 16

_GUESS = "That does not show that there is no solution. Pass a guess= that is nearer to one"


class Anchor(NamedTuple):
    """Exactly one solution is within ``radii`` of the ``candidate``; no other is within ``gap``."""

    candidate: Candidate
    radii: Radii
    gap: Bound

    def holds(self, other: Candidate, errors: Radii) -> bool:
        """Return whether all functions within ``errors`` of a finer candidate are within radii."""
        outer = iter(zip(*self.candidate, self.radii))
        cell, parts, radii = next(outer)
        for inner, series, bounds in zip(*other, errors):
            if inner.start >= cell.end:
                cell, parts, radii = next(outer)
            ends = cell.local(inner.start), cell.local(inner.end)
            for p, q, radius, error in zip(parts, series, radii, bounds):
                a = restricted(exact(p), *ends, radius / 1024)
                if (a.series - q).sum_norm() + a.radius + error > radius:
                    return False
        return True

    def state(self) -> Any:
        number = terms.scalar_state
        cells = (
            (number(cell.start), number(cell.end), tuple(map(_series_state, parts)), *map(number, r))
            for cell, parts, r in zip(*self.candidate, self.radii)
        )
        return tuple(cells), number(self.gap)

    @staticmethod
    def from_state(state: Any) -> Anchor:
        number, cells = terms.scalar_from_state, state[0]
        mesh = [Cell(number(cell[0]), number(cell[1])) for cell in cells]
        parts = [[Series.from_coefficients(map(number, p)) for p in cell[2]] for cell in cells]
        radii = [list(map(number, cell[3:])) for cell in cells]
        return Anchor(Candidate(mesh, parts), radii, number(state[1]))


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
        sketch: Compose,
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
        return "nonlinear", nonlinear_state(self.system), self._anchor.state() if self._anchor else ()

    def pieces(self, index: int, order: int, radius: Bound) -> tuple[list[Piece], list[Any], list[Any]]:
        """Enclose a derivative of an unknown on each cell, within ``radius`` if the data allow."""
        term = self.system.derivative(self.system.unknowns[index].component, order)
        self._prove(_FIRST_BITS)
        previous = None
        while True:
            found = list(self._enclosures(term))
            worst = max(a.radius for a in found)
            if worst <= radius or self._is_final or (self.balls and previous and 2 * worst > previous):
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
        previous = None
        while bits > self._bits and not self._is_final:
            candidate = self._marched(bits) if self.system.is_initial else self._iterated(bits)
            proof = self._argument(candidate, bits)
            worst = max(map(max, proof.linear)) / (largest(candidate.parts) or ONE)
            try:
                self._accept(proof, proof.existence())
                self._bits = bits
            except NoContraction:
                if self._bits and self.balls:
                    self._is_final = True
                elif not worst or (previous is not None and 2 * worst > previous):
                    raise self._no_contraction() from None
                previous = worst
                bits += max(log2_up(worst or ONE), 0) * 9 // 8 + _FIRST_BITS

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
        if self._anchor is not None and not self._anchor.holds(proof.candidate, found.errors):
            raise NoContraction("the solution is not proved to be the same one")
        if self._anchor is None and not self.system.is_initial:
            radii, reach = found.radii, proof.isolation(found.real)
            if reach > 2 * max(map(max, found.errors)):
                radii = [[reach] * len(cell) for cell in radii]
            gap = min(r - x for pair in zip(radii, found.errors) for r, x in zip(*pair))
            self._anchor = Anchor(proof.candidate, radii, round_down(gap))
        self._candidate, self._proof = proof.candidate, found

    def _iterated(self, bits: int) -> Candidate:
        """Continue the iteration, or try each start in turn."""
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

    def _marched(self, bits: int) -> Candidate:
        try:
            return march(self._centred, self._sketch, bits)
        except Stuck as stuck:
            raise self._stopped(stuck.origin, stuck.place) from None

    def _stopped(self, origin: Scalar, place: Scalar) -> ChebDFinError:
        """Return the error for a solution that ends, after proving it nearly that far."""
        x, point = self.system.variable, self.system.segment.from_unit
        if place == origin:
            return SingularityError(
                f"the equations are not proved analytic at the initial values, at {x} = "
                f"{_text(point(origin))}. Start elsewhere"
            )
        proved, ends = "", readings(self.system, 64)[0][3:]
        for digits in (4, 2, 1):
            end = self._before(origin, place, digits)
            part = Segment(point(min(end, ends[0])), point(max(end, ends[1])))
            shorter = self.system._replace(segment=part)
            try:
                candidate = march(shorter.centred(), self._sketch, 96)
                argument(shorter, candidate, self._compose, 96 + GUARD).existence()
            except (ProofError, LimitError):
                continue
            proved = f"the solution is proved to exist up to {x} = {_text(point(end))}, but "
            break
        return SingularityError(
            f"{proved or 'the solution is not proved: '}it seems to blow up, or to leave the domain "
            f"of the formula, near {x} = {_text(point(place))}. End the interval before that"
        )

    def _before(self, origin: Scalar, place: Scalar, digits: int) -> Scalar:
        """Return a parameter a little before ``place``, whose point is a short decimal if real."""
        segment = self.system.segment
        near = place - (place - origin) / 10**digits
        if not segment.is_real():
            return near
        unit = mpq(10) ** (log2_down(abs((place - near) * segment.half)) * 30103 // 100000)
        return segment.to_unit(segment.from_unit(near) // unit * unit)


def _text(x: Scalar) -> str:
    return f"{complex(x):.9g}".replace("j", "*I") if x.imag else f"{float(x):.9g}"
