"""How much an equation can amplify a residual and errors in the initial values."""

from __future__ import annotations

from collections.abc import Sequence

from ... import progress
from ...problem.equation import Equation
from ...series.scalars import ONE, ZERO, Bound, Scalar, log2_down, power_of_two
from .cells import Cell, cover
from .dichotomy import Core, find_core
from .gronwall import UNIT, Factors, chain, scaled_pieces
from .modes import ModalChain

#: A bound within this many bits of the best is not worth sharpening.
_GOOD_ENOUGH = 12

#: Past this logarithm of the frequency, floats are not tried.
_HIGHEST_FREQUENCY = 200


class _Walk:
    """One path from the anchor, and the best bound found for it so far."""

    def __init__(self, cells: list[Cell]) -> None:
        self.cells = cells
        self.pieces, self.frequencies = scaled_pieces(cells)
        order = len(cells[0].local) - 1
        self.factors = chain(self.pieces, [-k * self.frequencies[0] for k in range(order)])

    def sharpen(self, budget: int) -> None:
        """Try the modal norms on ever finer pieces, while that pays and is within ``budget``."""
        frequency = max(self.frequencies)
        if self.factors.size() <= _GOOD_ENOUGH or frequency > _HIGHEST_FREQUENCY:
            return
        modal = ModalChain(self.cells, frequency)
        useful = [1 << (4 * piece.growth // UNIT).bit_length() for piece in self.pieces]
        limit, previous = 16, None
        while True:
            progress.report("growth bound")
            counts = [min(count, limit) for count in useful]
            if not modal.fits(sum(counts)):
                return
            factors = modal.factors(counts)
            if factors is not None:
                self.factors = min(self.factors, factors, key=Factors.size)
                if factors.size() <= 2 * _GOOD_ENOUGH:
                    return
                if previous is not None and factors.size() > previous - _GOOD_ENOUGH:
                    return
                previous = factors.size()
            limit *= 4
            if counts == useful or sum(min(count, limit) for count in useful) > budget:
                return


class Growth:
    """
    Bounds on solutions of ``L e = rho``, along paths that all start at one anchor.

    With a ``core`` and its ``cells``, the paths start at its ends instead. ``lead`` is a lower
    bound on ``|a_r|`` throughout.
    """

    def __init__(
        self,
        equation: Equation,
        paths: Sequence[Sequence[Scalar]],
        core: Core | None = None,
        cells: Sequence[Cell] = (),
    ) -> None:
        covers = [walk for walk in (cover(equation, path) for path in paths) if walk]
        self.order = equation.order
        self.lead = min(cell.lead / cell.scale for walk in (cells, *covers) for cell in walk)
        self._core = core
        self._walks = [_Walk(walk) for walk in covers] if self.order else []

    @staticmethod
    def from_core(equation: Equation, budget: int) -> Growth | None:
        """Return bounds that use a dichotomy on [-1, 1], which has no singular point, if any."""
        cells = cover(equation, (-ONE, ONE))
        frequency = max(scaled_pieces(cells)[1])
        core = find_core(cells, frequency, budget) if frequency <= _HIGHEST_FREQUENCY else None
        return core and Growth(equation, [(core.start, -ONE), (core.end, ONE)], core, cells)

    def bits(self) -> int:
        """Return about the logarithm of the amplification along the paths."""
        return max([0, *(walk.factors.size() for walk in self._walks)])

    def residual_bits(self) -> int:
        """Return about the logarithm of the ratio of ``e`` to the residual."""
        bits = [walk.factors.residual[0] for walk in self._walks]
        bits += [self._core.residual[0] + self.bits()] if self._core else []
        return max(bits, default=-log2_down(self.lead))

    def sharpen(self, budget: int) -> None:
        """Spend more time, up to about ``budget`` pieces a path, on a smaller bound."""
        for walk in self._walks:
            walk.sharpen(budget)

    def errors(self, residual: Bound, defects: Sequence[Bound] = ()) -> list[Bound]:
        """
        Return bounds on ``|e^(k)|`` for ``k < r``, given that ``|rho| <= residual`` everywhere.

        They hold along the paths and the core, for any solution with ``|e^(j)| <= defects[j]`` at
        the anchor. With no defects, they hold for at least one solution.
        """
        if len(defects) not in (0, self.order):
            raise ValueError("there must be a defect for each initial value, or none")
        bounds = [ZERO] * self.order
        if self._core is not None:
            if defects:
                raise ValueError("a core has no anchor")
            defects = [residual * power_of_two(bits) for bits in self._core.residual]
            bounds = list(defects)
        for factors in (walk.factors for walk in self._walks):
            start = sum(d * power_of_two(k) for d, k in zip(defects, factors.inputs))
            for k, (forced, carried) in enumerate(zip(factors.residual, factors.initial)):
                bound = residual * power_of_two(forced) + start * power_of_two(carried)
                bounds[k] = max(bounds[k], bound)
        return bounds
