"""Every torus at all times, from the opened map alone."""

import warnings
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks, theory
from .._system import System, middle
from .._types import Integers, Reals
from ..maps import IslandWarning
from ..theory.law import dyson_index
from . import _cores
from ._mixture import Mixture, Opened
from .basis import RegularBasis, regular_states, require_basis
from .peaks import separate_levels
from .rates import FINE_GRID, tunneling_rates
from .spectrum import diagonalise, memory
from .states import InitialState, PureState, as_initial
from .weights import flooding_weights

# Rates vary less with the phase on a fine grid. Neither count divides a map's winding number.
PHASES, FEW_PHASES = 11, 5
# Here neither Bloch phase of a map is near 0, 1/2 or the other one, where symmetries return.
GENERIC_PHASES = 0.13, 0.37
# Two ladders coincide if their rungs are closer than this part of a step.
SAME_RUNG = 0.05
# By then a packet has reached the island, and the flow into it is steady.
ARRIVED = 8
# The laws hold for a packet with no more than this weight on the island.
LARGEST_REGULAR_START = 0.1
SPLIT_SEA = (
    "A symmetry such as parity splits the sea, so a torus meets only part of it and the prediction "
    "is too high. Restrict the operator to one symmetry class, or break the symmetry."
)


def predict(
    system: System, times: ArrayLike | None = None, *, symmetry: theory.Symmetry | None = None
) -> Reals:
    """The plateau of each torus, shape (torus,), or f at `times` in kicks, shape (time, torus).

    Nothing is fitted, and the closed system is not evolved. On many cells the law is
    `theory.ladder`, with the packet's first kicks taken from the opened map. On one cell it is a
    mixture of the opened map's resonances. Both describe the mean over many seas, so on one cell
    compare with a `VariedSea`. Values below 1e-14 are rounding noise.

    Parameters
    ----------
    symmetry
        "orthogonal" or "unitary". By default it is the first if the operator and the opening share
        a time reversal, alone or with a reflection.

    Warns
    -----
    IslandWarning
        Where neither law holds: an island at rest on many cells, tori whose levels coincide, or a
        sea that a symmetry splits.

    Examples
    --------
    >>> from flooding import DesignedMap
    >>> predict(DesignedMap(N=20)).round(2)
    array([0.  , 0.02, 0.07, 0.18])
    >>> predict(DesignedMap(N=2825, M=144), times=[10, 1000]).shape
    (2, 4)
    """
    require_basis(system)
    if symmetry is not None:
        dyson_index(symmetry)
    kicks = None if times is None else _checks.times(times)
    return _predict(system._plain, as_initial(system, None), kicks, symmetry)


def plateaus_from(system: System, initial: InitialState) -> Reals:
    """`predict` for another start. It is NaN unless that lies in the sea."""
    packet = initial.draw(system, 0.382, np.random.default_rng(0))
    if np.sum(abs(RegularBasis(system, 0.382).project(packet)) ** 2) > LARGEST_REGULAR_START:
        return np.full(system.m_max, np.nan)
    if isinstance(initial, PureState) and system.M == 1:
        message = "One packet fills the sea unevenly in energy, so the prediction is rough."
        warnings.warn(message, IslandWarning, stacklevel=3)
    return _predict(system._plain, initial, None, None)


def _predict(
    system: System, initial: InitialState, times: Integers | None, symmetry: theory.Symmetry | None
) -> Reals:
    small = system.rate_proxy()
    _checks.fits_in_memory(f"Opening the map with N = {small.N}", 2 * memory(small))
    law, (found, is_split) = _ladder if system.M > 1 else _mixture, symmetries(small)
    flooding, objection = law(system, initial, times, symmetry or found)
    for sentence in filter(None, (objection, SPLIT_SEA * is_split)):
        warnings.warn(sentence, IslandWarning, stacklevel=3)
    return flooding


def symmetries(system: System) -> tuple[theory.Symmetry, bool]:
    """The symmetry class, and whether a conserved quantity splits the sea.

    Time reversal makes Q real in the eigenstates of U, and so each loop Q_jk Q_kl Q_lj.
    """

    def shares(phase: float) -> tuple[float, float]:
        lost = middle(system._openings(np.asarray(phase))).lost
        lost = lost @ diagonalise(system.unitary([phase]))[1][0]
        lost = lost[:, np.linalg.norm(lost, axis=0) > 1e-3]
        links = (lost.conj().T @ lost) ** 2 * (1 - np.eye(lost.shape[1]))
        signed, total = (np.sum(x @ x * x.T).real for x in (links, abs(links)))
        return signed / total if total else 1, float(np.mean(abs(links) < 1e-18))

    # The share of real loops is 1 with time reversal, and about a half or less without.
    real, unlinked = np.min(_cores.each(system, shares, GENERIC_PHASES), axis=0)
    return "orthogonal" if real > 0.9 else "unitary", bool(unlinked > 0.4)


def _phases(system: System, count: int) -> list[float]:
    return [(index + 0.382) / count for index in range(1 if system._ensemble == "none" else count)]


def _mixture(
    system: System, initial: InitialState, times: Integers | None, symmetry: theory.Symmetry
) -> tuple[Reals, str]:
    def at(phase: float) -> tuple[Reals, Reals]:
        mixture = Mixture(system, initial, phase)
        occupancy = mixture.plateau(symmetry) if times is None else mixture.curve(times, symmetry)
        return occupancy, mixture.shares @ (1 - mixture.fair)

    phases = _phases(system, FEW_PHASES if system.h_eff < FINE_GRID else PHASES)
    results = zip(*_cores.each(system, at, phases), strict=True)
    occupancy, held_off = (np.mean(one, axis=0) for one in results)
    regular = occupancy.clip(0) / system.n_chaotic
    # Where most of the sea is regular in truth, the law overfills the tori.
    regular /= regular.sum(axis=-1, keepdims=True).clip(1)
    return flooding_weights(system, regular), _coinciding(held_off > 0.5)


def _coinciding(flags: ArrayLike) -> str:
    tori = ", ".join(map(str, np.flatnonzero(flags)))
    return tori and (
        f"m = {tori}: the level coincides with that of a more strongly coupled torus, which holds "
        "the chaotic levels off, so the prediction is rough. Change the size or a parameter a "
        "little, to move the two quasi-energies apart."
    )


def _on_same_rungs(system: System, rates: Reals) -> ArrayLike:
    """Whether a torus shares its rungs with one of the next two, while those are sharp."""
    small, phase = system.rate_proxy(), GENERIC_PHASES[0]
    states = regular_states(small, phase)
    hops = np.vecdot(np.roll(states, -small.cells_per_kick, 1), states @ small.unitary(phase).T)
    rungs = np.angle(hops[:, None] * hops.conj()).mean(axis=2) * system.M / (2 * np.pi)
    close = (abs(rungs - rungs.round()) < SAME_RUNG) & (rates * system.M < 1)
    return np.asarray(np.tril(np.triu(close, 1), 2).any(axis=1))


def _ladder(
    system: System, initial: InitialState, times: Integers | None, symmetry: theory.Symmetry
) -> tuple[Reals, str]:
    rates, sizes = tunneling_rates(system).value, (system.M, system.n_chaotic)
    objection = system._objection()
    if not (objection or separate_levels(system)):
        objection = (
            f"The island does not visit all {system.M} cells, so its levels in different cells "
            "coincide and the ladder law fails. Use one cell, or an island that moves on by one."
        )
    objection = objection or _coinciding(_on_same_rungs(system, rates))
    if times is None:
        return theory.ladder(rates, *sizes, None, symmetry), objection
    clocks = _clocks(system.rate_proxy(), initial, rates, times)
    curves = [theory.ladder(rates, *sizes, clock, symmetry)[:, m] for m, clock in enumerate(clocks)]
    return np.transpose(curves), objection


def _clocks(system: System, initial: InitialState, rates: Reals, times: Integers) -> Reals:
    """For each torus, the times by which a steady flow would have brought as much as the packet."""

    def first_kicks(phase: float) -> list[Reals]:
        opened = Opened(system, initial, phase)
        return [0 * rates, *map(opened.occupancy, islice(opened.earlier(), ARRIVED))]

    brought = np.mean(_cores.each(system, first_kicks, _phases(system, 2)), axis=0)
    steady = -np.log1p(-brought.clip(0, 1 - 1e-9)) / rates.clip(1e-40)
    return np.asarray(steady[times.clip(0, ARRIVED)].T + (times - ARRIVED).clip(0))
