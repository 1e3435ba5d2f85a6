"""A rational function, times a polynomial of any degree, as a source of enclosures."""

from __future__ import annotations

from typing import Any

from ..enclosure.enclosure import Enclosure
from ..enclosure.functions.poles import zero_on_segment
from ..enclosure.functions.rational import expand
from ..enclosure.goal import Goal
from ..enclosure.source import Source
from ..errors import InputError, SingularityError
from ..problem.candidates import read_candidate, variable_of
from ..series import monomials
from ..series.chebyshev import Series
from ..series.division import divide
from ..series.monomials import Polynomial
from ..series.scalars import ONE, ZERO, power_of_two, ratio
from ..series.segment import Segment, segment_from_state, segment_state
from ..series.substitution import line, substituted, to_polynomial
from ..terms.algebra.rational_functions import irrational_part, rational_function
from ..terms.printing import quoted
from ..terms.reading.expressions import blamed, common_variable, read_term
from ..terms.values.constants import Constant, number_from_state, number_state

#: The bits at which an error that still cannot be seen is suspected to be zero.
_SUSPICIOUS = 1024


def read_rational(y: Any, f: Any, segment: Segment) -> RationalSource:
    """Return the source of the user's rational function ``y``, times the polynomial ``f``."""
    numerator, denominator, variable = _read_fraction(y, variable_of(f), segment)
    factor = Series.from_coefficients([ONE]) if f is None else read_candidate(f, segment)
    return RationalSource(factor, numerator, denominator, 1, segment, variable)


def _read_fraction(y: Any, known: str | None, segment: Segment) -> tuple[Any, Any, str]:
    """Return the numerator and the monic denominator in the parameter, and the variable."""
    term = read_term(y, "y")
    variable = common_variable([term], known)
    with blamed("y"):
        fraction = rational_function(term)
    if fraction is None:
        raise InputError(
            f"y must be a rational function of {variable}, but it has "
            f"{quoted(irrational_part(term))}. Use approximate() for other functions"
        )
    for a in (a for p in fraction for a in p if isinstance(a, Constant)):
        raise InputError(
            f"the coefficients of y must be rational or Gaussian rational, and {a} is not. "
            "Use approximate() for other functions"
        )
    above, below = (monomials.substituted(p, segment.middle, segment.half) for p in fraction)
    _refuse_poles(below, segment, variable)
    return [ratio(a, below[-1]) for a in above], [ratio(b, below[-1]) for b in below], variable


def _refuse_poles(denominator: Polynomial, segment: Segment, variable: str) -> None:
    where = zero_on_segment(denominator, segment)
    if where is not None:
        raise SingularityError(
            f"the function has a pole at {variable} = {where}, on {segment}. "
            "Choose an interval without it"
        )


class RationalSource(Source):
    """The function ``factor * numerator / base^power``, in the parameter of the segment."""

    kind = "rational"

    def __init__(
        self,
        factor: Series,
        numerator: Polynomial,
        base: Polynomial,
        power: int,
        segment: Segment,
        variable: str,
    ) -> None:
        self.factor, self.numerator, self.base, self.power = factor, numerator, base, power
        self.segment, self.variable = segment, variable

    def enclose(self, goal: Goal) -> Enclosure:
        denominator = self.base
        for _ in range(self.power - 1):
            denominator = monomials.multiply(denominator, self.base)
        if goal.eps is not None:
            return expand(self.numerator, denominator, goal.tolerance(Series([])), self.factor)
        size, bits = self._top().sum_norm() or ONE, 128
        while True:
            found = expand(self.numerator, denominator, size * power_of_two(-bits), self.factor)
            if found.radius <= goal.tolerance(found.series):
                return found
            if bits == _SUSPICIOUS:
                quotient, remainder = divide(self._top(), Series.from_monomials(denominator))
                if not remainder:
                    return found._replace(series=quotient, radius=ZERO)
            bits *= 2

    def _top(self) -> Series:
        return self.factor * Series.from_monomials(self.numerator)

    def derivative(self) -> RationalSource:
        top, base = self._top(), Series.from_monomials(self.base)
        slope = top.derivative() * base - (top * base.derivative()).scaled(self.power * ONE)
        factor = slope.scaled(ratio(1, self.segment.half)).reduced()
        return RationalSource(factor, [ONE], self.base, self.power + 1, self.segment, self.variable)

    def on(self, segment: Segment) -> RationalSource:
        origin, slope = self.segment.to_unit(segment.middle), ratio(segment.half, self.segment.half)
        above, below = (
            monomials.substituted(p, origin, slope) for p in (self.numerator, self.base)
        )
        _refuse_poles(below, segment, self.variable)
        factor = substituted(self.factor, line(origin, slope))
        return RationalSource(factor, above, below, self.power, segment, self.variable)

    def statement(self) -> str:
        parts = (self._top(), Series.from_monomials(self.base))
        above, below = (to_polynomial(p, self.segment, self.variable) for p in parts)
        return f"({above})/({below})" + f"^{self.power}" * (self.power > 1)

    def state(self) -> Any:
        lists = (self.factor.coefficients(), self.numerator, self.base)
        numbers = tuple(tuple(map(number_state, p)) for p in lists)
        return numbers, self.power, segment_state(self.segment), self.variable

    @classmethod
    def from_state(cls, state: Any) -> RationalSource:
        numbers, power, segment, variable = state
        factor, numerator, base = (list(map(number_from_state, p)) for p in numbers)
        series = Series.from_coefficients(factor)
        return cls(series, numerator, base, power, segment_from_state(segment), variable)
