"""Cutting a path into cells, on each of which the leading coefficient is nearly constant."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ... import progress
from ...errors import ProofError
from ...problem.equation import Equation
from ...series import monomials
from ...series.monomials import Polynomial
from ...series.scalars import Bound, Scalar, abs_down, moduli_up, over_common_denominator, ratio


class Cell(NamedTuple):
    """
    The points ``t = centre + step * u`` for ``u`` from -1 to 1.

    There, ``scale * a_i(t)`` is within ``slack[i]`` of ``local[i](u)``, a polynomial with integer
    scalars, and ``scale * |a_r(t)| >= lead > 0``.
    """

    step: Scalar
    local: list[Polynomial]
    slack: list[Bound]
    scale: Scalar
    lead: Bound


class VanishingLead(ProofError):
    """The leading coefficient, known only within a slack, may vanish near ``point``."""

    def __init__(self, point: Scalar) -> None:
        super().__init__("the leading coefficient may vanish")
        self.point = point


def cover(equation: Equation, vertices: Sequence[Scalar]) -> list[Cell]:
    """
    Return cells that follow the broken line through ``vertices``, in order.

    A piece is halved until the constant term of ``a_r`` in ``u`` dominates: the moduli of the
    other terms and the slack add up to at most 3/4 of its own. What is left bounds ``|a_r|`` from
    below. The path must avoid the zeros of ``a_r``, and stay in [-1, 1] if there is any slack.
    """
    degree = max(map(len, equation.coefficients)) - 1
    pending = [(a, b) for a, b in zip(vertices, vertices[1:]) if a != b][::-1]
    cells = []
    while pending:
        progress.report("growth bound")
        start, end = pending.pop()
        centre, step = ratio(start + end, 2), ratio(end - start, 2)
        (origin, unit), den = over_common_denominator((centre, step))
        scale = den**degree
        leading = _local(equation.coefficients[-1], origin, unit, den, degree)
        constant = abs_down(leading[0]) if leading else mpq(0)
        slack = equation.slack[-1] * scale
        rest = sum(moduli_up(leading[1:])) + slack
        if 4 * rest <= 3 * constant and constant:
            local = [_local(p, origin, unit, den, degree) for p in equation.coefficients[:-1]]
            slacks = [error * scale for error in equation.slack]
            cells.append(Cell(step, [*local, leading], slacks, scale, constant - rest))
        elif constant <= 2 * slack:
            raise VanishingLead(centre)
        else:
            pending += [(centre, end), (start, centre)]
    return cells


def _local(p: Polynomial, origin: Scalar, unit: Scalar, den: Scalar, degree: int) -> Polynomial:
    """Return ``den^degree p((origin + unit u) / den)``."""
    return monomials.substituted([a * den ** (degree - k) for k, a in enumerate(p)], origin, unit)
