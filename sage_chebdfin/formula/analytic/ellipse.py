"""
Enclosures of a term from its values, by interpolation with a bound on a Bernstein ellipse.

The bound comes from :mod:`.cover`. The centres of the values are interpolated: if their radii are
at most ``r``, that moves the interpolant of degree ``N`` by at most ``r (1 + 2 log(N + 1) / pi)``
(Trefethen, *Approximation Theory and Approximation Practice*, Theorem 15.2).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, Callable

from sage.all import QQ, ComplexBallField, RealBallField

from ... import limits, progress
from ...enclosure.arithmetic import trimmed
from ...enclosure.ballseries import BallSeries, from_balls, round_precision, upper_bound
from ...enclosure.enclosure import Enclosure
from ...errors import LimitError, ProofError
from ...series.balls import to_real_ball
from ...series.chebyshev import Series
from ...series.scalars import ONE, ZERO, Bound, log2_down, log2_up, round_up
from ...series.segment import Segment
from ...series.substitution import line
from ...terms import terms
from ...terms.algebra.holomorphic import evaluator
from ...terms.algebra.table import partial_derivative, varying
from ...terms.printing import quoted
from ...terms.terms import Term
from ...terms.values.cauchy import radius as half_side
from .cover import find_ellipse, level
from .nodes import ADVICE, share

_REALS = RealBallField(64)

#: The degree of the first few values, which give the size of a function.
_FEW = 7


def enclosed(term: Term, segment: Segment, accuracy: Bound, max_degree: int) -> Enclosure | None:
    """
    Enclose a term in one variable, with a radius of at most ``accuracy``, from its values alone.

    A result proves that the term is holomorphic around the segment as written, and is marked real
    if Arb finds it so. Return ``None`` if no ellipse gives the accuracy within ``max_degree``. The
    precision is raised where the term cancels. Only a user's ball can leave a larger radius.
    """
    return _along(term, segment).enclosure(accuracy, max_degree)


def direct(term: Term, segment: Segment, bits: int) -> Enclosure | None:
    """Do as :func:`enclosed`, to about ``bits`` bits of the size of the term."""
    return _along(term, segment).relative(bits)


def _along(term: Term, segment: Segment) -> _Composite:
    return _Composite(term, {min(term.variables, default="x"): line(segment.middle, segment.half)})


def applied(call: Term, inners: Sequence[Enclosure], bits: int) -> Enclosure:
    """
    Enclose a call, with an enclosure for each argument that varies, to about ``bits`` bits.

    The call is interpolated at their centres. The mean value inequality accounts for their radii.
    """
    general = _generic(call)
    names = [general.operands[k].value for k in varying(call)]
    composite = _Composite(general, {name: a.series for name, a in zip(names, inners)})
    found = composite.relative(bits)
    if found is None:
        raise LimitError(
            f"{quoted(call)} could not be enclosed within the limit on the degree. Keep further "
            "from its poles and branch cuts, or split the interval"
        )
    radii = [a.radius for a in inners]
    slopes = (partial_derivative(general, k) for k in varying(call))
    shift = sum(r * composite.largest(slope, radii) for r, slope in zip(radii, slopes) if r)
    return trimmed(Enclosure(found.series, round_up(found.radius + shift), False))


def is_real_call(call: Term, inners: Sequence[Enclosure]) -> bool:
    """
    Return whether a call, holomorphic around the values of real arguments, is proved real.

    It is, by the identity theorem, if it is real on a real box around one of their values.
    """
    general, boxes = _generic(call), []
    for a in inners:
        centre, error = a.series.value_near(ONE / 7, 128)
        boxes.append(to_real_ball(centre, 128, a.radius + error + share(abs(centre) or ONE, 100)))
    value = evaluator(general, 128, [general.operands[k].value for k in varying(call)])(*boxes)
    return value is not None and value.is_real()


def _generic(call: Term) -> Term:
    arguments = (terms.variable(f"z{k}") if a.variables else a for k, a in enumerate(call.operands))
    return terms.call(call.value, *arguments)


class _Curve:
    """A polynomial in the parameter, on balls."""

    def __init__(self, series: Series) -> None:
        self.series = series
        self.balls = cache(lambda precision: BallSeries.from_series(series, precision).terms)
        self.samples = cache(self._samples)
        if series.degree() > 1:
            slope = BallSeries.from_series(series.derivative(), 64).terms
            self._slope = slope.parent()([a.above_abs() for a in slope.list()])

    def _samples(self, count: int, precision: int) -> list[Any]:
        """Return the values at ``cos(j pi / count)``, for ``j`` from 0 to ``count``."""
        p = self.balls(precision)
        if p.degree() <= 1:
            return list(map(p, _points(count, precision)))
        return _cosine_sums(p.list(), count, self.series.is_real())

    def image(self, box: Any, precision: int) -> Any:
        """Return the values on a box: ``|T_k| <= rho^k`` bounds the slope from its centre."""
        if self.series.degree() <= 1:
            p = self.balls(precision)
            return p(p.base_ring()(box))
        p = self.balls(round_precision(precision + self.series.degree()))
        t = p.base_ring()(box.squash())
        w = t + (t * t - 1).sqrt()
        reach = (box - box.squash()).above_abs()
        corner = (1.0001 * float(a.above_abs()) for a in (box.real(), box.imag()))
        # A real box stands for its part in [-1, 1].
        far = 0 if box.is_real() else 1.0001 * level(*corner)
        slope = self._slope(self._slope.base_ring()(_REALS(far).arcsinh().exp()))
        return ((p(w) + p(~w)) / 2).add_error(slope.above_abs() * reach)


class _Composite:
    """A term whose variables are polynomials in the parameter."""

    def __init__(self, term: Term, curves: Mapping[str, Series]) -> None:
        self._term = term
        self._names = list(curves)
        self._curves = list(map(_Curve, curves.values()))
        self._evaluator = cache(lambda precision: evaluator(term, precision, self._names))
        # A short curve far from 0 needs more bits to be seen at all.
        spans = ((p.sum_norm(), p.tail(0).sum_norm()) for p in curves.values())
        self._least = round_precision(48 + max(log2_up(a / b) if b else 0 for a, b in spans))
        # Near 0, a term like ``1 - cos(x)`` cancels.
        size = min(p.sum_norm() for p in curves.values()) or ONE
        self._least += 64 * (max(-log2_up(size), 0) // 24)

    def _on(self, box: Any) -> Any:
        return self._evaluator(self._least)(*(p.image(box, self._least) for p in self._curves))

    def _value(self, j: int, count: int, precision: int, is_sharp: Callable[[Any], Any]) -> Any:
        """Return a value, at a precision that is raised until it is sharp or that stops helping."""
        value, patience = None, min(8 * precision + 4096, limits.current().precision)
        while True:
            before = value
            value = self._evaluator(precision)(
                *(p.samples(count, precision)[j] for p in self._curves)
            )
            if value is None:
                # Either this is a singular point, or the balls are too wide to tell.
                if precision > min(4 * self._least + 256, patience):
                    return None
            else:
                is_stuck = before is not None and not 2 * half_side(value) < half_side(before)
                if is_sharp(value) or precision >= patience or (is_stuck and self._term.has_ball):
                    return value
            precision *= 2

    def _size(self, is_sharp: Callable[[Any], Any]) -> Bound | None:
        """Return about the largest of a few values, or ``None`` if one is missing or immense."""
        largest = _REALS(0)
        for j in range(_FEW + 1):
            if (value := self._value(j, _FEW, self._least, is_sharp)) is None:
                return None
            largest = largest.max(_REALS(value.above_abs()))
        is_tame = largest.is_zero() or largest.log().abs() < limits.current().precision
        return upper_bound(largest) if is_tame else None if largest > 1 else ZERO

    def relative(self, bits: int) -> Enclosure | None:
        size = self._size(lambda value: value.accuracy() > 4)
        if size is None:
            return None
        return self.enclosure(share(size or ONE, bits), limits.current().degree, size)

    def enclosure(
        self, accuracy: Bound, max_degree: int, size: Bound | None = None
    ) -> Enclosure | None:
        unit = to_real_ball(accuracy, 64)
        if size is None:
            size = self._size(lambda value: value.accuracy() > 4 or half_side(value) < unit)
        if size is None:
            return None
        # A holomorphic function that is real on part of the segment is real on all of it.
        probe = self._on(ComplexBallField(64)(_REALS(0.3).add_error(_REALS(1) >> 30)))
        real = probe is not None and probe.is_real()
        ellipse = find_ellipse(self._on, size, accuracy / 2, max_degree, real)
        if ellipse is None:
            return None
        degree = ellipse.degree
        guard, lebesgue = degree.bit_length(), 1 + (ONE + degree.bit_length()) / 2
        precision = round_precision(log2_up(size / accuracy + 1) + 2 * guard + self._least - 48)
        limits.check_series(degree, precision, ADVICE, copies=64)
        tolerance, values = unit / to_real_ball(16 * lebesgue, 64), []
        for j in range(degree + 1):
            if not j % 16:
                progress.report("interpolating", j / degree)
            value = self._value(j, degree, precision, lambda value: half_side(value) < tolerance)
            if value is None:
                return None
            # A value may be too small to be written as a fraction.
            is_faint = value.above_abs() < tolerance
            values.append(value.parent().zero().add_error(tolerance) if is_faint else value)
        series, error = _interpolant(values, accuracy / 8, real)
        noise = lebesgue * 2 * upper_bound(_REALS(0).max(*map(half_side, values)))
        found = trimmed(Enclosure(series, round_up(error + noise + ellipse.error()), real))
        return found if found.radius <= accuracy or self._term.has_ball else None

    def largest(self, term: Term, radii: Sequence[Bound]) -> Bound:
        """Bound another term within ``radii`` of the curves, where both must be holomorphic."""
        precision = self._least + 64
        f, g = self._evaluator(precision), evaluator(term, precision, self._names)
        errors = [to_real_ball(radius, 64) for radius in radii]
        pending, largest = [(k / 16, 1 / 16) for k in range(-15, 16, 2)], _REALS(0)
        while pending:
            progress.report("bounding a derivative")
            x, r = pending.pop()
            box = ComplexBallField(64)(_REALS(x).add_error(_REALS(r)))
            balls = [p.image(box, precision).add_error(e) for p, e in zip(self._curves, errors)]
            if f(*balls) is not None and (value := g(*balls)) is not None:
                largest = largest.max(_REALS(value.above_abs()))
            elif r < 2**-40:
                raise ProofError(
                    f"{self._term.value} could not be bounded around the values of its argument. "
                    "Keep further from its poles and branch cuts, or split the interval"
                )
            else:
                pending += [(x - r / 2, r / 2), (x + r / 2, r / 2)]
        return upper_bound(largest)


def _interpolant(values: list[Any], accuracy: Bound, real: bool) -> tuple[Series, Bound]:
    """Return a series, and its distance to the interpolant of the centres of some balls."""
    degree = len(values) - 1
    top = upper_bound(_REALS(0).max(*(_REALS(value.above_abs()) for value in values)))
    bits = degree.bit_length() + 3 - log2_down(accuracy)
    field = ComplexBallField(
        round_precision(log2_up(top + accuracy) + bits + degree.bit_length() + 16)
    )
    centres = [field((value.real() if real else value).squash()) for value in values]
    centres[0], centres[-1] = centres[0] / 2, centres[-1] / 2
    scale = field(2) / degree
    sums = [c * scale for c in _cosine_sums(centres, degree, real)]
    sums[0], sums[-1] = sums[0] / 2, sums[-1] / 2
    return from_balls(sums, bits)


def _cached_if_short(function: Callable[..., Any]) -> Callable[..., Any]:
    cached = lru_cache(maxsize=128)(function)
    return lambda count, *rest: (cached if count * rest[-1] < 1 << 17 else function)(count, *rest)


@_cached_if_short
def _points(count: int, precision: int) -> list[Any]:
    field = ComplexBallField(precision)
    return [field(field(QQ((j, count))).exppii().real()) for j in range(count + 1)]


@_cached_if_short
def _chirp(count: int, last: int, precision: int) -> tuple[list[Any], Any]:
    field = ComplexBallField(precision)
    turns = (QQ((m * m % (4 * count), 2 * count)) for m in range(last + count + 1))
    w = [field(turn).exppii() for turn in turns]
    return w, field["z"]([w[abs(m)].conjugate() for m in range(-last, last + count + 1)])


def _cosine_sums(values: list[Any], count: int, real: bool) -> list[Any]:
    """
    Return ``sum(values[j] cos(j k pi / count))`` for ``k`` from 0 to ``count``, in balls.

    With ``w_m = exp(i pi m^2 / (2 count))``, ``exp(i pi j k / count)`` is ``w_j w_k / w_(k-j)``.
    So the sums come from one product of polynomials: over both signs of ``j``, or as the real
    part of the sum over one if the values are ``real``.
    """
    field, last = values[0].parent(), len(values) - 1
    w, right = _chirp(count, last, field.precision())
    half = [value * factor for value, factor in zip(values, w)]
    if real:
        product = right.parent()(half) * right.truncate(last + count + 1)
        return [field((product[k + last] * w[k]).real()) for k in range(count + 1)]
    product = right.parent()([*half[:0:-1], 2 * half[0], *half[1:]]) * right
    return [product[k + 2 * last] * w[k] >> 1 for k in range(count + 1)]
