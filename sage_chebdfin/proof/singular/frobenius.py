"""
Power series solutions at a singular point, in exact arithmetic.

Write the equation in ``z = t - point``, and let ``m = min(val(a_i) - i)``. On ``y = sum(y_n z^n)``
the coefficient of ``z^(n+m)`` reads

    sum(R_j(n - j) y_(n-j) for j >= 0) = v_(n+m),
    R_j(n) = sum(a_(i, i+m+j) n (n-1) ... (n-i+1) over i).

The point is *regular* if the indicial polynomial ``R_0`` has degree ``r``. Every formal power
series solution then converges (:mod:`.majorant`), so analytic solutions and
formal ones are the same. At an integer root ``n >= 0`` of ``R_0``, ``y_n`` is free and the equation
constrains the earlier terms instead. If that constraint fails, however slightly, the solution has
a logarithm.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sage.all import QQ, ComplexBallField, NumberField, PolynomialRing

from ... import limits, progress
from ...problem.equation import Equation
from ...series.balls import gaussian_field, to_sage
from ...series.scalars import Scalar
from .singularities import SingularPoint

#: An affine form in the free terms: its constant, then its coefficient on each.
Affine = list[Any]


class LocalField:
    """An exact field that holds a point, and the Gaussian rationals too if ``gaussian``."""

    def __init__(self, point: Scalar | SingularPoint, gaussian: bool) -> None:
        if isinstance(point, SingularPoint) and point.is_rational():
            point = point.near(0)
        self.source = point
        self.gaussian = gaussian or (not isinstance(point, SingularPoint) and bool(point.imag))
        if isinstance(point, SingularPoint):
            real = NumberField(point.minimal_polynomial.change_ring(QQ).monic(), "a", check=False)
            self.field = real.extension(real["i"]([1, 0, 1]), "i") if gaussian else real
            self.point = self.field(real.gen())
        else:
            self.field = gaussian_field() if self.gaussian else QQ
            self.point = self.field(to_sage(point))

    def lift(self, z: Scalar) -> Any:
        if z.imag and not self.gaussian:
            raise ValueError("the local field is real")
        real = self.field(QQ(z.real))
        return real + QQ(z.imag) * self.field.gen() if z.imag else real

    def coordinates(self, z: Any) -> list[Any]:
        """Return the rational coordinates of ``z`` in a basis that starts with 1."""
        return [z] if z.parent() is QQ else [c for a in z.list() for c in self.coordinates(a)]

    def ball(self, z: Any, precision: int) -> Any:
        """Return a complex ball that holds ``z``."""
        balls = ComplexBallField(precision)
        if z.parent() is QQ:
            return balls(z)
        if isinstance(self.source, SingularPoint) and z.parent().is_absolute():
            generator = balls(self.source.root.interval_diameter(QQ(2) ** -precision))
        else:
            generator = balls(0, 1)
        return sum(self.ball(a, precision) * generator**k for k, a in enumerate(z.list()))


def local_rows(shifted: Sequence[Sequence[Any]], offset: int, ring: Any) -> list[Any]:
    """Return the ``R_j`` in ``ring``, from the Taylor coefficients of the ``a_i`` and ``m``."""
    rows = [ring.zero()] * (max(len(a) - i for i, a in enumerate(shifted) if a) - offset)
    falling = ring.one()
    for i, a in enumerate(shifted):
        for k in range(max(i + offset, 0), len(a)):
            rows[k - i - offset] += a[k] * falling
        falling *= ring.gen() - i
    return rows


class LocalEquation:
    """
    The recurrence of the power series solutions at a point, for rational data.

    Its field holds the equation and the point, and the scalars in ``data`` as well.
    """

    def __init__(
        self, equation: Equation, point: Scalar | SingularPoint, data: Sequence[Scalar] = ()
    ) -> None:
        polynomials = [*equation.coefficients, equation.rhs]
        self.numbers = LocalField(point, any(a.imag for p in (*polynomials, data) for a in p))
        self.order = equation.order
        ring = PolynomialRing(self.numbers.field, "n")
        shift = ring.gen() + self.numbers.point
        *shifted, rhs = [ring([self.numbers.lift(a) for a in p])(shift) for p in polynomials]
        offset = int(min(a.valuation() - i for i, a in enumerate(shifted) if a))
        self.rows = local_rows([a.list() for a in shifted], offset, ring)
        self.indicial = self.rows[0]
        #: ``forcing[n]`` is the right-hand side of the equation for ``y_n``.
        self.forcing = rhs.shift(-offset).list()
        #: The right-hand side has terms of lower order than ``L y`` can have.
        self.forced_pole = bool(rhs) and rhs.valuation() < offset

    def is_regular(self) -> bool:
        return self.indicial.degree() == self.order

    @cached_property
    def free_indices(self) -> list[int]:
        """The integer roots ``n >= 0`` of the indicial polynomial, in increasing order."""
        common = QQ["n"].zero()
        for part in zip(*map(self.numbers.coordinates, self.indicial.list())):
            common = common.gcd(common.parent()(list(part)))
        return sorted(int(n) for n, _ in common.roots() if n.denominator() == 1 and n >= 0)

    def expand(self, count: int = 0) -> tuple[list[Affine], list[Affine]]:
        """
        Return the terms ``y_n`` as forms in the free ones, and the forms that must vanish.

        There are at least ``count`` terms, and they go past the last free one.
        """
        free = self.free_indices
        count = max([count, *(n + 1 for n in free)])
        bits = count * count.bit_length() // 4
        limits.check_series(count, bits, "Use an equation with smaller local exponents", 1)
        zero = [self.numbers.field.zero()] * (len(free) + 1)
        terms: list[Affine] = []
        constraints = [[zero[0] + 1, *zero[1:]]] if self.forced_pole else []
        for n in range(count):
            progress.report("local series", n / count)
            form = [self.forcing[n], *zero[1:]] if n < len(self.forcing) else zero
            for j, row in enumerate(self.rows[1 : n + 1], 1):
                if row and any(terms[n - j]):
                    factor = row(n - j)
                    form = [a - factor * b for a, b in zip(form, terms[n - j])]
            if n in free:
                constraints += [form] if any(form) else []
                form = list(zero)
                form[1 + free.index(n)] += 1
            elif any(form):
                inverse = ~self.indicial(n)
                form = [a * inverse for a in form]
            terms.append(form)
        return terms, constraints

    def is_apparent(self) -> bool:
        """Return whether every solution is analytic: ``r`` terms are free, under no constraint."""
        return self.is_regular() and len(self.free_indices) == self.order and not self.expand()[1]
