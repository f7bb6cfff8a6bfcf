"""A figure with a slider: ipywidgets where a kernel runs, prepared frames in static HTML."""

import html
import os
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from flooding.tables import csv_text

from ..plots import Plot, _raster
from ..plots.canvas import CSV_HEADER, as_text
from .figures import STATIC, _still, _tag, footer

FRAME_SHARPNESS = 1.3


def explore(
    draw: Callable[[Any], Plot],
    label: str,
    values: Iterable[Any],
    name: str,
    alt: str,
    spec: str = "g",
    start: int = 0,
    play: bool = False,
    loaded: str = "",
    partly: bool = False,
) -> Any:
    """Show `draw(value)`, with a slider over `values` that starts at index `start`.

    `spec` formats a value for display, `name` names the CSV, and `play` adds a play button.
    `loaded` and `partly` are those of `show`.
    """
    options = list(values)
    if not 0 <= start < len(options):
        raise ValueError(f"start must index one of the {len(options)} values, got {start}")
    texts = [format(value, spec) for value in options]
    printer = _raster.Printer(FRAME_SHARPNESS)

    def frame(index: int) -> tuple[Plot, bytes, str]:
        plot, described = draw(options[index]), f"{alt} Shown for {label} = {texts[index]}."
        return plot, printer.png(plot), described

    origin = partial(footer, name, loaded=tuple(loaded.split()), computed=partly or not loaded)
    if not os.environ.get(STATIC):
        return _live(frame, label, texts, origin, start, play)
    markup, first = _static(frame, label, texts, origin, start, play)
    return _still(markup, printer, *first)


Frame = Callable[[int], tuple[Plot, bytes, str]]
_Origin = Callable[[str], str]


def _static(
    frame: Frame, label: str, texts: list[str], origin: _Origin, start: int, play: bool
) -> tuple[str, tuple[Plot, bytes, str]]:
    """The book's pages get `_static/explorer.js`, which moves these frames."""
    images, rows = [], []
    for index, text in enumerate(texts):
        hidden = "" if index == start else " hidden"
        plot, png, alt = frame(index)
        images.append(_tag(plot, png, alt, f'data-value="{html.escape(text)}"{hidden}'))
        if index == start:
            first = plot, png, alt
        rows += [[text, *row] for row in plot.rows()]
    button = '<button type="button">Play</button>' if play else ""
    markup = (
        f'<div class="explorer"><div class="controls">{button}<label>{html.escape(label)} '
        f'<input type="range" min="0" max="{len(texts) - 1}" value="{start}"></label>'
        f"<output>{html.escape(texts[start])}</output></div>{''.join(images)}</div>"
        + origin(csv_text((as_text(label), *CSV_HEADER), rows))
    )
    return markup, first


def _live(
    frame: Frame, label: str, texts: list[str], origin: _Origin, start: int, play: bool
) -> Any:
    import ipywidgets

    slider = ipywidgets.SelectionSlider(
        options=[(text, index) for index, text in enumerate(texts)],
        index=start,
        description=label,
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": "28em"},
    )
    picture = ipywidgets.HTML()

    def redraw(change: object = None) -> None:
        plot, png, alt = frame(slider.index)
        picture.value = _tag(plot, png, alt) + origin(plot.to_csv())

    redraw()  # Outside any callback, so that an error stops the cell.
    slider.observe(redraw, "index")
    controls = [slider]
    if play:
        controls.insert(0, ipywidgets.Play(value=start, max=len(texts) - 1, interval=1000))
        ipywidgets.jslink((controls[0], "value"), (slider, "index"))
    return ipywidgets.VBox([ipywidgets.HBox(controls), picture])
