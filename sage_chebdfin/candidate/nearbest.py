"""
Floating-point guesses at the best uniform approximation of a Chebyshev series. Nothing is proved.

A series is an array of coefficients, of which those up to ``degree`` may be changed; the aim is to
make it small on [-1, 1].
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import progress
from ..proof.minimax import Search

_KRYLOV_STEPS = 16
_REMEZ_STEPS = 30
_REMEZ_DEGREE = 300

#: An error curve whose alternating peaks are this close to its height is not improved further.
_LEVELLED = 1 - 1e-4


def alternation(values: Any, count: int) -> Any:
    """
    Return ``count`` increasing indices at which real ``values`` alternate in sign, or ``None``.

    The least modulus among them is as large as possible, and the largest value is one of them.
    """
    peaks = _peaks(values, np.flatnonzero(values))
    if len(peaks) < count:
        return None
    sizes = np.abs(values[peaks])
    levels = np.sort(sizes)
    low, high = 0, len(peaks) - count
    while low < high:
        middle = (low + high + 1) // 2
        changes = np.count_nonzero(np.diff(np.sign(values[peaks[sizes >= levels[middle]]])))
        low, high = (middle, high) if changes + 1 >= count else (low, middle - 1)
    peaks = _peaks(values, peaks[sizes >= levels[low]])
    start = min(int(np.abs(values[peaks]).argmax()), len(peaks) - count)
    return peaks[start : start + count]


def _peaks(values: Any, indices: Any) -> Any:
    """Return the index of the largest modulus in each run of one sign among ``indices``."""
    if not len(indices):
        return indices
    chosen = values[indices]
    starts = np.diff(np.sign(chosen), prepend=0) != 0
    runs = np.cumsum(starts) - 1
    sizes = np.abs(chosen)
    tops = np.flatnonzero(sizes == np.maximum.reduceat(sizes, np.flatnonzero(starts))[runs])
    return indices[tops[np.diff(runs[tops], prepend=-1) != 0]]


def near_best(series: Any, degree: int, points: int) -> tuple[Any, Any]:
    """
    Return two choices of the terms up to ``degree``, judged at ``cos(j pi / points)``.

    The first makes the series smallest. The second makes its real part alternate highest.
    """
    judged = []
    for head in _trials(series, degree, points):
        values = _values(np.concatenate((head, series[degree + 1 :])), points)
        reference = alternation(values.real, degree + 2)
        floor = 0 if reference is None else np.abs(values.real[reference]).min()
        judged.append((np.abs(values).max(), floor, head))
        if floor >= _LEVELLED * judged[-1][0]:
            break
    return min(judged, key=lambda j: j[0])[2], max(judged, key=lambda j: j[1])[2]


def _trials(series: Any, degree: int, points: int) -> Iterator[Any]:
    yield series[: degree + 1]
    head = _caratheodory_fejer(series[degree + 1 :], degree)
    if _is_sane(head, series):
        yield head
    if degree <= _REMEZ_DEGREE and np.isrealobj(series):
        yield from _remez(series, degree, points)


def _is_sane(head: Any, series: Any) -> bool:
    """Return whether ``head`` is finite, and small enough to be an improvement."""
    return bool(np.abs(head).max() <= 2 * np.abs(series).sum())


def _values(series: Any, points: int) -> Any:
    if np.iscomplexobj(series):
        return _values(series.real, points) + 1j * _values(series.imag, points)
    return np.fft.rfft(series, 2 * points).real


def _caratheodory_fejer(tail: Any, degree: int) -> Any:
    """
    Return the first terms of the smallest Laurent series that ends with ``tail``, folded.

    That series is ``z^(degree+1) (H v)(z) / v(1/z)``, where ``v`` is the first singular vector of
    the Hankel matrix ``H`` of the tail. Its modulus is constant on the unit circle, so its real
    part alternates evenly. Only the powers below ``-degree`` are lost in folding.
    """
    size = 4 << (len(tail) + degree).bit_length()
    vector, image = _first_singular_pair(tail)
    # A half step keeps the grid off 1, -1 and i, where symmetric tails give 0 / 0.
    twist = np.exp(1j * np.pi * np.arange(size) / size)
    above = np.fft.ifft(image * twist[: len(tail)], size) * size
    below = np.fft.fft(vector / twist[: len(tail)], size)
    with np.errstate(all="ignore"):
        laurent = -np.fft.fft(above / below) / twist / size
    terms = laurent[-(2 * degree + 1) :]
    head = terms[degree:].copy()
    head[1:] += terms[:degree][::-1]
    return head if np.iscomplexobj(tail) else head.real


def _first_singular_pair(tail: Any) -> tuple[Any, Any]:
    """Return ``v`` and ``H v``, by Lanczos' method with products through the FFT."""
    length = len(tail)
    size = 2 << length.bit_length()
    spectrum = np.fft.fft(tail, size)

    def hankel(v: Any) -> Any:
        image = np.fft.ifft(spectrum * np.fft.fft(v[::-1], size))[length - 1 : 2 * length - 1]
        return image if np.iscomplexobj(tail) else image.real

    basis: list[Any] = []
    images = []
    vector = tail.conj()
    while len(basis) < _KRYLOV_STEPS and np.linalg.norm(vector) > 1e-9:
        basis.append(vector / np.linalg.norm(vector))
        images.append(hankel(basis[-1]))
        vector = hankel(images[-1].conj()).conj()
        vector = vector / np.linalg.norm(vector)
        for known in 2 * basis:
            vector = vector - np.vdot(known, vector) * known
    columns = np.array(images).T
    weights = np.linalg.eigh(columns.conj().T @ columns)[1][:, -1]
    return np.array(basis).T @ weights, columns @ weights


def _remez(series: Any, degree: int, points: int) -> Iterator[Any]:
    """Yield the successive heads of the exchange algorithm on the grid."""
    series = series.copy()
    signs = (-1.0) ** np.arange(degree + 2)
    for step in range(_REMEZ_STEPS):
        progress.report("levelling the error", step / _REMEZ_STEPS)
        values = _values(series, points)
        reference = alternation(values, degree + 2)
        if reference is None:
            return
        cosines = np.cos(np.outer(reference * (np.pi / points), np.arange(degree + 1)))
        try:
            change = np.linalg.solve(np.column_stack((cosines, signs)), values[reference])
        except np.linalg.LinAlgError:
            return
        series[: degree + 1] -= change[:-1]
        if not np.abs(series).max() < 1e100:
            return
        if _is_sane(series[: degree + 1], series[degree + 1 :]):
            yield series[: degree + 1].copy()


SEARCH = Search(near_best, alternation)
