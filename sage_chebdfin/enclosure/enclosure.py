"""Balls of functions on [-1, 1]."""

from __future__ import annotations

from typing import NamedTuple

from ..series.chebyshev import Series
from ..series.scalars import Bound


class Enclosure(NamedTuple):
    """
    The claim that ``|y(t) - series(t)| <= radius`` for every ``t`` in [-1, 1].

    ``real`` says that ``y`` is known to take real values; ``series`` is then real too. The
    converse fails: a real series may be close to a function that is not.
    """

    series: Series
    radius: Bound
    real: bool
