"""
Numbers that are not known to be rational, and discs that hold them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from gmpy2 import mpq, mpz
from sage.all import ZZ, RealBallField, RealIntervalField

from ... import limits, progress
from ...errors import AccuracyError, InputError
from ...series.balls import from_ball, from_real_number
from ...series.scalars import ZERO, Bound, Scalar, abs_up, gaussian, log2_up, power_of_two
from .. import terms
from ..printing import quoted, text
from ..terms import Term
from .algebraic import exact_value, is_small_algebraic
from .evaluation import NotFiniteError, to_ball

#: A rational scalar (``mpq``, or ``Gaussian`` with ``mpq`` parts), or a :class:`Constant`.
Number = Any

_FIRST_PRECISION = 128

#: Bits, beyond the length of the numbers in a term, after which a ball that is still infinite,
#: wide or around zero is taken to stay so.
_PATIENCE = 8192

_COARSE = RealBallField(64)


class Constant:
    """
    An exact number that is not known to be rational, or one that depends on a user's ball.

    Equality is that of ``term``. Build constants with :func:`as_number`.
    """

    __slots__ = ("_best", "_is_saturated", "_text", "term")

    def __init__(self, term: Term, typed: str | None = None) -> None:
        self.term = term
        self._text = typed
        self._best: Any = None
        # Whether more precision has stopped helping, because of the user's balls.
        self._is_saturated = False

    def __repr__(self) -> str:
        return self._text or text(self.term)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constant) and self.term == other.term

    def __hash__(self) -> int:
        return hash(self.term)

    def __reduce__(self) -> tuple[Any, ...]:
        return number_from_state, (number_state(self),)

    def _length(self) -> int:
        """Return the length in bits of the longest scalar in the term."""
        sizes = (terms.bit_size(t.value) for t in self.term.walk() if t.kind == terms.SCALAR)
        return max(sizes, default=0)

    def _patience(self) -> int:
        return min(_PATIENCE + 4 * self._length(), limits.current().precision)

    def further(self, precision: int) -> int | None:
        """Return the next precision of a search that may never succeed, or ``None`` to stop."""
        patience = self._patience()
        return min(4 * precision, patience) if precision < patience else None

    def _evaluate(self, precision: int) -> Any:
        """Return a finite ball of at least this precision, and keep it."""
        progress.report("evaluating a constant")
        try:
            ball = to_ball(self.term, precision)
        except NotFiniteError as error:
            further = self.further(precision)
            if further is None:
                raise _undefined(error.term) from None
            return self._evaluate(further)
        if self._best is not None and self._best.imag().is_zero():
            ball = ball.parent()(ball.real())
        self._best = ball
        return ball

    def ball(self) -> Any:
        """Return the most precise ball so far."""
        return self._evaluate(_FIRST_PRECISION) if self._best is None else self._best

    def _sharp_ball(self) -> Any:
        """Return a ball that is zero or has some correct leading bits, or the last one tried."""
        ball = self.ball()
        while not ball.is_zero() and (ball.contains_zero() or ball.accuracy() < 8):
            further = self.further(ball.parent().precision())
            if further is None:
                break
            ball = self._evaluate(further)
        return ball

    def _ball_within(self, bits: int) -> Any:
        """Return a ball with radii at most ``2^-bits``, or as small as the user's balls allow."""
        ball = self.ball()
        width, stalled = _log2_radius(ball), False
        while width is not None and width > -bits and not self._is_saturated:
            precision = ball.parent().precision()
            # Each further bit of precision should halve the radius.
            needed = max(precision + width + bits + 16, precision + precision // 4)
            if stalled or self.term.has_ball:
                needed = 2 * precision
            elif needed > limits.current().precision:
                needed = self.further(precision) or needed
            limits.check("precision", needed, f"Ask for less accuracy, or simplify {quoted(self)}")
            ball = self._evaluate(needed)
            before, width = width, _log2_radius(ball)
            stalled = width is not None and width >= before - 1
            if stalled and self.term.has_ball:
                self._is_saturated = needed > _FIRST_PRECISION + self._length()
            # A ball can be far sharper than its precision, as for erf(100), and then wait for it.
            elif stalled and needed >= self._patience() + max(-(width or 0), 0):
                raise InputError(
                    f"the value of {quoted(self)} cannot be pinned down: an argument in it may "
                    "lie on a branch cut. Simplify it"
                )
        return ball


def _undefined(term: Term) -> Exception:
    if term.has_ball:
        return AccuracyError(
            f"{quoted(term)} is undefined, or the ball in it is too wide for it to be evaluated. "
            "Pass a narrower ball or an exact number"
        )
    return InputError(
        f"{quoted(term)} is undefined, or its value cannot be bounded with a proof. Simplify it, "
        "or pass a ball that holds its value"
    )


def log2_above(bound: Any) -> int | None:
    """Return an integer just above ``log2`` of an exact real ball, of any size; ``None`` for 0."""
    if bound.is_zero():
        return None
    return int((_COARSE(bound).log() / _COARSE(2).log()).upper().ceil())


def _log2_radius(ball: Any) -> int | None:
    return log2_above((ball.real().rad_as_ball() + ball.imag().rad_as_ball()).above_abs())


def as_term(number: Number) -> Term:
    """Return the term of a number."""
    return number.term if isinstance(number, Constant) else terms.scalar(number)


def as_number(term: Term, typed: str | None = None) -> Number:
    """
    Return the number of a term without a variable; ``typed`` is how the user wrote it.

    It is a scalar if Arb finds the term to be exact, or if the term is made of radicals and is a
    short Gaussian rational. An undefined term is an error.
    """
    if term.kind == terms.SCALAR:
        return term.value
    constant = Constant(term, typed)
    ball = constant.ball()
    size = log2_above(ball.above_abs()) or 0
    if size > 0 and not ball.contains_zero():
        terms.check_size(size)
    if ball.is_exact():
        terms.check_size(abs(size))
        return from_ball(ball)[0]
    if is_small_algebraic(term):
        centre, radius = enclose(constant, _FIRST_PRECISION - 16)
        guess = gaussian(*(simplest_within(part, radius) for part in (centre.real, centre.imag)))
        if guess.denominator < 2**48 and exact_value(term) == exact_value(terms.scalar(guess)):
            return guess
    return constant


def simplest_within(centre: Any, radius: Bound) -> Any:
    """Return the rational of least denominator within about ``radius`` of a rational."""
    field = RealIntervalField(terms.bit_size(centre) + terms.bit_size(radius) + 8)
    ends = (ZZ(x.numerator) / ZZ(x.denominator) for x in (centre - radius, centre + radius))
    return mpq(field(*ends).simplest_rational()) if radius else centre


def simple_numbers(centre: Scalar, radius: Bound, surprise: int | None = None) -> Iterator[Term]:
    """
    Yield the simplest rational, multiple of pi and square root within about ``radius`` of a scalar.

    With ``surprise``, only those that chance would bring that near once in ``2^surprise`` times.
    """

    def simplest(z: Scalar, tolerance: Bound) -> list[Term]:
        near = gaussian(*(simplest_within(part, tolerance) for part in (z.real, z.imag)))
        is_chance = surprise is not None and near.denominator**2 * tolerance * 2**surprise > 1
        return [] if is_chance else [terms.scalar(near)]

    yield from simplest(centre, radius)
    if radius:
        size = abs_up(centre) + radius
        pi = enclose(Constant(terms.PI), 8 + log2_up(size / radius))[0]
        yield from (terms.mul(a, terms.PI) for a in simplest(centre / pi, radius / 2))
        for square in simplest(centre * centre, 2 * radius * size):
            root = terms.power(square, terms.HALF)
            yield from (root, terms.negate(root))


def enclose(number: Number, bits: int) -> tuple[Scalar, Bound]:
    """
    Return the centre and radius of a disc that holds the number.

    The radius is at most ``2^-bits``, unless a user's ball makes that impossible. A scalar is its
    own centre. Otherwise the centre is dyadic, and real if the number is.

    With ``u = 2^-(bits + 1)``, the parts of a ball of radii at most ``u/4`` are rounded to the
    nearest multiple of ``u``: each is then within ``u`` of the truth, and a zero part gives zero.
    The radius returned is measured from the centre to the whole ball.
    """
    if not isinstance(number, Constant):
        return number, ZERO
    bits = int(bits)
    ball = number._ball_within(bits + 3)
    scale, width = bits + 1, _log2_radius(ball)
    if number.term.has_ball and width is not None:
        # Round finely enough not to widen the user's ball, and no more finely.
        scale = min(bits, -width) + 32
    terms.check_size(max(scale, 0) + max(log2_above(ball.above_abs()) or 0, 0))
    real, real_error = _nearest_integer(ball.real() << scale)
    imag, imag_error = _nearest_integer(ball.imag() << scale)
    unit = power_of_two(-scale)
    return gaussian(real * unit, imag * unit), abs_up(gaussian(real_error, imag_error)) * unit


def _nearest_integer(ball: Any) -> tuple[Any, Bound]:
    """Return the integer nearest the centre of a real ball, and a bound on its distance to it."""
    if ball.is_zero():
        return mpz(0), ZERO
    # Neither branch leaves an exponent that a floating-point number could not hold.
    nearest = ZZ(0) if 2 * ball.above_abs() < 1 else ball.mid().round()
    distance = _COARSE((ball - nearest).above_abs()) + (_COARSE(1) >> 32)
    return nearest.__mpz__(), from_real_number(distance.upper())


def is_real(number: Number) -> bool:
    """Return whether the number is proved to be real."""
    if not isinstance(number, Constant):
        return not number.imag
    return bool(number._sharp_ball().imag().is_zero())


def magnitude(number: Number) -> int | None:
    """Return about ``log2 |number|``, or ``None`` if the number cannot be told from zero."""
    if not isinstance(number, Constant):
        size = abs_up(number)
        return size.numerator.bit_length() - size.denominator.bit_length() if size else None
    ball = number._sharp_ball()
    return None if ball.contains_zero() else log2_above(ball.above_abs())


def balls_in(number: Number) -> list[str]:
    """Return the user's balls in the number, as text."""
    if not (isinstance(number, Constant) and number.term.has_ball):
        return []
    return list(dict.fromkeys(t.value[0] for t in number.term.walk() if t.kind == terms.BALL))


def number_state(number: Number) -> tuple[Any, ...]:
    """Return the saved form of a number: nested tuples of int and str."""
    if isinstance(number, Constant):
        return (str(number), terms.term_state(number.term))
    return terms.scalar_state(number)


def number_from_state(state: Any) -> Number:
    """Return the number of :func:`number_state`."""
    if isinstance(state[0], str):
        return Constant(terms.term_from_state(state[1]), state[0])
    return terms.scalar_from_state(state)


# Pickles hold this name.
number_from_state.__module__ = "sage_chebdfin.problem.constants"
