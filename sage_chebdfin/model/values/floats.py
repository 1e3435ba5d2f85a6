"""Models in floating point, for NumPy. No bound applies to them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...errors import InputError
from ...series.scalars import ZERO, Bound, Scalar
from ...series.segment import Segment
from ..claim import Claim, Part, Ray, is_infinite


def _nearest(x: Bound) -> float:
    return int(x.numerator) / int(x.denominator)


def _floats(numbers: list[Scalar]) -> Any:
    try:
        real = np.array([_nearest(z.real) for z in numbers])
        if any(z.imag for z in numbers):
            return real + 1j * np.array([_nearest(z.imag) for z in numbers])
    except OverflowError:
        raise InputError("the model is too large for floats. Scale it down first") from None
    return real


def _coefficients(part: Part) -> Any:
    coefficients = part.approximation.polynomial.coefficients()
    return _floats(coefficients + [ZERO] * (part.approximation.degree + 1 - len(coefficients)))


def _domain(segment: Segment) -> Any:
    domain = _floats([segment.start, segment.end])
    if domain[0] == domain[1]:
        raise InputError("the ends of the segment are equal as floats. Shift or scale the variable")
    return domain


def numpy_series(part: Part) -> Any:
    """Return a polynomial as a NumPy series, with each number rounded to the nearest float."""
    domain = None if isinstance(part.segment, Ray) else _domain(part.segment)
    return np.polynomial.Chebyshev(_coefficients(part), domain)


class PiecewisePolynomial:
    """
    A function on arrays of floats, which is NaN outside its interval.

    ``coefficients[k]`` is the Chebyshev series between ``breakpoints[k]`` and the next. On a
    complex segment, these are parameters in [-1, 1], and points are projected on the segment.
    """

    def __init__(self, claim: Claim) -> None:
        self._ends: Any = None if isinstance(claim.segment, Ray) else _domain(claim.segment)
        far = 2**1023
        breaks = [
            x
            if is_infinite(x)
            else _nearest(x)
            if abs(x) < far
            else math.inf * (1 if x > 0 else -1)
            for x in claim.breaks
        ]
        kept = [k for k in range(len(claim.parts)) if breaks[k] < breaks[k + 1]]
        self.breakpoints = np.array([*(breaks[k] for k in kept), breaks[-1]])
        self.coefficients = [_coefficients(claim.parts[k]) for k in kept]

    def __repr__(self) -> str:
        return f"Piecewise polynomial in floats, with {len(self.coefficients)} pieces"

    def __call__(self, x: Any) -> Any:
        breaks, ends = self.breakpoints, self._ends
        if np.iscomplexobj(ends):
            t = ((2 * np.asarray(x, complex) - ends.sum()) / (ends[1] - ends[0])).real
            x = np.where(abs(t) < 1 + 1e-14, np.clip(t, -1, 1), t)
        x = np.asarray(x, float)
        flat = x.ravel()
        result = np.full(flat.shape, np.nan, np.result_type(*{c.dtype for c in self.coefficients}))
        inside = np.flatnonzero((breaks[0] <= flat) & (flat <= breaks[-1]))
        inside = inside[np.argsort(flat[inside])]
        edges = [*np.searchsorted(flat[inside], breaks[:-1]), len(inside)]
        for k in np.flatnonzero(np.diff(edges)):
            chosen, (a, b) = inside[edges[k] : edges[k + 1]], breaks[k : k + 2]
            t = (flat[chosen] - a) / (b - a) * 2 - 1 if np.isfinite([a, b]).all() else 0
            result[chosen] = np.polynomial.chebyshev.chebval(t, self.coefficients[k])
        return result.reshape(x.shape)[()]
