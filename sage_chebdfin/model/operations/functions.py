"""
A function of the table, applied to a model.

For a real enclosure, the function is enclosed on a segment that holds its values, and composed with
it. For a complex one, it is interpolated along the curve of its values.
"""

from __future__ import annotations

from functools import reduce
from typing import Callable

from gmpy2 import mpq

from ...enclosure import arithmetic
from ...enclosure.enclosure import Enclosure
from ...enclosure.functions import algebraic
from ...enclosure.functions.composition import compose
from ...enclosure.goal import Goal
from ...enclosure.values.domains import DomainError, distance_from_cut, least_modulus
from ...enclosure.values.extrema import value_range
from ...errors import LimitError, SingularityError
from ...formula.analytic import ellipse
from ...formula.source import ExpressionSource
from ...series.chebyshev import Series
from ...series.norms import mean_square_norm
from ...series.scalars import ONE, ZERO, Bound, bits_for, log2_down, power_of_two
from ...series.segment import Segment
from ...series.substitution import constant
from ...terms import terms
from ...terms.algebra.definitions import as_exponential, definition
from ...terms.algebra.holomorphic import singularities
from ...terms.algebra.rewriting import at
from ...terms.algebra.table import Z, varying
from ...terms.printing import quoted
from ...terms.terms import Term
from ...terms.values.constants import as_number, enclose, is_real, magnitude
from ..claim import Claim
from ..text import approximate_text
from .lifting import mapped

#: Halvings by which a singular point is located among the values.
_HALVINGS = 30

#: The functions that are not analytic, but act on each coefficient and do not increase distances.
_PARTS: dict[str, Callable[[Series], Series]] = {
    "real_part": Series.real_part,
    "imag_part": Series.imag_part,
    "conjugate": lambda p: Series([a.conjugate() for a in p.nums], p.den),
}


def applied(term: Term, claim: Claim) -> Claim:
    """Return a function of a claim, given as a term in ``z``."""
    blame = f"in {quoted(term)}, the model z", "Restrict it to an interval without that point"
    exact_bits = max(claim.bits + 8, bits_for(algebraic.DEFAULT_ACCURACY))

    def operation(a: Enclosure) -> Enclosure:
        if term.kind == terms.CALL and term.value in _PARTS:
            series = _PARTS[term.value](a.series)
            return Enclosure(series, a.radius, a.real or term.value != "conjugate")
        bits = exact_bits
        if a.radius:
            bits = max(bits_for(a.radius / max(a.series.sum_norm(), ONE)), 0) + 24
        elif a.series.degree() < 1:
            return _number(at(term, terms.scalar(a.series.value(0))), bits)
        if a.real:
            return _of_real(term, a, bits)
        try:
            return _of_complex(term, a, bits)
        except DomainError as error:
            raise DomainError("reach a pole or a branch cut", error.place, error.proved) from None

    return mapped(claim, operation, blame)


def _number(term: Term, bits: int) -> Enclosure:
    number = as_number(term)
    centre, radius = enclose(number, bits - (magnitude(number) or 0))
    return Enclosure(constant(centre), radius, is_real(number))


def _of_real(term: Term, a: Enclosure, bits: int) -> Enclosure:
    """Compose with an enclosure of the term whose own error is small beside the one passed on."""
    source = _on_values(term, a)
    span = source.segment
    outer = source.enclose(Goal(lenient=True))
    size = mean_square_norm(outer.series) + outer.radius
    for _ in range(4):
        # A slope that is lost in the radius is only bounded by it, so this may take a few rounds.
        slope = (mean_square_norm(outer.series.tail(0)) + outer.radius) / span.half
        accuracy = slope * a.radius / 64 or size * power_of_two(-bits)
        if outer.radius <= accuracy:
            break
        outer = source.enclose(Goal.within(accuracy / 16))
    u = arithmetic.scaled(a._replace(series=a.series - constant(span.middle)), 1 / span.half)
    return compose(outer, u, accuracy if outer.radius or a.radius else ZERO)


def _on_values(term: Term, a: Enclosure) -> ExpressionSource:
    """Return the term on a segment where it is analytic, with the values of ``a`` well inside."""
    variation = a.series.tail(0).sum_norm() + a.radius
    finest = a.radius / 4 or variation * algebraic.DEFAULT_ACCURACY
    margin, step = max(variation / 256, finest), 8
    while True:
        unit = power_of_two(log2_down(margin))
        low, high = value_range(a.series, unit / 4)
        low, high = ((low - a.radius) // unit - 1) * unit, ((high + a.radius) // unit + 2) * unit
        if (source := _analytic(term, low, high)) is not None:
            return source
        inside = (low + 4 * unit + 2 * a.radius, high - 4 * unit - 2 * a.radius)
        if margin <= finest or (inside[0] < inside[1] and _analytic(term, *inside) is None):
            raise _reaching(term, a, low, high)
        margin, step = max(margin * power_of_two(-step), finest), 2 * step


def _analytic(term: Term, low: Bound, high: Bound) -> ExpressionSource | None:
    source = ExpressionSource(term, Segment(low, high), Z.value)
    try:
        source.analytic_form()
    except SingularityError:
        return None
    return source


def _reaching(term: Term, a: Enclosure, low: Bound, high: Bound) -> DomainError:
    """Find a singular point between ``low`` and ``high``, and where ``a`` comes nearest to it."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if _analytic(term, low, middle) else (low, middle)
    point = ZERO if low <= 0 <= high else low
    event = f"reach the singular point z = {approximate_text(point, 6)}"
    try:
        shifted = Enclosure(a.series - constant(point), a.radius + high - low, True)
        return DomainError(event, least_modulus(shifted)[1], False)
    except DomainError as error:
        return DomainError(event, error.place, error.proved)


def _of_complex(term: Term, a: Enclosure, bits: int) -> Enclosure:
    """Enclose a term from its parts, down to the functions that are not defined by others."""
    if not term.variables:
        return _number(term, bits)
    if term == Z:
        return a
    if term.kind in (terms.SUM, terms.PRODUCT):
        operation = arithmetic.add if term.kind == terms.SUM else arithmetic.multiply
        return reduce(operation, (_of_complex(part, a, bits) for part in term.operands))
    if term.kind == terms.POWER:
        base, exponent = term.operands
        if exponent.kind == terms.SCALAR and not exponent.value.imag:
            return algebraic.rational_power(_of_complex(base, a, bits), mpq(exponent.value))
        return _of_complex(as_exponential(term), a, bits)
    if (defined := definition(term)) is not None:
        return _of_complex(defined, a, bits)
    cuts, poles = singularities(term)
    for cut in cuts:
        if cut.variables:
            w = _of_complex(cut, a, bits)
            distance_from_cut(w, least_modulus(w)[0])
    inners = [_of_complex(term.operands[k], a, bits) for k in varying(term)]
    try:
        return ellipse.applied(term, inners, bits)
    except LimitError:
        # No ellipse fits. If a pole is the cause, this says where.
        for pole in poles:
            least_modulus(_of_complex(pole, a, bits))
        raise
