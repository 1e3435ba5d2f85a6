"""Real functions that are written with complex numbers, like ``exp(I x) + exp(-I x)``."""

from __future__ import annotations

from typing import Callable

from .. import terms
from ..terms import Term
from ..values.functions import FUNCTIONS
from .holomorphic import singularities
from .rewriting import is_arithmetic, rank, rebuilt

#: Functions without a branch cut that commute with complex conjugation.
_SYMMETRIC = {
    name
    for (name, count), entry in FUNCTIONS.items()
    if count == 1
    and entry.holomorphic
    and entry.real
    and not singularities(terms.call(name, terms.variable("z"))).cuts
}


def is_own_conjugate(term: Term, is_real: Callable[[Term], bool]) -> bool:
    """Return whether conjugating the scalars of a term only reorders it, and so it is real."""

    def sorted_form(part: Term, conjugate: bool) -> Term | None:
        if part.kind == terms.SCALAR:
            return terms.scalar(part.value.conjugate()) if conjugate else part
        is_symmetric = len(part.operands) == 1 and part.value in _SYMMETRIC
        if not (is_arithmetic(part) or is_symmetric):
            return part if is_real(part) else None
        operands = []
        for operand in part.operands:
            if (found := sorted_form(operand, conjugate)) is None:
                return None
            operands.append(found)
        return rebuilt(part, operands if part.kind == terms.POWER else sorted(operands, key=rank))

    own = None if term.has_ball else sorted_form(term, False)
    return own is not None and own == sorted_form(term, True)
