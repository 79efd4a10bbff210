"""What a sheet is made of: layers that go straight to matplotlib's renderer, for screen or paper.

An artist for each would spend longer on its properties than the renderer does on drawing it.
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Protocol

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, IdentityTransform, Transform
from numpy.typing import NDArray

from stripgui.arrays import Floats

Colour = tuple[float, float, float, float]
# Above this many, corners are not rounded, and filled marks this small in points are dots.
_CROWD, _DOT = 1000, 2.0


class Layer(Protocol):
    @property
    def zorder(self) -> float: ...

    def draw(self, renderer: RendererBase, to_pixels: Affine2D) -> None: ...


class Layers(Artist):
    """Places are in points. Of equal `zorder`, the later layer lies on top."""

    def __init__(self) -> None:
        super().__init__()
        self.layers: list[Layer] = []

    def draw(self, renderer: RendererBase) -> None:
        to_pixels = Affine2D().scale(self.figure.dpi / 72)
        for layer in sorted(self.layers, key=lambda layer: layer.zorder):
            layer.draw(renderer, to_pixels)


def _pen(renderer: RendererBase, colour: Colour, width: float) -> GraphicsContextBase:
    pen = renderer.new_gc()
    pen.set_foreground(colour, isRGBA=True)
    pen.set_linewidth(width)
    pen.set_joinstyle("round")
    return pen


@dataclass(frozen=True, eq=False)
class Shape:
    """A path to fill or to stroke. Its coordinates and `width` are in points."""

    zorder: float
    path: Path
    fill: str = "none"
    colour: str = "none"
    width: float = 0.0
    dashed: bool = False
    alpha: float = 1.0

    def draw(self, renderer: RendererBase, to_pixels: Affine2D) -> None:
        pen = _pen(renderer, to_rgba(self.colour, self.alpha), self.width)
        if len(self.path) > _CROWD:
            pen.set_joinstyle("bevel")
        if self.dashed:
            pen.set_dashes(0, (4 * self.width, 3 * self.width))
        fill = None if self.fill == "none" else to_rgba(self.fill, self.alpha)
        renderer.draw_path(pen, self.path, to_pixels, fill)
        pen.restore()


@cache
def _marker(shape: str, size: float) -> Path:
    style = MarkerStyle(shape)
    return style.get_path().transformed(style.get_transform() + Affine2D().scale(size))


@dataclass(frozen=True, eq=False)
class Marks:
    """With a `width` they are outlines, and otherwise filled."""

    zorder: float
    places: Floats
    shape: str
    size: float
    colour: str
    width: float

    def draw(self, renderer: RendererBase, to_pixels: Affine2D) -> None:
        places = self.places
        if isinstance(renderer, RendererAgg):
            if len(places) > _CROWD and self.size <= _DOT and not self.width:
                self._dots(renderer)
                return
            # Agg centres a mark on a pixel, half of one to the right and down on average.
            places = places + np.array([-36, 36]) / renderer.dpi
        colour, marker = to_rgba(self.colour), _marker(self.shape, self.size)
        pen, fill = _pen(renderer, colour, self.width), None if self.width else colour
        renderer.draw_markers(pen, marker, to_pixels, Path(places), to_pixels, fill)
        pen.restore()

    def _dots(self, renderer: RendererAgg) -> None:
        """Written straight into the raster: drawing each takes microseconds."""
        pixels = np.asarray(renderer.buffer_rgba()).view(np.uint32)[..., 0]  # type: ignore[no-untyped-call]
        colour = (255 * np.array(to_rgba(self.colour))).round().astype(np.uint8).view(np.uint32)
        (rows, columns), scale = pixels.shape, renderer.dpi / 72
        side, (x, y) = max(round(self.size * scale), 1), self.places.T * scale
        top, left = (rows - y - side / 2).astype(int), (x - side / 2).astype(int)
        inside = (top >= 0) & (left >= 0) & (top <= rows - side) & (left <= columns - side)
        corners = (top * columns + left)[inside]
        for down, across in np.ndindex(side, side):
            pixels.reshape(-1)[corners + (down * columns + across)] = colour


@lru_cache(maxsize=2048)
def _stamp(path: Path, colour: str, dpi: float) -> tuple[NDArray[np.uint8], complex]:
    """A text's pixels, from the bottom up, and their corner from its anchor."""
    vertices = np.asarray(path.vertices) * dpi / 72
    corner = np.floor(vertices.min(axis=0))
    width, height = (np.ceil(vertices.max(axis=0)) - corner + 1).astype(int).tolist()
    renderer = RendererAgg(width, height, dpi)  # type: ignore[no-untyped-call]
    _write(renderer, Path(vertices - corner, path.codes), IdentityTransform(), colour)
    return np.array(renderer.buffer_rgba())[::-1].copy(), complex(*corner)  # type: ignore[no-untyped-call]


def _write(renderer: RendererBase, path: Path, transform: Transform, colour: str) -> None:
    pen = _pen(renderer, to_rgba(colour), 0.0)
    pen.set_snap(False)
    renderer.draw_path(pen, path, transform, to_rgba(colour))
    pen.restore()


@dataclass(frozen=True, eq=False)
class Texts:
    """Each is an outline, its place and its colour. On a raster it is filled once, and stamped."""

    zorder: float
    texts: list[tuple[Path, complex, str]]

    def draw(self, renderer: RendererBase, to_pixels: Affine2D) -> None:
        if not isinstance(renderer, RendererAgg):
            for path, place, colour in self.texts:
                _write(
                    renderer, path, Affine2D().translate(place.real, place.imag) + to_pixels, colour
                )
            return
        pen = renderer.new_gc()
        for path, place, colour in self.texts:
            pixels, corner = _stamp(path, colour, renderer.dpi)
            at = place * renderer.dpi / 72 + corner
            if abs(at) < 1e6:
                renderer.draw_image(pen, round(at.real), round(at.imag), pixels)
