"""Numbers with errors, and how errors are taken from independent replicas."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike

from ._doubt import Doubt
from ._types import Reals

# Longer arrays print only their ends.
MOST_PRINTED = 12
# With fewer replicas, the error is too uncertain itself: two errors cover the truth under 91%.
FEWEST_REPLICAS = 8
TOO_FEW_SAMPLES = Doubt(
    "few-samples",
    f"The error comes from fewer than {FEWEST_REPLICAS} samples, so it is uncertain itself and "
    f"often too small. Use at least {FEWEST_REPLICAS} samples.",
)


class SamplingWarning(UserWarning):
    """A result's error may not cover the truth. The message names the cause and the remedy."""


class HandsOutCopies:
    """Arithmetic in place on an array that was taken from a result leaves the result as it was."""

    if not TYPE_CHECKING:  # Type checkers would then allow any attribute.

        def __getattribute__(self, name: str) -> Any:
            found = super().__getattribute__(name)
            return found.copy() if isinstance(found, np.ndarray) else found


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(HandsOutCopies):
    """A result and its error, as arrays of one shape.

    The error of a stochastic result is one standard error. It is NaN if there was only one sample.
    Where an array is expected, an estimate stands for its values.

    Examples
    --------
    >>> estimate = Estimate(np.array([0.0039, 0.1884]), np.array([0.00012, 0.0005]))
    >>> estimate
    Estimate([0.00390(12), 0.1884(5)])
    >>> np.sum(estimate).round(4)
    np.float64(0.1923)
    """

    value: Reals
    error: Reals

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.error[index])

    def __len__(self) -> int:
        return len(self.value)

    def __iter__(self) -> Iterator["Estimate"]:
        return (self[index] for index in range(len(self)))

    def __bool__(self) -> bool:
        return True  # Or else `len` would decide, which a single number lacks.

    def __float__(self) -> float:
        return float(self.value)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Reals:
        return np.array(self.value, dtype, copy=copy)

    def __repr__(self) -> str:
        values, errors = np.broadcast_arrays(self.value, self.error)
        text = np.array2string(
            np.arange(values.size).reshape(values.shape),
            separator=", ",
            prefix="Estimate(",
            formatter={"int": lambda at: with_error(values.flat[at], errors.flat[at])},
            threshold=MOST_PRINTED,
        )
        return f"Estimate({text})"


def with_error(value: float, error: float) -> str:
    """A value with the error of its last digits in brackets."""
    from uncertainties import ufloat

    if np.isfinite(value) and 0 < error < np.inf:
        return f"{ufloat(value, error):S}"
    return f"{value:.6g}" if error == 0 or np.isnan(value) else f"{value:.6g}({error:.2g})"


def jackknife(replicas: Reals, statistic: Callable[[Reals], Reals] = lambda x: x) -> Estimate:
    """`statistic` of the mean over the first axis, with its leave-one-out standard error."""
    count, mean = len(replicas), replicas.mean(axis=0)
    value = statistic(mean)
    if count == 1:
        return Estimate(value, value * np.nan)
    left_out = np.array([statistic(mean + (mean - one) / (count - 1)) for one in replicas])
    return Estimate(value, np.sqrt((count - 1) * left_out.var(axis=0)))
