"""One photograph: its points, their y-parallaxes across the base and misclosures along it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from stripgui.arrays import Complexes, Indices
from stripgui.plots.labels import shortened, text_width
from stripgui.plots.map import FOOT, HEAD, Map
from stripgui.plots.sheet import arrows, nearest, plain, round_number
from stripgui.plots.style import MARKERS, Theme
from stripgui.strip.forming.result import Formation

# In points: the length of the key's bar, and the longest that a wrong value is drawn.
_KEY, _LONGEST = 22.0, 70.0
_MOST_NAMED = 80


class PhotoPlot(Map):
    """`rays` are those on the photograph, and `selected` the ids that are ringed."""

    def __init__(self, figure: Figure, theme: Theme) -> None:
        super().__init__(figure, theme)
        self.rays: Indices = np.arange(0)
        self.selected: frozenset[str] = frozenset()
        self._photo = ""

    def show(self, formed: Formation, photo: str, states: Sequence[str]) -> None:
        """`states` are those of the photograph's rays, as the tables have them."""
        rays, focal = formed.rays, formed.photos.camera.focal
        self.following |= photo != self._photo
        self._formed, self._photo, self._states = formed, photo, np.array(states)
        self.rays = rays.on[rays.photos.index(photo)]
        self._places: Complexes = focal * rays.uv[self.rays] @ [1, 1j]
        self._ids = [rays.ids[point] for point in rays.point[self.rays]]
        x, y = focal * np.abs(rays.uv[formed.used]).max(axis=0)
        self.bounds = 1.04 * np.array([x + 1j * y, -x + 1j * y, -x - 1j * y, x - 1j * y])

    def point_at(self, x: float, y: float) -> int | None:
        """The ray at a matplotlib event's pixel."""
        if not len(self.rays):
            return None
        found = nearest(self.to_sheet(self._places), self.sheet.place(x, y))
        return None if found is None else int(self.rays[found])

    def _fit(self, bounds: Complexes) -> None:
        width, height = self.sheet.size
        room = np.maximum([width - 30, height - FOOT - HEAD - 16], 30)
        self.scale = float((room / [np.ptp(bounds.real), np.ptp(bounds.imag)]).min())
        self._centre = 0j

    def _draw(self) -> None:
        sheet, theme, formed = self.sheet, self.sheet.theme, self._formed
        places, states = self.to_sheet(self._places), self._states
        frame = self.to_sheet(self.bounds[[0, 1, 2, 3, 0]])
        sheet.lines(frame, theme.grid, fill=theme.fill, zorder=1)
        legend: list[tuple[str, str, str, bool]] = []
        # A misclosure is a height, and so is the larger the shorter the base.
        usual = [joint.rms for joint in formed.joints if joint.rms > 0]
        self._keys = [("y-parallax", round_number(4 * formed.noise))]
        self._keys += [("misclosure", round_number(4 * float(np.median(usual))))] if usual else []
        if self._photo in formed.order:
            forward = formed.forward[formed.order.index(self._photo)]
            flight = arrows(self.to_sheet([0j]) - 14 * forward, np.array([28 * forward]), 7)
            sheet.lines(flight, theme.muted, zorder=2)
            before, after = formed.parallaxes[self.rays].T
            for name, values, way, aside, colour, shape in (
                ("y-parallax before", before, 1j, -1.5, theme.plan, "|"),
                ("after", after, 1j, 1.5, theme.check, "|"),
                ("misclosure", formed.misclosure[self.rays], 1, 0, theme.height, "_"),
            ):
                key = self._keys[-1 if name == "misclosure" else 0][1]
                sizes = np.clip(values * _KEY / key, -_LONGEST, _LONGEST)
                tails = places + aside * forward
                sheet.lines(np.column_stack([tails, tails + sizes * way * forward]), colour, 1.4)
                legend += [(name, shape, colour, True)] * bool(np.isfinite(values).any())
        for name, shape, size, colour, hollow in (
            ("used", "o", 3, theme.ink, False),
            ("unused", "o", 3.5, theme.muted, True),
            ("kept", "s", 5, theme.ink, False),
            ("rejected", MARKERS["rejected"], 7, theme.rejected, False),
            ("suspect", "o", 10, theme.suspect, True),
        ):
            sheet.marks(places[states == name], shape, size, colour, hollow=hollow)
            legend += [(name, shape, colour, hollow)] * (name != "used" and name in states)
        picked = np.array([name in self.selected for name in self._ids])
        sheet.marks(places[picked], "o", 15, theme.selection, hollow=True, width=2)
        ringed = np.flatnonzero(picked | (states == "suspect")).tolist()
        others = range(len(places)) if self.visible(places).sum() <= _MOST_NAMED else ()
        rows = list(dict.fromkeys([*ringed, *others]))
        if rows:
            colours = [theme.suspect if states[row] == "suspect" else theme.muted for row in rows]
            self.label([self._ids[row] for row in rows], places[rows], colours, len(ringed))
        self.legend(legend)

    def _furniture(self) -> None:
        sheet, theme = self.sheet, self.sheet.theme
        width, height = sheet.size
        for low, high in ((0j, FOOT * 1j), ((height - HEAD) * 1j, height * 1j)):
            margin = [low, low + width, high + width, high]
            sheet.lines(margin, "none", 0, fill=theme.background, zorder=20)
        left = complex(12, FOOT / 2 - 2)
        for (name, key), colour in zip(self._keys, (theme.plan, theme.height), strict=False):
            sheet.lines([left + 4j, left, left + _KEY, left + _KEY + 4j], colour, zorder=21)
            sheet.text(text := f"{plain(key)} of {name}", left + _KEY + 5 + 2j, colour)
            left += _KEY + text_width(text) + 20
        title = f"Photograph {shortened(self._photo)}"
        title += ", left out" * (self._photo not in self._formed.order)
        if width > left.real + text_width(title) + 12:
            sheet.text(title, complex(width - 12, FOOT / 2), theme.muted, align=1)
