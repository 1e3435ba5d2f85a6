"""Functions that switch, on balls. A ball that is not proved real gives no finite value."""

from __future__ import annotations

from functools import reduce
from typing import Any, Callable

from .cauchy import Ball


def undefined(z: Ball) -> Ball:
    return z.parent()("nan")


def floor(z: Ball) -> Ball:
    return z.parent()(z.real().floor()) if z.imag().is_zero() else undefined(z)


def by_sign(guard: Ball, below: Ball, at: Ball, above: Ball) -> Ball:
    """Return a ball that holds each branch that the guard may select."""
    if not guard.imag().is_zero():
        return undefined(guard)
    g = guard.real()
    chosen = [below] * (not g >= 0) + [at] * g.contains_zero() + [above] * (not g <= 0)
    real, imag = (
        reduce(lambda a, b: a.union(b), parts)
        for parts in zip(*((z.real(), z.imag()) for z in chosen))
    )
    return guard.parent()(real, imag)


def step(*levels: Any) -> Callable[[Ball], Ball]:
    """Return the function with these values below, at and above zero."""
    return lambda z: by_sign(z, *map(z.parent(), levels))


def extreme(name: str) -> Callable[[Ball, Ball], Ball]:
    def function(a: Ball, b: Ball) -> Ball:
        if not (a.imag().is_zero() and b.imag().is_zero()):
            return undefined(a)
        return a.parent()(getattr(a.real(), name)(b.real()))

    return function
