"""Plots on white paper, for reports and for files."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from stripgui.files.atomic import head, protect_others, replacing
from stripgui.files.export.destination import check_destination
from stripgui.plots.compared import ComparedPlan
from stripgui.plots.profiles import ProfilePlot
from stripgui.plots.sheet import round_number
from stripgui.plots.style import LIGHT
from stripgui.project.comparing import Contrast
from stripgui.strip.result import Result

if TYPE_CHECKING:
    from stripgui.survey.result import NetworkResult

PLOT_FORMATS = (".png", ".svg", ".pdf")
_DPI = 200


def plan_figure(
    result: Result,
    width: float = 7.0,
    like: ComparedPlan | None = None,
    *,
    tallest: float | None = None,
    contrast: Contrast | None = None,
    moving: bool = False,
) -> Figure:
    """`width` and `tallest` are in inches. `contrast` and `moving` are as on a `ComparedPlan`;
    `like` lends those, its key, its orientation and its precision layer."""
    figure = Figure()
    plot = ComparedPlan(figure, LIGHT)
    plot.on_paper = True
    plot.show(result)
    plot.compare(*((like.contrast, like.moving) if like else (contrast, moving)))
    if like:
        plot.key, plot.north_up, plot.precision = like.key, like.north_up, like.precision

    def fit_paper() -> None:
        turned = plot.bounds / (1 if plot.north_up else result.strips[0].heading)
        shape = np.ptp(turned.imag) / (np.ptp(turned.real) or 1)
        height = max((width - 1.2) * shape + 1.2, 2.6)
        figure.set_size_inches(width, min(height, tallest or 1.1 * width))
        plot.redraw()

    fit_paper()
    if tallest:
        # Arrows of the usual length would leave a low plan no room.
        plot.key = round_number(2.5 * plot.key)
        plot.redraw()
    plot.take_in_vectors()
    fit_paper()
    return figure


def profile_figure(
    result: Result,
    strip: str | None,
    size: tuple[float, float] = (7.0, 4.2),
    flat: bool = False,
    contrast: Contrast | None = None,
) -> Figure:
    """The profiles of the strip of that name; `size` is in inches."""
    figure = Figure(figsize=size)
    plot = ProfilePlot(figure, LIGHT)
    plot.strip, plot.flat, plot.titled = strip, flat, True
    plot.show(result)
    plot.compare(contrast)
    plot.redraw()
    return figure


def network_figure(
    result: "NetworkResult", magnification: float = 1.0, size: tuple[float, float] = (10, 7)
) -> Figure:
    """The network with its error ellipses; `size` is in inches."""
    from stripgui.plots.network import NetworkPlot
    from stripgui.plots.network_layout import NetworkLayout

    figure = Figure(figsize=size)
    plot = NetworkPlot(figure, LIGHT)
    plot.magnification = magnification
    plot.show(NetworkLayout(result))
    plot.redraw()
    return figure


def check_plot(path: str | Path, inputs: Iterable[str | Path], overwrite: bool = False) -> None:
    """Raise the `OutputError` that saving would, before any work is done."""
    check_destination(Path(path), PLOT_FORMATS, inputs)
    if not overwrite:
        protect_others(Path(path), "a plot", _is_plot)


def _is_plot(path: Path) -> bool:
    """Of matplotlib's files, ours are those at our resolution, or without axes or fonts."""
    beginning = head(path)
    if beginning.startswith(b"\x89PNG"):
        per_metre = round(_DPI / 0.0254).to_bytes(4)
        return b"Software\0Matplotlib" in beginning and b"pHYs" + per_metre in beginning
    if beginning.startswith(b"%PDF"):
        content = path.read_bytes()
        return b"/Creator (Matplotlib" in content and b"/BaseFont" not in content
    others = (b'id="axes_1"', b"inkscape")
    return b"<dc:title>Matplotlib" in beginning and not any(m in beginning for m in others)


def save_figure(
    figure: Figure, path: str | Path, inputs: Iterable[str | Path] = (), overwrite: bool = False
) -> None:
    """In the format of the extension. `inputs` and `overwrite` are as in `export_points`."""
    path, inputs = Path(path), tuple(inputs)
    check_plot(path, inputs, overwrite)
    with replacing(path, inputs) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=_DPI)
