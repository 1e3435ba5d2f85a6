"""The candidate of a non-linear initial value problem, cell by cell away from its point."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from gmpy2 import mpq

from ... import limits, progress
from ...errors import InputError
from ...problem.system.nonlinear import Nonlinear
from ...proof.nonlinear.along import Outside, Sides, curves, readings
from ...proof.nonlinear.tube import tube_values
from ...proof.system.operator import Cell, Form, Reading
from ...proof.system.residual import Candidate
from ...series.chebyshev import Series
from ...series.scalars import ONE, ZERO, Scalar, abs_up, gaussian, power_of_two, round_up
from ...series.substitution import constant
from .newton import ADVICE, Conditions, Diverged, Newton, Sketch, highest_degree

_FIRST_DEGREE = 16

#: The march ends at a step this much shorter than the way so far, or than the whole at its start.
_SHORTEST, _SHORTEST_FIRST = power_of_two(-32), power_of_two(-160)

_Step = tuple[Cell, list[Series]]


class Stuck(Diverged):
    """The steps from the parameter ``origin`` have shrunk to nothing at ``place``."""

    def __init__(self, origin: Scalar, place: Scalar) -> None:
        super().__init__("its steps shrink to nothing")
        self.origin, self.place = origin, place


def march(problem: Nonlinear, sketch: Sketch, bits: int) -> Candidate:
    """Return a candidate with ``bits`` bits on each cell."""
    origin = readings(problem, bits)[0].low
    start, highest = _initial_values(problem), highest_degree(bits, len(problem.names))

    def solved(cell: Cell, values: list[Scalar], conditions: Conditions | None) -> list[Series]:
        guess = Candidate([cell], [list(map(constant, values))])
        newton = Newton(problem, sketch, guess, _FIRST_DEGREE, True, conditions)
        newton.converge(bits)
        [parts] = newton.parts
        real = problem.segment.is_real() and all(p.is_real() for p in parts)
        try:
            # A cell that comes near a pole or a cut is costly to prove, so it is refused early.
            radii = [ZERO] * (len(parts) + 1)
            tube_values(problem.guards, curves(problem, cell, parts), radii, real, depth=2)
        except Outside:
            raise Diverged("it has left the domain of the formula") from None
        return parts

    def first() -> _Step:
        cell = Cell(-ONE, ONE)
        while cell.half > _SHORTEST_FIRST:
            with suppress(Diverged):
                return cell, solved(cell, start, None)
            cell = cell.halves[origin >= cell.start + cell.half]
        raise Stuck(origin, origin)

    def onward(cell: Cell, parts: list[Series], side: int) -> Iterator[_Step]:
        """Each cell comes from halving the whole, which makes them cheap to merge."""
        count = 0
        while (t := cell.end if side > 0 else cell.start) != side:
            progress.report("following the solution", float((t - origin) / (side - origin)))
            count += 1
            limits.check("memory", count * len(parts) * highest * (2000 + bits), ADVICE)
            values, length = [p.value(side) for p in parts], 2 * cell.half
            if 4 * max(p.degree() for p in parts) < 3 * highest and not (t + 1) % (2 * length):
                length *= 2
            while length > max(_SHORTEST * abs(t - origin), _SHORTEST_FIRST):
                cell = Cell(*sorted((t, t + side * length)))
                with suppress(Diverged):
                    parts = solved(cell, values, _from_values(values, t, -side))
                    break
                length /= 2
            else:
                raise Stuck(origin, t)
            parts = [p + constant(v - p.value(-side)) for p, v in zip(parts, values)]
            yield cell, parts

    middle = first()
    mesh, parts = zip(*reversed(list(onward(*middle, -1))), middle, *onward(*middle, 1))
    return Candidate(mesh, parts)


def _initial_values(problem: Nonlinear) -> list[Scalar]:
    """Return the solution of the conditions, which are linear, in floats."""
    zero = Candidate([Cell(-ONE, ONE)], [[Series([])] * len(problem.names)])
    sides = Sides(problem, zero, 64)
    matrix = np.zeros((len(sides.forms),) * 2, complex)
    for row, form in zip(matrix, sides.forms):
        for reading in form:
            row[reading.component] += complex(reading.weight)
    unit = max(abs_up(centre) for centre, _ in sides.misses) or ONE
    try:
        found = np.linalg.solve(matrix, [complex(centre / unit) for centre, _ in sides.misses])
    except np.linalg.LinAlgError:
        raise InputError("the conditions are not independent. Replace one") from None
    return [gaussian(mpq(z.real), mpq(z.imag)) * round_up(unit) for z in found]


def _from_values(values: list[Scalar], t: Scalar, end: int) -> Conditions:
    """Return the conditions that a cell has these values at one end, whose parameter is ``t``."""
    forms: list[Form] = [[Reading(j, ONE, ZERO, t, t)] for j in range(len(values))]
    return lambda u, _: (forms, [v - p.value(end) for v, p in zip(values, u.parts[0])])
