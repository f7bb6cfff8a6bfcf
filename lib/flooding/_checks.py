"""Checks of user input. Each returns the value in the form that the package works with."""

import math
import numbers
import sys
from collections.abc import Collection
from pathlib import Path

import numpy as np
import psutil
from numpy.typing import ArrayLike

from ._types import Complexes, Integers, Reals

# Beyond this a double no longer holds every integer.
LATEST_TIME = 2**53


def _scalar(value: object) -> object:
    return value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value


def integer(name: str, value: object, minimum: int = 1, maximum: float = math.inf) -> int:
    value = _scalar(value)
    wanted = "a positive integer" if minimum == 1 else f"an integer of at least {minimum}"
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be {wanted}, got {value!r}")
    if int(value) < minimum:
        raise ValueError(f"{name} must be {wanted}, got {value}")
    if int(value) > maximum:
        raise ValueError(f"{name} must be at most {maximum}, got {value}")
    return int(value)


def real(name: str, value: object) -> float:
    value = _scalar(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, got {value!r}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, got {value}")
    return float(value)


def positive(name: str, value: object) -> float:
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, got {number}")
    return number


def choice(name: str, value: object, allowed: Collection[str]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}; got {value!r}")


def finite(name: str, values: ArrayLike) -> Reals:
    if isinstance(values, range):
        fits_in_memory(f"A list of {len(values)} {name}", 40 * len(values))
    array = np.asarray(values)
    if array.dtype == object and all(isinstance(x, numbers.Real) for x in array.flat):
        array = array.astype(float)  # Fractions, and integers beyond 64 bits.
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be real numbers, got values of type {array.dtype}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but some are NaN or infinite")
    return array.astype(float)


def non_negative(name: str, values: ArrayLike) -> Reals:
    array = finite(name, values)
    if (array < 0).any():
        raise ValueError(f"{name} must not be negative, got {array.min():g}")
    return array


def times(values: ArrayLike) -> Integers:
    array = np.atleast_1d(non_negative("times", values))
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"times must be a flat list with an entry, got shape {array.shape}")
    if (fractional := array[array != np.round(array)]).size:
        raise ValueError(f"times count kicks and must be integers, got fractional {fractional[0]}")
    if array.max() >= LATEST_TIME:
        raise ValueError(f"times must stay below 2**53, got {array.max():g}")
    return array.astype(np.int64)


def state(values: ArrayLike, size: int) -> Complexes:
    array = np.asarray(values)
    if array.dtype.kind not in "iufc":
        raise TypeError(f"a state must hold numbers, got values of type {array.dtype}")
    if array.shape != (size,):
        raise ValueError(f"a state must have length N = {size}, got shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError("the state must be finite, but holds NaN or infinity")
    return array if array.dtype.kind == "c" else array.astype(complex)


def memory_limit() -> float:
    """Bytes that this process may use: the machine's memory, or less in a container or `ulimit`."""
    limits: list[float] = [psutil.virtual_memory().total]
    if sys.platform != "win32":
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(limit)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            limits.append(int(Path("/sys/fs/cgroup", name).read_text(encoding="utf-8")))
        except (OSError, ValueError):
            continue  # No container, or one without a limit.
    return min(limits)


def fits_in_memory(task: str, needed: float, advice: str = "") -> None:
    # Reading the limit costs more than a small task does.
    if needed > 1e8 and needed > (limit := memory_limit()):
        raise ValueError(
            f"{task} needs about {needed / 1e9:,.1f} GB of memory, "
            f"but {limit / 1e9:,.1f} GB are available. {advice}".strip()
        )
