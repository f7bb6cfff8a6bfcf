"""A picture of a map's phase space, with all cells folded into the first."""

import math

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.path import Path
from numpy.typing import ArrayLike

from ._types import Reals
from .dynamics.husimi import husimi
from .dynamics.states import InitialState, PureState
from .maps import QuantumMap
from .maps.island import _start_radii, enclosed_area, ray_orbits, tori_among
from .plotting import _axes

MOST_TORI = 16


def outline(system: QuantumMap) -> Reals:
    """The island's border as a closed line: (2, points)."""
    border = system.island.border[:, ::10]
    return np.column_stack([border, border[:, 0]])


def sea(system: QuantumMap, points: int) -> Reals:
    """About this many points of orbits that start all over the rest of the cell: (2, points)."""
    corner = np.array(system.corner)[:, None]
    # The offsets avoid lines of symmetry, and put the first column beyond the reach of any island.
    starts = corner + np.mgrid[0.004:1:0.125, 0.029:1:0.125].reshape(2, -1)
    q, p = starts[:, ~Path(outline(system).T).contains_points(starts.T)]
    orbits = np.reshape(system.orbits(q, p, points // len(q)), (2, -1))
    return np.asarray((orbits - corner) % 1 + corner)


def quantised_tori(system: QuantumMap, numbers: range) -> list[tuple[Reals, bool]]:
    """The orbits that enclose (m + 1/2) h, and whether each is a torus with its points in order.

    Where a chain has replaced the torus, the orbit starts between the tori on either side.
    """
    island, step, centre = system.island, system.step, system.island.centre
    starts = _start_radii(island, 24)
    found = list(tori_among(step, centre, ray_orbits(step, centre, starts[:-1], 600)))
    areas = [0, *(enclosed_area(torus) for _, torus in found), island.area]
    squares = np.square([0, *(radius for radius, _ in found), starts[-1]])
    radii = np.sqrt(np.interp((np.array(numbers) + 0.5) * system.h_eff, areas, squares))
    orbits = ray_orbits(step, centre, radii, 600)
    tori = dict(tori_among(step, centre, orbits))
    return [
        (tori.get(radius, orbit) + np.array(centre)[:, None], radius in tori)
        for radius, orbit in zip(radii, orbits, strict=True)
    ]


def draw(
    system: QuantumMap,
    ax: Axes | None = None,
    state: PureState | ArrayLike | None = None,
    phase: float = 0.0,
) -> Axes:
    """The sea, the island, its quantised tori, the opening and the Husimi function of `state`."""
    if isinstance(state, InitialState) and not isinstance(state, PureState):
        raise TypeError(
            f"{type(state).__name__} is a mixture of states. Give one vector, such as "
            "flooding.regular_states(system)[m, 0], or a CoherentState."
        )
    density = None
    if state is not None:
        psi = state.vector(system, phase) if isinstance(state, PureState) else state
        resolution = math.ceil(8 / math.sqrt(system.h_eff))
        density = husimi(system, psi, phase, resolution, folded=True).density
    axes, ink = _axes(ax), pyplot.rcParams["text.color"]
    q, p = np.add.outer(system.corner, np.linspace(0, 1, 501))
    axes.plot(*sea(system, 8000), ".", color=ink, alpha=0.3, ms=2, mew=0, zorder=1, label="sea")
    axes.plot(*outline(system), "-", color=ink, label="island")
    every = math.ceil(system.m_max / MOST_TORI)
    label = "quantised tori" if every == 1 else f"quantised tori, one in {every}"
    for points, is_torus in quantised_tori(system, range(0, system.m_max, every)):
        closed = np.column_stack([points, points[:, 0]])
        axes.plot(*closed, "-" if is_torus else ".", color="C0", lw=1, ms=2, mew=0, label=label)
        label = ""
    kept_q, kept_p = system.openings(q, p)[1]
    for fill, along, across, kept in (
        (axes.fill_between, q, p, kept_q),
        (axes.fill_betweenx, p, q, kept_p),
    ):
        if not kept.all():
            ends, gone = (across[0], across[-1]), (kept == 0).tolist()
            fill(along, *ends, where=gone, color="C1", alpha=0.2, lw=0, label="opening")
    if density is not None and density.any():
        # Where the state is absent, the picture beneath shows through.
        share, extent = density / density.max(), (q[0], q[-1], p[0], p[-1])
        axes.imshow(
            density,
            alpha=share**0.5,
            extent=extent,
            origin="lower",
            interpolation="bicubic",
            zorder=1.5,
        )
    axes.set(xlim=q[[0, -1]], ylim=p[[0, -1]], aspect="equal", xlabel="$q$", ylabel="$p$")
    if ax is None:  # Beside the user's own axes there may be no room.
        axes.figure.legend(loc="outside upper center", ncols=4, markerscale=3, frameon=False)
    return axes
