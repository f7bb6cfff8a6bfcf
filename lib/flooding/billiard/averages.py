"""The plateau f∞ = ⟨1 − Σ_i |⟨χ_mn|ψ_i⟩|⁴⟩, averaged over the stem length."""

import itertools
import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from .. import _checks
from ..quadrature import gauss
from ._resonances import passing_weights
from .regular import cap_state, cap_states
from .scan import Crossing, StemScan

PAPER_LENGTHS = 450
_SHIFTED_GRIDS = 4
# A partner with this part of the plateau raises it by up to half over the one-level law.
_LARGEST_SHARE = 1 / 3
_NO_CROSSING = (
    "no level crosses the state in this range of lengths, so its plateau follows neither a law nor "
    "the prediction. Widen the range, or the stem"
)


@dataclass(frozen=True)
class StateFlooding:
    """The result of `state_flooding`.

    Attributes
    ----------
    m, n, energy
        The regular state, and j_mn².
    rate, v_rate
        The analytic rate γ, and v_eff = √(γ ρ_ch/2π) at the mean length.
    v_crossings, crossings
        v_eff = √⟨(v ρ_ch)²⟩ over the avoided crossings (NaN if there is none), and their number.
    v_mean
        ⟨|v| ρ_ch⟩ over the same crossings.
    f_grid, f_grid_error
        f∞ from 450 equidistant lengths, and its standard deviation among shifted grids. Below
        v_eff ≈ 1e-3 most grids miss every crossing, and so this error is too small as well.
    f_resolved, f_resolved_error
        f∞ with every crossing resolved, and an estimate of its quadrature error.
    """

    m: int
    n: int
    energy: float
    rate: float
    v_rate: float
    v_crossings: float
    v_mean: float
    crossings: int
    f_grid: float
    f_grid_error: float
    f_resolved: float
    f_resolved_error: float


@dataclass(frozen=True)
class LongStemFlooding:
    """The result of `long_stem_flooding`.

    Attributes
    ----------
    m, n, energy
        The regular state, and j_mn².
    length
        The mean stem length.
    rate, v_rate
        The rate γ into a stem without end, and v_eff = √(γ ρ_ch/2π) at the mean length.
    f, f_error
        f∞ and its standard error.
    """

    m: int
    n: int
    energy: float
    length: float
    rate: float
    v_rate: float
    f: float
    f_error: float


def _coupling_from_rate(scan: StemScan, rate: float) -> float:
    return math.sqrt(rate * scan.chaotic_density((scan.shortest + scan.longest) / 2) / (2 * np.pi))


def _couplings_from_crossings(scan: StemScan, crossings: list[Crossing]) -> tuple[float, float]:
    """The root mean square and the mean of |v| ρ_ch."""
    scaled = [each.coupling * scan.chaotic_density(each.length) for each in crossings]
    scaled = scaled or [math.nan]
    return math.sqrt(np.mean(np.square(scaled))), float(np.mean(scaled))


def _partner_warning(scan: StemScan) -> str:
    """Why v_eff does not decide the plateau, or nothing."""
    try:
        prediction = scan.predict()
    except ValueError as cause:
        return f"{cause}, so its plateau follows no law"
    if prediction.share <= _LARGEST_SHARE:
        return ""
    distance = abs(cap_state(*prediction.partner).energy - scan.energy)
    return (
        f"the state {scan.state[:2]} mixes with the state {prediction.partner} of the cap, which "
        f"lies {distance:.2g} away in energy and takes {prediction.share:.0%} of the plateau. No "
        "law of v_eff alone applies; StemScan.predict includes the partner, and gives "
        f"{prediction.plateau:.2g}"
    )


def _crossings_warning(scan: StemScan) -> str:
    """Why the crossings do not measure the coupling to the sea, or nothing."""
    weights, labels = scan._from_resonances(passing_weights)
    if weights.max() <= 1 / 2:
        return ""
    return (
        f"the levels that cross the state {scan.state[:2]} consist mostly of the state "
        f"{labels[weights.argmax()]} of the cap, which has nearly its energy. So v_crossings and "
        "v_mean do not measure the coupling to the sea; use v_rate, or StemScan.predict"
    )


def grid_average(scan: StemScan) -> tuple[float, float]:
    """f∞ on the paper's grid, and the scatter among grids shifted by fractions of its step."""
    grid, step = np.linspace(scan.shortest, scan.longest, PAPER_LENGTHS, retstep=True)
    shifted = [grid[:-1] + step * shift / _SHIFTED_GRIDS for shift in range(1, _SHIFTED_GRIDS)]
    means = [scan.weights(lengths).mean() for lengths in (grid, *shifted)]
    return float(means[0]), float(np.std(means, ddof=1))


def resolved_average(
    scan: StemScan, crossings: list[Crossing], nodes: int = 12
) -> tuple[float, float]:
    """f∞ by a quadrature that follows the crossings, and its error.

    Each crossing owns the lengths up to midway to its neighbours. On either side of it
    l = l_c + w sinh τ turns its Lorentzian peak of half-width w into a smooth function of τ.
    """
    couplings = [crossing.coupling for crossing in crossings]
    if couplings and np.mean(couplings) < 100 * scan.rounding_error:
        raise ValueError(
            f"the state ({scan.state.m}, {scan.state.n}) couples too weakly for double precision: "
            f"v ≈ {np.mean(couplings):.0e}, but levels are rounded to {scan.rounding_error:.0e}"
        )
    span = scan.longest - scan.shortest
    peaks = [(crossing.length, crossing.width) for crossing in crossings]
    peaks = peaks or [(scan.shortest + span / 2, span)]
    middles = [(left[0] + right[0]) / 2 for left, right in itertools.pairwise(peaks)]
    edges = itertools.pairwise([scan.shortest, *middles, scan.longest])
    x, weights = gauss(nodes, -1, 1)
    # The integral, and the two highest Legendre components, which show what is unresolved.
    rules = weights * legendre.legvander(x, nodes - 1)[:, [0, -2, -1]].T
    panels = []
    for (centre, width), ends in zip(peaks, edges, strict=True):
        for end in ends:
            half = math.asinh((end - centre) / width) / 2
            tau = half * (x + 1)
            values = scan.weights(centre + width * np.sinh(tau)) * width * np.cosh(tau)
            panels.append(abs(half) / span * rules @ values)
    table = np.array(panels)
    return float(table[:, 0].sum()), float(np.linalg.norm(table[:, 1:]))


def state_flooding(
    m: int, n: int, stem_width: float = 0.7, shortest: float = 1.4, longest: float = 2.3
) -> StateFlooding:
    """The effective coupling and f∞ of one regular state: a point of the paper's Fig. 10.

    `StemScan.predict` gives the plateau to expect. A warning names any other state of the cap that
    takes over a third of it, or that makes up most of the crossing levels and so spoils their v.
    A coupling too weak for double precision, below about v_eff = 1e-7, raises a ValueError.

    Parameters
    ----------
    m, n : int
        The regular state.
    stem_width, shortest, longest : float
        The stem's width and its range of lengths, in units of the radius.

    Examples
    --------
    >>> result = state_flooding(12, 1)
    >>> result.crossings, round(result.f_resolved, 2)
    (11, 0.36)
    """
    scan = StemScan(m, n, stem_width, shortest, longest)
    crossings = scan.crossings()
    resolved = resolved_average(scan, crossings)
    if not crossings:
        warnings.warn(_NO_CROSSING, stacklevel=2)
    elif message := _partner_warning(scan) or _crossings_warning(scan):
        warnings.warn(message, stacklevel=2)
    return StateFlooding(
        scan.state.m,
        scan.state.n,
        scan.energy,
        scan.analytic_rate,
        _coupling_from_rate(scan, scan.analytic_rate),
        *_couplings_from_crossings(scan, crossings),
        len(crossings),
        *grid_average(scan),
        *resolved,
    )


def long_stem_flooding(
    m: int, n: int, length: float, stem_width: float = 0.7, samples: int = 100, seed: int = 0
) -> LongStemFlooding:
    """The effective coupling and f∞ in a long stem, where crossings overlap and need no resolving.

    It warns of a partner state as `state_flooding` does.

    Parameters
    ----------
    m, n : int
        The regular state.
    length, stem_width : float
        In units of the radius. Lengths are drawn uniformly within 0.45 of `length`, which is
        a range as wide as the paper's.
    samples, seed : int
        The number of lengths, and the seed that fixes them.

    Examples
    --------
    >>> result = long_stem_flooding(26, 2, length=8, samples=40)
    >>> round(result.v_rate, 2), round(result.f, 1)
    (0.44, 0.7)
    """
    if (length := _checks.real("length", length)) < 1:
        raise ValueError(f"the length of a long stem must be at least 1, got {length:g}")
    samples = _checks.integer("samples", samples, minimum=2)
    _checks.fits_in_memory(f"Averaging over {samples} lengths", 60 * samples)
    random = np.random.default_rng(_checks.integer("seed", seed, minimum=0))
    scan = StemScan(m, n, stem_width, length - 0.45, length + 0.45)
    weights = scan.weights(random.uniform(scan.shortest, scan.longest, samples))
    if message := _partner_warning(scan):
        warnings.warn(message, stacklevel=2)
    return LongStemFlooding(
        scan.state.m,
        scan.state.n,
        scan.energy,
        length,
        scan.escape_rate,
        _coupling_from_rate(scan, scan.escape_rate),
        float(weights.mean()),
        float(weights.std(ddof=1) / math.sqrt(samples)),
    )


def survey_states() -> list[tuple[int, int]]:
    """The (m, n) for `state_flooding` in the paper's billiard, by ascending energy.

    These are all regular states below k = 60. The weaker couplings beyond come from the states
    with n = 1 and m = 60, 70, …, 100.

    Examples
    --------
    >>> states = survey_states()
    >>> len(states), states[0], states[-1]
    (39, (12, 1), (100, 1))
    """
    low = [(state.m, state.n) for state in cap_states(60.0**2) if state.is_regular(0.7)]
    return low + [(m, 1) for m in range(60, 101, 10)]


def long_stem_cases() -> list[tuple[int, int, float]]:
    """The (m, n, length) for `long_stem_flooding` at the paper's stem width.

    For each n in `survey_states` this takes the lowest state, whose caustic is nearest to the
    stem, and doubles the length from 4 to 128.

    Examples
    --------
    >>> long_stem_cases()[0]
    (12, 1, 4.0)
    """
    lowest = {n: m for m, n in reversed(survey_states())}
    return [(lowest[n], n, 2.0**power) for n in sorted(lowest) for power in range(2, 8)]
