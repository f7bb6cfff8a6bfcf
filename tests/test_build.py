"""The book's configuration, tried on a small book."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
import zipfile
from pathlib import Path

import nbclient
import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from nbformat import v4

from book_launch import public_url
from book_links import as_roles
from references import References

ROOT = Path(__file__).parent.parent
HEADER = "---\njupytext: {text_representation: {format_name: myst}}\n"
HEADER += "kernelspec: {name: python3, display_name: Python 3, language: python}\n---\n"
TOC = """\
format: jb-book
root: chapters/front
parts:
- {caption: Part, numbered: 1, chapters: [file: chapters/one, file: chapters/two]}
- {caption: Back, chapters: [file: chapters/bibliography]}
"""
DRAWING = """\
from flooding_book.notebook import explore, folded, show, table
from flooding_book.plots import Plot

def line(slope):
    plot = Plot()
    plot.panels[0].line("γ × t", [0, 1], [0, slope])
    plot.panels[0].set(xlabel="$t$")
    return plot

show(line(1), "my line", "A straight line.")"""
SUMMARY = """\
class Summary:
    def _repr_html_(self):
        return "<table><tr><th>torus</th></tr><tr><td>innermost</td></tr></table><p>A doubt.</p>"

Summary()"""


def cell(code, *tags):
    return f"```{{code-cell}} ipython3\n:tags: [{', '.join(tags)}]\n{code}\n```"


def caption(text):
    return f":::{{div}} caption\n{text}\n:::"


def write_page(book, name, *blocks):
    text = "\n\n".join([HEADER, f"# Page {name}", *blocks])
    (book / f"chapters/{name}.md").write_text(text + "\n", encoding="utf-8")


def write_notebook(book, name, *cells):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [v4.new_markdown_cell(f"# Page {name}"), *cells]
    notebook = v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, book / f"chapters/{name}.ipynb")


def add_pages(book, *entries):
    listed = "".join(f", {entry}" for entry in entries)
    text = TOC.replace("chapters/two]", f"chapters/two{listed}]")
    (book / "_toc.yml").write_text(text, encoding="utf-8")


def add_plain_pages(book):
    """Sphinx reads up to five pages in series."""
    for name in ("three", "four"):
        (book / f"chapters/{name}.md").write_text(f"# Page {name}\n", encoding="utf-8")
    add_pages(book, "file: chapters/three", "file: chapters/four")


def configure(book, *keys, **settings):
    config = section = yaml.safe_load((book / "_config.yml").read_text(encoding="utf-8"))
    for key in keys:
        section = section.setdefault(key, {})
    section.update(settings)
    (book / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")


def make_book(folder):
    for name in ("_ext", "_static"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("chapters", "lib"):
        (folder / name).mkdir()
    for name in ("_config.yml", "references.bib", "chapters/bibliography.md"):
        shutil.copy(ROOT / name, folder / name)
    (folder / "_toc.yml").write_text(TOC, encoding="utf-8")
    (folder / "lib/answer.py").write_text("VALUE = 'first answer'\n", encoding="utf-8")
    write_page(folder, "one", cell("import answer"), "It is {eval}`answer.VALUE`.")
    for name in ("front", "two"):
        (folder / f"chapters/{name}.md").write_text(f"# Page {name}\n", encoding="utf-8")
    return folder


@pytest.fixture
def book(tmp_path):
    return make_book(tmp_path)


def build(book, *flags, passes=True, **environment):
    command = [
        shutil.which("jupyter-book", path=sysconfig.get_path("scripts")),
        "build",
        book,
        *flags,
    ]
    result = subprocess.run(
        command,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert (result.returncode == 0) == passes, result.stdout
    return result.stdout


def built(book, name="html/chapters/one.html"):
    return (book / "_build" / name).read_text(encoding="utf-8")


def words(book, name="one"):
    page = BeautifulSoup(built(book, f"html/chapters/{name}.html"), "html.parser")
    for code in page.select(".cell_input"):
        code.decompose()
    return " ".join(page.article.text.split())


def ran(log):
    return sorted(re.findall(r"(\w+)\.(?:md|ipynb)\S* (?:Starting inline|Executing notebook)", log))


def test_only_what_an_edit_touches_runs_again(book):
    helper = book / "chapters/helper.py"
    helper.write_text("VALUE = 'old help'\n", encoding="utf-8")
    write_page(book, "two", cell("import helper; helper.VALUE"))
    assert ran(build(book)) == ["one", "two"]
    assert "first answer" in words(book) and "mybinder.org" not in built(book)
    write_page(book, "one", cell("import answer"), "New words: {eval}`answer.VALUE`.")
    assert ran(build(book)) == ["one"] and "New words" in words(book)
    helper.write_text("VALUE = 'the new help'\n", encoding="utf-8")
    build(book)
    assert "new help" in words(book, "two")
    (book / "lib/answer.py").write_text("VALUE = 'the second answer'\n", encoding="utf-8")
    build(book)
    assert "second answer" in words(book)


@pytest.mark.parametrize(
    "code, number, message",
    [
        ("1 / 0", "1", "division by zero"),
        ("x = 1", "1 / 0", "division by zero"),
        ("import warnings; warnings.warn('beware')", "1", "stderr was found"),
        ("import os; os._exit(1)", "1", "Kernel died"),
    ],
)
def test_a_faulty_cell_or_number_fails_every_build(book, code, number, message):
    write_page(book, "one", cell(code), f"It is {{eval}}`{number}`.")
    for _ in range(2):
        assert message in build(book, passes=False, PYTHONWARNINGS="ignore")


def test_a_bad_reference_fails_every_strict_build(book):
    (book / "chapters/two.md").write_text("# Two\n\nSee {eq}`nothing`.\n", encoding="utf-8")
    for _ in range(2):
        log = build(book, "-W", "--keep-going", passes=False)
        assert "nothing" in log
    assert not ran(log)


def test_a_failure_beside_other_chapters_names_its_cause(book):
    add_plain_pages(book)
    write_page(book, "one", cell("1 / 0"))
    assert "division by zero" in build(book, passes=False, FLOODING_THREADS="2")


@pytest.mark.skipif(os.name != "posix", reason="Sphinx reads in series")
def test_chapters_run_side_by_side_and_share_the_cores(book):
    meet = (
        "import os, pathlib, time\npathlib.Path('{}').touch()\nfor _ in range(1200):\n"
        "    time.sleep(0 if os.path.exists('{}') else 0.1)\n"
    )
    for name, other in (("one", "two"), ("two", "one")):
        prose = (
            f"{{eval}}`f'met {{os.path.exists(\"{other}\")}} on ' + os.environ['OMP_NUM_THREADS']`"
        )
        write_page(book, name, cell(meet.format(name, other)), prose)
    add_plain_pages(book)
    build(book, "-W", FLOODING_THREADS="12")
    assert "met True on 2" in built(book)
    assert "met True on 2" in built(book, "html/chapters/two.html")


def test_the_settings_of_execution_hold(book):
    configure(book, "execute", allow_errors=True, run_in_temp=True, stderr_output="remove")
    configure(book, "execute", execute_notebooks="force", exclude_patterns=["*two.md"])
    write_page(
        book,
        "one",
        cell("1 / 0"),
        cell("import os, sys; print('noise', file=sys.stderr); os.path.exists('one.md')"),
    )
    write_page(book, "two", cell("6 * 7"))
    build(book, "-W")
    assert "ZeroDivisionError" in words(book) and "False" in words(book)
    assert "noise" not in words(book) and "42" not in words(book, "two")


def test_a_cell_that_outlasts_the_timeout_fails(book):
    configure(book, "execute", timeout=3)
    write_page(book, "one", cell("import time; time.sleep(60)"))
    assert "timed out" in build(book, passes=False)


@pytest.mark.parametrize(
    "mode, shown", [("off", "stored"), ("auto", "stored"), ("force", "42"), ("cache", "42")]
)
def test_each_mode_of_execution(book, mode, shown):
    configure(book, "execute", execute_notebooks=mode)
    (book / "chapters/two.md").unlink()
    stored = v4.new_output("stream", text="stored")
    write_notebook(book, "two", v4.new_code_cell("6 * 7", outputs=[stored]))
    assert "does not have a running kernel" in build(book)  # Page one asks for a number.
    assert words(book, "two").endswith(shown)


def test_one_page_builds_by_itself(book):
    build(book / "chapters/one.md")
    assert "first answer" in built(book, "_page/chapters-one/html/one.html")


def test_binder_button_follows_the_remote_and_then_the_setting(book):
    subprocess.run(["git", "init", "-q"], cwd=book, check=True)
    subprocess.run(
        ["git", "remote", "add", "origin", "git@github.com:a/b.git"], cwd=book, check=True
    )
    build(book)
    assert "mybinder.org/v2/gh/a/b/main?urlpath=lab/tree/chapters/one.md" in built(book)
    configure(book, "repository", url="https://github.com/c/d")
    configure(book, "launch_buttons", binderhub_url="https://hub.example", thebe=True)
    configure(book, "launch_buttons", colab_url="https://colab.example")
    build(book)
    assert "hub.example/v2/gh/c/d/main" in built(book) and "colab.example/github" in built(book)
    assert built(book).count("const THEBE_JS_URL") == 1 and "initThebeSBT" in built(book)
    assert "git+https://github.com/c/d@main" in built(book, "html/_sources/chapters/one.ipynb")


@pytest.fixture(scope="module")
def full_book(tmp_path_factory):
    """A book with every kind of output, built as HTML."""
    book = make_book(tmp_path_factory.mktemp("book"))
    write_page(
        book,
        "one",
        cell(DRAWING),
        caption(
            "Of slope {eval}`6 * 7`, after [Bittrich et al. (2014)](bibliography.md#bittrich2014)."
        ),
        "$$\nf = t\n$$ (eq-line)",
        cell('explore(line, "slope", [1, 2], "lines", "Lines.", start=1)'),
        caption("A slider."),
        cell('folded("More", table(["a", "b"], [["5% & <b>", "10⁻⁵"]], notes=["In small."]))'),
        cell(SUMMARY),
    )
    write_page(
        book,
        "two",
        "By Eq. [(9.9)](one.md#eq-line) [(Someone, 1999)](bibliography.md#backer2005).",
        cell("import matplotlib.pyplot as plt\nplt.plot([0, 1]);"),
        caption("An ordinary figure."),
    )
    build(book, "-W", "-n")
    return book


def pictures(book):
    return {path.name: path.read_bytes() for path in book.glob("_build/html/_[fi]*/*.png")}


def test_the_readers_settings_change_neither_a_figure_nor_the_build(full_book, tmp_path):
    book = tmp_path / "book"
    shutil.copytree(full_book, book, ignore=shutil.ignore_patterns("_build"))
    settings = book / "chapters/matplotlibrc"
    settings.write_text("font.family: No Such Font\naxes.facecolor: black\n", encoding="utf-8")
    startup = tmp_path / "profile_default/startup/noise.py"
    startup.parent.mkdir(parents=True)
    startup.write_text("import os; os._exit(1)\n", encoding="utf-8")
    build(
        book,
        "-W",
        MATPLOTLIBRC=str(settings),
        MPLCONFIGDIR=str(settings / "cannot be made"),
        MPLBACKEND="pdf",
        IPYTHONDIR=str(tmp_path),
    )
    assert len(pictures(book)) == 4 and pictures(book) == pictures(full_book)


def test_a_single_page_finds_its_files_and_anchors(full_book):
    assert not ran(build(full_book, "-W", "--builder", "singlehtml"))
    page = built(full_book, "singlehtml/index.html")
    files = re.findall(r'(?:src|href)="((?!https?:)[^"#?]+\.(?:png|css|js|csv))', page)
    assert {Path(name).suffix for name in files} == {".png", ".css", ".js", ".csv"}
    assert all((full_book / "_build/singlehtml" / name).exists() for name in files)
    assert all(f'id="{anchor}"' in page for anchor in re.findall('href="#([^"]+)"', page))


def test_latex_has_vector_figures_and_tables_from_the_same_run(full_book):
    assert not ran(build(full_book, "-W", "--builder", "latex"))
    text = built(full_book, "latex/flooding.tex")
    figures = re.findall(r"sphinxincludegraphics[^{]*\{\{(\w+)\}(\.\w+)\}", text)
    assert [suffix for _, suffix in figures] == [".pdf"] * 3
    assert all((full_book / f"_build/latex/{name}.pdf").exists() for name, _ in figures)
    assert text.count(r"\sphinxtoprule") == 2
    for phrase in (r"5\% \& <b>", "In small.", "innermost", "A doubt.", "for slope = 2"):
        assert phrase in text


def test_a_chapter_downloads_as_a_small_plain_notebook_that_runs(full_book, tmp_path):
    assert "_sources/chapters/one.ipynb" in built(full_book)
    text = built(full_book, "html/_sources/chapters/one.ipynb")
    assert len(text) < 10_000 and not re.search(r"\{(eval|cite|eq|div)", text)
    assert "Of slope 42, after Bittrich et al. (2014)." in text and r"\\tag{1.1}" in text
    assert "Eq. (1.1) (Someone, 1999)" in built(full_book, "html/_sources/chapters/two.ipynb")
    notebook = nbformat.reads(text, 4)
    nbformat.validate(notebook)
    nbclient.execute(notebook, cwd=tmp_path)
    assert "widget-view" in json.dumps(notebook.cells)
    with zipfile.ZipFile(full_book / "_build/html/_sources/flooding.zip") as archive:
        assert "flooding/lib/answer.py" in archive.namelist()


def test_references_are_text_in_the_source_and_roles_in_the_build(full_book):
    page = built(full_book, "html/chapters/two.html")
    assert "(1.1)" in page and "Bäcker" in page and "9.9" not in page
    roles = "{eq}`eq-line` {cite:p}`davis1981,chirikov1979` {cite:t}`backer2005`"
    links = References(full_book).as_links(roles, "chapters/two")
    assert re.findall(r"\[(.*?)\]", links) == [
        "(1.1)",
        "(Davis and Heller, 1981; Chirikov, 1979)",
        "Bäcker et al. (2005)",
    ]
    assert as_roles(links) == roles


TABLES = """\
import numpy as np, pandas as pd
levels = pd.MultiIndex.from_product([["upper", "lower"], ["x_1", "x_2"]], names=["side", "place"])
display(pd.DataFrame(np.arange(16).reshape(4, 4), levels, levels), pd.DataFrame())
pd.DataFrame(1000.125 + np.arange(36).reshape(2, 18)).add_prefix("column")"""
GLUE = """\
from myst_nb import glue
import ipywidgets, matplotlib.pyplot as plt, numpy as np
np.set_printoptions(precision=1)
glue("x", 3.14159, display=False)
glue("picture", plt.figure(figsize=(2, 1)).add_subplot().figure, display=False)
plt.close()
ipywidgets.IntSlider(4321, max=5000)"""
RICH = """\
from IPython.display import HTML, Markdown, Math
display(Markdown("**marked** down"), Math(r"a^2"), HTML("<i>web</i>"))"""
CONTENT = """\
(target)=
## Blocks
A footnote[^note], {sub-ref}`today`, {{ name }}, {ref}`target`, {numref}`listed` and {eq}`sum`.

[^note]: Down here.

```{math}
:label: sum
1 + 1
```
```{list-table} A listed table
:name: listed
:header-rows: 1
:widths: 1 9
* - head
  - more
* - body
  - text
```
```{admonition} Folded
:class: dropdown
Folded words.
```
```{margin}
Marginal words.
```
````{tab-set}
```{tab-item} Tab
Tabbed words.
```
````
```{only} html
Press this.
```
:::{div} noprint
Press that.
:::
```{glossary}
shore
  The island's edge.
```
On the {term}`shore` sits a \N{DUCK}."""


@pytest.fixture(scope="module")
def manual(tmp_path_factory):
    """A book of what the Jupyter Book manual documents."""
    book = make_book(tmp_path_factory.mktemp("manual"))
    write_page(
        book,
        "one",
        cell(GLUE),
        "Glued {glue}`x` and {glue:text}`x:.2f`.",
        "```{glue:figure} picture\nA glued figure.\n```",
        cell("1 / 0", "raises-exception"),
        cell("print('skip' + 'ped')", "skip-execution"),
        cell("print('remo' + 'ved')", "remove-cell"),
        cell("print('fol' + 'ded away')", "hide-cell"),
        cell("import sys; print('noi' + 'se', file=sys.stderr)", "remove-stderr"),
        "```{code-cell}\n---\ntags: [hide-cell]\nmystnb: {code_prompt_show: Show the solution}\n"
        "---\nprint('sol' + 'ved')\n```",
    )
    write_page(book, "two", cell(TABLES), cell(RICH), cell("np.array([0.12345])"))
    write_notebook(
        book,
        "three",
        v4.new_code_cell("x = 6"),
        v4.new_markdown_cell("First {eval}`x`, {glue:text}`one.md::x:.1f`.\n\n$$\na\n$$ (eq-a)"),
        v4.new_code_cell("x = 7"),
        v4.new_markdown_cell("Then {eval}`x`."),
    )
    (book / "chapters/four.md").write_text(f"# Page four\n\n{CONTENT}\n", encoding="utf-8")
    (book / "chapters/five.rst").write_text("Five\n====\n\nRestructured.\n", encoding="utf-8")
    add_pages(book, "file: chapters/three", "file: chapters/four.md", "glob: chapters/fi*")
    configure(book, "parse", myst_substitutions={"name": "substituted"})
    configure(book, "sphinx", "config", "latex_elements", papersize="letterpaper", preamble="%mine")
    build(book, "-W", "-n", FLOODING_THREADS="2")
    return book


def test_cell_tags_glue_and_widgets(manual):
    text = words(manual)
    assert "Glued 3.14159 and 3.14." in text and "A glued figure" in text
    assert "ZeroDivisionError" in text and "folded away" in text
    assert not re.search("skipped|removed|noise", text)
    assert "widget-state+json" in built(manual) and '"value": 4321' in built(manual)


def test_a_chapter_inherits_nothing_from_another(book):
    write_page(book, "one", cell("import numpy; numpy.set_printoptions(precision=1)"))
    write_page(book, "two", cell("import numpy; numpy.array([0.12345])"))
    build(book, FLOODING_THREADS="1")
    assert "0.12345" in words(book, "two")


def test_every_kind_of_page(manual):
    assert re.search(r"First 6, 3\.1\..*Then 7\.", words(manual, "three"))
    download = built(manual, "html/_sources/chapters/three.ipynb")
    assert re.search(r"(?s)pip install.*First 6.*tag\{3\.1\}.*Then 7", download)
    for phrase in ("Down here", "substituted", "Tabbed words", "Press this", "Press that", "(4.1)"):
        assert phrase in words(manual, "four")
    assert References(manual).equations["sum"] == ("chapters/four", "4.1")
    assert "Restructured" in words(manual, "five")


def test_what_goes_to_print(manual):
    build(manual, "-W", "--builder", "latex")
    text = built(manual, "latex/flooding.tex")
    assert "letterpaper" in text and "%mine" in text
    assert "solved" in text and "Folded words" in text
    assert "folded away" not in text and "Press th" not in text


tex = pytest.mark.skipif(
    not all(map(shutil.which, ["latexmk", "xelatex", "pdftotext"])), reason="needs TeX and Poppler"
)


def printed(book):
    command = ["pdftotext", "-layout", book / "_build/latex/flooding.pdf", "-"]
    return subprocess.check_output(command, encoding="utf-8")


@tex
def test_another_engine_prints_equations_with_their_numbers(book):
    configure(book, "latex", latex_engine="pdflatex")
    configure(book, "parse", myst_enable_extensions=["amsmath", "dollarmath"])
    text = "# One\n\n$$\na\n$$ (first)\n\n\\begin{align}b\\\\c\\end{align}\n"
    (book / "chapters/one.md").write_text(text, encoding="utf-8")
    build(book, "--builder", "pdflatex")
    assert re.findall(r"\((\d\.\d)\)", printed(book)) == ["1.1", "1.2", "1.3"]


@tex
def test_the_pdf_prints_any_table_and_names_a_missing_character(manual):
    log = build(manual, "--builder", "pdflatex")
    assert re.findall(r"WARNING: (\S+): .* cannot print (.)", log) == [
        ("chapters/four", "\N{DUCK}")
    ]
    text = printed(manual)
    assert re.search(r"lower +x_1 +8 +9 +10 +11\s+x_2 +12 +13 +14 +15", text)
    assert {f"{1000.125 + index}" for index in range(36)} <= set(text.split())


@tex
def test_the_pdf_prints_a_picture_glued_from_another_page(book):
    drawing = "plt.figure().add_subplot(title='LETTERING'.lower()).figure"
    write_page(book, "one", cell(f"{GLUE}\nglue('titled', {drawing}); plt.close()"))
    write_page(book, "two", "```{glue} titled\n:doc: one.md\n```")
    build(book, "-W", "--builder", "pdflatex")
    assert printed(book).count("lettering") == 2  # Once on each page.


def test_print_keeps_a_tables_caption_and_each_nested_cell_once(book):
    inner = "<table><tr><td>inmost</td><td>deepest</td></tr></table>"
    outer = f"<table><caption>Heading</caption><tr><td>outmost</td><td>{inner}</td></tr></table>"
    write_page(
        book, "one", cell(f"from IPython import display\ndisplay.HTML({outer!r})", "remove-input")
    )
    build(book, "-W", "--builder", "latex")
    expected = ["Heading", "outmost", "inmost", "deepest"]
    assert (
        re.findall(rf"\b(?:{'|'.join(expected)})\b", built(book, "latex/flooding.tex")) == expected
    )


@pytest.mark.parametrize(
    "remote, url",
    [
        ("https://user:secret@github.com/a/b.git\n", "https://github.com/a/b"),
        ("ssh://git@gitlab.com:22/a/b/c.git", "https://gitlab.com/a/b/c"),
        ("/home/someone/book", ""),
        ("", ""),
    ],
)
def test_remotes(remote, url):
    assert public_url(remote) == url
