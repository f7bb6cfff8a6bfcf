"""One regular state and the levels that sweep past it as the stem grows."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from .. import _checks
from .._types import Complexes, Integers, Reals
from ._resonances import late_weights
from .geometry import Shape, in_radii
from .regular import cap_state
from .spectrum import SPARE_FUNCTIONS, find_level
from .window import Window, half_width_for, prepare

_POLES = 300
_MAX_REACH = 50.0
_SMALLEST_PLATEAU = 1e-10  # A hundred times the narrowest peak that the prediction resolves.


@dataclass(frozen=True)
class Levels:
    """Levels against stem length.

    Attributes
    ----------
    lengths : (length,) array
    indices : (level,) array
        The place of each column in the whole spectrum, counted from 0.
    energies, overlaps : (length, level) arrays
        E and |⟨χ_mn|ψ⟩|². Both are NaN where a level is out of reach.
    """

    lengths: Reals
    indices: Integers
    energies: Reals
    overlaps: Reals


@dataclass(frozen=True)
class Crossing:
    """An avoided crossing with the regular state.

    Attributes
    ----------
    length : float
        Where a level of the billiard without χ_mn passes through j_mn². The other levels shift
        χ_mn a little, so the narrowest gap can lie to one side.
    coupling : float
        The magnitude v of their matrix element. At weak coupling the gap is 2v.
    slope : float
        dE/dl of the passing level, which is negative.
    index : int
        The levels `index` and `index + 1`, counted from 0, avoid each other.
    """

    length: float
    coupling: float
    slope: float
    index: int

    @property
    def width(self) -> float:
        """The change of length that halves the mixing of the two states, 2v/|slope|."""
        return 2 * self.coupling / abs(self.slope)


@dataclass(frozen=True)
class Prediction:
    """The result of `StemScan.predict`.

    Attributes
    ----------
    plateau : float
        f∞, averaged over stem lengths.
    partner : (m, n)
        The other state of the cap, regular or not, that receives the most weight at late times.
    share : float
        The partner's part of the plateau. Above a third, the one-level law does not apply.
    """

    plateau: float
    partner: tuple[int, int]
    share: float


class StemScan:
    """The levels near the regular state (m, n), for a range of stem lengths at radius 1.

    Creating a scan does the set-up. Each length then costs one small eigenproblem.

    Parameters
    ----------
    m, n : int
        The quantum numbers of χ_mn ∝ J_m(j_mn r) sin mφ, with m even and m/j_mn > stem_width.
    stem_width : float
    shortest, longest : float
        The range of stem lengths.

    Examples
    --------
    >>> scan = StemScan(20, 1, shortest=1.9, longest=2.0)
    >>> round(scan.energy, 2), len(scan.crossings())
    (646.03, 3)
    """

    def __init__(
        self, m: int, n: int, stem_width: float = 0.7, shortest: float = 1.4, longest: float = 2.3
    ) -> None:
        self.shortest = _checks.positive("shortest", shortest)
        self.longest = _checks.positive("longest", longest)
        if self.longest <= self.shortest:
            raise ValueError(f"longest must exceed shortest = {shortest:g}, got {longest:g}")
        for length in (self.shortest, self.longest):
            self.stem_width = in_radii(Shape(1.0, stem_width, length))[0]
        self.state = cap_state(m, n)
        self.state.require_regular(self.stem_width)
        self.energy = self.state.energy
        self._band = max(self.energy - 2 * _MAX_REACH, 0.0), self.energy + 2 * _MAX_REACH
        matching = prepare(self.stem_width, self.shortest, *self._band, 15)
        half_width = half_width_for(_POLES, self.stem_width, self.longest)
        self._window = Window(matching, self.energy, half_width)
        self._row = self._window.row(self.state)
        self._max_reach = min(_MAX_REACH, half_width / 3)

    @property
    def analytic_rate(self) -> float:
        """The tunneling rate γ_mn of the closed formula; see `Mushroom.tunneling_rate`."""
        return self.state.tunneling_rate(self.stem_width)

    @property
    def escape_rate(self) -> float:
        """The golden-rule rate of χ_mn into a stem without end."""
        return self._window.escape_rate(self.state)

    @property
    def rounding_error(self) -> float:
        """The smallest energy that the eigenproblem resolves. Weaker couplings are lost."""
        return float(np.finfo(float).eps * np.linalg.norm(self._window.at(self.shortest).matrix, 2))

    def chaotic_density(self, length: float) -> float:
        """A_ch/4π at this stem length."""
        return Shape(1.0, self.stem_width, length).chaotic_density

    def predict(self) -> Prediction:
        """The plateau from the cap's resonances, with no average over lengths and no fit.

        It holds for a range of lengths that has crossings to average over, also where the
        one-level law fails because another state of the cap has nearly the same energy.

        Examples
        --------
        >>> prediction = StemScan(20, 1, stem_width=0.5).predict()
        >>> round(prediction.plateau, 4), prediction.partner
        (0.0035, (16, 2))
        """
        name = f"the state {self.state[:2]}"
        if self.state.wavenumber * self.stem_width <= np.pi:
            raise ValueError(f"{name} meets no sea: the stem is narrower than half its wavelength")
        weights, labels = self._from_resonances(late_weights)
        if (plateau := float(weights.sum())) < _SMALLEST_PLATEAU:
            raise ValueError(f"{name} couples too weakly for double precision")
        partner = weights[:-1].argmax()
        return Prediction(plateau, labels[partner], float(weights[partner] / plateau))

    def weights(self, lengths: ArrayLike) -> Reals:
        """1 − Σ_i |⟨χ_mn|ψ_i⟩|⁴ at each length. Its mean over the lengths is f∞.

        Examples
        --------
        >>> scan = StemScan(20, 1, shortest=1.9, longest=2.0)
        >>> scan.weights([1.9, 2.0]).shape
        (2,)
        """
        return np.array([self._weight(length) for length in self._checked(lengths)])

    def escaped(self, lengths: ArrayLike, times: ArrayLike) -> Reals:
        """1 − |⟨χ_mn|exp(−iHt)|χ_mn⟩|², with shape (length, time). Its mean over lengths is f(t).

        The Heisenberg time is 2π `chaotic_density`. Levels far from j_mn² count as dephased, so
        the result holds once t is well above 0.01, or `longest`/2500 if that is more.

        Examples
        --------
        >>> scan = StemScan(20, 1, shortest=1.9, longest=2.0)
        >>> scan.escaped([1.9, 2.0], [1, 2, 3]).shape
        (2, 3)
        """
        times, rows = _checks.non_negative("times", times).ravel(), []
        for length in self._checked(lengths):
            shifts, vectors = np.linalg.eigh(self._window.at(length).matrix)
            inside = np.abs(shifts) < self._window.half_width
            clocks = np.exp(-1j * np.outer(times, shifts[inside]))
            rows.append(1 - np.abs(clocks @ vectors[self._row, inside] ** 2) ** 2)
        return np.array(rows)

    def levels(self, lengths: ArrayLike, reach: float = 15.0, refine: bool = False) -> Levels:
        """The levels within `reach` of j_mn², and their overlaps with χ_mn.

        Parameters
        ----------
        lengths : (length,) array_like
        reach : float
            At most 50, and less for stems longer than about 17.
        refine : bool
            By default a level is good for a plot: its error is about (E − j_mn²)²/400 at most
            in the paper's billiard.
            Refining takes each to full accuracy, at a few milliseconds a level.

        Examples
        --------
        >>> levels = StemScan(20, 1, shortest=1.9, longest=2.0).levels([1.9, 1.95, 2.0])
        >>> levels.energies.shape == (3, len(levels.indices))
        True
        """
        lengths, reach = self._checked(lengths), _checks.positive("reach", reach)
        if reach > self._max_reach:
            raise ValueError(f"reach must be at most {self._max_reach:.3g} here, got {reach:g}")
        found = {}
        for row, length in enumerate(lengths):
            matrix, offset, _ = self._window.at(length)
            shifts, vectors = np.linalg.eigh(matrix)
            for i in np.flatnonzero(np.abs(shifts) <= reach):
                found[row, offset + i] = self.energy + shifts[i], vectors[self._row, i] ** 2
        indices = np.array(sorted({index for _, index in found}), int)
        table = np.full((2, len(lengths), len(indices)), np.nan)
        for (row, index), entry in found.items():
            table[:, row, indices.searchsorted(index)] = entry
        return (
            self._refined(lengths, indices, table[0])
            if refine
            else Levels(lengths, indices, *table)
        )

    def pair(self, crossing: Crossing, lengths: ArrayLike) -> Levels:
        """The lower and the upper level of one crossing, to full accuracy.

        Examples
        --------
        >>> scan = StemScan(20, 1, shortest=1.535, longest=1.55)
        >>> (crossing,) = scan.crossings()
        >>> scan.pair(crossing, crossing.length).overlaps.round(1)
        array([[0.6, 0.4]])
        """
        levels = self.levels(lengths, self._max_reach)
        indices = np.array([crossing.index, crossing.index + 1])
        guesses = levels.energies[:, np.isin(levels.indices, indices)]
        if guesses.shape[1] < 2 or np.isnan(guesses).any():
            raise ValueError(
                f"lengths must stay near the crossing at {crossing.length:g}, where both of its "
                f"levels are within {self._max_reach:.3g} of the regular state"
            )
        return self._refined(levels.lengths, indices, guesses)

    def crossings(self) -> list[Crossing]:
        """Every avoided crossing in the range, by ascending length.

        Without χ_mn all levels fall as the stem grows, so counting those below j_mn² brackets
        each crossing, however narrow.

        Examples
        --------
        >>> (crossing,) = StemScan(20, 1, shortest=1.535, longest=1.55).crossings()
        >>> round(crossing.length, 4), round(crossing.coupling, 3)
        (1.5429, 0.155)
        """
        expected = self.stem_width * (self.longest - self.shortest) * self.energy / (4 * np.pi)
        if expected > 5000:
            raise ValueError(
                f"this range of lengths holds about {expected:.0f} crossings, more than 5000"
            )
        grid = np.linspace(self.shortest, self.longest, int(expected) + 2)
        spectra = {float(length): self._other_levels(length) for length in grid}

        def detuning(length: float, index: int) -> float:
            shifts, offset = spectra.get(length) or self._other_levels(length)
            return float(shifts[min(max(index - offset, 0), len(shifts) - 1)])

        counts = [offset + int(np.sum(shifts < 0)) for shifts, offset in spectra.values()]
        crossings = []
        for (left, first), (right, last) in itertools.pairwise(zip(grid, counts, strict=True)):
            for index in range(first, last):
                length = optimize.brentq(detuning, left, right, args=(index,), xtol=1e-12)
                step = 1e-3 / self.energy * min(length, 1.0)
                slope = (detuning(length + step, index) - detuning(length - step, index)) / (
                    2 * step
                )
                others, couplings, offset = self._split(length)
                coupling = couplings @ np.linalg.eigh(others)[1][:, index - offset]
                crossings.append(Crossing(length, abs(float(coupling)), slope, index))
        return crossings

    def _from_resonances(
        self, formula: Callable[[Complexes, int, float], Reals]
    ) -> tuple[Reals, list[tuple[int, int]]]:
        hamiltonian, labels = self._window.opened()
        stem_density = self.stem_width * (self.shortest + self.longest) / 2 / (4 * np.pi)
        return formula(hamiltonian, labels.index(self.state[:2]), stem_density), labels

    def _checked(self, lengths: ArrayLike) -> Reals:
        array = np.atleast_1d(_checks.finite("lengths", lengths))
        if array.ndim != 1 or array.size == 0:
            raise ValueError(f"lengths must be a flat list with an entry, got shape {array.shape}")
        if array.min() < self.shortest - 1e-12 or array.max() > self.longest + 1e-12:
            raise ValueError(
                f"lengths must lie in the scan's range from {self.shortest:g} to {self.longest:g}, "
                f"got {array.min():g} to {array.max():g}"
            )
        return array

    def _weight(self, length: float) -> float:
        shifts, vectors = np.linalg.eigh(self._window.at(length).matrix)
        overlaps = vectors[self._row] ** 2
        # 1 − w² of the largest overlap, from the small ones, which keeps its digits near w = 1.
        overlaps[overlaps.argmax()] = 0
        rest = overlaps.sum()
        # Outside the window each eigenvalue stands for many levels, whose squares add up to little.
        inside = overlaps[np.abs(shifts) < self._window.half_width]
        return float(rest * (2 - rest) - inside @ inside)

    def _refined(self, lengths: Reals, indices: Integers, guesses: Reals) -> Levels:
        matching = prepare(self.stem_width, self.shortest, *self._band, SPARE_FUNCTIONS)
        table = np.full((2, *guesses.shape), np.nan)
        for row, column in np.argwhere(~np.isnan(guesses)):
            level = find_level(matching, lengths[row], indices[column], guesses[row, column])
            table[:, row, column] = level.energy, level.overlap(self.state)
        return Levels(lengths, indices, *table)

    def _split(self, length: float) -> tuple[Reals, Reals, int]:
        """The matrix without χ_mn, its couplings to χ_mn, and the index of its first level."""
        matrix, offset, _ = self._window.at(length)
        columns = np.delete(matrix, self._row, axis=1)
        return np.delete(columns, self._row, axis=0), columns[self._row], offset

    def _other_levels(self, length: float) -> tuple[Reals, int]:
        others, _, offset = self._split(length)
        return np.linalg.eigvalsh(others), offset
