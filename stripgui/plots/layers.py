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
# The rasteriser overflows on places that deep zoom puts miles off the sheet.
FAR = 1e6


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
        to_pixels = _scaling(self.figure.dpi / 72)
        for layer in sorted(self.layers, key=lambda layer: layer.zorder):
            layer.draw(renderer, to_pixels)


@cache
def _scaling(factor: float) -> Affine2D:
    return Affine2D().scale(factor)


def _pixels(renderer: RendererAgg) -> NDArray[np.uint32]:
    """The raster itself, from the top down."""
    return np.asarray(renderer.buffer_rgba()).view(np.uint32)[..., 0]  # type: ignore[no-untyped-call]


@cache
def _pixel(colour: str) -> np.uint32:
    return np.uint32((255 * np.array(to_rgba(colour))).round().astype(np.uint8).view(np.uint32)[0])


def wipe(renderer: RendererAgg, colour: str) -> None:
    _pixels(renderer).fill(_pixel(colour))


@lru_cache(maxsize=512)
def _pen(
    colour: Colour, width: float, dashed: bool = False, rounded: bool = True, snap: bool = True
) -> GraphicsContextBase:
    """Shared, so never to be changed."""
    pen = GraphicsContextBase()
    pen.set_foreground(colour, isRGBA=True)
    pen.set_linewidth(width)
    pen.set_joinstyle("round" if rounded else "bevel")
    pen.set_snap(None if snap else False)
    if dashed:
        pen.set_dashes(0, (4 * width, 3 * width))
    return pen


def _taken_up(renderer: RendererBase, pen: GraphicsContextBase) -> GraphicsContextBase:
    """A raster takes any pen, but PDF needs one of its own kind."""
    if isinstance(renderer, RendererAgg):
        return pen
    own = renderer.new_gc()
    own.copy_properties(pen)
    return own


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
        colour, rounded = to_rgba(self.colour, self.alpha), len(self.path) <= _CROWD
        pen = _taken_up(renderer, _pen(colour, self.width, self.dashed, rounded))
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
        pen, fill = _taken_up(renderer, _pen(colour, self.width)), None if self.width else colour
        renderer.draw_markers(pen, marker, to_pixels, Path(places), to_pixels, fill)
        pen.restore()

    def _dots(self, renderer: RendererAgg) -> None:
        """Written straight into the raster: drawing each takes microseconds."""
        pixels, colour = _pixels(renderer), _pixel(self.colour)
        (rows, columns), scale = pixels.shape, renderer.dpi / 72
        side, (x, y) = max(round(self.size * scale), 1), self.places.T * scale
        top, left = (rows - y - side / 2).astype(int), (x - side / 2).astype(int)
        inside = (top >= 0) & (left >= 0) & (top <= rows - side) & (left <= columns - side)
        corners = (top * columns + left)[inside]
        for down, across in np.ndindex(side, side):
            pixels.reshape(-1)[corners + (down * columns + across)] = colour


@lru_cache(maxsize=2048)
def _stamp(path: Path, dpi: float) -> NDArray[np.int32]:
    """A text's inked pixels (3, n): how far right of its anchor, how far up, and their cover."""
    vertices = np.asarray(path.vertices) * dpi / 72
    corner = np.floor(vertices.min(axis=0))
    width, height = (np.ceil(vertices.max(axis=0)) - corner + 1).astype(int).tolist()
    renderer = RendererAgg(width, height, dpi)  # type: ignore[no-untyped-call]
    _write(renderer, Path(vertices - corner, path.codes), IdentityTransform(), "black")
    cover = np.asarray(renderer.buffer_rgba())[::-1, :, 3]  # type: ignore[no-untyped-call]
    up, right = np.nonzero(cover)
    return np.array([right + corner[0], up + corner[1], cover[up, right]], np.int32)


def _write(renderer: RendererBase, path: Path, transform: Transform, colour: str) -> None:
    pen = _taken_up(renderer, _pen(to_rgba(colour), 0.0, snap=False))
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
        scale, pixels = renderer.dpi / 72, _pixels(renderer)
        if not (texts := [text for text in self.texts if abs(text[1]) < FAR]):
            return
        # All at once: the renderer takes far longer to begin an image than to blend it.
        stamps = [_stamp(path, renderer.dpi) for path, _, _ in texts]
        counts = [stamp.shape[1] for stamp in stamps]
        right, up, cover = np.concatenate(stamps, axis=1)
        places = np.rint([place * scale for _, place, _ in texts])
        x, y = places.real.astype(np.int32), places.imag.astype(np.int32)
        (rows, columns), ink = pixels.shape, np.repeat([_pixel(one[2]) for one in texts], counts)
        left, top = right + x.repeat(counts), rows - 1 - up - y.repeat(counts)
        inside = (left >= 0) & (left < columns) & (top >= 0) & (top < rows)
        at, flat = (top * columns + left)[inside], pixels.reshape(-1)
        flat[at] = _blended(flat[at], ink[inside], cover[inside].astype(np.uint32))


def _blended(
    ground: NDArray[np.uint32], ink: NDArray[np.uint32], cover: NDArray[np.uint32]
) -> NDArray[np.uint32]:
    """On an opaque `ground`, with a `cover` of up to 255. Two channels fit in a word at a time."""
    cover, two = cover + (cover >> 7), 0x00FF00FF
    low, high = (
        (ink >> shift & two) * cover + (ground >> shift & two) * (256 - cover) for shift in (0, 8)
    )
    return np.asarray((low >> 8 & two) | (high & two << 8), np.uint32)
