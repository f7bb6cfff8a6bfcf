"""Numbers with errors, and how errors are taken from independent replicas."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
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


_Operator = Callable[[Any, Any], Any]


def _of_values(operation: _Operator) -> _Operator:
    return lambda *sides: operation(*(x.value if isinstance(x, Estimate) else x for x in sides))


def _with_errors(operation: _Operator) -> _Operator:
    @np.errstate(invalid="ignore")  # An error may be NaN.
    def method(*sides: Any) -> Any:
        from uncertainties import unumpy

        if not all(isinstance(x, Estimate | Real) for x in sides):
            return _of_values(operation)(*sides)
        found = operation(*(x._variables if isinstance(x, Estimate) else float(x) for x in sides))
        result = Estimate(unumpy.nominal_values(found)[()], unumpy.std_devs(found)[()])
        vars(result)["_variables"] = np.asarray(found)
        return result

    return method


def _both_ways(method: _Operator) -> tuple[_Operator, _Operator]:
    return method, lambda self, other: method(other, self)


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(HandsOutCopies):
    """A result and its error, as arrays of one shape.

    The error of a stochastic result is one standard error. It is NaN if there was only one sample.

    Arithmetic with numbers and estimates propagates errors to first order, and takes separate
    measurements, such as those of two tori, as independent. Two estimates are equal if their values
    and errors are. In all else, as with arrays and NumPy's functions, an estimate stands for its
    values. The formats of `uncertainties`, such as ``S`` and ``.2u``, show the error too.

    Examples
    --------
    >>> estimate = Estimate(np.array([0.0039, 0.1884]), np.array([0.00012, 0.0005]))
    >>> estimate
    Estimate([0.00390(12), 0.1884(5)])
    >>> np.sum(estimate).round(4)
    np.float64(0.1923)
    >>> f"{max(estimate):.2e} and {2 * estimate[0]:S}"
    '1.88e-01 and 0.00780(24)'
    """

    value: Reals
    error: Reals

    # NumPy's scalars give way to the operators below, and its arrays do not.
    __array_priority__ = -1.0
    __add__, __radd__ = _both_ways(_with_errors(operator.add))
    __sub__, __rsub__ = _both_ways(_with_errors(operator.sub))
    __mul__, __rmul__ = _both_ways(_with_errors(operator.mul))
    __truediv__, __rtruediv__ = _both_ways(_with_errors(operator.truediv))
    __pow__, __rpow__ = _both_ways(_with_errors(operator.pow))
    __floordiv__, __rfloordiv__ = _both_ways(_of_values(operator.floordiv))
    __mod__, __rmod__ = _both_ways(_of_values(operator.mod))
    __lt__, __gt__ = _both_ways(_of_values(operator.lt))
    __le__, __ge__ = _both_ways(_of_values(operator.le))

    @property
    def ndim(self) -> int:
        """0 for a single number, which pandas then takes for one."""
        return np.ndim(self.value)

    @cached_property
    def _variables(self) -> Any:
        """Numbers that remember what they were computed from, so that e − e has no error."""
        from uncertainties import unumpy

        if "_part_of" in vars(self):
            whole, index = vars(self)["_part_of"]
            return np.asarray(whole._variables[index])
        return unumpy.uarray(self.value, self.error)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.value, self.error)

    def __eq__(self, other: object) -> Any:
        if not isinstance(other, Estimate):
            return self.value == other if isinstance(other, Real) else NotImplemented
        pairs = (self.value, other.value), (self.error, other.error)
        return all(np.array_equal(*pair, equal_nan=True) for pair in pairs)

    def __ne__(self, other: object) -> Any:
        return (self == other) ^ True

    def __hash__(self) -> int:
        return hash(sum(np.nan_to_num(self.value).ravel().tolist()))

    def __pos__(self) -> "Estimate":
        return self

    def __neg__(self) -> Any:
        return -1 * self

    def __abs__(self) -> Any:
        return self * Estimate(np.copysign(1, self.value), np.zeros(()))

    def __getitem__(self, index: Any) -> "Estimate":
        part = Estimate(self.value[index], self.error[index])
        vars(part)["_part_of"] = self, index
        return part

    def __len__(self) -> int:
        return len(self.value)

    def __iter__(self) -> Iterator["Estimate"]:
        return (self[index] for index in range(len(self)))

    def __bool__(self) -> bool:
        return True  # Or else `len` would decide, which a single number lacks.

    def __float__(self) -> float:
        return float(self.value)

    def __int__(self) -> int:
        return int(self.value)

    def __round__(self, digits: int | None = None) -> Any:
        return np.round(self.value, digits or 0) if self.ndim else round(float(self), digits)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Reals:
        return np.array(self.value, dtype, copy=copy)

    @np.errstate(invalid="ignore")
    def __format__(self, spec: str) -> str:
        from uncertainties import unumpy

        if set(spec) & set("uSPL"):
            return self._text(lambda *pair: format(unumpy.uarray(*pair).item(), spec))
        return self._text(lambda value, _: format(value, spec)) if spec else str(self)

    def __repr__(self) -> str:
        return f"Estimate({self._text(with_error, 'Estimate(')})"

    def _text(self, spell: Callable[[float, float], str], prefix: str = "") -> str:
        values, errors = np.broadcast_arrays(self.value, self.error)
        return np.array2string(
            np.arange(values.size).reshape(values.shape),
            separator=", ",
            prefix=prefix,
            formatter={"int": lambda at: spell(values.flat[at], errors.flat[at])},
            threshold=MOST_PRINTED,
        )


def with_error(value: float, error: float) -> str:
    """A value with the error of its last digits in brackets, or written out if it is large."""
    from uncertainties import ufloat

    if np.isfinite(value) and 0 < error < np.inf:
        if error >= abs(value) / 2:
            return f"{value:.2g} +/- {error:.2g}"
        text = f"{ufloat(value, error):S}"
        return f"{ufloat(value, error):.1uS}" if "." in text.partition("(")[2] else text
    return f"{value:.6g}" if error == 0 or np.isnan(value) else f"{value:.6g}({error:.2g})"


def jackknife(replicas: Reals, statistic: Callable[[Reals], Reals] = lambda x: x) -> Estimate:
    """`statistic` of the mean over the first axis, with its leave-one-out standard error."""
    count, mean = len(replicas), replicas.mean(axis=0)
    value = statistic(mean)
    if count == 1:
        return Estimate(value, value * np.nan)
    left_out = np.array([statistic(mean + (mean - one) / (count - 1)) for one in replicas])
    return Estimate(value, np.sqrt((count - 1) * left_out.var(axis=0)))
