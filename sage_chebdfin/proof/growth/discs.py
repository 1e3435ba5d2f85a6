"""Arrays of complex discs in floating point: ball arithmetic at NumPy's speed."""

from __future__ import annotations

from typing import Any

import numpy as np

#: With ``u = 2^-53``, a complex sum, product or quotient of floats has relative error below
#: ``16 u``, and so has a modulus. Each formula for a radius has under ten such steps, on positive
#: numbers. ``ROUNDING = 512 u`` covers either, and ``TINY`` covers underflow. Overflow and
#: division by zero give a radius that is not finite, which callers must check.
ROUNDING = 2.0**-44
TINY = 2.0**-1000


class Discs:
    """The discs ``|z - mid| <= rad``. The result of an operation holds every exact result."""

    __slots__ = ("mid", "rad")

    def __init__(self, mid: Any, rad: Any = 0.0) -> None:
        self.mid = mid
        self.rad = rad

    @staticmethod
    def rounded(mid: Any, rad: Any = 0.0) -> Discs:
        """Return discs that allow for the rounding errors made in computing both arguments."""
        return Discs(mid, (rad + ROUNDING * np.abs(mid)) * (1 + ROUNDING) + TINY)

    def __getitem__(self, index: Any) -> Discs:
        return Discs(self.mid[index], self.rad[index])

    def __add__(self, other: Discs) -> Discs:
        return Discs.rounded(self.mid + other.mid, self.rad + other.rad)

    def __mul__(self, other: Discs) -> Discs:
        spread = (np.abs(self.mid) + self.rad) * other.rad + np.abs(other.mid) * self.rad
        return Discs.rounded(self.mid * other.mid, spread)

    def inverse(self) -> Discs:
        """Return ``1 / z``, from ``|1/z - 1/mid| <= rad / (|mid| (|mid| - rad))``."""
        size = np.abs(self.mid)
        gap = np.maximum(size * (1 - ROUNDING) - self.rad, 0)
        return Discs.rounded(1 / self.mid, self.rad / size / gap)

    def upper(self) -> Any:
        """Return upper bounds on the moduli."""
        return (np.abs(self.mid) + self.rad) * (1 + ROUNDING)
