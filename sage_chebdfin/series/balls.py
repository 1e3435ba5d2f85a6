"""Conversions between exact scalars and Sage's numbers and balls, none of which loses a point."""

from __future__ import annotations

from typing import Any

from sage.all import QQ, ComplexBallField, QuadraticField, RealBallField, RealField
from sage.all import RealIntervalField as IntervalField
from sage.rings.complex_arb import ComplexBall

from ..errors import ProofError
from .scalars import ZERO, Bound, Scalar, abs_up, gaussian, log2_up, power_of_two

_RADIUS = RealBallField(30)
_QQ_T = QQ["t"]


def gaussian_field() -> Any:
    """Return Sage's field of Gaussian rationals, embedded in the complex numbers."""
    return QuadraticField(-1, "I")


def to_sage(z: Scalar) -> Any:
    """Return ``z`` as a Sage rational, or as a Gaussian rational if it is not real."""
    if z.imag:
        return gaussian_field()([QQ(z.real), QQ(z.imag)])
    return QQ(z.real)


def from_sage(z: Any) -> Scalar:
    """Return a Sage integer, rational or Gaussian rational as a rational scalar."""
    return gaussian(QQ(z.real()).__mpq__(), QQ(z.imag()).__mpq__())


def to_sage_polynomials(polynomials: list[list[Scalar]]) -> list[Any]:
    """Return Sage polynomials in ``t``, over the rationals if all their coefficients are real."""
    if any(a.imag for p in polynomials for a in p):
        return [gaussian_field()["t"]([to_sage(a) for a in p]) for p in polynomials]
    return [_QQ_T([QQ(a.real) for a in p]) for p in polynomials]


def from_real_number(x: Any) -> Bound:
    """Return the exact value of a finite Sage floating-point number."""
    if x.is_NaN() or x.is_infinity():
        raise ProofError("a ball is not finite")
    if not x:
        return ZERO
    sign, mantissa, exponent = x.sign_mantissa_exponent()
    return int(sign) * mantissa.__mpz__() * power_of_two(int(exponent))


def to_real_ball(x: Scalar, precision: int, radius: Bound = ZERO) -> Any:
    """Return a real ball that holds every point within ``radius`` of the real scalar ``x``."""
    ball = RealBallField(precision)(QQ(x))
    return ball.add_error(_RADIUS(QQ(radius))) if radius else ball


def to_complex_ball(z: Scalar, precision: int, radius: Bound = ZERO) -> Any:
    """Return a complex ball that holds every point within ``radius`` of ``z``."""
    real, imag = (to_real_ball(part, precision, radius) for part in (z.real, z.imag))
    return ComplexBallField(precision)(real, imag)


def from_ball(ball: Any) -> tuple[Scalar, Bound]:
    """Return the centre and radius of a disc that holds a finite real or complex ball."""
    if isinstance(ball, ComplexBall):
        real, real_radius = from_ball(ball.real())
        imag, imag_radius = from_ball(ball.imag())
        return gaussian(real, imag), real_radius + imag_radius
    if not ball.is_finite():
        raise ProofError("a ball is not finite")
    return from_real_number(ball.mid()), from_real_number(ball.rad())


def real_up(x: Bound) -> Any:
    """Return a 53-bit Sage real number at least ``x``."""
    return RealField(53)(RealField(53, rnd="RNDU")(QQ(x)))


def real_interval(lower: Bound, upper: Bound) -> Any:
    """Return a 53-bit Sage interval that holds ``[lower, upper]``."""
    return IntervalField(53)(QQ(lower), QQ(upper))


def result_ball(centre: Scalar, radius: Bound, real: bool, eps: Bound | None) -> Any:
    """Return a ball that holds a disc, at a precision that resolves its radius, or else ``eps``."""
    unit = radius or eps
    precision = max(log2_up(abs_up(centre) / unit + 1) + 16, 53) if unit else 256
    return (to_real_ball if real else to_complex_ball)(centre, precision, radius)
