"""A notebook that was downloaded from a released book still runs."""

import os
import subprocess
import sys
from pathlib import Path

import jupytext
import pytest

ROOT = Path(__file__).parent.parent
RELEASES = ("96711b9", "3a9d029")


def git(*arguments):
    try:
        return subprocess.check_output(["git", *arguments], cwd=ROOT, encoding="utf-8")
    except (OSError, subprocess.CalledProcessError):
        return ""  # An sdist has no history.


NOTEBOOKS = git("grep", "-l", "{code-cell}", *RELEASES, "--", "chapters").split()


@pytest.mark.slow
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_released_chapter_runs(name, tmp_path):
    cells = jupytext.reads(git("show", name), "myst").cells
    script = tmp_path / "chapter.py"
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    script.write_text(f"from IPython.display import display\n{code}", encoding="utf-8")
    environment = os.environ | {"MPLBACKEND": "Agg"}
    subprocess.run([sys.executable, script], cwd=ROOT / "chapters", env=environment, check=True)
