"""Numbers and segments as text and as LaTeX."""

from __future__ import annotations

import math
import re
from collections.abc import Sized

from gmpy2 import mpq
from sage.all import QQ, RealField, latex

from ..enclosure.cover import Jump
from ..series.scalars import Bound, Scalar, log2_down
from ..series.segment import Segment
from ..series.substitution import to_polynomial
from .claim import Claim, Ray, finite, is_infinite

#: A number whose exact form has more bits than this is shown as a decimal.
_LONG = 60

#: A polynomial of higher degree is not written out.
_LONGEST_POLYNOMIAL = 100


class Statement(str):
    """Text that prints without quotes. Pickles hold the name of this class."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)

    def _latex_(self) -> str:
        return str(latex(str(self)))


def unnamed(claim: Claim) -> str:
    """Say what is known of a function that has no formula or equation."""
    variable, exact = claim.variable, [part.sharp_enclosure() for part in claim.parts]
    if any(a.radius for a in exact):
        return (
            f"a function of {variable} computed from other models, and known only to be within "
            f"{bound_text(claim.upper)} of this one"
        )
    if sum(a.series.degree() + 4 for a in exact) > _LONGEST_POLYNOMIAL:
        kind = "polynomial" if claim.is_polynomial() else "piecewise polynomial"
        degree = max(a.series.degree() for a in exact)
        return f"a {kind} in {variable} of degree {degree}, known exactly"
    segments = [part.segment for part in claim.parts]
    texts = [str(to_polynomial(a.series, finite(s), variable)) for a, s in zip(exact, segments)]
    if claim.is_polynomial():
        return texts[0]
    pieces = ", ".join(f"{p} on {segment_text(s)}" for p, s in zip(texts, segments))
    return pieces + ", except at the jumps" * bool(claim.jumps)


def counted(items: Sized, noun: str) -> str:
    return f"{len(items)} {noun}{'s' * (len(items) != 1)}"


def decimal_exponent(x: Bound) -> int:
    """Return the integer ``k`` with ``10^k <= x < 10^(k + 1)``, for ``x > 0``."""
    exponent = math.floor(log2_down(x) * math.log10(2)) - 1
    while mpq(10) ** (exponent + 1) <= x:
        exponent += 1
    return exponent


def _rounded_up(x: Bound) -> tuple[str, int]:
    """Return three digits and an exponent that make a decimal number at least ``x > 0``."""
    exponent = decimal_exponent(x)
    scaled = x / mpq(10) ** (exponent - 2)
    digits = str(-(-scaled.numerator // scaled.denominator))
    return f"{digits[0]}.{digits[1:3]}", exponent + len(digits) - 3


def bound_text(x: Bound) -> str:
    """Return a bound in decimal, rounded up."""
    return "{}e{}".format(*_rounded_up(x)) if x else "0"


def bound_latex(x: Bound) -> str:
    """Return a bound in LaTeX, rounded up."""
    return r"{} \cdot 10^{{{}}}".format(*_rounded_up(x)) if x else "0"


def approximate_text(z: Scalar, digits: int = 10) -> str:
    """Return a scalar to a few digits, to say where something happens."""

    def part(x: Bound) -> str:
        number = RealField(4 * digits + 8)(QQ(x)).str(digits=digits)
        mantissa, mark, exponent = number.partition("e")
        return mantissa.rstrip("0").rstrip(".") + mark + exponent

    if not z.imag:
        return part(z.real)
    if not z.real:
        return f"{part(z.imag)}*I"
    return f"{part(z.real)} {'+' if z.imag > 0 else '-'} {part(abs(z.imag))}*I"


def _is_long(z: Scalar) -> bool:
    return z.denominator > 1 and z.numerator.bit_length() + z.denominator.bit_length() > _LONG


def _end_text(z: Scalar) -> str:
    if is_infinite(z):
        return "+Infinity" if z > 0 else "-Infinity"
    return "~" + approximate_text(z) if _is_long(z) else str(z)


def segment_text(segment: Segment) -> str:
    """Return a segment in a few characters; ``~`` marks an end that is not shown in full."""
    return f"[{_end_text(segment.start)}, {_end_text(segment.end)}]"


def _end_latex(z: Scalar) -> str:
    if is_infinite(z):
        return r"+\infty" if z > 0 else r"-\infty"
    if _is_long(z):
        return r"{\approx}\text{" + approximate_text(z).replace("*I", "i") + "}"
    return re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", str(z)).replace("*", "").replace("I", "i")


def segment_latex(segment: Segment) -> str:
    """Return a segment in LaTeX."""
    return rf"\left[{_end_latex(segment.start)}, {_end_latex(segment.end)}\right]"


def place_text(segment: Segment | Jump, variable: str, t: Bound) -> str:
    """Return ``x = ...`` for about the point of parameter ``t``, to 8 digits of the segment."""
    if isinstance(segment, Jump):
        return f"{variable} = {approximate_text(segment.start, 6)}"
    if isinstance(segment, Ray):
        near, far = sorted((segment.start, segment.end), key=abs)
        return f"{variable} = {approximate_text(near, 6)} or on to {_end_text(far)}"
    x = segment.from_unit(mpq(round(t * 10**8), 10**8))
    offset = decimal_exponent(1 + (abs(x.real) + abs(x.imag)) / _length(segment))
    return f"{variable} = {approximate_text(x, 6 + offset)}"


def _length(segment: Segment) -> Bound:
    return abs(segment.half.real) + abs(segment.half.imag)
