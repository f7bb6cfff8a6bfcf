"""One style for all figures, and a record of every number drawn."""

import base64
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from flooding.tables import csv_text as write_csv
from flooding.tables import inert

from . import _raster
from ._style import styled_methods

Style = dict[str, Any]

WIDTH = 7.4
OKABE_ITO = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
# A palette for colour-blind readers, continued with wine, indigo and grey.
TORUS_COLOURS = (*OKABE_ITO, "#882255", "#332288", "#777777")
TORUS_MARKERS = "os^Dv<>ph"
LINE: Style = {"linewidth": 1.2}
POINTS: Style = {"linestyle": "none", "markersize": 3.5, "elinewidth": 0.7}
CHOSEN: Style = {"color": "#BB5566", "marker": "*", "markersize": 12, "zorder": 4}
THEORY: Style = {"color": "black", "linestyle": "--", "linewidth": 1.2}
GUIDE: Style = {"color": "0.45", "linestyle": ":", "linewidth": 1.0}


def colour(m: int) -> str:
    return TORUS_COLOURS[m % len(TORUS_COLOURS)]


def torus(m: int) -> Style:
    """The colour and marker of torus m."""
    return {"color": colour(m), "marker": TORUS_MARKERS[m % len(TORUS_MARKERS)]}


@styled_methods
class _Axes(Axes):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for axis in (self.xaxis, self.yaxis):
            axis.get_major_ticks(1), axis.get_minor_ticks(1)  # Later ticks copy these.


class Panel:
    """Axes that remember their data. A series is in the legend unless `legend` is false."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self.series: list[tuple[str, dict[str, Any]]] = []
        axes.spines[["top", "right"]].set_visible(False)

    def set(self, title: str = "", **properties: Any) -> None:
        self.axes.set_title(title, loc="left", fontsize=10)
        self.axes.set(**properties)

    def legend(self, **options: Any) -> None:
        defaults = {"frameon": False, "fontsize": 9, "handletextpad": 0.4, "columnspacing": 1.0}
        self.axes.legend(**defaults | options)

    def line(
        self, label: str, x: ArrayLike, y: ArrayLike, legend: bool = True, **style: Any
    ) -> None:
        self.series.append((label, {"x": x, "y": y}))
        self.axes.plot(x, y, label=label if legend else None, **LINE | style)

    def points(
        self,
        label: str,
        x: ArrayLike,
        y: ArrayLike,
        error: ArrayLike | None = None,
        x_error: ArrayLike | None = None,
        legend: bool = True,
        **style: Any,
    ) -> None:
        self.series.append((label, {"x": x, "y": y, "y_error": error, "x_error": x_error}))
        self.axes.errorbar(x, y, error, x_error, label=label if legend else None, **POINTS | style)

    def image(self, label: str, x: ArrayLike, y: ArrayLike, value: ArrayLike, **style: Any) -> Any:
        grid_x, grid_y = np.meshgrid(x, y)
        self.series.append((label, {"x": grid_x, "y": grid_y, "value": value}))
        half_x, half_y = (grid_x[0, 1] - grid_x[0, 0]) / 2, (grid_y[1, 0] - grid_y[0, 0]) / 2
        left, right = grid_x.min() - half_x, grid_x.max() + half_x
        extent = (left, right, grid_y.min() - half_y, grid_y.max() + half_y)
        return self.axes.imshow(
            value, origin="lower", extent=extent, interpolation="bilinear", **style
        )


@styled_methods
class Plot(Figure):
    """A Matplotlib figure of `panels`, whose numbers can be written as CSV.

    It looks the same whatever Matplotlib's settings are.
    """

    COLUMNS = ("x", "y", "y_error", "x_error", "value")

    def __init__(
        self,
        rows: int = 1,
        columns: int = 1,
        height: float = 3.2,
        width: float = WIDTH,
        **grid: Any,
    ) -> None:
        super().__init__(figsize=(width, height), layout="constrained", facecolor="white")
        self.panels = [Panel(a) for a in self.subplots(rows, columns, squeeze=False, **grid).flat]

    def add_subplot(self, *args: Any, **kwargs: Any) -> Any:
        ready = args and isinstance(args[0], Axes)
        if not ready and not {"projection", "polar", "axes_class"} & kwargs.keys():
            kwargs["axes_class"] = _Axes
        return super().add_subplot(*args, **kwargs)

    def _repr_png_(self) -> tuple[str, dict[str, int]]:
        width, height = self.pixels
        picture = base64.b64encode(_raster.Printer(2).png(self)).decode()
        return picture, {"width": width, "height": height}

    @property
    def pixels(self) -> tuple[int, int]:
        """The width and height in a page."""
        width, height = _raster.PIXELS_PER_INCH * self.get_size_inches()
        return round(width), round(height)

    def legend_below(self, columns: int = 5) -> None:
        """One legend for all panels, where it hides no data."""
        entries = {
            label: handle
            for panel in self.panels
            for handle, label in zip(*panel.axes.get_legend_handles_labels(), strict=True)
        }
        labels = sorted(entries, key=lambda label: label.startswith("$m = "))  # The tori together.
        self.legend(
            [entries[label] for label in labels],
            labels,
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=9,
            handletextpad=0.4,
        )

    def rows(self) -> list[list[str]]:
        """One row for each point drawn: its panel, axes and series, then `COLUMNS`."""
        rows = []
        for number, panel in enumerate(self.panels):
            shared_x = panel.axes.get_shared_x_axes().get_siblings(panel.axes)
            shared_y = panel.axes.get_shared_y_axes().get_siblings(panel.axes)
            x_name = panel.axes.get_xlabel() or max(axes.get_xlabel() for axes in shared_x)
            y_name = panel.axes.get_ylabel() or max(axes.get_ylabel() for axes in shared_y)
            for label, data in panel.series:
                names = [chr(ord("a") + number), *map(as_text, (x_name, y_name, label))]
                columns = [np.nan if data.get(key) is None else data[key] for key in self.COLUMNS]
                table = np.stack(np.broadcast_arrays(*columns), axis=-1).reshape(-1, len(columns))
                rows += [
                    names + ["" if x != x else f"{x:.8g}" for x in row] for row in table.tolist()
                ]
        return rows

    def to_csv(self) -> str:
        return write_csv(CSV_HEADER, self.rows())


CSV_HEADER = ("panel", "x_axis", "y_axis", "series", *Plot.COLUMNS)


def as_text(label: str) -> str:
    """A label without its dollar signs, which a spreadsheet will not take for a formula."""
    return inert(label.replace("$", ""))
