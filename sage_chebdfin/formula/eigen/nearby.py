"""
An eigenvalue of any linear problem, from a guess.

The eigenvalues are the zeros of the determinant of the conditions on a fundamental matrix. It is
holomorphic wherever the weights are, and wherever the steps of one mesh can be enclosed.
"""

from __future__ import annotations

from typing import Any

from sage.all import RBF, MatrixSpace

from ...errors import AccuracyError, InputError, ProofError
from ...problem.eigen.statement import Eigenproblem
from ...problem.interval import read_segment
from ...problem.position import is_on_line
from ...proof.eigen.determinant import has_one_zero
from ...proof.eigen.steps import Ball, Undecided
from ...series.balls import from_ball, to_complex_ball
from ...series.scalars import ONE, Bound, Scalar, abs_up, log2_down, log2_up, power_of_two
from .shooting import Shooter, Shot, point

_ROUNDS = 120

#: The most bits that cancellation in the determinant may cost.
_LOSS = 4096


class Nearby:
    """A problem on a finite interval."""

    def __init__(self, problem: Eigenproblem) -> None:
        self.problem, segment = problem, read_segment((problem.end(-1), problem.end(1)))
        for x in (x for condition in problem.conditions for _, x, _ in condition):
            if not is_on_line(x, segment):
                raise InputError(f"a condition is at {x}, which is not on the interval {segment}")
        self.shooter = Shooter(problem, segment)

    def conditions(self, value: Ball, mesh: Any = None) -> tuple[Any, Shot, list[Any]]:
        """Return the matrix of the conditions, and the solutions that its columns are for."""
        shot, n = self.shooter.shot(value, mesh=mesh), len(self.problem.rows)
        space = MatrixSpace(shot.field, n)
        solutions = shot.solution(
            0, shot.ends(0)[0], shot.at(0, 0) if shot.steps[0].singular else space(1)
        )
        rows = [solutions[min(-side, 0)][n - 1, :] for side in self.problem.singular]
        for condition in self.problem.conditions:
            parts = (
                self.shooter.weight(w, value) * shot.value(solutions, x)[j, :]
                for w, x, j in condition
            )
            rows.append(sum(parts, 0 * solutions[0][0, :]))
        return space([z for row in rows for z in row.list()]), shot, solutions

    def _determinant(self, value: Ball, mesh: Any = None) -> Ball:
        return self.conditions(value, mesh)[0].determinant()

    def eigenvalue(self, guess: Scalar, eps: Bound | None, spread: Bound | None = None) -> Ball:
        """Return a ball with exactly one eigenvalue; the search starts within ``spread``."""
        spread = spread or (abs_up(guess) or ONE) / 1021
        loss, seen = self._first([guess + k * spread for k in (-2, 3, 1)])
        reach = 10**4 * (abs_up(guess) + 1)
        for extra in (0, 32, 128):
            for _ in range(_ROUNDS):
                x, step, noise = _muller(seen[-3:])
                if x is None or abs_up(x) > reach:
                    raise self._not_found(guess)
                size = max(abs_up(x), min(spread, ONE))
                small = size / 2 ** (loss + 64 + 2 * extra)
                radius = power_of_two(log2_down(min(eps or size, small)) - 2)
                needed = loss + extra + log2_up(size / radius) + 32
                if step < radius / 64 or (
                    step < noise and seen[-1][1].parent().precision() >= needed
                ):
                    break
                bits = min(loss + 96 + 3 * max(log2_up(size / step), 0), needed)
                x = from_ball(point(x, bits).squash())[0]
                seen.append((x, self._determinant(point(x, bits))))
            else:
                if step > size / 2**20:
                    raise self._not_found(guess)
            widths = [loss + 24 + extra]
            if self.shooter.balls:
                radius, widths = (
                    max(radius, power_of_two(log2_up(16 * noise or radius))),
                    [20, 14, 10, 6],
                )
            if eps is not None and 2 * radius > eps:
                break
            for width in widths:
                if (ball := self._proved(x, radius, width, needed)) is not None:
                    return ball
        place = f"near {self.problem.parameter} = {_text(x, size)}"
        if self.shooter.balls:
            raise AccuracyError(
                f"the balls {', '.join(self.shooter.balls)} are too wide to isolate an eigenvalue "
                f"{place} to this accuracy. Pass narrower balls or exact numbers, or raise eps"
            )
        raise ProofError(
            f"there seems to be a multiple eigenvalue {place}, which cannot be isolated. Use a "
            "symmetry to solve on a part of the interval; or for a tight cluster, lower eps"
        )

    def _first(self, points: list[Scalar]) -> tuple[int, list[tuple[Scalar, Ball]]]:
        """Return about the number of bits that the determinant loses, and its first values."""
        bits = 96
        while bits < _LOSS:
            values = [self._determinant(point(points[0], bits))]
            if values[0].accuracy() > 32 or (self.shooter.balls and bits > 96):
                values += [self._determinant(point(x, bits)) for x in points[1:]]
                loss = 32 if self.shooter.balls else max(bits - values[0].accuracy(), 0)
                return loss, list(zip(points, values))
            bits *= 2
        raise ProofError(
            "the conditions seem to be met for every value of the parameter. Check that they are "
            "independent"
        )

    def _proved(self, x: Scalar, radius: Bound, width: int, bits: int) -> Ball | None:
        """
        Return a square of about this radius with exactly one eigenvalue, if that is proved.

        It lies between the two discs of :func:`.has_one_zero`. If the determinant is real on the
        real line there, its zeros come in conjugate pairs: so the only one is real.
        """
        x = from_ball(point(x.real if abs(x.imag) < radius / 16 else x, bits).squash())[0]
        bits = point(x, bits).parent().precision()
        try:
            matrix, shot, _ = self.conditions(to_complex_ball(x, bits, radius * 2**width))
            centre, beside = (
                self._determinant(point(z, bits), shot.cells) for z in (x, x + radius)
            )
            if not has_one_zero(centre, beside, matrix.determinant(), RBF(1) >> width):
                return None
            ball = to_complex_ball(x, bits, radius)
            line = ball.parent()(ball.real())
            return (
                ball.real()
                if not x.imag and self._determinant(line, shot.cells).is_real()
                else ball
            )
        except Undecided:
            return None

    def _not_found(self, guess: Scalar) -> ProofError:
        return ProofError(
            f"no eigenvalue was found from the guess {_text(guess, abs_up(guess) or ONE)}. Give a "
            "better one in near="
        )


def _text(z: Scalar, size: Bound) -> str:
    real, imag = (float(a) if abs(a) > size / 10**9 else 0.0 for a in (z.real, z.imag))
    return f"{real:.8g}" + f"{imag:+.8g}*I" * bool(imag)


def _muller(seen: list[tuple[Scalar, Ball]]) -> tuple[Scalar | None, Bound, Bound]:
    """Return the next point by Muller's method, the step to it, and what the radii make of that."""
    field = max((f.parent() for _, f in seen), key=lambda field: field.precision())
    (a, u), (b, v), (c, w) = (
        (to_complex_ball(x, field.precision()).mid(), field(f).mid()) for x, f in seen
    )
    if len({a, b, c}) < 3:
        return seen[-1][0], 0 * ONE, 0 * ONE
    first, second = (v - u) / (b - a), (w - v) / (c - b)
    curve = (second - first) / (c - a)
    slope = second + curve * (c - b)
    root = (slope**2 - 4 * curve * w).sqrt()
    divisor = max(slope + root, slope - root, key=abs) / 2
    if not divisor:
        return None, ONE, ONE
    step = -w / divisor
    step /= max(abs(step) / (2 * abs(c) + 2), 1)
    noise = from_ball(seen[-1][1])[1] / abs_up(from_ball(field(divisor))[0])
    return from_ball(field(c + step))[0], abs_up(from_ball(field(step))[0]), noise
