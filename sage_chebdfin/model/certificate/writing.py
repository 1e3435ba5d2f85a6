"""The certificate of a model: its claim, and a witness that the checker is seen to accept."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from math import ceil, floor, log10
from typing import Any

from gmpy2 import mpq

from ... import check, progress
from ...enclosure.goal import Goal
from ...errors import LimitError, ProofError
from ...problem.statement import InitialValues, Problem
from ...series.chebyshev import Series
from ...series.scalars import ONE, ZERO, Bound, Scalar, log2_down, log2_up, power_of_two, ratio
from ...series.substitution import line, substituted
from ...solver.solution import Solution
from ...terms.values.constants import enclose
from ..claim import Claim
from .mesh import best_mesh
from .statement import conditions_of, problem_of

#: The certified bound is at most this multiple of the model's.
_LOSS = Fraction(102, 100)

#: The bits by which each error of the witness is below the bound, from one attempt to the next.
_MARGINS = (14, 60, 300, 1500)


def certificate(claim: Claim) -> str:
    """Return the text of the certificate, which the checker has accepted."""
    problem = problem_of(claim)
    try:
        with progress.reporting(), _long_integers():
            return _Writer(claim, problem).text()
    except check.TooLarge as error:
        raise LimitError(
            f"the certificate would be beyond the limits of the checker: {error}. Certify a model "
            "on a shorter interval, or of lower accuracy"
        ) from None


@contextmanager
def _long_integers() -> Iterator[None]:
    """Lift Python's limit on the digits of an integer, as the checker's command does."""
    before = getattr(sys, "get_int_max_str_digits", int)()
    limit = getattr(sys, "set_int_max_str_digits", int)
    limit(0)
    try:
        yield
    finally:
        limit(before)


def _fraction(value: Scalar) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def _short(value: Fraction) -> Fraction:
    """Round up to four decimal digits."""
    if not value:
        return value
    unit = Fraction(10) ** (floor(log10(value.numerator) - log10(value.denominator)) - 3)
    return ceil(value / unit) * unit


def _json(value: Any, indent: str = "") -> str:
    """Return JSON with each number as a string, and a short list or object on one line."""
    if not isinstance(value, (dict, list, tuple)):
        return json.dumps(str(value))
    inner = indent + " "
    if isinstance(value, dict):
        parts, ends = [f'"{key}": {_json(part, inner)}' for key, part in value.items()], "{}"
    else:
        parts, ends = [_json(part, inner) for part in value], "[]"
    if sum(map(len, parts)) <= 72:
        return ends[0] + ", ".join(parts) + ends[1]
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{ends[1]}"


class _Writer:
    """The work on one certificate. Accuracies are chosen from the terms of the checker's bound."""

    def __init__(self, claim: Claim, problem: Problem) -> None:
        self.claim, self.problem, self.conditions = claim, problem, conditions_of(problem)
        domain = [_fraction(x) for x in (problem.segment.start, problem.segment.end)]
        points = [_fraction(term.point) for terms, _ in self.conditions for term in terms]
        equation = [list(map(_fraction, a)) for a in problem.coefficients]
        stability, self.anchor, self.sweeps = best_mesh(equation, domain, [*points[:4], *domain])
        self.stability = mpq(stability.numerator, stability.denominator)
        weights = (sum(abs(term.weight) for term in terms) for terms, _ in self.conditions)
        self.weight = max([ONE, *weights])

    def text(self) -> str:
        own = _fraction(self.claim.upper)
        for margin in _MARGINS:
            file = self._file(power_of_two(-margin))
            progress.report("checking the certificate")
            check.Work.spent = 0
            try:
                proved = check.proved_bound(*check.read(_json(file).encode()))
            except check.TooLarge:
                raise
            except check.Refusal:
                continue
            file["bound"] = _short(max(own, proved))
            if file["bound"] <= _LOSS * own:
                return _json(file) + "\n"
        raise ProofError(
            "no certificate was found whose bound is within 2% of the model's. If the data hold "
            "balls, pass narrower ones"
        )

    def _file(self, share: Bound) -> dict[str, Any]:
        """Return a certificate in which each error is about this share of the bound, or less."""
        problem, bound, r = self.problem, self.claim.upper, self.problem.order
        units = [[ONE * (i == j) for i in range(r)] for j in range(r)]
        basis = [self._solve(unit, (), share / (self.weight * r)) for unit in units]
        size = sum((f.sum_norm() for f in basis), ONE)
        room = share * (bound or ONE) / size
        discs = [enclose(value, -log2_down(room)) for _, value in self.conditions]
        if bound:
            solution = self._solve([c for c, _ in discs], problem.rhs, room / self.weight)
        else:
            own, domain = self.claim.segment, problem.segment
            t = line(own.to_unit(domain.middle), ratio(domain.half, own.half))
            solution = substituted(self.claim.parts[0].approximation.polynomial, t)
        ranges = [[centre - radius, centre + radius] for centre, radius in discs]
        return {**self._statement(ranges), "witness": self._witness(solution, basis)}

    def _solve(self, values: list[Scalar], rhs: tuple, error: Bound) -> Series:
        """Return a polynomial that the checker should find within ``error`` of a solution."""
        problem = self.problem._replace(rhs=rhs)
        if problem.initial is None:
            pairs = zip(self.conditions, values)
            problem = problem._replace(conditions=tuple(c._replace(value=v) for c, v in pairs))
        else:
            point = problem.initial.point if values else problem.segment.start
            problem = problem._replace(initial=InitialValues(point, tuple(values)))
        source, segment = Solution(problem), problem.segment
        reach, degree = (
            max(abs(segment.start), abs(segment.end)),
            self.claim.parts[0].approximation.degree,
        )
        # By Markov's inequality, a derivative multiplies an error by the square of the degree.
        slope = 4 * (degree + 16) ** 2 / segment.half
        gain = sum(
            abs(c) * reach**n * slope**k
            for k, a in enumerate(problem.coefficients)
            for n, c in enumerate(a)
        )
        bits = log2_up(self.stability * gain / error)
        size = (degree + 1) * bits // 8
        check.require(size <= check.MAX_BYTES, "its witness is too long", check.TooLarge)
        series = source.enclose(Goal.within(power_of_two(-bits))).series
        return series.real_part().rounded(max(bits, 0) + 4)[0]

    def _statement(self, ranges: list) -> dict[str, Any]:
        problem, claim = self.problem, self.claim
        sides: dict[str, Any]
        if problem.initial is not None and problem.order:
            sides = {"at": problem.initial.point, "initial": ranges}
        else:
            forms = ([term._asdict() for term in terms] for terms, _ in self.conditions)
            sides = {"conditions": [{"terms": f, "value": v} for f, v in zip(forms, ranges)]}
        approximation = claim.parts[0].approximation
        coefficients = approximation.polynomial.coefficients()
        return {
            "format": check.FORMAT,
            "equation": problem.coefficients,
            "rhs": problem.rhs,
            "interval": [claim.segment.start, claim.segment.end],
            **sides,
            "bound": claim.upper,
            "coefficients": coefficients + [ZERO] * (approximation.degree + 1 - len(coefficients)),
        }

    def _witness(self, solution: Series, basis: list[Series]) -> dict[str, Any]:
        first, *others = ({"denominator": f.den, "numerators": f.nums} for f in (solution, *basis))
        left, right = self.sweeps
        return {
            "anchor": self.anchor,
            "left": left,
            "right": right,
            "solution": first,
            "basis": others,
        }
