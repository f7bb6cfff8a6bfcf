"""The peaks that narrow avoided crossings add to a plateau, spread so that samples find them.

Near a crossing, the all-time weight of a torus is a Lorentzian in the phase, and at weak coupling
a grid of phases misses it. But the eigenstates at any phase nearby tell its position, width and
height. So each sample takes out the Lorentzian within a window round the crossing, and puts in a
triangle of the same area. Triangles as wide as the grid's step add up exactly.

What this neglects is how the crossing changes across the window. A window of twice the width shows
how much that matters.
"""

import math

import numpy as np

from .._system import System
from .._types import Arrays, Complexes, Integers, Reals

# A window reaches no further than these: in the phase, and in mean level spacings.
WIDEST_PHASE = 1 / 120
WIDEST_GAP = 0.3
# The step of the difference quotient that gives the levels' speeds.
NUDGE = 1e-6


def separate_levels(system: System) -> bool:
    """Whether a torus's M levels lie apart, so that each crossing involves just two states."""
    return math.gcd(system.cells_per_kick, system.M) == 1


def spread_peaks(
    energies: Reals,
    vectors: Complexes,
    overlaps: Complexes,
    weighted: Complexes,
    change: Complexes,
    step: float,
) -> Arrays:
    """What to add to each torus's all-time weight, summed over a stack of phases.

    `overlaps` are ⟨χ_mj|ψ_k⟩, `weighted` is ρ_0 ψ_k, `change` is U(phase + NUDGE) − U(phase), and
    `step` is that of the grid. "limit" holds the correction, and "wide_limit" that from the doubled
    window. The mean of "crossings" over the phases is their number in one turn.
    """
    size, tori = energies.shape[1], overlaps.shape[1]
    widest_gap = WIDEST_GAP * 2 * np.pi / size
    at, pair, gap = _close_pairs(energies, 2.25 * widest_gap)
    near = overlaps[at[:, None], :, :, pair]  # (pair, 2, torus, cell)
    weights = np.vecdot(near, near).real
    p_z, p_x = weights[:, 0] - weights[:, 1], 2 * np.vecdot(near[:, 0], near[:, 1])
    contrast = np.hypot(p_z, np.abs(p_x))
    # U jumps where a grid point leaves the torus at one end, and then tells no speed.
    smooth = np.abs(change).max(axis=(1, 2)) < math.sqrt(NUDGE)
    which, m = np.nonzero((contrast > 0.5) & smooth[at, None])
    at, pair, gap, contrast = at[which, None], pair[which], gap[which], contrast[which, m]
    n_z, n_x = p_z[which, m] / contrast, p_x[which, m] / contrast
    bras = vectors[at, :, pair].conj()

    def regular_minus_other(block: Complexes) -> Reals:
        """The difference of a Hermitian 2×2 matrix's means in the two uncoupled states."""
        across = block[:, 0, 1] + block[:, 1, 0].conj()
        return np.asarray((n_z * (block[:, 0, 0] - block[:, 1, 1]) + n_x.conj() * across).real)

    height = -contrast / 2 * regular_minus_other(bras @ weighted[at, :, pair].mT)
    turn = np.exp(-1j * energies[at, pair])[..., None] / (1j * NUDGE)
    speed = np.abs(regular_minus_other(turn * (bras @ (change @ vectors)[at, :, pair].mT)))
    # From here on, distances are in quasi-energy.
    distance, width = gap * np.abs(n_z), np.maximum(gap * np.abs(n_x), 1e-100)
    window = np.clip(speed * min(step, WIDEST_PHASE), 1e-100, widest_gap)
    terms = {
        "limit": height * _spread(distance, width, window),
        "wide_limit": height * _spread(distance, width, 2 * window),
        "crossings": speed * _triangle(distance, window),
    }
    return {name: np.bincount(m, term, tori) for name, term in terms.items()}


def _close_pairs(energies: Reals, largest_gap: float) -> tuple[Integers, Integers, Reals]:
    """For all pairs of close levels: the index of the phase, those of the two levels, their gap."""
    order = np.argsort(energies)
    levels, found = np.take_along_axis(energies, order, axis=1), []
    for offset in range(1, energies.shape[1]):
        gaps = (np.roll(levels, -offset, axis=1) - levels) % (2 * np.pi)
        at, low = np.nonzero(gaps < largest_gap)
        pair = np.stack([order[at, low], np.roll(order, -offset, axis=1)[at, low]], axis=1)
        found.append((at, pair, gaps[at, low]))
        if not at.size:
            break
    at, pair, gap = map(np.concatenate, zip(*found, strict=True))
    return at, pair, gap


def _triangle(distance: Reals, window: Reals) -> Reals:
    return np.maximum(1 - distance / window, 0) / window


def _spread(distance: Reals, width: Reals, window: Reals) -> Reals:
    """A triangle minus the top of a Lorentzian of height 1. Both have the same area."""
    edge = width**2 / (width**2 + window**2)
    top = np.maximum(width**2 / (width**2 + distance**2) - edge, 0)
    area = 2 * (width * np.arctan(window / width) - window * edge)
    # A peak that fills the window needs no help. The fade keeps the correction continuous.
    fade = np.clip(2 - 4 * width / window, 0, 1)
    return np.asarray(fade * (area * _triangle(distance, window) - top))
