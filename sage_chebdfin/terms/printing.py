"""Terms as text in Sage's syntax, for messages."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, ComplexField

from ..series.scalars import Scalar
from . import terms
from .terms import Term

# How tightly a piece of text binds.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)

_LONGEST = 160


def text(term: Term) -> str:
    """Return the term in Sage's syntax."""
    return _printed(term)[0]


def factor_text(term: Term) -> str:
    """Return the text of the term, in parentheses if it could not stand before a ``*``."""
    return _operand(term, _PRODUCT)


def sum_text(parts: list[str]) -> str:
    """Return the sum of some texts, with ``a - b`` in place of ``a + -b``."""
    signed = (f" - {part[1:]}" if part.startswith("-") else f" + {part}" for part in parts[1:])
    return parts[0] + "".join(signed)


def quoted(value: Any) -> str:
    """Return a term, or anything that the user passed, as text short enough for a message."""
    try:
        full = text(value) if isinstance(value, Term) else repr(value)
    except (ValueError, RecursionError):  # Python declines to print very long integers
        return f"an object of type {type(value).__name__}"
    if len(full) <= _LONGEST:
        return full
    return f"{full[: _LONGEST // 2]} ... {full[-_LONGEST // 4 :]}"


def _operand(term: Term, level: int) -> str:
    printed, binding = _printed(term)
    return printed if binding >= level else f"({printed})"


def _printed(term: Term) -> tuple[str, int]:
    kind, value, operands = term.kind, term.value, term.operands
    if kind == terms.SCALAR:
        return str(value), _scalar_binding(value)
    if kind == terms.BALL:
        return value[0], _SUM if value[1].imag or value[2].imag else _PRODUCT
    if kind == terms.ALGEBRAIC:
        return _root(*value[:2]), _ATOM
    if kind == terms.SUM:
        return sum_text(list(map(text, operands))), _SUM
    if kind == terms.PRODUCT or _is_reciprocal(term):
        return _quotient(term), _PRODUCT
    if kind == terms.POWER:
        if operands[1] == terms.HALF:
            return f"sqrt({text(operands[0])})", _ATOM
        return "^".join(_operand(operand, _ATOM) for operand in operands), _POWER
    if kind == terms.GROUP:
        return f"[{', '.join(map(text, operands))}]", _ATOM
    if kind == terms.CALL:
        return "e" if term == terms.E else f"{value}({', '.join(map(text, operands))})", _ATOM
    return value, _ATOM


def _scalar_binding(z: Scalar) -> int:
    if z.imag:
        return _SUM if z.real else _ATOM if z.imag == 1 else _PRODUCT
    return _ATOM if z >= 0 and z.denominator == 1 else _PRODUCT


def _is_reciprocal(term: Term) -> bool:
    if term.kind != terms.POWER or term.operands[1].kind != terms.SCALAR:
        return False
    exponent = term.operands[1].value
    return not exponent.imag and exponent < 0


def _quotient(term: Term) -> str:
    above, below = [], []
    for factor in term.operands if term.kind == terms.PRODUCT else (term,):
        if _is_reciprocal(factor):
            base, exponent = factor.operands
            below.append(_operand(terms.power(base, terms.negate(exponent)), _POWER))
        else:
            above.append(factor_text(factor))
    numerator = "*".join(above) or "1"
    return "/".join(["-" + numerator[3:] if numerator.startswith("-1*") else numerator, *below])


def _root(polynomial: tuple[int, ...], centre: Scalar) -> str:
    z = terms.variable("z")
    monomials = [
        terms.mul(terms.scalar(a), terms.power(z, terms.scalar(k)))
        for k, a in enumerate(polynomial)
    ]
    near = ComplexField(30)(QQ(centre.real), QQ(centre.imag))
    return f"(the root of {text(terms.add(*reversed(monomials)))} near {near})"
