"""A drawing surface measured in points, with layers that are refilled rather than rebuilt.

Ticks and texts are what make matplotlib slow, so the plots draw their own on a bare sheet.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from stripgui.arrays import Complexes, Floats
from stripgui.plots.labels import Labels, outline
from stripgui.plots.style import PICK_PIXELS, Theme


def round_number(value: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is no more than `value`."""
    if not 0 < value < math.inf:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value) + 1e-9)
    return max(step * power for step in (1, 2, 5) if step * power <= value * (1 + 1e-6))


def plain(value: float) -> str:
    """A round number, never in scientific notation."""
    return f"{value:z,.6f}".rstrip("0").rstrip(".").replace("-", "−")


def pairs(places: ArrayLike) -> Floats:
    """Complex places as rows of x, y."""
    flat = np.ravel(places)
    return np.column_stack([flat.real, flat.imag])


def nearest(places: Complexes, place: complex) -> int | None:
    """The one within picking distance, if any."""
    distance = np.nan_to_num(np.abs(places - place), nan=np.inf)
    if not len(distance) or distance.min() > PICK_PIXELS * 0.75:
        return None
    return int(distance.argmin())


def arrows(tails: Complexes, vectors: Complexes, head: float = 5.0) -> Complexes:
    """Polylines (n, 5) of arrows whose heads shrink with very short shafts."""
    size = np.abs(vectors)
    back = -vectors / np.maximum(size, 1e-12) * np.minimum(head, 0.6 * size)
    tips = tails + vectors
    return np.stack([tails, tips, tips + back * (1 + 0.45j), tips, tips + back * (1 - 0.45j)], 1)


@cache
def _marker(shape: str) -> Path:
    style = MarkerStyle(shape)
    return style.get_path().transformed(style.get_transform())


class _Marks(PathCollection):
    """A crowd of dots is written straight into a raster: drawing each takes microseconds."""

    dots = 0.0

    def draw(self, renderer: RendererBase) -> None:
        if not (self.dots and self.get_visible() and isinstance(renderer, RendererAgg)):
            super().draw(renderer)
            return
        pixels = np.asarray(renderer.buffer_rgba()).view(np.uint32)[..., 0]  # type: ignore[no-untyped-call]
        colour = (255 * np.ravel(self.get_facecolor())).round().astype(np.uint8).view(np.uint32)
        side = max(round(self.dots * renderer.dpi / 72), 1)
        x, y = self.get_offset_transform().transform(self.get_offsets()).T
        top, left = (len(pixels) - y - side / 2).astype(int), (x - side / 2).astype(int)
        inside = (top >= 0) & (left >= 0) & (top <= len(pixels) - side)
        inside &= left <= pixels.shape[1] - side
        top, left = top[inside], left[inside]
        for down, across in np.ndindex(side, side):
            pixels[top + down, left + across] = colour


class Sheet:
    """Places are complex numbers, in points from the lower left corner of the figure.

    Call `begin`, then draw. A layer is named, and is hidden unless it is drawn again.
    """

    def __init__(self, figure: Figure, theme: Theme) -> None:
        self.figure, self.theme = figure, theme
        self._points = Affine2D().scale(1 / 72) + figure.dpi_scale_trans
        self._lines: dict[str, PathPatch] = {}
        self._marks: dict[str, _Marks] = {}
        self._labels = Labels(figure, self._points, zorder=30)
        self._texts: list[tuple[Path, complex, str]] = []

    @property
    def size(self) -> tuple[float, float]:
        width, height = self.figure.get_size_inches() * 72
        return float(width), float(height)

    def place(self, x: float, y: float) -> complex:
        """The place of a matplotlib event's pixel."""
        return complex(x, y) * 72 / self.figure.dpi

    def begin(self) -> None:
        self.figure.set_facecolor(self.theme.background)
        self._texts.clear()
        for layer in (*self._lines.values(), *self._marks.values()):
            layer.set_visible(False)

    def finish(self) -> None:
        paths, places, colours = zip(*self._texts, strict=True) if self._texts else ((), (), ())
        self._labels.show(paths, pairs(places), list(colours))

    def text(self, text: str, place: complex, colour: str = "", align: float = 0.0) -> None:
        self._texts.append((outline(text, align), place, colour or self.theme.ink))

    def lines(
        self,
        layer: str,
        polylines: ArrayLike,
        colour: str,
        width: float = 1.0,
        *,
        fill: str = "none",
        dashed: bool = False,
        alpha: float = 1.0,
        zorder: float = 3,
    ) -> None:
        """Rows of equally many places, as one path."""
        rows = np.atleast_2d(polylines)
        rows = rows[np.isfinite(rows).all(axis=1)]
        if not rows.size:
            return
        codes = np.full(rows.shape, Path.LINETO, dtype=Path.code_type)
        codes[:, 0] = Path.MOVETO
        # The rasteriser overflows on places that deep zoom puts miles off the sheet.
        path = Path(np.clip(pairs(rows), -1e6, 1e6), codes.ravel())
        patch = self.area(layer, path, fill, zorder)
        patch.set_edgecolor(colour)
        patch.set_linewidth(width)
        patch.set_linestyle((0, (4, 3)) if dashed else "-")
        patch.set_alpha(alpha)

    def area(self, layer: str, path: Path, fill: str, zorder: float) -> PathPatch:
        if layer not in self._lines:
            patch = PathPatch(path, transform=self._points, joinstyle="round", linewidth=0)
            self._lines[layer] = patch
            self.figure.add_artist(patch)
        patch = self._lines[layer]
        patch.set_path(path)
        patch.set_facecolor(fill)
        patch.set_zorder(zorder)
        patch.set_visible(True)
        return patch

    def marks(
        self,
        layer: str,
        places: ArrayLike,
        shape: str,
        size: float,
        colour: str | Sequence[str],
        *,
        hollow: bool = False,
        width: float = 1.2,
        zorder: float = 6,
    ) -> None:
        if not np.size(places):
            return
        if layer not in self._marks:
            self._marks[layer] = _Marks([], offsets=np.empty((0, 2)), offset_transform=self._points)
            self._marks[layer].set_transform(Affine2D())
            self.figure.add_artist(self._marks[layer])
        marks = self._marks[layer]
        marks.set_paths([_marker(shape)])
        marks.dots = size if size <= 2 and not hollow and np.size(places) > 1000 else 0.0
        marks.set_sizes([size**2])
        marks.set_offsets(pairs(places))
        marks.set_facecolor("none" if hollow else colour)
        marks.set_edgecolor(colour if hollow else "none")
        marks.set_linewidth(width if hollow else 0)
        marks.set_zorder(zorder)
        marks.set_visible(True)
