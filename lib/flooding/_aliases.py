"""What earlier releases offered here, and has since moved. No other module knows of the book."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

MOVED = {
    "flooding.billiard.quadrature": "flooding.quadrature",
    "flooding.cli": "flooding_book.cli",
    "flooding.notebook": "flooding_book.notebook",
    "flooding.plots": "flooding_book.plots",
    "flooding.rounding": "flooding_book.rounding",
    "flooding.studies": "flooding_book.studies",
}


def rule() -> Any:
    """The book's rule for what to plot."""
    return import_module("flooding_book._plotted")


class LeftOut:
    """The field `Torus.left_out`: what was given, or else the answer of the book's rule."""

    def __get__(self, torus: Any, owner: object = None) -> str:
        if torus is None:
            return None  # type: ignore[return-value]  # The field's default.
        if (given := vars(torus)["left_out"]) is not None:
            return str(given)
        saturated = all(doubt.code != "not-saturated" for doubt in torus.doubts)
        return str(rule().left_out(torus.weight, torus.error, saturated))

    def __set__(self, torus: object, given: str | None) -> None:
        vars(torus)["left_out"] = given


class Finder:
    """Makes an old name import the very module that the new name does."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        for old, new in MOVED.items():
            if f"{name}.".startswith(f"{old}.") and find_spec(moved := new + name[len(old) :]):
                return ModuleSpec(name, self, origin=moved)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ and module.__spec__.origin
        sys.modules[module.__name__] = import_module(module.__spec__.origin)


# First, or the submodules of a moved package would be loaded a second time.
sys.meta_path.insert(0, Finder())
