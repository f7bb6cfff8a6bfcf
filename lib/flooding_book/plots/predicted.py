"""The ladder and the mixture beside measurements, and what they say of other sizes."""

from collections.abc import Mapping

import numpy as np

import flooding
from flooding._system import System

from ..studies import flood_map
from ..studies.predicted import Ratios
from .canvas import GUIDE, Plot, Style, colour, torus
from .collapse import COUPLING
from .layout import figure


def ratios(sets: Mapping[str, Ratios]) -> Plot:
    plot = figure(1, 2, height=3.3, sharex=True, sharey=True)
    titles = {"one_level": "(a) One-level law", "predicted": "(b) Prediction"}
    for panel, (name, title) in zip(plot.panels, titles.items(), strict=True):
        for n, (label, one) in enumerate(sets.items()):
            panel.points(label, one.v_eff, getattr(one, name), markersize=2.5, **torus(n))
        panel.axes.axhline(1, **GUIDE)
        panel.set(title, xscale="log", yscale="log", xlabel=COUPLING)
    first = plot.panels[0].axes
    first.set_ylabel("measured plateau over the law's")
    low, high = first.get_ylim()
    ticks = [tick for tick in 2.0 ** np.arange(-6, 7) if low <= tick <= high]
    first.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    first.set_yticks([], minor=True)
    plot.legend_below(len(sets))
    return plot


def curves(system: System, curve: flooding.FloodingCurve, tori: list[int]) -> Plot:
    plot, times = figure(height=3.4), flooding.log_times(int(curve.times.max()), 70)
    [panel], predicted = plot.panels, flooding.predict(system, times)
    v_eff = flooding.effective_coupling(system, flooding.tunneling_rates(system))
    one_level = flooding.theory.curve(v_eff, times[:, None] / flooding.heisenberg_time(system))
    for m in tori:
        panel.points(f"$m = {m}$", curve.times, curve.flooding[:, m], curve.error[:, m], **torus(m))
        panel.line(f"prediction, m = {m}", times, predicted[:, m], False, color=colour(m))
        style = GUIDE | {"color": colour(m)}
        panel.line(f"one-level law, m = {m}", times, one_level[:, m], False, **style)
    panel.axes.plot([], color="black", linewidth=1.2, label="prediction")
    panel.axes.plot([], label="one-level law", **GUIDE)
    panel.set(xscale="log", yscale="log", xlabel="$t$ (kicks)", ylabel="flooding weight $f_m$")
    plot.legend_below(6)
    return plot


def rates() -> Plot:
    plot, by_opening = figure(height=3.3), flood_map.STUDY.load("ladder").arrays["rates"]
    [panel] = plot.panels
    for m, (tight, middle, wide) in enumerate(by_opening.T):
        held = middle > 0
        x, three = flood_map.INVERSE_H[held], np.array([tight, middle, wide])[:, held]
        panel.line(f"$m = {m}$", x, three[1], markersize=3, **torus(m))
        panel.axes.fill_between(x, three.min(0), three.max(0), color=colour(m), alpha=0.25, lw=0)
    panel.set(yscale="log", xlabel="$1/h$", ylabel=r"rate $\gamma_m$ per kick")
    plot.legend_below(5)
    return plot


def flooded(measured: flood_map.Measured, time: float) -> Plot:
    plot, index = figure(height=3.5), flood_map.TIMES.tolist().index(time)
    [panel] = plot.panels
    shades: Style = {"cmap": "YlGnBu", "vmin": 0, "vmax": 1}
    values = flood_map.STUDY.load("ladder").arrays["flooded"][:, index].T
    logs = np.log10(flood_map.CELLS)
    image = panel.image("ladder", flood_map.INVERSE_H, logs, values, aspect="auto", **shades)
    x, y, value = measured.inverse_h, np.log10(measured.M), measured.flooded[:, index]
    known = np.isfinite(value)
    panel.series.append(("measured", {"x": x, "y": y, "value": value}))
    panel.axes.scatter(x[known], y[known], 26, value[known], edgecolors="#D55E00", **shades)
    panel.axes.scatter(x[~known], y[~known], 12, "#D55E00", marker="x", linewidths=0.8)
    panel.axes.set_yticks(range(7), [f"$10^{n}$" for n in range(7)])
    title = "The plateau" if time == np.inf else f"After $10^{round(np.log10(time))}$ kicks"
    panel.set(title, xlabel="$1/h$", ylabel="cells $M$")
    plot.colorbar(image, label="mean flooding weight of the tori")
    return plot
