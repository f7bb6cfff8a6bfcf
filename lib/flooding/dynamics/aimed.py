"""Plateaus of a `VariedSea`, from samples that aim at the avoided crossings.

At weak coupling almost no φ hits a crossing. So the quasi-energy ε is drawn instead, close to a
regular level, and φ is solved for. Write U in blocks [[A, B], [C, D]] for P and Q, and z = exp(iε).
Then S = D + C (z − A)⁻¹ B is unitary, and each of its unit eigenvectors a gives the eigenstate
ψ = ((z − A)⁻¹ B a, a) of one U(φ). Its squared norm n is |dφ/dε|, so for any function g of a state

    ⟨Σ_k g(ψ_k)⟩ over φ = ∫ dε/2π Σ_a n g(ψ/√n).
"""

import numpy as np
from scipy import linalg

from .._system import System, middle
from .._types import Complexes, Reals
from .basis import regular_states
from .states import InitialState

ENERGIES_PER_TORUS = 3
# An aimed energy is worth more than this many plain samples.
DRAWS_PER_ENERGY = 2
# A quasi-energy is not resolved more finely than this.
NARROWEST = 1e-13
# In a large sea one energy meets enough crossings, if they are narrower than this many spacings.
_MANY_TORI, _ISOLATED = 30, 1e-3


def plateau_replica(
    system: System, initial: InitialState, draws: int, rng: np.random.Generator
) -> Reals:
    """An unbiased estimate of each torus's regular weight, averaged over all time."""
    energies = ENERGIES_PER_TORUS * (system.m_max + 1)
    count = max(1, draws // (DRAWS_PER_ENERGY * energies))
    phases = (np.arange(count) + rng.random()) / count
    means = [_mean_over_seas(system._plain, initial, one, rng) for one in phases]
    return np.asarray(np.mean(means, axis=0))


def _mean_over_seas(
    system: System, initial: InitialState, phase: Reals, rng: np.random.Generator
) -> Reals:
    system._absorber(phase)  # Refuses an opening that is no projector.
    (inside, kept, lost), plain = middle(system._openings(phase)), system.unitary(phase)
    # In Schur's basis A is a triangle, and each (z − A)⁻¹ B is a back substitution.
    A, turn = linalg.schur(kept @ plain @ inside, output="complex")
    frame = np.hstack([inside @ turn, lost.conj().T])
    P, Q = slice(len(A)), slice(len(A), None)
    B = np.asfortranarray(frame[:, P].conj().T @ (plain @ frame[:, Q]))
    C, D = np.hsplit(lost @ plain @ frame, [len(A)])
    bras = regular_states(system, phase).reshape(-1, system.N).conj() @ frame
    level, excess, directions = initial._spectrum(system, phase)
    directions = directions @ frame

    def on_tori(amplitudes: Complexes) -> Reals:
        return np.asarray((abs(amplitudes) ** 2).reshape(system.m_max, system.M, -1).sum(axis=1))

    poles, resonances = np.linalg.eig(A)
    losses = (abs(C @ resonances) ** 2).sum(axis=0)
    regular = on_tori(bras[:, P] @ resonances)
    # A crossing's width depends on the density of chaotic levels at that very energy.
    gaps = abs(np.sign(poles)[:, None] - poles) ** 2 + losses[:, None] / system.N
    chaotic = losses * (1 - regular.sum(axis=0)).clip(0)
    sea = len(lost) + (chaotic / (gaps + NARROWEST**2)).sum(axis=1)
    widths = np.maximum(np.sqrt(losses / sea) + losses / 2, NARROWEST)
    # A torus's own resonances are aimed at, and other narrow ones by what they add to its plateau.
    spacings = widths * system.N / (2 * np.pi)
    brought = regular * spacings.clip(0, 1)
    counts = (brought / brought.sum(axis=1, keepdims=True)).max(axis=0) * (spacings < 1) / system.M
    counts[np.argsort(regular)[:, -system.M :]] = 1 / system.M
    counts *= np.where((spacings < _ISOLATED) & (system.m_max > _MANY_TORI), 1, ENERGIES_PER_TORUS)
    # Sorted, so that a seed gives the same samples in any basis.
    peaks = np.unique(np.array([np.angle(poles), widths, counts])[:, counts > 0], axis=1)
    # The last peak is flat, for what lies between the crossings.
    peaks = np.column_stack([peaks, [0, np.inf, ENERGIES_PER_TORUS]])

    # Between crossings a long-lived state barely moves, so no ε would find it. Its share is
    # known, as Σ_k |⟨R|ψ_k⟩|² = 1 for each resonance R. Only the rest is sampled.
    lasting = resonances[:, losses < 2 * np.pi / system.N]
    occupied = level + excess @ abs(directions[:, P] @ lasting) ** 2
    shares = on_tori(bras[:, P] @ lasting) * occupied
    total = shares.sum(axis=1)
    shifted = np.asfortranarray(-A)
    for energy, weight in zip(*_draw(peaks, rng), strict=True):
        np.fill_diagonal(shifted, np.exp(1j * energy) - A.diagonal())
        response = linalg.solve_triangular(shifted, B, check_finite=False)
        # The Hermitian part of S has its eigenvectors, well enough for a sample.
        S = np.exp(1j) * (D + C @ response)
        outside = np.linalg.eigh(S + S.conj().T).eigenvectors
        psi = np.concatenate([response @ outside, outside])
        occupied = level + excess @ abs(directions @ psi) ** 2 / (abs(psi) ** 2).sum(axis=0)
        known = shares @ (abs(lasting.conj().T @ response) ** 2).sum(axis=1)
        total += weight * (on_tori(bras @ psi) @ occupied - known)
    return np.asarray(total)


def _draw(peaks: Reals, rng: np.random.Generator) -> tuple[Reals, Reals]:
    """Evenly spaced quantiles of a mixture of peaks on the circle, and weights for their mean.

    A peak gets `counts` angles on average. Its shape 1/(1 + |x| + x²) is close to the mean of the
    Lorentzians that Gaussian couplings give.
    """
    centres, widths, counts = peaks
    ends, scales = np.cumsum(counts), np.tanh(widths / 2)
    places = np.arange(rng.random(), ends[-1])
    which = np.searchsorted(ends, places)
    u = 2 * ((places / counts[which] + rng.random(len(counts))[which]) % 1) - 1
    turned = np.arctan2(scales[which] * np.sin(np.pi / 3 * u), np.sin(np.pi / 3 * (1 - abs(u))))
    angles = centres[which] + 2 * turned
    half = (angles[:, None] - centres) / 2
    across, along = abs(np.sin(half)), scales * abs(np.cos(half))
    densities = 3 * np.sqrt(3) / 4 * scales / (across**2 + across * along + along**2)
    return angles, 1 / (densities @ counts)
