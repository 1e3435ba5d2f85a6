"""
Check certificates of Chebyshev approximations: ``python check.py FILE...``.

For each file this prints a theorem that it has proved, or one line that says why it has not. It
exits with 0 only if every file is proved. It needs Python 3.8 or later, and nothing else.

A file claims that ``|y - p| <= bound`` on an interval, for a polynomial ``p`` and the solution
``y`` of ``L y = a_0 y + ... + a_r y^(r) = rhs`` under ``r`` linear conditions. Its witness offers
polynomials near ``y`` and near a basis of ``L y = 0``, and a mesh. None of that is believed:

1. ``stability`` proves that a polynomial which nearly solves the equation is near a true solution;
2. ``sup_norm`` bounds a polynomial to about 1%;
3. ``proved_bound`` corrects for the conditions, and adds up the errors.

All arithmetic is on integers and fractions. Only ``up`` and ``peak`` round, and both upward. Calls
to ``spend`` only stop a file that would take too long: no proof depends on them.
"""

from __future__ import annotations

import json
import re
import sys
from fractions import Fraction
from itertools import zip_longest
from math import ceil, gcd, isqrt
from typing import Any, NamedTuple

FORMAT = "chebdfin-certificate-1"
MAX_BYTES, MAX_DIGITS, MAX_ENTRIES, MAX_ORDER, MAX_GROWTH = 2**25, 20_000, 500_000, 64, 50_000
ZERO, ONE = Fraction(0), Fraction(1)


class Refusal(Exception):
    """The file is not proved. Its claim may be true or false."""


class TooLarge(Refusal):
    """The file is beyond a limit of this program."""


def require(condition: Any, reason: str, kind: type[Refusal] = Refusal) -> None:
    if not condition:
        raise kind(reason)


class Work:
    """The nanoseconds, roughly, that one file may take, and those that it has taken."""

    limit, spent = 60 * 10**9, 0


def spend(count: int, bits: int = 0, other_bits: int = 0) -> None:
    """Pay in advance for ``count`` products of two integers of these lengths."""
    Work.spent += count * (100 + 2 * (1 + bits // 30) * (1 + other_bits // 30))
    affordable = Work.spent <= Work.limit and count * (bits + other_bits) <= 2**31
    require(affordable, "checking it would take too much time or memory", TooLarge)


def up(value: Fraction | int, divisor: int = 1) -> Fraction:
    """Return ``value / divisor``, rounded toward +infinity to about 64 bits; ``divisor > 0``."""
    top, bottom = value.numerator, value.denominator * divisor
    shift = 64 + bottom.bit_length() - top.bit_length() if top else 0
    spend(100, abs(shift), abs(shift) // 8)
    left, right = max(shift, 0), max(-shift, 0)
    return Fraction(-((-top << left) // (bottom << right)) << right, 1 << left)


class Series(NamedTuple):
    """The polynomial ``sum(nums[k] T_k(t)) / den``, with ``den > 0``, for ``t`` in [-1, 1]."""

    nums: list[int]
    den: int = 1


NIL, UNIT = Series([]), Series([1])


def length(nums: list[int]) -> int:
    return max(map(int.bit_length, nums), default=0)


def mix(a: int, xs: list[int], b: int, ys: list[int]) -> list[int]:
    """Return ``a xs + b ys``, without trailing zeros."""
    spend(len(xs) + 20, length(xs), a.bit_length())
    spend(len(ys) + 20, length(ys), b.bit_length())
    nums = [a * x + b * y for x, y in zip_longest(xs, ys, fillvalue=0)]
    while nums and not nums[-1]:
        nums.pop()
    return nums


def add(f: Series, c: Fraction, g: Series) -> Series:
    """Return ``f + c g``."""
    den = c.denominator * g.den
    spend(2, f.den.bit_length(), den.bit_length())
    common = gcd(f.den, den)
    a, b = den // common, c.numerator * (f.den // common)
    return Series(mix(a, f.nums, b, g.nums), a * f.den)


def chebyshev(coefficients: list[Fraction]) -> Series:
    """Return ``sum(coefficients[k] T_k)``."""
    den = 1
    for c in coefficients:
        spend(2, den.bit_length(), c.denominator.bit_length())
        den *= c.denominator // gcd(den, c.denominator)
    spend(len(coefficients), den.bit_length())
    return Series([c.numerator * (den // c.denominator) for c in coefficients], den)


def line(start: Fraction, end: Fraction) -> Series:
    """Return the *line* from ``start`` to ``end``: a series of two terms, which may be zero."""
    return chebyshev([(start + end) / 2, (end - start) / 2])


def twice(x: Series, nums: list[int]) -> list[int]:
    """Multiply by ``2 x.den x``, for a line ``x``, with ``2 t T_k = T_(k+1) + T_|k-1|``."""
    u, v = x.nums
    if not (v and nums):
        return mix(2 * u, nums, 0, [])
    return mix(2 * u, nums, v, mix(1, [0, 2 * nums[0], *nums[1:]], 1, nums[1:]))


def times(p: list[Fraction], x: Series, f: Series) -> Series:
    """Return ``sum(p[k] x^k) f``, for a line ``x``, by Horner's rule."""
    spend(len(p) ** 3 // 1000)  # A deposit, so that a hopeless loop is not begun.
    total = NIL
    for c in reversed(p):
        total = add(Series(twice(x, total.nums), 2 * x.den * total.den), c, f)
    return total


def compose(f: Series, x: Series) -> Series:
    """
    Return ``f(x)``, for a line ``x``, by Clenshaw's rule.

    With ``b_k = nums[k] + 2 x b_(k+1) - b_(k+2)``, the sum is ``b_0 - x b_1``. After each step,
    ``b`` is ``power b_k``, and ``later`` is ``power b_(k+1) / x.den``.
    """
    spend(len(f.nums) ** 3 // 1000 if x.nums[1] else 0)  # A deposit, as in ``times``.
    b, later, power, square = f.nums[-1:], [0], 1, x.den**2
    for c in reversed(f.nums[:-1]):
        spend(1, power.bit_length(), x.den.bit_length())
        power *= x.den
        b, later = mix(1, mix(c, [power], 1, twice(x, b)), -square, later), b
    return Series(mix(2, b, -1, twice(x, later)), 2 * power * f.den)


def derivative(f: Series, half: Fraction) -> Series:
    """Return ``f' / half``, from ``d_(k-1) = d_(k+1) + 2 k nums[k]`` with ``d_0`` halved."""
    spend(len(f.nums), length(f.nums))
    d = [0] * (len(f.nums) + 1)
    for k in range(len(f.nums) - 1, 0, -1):
        d[k - 1] = d[k + 1] + 2 * k * f.nums[k]
    return add(NIL, 1 / half, Series([d[0] // 2, *d[1:]], f.den))


def norm(f: Series) -> Fraction:
    """Return a crude bound on ``|f|``, from ``|T_k| <= 1``."""
    return up(sum(map(abs, f.nums)), f.den)


def peak(a: list[int], low: int, high: int) -> int:
    """
    Bound ``f = sum(a[k] T_k)`` in modulus at the ``t`` of [-1, 1] where ``T_n(t) = c``.

    Here ``n = len(a)`` is a power of 2, and ``low <= 2^96 c <= high``. If ``n = 2 m``, then
    ``T_n = 2 T_m^2 - 1``, so at those points ``T_m`` is ``s`` or ``-s``, for the square root ``s``
    of ``(1 + c) / 2``. Where ``T_m = s``, the identity ``T_(m+j) = 2 T_m T_j - T_(m-j)`` makes
    ``f`` equal to ``a[0] + s a[m] + sum((a[j] - a[n-j] + 2 s a[m+j]) T_j, 0 < j < m)``.

    That is a problem of half the size. Taking an end of the interval of ``s`` for it moves this
    sum by at most twice the width times ``sum(|a[m:]|)``, and rounding each term by less than 1.
    """
    m = len(a) // 2
    if not m:
        return abs(a[0])
    low, high = isqrt(max(2**96 + low, 0) << 95), isqrt((2**96 + high) << 95) + 1
    even = [a[0], *(x - y for x, y in zip(a[1:m], a[:m:-1]))]
    odd = [(low * a[m]) >> 96, *((low * x) >> 95 for x in a[m + 1 :])]
    error = (((high - low) * sum(map(abs, a[m:]))) >> 95) + 1 + m
    plus = peak([x + y for x, y in zip(even, odd)], low, high)
    return error + max(plus, peak([x - y for x, y in zip(even, odd)], -high, -low))


def sup_norm(f: Series) -> Fraction:
    """
    Return a bound on ``|f|`` that is within about 1% of its maximum.

    Cut ``f`` into a head ``h`` of degree at most ``n``, with 64-bit terms, and a small rest. Let
    ``g(u) = h(cos u)`` reach its largest modulus ``G`` at ``u_0``, so that ``g'(u_0) = 0``. By
    Bernstein's inequality ``|g''| <= n^2 G``. Some ``u`` within ``pi / (2 M)`` of ``u_0`` has
    ``T_M(cos u) = cos(M u) = 0``, and there ``|g| >= G (1 - (n pi / M)^2 / 8)`` by Taylor's
    formula. As ``pi^2 < 10``, ``G`` is at most the ``peak`` over ``1 - 5 n^2 / (4 M^2)``.
    """
    n, room = len(f.nums) - 1, max(map(abs, f.nums), default=0) // 1024
    while n > 0 and abs(f.nums[n]) <= room:
        n, room = n - 1, room - abs(f.nums[n])
    if n <= 0:
        return norm(f)
    size, shift = 1 << (12 * n).bit_length(), length(f.nums) - 64
    spend(size * 5 * size.bit_length())
    head = [c >> shift if shift > 0 else c << -shift for c in f.nums[: n + 1]]
    unit = Fraction(2) ** shift / f.den
    top = peak(head + [0] * (size - n - 1), 0, 0) / (1 - Fraction(5 * n**2, 4 * size**2))
    return min(norm(f), up(top * unit) + norm(add(f, -unit, Series(head))))


# ---- The proof ----------------------------------------------------------------------------------


class Claim(NamedTuple):
    """
    A condition ``(terms, low, high)`` gives ``sum(weight y^(k)(point))`` a value in that range.

    Its terms are ``(weight, point, k)``, with ``0 <= k <= r``. There are ``r`` conditions. The
    ``domain`` is the least interval that holds the ``interval`` and all those points.
    """

    equation: list[list[Fraction]]
    rhs: list[Fraction]
    conditions: list[Any]
    interval: list[Fraction]
    domain: list[Fraction]
    coefficients: list[Fraction]
    bound: Fraction


def cell(equation: list[list[Fraction]], start: Fraction, end: Fraction) -> tuple[Fraction, list]:
    """Prove ``|a_r| >= least > 0`` on a cell; return that, and ranges of each ``-a_k / a_r``."""
    ranges = []
    for nums, den in (times(a, line(start, end), UNIT) for a in equation):
        centre, radius = sum(nums[:1]), sum(map(abs, nums[1:]))
        ranges.append((-up(radius - centre, den), up(radius + centre, den)))
    *lower, lead = ranges
    require(lead[0] * lead[1] > 0, "the leading coefficient is not proved to have no zero")
    corners = [[-a / b for a in pair for b in lead] for pair in lower]
    return min(map(abs, lead)), [(-up(-min(c)), up(max(c))) for c in corners]


def rate(ratios: list, w: Fraction, direction: int) -> Fraction:
    """
    Return ``mu >= 0`` with ``direction <u, A u> <= mu |u|^2`` on a cell, in the Euclidean norm.

    With ``u_k = e^(k) / w^k`` for ``k < r``, the equation ``L e = 0`` is ``u' = A u``: that is
    ``u_k' = w u_(k+1)``, and ``u_(r-1)' = sum(s_k u_k)`` with ``s_k = -a_k / (a_r w^(r-1-k))``. So

        <u, A u> = s_(r-1) u_(r-1)^2 + (s_(r-2) + w) u_(r-2) u_(r-1)
                   + sum(s_k u_k u_(r-1), k < r-2) + w sum(u_k u_(k+1), k < r-2).

    A product of two different ``u_k`` is at most ``|u|^2 / 2`` in modulus, and the last sum at most
    ``|u|^2``. Oscillation costs nothing where ``w`` is its frequency, for ``s_(r-2) + w`` is 0.
    """
    mu = w if len(ratios) > 2 else ZERO
    for j, pair in enumerate(reversed(ratios)):  # j = r - 1 - k
        ends = [s / w**j + (w if j == 1 else 0) for s in pair]
        mu += up(max(map(abs, ends)) / 2 if j else max(ZERO, *(direction * s for s in ends)))
    return mu


def stability(equation: list[list[Fraction]], anchor: Fraction, sweeps: list) -> Fraction:
    """
    Return ``K`` such that ``|e^(k)| <= K`` for ``k <= r``, on all the cells of the ``sweeps``.

    This is for any ``e`` with ``|L e| <= 1`` whose derivatives below ``r`` are 0 at the anchor. A
    sweep leads away from the anchor in one direction, as the far end and weight ``w`` of each cell.

    With ``u`` as in ``rate``, ``u' = A u + (0, ..., 0, L e / (a_r w^(r-1)))``. By Gronwall's lemma,
    on a cell of width ``h``, ``|u|`` stays below ``exp(mu h)`` times the sum of its first value and
    ``h / (least w^(r-1))``. A change of weight from ``v`` to ``w`` multiplies ``|u|`` by at most
    ``max(1, v / w)^(r-1)``. So ``|u| <= size exp(growth)`` throughout, and ``exp(1) < 2^(3/2)``.
    Then ``|e^(k)| <= w^k |u|`` for ``k < r``, and the equation itself bounds ``e^(r)``.
    """
    r, result = len(equation) - 1, ZERO
    for direction, sweep in zip((-1, 1), sweeps):
        start, v, size, growth = anchor, ZERO, ZERO, ZERO
        for end, w in sweep:
            h, w = up(direction * (end - start)), up(w)
            require(h > 0 and w > 0, "a cell of the witness has no positive width or weight")
            spend(20 * r, *[r * length([w.numerator, w.denominator])] * 2)
            least, ratios = cell(equation, start, end)
            size = up(size * max(ONE, v / w) ** (r - 1) + h / (least * w ** (r - 1)))
            growth += up(rate(ratios, w, direction) * h)
            require(growth <= MAX_GROWTH, "the solutions may grow too fast", TooLarge)
            jet = [up(size * w**k) * 2 ** ceil(3 * growth / 2) for k in range(r)]
            last = 1 / least + sum(max(map(abs, s)) * e for s, e in zip(ratios, jet))
            start, v, result = end, w, max(result, up(last), *jet)
    return result


def proved_bound(claim: Claim, anchor: Fraction, sweeps: list, series: list[Series]) -> Fraction:
    """
    Prove that any values of the conditions leave one solution ``y``; bound ``|y - p|`` for all.

    The ``series`` are ``q, f_1, ..., f_r``, in the parameter of the domain, where ``a_r`` has no
    zero. Let ``Q`` solve ``L Q = rhs`` and ``F_j`` solve ``L F_j = 0``, with the same derivatives
    below ``r`` at the anchor as ``q`` and ``f_j``. By ``stability``, each polynomial is within its
    ``error``, ``K`` times its residual, of its solution, and so are its derivatives up to ``r``.

    Write the conditions as ``B_i y = v_i``. Row ``i`` of the matrix ``N = I - (B_i F_j)`` has a sum
    of moduli at most ``rows[i] <= 1/2``. So ``I - N`` is invertible, the ``F_j`` are a basis, and
    the one solution is ``y = Q + sum(c_j F_j)``, with ``c = d + N c`` and ``d_i = v_i - B_i Q``.
    From ``|d_i| <= defects[i]`` follow ``max |c_j| <= 2 max(defects)``, and then
    ``|c_i| <= defects[i] + 2 rows[i] max(defects)``. Last,
    ``|y - p| <= |q - p| + |Q - q| + sum(|c_j| (|f_j| + |F_j - f_j|))``.
    """
    (start, end), x = claim.domain, line(*claim.domain)
    reached = [sweep[-1][0] if sweep else anchor for sweep in sweeps]
    require(reached == claim.domain, "the cells of the witness do not cover the domain")
    K = stability(claim.equation, anchor, sweeps)

    def between(f: Series, *points: Fraction) -> Series:
        """Return ``f`` in the parameter of a part of the domain, which may be a single point."""
        ends = [(2 * point - start - end) / (end - start) for point in points]
        return f if ends == [-1, 1] else compose(f, line(*ends))

    errors, rows, defects = [], [ZERO] * len(claim.conditions), []
    for j, f in enumerate(series):
        jet, residual = [f], times([] if j else claim.rhs, x, Series([-1]))
        for a in claim.equation:
            residual = add(residual, ONE, times(a, x, jet[-1]))
            jet.append(derivative(jet[-1], (end - start) / 2))
        errors.append(up(K * norm(residual)))
        for i, (terms, low, high) in enumerate(claim.conditions):
            value, doubt = NIL, ZERO
            for weight, point, k in terms:
                value = add(value, weight, between(jet[k], point, point))
                doubt += up(abs(weight) * errors[j])
            if j:
                rows[i] += norm(add(value, -ONE if j == i + 1 else ZERO, UNIT)) + doubt
            else:
                defects.append(max(norm(add(value, -v, UNIT)) for v in (low, high)) + doubt)
    require(all(2 * row <= 1 for row in rows), "the conditions are not proved to fix one solution")

    p = chebyshev(claim.coefficients)
    total = sup_norm(add(between(series[0], *claim.interval), -ONE, p)) + errors[0]
    for f, error, row, defect in zip(series[1:], errors[1:], rows, defects):
        c, size = defect + 2 * row * max(defects), norm(f)
        if 4096 * c * size > total:  # Both sizes are bounds: the next is slower, and sharper.
            size = sup_norm(between(f, *claim.interval))
        total += up(c * (size + error))
    return total


# ---- Reading and writing ------------------------------------------------------------------------


def number(text: Any) -> Fraction:
    match = isinstance(text, str) and re.fullmatch(r"(-?[0-9]+)(?:/([1-9][0-9]*))?", text)
    if not match:
        shown = ascii(text[:30]) if isinstance(text, str) else "a value without quotes"
        raise Refusal(f'a number must be a string such as "-3/4", not {shown}')
    top, bottom = match.groups("1")
    require(max(len(top), len(bottom)) <= MAX_DIGITS, "a number has too many digits", TooLarge)
    spend(30, len(text), len(text) // 2)
    return Fraction(int(top), int(bottom))


def integer(text: Any) -> int:
    value = number(text)
    require(value.denominator == 1, f"{text:.40} must be an integer")
    return value.numerator


def items(value: Any, name: str, count: int | None = None) -> list:
    require(isinstance(value, list), f"{name} must be a list")
    require(count in (None, len(value)), f"{name} must have {count} entries")
    return list(value)


def numbers(value: Any, name: str, count: int | None = None) -> list[Fraction]:
    return [number(text) for text in items(value, name, count)]


def fields(value: Any, name: str, keys: str) -> list:
    known = isinstance(value, dict) and set(value) == set(keys.split())
    require(known, f"{name} must have these keys and no other: {keys}")
    return [value[key] for key in keys.split()]


def unique(pairs: list) -> dict:
    require(len(dict(pairs)) == len(pairs), "a key is given twice")
    return dict(pairs)


def read_condition(condition: Any, r: int) -> tuple[list, Fraction, Fraction]:
    listed, value = fields(condition, "a condition", "terms value")
    (low, high), terms = numbers(value, "the range of a value", 2), []
    require(low <= high, "the range of a value is empty")
    for term in items(listed, "terms"):
        weight, point, k = fields(term, "a term", "weight point derivative")
        require(0 <= integer(k) <= r, "a condition has a derivative that the equation lacks")
        terms.append((number(weight), number(point), integer(k)))
    return terms, low, high


def read(data: bytes) -> tuple[Claim, Fraction, list, list[Series]]:
    """Return the arguments of ``proved_bound``. Initial values are a kind of conditions."""
    require(len(data) <= MAX_BYTES, f"the file has more than {MAX_BYTES} bytes", TooLarge)
    require(sum(map(data.count, b"[{,")) <= MAX_ENTRIES, "the file has too many entries", TooLarge)
    try:  # A number without quotes is never computed: its length stands in, and fits no field.
        file = json.loads(data, object_pairs_hook=unique, parse_int=len, parse_float=len)
    except (ValueError, RecursionError) as error:
        raise Refusal(f"the file is not complete, valid JSON ({error})") from None
    require(isinstance(file, dict) and file.get("format") == FORMAT, f"its format is not {FORMAT}")
    sides = "conditions" if "conditions" in file else "at initial"
    fields(file, "the file", f"format equation rhs interval {sides} coefficients bound witness")
    r = len(items(file["equation"], "equation")) - 1
    require(0 <= r <= MAX_ORDER, f"the order must be from 0 to {MAX_ORDER}", TooLarge)
    if "conditions" in file:
        listed = items(file["conditions"], "conditions", r)
    else:
        number(file["at"])
        listed = [
            {"terms": [{"weight": "1", "point": file["at"], "derivative": str(k)}], "value": value}
            for k, value in enumerate(items(file["initial"], "initial", r))
        ]
    conditions = [read_condition(condition, r) for condition in listed]
    interval = numbers(file["interval"], "interval", 2)
    require(interval[0] < interval[1], "the ends of the interval must increase")
    points = interval + [point for terms, _, _ in conditions for _, point, _ in terms]
    equation = [numbers(a, "a coefficient of the equation") for a in file["equation"]]
    rhs, p = numbers(file["rhs"], "rhs"), numbers(file["coefficients"], "coefficients")
    domain = [min(points), max(points)]
    claim = Claim(equation, rhs, conditions, interval, domain, p, number(file["bound"]))

    keys = "anchor left right solution basis"
    anchor, *cells, q, basis = fields(file["witness"], "the witness", keys)
    sweeps = [[numbers(pair, "a cell", 2) for pair in items(side, "a sweep")] for side in cells]
    series = []
    for f in [q, *items(basis, "basis", r)]:
        nums, den = fields(f, "a series", "numerators denominator")
        require(integer(den) > 0, "the denominator of a series must be positive")
        series.append(Series([integer(c) for c in items(nums, "numerators")], integer(den)))
    return claim, number(anchor), sweeps, series


def theorem(claim: Claim) -> str:
    """Return the statement, from the very numbers that were used in the proof."""

    def total(terms: Any) -> str:
        parts = [f"{c}*{name}" if name else str(c) for c, name in terms if c]
        return re.sub(r"(?<![0-9/])1\*", "", " + ".join(parts)).replace("+ -", "- ") or "0"

    def polynomial(p: list[Fraction]) -> str:
        return total((c, f"x^{k}" if k > 1 else "x" * k) for k, c in enumerate(p))

    y = ["y" + ("'" * k if k < 4 else f"^({k})") for k in range(len(claim.equation))]
    left = [f"({polynomial(a)})*{y[k]}" for k, a in enumerate(claim.equation) if any(a)]
    lines = [f"{' + '.join(reversed(left))} = {polynomial(claim.rhs)}"]
    for i, (terms, low, high) in enumerate(claim.conditions):
        form = total((weight, f"{y[k]}({point})") for weight, point, k in terms)
        lines.append(f"{form} = " + (f"{low}" if low == high else f"v{i} in [{low}, {high}]"))
    choice = any(low < high for _, low, high in claim.conditions)
    (a, b), (start, end), bound = claim.interval, claim.domain, str(claim.bound)
    places = len(str(claim.bound.denominator)) + 16
    digits = str(claim.bound * 10**places)
    if claim.bound and "/" not in digits:  # The same number, as a decimal.
        bound = f"{digits[0]}.{digits[1:].rstrip('0') or 0}e{len(digits) - 1 - places}"
    return (
        f"Theorem. {'For each choice of the values v, exactly' if choice else 'Exactly'} "
        f"one function y on [{start}, {end}] satisfies\n"
        + "".join(f"    {text}\n" for text in lines)
        + f"and for every x in [{a}, {b}],\n    |y(x) - p(x)| <= {bound},\n"
        f"where p(x) is the sum of c_k T_k({polynomial([(a + b) / (a - b), 2 / (b - a)])}) "
        f'over the {len(claim.coefficients)} "coefficients" c_0, c_1, ... of the file.'
    )


def check(data: bytes) -> str:
    """Return the theorem that a certificate proves, or raise a ``Refusal``."""
    Work.spent = 0
    claim, anchor, sweeps, series = read(data)
    bound = proved_bound(claim, anchor, sweeps, series)
    require(bound <= claim.bound, "the witness does not prove so small a bound")
    return theorem(claim)


def main(names: list[str]) -> int:
    if names in ([], ["-h"], ["--help"]):
        print("usage: chebdfin-check FILE...  (or python check.py FILE...): checks certificates")
        return 0 if names else 1
    getattr(sys, "set_int_max_str_digits", int)(0)  # MAX_DIGITS takes the place of this limit.
    status = 0
    for name in names:
        try:
            with open(name, "rb") as file:
                print(f"{name!a}: proved.\n{check(file.read(MAX_BYTES + 1))}")
        except (Refusal, OSError) as error:
            print(f"{name!a}: REFUSED: {getattr(error, 'strerror', error)}")
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
