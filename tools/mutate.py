"""Makes small changes to the analysis with mutmut, and prints the share that the tests catch.

Arguments go to `mutmut run`, as in `python tools/mutate.py --max-children 1 '*.gap.*'`.
"""

import os
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COPY = ROOT / "_build" / "mutate"
MUTMUT = [sys.executable, "-m", "mutmut"]
# mutmut takes whole files, but the private functions of this one measure, and analyse nothing.
NO_ANALYSIS = "flooding_book.studies.fresh_maps.x__"


def copy_project() -> None:
    """mutmut names a module by its path, and knows src/ but not lib/ as a folder of packages."""
    shutil.rmtree(COPY, ignore_errors=True)
    litter = shutil.ignore_patterns("__pycache__", "*.egg-info")
    shutil.copytree(ROOT / "lib", COPY / "src", ignore=litter)
    shutil.copytree(ROOT / "tests", COPY / "tests", ignore=litter)
    shutil.copy(ROOT / "tools" / "mutate.toml", COPY / "pyproject.toml")


def shares(results: str) -> str:
    """A table from the lines of `mutmut results`. A mutant that no test reaches has survived."""
    caught = defaultdict(list)
    for line in results.splitlines():
        name, _, status = line.strip().partition(": ")
        if "__mutmut_" in name and status != "not checked" and not name.startswith(NO_ANALYSIS):
            caught[name.rpartition(".")[0]].append(status in ("killed", "timeout"))
    rows = [*sorted(caught.items()), ("all", [one for row in caught.values() for one in row])]
    return "\n".join(
        f"{name:44}{sum(row):5} of{len(row):5}{sum(row) / len(row):6.0%}" for name, row in rows
    )


def main() -> None:
    copy_project()
    # mutmut forks a process for each core, and a pool of threads does not survive a fork.
    os.environ.update(OPENBLAS_NUM_THREADS="1", FLOODING_THREADS="1")
    if subprocess.run([*MUTMUT, "run", *sys.argv[1:]], cwd=COPY).returncode:
        sys.exit("mutmut stopped early. The tests have to pass before anything is changed.")
    results = [*MUTMUT, "results", "--all", "true"]
    print(shares(subprocess.check_output(results, cwd=COPY, encoding="utf-8")))
    print(f"To see the survivors, run `mutmut browse` in {COPY.relative_to(ROOT)}.")


if __name__ == "__main__":
    main()
