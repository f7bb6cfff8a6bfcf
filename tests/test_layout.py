"""Which way imports run, and that the released ones still work."""

import ast
import importlib
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import flooding
from flooding._aliases import MOVED

ROOT = Path(__file__).parent.parent
LAYER_OF = {
    name: layer
    for layer, names in enumerate(
        [
            "_aliases _checks _doubt _types _version estimate jobs plotting propagation quadrature",
            "master rmt scaling theory two_level",
            "billiard maps",
            "_portrait dynamics",
            "results",
        ]
    )
    for name in names.split()
}


def imported(path):
    package = ".".join(path.relative_to(ROOT / "lib").parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way():
    for path in (ROOT / "lib/flooding").rglob("*.py"):
        part = path.relative_to(ROOT / "lib/flooding").parts[0].removesuffix(".py")
        if part.startswith("__"):
            continue
        for name in imported(path):
            top, _, rest = name.partition(".")
            assert top not in ("flooding_book", "ipywidgets"), (path, name)
            if top == "flooding" and rest != "_portrait":  # It is loaded when a map is drawn.
                assert LAYER_OF.get(rest.split(".")[0], 0) <= LAYER_OF.get(part, 0), (path, name)


@pytest.mark.parametrize(
    "module, absent",
    [("flooding", "matplotlib flooding_book"), ("flooding_book.studies", "matplotlib ipywidgets")],
)
def test_what_an_import_does_not_load(module, absent):
    code = f"import sys, {module}; assert not set({absent.split()}) & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("old, new", MOVED.items())
def test_a_released_path_gives_the_moved_module(old, new):
    assert importlib.import_module(old) is importlib.import_module(new)


def test_submodules_of_a_released_path_are_not_loaded_twice():
    from flooding.studies.sweep import STUDY

    from flooding_book.studies import sweep

    assert STUDY is sweep.STUDY and flooding.studies.measure_tori is flooding.measure_tori
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("flooding.studies.nothing")


def test_the_project_uses_no_old_path():
    folders = ("lib", "chapters", "docs", "benchmarks", "_ext")
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*")):
        if path.suffix in (".py", ".md") and path.name != "_aliases.py":
            text = path.read_text(encoding="utf-8")
            assert not [old for old in MOVED if old in text], path
