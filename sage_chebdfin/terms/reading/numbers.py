"""The numbers that a user passes: values, points, the degree and the accuracy."""

from __future__ import annotations

from typing import Any

import numpy
from sage.modules.free_module_element import FreeModuleElement
from sage.symbolic.expression import Expression

from ... import limits
from ...errors import InputError
from ...series.scalars import Bound, log2_down, power_of_two
from .. import terms
from ..printing import quoted
from ..values.constants import Constant, Number, as_number, enclose, is_real, magnitude
from .expressions import RATIONAL_TYPES, blamed, read_term
from .floats import float_below, is_float

_LESS_ACCURACY = "Ask for a larger eps"


def read_number(value: Any, what: str, warn: bool = True) -> Number:
    """
    Return a rational scalar or a constant; ``what`` names the argument in errors.

    Integers, rationals, strings and algebraic or symbolic constants are exact, and a ball stands
    for all its points. For floats, and the warning that ``warn`` allows, see :mod:`.floats`.
    """
    convert = RATIONAL_TYPES.get(type(value))
    if convert is not None:
        return convert(value)
    if isinstance(value, Constant):
        return value
    term = read_term(value, what, warn)
    if term.kind == terms.SCALAR:
        return term.value
    if term.variables:
        raise InputError(
            f"{what} must be a number, but {quoted(term)} depends on the variable "
            f"{min(term.variables)}. Give it a value"
        )
    with blamed(what):
        return as_number(term, str(value).strip() if isinstance(value, (str, Expression)) else None)


def is_sequence(value: Any) -> bool:
    """Return whether the value is a list, a tuple, a vector or a NumPy array."""
    if isinstance(value, numpy.ndarray):
        return value.ndim > 0
    return isinstance(value, (list, tuple, FreeModuleElement))


def read_natural(value: Any, what: str) -> int:
    """Return a nonnegative integer, of whatever type it was given."""
    number = read_number(value, what, warn=False)
    if isinstance(number, Constant) or number.imag or number.denominator != 1 or number < 0:
        raise InputError(f"{what} must be a nonnegative integer, not {quoted(value)}")
    return int(number)


def read_degree(value: Any) -> int:
    """Return the degree asked for, which is within the limits."""
    degree = read_natural(value, "degree")
    limits.check("degree", degree, "Ask for a lower degree")
    return degree


def read_eps(value: Any) -> Bound:
    """
    Return the accuracy asked for, as a positive rational within the limits.

    It is a threshold, so a float never warns: the result is at most its binary and its decimal
    value. For a constant or a ball, the result is slightly below every value that it may have.
    """
    if isinstance(value, Expression) and value.is_numeric():
        value = value.pyobject()
    if is_float(value):
        with blamed("eps"):
            eps = float_below(value)
        if not eps:
            raise InputError(
                "eps must be positive, but it is 0.0. A Python float below 1e-323 underflows to "
                "zero: pass a string, such as eps='1e-3000'"
            )
    else:
        eps = read_number(value, "eps", warn=False)
    if isinstance(eps, Constant):
        eps = _lower_bound(eps)
    if eps is None or eps.imag or eps <= 0:
        hint = "; in plain Python, write a power with **" if type(value) is int and value else ""
        raise InputError(f"eps must be a positive real number, not {quoted(value)}{hint}")
    limits.check("precision", abs(log2_down(eps)), _LESS_ACCURACY)
    return eps


def _lower_bound(eps: Constant) -> Bound | None:
    """Return a rational slightly below a constant, or ``None`` unless it is real and nonzero."""
    size = magnitude(eps)
    if size is None or not is_real(eps):
        return None
    limits.check("precision", abs(size), _LESS_ACCURACY)
    centre, radius = enclose(eps, 64 - size)
    # The margin covers either reading of any float inside the constant.
    return (centre - radius) * (1 - power_of_two(-48))
