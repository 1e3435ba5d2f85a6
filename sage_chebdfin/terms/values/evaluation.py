"""The value of a term in complex ball arithmetic."""

from __future__ import annotations

from functools import reduce
from operator import add, mul
from typing import Any

from sage.all import QQ, ZZ, ComplexBallField

from ...errors import ProofError
from ...series.balls import to_complex_ball, to_real_ball
from .. import terms
from ..printing import quoted
from ..terms import Term
from .algebraic import algebraic_ball
from .functions import FUNCTIONS, NAMED_VALUES, is_finite


class NotFiniteError(ProofError):
    """No finite ball was found for ``term``: it is undefined, or the balls are too wide."""

    def __init__(self, term: Term) -> None:
        super().__init__(term)
        self.term = term

    def __str__(self) -> str:
        return f"{quoted(self.term)} could not be proved finite"


def to_ball(term: Term, precision: int, variable_value: Any = None) -> Any:
    """
    Return a finite complex ball that holds the term, for every point of ``variable_value``.

    ``variable_value`` is a real or complex ball. Raise :class:`NotFiniteError` with the innermost
    part that has no finite ball, because Arb may map such a ball to a finite one (by ``sin``, say).
    """
    field = ComplexBallField(precision)
    return _value(term, field, None if variable_value is None else field(variable_value))


def _value(term: Term, field: Any, point: Any) -> Any:
    kind, value = term.kind, term.value
    if kind == terms.SCALAR:
        return to_complex_ball(value, field.precision()) if value.imag else field(QQ(value))
    if kind == terms.BALL:
        _, centre, radii = value
        real = to_real_ball(centre.real, field.precision(), radii.real)
        return field(real, to_real_ball(centre.imag, field.precision(), radii.imag))
    if kind == terms.ALGEBRAIC:
        return algebraic_ball(term, field.precision())
    if kind == terms.NAMED:
        return NAMED_VALUES[value](field)
    operands = [_value(operand, field, point) for operand in term.operands]
    if kind == terms.GROUP:
        return operands
    if kind == terms.VARIABLE:
        ball = point
    elif kind == terms.CALL:
        ball = FUNCTIONS[value, len(operands)](*operands)
    elif kind == terms.POWER:
        ball = _power(operands[0], operands[1], term.operands[1])
    else:
        ball = reduce(add if kind == terms.SUM else mul, operands)
    if ball is None or not is_finite(ball):
        raise NotFiniteError(term)
    return ball


def _power(base: Any, exponent: Any, exact_exponent: Term) -> Any:
    if exact_exponent == terms.HALF:
        return base.sqrt()
    if exact_exponent.is_integer() and terms.bit_size(exact_exponent.value) < 4096:
        return base ** ZZ(exact_exponent.value.numerator)
    return base**exponent
