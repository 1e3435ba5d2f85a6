"""
The bridge to algebras of operators: ore_algebra's where it is installed, otherwise Sage's own.

No other module knows the difference.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

from sage.all import QQ, I, OrePolynomialRing, PolynomialRing, Rings, stirling_number2
from sage.rings.polynomial.ore_polynomial_element import OrePolynomial

from ..errors import InputError, InputTypeError
from ..limits import check_order
from ..terms.printing import quoted

_GET_DX = "Build the operator from `Dops, x, Dx = differential_operators()`"


def _ore_algebra() -> Any:
    """Return the module ``ore_algebra``, or ``None`` if it is not installed."""
    try:
        import ore_algebra
    except ImportError:
        return None
    return ore_algebra


def is_available() -> bool:
    """Return whether ore_algebra can be imported."""
    return _ore_algebra() is not None


def differential_operators(variable: str = "x", base_ring: Any = QQ) -> tuple[Any, Any, Any]:
    """
    Return an algebra of differential operators, its variable and its derivation.

    INPUT:

    - ``variable`` -- (default: ``"x"``) the name of the variable
    - ``base_ring`` -- (default: ``QQ``) the constants, such as a number field with an embedding

    OUTPUT:

    ``(Dops, x, Dx)``, where ``x`` is a polynomial and ``Dx*x == x*Dx + 1``. The algebra is
    ore_algebra's if that package is installed, and otherwise Sage's ``OrePolynomialRing``. In
    both, coefficients may be rational functions, or polynomials over the Gaussian rationals. For
    a coefficient such as ``pi`` or a ball, pass :func:`~sage_chebdfin.approximate` a list instead.

    EXAMPLES::

        sage: from sage_chebdfin import differential_operators
        sage: Dops, x, Dx = differential_operators()
        sage: Dx*x
        x*Dx + 1
        sage: (Dx + 1/(x + 2)).list()
        [1/(x + 2), 1]
        sage: (Dx - I*x).list()
        [-I*x, 1]
        sage: Dops, t, Dt = differential_operators("t")
        sage: Dt^2*t
        t*Dt^2 + 2*Dt
    """
    name = str(variable)
    if not (name.isidentifier() and name[0].isalpha()):
        raise InputError(
            f"variable must be a name such as 't', not {quoted(variable)}. Pass a ring of "
            "constants as base_ring=..."
        )
    if base_ring not in Rings() or base_ring.characteristic():
        raise InputTypeError(
            f"base_ring must be a ring of complex numbers, such as QQ, not {quoted(base_ring)}"
        )
    ring = PolynomialRing(base_ring, name)
    x = ring.gen()
    module = _ore_algebra()
    if module is not None:
        algebra = module.OreAlgebra(ring, ("D" + name, {}, {x: ring.one()}))
    else:
        # Sage's Ore rings never extend their base, so it must hold I and quotients from the start.
        field = PolynomialRing(I.parent() if base_ring is QQ else base_ring, name).fraction_field()
        algebra = OrePolynomialRing(field, field.derivation(), "D" + name)
    return algebra, x, algebra.gen()


def shift_operator(polynomials: Sequence[Any]) -> Any:
    """Return ``sum(polynomials[k](n) S^k)``, where ``S n = (n + 1) S``; they share one ring."""
    ring = polynomials[0].parent() if polynomials else QQ["n"]
    n = ring.gen()
    module = _ore_algebra()
    if module is not None:
        return module.OreAlgebra(ring, ("S", {n: n + 1}, {}))(list(polynomials))
    return OrePolynomialRing(ring, ring.hom([n + 1]), "S")(list(polynomials))


def is_operator(value: Any) -> bool:
    """Return whether the value is an operator of ore_algebra or of Sage; this imports nothing."""
    module = sys.modules.get("ore_algebra.ore_operator")
    return isinstance(value, OrePolynomial) or (
        module is not None and isinstance(value, module.OreOperator)
    )


def operator_coefficients(operator: Any) -> tuple[list[Any], str]:
    """Return the ``a_i`` of a differential operator ``sum(a_i (d/dx)^i)``, and the name of x."""
    if isinstance(operator, OrePolynomial):
        return operator.list(), str(_sage_variable(operator))
    algebra = operator.parent()
    if algebra.ngens() != 1:
        raise InputError(
            f"the algebra of this operator has {algebra.ngens()} generators, but the equation must "
            f"be an ordinary differential equation. {_GET_DX}"
        )
    x = algebra.is_D()
    if x is False:
        x = algebra.is_T()
        if x is False:
            is_shift = any(algebra.sigma()(g) != g for g in algebra.base_ring().gens())
            raise _not_differential(operator, is_shift)
        check_order(operator.order())
        return _from_euler(operator.list(), x), str(x)
    return operator.list(), str(x)


def _from_euler(c: list[Any], x: Any) -> list[Any]:
    """Expand ``sum(c_i (x D)^i)``: Stirling's numbers give the ``x^k D^k`` in ``(x D)^i``."""
    return [
        x**k * sum(stirling_number2(i, k) * c[i] for i in range(k, len(c))) for k in range(len(c))
    ]


def _sage_variable(operator: Any) -> Any:
    ring = operator.parent()
    derivation = ring.twisting_derivation()
    if ring.twisting_morphism() is not None or derivation is None:
        raise _not_differential(operator, ring.twisting_morphism() is not None)
    found = [x for x in ring.base_ring().gens() if derivation(x) == 1]
    if len(found) != 1:
        raise _not_differential(operator, False)
    return found[0]


def _not_differential(operator: Any, is_shift: bool) -> InputError:
    if is_shift:
        return InputError(
            f"{quoted(operator)} is a recurrence operator, not a differential one. {_GET_DX}"
        )
    return InputError(
        f"{quoted(operator)} is not a differential operator in the usual derivation: "
        f"{operator.parent().gen()} is not d/dx. {_GET_DX}"
    )
