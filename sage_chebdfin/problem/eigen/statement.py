"""An eigenvalue problem as a homogeneous first-order system, and its saved form."""

from __future__ import annotations

import math
from typing import Any, Callable, NamedTuple

from ...errors import InputError
from ...terms import terms
from ...terms.printing import quoted
from ...terms.terms import Term, term_from_state, term_state
from ...terms.values.constants import Number, number_from_state, number_state
from ..system.statement import Function

#: A sum of products. Each key is a term in the parameter, and its value a function of the variable.
Pencil = dict[Term, Function]


class Eigenproblem(NamedTuple):
    """
    The equations ``lead u_i' + sum(entries[j] u_j) = 0``, as ``rows`` of ``(lead, entries)``.

    Each of the ``conditions`` says that a sum of ``(weight, point, component)`` is zero; a weight
    is a term in the parameter. The ``path`` has the ends of the interval, and any breakpoints.
    Unknown ``name`` is ``factor`` times the component ``unknowns[name]``. At the ``singular`` ends,
    each -1 or 1, the last lead has a simple zero and the solution is bounded. For one equation,
    ``top`` has the two highest coefficients as they were given, the leading one last.
    """

    rows: tuple[tuple[Pencil, dict[int, Pencil]], ...]
    conditions: tuple[tuple[tuple[Term, Number, int], ...], ...]
    path: tuple[Any, ...]
    unknowns: dict[str, int]
    factor: Term
    singular: tuple[int, ...]
    top: tuple[Pencil, ...]
    variable: str
    parameter: str
    text: str

    def end(self, side: int) -> Any:
        return self.path[min(-side, 0)]

    def infinite(self) -> list[int]:
        """Return the sides on which the interval has no end."""
        return [side for side in (-1, 1) if isinstance(self.end(side), float)]

    def pencils(self) -> list[Pencil]:
        return [a for lead, entries in self.rows for a in (lead, *entries.values())]


def as_formula(pencil: Pencil) -> Term:
    """Return a pencil as one term."""
    if not all(isinstance(f, Term) for f in pencil.values()):
        raise InputError("this needs formulas as coefficients, not models. Pass their formulas")
    return terms.add(*(terms.mul(weight, f) for weight, f in pencil.items()))


def separated(term: Term, parameter: str) -> Pencil:
    """Write a term as a pencil, multiplying out only what mixes the parameter and the variable."""

    def products(part: Term) -> list[tuple[Term, Term]]:
        if parameter not in part.variables:
            return [(terms.ONE_TERM, part)]
        if len(part.variables) == 1 and part.kind not in (terms.SUM, terms.PRODUCT):
            return [(part, terms.ONE_TERM)]
        if part.kind == terms.SUM:
            return [pair for operand in part.operands for pair in products(operand)]
        factors = part.operands
        if part.kind == terms.POWER and factors[1].is_integer() and 0 < factors[1].value <= 16:
            factors = (factors[0],) * int(factors[1].value)
        elif part.kind != terms.PRODUCT:
            raise InputError(
                f"the term {quoted(part)} is not supported: a coefficient must be a sum of "
                f"functions of {parameter} times functions of the variable. Multiply it out"
            )
        found = [(terms.ONE_TERM, terms.ONE_TERM)]
        for factor in factors:
            pairs = products(factor)
            found = collected(
                [(terms.mul(a, c), terms.mul(b, d)) for a, b in found for c, d in pairs]
            )
        return found

    def collected(pairs: list[tuple[Term, Term]]) -> list[tuple[Term, Term]]:
        sums: Pencil = {}
        for weight, f in pairs:
            if weight.has_ball:
                raise InputError(f"a ball may not be inside {quoted(weight)}. Use exact numbers")
            sums[weight] = terms.add(sums.get(weight, terms.ZERO_TERM), f)
        return [(weight, f) for weight, f in sums.items() if not f.is_zero()]

    return dict(collected(products(term)))


def eigenproblem_state(problem: Eigenproblem) -> Any:
    """Return the saved form: nested tuples of ``int`` and ``str``."""

    def pencil(a: Pencil) -> Any:
        return tuple(
            (term_state(w), *(("", term_state(f)) if isinstance(f, Term) else (f.kind, f.state())))
            for w, f in a.items()
        )

    return (
        tuple(
            (pencil(a), tuple((j, pencil(b)) for j, b in row.items())) for a, row in problem.rows
        ),
        tuple(
            tuple((term_state(w), number_state(x), j) for w, x, j in c) for c in problem.conditions
        ),
        tuple(
            (1 if x > 0 else -1) if isinstance(x, float) else number_state(x) for x in problem.path
        ),
        tuple(problem.unknowns.items()),
        term_state(problem.factor),
        problem.singular,
        tuple(map(pencil, problem.top)),
        *problem[7:],
    )


def eigenproblem_from_state(state: Any, revived: Callable[[str, Any], Any]) -> Eigenproblem:
    """Return the problem of :func:`eigenproblem_state`; ``revived`` rebuilds a source."""
    rows, conditions, path, unknowns, factor, singular, top, *names = state
    term, number = term_from_state, number_from_state

    def pencil(saved: Any) -> Pencil:
        return {term(w): revived(kind, f) if kind else term(f) for w, kind, f in saved}

    return Eigenproblem(
        tuple((pencil(a), {j: pencil(b) for j, b in row}) for a, row in rows),
        tuple(tuple((term(w), number(x), j) for w, x, j in c) for c in conditions),
        tuple(x * math.inf if isinstance(x, int) else number(x) for x in path),
        dict(unknowns),
        term(factor),
        singular,
        tuple(map(pencil, top)),
        *names,
    )
