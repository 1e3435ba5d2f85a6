"""Linear conditions on the solution, written with :func:`value_at`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NoReturn

from ..errors import InputError, InputTypeError
from ..series.scalars import ONE, ZERO
from ..terms import terms
from ..terms.algebra.rational_functions import polynomial_term
from ..terms.printing import combination_text, quoted
from ..terms.reading.numbers import is_sequence, read_natural, read_number
from ..terms.values.constants import Number, as_number, as_term, balls_in, magnitude
from .statement import Condition, Evaluation, InitialValues, Problem


def value_at(point: Any, derivative: Any = 0) -> LinearForm:
    """
    Return the value of the unknown function, or of a derivative, at a point.

    INPUT:

    - ``point`` -- a real or complex number
    - ``derivative`` -- (default: 0) an integer from 0 to the order of the equation

    OUTPUT:

    A linear form. Add such forms, multiply them by numbers, and compare them with ``==`` to get
    the ``conditions`` of :func:`~sage_chebdfin.approximate`.

    EXAMPLES:

    A Dirichlet, a Robin and a periodic condition::

        sage: from sage_chebdfin import value_at
        sage: value_at(-1) == 1
        value_at(-1) == 1
        sage: pi*value_at(1) - value_at(1, 1)/2 + 3 == 0
        pi*value_at(1) - 1/2*value_at(1, 1) == -3
        sage: value_at(0) == value_at(2*pi)
        value_at(0) - value_at(2*pi) == 0

    Conditions are linear::

        sage: value_at(0)*value_at(1)
        Traceback (most recent call last):
        ...
        InputTypeError: a condition must be linear...
    """
    where = read_number(point, "the point of value_at")
    order = read_natural(derivative, "the derivative of value_at")
    return LinearForm([Evaluation(ONE, where, order)], ZERO)


def _sum(a: Number, b: Number) -> Number:
    return as_number(terms.add(as_term(a), as_term(b)))


def _product(a: Number, b: Number) -> Number:
    return as_number(terms.mul(as_term(a), as_term(b)))


def _reciprocal(a: Number) -> Number:
    return as_number(terms.power(as_term(a), terms.MINUS_ONE))


class LinearForm:
    """A linear combination of values of the unknown function, plus a constant."""

    __slots__ = ("_constant", "_evaluations")

    # This makes NumPy's numbers leave their arithmetic with a form to the form.
    __array_ufunc__ = None

    def __init__(self, evaluations: Iterable[Evaluation], constant: Number) -> None:
        merged: dict[Any, Evaluation] = {}
        for position, (weight, point, derivative) in enumerate(evaluations):
            # Two equal balls may stand for different points.
            key = position if balls_in(point) else (point, derivative)
            total = _sum(merged[key].weight, weight) if key in merged else weight
            merged[key] = Evaluation(total, point, derivative)
        self._evaluations = tuple(e for e in merged.values() if e.weight)
        self._constant = constant

    def __repr__(self) -> str:
        parts = [
            (as_term(weight), f"value_at({point}{f', {k}' if k else ''})")
            for weight, point, k in self._evaluations
        ]
        return combination_text([*parts, (as_term(self._constant), "")])

    def __add__(self, other: Any) -> LinearForm:
        other = _as_form(other)
        constant = _sum(self._constant, other._constant)
        return LinearForm(self._evaluations + other._evaluations, constant)

    def __radd__(self, other: Any) -> LinearForm:
        return self + other

    def __sub__(self, other: Any) -> LinearForm:
        return self + -_as_form(other)

    def __rsub__(self, other: Any) -> LinearForm:
        return -self + other

    def __neg__(self) -> LinearForm:
        return self * -1

    def __pos__(self) -> LinearForm:
        return self

    def __mul__(self, other: Any) -> LinearForm:
        factor = self._factor(other)
        scaled = (e._replace(weight=_product(factor, e.weight)) for e in self._evaluations)
        return LinearForm(scaled, _product(factor, self._constant))

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> LinearForm:
        return self * _reciprocal(self._factor(other))

    def _factor(self, other: Any) -> Number:
        if isinstance(other, LinearForm):
            self._not_linear()
        return read_number(other, "a factor of value_at")

    def _not_linear(self, *_: Any) -> NoReturn:
        raise InputTypeError(
            f"a condition must be linear: {self} can only be added to other values, and multiplied "
            "or divided by numbers"
        )

    __rtruediv__ = __pow__ = __rpow__ = __abs__ = __float__ = __complex__ = _not_linear

    def __eq__(self, other: Any) -> LinearCondition:  # type: ignore[override]
        difference = self - other
        value = _product(-ONE, difference._constant)
        return LinearCondition(Condition(difference._evaluations, value))

    def _not_equation(self, other: Any) -> NoReturn:
        raise InputTypeError(f"a condition must be an equation, such as {self} == 0")

    __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _not_equation


def _as_form(value: Any) -> LinearForm:
    if isinstance(value, LinearForm):
        return value
    return LinearForm([], read_number(value, "the value in a condition"))


class LinearCondition:
    """An equation between linear forms."""

    __slots__ = ("_condition",)

    def __init__(self, condition: Condition) -> None:
        self._condition = condition

    def __repr__(self) -> str:
        return f"{LinearForm(self._condition.terms, ZERO)} == {self._condition.value}"

    def __bool__(self) -> NoReturn:
        raise InputTypeError(
            f"the condition {self} is neither true nor false. Do not chain conditions with == or "
            "`and`: list them, as in conditions=[value_at(0) == 0, value_at(1) == 0]"
        )


def read_conditions(conditions: Any, order: int) -> InitialValues | tuple[Condition, ...]:
    """Return one condition or a list of them, as initial values if that is what they are."""
    found = tuple(map(read_condition, conditions if is_sequence(conditions) else [conditions]))
    initial = _as_initial_values(found)
    if initial is not None:
        return initial
    for condition in found:
        for evaluation in condition.terms:
            if evaluation.derivative > order:
                raise InputError(
                    f"the condition {LinearCondition(condition)} has a derivative of order "
                    f"{evaluation.derivative}, above the order {order} of the equation. Use the "
                    "equation to write it with lower derivatives"
                )
    return found


def read_condition(condition: Any) -> Condition:
    """Return an equation in :func:`value_at`."""
    if isinstance(condition, LinearForm):
        raise InputTypeError(f"the condition {condition} lacks a value: write {condition} == ...")
    if not isinstance(condition, LinearCondition):
        raise InputTypeError(
            f"cannot read the condition {quoted(condition)}. Write conditions as equations in "
            "value_at, such as conditions=[value_at(0) == 1, value_at(1, 1) == 0]"
        )
    if not condition._condition.terms:
        raise InputError(f"the condition {condition} does not involve the function. Replace it")
    return condition._condition


def _as_initial_values(conditions: tuple[Condition, ...]) -> InitialValues | None:
    """Recognise conditions that give the first few derivatives at one exact point."""
    if not conditions or any(len(condition.terms) != 1 for condition in conditions):
        return None
    ordered = sorted(conditions, key=lambda condition: condition.terms[0].derivative)
    point, values = ordered[0].terms[0].point, []
    for k, ((evaluation,), value) in enumerate(ordered):
        if evaluation[1:] != (point, k) or magnitude(evaluation.weight) is None:
            return None
        values.append(_product(value, _reciprocal(evaluation.weight)))
    return None if len(values) > 1 and balls_in(point) else InitialValues(point, tuple(values))


def problem_text(problem: Problem) -> str:
    """Return the equation and its side conditions, in an unknown function ``y``."""
    name = "u" if problem.variable == "y" else "y"

    def derivative(k: int) -> str:
        return name + ("'" * k if k < 4 else f"^({k})")

    *weights, rhs = (
        polynomial_term(p, problem.variable) for p in (*problem.coefficients, problem.rhs)
    )
    left = combination_text((a, derivative(k)) for k, a in reversed(list(enumerate(weights))))
    parts = [f"{left} == {terms.add(problem.forcing or terms.ZERO_TERM, rhs)}"]
    for form, value in problem.initial.conditions() if problem.initial else problem.conditions:
        pairs = ((as_term(weight), f"{derivative(k)}({point})") for weight, point, k in form)
        parts.append(f"{combination_text(pairs)} == {as_term(value)}")
    return f"the solution of {', '.join(parts)}"
