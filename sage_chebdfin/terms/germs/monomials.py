"""
The scale on which growth is measured, as ``h`` decreases to 0.

Let ``L = -log(h)``. The *monomial* ``(E, p, b, c)`` is the positive function
``exp(E) h^-p L^b log(L)^c``. Here ``p``, ``b`` and ``c`` are real *weights*, and ``E`` is 0 or a
combination of monomials that outgrow ``L``. So tuples compare as the functions do: ``m < n`` means
that ``m/n`` tends to 0.
"""

from __future__ import annotations

from functools import total_ordering
from typing import Any

from gmpy2 import mpq
from sage.all import QQ

from ...series.scalars import ONE, ZERO
from .. import terms
from ..algebra.rewriting import summands
from .coefficients import (
    REALS,
    Blurred,
    Coefficient,
    Hopeless,
    Lazy,
    TooWide,
    Undecided,
    box_of,
    constant,
    real_part,
    sign,
)

Monomial = tuple[Any, Any, Any, Any]

#: An ``mpq`` or an :class:`Irrational`.
Weight = Any

UNIT: Monomial = (ZERO, ZERO, ZERO, ZERO)
H: Monomial = (ZERO, -ONE, ZERO, ZERO)
LOG: Monomial = (ZERO, ZERO, ONE, ZERO)
LOG_LOG: Monomial = (ZERO, ZERO, ZERO, ONE)


@total_ordering
class _Combination:
    """A formal sum with nonzero weights. One that is rational is an ``mpq`` instead."""

    def __init__(self, parts: dict[Any, Weight]) -> None:
        self.parts = parts
        self._hash = hash(frozenset(parts.items()))

    @classmethod
    def of(cls, parts: dict[Any, Weight]) -> Any:
        """Return the sum of these multiples; the key ``None`` stands for 1."""
        parts = {key: weight for key, weight in parts.items() if weight}
        return cls(parts) if parts.keys() - {None} else parts.get(None, ZERO)

    def is_negative(self) -> bool:
        raise NotImplementedError

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Combination) and self.parts == other.parts

    def __lt__(self, other: Any) -> bool:
        gap = self + other * -1
        return gap.is_negative() if isinstance(gap, _Combination) else gap < 0

    def __add__(self, other: Any) -> Any:
        parts = dict(self.parts)
        for key, w in other.parts.items() if isinstance(other, _Combination) else [(None, other)]:
            parts[key] = parts.get(key, ZERO) + w
        return self.of(parts)

    def __mul__(self, factor: Weight) -> Any:
        return self.of({key: weight * factor for key, weight in self.parts.items()})

    __radd__, __rmul__ = __add__, __mul__


class _Atom:
    """A real number. It equals another if their exact terms are the same."""

    def __init__(self, value: Lazy) -> None:
        self.value = value
        self._key = id(value) if value.has_ball else value.term()

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Atom) and self._key == other._key


class Irrational(_Combination):
    """A rational combination of atoms: in this form, ``(pi + 1) - pi`` is 1, also for a ball."""

    def is_negative(self) -> bool:
        if not (result := sign(interval_of(self))):
            raise Blurred("two rates of growth could not be told apart")
        return result < 0

    def __mul__(self, factor: Weight) -> Weight:
        if isinstance(factor, Irrational):
            return weight_of(value_of(self) * value_of(factor))
        return super().__mul__(factor)


class Exponent(_Combination):
    """A combination of monomials that outgrow ``L``."""

    def is_negative(self) -> bool:
        return self.parts[max(self.parts)] < 0


def weight_of(c: Coefficient) -> Weight:
    """Return a real coefficient as a weight."""
    if not isinstance(c, Lazy):
        return c
    if c.has_ball:
        return Irrational({_Atom(c): ONE})
    total = ZERO
    for part in summands(c.term()):
        # The sum is real, so it is the sum of the real parts.
        size, rest = terms.split_scalar(part)
        size, rest = (ONE, part) if size.imag else (size, rest)
        value = real_part(constant(rest, c.ball.parent()))
        total += (Irrational({_Atom(value): ONE}) if isinstance(value, Lazy) else value) * size
    return total


def value_of(weight: Weight) -> Coefficient:
    if not isinstance(weight, Irrational):
        return weight
    return sum((w if key is None else key.value * w for key, w in weight.parts.items()), ZERO)


def interval_of(weight: Weight) -> Any:
    return box_of(value_of(weight)).real() if isinstance(weight, Irrational) else REALS(QQ(weight))


def product(m: Monomial, n: Monomial) -> Monomial:
    return m[0] + n[0], m[1] + n[1], m[2] + n[2], m[3] + n[3]


def power(m: Monomial, exponent: Weight) -> Monomial:
    return m[0] * exponent, m[1] * exponent, m[2] * exponent, m[3] * exponent


def quotient(m: Monomial, n: Monomial) -> Monomial:
    return product(m, power(n, -ONE))


def exponential(m: Monomial, weight: Weight) -> Monomial:
    """Return ``exp(weight m)``, if ``m`` is ``log(L)``, ``L`` or larger."""
    if m in (LOG, LOG_LOG):
        return (ZERO, weight, ZERO, ZERO) if m == LOG else (ZERO, ZERO, weight, ZERO)
    return Exponent.of({m: weight}), ZERO, ZERO, ZERO


def logarithm(m: Monomial) -> dict[Monomial, Weight]:
    """Return ``log(m)`` as a combination of monomials."""
    if m[3]:
        raise Hopeless("it has three nested logarithms")
    parts = {**(m[0].parts if m[0] else {}), LOG: m[1], LOG_LOG: m[2]}
    return {key: weight for key, weight in parts.items() if weight}


class Stretch:
    """The points ``0 < h <= 2^-depth``, with ``depth >= 2``: on them, ``log(L) > 0``."""

    def __init__(self, depth: int) -> None:
        self.width = mpq(1, 1 << depth)
        self._start = depth * REALS(2).log()
        self._log_start = self._start.log()
        self._spans = {UNIT: REALS(1)}

    def span(self, m: Monomial) -> Any:
        """Return an interval that holds all the values of a monomial at most 1."""
        if m not in self._spans:
            if not m < UNIT:
                raise Undecided("it may grow without bound")
            self._spans[m] = self._log_peak(m).exp().union(REALS(0))
        return self._spans[m]

    def _tangent(self, b: Weight, c: Weight) -> tuple[Any, Any]:
        """
        Return ``(k, e)`` with ``L^b log(L)^c <= exp(k) L^e`` on the stretch, equal at its start.

        ``log(log(L))`` increases, and as a concave function of ``log(L)`` is below its tangent.
        """
        extra = interval_of(c).max(REALS(0))
        k = interval_of(c) * self._log_start.log() - extra
        return k, interval_of(b) + extra / self._log_start

    def _log_peak(self, m: Monomial) -> Any:
        """
        Return an interval whose upper end is at least ``log(m)``, for ``m < UNIT``.

        Without ``E``, ``p L + e log(L)`` has its maximum at the start, or at ``L = -e/p``.
        Otherwise ``log(m)`` is at most ``k + sum(w_j m_j)`` with ``m_j`` large, and the largest,
        ``m_0``, has ``w_0 < 0``. The terms with ``w_j > 0`` are at most ``w_j sup(m_j/m_0) m_0``,
        and join the first. Each term is then negative, and largest where its monomial is least.
        """
        k, e = self._tangent(m[2], m[3])
        p = interval_of(m[1])
        if not m[0]:
            if not m[1] and not e <= 0:
                raise TooWide("a logarithm has not yet settled")
            top = self._start.max(-e / p) if m[1] else self._start
            return k + p * top + e * top.log()
        parts = {key: interval_of(weight) for key, weight in m[0].parts.items()}
        first = max(parts)
        parts.update({LOG: p, LOG_LOG: e})
        for key in [key for key in parts if key != first and not parts[key] <= 0]:
            parts[first] += parts.pop(key).max(REALS(0)) * self._peak(quotient(key, first))
        if not parts[first] < 0:
            raise TooWide("an exponential has not yet begun to decay")
        return k + sum(w * self.least(key) for key, w in parts.items())

    def _peak(self, m: Monomial) -> Any:
        return REALS(self.span(m).upper())

    def least(self, m: Monomial) -> Any:
        """Return a point interval at most the values of a monomial at least 1."""
        return REALS((~self._peak(power(m, -ONE))).lower())

    def area(self, m: Monomial) -> Any:
        """
        Return an interval from 0 that holds the integral of ``m dL``, if it converges.

        With ``E``, ``m <= sup(m/h) h``. Otherwise take the bound of :meth:`_tangent`. If ``p < 0``,
        ``log(L)`` is in turn below its tangent, and what is left is an exponential of ``L``.
        """
        if m[0]:
            return self.span(quotient(m, H)) * REALS(QQ(self.width))
        k, e = self._tangent(m[2], m[3])
        p = interval_of(m[1])
        rate = -p - e.max(REALS(0)) / self._start if m[1] else (-e - 1) / self._start
        if not rate > 0:
            raise TooWide("a logarithm has not yet settled")
        return ((k + p * self._start + e * self._log_start).exp() / rate).union(REALS(0))
