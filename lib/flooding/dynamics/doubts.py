"""When a standard error cannot be taken at its word: the cause and the remedy, in a sentence."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import scaling
from .._doubt import Doubt
from .._types import Reals, Sizes
from ..estimate import FEWEST_REPLICAS as FEWEST_REPLICAS
from ..estimate import TOO_FEW_SAMPLES as TOO_FEW_SAMPLES
from ..estimate import Estimate, SamplingWarning

# A skewed mean with a larger relative error, or fewer samples on its peaks, is mostly too low.
LARGEST_RELATIVE_ERROR = 0.2
FEWEST_HITS = 16
# Where the peaks leave no trace above this relative error, there are none to be missed.
SMOOTH = 0.04
# Diagonalisation leaves a regular weight uncertain by less than a tenth of this.
ROUNDING_FLOOR = 1e-14
# The area of a crossing goes with an amplitude, not its square, and feels rounding sooner.
CROSSINGS_FLOOR = 1e-12

MISSED_CROSSINGS = Doubt(
    "missed-crossings",
    "Too few samples fall on the narrow avoided crossings that make up the weight, so it and its "
    "error are probably too small. Use more samples.",
)
MISSED_LATE = Doubt(
    "missed-crossings",
    f"{MISSED_CROSSINGS} Earlier times need fewer, and so does a diagonalised plateau.",
)
AT_FLOOR = Doubt(
    "rounding-floor",
    "The weight is at the floor that rounding sets, so it is only an upper bound. Use a torus "
    "further out or a larger h, and double precision.",
)

Flags = NDArray[np.bool_]
# Each doubt, and the tori that it applies to.
Doubts = dict[Doubt, Flags]


def noisier_than(limit: float, regular: Estimate) -> Flags:
    """Whether the error exceeds this part of what has tunneled, onto a torus or off it."""
    return np.asarray(regular.error > limit * np.minimum(regular.value, np.abs(1 - regular.value)))


def misses_crossings(system: Sizes, samples: float, times: ArrayLike, regular: Estimate) -> Flags:
    """Whether plain samples are too few for weights (time, torus).

    A level is on resonance for the part τ_H/t of all phases, until that falls to about 2 f.
    """
    size = scaling.heisenberg_time(system)
    tunneled = np.minimum(regular.value / system.M, (1 - regular.value) / system.n_chaotic) * size
    resonant = np.maximum(size / np.maximum(times, 1)[..., None], 2 * tunneled)
    rare = (samples * system.M * resonant < FEWEST_HITS) & (resonant < 1)
    return np.asarray(rare & noisier_than(SMOOTH, regular))


def few_replicas(replicas: Reals) -> Flags:
    """True for every torus, or for none. A single replica has the error NaN, which is plain."""
    return np.full(replicas.shape[-1], 1 < len(replicas) < FEWEST_REPLICAS)


def warn(doubts: Doubts) -> None:
    """Tell the caller of the function that calls this one."""
    for doubt, flags in doubts.items():
        if flags.any():
            tori = ", ".join(map(str, np.flatnonzero(flags)))
            where = "" if doubt.code == "few-samples" else f"m = {tori}: "
            warnings.warn(where + doubt, SamplingWarning, stacklevel=3)
