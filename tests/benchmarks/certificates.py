"""What a certificate costs to write, and to check with bare Python."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import Table, Target, duration, medians, require, timed, within
from paper import TABLE, equation
from sage.all import QQ, SR, airy_ai, cos

from sage_chebdfin import approximate, check, value_at


def _models():
    x, eps = SR.var("x"), QQ(10) ** -16
    for row in TABLE:
        yield row.label, approximate(*equation(row.example), degree=row.degree)
    yield "Ai on [-10, 10], 1e-30", approximate(airy_ai(x), interval=(-10, 10), eps=QQ(10) ** -30)
    yield "Ai on [-50, 50]", approximate(airy_ai(x), interval=(-50, 50), eps=eps)
    yield "cos(100 x)", approximate(cos(100 * x), eps=eps)
    yield "cos(1000 x)", approximate(cos(1000 * x), eps=eps)
    ends = [value_at(0) == 0, value_at(1) == 1]
    layer = approximate([1, 1, "1/1000"], conditions=ends, interval=(0, 1), eps=eps)
    yield "boundary layer of 1e-3", layer
    yield "poles at distance 1e-2", approximate(cos(x) / (10**4 * x**2 + 1), eps=eps)


def _row(name, model, repeat):
    text, writing = timed(model.certificate)
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(check.__file__, folder)
        Path(folder, "proof.json").write_text(text)

        def run(_):
            command = [sys.executable, "-I", "check.py", "proof.json"]
            result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            require(not result.returncode, f"{name}: {result.stdout}{result.stderr}")

        (checking,) = medians(run, repeat=repeat)
    ratio = float(QQ(json.loads(text)["bound"]) / model.error_bound().exact_rational())
    times = [duration(writing), duration(checking), within(checking, 5)]
    tight = Target(f"{ratio:.4f} <= 1.02", ratio <= 1.02)
    return [name, model.degree(), f"{len(text) / 1000:.0f} kB", *times, tight]


def certificates(repeat):
    few = min(repeat, 3)
    return Table(
        "Certificates",
        "One call of ``certificate``, and then ``python -I check.py`` in a folder that holds only "
        f"the two files (median of {few} runs, with Python's start). Where the case names no "
        "accuracy or degree, eps is 1e-16.",
        ["case", "degree", "size", "writing", "checking", "target", "bound / model's"],
        [_row(name, model, few) for name, model in _models()],
    )
