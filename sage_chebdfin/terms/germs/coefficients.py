"""
Exact numbers that compute at the speed of balls.

A *coefficient* is an ``mpq`` or a :class:`Lazy`. A *box* is a complex interval of 53 bits: it
keeps its end points, so that it knows the sign of ``[1, 3]^2`` where a ball would not.
"""

from __future__ import annotations

from typing import Any, Callable

from gmpy2 import mpq
from sage.all import QQ, ComplexIntervalField, RealIntervalField

from ...series.balls import from_ball, from_real_number
from .. import terms
from ..algebra.identities import is_zero, normal, plus, times
from ..terms import Term
from ..values.cauchy import is_finite
from ..values.evaluation import NotFiniteError, to_ball

Coefficient = Any
Box = Any

REALS, BOXES = RealIntervalField(53), ComplexIntervalField(53)


class Undecided(Exception):
    """A step is not proved. More terms or more precision may help."""


class TooWide(Undecided):
    """A step is not proved on this stretch, and should be on a shorter one."""


class Hopeless(Undecided):
    """A step is not proved, and more effort would not help."""


class Blurred(Undecided):
    """Some balls are too wide: the user's, or those of the working precision."""


class Lazy:
    """A ball, and the way to the exact term in it: that is needed only to prove a cancellation."""

    __slots__ = ("_exact", "ball", "has_ball")

    def __init__(self, ball: Any, exact: Callable[[], Term], has_ball: bool) -> None:
        self.ball = ball
        self.has_ball = has_ball
        self._exact: Any = exact

    def term(self) -> Term:
        """Return the number in normal form."""
        if not isinstance(self._exact, Term):
            self._exact = self._exact()
        return self._exact

    def __add__(self, other: Coefficient) -> Coefficient:
        ball = self.ball + ball_of(other, self.ball.parent())
        return lazy(ball, lambda: plus([self.term(), term_of(other)]), self, other)

    def __mul__(self, other: Coefficient) -> Coefficient:
        ball = self.ball * ball_of(other, self.ball.parent())
        return lazy(ball, lambda: times(self.term(), term_of(other)), self, other)

    __radd__, __rmul__ = __add__, __mul__


def lazy(ball: Any, exact: Callable[[], Term], *sources: Any) -> Coefficient:
    """Return the coefficient in a finite ball, which depends on some terms or coefficients."""
    if ball.is_exact() and ball.imag().is_zero():
        return from_ball(ball.real())[0]
    return Lazy(ball, exact, any(getattr(source, "has_ball", False) for source in sources))


def constant(term: Term, field: Any) -> Coefficient:
    """Return the coefficient of a term without a variable."""
    if term.kind == terms.SCALAR and not term.value.imag:
        return term.value
    try:
        return lazy(to_ball(term, field.precision()), lambda: normal(term), term)
    except NotFiniteError as error:
        raise Undecided(str(error)) from None


def applied(build: Callable[..., Term], ball: Any, *operands: Coefficient) -> Coefficient:
    """Return the coefficient in ``ball`` whose term is built from those of the operands."""
    if not is_finite(ball):
        raise Undecided("a coefficient could not be proved finite")
    return lazy(ball, lambda: normal(build(*map(term_of, operands))), *operands)


def raised(c: Coefficient, exponent: Coefficient, field: Any) -> Coefficient:
    """Return the principal power of a nonzero coefficient."""
    if not isinstance(c, Lazy) and not isinstance(exponent, Lazy):
        return constant(terms.power(terms.scalar(c), terms.scalar(exponent)), field)
    return applied(terms.power, ball_of(c, field) ** ball_of(exponent, field), c, exponent)


def real_part(c: Coefficient) -> Coefficient:
    if not isinstance(c, Lazy) or c.ball.imag().is_zero():
        return c
    return applied(lambda z: terms.call("real_part", z), c.ball.parent()(c.ball.real()), c)


def term_of(c: Coefficient) -> Term:
    return c.term() if isinstance(c, Lazy) else terms.scalar(c)


def ball_of(c: Coefficient, field: Any) -> Any:
    return c.ball if isinstance(c, Lazy) else field(QQ(c))


def box_of(c: Coefficient) -> Box:
    return BOXES(c.ball) if isinstance(c, Lazy) else BOXES(REALS(QQ(c)))


def vanishes(c: Coefficient) -> bool:
    """Return whether a coefficient is proved zero."""
    if not isinstance(c, Lazy):
        return not c
    return c.ball.contains_zero() and not c.has_ball and is_zero(c.term())


def sign(interval: Any) -> int:
    """Return the sign of all the points of a real interval, or 0 if there is none."""
    if interval.is_NaN():
        return 0
    return 1 if interval.lower() > 0 else -1 if interval.upper() < 0 else 0


def is_real(box: Box) -> bool:
    return not box.imag().is_NaN() and bool(box.imag().is_zero())


def is_nonzero(box: Box) -> bool:
    return bool(sign(box.real()) or sign(box.imag()))


def upper(interval: Any) -> Any:
    """Return a rational, of moderate length, that is at least every point of a real interval."""
    if interval.is_NaN() or not interval.upper() < 2**100:
        raise TooWide("its values are too large")
    top = max(interval.upper(), -(REALS(2) ** 100).upper())
    return from_real_number(top) if not top or abs(top) > 2.0**-100 else mpq(1, 2**100)
