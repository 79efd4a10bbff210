"""An equal-scale map on a sheet: any direction to the right, a scale bar and a north arrow."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from stripgui.arrays import Complexes, Flags, Floats, Indices
from stripgui.plots.labels import (
    ASTRAY,
    around,
    astray,
    clearest,
    covered,
    marked,
    shortened,
    text_width,
    uncrowded,
)
from stripgui.plots.sheet import Sheet, arrows, pairs, plain, round_number
from stripgui.plots.style import Theme

# Points kept free at the foot of the map for the key, and at its head for the legend.
FOOT, HEAD = 26.0, 20.0
# Points of its width and its height that a fitted map leaves to names and vectors.
_MARGINS, _PAPER_MARGINS = (110.0, 56.0), (88.0, 32.0)
# A vector ends this many points short of the edge.
_CLEAR = 3.0
# The room that the legend leaves to the north arrow.
_COMPASS = 48.0
# Few enough places for the work arrays to stay in the processor's cache.
_CHUNK = 16_384
_FEW, _MOST_TRIED = 30, 400


class Map:
    """Ground places are `easting + 1j * northing`, or westing and southing if `north` is -1j.

    A subclass draws its layers in `_draw`, and sets `bounds` to the places that must fit.
    The view follows `bounds` until the operator zooms or pans.
    """

    def __init__(self, figure: Figure, theme: Theme) -> None:
        self.sheet = Sheet(figure, theme)
        self.unit = "m"
        self.bounds: Complexes = np.zeros(0, complex)
        self.heading = 1 + 0j
        self.north: complex | None = 1j
        self.following = True
        self.foot = FOOT
        # It cannot be zoomed or panned, so it must use its room, and be legible as it is.
        self.on_paper = False
        self._centre, self.scale = 0j, 1.0

    @property
    def middle(self) -> complex:
        width, height = self.sheet.size
        return complex(width / 2, (height + FOOT - HEAD) / 2)

    def to_sheet(self, ground: ArrayLike) -> Complexes:
        places: Complexes = (np.asarray(ground) - self._centre) * (self.scale / self.heading)
        return places + self.middle

    def to_ground(self, place: complex) -> complex:
        return (place - self.middle) * self.heading / self.scale + self._centre

    def visible(self, places: Complexes) -> Flags:
        width, height = self.sheet.size
        x, y = places.real, places.imag
        return (x > 0) & (x < width) & (y > self.foot) & (y < height - HEAD)

    def share_in_view(self, tails: Complexes, vectors: Complexes) -> Floats:
        """How much of each vector, up to 1, lies between the margins that would hide the rest."""
        width, height = self.sheet.size
        starts, steps = pairs(tails), pairs(vectors)
        edges = np.where(
            steps > 0, [width - _CLEAR, height - HEAD - _CLEAR], [_CLEAR, self.foot + _CLEAR]
        )
        shares = np.divide(edges - starts, steps, out=np.ones_like(steps), where=steps != 0)
        return np.asarray(shares.min(axis=1).clip(0, 1))

    def thinned(self, ground: Complexes, cell: float) -> Indices:
        """One visible place in each square of `cell` points: no more could be told apart."""
        width, height = self.sheet.size
        columns, rows = int(width / cell) + 2, int(height / cell) + 2
        # The rim of the grid takes all that is out of view.
        grid = np.full((rows + 1, columns + 1), -1)
        turn = self.scale / self.heading / cell
        shift = self.middle / cell + (1 + 1j) - self._centre * turn
        for start in range(0, len(ground), _CHUNK):
            places = ground[start : start + _CHUNK] * turn
            places += shift
            across = np.clip(places.real, 0, columns).astype(np.intp)
            upward = np.clip(places.imag, 0, rows).astype(np.intp)
            grid.ravel()[upward * (columns + 1) + across] = np.arange(start, start + len(places))
        inner = grid[1:-1, 1:-1]
        return inner[inner >= 0]

    def zoom(self, factor: float, place: complex) -> None:
        """The ground under `place` stays there."""
        fixed = self.to_ground(place)
        self.scale = min(max(self.scale * factor, 1e-7), 1e5)
        self._centre += fixed - self.to_ground(place)
        self.following = False

    def pan(self, shift: complex) -> None:
        self._centre -= shift * self.heading / self.scale
        self.following = False

    def redraw(self) -> None:
        """Lay out the sheet; the figure's canvas still has to paint them."""
        self.sheet.clear()
        bounds = self.bounds[np.isfinite(self.bounds)]
        if len(bounds):
            if self.following:
                self._fit(bounds)
            self._draw()
            self._furniture()

    def _draw(self) -> None:
        raise NotImplementedError

    def label(
        self,
        ids: Sequence[str],
        places: Complexes,
        colours: Sequence[str],
        ringed: int = 0,
        notes: Sequence[tuple[str, complex, str, bool]] = (),
        ink: Sequence[Complexes] = (),
    ) -> None:
        """Name the points that have room; earlier ones win. The first `ringed` need more.

        `notes`, which the names make way for, are a text, a place, a colour, and whether the
        text goes to the left. All keep off the places in `ink`, as far as they can.
        """
        visible = np.flatnonzero(self.visible(places))[:_MOST_TRIED].tolist()
        shown = sorted({ids[index]: index for index in reversed(visible)}.values())
        items = [
            *(note[:3] for note in notes),
            *((shortened(ids[n]), places[n], colours[n]) for n in shown),
        ]
        widths = [text_width(text) for text, _, _ in items]
        near = np.array([place for _, place, _ in items], complex)
        gaps = np.array([1.0] * len(notes) + [1.8 if index < ringed else 1.0 for index in shown])
        anchors = around(near, widths, gaps)
        for row, (_, place, _, leftward) in enumerate(notes):
            anchors[row, :2] = (place + np.array([6, -7 - widths[row]]))[:: -1 if leftward else 1]
        marks = marked(places[visible])
        # A mark counts twice.
        costs = covered(anchors, widths, np.concatenate([marks, marks, *ink])).astype(float)
        names = slice(len(notes), None)
        costs[names] += ASTRAY * astray(anchors[names], widths[names], near[names], places[visible])
        if len(shown) > _FEW:
            # In a crowd, a name that covers other points hides more than it tells.
            first = len(notes) + int((gaps > 1).sum())
            costs[first:][covered(anchors, widths, marks)[first:] > 1] = np.inf
        for kept, anchor in self.fitting(clearest(anchors, costs), widths):
            self.sheet.text(items[kept][0], anchor, items[kept][2])
            if self.on_paper:
                self.sheet.halo(items[kept][0], anchor)

    def fitting(self, anchors: Complexes, widths: Sequence[float]) -> list[tuple[int, complex]]:
        """As `uncrowded`, and whole within the map."""
        ends = anchors + np.array(widths)[:, None]
        inside = self.visible(anchors - 3j) & self.visible(ends + 3j)
        return uncrowded(np.where(inside, anchors, np.nan), widths)

    def legend(self, entries: Sequence[tuple[str, str, str, bool]]) -> None:
        """A row at the head of the map. An entry is its text, shape, colour and hollowness."""
        pen = complex(12, self.sheet.size[1] - HEAD / 2)
        for text, shape, colour, hollow in entries:
            if pen.real + text_width(text) > self.sheet.size[0] - _COMPASS:
                break
            self.sheet.marks([pen], shape, 6.5, colour, hollow=hollow, zorder=22)
            self.sheet.text(text, pen + 7, self.sheet.theme.muted)
            pen += text_width(text) + 21

    def _fit(self, bounds: Complexes) -> None:
        turned = pairs((bounds - bounds[0]) / self.heading)
        low, high = turned.min(axis=0), turned.max(axis=0)
        width, height = self.sheet.size
        margins = _PAPER_MARGINS if self.on_paper else _MARGINS
        room = np.maximum(np.subtract([width, height - FOOT - HEAD], margins), 30)
        span = np.maximum(high - low, 1e-3 * (high - low).max() or 1.0)
        self.scale = float((room / span).min())
        self._centre = complex(bounds[0] + complex(*(low + high) / 2) * self.heading)

    def _furniture(self) -> None:
        sheet, theme = self.sheet, self.sheet.theme
        width, height = sheet.size
        margins = [
            [low, low + width, high + width, high]
            for low, high in ((0j, self.foot * 1j), ((height - HEAD) * 1j, height * 1j))
        ]
        sheet.lines(margins, "none", 0, fill=theme.background, zorder=20)
        distance = round_number(0.16 * width / self.scale)
        right = complex(width - 12, FOOT / 2 - 2)
        left = right - distance * self.scale
        sheet.lines([left + 4j, left, right, right + 4j], theme.muted, zorder=21)
        sheet.text(f"{plain(distance)} {self.unit}", left - 5 + 2j, theme.muted, align=1)
        if self.north is None:
            return
        north, pivot = self.north / self.heading, complex(width - 24, height - 25)
        needle = arrows(np.array([pivot - 11 * north]), np.array([19 * north]))
        sheet.lines(needle, theme.ink, zorder=21)
        sheet.text("N", pivot + 15 * north, align=0.5)
