"""
The functions that an expression may apply to its variable.

A function is either in ``_TABLE``, with its differential equation, or is written in terms of those
by :mod:`.definitions`. Its values, and so its initial values at an ordinary point and its branches,
are those of :mod:`~sage_chebdfin.terms.values.functions`.
"""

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
from .rewriting import formula

#: The variable of the terms in a :class:`Function`.
Z = terms.variable("z")


class _Row(NamedTuple):
    """The fields of a :class:`Function` as formulas in ``z`` and the parameters ``a`` and ``b``."""

    derivative: str
    equation: str
    cuts: str = ""
    at_zero: str = ""
    side: int = 1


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


_BESSEL, _MODIFIED = "z^2 - a^2; z; z^2", "-z^2 - a^2; z; z^2"
_REAL_CUTS, _IMAGINARY_CUTS = "1 - z; 1 + z", "1 + I*z; 1 - I*z"

# fmt: off
_TABLE: dict[tuple[str, int], _Row] = {
    ("exp", 1): _Row("exp(z)", "-1; 1"),
    ("log", 1): _Row("1/z", "0; 1; z", "z"),
    ("sin", 1): _Row("cos(z)", "1; 0; 1"),
    ("cos", 1): _Row("-sin(z)", "1; 0; 1"),
    ("sinh", 1): _Row("cosh(z)", "-1; 0; 1"),
    ("cosh", 1): _Row("sinh(z)", "-1; 0; 1"),
    ("arcsin", 1): _Row("(1 - z^2)^(-1/2)", "0; -z; 1 - z^2", _REAL_CUTS),
    ("arccos", 1): _Row("-(1 - z^2)^(-1/2)", "0; -z; 1 - z^2", _REAL_CUTS),
    ("arctan", 1): _Row("1/(1 + z^2)", "0; 2*z; 1 + z^2", _IMAGINARY_CUTS),
    ("arcsinh", 1): _Row("(1 + z^2)^(-1/2)", "0; z; 1 + z^2", _IMAGINARY_CUTS),
    ("arccosh", 1): _Row("1/sqrt(z - 1)/sqrt(z + 1)", "0; z; z^2 - 1", "z - 1; z + 1"),
    ("arctanh", 1): _Row("1/(1 - z^2)", "0; -2*z; 1 - z^2", _REAL_CUTS, side=-1),
    ("erf", 1): _Row("2/sqrt(pi)*exp(-z^2)", "0; 2*z; 1"),
    ("erfc", 1): _Row("-2/sqrt(pi)*exp(-z^2)", "0; 2*z; 1"),
    ("erfi", 1): _Row("2/sqrt(pi)*exp(z^2)", "0; -2*z; 1"),
    ("airy_ai", 1): _Row("airy_ai_prime(z)", "-z; 0; 1"),
    ("airy_bi", 1): _Row("airy_bi_prime(z)", "-z; 0; 1"),
    ("airy_ai_prime", 1): _Row(
        "z*airy_ai(z)", "-z^2; -1; z", "", "airy_ai_prime(0); 0; airy_ai(0)"),
    ("airy_bi_prime", 1): _Row(
        "z*airy_bi(z)", "-z^2; -1; z", "", "airy_bi_prime(0); 0; airy_bi(0)"),
    ("bessel_J", 2): _Row("bessel_J(a - 1, z)/2 - bessel_J(a + 1, z)/2", _BESSEL, "z"),
    ("bessel_Y", 2): _Row("bessel_Y(a - 1, z)/2 - bessel_Y(a + 1, z)/2", _BESSEL, "z"),
    ("bessel_I", 2): _Row("bessel_I(a - 1, z)/2 + bessel_I(a + 1, z)/2", _MODIFIED, "z"),
    ("bessel_K", 2): _Row("-bessel_K(a - 1, z)/2 - bessel_K(a + 1, z)/2", _MODIFIED, "z"),
    ("Ei", 1): _Row("exp(z)/z", "0; 1 - z; z", "z", side=0),
    ("exp_integral_e", 2): _Row("-exp_integral_e(a - 1, z)", "1 - a; z + 2 - a; z", "z"),
    ("gamma", 2): _Row("-z^(a - 1)*exp(-z)", "0; z + 1 - a; z", "z"),
    ("sin_integral", 1): _Row("hypergeometric([], [3/2], -z^2/4)", "0; z; 2; z", "", "0; 1"),
    ("sinh_integral", 1): _Row("hypergeometric([], [3/2], z^2/4)", "0; -z; 2; z", "", "0; 1"),
    ("cos_integral", 1): _Row("cos(z)/z", "0; z; 2; z", "z"),
    ("cosh_integral", 1): _Row("cosh(z)/z", "0; -z; 2; z", "z"),
    ("fresnel_sin", 1): _Row("sin(pi*z^2/2)", "0; pi^2*z^3; -1; z"),
    ("fresnel_cos", 1): _Row("cos(pi*z^2/2)", "0; pi^2*z^3; -1; z"),
    ("dilog", 1): _Row(
        "hypergeometric([1, 1], [2], z)", "0; -1; 2 - 3*z; z - z^2", "1 - z", "0; 1"),
    ("elliptic_kc", 1): _Row(
        "pi/8*hypergeometric([3/2, 3/2], [2], z)", "-1/4; 1 - 2*z; z - z^2", "1 - z", "pi/2"),
    ("elliptic_ec", 1): _Row(
        "-pi/8*hypergeometric([1/2, 3/2], [2], z)", "1/4; 1 - z; z - z^2", "1 - z", "pi/2"),
    ("hypergeometric_U", 3): _Row("-a*hypergeometric_U(a + 1, b + 1, z)", "-a; b - z; z", "z"),
    ("hermite", 2): _Row("2*a*hermite(a - 1, z)", "2*a; -2*z; 1"),
}
# fmt: on


def function_of(call: Term) -> tuple[Function, Term]:
    """Return the function that a call applies and its argument, or refuse an unknown one."""
    *parameters, argument = call.operands
    variable = min(call.variables, default="x")
    if call.value != "hypergeometric" and (call.value, len(call.operands)) not in _TABLE:
        raise InputError(
            f"{quoted(call)} is not supported: {call.value} is unknown as a function of "
            f"{variable}. Write it with the functions in the manual's table"
        )
    if any(parameter.variables for parameter in parameters):
        raise InputError(
            f"{quoted(call)} is not supported: only the last argument of {call.value} may depend "
            f"on {variable}. Give the others a value"
        )
    return _function(call.value, tuple(parameters)), argument


@lru_cache(maxsize=1024)
def _function(name: str, parameters: tuple[Term, ...]) -> Function:
    term = terms.call(name, *parameters, Z)
    if name == "hypergeometric":
        return _hypergeometric(term)
    row, values = _TABLE[name, len(term.operands)], dict(zip("ab", parameters))
    (derivative,), equation, cuts, at_zero = (
        tuple(formula(part, **values) for part in text.split(";") if part) for text in row[:4]
    )
    if name in ("bessel_J", "bessel_I") and is_natural(parameters[0]):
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
