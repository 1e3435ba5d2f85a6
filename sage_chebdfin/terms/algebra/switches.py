"""
Functions that switch from one formula to another, such as ``abs``, ``max`` and ``floor``.

The table writes each in terms of two: ``floor``, and ``by_sign(g, below, at, above)``, which is one
of its last three arguments according to the sign of its *guard* ``g``. The other two need not be
defined there.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Callable

from gmpy2 import mpq

from ...errors import InputError
from .. import terms
from ..terms import Term
from ..values.constants import as_number, enclose
from .rewriting import formula, rebuilt, value_at
from .table import entry, formulas

BY_SIGN, FLOOR, UNDEFINED = "by_sign", "floor", "undefined"

#: The switches that are continuous.
_KINKS = ("abs", "max", "min")

_WITHIN_ONE = Term(terms.BALL, ("[+/- 1]", mpq(0), mpq(1)))


def is_switch(term: Term) -> bool:
    if term.kind != terms.CALL or not (term.variables and term.value):
        return False
    return term.value in (BY_SIGN, FLOOR) or bool(entry(term).cases)


def undefined(variable: str) -> Term:
    """Return the branch of a ``by_sign`` on which a formula has no value."""
    return terms.call(UNDEFINED, terms.variable(variable))


def is_kink(term: Term) -> bool:
    return term.kind == terms.CALL and term.value in _KINKS


@lru_cache(maxsize=4096)
def has_switch(term: Term) -> bool:
    return is_switch(term) or any(a.variables and has_switch(a) for a in term.operands)


def in_cases(switch: Term) -> Term:
    """Return a switch in terms of the two basic ones."""
    return switch if switch.value in (BY_SIGN, FLOOR) else formulas(entry(switch).cases, switch)[0]


def rewritten(term: Term, rule: Callable[[Term], Term | None]) -> Term:
    """
    Offer each switch to ``rule``, innermost first, and put what it returns, if anything, in place.

    A ``by_sign`` is offered as soon as its guard is done, since its branches may be undefined. A
    part that becomes an undefined constant is an ``InputError``.
    """
    known: dict[Term, Term] = {}

    def visit(part: Term) -> Term:
        if not has_switch(part):
            return part
        if part not in known:
            known[part] = step(part)
        return known[part]

    def step(part: Term) -> Term:
        if part.value == BY_SIGN:
            guard, *branches = part.operands
            guard = visit(guard)
            found = rule(terms.call(BY_SIGN, guard, *branches))
            if found is not None:
                return visit(found)
            return terms.call(BY_SIGN, guard, *map(branch, branches))
        whole = rebuilt(part, map(visit, part.operands))
        if not whole.variables and whole.kind != terms.GROUP:
            as_number(whole)
        found = rule(whole) if is_switch(whole) else None
        return whole if found is None else visit(found)

    def branch(part: Term) -> Term:
        try:
            return visit(part)
        except InputError:
            return undefined(min(part.variables))

    return visit(term)


def decided(
    switch: Term, sign: Callable[[Term], int | None], floor: Callable[[Term], int | None]
) -> Term | None:
    """Return the branch that a switch takes, if the sign of a guard or a floor is known."""
    if switch.value == FLOOR:
        level = floor(switch.operands[0])
        return None if level is None else terms.scalar(level)
    if switch.value != BY_SIGN:
        found = rewritten(in_cases(switch), lambda part: decided(part, sign, floor))
        return None if has_switch(found) else found
    side = sign(switch.operands[0])
    return None if side is None else switch.operands[2 + side]


def may_switch_at(term: Term, point: Term) -> bool:
    """Return ``False`` only if each switch is proved to keep to one branch around a point."""

    def floor(argument: Term) -> int | None:
        if has_switch(argument):
            return None
        centre, radius = enclose(value_at(argument, point), 128)
        level = int(centre.real // 1)
        return level if level + radius < centre.real < level + 1 - radius else None

    def sign(guard: Term) -> int | None:
        if has_switch(guard):
            return None
        centre, radius = enclose(value_at(guard, point), 128)
        return (centre.real > radius) - (centre.real < -radius) or None

    return has_switch(rewritten(term, lambda switch: decided(switch, sign, floor)))


def basic(term: Term) -> Term:
    """Return the same function, with no switches but the two basic ones."""
    return rewritten(term, lambda part: None if in_cases(part) is part else in_cases(part))


def loosened(term: Term) -> Term:
    """
    Return a term without switches, which takes each value of this one for some point of its balls.

    A floor is within 1/2 of its argument less 1/2. Each branch of ``by_sign`` is within
    ``|below - above| / 2 + |at - mean|`` of the ``mean`` of the outer two.
    """

    def rule(switch: Term) -> Term:
        if switch.value == FLOOR:
            return formula("z - 1/2 + w/2", z=switch.operands[0], w=_WITHIN_ONE)
        if switch.value != BY_SIGN:
            return in_cases(switch)
        _, a, b, c = switch.operands
        text = "a/2 + c/2 + w*(a/2 - c/2) + w*(b - a/2 - c/2)"
        return formula(text, a=a, b=b, c=c, w=_WITHIN_ONE)

    return rewritten(term, rule)
