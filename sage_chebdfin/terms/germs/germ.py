"""
Arithmetic on expansions with a proved remainder.

A germ with ``parts = [(m_j, c_j)]`` and ``rest = (m, box)`` stands for a continuous function ``f``
on a stretch such that ``(f - sum(c_j m_j))/m`` lies in the box at every point. The monomials
decrease, down to ``m``. With no ``rest``, the sum is exact.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Callable

from gmpy2 import fac, mpq
from sage.all import ComplexBallField

from ...series.scalars import ONE, ZERO
from .. import terms
from ..values.cauchy import is_finite
from . import coefficients, monomials
from .coefficients import (
    BOXES,
    REALS,
    Box,
    Coefficient,
    Lazy,
    TooWide,
    Undecided,
    applied,
    ball_of,
    box_of,
    is_nonzero,
    is_real,
    sign,
    vanishes,
)
from .monomials import LOG, LOG_LOG, UNIT, Monomial, Stretch, product, quotient

Part = tuple[Monomial, Coefficient]
Rest = tuple[Monomial, Box]

#: Holds every number of modulus at most 1.
DISC = BOXES(REALS(-1, 1), REALS(-1, 1))


class Setting(Stretch):
    """A stretch, the most parts that a germ keeps, and the field of its coefficients."""

    def __init__(self, depth: int, length: int, precision: int) -> None:
        super().__init__(depth)
        self.length = length
        self.field = ComplexBallField(precision)
        self.i = coefficients.constant(terms.IMAGINARY_UNIT, self.field)
        #: The leading parts of the angles that grow without bound.
        self.phases: list[Rest] = []

    def constant(self, c: Coefficient) -> Germ:
        return Germ(self, [(UNIT, c)])

    def bounded(self, box: Box, m: Monomial = UNIT) -> Germ:
        return Germ(self, [], [(m, box)])


def total(stretch: Stretch, rests: Iterable[Rest], unit: Monomial = UNIT) -> Box:
    """Return a box that holds a sum of multiples of monomials, over one that is no smaller."""
    inverse, result = monomials.power(unit, -ONE), BOXES(0)
    for m, box in rests:
        result += box if m == unit else box * BOXES(stretch.span(product(m, inverse)))
    return result


class Germ:
    """A function on the stretch of a setting: see the module."""

    def __init__(self, setting: Setting, parts: Iterable[Part], rests: Sequence[Rest] = ()) -> None:
        """Add up some parts and remainders. What is too small to keep joins the remainder."""
        sums: dict[Monomial, Coefficient] = {}
        for m, c in parts:
            sums[m] = sums[m] + c if m in sums else c
        kept = sorted(((m, c) for m, c in sums.items() if c), key=lambda p: p[0], reverse=True)
        while kept and vanishes(kept[0][1]):
            del kept[0]
        rests = [rest for rest in rests if not (is_real(rest[1]) and rest[1].real() == 0)]
        self.setting = setting
        self.parts = kept
        self.rest: Rest | None = None
        if tops := [m for m, _ in (*rests, *kept[setting.length : setting.length + 1])]:
            top = max(tops)
            self.parts = [part for part in kept if part[0] > top]
            dropped = [(m, box_of(c)) for m, c in kept[len(self.parts) :]]
            self.rest = top, total(setting, [*rests, *dropped], top)

    @property
    def rests(self) -> list[Rest]:
        return [self.rest] if self.rest else []

    def boxes(self) -> list[Rest]:
        """Return the parts and the remainder alike, the largest first."""
        return [*((m, box_of(c)) for m, c in self.parts), *self.rests]

    @property
    def size(self) -> Monomial:
        """The largest monomial."""
        return self.parts[0][0] if self.parts else self.rest[0] if self.rest else UNIT

    def values(self, unit: Monomial = UNIT) -> Box:
        """Return a box that holds the values over ``unit``, and their limit."""
        return total(self.setting, self.boxes(), unit)

    def is_real(self) -> bool:
        return all(is_real(box) for _, box in self.boxes())

    def has_leader(self) -> bool:
        """Return whether the function over its ``size`` is proved to stay away from 0 at last."""
        return any(is_nonzero(box) for _, box in self.boxes()[:1])

    def is_unbounded(self) -> bool:
        return self.size > UNIT and self.has_leader()

    def leader(self) -> Box:
        """Return a box without zero that holds the function over its ``size``."""
        if not self.has_leader():
            raise Undecided("a quantity that must not vanish could not be told from zero")
        if not is_nonzero(box := self.values(self.size)):
            raise TooWide("a quantity that must not vanish could not be told from zero")
        return box

    def limit(self) -> Coefficient | None:
        """Return the limit, or ``None`` if no finite one is proved."""
        if self.size > UNIT or (self.rest and self.rest[0] == UNIT):
            return None
        return self.parts[0][1] if self.parts and self.size == UNIT else ZERO

    def below(self, m: Monomial) -> Germ:
        """Return the function less its parts from ``m`` up."""
        return Germ(self.setting, [part for part in self.parts if part[0] < m], self.rests)

    def __add__(self, other: Germ) -> Germ:
        return Germ(self.setting, self.parts + other.parts, self.rests + other.rests)

    def scaled(self, c: Coefficient, m: Monomial = UNIT) -> Germ:
        parts = [(product(m, n), c * d) for n, d in self.parts]
        return Germ(self.setting, parts, [(product(m, n), box_of(c) * b) for n, b in self.rests])

    def __mul__(self, other: Germ) -> Germ:
        """Return the product: ``(A + r)(B + s) = A B + r (B + s) + s A``."""
        rests = [(product(m, other.size), b * other.values(other.size)) for m, b in self.rests]
        if self.parts and other.rest:
            known = total(self.setting, self.boxes()[: len(self.parts)], self.size)
            rests.append((product(other.rest[0], self.size), other.rest[1] * known))
        parts = ((product(m, n), c * d) for m, c in self.parts for n, d in other.parts)
        return Germ(self.setting, parts, rests)

    def real_part(self) -> Germ:
        parts = [(m, coefficients.real_part(c)) for m, c in self.parts]
        return Germ(self.setting, parts, [(m, BOXES(box.real())) for m, box in self.rests])

    def imag_part(self) -> Germ:
        return self.scaled(self.setting.i * -ONE).real_part()

    def conjugate(self) -> Germ:
        return self.real_part() + self.imag_part().scaled(self.setting.i * -ONE)

    def series(self, known: Sequence[Coefficient], last: Box) -> Germ:
        """Return ``sum(known[k] u^k) + last u^n`` at this germ ``u``, with ``n = len(known)``."""
        setting = self.setting
        if len(self.parts) == 1 and not self.rest:
            [(m, c)], parts, (n, d) = self.parts, [], (UNIT, ONE)
            for a in known:
                parts.append((n, a * d))
                n, d = product(n, m), d * c
            return Germ(setting, parts, [(n, last * box_of(d))])
        result = setting.bounded(last)
        for a in reversed(known):
            result = result * self + setting.constant(a)
        return result

    def _factored(self) -> tuple[Coefficient, Germ, Box]:
        """Write the function as ``c size (1 + u)``; return ``c``, ``u``, and a box of ``1 + u``."""
        m, c = self.parts[0]
        inverse = coefficients.raised(c, -ONE, self.setting.field)
        u = self.below(m).scaled(inverse, quotient(UNIT, m))
        box = u.values()
        if not 4 * abs(box) < 3:
            raise TooWide("a leading term does not yet dominate")
        return c, u, box + 1

    def side_of_cut(self) -> int:
        """
        Return 0 if the values keep off the negative axis. Otherwise they have a negative real part:
        return 1 if they are all on or above the axis, and -1 if they are all below it.
        """
        box = self.leader()
        if sign(box.real()) > 0 or sign(box.imag()):
            return 0
        return 1 if self.is_real() else sign(self.imag_part().leader().real())

    def power(self, exponent: Coefficient) -> Germ:
        """
        Return the principal power with a real exponent.

        Off the cut, ``(c m (1 + u))^a`` and ``c^a m^a (1 + u)^a`` are continuous branches of one
        power with the same limit over ``m^a``, so they agree. The last factor is Taylor's formula.
        """
        setting, field = self.setting, self.setting.field
        whole = not isinstance(exponent, Lazy) and exponent.denominator == 1
        if not (self.parts or self.rest) and sign(box_of(exponent).real()) > 0:
            return self
        if whole and exponent > 0:
            if self.rest and not self.parts and self.is_real():
                box = BOXES(self.rest[1].real() ** int(exponent))
                return setting.bounded(box, monomials.power(self.size, exponent))
            if exponent == 1:
                return self
            root = self.power(mpq(exponent // 2))
            return root * root * self if exponent % 2 else root * root
        if not whole and (side := self.side_of_cut()):
            turn = coefficients.raised(-ONE, exponent * mpq(side), field)
            return self.scaled(-ONE).power(exponent).scaled(turn)
        box, m = self.leader(), monomials.power(self.size, monomials.weight_of(exponent))
        if not self.parts:
            return setting.bounded(_box_power(box, exponent, field), m)
        c, u, box = self._factored()
        known = [ONE]
        for k in range(setting.length):
            known.append(known[-1] * (exponent + mpq(-k)) * mpq(1, k + 1))
        last = box_of(known.pop()) * _box_power(box, exponent + mpq(-setting.length), field)
        return u.series(known, last).scaled(coefficients.raised(c, exponent, field), m)

    def log(self) -> Germ:
        """Return the principal logarithm, in the manner of :meth:`power`."""
        setting, field, n = self.setting, self.setting.field, self.setting.length
        if side := self.side_of_cut():
            turn = coefficients.constant(terms.PI, field) * setting.i * mpq(side)
            return self.scaled(-ONE).log() + setting.constant(turn)
        parts = [(m, monomials.value_of(w)) for m, w in monomials.logarithm(self.size).items()]
        if not self.parts:
            return Germ(setting, parts, [(UNIT, _on_box(lambda z: z.log(), self.leader(), field))])
        c, u, box = self._factored()
        parts.append((UNIT, applied(lambda z: terms.call("log", z), ball_of(c, field).log(), c)))
        known = [ZERO, *(mpq((-1) ** k, k + 1) for k in range(n))]
        last = box_of(known.pop()) * _box_power(box, mpq(-n), field)
        return Germ(setting, parts) + u.series(known, last)

    def exp(self) -> Germ:
        """
        Return the exponential. Large real parts make a monomial, and a large angle a box.

        Any other large real quantity is at most ``t m``, with ``m`` at least ``L``, so that its
        exponential is in ``[0, 1] exp(t m)``.
        """
        setting, field = self.setting, self.setting.field
        if self.size > UNIT and not self.is_real() and (angle := self.imag_part()).size > UNIT:
            setting.phases.append(angle.boxes()[0])
            return self.real_part().exp() * setting.bounded(DISC)
        m, parts = UNIT, []
        for n, c in self.parts:
            if n == LOG_LOG or n >= LOG:
                weight = monomials.weight_of(coefficients.real_part(c))
                m = product(m, monomials.exponential(n, weight))
            else:
                parts.append((n, c))
        small = Germ(setting, parts, self.rests)
        if small.size > UNIT:
            n = max(small.size, LOG)
            most = monomials.exponential(n, coefficients.upper(small.values(n).real()))
            return setting.bounded(BOXES(REALS(0, 1)) if self.is_real() else DISC, product(m, most))
        if (c := small.limit()) is None:
            return setting.bounded(_on_box(lambda z: z.exp(), small.values(), field), m)
        u = small.below(UNIT)
        if not abs(u.values()) < 2:
            raise TooWide("an exponent has not yet settled")
        known = [mpq(1, fac(k)) for k in range(setting.length + 1)]
        last = box_of(known.pop()) * _on_box(lambda z: z.exp(), u.values(), field)
        factor = applied(lambda z: terms.call("exp", z), ball_of(c, field).exp(), c)
        return u.series(known, last).scaled(factor, m)


def _on_box(function: Callable[[Any], Any], box: Box, field: Any) -> Box:
    """Apply a method that real intervals and complex balls both have."""
    if is_real(box):
        return BOXES(function(box.real()))
    ball = function(field(box))
    if not is_finite(ball):
        raise TooWide("its values are too spread out")
    return BOXES(ball)


def _box_power(box: Box, exponent: Coefficient, field: Any) -> Box:
    """Return a real power of a box without zero, which is off the cut unless the power is whole."""
    if not isinstance(exponent, Lazy) and exponent.denominator == 1 and is_real(box):
        return BOXES(box.real() ** int(exponent))
    # A logarithm of either sign serves a whole power.
    flip = sign(box.real()) < 0 and not sign(box.imag())
    logarithm = _on_box(lambda z: z.log(), -box if flip else box, field)
    result = _on_box(lambda z: z.exp(), logarithm * box_of(exponent), field)
    return -result if flip and exponent % 2 else result
