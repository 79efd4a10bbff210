"""Plots on white paper, for reports and for files."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from stripgui.files.atomic import replacing
from stripgui.files.export.destination import check_destination
from stripgui.plots.plan import PlanPlot
from stripgui.plots.profiles import ProfilePlot
from stripgui.plots.style import LIGHT
from stripgui.strip.result import Result

if TYPE_CHECKING:
    from stripgui.survey.result import NetworkResult

PLOT_FORMATS = (".png", ".svg", ".pdf")


def plan_figure(result: Result, width: float = 7.0, like: PlanPlot | None = None) -> Figure:
    """`width` is in inches. `like` lends its key, its orientation and its precision layer."""
    figure = Figure()
    plot = PlanPlot(figure, LIGHT)
    plot.show(result)
    if like:
        plot.key, plot.north_up, plot.precision = like.key, like.north_up, like.precision

    def fit_paper() -> None:
        turned = plot.bounds / (1 if plot.north_up else result.strips[0].heading)
        shape = np.ptp(turned.imag) / (np.ptp(turned.real) or 1)
        figure.set_size_inches(width, min(max((width - 1.5) * shape + 1.5, 2.6), 1.1 * width))
        plot.redraw()

    fit_paper()
    plot.take_in_vectors()
    fit_paper()
    return figure


def profile_figure(
    result: Result, strip: str | None, size: tuple[float, float] = (7.0, 4.2), flat: bool = False
) -> Figure:
    """The profiles of the strip of that name; `size` is in inches."""
    figure = Figure(figsize=size)
    plot = ProfilePlot(figure, LIGHT)
    plot.strip, plot.flat, plot.titled = strip, flat, True
    plot.show(result)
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


def save_figure(figure: Figure, path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """In the format of the extension, and never over one of the `inputs`."""
    path, inputs = Path(path), tuple(inputs)
    check_destination(path, PLOT_FORMATS, inputs)
    with replacing(path, inputs) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=200)
