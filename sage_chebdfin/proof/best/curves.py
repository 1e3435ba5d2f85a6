"""The error of a polynomial on each cell of a target, and its largest value."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from gmpy2 import mpz

from ... import limits, progress
from ...enclosure.arithmetic import exact, shortened
from ...enclosure.enclosure import Enclosure
from ...enclosure.goal import DEFAULT_ACCURACY
from ...errors import InputError
from ...series.chebyshev import Series
from ...series.division import divide
from ...series.fourier import cosine_samples
from ...series.norms import TIGHT, mean_square_norm, sup_norm, to_floats
from ...series.scalars import ZERO, Bound, gaussian, power_of_two, round_down, round_up
from ...series.segment import Segment
from .target import Cell, Region, Target, Zeros, floor_of, moved, vanishing

#: The radii of the curves are this fraction of the error, or less, if the target allows.
_NOISE = power_of_two(-13)


class Curves(NamedTuple):
    """Enclosures of ``y - p``, or of ``(y - p) / y``, on each of the cells."""

    cells: list[Cell]
    errors: list[Enclosure]

    def norm(self, width: Bound = TIGHT) -> tuple[Bound, Bound]:
        """Enclose the largest modulus. A cell in a jump proves no lower bound."""
        lower = upper = ZERO
        sizes = [a.series.sum_norm() + a.radius for a in self.errors]
        for k in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
            if sizes[k] > lower:
                low, high = sup_norm(self.errors[k].series, width)
                upper = max(upper, high + self.errors[k].radius)
                if not self.cells[k].is_jump:
                    lower = max(lower, low - self.errors[k].radius)
        return round_down(lower), round_up(upper)


def curves(target: Target, region: Region, p: Series) -> Curves:
    """Return the error of a series on the region's segment, refining the target to see it."""
    floor = target.floor(region)
    while True:
        cells = target.cells(region)
        quotients = {z: _divided(target, p, z, region.segment) for z in {c.zeros for c in cells}}
        errors = []
        for k, cell in enumerate(cells):
            progress.report("measuring the error", k / len(cells))
            a = cell.enclosure
            part = moved(quotients[cell.zeros], region.segment, cell.segment, target.eps / 16)
            error = Enclosure(a.series - part.series, a.radius + part.radius, a.real and part.real)
            errors.append(_ratio(error, a) if region.relative else error)
        noise = max((a.radius for a in errors), default=ZERO)
        size = max([floor, *(mean_square_norm(a.series) for a in errors)])
        if noise <= size * _NOISE:
            return Curves(cells, errors)
        factor = min(target.eps / target.size, DEFAULT_ACCURACY)
        if size > 4 * noise or floor > noise * factor:
            factor = size / noise * _NOISE / 16
        if not target.refine(factor):
            return Curves(cells, errors)


def _divided(target: Target, p: Series, zeros: Zeros, segment: Segment) -> Enclosure:
    """Return a polynomial with the zeros of the function divided out, or say which it lacks."""
    for k, z in enumerate(zeros):
        p, remainder = divide(p, vanishing((z,), segment))
        if remainder:
            lacks = "vanishes to a lower order" if z in zeros[:k] else "does not"
            raise InputError(
                f"the relative error is unbounded at {target.where(z)}: the function vanishes "
                f"there, and the polynomial {lacks}. minimax(..., relative=True) finds one that "
                "shares the zero"
            )
    return exact(p)


def _ratio(above: Enclosure, below: Enclosure) -> Enclosure:
    """
    Enclose ``n / d``, for ``|n - N| <= a``, ``|d - D| <= b`` and ``|d| >= m > 0``.

    For any polynomial ``R``, here an interpolant in floats,
    ``|n / d - R| = |n - R d| / |d| <= (|N - R D| + a + |R| b) / m``.
    """
    least, size = floor_of(below), above.series.sum_norm()
    real = above.real and below.real
    if not size:
        return Enclosure(above.series, round_up(above.radius / least), real)
    top, a = shortened(above.series, size * power_of_two(-26))
    bottom, b = shortened(below.series, least * power_of_two(-30))
    level = (max(top.degree(), bottom.degree()) + 16).bit_length()
    while True:
        limits.check("memory", 200 << level)
        (values, unit), (divisors, other) = _samples(top, level), _samples(bottom, level)
        values = values / divisors
        terms = np.fft.fft(np.concatenate((values, values[-2:0:-1])))[: 1 << level] / 2**level
        terms[0] /= 2
        terms = (terms.real if np.isrealobj(values) else terms) * 2.0**44
        nums = [gaussian(mpz(c.real), mpz(c.imag)) for c in terms.tolist()]
        ratio = Series.from_fixed_point(nums, 44).scaled(unit / other)
        ratio = shortened(ratio, size / bottom.sum_norm() * power_of_two(-26))[0]
        residual = (top - ratio * bottom).sum_norm()
        if residual <= size * power_of_two(-22):
            radius = residual + above.radius + a + ratio.sum_norm() * (below.radius + b)
            return Enclosure(ratio, round_up(radius / least), real)
        level += 1


def _samples(series: Series, level: int) -> tuple[np.ndarray, Bound]:
    """Return about the values at ``cos(j pi / 2^level)``, in a unit, and that unit."""
    bits = max(a.bit_length() for a in series.nums)
    return cosine_samples(to_floats(series.nums, bits), level), power_of_two(bits) / series.den
