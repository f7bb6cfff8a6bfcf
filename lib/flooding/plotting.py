"""Draws results on the user's axes, in the user's style. Imported only when a plot is asked for."""

from collections.abc import Callable

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from ._types import Integers, Reals


def _axes(ax: Axes | None) -> Axes:
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax must be Matplotlib axes, got {type(ax).__name__}")
    return pyplot.subplots(layout="constrained")[1] if ax is None else ax


def curves(
    ax: Axes | None,
    times: Integers,
    values: Reals,
    errors: Reals,
    predicted: ArrayLike | None = None,
) -> Axes:
    if predicted is not None and np.shape(predicted) != values.shape:
        raise ValueError(
            f"predicted must have the curve's shape {values.shape}, got {np.shape(predicted)}. "
            "Pass flooding.predict(system, curve.times)."
        )
    ax, order = _axes(ax), np.argsort(times)
    times, style = times[order], ".-" if predicted is None else "."
    for m in range(values.shape[1]):
        bars = ax.errorbar(times, values[order, m], errors[order, m], fmt=style, label=f"$m = {m}$")
        if predicted is not None:
            ax.plot(times, np.asarray(predicted)[order, m], "--", color=bars.lines[0].get_color())
    if predicted is not None:
        ax.plot([], [], "--", color=pyplot.rcParams["text.color"], label="predicted")
    if times.min() > 0:
        ax.set_xscale("log")
    elif times.max() > 0:
        ax.set_xscale("symlog", linthresh=float(times[times > 0].min()))
    ax.set(xlabel="time $t$ (kicks)", ylabel="flooding weight $f_m(t)$")
    ax.legend(ncols=1 + values.shape[1] // 9)
    return ax


def _bars(value: Reals, error: Reals, ends: Reals | float = np.nan) -> Reals:
    """Lengths down and up to `ends`, or else ± `error`. A bar to zero stops at value/10."""
    low, high = np.where(np.isnan(ends), [value - error, value + error], ends)
    return np.abs([value - np.where(low <= 0, value / 10, low), high - value])


def plateaus(
    ax: Axes | None,
    points: Reals,
    doubted: NDArray[np.bool_],
    label: str,
    law: Callable[[Reals], Reals],
    law_label: str,
    v_range: Reals | float = np.nan,
    predicted: Reals | None = None,
) -> Axes:
    """`points` has the rows v_eff, f∞, the error of f∞ and that of v_eff."""
    x, y = points[:2]
    dy, dx, shown = _bars(y, points[2]), _bars(x, points[3], v_range), (x > 0) & (y > 0)
    if not shown.any():
        raise ValueError("there are no tori to plot with a positive v_eff and plateau")
    ax, colour = _axes(ax), None
    for kind, fill, suffix in ((~doubted, "full", ""), (doubted, "none", ", with doubts")):
        if (chosen := kind & shown).any():
            data = x[chosen], y[chosen], dy[:, chosen], dx[:, chosen]
            bars = ax.errorbar(*data, fmt="o", color=colour, fillstyle=fill, label=label + suffix)
            colour = bars.lines[0].get_color()
    if predicted is not None and (known := (x > 0) & (predicted > 0)).any():
        ax.plot(x[known], predicted[known], "x", color=colour, ms=9, label="predicted")
    # One line spans the points of all calls on these axes.
    ends = [x[shown].min() / 2, x[shown].max() * 2]
    for line in [line for line in ax.lines if line.get_label() == law_label]:
        ends += list(np.asarray(line.get_xdata()))
        line.remove()
    span = np.geomspace(min(ends), max(ends), 200)
    ax.plot(span, law(span), color=pyplot.rcParams["text.color"], label=law_label, zorder=1)
    ax.set(xscale="log", yscale="log")
    ax.set(xlabel=r"coupling $v_\mathrm{eff}$", ylabel=r"plateau $f^\infty$")
    ax.legend()
    return ax
