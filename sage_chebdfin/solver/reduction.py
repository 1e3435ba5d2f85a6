"""
Reducing any side conditions to those the refiner takes: ones at ordinary points of the segment.

Initial values at a singular point become values next to it, through the local power series. Data
outside the segment become values on it, by solving the same equation on a path that leads there.
"""

from __future__ import annotations

from collections.abc import Sequence

from gmpy2 import mpq
from sage.all import QQbar

from ..enclosure.goal import Goal
from ..errors import AccuracyError, InputError, SingularityError
from ..problem.position import hull, is_on_line, parameter_range
from ..problem.sides import ConditionSides, Disc, InitialSides, Reading, Values, fixed_values
from ..problem.statement import Condition, InitialValues
from ..proof.boundary import Shadow
from ..proof.singular.singularities import SingularPoint
from ..series import monomials
from ..series.balls import to_sage
from ..series.scalars import ONE, ZERO, Bound, Scalar, abs_down, log2_down, power_of_two
from ..series.segment import Segment
from ..terms.values.algebraic import exact_value, is_small_algebraic
from ..terms.values.constants import Constant, Number, enclose
from .local import SingularStart, local_equation, ordinary_series, series_values
from .obstacles import NEEDS_RATIONAL_DATA, exponents, refusal, require_apparent
from .refiner import Refiner
from .setting import Setting


def singular_start(setting: Setting) -> SingularStart | None:
    """Check the number of side conditions, and return their solution if they are singular."""
    problem, order = setting.problem, setting.problem.order
    if problem.initial is None:
        if len(problem.conditions) != order:
            raise InputError(
                f"an equation of order {order} needs {order} condition{'s' * (order != 1)}, "
                f"not {len(problem.conditions)}"
            )
        return None
    point, values = problem.initial
    place = singular_place(setting, point) if order else None
    if place is None:
        if values and not order:
            raise InputError("an equation of order 0 needs 0 initial values: drop them")
        if len(values) != order:
            raise InputError(
                f"an equation of order {order} needs {order} initial value{'s' * (order != 1)} "
                f"(or conditions), not {len(values)}: {problem.variable} = {point} is an ordinary "
                "point, where each derivative below that order is free"
            )
        return None
    local = local_equation(setting, place, values)
    name = f"{problem.variable} = {point}"
    if not local.is_regular():
        if known := _point_at(setting, place):
            raise refusal(setting, known, local, known.near(power_of_two(-200)))
        raise SingularityError(
            f"the initial point {name} is an irregular singular point, with {exponents(local)}: "
            "no solution can be proved analytic there. Give initial values on the interval"
        )
    return SingularStart(setting, local, values, name)


def singular_place(setting: Setting, point: Number) -> Scalar | SingularPoint | None:
    """Return the parameter of ``point`` if it is a singular point that can be treated exactly."""
    equation, segment = setting.equation, setting.problem.segment
    supported = equation.rational and not setting.forcing
    if not isinstance(point, Constant):
        t = segment.to_unit(point)
        if monomials.value(equation.coefficients[-1], t):
            return None
        if not supported:
            raise SingularityError(
                f"the initial point {setting.name(t)} is singular, and {NEEDS_RATIONAL_DATA}"
            )
        return t
    if not (supported and is_small_algebraic(point.term)):
        return None
    t = QQbar((exact_value(point.term) - to_sage(segment.middle)) / to_sage(segment.half))
    if monomials.value([to_sage(a) for a in equation.coefficients[-1]], t):
        return None
    if t.imag():
        raise SingularityError(
            f"the initial point {setting.problem.variable} = {point} is singular and irrational, "
            "so it must be on the line of the interval. Choose an interval that points to it"
        )
    t = t.real()
    known = (candidate for candidate in setting.points if candidate.root == t)
    return next(known, None) or SingularPoint(t, t.minpoly().numerator(), 1)


def _point_at(setting: Setting, place: Scalar | SingularPoint) -> SingularPoint | None:
    """Return the singular point of the segment at this place, if it is on the segment."""
    if isinstance(place, SingularPoint):
        return next((point for point in setting.points if point is place), None)
    return next((p for p in setting.points if p.is_rational() and p.near(0) == place), None)


def reduce(setting: Setting, start: SingularStart | None) -> Refiner:
    """Return the refiner of a problem, having proved its solution analytic on the segment."""
    problem, segment = setting.problem, setting.problem.segment
    if problem.initial is None:
        return _under_conditions(setting, problem.conditions)
    point, values = problem.initial
    if not problem.order:
        require_apparent(setting, ZERO)
        return Refiner(setting, ConditionSides((), segment))
    if start is not None and (known := _point_at(setting, start.local.numbers.source)):
        return _from_singular_point(setting, start, known)
    if not isinstance(point, Constant):
        if point in segment:
            return from_ordinary_point(setting, point, fixed_values(values))
        return _from_outside(setting, point, segment.to_unit(point))
    if not is_on_line(point, segment):
        return _from_complex_constant(setting, problem.initial)
    low, high = parameter_range(point, segment)
    if low > 1 or high < -1:
        far = high if low > 1 else low
        return _from_outside(setting, segment.from_unit(far), far)
    return _under_conditions(setting, problem.initial.conditions())


def from_ordinary_point(
    setting: Setting, point: Scalar, values: Values, exempt: SingularPoint | None = None
) -> Refiner:
    """Return the refiner for these derivatives at an ordinary point of the segment."""
    segment = setting.problem.segment
    anchor = segment.to_unit(point)
    require_apparent(setting, anchor, exempt)
    sides = InitialSides(anchor, values, segment, setting.problem.order)
    return Refiner(setting, sides, all_analytic=exempt is None)


def _from_singular_point(setting: Setting, start: SingularStart, point: SingularPoint) -> Refiner:
    """Step off the point. No other zero of ``a_r`` is within the radius of the series."""
    segment = setting.problem.segment
    series = start.series()
    step = min(series.radius / 8, mpq(1, 16))
    origin = point.near(step / 8)
    anchor = origin - step if origin > 0 else origin + step
    values = series_values(series, anchor, segment.half, setting.is_real())
    return from_ordinary_point(setting, segment.from_unit(anchor), values, point)


def _from_complex_constant(setting: Setting, initial: InitialValues) -> Refiner:
    """Step from an irrational point off the line of the segment to a rational one next to it."""
    problem, segment = setting.problem, setting.problem.segment
    if setting.forcing:
        raise InputError(
            f"with a right-hand side that is not rational, the initial point {initial.point} must "
            "be a Gaussian rational, or on the line of the interval"
        )
    series = ordinary_series(problem, *initial)
    point, radius = enclose(initial.point, 10 - log2_down(series.radius))
    if 16 * radius > series.radius:
        raise AccuracyError(
            f"the ball {initial.point} is too wide for an initial point. Pass a narrower one"
        )
    values = series_values(series, point, ONE, False)
    if point in segment:
        return from_ordinary_point(setting, point, values)
    target = landing(setting, segment.to_unit(point))
    path = path_setting(setting, Segment(point, target))
    return _continued(setting, from_ordinary_point(path, point, values), target)


def _from_outside(setting: Setting, origin: Scalar, parameter: Scalar) -> Refiner:
    """Continue the solution from ``origin`` straight to the nearest point of the segment."""
    target = landing(setting, parameter)
    path = path_setting(setting, Segment(origin, target))
    return _continued(setting, reduce(path, singular_start(path)), target)


def _under_conditions(setting: Setting, conditions: Sequence[Condition]) -> Refiner:
    segment = setting.problem.segment
    points = [term.point for condition in conditions for term in condition.terms]
    for point in points:
        if not is_on_line(point, segment):
            raise InputError(
                f"the point {setting.problem.variable} = {point} of a condition is not on the line "
                f"of the interval {segment}. Move it, or give initial values there instead"
            )
    wider = hull(segment, points)
    if wider != segment:
        path = setting.along(wider, "between the conditions")
        inner = _with_conditions_inside(path, conditions)
        return _continued(setting, inner, landing(setting, ZERO))
    return _with_conditions_inside(setting, conditions)


def _with_conditions_inside(setting: Setting, conditions: Sequence[Condition]) -> Refiner:
    segment = setting.problem.segment
    if setting.points:
        points = [term.point for condition in conditions for term in condition.terms]
        require_apparent(setting, parameter_range(points[0], segment)[0] if points else ZERO)
    return Refiner(setting, ConditionSides(conditions, segment))


def path_setting(setting: Setting, segment: Segment) -> Setting:
    """Return the problem on a path that leads to its own segment."""
    place = f"on the path from {setting.problem.variable} = {segment.start} to the interval"
    return setting.along(segment, place)


def landing(setting: Setting, parameter: Scalar) -> Scalar:
    """Return the point of the segment nearest a parameter, moved inward if it is singular."""
    nearest = t = max(-ONE, min(ONE, parameter.real))
    step = mpq(-1 if nearest > 0 else 1, 64)
    while not monomials.value(setting.equation.coefficients[-1], t):
        t, step = nearest + step, step / 2
    return setting.problem.segment.from_unit(t)


def _continued(setting: Setting, inner: Refiner, target: Scalar) -> Refiner:
    """Return the refiner whose initial values at ``target`` come from another segment."""
    order, path = setting.problem.order, inner.setting.problem.segment
    t, size = path.to_unit(target), abs_down(path.half)
    best: list[Shadow] = []

    def radius(shadow: Shadow) -> Bound:
        return max(shadow.errors[k] / size**k for k in range(order))

    def values(bits: int) -> list[Disc]:
        wanted = power_of_two(-bits)
        if not best or radius(best[0]) > wanted:
            goal = Goal.within(wanted * min(size, ONE) ** (order - 1))
            best[:] = [inner.refine(goal, order - 1, lambda shadow: (radius(shadow), wanted))]
        discs = [best[0].jet.read(Reading(path.half**-k, t, k)) for k in range(order)]
        return [(z, e + best[0].errors[k] / size**k) for k, (z, e) in enumerate(discs)]

    return from_ordinary_point(setting, target, values)
