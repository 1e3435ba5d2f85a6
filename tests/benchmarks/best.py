"""``minimax`` beside Sollya's ``remez`` or ``fpminimax``, followed by ``supnorm``."""

from typing import NamedTuple, Optional

from against_sollya import _run
from measuring import Table, at_least, at_most, duration, figure, medians, upward
from sage.all import QQ, SR

from sage_chebdfin import minimax


class Case(NamedTuple):
    formula: str
    ends: tuple
    monomials: list
    relative: bool = False
    format: Optional[str] = None
    fixed: str = "0"


def upto(degree):
    return list(range(degree + 1))


EXP, SINE = ("-3466/10000", "3466/10000"), ("0", "7854/10000")
CASES = [
    Case("exp(x)", ("-1", "1"), upto(10)),
    Case("exp(x)", EXP, upto(5), True),
    Case("exp(x)", EXP, upto(3), True, "half"),
    Case("exp(x)", EXP, upto(5), True, "single"),
    Case("exp(x)", EXP, upto(11), True, "double"),
    Case("sin(x)", SINE, [3, 5, 7, 9, 11, 13], True, "double", "x"),
    Case("cos(x)", SINE, [2, 4, 6, 8], False, "single", "1"),
    Case("log(1 + x)", ("-1/4", "1/2"), upto(9)[1:], True, "single"),
    Case("exp(x/2)/sqrt(x + 16)", ("-1", "1"), upto(30)),
    Case("atan(x)", ("0", "1"), upto(30), False, "double"),
    Case("erfc(x)", ("0", "2"), upto(40), True),
]
_FORMATS = {"half": "HP", "single": "SG", "double": "D"}


def sollya(case):
    """Return Sollya's time and proved error, at about the least precision that it needs."""
    f, interval = case.formula, "[{}; {}]".format(*case.ends)
    powers = f"[|{', '.join(map(str, case.monomials))}|]"
    mode = "relative" if case.relative else "absolute"
    if case.format:
        formats = f"[|{_FORMATS[case.format]}...|]"
        # Its exchange fails on an interval with a point where all the monomials vanish.
        start = "2^-20" if case.ends[0] == "0" and 0 not in case.monomials else case.ends[0]
        span = f"[{start}; {case.ends[1]}]"
        find = f"fpminimax({f}, {powers}, {formats}, {span}, {mode}, floating, {case.fixed})"
    elif case.relative:
        find = f"remez(1, {max(case.monomials)}, {interval}, 1/({f}))"
    else:
        find = f"remez({f}, {max(case.monomials)}, {interval})"
    command = f"{find}; r = supnorm(r, {f}, {interval}, {mode}, 1/1000)"
    return _run(165 if max(case.monomials) < 30 else 300, command, "print(t, sup(r));")


def _row(case, repeat):
    f, options = (
        SR(case.formula.replace("atan", "arctan")),
        {"relative": case.relative, "formats": case.format},
    )
    options.update(interval=tuple(map(QQ, case.ends)), fixed=SR(case.fixed))
    (ours,) = medians(lambda _: minimax(f, monomials=case.monomials, **options), repeat=repeat)
    error = minimax(f, monomials=case.monomials, **options).minimax_enclosure().upper()
    degree = max(case.monomials)
    runs = sorted(sollya(case) for _ in range(1 if degree >= 30 else repeat))
    theirs, their_error = runs[len(runs) // 2]
    label = [f"``{case.formula}``", degree, "relative" if case.relative else "absolute"]
    speed = [figure(theirs / ours), at_least(theirs / ours, 5 if degree >= 30 else 1)]
    errors = [upward(error), upward(their_error), at_most(error / their_error, 1.05, "quotient")]
    return [*label, case.format or "real", duration(ours), duration(theirs), *speed, *errors]


def best_polynomials(repeat):
    return Table(
        "Against Sollya's remez and fpminimax",
        "``minimax``, and ``remez`` or ``fpminimax`` followed by ``supnorm`` to 0.1%. Sollya has "
        f"165 bits, or 300 from degree 30 on, where it runs once. Medians of {repeat} calls.",
        [
            *("formula", "degree", "error", "coefficients", "ours", "Sollya", "ratio", "target"),
            *("our bound", "Sollya's", "target"),
        ],
        [_row(case, repeat) for case in CASES],
    )
