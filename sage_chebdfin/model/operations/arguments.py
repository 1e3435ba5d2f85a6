"""The forms in which Sage users name the order of a derivative, and the ends of a range."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...errors import InputError, InputTypeError
from ...problem.candidates import variable_of
from ...terms.reading.numbers import is_sequence, read_natural


def _is_variable(value: Any, variable: str) -> bool:
    """Return whether a value is the model's variable; any other variable is an error."""
    name = variable_of(value)
    if name not in (None, variable):
        raise InputError(f"the model is a function of {variable}, not of {name}")
    return bool(name) and str(value) == name


def read_order(arguments: Sequence[Any], variable: str) -> int:
    """Read the arguments of Sage's ``diff``: counts, each of which may follow the variable."""
    order, named = 0, False
    for value in arguments:
        if _is_variable(value, variable):
            order, named = order + 1, True
        else:
            order, named = order + read_natural(value, "the order of the derivative") - named, False
    return order


def _listed(arguments: Sequence[Any], variable: str) -> list[Any]:
    """Return the ends given apart or in one sequence, without the variable that may lead them."""
    given = list(arguments)
    while given and given[-1] is None:
        given.pop()
    if len(given) == 1 and is_sequence(given[0]):
        given = list(given[0])
    return given[1:] if given and _is_variable(given[0], variable) else given


def read_ends(arguments: Sequence[Any], variable: str, method: str) -> list[Any]:
    """Read ``a, b`` or ``x, a, b``, apart or in one sequence, as given to a method."""
    ends = _listed(arguments, variable)
    if len(ends) != 2:
        raise InputTypeError(f"give both ends, as in {method}(0, 1)")
    return ends


def read_limits(arguments: Sequence[Any], variable: str) -> list[Any] | None:
    """Read the limits of an integral; there are none for an antiderivative."""
    return read_ends(arguments, variable, "integral") if _listed(arguments, variable) else None
