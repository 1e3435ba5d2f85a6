"""Algebraic numbers as terms, and the exact value of terms made of radicals."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from gmpy2 import mpq
from sage.all import AA, QQ, ZZ, ComplexBallField, ComplexIntervalField, QQbar

from ...errors import InputError
from ...series.balls import from_ball, to_complex_ball
from ...series.scalars import Scalar, fixed_point, power_of_two, rational
from .. import terms
from ..terms import Term

#: The largest degree of a number field in which a term is tested for being rational.
_MAX_FIELD_DEGREE = 64


def algebraic_term(number: Any) -> Term:
    """Return the term of an element of ``QQbar``: a scalar, a square root or an isolated root."""
    minimal = number.minpoly()
    monic = [mpq(a) for a in minimal.list()]
    if len(monic) == 2:
        return terms.scalar(-monic[0])
    if len(monic) == 3:
        middle = -monic[1] / 2
        square = middle * middle - monic[0]
        root = terms.power(terms.scalar(square), terms.HALF)
        is_principal = number.real() > QQ(middle) if square > 0 else number.imag() > 0
        return terms.add(root if is_principal else terms.negate(root), terms.scalar(middle))
    polynomial = tuple(int(a) for a in (minimal * minimal.denominator()).list())
    # No root is larger than the largest coefficient plus one.
    size = max(a.bit_length() for a in polynomial) + 1
    bits = 32
    while True:
        close, error = from_ball(_ball(number, size + 2 * bits))
        radius = power_of_two(1 - bits)
        centre = rational(fixed_point(close, bits) * power_of_two(-bits))
        if 2 * error <= radius and len(_roots_near(polynomial, centre, radius)) == 1:
            return Term(terms.ALGEBRAIC, (polynomial, centre, radius))
        bits *= 2


def algebraic_ball(term: Term, precision: int) -> Any:
    """Return a complex ball that holds an ``ALGEBRAIC`` term, real if the number is."""
    return _ball(_isolated_root(*term.value), precision)


def _ball(number: Any, precision: int) -> Any:
    return ComplexBallField(precision)(number.interval(ComplexIntervalField(precision)))


def _roots_near(polynomial: tuple[int, ...], centre: Scalar, radius: Any) -> list[Any]:
    """Return all the roots in a square, and maybe some that are just outside."""
    precision = terms.bit_size(centre) + terms.bit_size(radius) + 64
    square = to_complex_ball(centre, precision, radius)
    roots = ZZ["z"](list(polynomial)).roots(QQbar, multiplicities=False)
    return [root for root in roots if _ball(root, precision).overlaps(square)]


@lru_cache(maxsize=256)
def _isolated_root(polynomial: tuple[int, ...], centre: Scalar, radius: Any) -> Any:
    roots = _roots_near(polynomial, centre, radius)
    if len(roots) != 1:
        raise InputError("the saved data hold an algebraic number that is not isolated")
    return AA(roots[0]) if roots[0].imag().is_zero() else roots[0]


def is_small_algebraic(term: Term) -> bool:
    """Return whether the term is visibly algebraic, and small enough to compute exactly."""
    degree, seen, pending = 1, set(), [term]
    while pending and degree <= _MAX_FIELD_DEGREE:
        part = pending.pop()
        if part in seen:
            continue
        seen.add(part)
        if part.kind in (terms.SUM, terms.PRODUCT):
            pending.extend(part.operands)
        elif part.kind == terms.ALGEBRAIC:
            degree *= len(part.value[0]) - 1
        elif part.kind == terms.POWER:
            base, exponent = part.operands
            if exponent.kind != terms.SCALAR or exponent.value.imag or abs(exponent.value) > 1000:
                return False
            degree *= exponent.value.denominator
            pending.append(base)
        elif part.kind != terms.SCALAR:
            angle = _angle(part)
            if angle is None:
                return False
            degree *= angle.denominator
    return degree <= _MAX_FIELD_DEGREE


def exact_value(term: Term) -> Any:
    """Return the element of ``QQbar`` of a term that passes :func:`is_small_algebraic`."""
    if term.kind == terms.SCALAR:
        return QQbar(QQ(term.value.real)) + QQbar.gen() * QQ(term.value.imag)
    if term.kind == terms.ALGEBRAIC:
        return QQbar(_isolated_root(*term.value))
    if term.kind == terms.SUM:
        return QQbar.sum(map(exact_value, term.operands))
    if term.kind == terms.PRODUCT:
        return QQbar.prod(map(exact_value, term.operands))
    if term.kind == terms.POWER:
        return exact_value(term.operands[0]) ** QQ(term.operands[1].value)
    angle = _angle(term)
    order = 2 * int(angle.denominator)
    return _ON_CIRCLE[term.value](QQbar.zeta(order) ** int(angle.numerator % order))


#: Functions of ``a pi`` (for ``exp``, of ``a pi I``), in terms of ``exp(a pi I)``.
_ON_CIRCLE = {
    "exp": lambda w: w,
    "cos": lambda w: (w + ~w) / 2,
    "sin": lambda w: (w - ~w) / (2 * QQbar.gen()),
    "tan": lambda w: (w - ~w) / ((w + ~w) * QQbar.gen()),
}


def _angle(term: Term) -> Any:
    """Return the rational ``a`` of a call listed in ``_ON_CIRCLE``, or ``None``."""
    if term.kind != terms.CALL or term.value not in _ON_CIRCLE:
        return None
    angle, rest = terms.split_scalar(term.operands[0])
    if term.value == "exp":
        angle = angle / terms.IMAGINARY_UNIT.value
    return angle if rest == terms.PI and not angle.imag else None
