"""
Regular singular ends of one equation ``sum(a_k y^(k)) = g``.

With ``s`` the distance to the end, the solver takes ``s z^(r) + p z^(r-1) + ... = h`` with bounded
coefficients, if ``p`` has a positive real part at the end. Its solutions with bounded derivatives
below the order ``r`` are then the analytic ones: the recurrence of their Taylor coefficients
divides by ``k + p`` only, so it leaves ``r - 1`` of them free, and there are no more bounded
solutions than that. An equation of order 1 or 2 is brought to this form by ``y = s^e z``.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import comb
from typing import NamedTuple

from ...errors import InputError, SingularityError
from ...series.segment import Segment
from ...terms import terms
from ...terms.algebra.derivatives import derivative
from ...terms.algebra.rewriting import raised, value_at
from ...terms.algebra.taylor import taylor_coefficients
from ...terms.terms import Term
from ...terms.values.constants import Constant, Number, as_number, as_term, enclose, magnitude
from .statement import Constraint, Equation

#: Poles up to this much above the order of a regular singular point are recognised as such.
_SPARE = 4

#: The largest gap between two exponents for which a logarithm is looked for.
_GAP = 12


class Regular(NamedTuple):
    """The equation ``sum(coefficients[k] z^(k)) = scale g``, for ``y = factor z``."""

    coefficients: list[Term]
    scale: Term
    factor: Term
    ends: tuple[int, ...]


class _End:
    """The equation near an end, as ``sum(c_k(s) s^k y^(k)) = 0`` with ``c_r = 1``."""

    def __init__(self, coefficients: Sequence[Term], point: Term, variable: str) -> None:
        self.coefficients, self.point, self.order = coefficients, point, len(coefficients) - 1
        self.name = f"{variable} = {point}"
        self.s = terms.subtract(terms.variable(variable), point)

    def is_plain(self) -> bool:
        """Return whether the coefficients are evidently finite, and the last one not zero."""
        try:
            values = [value_at(a, self.point) for a in self.coefficients]
        except InputError:
            return False
        return magnitude(values[-1]) is not None

    def taylor(self, k: int, count: int) -> list[Term]:
        """Return the first Taylor coefficients of ``c_k``, or none if they cannot be found."""
        quotient = terms.divide(self.coefficients[k], self.coefficients[-1])
        term = terms.mul(raised(self.s, self.order - k + _SPARE), quotient)
        found = _taylor(term, self.point, count + _SPARE)
        if not all(c.is_zero() for c in found[:_SPARE]):
            raise self.refusal("it is an irregular singular point")
        return found[_SPARE:]

    def refusal(self, cause: str) -> SingularityError:
        return SingularityError(
            f"the leading coefficient vanishes at {self.name}, or another has a pole, and the "
            f"analytic solutions cannot be selected there: {cause}. Choose an interval without it"
        )

    def shift(self) -> tuple[int, bool] | None:
        """Return ``e`` and whether the end stays singular; or ``None`` to leave the end alone."""
        series = [self.taylor(k, self.order - k) for k in range(self.order)]
        if not all(series):
            return None
        if all(c.is_zero() for row in series for c in row):
            return 0, False
        p = series[-1][0]
        if all(c.is_zero() for row in series for c in row[:-1]) and _is_positive(p):
            return 0, True
        if self.order == 1 and (e := _natural(terms.negate(p))) is not None:
            return e, False
        if self.order != 2:
            raise self.refusal(f"its local exponents are not supported at order {self.order}")
        middle = terms.mul(terms.HALF, terms.subtract(terms.ONE_TERM, p))
        gap = terms.power(terms.subtract(raised(middle, 2), series[0][0]), terms.HALF)
        high, low = terms.add(middle, gap), terms.subtract(middle, gap)
        e, other = _natural(high), _natural(low)
        if e is None:
            raise self.refusal(f"its larger local exponent, {high}, is not a natural number")
        if other is not None and other < e and not self._has_logarithm(other, e - other):
            raise self.refusal(
                f"with local exponents {other} and {e}, all solutions may be analytic"
            )
        return e, True

    def _has_logarithm(self, e: int, gap: int) -> bool:
        """Return whether no power series starts at the lower exponent ``e``, by its recurrence."""
        if gap > _GAP:
            return False
        q, p = (self.taylor(k, gap + 1) for k in range(2))
        y, total = [terms.ONE_TERM], terms.ZERO_TERM
        for k in range(1, gap + 1 if p and q else 0):
            weights = (
                terms.add(terms.mul(terms.scalar(e + j), p[k - j]), q[k - j]) for j in range(k)
            )
            total = as_term(as_number(terms.add(*map(terms.mul, weights, y))))
            y.append(terms.divide(total, terms.scalar(k * (gap - k) or 1)))
        return magnitude(as_number(total)) is not None


def _taylor(term: Term, point: Term, count: int) -> list[Term]:
    try:
        return [as_term(as_number(c)) for c in taylor_coefficients(term, point, count)]
    except InputError:
        return []


def implied(
    constraints: Sequence[Constraint], equation: Equation, top: int, point: Number
) -> Constraint | None:
    """
    Return a condition that the analytic solutions meet anyway, as ``y'(0) = 0`` for Bessel's.

    At the singular ``point``, the ``equation`` of component ``top`` ties the values there. Its
    condition on ``top`` is implied if those on the other components make it hold exactly.
    """
    known = {c.terms[0].component: c for c in constraints if [t.point for t in c.terms] == [point]}
    total = terms.negate(equation.rhs)
    for j, a in equation.entries.items():
        if j in known:
            value = terms.divide(as_term(known[j].value), as_term(known[j].terms[0].weight))
            total = terms.add(total, terms.mul(a, value))
        elif _taylor(a, as_term(point), 1) != [terms.ZERO_TERM]:
            return None
    holds = not total.has_ball and _taylor(total, as_term(point), 1) == [terms.ZERO_TERM]
    return known.get(top) if holds else None


def _natural(term: Term) -> int | None:
    number = as_number(term)
    exact = not isinstance(number, Constant) and as_term(number).is_integer()
    return int(number.real) if exact and number.real >= 0 else None


def _is_positive(term: Term) -> bool:
    centre, radius = enclose(as_number(term), 64)
    return bool(centre.real > radius)


def regularised(coefficients: Sequence[Term], segment: Segment, variable: str) -> Regular | None:
    """Return the form that selects the analytic solutions, or ``None`` if no end needs one."""
    shifts = {}
    for side in (-1, 1):
        end = _End(coefficients, terms.scalar(segment.from_unit(side)), variable)
        if not end.is_plain() and (shift := end.shift()) is not None:
            shifts[side] = shift
    if not shifts:
        return None
    exponents = {side: terms.scalar(e) for side, (e, _) in shifts.items()}
    ends = tuple(side for side, (_, stays) in shifts.items() if stays)
    return shifted(coefficients, segment, variable, exponents, ends)


def shifted(
    coefficients: Sequence[Term],
    segment: Segment,
    variable: str,
    exponents: Mapping[int, Term],
    ends: tuple[int, ...],
) -> Regular:
    """
    Divide ``y`` by any powers of the distances to the ends, and give the lead its simple zeros.

    In the parameter ``t``, the factor is the product of the ``(1 - side t)^exponents[side]``, and
    the lead that of the ``1 - end t``, times the half length.
    """
    t = terms.divide(
        terms.subtract(terms.variable(variable), terms.scalar(segment.middle)),
        terms.scalar(segment.half),
    )
    distances = {
        side: terms.subtract(terms.ONE_TERM, terms.mul(terms.scalar(side), t)) for side in (-1, 1)
    }
    factor = terms.mul(*(terms.power(distances[side], e) for side, e in exponents.items()))
    lead = terms.mul(terms.scalar(segment.half), *(distances[end] for end in ends))
    # The derivatives of the factor over the factor are rational, whatever the exponents.
    slope = terms.add(
        *(
            terms.divide(terms.mul(e, derivative(distances[k])), distances[k])
            for k, e in exponents.items()
        )
    )
    order, ratios = len(coefficients) - 1, [terms.ONE_TERM]
    for _ in range(order):
        ratios.append(terms.add(derivative(ratios[-1]), terms.mul(slope, ratios[-1])))
    scale = terms.divide(lead, coefficients[-1])
    found = [
        terms.add(
            *(
                terms.mul(terms.scalar(comb(j, k)), scale, coefficients[j], ratios[j - k])
                for j in range(k, order + 1)
            )
        )
        for k in range(order)
    ]
    return Regular([*found, lead], terms.divide(scale, factor), factor, ends)
