"""Chebyshev models of rational functions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .. import progress
from ..enclosure.enclosure import Enclosure
from ..enclosure.functions.poles import zero_on_segment
from ..enclosure.functions.rational import expand
from ..enclosure.goal import Goal
from ..enclosure.source import Source
from ..errors import InputError, SingularityError
from ..limits import Limits, applied
from ..model.model import ChebyshevModel, make_model
from ..series.segment import segment_from_state, segment_state
from ..problem.candidates import read_candidate, variable_of
from ..problem.interval import read_segment
from ..series import monomials
from ..series.chebyshev import Series
from ..series.division import divide
from ..series.monomials import Polynomial
from ..series.scalars import ONE, ZERO, power_of_two, ratio
from ..series.segment import Segment
from ..terms.algebra.rational_functions import irrational_part, rational_function
from ..terms.printing import quoted
from ..terms.reading.expressions import blamed, common_variable, read_term
from ..terms.reading.numbers import read_eps
from ..terms.values.constants import Constant, number_from_state, number_state

#: The bits at which an error that still cannot be seen is suspected to be zero.
_SUSPICIOUS = 1024


def rational_expansion(
    y: Any,
    eps: Any,
    f: Any = None,
    *,
    interval: Any = (-1, 1),
    limits: Limits | Mapping[str, int] | None = None,
) -> ChebyshevModel:
    r"""
    Return a Chebyshev model of a rational function, or of its product by a polynomial.

    INPUT:

    - ``y`` -- a rational function with rational or Gaussian rational coefficients: a Sage fraction
      or polynomial, a symbolic expression or a string
    - ``eps`` -- the largest error bound allowed
    - ``f`` -- (optional) a polynomial factor, of any degree: a Sage or symbolic polynomial, a list
      of Chebyshev coefficients on ``interval``, a NumPy series, or the polynomial of a model
    - ``interval`` -- (default: ``(-1, 1)``) a real or complex segment, free of poles of ``y``
    - ``limits`` -- (optional) see :class:`~sage_chebdfin.Limits`

    OUTPUT: a :class:`~sage_chebdfin.ChebyshevModel` of ``f*y``, with an error bound of at most
    ``eps``.

    ALGORITHM:

    Algorithm 5.6 of Benoit, Joldes and Mezzarobba: Euclidean division in the Chebyshev basis, then
    the closed form of the coefficients, evaluated on balls that isolate the poles. The number of
    operations is linear in ``log(1/eps)``; one fast product brings in ``f``.

    EXAMPLES::

        sage: from sage_chebdfin import rational_expansion
        sage: g = rational_expansion(1/(5/4 - x), 1e-10)
        sage: g.degree(), g.error_bound() <= 1e-10
        (35, True)
        sage: [round(float(a), 12) for a in g.coefficients()[:4]]
        [1.333333333333, 1.333333333333, 0.666666666667, 0.333333333333]

    Poles may be multiple, and the factor is given here by its Chebyshev coefficients::

        sage: g = rational_expansion("1/(1 + t^2)^3", 1e-40, [0]*1000 + [1], interval=(0, 2))
        sage: 1/125 in g(2), g(2).rad() < 2e-40
        (True, True)

    A pole on the segment is refused::

        sage: rational_expansion(1/(3*x - 1), 1e-10)
        Traceback (most recent call last):
        ...
        SingularityError: the function has a pole at x = 1/3, on [-1, 1]. Choose...
    """
    with applied(limits), progress.reporting():
        goal, segment = Goal(eps=read_eps(eps)), read_segment(interval)
        numerator, denominator, variable = _read_fraction(y, variable_of(f), segment)
        factor = Series.from_coefficients([ONE]) if f is None else read_candidate(f, segment)
        source = RationalSource(factor, numerator, denominator, 1, segment, variable)
        return make_model(goal.cut(source.enclose(goal)), segment, variable, source)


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
    where = zero_on_segment(below, segment)
    if where is not None:
        raise SingularityError(
            f"the function has a pole at {variable} = {where}, on {segment}. "
            "Choose an interval without it"
        )
    return [ratio(a, below[-1]) for a in above], [ratio(b, below[-1]) for b in below], variable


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
