"""
Short steps, on each of which a solution is close to a known linear function of one of its values.

A cell is cut into steps by halving, in floating point and many at a time, since a stiff equation
needs far more steps than its solution needs cells.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import comb
from typing import Any, NamedTuple

import numpy as np

from ...enclosure.enclosure import Enclosure
from ...errors import ProofError
from ...series.scalars import Bound, log2_up, power_of_two
from .operator import Cell, Row, Singular
from .rounding import SCALE_RANGE, TINY, slop, up

#: A step is a cell halved at most this many times.
DEPTH = 40

#: Up to this many terms, the binomial coefficients that halve a polynomial are floats.
_LONGEST = 56


class Steps(NamedTuple):
    """
    The equations ``lead_i de_i/ds + sum(a_ij e_j) = g_i``, for ``s`` in [-1, 1] on each step.

    ``table[k, p, i, j]`` is the coefficient of ``s^p`` on step ``k`` in a polynomial that is within
    ``radii[k, i, j]`` of ``a_ij``, or of ``lead_i`` for ``j = n``. If ``L e = rho``, then
    ``|g_i| <= 2^-units[k, i] |rho_i|``. The step starts ``keys[k]`` times ``2^-DEPTH`` cells into
    the mesh, and is ``widths[k]`` such parts long. ``halves[k]`` is ``log2`` of its half length in
    ``t``, rounded up. ``sides[k]`` is its singular end, or 0.
    """

    table: Any
    radii: Any
    units: Any
    keys: Any
    widths: Any
    halves: Any
    sides: Any

    def chosen(self, mask: Any) -> Steps:
        return Steps(*(array[mask] for array in self))

    def sizes(self) -> Any:
        """Return the sums of the moduli of the coefficients of the polynomials."""
        return np.abs(self.table).sum(axis=1)

    def halved(self) -> Steps:
        """
        Return the left halves, then the right ones.

        The powers of ``(s + 1) / 2`` and ``(s - 1) / 2`` have coefficients whose moduli add up to
        1, so the rounding changes a polynomial by at most ``slop`` times its size. Negligible last
        terms go to the radius too. The new parameter halves ``a`` and ``g``.
        """
        if self.sides.any() or (self.widths < 2).any():
            raise ProofError("the coefficients vary too fast near some point. Split the interval")
        count, length, *shape = self.table.shape
        sizes, flat = self.sizes(), self.table.reshape(count, length, -1)
        table = np.concatenate([_halving(length, side) @ flat for side in (-1, 1)])
        table = table.reshape(2 * count, length, *shape)
        sizes, radii, units, keys, widths, halves, sides = (
            np.concatenate((array, array)) for array in (sizes, *self[1:])
        )
        radii += slop(length) * sizes
        while length > 1 and (np.abs(table[:, length - 1]) <= 2.0**-56 * sizes).all():
            length -= 1
            radii += np.abs(table[:, length])
        factors = np.array([0.5] * shape[0] + [1])
        widths //= 2
        keys[count:] += widths[count:]
        table = table[:, :length] * factors
        return Steps(table, up(radii * factors), units + 1, keys, widths, halves - 1, sides)

    def scaled(self, scales: Any) -> Steps:
        """Return the equations for the components ``2^-scales e``, and ``2^-scales g``."""
        if np.abs(scales).max() > SCALE_RANGE:
            raise ProofError("the unknowns differ too much in size. Rescale them")
        factors = np.ones(self.radii.shape)
        factors[:, :, :-1] = np.ldexp(1.0, scales[:, None, :] - scales[:, :, None])
        table, radii = self.table * factors[:, None], up(self.radii * factors)
        return self._replace(table=table, radii=radii, units=self.units + scales)


@cache
def _halving(length: int, side: int) -> Any:
    """Return the matrix that takes ``p(s)`` to ``p((s + side) / 2)``."""
    powers = range(length)
    return np.array([[comb(k, j) * side ** abs(k - j) / 2**k for k in powers] for j in powers])


def whole_cells(mesh: Sequence[Cell], rows: Sequence[Sequence[Row]], singular: Singular) -> Steps:
    """Return each cell as one step, its equations divided by about the size of their leads."""
    n, count = len(rows[0]), len(mesh)
    parts = [a for cell in rows for row in cell for a in (row.lead, *row.entries.values())]
    length = max(len(a.series.nums) for a in parts)
    if length > _LONGEST:
        raise ProofError("a cell is too long for its coefficients")
    table = np.zeros((count, length, n, n + 1), complex)
    radii, units = np.zeros((count, n, n + 1)), np.zeros((count, n), int)
    halves = np.array([log2_up(cell.half) for cell in mesh])
    sides = np.array([cell.side(singular.ends) for cell in mesh])
    for k, cell in enumerate(mesh):
        if sides[k]:
            _check_simple_zero(rows[k][singular.row].lead, int(sides[k]))
        for i, (lead, entries, _) in enumerate(rows[k]):
            size = log2_up(lead.series.sum_norm())
            units[k, i] = size - halves[k]
            for j, a in [*entries.items(), (n, lead)]:
                factor = power_of_two(-size) * (cell.half if j < n else 1)
                terms = [_float(c * factor) for c in a.series.monomials()]
                table[k, : len(terms), i, j] = terms
                radii[k, i, j] = _float(a.radius * factor).real
    radii = up(radii + slop(0) * np.abs(table).sum(axis=1))
    keys, widths = np.arange(count) << DEPTH, np.full(count, 1 << DEPTH)
    table = table if table.imag.any() else table.real
    return Steps(table, radii, units, keys, widths, halves, sides)


def _float(z: Bound) -> complex:
    """Round each part of a scalar to within ``2 u``, or underflow."""
    if abs(z.real) + abs(z.imag) > 1 << 400:
        raise ProofError("a coefficient is too large beside the leading one. Rescale the unknowns")
    return complex(float(z.real), float(z.imag))


def _check_simple_zero(lead: Enclosure, side: int) -> None:
    """Check that a lead is real, and falls with a nonzero slope all the way to 0 at one end."""
    p = lead.series
    plain = not lead.radius and p.is_real() and p.degree() <= 2 and not p.value(side)
    if not (plain and all(side * p.derivative().value(s) < 0 for s in (-1, 1))):
        raise ProofError("the lead of a singular row must have an exact simple zero at the end")


class Flows(NamedTuple):
    """
    The claim that each step has a vector ``c`` such that, for all ``s`` and entry by entry::

        |e(s) - Phi(s) c| <= drift |c| + growth (|g| / floors)

    Here ``|g|`` is the supremum on the step, and ``Phi(s) = sum(taylor[:, p] s^p)``, exactly or as
    Horner's rule computes it. On a step without a singular end, ``c = e(0)``, ``|lead| >= floors``,
    and ``|de/ds| <= rates |e| + |g| / floors``. ``sizes`` bounds ``|Phi|``. The components are
    divided by ``2^scales``, and the other fields are those of :class:`Steps`.
    """

    taylor: Any
    sizes: Any
    drift: Any
    growth: Any
    rates: Any
    floors: Any
    scales: Any
    units: Any
    keys: Any
    widths: Any
    halves: Any
    sides: Any


def flows(steps: Steps, scales: Any, taylor: Any, singular: Singular) -> Flows:
    """
    Prove the claim of :class:`Flows`, given any polynomials ``Phi`` with ``Phi(0) = I``.

    The difference ``r = e - Phi c`` vanishes at 0, and solves the equations with ``g - D c`` for
    ``g``, where ``D = lead Phi' + a Phi`` is the defect of ``Phi``. With ``M = |a| / floors`` and
    ``h = (|g| + |D| |c|) / floors``, Gronwall's inequality gives ``|r| <= exp(M) h``.

    At a singular end, the singular row ``i`` of ``Phi(0)`` is free, and ``c_i = 0``. Its equation
    is ``lead r_i' + a_ii r_i = q``. Let the real part of ``a_ii`` be at least ``floor > 0`` at a
    left end, or at most ``-floor`` at a right one. Then ``|r_i|`` grows toward the end wherever
    it exceeds ``|q| / floor``, and without bound since ``1 / lead`` is not integrable. So a bounded
    ``r_i`` does not. With that floor and ``M_ii = 0``, ``|r| <= M |r| + h``, and so
    ``|r| <= (I - M)^-1 h``.
    """
    steps = steps.scaled(scales)
    n, row = taylor.shape[-1], singular.row
    ends = np.flatnonzero(steps.sides)
    wrong = taylor[:, 0] != np.eye(n)
    wrong[ends, row] = False
    if wrong.any():
        raise ProofError("a fundamental matrix must start from the identity")
    constants = steps.table[:, 0]
    spread = up(np.abs(steps.table[:, 1:]).sum(axis=1) + steps.radii + slop(0) * np.abs(constants))
    floors = np.abs(constants[:, :, n]) - spread[:, :, n]
    floors[ends, row] = -steps.sides[ends] * constants[ends, row, row].real - spread[ends, row, row]
    floors *= 1 - slop(0)
    if not (floors > TINY).all():
        raise ProofError("a leading coefficient is not proved to keep away from zero")
    rates = up((np.abs(constants) + spread)[:, :, :n] / floors[:, :, None])
    rates[ends, row, row] = 0
    # exp(M) <= (I - M / 32)^-32, term by term.
    growth = _resolvent(rates / np.where(steps.sides, 1, 32)[:, None, None])
    for _ in range(5):
        growth = np.where(steps.sides[:, None, None], growth, up(growth @ growth))
    sizes = up(np.abs(taylor).sum(axis=1))
    defect = _defect(steps, taylor, sizes)
    defect[ends, :, row] = 0
    drift = up(growth @ (defect / floors[:, :, None]) + slop(taylor.shape[1]) * sizes)
    return Flows(taylor, sizes, drift, growth, rates, floors, scales, *steps[2:])


def _resolvent(b: Any) -> Any:
    """Bound ``sum(b^k) = (I + b) ... (I + b^8) (I - b^16)^-1``, for nonnegative matrices."""
    total = identity = np.eye(b.shape[-1])
    for _ in range(4):
        total, b = up(total @ (identity + b)), up(b @ b)
    norms = up(b.sum(axis=2).max(axis=1))
    if not (norms <= 0.5).all():
        raise ProofError("a step is too long for its coefficients")
    return up(total @ (identity + 2 * norms[:, None, None]))


def _defect(steps: Steps, taylor: Any, sizes: Any) -> Any:
    """Bound ``|lead Phi' + a Phi|``: by its computed coefficients, the radii and the rounding."""
    count, terms, n, _ = taylor.shape
    length = steps.table.shape[1]
    # With the powers of s and the columns on one axis, a step needs one product for each term of a.
    phi = taylor.transpose(0, 2, 1, 3).reshape(count, n, terms * n)
    slope = phi[:, :, n:] * np.repeat(np.arange(1, terms), n)
    total = np.zeros((count, n, (terms + length - 1) * n), np.result_type(phi, steps.table))
    for p in range(length):
        product = steps.table[:, p, :, :n] @ phi
        product[:, :, :-n] += steps.table[:, p, :, n:] * slope
        total[:, :, p * n : (p + terms) * n] += product
    computed, slopes = (np.abs(a).reshape(count, n, -1, n).sum(axis=2) for a in (total, slope))
    errors = steps.radii + slop(length + n) * steps.sizes()
    return up(computed + errors[:, :, :n] @ sizes + errors[:, :, n:] * slopes)
