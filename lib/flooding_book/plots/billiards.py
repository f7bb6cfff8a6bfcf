"""The mushroom billiard: orbits, eigenfunctions and levels."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from flooding._types import Reals
from flooding.billiard import Eigenfunction, Levels, Mushroom, Orbit, StateFlooding
from flooding.billiard.geometry import Shape

from ..studies import column
from .canvas import CHOSEN, GUIDE, Panel, Plot, colour
from .collapse import SYSTEM_STYLES
from .layout import figure

LENGTH = "stem length $l$"


def _draw_wall(panel: Panel, shape: Shape, title: str) -> None:
    """The billiard lies on its side, with the stem to the left, to suit the page."""
    x, y = shape.outline()
    panel.line("wall", y, x, color="black")
    panel.set(title, aspect="equal", xlabel="$y$", ylabel="$x$")
    panel.axes.set_axis_off()


def _draw_wave(panel: Panel, wave: Eigenfunction, title: str, depth: float | None = None) -> None:
    x, y, values = wave.picture(50, depth)
    largest = np.nanmax(np.abs(values))
    panel.image("eigenfunction", y, x, values.T, cmap="RdBu_r", vmin=-largest, vmax=largest)
    _draw_wall(panel, wave.shape, title)
    panel.axes.set(xlim=(y[0] - 0.04, y[-1] + 0.04), ylim=(-0.03, x[-1] + 0.04))


def orbits(mushroom: Mushroom, named: Mapping[str, Orbit]) -> Plot:
    plot = Plot(len(named), 1, height=1.9 * len(named), width=5)
    for panel, (name, orbit) in zip(plot.panels, named.items(), strict=True):
        panel.line(name, orbit.y, orbit.x, color=colour(0), linewidth=0.5)
        _draw_wall(panel, mushroom, name)
    return plot


def path(mushroom: Mushroom, points: ArrayLike) -> Plot:
    """The straight flights between `points`, which have the shape (point, 2)."""
    plot, (x, y) = Plot(height=1.8, width=5), np.transpose(points)
    plot.panels[0].line("orbit", y, x, color=colour(0), linewidth=0.5)
    _draw_wall(plot.panels[0], mushroom, "")
    return plot


def eigenfunctions(named: Mapping[str, Eigenfunction]) -> Plot:
    plot = Plot(len(named), 1, height=1.9 * len(named), width=5)
    for panel, (name, wave) in zip(plot.panels, named.items(), strict=True):
        _draw_wave(panel, wave, f"{name}, $E = {wave.energy:.2f}$")
    return plot


def _draw_levels(panel: Panel, levels: Levels, title: str, every: int) -> None:
    for index, energies, overlaps in zip(
        levels.indices, levels.energies.T, levels.overlaps.T, strict=True
    ):
        panel.line(f"level {index + 1}", levels.lengths, energies, color="0.5", linewidth=0.8)
        sizes = 14 * np.nan_to_num(overlaps[::every])
        panel.axes.scatter(
            levels.lengths[::every], energies[::every], sizes, colour(0), linewidth=0, zorder=3
        )
    panel.set(title, xlabel=LENGTH, ylabel="energy $E$")
    panel.axes.locator_params(nbins=5)


def levels(wide: Levels, magnified: Levels) -> Plot:
    plot = figure(1, 2, height=3.3, width_ratios=(3, 2))
    _draw_levels(plot.panels[0], wide, "(a)", 3)
    _draw_levels(plot.panels[1], magnified, "(b)", 1)
    low, high = np.nanmin(magnified.energies), np.nanmax(magnified.energies)
    left, right = magnified.lengths[[0, -1]]
    plot.panels[0].axes.plot(
        [left, right, right, left, left], [low, low, high, high, low], "k", linewidth=1
    )
    return plot


def through_crossing(pair: Levels, length: float, wave: Eigenfunction) -> Plot:
    plot = figure(1, 2, height=2.7, width_ratios=(2, 3))
    _draw_levels(plot.panels[0], pair, "(a)", 1)
    plot.panels[0].axes.locator_params(axis="x", nbins=3)
    plot.panels[0].points("shown", [length], [wave.energy], **CHOSEN)
    _draw_wave(plot.panels[1], wave, "(b)", float(pair.lengths.max()))
    return plot


def checks(states: Sequence[StateFlooding]) -> Plot:
    """The two couplings against each other, and the two averages."""
    plot = figure(1, 2, height=3.2, sharex=True)
    couplings, averages = plot.panels
    v_rate, resolved = column(states, "v_rate"), column(states, "f_resolved")
    couplings.points(
        "couplings", v_rate, column(states, "v_crossings") / v_rate, **SYSTEM_STYLES[1]
    )
    grid, error = column(states, "f_grid") / resolved, column(states, "f_grid_error") / resolved
    averages.points("averages", v_rate, grid, error, **SYSTEM_STYLES[1])
    name = r"$v_\mathrm{eff}$ from the rate"
    couplings.set("(a)", xscale="log", xlabel=name, ylabel="from crossings / from the rate")
    couplings.axes.set_ylim(0, None)
    averages.set("(b)", yscale="log", xlabel=name, ylabel=r"$f^\infty$: 450 lengths / resolved")
    for panel in plot.panels:
        panel.axes.axhline(1, **GUIDE)
    return plot


def against_width(widths: Reals, ratios: Mapping[str, Reals], partnered: ArrayLike) -> Plot:
    """Measured over expected plateaus, with a panel for each way to expect them."""
    plot, marked = figure(1, len(ratios), height=3.4, sharey=True), np.asarray(partnered, bool)
    for panel, (title, ratio) in zip(plot.panels, ratios.items(), strict=True):
        panel.axes.axhline(1, **GUIDE)
        panel.points("with a partner", widths[marked], ratio[marked], **SYSTEM_STYLES[2])
        panel.points("other states", widths[~marked], ratio[~marked], **SYSTEM_STYLES[1])
        panel.set(title, yscale="log", xlabel="stem width $a$")
    plot.panels[0].axes.set_ylabel("plateau: measured / expected")
    plot.legend_below(2)
    return plot
