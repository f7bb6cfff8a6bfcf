"""The project's own checks must be able to fail, and its refusals must say why."""

import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import yaml

import flooding

ROOT = Path(__file__).parent.parent
RELEASED = "LIMIT = 1\ndef run(size, seed=0): ...\n"


def script(name):
    return runpy.run_path(str(ROOT / ".ci" / name))


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize(
    "now, complaint",
    [
        ("LIMIT = 2\ndef run(size, seed=0, *, fast=True): ...", ""),
        ("from flooding.core import LIMIT, run", ""),
        ("LIMIT = 1", "Public object was removed"),
        ("def run(size, seed=0): ...", "Public object was removed"),
        ("LIMIT = 1\ndef run(size): ...", "Parameter was removed"),
        ("LIMIT = 1\nfrom flooding.core import shorter as run", "Parameter was removed"),
        ("LIMIT = 1\ndef run(size, seed): ...", "Parameter is now required"),
    ],
)
def test_api_check_follows_a_moved_module(now, complaint, tmp_path, capsys):
    empty = {"flooding/__init__.py": ""}
    old = {"flooding/studies/__init__.py": "", "flooding/studies/sweep.py": RELEASED}
    new = {
        "flooding/_aliases.py": "MOVED = {'flooding.studies': 'book.studies'}",
        "flooding/core.py": RELEASED + "def shorter(size): ...",
        "book/__init__.py": "",
        "book/studies/__init__.py": "",
        "book/studies/sweep.py": now,
    }
    trees = write(tmp_path / "old", empty | old), write(tmp_path / "new", empty | new)
    assert script("check-api")["compare"](*trees) == bool(complaint)
    assert complaint in capsys.readouterr().out


@pytest.mark.parametrize(
    "call, faulty",
    [
        ("(ROOT / 'x').read_text()", True),
        ("path.write_text(text, encoding=None)", True),
        ("open('lib.txt')", True),
        ("path.open(mode='w')", True),
        ("subprocess.run(command, text=True)", True),
        ("tempfile.NamedTemporaryFile('w')", True),
        ("path.read_text(encoding='utf-8')", False),
        ("open(name, 'rb')", False),
        ("Image.open(name)", False),
    ],
)
def test_encoding_check_reads_scripts_and_cells(call, faulty, tmp_path, capsys):
    files = {
        "a.py": f"\n\n{call}",
        "a.md": f"```{{code-cell}} ipython3\n:tags: [hide-input]\n{call}\n```\n",
    }
    for name in files:
        assert script("check-encoding")["main"]([str(write(tmp_path, files) / name)]) == faulty
        assert (f"{name}:3:" in capsys.readouterr().out) == faulty


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize("target, sentence", [("book", "Python 3.11 or newer"), ("pdf", "TeX")])
def test_make_names_what_is_missing(target, sentence, tmp_path):
    write(tmp_path, dict.fromkeys(["requirements.txt", "constraints.txt", "pyproject.toml"], ""))
    command = [shutil.which("make"), "-f", ROOT / "Makefile", target]
    result = subprocess.run(command, cwd=tmp_path, env={"PATH": str(tmp_path)}, capture_output=True)
    assert result.returncode and f"needs {sentence}".encode() in result.stderr
    assert not (tmp_path / ".venv").exists()


def test_the_citation_has_this_version_a_year_and_the_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == flooding.__version__ and citation["date-released"].year
    assert "1401.5923" in citation["preferred-citation"]["url"]


def test_the_page_of_the_package_needs_no_other_file_and_its_example_runs(capsys):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    page = (ROOT / project["readme"]).read_text(encoding="utf-8")
    assert not re.search(r"\]\((?!https://)", page)
    exec(re.search("(?s)```python(.*?)```", page)[1])
    assert capsys.readouterr().out


@pytest.mark.parametrize("platform", [sys.platform, "win32"])
def test_the_memory_guard_knows_the_machine(platform, monkeypatch):
    system = flooding.DesignedMap(20 * 233 + 1, 233)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=2e8))
    monkeypatch.setattr(sys, "platform", platform)
    with pytest.raises(ValueError, match=r"but 0\.2 GB are available"):
        system.unitary()
