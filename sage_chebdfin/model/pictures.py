"""Pictures of a model. They are drawn from floating-point samples, and prove nothing."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from gmpy2 import mpq
from sage.all import line, plot, point2d, polygon2d

from ..enclosure.enclosure import Enclosure
from ..enclosure.goal import Approximation
from ..enclosure.restriction import restricted
from ..errors import InputError
from ..series.chebyshev import Series
from ..series.fourier import cosine_samples
from ..series.norms import to_floats
from ..series.scalars import ONE, Bound, abs_up, log2_down, power_of_two
from ..series.segment import Segment
from ..terms.reading.numbers import is_sequence, read_number
from ..terms.values.constants import enclose
from .text import approximate_text, bound_text, decimal_exponent

#: Values beyond ``10^±_PLAIN`` are drawn divided by a power of ten, which the label shows.
_PLAIN = 100

_LEAST_POINTS = 1000
_PREDICTED_POINTS = 200

#: Options of Sage's ``plot`` that steer its sampling, which is not used here.
_SAMPLING = ("adaptive_recursion", "adaptive_tolerance", "detect_poles", "exclude", "randomize")
_FILLING = ("fill", "fillalpha", "fillcolor")

_FRAME = {"frame": True, "axes": False, "axes_labels_size": 1.2}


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

    def position(self, t: Any) -> Any:
        return float(self.segment.middle) + float(self.segment.half) * t if self.plain else t

    def window(self, limits: tuple[Any, ...], options: dict[str, Any]) -> tuple[Bound, Bound]:
        """Read ``(a, b)``, ``a, b`` or ``(x, a, b)``, or ``xmin`` and ``xmax``, as parameters."""
        ends = tuple(limits[0]) if len(limits) == 1 and is_sequence(limits[0]) else limits
        if len(ends) not in (0, 2, 3):
            raise InputError("give the range of a plot as a pair (a, b), or leave it out")
        given = options.pop("xmin", None), options.pop("xmax", None)
        start, end = (
            side * ONE if x is None else self._parameter(x, as_point=self.plain or bool(ends))
            for side, x in zip((-1, 1), ends[-2:] or given)
        )
        if start >= end:
            raise InputError("the range of the plot is reversed, or outside the model's segment")
        return start, end

    def _parameter(self, value: Any, as_point: bool) -> Bound:
        number = read_number(value, "the range of the plot", warn=False)
        x = enclose(number, 64 - min(log2_down(abs_up(self.segment.half)), 0))[0]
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


def _sampled(
    series: Series, finest: Bound, axis: _Axis, limits: tuple[Any, ...], options: dict[str, Any]
) -> tuple[Any, Any, Bound]:
    """Return the abscissas and values in the window, which is expanded anew to keep its digits."""
    start, end = axis.window(limits, options)
    for name in _SAMPLING:
        options.pop(name, None)
    if (start, end) != (-1, 1) and series:
        accuracy = finest or series.sum_norm() * power_of_two(-400)
        series = restricted(Enclosure(series, accuracy / 1024, False), start, end).series
    grid, values, unit = _samples(series, int(options.pop("plot_points", _LEAST_POINTS)))
    return axis.position(float(start + end) / 2 + float(end - start) / 2 * grid), values, unit


def _curves(xs: Any, values: Any, real: bool, options: dict[str, Any]) -> Any:
    """Draw real values, or the two parts of complex ones, with the options of Sage's ``plot``."""
    filling = {name: options.pop(name) for name in _FILLING if name in options}
    picture = 0
    name = options.get("legend_label")
    for part, ys in [("", values.real)] if real else [("Re", values.real), ("Im", values.imag)]:
        style = dict(options)
        if part:
            style["legend_label"] = f"{part} {name}" if name else part
        if part == "Im":
            style["linestyle"] = "--"
            if "color" not in style and "rgbcolor" not in style:
                style["color"] = "darkorange"
        picture += line(list(zip(xs.tolist(), ys.tolist())), **style)
        if filling.get("fill", False) is not False:
            curve = lambda x, ys=ys: np.interp(x, xs, ys)  # noqa: E731
            picture += plot(curve, (xs[0], xs[-1]), thickness=0, plot_points=len(xs), **filling)
    return picture


def function_picture(
    a: Enclosure, segment: Segment, variable: str, limits: tuple[Any, ...], options: dict[str, Any]
) -> Any:
    """Draw the centre of an enclosure."""
    axis = _Axis(segment, variable)
    xs, values, unit = _sampled(a.series, a.radius, axis, limits, options)
    exponent = _power_of_ten(mpq(float(np.abs(values).max())) * unit)
    values = values * float(unit / mpq(10) ** exponent)
    if axis.plain and not exponent:
        return _curves(xs, values, a.real, options)
    name = _label("y", exponent)
    style = {**_FRAME, "axes_labels": [axis.label, name]}
    if exponent:
        # The legend stays true if the picture is added to one of another scale.
        style["legend_label"] = name
    style.update(options)
    picture = _curves(xs, values, a.real, style)
    # Sage's global ``plot`` discards the options of a picture, but not labels set this way.
    picture.axes_labels(style["axes_labels"])
    picture.axes_labels_size(style["axes_labels_size"])
    return picture


def error_picture(
    a: Approximation,
    segment: Segment,
    variable: str,
    limits: tuple[Any, ...],
    options: dict[str, Any],
) -> Any:
    """Draw the tail between the lines at plus and minus the bound, in a band if it is blurred."""
    axis = _Axis(segment, variable)
    xs, values, unit = _sampled(a.tail, a.upper, axis, limits, options)
    exponent = _power_of_ten(a.upper)
    scale = mpq(10) ** exponent
    bound, slack = float(a.upper / scale), float(a.slack / scale)
    values = values * float(unit / scale) if a.tail else values
    style = {**_FRAME, "axes_labels": [axis.label, _label("y - p", exponent)]}
    picture = line([], **style)
    if 50 * a.slack > a.upper:
        for ys in [values.real] if a.real else [values.real, values.imag]:
            top, bottom = (np.clip(ys + s, -bound, bound).tolist() for s in (slack, -slack))
            outline = [*zip(xs.tolist(), top), *zip(xs[::-1].tolist(), bottom[::-1])]
            picture += polygon2d(outline, color="lightgray", aspect_ratio="automatic", zorder=0)
        style["title"] = "the error is somewhere in the shaded band"
    if a.tail or not a.upper:
        picture += _curves(xs, values, a.real, options)
    for sign in (1, -1):
        label = f"\N{PLUS-MINUS SIGN}{bound_text(a.upper)}" if sign > 0 else None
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


def coefficient_picture(a: Approximation, predicted_decay: Any, options: dict[str, Any]) -> Any:
    """Draw the logarithms of the coefficients, the bound, and the predicted decay if known."""
    floor = a.slack / 1024
    points, tail = _magnitudes(a.polynomial, floor), _magnitudes(a.tail, floor)
    last = max(tail[-1][0] if tail else 0, a.degree, 1)
    size = 16 if last < 200 else 3
    style = {**_FRAME, "gridlines": True, "axes_labels": ["$k$", r"$\log_{10} |a_k|$"]}
    picture = line([], **style)
    if points:
        own = {"size": size, "legend_label": "coefficients", "zorder": 3, **options}
        picture += point2d(points, **own)
    if tail:
        picture += point2d(tail, size=size, color="gray", legend_label="left out")
    if a.upper:
        ends = [(k, _log10(a.upper)) for k in (0, last)]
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
