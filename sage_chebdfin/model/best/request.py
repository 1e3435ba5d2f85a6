"""The arguments of ``minimax`` that say which polynomials are allowed."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy

from ... import limits
from ...candidate.best.levelling import check_size
from ...errors import InputError, InputTypeError
from ...problem.candidates import read_candidate, variable_of
from ...proof.best.rounding import FORMATS, Format
from ...series.monomials import Polynomial
from ...series.scalars import ONE, Bound
from ...series.segment import Segment
from ...terms.printing import quoted
from ...terms.reading.numbers import is_sequence, read_degree, read_eps, read_natural


class Request(NamedTuple):
    """
    The free ``powers`` in increasing order, or ``None`` for any number of the first.

    ``formats`` has one entry for each power, or one for all. With ``eps``, only as many powers are
    used as are needed.
    """

    powers: list[int] | None
    fixed: Polynomial
    formats: dict[int, Format] | Format | None
    eps: Bound | None
    relative: bool
    split: bool

    def degree(self) -> int | None:
        return None if self.powers is None else max([len(self.fixed) - 1, 0, *self.powers])


def read_flag(value: Any, name: str) -> bool:
    if not isinstance(value, (bool, numpy.bool_)):
        raise InputTypeError(f"{name} must be True or False, not {quoted(value)}")
    return bool(value)


def read_request(
    variable: str,
    degree: Any,
    eps: Any,
    relative: Any,
    monomials: Any,
    fixed: Any,
    formats: Any,
    split: Any,
) -> Request:
    relative, split = read_flag(relative, "relative"), read_flag(split, "split")
    if degree is not None and eps is not None and not split:
        raise InputError(
            "both degree and eps were given. Give one: it determines the other. With split=True "
            "they go together, and degree caps each piece"
        )
    powers = _powers(None if degree is None else read_degree(degree), monomials)
    if is_sequence(formats):
        powers = list(range(len(formats))) if powers is None else powers
        if len(formats) != len(powers) or not powers:
            raise InputError(
                f"formats lists {len(formats)} formats for {len(powers)} free coefficients. Give "
                "one for each, or a single format for all"
            )
        formats = dict(zip(powers, map(_format, formats)))
    elif formats is not None:
        formats = _format(formats)
    eps = None if eps is None else read_eps(eps)
    powers = None if powers is None else sorted(powers)
    return Request(powers, _fixed(fixed, variable), formats, eps, relative, split)


def _powers(degree: int | None, monomials: Any) -> list[int] | None:
    if monomials is None:
        check_size(degree or 0)
        return None if degree is None else list(range(degree + 1))
    if not (is_sequence(monomials) or isinstance(monomials, range)):
        raise InputTypeError(
            f"monomials must be a list of exponents, such as [1, 3, 5], not {quoted(monomials)}"
        )
    limits.check("degree", len(monomials) - 1, "Use fewer monomials")
    powers = [read_natural(k, "an exponent in monomials") for k in monomials]
    if not powers or len(set(powers)) < len(powers):
        raise InputError("monomials must list at least one exponent, and none twice")
    if degree is not None and degree < max(powers):
        raise InputError(f"monomials has the exponent {max(powers)}, above degree. Drop degree")
    check_size(max(powers))
    return powers


def _fixed(fixed: Any, variable: str) -> Polynomial:
    if is_sequence(fixed):
        raise InputTypeError(f"fixed must be a polynomial, such as 1 + {variable}, not a list")
    if (name := variable_of(fixed)) not in (None, variable):
        raise InputError(f"fixed must be a polynomial in {variable}, not in {name}")
    series = read_candidate(fixed, Segment(-ONE, ONE))
    if not series.is_real():
        raise InputError("fixed must have real coefficients")
    return series.monomials()


def _format(value: Any) -> Format:
    if isinstance(value, str):
        if value not in FORMATS:
            names = ", ".join(f'"{name}"' for name in FORMATS)
            raise InputError(f"a format is one of {names} or a number of bits, not {quoted(value)}")
        return FORMATS[value]
    bits = read_natural(value, "the number of bits of a format")
    if not bits or isinstance(value, bool):
        raise InputError(f"a format needs a positive number of bits, not {quoted(value)}")
    limits.check("precision", bits, "Use a narrower format")
    return Format(bits)
