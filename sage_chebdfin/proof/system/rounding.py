"""
Rounding bounds for arrays of floats, with ``u = 2^-53``.

They hold for any order of summation, with or without fused operations. An overflow gives an
infinity or a NaN, which fails the final test of the proof.
"""

from __future__ import annotations

from typing import Any

import numpy as np

#: More than all underflows in one expression, even after scalings by ``2^(2 SCALE_RANGE)``.
TINY = 2.0**-400

#: The largest exponent, in absolute value, by which a component may be scaled within a step.
SCALE_RANGE = 250


def slop(terms: int) -> float:
    """
    Bound the error of a sum of ``terms`` products, over the sum of their moduli.

    A complex product errs by at most ``2.9 u`` and a sum by ``u``, relatively. A complex dot
    product that is computed by parts errs by at most ``1.5 (terms + 2) u``.
    """
    return (terms + 4) * 2.0**-52


def up(x: Any) -> Any:
    """
    Return at least the true value of an expression that was computed as ``x``.

    The expression is made of sums, products and quotients of moduli, at most ``2^20`` deep.
    """
    return x * (1 + 2.0**-30) + TINY


def times(matrices: Any, vectors: Any) -> Any:
    """Return the product of each matrix by its vector."""
    return np.einsum("...ij,...j->...i", matrices, vectors)
