"""The expected error over the strips, as shaded bands under a plan."""

from typing import TYPE_CHECKING

import numpy as np
from contourpy import contour_generator
from matplotlib.colors import to_hex, to_rgb
from matplotlib.path import Path

from stripgui.phrases import length
from stripgui.plots.labels import text_width
from stripgui.plots.layers import FAR
from stripgui.plots.map import FOOT, Map

if TYPE_CHECKING:
    from stripgui.strip.control_layout.precision_map import PrecisionMap

_BANDS = 6
# A smaller gain cannot be written in whole percent.
_LEAST_GAIN = 0.01


def draw_precision(plan: Map, precision: "PrecisionMap") -> None:
    """Shade the plan by the expected error, and star the best place for more control."""
    sheet, theme = plan.sheet, plan.sheet.theme
    places, errors = plan.to_sheet(np.array(precision.places)), np.array(precision.errors)
    edges = np.geomspace(errors.min(), errors.max(), _BANDS + 1)
    contours = [
        contour_generator(grid.real, grid.imag, values, fill_type="OuterCode")
        for grid, values in zip(places, errors, strict=True)
    ]
    calm, strong = np.array(to_rgb(theme.fill)), np.array(to_rgb(theme.tie))
    text = f"Expected error {length(edges[0], plan.unit)}"
    pen = complex(12, FOOT + 8)
    sheet.text(text, pen, theme.muted)
    pen += text_width(text) + 5
    for band in range(_BANDS):
        red, green, blue = calm + (strong - calm) * 0.62 * band / (_BANDS - 1)
        colour = to_hex((red, green, blue))
        # Each band covers the calmer ones, so no seam shows between them.
        parts = [
            Path(np.clip(vertices, -FAR, FAR), codes)
            for contour in contours
            for vertices, codes in zip(*contour.filled(edges[band], np.inf), strict=True)
        ]
        sheet.area(Path.make_compound_path(*parts), colour, 1.1 + band / 100)
        swatch = pen + np.array([-4j, 12 - 4j, 12 + 4j, 4j])
        sheet.lines(swatch, colour, 0, fill=colour, zorder=21)
        pen += 12
    text = length(edges[-1], plan.unit)
    sheet.text(text, pen + 5, theme.muted)
    pen += text_width(text) + 22
    best = complex(plan.to_sheet(precision.best))
    sheet.marks(best, "*", 17, theme.check, zorder=8)
    sheet.marks(pen, "*", 11, theme.check, zorder=21)
    gain = f"{precision.gain:.0%}" if precision.gain >= _LEAST_GAIN else "under 1%"
    sheet.text(f"one more control point here gains {gain}", pen + 8, theme.muted)
