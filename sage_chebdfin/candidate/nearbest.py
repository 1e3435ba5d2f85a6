"""
Floating-point guesses at the best uniform approximation of a Chebyshev series. Nothing is proved.

A series is an array of coefficients, of which those up to ``degree`` may be changed; the aim is to
make it small on [-1, 1]. ``exchange`` does the same for any functions on a grid.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple, Protocol

import numpy as np

from .. import progress
from ..proof.minimax import Search

_KRYLOV_STEPS = 16
_EXCHANGES = 60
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
    if len(peaks) == count:
        return peaks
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
    positive = chosen > 0
    starts = np.concatenate(([True], positive[1:] != positive[:-1]))
    runs = np.cumsum(starts) - 1
    sizes = np.abs(chosen)
    tops = np.flatnonzero(sizes == np.maximum.reduceat(sizes, np.flatnonzero(starts))[runs])
    return indices[tops[np.concatenate(([True], runs[tops[1:]] != runs[tops[:-1]]))]]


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
        nodes = np.unique(np.linspace(0, points, 4 * degree + 16).astype(int))
        change = exchange(_values(series, points), _Cosines(degree + 1, points), nodes)[0]
        yield series[: degree + 1] - change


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


class Columns(Protocol):
    """``size`` functions on a grid: a matrix that is never written out."""

    @property
    def size(self) -> int: ...

    def rows(self, indices: Any) -> Any: ...

    def times(self, weights: Any) -> Any: ...


class _Cosines(NamedTuple):
    size: int
    points: int

    def rows(self, indices: Any) -> Any:
        return np.cos(np.outer(indices * (np.pi / self.points), np.arange(self.size)))

    def times(self, weights: Any) -> Any:
        return _values(weights, self.points)


class _Reference:
    """
    One point more than there are functions, and the signs with which the error is level on them.

    Some weights with those signs annihilate the functions, so no error is below that ``level``.
    """

    def __init__(self, values: Any, columns: Columns, indices: Any, guess: Any) -> None:
        """``guess`` is any column that completes the rows to a regular matrix; best, the signs."""
        self.values, self.indices = values, indices.copy()
        self.matrix = np.column_stack((columns.rows(indices), guess))
        self.inverse = np.linalg.inv(self.matrix)
        weights = self.inverse[-1] * (-1 if self.inverse[-1] @ values[indices] < 0 else 1)
        signs = np.where(weights < 0, -1, 1)
        if (signs != self.matrix[:, -1]).any():
            self.matrix[:, -1] = signs
            self.inverse = np.linalg.inv(self.matrix)
        # Weights that are zero would let single exchanges go round in a circle.
        nudge = 1e-10 * (1 + np.sqrt(np.arange(len(indices)) + 2) % 1)
        self.cost = (self.inverse[-1] + signs * nudge) @ self.matrix

    def solution(self) -> Any:
        """Return the weights of the functions, followed by the level."""
        return self.inverse @ self.values[self.indices]

    def admit(self, columns: Columns, points: Any) -> None:
        """Exchange the worst of these points for one of the reference, while any is too high."""
        rows, values = columns.rows(points), self.values[points]
        for _ in range(4 * len(self.indices)):
            progress.report("levelling the error")
            solution = self.solution()
            errors = values - rows @ solution[:-1]
            worst = np.abs(errors).argmax()
            if abs(errors[worst]) * (1 - 1e-6) <= solution[-1]:
                break
            row = np.append(rows[worst], np.sign(errors[worst]))
            image, signs = row @ self.inverse, self.matrix[:, -1]
            pull = image * signs * row[-1]
            room = np.maximum(self.cost @ self.inverse * signs, 0)
            k = np.where(pull > 1e-9 * pull.max(), room / pull, np.inf).argmin()
            column = self.inverse[:, k] / image[k]
            self.inverse -= np.outer(column, image)
            self.inverse[:, k], self.matrix[k], self.indices[k] = column, row, points[worst]
        self.inverse = np.linalg.inv(self.matrix)


def exchange(
    values: Any, columns: Columns, nodes: Any, levelled: float = _LEVELLED
) -> tuple[Any, Any]:
    """
    Return the combination of the columns that is nearest to ``values``, and points that show it.

    This is Remez's algorithm, with all points exchanged at once for as long as that raises the
    level. Otherwise, as without the Haar condition, they are exchanged one by one, which is the
    dual simplex method. ``nodes`` are indices at which the columns are well conditioned.
    """
    size, errors = columns.size, values
    height, best = np.abs(values).max(), np.zeros(size)
    reference, level, at_once = None, 0.0, True
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        for step in range(_EXCHANGES):
            progress.report("levelling the error", level / (height or 1))
            points = alternation(errors, size + 1) if at_once and step < _EXCHANGES // 4 else None
            trial = None if points is None else _sound_reference(values, columns, points)
            at_once = trial is not None and trial.solution()[-1] > level * (1 + 1e-6)
            reference = trial if at_once else reference
            if reference is None:
                generic = np.cos(np.arange(size + 1) ** 2 + 1)
                reference = _Reference(values, columns, _spread(values, columns, nodes), generic)
            if not at_once:
                reference.admit(columns, np.union1d(_summits(errors, level, 8 * size + 32), nodes))
            solution = reference.solution()
            errors, level = values - columns.times(solution[:-1]), solution[-1]
            if (reached := np.abs(errors).max()) < height:
                height, best = reached, solution[:-1]
            if level >= levelled * height or not reached > 1e-9 * np.abs(values).max():
                break
    return best, np.arange(0) if reference is None else np.sort(reference.indices)


def _sound_reference(values: Any, columns: Columns, points: Any) -> _Reference | None:
    """Return the reference on some points, unless it is too ill-conditioned to use."""
    sign = -1 if values[points[0]] < 0 else 1
    with suppress(np.linalg.LinAlgError):
        reference = _Reference(values, columns, points, (-1) ** np.arange(len(points)) * sign)
        if np.abs(reference.inverse).max() < 1e5:
            return reference
    return None


def _summits(errors: Any, level: float, count: int) -> Any:
    """Return at most ``count`` of the highest local maxima of the modulus, above a level."""
    padded = np.pad(errors, 1)
    signs = np.sign(errors)
    is_top = (signs * (errors - padded[:-2]) >= 0) & (signs * (errors - padded[2:]) > 0)
    tops = np.flatnonzero(is_top & (np.abs(errors) > level))
    return tops[np.argsort(-np.abs(errors[tops]))[:count]]


def _spread(values: Any, columns: Columns, nodes: Any) -> Any:
    """Return a well-conditioned reference among the nodes, by elimination with pivoting."""
    table = np.vstack((columns.rows(nodes).T, values[nodes]))
    chosen: list[int] = []
    for k, row in enumerate(table):
        progress.report("choosing a reference", k / len(table))
        sizes = np.abs(row)
        sizes[chosen] = -1
        chosen.append(sizes.argmax())
        table[k + 1 :] -= np.outer(table[k + 1 :, chosen[-1]], row / row[chosen[-1]])
    return nodes[chosen]


SEARCH = Search(near_best, alternation)
