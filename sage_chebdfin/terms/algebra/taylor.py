"""Exact Laurent expansions of terms at a point, which prove the order of a zero."""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

from gmpy2 import fac, mpq

from ... import progress
from .. import terms
from ..terms import Term
from ..values.constants import as_number, magnitude
from .definitions import as_exponential, definition
from .derivatives import derivative, opened
from .holomorphic import singularities
from .identities import inverse, is_zero, normal, plus, times
from .rewriting import at, divides, integer_power, is_bracket, rebuilt
from .table import Z, varying

#: The most terms that are computed in search of one that is not zero.
_LONGEST = 128


class Order(NamedTuple):
    """The first ``count`` derivatives are proved zero. The next is proved nonzero if ``exact``."""

    count: int  # type: ignore[assignment]
    exact: bool


class _Laurent(NamedTuple):
    """The series ``h^start (sum(coefficients[k] h^k) + O(h^len(coefficients)))``."""

    start: int
    coefficients: list[Term]

    @property
    def end(self) -> int:
        return self.start + len(self.coefficients)

    def term(self, k: int) -> Term:
        return self.coefficients[k - self.start] if k >= self.start else terms.ZERO_TERM

    def stripped(self) -> _Laurent:
        """Return the same series without the leading terms that are proved zero."""
        size = len(self.coefficients)
        zeros = next((k for k, c in enumerate(self.coefficients) if not is_zero(c)), size)
        return _Laurent(self.start + zeros, self.coefficients[zeros:])


class _TooShort(Exception):
    """Every term of a divisor has cancelled."""


class _Undecided(Exception):
    """A coefficient that must be zero, or nonzero, is not proved to be."""


def vanishing_order(term: Term, point: Term, enough: int = _LONGEST) -> Order:
    """Count, up to ``enough``, the zero derivatives at a point of a function analytic there."""
    length, count = min(enough, 2), 0
    while count < enough and length <= _LONGEST:
        try:
            series = _Expansion(point, length).of(term).stripped()
        except _TooShort:
            series = _Laurent(0, [])
        except _Undecided:
            break
        count = max(count, series.start)
        if series.coefficients and count < enough:
            return Order(count, series.start == count and _is_nonzero(series.coefficients[0]))
        length += max(length // 2, 2)
    return Order(min(count, enough), False)


def taylor_coefficients(term: Term, point: Term, count: int) -> list[Term]:
    """Return the first ``count`` coefficients of a function analytic at a point, or none."""
    for length in (count, count + 4, count + 16):
        try:
            series = _Expansion(point, length).of(term)
        except (_TooShort, _Undecided):
            continue
        if series.end >= count:
            return list(map(series.term, range(count)))
    return []


def _is_nonzero(constant: Term) -> bool:
    return magnitude(as_number(constant)) is not None


class _Expansion:
    """The series in ``h`` of terms at ``point + h``, each to about ``length`` terms."""

    def __init__(self, point: Term, length: int) -> None:
        self._point = normal(point)
        self._length = length
        self._known: dict[Term, _Laurent] = {}

    def of(self, term: Term) -> _Laurent:
        if term not in self._known:
            progress.report("expanding at a zero of a divisor")
            self._known[term] = self._expand(term)
        return self._known[term]

    def _polynomial(self, *coefficients: Term) -> _Laurent:
        return _Laurent(0, [*coefficients, *[terms.ZERO_TERM] * self._length][: self._length])

    def _expand(self, term: Term) -> _Laurent:
        if not term.variables:
            return self._polynomial(normal(term))
        if term.kind == terms.VARIABLE:
            return self._polynomial(self._point, terms.ONE_TERM)
        if term.kind == terms.SUM or is_bracket(term):
            return _sum(list(map(self.of, term.operands)))
        if term.kind == terms.PRODUCT:
            return reduce(_product, map(self.of, term.operands))
        if (defined := definition(term)) is not None:
            return self.of(defined)
        base, exponent = integer_power(term)
        if exponent != 1:
            series = self.of(base)
            return _power(series if exponent > 0 else _reciprocal(series), abs(exponent))
        if term.kind == terms.CALL:
            return self._call(term)
        base, power = term.operands
        if power.variables:
            return self.of(as_exponential(term))
        return self._composed(terms.power(Z, power), self.of(base))

    def _call(self, call: Term) -> _Laurent:
        for pole in singularities(call).poles:
            series = self.of(pole).stripped()
            if series.start > 0 and (other := opened(call)) is not None:
                return self.of(other)
            if series.start > 0 or not series.coefficients or not _is_nonzero(series.term(0)):
                raise _Undecided
        k, *others = varying(call)
        if not others:
            outer = rebuilt(call, [Z if j == k else a for j, a in enumerate(call.operands)])
            return self._composed(outer, self.of(call.operands[k]))
        # The arguments are evaluated as they are written, so none may hide a 0/0.
        parts = (part for argument in call.operands for part in argument.walk())
        if any(divides(part) or singularities(part).poles for part in parts if part.value != "abs"):
            raise _Undecided
        return self._composed(at(call, Z), self._polynomial(self._point, terms.ONE_TERM))

    def _composed(self, outer: Term, inner: _Laurent) -> _Laurent:
        """Sum the Taylor series of a function of ``z``, at the first term of ``inner``."""
        if inner.start < 0:
            inner = inner.stripped()
        if inner.end < 1:
            raise _TooShort
        if inner.start < 0:
            raise _Undecided
        size, centre = min(inner.end, self._length), inner.term(0)
        step = _Laurent(1, [inner.term(k) for k in range(1, size)])
        power = self._polynomial(terms.ONE_TERM)
        columns: list[list[Term]] = [[] for _ in range(size)]
        for k in range(size):
            value = times(normal(at(outer, centre)), terms.scalar(mpq(1, fac(k))))
            for j in range(k, size):
                columns[j].append(times(value, power.term(j)))
            if k + 1 < size:
                outer = derivative(outer)
                power = _product(_Laurent(k, power.coefficients[: size - k - 1]), step)
        return _Laurent(0, list(map(plus, columns)))


def _sum(parts: list[_Laurent]) -> _Laurent:
    start, end = min(p.start for p in parts), min(p.end for p in parts)
    return _Laurent(start, [plus(p.term(k) for p in parts) for k in range(start, end)])


def _convolution(a: list[Term], b: list[Term]) -> Term:
    pairs = zip(a, reversed(b))
    return plus(times(p, q) for p, q in pairs if not (p.is_zero() or q.is_zero()))


def _product(a: _Laurent, b: _Laurent) -> _Laurent:
    p, q = a.coefficients, b.coefficients
    sizes = range(1, min(len(p), len(q)) + 1)
    return _Laurent(a.start + b.start, [_convolution(p[:k], q[:k]) for k in sizes])


def _power(a: _Laurent, exponent: int) -> _Laurent:
    if exponent == 1:
        return a
    half = _power(a, exponent // 2)
    square = _product(half, half)
    return _product(square, a) if exponent % 2 else square


def _reciprocal(a: _Laurent) -> _Laurent:
    start, p = a.stripped()
    if not p:
        raise _TooShort
    if not _is_nonzero(p[0]):
        raise _Undecided
    q = [inverse(p[0])]
    factor = times(terms.MINUS_ONE, q[0])
    for k in range(1, len(p)):
        q.append(times(factor, _convolution(p[1 : k + 1], q)))
    return _Laurent(-start, q)
