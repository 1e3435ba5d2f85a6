"""Numbers, polynomials and symbolic expressions of Sage, Python and their libraries, as terms."""

from __future__ import annotations

import numbers
import operator
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import numpy
from gmpy2 import mpc, mpq, mpz
from sage.all import QQ, SR, Integer, QQbar, Rational
from sage.functions.piecewise import PiecewiseFunction
from sage.rings.complex_arb import ComplexBall
from sage.rings.complex_double import ComplexDoubleElement
from sage.rings.complex_interval import ComplexIntervalFieldElement
from sage.rings.complex_mpc import MPComplexNumber
from sage.rings.complex_mpfr import ComplexNumber
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.infinity import InfinityElement
from sage.rings.number_field.number_field_element import NumberFieldElement
from sage.rings.number_field.number_field_element_quadratic import NumberFieldElement_gaussian
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.qqbar import AlgebraicNumber_base
from sage.rings.real_arb import RealBall
from sage.rings.real_mpfi import RealIntervalFieldElement
from sage.rings.universal_cyclotomic_field import UniversalCyclotomicFieldElement
from sage.symbolic.constants import Constant as SageConstant
from sage.symbolic.expression import Expression
from sage.symbolic.function import Function
from sage.symbolic.function_factory import SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg

from ...errors import AccuracyError, InputError, InputTypeError, LimitError
from ...series.scalars import Gaussian, Scalar, gaussian, rational
from .. import terms
from ..printing import quoted
from ..terms import Term
from ..values.algebraic import algebraic_term
from ..values.constants import Constant
from ..values.functions import CONSTANTS, checked_call
from .cases import Case, by_cases
from .floats import binary_value, is_float, not_finite, read_decimal, read_float
from .folding import with_parts_defined
from .parser import parse

#: Conversions of the commonest exact types. Sage's own methods are far faster than ``mpq(x)``.
RATIONAL_TYPES = {
    int: mpq,
    type(mpz()): mpq,
    type(mpq()): mpq,
    Integer: lambda n: mpq(n.__mpz__()),
    Rational: Rational.__mpq__,
}

_ALGEBRAIC = (NumberFieldElement, AlgebraicNumber_base, UniversalCyclotomicFieldElement)
_DERIVATION = re.compile(r"D_?[a-z]")


@contextmanager
def blamed(what: str) -> Iterator[None]:
    """Name the argument ``what`` in the errors of the code inside."""
    try:
        yield
    except (InputError, InputTypeError, LimitError, AccuracyError) as error:
        raise type(error)(f"{what}: {error}") from None
    except RecursionError:
        raise LimitError(f"{what}: the expression is nested too deeply. Simplify it") from None


def read_term(value: Any, what: str, warn: bool = True) -> Term:
    """
    Return the term of a number, string, polynomial, rational function or symbolic expression.

    ``what`` names the value in errors and warnings. The term may have any variables: see
    :func:`common_variable`.
    """
    with blamed(what):
        term = _term(value, what if warn else None)
        for name in term.variables:
            if _DERIVATION.fullmatch(name):
                raise InputError(
                    f"{name} is an ordinary variable here, and commutes with everything. For an "
                    "operator, get it from `Dops, x, Dx = differential_operators()`, or pass the "
                    "list of coefficients [a0, ..., ar]"
                )
    return term


def common_variable(parts: Iterable[Term], known: str | None = None) -> str:
    """Return the name of the only variable of the terms, which must be ``known`` if given."""
    for part in parts:
        for name in sorted(part.variables, key=lambda name: (name != "x", name)):
            if known is None:
                known = name
            elif name != known:
                where = "" if part.kind == terms.VARIABLE else f" in {quoted(part)}"
                raise InputError(
                    f"{name} is a second variable{where}: the variable of the problem is {known}. "
                    "Use one variable throughout, and give each parameter a value"
                )
    return known or "x"


def _term(value: Any, what: str | None) -> Term:
    convert = RATIONAL_TYPES.get(type(value))
    if convert is not None:
        return terms.scalar(convert(value))
    if isinstance(value, (Expression, str)):
        written: list[Term] = []
        term = parse(value, written) if isinstance(value, str) else _symbolic(value, what, written)
        return with_parts_defined(term, written)
    if isinstance(value, (Polynomial, MPolynomial, LaurentPolynomial)):
        return _polynomial(value, what)
    if isinstance(value, FractionFieldElement):
        return terms.divide(_term(value.numerator(), what), _term(value.denominator(), what))
    if isinstance(value, (Term, Constant)):
        return value if isinstance(value, Term) else value.term
    if isinstance(value, _ALGEBRAIC):
        return _algebraic(value)
    if isinstance(value, (RealBall, RealIntervalFieldElement)):
        return _ball(value, [value])
    if isinstance(value, (ComplexBall, ComplexIntervalFieldElement)):
        return _ball(value, [value.real(), value.imag()])
    if isinstance(value, numpy.ndarray) and not value.ndim:
        return _term(value[()], what)
    return terms.scalar(_scalar(value, what))


def _scalar(value: Any, what: str | None) -> Scalar:
    if is_float(value):
        return read_float(value, what)
    if isinstance(value, (ComplexNumber, ComplexDoubleElement, MPComplexNumber)):
        return gaussian(read_float(value.real(), what), read_float(value.imag(), what))
    if isinstance(value, (complex, numpy.complexfloating, type(mpc()))) or hasattr(value, "_mpc_"):
        return gaussian(read_float(value.real, what), read_float(value.imag, what))
    if isinstance(value, (bool, numpy.bool_)):
        raise InputTypeError(f"{value} is a truth value, not a number; is there a stray == ?")
    if isinstance(value, numbers.Integral):
        return mpq(int(value))
    if isinstance(value, numbers.Rational):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, Gaussian):
        return rational(value)
    if isinstance(value, Decimal) and value.is_finite():
        return read_decimal(str(value))
    if isinstance(value, (Decimal, InfinityElement)):
        raise not_finite(value)
    raise InputTypeError(
        f"cannot read {quoted(value)}, of type {type(value).__name__}. Pass an integer, a "
        "rational, a float, a ball, a symbolic expression or a string such as '1/3'"
    )


def _symbolic(expression: Any, what: str | None, written: list[Term]) -> Term:
    head = expression.operator()
    if head is None:
        if expression.is_symbol():
            return terms.variable(str(SR(expression)))  # a callable one prints as x |--> x
        return _symbolic_leaf(expression, what)
    if expression.is_relational():
        raise InputTypeError(f"{quoted(expression)} is a relation, where a value is needed")
    if isinstance(head, PiecewiseFunction):
        return _piecewise(expression, what)
    operands = [_symbolic(operand, what, written) for operand in expression.operands()]
    written.extend(operands)
    if head is add_vararg:
        return terms.add(*operands)
    if head is mul_vararg:
        return terms.mul(*operands)
    if head is operator.pow:
        return terms.power(*operands)
    if head is tuple:
        return terms.group(operands)
    # A function that the user declared may bear the name of one of Sage's.
    if isinstance(head, Function) and not isinstance(head, SymbolicFunction):
        return checked_call(head.name(), operands)
    raise InputError(
        f"{quoted(expression)} is an unknown function. Write it with Sage's own functions"
    )


def _piecewise(expression: Any, what: str | None) -> Term:
    """Return Sage's piecewise function as switches on the ends of its intervals."""
    cases, variable = expression.operands()
    x = terms.variable(str(variable))
    pairs = (case.pyobject() for case in cases.operands())
    found = [(interval, _term(SR(value), what)) for domain, value in pairs for interval in domain]
    found.sort(key=lambda pair: (pair[0]._lower, pair[0]._upper))

    def end(value: Any) -> Term | None:
        return None if SR(value).is_infinity() else _term(value, what)

    parts = [
        Case(end(i.lower()), i.lower_closed(), end(i.upper()), i.upper_closed(), value)
        for i, value in found
    ]
    return by_cases(x, parts)


def _symbolic_leaf(expression: Any, what: str | None) -> Term:
    try:
        value = expression.pyobject()
    except TypeError:
        raise InputTypeError(f"cannot read {quoted(expression)} as an expression") from None
    if not isinstance(value, SageConstant):
        return _term(value, what)
    if value.name() == "NaN":
        raise not_finite(expression)
    if value.name() not in CONSTANTS:
        raise InputError(f"the constant {expression} is unknown. Pass a ball that holds it")
    return CONSTANTS[value.name()]


def _polynomial(polynomial: Any, what: str | None) -> Term:
    variables = [terms.variable(name) for name in polynomial.parent().variable_names()]
    # A dense list spares Sage from testing symbolic coefficients for zero.
    is_dense = isinstance(polynomial, Polynomial) and not polynomial.parent().is_sparse()
    pairs = enumerate(polynomial.list()) if is_dense else polynomial.dict().items()
    monomials = []
    for key, coefficient in reversed(list(pairs)):
        exponents = [key] if isinstance(key, numbers.Integral) else key
        powers = (terms.power(x, terms.scalar(int(k))) for x, k in zip(variables, exponents))
        monomials.append(terms.mul(_term(coefficient, what), *powers))
    return terms.add(*monomials)


def _algebraic(value: Any) -> Term:
    if isinstance(value, NumberFieldElement):
        if value.is_rational():
            return terms.scalar(QQ(value).__mpq__())
        if value.parent().coerce_embedding() is None:
            raise InputError(
                f"{quoted(value)} lies in a number field with no embedding, so it could be any of "
                "its conjugates. Create the field with embedding=..., or use QQbar"
            )
        if isinstance(value, NumberFieldElement_gaussian):
            return terms.scalar(gaussian(value.real().__mpq__(), value.imag().__mpq__()))
    try:
        number = QQbar(value)
    except (TypeError, ValueError, AttributeError):  # an embedding may be p-adic
        raise InputTypeError(f"cannot read {quoted(value)} as a complex number") from None
    return algebraic_term(number)


def _ball(ball: Any, parts: list[Any]) -> Term:
    """Return the term of a ball or an interval, given its real part and maybe its imaginary one."""
    (real, width), (imag, height) = [*map(_centre_and_radius, parts), (0, 0)][:2]
    centre, radii = gaussian(real, imag), gaussian(width, height)
    if not radii:
        return terms.scalar(centre)
    typed = str(ball) if isinstance(ball, (RealBall, ComplexBall)) else ball.str(style="brackets")
    return Term(terms.BALL, (typed, centre, radii))


def _centre_and_radius(part: Any) -> tuple[Any, Any]:
    if isinstance(part, RealIntervalFieldElement):
        lower, upper = binary_value(part.lower()), binary_value(part.upper())
        return (lower + upper) / 2, (upper - lower) / 2
    if not part.is_finite():
        raise not_finite(part)
    try:
        centre, radius = part.mid(), part.rad()
    except RuntimeError:
        raise LimitError(f"the exponent of the ball {part} is out of range") from None
    return binary_value(centre), binary_value(radius)
