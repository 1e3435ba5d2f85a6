"""Ruling out degrees at which a truncation is too coarse. In plain floats: it proves nothing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..series.norms import to_floats
from ..series.scalars import Bound, Scalar


def plausible_degrees(nums: list[Scalar], low: int, high: int, room: Bound) -> Iterator[int]:
    """
    Yield, from ``low`` up, degrees past which the terms ``nums`` seem to have a norm in ``room``.

    Those within 1, or 1/128, of the last one yielded or of ``high`` are passed over.

    The norm need not fall as the degree rises, so bisection could miss the least. Instead, the
    point where one tail peaks is a witness against every degree whose tail is too large there.
    """
    if high - low <= _step(low):
        return
    terms = nums[low + 1 :]
    bits = max(a.bit_length() for a in terms)
    floats, limit = to_floats(terms, bits), float(mpq(room) / 2**bits)
    indices = np.arange(low + 1, len(nums))
    # Entry k is for degree low + k. The last one always stays, and ends the search.
    is_open = np.ones(high - low + 1, bool)
    while high - (degree := low + (k := int(is_open.argmax()))) > _step(degree):
        angle = _peak(floats[k:], degree + 1)
        tails = np.cumsum((floats * np.cos(indices * angle))[::-1])[::-1]
        is_open[:-1] &= np.abs(tails[: high - low]) <= limit
        if is_open[k]:
            yield degree
            is_open[k : k + _step(degree)] = False


def _step(degree: int) -> int:
    return max(1, degree // 128)


def _peak(terms: Any, first: int) -> float:
    """Return about the angle where ``|sum(terms[k] cos((first + k) angle))|`` is largest."""
    padded = np.concatenate((np.zeros(first), terms))
    size = 8 << (len(padded) - 1).bit_length()
    values = np.fft.rfft(padded.real, size).real ** 2
    if np.iscomplexobj(padded):
        values += np.fft.rfft(padded.imag, size).real ** 2
    j, offset = int(values.argmax()), 0.0
    if 0 < j < size // 2:
        left, top, right = np.sqrt(values[j - 1 : j + 2])
        if 2 * top > left + right:
            offset = (right - left) / (2 * (2 * top - left - right))
    return 2 * np.pi * (j + offset) / size
