"""Terms as text in Sage's syntax, for messages."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage.all import QQ, ComplexField, RealField

from ..series.scalars import Scalar
from . import kinds

#: Terms print themselves with this module, so it reads their fields and builds none.
Term = Any

# How tightly a piece of text binds.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)

_LONGEST = 160


def text(term: Term) -> str:
    """Return the term in Sage's syntax."""
    return _printed(term)[0]


def sum_text(parts: list[str]) -> str:
    """Return the sum of some texts, with ``a - b`` in place of ``a + -b``."""
    signed = (f" - {part[1:]}" if part.startswith("-") else f" + {part}" for part in parts[1:])
    return parts[0] + "".join(signed)


def number_text(x: Scalar) -> str:
    """Return a real scalar to a few digits, to say where something happens."""
    mantissa, mark, exponent = RealField(64)(QQ(x)).str(digits=9).partition("e")
    return str(mantissa.rstrip("0").rstrip(".") + mark + exponent)


def quoted(value: Any) -> str:
    """Return a term, or anything that the user passed, as text short enough for a message."""
    try:
        full = repr(value)
    except (ValueError, RecursionError):  # Python declines to print very long integers
        return f"an object of type {type(value).__name__}"
    if len(full) <= _LONGEST:
        return full
    return f"{full[: _LONGEST // 2]} ... {full[-_LONGEST // 4 :]}"


def _operand(printed: tuple[str, int], level: int) -> str:
    return printed[0] if printed[1] >= level else f"({printed[0]})"


def _power(base: Term, exponent: tuple[str, int]) -> tuple[str, int]:
    if exponent[0] == "1":
        return _printed(base)
    if exponent[0] == "1/2":
        return f"sqrt({text(base)})", _ATOM
    return f"{_operand(_printed(base), _ATOM)}^{_operand(exponent, _ATOM)}", _POWER


def _printed(term: Term) -> tuple[str, int]:
    kind, value, operands = term.kind, term.value, term.operands
    if kind == kinds.SCALAR:
        return _scalar(value)
    if kind == kinds.BALL:
        return value[0], _SUM if value[1].imag or value[2].imag else _PRODUCT
    if kind == kinds.ALGEBRAIC:
        return _root(*value[:2]), _ATOM
    if kind == kinds.SUM:
        return sum_text(list(map(text, operands))), _SUM
    if kind == kinds.PRODUCT or _is_reciprocal(term):
        return _quotient(term), _PRODUCT
    if kind == kinds.POWER:
        return _power(operands[0], _printed(operands[1]))
    if kind == kinds.GROUP:
        return f"[{', '.join(map(text, operands))}]", _ATOM
    if kind == kinds.CALL and value == "by_sign":
        return _choice(*map(text, operands)), _ATOM
    if kind == kinds.CALL:
        call = f"{value}({', '.join(map(text, operands))})"
        return "e" if call == "exp(1)" else call, _ATOM
    return value, _ATOM


def _choice(guard: str, below: str, at: str, above: str) -> str:
    """Return a switch as Python's conditional expression."""
    if at in (below, above):
        return f"({below} if {guard} {'<=' if at == below else '<'} 0 else {above})"
    return f"({below} if {guard} < 0 else {at} if {guard} == 0 else {above})"


def _scalar(z: Scalar) -> tuple[str, int]:
    if z.imag:
        return str(z), _SUM if z.real else _ATOM if z.imag == 1 else _PRODUCT
    return str(z), _ATOM if z >= 0 and z.denominator == 1 else _PRODUCT


def _is_reciprocal(term: Term) -> bool:
    if term.kind != kinds.POWER or term.operands[1].kind != kinds.SCALAR:
        return False
    exponent = term.operands[1].value
    return not exponent.imag and exponent < 0


def _quotient(term: Term) -> str:
    above, below = [], []
    for factor in term.operands if term.kind == kinds.PRODUCT else (term,):
        if _is_reciprocal(factor):
            base, exponent = factor.operands
            below.append(_operand(_power(base, _scalar(-exponent.value)), _POWER))
        else:
            above.append(_operand(_printed(factor), _PRODUCT))
    numerator = "*".join(above) or "1"
    return "/".join(["-" + numerator[3:] if numerator.startswith("-1*") else numerator, *below])


def polynomial_text(coefficients: Sequence[Any], variable: str) -> str:
    """Return a polynomial from its coefficients, constant first: scalars, integers or terms."""
    powers = ("", variable, *(f"{variable}^{k}" for k in range(2, len(coefficients))))
    return combination_text(reversed(list(zip(coefficients, powers))))


def combination_text(pairs: Iterable[tuple[Any, str]]) -> str:
    """Return a sum of multiples of some texts; a weight is a scalar, an integer or a term."""
    parts = []
    for weight, name in pairs:
        printed = _printed(weight) if hasattr(weight, "kind") else _scalar(weight)
        if printed[0] != "0":
            factor = {"1": "", "-1": "-"}.get(printed[0], _operand(printed, _PRODUCT) + "*")
            parts.append(factor + name if name else printed[0])
    return sum_text(parts or ["0"])


def _root(polynomial: tuple[int, ...], centre: Scalar) -> str:
    near = ComplexField(30)(QQ(centre.real), QQ(centre.imag))
    return f"(the root of {polynomial_text(polynomial, 'z')} near {near})"
