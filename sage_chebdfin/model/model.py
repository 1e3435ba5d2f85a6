"""The set of the models on one segment, and the functions that build and load them."""

from __future__ import annotations

import operator
from dataclasses import replace
from functools import cache, cached_property, lru_cache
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
from ..enclosure.cover import Cover, PiecewiseSource
from ..enclosure.enclosure import Enclosure
from ..enclosure.goal import Approximation
from ..enclosure.source import Source
from ..series.balls import gaussian_field
from ..series.scalars import ONE, ZERO, Bound, power_of_two
from ..series.segment import Segment
from ..series.substitution import line
from . import formats, text
from .chebyshev import ChebyshevModel
from .claim import Claim, Optimum, Part, Ray
from .operations.covers import claim_of_cover
from .operations.fitting import fitted
from .operations.lifting import without_source
from .piecewise import PiecewiseModel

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


class ChebyshevModels(UniqueRepresentation, Parent):
    """
    The models on one segment, in one variable, in one piece or several.

    They are not a ring: sums and products are rounded, so they are not associative, and ``f - f``
    keeps an error bound.
    """

    Element = ChebyshevModel

    def __init__(self, segment: Segment, variable: str) -> None:
        self._segment = segment
        self._variable = variable
        Parent.__init__(self, category=_category())

    def _repr_(self) -> str:
        return f"Chebyshev models in {self._variable} on {text.segment_text(self._segment)}"

    def __reduce__(self) -> Any:
        return load_parent, (formats.VERSION, formats.parent_state(self._segment, self._variable))

    @cached_property
    def _piecewise_class(self) -> Any:
        return self.__make_element_class__(PiecewiseModel)

    # Models reach the functions of this module through their parent.

    @staticmethod
    def _model(claim: Claim) -> Any:
        return model_of(claim)

    @staticmethod
    def _reduced(claim: Claim, optimum: Optimum | None) -> Any:
        if optimum is not None:
            return load_best, (formats.VERSION, formats.best_state(claim, optimum))
        if claim.is_polynomial() and not (claim.broken or isinstance(claim.segment, Ray)):
            return load_model, (formats.VERSION, formats.model_state(claim))
        return load_pieces, (formats.VERSION, formats.pieces_state(claim))

    def _from_enclosure(self, a: Enclosure) -> Any:
        return self.element_class(self, Claim([Part.of(self._segment, a)], self._variable))

    def _element_constructor_(self, value: Any) -> Any:
        claim = self._from_enclosure(scalar(ONE))._operand(value)
        return model_of(replace(without_source(claim), variable=self._variable))

    def _coerce_map_from_(self, other: Any) -> bool:
        """Accept what needs no rounding: Gaussian rationals, balls, and polynomials over them."""
        if isinstance(other, ChebyshevModels):
            return other._segment == self._segment
        if isinstance(other, type):
            other = py_scalar_parent(other)
        if _holds(other, Polynomial):
            if isinstance(self._segment, Ray):
                return False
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


@lru_cache(maxsize=256)
def models_on(segment: Segment, variable: str) -> ChebyshevModels:
    """Return the parent of the models on ``segment``."""
    return ChebyshevModels(segment, variable)


def model_of(claim: Claim) -> Any:
    """Return the model of a claim: a ``ChebyshevModel`` if it has one piece and no jump."""
    parent = models_on(claim.segment, claim.variable)
    kind = parent.element_class if claim.is_polynomial() else parent._piecewise_class
    return kind(parent, claim)


def best_model(claim: Claim, optimum: Optimum) -> Any:
    """Return the model of a claim that knows how near the best it is."""
    model = model_of(claim)
    model.__dict__.update(_optimum=optimum)
    return model


def make_model(
    approximation: Approximation, segment: Segment, variable: str, source: Source | None
) -> ChebyshevModel:
    """Return the model that makes the claims of ``approximation`` on ``segment``."""
    return model_of(Claim([Part(segment, approximation)], variable, (), source))


def model_of_cover(
    cover: Cover,
    variable: str,
    source: PiecewiseSource | None,
    eps: Bound | None,
    degree: int | None = None,
) -> ChebyshevModel | PiecewiseModel:
    """Return the model of a cover, within ``eps``, split so that no degree is above ``degree``."""
    return model_of(claim_of_cover(cover, variable, source, eps, degree))


def polynomial_of_cover(source: PiecewiseSource, degree: int) -> ChebyshevModel:
    """Return one polynomial for a bounded function, with a tight bound that holds everywhere."""
    return model_of(fitted(source, degree))


def load_model(version: int, state: Any) -> Any:
    """Rebuild a saved polynomial."""
    return model_of(formats.read_model(version, state))


def load_pieces(version: int, state: Any) -> Any:
    """Rebuild any other saved model."""
    return model_of(formats.read_pieces(version, state))


def load_best(version: int, state: Any) -> Any:
    """Rebuild a saved result of ``minimax``."""
    return best_model(*formats.read_best(version, state))


def load_parent(version: int, state: Any) -> ChebyshevModels:
    """Rebuild a saved parent."""
    return models_on(*formats.read_parent(version, state))


# Pickles hold these names.
load_model.__module__ = load_pieces.__module__ = "sage_chebdfin.model.saving"
load_parent.__module__ = load_best.__module__ = load_model.__module__
