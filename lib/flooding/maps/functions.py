"""The user's T(p) or V(q): its derivatives, and what the torus demands of it."""

import inspect
import numbers
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import optimize

from .. import storage
from .._types import Reals
from .island import fold

# Five-point differences with this spacing are good to about 1e-11 for smooth functions.
SPACING = 2.0**-13
# So are two-point differences with this one, but only within a cell of the origin.
NEAR = 2.0**-18 * np.array([[-1], [1]])
SAMPLES = np.linspace(-0.47, 0.49, 23)


@dataclass(frozen=True)
class TorusFunction:
    """Two of these are equal if their values are."""

    name: str
    function: Callable[[Reals], Reals] = field(compare=False)
    fingerprint: str = field(init=False)

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"{self.name} must be a function, got {self.function!r}")
        try:
            values = np.asarray(self.function(np.array([SAMPLES, SAMPLES + 1])))
        except (TypeError, ValueError) as error:
            raise TypeError(f"{self.name} must accept a NumPy array: {error}") from error
        if values.shape != (2, len(SAMPLES)) or values.dtype.kind not in "iuf":
            raise TypeError(f"{self.name} must return one real number for each entry of an array")
        if not np.isfinite(values).all():
            raise ValueError(f"{self.name} must be finite, but gave NaN or infinity")
        object.__setattr__(self, "fingerprint", self._sampled())
        slope, offset = self.gain
        if not np.allclose(values[1] - values[0], slope * SAMPLES + offset, rtol=0, atol=1e-8):
            raise ValueError(
                f"{self.name} does not define a map on the unit torus: its derivative must have "
                "period 1, up to an integer. If the map is written for 0 ≤ q, p < 2π, pass "
                "lambda x: f(2 * np.pi * x) / (2 * np.pi) ** 2 for each f of T and V, and divide "
                "the centre by 2π. Its ħ is then 2πM/N."
            )

    def __call__(self, x: Reals) -> Reals:
        return np.asarray(self.function(x))

    def require_unchanged(self) -> None:
        if self._sampled() != self.fingerprint:
            raise ValueError(
                f"{self.name} has changed since the map was built. Does it read a variable that "
                "was set again? Bind the value instead, as with functools.partial."
            )

    @property
    def _keywords(self) -> dict[str, float]:
        """The numbers bound to the function by `functools.partial` or as defaults."""
        try:
            found = inspect.signature(self.function).parameters
        except ValueError:  # Compiled functions may have no signature.
            return {}
        return {
            f"{self.name}_{key}": float(one.default)
            for key, one in found.items()
            if isinstance(one.default, numbers.Real) and np.isfinite(float(one.default))
        }

    def _sampled(self) -> str:
        # Adding zero turns −0 into 0. The grid is fine enough to notice a narrow bump.
        return storage.fingerprint({"values": self(np.linspace(-0.5, 1.5, 499)).round(10) + 0.0})

    def slope(self, x: Reals) -> Reals:
        far_left, left, right, far_right = self(np.add.outer(SPACING * np.array([-2, -1, 1, 2]), x))
        return np.asarray((8 * (right - left) - (far_right - far_left)) / (12 * SPACING))

    def quick_slope(self, x: Reals) -> Reals:
        """`slope` at half the cost, for a flat array of points in the first cell."""
        values = self(x + NEAR)
        return np.asarray((values[1] - values[0]) * 2.0**17)

    def curvature(self, x: float) -> float:
        left, right = self.slope(x + SPACING * np.array([-1, 1]))
        return float(right - left) / (2 * SPACING)

    def resting_point(self, guess: float) -> float:
        """The point nearest to `guess` at which the slope is an integer."""
        grid = guess + np.linspace(-0.25, 0.25, 200)
        excess = fold(self.slope(grid))
        brackets = np.flatnonzero((excess[:-1] * excess[1:] <= 0) & (abs(np.diff(excess)) < 0.5))
        if not brackets.size:
            raise ValueError(
                f"no stable island: no fixed point near the guess, as the slope of {self.name} "
                f"is nowhere an integer within 0.25 of {guess:.4g}"
            )
        left = brackets[np.abs(grid[brackets] - guess).argmin()]
        root = optimize.brentq(lambda x: fold(self.slope(x)), *grid[left : left + 2], xtol=1e-14)
        return round(float(root), 10) + 0.0

    def forced_phase(self, N: int, M: int = 1, period: int = 1) -> float | None:
        """The shift of the grid that makes exp(−2πi·function/h) periodic; None if any does.

        The `period` is 1 for a function of p, and M for one of q.
        """
        slope, offset = self.gain
        torus = "the map to be quantised" if M == 1 else f"the map to be quantised on {M} cells"
        # Over the period, the phase grows by `winding` turns a site and by `excess`.
        winding, remainder = (slope * M, 0) if period == M else divmod(slope, M)
        if remainder:
            raise ValueError(
                f"{self.name}′ grows by {slope} in a period, which must be 0 or a multiple of M "
                f"for {torus}: otherwise momenta that are the same on the torus drift to different "
                "cells. Continue T periodically, as in T(p − round(p))."
            )
        excess = (round(N * period / M * offset, 6) + N * slope * (period - 1) % 2 / 2) % 1
        if winding:
            # Of the possible shifts, that of one cell is taken if it serves.
            return -excess / (winding if (period - 1) * excess % 1 else winding // period) % 1
        if excess:
            raise ValueError(
                f"{self.name} grows by {offset * period:.6g} in a period of the torus, which must "
                f"be a multiple of h = {M}/{N} for {torus}"
            )
        return None

    @cached_property
    def gain(self) -> tuple[int, float]:
        """The integer a and the b for which f(x + 1) − f(x) = a x + b."""
        first, second = np.diff(self(np.arange(3.0) + 0.125))
        slope = round(second - first) if np.isfinite(second - first) else 0
        return slope, float(first - 0.125 * slope)
