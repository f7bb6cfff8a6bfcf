"""An island in many seas: an ensemble that moves the chaotic levels further than a Bloch phase."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._system import Stepper, System, require_system
from .._types import Complexes, Precision, Reals
from ..propagation import Propagator
from .base import QuantumMap

# φ goes round this often while the Bloch phase goes round once, so one phase covers both.
TURNS = 10_007


@dataclass(frozen=True, repr=False)
class VariedSea:
    """`system`, averaged over a phase φ on the far part of its sea as well as its own phase.

    One period is U(φ) = (P + exp(iφ) Q) U. Here Q projects on what the middle opening of
    `tunneling_rates` absorbs, and P = 1 − Q. One turn of φ sweeps the chaotic levels through the
    regular ones. The mean of U(φ)^t is (PU)^t, so the rates are those of `system`.

    This alters the sea, and makes it more like the random one that the universal curve assumes.
    Part of any agreement with that curve is therefore built in.

    All but the operator is the system's own, such as `m_max` and `plot`.

    Examples
    --------
    >>> from flooding import StandardMap
    >>> system = VariedSea(StandardMap(N=29, K=2.9))
    >>> system.m_max, system.unitary(0.3).shape
    (3, (29, 29))
    """

    system: System
    _ensemble = "sea"

    def __post_init__(self) -> None:
        require_system(self.system)
        if self.system._ensemble == "sea":
            raise ValueError("the sea of this system is varied already")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name == "system":  # Asked for while a copy is being made.
            raise AttributeError(name)
        return getattr(self.system, name)

    def __repr__(self) -> str:
        return f"VariedSea({self.system!r})"

    def __str__(self) -> str:
        return str(self.system).replace(repr(self.system), repr(self))

    def describe(self) -> dict[str, Any]:
        return self.system.describe() | {"ensemble": "varied sea"}

    def kept(self, phase: Reals) -> Any:
        """For a map: the diagonal of P at one phase, and whether that is in momentum."""
        return self._kept(phase)

    def unitary(self, phase: ArrayLike = 0.0) -> Complexes:
        phases = _checks.finite("phase", phase)
        matrices = self.system.unitary(phases)
        for index in np.ndindex(phases.shape):
            matrices[index] = self._turn(float(phases[index]))(matrices[index].T).T
        return matrices

    def propagator(self, phase: float = 0.0, precision: Precision = "double") -> Propagator:
        return self._varied(self.system.propagator(phase, precision), phase)

    def whole_vector_propagator(
        self, phase: float = 0.0, precision: Precision = "double"
    ) -> Propagator:
        return self._varied(self._plain.whole_vector_propagator(phase, precision), phase)

    def _varied(self, plain: Propagator, phase: float) -> Propagator:
        turn = self._turn(phase)
        return Stepper(plain.size, plain.precision, lambda psi: turn(plain._evolve(psi, 1)))

    def _turn(self, phase: float) -> Callable[[Complexes], Complexes]:
        absorbed = self.system._absorber(np.asarray(phase, float))
        change = np.expm1(2j * np.pi * (TURNS * phase % 1))
        return lambda states: states + change * absorbed(states)


# Released programs may test a varied map for this type.
QuantumMap.register(VariedSea)
