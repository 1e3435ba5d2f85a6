"""A bound on the inverse of the linear operator of a system, its conditions included."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...errors import ProofError
from ...series.scalars import ZERO, Bound, Scalar, abs_up, log2_up, power_of_two
from .chain import Chain
from .operator import Cell, Form, Reading, Singular, tiles
from .rounding import SCALE_RANGE, slop, times, up
from .steps import DEPTH, Flows


class NotInvertible(ProofError):
    """The operator is singular, or too nearly so for floats."""


class Path:
    """The flows on steps that tile a mesh, in order."""

    def __init__(self, mesh: Sequence[Cell], parts: Sequence[Flows]) -> None:
        order = np.argsort(np.concatenate([part.keys for part in parts]))
        self.mesh = mesh
        self.flows = Flows(*(np.concatenate(arrays)[order] for arrays in zip(*parts)))
        keys, widths = self.flows.keys, self.flows.widths
        self._starts = [cell.start for cell in mesh]
        tiled = np.array_equal(np.append(keys, len(mesh) << DEPTH), np.append(0, keys + widths))
        if not (tiled and tiles(mesh)):
            raise ProofError("the steps do not tile the interval")

    def _key(self, t: Scalar) -> Scalar:
        k = bisect_right(self._starts, t) - 1
        return (k + (self.mesh[k].local(t) + 1) / 2) * 2**DEPTH

    def span(self, start: Scalar, end: Scalar) -> slice:
        """Return the steps, at least one, that cover the parameters from ``start`` to ``end``."""
        keys = self.flows.keys
        first = int(keys.searchsorted(int(self._key(start) // 1), "right")) - 1
        return slice(first, max(int(keys.searchsorted(-int(-self._key(end) // 1))), first + 1))

    def local(self, k: int, t: Scalar) -> Scalar:
        """Return the point of step ``k``, in its own parameter, that is nearest to ``t``."""
        offset = self._key(t) - int(self.flows.keys[k])
        return min(2 * max(offset, ZERO) / int(self.flows.widths[k]) - 1, mpq(1))

    def floors(self, cell: Cell, row: int) -> tuple[list[Bound], Bound]:
        """
        Bound from below the leads on a cell, and the entry ``(row, row)`` at a singular end.

        The first leaves out the singular ``row`` on the step at that end, and the second is for
        that step only. A row was divided by ``2^(units - scales + halves)``, and its entries were
        also multiplied by the half length of the step, which is at most ``2^halves``.
        """
        flows, span = self.flows, self.span(cell.start, cell.end)
        sizes = np.frexp(flows.floors[span])[1] - 1 + flows.units[span] - flows.scales[span]
        ends = np.flatnonzero(flows.sides[span])
        end_floor = power_of_two(int(sizes[ends, row].min())) if len(ends) else ZERO
        sizes += flows.halves[span, None]
        sizes[ends, row] = sizes[:, row].max()
        return [power_of_two(int(size)) for size in sizes.min(axis=0)], end_floor

    def links(self) -> tuple[Any, Any]:
        """Return ``Phi(1)`` for all steps but the last, and ``Phi(-1)`` for all but the first."""
        taylor = self.flows.taylor
        return horner(taylor[:-1], 1.0), horner(taylor[1:], -1.0)


def horner(taylor: Any, s: float) -> Any:
    """Return the values at ``s`` of matrices of polynomials."""
    total = taylor[..., -1, :, :]
    for p in range(taylor.shape[-3] - 2, -1, -1):
        total = total * s + taylor[..., p, :, :]
    return total


class Inverse:
    """
    A proof that ``L e = rho``, ``forms(e) = gamma`` has exactly one solution, and a bound on it.

    It holds for every operator within the enclosures that the steps were made from. On step ``k``,
    component ``j`` is measured in units of ``2^scales[k, j]``, which include any integer
    ``weights[k]``. Good weights follow the growth of solutions, and so keep the floats in range.

    By :class:`.Flows`, ``e`` is within ``drift |c_k| + growth (|g| / floors)`` of ``Phi c_k`` on
    step ``k``. So its continuity and its conditions are a :class:`.Chain` in the ``c_k``, whose
    right-hand sides are bounded by such terms. A singular end adds the equation ``c_i = 0``.
    The chain gives ``|c| <= a + T |c|``, where ``a`` is linear in the bounds on ``rho`` and
    ``gamma``, and ``T`` is a nonnegative matrix made of defects, radii and rounding errors.

    The constructor finds a positive ``v`` with ``T v <= v / 2``. Then ``m = max(|c| / v)`` is at
    most ``max(a / v) + m / 2``, so that ``|c| <= a + 2 max(a / v) T v``. In particular ``e = 0`` if
    ``rho`` and ``gamma`` are. The bounded solutions of ``L e = rho`` on a step are an affine space
    with the free entries of ``c_k`` as coordinates, and there are as many equations as those: so
    uniqueness gives existence.

    For planning: if ``|rho_i| <= 2^units[k, i]`` on each step and ``|gamma| <= 2^form_units``, then
    ``|e_j| <= 2^gains[k, j]`` on step ``k``.
    """

    def __init__(self, path: Path, weights: Any, forms: Sequence[Form], singular: Singular) -> None:
        self.path, self.singular = path, singular
        flows = self._flows = path.flows
        count, n = flows.scales.shape
        ends = np.flatnonzero(flows.sides)
        if len(forms) + len(ends) != n or len(ends) != len(singular.ends):
            raise ProofError("the conditions are not as many as the solutions")
        self.scales = flows.scales + weights[:, None]
        self.units = flows.units + weights[:, None]
        change = np.diff(self.scales, axis=0)
        if np.abs(change).max(initial=0) > SCALE_RANGE:
            raise NotInvertible("the scales of two neighbouring steps are too far apart")
        # Each link is measured in the larger of the units on its two sides.
        self._shares = np.ldexp(1.0, -change.clip(0)), np.ldexp(1.0, change.clip(None, 0))
        self._ties: dict[int, Any] = {}
        self._doubts: list[tuple[int, int, int, float, float, float]] = []
        self.form_units = [self._tie(index, form) for index, form in enumerate(forms)]
        for index, k in enumerate(ends, len(forms)):
            self._tie_at(k)[index, singular.row] = 1
        before, after = (a * share[:, :, None] for a, share in zip(path.links(), self._shares))
        ties = {k: a if a.imag.any() else a.real for k, a in self._ties.items()}
        with np.errstate(all="ignore"):
            try:
                self._chain = Chain(before, -after, ties)
            except np.linalg.LinAlgError:
                raise NotInvertible("the conditions are singular in floating point") from None
            self._contract(np.ones((count, n)))
        self.gains = self.scales + np.frexp(self._errors(np.ones((count, n)), np.ones(n)))[1]

    def _tie_at(self, k: int) -> Any:
        return self._ties.setdefault(int(k), np.zeros(self._flows.sizes.shape[1:], complex))

    def _tie(self, index: int, form: Form) -> int:
        """
        Enter a condition in the chain, and return the exponent by which it was divided.

        A reading ``w e_j(t)`` becomes ``w' Phi_j(s) c_k`` for floats ``w'`` and ``s``. Its doubts
        are the factors of three errors: ``|w'|`` for that of ``Phi c_k``; ``|w - w'|`` and the
        rounding for ``|e_j|``; and ``|w|`` times the way from ``s`` to ``t``, for ``|de_j/ds|``
        on each step of that way.
        """
        spans = [self.path.span(reading.low, reading.high) for reading in form]
        sizes = [
            log2_up(size) + int(self.scales[span, reading.component].max())
            for reading, span in zip(form, spans)
            if (size := abs_up(reading.weight) + reading.radius)
        ]
        unit = max(sizes, default=0)
        for reading, span in zip(form, spans):
            self._read(index, reading, span, unit, slop(len(form)))
        return unit

    def _read(self, index: int, reading: Reading, span: slice, unit: int, rounding: float) -> None:
        j, weight, radius, low, high = reading
        for k in range(span.start, span.stop):
            factor = power_of_two(int(self.scales[k, j]) - unit)
            size = float((abs_up(weight) + radius) * factor)
            first, last = self.path.local(k, low), self.path.local(k, high)
            way = float(last - first + abs(first - mpq(float(first))))
            if way and self._flows.sides[k]:
                raise ProofError("a condition is too near a singular end. Put it at the end itself")
            if k == span.start:
                row = horner(self._flows.taylor[k], float(first))[j]
                self._tie_at(k)[index] += complex(weight * factor) * row
                doubt = float(radius * factor) + rounding * size
                self._doubts.append((index, k, j, size, doubt, size * way))
            else:
                self._doubts.append((index, k, j, 0, 0, size * way))

    def _sweep(self, g: Any, gamma: Any, v: Any) -> Any:
        """Return at least ``a + T v``."""
        flows = self._flows
        pushes, misses = self._misses(g, v)
        gamma = gamma.copy()
        for index, k, j, size, doubt, way in self._doubts:
            values = up(flows.sizes[k] @ v[k] + misses[k])
            slope = flows.rates[k, j] @ values + pushes[k, j]
            gamma[index] += up(size) * misses[k, j] + up(doubt) * values[j] + up(way) * slope
        links = self._shares[0] * misses[:-1] + self._shares[1] * misses[1:]
        return self._chain.bound(up(links), up(gamma), v)

    def _misses(self, g: Any, c: Any) -> tuple[Any, Any]:
        """Bound ``|g| / floors`` and ``|e - Phi c|``."""
        pushes = up(g / self._flows.floors)
        return pushes, up(times(self._flows.drift, c) + times(self._flows.growth, pushes))

    def _contract(self, ones: Any) -> None:
        """Find ``v``, by a few steps of the power method."""
        zeros = 0 * ones
        v = self._sweep(ones, ones[0], zeros)
        for _ in range(6):
            image = self._sweep(zeros, zeros[0], v)
            if v.max() < 2.0**300 and (image <= v / 2).all():
                self._v, self._image = v, image
                return
            v = v + 8 * image
        raise NotInvertible("the conditions are too nearly singular for floating point")

    def _errors(self, g: Any, gamma: Any) -> Any:
        """Bound ``|e|`` on each step, in its units."""
        a = self._sweep(g, gamma, 0 * g)
        c = up(a + 2 * (a / self._v).max() * self._image)
        # Wide enclosures make the second term crude, and any bound on c gives another.
        for _ in range(4 if (c > 1.1 * a).any() else 0):
            c = np.minimum(c, self._sweep(g, gamma, c))
        errors = up(times(self._flows.sizes, c) + self._misses(g, c)[1])
        if not np.isfinite(errors).all():
            raise NotInvertible("the bound on the inverse is out of the range of floats")
        return errors

    def bound(
        self, mesh: Sequence[Cell], rho: Sequence[Sequence[Bound]], gamma: Sequence[Bound]
    ) -> list[list[Bound]]:
        """Bound each ``|e_j|`` on the cells of any mesh, from bounds on ``rho`` and ``gamma``."""
        if not tiles(mesh):
            raise ProofError("the cells do not tile the interval")
        spans = [self.path.span(cell.start, cell.end) for cell in mesh]
        n = self.units.shape[1]
        sizes = [
            (x, self.units[span, i], (span, i))
            for span, bounds in zip(spans, rho)
            for i, x in enumerate(bounds)
            if x
        ]
        levels = [log2_up(x) - int(units.min()) for x, units, _ in sizes]
        levels += [log2_up(x) - unit for x, unit in zip(gamma, self.form_units) if x]
        if not levels:
            return [[ZERO] * n for _ in mesh]
        level = max(levels)
        g, data = np.zeros(self.units.shape), np.zeros(n)
        for x, units, place in sizes:
            size = log2_up(x)
            scaled = np.ldexp(float(x * power_of_two(-size)), (size - level - units).clip(-900))
            g[place] = np.maximum(g[place], scaled)
        for index, (x, unit) in enumerate(zip(gamma, self.form_units)):
            data[index] = float(x * power_of_two(-unit - level))
        errors = self._errors(up(g), up(data))
        found = []
        for span in spans:
            tops = self.scales[span].max(axis=0)
            peaks = up(np.ldexp(errors[span], (self.scales[span] - tops).clip(-900)).max(axis=0))
            found.append([mpq(x) * power_of_two(int(top) + level) for x, top in zip(peaks, tops)])
        return found
