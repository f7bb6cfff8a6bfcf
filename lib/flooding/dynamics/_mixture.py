"""One cell: a regular state is a mixture of the opened map's resonances, each of which floods.

An occupancy here is a weight times N_ch, so that a state of an evenly filled sea has 1.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import linalg

from .. import theory
from .._system import System, middle
from .._types import Complexes, Integers, Reals
from .basis import regular_states
from .states import InitialState

# A resonance with a larger rate is plain sea. After so many kicks nothing is left of it.
FASTEST, FORGOTTEN = 0.5, 150


class Opened:
    """The regular states of one cell, run backwards through the opened map at one phase.

    What is absorbed on the way came from the open sea, which is taken to be evenly filled.
    """

    def __init__(self, system: System, initial: InitialState, phase: float) -> None:
        at = np.asarray(phase)
        self.system, self.opening = system, middle(system._openings(at))
        self.unitary = system.unitary(at)
        self.start = system.n_chaotic * initial.density(system, at[None])[0]
        states = regular_states(system, at).reshape(-1, system.N).T
        self.states = states / np.linalg.norm(states, axis=0)

    def earlier(self) -> Iterator[Complexes]:
        """What is left of the states 0, 1, 2, … kicks earlier."""
        back, states = (self.opening.kept @ self.unitary).conj().T, self.states
        while True:
            yield states
            states = back @ (self.opening.inside.conj().T @ states)

    def occupancy(self, earlier: Complexes) -> Reals:
        """Each torus's occupancy at time t, from what is left of it t − 1 kicks `earlier`."""
        found = 1 + np.vecdot(earlier.T, (self._excess @ earlier).T).real
        return np.asarray(found.reshape(-1, self.system.M).mean(axis=1))

    @cached_property
    def _excess(self) -> Complexes:
        """The occupancy after one kick, less 1. The opening loses its phase against the rest."""
        after = self.unitary @ self.start @ self.unitary.conj().T
        parts = (part.conj().T @ (part @ after @ part.conj().T) @ part for part in self.opening[1:])
        return np.asarray(sum(parts) - np.eye(self.system.N))


class Mixture(Opened):
    def __init__(self, system: System, initial: InitialState, phase: float) -> None:
        super().__init__(system, initial, phase)
        (inside, kept, lost), n_chaotic = self.opening, system.n_chaotic
        onward = self.unitary @ inside
        poles, left, right = linalg.eig(kept @ onward, left=True)
        lasting = abs(poles) ** 2 > np.exp(-FASTEST)
        poles, left, right = poles[lasting], left[:, lasting].conj().T, right[:, lasting]
        # The resonances of UP as kets and bras, with bras @ kets = 1.
        self.kets, self.bras = onward @ right / poles, np.linalg.solve(left @ right, left @ kept)
        # Summing the loss keeps the digits that 1 − |λ|² would lose.
        losses = np.linalg.norm(lost @ onward @ right, axis=0) ** 2
        self.rates, self.turns = -np.log1p(-losses) + 1e-40, poles / abs(poles)
        # Squared overlaps with the kets would count each resonance's outflow as flooded.
        shares = ((self.states.conj().T @ self.kets) * (self.bras @ self.states).T).real.clip(0)
        self.shares = shares / shares.sum(axis=1, keepdims=True).clip(1)
        self.filled = np.einsum("kn,nk->k", self.bras @ self.start, self.kets).real.clip(0)

        # Each other resonance adds a Lorentzian to the sea's levels, and brings its own content.
        reach = np.sqrt(self.rates / n_chaotic) + self.rates / 2
        gaps = abs(self.turns[:, None] - self.turns)
        density = self.rates / (gaps**2 + (self.rates / 2) ** 2 + reach[:, None] ** 2)
        np.fill_diagonal(density, 0)
        sea = system.N - len(poles) + density.sum(axis=1)
        content = max(n_chaotic - self.filled.sum(), 1) + density @ self.filled
        self.v_eff = (sea + 1) * np.sqrt(self.rates / sea) / (2 * np.pi)
        self.fair = (content + self.filled) / (sea + 1)
        # With this Heisenberg time each resonance starts to fill at its own rate.
        self.heisenberg = content * (sea + 1) / sea

    def plateau(self, symmetry: theory.Symmetry) -> Reals:
        flooded = (self.fair - self.filled) * theory.plateau(self.v_eff, symmetry)
        return np.asarray(1 + self.shares @ (self.filled + flooded - 1))

    def curve(self, times: Integers, symmetry: theory.Symmetry) -> Reals:
        """The opened map's occupancies, with each resonance's decay replaced by its flooding."""
        early = dict(zip(range(1, min(times.max(), FORGOTTEN) + 1), self.earlier(), strict=False))
        amplitudes = self.kets.conj().T @ self.states
        onward = (self.bras @ self.unitary).conj().T / self._powers(1)

        def opened(time: int) -> Reals:
            if time == 0:
                return np.asarray(np.vecdot(self.states.T, (self.start @ self.states).T).real)
            late = onward * self._powers(time - 1)
            return self.occupancy(early[time] if time in early else late @ amplitudes)

        flooded = theory.curve(self.v_eff, times[:, None] / self.heisenberg, symmetry)
        decayed = -np.expm1(-self.rates * times[:, None])
        change = (self.fair - self.filled) * flooded - (1 - self.filled) * decayed
        return np.asarray(np.array([opened(time) for time in times]) + change @ self.shares.T)

    def _powers(self, time: int) -> Complexes:
        return np.asarray(np.exp(-time * (self.rates / 2 + 1j * np.angle(self.turns))))
