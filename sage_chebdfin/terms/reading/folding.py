"""
The parts of a user's formula that algebra would hide.

Terms fold ``0*c``, ``c/c``, ``c - c``, ``c^0`` and ``1^c`` without asking whether ``c`` and ``1/c``
exist. So a reader lists the calls and powers that were written, and has them checked here.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from gmpy2 import mpq

from ... import progress
from ...errors import InputError
from ...series.balls import to_complex_ball
from .. import terms
from ..printing import quoted
from ..terms import Term
from ..values.constants import Constant
from ..values.evaluation import NotFiniteError, to_ball

#: Points on both sides of the origin, near and far, where no function does anything special.
_POINTS = tuple(mpq(k, 1 << 16) for k in (20861, -34313, 178151, -205887, 1543, 2**36 + 1))


def with_parts_defined(term: Term, written: Sequence[Term]) -> Term:
    """
    Return ``term``, or raise if one of the ``written`` parts that it came from is undefined.

    A constant part must be proved finite. A part with a variable must be so at some point, unless
    the term still holds it: it is then proved analytic later, on the whole segment.
    """
    if not written:
        return term
    kept = set(term.walk())
    # Whoever reads a constant evaluates all of it; a function may go through more algebra first.
    seen = set() if term.variables else set(kept)
    pending = list(written)
    while pending:
        part = pending.pop()
        if part in seen:
            continue
        if _may_be_undefined(part) and not (part.variables and part in kept):
            _require_defined(part)
            seen.update(part.walk())
        else:
            seen.add(part)
            pending.extend(part.operands)
    return term


def _may_be_undefined(term: Term) -> bool:
    """Return whether a term can be undefined although its operands are defined."""
    if term.kind != terms.POWER:
        return term.kind == terms.CALL
    exponent = term.operands[1]
    return exponent.kind != terms.SCALAR or exponent.value.real <= 0


def _require_defined(part: Term) -> None:
    constant = Constant(part)
    if not part.variables:
        constant.ball()
        return
    precision: int | None = 128
    while precision is not None:
        progress.report("checking a part that cancels")
        for point in _POINTS:
            with suppress(NotFiniteError):
                to_ball(part, precision, to_complex_ball(point, precision))
                return
        precision = constant.further(precision)
    raise InputError(
        f"{quoted(part)} is undefined at every point tried, so it cannot be cancelled. Simplify it"
    )
