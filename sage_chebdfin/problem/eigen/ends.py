"""The solution that an eigenvalue problem takes at a regular singular end."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...errors import InputError
from ...series.segment import Segment
from ...terms import terms
from ...terms.algebra.rewriting import raised
from ...terms.terms import Term
from ...terms.values.constants import Constant, as_number, as_term, enclose, is_real, magnitude
from ..system.singular import End, is_positive, natural, series_at, shifted
from .statement import Pencil, as_formula


class Selection(NamedTuple):
    """The equation for ``z = y / factor``, and the power of the distance to each end in that."""

    coefficients: Sequence[Pencil]
    factor: Term = terms.ONE_TERM
    exponents: dict[int, Term] = {}
    singular: tuple[int, ...] = ()

    def implies(self, side: int, point: Term, order: int) -> bool:
        """Return whether this derivative of ``y`` is evidently zero at a singular end."""
        e = self.exponents[side]
        if order == 1 and self.factor == terms.ONE_TERM and len(self.coefficients) == 3:
            return all(series_at(f, point, 1) == [e] for f in self.coefficients[0].values())
        return is_positive(terms.subtract(e, terms.scalar(order)))


def is_singular_at_constant(row: dict[Any, Pencil], path: Sequence[Any]) -> bool:
    """Return whether a finite interval has an irrational end at which an equation is not plain."""
    functions = [f for key in sorted(row) for f in row[key].values()]
    if any(isinstance(x, float) for x in path) or not all(isinstance(f, Term) for f in functions):
        return False
    ends = (as_term(x) for x in (path[0], path[-1]) if isinstance(x, Constant))
    return not all(x.has_ball or End(functions, x, "x").is_plain() for x in ends)


def selected(coefficients: Sequence[Pencil], path: Sequence[Any], variable: str) -> Selection:
    """
    Return the equation whose bounded solutions are those meant at the rational ends.

    The exponents are found at one value of the parameter. If they depend on it, a coefficient of
    the result is unbounded, and is refused when it is enclosed.
    """
    lowest, *others = coefficients
    is_plain = all(weight == terms.ONE_TERM for a in others for weight in a)
    if not (is_plain and all(isinstance(f, Term) for a in coefficients for f in a.values())):
        return Selection(coefficients)
    formulas = list(map(as_formula, others))
    sample = terms.add(*(terms.mul(f, terms.PI if w.variables else w) for w, f in lowest.items()))
    rational: list[Any] = [None if isinstance(x, (float, Constant)) else x for x in path]
    start, end = rational[0], rational[-1]
    shifts = {}
    for side, point in ((-1, start), (1, end)):
        if point is not None:
            near = End([sample, *formulas], terms.scalar(point), variable)
            if not near.is_plain() and (shift := _exponent(near)) is not None:
                shifts[side] = shift
    if not shifts:
        return Selection(coefficients)
    segment = Segment(end - 2 if start is None else start, start + 2 if end is None else end)
    exponents = {side: e for side, (e, _) in shifts.items()}
    ends = tuple(side for side, (_, stays) in shifts.items() if stays)
    free = lowest.get(terms.ONE_TERM, terms.ZERO_TERM)
    found = shifted([free, *formulas], segment, variable, exponents, ends)
    pencils = [{} if f.is_zero() else {terms.ONE_TERM: f} for f in found.coefficients]
    scale = terms.divide(found.coefficients[-1], formulas[-1])
    pencils[0].update({w: terms.mul(scale, f) for w, f in lowest.items() if w.variables})
    return Selection(pencils, found.factor, exponents, ends)


def _exponent(end: End) -> tuple[Term, bool] | None:
    """
    Return the exponent of the solution meant, and whether the end stays singular.

    At order 2, that is the larger one, unless only the smaller one is a natural number.
    """
    if end.order != 2:
        shift = end.shift()
        return shift and (terms.scalar(shift[0]), shift[1])
    q, p = end.taylor(0, 2), end.taylor(1, 1)
    if not (p and q):
        return None
    if all(c.is_zero() for c in (*p, *q)):
        return terms.ZERO_TERM, False
    middle = terms.mul(terms.HALF, terms.subtract(terms.ONE_TERM, p[0]))
    gap = terms.power(as_term(as_number(terms.subtract(raised(middle, 2), q[0]))), terms.HALF)
    high, low = (as_term(as_number(f(middle, gap))) for f in (terms.add, terms.subtract))
    if high.has_ball:
        raise InputError(f"the local exponents at {end.name} depend on a ball. Use exact numbers")
    if not is_real(as_number(high)):
        raise end.refusal(f"its local exponent {high} is not real")
    n = terms.scalar(max(round(enclose(as_number(low), 64)[0].real), 0))
    if natural(low) is None and magnitude(as_number(terms.subtract(low, n))) is None:
        # A square root may hide a natural exponent, which the indicial equation then shows.
        linear = terms.add(n, terms.MINUS_ONE, p[0])
        if as_number(terms.add(terms.mul(n, linear), q[0])):
            raise end.refusal(f"its local exponent {low} cannot be told from {n}")
        low = n
    if natural(low) is None or natural(high) is not None:
        return high, True
    if not is_positive(terms.subtract(terms.HALF, gap)):
        raise end.refusal(f"the analytic one has the exponent {low}, far below the other, {high}")
    return low, True
