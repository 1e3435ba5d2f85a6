"""
The constants and functions that a term may name, and their values on complex balls.

Names and order of arguments are Sage's, and branches are those of its numerical evaluation. Sage
itself rewrites a few calls to another branch as they are typed, such as ``arccosh(-2)`` and
``bessel_J(-1/2, -1)``: an expression is read as rewritten, a string as typed.

Each function takes complex balls, and returns a ball whose imaginary part is exactly zero where the
function is plainly real.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import isqrt
from typing import Any, Callable

from sage.all import ZZ

from ...errors import InputError
from .. import terms
from ..printing import quoted
from ..terms import Term

Ball = Any

#: The value of each ``NAMED`` term in a complex ball field.
NAMED_VALUES: dict[str, Callable[[Any], Ball]] = {
    "pi": lambda field: field.pi(),
    "euler_gamma": lambda field: field(field.base_ring().euler_constant()),
    "catalan": lambda field: field(field.base_ring().catalan_constant()),
    "glaisher": lambda field: (field(1) / 12 - field(-1).zetaderiv(1)).exp(),
}

#: The term of each name that stands for a number.
CONSTANTS: dict[str, Term] = {
    **{name: Term(terms.NAMED, name) for name in NAMED_VALUES},
    "e": terms.E,
    "I": terms.IMAGINARY_UNIT,
    "i": terms.IMAGINARY_UNIT,
    "log2": terms.call("log", terms.scalar(2)),
    "golden_ratio": terms.add(
        terms.mul(terms.HALF, terms.power(terms.scalar(5), terms.HALF)), terms.HALF
    ),
}


def _method(name: str) -> Callable[..., Ball]:
    """Return the function whose last argument has the method, as in ``bessel_J(n, z)``."""
    return lambda *arguments: getattr(arguments[-1], name)(*arguments[:-1])


def _of_reciprocal(name: str) -> Callable[[Ball], Ball]:
    return lambda z: getattr(~z, name)()


def _real_valued(name: str) -> Callable[[Ball], Ball]:
    return lambda z: z.parent()(getattr(z, name)())


def _real_on_reals(function: Callable[[Ball], Ball]) -> Callable[[Ball], Ball]:
    return lambda z: z.parent()(function(z).real()) if z.imag().is_zero() else function(z)


def _times_i(z: Ball) -> Ball:
    return z.parent()(-z.imag(), z.real())


def is_finite(z: Ball) -> bool:
    """Return whether a complex ball is neither infinite nor NaN."""
    return z.real().is_finite() and z.imag().is_finite()


def _is_integer(z: Ball) -> bool:
    return z.is_exact() and z.contains_integer()


def _undefined(z: Ball) -> Ball:
    return ~z.parent().zero()


def _erfi(z: Ball) -> Ball:
    return -_times_i(_times_i(z).erf())


def _fresnel(z: Ball, sign: int) -> Ball:
    """Return the Fresnel cosine integral if ``sign`` is 1, and the sine integral if it is -1."""
    field = z.parent()
    w = field.pi().sqrt() * z / 2
    plus, minus = (field(1, 1) * w).erf(), (field(1, -1) * w).erf()
    return (field(1, -sign) * plus + field(1, sign) * minus) / 4


def _arccot(z: Ball) -> Ball:
    return z.parent().pi() / 2 if z.is_zero() else (~z).arctan()


def _arctanh(z: Ball) -> Ball:
    if z.imag().is_zero() and z.real().abs() < 1:
        return z.parent()(z.real().arctanh())
    # On the cuts, Sage's numerical values are the conjugates of Arb's.
    return z.conjugate().arctanh().conjugate()


def _arccoth(z: Ball) -> Ball:
    return _times_i(z.parent().pi() / 2) if z.is_zero() else _arctanh(~z)


def _polygamma(n: Ball, z: Ball) -> Ball:
    if not _is_integer(n) or n.real() < 0:
        return _undefined(z)
    return _real_on_reals(lambda w: w.psi(n))(z)


def _arctan2(y: Ball, x: Ball) -> Ball:
    point = x + _times_i(y)
    if x.imag().is_zero() and y.imag().is_zero() and not point.contains_zero():
        return x.parent()(point.arg())
    return _undefined(x)


def _lambert_w(branch: Ball, z: Ball) -> Ball:
    return z.lambert_w(ZZ(branch)) if _is_integer(branch) else _undefined(z)


def _bessel_k(n: Ball, z: Ball) -> Ball:
    precision = z.parent().precision()
    if precision > 400 and n.imag().is_zero() and z.imag().is_zero() and z.real() > 0:
        # On the real axis Arb may resort to a quadrature, which takes seconds at 1,000 bits.
        return z.parent()(z.add_error(z.abs() >> 2 * precision).bessel_K(n).real())
    return z.bessel_K(n)


def _hypergeometric(upper: list[Ball], lower: list[Ball], z: Ball) -> Ball:
    if (len(upper), len(lower)) != (2, 1):
        return z.hypergeometric(upper, lower)
    (a, b), (c,) = upper, lower
    if not (all(w.imag().is_zero() for w in (a, b, c, z)) and z.real() < 1):
        return _gauss(a, b, c, z)
    if any(d.contains_integer() and not d.is_exact() for d in (a - b, c - a - b)):
        # On the real axis Arb would resort to a quadrature, which is slow and may stay wide.
        z = z.add_error(z.abs() >> 2 * z.parent().precision())
    return z.parent()(_gauss(a, b, c, z).real())


def _gauss(a: Ball, b: Ball, c: Ball, z: Ball) -> Ball:
    """
    Return ``2F1(a, b; c; z)``.

    Arb's connection formulas fail if inexact parameters differ by an integer, and Sage has no way
    to tell it that they do. The series is then summed, after Pfaff's transformation if need be: a
    common parameter makes Arb do so. Where that is slow, the function is entire in ``a``. None of
    this holds if ``c`` is 0, -1, -2..., or at ``z = 1``.
    """
    value = z.hypergeometric([a, b], [c])
    if is_finite(value) or (c.contains_integer() and not c.real() > 0) or (1 - z).contains_zero():
        return value
    if 200 * z.abs() < 199 and not z.real() < 0:
        return z.hypergeometric([a, b, 1], [c, 1])
    if 200 * (z / (z - 1)).abs() < 199:
        return (1 - z) ** -a * (z / (z - 1)).hypergeometric([a, c - b, 1], [c, 1])
    return _at_zero(lambda h: z.hypergeometric([a + h, b], [c]), z.parent())


def _at_zero(g: Callable[[Ball], Ball], field: Any) -> Ball:
    """
    Return ``g(0)``, to a third of the precision, for an entire ``g`` that is evaluated elsewhere.

    Boxes cover the edge of the square of half side ``4 r``, and give a bound ``M`` on ``|g|`` in
    it. By Schwarz's lemma, ``|g(h) - g(0)| <= 2 M |h| / (4 r)``.
    """
    bits = isqrt(field.precision())
    r, h = field.one() >> bits, field.one() >> (field.precision() // 3 + bits)
    largest = field.base_ring().zero()
    for j, k in product(range(-4, 5, 2), repeat=2):
        if 4 in (abs(j), abs(k)):
            value = g(r * field(j, k).add_error(1))
            if not is_finite(value):
                return value
            largest = largest.max(value.above_abs())
    return g(h).add_error(largest * (h / (2 * r)).abs())


def _spherical(name: str) -> Callable[[Ball, Ball], Ball]:
    def function(n: Ball, z: Ball) -> Ball:
        return (z.parent().pi() / 2).sqrt() / z.sqrt() * getattr(z, name)((2 * n + 1) / 2)

    return function


_SAME_NAME = {
    1: "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch arcsin arccos arctan arcsinh "
    "arccosh erf erfc gamma log_gamma psi zeta airy_ai airy_bi airy_ai_prime "
    "airy_bi_prime Ei sin_integral cos_integral sinh_integral cosh_integral log_integral "
    "log_integral_offset conjugate",
    2: "bessel_J bessel_Y bessel_I polylog exp_integral_e chebyshev_T chebyshev_U legendre_P",
    3: "hypergeometric_U",
    4: "jacobi_P",
}

#: The value on balls of each function, by its name and its number of arguments.
FUNCTIONS: dict[tuple[str, int], Callable[..., Ball]] = {
    **{(name, n): _method(name) for n, names in _SAME_NAME.items() for name in names.split()},
    ("abs", 1): _real_valued("abs"),
    ("real_part", 1): _real_valued("real"),
    ("imag_part", 1): _real_valued("imag"),
    ("arg", 1): _real_valued("arg"),
    ("arctanh", 1): _arctanh,
    ("arccot", 1): _arccot,
    ("arcsec", 1): _of_reciprocal("arccos"),
    ("arccsc", 1): _of_reciprocal("arcsin"),
    ("arccoth", 1): _arccoth,
    ("arcsech", 1): _of_reciprocal("arccosh"),
    ("arccsch", 1): _of_reciprocal("arcsinh"),
    ("arctan2", 2): _arctan2,
    ("erfi", 1): _real_on_reals(_erfi),
    ("fresnel_cos", 1): _real_on_reals(lambda z: _fresnel(z, 1)),
    ("fresnel_sin", 1): _real_on_reals(lambda z: _fresnel(z, -1)),
    ("exp_integral_e1", 1): lambda z: z.exp_integral_e(1),
    ("psi", 2): _polygamma,
    ("dilog", 1): lambda z: z.polylog(2),
    ("factorial", 1): lambda z: (z + 1).gamma(),
    ("binomial", 2): lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    ("beta", 2): lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    ("gamma", 2): lambda a, z: a.gamma(z),
    ("gamma_inc_lower", 2): lambda a, z: a.gamma() - a.gamma(z),
    ("hurwitz_zeta", 2): lambda s, a: s.zeta(a),
    ("lambert_w", 2): _lambert_w,
    ("elliptic_kc", 1): _method("elliptic_k"),
    ("elliptic_ec", 1): _method("elliptic_e"),
    ("elliptic_f", 2): lambda phi, m: phi.elliptic_f(m),
    ("elliptic_e", 2): lambda phi, m: phi.elliptic_e_inc(m),
    ("bessel_K", 2): _bessel_k,
    ("hankel1", 2): lambda n, z: z.bessel_J(n) + _times_i(z.bessel_Y(n)),
    ("hankel2", 2): lambda n, z: z.bessel_J(n) - _times_i(z.bessel_Y(n)),
    ("spherical_bessel_J", 2): _spherical("bessel_J"),
    ("spherical_bessel_Y", 2): _spherical("bessel_Y"),
    ("hypergeometric", 3): _hypergeometric,
    ("hypergeometric_M", 3): lambda a, b, z: z.hypergeometric([a], [b]),
    ("hermite", 2): _method("hermite_H"),
    ("laguerre", 2): _method("laguerre_L"),
    ("gen_laguerre", 3): _method("laguerre_L"),
    ("gegenbauer", 3): _method("gegenbauer_C"),
}

_TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")
_ALIASES = {
    **{f"a{name}{h}": f"arc{name}{h}" for name in _TRIGONOMETRIC for h in ("", "h")},
    "atan2": "arctan2",
    "ln": "log",
    "real": "real_part",
    "imag": "imag_part",
    "Si": "sin_integral",
    "Ci": "cos_integral",
    "Shi": "sinh_integral",
    "Chi": "cosh_integral",
    "li": "log_integral",
    "Li": "log_integral_offset",
    "gamma_inc": "gamma",
    "ultraspherical": "gegenbauer",
}

#: Calls that stand for other terms.
_REWRITTEN: dict[tuple[str, int], Callable[..., Term]] = {
    ("sqrt", 1): lambda z: terms.power(z, terms.HALF),
    ("log", 2): lambda z, base: terms.divide(terms.call("log", z), terms.call("log", base)),
    ("sinc", 1): lambda z: terms.ONE_TERM if z.is_zero() else terms.divide(terms.call("sin", z), z),
    ("lambert_w", 1): lambda z: terms.call("lambert_w", terms.ZERO_TERM, z),
}


def is_function(name: str) -> bool:
    """Return whether a function of this name is known, with any number of arguments."""
    return name in _ALIASES or any(name == known for known, _ in (*FUNCTIONS, *_REWRITTEN))


def checked_call(name: str, arguments: Sequence[Term]) -> Term:
    """Return the term of a call that the user wrote; refuse one that cannot be evaluated."""
    key = (_ALIASES.get(name, name), len(arguments))
    groups = [k for k, argument in enumerate(arguments) if argument.kind == terms.GROUP]
    if groups == ([0, 1] if name == "hypergeometric" else []):
        if key in _REWRITTEN:
            return _REWRITTEN[key](*arguments)
        if key in FUNCTIONS:
            return terms.call(key[0], *arguments)
    written = quoted(Term(terms.CALL, name, tuple(arguments)))
    if is_function(name):
        raise InputError(f"{name} does not take the arguments that it has in {written}")
    raise InputError(
        f"the function {name} in {written} is unknown. Write it with other functions, or pass a "
        "ball that holds the value if it is a constant"
    )
