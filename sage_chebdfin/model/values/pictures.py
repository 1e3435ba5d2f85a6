"""Pictures of a model. They are drawn from floating-point samples, and prove nothing."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from sage.all import line, plot, point2d, polygon2d

from ...enclosure.enclosure import Enclosure
from ...enclosure.restriction import restricted
from ...errors import InputError
from ...series.chebyshev import Series
from ...series.fourier import cosine_samples
from ...series.norms import to_floats
from ...series.scalars import ONE, ZERO, Bound, abs_up, log2_down, power_of_two
from ...series.segment import Segment
from ...terms.reading.numbers import is_sequence, read_number
from ...terms.values.constants import enclose
from ..claim import Claim, Ray, between, finite, is_infinite
from ..text import approximate_text, bound_text, decimal_exponent
from .points import infinity_of

#: Values beyond ``10^±_PLAIN`` are drawn divided by a power of ten, which the label shows.
_PLAIN = 100

_LEAST_POINTS = 1000
_PREDICTED_POINTS = 200

#: Options of Sage's ``plot`` that steer its sampling, which is not used here.
_SAMPLING = ("adaptive_recursion", "adaptive_tolerance", "detect_poles", "exclude", "randomize")
_FILLING = ("fill", "fillalpha", "fillcolor")

_FRAME = {"frame": True, "axes": False, "axes_labels_size": 1.2}


def _ends(limits: tuple[Any, ...]) -> tuple[Any, ...]:
    """Return the two ends of a window, or nothing."""
    ends = tuple(limits[0]) if len(limits) == 1 and is_sequence(limits[0]) else limits
    if len(ends) not in (0, 2, 3):
        raise InputError("give the range of a plot as a pair (a, b), or leave it out")
    return ends[-2:]


def _number(value: Any, bits: int) -> Any:
    return enclose(read_number(value, "the range of the plot", warn=False), bits)[0]


class _Axis:
    """The abscissa: the variable if floats can show it, and else the parameter of the segment."""

    def __init__(self, segment: Segment, variable: str) -> None:
        self.segment = segment
        size = abs_up(segment.middle) + abs_up(segment.half)
        self.plain = (
            segment.is_real()
            and abs(decimal_exponent(size)) <= _PLAIN
            and segment.half * 10**10 > size
        )
        name = variable.replace("$", r"\$")
        start, end = (approximate_text(z, 6) for z in (segment.start, segment.end))
        if start == end:
            end = f"that + {approximate_text(2 * segment.half, 6)}"
        self.label = name if self.plain else f"parameter, from\n{name} = {start} to {end}"

    def position(self, t: Bound) -> float:
        return float(self.segment.from_unit(t) if self.plain else t)

    def window(self, limits: tuple[Any, ...], options: dict[str, Any]) -> tuple[Bound, Bound]:
        """Read ``(a, b)``, ``a, b`` or ``(x, a, b)``, or ``xmin`` and ``xmax``, as parameters."""
        ends = _ends(limits)
        given = options.pop("xmin", None), options.pop("xmax", None)
        start, end = (
            side * ONE if x is None else self._parameter(x, as_point=self.plain or bool(ends))
            for side, x in zip((-1, 1), ends or given)
        )
        if start >= end:
            raise InputError("the range of the plot is reversed, or outside the model's segment")
        return start, end

    def _parameter(self, value: Any, as_point: bool) -> Bound:
        if (end := infinity_of(value)) is not None:
            return ONE if end > 0 else -ONE
        x = _number(value, 64 - min(log2_down(abs_up(self.segment.half)), 0))
        t = self.segment.to_unit(x) if as_point else x
        return max(min(t.real, ONE), -ONE)


def _samples(series: Series, count: int) -> tuple[Any, Any, Bound]:
    """Return increasing parameters, and the values there as floats times a common unit."""
    level = max(count, 4 * len(series.nums), min(32 * len(series.nums), 1 << 15)).bit_length()
    grid = -np.cos(np.linspace(0, np.pi, 2**level + 1))
    if not series:
        return grid, np.zeros(len(grid)), ONE
    bits = max(a.bit_length() for a in series.nums) + 1
    values = cosine_samples(to_floats(series.nums, bits), level)[::-1]
    return grid, values, power_of_two(bits) / series.den


def _power_of_ten(size: Bound) -> int:
    """Return the power of ten by which values of this size are divided."""
    exponent = decimal_exponent(size) if size else 0
    return exponent if abs(exponent) > _PLAIN else 0


def _label(name: str, exponent: int) -> str:
    return rf"${name}$  ($\times 10^{{{exponent}}}$)" if exponent else f"${name}$"


class _Run(NamedTuple):
    """Samples of a continuous stretch of a curve, and the part that each is from."""

    xs: Any
    values: Any
    parts: Any


def _shown(claim: Claim, limits: tuple[Any, ...], options: dict[str, Any]) -> Segment:
    """Return the segment, cut off where an infinite end is all but constant and not asked for."""
    if not isinstance(claim.segment, Ray):
        return claim.segment
    series = [part.approximation.polynomial for part in claim.parts]
    ends, kept = [claim.segment.start, claim.segment.end], list(range(len(series)))
    faint = max((p - series[-1 if is_infinite(ends[1]) else 0]).sum_norm() for p in series) / 50
    for side in (0, -1):
        while is_infinite(ends[side]) and len(kept) > 1:
            if (series[kept[side]] - series[side]).sum_norm() > faint:
                break
            kept.pop(side)
    inner = finite(between(claim.breaks[kept[0]], claim.breaks[kept[-1] + 1]))
    asked = [*_ends(limits), options.get("xmin"), options.get("xmax")]
    points = [_number(x, 64).real for x in asked if x is not None and infinity_of(x) is None]
    low, high = (
        min([inner.start - inner.half / 4, *points]),
        max([inner.end + inner.half / 4, *points]),
    )
    return Segment(
        low if is_infinite(ends[0]) else ends[0], high if is_infinite(ends[1]) else ends[1]
    )


def _sampled(
    claim: Claim, field: str, limits: tuple[Any, ...], options: dict[str, Any]
) -> tuple[_Axis, list[_Run], Bound]:
    """
    Sample the ``polynomial`` or the ``tail`` of each part in the window, in a common unit.

    A part that the window cuts is expanded anew, to keep its digits. Each jump ends a run.
    """
    axis = _Axis(_shown(claim, limits, options), claim.variable)
    low, high = (claim.position(axis.segment.from_unit(t)) for t in axis.window(limits, options))
    for name in _SAMPLING:
        options.pop(name, None)
    count, found = int(options.pop("plot_points", _LEAST_POINTS)), []
    for k in claim.parts_on(low, high):
        a = claim.parts[k].approximation
        series, span = (
            getattr(a, field),
            (max(claim.breaks[k], low), min(claim.breaks[k + 1], high)),
        )
        start, end = claim.parameters(k, *span)
        if (start, end) != (-1, 1) and series.degree() > 0:
            accuracy = a.upper or series.sum_norm() * power_of_two(-400)
            series = restricted(Enclosure(series, accuracy / 1024, False), start, end).series
        share = (span[1] - span[0]) / (high - low)
        grid, values, unit = _samples(series, int(count * share) + 1)
        if 4 * count * share < 1:
            grid, values = grid[[0, -1]], values[[0, -1]]
        x0, x1 = (axis.position(axis.segment.to_unit(claim.point(x)).real) for x in span)
        run = _Run((x0 + x1) / 2 + (x1 - x0) / 2 * grid, values, np.full(len(grid), k))
        found.append((run, unit if series else ZERO, any(claim.jumps_on(span[0], span[0]))))
    common = max(unit for _, unit, _ in found) or ONE
    groups: list[list[_Run]] = []
    for run, unit, jumps in found:
        if jumps or not groups:
            groups.append([])
        groups[-1].append(run._replace(values=run.values * float(unit / common)))
    return axis, [_Run(*map(np.concatenate, zip(*group))) for group in groups], common


def _drawn(runs: list[_Run], factor: Bound, real: bool, options: dict[str, Any]) -> Any:
    """Draw each run times a factor; only the first is in the legend."""
    first, *others = (run._replace(values=run.values * float(factor)) for run in runs)
    picture = _curves(first.xs, first.values, real, options, True)
    for run in others:
        for primitive in _curves(run.xs, run.values, real, options, False):
            picture.add_primitive(primitive)
    return picture


def _curves(xs: Any, values: Any, real: bool, options: dict[str, Any], named: bool) -> Any:
    """Draw real values, or the two parts of complex ones, with the options of Sage's ``plot``."""
    options = dict(options)
    filling = {name: options.pop(name) for name in _FILLING if name in options}
    picture = 0
    name = options.get("legend_label")
    for part, ys in [("", values.real)] if real else [("Re", values.real), ("Im", values.imag)]:
        style = dict(options)
        if part:
            style["legend_label"] = f"{part} {name}" if name else part
        if not named:
            style.pop("legend_label", None)
        if part == "Im":
            style["linestyle"] = "--"
            if "color" not in style and "rgbcolor" not in style:
                style["color"] = "darkorange"
        picture += line(list(zip(xs.tolist(), ys.tolist())), **style)
        if filling.get("fill", False) is not False:
            curve = lambda x, ys=ys: np.interp(x, xs, ys)  # noqa: E731
            picture += plot(curve, (xs[0], xs[-1]), thickness=0, plot_points=len(xs), **filling)
    return picture


def function_picture(claim: Claim, limits: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """Draw the polynomials."""
    axis, runs, unit = _sampled(claim, "polynomial", limits, options)
    exponent = _power_of_ten(mpq(max(float(np.abs(run.values).max()) for run in runs)) * unit)
    factor = unit / mpq(10) ** exponent
    if axis.plain and not exponent:
        return _drawn(runs, factor, claim.real, options)
    name = _label("y", exponent)
    style = {**_FRAME, "axes_labels": [axis.label, name]}
    if exponent:
        # The legend stays true if the picture is added to one of another scale.
        style["legend_label"] = name
    style.update(options)
    picture = _drawn(runs, factor, claim.real, style)
    # Sage's global ``plot`` discards the options of a picture, but not labels set this way.
    picture.axes_labels(style["axes_labels"])
    picture.axes_labels_size(style["axes_labels_size"])
    return picture


def error_picture(claim: Claim, limits: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """Draw the tails between the lines at plus and minus the bound, in a band if it is blurred."""
    axis, runs, unit = _sampled(claim, "tail", limits, options)
    exponent = _power_of_ten(claim.upper)
    scale = mpq(10) ** exponent
    bound = float(claim.upper / scale)
    known = any(part.approximation.tail for part in claim.parts)
    factor = unit / scale if any(run.values.any() for run in runs) else ZERO
    xs, values, parts = map(np.concatenate, zip(*runs))
    values = values * float(factor)
    slack = np.array([float(min(a.slack, claim.upper) / scale) for _, a, _ in claim.parts])[parts]
    style = {**_FRAME, "axes_labels": [axis.label, _label("y - p", exponent)]}
    picture = line([], **style)
    if 50 * slack.max() > bound:
        for ys in [values.real] if claim.real else [values.real, values.imag]:
            top, bottom = (np.clip(ys + s, -bound, bound).tolist() for s in (slack, -slack))
            outline = [*zip(xs.tolist(), top), *zip(xs[::-1].tolist(), bottom[::-1])]
            picture += polygon2d(outline, color="lightgray", aspect_ratio="automatic", zorder=0)
        style["title"] = "the error is somewhere in the shaded band"
    if known or not claim.upper:
        picture += _drawn(runs, factor, claim.real, options)
    for sign in (1, -1):
        label = f"\N{PLUS-MINUS SIGN}{bound_text(claim.upper)}" if sign > 0 else None
        ends = [(xs[0], sign * bound), (xs[-1], sign * bound)]
        picture += line(ends, color="red", linestyle="--", legend_label=label)
    picture.set_axes_range(ymin=-1.15 * bound or -1, ymax=1.5 * bound or 1)
    picture.set_legend_options(loc="upper center", ncol=3, back_color="white", shadow=False)
    return _with_options(picture, style, options)


def _with_options(picture: Any, style: dict[str, Any], options: dict[str, Any]) -> Any:
    """Apply the default ``style`` and then those of the user's options that concern the whole."""
    whole = type(picture)._extract_kwds_for_show({**style, **options})
    picture._extra_kwds.update(whole)
    return picture


def _log10(x: Bound) -> float:
    return math.log10(int(x.numerator)) - math.log10(int(x.denominator))


def _magnitudes(series: Series, floor: Bound) -> list[tuple[int, float]]:
    """Return the indices and logarithms of the coefficients that are above ``floor``."""
    offset, least = _log10(series.den), floor * series.den
    sizes = ((k, abs_up(a)) for k, a in enumerate(series.nums) if a)
    return [(k, _log10(size) - offset) for k, size in sizes if size > least]


def coefficient_picture(claim: Claim, predicted_decay: Any, options: dict[str, Any]) -> Any:
    """Draw the logarithms of the coefficients, the bound, and the predicted decay if known."""
    points, tail, last = [], [], 1
    for _, a, _ in claim.parts:
        points += _magnitudes(a.polynomial, a.slack / 1024)
        tail += _magnitudes(a.tail, a.slack / 1024)
        last = max(last, a.degree, tail[-1][0] if tail else 0)
    size = 16 if last < 200 else 3
    style = {**_FRAME, "gridlines": True, "axes_labels": ["$k$", r"$\log_{10} |a_k|$"]}
    picture = line([], **style)
    if points:
        own = {"size": size, "legend_label": "coefficients", "zorder": 3, **options}
        picture += point2d(points, **own)
    if tail:
        picture += point2d(tail, size=size, color="gray", legend_label="left out")
    if claim.upper:
        ends = [(k, _log10(claim.upper)) for k in (0, last)]
        picture += line(ends, color="red", linestyle="--", legend_label="error bound")
    prediction = _prediction(points + tail, predicted_decay)
    if prediction:
        picture += line(prediction, color="limegreen", zorder=2, legend_label="predicted decay")
    picture.set_legend_options(loc="best", back_color="white", shadow=False)
    return _with_options(picture, style, options)


def _prediction(points: list[tuple[int, float]], predicted_decay: Any) -> list[tuple[int, float]]:
    """Return the predicted curve, moved to rest on the last coefficients, where it should hold."""
    step = 1 + len(points) // _PREDICTED_POINTS
    blocks = (points[k : k + step] for k in range(0, len(points), step))
    peaks = [max(block, key=lambda point: point[1]) for block in blocks]
    peaks = [(k, size) for k, size in peaks if k]
    logs = predicted_decay([k for k, _ in peaks]) if predicted_decay and len(peaks) > 1 else None
    if logs is None:
        return []
    rows = [(k, y, log * math.log10(2)) for (k, y), log in zip(peaks, logs) if math.isfinite(log)]
    shift = max((y - log for _, y, log in rows[3 * len(rows) // 4 :]), default=0.0)
    low, high = min(y for _, y in points), max(y for _, y in points)
    margin = (high - low) / 4 + 1
    return [(k, log + shift) for k, _, log in rows if low - margin <= log + shift <= high + margin]
