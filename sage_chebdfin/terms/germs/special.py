"""
Functions at their singular points and at infinity, as germs.

Most rows are identities, which lead to functions that are analytic there or to one of a few series
with a bounded remainder. Numbers refer to the DLMF, https://dlmf.nist.gov.
"""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from gmpy2 import comb, fac, mpq
from sage.all import bernoulli

from ... import progress
from ...series.scalars import ONE, ZERO
from .. import terms
from ..terms import Term
from .coefficients import (
    BOXES,
    REALS,
    Hopeless,
    TooWide,
    box_of,
    constant,
    is_real,
    sign,
    upper,
)
from .germ import DISC, Germ

#: Returns the germ of a formula, given terms or germs for its names. The argument ``z`` of the
#: call and its parameters ``a`` and ``b`` are given already.
Formula = Callable[..., Germ]

_FRACTION = BOXES(REALS(0, 1))

#: The largest whole order that is reached by a recurrence.
_STEPS = 1000


def _series(u: Germ, coefficient: Callable[[int], Any], count: int = 0) -> Germ:
    """Sum a real power series with coefficients at most 2: its tail is at most ``4 |u|^n``."""
    if not 2 * abs(u.values()) < 1:
        raise TooWide("a series does not yet converge")
    known = list(map(coefficient, range(count or u.setting.length)))
    return u.series(known, BOXES(REALS(-4, 4)) if u.is_real() else 4 * DISC)


def _harmonic(k: int) -> Any:
    return sum((mpq(1, j) for j in range(1, k + 1)), ZERO)


def _watson(text: str, first: str, second: str, argument: str, f: Formula, *_: Any) -> Germ:
    """
    Return a formula in ``F = w^p U(p, p - q + 1, w)`` at a large ``w``, for real ``p`` and ``q``.

    It is symmetric in them (13.2.40), so let ``p > 0``. Then ``gamma(p) F`` is the integral of
    ``exp(-s) s^(p - 1) (1 + s/w)^-q`` from 0 to infinity (13.4.4). Take Taylor's formula for the
    last factor, to an order ``n >= -q``. If ``w > 0``, the remainder is a fraction of the next
    term. Otherwise integrate along ``arg(s) = +-pi/4``, on the side of ``w``: there
    ``|1 + s/w|^2 >= 1/2`` and ``Re(s)^2 = |s|^2/2``, which costs a factor ``2^(n + (p + q)/2)``.
    """
    w = f(argument)
    p, q = (f(parameter).limit() or ZERO for parameter in (first, second))
    if not sign(box_of(p).real()) > 0:
        p, q = q, p
    if not (sign(box_of(p).real()) > 0 and is_real(box_of(p)) and is_real(box_of(q))):
        raise Hopeless("no bound at infinity is known for these parameters")
    w.side_of_cut()
    n = max(w.setting.length, int(upper(-box_of(q).real())) + 1)
    if n > _STEPS:
        raise Hopeless("its order is too large")
    known = [ONE]
    for k in range(n):
        known.append(known[-1] * (p + mpq(k)) * (q + mpq(k)) * mpq(-1, k + 1))
    factor = DISC * BOXES(REALS(2) ** (n + box_of(p + q).real() / 2))
    if w.is_real() and sign(w.leader().real()) > 0:
        factor = _FRACTION
    return f(text, F=w.power(-ONE).series(known[:n], box_of(known[n]) * factor))


def _stirling(text: str, weight: Callable[[int], int], f: Formula, z: Germ) -> Germ:
    """Return a formula in ``S = sum(B_2k z^(2 - 2k)/weight(k))``, which envelops (5.11(ii))."""
    known = [bernoulli(2 * k).__mpq__() / weight(k) for k in range(1, z.setting.length + 2)]
    return f(text, S=f("z^-2").series(known[:-1], box_of(known[-1]) * _FRACTION))


def _whole(order: Term) -> int:
    if abs(order.value) > _STEPS:
        raise Hopeless("its order is too large")
    return int(order.value)


def _second_kind(modified: bool, f: Formula, z: Germ, order: Term) -> Germ:
    """
    Return ``K`` or ``Y`` at 0, by 10.27.4 or 10.2.3.

    A whole order starts from 10.31.2 or 10.8.2, and climbs by the Wronskian (10.28.2, 10.5.3).
    """
    if not order.is_integer():
        if modified:
            return f("pi/2*(bessel_I(-a, z) - bessel_I(a, z))/sin(pi*a)")
        return f("(bessel_J(a, z)*cos(pi*a) - bessel_J(-a, z))/sin(pi*a)")
    tail = _series(f("z^2/4" if modified else "-z^2/4"), lambda k: _harmonic(k) / fac(k) ** 2)
    if modified:
        start = "S - (log(z/2) + euler_gamma)*bessel_I(0, z)"
        step = "(1/z - bessel_I(n + 1, z)*y)/bessel_I(n, z)"
    else:
        start = "2/pi*((log(z/2) + euler_gamma)*bessel_J(0, z) - S)"
        step = "(bessel_J(n + 1, z)*y - 2/pi/z)/bessel_J(n, z)"
    y = f(start, S=tail)
    for n in range(abs(_whole(order))):
        progress.report("expanding a Bessel function")
        y = f(step, y=y, n=terms.scalar(n))
    return y if modified or order.value >= 0 else f("(-1)^a*y", y=y)


def _exponential_integral(f: Formula, z: Germ, order: Term) -> Germ:
    """Return ``E_a`` at 0, by 8.19.10, or for a natural order by 6.6.2 and 8.19.12."""
    if not (order.is_integer() and order.value > 0):
        return f("gamma(1 - a)*z^(a - 1) - hypergeometric([1 - a], [2 - a], -z)/(1 - a)")
    y = f("z*hypergeometric([1, 1], [2, 2], -z) - euler_gamma - log(z)")
    for n in range(1, _whole(order)):
        y = f("(exp(-z) - z*y)/n", y=y, n=terms.scalar(n))
    return y


def _elliptic_k(f: Formula, z: Germ) -> Germ:
    """Return ``K`` at 1, by 19.12.1, where ``d(k) = log(4) - 2 (H_2k - H_k)``."""
    tail = _series(
        f("1 - z"), lambda k: mpq(comb(2 * k, k), 4**k) ** 2 * (_harmonic(2 * k) - _harmonic(k))
    )
    return f("(4*log(2) - log(1 - z))*elliptic_kc(1 - z)/pi - 2*S", S=tail)


def _shifted(text: str, f: Formula, z: Germ, *_: Term) -> Germ:
    """Return a function of the gamma family among its poles, from its value ``y`` at ``w + 1``."""
    steps = 1 - int(box_of(z.limit()).real().center().round())
    if steps > _STEPS:
        raise Hopeless("its argument is too far to the left")
    start, step = text.split(";")
    y = f(start, w=f("z + n", n=terms.scalar(steps)))
    for n in reversed(range(steps)):
        y = f(step, y=y, w=f("z + n", n=terms.scalar(n)))
    return y


def _lambert(text: str, f: Formula, z: Germ, branch: Term) -> Germ:
    """
    Return the principal branch at infinity, or to the right of ``-1/e``.

    For ``z >= e``, ``1 <= W <= l = log(z)``, and ``W = l - log(W)``. So ``W >= l - log(l)``, and
    ``W <= l - log(l - log(l))``. For the other, let ``v = W + 1`` and ``p = sqrt(2 e z + 2)``. Then
    ``p^2/2`` is the integral of ``s exp(s)`` from 0 to ``v``, so ``p exp(-p/2) <= v <= p``.
    """
    if not (branch.is_zero() and z.is_real()):
        raise Hopeless("only its real principal branch is known there")
    if z.limit() is None and not 3 * abs(f("1/z").values()) < 1:
        raise TooWide("its argument is not yet large")
    if z.limit() is not None and sign(f("e*z + 1").leader().real()) < 0:
        raise Hopeless("only its real principal branch is known there")
    return f(text)


def _hurwitz(text: str, least: int, f: Formula, z: Germ, order: Term) -> Germ:
    """A sum of a decreasing function exceeds its integral by a fraction of its first term."""
    box = box_of(constant(order, z.setting.field))
    if not (is_real(box) and sign(box.real() - least) > 0):
        raise Hopeless("no bound at infinity is known for these parameters")
    return f(text)


def _zeta(f: Formula, z: Germ) -> Germ:
    """Return zeta at infinity: for ``z >= 4``, the terms after ``3^-z`` add up to less than it."""
    if not 4 * abs(f("1/z").values()) < 1:
        raise TooWide("its argument is not yet large")
    return f("1 + 2^-z + 3^-z*(1 + t)")


def _zeta_pole(f: Formula, z: Germ) -> Germ:
    """Return zeta at 1: Berndt's bound ``4 (n - 1)!/pi^n`` on Stieltjes' constants suffices."""
    u = f("z - 1")
    return f("1/u + euler_gamma + S", u=u, S=_series(u, lambda k: ZERO, 1))


_HANKEL = "2/(pi*I)*exp(-I*pi*a/2)*bessel_K(a, -I*z)"
_RIGHT, _LEFT = "2/3*z^(3/2)", "2/3*(-z)^(3/2)"
_EI = "euler_gamma + (log(z) - log(1/z))/2 + z*hypergeometric([1, 1], [2, 2], z)"
_FRESNEL = "(1 + I)/2 - z/2*exp_integral_e(1/2, -I*pi*z^2/2)"

#: By name and number of arguments, then by place: a formula, or a function of a :data:`Formula`,
#: the argument and the parameters. In a formula, ``t`` is some function with values in [0, 1]. The
#: places are points, ``left`` for those left of 1/2, and for an unbounded argument: ``+oo``
#: and ``-oo`` along the real axis, ``real``, and ``oo`` for any.
# fmt: off
ROWS: dict[tuple[str, int], dict[str, Any]] = {
    ("sin", 1): {"real": "imag_part(exp(I*z))", "oo": "(exp(I*z) - exp(-I*z))/(2*I)"},
    ("cos", 1): {"real": "real_part(exp(I*z))", "oo": "(exp(I*z) + exp(-I*z))/2"},
    ("sinh", 1): {"oo": "(exp(z) - exp(-z))/2"},
    ("cosh", 1): {"oo": "(exp(z) + exp(-z))/2"},
    ("tanh", 1): {"+oo": "1 - 2/(exp(2*z) + 1)", "-oo": "-tanh(-z)"},
    ("coth", 1): {"oo": "1/tanh(z)"},
    ("arcsin", 1): {"1 -1 +oo -oo": "pi/2 - arccos(z)"},
    ("arccos", 1): {
        "1": "2*arcsin(sqrt((1 - z)/2))", "+oo": "I*arccosh(z)", "-1 -oo": "pi - arccos(-z)"},
    ("arccosh", 1): {"1 -1 oo": "2*log(sqrt((z + 1)/2) + sqrt((z - 1)/2))"},
    ("arcsinh", 1): {"+oo": "log(z + sqrt(z^2 + 1))", "-oo": "-arcsinh(-z)"},
    ("arctan", 1): {"+oo": "pi/2 - arctan(1/z)", "-oo": "-arctan(-z)"},
    ("arctanh", 1): {
        "1 -1 oo": "conjugate(log(1 + conjugate(z)) - log(1 - conjugate(z)))/2"},

    # 8.19.1 and 8.19.2, 7.11.3, 6.5.
    ("exp_integral_e", 2): {
        "0": _exponential_integral, "oo": partial(_watson, "exp(-z)/z*F", "1", "a", "z")},
    ("gamma", 2): {"0 oo": "z^a*exp_integral_e(1 - a, z)"},
    ("gamma_inc_lower", 2): {"oo": "gamma(a) - gamma(a, z)"},
    ("erfc", 1): {"+oo": "z/sqrt(pi)*exp_integral_e(1/2, z^2)", "-oo": "2 - erfc(-z)"},
    ("erfcx", 1): {"+oo": partial(_watson, "F/z/sqrt(pi)", "1", "1/2", "z^2")},
    ("erf", 1): {"+oo": "1 - erfc(z)", "-oo": "erfc(-z) - 1"},
    ("erfi", 1): {"real": "-z/sqrt(pi)*real_part(exp_integral_e(1/2, -z^2))"},
    ("fresnel_cos", 1): {"+oo": f"real_part({_FRESNEL})", "-oo": "-fresnel_cos(-z)"},
    ("fresnel_sin", 1): {"+oo": f"imag_part({_FRESNEL})", "-oo": "-fresnel_sin(-z)"},
    ("Ei", 1): {
        "0": lambda f, z: f(_EI).real_part() if z.is_real() else f(_EI),
        "real": "-real_part(exp_integral_e(1, -z))"},
    ("sin_integral", 1): {
        "+oo": "pi/2 + imag_part(exp_integral_e(1, I*z))", "-oo": "-sin_integral(-z)"},
    ("cos_integral", 1): {
        "0": "euler_gamma + log(z) - z^2/4*hypergeometric([1, 1], [2, 2, 3/2], -z^2/4)",
        "+oo": "-real_part(exp_integral_e(1, I*z))"},
    ("sinh_integral", 1): {"+oo": "(Ei(z) + exp_integral_e(1, z))/2", "-oo": "-sinh_integral(-z)"},
    ("cosh_integral", 1): {
        "0": "euler_gamma + log(z) + z^2/4*hypergeometric([1, 1], [2, 2, 3/2], z^2/4)",
        "+oo": "(Ei(z) - exp_integral_e(1, z))/2"},
    ("hypergeometric_U", 3): {"oo": partial(_watson, "F/z^a", "a", "a - b + 1", "z")},

    # 10.39.6, 10.34.2, 10.27.8, 10.16.9, 10.39.9.
    ("bessel_K", 2): {
        "0": partial(_second_kind, True),
        "oo": partial(_watson, "sqrt(pi/2)/sqrt(z)*exp(-z)*F", "1/2 + a", "1/2 - a", "2*z")},
    ("bessel_I", 2): {
        "0": "z^a/2^a/gamma(a + 1)*hypergeometric([], [a + 1], z^2/4)",
        "+oo": "-(imag_part(bessel_K(a, -z)) + sin(pi*a)*bessel_K(a, z))/pi",
        "-oo": "(-1)^a*bessel_I(a, -z)"},
    ("bessel_J", 2): {
        "0": "z^a/2^a/gamma(a + 1)*hypergeometric([], [a + 1], -z^2/4)",
        "+oo": f"real_part({_HANKEL})", "-oo": "(-1)^a*bessel_J(a, -z)"},
    ("bessel_Y", 2): {"0": partial(_second_kind, False), "+oo": f"imag_part({_HANKEL})"},
    ("spherical_bessel_J", 2): {"+oo": "sqrt(pi/2)/sqrt(z)*bessel_J(a + 1/2, z)"},

    # 9.6.2 to 9.6.9.
    ("airy_ai", 1): {
        "+oo": f"sqrt(z/3)/pi*bessel_K(1/3, {_RIGHT})",
        "-oo": f"sqrt(-z)/3*(bessel_J(1/3, {_LEFT}) + bessel_J(-1/3, {_LEFT}))"},
    ("airy_ai_prime", 1): {
        "+oo": f"-z/sqrt(3)/pi*bessel_K(2/3, {_RIGHT})",
        "-oo": f"z/3*(bessel_J(-2/3, {_LEFT}) - bessel_J(2/3, {_LEFT}))"},
    ("airy_bi", 1): {
        "+oo": f"sqrt(z/3)*(bessel_I(1/3, {_RIGHT}) + bessel_I(-1/3, {_RIGHT}))",
        "-oo": f"sqrt(-z/3)*(bessel_J(-1/3, {_LEFT}) - bessel_J(1/3, {_LEFT}))"},
    ("airy_bi_prime", 1): {
        "+oo": f"z/sqrt(3)*(bessel_I(2/3, {_RIGHT}) + bessel_I(-2/3, {_RIGHT}))",
        "-oo": f"-z/sqrt(3)*(bessel_J(2/3, {_LEFT}) + bessel_J(-2/3, {_LEFT}))"},

    # 5.11.1 and 5.11.2, 25.11.12.
    ("log_gamma", 1): {
        "left": partial(_shifted, "log_gamma(w); y - log(w)"),
        "+oo": partial(
            _stirling, "(z - 1/2)*log(z) - z + log(2*pi)/2 + S/z", lambda k: 2 * k * (2 * k - 1))},
    ("gamma", 1): {"left": partial(_shifted, "gamma(w); y/w"), "+oo": "exp(log_gamma(z))"},
    ("rgamma", 1): {"left": partial(_shifted, "rgamma(w); y*w"), "+oo": "exp(-log_gamma(z))"},
    ("psi", 1): {
        "left": partial(_shifted, "psi(w); y - 1/w"),
        "+oo": partial(_stirling, "log(z) - 1/(2*z) - S/z^2", lambda k: 2 * k)},
    ("psi", 2): {
        "left": partial(_shifted, "psi(a, w); y + gamma(a + 1)/(-w)^(a + 1)"),
        "+oo": partial(_hurwitz, "(-1)^(a + 1)*gamma(a + 1)*z^-a*(1/a + t/z)", 0)},
    ("hurwitz_zeta", 2): {
        "0": "hurwitz_zeta(a, z + 1) + z^-a",
        "+oo": partial(_hurwitz, "z^-a*(z/(a - 1) + t)", 1)},
    ("zeta", 1): {"1": _zeta_pole, "+oo": _zeta},

    # 25.12.6 and 25.12.4, Legendre's relation 19.7.1.
    ("dilog", 1): {
        "1": "pi^2/6 - log(z)*log(1 - z) - dilog(1 - z)",
        "oo": "-pi^2/6 - log(-z)^2/2 - dilog(1/z)"},
    ("elliptic_kc", 1): {"1": _elliptic_k},
    ("elliptic_ec", 1): {
        "1": "elliptic_kc(z) + (pi/2 - elliptic_kc(z)*elliptic_ec(1 - z))/elliptic_kc(1 - z)"},
    ("lambert_w", 2): {
        "-exp(-1)": partial(_lambert, "sqrt(2*e*z + 2) - t*(e*z + 1) - 1"),
        "+oo": partial(_lambert, "log(z) - log(log(z)) - t*log(1 - log(log(z))/log(z))")},
}
# fmt: on
