"""Keeps the reader's Matplotlib settings out of the book's figures, and leaves them as they are."""

import functools
import inspect
import re
from collections.abc import Callable
from contextlib import nullcontext
from contextvars import ContextVar
from typing import Any, TypeVar

import matplotlib

Class = TypeVar("Class", bound=type)

_DEFAULTS: dict[Any, Any] = {
    key: matplotlib.rcParamsDefault[key]
    for key in matplotlib.rcParamsDefault
    if key not in ("backend", "backend_fallback", "interactive")
}
_applied = ContextVar("applied", default=False)


def styled(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, run with Matplotlib's default settings."""

    @functools.wraps(function)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        if _applied.get():
            return function(*args, **kwargs)
        # A figure makes many calls, and `rc_context` validates each setting that it is given.
        changed = {k: value for k, value in _DEFAULTS.items() if matplotlib.rcParams[k] != value}
        token = _applied.set(True)
        try:
            with matplotlib.rc_context(changed) if changed else nullcontext():
                return function(*args, **kwargs)
        finally:
            _applied.reset(token)

    return wrapper


def styled_methods(cls: Class) -> Class:
    """An artist reads the settings when it is made or drawn, which nearly any method can cause."""
    for name in dir(cls):
        method = inspect.getattr_static(cls, name)
        # Of the getters, only these make or measure artists. Matplotlib objects to wrapping some.
        wanted = re.fullmatch("__init__|get_.*(tick|tightbbox).*|(?!_|get_).*", name)
        if wanted and inspect.isfunction(method):
            setattr(cls, name, styled(method))
    return cls
