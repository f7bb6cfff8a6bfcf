"""The plateau of one state among overlapping resonances. docs/mushroom.md derives it."""

import numpy as np

from .._types import Complexes, Reals
from ..quadrature import gauss

# The sea's density at a level is its mean over g, which is χ² with three degrees of freedom.
_G = np.exp(np.arange(-12, 4, 0.5))
_CHANCES = _G**1.5 * np.exp(-_G / 2)
_CHANCES /= _CHANCES.sum()
# Panels end at these distances from each resonance, so that peaks of every width are resolved.
_DISTANCES = 3.0 ** np.arange(-26, 13)


def late_weights(hamiltonian: Complexes, start: int, density: float) -> Reals:
    """What the state `start` loses at late times: to each other state, and last to the sea.

    `hamiltonian` holds the states' decay into an open sea, and `density` is that of the sea's
    levels once it is closed. The result adds up to the plateau, and is exact for one channel.
    """
    energies, steps = _nodes(np.linalg.eigvals(hamiltonian))
    lines, sea = _lines(hamiltonian, energies), density / _G
    visits = (steps * lines[:, start])[:, None] * _CHANCES / (lines.sum(axis=1)[:, None] + sea)
    weights = np.append(visits.sum(axis=1) @ lines, visits.sum(axis=0) @ sea)
    weights[start] = 0
    return weights


def passing_weights(hamiltonian: Complexes, start: int, density: float) -> Reals:
    """The mean weight on each state of a level at energy 0, once `start` is uncoupled."""
    others = np.delete(np.delete(hamiltonian, start, axis=0), start, axis=1)
    (lines,) = _lines(others, np.zeros(1))
    return np.insert(lines / (lines.sum() + density), start, 0)


def _lines(hamiltonian: Complexes, energies: Reals) -> Reals:
    """The local density of each state, with shape (energy, state)."""
    green = np.linalg.inv(energies[:, None, None] * np.eye(len(hamiltonian)) - hamiltonian)
    return np.asarray(-green.diagonal(axis1=1, axis2=2).imag / np.pi)


def _nodes(poles: Complexes) -> tuple[Reals, Reals]:
    distances = [_DISTANCES[abs(pole.imag) / 4 < _DISTANCES] for pole in poles]
    ends = [pole.real + np.append(-far, far) for pole, far in zip(poles, distances, strict=True)]
    edges = np.unique(np.concatenate(ends))
    return gauss(3, edges[:-1], edges[1:])
