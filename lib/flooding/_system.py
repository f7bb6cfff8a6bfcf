"""All that the solvers ask of a system: its operator, regular states and opening, at a phase."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from numpy.typing import ArrayLike

from . import _checks
from ._types import Complexes, Integers, Precision, Reals
from .propagation import Propagator
from .propagation.base import DTYPES


class Opening(NamedTuple):
    """An absorber, which turns ψ into `inside @ kept @ ψ` and removes the weight |`lost` @ ψ|²."""

    inside: Complexes  # orthonormal columns
    kept: Complexes
    lost: Complexes

    @classmethod
    def of(cls, frame: Complexes, absorbed: Any) -> "Opening":
        """The projector that removes the `absorbed` columns of a unitary `frame`."""
        inside = frame[:, ~absorbed]
        return cls(inside, inside.conj().T, frame[:, absorbed].conj().T)


class System(Protocol):
    """N states, of which `m_max` tori with M copies each are regular. The rest is the sea.

    Means are taken over a `phase` in [0, 1).
    """

    N: int
    M: int

    @property
    @abstractmethod
    def m_max(self) -> int:
        """The number of tori."""

    @property
    @abstractmethod
    def cells_per_kick(self) -> int:
        """How many cells one step carries the island on."""

    @abstractmethod
    def unitary(self, phase: ArrayLike = 0.0) -> Complexes:
        """The dense matrix U, with shape (*phase.shape, N, N)."""

    @abstractmethod
    def _states_near(self, phase: Reals, cells: Integers) -> tuple[Integers, Complexes]:
        """The regular states of `cells`: sites (..., cell, site) and values (m, ..., cell, site).

        Values on a site that repeats add up.
        """

    @abstractmethod
    def _openings(self, phase: Reals) -> Sequence[Opening]:
        """A tight, a middle and a wide opening at one phase, or the middle one alone."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """Parameters that identify the system in a stored result."""

    def __hash__(self) -> int:
        return id(self)

    # The rest is optional: shortcuts for a large system, and what else it knows of itself.

    @property
    def _ensemble(self) -> str:
        """What the phase changes: the operator ("phase"), the far sea too ("sea"), or "none"."""
        return "phase"

    @property
    def _starts_in_opening(self) -> bool:
        return False

    def propagator(self, phase: float = 0.0, precision: Precision = "double") -> Propagator:
        """U at this phase, for stepping a state in "double" or "single" precision."""
        _checks.choice("precision", precision, DTYPES)
        matrix = self.unitary(_checks.real("phase", phase)).astype(DTYPES[precision])
        return Stepper(self.N, precision, matrix.dot)

    def _absorber(self, phase: Reals) -> Callable[[Complexes], Complexes]:
        """What the middle opening removes from states along the last axis."""
        lost = middle(self._openings(phase)).lost
        return lambda states: states @ lost.T @ lost.conj()

    def rate_proxy(self) -> "System":
        """A system with the same tunneling rates that is small enough to diagonalise."""
        return self

    def doubts(self, m: int) -> tuple[str, ...]:
        """What the system itself says against a measurement of torus `m`."""
        return ()

    def _objection(self) -> str:
        """Why the ladder law does not apply, if the system knows a reason."""
        return ""

    def _require_basis(self) -> None:
        """Refuse a system whose regular states cannot be computed."""
        return

    @property
    def _window(self) -> int:
        """The number of sites in `_states_near`."""
        return self.N

    @property
    def _plain(self) -> "System":
        """The system before its sea was varied."""
        return self

    @property
    def sea_momenta(self) -> tuple[float, float] | None:
        """A window of momenta that lies wholly in the chaotic sea, if one is known."""
        return None

    @property
    def h_eff(self) -> float:
        """The effective Planck constant M/N."""
        return self.M / self.N

    @property
    def n_chaotic(self) -> int:
        """The number of chaotic basis states, N − M m_max."""
        return self.N - self.M * self.m_max


class Stepper(Propagator):
    """Applies a given function in each step."""

    def __init__(self, size: int, precision: Precision, step: Callable[[Any], Any]) -> None:
        super().__init__(size, precision, None)
        self._step = step

    def _evolve(self, psi: Complexes, steps: int) -> Complexes:
        for _ in range(steps):
            psi = self._step(psi).astype(self.dtype, copy=False)
        return psi


def middle(openings: Sequence[Opening]) -> Opening:
    return openings[len(openings) // 2]


def is_system(thing: object) -> bool:
    return not isinstance(thing, type) and hasattr(thing, "_states_near")


def require_system(system: object) -> None:
    if not is_system(system):
        raise TypeError(
            f"system must be a map such as DesignedMap, or a Floquet; got {type(system).__name__}"
        )


def require_torus(system: System, m: int) -> int:
    if (m := _checks.integer("m", m, minimum=0)) >= system.m_max:
        raise ValueError(f"there is no torus m = {m}: m runs up to {system.m_max - 1}")
    return m
