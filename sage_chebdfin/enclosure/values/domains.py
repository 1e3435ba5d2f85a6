"""Proofs that the values of an enclosure avoid zero or a branch cut, or stay in [-1, 1]."""

from __future__ import annotations

from math import prod

from gmpy2 import mpq

from ...errors import ProofError
from ...series.chebyshev import Series
from ...series.norms import mean_square_norm
from ...series.scalars import (
    ONE,
    ZERO,
    Bound,
    abs_down,
    power_of_two,
    ratio,
    round_down,
    sqrt_down,
    sqrt_up,
)
from ...series.substitution import constant
from ..enclosure import Enclosure
from .bisection import mean
from .extrema import maximum, values_between
from .zeros import exact_zeros, stretches, to_monomials, zero_places

#: Closer than this to the edge of a domain, relatively, an exact series is examined exactly.
_CLOSE = power_of_two(-64)

_PLACE_BITS = 40


class DomainError(ProofError):
    """
    A function may leave the domain of an operation, near the parameter ``place``.

    ``event`` is what it may do: ``"vanish"``, ``"be negative"``, ``"meet the negative real axis"``,
    ``"leave the segment"`` or ``"leave the real line"`` (anywhere). If ``proved``, it does so; if
    not, more accuracy may help.
    """

    def __init__(self, event: str, place: Bound, proved: bool) -> None:
        super().__init__(event, place, proved)
        self.event = event
        self.place = place
        self.proved = proved

    def __str__(self) -> str:
        verb = "is proved to" if self.proved else "may"
        return f"the function {verb} {self.event} near the parameter {float(self.place):.6g}"


def least_modulus(a: Enclosure) -> tuple[Bound, Bound]:
    """
    Return a positive lower bound on ``|a|``, within an eighth, and about where it is least.

    The minimum of a real series, made positive at 1, or that of the squared modulus of a complex
    one, is enclosed more and more closely until it is clear of the radius. If it is not, a
    :class:`DomainError` is raised.
    """
    series, radius, _ = a
    first = abs_down(ratio(series.nums[0], series.den)) if series else ZERO
    evident = first - series.tail(0).sum_norm() - radius
    if evident > first * 15 / 16:
        return round_down(evident), ZERO
    if series.degree() < 1:
        if evident > 0:
            return round_down(evident), ZERO
        raise DomainError("vanish", ZERO, not radius)
    real = series.is_real()
    if real:
        positive = series if series.value(1) > 0 else -series
    else:
        x, y = series.real_part(), series.imag_part()
        positive = x * x + y * y
    size = mean_square_norm(positive)
    tolerance, step, examined = size / 16, 4, False
    while True:
        peak = maximum(-positive, tolerance, enough=ZERO)
        low, high = -peak.upper, -peak.lower
        if not real:
            low, high = sqrt_down(max(low, ZERO)), sqrt_up(high)
        if low > radius and 8 * (low - radius) >= 7 * (high - radius):
            return round_down(low - radius), peak.place
        if radius and high <= radius * 17 / 16:
            raise _vanishing(a, peak.place)
        if not radius and not examined and (high <= 0 or tolerance < size * _CLOSE):
            for place in exact_zeros(to_monomials(positive), _PLACE_BITS):
                raise DomainError("vanish", place.start, True)
            examined = True
        tolerance, step = tolerance * power_of_two(-step), 2 * step


def _vanishing(a: Enclosure, suspect: Bound) -> DomainError:
    """Return the error for an enclosure that is not clear of zero, with a sign change if any."""
    if a.real:
        signed, doubtful = None, None
        for stretch in stretches(a.series, a.radius):
            if not stretch.sign:
                doubtful = doubtful or stretch
            elif signed is not None and signed.sign != stretch.sign:
                return DomainError("vanish", (signed.end + stretch.start) / 2, True)
            else:
                signed = stretch
        suspect = suspect if doubtful is None else doubtful.start
    return DomainError("vanish", suspect, False)


def distance_from_cut(a: Enclosure, least: Bound) -> Bound:
    """
    Prove that ``a`` avoids the negative real axis, given ``|a| >= least > 0``.

    Return a margin: wherever the imaginary part of ``a`` may be within it of zero, the real part is
    positive. A change of sign of the former where the latter is negative proves a crossing.
    """
    series, radius, real = a
    if real:
        if series.value(1) < 0:
            raise DomainError("be negative", ONE, True)
        return least
    x, y = series.real_part(), series.imag_part()
    finest = radius / 16 or least * _CLOSE**4
    margin = least / 4
    while True:
        doubts = []
        for start, end, proved in zero_places(y, radius + margin):
            low, high = values_between(x, start, end, least / 16)
            if low <= radius:
                doubts.append((proved and high < -radius, (start + end) / 2))
        if not doubts:
            return margin
        if margin <= finest:
            crosses, place = max(doubts)
            raise DomainError("meet the negative real axis", place, crosses)
        margin = max(margin * margin / (256 * least), finest)


def unit_range(a: Enclosure) -> tuple[Bound, Bound]:
    """Prove that ``a`` takes its values in [-1, 1], and return a subinterval that holds them."""
    if not a.real:
        raise DomainError("leave the real line", ZERO, not (a.radius or a.series.is_real()))
    return -_top(-a.series, a.radius), _top(a.series, a.radius)


def _top(series: Series, radius: Bound) -> Bound:
    """Return an upper bound, at most 1, on the functions within ``radius`` of ``series``."""
    variation = series.tail(0).sum_norm()
    tolerance, step = (mean_square_norm(series.tail(0)) + radius) / 16 or ONE, 4
    while True:
        peak = maximum(series, tolerance)
        if peak.upper + radius <= 1:
            return peak.upper + radius
        if peak.lower - radius > 1:
            raise DomainError("leave the segment", peak.place, True)
        if not radius:
            if mean(series) + variation > 1:
                _check_nonnegative(constant(ONE) - series)
            return ONE
        if tolerance <= radius / 16:
            raise DomainError("leave the segment", peak.place, False)
        tolerance, step = max(tolerance * power_of_two(-step), radius / 16), 2 * step


def _check_nonnegative(series: Series) -> None:
    """
    Decide exactly whether a real series is nonnegative on [-1, 1].

    It changes sign at its zeros of odd multiplicity. If there are none inside, it has the sign of
    its first coefficient, which is a weighted mean.
    """
    if not series:
        return
    polynomial = to_monomials(series)
    odd = (factor for factor, order in polynomial.squarefree_decomposition() if order % 2)
    for place in exact_zeros(prod(odd, start=polynomial.parent().one()), _PLACE_BITS):
        if place.start < place.end:
            raise DomainError("leave the segment", place.start, True)
    if mean(series) < 0:
        raise DomainError("leave the segment", mpq(0), True)
