"""A drawing surface measured in points.

Ticks and texts are what make matplotlib slow, so the plots draw their own on a bare sheet.
"""

import math

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.path import Path
from numpy.typing import ArrayLike

from stripgui.arrays import Complexes, Floats
from stripgui.plots.labels import outline
from stripgui.plots.layers import FAR, Layers, Marks, Shape, Texts, wipe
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
    return np.array(places, complex, order="C").reshape(-1).view(float).reshape(-1, 2)


def zeroed(values: Floats) -> Floats:
    """With 0 for NaN, in a fifth of the time of numpy's `nan_to_num`."""
    return np.where(np.isnan(values), 0.0, values)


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


def dotted(tails: Complexes, vectors: Complexes, count: int = 12) -> Complexes:
    """Places along these vectors, for labels to keep off."""
    return np.ravel(tails[:, None] + vectors[:, None] * (np.arange(count) / (count - 1)))


def breaks(places: Complexes, vectors: Complexes) -> tuple[Complexes, Complexes]:
    """The two slanting strokes (2n, 2) across each of these vectors, and the gap (n, 4) between."""
    way = (vectors / np.abs(vectors))[:, None]
    corners = places[:, None] + way * np.array([-3.5 - 5j, 0.5 + 5j, 3.5 + 5j, -0.5 - 5j])
    return corners.reshape(-1, 2), corners


class Sheet:
    """Places are complex numbers, in points from the lower left corner of the figure."""

    def __init__(self, figure: Figure, theme: Theme) -> None:
        self.figure, self.theme = figure, theme
        self._artist = Layers()
        figure.add_artist(self._artist)
        self._layers, self._texts = self._artist.layers, Texts(30, [])

    @property
    def size(self) -> tuple[float, float]:
        width, height = self.figure.bbox_inches.get_points()[1].tolist()
        return 72 * width, 72 * height

    def place(self, x: float, y: float) -> complex:
        """The place of a matplotlib event's pixel."""
        return complex(x, y) * 72 / self.figure.dpi

    def clear(self) -> None:
        self.figure.set_facecolor(self.theme.background)
        self._texts.texts.clear()
        self._layers[:] = [self._texts]

    def paint(self, renderer: RendererAgg) -> None:
        """As the figure would, without its own frame to fill and to lay out."""
        wipe(renderer, self.theme.background)
        self._artist.draw(renderer)

    def text(self, text: str, place: complex, colour: str = "", align: float = 0.0) -> None:
        self._texts.texts.append((outline(text, align), place, colour or self.theme.ink))

    def halo(self, text: str, place: complex) -> None:
        """Part the lines that run under a text. It hides no mark."""
        letters = outline(text)
        path = Path(np.asarray(letters.vertices) + pairs(place), letters.codes)
        self._layers.append(Shape(5.9, path, colour=self.theme.background, width=2.2, alpha=0.85))

    def lines(
        self,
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
        rows = np.array(polylines, complex, order="C", ndmin=2)
        if not np.abs(rows.view(float)).max(initial=0) < FAR:
            rows = rows[np.isfinite(rows).all(axis=1)]
            rows = rows.view(float).clip(-FAR, FAR).view(complex)
        if not rows.size:
            return
        codes = np.full(rows.shape, Path.LINETO, dtype=Path.code_type)
        codes[:, 0] = Path.MOVETO
        path = Path(rows.view(float).reshape(-1, 2), codes.ravel())
        self._layers.append(Shape(zorder, path, fill, colour, width, dashed, alpha))

    def area(self, path: Path, fill: str, zorder: float) -> None:
        self._layers.append(Shape(zorder, path, fill))

    def marks(
        self,
        places: ArrayLike,
        shape: str,
        size: float,
        colour: str,
        *,
        hollow: bool = False,
        width: float = 1.2,
        zorder: float = 6,
    ) -> None:
        if np.size(places):
            self._layers.append(Marks(zorder, pairs(places), shape, size, colour, width * hollow))
