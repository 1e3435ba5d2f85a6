"""A model as a C function, with bounds that count every rounding."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from gmpy2 import mpq
from sage.all import latex

from ... import progress
from ...errors import ChebDFinError, InputError, InputTypeError, ProofError
from ...proof.best.rounding import FORMATS, Format, Overflow
from ...series.balls import real_up
from ...series.scalars import Bound, log2_down, power_of_two, round_up
from ...series.segment import Segment
from ...terms.printing import quoted
from .. import text
from ..claim import Claim, Part, Ray, finite
from .measures import error_on, region_of, target_of
from .schemes import Scheme, rounding_of, schemes, threshold

_TYPES = {"double": "double", "single": "float", "float": "float"}

_KEYWORDS = """auto break case char const continue default do double else enum extern float for goto
if inline int long register restrict return short signed sizeof static struct switch typedef union
unsigned void volatile while main asm typeof bool true false alignas alignof constexpr nullptr
static_assert thread_local typeof_unqual INFINITY NAN linux unix"""

#: A less plain scheme is taken only if its bound is below this share of the plainer one's.
_GAIN = mpq(7, 8)


class CCode:
    """
    The source of a C function, and proved bounds on its distance to the mathematical function.

    It comes from the method ``to_c`` of a model. The bounds hold for every float of the interval
    that is outside the model's jumps, under the assumptions that head the source.

    EXAMPLES::

        sage: from sage_chebdfin import minimax
        sage: c = minimax(exp(x), degree=7, relative=True, formats="single").to_c("e", "single"); c
        C function float e(float x) on [-1, 1], error <= ...e-7
        sage: loads(dumps(c)).source() == c.source()
        True
    """

    def __init__(self, title: str, source: str, bounds: Sequence[Any]) -> None:
        self._title, self._source, self._bounds = title, source, tuple(bounds)

    def __reduce__(self) -> Any:
        """Each bound is saved as a pair of integers, or as the text that says why there is none."""
        pairs = (
            b if isinstance(b, str) else (int(b.numerator), int(b.denominator))
            for b in self._bounds
        )
        return load_code, (self._title, self._source, tuple(pairs))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CCode) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self._source)

    def __repr__(self) -> str:
        return f"C function {self._title}, error <= {text.bound_text(self._bounds[0])}"

    def _latex_(self) -> str:
        return str(latex(repr(self)))

    def source(self) -> str:
        """
        Return the text of a C99 file.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: print(approximate(1 + 3*x).to_c("f").source())
            /*
            ...
            double f(double x)
            {
                /* Horner's rule */
                double r = 0x1.8p+1;
                r = 0x1p+0 + x * r;
                return r;
            }
        """
        return self._source

    def error_bound(self) -> Any:
        """
        Return a bound on the distance from the value returned to that of the function.

        EXAMPLES::

            sage: from sage_chebdfin import approximate
            sage: 2^-53 < approximate(exp(x)).to_c("e").error_bound() < 2^-49
            True
        """
        return real_up(self._bounds[0])

    def relative_error_bound(self, *, underflow: bool = True) -> Any:
        """
        Return a bound on that distance over the modulus of the function, or raise if there is none.

        Near a zero at the origin, a result that underflows may lose all its digits. With
        ``underflow=False``, the tiny arguments that the head of the source names are left out.

        EXAMPLES::

            sage: from sage_chebdfin import minimax
            sage: c = minimax(erf(x)*2, degree=21, relative=True).to_c("f")
            sage: c.relative_error_bound() > 0.1, c.relative_error_bound(underflow=False) < 1e-15
            (True, True)
        """
        bound = self._bounds[1 if underflow else 2]
        if isinstance(bound, str):
            raise ProofError(bound)
        return real_up(bound)


def load_code(title: str, source: str, bounds: Sequence[Any]) -> CCode:
    """Rebuild saved code."""
    return CCode(title, source, [b if isinstance(b, str) else mpq(*b) for b in bounds])


load_code.__module__ = "sage_chebdfin.model.saving"


class _Branch(NamedTuple):
    """The code for the floats from ``low`` on, with three bounds, or reasons for having none."""

    low: Bound
    scheme: Scheme
    bounds: list[Any]
    tiny: Bound


def c_code(claim: Claim, statement: str, name: Any, format: Any, relative: bool) -> CCode:
    """Return the code of a claim, whose schemes suit the ``relative`` or the absolute error."""
    if not isinstance(name, str):
        raise InputTypeError(f"name must be a string, not {quoted(name)}")
    reserved = name in _KEYWORDS.split() or re.match("_[_A-Z]|L?DBL_|FLT_|DECIMAL_DIG$", name)
    if not re.fullmatch("[A-Za-z_][A-Za-z0-9_]*", name) or reserved:
        raise InputError(f"name must be a C identifier that is not reserved, not {quoted(name)}")
    if not isinstance(format, str) or format not in _TYPES:
        raise InputError(f'format must be "double" or "single", not {quoted(format)}')
    if not (claim.real and claim.segment.is_real()):
        raise InputError("to_c needs a function that is proved real, on a real interval")
    word, target = _TYPES[format], target_of(claim)
    kind = FORMATS["single" if word == "float" else "double"]
    largest = power_of_two(kind.most) * (1 - power_of_two(-kind.bits))  # type: ignore[arg-type]
    branches: list[_Branch] = []
    for k, part in enumerate(claim.parts):
        progress.report("writing the code", k / len(claim.parts))
        start, end = (min(max(x, -2 * largest), 2 * largest) for x in claim.breaks[k : k + 2])
        low, high = max(kind.rounded(start, 1), -largest), min(kind.rounded(end, -1), largest)
        if low <= high:
            failure = next((b.bounds[1] for b in branches if isinstance(b.bounds[1], str)), None)
            branches.append(_branch(claim, target, part, kind, (low, high), relative, failure))
    if not branches:
        raise InputError(f"the interval holds no {word}. Use a wider format, or scale the variable")
    columns = zip(*(branch.bounds for branch in branches))
    bounds = [next((b for b in c if isinstance(b, str)), None) or max(c) for c in columns]
    signature = f"{word} {name}({word} x)"
    head = _head(claim, statement, name, bounds, max(branch.tiny for branch in branches))
    body = "".join(f"    {line}\n" for line in _tree(branches, word))
    title = f"{signature} on {text.segment_text(claim.segment)}"
    return CCode(title, f"{head}\n{signature}\n{{\n{body}}}\n", bounds)


def _branch(
    claim: Claim, target: Any, part: Part, kind: Format, span: Any, relative: bool, failure: Any
) -> _Branch:
    """
    Return the best scheme for a part. ``failure`` says why there is no relative bound, if known.

    The code is within ``r`` of the scheme's polynomial ``q``, and that within ``e`` of ``y``. So
    the error is at most ``e + r``. If both are relative, to ``q`` and to ``y``, then
    ``|q| <= (1 + e) |y|``, and the relative error is at most ``e + (1 + e) r``.
    """
    p, segment, zeros = part.approximation.polynomial, finite(part.segment), []
    if failure is None:
        try:
            error_on(claim, target, part, p, True)
            if not isinstance(part.segment, Ray):
                cells = target.cells(region_of(claim, target, part, True))
                zeros = list(max((cell.zeros for cell in cells), key=len, default=()))
        except ChebDFinError as error:
            failure = str(error)
    tiny, found = threshold(kind, zeros.count(0)), []
    for scheme in schemes(kind, p, segment, zeros):
        with suppress(Overflow):
            rounding = rounding_of(kind, scheme, span[0], span[1], tiny)
            absolute = error_on(claim, target, part, scheme.polynomial, False) + rounding.absolute
            reason = failure or (
                f"the relative error of the code cannot be bounded on {text.segment_text(segment)}:"
                " it can follow one zero of the function on each piece, and only at a float"
            )
            bounds = [round_up(absolute), reason, reason]
            if failure is None and rounding.relative is not None:
                with suppress(ChebDFinError):
                    e = error_on(claim, target, part, scheme.polynomial, True)
                    bounds[1:] = (round_up(e + (1 + e) * r) for r in rounding[1:])
            found.append(_Branch(span[0], scheme, bounds, tiny))
    if not found:
        raise InputError(
            f"the code would overflow on {text.segment_text(segment)}. Use a wider format, or "
            "scale the function or its variable"
        )

    def score(branch: _Branch) -> Any:
        """A relative bound is worth a factor of 2, or anything if it is the one that matters."""
        if isinstance(branch.bounds[2], str):
            return (1, branch.bounds[0]) if relative else (0, 2 * branch.bounds[0])
        return 0, branch.bounds[2 if relative else 0]

    best, *others = found
    for branch in others:
        rank, bound = score(best)
        best = branch if score(branch) < (rank, _GAIN * bound) else best
    return best


def _head(claim: Claim, statement: str, name: str, bounds: list[Any], tiny: Bound) -> str:
    """Return the comment, in which no text can open or close one, nor form a trigraph."""
    statement = re.sub(r"[^ -~]|\\|\?", "_", textwrap.shorten(statement, 2000, placeholder="..."))
    statement = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)", " ", statement)
    lines = [f"{name}(x) approximates y, a function of {claim.variable}:"]
    lines = [re.sub(r"[^ -~]|[\\?*/]", "_", lines[0])]
    lines += [f"  {line}" for line in textwrap.wrap(statement, 90)]
    lines += ["", f"For every x in {text.segment_text(claim.segment)}, roundings included:"]
    lines.append(f"  |{name}(x) - y(x)| <= {text.bound_text(bounds[0])}")
    if not isinstance(bounds[1], str):
        lines.append(f"  |{name}(x) - y(x)| <= {text.bound_text(bounds[1])} |y(x)|")
        if bounds[2] < bounds[1]:
            unless = f"unless 0 < |x| <= 2^{log2_down(tiny)}"
            lines.append(f"  |{name}(x) - y(x)| <= {text.bound_text(bounds[2])} |y(x)|, {unless}")
    for jump in claim.jumps:
        place = text.segment_text(Segment(jump.start, jump.end))
        lines.append(f"  except in {place}, where y jumps")
    lines += [
        "",
        "This assumes IEEE 754 arithmetic, rounding to nearest, gradual underflow, no excess",
        "precision and no reordering (no -ffast-math). Multiply-adds may be fused or not.",
    ]
    comment = "".join(f" * {line}".rstrip() + "\n" for line in lines)
    return (
        f"/*\n{comment} */\n#include <float.h>\n\n"
        "#if FLT_EVAL_METHOD < 0 || FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2 \\\n"
        "    || defined __FAST_MATH__ || defined __ASSOCIATIVE_MATH__\n"
        '#error "the error bound needs each operation rounded in its own type, as written"\n'
        "#endif\n"
    )


def _tree(branches: list[_Branch], word: str) -> list[str]:
    """Return the statements that find the piece by bisection, and evaluate it."""
    if len(branches) > 1:
        half = len(branches) // 2
        left, right = (_tree(side, word) for side in (branches[:half], branches[half:]))
        lines = [f"if (x < {_written(branches[half].low, word)}) {{"]
        return [*lines, *(f"    {s}" for s in left), "} else {", *(f"    {s}" for s in right), "}"]
    scheme = branches[0].scheme
    steps = [*scheme.lines, *scheme.program]
    if scheme.centre:
        steps.insert(0, ("w", ("-", "x", scheme.centre)))
    lines, declared = [f"/* {scheme.name} */"], set()
    for name, expression in steps:
        value = _written(expression, word, "w" if scheme.centre else "x")
        lines.append(f"{'' if name in declared else word + ' '}{name} = {value};")
        declared.add(name)
    return [*lines, *["(void) x;"] * (len(steps) == 1), "return r;"]


def _written(expression: Any, word: str, w: str = "w", is_inner: bool = False) -> str:
    """Return an expression in C. A number is written in hexadecimal, exactly."""
    if isinstance(expression, str):
        return w if expression == "w" else expression
    if isinstance(expression, tuple):
        operation, *operands = expression
        texts = [
            _written(a, word, w, operation != "+" or (isinstance(a, tuple) and a[0] != "*"))
            for a in operands
        ]
        written = f" {operation} ".join(texts) if len(texts) > 1 else operation + texts[0]
        return f"({written})" if is_inner else written
    value = int(expression.numerator) / int(expression.denominator)
    return re.sub(r"\.?0*p", "p", value.hex()).replace("0xp", "0x0p") + "f" * (word == "float")
