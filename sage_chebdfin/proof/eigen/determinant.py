"""One simple zero of a holomorphic function, from three of its values on balls."""

from __future__ import annotations

from .steps import Ball


def has_one_zero(centre: Ball, beside: Ball, around: Ball, ratio: Ball) -> bool:
    """
    Return whether ``f`` is proved to have one zero within ``r`` of ``c``, and no other within 2r.

    The balls hold ``f(c)``, ``f(c + r)``, and the values on the disc of radius ``r / ratio``, on
    which ``f`` is holomorphic. Let ``M`` bound ``|f - f(c)|`` there, and ``ratio <= 1/4``. By
    Cauchy's estimates, ``f(c + z)`` is within ``2 M (ratio |z| / r)^2`` of ``f(c) + f'(c) z`` for
    ``|z| <= 2r``. So ``|f'(c)| r >= |f(c + r)| - |f(c)| - 2 M ratio^2``. If that exceeds
    ``|f(c)| + 8 M ratio^2``, Rouche's theorem compares ``f`` with ``f'(c) z`` on both circles.
    """
    spread = (around - centre).above_abs()
    return bool(
        4 * ratio <= 1 and beside.below_abs() > 2 * centre.above_abs() + 10 * spread * ratio**2
    )
