"""
The saved form of a model.

A pickle is one call ``load_model(version, state)``. The state is made of Python integers in nested
tuples, so it does not depend on the version of Sage, gmpy2 or Python that wrote it. In version 1::

    state    = (segment, variable, polynomial, degree, tail, slack, lower, upper, real, source)
    segment  = (real part of start, imaginary part of start, the same two for the end)
    series   = (denominator, index of the first term, real parts, imaginary parts or ())
    rational = (numerator, denominator)

``polynomial`` and ``tail`` are series, the three bounds and the parts of the segment are rationals,
and ``real`` is 0 or 1. ``variable`` is a tagged string. ``source`` is the tagged ``None``, or the
tagged pair of the source's kind and state. In a tagged value an integer stands for itself, and::

    (0, item, ...) is a tuple,  (1, code point, ...) is a string,  (2,) is None.

The names ``load_model`` and ``load_parent``, in :mod:`.saving`, are part of the format.
"""

from __future__ import annotations

from typing import Any

from gmpy2 import mpq, mpz

from ..enclosure.goal import Approximation
from ..enclosure.source import Source
from ..errors import InputError
from ..formula.saved import SavedSource
from ..series.chebyshev import Series
from ..series.scalars import Bound, gaussian
from ..series.segment import Segment, segment_from_state, segment_state

VERSION = 1

_TUPLE, _STRING, _NONE = range(3)


def _tagged(value: Any) -> Any:
    if value is None:
        return (_NONE,)
    if isinstance(value, str):
        return (_STRING, *map(ord, value))
    if isinstance(value, tuple):
        return (_TUPLE, *map(_tagged, value))
    return int(value.__index__())


def _untagged(state: Any) -> Any:
    if isinstance(state, int):
        return state
    tag, *items = state
    if tag == _STRING:
        return "".join(map(chr, items))
    return tuple(map(_untagged, items)) if tag == _TUPLE else None


def _rational_state(x: Bound) -> tuple[int, int]:
    return int(x.numerator), int(x.denominator)


def _series_state(series: Series) -> Any:
    first = next((k for k, a in enumerate(series.nums) if a), 0)
    nums = series.nums[first:]
    imag = () if series.is_real() else tuple(int(a.imag) for a in nums)
    return int(series.den), first, tuple(int(a.real) for a in nums), imag


def _series_from_state(state: Any) -> Series:
    den, first, real, imag = state
    nums = map(gaussian, map(mpz, real), map(mpz, imag)) if imag else map(mpz, real)
    return Series([*[mpz(0)] * first, *nums], den)


def model_state(
    approximation: Approximation,
    segment: Segment,
    variable: str,
    source: Source | SavedSource | None,
) -> Any:
    """Return the state of a model, in the current version of the format."""
    polynomial, degree, tail, slack, lower, upper, real = approximation
    return (
        segment_state(segment),
        _tagged(variable),
        _series_state(polynomial),
        int(degree),
        _series_state(tail),
        *map(_rational_state, (slack, lower, upper)),
        int(real),
        _tagged(None if source is None else (source.kind, source.state())),
    )


def parent_state(segment: Segment, variable: str) -> Any:
    """Return the state of a parent: the first two entries of that of its models."""
    return segment_state(segment), _tagged(variable)


def _check_version(version: int) -> None:
    if version != VERSION:
        raise InputError(
            f"this was saved in format version {version}, but this release of sage_chebdfin reads "
            f"only version {VERSION}. Upgrade sage_chebdfin to load it"
        )


def read_model(version: int, state: Any) -> Any:
    """Return the arguments of :func:`model_state`."""
    _check_version(version)
    segment, variable, polynomial, degree, tail, slack, lower, upper, real, source = state
    approximation = Approximation(
        _series_from_state(polynomial),
        degree,
        _series_from_state(tail),
        mpq(*slack),
        mpq(*lower),
        mpq(*upper),
        bool(real),
    )
    source = _untagged(source)
    saved = None if source is None else SavedSource(*source)
    return approximation, segment_from_state(segment), _untagged(variable), saved


def read_parent(version: int, state: Any) -> tuple[Segment, str]:
    """Return the arguments of :func:`parent_state`."""
    _check_version(version)
    return segment_from_state(state[0]), _untagged(state[1])
