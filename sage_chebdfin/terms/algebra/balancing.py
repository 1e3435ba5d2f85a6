"""
Bringing large exponentials out of sums, so that balls can bound a quotient or a logarithm.

No ball holds the values of ``1 + exp(u)`` on a long interval without holding 0 too. Written as
``exp(u) (1 + exp(-u))``, it has a reciprocal and a logarithm whose balls are narrow.
"""

from __future__ import annotations

from typing import Any, Callable

from .. import terms
from ..terms import Term
from .rewriting import factors, formula, integer_power, rebuilt, summands

_HYPERBOLIC = {"cosh": "exp(z)/2 + exp(-z)/2", "sinh": "exp(z)/2 - exp(-z)/2"}

#: An exponent whose middle value is above this is large.
_LARGE = 4


def balanced(term: Term, values: Callable[[Term], Any]) -> Term:
    """Return the same function on a region; ``values`` gives a term's ball on it, or ``None``."""

    def size(exponent: Term) -> Any:
        ball = values(exponent)
        return 0 if ball is None else ball.real().squash()

    def visit(part: Term) -> Term:
        if not (part.variables and part.operands):
            return part
        part = rebuilt(part, map(visit, part.operands))
        if part.value in _HYPERBOLIC and abs(size(part.operands[0])) > _LARGE:
            part = formula(_HYPERBOLIC[part.value], z=part.operands[0])
        if part.value == "erfc" and size(part.operands[0]) > _LARGE:
            part = formula("exp(-z^2)*erfcx(z)", z=part.operands[0])
        if part.kind == terms.SUM:
            pairs = list(map(split_exponential, part.operands))
            top = max((u for u, _ in pairs), key=size)
            if size(top) > _LARGE:
                return _joined(
                    top, terms.add(*(_joined(terms.subtract(u, top), w) for u, w in pairs))
                )
        if part.kind != terms.POWER and part.value != "log":
            return _joined(*split_exponential(part)) if part.kind == terms.PRODUCT else part
        u, w = split_exponential(part.operands[0])
        # A positive factor changes no branch.
        if u.is_zero() or (ball := values(u)) is None or not ball.imag().is_zero():
            return part
        if part.kind == terms.CALL:
            return terms.add(u, terms.call("log", w))
        return _joined(terms.mul(u, part.operands[1]), terms.power(w, part.operands[1]))

    return visit(term)


def split_exponential(term: Term) -> tuple[Term, Term]:
    """Return ``u`` and ``w`` such that the term is ``exp(u) w``."""
    exponents, others = [], []
    for part in factors(term):
        base, power = integer_power(part)
        if base.variables and base.value == "exp":
            weight, rest = terms.split_scalar(base.operands[0])
            exponents += [terms.mul(terms.scalar(weight * power), a) for a in summands(rest)]
        else:
            others.append(part)
    return terms.add(*exponents), terms.mul(*others)


def _joined(u: Term, w: Term) -> Term:
    return w if u.is_zero() else terms.mul(terms.call("exp", u), w)
