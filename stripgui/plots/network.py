"""A network on a map: its lines, its points and their error ellipses."""

from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure

from stripgui.arrays import Complexes, Flags, Floats, Indices
from stripgui.phrases import counted
from stripgui.plots.labels import shortened, text_width, uncrowded
from stripgui.plots.map import FOOT, Map
from stripgui.plots.sheet import nearest, plain, round_number
from stripgui.plots.style import PICK_PIXELS, Theme
from stripgui.points import METRES
from stripgui.survey.result import NetworkResult

_RING = np.exp(2j * np.pi * np.arange(33) / 32)
# The largest ellipse is drawn at most this big, in points, and smaller where lines are short.
LARGEST_ELLIPSE = 22.0
MOST_NAMES = 300
_SIDES = np.exp(1j * np.radians([45, 0, 90, 135, 315, 180, 270, 225]))


class NetworkPlot(Map):
    """`selected` holds point ids and observation keys. `magnification` enlarges the ellipses.

    Levelled points without a position are laid out as a diagram, and `to_scale` is then false.
    """

    def __init__(self, figure: Figure, theme: Theme) -> None:
        super().__init__(figure, theme)
        self.result: NetworkResult | None = None
        self.selected: frozenset[str] = frozenset()
        self.magnification = 1.0
        self.to_scale = True
        self._ids: list[str] = []
        self._places: Complexes = np.zeros(0, complex)
        # One row for each line drawn: the observation, and the stations at its two ends.
        self._lines: Indices = np.zeros((0, 3), int)
        self._ellipse_scale = 0.0

    def show(self, result: NetworkResult | None) -> None:
        """None withdraws the result. For the same network, the view and the key stay put."""
        if result and not (self.result and self.result.network == result.network):
            self.following, self._ellipse_scale = True, 0.0
        self.result = result
        self.bounds = np.zeros(0, complex)
        if result:
            self._take(result)
        self.redraw()

    def select(self, names: Iterable[str]) -> None:
        self.selected = frozenset(names)
        self.redraw()

    def point_at(self, x: float, y: float) -> str | None:
        """The id of the point at a matplotlib event's pixel."""
        found = nearest(self.to_sheet(self._places), self.sheet.place(x, y))
        return None if found is None or not self.result else self._ids[found]

    def observations_at(self, x: float, y: float) -> tuple[str, ...]:
        """The keys of all the observations along the line at a pixel."""
        if not self.result or not len(self._lines):
            return ()
        start, end = self.to_sheet(self._places[self._lines[:, 1:]]).T - self.sheet.place(x, y)
        span = end - start
        share = np.clip(-(start * span.conj()).real / np.maximum(np.abs(span) ** 2, 1e-12), 0, 1)
        distance = np.nan_to_num(np.abs(start + share * span), nan=np.inf)
        if distance.min() > PICK_PIXELS / 2:
            return ()
        ends = np.sort(self._lines[:, 1:], axis=1)
        rows = np.unique(self._lines[(ends == ends[distance.argmin()]).all(axis=1), 0])
        return tuple(self.result.network.keys[row] for row in rows)

    def _take(self, result: NetworkResult) -> None:
        network = result.network
        self.unit, self._ids = network.unit, [station.id for station in network.stations]
        number = {point: row for row, point in enumerate(self._ids)}
        self._lines = np.array(
            [
                (row, number[each.points[0]], number[far])
                for row, each in enumerate(network.observations)
                for far in each.points[1:]
            ],
            dtype=int,
        ).reshape(-1, 3)
        self._stations = np.array([number[point] for point in result.points.ids], dtype=int)
        plan = np.array([(s.easting, s.northing) for s in network.stations], dtype=float)
        adjusted = np.isfinite(result.points.coordinates[:, 0])
        plan[self._stations[adjusted]] = result.points.coordinates[adjusted, :2]
        self._places = plan[:, 0] + 1j * plan[:, 1]
        self.to_scale = len(set(self._places[np.isfinite(self._places)].tolist())) > 1
        if not self.to_scale:
            self._places = _diagram(len(self._ids), self._lines[:, 1:])
        self.bounds = self._places
        kinds = np.array([each.kind for each in network.observations])[self._lines[:, 0]]
        self._levelled, self._measured = kinds == "rise", kinds == "distance"
        self._roles = np.array([result.role(row) for row in range(len(self._stations))])

    def _named(self, keys: Iterable[str]) -> Flags:
        assert self.result
        wanted = set(keys)
        if not wanted:
            return np.zeros(len(self._lines), dtype=bool)
        named: Flags = np.array([key in wanted for key in self.result.network.keys])
        return named[self._lines[:, 0]]

    def _draw(self) -> None:
        assert self.result
        result, sheet, theme = self.result, self.sheet, self.sheet.theme
        places = self.to_sheet(self._places)
        used = result.observations.used[self._lines[:, 0]]
        key: list[tuple[str, str, str, bool]] = []
        angular = ~self._levelled & ~self._measured
        suspect = self._named(each.key for each in result.suspects)
        for order, (name, chosen, colour, width, dashed) in enumerate(
            (
                ("", self._named(self.selected), theme.selection, 4.0, False),
                ("sighted", used & angular, theme.muted, 0.4, False),
                ("measured", used & self._measured, theme.muted, 1.0, False),
                ("levelled", used & self._levelled, theme.height, 1.3, True),
                ("rejected", ~used, theme.rejected, 0.6, True),
                ("suspect", suspect, theme.suspect, 2.2, False),
            )
        ):
            # Many observations share a line, and dashes drawn twice would fill each other in.
            ends = np.sort(self._lines[chosen, 1:], axis=1)
            ends = np.column_stack(np.divmod(np.unique(ends @ [len(places), 1]), len(places)))
            alpha, zorder = 0.55 if colour == theme.muted else 1.0, 2 + order / 9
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
            if name in ("levelled", "rejected", "suspect") and len(ends):
                key.append((name, "X" if name == "rejected" else "_", colour, name != "rejected"))
        points = places[self._stations]
        fixed, held = np.char.startswith(self._roles, "fixed"), self._roles != "new"
        small = self.visible(points).sum() > MOST_NAMES
        for name, chosen, shape, size, colour, hollow in (
            ("new", ~held, "o", 1.5 if small else 4, theme.ink, False),
            ("datum or weighted", held & ~fixed, "^", 4 if small else 7, theme.check, True),
            ("fixed", fixed, "^", 8, theme.control, False),
        ):
            sheet.marks(points[chosen], shape, size, colour, hollow=hollow)
            if chosen.any():
                key.insert(0, (name, shape, colour, hollow))
        picked = [row for row, point in enumerate(self._ids) if point in self.selected]
        sheet.marks(places[picked], "o", 15, theme.selection, hollow=True, width=2)
        reach = np.zeros((len(places), len(_SIDES)))
        reach[self._stations] = self._ellipses(points)
        # In a crowd the names would only hide the points; zooming in brings them back.
        others = self._stations[~held] if self.visible(points).sum() <= MOST_NAMES else ()
        named = dict.fromkeys([*picked, *self._stations[held], *others])
        self._names(np.array(list(named), dtype=int), places, reach)
        self.legend(key)
        if self.to_scale and (unplaced := int((~np.isfinite(points)).sum())):
            note = f"Not drawn: {counted(unplaced, 'point')} with only a height"
            sheet.text(note, complex(12, FOOT + 8), theme.muted)

    def _names(self, rows: Indices, places: Complexes, reach: Floats) -> None:
        """Put each name on the side that its lines leave most free, outside its ellipse."""
        rows = rows[self.visible(places[rows])][:MOST_NAMES]
        near, far = np.vstack([self._lines[:, 1:], self._lines[:, :0:-1]]).T
        shown = np.isin(near, rows) & np.isfinite(places[far])
        near, far = near[shown], far[shown]
        crowding = np.full(reach.shape, -1.0)
        bearings = np.angle(places[far] - places[near])
        np.maximum.at(crowding, near, np.cos(bearings[:, None] - np.angle(_SIDES)))
        # Of equally free sides the first wins, which keeps the names of a regular net alike.
        sides = np.maximum(crowding[rows], 0.5).round(1).argsort(axis=1, kind="stable")[:, :3]
        texts = [shortened(self._ids[row]) for row in rows]
        widths = np.array([text_width(text) for text in texts])
        side = _SIDES[sides]
        gaps = np.clip(reach[rows[:, None], sides], 4, LARGEST_ELLIPSE) + 2
        anchors = places[rows, None] + side * gaps
        anchors += widths[:, None] / 2 * (np.sign(side.real.round(3)) - 1) + 5j * side.imag
        for kept, anchor in uncrowded(anchors, widths.tolist()):
            self.sheet.text(texts[kept], anchor)

    def _ellipses(self, points: Complexes) -> Floats:
        """Draw them, and return how far each reaches towards the `_SIDES`."""
        assert self.result
        reach = np.zeros((len(points), len(_SIDES)))
        major, minor, bearing = self.result.ellipses.T
        drawn = major > 0
        if not self.to_scale or not drawn.any():
            return reach
        # In points for a unit of error, so that zooming in parts the ellipses.
        if not self._ellipse_scale:
            ends = self.to_sheet(self._places[self._lines[:, 1:]])
            lengths = np.abs(ends[:, 1] - ends[:, 0])
            typical = np.median(lengths[lengths > 0]) if (lengths > 0).any() else np.inf
            room = np.clip(0.25 * typical, 3.0, LARGEST_ELLIPSE)
            self._ellipse_scale = float(room / major[drawn].max())
        scale = self._ellipse_scale * self.magnification
        drawn &= self.visible(points)
        ring = _RING[:: 2 if drawn.sum() > 500 else 1]
        shape = major[drawn, None] * ring.real + 1j * minor[drawn, None] * ring.imag
        axis = 1j * np.exp(-1j * bearing[drawn, None]) / self.heading
        sheet, colour = self.sheet, self.sheet.theme.plan
        rings = points[drawn, None] + scale * axis * shape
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
        if self.to_scale:
            super()._furniture()
        else:
            text = "Diagram, not to scale: the points have no positions"
            self.sheet.text(text, complex(12, FOOT / 2), self.sheet.theme.muted)


def _diagram(count: int, ends: Indices) -> Complexes:
    """Points round a circle, in the order that a walk along the lines meets them."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for a, b in ends.tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    met: dict[int, int] = {}
    waiting = list(reversed(range(count)))
    while waiting:
        if (point := waiting.pop()) not in met:
            met[point] = len(met)
            waiting += reversed(neighbours[point])
    turns = np.array([met[point] for point in range(count)]) / count
    places: Complexes = -1000 * np.exp(-2j * np.pi * turns)
    return places
