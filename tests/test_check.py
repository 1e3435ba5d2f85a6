"""The checker as a program, its reader, and each step of its proof against exact values."""

import ast
import json
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from math import cos, exp, pi
from pathlib import Path

import numpy as np
import pytest
from seeds import seeds

from sage_chebdfin import check
from sage_chebdfin.check import Refusal, Series

#: Files of format 1. Every later release must accept them as they are.
DATA = Path(__file__).with_name("data")
SAMPLES = [DATA / f"certificate-1-{kind}.json" for kind in ("initial", "conditions")]
TEXT = SAMPLES[0].read_text()

THEOREM = """\
Theorem. Exactly one function y on [0, 3/2] satisfies
    (1 + x^2)*y'' + (x)*y' + (-1)*y = x
    y(0) = 1
    2*y(1) - y'(3/2) = 1/3
and for every x in [0, 1],
    |y(x) - p(x)| <= 1.104e-4,
where p(x) is the sum of c_k T_k(-1 + 2*x) over the 5 "coefficients" c_0, c_1, ... of the file."""


@pytest.fixture(autouse=True)
def fresh_budget():
    check.Work.spent = 0


def changed(**fields):
    return json.dumps({**json.loads(TEXT), **fields})


# The program


def test_it_imports_only_the_standard_library_and_has_no_float():
    nodes = list(ast.walk(ast.parse(Path(check.__file__).read_text())))
    names = {a.name for node in nodes if isinstance(node, ast.Import) for a in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert names == {"__future__", "json", "re", "sys", "fractions", "itertools", "math", "typing"}
    assert not any(isinstance(getattr(node, "value", None), float) for node in nodes)
    assert not any(isinstance(node, ast.Assert) for node in nodes)


def test_a_copy_checks_several_files_with_bare_python(tmp_path):
    for path in (check.__file__, *SAMPLES):
        shutil.copy(path, tmp_path)

    def run(*names):
        command = [sys.executable, "-I", "-S", "check.py", *names]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
        assert not result.stderr
        return result.returncode, result.stdout

    names = [path.name for path in SAMPLES]
    status, output = run(*names)
    assert (status, output.count("Theorem.")) == (0, 2)
    status, mixed = run("absent\n.json", *names, ".", "check.py")
    assert status == 1 and output in mixed
    assert mixed.count("REFUSED") == mixed.count("\n") - output.count("\n") == 3
    assert (run()[0], run("-h")[0], run("-h", "absent.json")[0]) == (1, 0, 1)


def test_the_theorems_of_the_pinned_samples():
    assert check.check(SAMPLES[1].read_bytes()) == THEOREM
    low, high = json.loads(TEXT)["initial"][1]
    theorem = check.check(TEXT.encode())
    assert "For each choice" in theorem and f"y'(0) = v1 in [{low}, {high}]" in theorem


@pytest.mark.parametrize("bound, shown", [("1/3", "1/3"), ("1/8", "1.25e-1"), ("200", "2.0e2")])
def test_the_bound_is_printed_exactly(bound, shown):
    assert f"<= {shown},\n" in check.check(changed(bound=bound).encode())


# The reader


def test_a_file_saved_again_checks_the_same():
    file = json.loads(TEXT)
    forms = [TEXT.replace("\n", "\r\n"), json.dumps(file, indent="\t", sort_keys=True) + "\n\n"]
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        for text in forms:
            assert check.check(text.encode(encoding)) == check.check(TEXT.encode())


BAD = {
    "empty": ("", "JSON"),
    "cut short": (TEXT[:-40], "JSON"),
    "twice": (TEXT * 2, "JSON"),
    "deep": ("[" * 10**5, "JSON"),
    "a list": ("[]", "format"),
    "later format": (changed(format="chebdfin-certificate-2"), "format"),
    "duplicate": (TEXT.replace("{", '{"bo\\u0075nd": "0",', 1), "twice"),
    "duplicate inside": (TEXT.replace('"anchor"', '"left": [], "anchor"'), "twice"),
    "a remark": (changed(function="erf"), "no other"),
    "both kinds of conditions": (changed(conditions=[]), "no other"),
    "exponent": (changed(bound="1e999999999"), "must be a string such as"),
    "bare exponent": (changed(bound="@").replace('"@"', "1e999999999"), "without quotes"),
    "bare integer": (changed(bound="@").replace('"@"', "9" * 10**6), "without quotes"),
    "infinity": (changed(bound=float("inf")), "without quotes"),
    "zero divisor": (changed(bound="1/0"), "such as"),
    "other digits": (changed(bound="\u0661"), "such as"),
    "line break": (changed(bound="1\n"), "such as"),
    "long number": (changed(bound="9" * 10**6), "digits"),
    "long list": (changed(coefficients=["1"] * 10**6), "too many entries"),
    "many objects": ("[" + "{}," * 10**6 + "{}]", "too many entries"),
    "long file": (TEXT + " " * check.MAX_BYTES, "bytes"),
    "swollen": (
        changed(coefficients=["1"] * 20000 + [f"1/{10**4000 + k}" for k in range(12)]),
        "too much",
    ),
    "high order": (changed(equation=[["1"]] * 100), "order"),
    "no equation": (changed(equation=[]), "order"),
    "a value missing": (changed(initial=[["0", "0"]]), "2 entries"),
    "empty range": (changed(initial=[["1", "0"], ["0", "0"]]), "empty"),
    "a point": (changed(interval=["1", "1"]), "increase"),
    "wider": (changed(interval=["0", "2"]), "cover"),
    "zero lead": (changed(equation=[[], ["0", "2"], []]), "no zero"),
    "double zero": (changed(equation=[[], ["0", "2"], ["1", "-6", "9"]]), "no zero"),
    "zero at an end": (changed(equation=[[], ["0", "2"], ["-1", "1"]]), "no zero"),
    "growth": (changed(equation=[["-" + "9" * 99], [], ["1"]]), "grow"),
    "negative bound": (changed(bound="-1"), "so small"),
}


@pytest.mark.parametrize("name", BAD)
def test_refusals(name):
    text, reason = BAD[name]
    with pytest.raises(Refusal, match=reason) as caught:
        check.check(text.encode())
    assert str(caught.value).isprintable() and len(str(caught.value)) < 200


def test_a_hopeless_loop_is_not_begun(monkeypatch):
    monkeypatch.setattr(check, "twice", None)
    x = check.line(Fraction(0), Fraction(1))
    with pytest.raises(check.TooLarge):
        check.times([Fraction(1)] * 10**4, x, Series([1]))
    check.Work.spent = 0
    with pytest.raises(check.TooLarge):
        check.compose(Series([1] * 10**4), x)


def test_the_powers_of_a_long_denominator_are_paid_for(monkeypatch):
    monkeypatch.setattr(check.Work, "limit", 10**8)
    point = Fraction(1, 10**4000)
    with pytest.raises(check.TooLarge):
        check.compose(Series([0] * 50), check.line(point, point))


def test_a_high_order_is_a_limit_and_not_a_failed_proof():
    with pytest.raises(check.TooLarge):
        check.check(BAD["high order"][0].encode())


def test_fuzzed_files_are_proved_or_refused_in_one_line():
    junk = [b"null", b"true", b"[]", b"{}", b'""', b'"0"', b'"-1"', b"NaN", b"[[]]", b"\xff", b"\0"]
    for seed in seeds(1500):
        rng = random.Random(seed)
        data = rng.choice(SAMPLES).read_bytes()
        for _ in range(rng.randint(1, 2)):
            k = rng.randrange(len(data))
            start, end = data.rfind(b'"', 0, k), data.find(b'"', k) + 1
            if rng.random() < 0.3:
                start, end = data.rfind(b"[", 0, k), data.find(b"]", k) + 1
            elif rng.random() < 0.4:
                start, end = k, k + rng.choice([0, 1, 9, 10**6])
            data = data[:start] + rng.choice([*junk, bytes([rng.randrange(256)])]) + data[end:]
        try:
            assert check.check(data).startswith("Theorem.")
        except Refusal as refusal:
            assert str(refusal).isprintable() and str(refusal).isascii(), seed


# The steps of the proof


def value(f, t):
    before, now, total = t, Fraction(1), Fraction(0)
    for c in f.nums:
        before, now, total = now, 2 * t * now - before, total + c * now
    return total / f.den


def test_exact_operations():
    for seed in seeds(100):
        rng = random.Random(seed)
        f = Series([rng.randint(-9, 9) for _ in range(rng.randint(0, 7))], rng.randint(1, 9))
        a, b, t, *p = (Fraction(rng.randint(-3, 3), rng.randint(1, 4)) for _ in range(6))
        x, point = check.line(a, b), a + (b - a) * (t + 1) / 2
        assert value(check.compose(f, x), t) == value(f, point)
        factor = sum(c * point**k for k, c in enumerate(p))
        assert value(check.times(p, x, f), t) == factor * value(f, t)
        slope = np.polynomial.chebyshev.chebder(f.nums or [0])
        expected = value(Series([round(c) for c in slope], f.den), t)
        assert value(check.derivative(f, Fraction(1, 3)), t) == 3 * expected
        exact = a * Fraction(7, 3) ** rng.randint(-200, 200)
        assert exact <= check.up(exact) <= exact + abs(exact) / 2**62


def test_peak_bounds_the_values_at_the_nodes_despite_coarse_integers():
    for seed in seeds(200):
        rng = random.Random(seed)
        size = 2 ** rng.randint(0, 5)
        a = [rng.randint(-30, 30) for _ in range(size)]
        nodes = np.cos((np.arange(size) + 0.5) * pi / size)
        truth = abs(np.polynomial.chebyshev.chebval(nodes, a)).max()
        assert truth - 1e-9 <= check.peak(a, 0, 0) <= truth + 4 * size
        assert check.peak([c << 60 for c in a], 0, 0) / 2**60 == pytest.approx(truth)


def test_peak_covers_the_whole_range_of_its_level():
    # T_2(t) = c in [0, 1] allows t = 1.
    assert check.peak([0, 2**40], 0, 2**96) >= 2**40


def test_sup_norm_holds_and_is_tight():
    for seed in seeds(60):
        rng = random.Random(seed)
        n, phase, scale = (
            rng.randint(0, 42),
            rng.choice([0, rng.random()]),
            10 ** rng.choice([5, 40]),
        )
        # A spike at an end is halfway between two nodes. The small terms are left out of the head.
        nums = [round(scale * (cos(k * phase) - 0.1 * rng.random())) for k in range(n + 1)]
        nums += [0] * 50 + [scale // 2000]
        nums[n // 2] = -nums[n // 2]
        truth = abs(np.fft.rfft(np.array(nums, float), 2**16).real).max() / 7
        assert truth * (1 - 1e-12) <= check.sup_norm(Series(nums, 7)) <= 1.012 * truth


def test_sup_norm_counts_the_terms_that_it_does_not_sample():
    nums = [0, 0, 10**9, *[0] * 50, 9 * 10**5]
    assert check.sup_norm(Series(nums)) >= sum(nums)


def test_a_cell_encloses_the_coefficients():
    equation = [[Fraction(-6)], [Fraction(0), Fraction(1)]]
    assert check.cell(equation, Fraction(3), Fraction(1)) == (1, [(2, 6)])


@pytest.mark.parametrize(
    "equation, end, weights, attained",
    [
        ([["1/8"]], 1, [1], 8),
        ([[0], ["1/8"]], 5, [1], 40),
        ([[-9], [1]], 2, [1], exp(18)),
        ([[9], [1]], -2, [1], exp(18)),
        ([[9], [-1]], 2, [1, 1], exp(18)),
        ([[0, -8], [1]], 2, [1, 1], 0.4 * 16 * exp(16)),
        ([[100], [1]], "1/1000", [1], 1.05),
        ([[-100], [0], [1]], 2, [10], exp(20) / 2),
        ([[0], [0], [1]], 16, ["1/16"], 128),
        ([[0], [0], [1]], 1000, [1, "1/1000"], 500000),
        ([[0], [0], [0], [1]], 1000, ["1/1000"], 10**9 / 6),
        ([[0], [0], [0], [1]], 100, [1], 10**6 / 6),
        ([[0], [1000], [1]], "-1/100", [100], exp(10)),
        ([[10**4], [0], [1]], 10, [100], 600),
    ],
)
def test_stability_is_above_what_a_residual_attains(equation, end, weights, attained):
    end, count = Fraction(end), len(weights)
    sweep = [(end * (k + 1) / count, Fraction(w)) for k, w in enumerate(weights)]
    sweeps = [[], sweep] if end > 0 else [sweep, []]
    K = check.stability([list(map(Fraction, a)) for a in equation], Fraction(0), sweeps)
    assert attained <= K


def test_stability_carries_an_error_through_changes_of_weight():
    """If ``(1 + x)^4 e'' = 1``, then ``e`` is above ``x/3 - 1``."""
    ends = [Fraction(5, 4) ** k for k in range(1, 32)]
    equation = [[], [], list(map(Fraction, [1, 4, 6, 4, 1]))]
    K = check.stability(equation, Fraction(0), [[], [(z - 1, 1 / z) for z in ends]])
    assert ends[-1] / 3 - 2 <= K


@pytest.mark.parametrize("cells", [[["2", "1"], ["1", "1"]], [["1", "0"]], [["1", "-1"]]])
def test_cells_lead_one_way_and_have_positive_weights(cells):
    with pytest.raises(Refusal, match="positive"):
        check.check(changed(witness={**json.loads(TEXT)["witness"], "right": cells}).encode())


def test_oscillation_is_not_taken_for_growth():
    equation = [[Fraction(10**8)], [], [Fraction(1)]]
    assert check.stability(equation, Fraction(0), [[], [(Fraction(1), Fraction(10**4))]]) < 10002


def test_rate_bounds_the_quadratic_form():
    for seed in seeds(200):
        rng = random.Random(seed)
        r, w, direction = rng.randint(1, 5), Fraction(rng.randint(1, 20), 4), rng.choice([-1, 1])
        ratios = [Fraction(rng.randint(-9, 9) * rng.randint(0, 1)) for _ in range(r)]
        if r > 1 and rng.random() < 0.5:
            ratios[-2] = -(w**2)
        A = float(w) * np.eye(r, k=1)
        A[-1] = [float(s / w ** (r - 1 - k)) for k, s in enumerate(ratios)]
        truth = np.linalg.eigvalsh(direction * (A + A.T) / 2).max()
        assert check.rate([(s, s) for s in ratios], w, direction) >= truth - 1e-9


def by_hand(equation, rhs, conditions, solution, basis, weight=1):
    """Return the bound on ``|y|`` over [-1, 1] that some polynomials prove."""
    ends, one = [Fraction(-1), Fraction(1)], Fraction(1)
    *equation, rhs = (list(map(Fraction, a)) for a in (*equation, rhs))
    conditions = [
        ([(weight * one, Fraction(point), k)], Fraction(low), Fraction(high))
        for point, k, low, high in conditions
    ]
    claim = check.Claim(equation, rhs, conditions, ends, ends, [], one)
    sweeps = [[(end, one)] for end in ends]
    return check.proved_bound(claim, Fraction(0), sweeps, [solution, *basis])


def test_each_term_of_the_bound():
    zero, one = Series([]), Series([1])
    # y = x: the residual; from y(-1) = 0, also its effect on the condition.
    assert by_hand([[], [1]], [1], [(0, 0, 0, 0)], zero, [one]) >= 1
    assert by_hand([[1]], [3], [], zero, []) >= 3
    assert by_hand([[], [1]], [1], [(-1, 0, 0, 0)], zero, [one]) >= 2
    assert by_hand([[], [1]], [1], [(-1, 0, 0, 0)], zero, [Series([-1], 9)], weight=-9) >= 2
    # Either end of a range, with a basis that is exact or too small.
    for low, high in ((-5, 1), (-1, 5)):
        assert by_hand([[], [1]], [], [(0, 0, low, high)], zero, [one]) == 5
        assert by_hand([[], [1]], [], [(0, 0, low, high)], zero, [Series([3], 5)]) >= 5
    # y = exp(x/8), with 1 for a basis.
    assert by_hand([["-1/8"], [1]], [], [(0, 0, 1, 1)], zero, [one]) >= exp(1 / 8)


def test_the_error_of_a_basis_counts_where_its_polynomial_vanishes():
    """Next to 1, ``y = exp(-3 - 3 x)`` is above ``exp(-6)``, and the basis is nearly 0."""
    near = np.polynomial.chebyshev.chebinterpolate(lambda t: np.exp(-3 - 3 * t) - exp(-6), 16)
    basis = Series([round(c * 10**12) for c in near], 10**12)
    one, zero = Fraction(1), Series([])
    conditions = [([(one, -one, 0)], one, one)]
    interval, domain = [1 - one / 1000, one], [-one, one]
    claim = check.Claim([[3 * one], [one]], [], conditions, interval, domain, [], one)
    assert check.proved_bound(claim, -one, [[], [(one, one)]], [zero, basis]) >= exp(-6)


def test_conditions_that_leave_many_solutions_are_refused():
    for basis in (Series([]), Series([1]), Series([0, 1])):
        with pytest.raises(Refusal, match="one solution"):
            by_hand([[], [1]], [], [(0, 1, 0, 0)], Series([]), [basis])
