"""
The Newton-Kantorovich argument, with a radius for each component on each cell.

Let ``u`` be a continuous candidate for ``u' = F(u)``, ``G(u) = 0``, and let ``L`` be the pair
``e -> (e' - DF(u) e, DG(u) e)``. Then ``u + e`` is a solution if and only if ``e = T(e)``, where::

    T(e) = L^-1 (F(u) - u', -G(u)) + L^-1 N(e)
    N(e) = (F(u + e) - F(u) - DF(u) e, -G(u + e) + G(u) + DG(u) e)

Let ``F`` and ``G`` be holomorphic within radii ``r`` of ``u``, where their second derivatives are
at most ``M``. That set is convex at each point, so for ``|e|, |d| <= r`` and ``|e - d| <= m r``::

    |N(e)| <= M[r, r] / 2,      |N(e) - N(d)| <= m M[r, r].

So with a bound ``a`` on the first term of ``T``, and a bound ``q`` on ``L^-1`` of anything below
``M[r, r]``, we have ``|T(e)| <= a + q / 2`` and ``|T(e) - T(d)| <= m q``. With balls in the data,
all this holds for each choice of their points.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...enclosure.ballseries import upper_bound
from ...enclosure.enclosure import Enclosure
from ...errors import ProofError
from ...problem.system.nonlinear import Nonlinear
from ...series.scalars import ONE, ZERO, Bound, power_of_two, round_down, round_up
from ...terms.algebra.partials import gradient
from ...terms.terms import Term
from ..system.inverse import Inverse
from ..system.residual import Candidate, error_bounds
from .along import Outside, Sides, curves, largest, values
from .tube import tube_values

#: A bound for each component on each cell.
Radii = list[list[Bound]]


class NoContraction(ProofError):
    """The residual is too large for the argument."""


class Existence(NamedTuple):
    """A solution is within ``errors``, and no other within ``radii``: no real one, if ``real``."""

    errors: Radii
    radii: Radii
    real: bool


class _Hessian:
    """Second derivatives. ``terms`` lists the ``functions``, the ``guards``, and then those."""

    def __init__(
        self, functions: Sequence[Term], names: tuple[str, ...], guards: Sequence[Term] = ()
    ) -> None:
        self._count, self._first = len(functions), len(functions) + len(guards)
        entries = {
            (i, j, k): second
            for i, f in enumerate(functions)
            for j, first in gradient(f, names).items()
            for k, second in gradient(first, names).items()
        }
        self._places, self.terms = list(entries), [*functions, *guards, *entries.values()]

    def form(self, found: Sequence[Sequence[Any]], r: Sequence[Bound]) -> list[Bound]:
        """Return ``M[r, r]``, given lists of balls for the terms."""
        sums = [ZERO] * self._count
        for (i, j, k), *balls in zip(self._places, *(part[self._first :] for part in found)):
            sums[i] += max(map(_modulus, balls)) * r[j] * r[k]
        return list(map(round_up, sums))

    def is_real(self, found: Sequence[Sequence[Any]]) -> bool:
        return all(ball.is_real() for part in found for ball in part[: self._count])


def _modulus(ball: Any) -> Bound:
    """Bound a ball, unless it is too large or small to be written as a fraction."""
    size = ball.above_abs()
    if not size < size.parent().one() << 100_000:
        raise Outside("a derivative of the formula is too large")
    return power_of_two(-100_000) if 0 < size << 100_000 < 1 else upper_bound(size)


class Kantorovich:
    """
    The argument for one candidate. ``linear`` is the bound ``a``.

    ``inverse`` must hold for the ``rows`` of :class:`.Along` and for ``sides.forms``. While the
    candidate is real, and ``F`` and ``G`` are found real at the real points near it, ``T`` keeps
    real functions real, and the argument is about those alone.
    """

    def __init__(
        self,
        problem: Nonlinear,
        candidate: Candidate,
        residuals: Sequence[Sequence[Enclosure]],
        sides: Sides,
        inverse: Inverse,
    ) -> None:
        self.problem, self.candidate, self._sides, self._inverse = (
            problem,
            candidate,
            sides,
            inverse,
        )
        self.linear = error_bounds(inverse, candidate, residuals, sides.misses)
        self._curves = [curves(problem, *pair) for pair in zip(*candidate)]
        self._inner = _Hessian(problem.slopes(), problem.names, problem.guards)
        self._outer = _Hessian(problem.conditions, tuple(sides.discs))

    def quadratic(self, r: Radii, real: bool) -> tuple[Radii, bool]:
        """Return ``q``, and whether ``F`` and ``G`` were found real. It may raise ``Outside``."""
        mesh, sides = self.candidate.mesh, self._sides
        tubes = [
            tube_values(self._inner.terms, cell, [*radii, ZERO], real)
            for cell, radii in zip(self._curves, r)
        ]
        reaches = [
            max(radii[j] for cell, radii in zip(mesh, r) if cell.start <= high and low <= cell.end)
            for j, _, _, low, high in sides.readings
        ]
        discs = {name: (z, x + y) for (name, (z, x)), y in zip(sides.discs.items(), reaches)}
        ends = [values(self._outer.terms, discs, 128, real)]
        rho = [self._inner.form(found, radii) for found, radii in zip(tubes, r)]
        q = self._inverse.bound(mesh, rho, self._outer.form(ends, reaches))
        return q, all(map(self._inner.is_real, tubes)) and self._outer.is_real(ends)

    def existence(self) -> Existence:
        """
        Find positive ``r`` with ``a + q < r``, or raise ``NoContraction``.

        Then ``T`` maps the continuous functions with ``|e| <= r`` to themselves, and contracts them
        in the norm ``max(|e| / r)``. By Banach's theorem it has exactly one fixed point there,
        which is 0 if ``a`` is.
        """
        a, real = self.linear, self._sides.real and self.problem.segment.is_real()
        least = max(map(max, a)) * power_of_two(-300) or power_of_two(-4000)
        r = [[2 * x + least for x in cell] for cell in a]
        for _ in range(10):
            try:
                q, is_real = self.quadratic(r, real)
            except Outside:
                break
            if real and not is_real:
                real = False
                continue
            cells = [list(zip(*lists)) for lists in zip(a, q, r)]
            if all(x + y < z for cell in cells for x, y, z in cell):
                errors = [[round_up(x + y / 2) for x, y, _ in cell] for cell in cells]
                return Existence(errors if any(map(any, a)) else a, r, real)
            r = [[round_up((x + y) * 5 / 4) + least for x, y, _ in cell] for cell in cells]
        raise NoContraction("the candidate is not proved to be near a solution")

    def isolation(self, real: bool) -> Bound:
        """
        Return ``R``, maybe 0, such that at most one solution has all components within ``R``.

        If all radii are ``s``, then ``T`` has the Lipschitz constant ``max(q) / s`` in the maximum
        norm. For smaller radii ``R`` the same ``M`` serves, and gives ``R max(q) / s^2``. Two fixed
        points coincide if that is below 1. ``real`` must be that of :meth:`existence`.
        """
        s, best = max(largest(self.candidate.parts), ONE), ZERO
        for k in range(40):
            try:
                q = self.quadratic([[s] * len(cell) for cell in self.linear], real)[0]
                top = max(map(max, q))
                best = max(best, round_down(s if top < s else s * s / top * 63 / 64))
            except Outside:
                pass
            s /= 8 << k
            if s <= 2 * best:
                break
        return best


def drift(problem: Nonlinear, term: Term, cell: Any, errors: Sequence[Bound], real: bool) -> Bound:
    """Bound the change of a term within ``errors`` of the curves of a cell, by its gradient."""
    slopes = gradient(term, problem.names)
    found = tube_values([term, *slopes.values()], cell, [*errors, ZERO], real)
    columns = zip(slopes, *(part[1:] for part in found))
    return round_up(sum((errors[j] * max(map(_modulus, balls)) for j, *balls in columns), ZERO))
