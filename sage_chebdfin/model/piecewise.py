"""The models that have several pieces, or jumps."""

from __future__ import annotations

from typing import Any

from .interface import Model
from .values.floats import PiecewisePolynomial


class PiecewiseModel(Model):
    """
    Polynomials on consecutive pieces, with a proved bound on their distance to a function ``y``.

    The bound holds at every point outside :meth:`jumps`, and ``y`` is continuous there. On an
    infinite end, the piece is a constant. The model has the methods of a
    :class:`~sage_chebdfin.ChebyshevModel`, and mixes with one in arithmetic. For coefficients and
    polynomials, ask its :meth:`pieces`.

    A result that has one piece and no jump is always a ``ChebyshevModel``.

    EXAMPLES::

        sage: from sage_chebdfin import approximate
        sage: f = approximate(sin(x), interval=(-1, 4), eps=1e-20).max(1/2); f
        Piecewise model on [-1, 4] with 3 pieces of degree <= ..., error <= ...e-2...
        sage: f(0), f(pi/2)
        ([0.500000000000000000... +/- ...], [1.000000000000000000... +/- ...])
        sage: (f - x/4).roots()
        [[2.474576787369829012... +/- ...]]
        sage: loads(dumps(f)) == f
        True
        sage: TestSuite(f).run()
    """

    def __getattr__(self, name: str) -> Any:
        if name in ("coefficients", "polynomial", "minimax_enclosure"):
            raise AttributeError(f"a model in pieces has no {name}(). Ask each of its pieces()")
        return super().__getattr__(name)

    def to_numpy(self) -> PiecewisePolynomial:
        """
        Return a function that evaluates the pieces on arrays of floats, and is NaN elsewhere.

        Its numbers are rounded to floats, so the bound does not apply to it. At a breakpoint it
        uses the piece that starts there.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: abs(approximate(x)).to_numpy()([-0.5, 0.25, 2]).tolist()
            [0.5, 0.25, nan]
        """
        return PiecewisePolynomial(self._claim)
