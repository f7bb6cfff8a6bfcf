"""Results against the effective coupling."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from flooding import theory, two_level
from flooding._types import Reals
from flooding.dynamics.weights import FloodingCurve

from ..studies import Torus, column
from ..studies.matrices import ModelCurve
from .canvas import GUIDE, THEORY, Panel, Plot, Style, torus
from .curves import FLOODING, TIME, draw_tori
from .layout import figure

COUPLING = r"coupling $v_\mathrm{eff}$"
PLATEAU = r"plateau $f^\infty$"
RATIO = "ratio to 2×2 formula"
GAUSSIAN_FACTOR = np.sqrt(2 / np.pi)
# For whole systems, as opposed to tori: Tol's palette, and markers that no torus has.
SYSTEM_STYLES: list[Style] = [
    {"color": "#666666", "marker": "+", "markersize": 5},
    {"color": "#004488", "marker": "x", "markersize": 5},
    {"color": "#BB5566", "marker": "*", "markersize": 8, "markerfacecolor": "none"},
    {"color": "#997700", "marker": "P", "markersize": 4.5},
    {"color": "#117733", "marker": "d", "markersize": 5, "markerfacecolor": "none"},
    {"color": "#AA4499", "marker": "X", "markersize": 4.5},
]


class Series(NamedTuple):
    label: str
    v_eff: Reals
    weight: Reals
    error: Reals
    v_error: Reals | None = None

    @classmethod
    def of(cls, label: str, rows: Sequence[object], *names: str) -> "Series":
        """From the attributes `names` of each row, or from those of a `Torus`."""
        names = names or ("v_eff", "weight", "error", "v_error")
        return cls(label, *(column(rows, name) for name in names))

    @classmethod
    def of_model(cls, model: ModelCurve) -> "Series":
        return cls("random matrices", model.v_eff, model.flooding.value, model.flooding.error)

    @property
    def ratio(self) -> Reals:
        return self.weight / two_level.asymptotic_weight(self.v_eff)


def _by_torus(tori: Sequence[Torus]) -> Iterator[tuple[str, list[Torus], Style]]:
    for m in sorted({one.m for one in tori}):
        yield f"$m = {m}$", [one for one in tori if one.m == m], torus(m) | {"markersize": 4.5}


def _span(couplings: Reals) -> Reals:
    return np.geomspace(couplings.min() / 2, couplings.max() * 2, 120)


def _with_ratio(couplings: Reals, x_name: str = COUPLING, y_name: str = PLATEAU) -> Plot:
    plot = figure(2, 1, height=5.6, sharex=True, height_ratios=(2, 1))
    main, ratio = plot.panels
    span = _span(couplings)
    main.line("2×2 formula", span, two_level.asymptotic_weight(span), **THEORY)
    main.set("(a)", xscale="log", yscale="log" if span[0] < 0.1 else "linear", ylabel=y_name)
    ratio.axes.axhline(1, **THEORY)
    ratio.axes.axhline(GAUSSIAN_FACTOR, label=r"$\sqrt{2/\pi}$", **GUIDE)
    ratio.set("(b)", xlabel=x_name, ylabel=RATIO)
    return plot


def _draw(plot: Plot, series: Series, **style: Any) -> None:
    label, v_eff, weight, error, v_error = series
    plot.panels[0].points(*series, **style)
    formula = two_level.asymptotic_weight(v_eff)
    plot.panels[1].points(label, v_eff, weight / formula, error / formula, v_error, **style)


def universal(
    tori: Sequence[Torus], model: ModelCurve | None = None, listed: Sequence[Torus] = ()
) -> Plot:
    """f∞ of each torus, above its ratio to the 2×2 formula.

    The CSV also names each torus in `listed`, with the reason if it is left out.
    """
    plot = _with_ratio(column(tori, "v_eff"))
    if model is not None:
        _draw(plot, Series.of_model(model), color="0.55", linestyle="-", linewidth=2, zorder=1)
    for label, some, style in _by_torus(tori):
        _draw(plot, Series.of(label, some), **style)
    for one in listed:
        name = f"N = {one.N}, M = {one.M}, m = {one.m}: {one.left_out or 'plotted'}"
        numbers = {"x": one.v_eff, "y": one.weight, "y_error": one.error, "x_error": one.v_error}
        plot.panels[0].series.append((name, numbers))
    plot.legend_below(4)
    return plot


def systems(
    *series: Series,
    x_name: str = COUPLING,
    y_name: str = PLATEAU,
    styles: Sequence[int] = range(len(SYSTEM_STYLES)),
    gaussian: bool = False,
    largest_ratio: float | None = None,
) -> Plot:
    """The same for several systems. `gaussian` adds the 2×2 model with Gaussian coupling."""
    couplings = np.concatenate([one.v_eff for one in series])
    plot = _with_ratio(couplings, x_name, y_name)
    for one, style in zip(series, itertools.cycle(styles)):
        _draw(plot, one, **SYSTEM_STYLES[style])
    if gaussian:
        span = _span(couplings)
        weight = two_level.asymptotic_weight(span, "gaussian")
        ratio = weight / two_level.asymptotic_weight(span)
        for panel, values in zip(plot.panels, (weight, ratio), strict=True):
            panel.line("2×2, Gaussian coupling", span, values, color=SYSTEM_STYLES[1]["color"])
    if largest_ratio is not None:
        plot.panels[1].axes.set_ylim(-0.1, largest_ratio)
    plot.legend_below(2 if gaussian or max(len(one.label) for one in series) > 20 else 3)
    return plot


def draw_plateaus(panel: Panel, tori: Sequence[Torus], title: str) -> None:
    span = _span(column(tori, "v_eff"))
    for label, some, style in _by_torus(tori):
        panel.points(*Series.of(label, some), **style)
    panel.line("2×2 formula", span, two_level.asymptotic_weight(span), **THEORY)
    panel.set(title, xscale="log", yscale="log", xlabel=COUPLING, ylabel=PLATEAU)


def arising(tori: Sequence[Torus]) -> Plot:
    """The same plateaus against the size of the system, and against the coupling."""
    plot = figure(1, 2, height=3.5, sharey=True)
    for label, some, style in _by_torus(tori):
        plot.panels[0].points(*Series.of(label, some, "N", "weight", "error"), **style)
    plot.panels[0].set("(a)", xscale="log", xlabel="number of states $N$", ylabel=PLATEAU)
    draw_plateaus(plot.panels[1], tori, "(b)")
    plot.panels[1].axes.set_ylabel("")
    plot.legend_below(4)
    return plot


def answer(curve: FloodingCurve, tori: Sequence[Torus]) -> Plot:
    """The book in one picture: the curves of one system, and the plateaus of all."""
    plot = figure(1, 2, height=3.6)
    draw_tori(
        plot.panels[0], curve.times, curve.flooding, curve.error, linestyle="-", linewidth=0.6
    )
    title = "(a) Each torus has its plateau"
    plot.panels[0].set(title, xscale="log", xlabel=TIME, ylabel=FLOODING)
    draw_plateaus(plot.panels[1], tori, "(b) One number sets it")
    span = _span(column(tori, "v_eff"))
    plot.panels[1].line("one-level law", span, theory.plateau(span), color="black", linewidth=0.9)
    plot.legend_below(4)
    return plot


def saturation_times(tori: Sequence[Torus]) -> Plot:
    plot = figure(2, 1, height=5.6, sharex=True, height_ratios=(2, 1))
    main, ratio = plot.panels
    span = _span(column(tori, "v_eff"))
    main.line("2×2 formula", span, two_level.saturation_time(span), **THEORY)
    for label, some, style in _by_torus(tori):
        _, v_eff, time, error, v_error = Series.of(
            label, some, "v_eff", "time", "time_error", "v_error"
        )
        main.points(label, v_eff, time, error, v_error, **style)
        formula = two_level.saturation_time(v_eff)
        ratio.points(label, v_eff, time / formula, error / formula, v_error, **style)
    main.axes.axhline(1, label="Heisenberg time", **GUIDE)
    main.set(
        "(a)",
        xscale="log",
        yscale="log",
        ylabel=r"saturation time $t_\mathrm{sat}/\tau_\mathrm{H}$",
    )
    ratio.axes.axhline(1, **THEORY)
    ratio.set("(b)", xlabel=COUPLING, ylabel=RATIO)
    plot.legend_below(4)
    return plot
