"""The rings in which Clenshaw's algorithm runs, and the steps that depend on the ring."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.all import GF, QQ, ComplexBallField, RealBallField, matrix, vector

from ..errors import InputError, InputTypeError
from ..series.balls import gaussian_field, to_complex_ball, to_real_ball, to_sage
from ..terms.values.constants import Constant, Number, enclose, is_real, magnitude


class Arithmetic:
    """Exact arithmetic in ``QQ`` or in the Gaussian rationals."""

    def __init__(self, ring: Any) -> None:
        self.ring = ring

    def number(self, z: Number) -> Any:
        """Return a number of the problem as an element of the ring."""
        if isinstance(z, Constant):
            field = "RealBallField" if is_real(z) else "ComplexBallField"
            raise InputError(f"{z} is not known to be rational; pass ring={field}(precision)")
        return self.exact(to_sage(z))

    def exact(self, z: Any) -> Any:
        """Return a Sage rational or Gaussian rational as an element of the ring."""
        return self.ring(z)

    def chebyshev_values(self, t: Any, count: int) -> list[Any]:
        """Return ``T_0(t), ..., T_(count-1)(t)``."""
        values = [self.ring.one(), t]
        while len(values) < count:
            values.append(2 * t * values[-1] - values[-2])
        return values[:count]

    def solve(self, rows: Sequence[Any], values: Sequence[Any]) -> list[Any] | None:
        """Return the solution of a square system, or ``None`` unless it is proved unique."""
        system = matrix(self.ring, rows)
        if system.rank() < len(rows):
            return None
        return list(system.solve_right(vector(self.ring, values)))


class BallArithmetic(Arithmetic):
    """Arithmetic in a field of real or complex balls."""

    def number(self, z: Number) -> Any:
        bits = self.ring.precision()
        centre, radius = enclose(z, bits + 2 - (magnitude(z) or 0))
        return (to_real_ball if is_real(z) else to_complex_ball)(centre, bits, radius) + self.ring(
            0
        )

    def chebyshev_values(self, t: Any, count: int) -> list[Any]:
        # The three-term recurrence would make the radii grow exponentially.
        return [t.chebyshev_T(n) for n in range(count)]

    def solve(self, rows: Sequence[Any], values: Sequence[Any]) -> list[Any] | None:
        # Only over complex balls does Sage use Arb's solver. Over real balls, its generic
        # elimination takes a pivot that contains zero for zero, and the result can be wrong.
        field = ComplexBallField(self.ring.precision())
        try:
            solution = matrix(field, rows).solve_right(vector(field, values))
        except ValueError:
            return None
        return [z if self.ring is field else z.real() for z in solution]


class ModularArithmetic(Arithmetic):
    """
    Arithmetic modulo a large prime, which tells cheaply whether a linear system is singular.

    A number that is not rational is replaced by a rational near it.
    """

    def __init__(self) -> None:
        super().__init__(GF(2**255 - 19, proof=False))
        self._i = self.ring(-1).sqrt()

    def number(self, z: Number) -> Any:
        return super().number(enclose(z, 64 - (magnitude(z) or 0))[0])

    def exact(self, z: Any) -> Any:
        return self.ring(QQ(z.real())) + self._i * self.ring(QQ(z.imag()))


def read_ring(ring: Any, real: bool) -> Arithmetic:
    """Return the arithmetic of the user's ``ring``, for a problem that is ``real`` or not."""
    if isinstance(ring, (RealBallField, ComplexBallField)):
        arithmetic: Arithmetic = BallArithmetic(ring)
    elif ring is QQ or ring is gaussian_field():
        arithmetic = Arithmetic(ring)
    else:
        raise InputTypeError(
            "ring must be QQ, a RealBallField, or for complex data QuadraticField(-1, 'I') or a "
            f"ComplexBallField, not {ring!r}"
        )
    if not real and (ring is QQ or isinstance(ring, RealBallField)):
        raise InputError(
            "the problem has complex data; pass ring=QuadraticField(-1, 'I') or "
            "ring=ComplexBallField(precision)"
        )
    return arithmetic
