"""Evolution by diagonalisation, whose cost does not depend on time."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from .. import _checks
from .._system import System, require_system
from .._types import Arrays, Complexes, Integers, Reals
from . import peaks
from .basis import regular_states
from .states import InitialState

LARGEST_RESIDUAL = 1e-11
# Phases are diagonalised together until their matrices hold this many entries.
STACK = 2**16


def diagonalise(unitaries: Complexes) -> tuple[Reals, Complexes]:
    """Eigenphases and orthonormal eigenvectors (columns) of a stack of unitary matrices.

    The Cayley transform of U is Hermitian and has the same eigenvectors, so `eigh` applies, which
    is fast and keeps close levels orthogonal. It loses accuracy if a level is near the transform's
    pole; those matrices are redone by the Schur decomposition.
    """
    # The pole is put at an arbitrary angle, since symmetries favour the eigenvalues ±1.
    resolvents = np.linalg.inv(np.eye(unitaries.shape[-1]) + np.exp(1j) * unitaries)
    vectors = np.linalg.eigh(1j * (resolvents - resolvents.conj().mT)).eigenvectors
    del resolvents
    images = unitaries @ vectors
    eigenvalues = np.einsum("...nk,...nk->...k", vectors.conj(), images)
    residuals = np.abs(images - vectors * eigenvalues[..., None, :]).max(axis=(-2, -1))
    for index in map(tuple, np.argwhere(~(residuals < LARGEST_RESIDUAL))):
        triangle, vectors[index] = linalg.schur(unitaries[index], output="complex")
        eigenvalues[index] = triangle.diagonal()
    return np.angle(eigenvalues), vectors


def memory(system: System) -> int:
    """Bytes at the peak of one diagonalisation, when eight matrices are alive."""
    return 8 * 16 * system.N**2


def require_memory(system: System, matrices: int = 1) -> None:
    require_system(system)
    _checks.fits_in_memory(
        f"Diagonalising N = {system.N}",
        memory(system) * matrices,
        "Use method='step', whose memory grows like N.",
    )


def eigenstates(system: System, phase: ArrayLike = 0.0) -> tuple[Reals, Complexes, Reals]:
    """The spectrum of U, sorted by quasi-energy, at one phase or an array of them.

    Returns
    -------
    energies
        ε_k in (−π, π], with U ψ_k = exp(iε_k) ψ_k: shape (..., N).
    vectors
        ψ_k as columns: shape (..., N, N).
    regular
        Σ_j |⟨χ_mj|ψ_k⟩|², the weight of state k on torus m: shape (..., m_max, N).

    Examples
    --------
    >>> from flooding import DesignedMap
    >>> energies, vectors, regular = eigenstates(DesignedMap(N=20), 0.3)
    >>> bool(regular[0].max() > 0.99)  # the central torus survives as an eigenstate
    True
    """
    phases = _checks.finite("phase", phase)
    require_memory(system, phases.size)
    energies, vectors = diagonalise(system.unitary(phases))
    order = np.argsort(energies)
    vectors = np.take_along_axis(vectors, order[..., None, :], axis=-1)
    overlaps = regular_states(system, phases).conj() @ vectors[..., None, :, :]
    return np.take_along_axis(energies, order, axis=-1), vectors, (abs(overlaps) ** 2).sum(axis=-2)


def summed_weights(
    system: System, initial: InitialState, phases: Reals, times: Integers
) -> tuple[Reals, Reals]:
    """Regular weights at `times` (time, torus), and their mean over all time (torus,).

    Both are summed over `phases` and exact in the initial ensemble. In the mean over time only the
    diagonal of the density matrix survives.
    """
    sums = summed_observables(system, initial, phases, times)
    return sums["weights"], sums["limit"]


def summed_observables(
    system: System, initial: InitialState, phases: Reals, times: Integers, step: float = 0
) -> Arrays:
    """`summed_weights` by name. Given the `step` of the phases' grid, `spread_peaks` applies."""
    unitaries = system.unitary(phases)
    energies, vectors = diagonalise(unitaries)
    weighted = initial.density(system, phases) @ vectors
    states = regular_states(system, phases)
    overlaps = (states.reshape(len(phases), -1, system.N).conj() @ vectors).reshape(states.shape)
    populations = np.vecdot(vectors.mT, weighted.mT).real
    limit = np.einsum("pmjk,pk->m", np.abs(overlaps) ** 2, populations)
    sums = {"weights": np.empty((0, system.m_max)), "limit": limit}
    if step:
        unitaries -= system.unitary(phases + peaks.NUDGE)
        sums |= peaks.spread_peaks(energies, vectors, overlaps, weighted, -unitaries, step)
        sums["limit"], sums["wide_limit"] = limit + sums["limit"], limit + sums["wide_limit"]
    del unitaries
    if len(times):
        sums["weights"] = _weights_at(times, energies, vectors.conj().mT @ weighted, overlaps)
    return sums


def _weights_at(times: Integers, energies: Reals, density: Complexes, overlaps: Complexes) -> Reals:
    weights = np.empty((len(times), overlaps.shape[1]))
    count = max(1, 2**21 // energies.size)
    for start in range(0, len(times), count):
        some = slice(start, start + count)
        # Small real angles are faster than the complex exponential of large ones.
        turns = times[some, None] * (energies[:, None, :] / (2 * np.pi))
        angles = 2 * np.pi * (turns - np.rint(turns))
        clocks = np.empty(angles.shape, complex)
        np.cos(angles, out=clocks.real)
        np.sin(angles, out=clocks.imag)
        for m in range(overlaps.shape[1]):
            if overlaps.shape[2] == 1:  # One cell needs no matrix for each torus.
                waves, terms = clocks * overlaps[:, m], density
            else:
                waves, terms = clocks, density * (overlaps[:, m].mT @ overlaps[:, m].conj())
            weights[some, m] = np.vecdot(waves, waves @ terms).real.sum(axis=0)
    return np.maximum(weights, 0)  # Rounding can leave an empty torus at −1e-17.
