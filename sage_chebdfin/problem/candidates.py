"""Polynomials from anywhere, read as Chebyshev series on a segment."""

from __future__ import annotations

import operator
from functools import reduce
from typing import Any, Callable

import numpy as np
from gmpy2 import mpq
from sage.rings.complex_double import ComplexDoubleElement
from sage.rings.complex_mpfr import ComplexNumber
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.real_mpfr import RealLiteral
from sage.structure.element import Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from .. import limits
from ..enclosure import arithmetic
from ..enclosure.enclosure import Enclosure
from ..errors import InputError, InputTypeError
from ..series.chebyshev import Series
from ..series.scalars import (
    ONE,
    ZERO,
    Scalar,
    abs_up,
    gaussian,
    log2_up,
    power_of_two,
    ratio,
    round_up,
)
from ..series.segment import Segment
from ..series.substitution import constant, line, power_sum, substituted
from ..terms.printing import quoted
from ..terms.reading.floats import is_float
from ..terms.reading.numbers import is_sequence, read_number
from ..terms.values.constants import Constant, Number, enclose, is_real

Reader = Callable[[Any], Number]

_WHAT = "a coefficient of the polynomial"

#: The ``(A, B, C)`` of ``P_(k+1) = (A u + B) P_k - C P_(k-1)``, for NumPy's other bases.
_RECURRENCES: dict[type, Callable[[int], tuple[Any, Any, Any]]] = {
    np.polynomial.Legendre: lambda k: (mpq(2 * k + 1, k + 1), 0, mpq(k, k + 1)),
    np.polynomial.Laguerre: lambda k: (mpq(-1, k + 1), mpq(2 * k + 1, k + 1), mpq(k, k + 1)),
    np.polynomial.Hermite: lambda k: (2, 0, 2 * k),
    np.polynomial.HermiteE: lambda k: (1, 0, k),
}
_NUMPY_SERIES = (np.polynomial.Chebyshev, np.polynomial.Polynomial, *_RECURRENCES)

#: Up to this degree, it is cheap to move a series from its binary domain to the decimal one.
_MOVABLE_DEGREE = 256


def is_numpy_series(value: Any) -> bool:
    """Return whether the value is one of NumPy's polynomials, in any basis."""
    return isinstance(value, (*_NUMPY_SERIES, np.poly1d))


def numpy_domain(series: Any) -> tuple[Number, ...]:
    """Return the ends of the domain of a NumPy series, in increasing order if they are real."""
    if isinstance(series, np.poly1d):
        return -ONE, ONE
    ends = [read_number(end, "the domain", warn=False) for end in series.domain]
    if series.degree() > _MOVABLE_DEGREE:
        ends = list(map(_rational_entry, series.domain))
    return tuple(ends if any(end.imag for end in ends) else sorted(ends))


def read_candidate(candidate: Any, segment: Segment) -> Series:
    """Return a polynomial with exact rational data in the parameter of ``segment``."""
    return _read(candidate, segment, 0, _rational_entry).series


def read_candidate_enclosure(candidate: Any, segment: Segment, bits: int) -> Enclosure:
    """
    Enclose a polynomial in the parameter of ``segment``.

    It may be a number, a Sage or symbolic polynomial, a sequence of Chebyshev coefficients, a NumPy
    series or a model. Machine floats stand for their binary values, since those are what the
    user's program runs with. The radius is zero for rational data, and otherwise at most
    ``2^-bits`` unless the data hold balls.
    """
    return _read(candidate, segment, bits, _entry)


def _entry(value: Any) -> Number:
    """Read a number, taking a machine float at its binary value."""
    if isinstance(value, Expression) and value.is_numeric():
        value = value.pyobject()
    if isinstance(value, (complex, np.complexfloating)):
        return gaussian(_entry(value.real), _entry(value.imag))
    if isinstance(value, (ComplexNumber, ComplexDoubleElement)):
        return gaussian(_entry(value.real()), _entry(value.imag()))
    if not is_float(value) or isinstance(value, RealLiteral):
        return read_number(value, _WHAT, warn=False)
    read_number(value, _WHAT, warn=False)  # refuses NaN, infinity and absurd exponents
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        return (-1) ** sign * int(mantissa) * power_of_two(int(exponent))
    return mpq(*map(int, value.as_integer_ratio()))


def _rational_entry(value: Any) -> Scalar:
    number = _entry(value)
    if isinstance(number, Constant):
        raise InputError(f"{_WHAT} must be a rational number or a float, not {number}")
    return number


def _read(candidate: Any, segment: Segment, bits: int, read: Reader) -> Enclosure:
    x = line(segment.middle, segment.half)
    if hasattr(candidate, "_polynomial_on"):  # A model, which belongs to a later layer.
        return arithmetic.exact(candidate._polynomial_on(segment))
    if isinstance(candidate, _NUMPY_SERIES):
        return arithmetic.exact(_numpy_series(candidate, x))
    if isinstance(candidate, np.poly1d):
        return arithmetic.exact(power_sum(list(map(_rational_entry, candidate.coeffs[::-1])), x))
    if isinstance(candidate, np.ndarray) and candidate.ndim > 1:
        raise InputTypeError("an array of Chebyshev coefficients must have one dimension")
    if is_sequence(candidate):
        if not len(candidate):
            raise InputError("the list of Chebyshev coefficients is empty; zero is written [0]")
        limits.check("degree", len(candidate) - 1, "Use fewer coefficients")
        return _combination(list(map(read, candidate)), Series.from_coefficients, ONE, bits)
    return read_polynomial(candidate, segment, bits, read)


def _numpy_series(series: Any, x: Series) -> Series:
    """Return a NumPy series in ``x``, with the exact affine map from its domain to its window."""
    a, b, c, d = map(_rational_entry, (*series.domain, *series.window))
    if a == b:
        raise InputError("the domain of the NumPy series is a single point")
    u = (x - constant(a)).scaled(ratio(d - c, b - a)) + constant(c)
    limits.check("degree", len(series.coef) - 1, "Use fewer coefficients")
    u, values = u.reduced(), list(map(_rational_entry, series.coef))
    if isinstance(series, np.polynomial.Chebyshev):
        return substituted(Series.from_coefficients(values), u)
    if isinstance(series, np.polynomial.Polynomial):
        return power_sum(values, u)
    step = next(step for kind, step in _RECURRENCES.items() if isinstance(series, kind))
    first = second = Series([])
    for k in reversed(range(len(values))):
        slope, origin, _ = step(k)
        total = (u.scaled(slope) + constant(origin)) * first - second.scaled(step(k + 1)[2])
        first, second = (total + constant(values[k])).reduced(), first
    return first


def _combination(
    numbers: list[Number], build: Callable[[list[Scalar]], Series], reach: Any, bits: int
) -> Enclosure:
    """Enclose ``build(numbers)``, a combination of functions of modulus at most ``reach^k``."""
    centres, radius, weight = [], ZERO, ONE
    for number in numbers:
        centre, error = enclose(number, bits + 1 + log2_up(weight * len(numbers)))
        centres.append(centre)
        radius += error * weight
        weight = round_up(weight * reach)
    series = build(centres)
    if not radius:
        return arithmetic.exact(series)
    return Enclosure(series, round_up(radius), series.is_real() and all(map(is_real, numbers)))


def variable_of(value: Any) -> str | None:
    """Return the name of the variable of a polynomial or expression, or ``None`` if it has none."""
    if isinstance(value, Polynomial):
        return str(value.variable_name()) if value.degree() > 0 else None
    if isinstance(value, FractionFieldElement):
        return variable_of(value.denominator()) or variable_of(value.numerator())
    names = list(map(str, value.variables())) if isinstance(value, Expression) else []
    if len(names) > 1:
        raise InputError(
            f"{quoted(value)} has several variables, {', '.join(names)}. Give each parameter "
            "a value"
        )
    return names[0] if names else None


def _not_polynomial(value: Any) -> InputError:
    return InputError(
        f"{quoted(value)} is not a polynomial. Make a model of it with approximate() first"
    )


def read_polynomial(value: Any, segment: Segment, bits: int, read: Reader) -> Enclosure:
    """Enclose a number, or a Sage or symbolic polynomial, whose numbers are read by ``read``."""
    x = line(segment.middle, segment.half)
    if isinstance(value, FractionFieldElement):
        if variable_of(value.denominator()):
            raise _not_polynomial(value)
        value = value.numerator() / value.denominator().constant_coefficient()
    if isinstance(value, Expression) and variable_of(value):
        enclosure = _expression(value, x, bits, read)
        extra = 8
        while enclosure.radius > power_of_two(-bits):
            extra += log2_up(enclosure.radius) + bits
            previous, enclosure = enclosure, _expression(value, x, bits + extra, read)
            if 2 * enclosure.radius > previous.radius:
                break
        return enclosure
    if isinstance(value, Polynomial):
        limits.check("degree", value.degree(), "Use a lower degree")
    numbers = list(map(read, value.list() if isinstance(value, Polynomial) else [value]))
    reach = max(abs_up(segment.start), abs_up(segment.end))
    result = _combination(numbers, lambda centres: power_sum(centres, x), reach, bits)
    if result.radius and len(numbers) > 1 and not segment.is_real():
        return result._replace(real=False)
    return result


def _expression(value: Any, x: Series, bits: int, read: Reader) -> Enclosure:
    """Enclose a symbolic polynomial as it is written: expanding it would round its floats."""
    if not value.variables():
        return _combination([read(value)], Series.from_coefficients, ONE, bits)
    if value.is_symbol():
        return arithmetic.exact(x)
    operation, operands = value.operator(), value.operands()
    if operation in (add_vararg, mul_vararg):
        combine = arithmetic.add if operation is add_vararg else arithmetic.multiply
        return reduce(combine, (_expression(part, x, bits, read) for part in operands))
    if operation is operator.pow and operands[1].is_numeric():
        exponent = read(operands[1])
        if isinstance(exponent, type(ONE)) and exponent >= 0 and exponent.denominator == 1:
            return arithmetic.power(_expression(operands[0], x, bits, read), int(exponent))
    raise _not_polynomial(value)
