"""Choosing the cells, steps and weights with which the inverse of an operator can be bounded."""

from __future__ import annotations

from dataclasses import replace

from ... import limits, progress
from ...candidate.system.fundamental import ADVICE, short_steps
from ...candidate.system.weights import weights
from ...enclosure.arithmetic import exact, shortened
from ...enclosure.enclosure import Enclosure
from ...errors import InputError, LimitError, ProofError, SingularityError
from ...proof.system.inverse import Inverse, NotInvertible, Path
from ...proof.system.operator import Cell, Form, Row, Singular
from ...proof.system.steps import flows, whole_cells
from ...series.chebyshev import Series
from ...series.scalars import ONE, Bound, power_of_two, round_up
from .coefficients import Coefficient, Operator

#: On a cell of the proof, the coefficients have this degree at most, to this relative accuracy.
_DEGREE = 24
_ACCURACY = power_of_two(-56)

#: A cell at a singular end is halved this many times; the lead vanishes on any other that is.
_DEEPEST = 72

#: A coefficient of higher degree is enclosed on the halves of its cell instead, on so many cells.
_LONG = 2000
_LONG_CELLS = 128

#: The reaches of the steps to try. Shorter steps are more, but lose fewer digits.
_REACHES = (3, 0.75)


def invert(operator: Operator) -> Inverse:
    """Return a bound on the inverse of an operator, or raise."""
    return bounded_inverse(*_survey(operator), operator.forms(64), operator.singular)


def bounded_inverse(
    mesh: list[Cell], rows: list[list[Row]], forms: list[Form], singular: Singular
) -> Inverse:
    """Return a bound on the inverse of the operators in some short enclosures on a mesh."""
    cells = whole_cells(mesh, rows, singular)
    for reach in _REACHES:
        batches = short_steps(cells, reach, singular.row)
        path = Path(mesh, [flows(*batch, singular) for batch in batches])
        try:
            return Inverse(path, weights(path, forms), forms, singular)
        except NotInvertible:
            continue
    raise ProofError(
        "the problem cannot be proved to have a unique solution: it has none or many, or is too "
        "close to such a problem, or has a ball that is too wide. Check that the conditions are "
        "independent, and that no solution of the homogeneous equation meets them"
    )


def _survey(operator: Operator) -> tuple[list[Cell], list[list[Row]]]:
    """Return a mesh on whose cells the coefficients are short, and the leads vary little."""
    done: list[tuple[Cell, list[Row]]] = []
    cells, n = operator.roots, len(operator.system.equations)
    usual = limits.current()
    while cells:
        progress.report("enclosing the coefficients")
        limits.check("memory", (len(done) + len(cells)) * 4000 * n * (n + 4), ADVICE)
        later: list[Cell] = []
        long = 0
        for cell in cells:
            try:
                with replace(usual, degree=min(usual.degree, _LONG)):
                    rows = _short_rows(operator, cell)
            except LimitError:
                rows, long = None, long + 1
                if long > _LONG_CELLS or cell.depth >= _DEEPEST:
                    raise LimitError(
                        f"a coefficient varies too fast near {operator.place(cell.start)}, or is "
                        "past the limits there. Use a shorter interval"
                    ) from None
            if rows is None:
                later += cell.halves
            else:
                done.append((cell, rows))
        cells = later
    done.sort(key=lambda pair: pair[0].start)
    return [cell for cell, _ in done], [rows for _, rows in done]


def _short_rows(operator: Operator, cell: Cell) -> list[Row] | None:
    """Return the homogeneous equations on a cell, or ``None`` if it must be halved."""
    at_end = cell.side(operator.singular.ends)
    rows = []
    for i, (coefficient, others, _) in enumerate(operator.equations[0]):
        lead = _sketch(coefficient, cell, power_of_two(-4000))
        size, variation = lead.series.sum_norm(), lead.series.tail(0).sum_norm()
        if size <= lead.radius and cell.half == 1:
            raise InputError(
                "the coefficient of the highest derivatives cannot be told from zero, so the "
                "problem is differential-algebraic, or of lower order. Simplify it"
            )
        # An entry this small beside the lead changes nothing over the whole interval.
        entries = {j: _sketch(a, cell, size * power_of_two(-40)) for j, a in others.items()}
        if at_end and cell.depth < _DEEPEST:
            return None
        clear = size - 2 * variation > lead.radius and 3 * variation <= size
        if not clear and not (at_end and i == operator.singular.row):
            if cell.depth >= _DEEPEST or size <= lead.radius:
                raise SingularityError(
                    f"the leading coefficient vanishes, or may, near {operator.place(cell.start)}. "
                    "Choose an interval without that point"
                )
            return None
        if max(a.series.degree() for a in (lead, *entries.values())) > _DEGREE:
            return None
        rows.append(Row(lead, entries, exact(Series([]))))
    return rows


def _sketch(coefficient: Coefficient, cell: Cell, least: Bound) -> Enclosure:
    """Enclose a coefficient to the accuracy of floats, as if its size were at least ``least``."""
    tolerance = max(least, ONE) * _ACCURACY / 16
    while True:
        series, radius, real = a = coefficient.enclose(cell, tolerance)
        wanted = max(series.sum_norm(), least) * _ACCURACY
        if radius <= wanted or tolerance <= wanted / 16:
            break
        tolerance = wanted / 16
    if not radius and series.degree() <= 2:
        return a
    series, error = shortened(series, wanted)
    return Enclosure(series, round_up(radius + error), real)
