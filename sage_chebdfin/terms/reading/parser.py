"""
Strings as terms. A string is parsed, and never run as code.

The grammar is that of Sage's arithmetic::

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = {"+" | "-"} atom [("^" | "**") signed]
    atom    = decimal | name | name "(" [argument {"," argument}] ")" | "(" sum ")"

An argument is a sum, or a list of sums for ``hypergeometric``.
"""

from __future__ import annotations

import re

from ...errors import InputError
from .. import terms
from ..printing import quoted
from ..terms import Term
from ..values.functions import CONSTANTS, checked_call
from .floats import not_finite, read_decimal

_TOKEN = re.compile(
    r"(?P<decimal>(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?[jJ]?)"
    r"|(?P<name>[^\W\d]\w*)|\*\*|\S"
)
_NOT_FINITE = ("nan", "inf", "infinity", "oo", "unsigned_infinity")
_CLOSING = {"(": ")", "[": "]"}


def parse(source: str, written: list[Term] | None = None, internal: bool = False) -> Term:
    """
    Return the term of a string. A name that is not a known constant is a variable.

    Each call, power and reciprocal is added to ``written``, even if it is then folded away. Only
    a formula of this package is ``internal``, and may name the functions that are.
    """
    parser = _Parser(source, [] if written is None else written, internal)
    term = parser.sum()
    parser.expect("")
    return term


class _Parser:
    def __init__(self, source: str, written: list[Term], internal: bool) -> None:
        self.source = source
        self.written = written
        self.internal = internal
        # In reverse order, so that the next token is the last; "" marks the end.
        self.tokens = [(m.group(), m.lastgroup) for m in _TOKEN.finditer(source)] + [("", None)]
        self.tokens.reverse()

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop()[0] if self.tokens[-1][0] in wanted else None

    def expect(self, wanted: str) -> None:
        if self.take(wanted) is None:
            raise self.error()

    def error(self) -> InputError:
        token = self.tokens[-1][0]
        cause = f"{quoted(token)} is not expected there" if token else "it ends too early"
        return InputError(
            f"cannot read the string {quoted(self.source)}: {cause}. Write a formula as in Sage, "
            "with every * shown, such as '1/4', '1e-50' or '2*sqrt(pi)'"
        )

    def noted(self, term: Term) -> Term:
        self.written.append(term)
        return term

    def sum(self) -> Term:
        parts = [self.product()]
        while sign := self.take("+", "-"):
            part = self.product()
            parts.append(part if sign == "+" else terms.subtract(terms.ZERO_TERM, part))
        return terms.add(*parts)

    def product(self) -> Term:
        factors = [self.signed()]
        while sign := self.take("*", "/"):
            factor = self.signed()
            factors.append(
                factor if sign == "*" else self.noted(terms.power(factor, terms.MINUS_ONE))
            )
        return terms.mul(*factors)

    def signed(self) -> Term:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        term = self.atom()
        if self.take("^", "**"):
            term = self.noted(terms.power(term, self.signed()))
        return terms.negate(term) if negative else term

    def atom(self) -> Term:
        if self.take("("):
            term = self.sum()
            self.expect(")")
            return term
        token, kind = self.tokens[-1]
        if kind is None:
            raise self.error()
        self.tokens.pop()
        if kind == "decimal":
            number = terms.scalar(read_decimal(token.rstrip("jJ")))
            return terms.mul(number, terms.IMAGINARY_UNIT) if token[-1] in "jJ" else number
        if self.take("("):
            lists = [self.parameters(), self.parameters()] if token == "hypergeometric" else []
            return self.noted(checked_call(token, lists + self.items(")"), self.internal))
        if token.lower() in _NOT_FINITE:
            raise not_finite(token)
        return CONSTANTS.get(token) or terms.variable(token)

    def parameters(self) -> Term:
        """Read a list of parameters of ``hypergeometric``, and the comma after it."""
        opening = self.take(*_CLOSING)
        if opening is None:
            raise self.error()
        found = self.items(_CLOSING[opening])
        self.expect(",")
        return terms.group(found)

    def items(self, closing: str) -> list[Term]:
        found = []
        while not self.take(closing):
            found.append(self.sum())
            if not self.take(","):
                self.expect(closing)
                break
        return found
