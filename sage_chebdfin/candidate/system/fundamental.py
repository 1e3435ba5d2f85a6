"""Steps so short that a Taylor polynomial is a well-conditioned fundamental matrix on each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import limits, progress
from ...proof.system.rounding import SCALE_RANGE
from ...proof.system.steps import Steps

_TERMS = 30

#: Steps are handled in batches of about this many matrix entries.
_BATCH = 8192

ADVICE = "Use a shorter interval, or an equation that is less stiff"


def short_steps(steps: Steps, reach: float, row: int) -> Iterator[tuple[Steps, Any, Any]]:
    """
    Yield batches of steps that tile the given ones, each with its scales and Taylor coefficients.

    On a step, solutions change by a factor of at most about ``exp(reach)`` from the middle. ``row``
    is the singular one, if a step has a singular end.
    """
    n = steps.units.shape[1]
    rates = np.abs(np.linalg.eigvals(_slopes(steps.table[:, 0])[steps.sides == 0])).max(axis=1)
    bytes_each = (8 * _TERMS + 160) * n * n * steps.table.itemsize // 4
    limits.check("memory", rates.sum() / reach * bytes_each, ADVICE)
    pending, count, done, total = [steps], 0, 0, int(steps.widths.sum())
    while pending:
        steps = pending.pop()
        if len(steps.keys) > max(_BATCH // n**2, 1):
            middle = len(steps.keys) // 2
            pending += [steps.chosen(slice(middle)), steps.chosen(slice(middle, None))]
            continue
        progress.report("bounding the inverse of the operator", done / total)
        rates = _rates(steps)
        scales = _balanced(rates, np.ldexp(1.0, steps.halves.clip(-300)))
        rates = np.ldexp(rates, scales[:, None, :] - scales[:, :, None])
        good = (rates.sum(axis=2).max(axis=1) <= reach) | (steps.sides != 0)
        if good.any():
            taylor = _taylor(steps.chosen(good).scaled(scales[good]), row)
            converged = np.abs(taylor[:, -3:]).max(axis=(1, 2, 3)) < 2.0**-47
            good[good] = converged
        if good.any():
            count, done = count + int(good.sum()), done + int(steps.widths[good].sum())
            limits.check("memory", count * bytes_each, ADVICE)
            yield steps.chosen(good), scales[good], taylor[converged]
        if not good.all():
            pending.append(steps.chosen(~good).halved())


def _slopes(constants: Any) -> Any:
    """Return the matrices ``A`` of ``e' = A e``, from the values of the coefficients."""
    return -constants[:, :, :-1] / constants[:, :, -1:]


def _rates(steps: Steps) -> Any:
    """Return about the largest moduli of the entries of ``A``."""
    sizes = steps.sizes() + steps.radii
    leads = 2 * np.abs(steps.table[:, 0, :, -1:]) - sizes[:, :, -1:]
    return sizes[:, :, :-1] / np.maximum(leads, 2.0**-50)


def _balanced(rates: Any, lengths: Any) -> Any:
    """
    Return exponents for the components, with which rows and columns have like sums (Osborne).

    A rate that changes nothing over the whole interval, one below ``lengths``, is left alone.
    """
    n = rates.shape[1]
    rates = rates * (1 - np.eye(n))
    units = np.ones(rates.shape[:2])
    for _ in range(4 + min(n, 12)):
        for i in range(n):
            across = (rates[:, i] * units).sum(axis=1) / units[:, i]
            down = (rates[:, :, i] / units).sum(axis=1) * units[:, i]
            units[:, i] *= np.sqrt((across + lengths) / (down + lengths))
    return np.rint(np.log2(units / units[:, :1])).astype(int).clip(-SCALE_RANGE, SCALE_RANGE)


def _taylor(steps: Steps, row: int) -> Any:
    """Return the Taylor coefficients of the fundamental matrices, in the middle of the steps."""
    count, length, n, _ = steps.table.shape
    table = -steps.table / steps.table[:, :1, :, n:]
    # The terms of a run backward, so that a slice of them meets a slice of those of Phi.
    entries = table[:, ::-1, :, :n].transpose(0, 2, 1, 3).reshape(count, n, length * n)
    leads = table[:, :0:-1, :, n]
    varying = leads.any()
    taylor = np.zeros((count, _TERMS, n, n), table.dtype)
    taylor[:, 0] = np.eye(n)
    for k in range(1, _TERMS):
        used = min(k, length)
        total = entries[:, :, -used * n :] @ taylor[:, k - used : k].reshape(count, used * n, n)
        if varying and (used := min(k, length - 1)):
            weights = leads[:, -used:] * np.arange(k - used, k)[:, None]
            total += np.einsum("kpi,kpij->kij", weights, taylor[:, k - used : k])
        taylor[:, k] = total / k
    # A step at a singular end is so short that the bounded solutions are constant on it.
    for k in np.flatnonzero(steps.sides):
        taylor[k, 1:] = 0
        taylor[k, 0, row] = -table[k, 0, row, :n] / table[k, 0, row, row]
        taylor[k, 0, row, row] = 1
    return taylor
