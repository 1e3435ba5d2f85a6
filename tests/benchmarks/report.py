"""The results as reStructuredText, for the terminal and for the manual."""

import os
import platform
import textwrap
from pathlib import Path

import against_ore_algebra
import against_sollya
import gmpy2
from matplotlib.figure import Figure
from sage.version import version


def _processor():
    path = Path("/proc/cpuinfo")
    lines = path.read_text().splitlines() if path.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def _paragraph(text):
    return textwrap.fill(text, 100, break_on_hyphens=False)


def setting():
    """Return a paragraph on the machine and the software."""
    return _paragraph(
        f"Each table is one run of ``make bench`` on {platform.system()}, with {os.cpu_count()} "
        f"cores ({_processor()}): Sage {version}, Python {platform.python_version()}, gmpy2 "
        f"{gmpy2.version()}; {against_ore_algebra.description()}; {against_sollya.description()}. "
        "Times are wall-clock, and include the proof."
    )


def section(table):
    return f".. rubric:: {table.title}\n\n{_paragraph(table.method)}\n\n{table.grid()}"


def _plot(curves, path):
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for name, points in curves.items():
        degrees, seconds, floors = zip(*points)
        (line,) = axes.loglog(degrees, seconds, "o-", label=name)
        axes.loglog(degrees, floors, ".:", color=line.get_color(), label=f"{name}, floor")
    ends = degrees[0], degrees[-1]
    axes.loglog(
        ends, [seconds[0] * d / ends[0] for d in ends], "k--", lw=0.6, label="linear growth"
    )
    axes.set(xlabel="degree", ylabel="seconds", title="Time against degree, at eps 1e-16")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    figure.savefig(path, dpi=100)


def write(name, table, folder):
    """Write a table, and any plot that it shows, for a page of the manual to include."""
    text = section(table)
    if table.curves:
        _plot(table.curves, folder / f"{name}.png")
        text += (
            f"\n\n.. image:: /results/{name}.png\n   :alt: Time against degree, on logarithmic axes"
        )
    for stem, body in ((name, text), ("setting", setting())):
        (folder / f"{stem}.rst").write_text(f".. Written by `make bench ARGS=--write`.\n\n{body}\n")
