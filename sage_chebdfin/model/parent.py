"""The set of the models on one segment, and how Sage's arithmetic reaches its elements."""

from __future__ import annotations

import operator
from functools import cache
from typing import Any

from gmpy2 import mpq
from sage.all import QQ, AdditiveMagmas, Magmas, Parent, UniqueRepresentation
from sage.categories.action import Action
from sage.rings.complex_arb import ComplexBallField
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.real_arb import RealBallField
from sage.structure.coerce import py_scalar_parent
from sage.structure.element import Matrix, Vector

from ..enclosure.arithmetic import scalar
from ..enclosure.enclosure import Enclosure
from ..errors import InputError
from ..series.balls import gaussian_field
from ..series.scalars import ONE, ZERO, power_of_two
from ..series.segment import Segment
from ..series.substitution import line
from . import operations, text

_OPERATORS = (operator.add, operator.sub, operator.mul, operator.truediv)


class _Mixed(Action):
    """
    Arithmetic between a model and something else.

    A coercion would have to round ``pi`` without seeing the model that it is to meet. An action
    gets both operands as they are, so the constant is read as finely as that model deserves.
    """

    def _act_(self, other: Any, model: Any) -> Any:
        if self.operation() is operator.pow:
            return model.__rpow__(other)
        return model._combined(self.operation(), other, reverse=bool(self.is_left()))


class Models(UniqueRepresentation, Parent):
    """
    The models on one segment, in one variable.

    They are not a ring: sums and products are rounded, so they are not associative, and ``f - f``
    keeps an error bound.
    """

    def __init__(self, segment: Segment, variable: str) -> None:
        self._segment = segment
        self._variable = variable
        Parent.__init__(self, category=_category())

    def _repr_(self) -> str:
        return f"Chebyshev models in {self._variable} on {text.segment_text(self._segment)}"

    def _from_enclosure(self, enclosure: Enclosure) -> Any:
        return self.element_class(self, operations.from_enclosure(enclosure))

    def _operand(self, value: Any, beside: Enclosure) -> Enclosure:
        """Enclose a model on this segment, or a number or polynomial that will meet ``beside``."""
        if not isinstance(value, self.Element):
            return operations.read_operand(value, self._segment, self._variable, beside)
        if value._segment != self._segment:
            first, second = map(text.segment_text, (self._segment, value._segment))
            raise InputError(
                f"the models are on different segments, {first} and {second}. Use restrict(a, b) "
                "to bring them to a common one"
            )
        return value._enclosure()

    def _element_constructor_(self, value: Any) -> Any:
        enclosure = self._operand(value, scalar(ONE))
        if isinstance(value, self.Element):
            return self.element_class(self, value._approximation)
        return self._from_enclosure(enclosure)

    def _coerce_map_from_(self, other: Any) -> bool:
        """Accept what needs no rounding: Gaussian rationals, balls, and polynomials over them."""
        if isinstance(other, Models):
            return other._segment == self._segment
        if isinstance(other, type):
            other = py_scalar_parent(other)
        if _holds(other, Polynomial):
            if other.variable_name() != self._variable or _holds(other.base_ring(), Polynomial):
                return False
            other = other.base_ring()
        if isinstance(other, (RealBallField, ComplexBallField)):
            return True
        return other is not None and bool(
            QQ.has_coerce_map_from(other) or gaussian_field().has_coerce_map_from(other)
        )

    def _get_action_(self, other: Any, operation: Any, self_on_left: bool) -> Action | None:
        known = operation in _OPERATORS or (operation is operator.pow and not self_on_left)
        if not known or other is self or _holds(other, (Matrix, Vector)):
            return None
        return _Mixed(other, self, not self_on_left, operation)

    def _an_element_(self) -> Any:
        return self._from_enclosure(Enclosure(line(mpq(2), mpq(1, 2)), power_of_two(-40), True))

    def some_elements(self) -> list[Any]:
        """Return a few models, exact and not, for Sage's tests."""
        exact = self._from_enclosure(Enclosure(line(mpq(1, 3), ONE), ZERO, True))
        return [self.an_element(), self.an_element() ** 3, exact, self.zero(), self.one()]


def _holds(parent: Any, kind: Any) -> bool:
    """Return whether the elements of a parent are of this class."""
    return isinstance(parent, Parent) and isinstance(parent.an_element(), kind)


@cache
def _category() -> Any:
    return Magmas().Commutative().Unital() & AdditiveMagmas().AdditiveCommutative().AdditiveUnital()
