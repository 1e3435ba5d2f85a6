"""
What a floating-point number means.

A preparsed literal is the decimal typed. Another float is the decimal of at most 12 digits that
rounds to it, if there is one, and otherwise its binary value, with a warning. Precision makes no
difference: ``RealField(200)(1/10)`` is 1/10, and ``RealField(200)(pi)`` is a 200-bit rational and
warns, since it is not pi. Below 41 bits, only the digits that the format always keeps count.
"""

from __future__ import annotations

import math
import re
import sys
import warnings
from decimal import Context
from typing import Any

import mpmath
import numpy
from gmpy2 import mpfr, mpq, mpz
from sage.all import QQ, ZZ, RealField
from sage.rings.real_double import RealDoubleElement
from sage.rings.real_mpfr import RealLiteral, RealNumber

from ...errors import InexactFloatWarning, InputError
from ...series.balls import from_real_number
from ..printing import quoted
from ..terms import bit_size, check_size
from ..values.constants import simplest_within

_DIGITS = 12
_PACKAGE = __name__.partition(".")[0]
_DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([-+]?)([0-9]+))?")


def is_float(value: Any) -> bool:
    """Return whether the value is a real floating-point number of any library."""
    kinds = (float, RealNumber, RealDoubleElement, numpy.floating, type(mpfr()))
    return isinstance(value, kinds) or hasattr(type(value), "_mpf_")


def not_finite(value: Any) -> InputError:
    """Return the error for an infinity or a NaN."""
    kind = "NaN" if "nan" in str(value).lower() else "an infinity"
    return InputError(f"a finite number is needed, not {kind}")


def read_decimal(digits: str) -> Any:
    """Return the exact value of a decimal such as ``"-1.5e-3"``, or ``None`` for other text."""
    match = _DECIMAL.fullmatch(digits.replace("_", ""))
    if match is None:
        return None
    sign, whole, fraction, exponent_sign, exponent = match.groups("")
    mantissa = mpz(whole + fraction, 10) * (-1 if sign == "-" else 1)
    shift = mpz(exponent or "0", 10) * (-1 if exponent_sign == "-" else 1) - len(fraction)
    if not mantissa:
        return mpq(0)
    check_size(abs(shift) * 3322 // 1000)
    return mantissa * mpq(10) ** int(shift)


def binary_value(x: Any) -> Any:
    """Return the exact value of a Sage real number, which must be finite and of a sane size."""
    if x.is_NaN() or x.is_infinity():
        raise not_finite(x)
    if x:
        check_size(abs(x.sign_mantissa_exponent()[2] + x.precision()))
    return from_real_number(x)


def read_float(value: Any, what: str | None) -> Any:
    """Return the rational that a float stands for; ``what`` names it in the warning, if any."""
    binary, decimal, precision = _readings(value)
    if decimal is not None:
        return decimal
    if what is not None:
        shown = repr(float(binary)) if isinstance(value, float) else _digits(binary, precision)
        _warn(
            what,
            f"the float {quoted(shown)} is taken at its exact binary value. "
            f"{_guess(binary, precision)}If another number is meant, pass it exactly: as a string "
            "such as '1/3' or '0.1234567890123', a Fraction, a rational or a symbolic constant",
        )
    return binary


def _digits(x: Any, precision: int) -> str:
    return str(RealField(precision)(QQ(x)).str())


def _guess(binary: Any, precision: int) -> str:
    """Name the short rational, or reciprocal of a short decimal, that is within rounding errors."""
    precision = min(precision, 1024)
    x = abs(binary)
    error = x / 2 ** (precision - 2)
    sign = "-" * (binary < 0)
    if bit_size(x) < 2048:
        digits = Context(prec=max(min(precision * 3 // 10 - 5, _DIGITS), 1))
        divisor = digits.divide(int(x.denominator), int(x.numerator)).normalize(digits)
        exact = read_decimal(str(divisor))
        if abs(1 / exact - x) <= error and exact.denominator > 1:
            return (
                f"It looks like {sign}{1 / exact}, from a division by {divisor:g} that was done in "
                f"floating point: type {exact} for {divisor:g}. "
            )
        near = simplest_within(x, error)
        if 0 < near.numerator * near.denominator < 2 ** (precision - 16):
            return f"It looks like {sign}{near}: type that, with Sage's integers or in a string. "
    return ""


def float_below(value: Any) -> Any:
    """Return a rational that is at most a positive float, be it read in binary or in decimal."""
    binary, decimal, precision = _readings(value)
    if decimal is not None:
        return min(binary, decimal)
    if isinstance(value, float):
        return min(binary, read_decimal(float.__repr__(value)))
    # A decimal that rounds to the float is within half a unit in the last place.
    return binary - binary / mpz(2) ** precision


def _readings(value: Any) -> tuple[Any, Any, int]:
    """Return the binary value of a float, the decimal it means (or ``None``) and its precision."""
    if isinstance(value, (float, RealDoubleElement)):
        value = float(value)
        if not math.isfinite(value):
            raise not_finite(value)
        short = f"{value:.{_DIGITS}g}"
        return mpq(value), read_decimal(repr(value)) if float(short) == value else None, 53
    if isinstance(value, RealLiteral) and value.base == 10:
        typed = read_decimal(value.literal)
        if typed is not None:
            return binary_value(value), typed, int(value.precision())
    x = _real_number(value)
    binary, precision = binary_value(x), int(x.precision())
    digits = max(min(_DIGITS, (precision - 1) * 301 // 1000), 2)
    decimal = read_decimal(x.str(digits=digits))
    return binary, decimal if x.parent()(QQ(decimal)) == x else None, precision


def _real_number(value: Any) -> Any:
    """Return a float as an equal Sage real number of the same precision, rounding to nearest."""
    if isinstance(value, RealNumber):
        return RealField(value.precision())(value)
    if isinstance(value, numpy.floating):
        if not numpy.isfinite(value):
            raise not_finite(value)
        num, den = value.as_integer_ratio()
        return RealField(numpy.finfo(type(value)).nmant + 1)(ZZ(num) / ZZ(den))
    if isinstance(value, type(mpfr())):
        if not value.is_finite():
            raise not_finite(value)
        (mantissa, exponent), precision = value.as_mantissa_exp(), value.precision
    else:
        sign, mantissa, exponent, length = value._mpf_
        if exponent and not mantissa:
            raise not_finite(value)
        mantissa, precision = -mantissa if sign else mantissa, max(mpmath.mp.prec, length)
    check_size(abs(int(exponent)))
    return RealField(int(precision))(ZZ(int(mantissa)) * ZZ(2) ** int(exponent))


class _Message(str):
    """
    A text that equals all others from the same ``origin``, whichever number they quote.

    By default Python shows equal warnings once for each line, so a loop over floats warns once.
    """

    origin = 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Message) and self.origin == other.origin

    def __hash__(self) -> int:
        return self.origin


def _warn(what: str, text: str) -> None:
    """Warn about the argument ``what``, at the nearest line outside this package."""
    frame: Any = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame, level = frame.f_back, level + 1
    message = _Message(f"{what}: {text}")
    # Each input of a console is line 1 of new code.
    message.origin = hash((what, frame.f_code))
    warnings.warn(message, InexactFloatWarning, stacklevel=level)
