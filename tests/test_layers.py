"""Each part of the package imports only from those before it, and nothing goes in a circle."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import sage_chebdfin

ROOT = Path(sage_chebdfin.__file__).parent
COMMON = ["errors", "limits", "progress"]
LAYERS = [
    *COMMON,
    "check",
    *("series", "terms", "enclosure", "problem", "recurrence", "proof", "candidate", "clenshaw"),
    *("solver", "formula", "model", "api", "eigen", "__init__"),
]

#: Optional or slow dependencies: the only imports that may wait inside a function.
LATE = {"ore_algebra", "scipy"}

MODULES = {
    path.relative_to(ROOT).with_suffix("").parts: ast.parse(path.read_text())
    for path in ROOT.rglob("*.py")
}
FOLDERS = sorted({name[:-1] for name in MODULES})


def imports(name):
    """Yield the modules of the package that one imports, anywhere in it."""
    for node in ast.walk(MODULES[name]):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*name[: -node.level], *filter(None, (node.module or "").split(".")))
            yield from (base if base in MODULES else (*base, a.name) for a in node.names)


def outside_imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (a.name.partition(".")[0] for a in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield "." if node.level else node.module.partition(".")[0]


def test_imports_go_to_earlier_layers():
    for name, tree in MODULES.items():
        assert "sage_chebdfin" not in outside_imports(tree), name
        for other in imports(name):
            assert other in MODULES and LAYERS.index(other[0]) <= LAYERS.index(name[0]), (
                name,
                other,
            )


def test_proofs_import_no_heuristic():
    used = {other[0] for name in MODULES if name[0] == "proof" for other in imports(name)}
    assert used == {*COMMON, "series", "terms", "enclosure", "problem", "proof"}


def test_no_circle_of_files():
    order = TopologicalSorter({name: set(imports(name)) for name in MODULES}).static_order()
    assert set(order) == set(MODULES)


def test_imports_are_at_the_top():
    for name, tree in MODULES.items():
        for node in ast.walk(tree):
            if isinstance(node, (ast.FunctionDef, ast.If)):
                assert set(outside_imports(node)) <= LATE, (name, node.lineno)


@pytest.mark.parametrize("folder", FOLDERS[1:], ids="/".join)
def test_a_folder_is_small_and_says_where_to_start(folder):
    entries = {name[len(folder)] for name in MODULES if name[: len(folder)] == folder}
    guide = " ".join(ast.get_docstring(MODULES[(*folder, "__init__")]).split())
    assert len(entries - {"__init__"}) <= 14
    assert any(f"Start with ``{entry}" in guide for entry in entries)
