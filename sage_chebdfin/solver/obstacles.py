"""Refusing a singular point at which the solution cannot be proved analytic."""

from __future__ import annotations

import math

from gmpy2 import mpq
from sage.all import CDF, QQ

from ..errors import SingularityError
from ..proof.singular.frobenius import LocalEquation
from ..proof.singular.singularities import SingularPoint
from ..series.scalars import ONE, Bound, Scalar, abs_down, log2_down, power_of_two
from .setting import Setting

_CLOSE = power_of_two(-200)

NEEDS_RATIONAL_DATA = (
    "a singular point needs an operator and a right-hand side that are polynomials with rational "
    "or Gaussian rational coefficients"
)


def point_name(setting: Setting, point: SingularPoint) -> str:
    """Return ``x = ...``, exactly if the point is rational."""
    digits = not (point.is_rational() and setting.equation.rational)
    return setting.name(point.near(_CLOSE), digits)


def exponents(local: LocalEquation) -> str:
    """Describe the roots of the indicial polynomial."""
    rest, texts = local.indicial, []
    roots = rest.roots() if rest.base_ring() is QQ else [(n, 1) for n in local.free_indices]
    for root, multiplicity in sorted(roots):
        texts += [str(root)] * multiplicity
        rest //= (rest.parent().gen() - root) ** multiplicity
    balls = [local.numbers.ball(a, 128) for a in rest.monic()]
    for z, multiplicity in CDF["n"]([CDF(ball.mid()) for ball in balls]).roots():
        imag = f"{float(z.imag()):+.6g}*I" if abs(z.imag()) > 1e-7 * abs(z) else ""
        texts += [f"{float(z.real()):.6g}{imag}"] * multiplicity
    return f"local exponents {', '.join(texts)}" if texts else "no local exponent"


def refusal(
    setting: Setting,
    point: SingularPoint,
    local: LocalEquation | None,
    anchor: Scalar,
    exempt: SingularPoint | None = None,
) -> SingularityError:
    """Return the error for a point that is not apparent; the data are given near ``anchor``."""
    if local is None:
        cause = NEEDS_RATIONAL_DATA
    elif not local.is_regular():
        cause = f"it is an irregular singular point, with {exponents(local)}"
    else:
        integers = len(local.free_indices) == local.order and not local.forced_pole
        kind = "a logarithm" if integers else "a pole, a branch point or a logarithm"
        cause = f"with {exponents(local)}, some solutions have {kind} there"
    return SingularityError(
        f"the solution cannot be proved analytic at the singular point {point_name(setting, point)}"
        f" {setting.place}: {cause}. {_way_out(setting, anchor, exempt)}"
    )


def require_apparent(setting: Setting, anchor: Scalar, exempt: SingularPoint | None = None) -> None:
    """
    Raise unless every solution is analytic at each singular point of the segment but ``exempt``.

    The test is exact, in the field of the point, so it serves all of its conjugates at once.
    """
    proved = set()
    for point in sorted(setting.points, key=lambda point: abs(point.near(_CLOSE) - anchor)):
        if setting.forcing or not setting.equation.rational:
            raise refusal(setting, point, None, anchor)
        if point is not exempt and point.minimal_polynomial not in proved:
            local = LocalEquation(setting.equation, point)
            if not local.is_apparent():
                raise refusal(setting, point, local, anchor, exempt)
            proved.add(point.minimal_polynomial)


def _way_out(setting: Setting, anchor: Scalar, exempt: SingularPoint | None) -> str:
    """Name a piece of the segment, at or next to the anchor, that has no singular point."""
    walls = [point.near(_CLOSE) for point in setting.points if point is not exempt]
    edges = sorted({-ONE, ONE, *walls})
    low, high = min(zip(edges, edges[1:]), key=lambda gap: max(gap[0] - anchor, anchor - gap[1]))
    distances = [abs(anchor - wall) / 2 for wall in walls if abs(anchor - wall) > 2 * _CLOSE]
    margin = min([(high - low) / 10, *distances])
    ends = [
        _short_point(setting, t + side * margin, margin / 2)
        if t in walls
        else setting.problem.segment.from_unit(t)
        for t, side in ((low, 1), (high, -1))
    ]
    advice = f"A subinterval such as ({ends[0]}, {ends[1]}) would work"
    if len(distances) < len(walls):
        advice += ", with the data at a point of it"
    return advice


def _short_point(setting: Setting, t: Scalar, tolerance: Bound) -> Scalar:
    """Return a point of the segment that is short to type, within ``tolerance`` of ``t``."""
    segment = setting.problem.segment
    if not segment.is_real():
        unit = power_of_two(log2_down(tolerance))
        return segment.from_unit(round(t / unit) * unit)
    unit = mpq(10) ** math.floor(log2_down(tolerance * abs_down(segment.half)) * math.log10(2))
    return round(segment.from_unit(t) / unit) * unit
