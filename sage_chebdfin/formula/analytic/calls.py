"""
The node of a function of the table, once its argument is proved to keep to one side of the cuts.

It takes the first of these ways that serves:

- with a small rational argument, it goes to the solver (:mod:`.closure`);
- a function such as ``log`` or ``erf`` is the primitive of its derivative;
- a function of a real argument is enclosed on the range of that argument, and composed with it;
- anything else is interpolated (:mod:`.ellipse`).
"""

from __future__ import annotations

from collections.abc import Sequence

from ...enclosure.values.extrema import value_range
from ...errors import InputError, ProofError
from ...series.scalars import ONE, ZERO, Bound
from ...series.segment import Segment
from ...terms import terms
from ...terms.algebra.derivatives import derivative
from ...terms.algebra.rewriting import at, formula, is_rational, values_somewhere
from ...terms.algebra.table import Z, check_holomorphic, function_of
from ...terms.printing import quoted
from ...terms.terms import Term
from . import ellipse, nodes
from .closure import SMALL_DEGREE, Closure, is_near, is_spurious_at_zero
from .domain import Domain
from .nodes import Node, share, size

#: These have first-order equations, without the singular points that a curved argument brings.
_EXPONENTIALS = {
    "sin": "I*exp(-I*z)/2 - I*exp(I*z)/2",
    "cos": "exp(I*z)/2 + exp(-I*z)/2",
    "sinh": "exp(z)/2 - exp(-z)/2",
    "cosh": "exp(z)/2 + exp(-z)/2",
}
_REAL_PART_OF = {"sin": "-I*exp(I*z)", "cos": "exp(I*z)"}


def call_node(term: Term, domain: Domain, closure: Closure) -> Node:
    """Return the node of a call, or raise an obstacle."""
    check_holomorphic(term)
    function, argument = function_of(term), term.operands[-1]
    if function is None:
        raise InputError(f"{quoted(term)} is not supported. Write it with other functions")
    inner = domain.node(argument)
    on_cut = False
    for cut in function.cuts:
        if not (inner.real and _is_imaginary(cut)):
            on_cut |= domain.lies_on_cut(at(cut, argument), term, function.side)
    if on_cut and function.from_zero:
        raise InputError(f"{quoted(term)} is not supported on its branch cut. Keep off the cut")
    real = inner.real and function.real and not (on_cut and function.side)
    if (leaf := closure.call(function, argument, real)) is not None:
        return leaf
    if term.value in _EXPONENTIALS and is_rational(argument, SMALL_DEGREE):
        text = _REAL_PART_OF.get(term.value) if real else None
        node = domain.node(formula(text or _EXPONENTIALS[term.value], z=argument))
        # A node that is marked real keeps the real part of its enclosures.
        return Node(node.enclose, real)
    if function.equation[0].is_zero():
        return _primitive(term, domain, real)
    if inner.real:
        with_zero = is_spurious_at_zero(function) and not on_cut
        span = span_of(argument, domain, function.cuts, with_zero)
        if (outer := Closure(span, Z.value).call(function, Z, real)) is not None:
            return nodes.composition(outer, span, inner, real)
    return Node(lambda bits: ellipse.applied(function, inner.enclose(bits), bits), real)


def _is_imaginary(cut: Term) -> bool:
    """Return whether a cut lies on the imaginary axis, so that no real argument meets it."""
    return bool(at(cut, terms.ONE_TERM).value.imag)


def _primitive(term: Term, domain: Domain, real: bool) -> Node:
    segment = domain.segment
    slope = nodes.product([domain.node(terms.scalar(segment.half)), domain.node(derivative(term))])
    point, (value,) = values_somewhere([term], segment)
    return nodes.primitive(slope, segment.to_unit(point), nodes.number(value), real)


def span_of(
    term: Term, domain: Domain, cuts: Sequence[Term] = (), with_zero: bool = False
) -> Segment:
    """
    Return a segment that holds the values of a real term well inside it.

    None of the ``cuts`` vanishes on it, or much nearer to it than to the values. It is stretched
    to 0 if that is near and ``with_zero`` is set.
    """
    previous = None
    for a in domain.attempts(term):
        scale = a.series.tail(0).sum_norm() + share(size(a), 32)
        margin = share(max(scale, min(4096 * a.radius, share(ONE, 10))), 8)
        # The width of a user's ball does not fall as the precision grows.
        if term.has_ball and previous and 2 * a.radius > previous:
            margin = max(margin, share(a.radius, -4))
        previous = a.radius
        while margin >= 4 * a.radius:
            low, high = value_range(a.series, margin / 4)
            low, high = (low // margin - 1) * margin, (high // margin + 2) * margin
            if all(_keeps_sign(cut, low - 8 * margin, high + 8 * margin) for cut in cuts):
                centre = (low + high) / (low - high)
                if with_zero and abs(centre) < 2 and is_near(complex(centre)):
                    low, high = min(low, ZERO), max(high, ZERO)
                return Segment(low, high)
            margin /= 16
    raise ProofError(f"the range of {quoted(term)} could not be enclosed. Simplify it")


def _keeps_sign(cut: Term, low: Bound, high: Bound) -> bool:
    """Return whether a real linear term has the same strict sign at both ends."""
    first, last = (at(cut, terms.scalar(end)).value for end in (low, high))
    return bool(first * last > 0)
