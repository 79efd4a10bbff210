"""A strip as it was read, in the instrument's own system, for when there is no result."""

from collections.abc import Set

import numpy as np
from matplotlib.figure import Figure

from stripgui.ids import rows_of
from stripgui.plots.labels import shortened
from stripgui.plots.map import FOOT, Map
from stripgui.plots.sheet import nearest
from stripgui.plots.style import MARKERS, Theme
from stripgui.points import Strip
from stripgui.strip.geometry.flight_axis import planar

_MOST_NAMED, _CROWDED = 120, 1500


class ReadingsPlot(Map):
    """x runs to the right and y up. Nothing is known of north, or of the unit."""

    def __init__(self, figure: Figure, theme: Theme) -> None:
        super().__init__(figure, theme)
        self.strip: Strip | None = None
        self.selected: frozenset[str] = frozenset()
        self.north, self.unit = None, "units"

    def show(self, strip: Strip, surveyed: Set[str]) -> None:
        """The points that are among `surveyed` stand out."""
        if strip is not self.strip:
            self.following |= self.strip is None or self.strip.name != strip.name
            self.strip, self._places = strip, planar(strip.xyz)
            x, y = strip.xyz[:, 0], strip.xyz[:, 1]
            self.bounds = np.array([complex(x.min(), y.min()), complex(x.max(), y.max())])
        self._surveyed = list(rows_of(strip.ids, surveyed).values())

    def point_at(self, x: float, y: float) -> str | None:
        """The id of the point at a matplotlib event's pixel."""
        if self.strip is None:
            return None
        found = nearest(self.to_sheet(self._places), self.sheet.place(x, y))
        return None if found is None else self.strip.ids[found]

    def _draw(self) -> None:
        assert self.strip
        sheet, theme, ids = self.sheet, self.sheet.theme, self.strip.ids
        rows = np.setdiff1d(
            self.thinned(self._places, 3.0 if len(ids) > _MOST_NAMED else 1.0), self._surveyed
        ).tolist()
        picked = list(rows_of(ids, self.selected).values())
        places = self.to_sheet(self._places[rows])
        sheet.marks(places, "o", 4 if len(rows) < _CROWDED else 1.6, theme.muted)
        surveyed = self.to_sheet(self._places[self._surveyed])
        sheet.marks(surveyed, MARKERS["control"], 8, theme.control)
        rings = self.to_sheet(self._places[picked])
        sheet.marks(rings, "o", 22, theme.selection, hollow=True, width=2)
        first = picked + self._surveyed
        named = first + rows * (len(rows) <= _MOST_NAMED)
        colours = [theme.ink] * len(first) + [theme.muted] * (len(named) - len(first))
        places = self.to_sheet(self._places[named])
        self.label([ids[row] for row in named], places, colours, len(picked))
        entries = [("in the control", MARKERS["control"], theme.control, False)]
        self.legend([("read", ".", theme.muted, False), *entries * bool(self._surveyed)])
        text = f"Strip {shortened(self.strip.name)} as read: x to the right, y up"
        sheet.text(text, complex(12, FOOT / 2))
