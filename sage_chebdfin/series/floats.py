"""Floating-point sketches of polynomials, for heuristics only: nothing here is certified."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq
from sage.all import pari

from .monomials import Polynomial
from .scalars import Scalar, gaussian, power_of_two

_RANGE = 400


def scaled_table(polynomials: Sequence[Polynomial]) -> Any:
    """Return polynomials with integer scalars as rows, scaled together into the range of floats."""
    length = max(map(len, polynomials))
    drop = max(max(a.bit_length() for p in polynomials for a in p) - _RANGE, 0)
    rows = [[complex(a >> drop) for a in p] + [0j] * (length - len(p)) for p in polynomials]
    table = np.array(rows)
    return table if table.imag.any() else table.real


def polynomial_roots(rows: Any) -> Any:
    """Return the roots of the polynomial in each row, constant term first; some may be huge."""
    count, size = rows.shape[0], rows.shape[1] - 1
    companion = np.zeros((count, size, size), rows.dtype)
    companion[:, 1:, :-1] = np.eye(size - 1)
    with np.errstate(all="ignore"):
        first = -rows[:, -2::-1] / rows[:, -1:]
        companion[:, 0] = np.where(np.isfinite(first), first, 2.0**_RANGE)
        return np.linalg.eigvals(companion)


def clustered_roots(p: Polynomial, bits: int) -> list[Scalar]:
    """Return the roots of a polynomial to ``bits`` bits of their size, however close together."""
    exact = pari.Polrev([pari(int(a.real)) + pari(int(a.imag)) * pari("I") for a in p])
    roots = exact.polroots(precision=bits) if len(p) > 1 else []
    return [gaussian(_rational(z.real()), _rational(z.imag())) for z in roots]


def _rational(x: Any) -> Scalar:
    """Return the value of one of PARI's real numbers."""
    if not x:
        return mpq(0)
    shift = int(x.bitprecision()) - int(x.exponent())
    return int(x.shiftmul(shift).truncate(estimate=True)[0]) * power_of_two(-shift)
