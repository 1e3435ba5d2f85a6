"""The residual of a candidate, which is a vector of polynomials on each cell of a mesh."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from math import comb
from typing import NamedTuple

from ...enclosure.enclosure import Enclosure
from ...errors import ProofError
from ...series.chebyshev import Series
from ...series.scalars import ZERO, Bound, Scalar, abs_up, round_up
from .inverse import Inverse
from .operator import Cell, Form, Row


class Candidate(NamedTuple):
    """The polynomials ``parts[k][j]`` for component ``j``, in the parameter of ``mesh[k]``."""

    mesh: Sequence[Cell]
    parts: Sequence[Sequence[Series]]


def size(a: Enclosure) -> Bound:
    """Bound the functions in an enclosure."""
    return a.series.sum_norm() + a.radius


def jet(cell: Cell, parts: Sequence[Series], order: int) -> list[Sequence[Series]]:
    """Return the derivatives in ``t`` of the components, from order 0 to ``order``."""
    found = [parts]
    for _ in range(order):
        found.append([p.derivative().scaled(1 / cell.half) for p in found[-1]])
    return found


def _leibniz(rows: Sequence[Sequence[Row]], i: int) -> Iterator[tuple[int, Enclosure, int, int]]:
    """
    Yield the terms ``weight a u_j^(m)`` in a derivative of row ``i`` of ``L u``.

    ``rows[k]`` encloses the ``k``-th derivatives of the coefficients, up to the order taken.
    """
    order = len(rows) - 1
    for k, derived in enumerate(rows):
        yield comb(order, k), derived[i].lead, i, order - k + 1
        for j, a in derived[i].entries.items():
            yield comb(order, k), a, j, order - k


def residual(cell: Cell, parts: Sequence[Series], *rows: Sequence[Row]) -> list[Enclosure]:
    """Enclose ``rhs - L u`` on a cell; or its derivatives, given those of the rows as well."""
    u, found = jet(cell, parts, len(rows)), []
    for i, row in enumerate(rows[-1]):
        series, radius, _ = row.rhs
        for weight, a, j, m in _leibniz(rows, i):
            series -= (a.series if weight == 1 else a.series.scaled(weight)) * u[m][j]
            if a.radius:
                radius += weight * a.radius * u[m][j].sum_norm()
        found.append(Enclosure(series, radius, False))
    return found


def form_value(candidate: Candidate, form: Form, tolerance: Bound) -> tuple[Scalar, Bound]:
    """
    Return a disc that holds the left side of a condition, for a continuous candidate.

    A component is read at ``low``, and moves by at most its largest slope on the way to ``high``.
    """
    mesh, parts = candidate
    starts = [cell.start for cell in mesh]
    total, error = ZERO, ZERO
    for j, weight, radius, low, high in form:
        k = bisect_right(starts, low) - 1
        scale = abs_up(weight) + radius
        bits = (scale / tolerance // 1).bit_length()
        value, doubt = parts[k][j].value_near(mesh[k].local(low), bits)
        if high > low:
            way = range(k, bisect_left(starts, high))
            doubt += (high - low) * max(
                parts[m][j].derivative().sum_norm() / mesh[m].half for m in way
            )
        total += weight * value
        error += scale * doubt + radius * abs_up(value)
    return total, round_up(error)


def error_bounds(
    inverse: Inverse,
    candidate: Candidate,
    residuals: Sequence[Sequence[Enclosure]],
    misses: Sequence[tuple[Scalar, Bound]],
) -> list[list[Bound]]:
    """Bound the error of each component on each cell; ``misses`` has the conditions' residuals."""
    mesh, parts = candidate
    for before, after in zip(parts, parts[1:]):
        if any(p.value(1) != q.value(-1) for p, q in zip(before, after)):
            raise ProofError("the candidate is not continuous")
    rho = [list(map(size, cell)) for cell in residuals]
    return inverse.bound(mesh, rho, [abs_up(centre) + radius for centre, radius in misses])


def derivative_errors(
    inverse: Inverse,
    cell: Cell,
    parts: Sequence[Series],
    rows: Sequence[Sequence[Row]],
    errors: Sequence[Bound],
) -> Sequence[Bound]:
    """
    Bound the derivatives of order ``len(rows)`` of the errors on a cell, from the ``errors``.

    ``rows[k]`` encloses the ``k``-th derivatives of the coefficients. The ``k``-th derivative of
    ``L e = rho`` gives ``lead_i e_i^(k+1)`` from lower ones, and the lead is bounded below.

    On the step at a singular end, take one more derivative of the singular row instead, for which
    ``rows`` has one more entry than the order. It reads ``lead v' + (a_ii + k lead') v = q`` for
    ``v = e_i^(k)``, and ``k lead'`` has the sign of ``a_ii``: so ``|v| <= |q| / floor`` as in
    :func:`.flows`. This needs ``v`` to be bounded, which it is as the solution is analytic.
    """
    side, row = cell.side(inverse.singular.ends), inverse.singular.row
    bounds = [list(errors)]

    def right_side(order: int, i: int, rho: Sequence[Enclosure], unknown: int) -> Bound:
        terms = _leibniz(rows[: order + 1], i)
        known = (w * size(a) * bounds[m][j] for w, a, j, m in terms if j != i or m < unknown)
        return size(rho[i]) + sum(known)

    floors, end_floor = inverse.path.floors(cell, row)
    for k in range(1, len(rows) + (not side)):
        rho = residual(cell, parts, *rows[:k])
        bounds.append([round_up(right_side(k - 1, i, rho, k) / x) for i, x in enumerate(floors)])
        if side:
            rho = residual(cell, parts, *rows[: k + 1])
            bounds[k][row] = max(bounds[k][row], round_up(right_side(k, row, rho, k) / end_floor))
    return bounds[-1]
