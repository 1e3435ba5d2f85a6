"""Functions that are written in terms of simpler ones, with Sage's branches."""

from __future__ import annotations

from collections.abc import Sequence

from gmpy2 import fac, mpq
from sage.all import ZZ, bernoulli, stirling_number2

from ... import limits
from ...errors import InputError
from .. import terms
from ..printing import quoted
from ..terms import Term
from .rewriting import factors, formula, integer_power, is_bracket, raised, rebuilt
from .table import entry, formulas, is_natural

#: The orthogonal polynomials whose series has a lower parameter that the user chooses.
_WEIGHTED = ("gegenbauer", "jacobi_P", "gen_laguerre")

#: Even and odd functions, and others, as ``z^p`` times a function of ``z^2``; ``w`` is ``z^a``.
_IN_SQUARES = {
    "cos": "hypergeometric([], [1/2], -z^2/4)",
    "cosh": "hypergeometric([], [1/2], z^2/4)",
    "sin": "z*hypergeometric([], [3/2], -z^2/4)",
    "sinh": "z*hypergeometric([], [3/2], z^2/4)",
    "erf": "2/sqrt(pi)*z*hypergeometric([1/2], [3/2], -z^2)",
    "erfi": "2/sqrt(pi)*z*hypergeometric([1/2], [3/2], z^2)",
    "sin_integral": "z*hypergeometric([1/2], [3/2, 3/2], -z^2/4)",
    "bessel_J": "w/2^a/gamma(a + 1)*hypergeometric([], [a + 1], -z^2/4)",
    "bessel_I": "w/2^a/gamma(a + 1)*hypergeometric([], [a + 1], z^2/4)",
}


def definition(term: Term) -> Term | None:
    """Return a call or a power in terms of simpler ones, or ``None`` if there is no need."""
    if term.kind == terms.POWER and term.operands[0].variables and term.operands[1].variables:
        return as_exponential(term)
    base, exponent = integer_power(term)
    if exponent < 0 and base.variables and base.value in ("gamma", "factorial"):
        base = definition(base) or base
        if len(base.operands) == 1:
            return raised(terms.call("rgamma", *base.operands), -exponent)
    if term.kind != terms.CALL or is_bracket(term):
        return None
    name, (*parameters, z), text = term.value, term.operands, entry(term).definition
    if name == "binomial" and not term.variables:
        return None
    if name == "binomial" and is_natural(z):
        return _binomial(term)
    if "hypergeometric" in text + name and any(a.variables for a in parameters):
        return None
    if text:
        parts = factors(formulas(text, term)[0])
        if name in _WEIGHTED:
            _check_not_degenerate(term, parts)
        return terms.mul(*map(_binomial, parts))
    if name == "hypergeometric":
        return _terminating(term)
    if not (len(parameters) == 1 and parameters[0].is_integer()):
        return None
    n = int(parameters[0].value)
    if name in ("bessel_J", "bessel_I") and n < 0:
        sign = raised(terms.MINUS_ONE, n * (name == "bessel_J"))
        return terms.mul(sign, terms.call(name, terms.scalar(-n), z))
    if name == "hermite" and n >= 0:
        return _hermite(n, z)
    if name == "polylog" and n > 0:
        limits.check("order", n, "Use a lower order")
        ones, twos = terms.group([terms.ONE_TERM] * (n + 1)), terms.group([terms.scalar(2)] * n)
        series = terms.mul(z, terms.call("hypergeometric", ones, twos, z))
        return terms.call("dilog", z) if n == 2 else series
    if name == "polylog":
        _check_polynomial(-n)
        weights = (fac(k) * int(stirling_number2(1 - n, k + 1)) for k in range(1 - n))
        return _polynomial([0, *weights], formula("z/(1 - z)", z=z))
    if name == "hurwitz_zeta" and n > 1:
        return formula("(-1)^n/gamma(n)*psi(n - 1, z)", n=parameters[0], z=z)
    if name == "hurwitz_zeta" and n < 1:
        _check_polynomial(m := 1 - n)
        return _polynomial(
            [(-ZZ(m).binomial(k) * bernoulli(m - k) / m).__mpq__() for k in range(m + 1)], z
        )
    return None


def _polynomial(coefficients: Sequence[mpq], z: Term) -> Term:
    return terms.add(
        *(terms.mul(terms.scalar(c), raised(z, k)) for k, c in enumerate(coefficients))
    )


def as_exponential(power: Term) -> Term:
    """Return ``exp(v log(u))`` for the power ``u^v``."""
    base, exponent = power.operands
    return terms.call("exp", terms.mul(exponent, terms.call("log", base)))


def _check_not_degenerate(call: Term, parts: Sequence[Term]) -> None:
    """Refuse a definition with ``0/0`` in it: the polynomial is a limit that it does not give."""
    degree, [lower] = call.operands[0], parts[-1].operands[1].operands
    gap = terms.negate(lower)
    if is_natural(gap) and not (is_natural(degree) and degree.value <= gap.value):
        raise InputError(
            f"{quoted(call)} is not supported: its series divides by zero for these parameters. "
            "Pass the polynomial in expanded form"
        )


def _check_polynomial(degree: int) -> None:
    limits.check_series(degree, 4 * degree * degree.bit_length(), "Use a lower degree")


def _binomial(term: Term) -> Term:
    """Multiply out a binomial coefficient, so that a polynomial keeps rational coefficients."""
    if term.kind != terms.CALL or term.value != "binomial" or not is_natural(term.operands[1]):
        return term
    top, count = term.operands[0], int(term.operands[1].value)
    _check_polynomial(count)
    falling = (terms.add(top, terms.scalar(-k)) for k in range(count))
    return terms.mul(terms.scalar(mpq(1, fac(count))), *falling)


def _terminating(term: Term) -> Term | None:
    """Return the polynomial of a hypergeometric series that ends."""
    upper, lower = (group.operands for group in term.operands[:2])
    degrees = [int(-a.value) for a in upper if is_natural(terms.negate(a))]
    if not degrees:
        return None
    degree = min(degrees)
    if any(is_natural(terms.negate(b)) and -b.value < degree for b in lower):
        raise InputError(f"the series {quoted(term)} divides by zero. Change its parameters")
    _check_polynomial(degree)
    coefficients = [terms.ONE_TERM]
    for k in map(terms.scalar, range(degree)):
        above = terms.mul(coefficients[-1], *(terms.add(a, k) for a in upper))
        below = terms.mul(*(terms.add(b, k) for b in (*lower, terms.ONE_TERM)))
        coefficients.append(terms.divide(above, below))
    z = term.operands[2]
    return terms.add(*(terms.mul(c, raised(z, k)) for k, c in enumerate(coefficients)))


def _hermite(n: int, z: Term) -> Term:
    _check_polynomial(n)
    parts, c = [], mpq(2**n)
    for k in range(n, -1, -2):
        parts.append(terms.mul(terms.scalar(c), raised(z, k)))
        c *= mpq(-k * (k - 1), 2 * (n - k + 2))
    return terms.add(*parts)


def without_roots(term: Term) -> Term:
    """
    Return the same function, with the roots that may cancel brought out of the calls.

    This shows that ``cos(sqrt(x))``, ``sin(sqrt(x))/sqrt(x)`` and ``bessel_J(1/3, x)/x^(1/3)``
    have no branch point.
    """
    if not (term.variables and term.operands):
        return term
    term = rebuilt(term, map(without_roots, term.operands))
    if term.kind == terms.POWER:
        return _split_power(*term.operands)
    if term.kind != terms.CALL or any(a.variables for a in term.operands[:-1]):
        return term
    z, order = term.operands[-1], term.operands[0] if term.operands[1:] else terms.ZERO_TERM
    has_root = any(_is_half_integer_power(part) for part in factors(z))
    if not has_root and (order.is_integer() or term.value not in _IN_SQUARES):
        return term
    if (defined := definition(term)) is not None:
        return without_roots(defined)
    if term.value not in _IN_SQUARES:
        return term
    return formula(_IN_SQUARES[term.value], z=z, a=order, w=_split_power(z, order))


def _is_half_integer_power(term: Term) -> bool:
    if term.kind != terms.POWER or not term.variables:
        return False
    exponent = term.operands[1]
    return not exponent.is_integer() and terms.add(exponent, exponent).is_integer()


def _split_power(base: Term, exponent: Term) -> Term:
    """Return a power; a positive factor does not change the argument of the base."""
    size, rest = terms.split_scalar(base)
    if size.imag or size <= 0 or exponent.variables:
        return terms.power(base, exponent)
    return terms.mul(terms.power(terms.scalar(size), exponent), terms.power(rest, exponent))
