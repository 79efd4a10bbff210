"""A network on a map: its lines, its points and their error ellipses."""

import numpy as np
from matplotlib.figure import Figure

from stripgui.arrays import Complexes, Floats, Indices
from stripgui.phrases import counted
from stripgui.plots.labels import astray, clearest, shortened, text_width
from stripgui.plots.map import FOOT, Map
from stripgui.plots.network_layout import NetworkLayout
from stripgui.plots.sheet import nearest, plain, round_number
from stripgui.plots.style import PICK_PIXELS, Theme
from stripgui.points import METRES
from stripgui.survey.network import Network
from stripgui.survey.result import NetworkResult

_RING = np.exp(2j * np.pi * np.arange(33) / 32)
# More ellipses are filled instead, which is quicker, and no less clear when they are so small.
_MOST_OUTLINED = 3000
# The largest ellipse is drawn at most this big, in points, and smaller where lines are short.
LARGEST_ELLIPSE = 22.0
MOST_NAMES = 300
_KEY_SHAPES = {"levelled": "_", "rejected": "X", "suspect": "o"}
_SIDES = np.exp(1j * np.radians([45, 0, 90, 135, 315, 180, 270, 225]))


class NetworkPlot(Map):
    """`selected` holds point ids and observation keys. `magnification` enlarges the ellipses."""

    def __init__(self, figure: Figure, theme: Theme) -> None:
        super().__init__(figure, theme)
        self.result: NetworkResult | None = None
        self.selected: frozenset[str] = frozenset()
        self.magnification = 1.0
        self._network: Network | None = None
        self._ellipse_scale = 0.0

    def show(self, layout: NetworkLayout | None) -> None:
        """None withdraws the result. For the same network, the view and the key stay put."""
        self.result, self.bounds = None, np.zeros(0, complex)
        if layout is None:
            return
        self._layout, self.result, self.bounds = layout, layout.result, layout.places
        if layout.result.network is not self._network:
            self._network, self.unit = layout.result.network, layout.result.network.unit
            self.following, self._ellipse_scale = True, 0.0

    def point_at(self, x: float, y: float) -> str | None:
        """The id of the point at a matplotlib event's pixel."""
        found = nearest(self.to_sheet(self.bounds), self.sheet.place(x, y))
        return None if found is None else self._layout.ids[found]

    def observations_at(self, x: float, y: float) -> tuple[str, ...]:
        """The keys of all the observations along the line at a pixel."""
        if not self.result or not len(lines := self._layout.lines):
            return ()
        start, end = self.to_sheet(self._layout.places[lines[:, 1:]]).T - self.sheet.place(x, y)
        span = end - start
        share = np.clip(-(start * span.conj()).real / np.maximum(np.abs(span) ** 2, 1e-12), 0, 1)
        distance = np.nan_to_num(np.abs(start + share * span), nan=np.inf)
        near = distance.min() <= PICK_PIXELS / 2
        return self._layout.along(int(distance.argmin())) if near else ()

    def _draw(self) -> None:
        assert self.result
        result, layout, sheet, theme = self.result, self._layout, self.sheet, self.sheet.theme
        places = self.to_sheet(layout.places)
        used = result.observations.used[layout.lines[:, 0]]
        key: list[tuple[str, str, str, bool]] = []
        angular = ~layout.levelled & ~layout.measured
        suspect = layout.named(each.key for each in result.suspects)
        for order, (name, chosen, colour, width, dashed) in enumerate(
            (
                ("", layout.named(self.selected), theme.selection, 4.0, False),
                ("sighted", used & angular, theme.muted, 0.4, False),
                ("measured", used & layout.measured, theme.muted, 1.0, False),
                ("levelled", used & layout.levelled, theme.height, 1.3, True),
                ("rejected", ~used, theme.rejected, 0.6, True),
                ("suspect", suspect, theme.suspect, 2.2, False),
            )
        ):
            ends = layout.ends(chosen)
            alpha, zorder = 0.55 if colour == theme.muted else 1.0, 2 + order / 9
            if name in ("", "suspect"):
                zorder += 3.5
                # A line that is too short to be seen is ringed.
                short = places[ends][np.abs(np.diff(places[ends])[:, 0]) < 16]
                sheet.marks(
                    short.mean(axis=1), "o", 22 - order, colour, hollow=True, width=2, zorder=8
                )
            sheet.lines(
                places[ends],
                colour,
                width,
                dashed=dashed,
                alpha=alpha,
                zorder=zorder,
            )
            if name == "rejected":
                sheet.marks(places[ends].mean(axis=1), "X", 7, colour)
            if name in _KEY_SHAPES and len(ends):
                key.append((name, _KEY_SHAPES[name], colour, name != "rejected"))
        points = places[layout.stations]
        fixed, held = np.char.startswith(layout.roles, "fixed"), layout.roles != "new"
        small = self.visible(points).sum() > MOST_NAMES
        for name, chosen, shape, size, colour, hollow in (
            ("new", ~held, "o", 1.5 if small else 4, theme.ink, False),
            ("datum or weighted", held & ~fixed, "^", 4 if small else 7, theme.check, True),
            ("fixed", fixed, "^", 8, theme.control, False),
        ):
            sheet.marks(points[chosen], shape, size, colour, hollow=hollow)
            if chosen.any():
                key.insert(0, (name, shape, colour, hollow))
        picked = [row for row, point in enumerate(layout.ids) if point in self.selected]
        sheet.marks(places[picked], "o", 15, theme.selection, hollow=True, width=2)
        reach = np.zeros((len(places), len(_SIDES)))
        reach[layout.stations] = self._ellipses(points)
        # In a crowd the names would only hide the points; zooming in brings them back.
        others = layout.stations[~held] if self.visible(points).sum() <= MOST_NAMES else ()
        named = dict.fromkeys([*picked, *layout.stations[held], *others])
        self._names(np.array(list(named), dtype=int), places, reach)
        self.legend(key)
        if layout.to_scale and (unplaced := int((~np.isfinite(points)).sum())):
            note = f"Not drawn: {counted(unplaced, 'point')} with only a height"
            sheet.text(note, complex(12, FOOT + 8), theme.muted)

    def _names(self, rows: Indices, places: Complexes, reach: Floats) -> None:
        """Put each name on the side that its lines leave most free, outside its ellipse, unless
        it would be taken for a neighbour's there."""
        layout, rows = self._layout, rows[self.visible(places[rows])][:MOST_NAMES]
        near, far = np.vstack([layout.lines[:, 1:], layout.lines[:, :0:-1]]).T
        shown = np.isin(near, rows) & np.isfinite(places[far])
        near, far = near[shown], far[shown]
        crowding = np.full(reach.shape, -1.0)
        bearings = np.angle(places[far] - places[near])
        np.maximum.at(crowding, near, np.cos(bearings[:, None] - np.angle(_SIDES)))
        # Of equally free sides the first wins, which keeps the names of a regular net alike.
        sides = np.maximum(crowding[rows], 0.5).round(1).argsort(axis=1, kind="stable")
        texts = [shortened(layout.ids[row]) for row in rows]
        widths = np.array([text_width(text) for text in texts])
        side = _SIDES[sides]
        gaps = np.clip(reach[rows[:, None], sides], 4, LARGEST_ELLIPSE) + 2
        anchors = places[rows, None] + side * gaps
        anchors += widths[:, None] / 2 * (np.sign(side.real.round(3)) - 1) + 5j * side.imag
        wrong = astray(anchors, widths.tolist(), places[rows], places[self.visible(places)])
        for kept, anchor in self.fitting(clearest(anchors, 1.0 * wrong)[:, :3], widths.tolist()):
            self.sheet.text(texts[kept], anchor)

    def _ellipses(self, points: Complexes) -> Floats:
        """Draw them, and return how far each reaches towards the `_SIDES`."""
        assert self.result
        layout, reach = self._layout, np.zeros((len(points), len(_SIDES)))
        major, minor, bearing = self.result.ellipses.T
        drawn = major > 0
        if not layout.to_scale or not drawn.any():
            return reach
        # In points for a unit of error, so that zooming in parts the ellipses.
        if not self._ellipse_scale:
            ends = self.to_sheet(layout.places[layout.lines[:, 1:]])
            lengths = np.abs(ends[:, 1] - ends[:, 0])
            typical = np.median(lengths[lengths > 0]) if (lengths > 0).any() else np.inf
            room = np.clip(0.25 * typical, 3.0, LARGEST_ELLIPSE)
            self._ellipse_scale = float(room / major[drawn].max())
        scale = self._ellipse_scale * self.magnification
        drawn &= self.visible(points)
        # Many are in view only when they are small.
        ring = _RING[:: 4 if drawn.sum() > _MOST_OUTLINED else 2 if drawn.sum() > 500 else 1]
        shape = major[drawn, None] * ring.real + 1j * minor[drawn, None] * ring.imag
        axis = 1j * np.exp(-1j * bearing[drawn, None]) / self.heading
        sheet, colour = self.sheet, self.sheet.theme.plan
        rings = points[drawn, None] + scale * axis * shape
        if len(rings) > _MOST_OUTLINED:
            sheet.lines(rings, colour, 0.0, fill=colour, alpha=0.45, zorder=5)
        else:
            sheet.lines(rings, colour, 0.5 if len(rings) > MOST_NAMES else 1.0, zorder=5)
        metres = METRES[self.result.network.unit]
        millimetres = round_number(40 / scale * metres * 1000)
        left = complex(12, FOOT / 2 - 2)
        right = left + millimetres / 1000 / metres * scale
        sheet.lines([left + 4j, left, right, right + 4j], colour, zorder=21)
        sheet.text(f"{plain(millimetres)} mm on the standard ellipses", right + 5 + 2j, colour)
        towards = _SIDES / axis
        spans = np.hypot(major[drawn, None] * towards.real, minor[drawn, None] * towards.imag)
        reach[drawn] = scale * spans
        return reach

    def _furniture(self) -> None:
        if self._layout.to_scale:
            super()._furniture()
        else:
            text = "Diagram, not to scale: the points have no positions"
            self.sheet.text(text, complex(12, FOOT / 2), self.sheet.theme.muted)
