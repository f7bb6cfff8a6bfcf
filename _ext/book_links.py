"""Turns the links that `tools/references.py` writes back into the roles {cite} and {eq}."""

import re

from sphinx.application import Sphinx

LABELLED = re.compile(r"\$\$ *\(([\w:.-]+)\) *$", re.MULTILINE)
EQUATION = re.compile(r"\{eq\}`([^`]+)`")
EQUATION_LINK = re.compile(r"\[\([\d.]+\)\]\([\w./-]+\.md#([\w:.-]+)\)")
CITATION_LINK = re.compile(r"\[(\(?)[^\]\[]+\]\([\w./-]*bibliography\.md#([\w,:-]+)\)")


def as_roles(text: str) -> str:
    text = CITATION_LINK.sub(lambda link: f"{{cite:{'p' if link[1] else 't'}}}`{link[2]}`", text)
    return EQUATION_LINK.sub(r"{eq}`\1`", text)


def restore_roles(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = as_roles(source[0])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", restore_roles)
    return {"parallel_read_safe": True}
