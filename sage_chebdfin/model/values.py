"""Balls that hold the values, integrals, zeros and extrema of a model; and floats that do not."""

from __future__ import annotations

from typing import Any

import numpy as np
from sage.all import ComplexBallField

from ..enclosure.calculus import primitive
from ..enclosure.enclosure import Enclosure
from ..enclosure.goal import Approximation
from ..enclosure.values import extrema
from ..enclosure.values.zeros import Place, exact_zeros, to_monomials, zero_places
from ..errors import InputError, ProofError
from ..series.balls import to_complex_ball, to_real_ball
from ..series.chebyshev import Series
from ..series.scalars import ONE, ZERO, Bound, Scalar, abs_up, bits_for, gaussian, power_of_two
from ..series.segment import Segment
from .points import locate, precision_of
from .text import place_text, segment_text

#: The precision of the balls of an exact model, unless a ball of more is passed to it.
EXACT_PRECISION = 256

#: The most undecided places that an error lists.
_LISTED = 4


def _accuracy(a: Enclosure, *points: Any) -> tuple[Bound, int, int]:
    """
    Return an error that is negligible for ``a``, and precisions for its values and for points.

    They are the same at all points, since Sage computes with two balls at the lower precision.
    """
    size = a.series.sum_norm() + a.radius or ONE
    exact_precision = max([EXACT_PRECISION, *map(precision_of, points)])
    tolerance = a.radius / 1024 or size * power_of_two(-exact_precision)
    bits = bits_for(tolerance / size)
    return tolerance, max(bits + 8, 53), bits + 2 * len(a.series.nums).bit_length()


def _box(
    series: Series, span: tuple[Bound, Bound], tolerance: Bound, real: bool
) -> tuple[Scalar, Scalar]:
    """Return the centre and the half sides of a box that holds the values on ``span``."""
    if real:
        low, high = extrema.values_between(series, *span, tolerance)
        return (low + high) / 2, (high - low) / 2
    x, dx = _box(series.real_part(), span, tolerance, True)
    y, dy = _box(series.imag_part(), span, tolerance, True)
    return gaussian(x, y), gaussian(dx, dy)


def _ball(centre: Scalar, sides: Scalar, radius: Bound, precision: int, real: bool) -> Any:
    """Return a ball that holds every point within ``radius`` of a box."""
    x = to_real_ball(centre.real, precision, sides.real + radius)
    if real:
        return x
    return ComplexBallField(precision)(x, to_real_ball(centre.imag, precision, sides.imag + radius))


def value(a: Enclosure, segment: Segment, point: Any) -> Any:
    """Return a ball that holds the value at a point, or the values on a ball."""
    tolerance, precision, bits = _accuracy(a, point)
    span = locate(point, segment, bits, "the point")
    if not a.radius and span[0] == span[1] and a.series.degree() <= EXACT_PRECISION:
        return _ball(a.series.value(span[0]), 0, a.radius, precision, a.real)
    return _ball(*_box(a.series, span, tolerance, a.real), a.radius, precision, a.real)


def integral(a: Enclosure, segment: Segment, start: Any, end: Any) -> Any:
    """Enclose an integral: that of the centre, plus the radius times the length of the path."""
    tolerance, precision, bits = _accuracy(a, start, end)
    first, last = (locate(x, segment, bits + 16, "the limit") for x in (start, end))
    length = max(last[1] - first[0], first[1] - last[0])
    if 0 < length < 1:
        extra = bits_for(length)
        tolerance, precision = tolerance * length, precision + extra
    series, error = primitive(a.series, tolerance)
    (x, dx), (y, dy) = (_box(series, span, tolerance, a.real) for span in (first, last))
    if segment.is_real():
        radius = (a.radius * length + 2 * error) * segment.half
        return _ball((y - x) * segment.half, (dx + dy) * segment.half, radius, precision, a.real)
    radius = (a.radius * length + 2 * error + abs_up(dx + dy)) * abs_up(segment.half)
    return to_complex_ball((y - x) * segment.half, precision, radius)


def _check_real(a: Enclosure, method: str) -> None:
    if not a.real:
        raise InputError(
            f"{method}() needs a real function, but this model is complex. Approximate its real "
            "or imaginary part instead"
        )


def extremum(a: Enclosure, sign: int) -> Any:
    """Enclose the maximum (``sign`` 1) or minimum (-1); it is within the radius of the centre's."""
    _check_real(a, "maximum" if sign > 0 else "minimum")
    tolerance, precision, _ = _accuracy(a)
    lower, upper, _ = extrema.maximum(a.series.scaled(sign), 16 * tolerance)
    return to_real_ball(sign * (lower + upper) / 2, precision, (upper - lower) / 2 + a.radius)


def roots(a: Enclosure, segment: Segment, variable: str, proof: bool) -> list[Any]:
    """Return sorted disjoint balls that hold all the zeros."""
    if not segment.is_real():
        raise InputError(
            f"roots() needs a real interval, not the complex segment {segment_text(segment)}"
        )
    _check_real(a, "roots")
    if a.radius:
        places = zero_places(a.series, a.radius)
    elif a.series:
        places = exact_zeros(to_monomials(a.series), EXACT_PRECISION)
    else:
        places = [Place(-ONE, ONE, False)]
    doubtful = [place for place in places if not place.proved]
    if proof and doubtful:
        raise ProofError(_undecided(doubtful, segment, variable))
    ends = [segment.from_unit(t) for start, end, _ in places for t in (start, end)]
    # The precision resolves the narrowest ball and the narrowest gap.
    finest = min((y - x for x, y in zip(ends, ends[1:]) if x != y), default=segment.half)
    reach = max(abs(segment.start), abs(segment.end))
    precision = max(bits_for(finest / reach) + 24, 53 if a.radius else EXACT_PRECISION)
    pairs = zip(ends[0::2], ends[1::2])
    return [to_real_ball((x + y) / 2, precision, (y - x) / 2) for x, y in pairs]


def _undecided(places: list[Place], segment: Segment, variable: str) -> str:
    def where(place: Place) -> str:
        start, end = (place_text(segment, variable, t) for t in place[:2])
        if place.end - place.start > 1e-3:
            return f"between {start} and {end}"
        if place.start == -1 or place.end == 1:
            return f"at the end {start if place.start == -1 else end}"
        return "near " + place_text(segment, variable, (place.start + place.end) / 2)

    listed = ", ".join(map(where, places[:_LISTED]))
    if len(places) > _LISTED:
        listed += f" and in {len(places) - _LISTED} more places"
    return (
        f"cannot decide whether there is a zero {listed}: the function is within its error bound "
        "of zero there, and no change of sign is proved, as at a double zero or a zero at an end. "
        "Use a smaller eps or another interval, or pass proof=False to get these enclosures too"
    )


def to_numpy(approximation: Approximation, segment: Segment) -> Any:
    """Return the polynomial as a NumPy series, with each number rounded to the nearest float."""
    coefficients = approximation.polynomial.coefficients()
    coefficients += [ZERO] * (approximation.degree + 1 - len(coefficients))
    try:
        array, domain = _floats(coefficients), _floats([segment.start, segment.end])
    except OverflowError:
        raise InputError("the model is too large for floats. Scale it down first") from None
    if domain[0] == domain[1]:
        raise InputError("the ends of the segment are equal as floats. Shift or scale the variable")
    return np.polynomial.Chebyshev(array, domain)


def _floats(numbers: list[Scalar]) -> Any:
    def nearest(x: Bound) -> float:
        return int(x.numerator) / int(x.denominator)

    real = np.array([nearest(z.real) for z in numbers])
    if any(z.imag for z in numbers):
        return real + 1j * np.array([nearest(z.imag) for z in numbers])
    return real
