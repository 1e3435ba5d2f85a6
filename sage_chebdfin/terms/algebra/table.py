"""The entries of :mod:`~sage_chebdfin.terms.values.functions` as terms, for a given call."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce
from itertools import zip_longest
from typing import NamedTuple

from gmpy2 import mpq

from ... import limits
from ...errors import InputError
from ...limits import check_order
from .. import terms
from ..printing import quoted
from ..terms import Term
from ..values.constants import as_number, is_real
from ..values.evaluation import to_ball
from ..values.functions import Entry, derivative_name, entry_of, split_name
from .rewriting import at, bracketed, formula, rebuilt

#: The variable of the terms in a :class:`Function`.
Z = terms.variable("z")


class Function(NamedTuple):
    """
    A function ``term`` of ``z``, with ``sum(equation[i] D^i term) = 0``.

    It is analytic wherever none of the ``cuts`` is a real number at most 0, and so is its
    ``derivative`` as written. Along a cut, the two formulas still hold. The function is continuous
    there from where the imaginary part of the cut has the sign ``side``; if that is 0, it takes
    the mean of its two limits. With ``real`` parameters it is real on the real line, off the cuts.

    If the equation is singular at 0 and the function is not, ``at_zero`` lists the derivatives that
    single it out. ``from_zero`` says that Arb has no reliable values anywhere else.
    """

    term: Term
    derivative: Term
    equation: tuple[Term, ...]
    cuts: tuple[Term, ...]
    at_zero: tuple[Term, ...]
    side: int
    real: bool
    from_zero: bool = False


def entry(call: Term) -> Entry:
    return entry_of(call.value, len(call.operands))


def formulas(text: str, call: Term) -> tuple[Term, ...]:
    """Return a list of formulas of an entry, at the arguments of a call."""
    values = dict(zip("abc", call.operands[:-1]), z=call.operands[-1])
    return tuple(formula(part, **values) for part in text.split(";") if part)


def varying(call: Term) -> list[int]:
    """Return the positions of the arguments that hold a variable."""
    return [k for k, argument in enumerate(call.operands) if argument.variables]


def check_holomorphic(call: Term) -> None:
    """Refuse a call that is not a holomorphic function of the arguments that vary."""
    variable, first = min(call.variables, default="x"), call.operands[0]
    if not entry(call).holomorphic:
        raise InputError(
            f"{quoted(call)} is not supported: {call.value} is unknown as a function of "
            f"{variable}. Write it with the functions in the manual's table"
        )
    if entry(call).indexed and not (
        is_natural(first) or "lambert" in call.value and first.is_integer()
    ):
        raise InputError(
            f"{quoted(call)} is not supported: the first argument of {call.value} is an index. "
            "Give it an integer value, at least 0 for the order of a derivative"
        )
    if any(a.kind == terms.GROUP and a.variables for a in call.operands):
        raise InputError(
            f"{quoted(call)} is not supported: only the last argument of {call.value} may depend "
            f"on {variable}. Give the others a value"
        )


def own_cuts(call: Term) -> tuple[Term, ...]:
    """Return the cuts that the entry of a call lists, for the values that its parameters have."""
    check_holomorphic(call)
    if (function := function_of(call)) is not None:
        return tuple(at(cut, call.operands[-1]) for cut in function.cuts)
    name, first = split_name(call.value)[0], call.operands[0]
    cuts = formulas(entry(call).cuts, call)
    if name == "lambert_w" and first.is_zero():
        return formulas("z + exp(-1)", call)
    if name == "lambert_w_above" and first.value in (0, -1):
        return (*cuts, *formulas("(z + exp(-1))^2", call))
    if name.startswith("elliptic"):
        # The cuts of the complete integrals matter only to those that vary, past a quarter turn.
        phi, half = call.operands[-2], len(cuts) // 2
        short = (
            not phi.variables and 2 * to_ball(phi, 128).real().abs() < to_ball(terms.PI, 128).real()
        )
        return cuts[:half] + tuple(cut for cut in cuts[half:] if cut.variables and not short)
    return cuts


def partial_derivative(call: Term, position: int) -> Term:
    """Return the derivative of a call that has no definition, in one of its arguments."""
    check_holomorphic(call)
    if (function := function_of(call)) is not None:
        return at(function.derivative, bracketed(call.operands[-1]))
    texts = [*[""] * len(call.operands), *entry(call).derivative.split(";")]
    if text := texts[position - len(call.operands)]:
        return formulas(text, terms.call(call.value, *map(bracketed, call.operands)))[0]
    return terms.call(derivative_name(call.value, position), *call.operands)


def function_of(call: Term) -> Function | None:
    """Return the function of its last argument that a call applies, if it has an equation."""
    parameters = call.operands[:-1]
    if any(a.variables for a in parameters):
        return None
    is_known = entry(call).equation or call.value == "hypergeometric"
    return _function(rebuilt(call, [*parameters, Z])) if is_known else None


@lru_cache(maxsize=1024)
def _function(term: Term) -> Function:
    if term.value == "hypergeometric":
        return _hypergeometric(term)
    row, parameters = entry(term), term.operands[:-1]
    (derivative,), equation, cuts, at_zero = (formulas(text, term) for text in row[:4])
    if term.value in ("bessel_J", "bessel_I") and is_natural(parameters[0]):
        order = int(parameters[0].value)
        limits.check("degree", order, "Use a lower order")
        cuts, at_zero = (), (*[terms.ZERO_TERM] * order, terms.scalar(mpq(1, 2**order)))
    return Function(term, derivative, equation, cuts, at_zero, row.side, _are_real(parameters))


def is_natural(term: Term) -> bool:
    return term.is_integer() and term.value >= 0


def _are_real(parameters: tuple[Term, ...]) -> bool:
    return all(is_real(as_number(parameter)) for parameter in parameters)


def _hypergeometric(term: Term) -> Function:
    """Return an infinite series. With ``T = z D``, ``T prod(T + b - 1) = z prod(T + a)`` on it."""
    upper, lower = (group.operands for group in term.operands[:2])
    if len(upper) > len(lower) + 1 or any(is_natural(terms.negate(b)) for b in lower):
        raise InputError(
            f"the hypergeometric series with parameters {quoted(term.operands[0])} and "
            f"{quoted(term.operands[1])} diverges or divides by zero. Change them"
        )
    check_order(len(lower) + 1)
    left = _theta_product([terms.ZERO_TERM, *(terms.add(b, terms.MINUS_ONE) for b in lower)])
    pairs = zip_longest(left, _theta_product(upper), fillvalue=terms.ZERO_TERM)
    equation = tuple(
        formula("b*z^(k - 1) - a*z^k", b=b, a=a, k=terms.scalar(k))
        for k, (b, a) in enumerate(pairs)
    )
    shifted = (terms.group(terms.add(a, terms.ONE_TERM) for a in side) for side in (upper, lower))
    factor = terms.divide(terms.mul(*upper), terms.mul(*lower))
    derivative = terms.mul(factor, terms.call("hypergeometric", *shifted, Z))
    cuts = (formula("1 - z"),) if len(upper) > len(lower) else ()
    at_zero = (terms.ONE_TERM,) if lower else ()
    real, from_zero = _are_real(upper + lower), bool(cuts) and _is_hard(upper, lower)
    return Function(term, derivative, equation, cuts, at_zero, 1, real, from_zero)


def _is_hard(upper: tuple[Term, ...], lower: tuple[Term, ...]) -> bool:
    """
    Return whether Arb cannot continue a series outside the unit disc.

    It has formulas for Gauss's only, and they fail if inexact parameters differ by an integer.
    """
    if len(upper) != 2 or any(a.kind != terms.SCALAR for a in upper + lower):
        return len(upper) > 2
    a, b, c = (parameter.value for parameter in upper + lower)
    inexact = any(z.denominator & (z.denominator - 1) for z in (a, b, c))
    return inexact and any(terms.scalar(gap).is_integer() for gap in (a - b, c - a - b))


def _theta_product(shifts: Iterable[Term]) -> list[Term]:
    """Return the ``c_k`` with ``prod(T + shift) = sum(c_k z^k D^k)``."""
    return reduce(_theta_step, shifts, [terms.ONE_TERM])


def _theta_step(c: list[Term], shift: Term) -> list[Term]:
    """Multiply ``sum(c_k z^k D^k)`` on the left by ``T + shift``."""
    pairs = enumerate(zip([*c, terms.ZERO_TERM], [terms.ZERO_TERM, *c]))
    return [terms.add(terms.mul(terms.add(shift, terms.scalar(k)), a), b) for k, (a, b) in pairs]
