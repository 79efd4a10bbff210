"""The corrections along one strip: the fitted curves, and what each surveyed point asks for."""

import math
from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure

from stripgui.arrays import Complexes, Floats, Indices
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
from stripgui.plots.plan import rightward
from stripgui.plots.sheet import Sheet, dotted, nearest, plain, round_number, zeroed
from stripgui.plots.style import MARKERS, Theme
from stripgui.project.comparing import Contrast
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.result import Result

_TITLES = ("along", "across", "in height")
# Margins of a panel, in points.
_LEFT, _RIGHT, _FOOT, _HEAD = 34.0, 12.0, 27.0, 19.0
_INSET = 7.0
# Stacked panels that are lower than this, or this many times as wide as high, flatten the curves.
_LOWEST, _FLATTEST = 85.0, 5.5
# The ends of a line that runs across the plan, or turns back, are nearer than this share of it.
_ACROSS = 0.1


class ProfilePlot:
    """A point stands off the curve by its residual, as if it lay on the centre line.

    With `flat`, the curve is taken away and the residuals are left. `titled` names the strip.
    They run `backward` where the strip does so on the plan, which may be `north_up`.
    """

    def __init__(self, figure: Figure, theme: Theme) -> None:
        self.sheet = Sheet(figure, theme)
        self.result: Result | None = None
        self.selected: frozenset[str] = frozenset()
        self.strip: str | None = None
        self.flat = self.titled = self.north_up = self.backward = False
        self._drawn: list[tuple[Indices, Complexes]] = []
        self.compare(None)

    def show(self, result: Result | None) -> None:
        if self.contrast and not (result and result.basis is self.contrast.present.basis):
            self.compare(None)
        self.result = result

    def compare(self, contrast: Contrast | None) -> None:
        """Add the reference's curve, dashed, and its surveyed points, hollow."""
        self.contrast = contrast
        self._curves: dict[int, Floats | None] = {}

    def select(self, ids: Iterable[str]) -> None:
        self.selected = frozenset(ids)

    def point_at(self, x: float, y: float) -> int | None:
        """The row, among the adjusted points, of the one at a matplotlib event's pixel."""
        for points, places in self._drawn:
            found = nearest(places, self.sheet.place(x, y))
            if found is not None and self.result:
                return int(self.result.observed.rows[points[found]])
        return None

    def redraw(self) -> None:
        self.sheet.clear()
        self._drawn = []
        if self.result:
            self._draw(self.result)

    def _draw(self, result: Result) -> None:
        names = [strip.name for strip in result.strips]
        index = names.index(self.strip) if self.strip in names else 0
        strip, readings, observed = result.strips[index], result.readings, result.observed
        own = np.flatnonzero(readings.strip == index)
        points = readings.point[own]
        residuals = zeroed(observed.residuals[points]) + readings.discrepancy[own]
        turned = planar(zeroed(residuals[:, :2])) / readings.heading[own]
        residuals = np.column_stack([turned.real, turned.imag, residuals[:, 2]])
        start, count = strip.stations[0], 3 if result.heights else 2
        chord = (strip.axis[-1] - strip.axis[0]) / rightward(result, self.north_up)
        self.backward = bool(chord.real < -_ACROSS * (strip.stations[-1] - start))
        self._grid: list[list[complex]] = []
        for panel, box in enumerate(self._boxes(count)):
            component = panel // 2
            uses = np.array(
                [
                    "rejected"
                    if tied and not active
                    else observed.uses[point][component] or ("tie" if tied else "")
                    for point, tied, active in zip(
                        points, readings.tied[own], readings.active[own, component], strict=True
                    )
                ]
            )
            shown = (uses != "") & np.isfinite(residuals[:, panel])
            curve = strip.corrections[:, panel] * (not self.flat)
            along = readings.along[own][shown]
            asked = np.interp(along, strip.stations, curve) - residuals[shown, panel]
            self._panel(
                panel,
                box,
                (strip.stations - start) + 1j * curve,
                (along - start) + 1j * (-asked if self.flat else asked),
                points[shown],
                uses[shown],
                self._reference(index, panel),
            )
        if self.titled:
            corner = complex(*self.sheet.size) - _RIGHT - 10j
            self.sheet.text(f"Strip {shortened(strip.name)}", corner, align=1)
        self.sheet.lines(self._grid, self.sheet.theme.grid, 0.6, zorder=1)

    def _reference(self, index: int, panel: int) -> tuple[Complexes, Complexes] | None:
        """Its curve and what its surveyed points ask for, on the present strip's axes."""
        if not (contrast := self.contrast):
            return None
        if index not in self._curves:
            self._curves[index] = contrast.corrections(index)
        if (curves := self._curves[index]) is None or np.isnan(curves[:, panel]).any():
            return None
        stations, readings = contrast.present.strips[index].stations, contrast.present.readings
        other, theirs, ours = (
            contrast.reference.observed,
            contrast.reference.readings,
            contrast.present,
        )
        number = [one.name for one in contrast.reference.strips].index(ours.strips[index].name)
        read = {other.ids[theirs.point[r]]: r for r in np.flatnonzero(theirs.strip == number)}
        pairs = [
            (reading, row)
            for reading in np.flatnonzero(readings.strip == index)
            if (row := read.get(ours.observed.ids[readings.point[reading]])) is not None
            and other.uses[theirs.point[row]][panel // 2] in ("control", "check")
            and (theirs.active[row, panel // 2] or not theirs.tied[row])
        ]
        own, rows = np.array(pairs, int).reshape(-1, 2).T
        misses = other.residuals[theirs.point[rows]] + theirs.discrepancy[rows]
        turned = planar(misses) / readings.heading[own]
        residuals = (turned.real, turned.imag, misses[:, 2])[panel]
        curve, along = curves[:, panel] * (not self.flat), readings.along[own]
        asked = residuals if self.flat else np.interp(along, stations, curve) - residuals
        known = np.isfinite(asked)
        return stations - stations[0] + 1j * curve, (along - stations[0] + 1j * asked)[known]

    def _boxes(self, count: int) -> list[tuple[complex, complex]]:
        """The lower left corner and the size of each panel: stacked if there is height for it."""
        width, height = self.sheet.size
        stacked = height / count >= max(_LOWEST, width / _FLATTEST)
        if stacked:
            pitch = (height - _FOOT + 8) / count
            size = complex(width - _LEFT - _RIGHT, pitch - _HEAD - 8)
            return [(complex(_LEFT, _FOOT + pitch * row), size) for row in range(count)[::-1]]
        size = complex(width / count - _LEFT - _RIGHT, height - _FOOT - _HEAD)
        return [(complex(_LEFT + width / count * column, _FOOT), size) for column in range(count)]

    def _panel(
        self,
        panel: int,
        box: tuple[complex, complex],
        curve: Complexes,
        asked: Complexes,
        points: Indices,
        uses: Floats,
        reference: tuple[Complexes, Complexes] | None,
    ) -> None:
        assert self.result
        sheet, theme, unit = self.sheet, self.sheet.theme, self.result.points.unit
        corner, size = box
        if min(size.real, size.imag) < 10:
            return
        values = np.concatenate([curve.imag, asked.imag[uses != "rejected"], [-0.001, 0.001]])
        values = np.concatenate([values, *(part.imag for part in reference or ())])
        low, high = values.min(), values.max()
        # A rejected value may widen the view, but a gross one is pinned to its edge.
        reach = np.clip(asked.imag, low - 3 * (high - low), high + 3 * (high - low))
        low, high = min(low, reach.min(initial=low)), max(high, reach.max(initial=high))
        low, high = float(low - 0.1 * (high - low)), float(high + 0.1 * (high - low))
        span = float(curve.real[-1]) or 1.0

        def placed(along: Floats, value: Floats) -> Complexes:
            upward = (np.minimum(np.maximum(value, low), high) - low) * (size.imag / (high - low))
            share = 1 - along / span if self.backward else along / span
            return np.asarray(corner + _INSET + share * (size.real - 2 * _INSET) + 1j * upward)

        for tick in _ticks(low, high, size.imag / 26):
            left = corner + 1j * (tick - low) / (high - low) * size.imag
            self._grid.append([left, left + size.real])
            sheet.text(plain(tick), left - 4, theme.muted, align=1)
        lowest, written = corner.imag == _FOOT, 0.0
        ticks = _ticks(0.0, span, size.real / 75)[:: -1 if self.backward else 1]
        for tick, foot in zip(ticks, placed(np.array(ticks), np.array(low)).tolist(), strict=True):
            self._grid.append([foot, foot + 1j * size.imag])
            if lowest and foot.real - text_width(plain(tick)) / 2 > written:
                written = foot.real + text_width(plain(tick)) / 2 + 4
                sheet.text(plain(tick), foot - 8j, theme.muted, align=0.5)
        if lowest:
            text = f"{'distance along the strip' if size.real > 130 else 'along'} ({unit})"
            text = f"← {text}" if self.backward else f"{text} →"
            sheet.text(text, corner + size.real / 2 - 20j, theme.muted, align=0.5)
        colour = theme.height if panel == 2 else theme.plan
        title = f"{'Residual' if self.flat else 'Correction'} {_TITLES[panel]} ({unit})"
        if text_width(title) > size.real + _RIGHT:
            title = f"{_TITLES[panel].capitalize()} ({unit})"
        sheet.text(title, corner + 1j * (size.imag + 9))
        if reference:
            dashes, rings = (placed(part.real, part.imag) for part in reference)
            sheet.lines(dashes, theme.reference, 1.3, dashed=True, zorder=2.5)
            sheet.marks(rings, "o", 5, theme.reference, hollow=True, zorder=5)
        line = placed(curve.real, curve.imag)
        sheet.lines(line, colour, 1.6)
        places = placed(asked.real, asked.imag)
        feet = placed(asked.real, np.interp(asked.real, curve.real, curve.imag))
        sheet.lines(np.stack([feet, places], 1), theme.muted, 0.6, zorder=2)
        self._marks(panel, box, places, points, uses, line)
        self._drawn.append((points, places))

    def _marks(
        self,
        panel: int,
        box: tuple[complex, complex],
        places: Complexes,
        points: Indices,
        uses: Floats,
        curve: Complexes,
    ) -> None:
        assert self.result
        sheet, theme, observed = self.sheet, self.sheet.theme, self.result.observed
        small = 0.65 if len(places) > 80 else 1.0
        for use, size in (("tie", 3.5), ("check", 5), ("control", 6.5), ("rejected", 7)):
            colour = getattr(theme, use)
            sheet.marks(places[uses == use], MARKERS[use], size * small, colour)
        component = "height" if panel == 2 else "plan"
        doubted = {
            name
            for suspect in self.result.suspects
            if suspect.component == component
            for name in (suspect.id, *suspect.rivals)
        }
        ids = [observed.ids[point] for point in points]
        first: list[int] = []
        for names, size, colour in (
            (self.selected, 17, theme.selection),
            (doubted, 12, theme.suspect),
        ):
            rows = [row for row, name in enumerate(ids) if name in names]
            sheet.marks(places[rows], "o", size, colour, hollow=True, width=1.6)
            first += rows
        surveyed = np.flatnonzero(uses != "tie").tolist()
        order = first + (surveyed if len(surveyed) <= 20 else [])
        order = list(dict.fromkeys(order))
        texts = [shortened(ids[row]) for row in order]
        widths = list(map(text_width, texts))
        anchors = around(
            places[order], widths, np.array([1.5 if n in first else 0.8 for n in order])
        )
        marks = marked(places)
        # A mark counts twice.
        ink = np.concatenate([marks, marks, dotted(curve[:-1], np.diff(curve), 3)])
        costs = ASTRAY * astray(anchors, widths, places[order], places[surveyed])
        costs += covered(anchors, widths, ink)
        # Only a suspect or a selected point is named at the price of hiding another.
        minor = np.array([row not in first for row in order], bool)[:, None]
        costs[minor & (costs > 2)] = np.inf
        # Outside the panel stand its title and its scales.
        (corner, room), ends = box, anchors.real + np.array(widths)[:, None]
        costs[(anchors.real < corner.real) | (ends > corner.real + room.real + _RIGHT)] = np.inf
        costs[abs(anchors.imag - corner.imag - room.imag / 2) > room.imag / 2 - 1] = np.inf
        for kept, anchor in uncrowded(clearest(anchors, costs), widths):
            sheet.text(texts[kept], anchor, theme.ink if order[kept] in first else theme.muted)


def _ticks(low: float, high: float, most: float) -> list[float]:
    step = round_number(2 * (high - low) / max(most, 2.5))
    # One tick alone gives no scale.
    while math.floor(high / step) <= math.ceil(low / step):
        step = round_number(0.9 * step)
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
