"""From a candidate of a non-linear problem to its Newton-Kantorovich argument."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ... import progress
from ...enclosure.arithmetic import SPARE, shortened
from ...enclosure.enclosure import Enclosure
from ...enclosure.restriction import halves
from ...problem.system.nonlinear import Nonlinear
from ...proof.nonlinear.along import FLOAT_BITS, Along, Compose, Outside, Sides
from ...proof.nonlinear.kantorovich import Kantorovich
from ...proof.system.operator import Cell, Row, Singular
from ...proof.system.residual import Candidate, size
from ...series.chebyshev import Series
from ...series.scalars import ONE, ZERO, Bound, power_of_two, round_up
from ...series.substitution import line, substituted
from .inverting import bounded_inverse

#: On a cell of the proof, the linearisation has this degree at most.
_DEGREE = 24

#: A cell on which a formula cannot be enclosed is halved at most this many times.
_DEPTH = 6


def argument(problem: Nonlinear, candidate: Candidate, compose: Compose, bits: int) -> Kantorovich:
    """Enclose the residual to ``bits`` bits, and bound the inverse of the linearisation."""
    residuals = []
    cells: list[tuple[Cell, list[Row]]] = []
    for k, (cell, parts) in enumerate(zip(*candidate)):
        progress.report("enclosing the residual", k / len(candidate.mesh))
        found = list(_enclosed(problem, cell, parts, compose, bits, _DEPTH))
        columns = zip(*(residual for residual, _ in found))
        residuals.append([Enclosure(Series([]), max(map(size, c)), False) for c in columns])
        cells += (pair for _, short in found for pair in short)
    sides = Sides(problem, candidate, bits)
    mesh, short = map(list, zip(*cells))
    inverse = bounded_inverse(mesh, short, sides.forms, Singular())
    return Kantorovich(problem, candidate, residuals, sides, inverse)


def _enclosed(
    problem: Nonlinear, cell: Cell, parts: Sequence[Series], compose: Compose, bits: int, depth: int
) -> Iterator[tuple[list[Enclosure], Iterator[tuple[Cell, list[Row]]]]]:
    """Yield the residual and the short cells: on exact halves, if a cell passes near a pole."""
    along = Along(problem, cell, parts, compose, bits)
    try:
        residual, rows = along.residual(), along.rows()
    except Outside:
        if not depth:
            raise
        for start, half in zip((-ONE, ZERO), cell.halves):
            series = [substituted(p, line(start + ONE / 2, ONE / 2)) for p in parts]
            yield from _enclosed(problem, half, series, compose, bits, depth - 1)
        return
    entries = {(i, j): a for i, row in enumerate(rows) for j, a in row.entries.items()}
    yield residual, _short_cells(cell, rows, entries)


def _short_cells(
    cell: Cell, rows: list[Row], entries: dict[tuple[int, int], Enclosure]
) -> Iterator[tuple[Cell, list[Row]]]:
    """Yield parts of a cell, each with the rows that have short enclosures of these entries."""
    entries = {key: _widened(a, *shortened(a.series, _spare(a))) for key, a in entries.items()}
    if all(a.series.degree() <= _DEGREE for a in entries.values()):
        lists = ({j: entries[i, j] for j in row.entries} for i, row in enumerate(rows))
        yield cell, [row._replace(entries=own) for row, own in zip(rows, lists)]
        return
    pairs = {key: halves(a.series, _spare(a)) for key, a in entries.items() if a.series}
    for k, half in enumerate(cell.halves):
        halved = {key: _widened(entries[key], *pair[k]) for key, pair in pairs.items()}
        yield from _short_cells(half, rows, {**entries, **halved})


def _spare(a: Enclosure) -> Bound:
    return max((size(a) or ONE) * power_of_two(2 - FLOAT_BITS), a.radius * SPARE)


def _widened(a: Enclosure, series: Series, error: Bound) -> Enclosure:
    return a._replace(series=series, radius=round_up(a.radius + error))
