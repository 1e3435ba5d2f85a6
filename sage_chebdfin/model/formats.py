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

A model that has pieces, jumps or an infinite end is a call ``load_pieces(version, state)``::

    state = (variable, parts, jumps, sources, source, eps, broken)
    part  = (segment, polynomial, degree, tail, slack, lower, upper, real, index of its source)
    jump  = (segment, series, radius, real)

``sources`` lists tagged sources, and ``source`` is an index in it. ``eps`` and ``radius`` are
rationals, and ``broken`` is 0 or 1. An infinite end, of a parent too, is the rational ``(1, 0)`` or
``(-1, 0)``. The two ends of a jump may be equal.

A result of ``minimax`` is a call ``load_best(version, (state, relative, least, upper))``, with the
state of a model in pieces, 0 or 1, and two rationals.

The names of these functions, and of ``load_parent`` and ``load_code``, in :mod:`.saving`, are part
of the format.
"""

from __future__ import annotations

import math
from typing import Any

from gmpy2 import mpq, mpz

from ..enclosure.cover import Jump
from ..enclosure.enclosure import Enclosure
from ..enclosure.goal import Approximation
from ..errors import InputError
from ..formula.saved import SavedSource
from ..series.chebyshev import Series
from ..series.scalars import Bound, gaussian
from ..series.segment import Segment, segment_state
from .claim import Claim, Optimum, Part, between, is_infinite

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


def _segment_state(segment: Segment) -> Any:
    def end(x: Any) -> Any:
        return (
            ((1 if x > 0 else -1, 0), (0, 1))
            if is_infinite(x)
            else segment_state(Segment(x, x))[:2]
        )

    return (*end(segment.start), *end(segment.end))


def _segment(state: Any) -> Segment:
    a, b, c, d = (mpq(num, den) if den else num * math.inf for num, den in state)
    return between(gaussian(a, b), gaussian(c, d))


def _approximation_state(approximation: Approximation) -> Any:
    polynomial, degree, tail, *bounds, real = approximation
    series = _series_state(polynomial), int(degree), _series_state(tail)
    return (*series, *map(_rational_state, bounds), int(real))


def _approximation(state: Any) -> Approximation:
    polynomial, degree, tail, slack, lower, upper, real = state
    series = _series_from_state(polynomial), degree, _series_from_state(tail)
    return Approximation(*series, mpq(*slack), mpq(*lower), mpq(*upper), bool(real))


def _source_state(source: Any) -> Any:
    return _tagged(None if source is None else (source.kind, source.state()))


def _source(state: Any) -> SavedSource | None:
    pair = _untagged(state)
    return None if pair is None else SavedSource(*pair)


def parent_state(segment: Segment, variable: str) -> Any:
    """Return the state of a parent: the first two entries of that of its models."""
    return _segment_state(segment), _tagged(variable)


def model_state(claim: Claim) -> Any:
    """Return the state of one polynomial for a continuous function on a finite segment."""
    body = _approximation_state(claim.parts[0].approximation)
    return (*parent_state(claim.segment, claim.variable), *body, _source_state(claim.origin))


def pieces_state(claim: Claim) -> Any:
    """Return the state of any claim. Parts that share a source save it once."""
    sources = {id(source): source for source in (claim.origin, *(p.branch for p in claim.parts))}
    index = {key: k for k, key in enumerate(sources)}
    parts = (
        (_segment_state(segment), *_approximation_state(approximation), index[id(branch)])
        for segment, approximation, branch in claim.parts
    )
    jumps = (
        (_segment_state(Segment(a, b)), _series_state(series), _rational_state(radius), int(real))
        for a, b, (series, radius, real) in claim.jumps
    )
    lists = tuple(parts), tuple(jumps), tuple(map(_source_state, sources.values()))
    rest = index[id(claim.origin)], _rational_state(claim.eps), int(claim.broken)
    return (_tagged(claim.variable), *lists, *rest)


def best_state(claim: Claim, optimum: Optimum) -> Any:
    """Return the state of a result of ``minimax``."""
    return (pieces_state(claim), int(optimum.relative), *map(_rational_state, optimum[1:]))


def _check_version(version: int) -> None:
    if version != VERSION:
        raise InputError(
            f"this was saved in format version {version}, but this release of sage_chebdfin reads "
            f"only version {VERSION}. Upgrade sage_chebdfin to load it"
        )


def read_model(version: int, state: Any) -> Claim:
    """Return the claim of :func:`model_state`."""
    segment, variable = read_parent(version, state)
    return Claim([Part(segment, _approximation(state[2:-1]))], variable, (), _source(state[-1]))


def read_pieces(version: int, state: Any) -> Claim:
    """Return the claim of :func:`pieces_state`."""
    _check_version(version)
    variable, part_states, jump_states, source_states, origin, eps, broken = state
    sources = list(map(_source, source_states))
    parts = [Part(_segment(p[0]), _approximation(p[1:-1]), sources[p[-1]]) for p in part_states]
    jumps = []
    for ends, series, radius, real in jump_states:
        values = Enclosure(_series_from_state(series), mpq(*radius), bool(real))
        jumps.append(Jump(_segment(ends).start, _segment(ends).end, values))
    return Claim(parts, _untagged(variable), jumps, sources[origin], mpq(*eps), bool(broken))


def read_best(version: int, state: Any) -> tuple[Claim, Optimum]:
    """Return the arguments of :func:`best_state`."""
    claim = read_pieces(version, state[0])
    return claim, Optimum(bool(state[1]), mpq(*state[2]), mpq(*state[3]))


def read_parent(version: int, state: Any) -> tuple[Segment, str]:
    """Return the arguments of :func:`parent_state`."""
    _check_version(version)
    return _segment(state[0]), _untagged(state[1])
