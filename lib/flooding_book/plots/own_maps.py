"""The Bloch average beside the varied sea."""

import numpy as np

from flooding import Tori, theory
from flooding.maps import QuantumMap

from ..studies.own_maps import Points
from ..studies.tori import column
from .canvas import THEORY, Panel, Plot, colour
from .collapse import COUPLING, PLATEAU
from .layout import figure


def _draw(panel: Panel, points: Points, title: str) -> None:
    for label, chosen, shade, fill in (
        ("with doubts", points.doubts > 0, colour(1), "none"),
        ("without doubts", points.doubts == 0, colour(0), "full"),
    ):
        x, y, error = points.v_eff[chosen], points.weight[chosen], points.error[chosen]
        panel.points(label, x, y, error, marker="o", markersize=4.5, color=shade, fillstyle=fill)
    span = np.geomspace(points.v_eff.min() / 2, 2 * points.v_eff.max(), 100)
    panel.line("one-level law", span, theory.plateau(span), **THEORY)
    panel.set(title, xscale="log", yscale="log", xlabel=COUPLING, ylabel=PLATEAU)


def one_map(system: QuantumMap, tori: Tori) -> Plot:
    plot = figure(1, 2, height=3.0)
    left, right = plot.panels
    system.plot(left.axes)
    tori.plot(right.axes, predicted=True).legend(frameon=False, fontsize=8)
    x, y, error, law = (column(tori, name) for name in ("v_eff", "weight", "error", "predicted"))
    right.series += [
        ("measured", {"x": x, "y": y, "y_error": error}),
        ("predicted", {"x": x, "y": law}),
    ]
    left.set("(a)")
    right.set("(b)", xlabel=COUPLING)
    return plot


def ensembles(bloch: Points, varied: Points) -> Plot:
    plot = figure(1, 2, height=3.5, sharex=True, sharey=True)
    _draw(plot.panels[0], bloch, "(a) Bloch average")
    _draw(plot.panels[1], varied, "(b) Varied sea")
    plot.panels[1].axes.set_ylabel("")
    plot.legend_below(3)
    return plot
