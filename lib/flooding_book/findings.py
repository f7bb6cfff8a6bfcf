"""The analysis behind the numbers that the chapters on the paper quote."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flooding import master, scaling, two_level
from flooding._types import Reals, Sizes
from flooding.billiard import StateFlooding
from flooding.dynamics.weights import FloodingCurve, flooding_weights
from flooding.estimate import Estimate, jackknife

from .studies import Torus, column
from .studies.matrices import ModelCurve
from .studies.verdicts import scatter

# The billiard's analytic rate is meant for couplings below this.
WEAK_IN_BILLIARD = 0.02
# Above this coupling the billiard's crossings are wider than the paper's grid of lengths.
WIDER_THAN_GRID = 0.05


class Spread(NamedTuple):
    """How a set of ratios lies round 1."""

    size: int
    low: float
    median: float
    high: float
    mean: Estimate
    worst: float  # the largest |ratio − 1|
    scatter: float  # the root mean square of ln(ratio)


def spread(values: ArrayLike, reference: ArrayLike = 1) -> Spread:
    """Of `values` over `reference`."""
    ratios = np.ravel(np.divide(values, reference))
    low, median, high = map(float, np.quantile(ratios, [0, 0.5, 1]))
    worst = max(high - 1, 1 - low)
    return Spread(len(ratios), low, median, high, jackknife(ratios), worst, float(scatter(ratios)))


def against(
    law: Callable[[Reals], Reals],
    v_eff: Reals,
    values: ArrayLike,
    above: float = 0,
    below: float = np.inf,
) -> Spread:
    """Of `values` over `law(v_eff)`, in a range of couplings."""
    chosen = (v_eff >= above) & (v_eff < below)
    return spread(np.asarray(values)[chosen], law(v_eff[chosen]))


def plateaus_against(
    law: Callable[[Reals], Reals], tori: Sequence[Torus], above: float = 0, below: float = np.inf
) -> Spread:
    return against(law, column(tori, "v_eff"), column(tori, "weight"), above, below)


def over_formula(plateaus: Estimate, v_eff: Reals) -> Estimate:
    """Plateaus over the 2×2 formula. The error of v_eff is left out."""
    formula = two_level.asymptotic_weight(v_eff)
    return Estimate(plateaus.value / formula, plateaus.error / formula)


def over_linear_law(
    curve: FloodingCurve, rates: ArrayLike, first: float, last: float, m: int = 0
) -> Estimate:
    """f_m over the linear law, averaged over the times from `first` to `last`."""
    chosen = (curve.times >= first) & (curve.times <= last)
    law = scaling.linear_law(curve, rates, curve.times[chosen])
    return jackknife(
        curve.replicas[:, chosen], lambda mean: (flooding_weights(curve, mean) / law).mean(axis=0)
    )[m]


def linear_until(curve: FloodingCurve, reference: int, m: int = 0) -> float:
    """When f_m/t is last above 9/10 of its value at t ≤ `reference`, in units of N_ch."""
    times = curve.times[curve.times > 0]
    slope = curve.flooding[curve.times > 0, m] / times
    return float(times[slope > 0.9 * slope[times <= reference][-1]].max() / curve.n_chaotic)


def overshoots(curve: FloodingCurve, tori: Sequence[Torus]) -> Reals:
    """For the `tori` of the curve's own system: the highest point over the plateau, less 1."""
    size = curve.n_chaotic + curve.M * curve.flooding.shape[1]
    own = [torus for torus in tori if (size, curve.M) == (torus.N, torus.M)]
    return np.array([curve.flooding[:, torus.m].max() / torus.weight - 1 for torus in own])


def strongest(runs: Sequence[ModelCurve], size: int) -> Estimate:
    """The plateau of the matrices of this size, at their largest coupling."""
    [run] = [run for run in runs if run.size == size]
    return run.flooding[int(run.v_eff.argmax())]


class MasterCheck(NamedTuple):
    largest: Estimate  # the deviation of f from the master equation that is largest in size
    m: int
    time: int
    outer_lag: float  # how far the outermost torus falls behind it at most
    closed_form: float  # the largest difference between it and the formula for one torus


def master_check(system: Sizes, curve: FloodingCurve, rates: ArrayLike) -> MasterCheck:
    expected = flooding_weights(system, master.regular_weights(system, rates, curve.times))
    deviation = Estimate(curve.flooding - expected, curve.error)
    row, m = np.unravel_index(np.abs(deviation.value).argmax(), expected.shape)
    return MasterCheck(
        deviation[row, m],
        int(m),
        int(curve.times[row]),
        float(-deviation.value[:, -1].min()),
        float(np.abs(master.two_state_flooding(system, rates, curve.times) - expected).max()),
    )


class BilliardCheck(NamedTuple):
    weak: Spread  # v_eff from the crossings over that from the rate, below WEAK_IN_BILLIARD
    strong: Spread  # the same above it
    grid: Spread  # f∞ on the paper's grid over the resolved one, above WIDER_THAN_GRID
    plateaus: Spread  # the resolved f∞ over the 2×2 formula at the rate's v_eff, if that is weak


def billiard_check(states: Sequence[StateFlooding]) -> BilliardCheck:
    v_rate, crossings, grid, resolved = (
        column(states, name) for name in ("v_rate", "v_crossings", "f_grid", "f_resolved")
    )
    weak, wide = v_rate < WEAK_IN_BILLIARD, v_rate > WIDER_THAN_GRID
    return BilliardCheck(
        spread(crossings[weak], v_rate[weak]),
        spread(crossings[~weak], v_rate[~weak]),
        spread(grid[wide], resolved[wide]),
        against(two_level.asymptotic_weight, v_rate, resolved, below=WEAK_IN_BILLIARD),
    )
