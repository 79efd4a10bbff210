"""The expected error over the strips, as shaded bands under a plan."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from stripgui.phrases import length
from stripgui.plots.labels import text_width
from stripgui.plots.map import FOOT, Map

if TYPE_CHECKING:
    from stripgui.strip.precision import PrecisionMap

_BANDS = 6


def draw_precision(plan: Map, precision: "PrecisionMap") -> None:
    sheet, theme = plan.sheet, plan.sheet.theme
    places, errors = plan.to_sheet(np.array(precision.places)), np.array(precision.errors)
    corners = [np.s_[:, :-1, :-1], np.s_[:, :-1, 1:], np.s_[:, 1:, 1:], np.s_[:, 1:, :-1]]
    cells = np.stack([places[corner].ravel() for corner in corners], axis=1)
    values = np.mean([errors[corner].ravel() for corner in corners], axis=0)
    edges = np.geomspace(values.min(), values.max(), _BANDS + 1)
    bands = np.searchsorted(edges[1:-1], values)
    calm, strong = np.array(to_rgb(theme.fill)), np.array(to_rgb(theme.tie))
    text = f"Expected error {length(edges[0], plan.unit)}"
    pen = complex(12, FOOT + 8)
    sheet.text(text, pen, theme.muted)
    pen += text_width(text) + 5
    for band in range(_BANDS):
        red, green, blue = calm + (strong - calm) * 0.62 * band / (_BANDS - 1)
        colour = to_hex((red, green, blue))
        sheet.lines(f"band {band}", cells[bands == band], colour, 0.4, fill=colour, zorder=1.2)
        swatch = pen + np.array([-4j, 12 - 4j, 12 + 4j, 4j])
        sheet.lines(f"swatch {band}", swatch, colour, 0, fill=colour, zorder=21)
        pen += 12
    text = length(edges[-1], plan.unit)
    sheet.text(text, pen + 5, theme.muted)
    pen += text_width(text) + 22
    best = complex(plan.to_sheet(precision.best))
    sheet.marks("best place", best, "*", 17, theme.check, zorder=8)
    sheet.marks("best key", pen, "*", 11, theme.check, zorder=21)
    sheet.text(f"one more control point here gains {precision.gain:.0%}", pen + 8, theme.muted)
