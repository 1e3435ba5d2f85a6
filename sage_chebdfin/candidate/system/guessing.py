"""First candidates for a non-linear problem, in floats: the user's guess, or a default."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

import numpy as np
from gmpy2 import mpq
from numpy.polynomial import chebyshev

from ...errors import InputError
from ...problem.system.nonlinear import Nonlinear
from ...proof.nonlinear.along import Outside, Sides
from ...proof.system.operator import Cell
from ...proof.system.residual import Candidate
from ...series.chebyshev import Series
from ...series.scalars import ONE, Scalar, gaussian

DEGREE = 24

#: A cell is halved at most this many times to follow a guess.
_DEEPEST = 7

#: The approximate value of an unknown, at a parameter of the segment.
Guess = Callable[[Scalar], complex]


def followed(problem: Nonlinear, guesses: Sequence[Guess], depth: int) -> Candidate:
    """Return a candidate near the guesses, on cells that are halved at least ``depth`` times."""

    def cells(cell: Cell) -> list[tuple[Cell, list[Series]]]:
        if cell.depth >= depth:
            found = [_interpolated(guess, cell) for guess in guesses]
            sizes = [(np.abs(c[-4:]).sum(), np.abs(c).sum()) for c in found]
            if cell.depth >= _DEEPEST or all(tail <= 1e-7 * whole + 1e-12 for tail, whole in sizes):
                return [(cell, _components(problem, cell, found))]
        return [pair for half in cell.halves for pair in cells(half)]

    return Candidate(*zip(*cells(Cell(-ONE, ONE))))


def _interpolated(guess: Guess, cell: Cell) -> Any:
    def values(points: Any) -> Any:
        return np.array([guess(cell.start + cell.half * (1 + mpq(s))) for s in points], complex)

    with np.errstate(all="ignore"):
        found = chebyshev.chebinterpolate(values, DEGREE)
    if not np.isfinite(found).all():
        raise InputError("guess is not finite on the whole interval. Give one that is")
    return found * (np.abs(found) > 1e-14 * np.abs(found).max())


def _components(problem: Nonlinear, cell: Cell, coefficients: Sequence[Any]) -> list[Series]:
    """Return the derivatives of the unknowns, and zero for the integrals."""
    parts = [Series([])] * len(problem.names)
    for (_, first, order, _), c in zip(problem.unknowns, coefficients):
        for j in range(first, first + max(order, 1)):
            terms = c if order else c[:1]
            parts[j] = Series.from_coefficients(gaussian(mpq(z.real), mpq(z.imag)) for z in terms)
            c = chebyshev.chebder(np.append(c, 0)) / complex(cell.half * problem.segment.half)
    return parts


def default(problem: Nonlinear, base: float) -> list[Guess]:
    """
    Return polynomials of low degree near the constant ``base`` that about meet the conditions.

    It is the Gauss-Newton method, in which a term costs more the higher its degree.
    """
    whole, count = Cell(-ONE, ONE), len(problem.unknowns)
    length = max(unknown.order for unknown in problem.unknowns) + 2
    found = np.zeros((count, length), complex)
    found[:, 0] = base
    costs = np.tile(100.0 ** -np.arange(length), count)
    basis = [_components(problem, whole, c.reshape(count, length)) for c in np.diag(costs)]
    for _ in range(8):
        try:
            sides = Sides(problem, Candidate([whole], [_components(problem, whole, found)]), 64)
        except Outside:
            break
        matrix = [
            [sum(complex(w * u[j].value_near(t, 64)[0]) for j, w, _, t, _ in form) for u in basis]
            for form in sides.forms
        ]
        misses = np.array([complex(centre) for centre, _ in sides.misses])
        step = costs * np.linalg.lstsq(np.array(matrix, complex), misses, rcond=1e-13)[0]
        if not 1e-6 * np.abs(found).max() < np.abs(step).max() < 1e100:
            break
        found += (step if np.iscomplex(matrix).any() or misses.imag.any() else step.real).reshape(
            count, length
        )
    return [lambda t, c=c: chebyshev.chebval(float(t), c) for c in found]  # type: ignore[misc]
