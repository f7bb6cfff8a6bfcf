"""From a system to its points on the universal curve."""

import warnings
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .. import _aliases, scaling, storage
from .._doubt import Doubt
from .._system import System
from .._types import Arrays, Integers, Reals
from ..dynamics import _prediction, doubts, peaks, sampling, saturation
from ..dynamics.ensemble import (
    MOST_REPLICAS,
    PLATEAU_REPLICAS,
    log_times,
    plan_ensemble,
    replicas_of,
    run_ensemble,
)
from ..dynamics.rates import SMALLEST_RATE, from_openings, rates_by_opening
from ..dynamics.states import InitialState, as_initial
from ..dynamics.weights import FloodingCurve, Weight, flooding_weights
from ..estimate import Estimate, jackknife
from .doubts import NO_TIME as NO_TIME
from .doubts import SHARED_LEVEL as SHARED_LEVEL
from .doubts import UNRESOLVED_RATE
from .doubts import basis_doubts as basis_doubts
from .doubts import shares_its_level as shares_its_level
from .tori import Tori, Torus

SATURATION_TIMES_BEFORE_PLATEAU = 3
# The slope's curve gets no more than about this long, once it has as many replicas as the plateau.
CURVE_SECONDS = 0.7
# Below this v_eff a plateau is made of crossings, and is not typical unless there are this many.
ISOLATED_CROSSINGS = 0.1
FEWEST_CROSSINGS = 8

FEW_CROSSINGS = Doubt(
    "few-crossings",
    "Too few crossings: the Bloch phase carries few different chaotic levels through this torus's "
    "level, so the plateau may be precise but not typical. Use flooding.VariedSea(system).",
)
NO_LADDER = Doubt(
    "no-ladder",
    "The torus's levels in different cells coincide, so its crossings are neither counted nor "
    "resolved, and there may be too few. Use flooding.VariedSea(system).",
)
NOT_SATURATED = Doubt(
    "not-saturated", "The run ends before the plateau is reached. Step for longer, or diagonalise."
)


def measure_tori(
    system: System,
    samples: int = 2000,
    seed: int = 0,
    *,
    initial: InitialState | ArrayLike | None = None,
    executor: Executor | None = None,
    checkpoint: str | Path | None = None,
    progress: bool | None = None,
) -> Tori:
    """Each torus's v_eff, f∞ and t_sat, computed now by diagonalisation, and its predicted f∞.

    The `samples` go into the plateau, and a few more into the slope that gives t_sat. What speaks
    against a measurement is in its `doubts`; what speaks against the prediction is the warning of
    `predict`. That is NaN for a start on the island, which `escape_weights` describes. The other
    arguments are those of `flooding_curve`.

    Examples
    --------
    >>> from flooding import DesignedMap
    >>> [round(torus.v_eff, 3) for torus in measure_tori(DesignedMap(N=10), samples=200)]
    [0.017, 0.078]
    """
    plan = partial(plan_ensemble, system, seed=seed, initial=initial, method="diagonalise")
    plateau = plan(saturation.NO_TIMES, samples, checkpoint=checkpoint, plateau=True)
    affordable = int(CURVE_SECONDS / sampling.diagonalisation_seconds(system, 25))
    few = min(samples, max(PLATEAU_REPLICAS, min(max(MOST_REPLICAS, samples // 8), affordable)))
    times = log_times(10**6, 56)
    times = times[_well_sampled(system, few, times)]
    parameters = plateau.parameters | {"times": times.tolist(), "curve_samples": int(few)}
    batch = replace(plateau, jobs=[*plateau.jobs, *plan(times, few).jobs], parameters=parameters)
    states, split = run_ensemble(system, batch, executor, progress), len(plateau.jobs)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*rounding noise")  # A doubt says so.
        arrays = curve_arrays(system, times, states[split:])
        arrays["predicted"] = _prediction.plateaus_from(system, as_initial(system, initial))
    arrays |= saturation.limit_arrays(states[:split])
    return analyse(system, storage.Record({"parameters": parameters}, arrays))


def _well_sampled(system: System, samples: float, times: Integers) -> slice:
    """The ascending times up to which enough samples are on resonance, for a slope."""
    resonances = samples * system.M / (2 * doubts.FEWEST_HITS)
    latest = scaling.heisenberg_time(system) * max(1, resonances)
    return slice(max(saturation.FEWEST_FITTED, int(np.sum(times <= latest))))


def curve_arrays(system: System, times: Integers, states: list[Arrays]) -> Arrays:
    # Seven digits are more than the sampling resolves, and halve the files.
    replicas = replicas_of(states).astype(np.float32)
    arrays = {"times": times, "replicas": replicas, "rates": rates_by_opening(system)}
    return arrays | saturation.limit_arrays(states)


def analyse(system: System, record: storage.Record, weight: Weight = flooding_weights) -> Tori:
    """Eigenstates give the plateau exactly; a stepped run has to reach it."""
    arrays, heisenberg = record.arrays, scaling.heisenberg_time(system)
    parameters = record.metadata.get("parameters", {})
    estimator = saturation._estimator_of(parameters, arrays)
    samples, times = parameters.get("samples", np.inf), arrays["times"]
    curve = FloodingCurve(times, np.asarray(arrays["replicas"], float), system.M, system.n_chaotic)
    if estimator == "late":
        start = times[-saturation.PLATEAU_TIMES]
        replicas = saturation.plateau_replicas(curve, start)
        plateau = jackknife(replicas, partial(weight, system))
        missed = doubts.misses_crossings(system, samples, start, jackknife(replicas))
        found = {doubts.MISSED_CROSSINGS: missed}
    else:
        start, replicas = np.inf, arrays["limits"]
        plateau = saturation.limit_weights(arrays, partial(weight, system), estimator)
        found = saturation.limit_doubts(system, arrays, samples, estimator)
        early = _well_sampled(system, parameters.get("curve_samples", samples), times)
        curve = replace(curve, times=times[early], replicas=curve.replicas[:, early])
    time, rates = saturation.saturation_times(curve, plateau, weight), arrays["rates"]
    couplings = scaling.effective_coupling(system, rates)
    # One replica has no error at all, which must not pass for a sound point.
    found[doubts.TOO_FEW_SAMPLES] = np.full(system.m_max, len(replicas) < doubts.FEWEST_REPLICAS)
    found |= _crossing_doubts(system, estimator, arrays, couplings[1] < ISOLATED_CROSSINGS)
    found[NOT_SATURATED] = ~_saturated(time.value, start, heisenberg)
    found[UNRESOLVED_RATE] = rates[1] < SMALLEST_RATE
    columns = {
        "v_eff": couplings[1],
        "v_error": from_openings(couplings).error,
        "v_low": couplings.min(axis=0),
        "v_high": couplings.max(axis=0),
        "rate": rates[1],
        "rate_error": from_openings(rates).error,
        "rate_low": rates.min(axis=0),
        "rate_high": rates.max(axis=0),
        "weight": plateau.value,
        "error": plateau.error,
        "predicted": arrays.get("predicted", plateau.value * np.nan),
        "time": time.value / heisenberg,
        "time_error": time.error / heisenberg,
    }
    tori = (
        Torus(
            system.N,
            system.M,
            m,
            doubts=(*(doubt for doubt, flags in found.items() if flags[m]), *system.doubts(m)),
            **{name: column[m].item() for name, column in columns.items()},
        )
        for m in range(system.m_max)
    )
    return Tori(tori, [parameters])


def _crossing_doubts(
    system: System, estimator: str, arrays: Arrays, weak: doubts.Flags
) -> doubts.Doubts:
    if estimator == "resolved":
        few = arrays["crossings"].mean(axis=0) < FEWEST_CROSSINGS
        # The level of an island at rest stays put, so the same few levels cross it again and again.
        return {FEW_CROSSINGS: weak & (few | (system.cells_per_kick == 0))}
    return {NO_LADDER: weak & (system._ensemble != "sea" and not peaks.separate_levels(system))}


def _saturated(time: Reals | float, start: float, heisenberg: int) -> doubts.Flags:
    """Whether a mean from `start` on lies on the plateau."""
    late = (time > 0) & (SATURATION_TIMES_BEFORE_PLATEAU * time <= start) & (start >= heisenberg)
    return np.asarray(late | (start == np.inf))


def verdict(plateau: Estimate, saturation_time: float, start: float, heisenberg: int) -> str:
    """Why the book leaves out a plateau that was averaged from `start` on, or an empty string."""
    saturated = bool(_saturated(saturation_time, start, heisenberg))
    return str(_aliases.rule().left_out(float(plateau.value), float(plateau.error), saturated))


LARGEST_ERROR: float  # Released here, and now the book's.


def __getattr__(name: str) -> float:
    if name == "LARGEST_ERROR":
        return float(_aliases.rule().LARGEST_ERROR)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
