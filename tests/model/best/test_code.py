"""The C code is compiled, with and without fused multiply-adds, and compared with Arb."""

import ctypes
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from sage.all import QQ, RR, SR, ComplexBallField, RealBallField, function

from sage_chebdfin import InputError, InputTypeError, ProofError, approximate, minimax
from sage_chebdfin.model.best.code import c_code

x = SR.var("x")
y = function("y")(x)
BALLS = RealBallField(128)
COMPILER = shutil.which("cc") or shutil.which("gcc")
CPU = Path("/proc/cpuinfo")
FLAGS = {"apart": ["-ffp-contract=off"], "fused": ["-ffp-contract=fast", "-mfma"]}
LOOP = "void all(long n, const {0} *x, {0} *y) {{ while (n--) y[n] = f(x[n]); }}\n"


def compiled(code, word, mode, folder):
    """Return the function on arrays."""
    if COMPILER is None:
        pytest.skip("there is no C compiler")
    if mode == "fused" and not (CPU.exists() and " fma " in CPU.read_text()):
        pytest.skip("the processor is not known to have x86 fused multiply-adds")
    (folder / "f.c").write_text(code.source() + LOOP.format(word))
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O2", "-shared", "-fPIC"]
    library = folder / f"{mode}.so"
    subprocess.run([COMPILER, *strict, *FLAGS[mode], "-o", library, folder / "f.c"], check=True)
    loop = ctypes.CDLL(str(library)).all

    def run(points):
        values = np.empty_like(points)
        loop(
            ctypes.c_long(len(points)), *(ctypes.c_void_p(a.ctypes.data) for a in (points, values))
        )
        return values

    return run


def dawson(t):
    return BALLS.pi().sqrt() / 2 * (-t * t).exp() * t.erfi()


def sine_kernel():
    options = {"fixed": x, "monomials": [3, 5, 7, 9, 11, 13], "formats": "double"}
    return minimax("sin(x)", interval=("-7854/10000", "7854/10000"), relative=True, **options)


def dawson_pieces():
    options = {"degree": 14, "eps": 2.0**-56, "relative": True, "split": True}
    return minimax(y.diff(x) + 2 * x * y == 1, [0], interval=(0, 8), **options)


#: The model, the function in Arb, the format, words of the source, and whether it is relative.
CASES = {
    "sine": (sine_kernel, lambda t: t.sin(), "double", "r = x + x * r", True),
    "Dawson": (dawson_pieces, dawson, "double", "shifted", True),
    "exp": (lambda: approximate("exp(x)"), lambda t: t.exp(), "double", "Horner's rule */", True),
    "log": (
        lambda: minimax("log(x)", interval=("3/4", "3/2"), degree=10, relative=True),
        lambda t: t.log(),
        "single",
        "w = x - 0x1p+0f",
        True,
    ),
    "erf": (
        lambda: minimax("3*erf(x)", degree=13, relative=True),
        lambda t: 3 * t.erf(),
        "single",
        "in the square",
        True,
    ),
    "Bessel": (
        lambda: approximate("bessel_J(0, x)", interval=(0, 30), eps=1e-17),
        lambda t: ComplexBallField(128)(t).bessel_J(0).real(),
        "double",
        "Clenshaw",
        False,
    ),
    "kink": (
        lambda: approximate("abs(x - 1/3)*exp(x)", degree=5, eps=1e-7, split=True),
        lambda t: abs(t - QQ(1) / 3) * t.exp(),
        "single",
        "if (x < ",
        False,
    ),
    "subnormal": (
        lambda: approximate("exp(x)/2^140", eps="2^-160"),
        lambda t: t.exp() / 2**140,
        "single",
        "",
        False,
    ),
}


def points_of(model, dtype):
    """Return random floats of the interval, tiny ones, and those beside each breakpoint."""
    a, b = model.interval()
    rng, tiny = np.random.default_rng(1), np.finfo(dtype).smallest_subnormal
    ends = np.array(list(map(float, model.breakpoints())), dtype)
    small = np.concatenate((tiny * np.arange(9), 2.0 ** rng.uniform(np.log2(tiny), 0, 200)))
    beside = [np.nextafter(ends, dtype(side)) for side in (-np.inf, np.inf)]
    random = rng.uniform(float(a), float(b), 2500)
    points = np.concatenate((random, small, -small, ends, *beside)).astype(dtype)
    return points[[a <= RR(float(t)).exact_rational() <= b for t in points]]


@pytest.mark.parametrize("name", CASES)
def test_the_bounds_hold_and_are_within_four_times(name, tmp_path):
    make, exact, format, words, relative = CASES[name]
    model = make()
    code = model.to_c("f", format)
    assert words in code.source()
    word, dtype = ("double", np.float64) if format == "double" else ("float", np.float32)
    points = points_of(model, dtype)
    truth, worst, worst_relative = [exact(BALLS(float(t))) for t in points], 0, 0
    for mode in FLAGS:
        values = compiled(code, word, mode, tmp_path)(points)
        for t, value, ball in zip(points, values, truth):
            error = abs(ball - BALLS(float(value)))
            assert error < BALLS(code.error_bound()), (mode, t)
            worst = max(worst, error.mid())
            if relative and not ball.is_zero():
                ratio = error / abs(ball)
                assert ratio < BALLS(code.relative_error_bound()), (mode, t)
                if abs(t) > 1e-30:
                    assert ratio < BALLS(code.relative_error_bound(underflow=False)), (mode, t)
                    worst_relative = max(worst_relative, ratio.mid())
            assert value == 0 or not (relative and ball.is_zero())
    assert code.error_bound() <= 4 * worst
    assert not relative or code.relative_error_bound(underflow=False) <= 4 * worst_relative


@pytest.mark.parametrize("mode", FLAGS)
def test_every_float_of_a_binade(mode, tmp_path):
    model = minimax("exp(x)", interval=(0, 1), degree=6, relative=True, formats="single")
    code = model.to_c("f", "single")
    points = np.arange(0x3F000000, 0x3F800001, dtype=np.uint32).view(np.float32)
    values, truth = compiled(code, "float", mode, tmp_path)(points), np.exp(points.astype(float))
    errors = np.abs(values - truth)
    # Doubles find the worst floats, and Arb judges them.
    for bound, power in ((code.error_bound(), 0), (code.relative_error_bound(), 1)):
        k = (errors / truth**power).argmax()
        ball = BALLS(float(points[k])).exp()
        error = abs(ball - BALLS(float(values[k]))) / ball**power
        assert BALLS(bound) / 4 < error < BALLS(bound)


def test_a_ray_and_a_jump(tmp_path):
    code = approximate("erf(x) + sign(x - 1/3)", interval=(0, "oo"), eps=1e-9).to_c("f")
    assert "except in [1/3, 1/3]" in code.source()
    points = np.array([1 / 3, np.nextafter(1 / 3, 1), 9, 1e308])
    values = compiled(code, "double", "apart", tmp_path)(points)
    for t, value, step in zip(points, values, (-1, 1, 1, 1)):
        assert abs(BALLS(t).erf() + step - BALLS(value)) < BALLS(code.error_bound())


@pytest.mark.parametrize("format, most", [("single", 128), ("double", 1024)])
def test_no_shift_is_past_the_largest_float(format, most, tmp_path):
    quarter = 2 ** (most - 2)
    model = approximate((x - 4 * quarter) / 3, interval=(3 * quarter, 5 * quarter))
    code, points = model.to_c("f", format), np.array([float(3 * quarter)], format)
    [value] = compiled(code, format.replace("single", "float"), "apart", tmp_path)(points)
    assert abs(BALLS(float(value)) + BALLS(quarter) / 3) < BALLS(code.error_bound())


def test_no_text_closes_the_comment():
    claim = approximate("exp(x)", degree=2)._claim
    source = c_code(claim, "*/ int a; /* /*/ **// ??/\n\\\n é", "f", "double", False).source()
    comment = source[2 : source.index("*/\n#include")]
    assert "int a" in comment and not re.search(r"\*/|/\*|\?|\\|[^\n -~]", comment)


@pytest.mark.parametrize("name", ["", "2f", "f()", "f\n", "é", "double", "__f", "a*/b", "main"])
def test_a_name_is_an_identifier(name):
    with pytest.raises(InputError, match="identifier"):
        approximate("x").to_c(name)


@pytest.mark.parametrize("name", ["linux", "nullptr", "NAN"])
def test_a_name_is_free_in_every_dialect(name):
    with pytest.raises(InputError, match="reserved"):
        approximate("x").to_c(name)


def test_a_compiler_that_reorders_is_refused():
    def preprocessed(source):
        command = [COMPILER, "-funsafe-math-optimizations", "-E", "-x", "c", "-"]
        return subprocess.run(command, input=source, capture_output=True, text=True, check=False)

    if COMPILER is None or "_MATH__" in preprocessed("__ASSOCIATIVE_MATH__").stdout:
        pytest.skip("there is no C compiler that says when it reorders")
    assert "as written" in preprocessed(approximate("x").to_c("f").source()).stderr


def test_refusals():
    with pytest.raises(InputTypeError):
        approximate("x").to_c(3)
    with pytest.raises(InputError, match="single"):
        approximate("x").to_c("f", "half")
    with pytest.raises(InputError, match="real"):
        approximate("exp(I*x)").to_c("f")
    with pytest.raises(InputError, match="overflow"):
        approximate("2^127*exp(x)").to_c("f", "single")
    with pytest.raises(ProofError, match="x = 1"):
        approximate("log(x)", interval=("1/2", 2)).to_c("f").relative_error_bound()
