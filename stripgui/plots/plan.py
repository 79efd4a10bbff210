"""The plan of a strip or a block: its points, and their residuals as arrows and bars."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from stripgui.arrays import Complexes, Floats
from stripgui.grids import axes_of
from stripgui.ids import rows_of
from stripgui.phrases import length
from stripgui.plots.arrow_scale import fitting_key, rejected_values, still_serves
from stripgui.plots.labels import shortened, text_width
from stripgui.plots.map import FOOT, Map
from stripgui.plots.sheet import arrows, breaks, dotted, nearest, plain, zeroed
from stripgui.plots.style import MARKERS, Theme
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.result import Result

if TYPE_CHECKING:
    from stripgui.strip.control_layout.precision_map import PrecisionMap

# In points: the key's arrow, and the longest that is drawn whole.
KEY_LENGTH, LONGEST = 30.0, 110.0
_MOST_NAMED, _MOST_LENGTHS = 50, 12
# Strips are often flown right on the limit, where noise would otherwise choose the way up.
_LEEWAY = 0.1
# A centre line is bent if its ends are nearer than this share of its length.
_BENT = 0.9
# With more points than these in view, marks of full size or arrows would hide each other.
_CROWDED_CONTROL, _CROWDED_PASS_POINTS, _CROWDED_TIES = 400, 1500, 4000
# So would more pass points than this to each square of a letter's size, as on a long, thin strip.
_DENSE, _LETTER = 2.0, 12.0


def rightward(result: Result, north_up: bool = False) -> complex:
    """The direction on the ground that a plan has to the right."""
    along, east = result.strips[0].heading, -1 + 0j if axes_of(result.points.crs).turned else 1 + 0j
    # Either way along the flight axis will do, so take the one with north nearer the top.
    return east if north_up else along if (along / east).real > -_LEEWAY else -along


class PlanPlot(Map):
    """`key` is the residual that an arrow of `KEY_LENGTH` stands for, whatever the zoom."""

    def __init__(self, figure: Figure, theme: Theme) -> None:
        super().__init__(figure, theme)
        self.result: Result | None = None
        self.precision: PrecisionMap | None = None
        self.selected: frozenset[str] = frozenset()
        self.strip: str | None = None
        self.key = 1.0
        self.north_up = False
        self._ghosts: tuple[Complexes, Floats] | None = None
        self._former: Result | None = None
        self._lengths: list[tuple[str, complex, str, bool]] = []
        self._strip_names: list[tuple[str, complex, str, bool]] = []
        self._tips: list[Complexes] = []
        self._ink: list[Complexes] = []

    def show(self, result: Result | None) -> None:
        """None withdraws the result. For the same strips, the view and the key stay put."""
        former = self._former
        self.result, self.precision, self.bounds = result, None, np.zeros(0, complex)
        if result is None:
            return
        self._former, self.unit = result, result.points.unit
        self.north = -1j if axes_of(result.points.crs).turned else 1j
        self._places = planar(result.points.coordinates)
        self.bounds = np.concatenate([p for s in result.strips for p in (s.outline, s.cameras)])
        self._take(result)
        self.select(self.selected)
        if former is not None and former.basis is result.basis:
            # The same adjustment, now with its judgement.
            return
        self._ghosts = None
        if former is None or not _same_ground(former, result):
            self.following = True
            self.key = fitting_key(result)
        elif not still_serves(self.key, former, result):
            self.key = fitting_key(result)
        else:
            was = former.observed
            places = planar(former.points.coordinates[was.rows])
            self._ghosts = places, np.where(rejected_values(former), np.nan, was.residuals)

    def forget(self) -> None:
        """The next result is of another job."""
        self._former = None

    def bring_into_view(self) -> None:
        """Pan to the selection, if none of it can be seen."""
        if self.result and self._picked and not self.following:
            places = self.to_sheet(self._places[list(self._picked.values())])
            if not self.visible(places).any():
                self.pan(self.middle - complex(places[0]))

    def take_in_vectors(self) -> None:
        """Widen the bounds to the vectors as last drawn: paper cannot be panned."""
        tips = np.concatenate([np.zeros(0, complex), *self._tips]).tolist()
        self.bounds = np.append(self.bounds, [self.to_ground(tip) for tip in tips])

    def point_at(self, x: float, y: float) -> int | None:
        """The row of the point at a matplotlib event's pixel. Control is preferred."""
        if self.result is None:
            return None
        place, rows = self.sheet.place(x, y), self.result.observed.rows
        if (found := nearest(self.to_sheet(self._places[rows]), place)) is not None:
            return int(rows[found])
        ground = self.to_ground(place)
        near = np.flatnonzero(np.abs(self._places.real - ground.real) < 20 / self.scale)
        found = nearest(self.to_sheet(self._places[near]), place)
        return None if found is None else int(near[found])

    def strip_at(self, x: float, y: float) -> str | None:
        """Of the strips under a pixel, the one whose centre line is nearest."""
        ground, distances = self.to_ground(self.sheet.place(x, y)), {}
        for strip in self.result.strips if self.result else ():
            # The outline winds once round a place inside it.
            rays = strip.outline - ground
            if abs(np.angle(rays[1:] * rays[:-1].conj()).sum()) > np.pi:
                along = np.linspace(0, len(strip.axis) - 1, 1000)
                line = np.interp(along, np.arange(len(strip.axis)), strip.axis)
                distances[strip.name] = float(np.abs(line - ground).min())
        return min(distances, key=distances.__getitem__, default=None)

    def select(self, ids: Iterable[str]) -> None:
        self.selected, self._picked = frozenset(ids), {}
        if self.result is None:
            return
        observed = self.result.observed
        if self.selected <= observed.index.keys():
            self._picked = {id: int(observed.rows[observed.index[id]]) for id in self.selected}
        else:
            self._picked = rows_of(self.result.points.ids, self.selected)

    def redraw(self) -> None:
        if self.result:
            self.heading = rightward(self.result, self.north_up)
        self.foot = FOOT + (16 if self.precision else 0)
        super().redraw()

    def _take(self, result: Result) -> None:
        observed = result.observed
        self._rejected = rejected_values(result)
        self._passing = np.ones(len(self._places), dtype=bool)
        self._passing[observed.rows] = False
        self._kinds = np.array(list(map(_kind, observed.uses, observed.roles)))
        self._suspects = np.array(
            [observed.index[name] for s in result.suspects for name in (s.id, *s.rivals)], int
        )

    def _draw(self) -> None:
        assert self.result
        result, sheet, theme = self.result, self.sheet, self.sheet.theme
        observed = result.observed
        places = self.to_sheet(self._places[observed.rows])
        self._ink, self._strip_names = [places], []
        self._draw_strips()
        legend = []
        crowded = self.visible(places).sum() > _CROWDED_CONTROL
        for name, shape, size, colour, hollow in (
            ("control", MARKERS["control"], 8, theme.control, False),
            ("plan only", MARKERS["control"], 7, theme.control, True),
            ("height only", MARKERS["pass"], 6, theme.control, True),
            ("check", MARKERS["check"], 6, theme.check, False),
            ("tie", MARKERS["tie"], 2 if crowded else 4, theme.tie, False),
            ("rejected", MARKERS["rejected"], 8, theme.rejected, False),
        ):
            chosen = self._kinds == name
            sheet.marks(places[chosen], shape, size, colour, hollow=hollow, zorder=7)
            if chosen.any() or (name == "rejected" and self._rejected.any()):
                legend.append((name, shape, colour, hollow))
        named, named_places = self._draw_pass_points(legend)
        if len(cameras := np.concatenate([strip.cameras for strip in result.strips])):
            shown = self.to_sheet(cameras[self.thinned(cameras, 4.0)])
            sheet.marks(shown, MARKERS["camera"], 5, theme.ink, hollow=True, zorder=3.5)
            legend.append(("camera", MARKERS["camera"], theme.ink, True))
        self._draw_residuals(places)
        sheet.marks(places[self._suspects], "o", 17, theme.suspect, hollow=True, width=2)
        if len(self._suspects):
            legend.append(("suspect", "o", theme.suspect, True))
        if self._ghosts:
            legend.append(("pale: the run before", "_", theme.muted, True))
        self._mark_start()
        self._draw_names(places, named, named_places)
        self.legend(legend)
        self._draw_key()

    def _draw_strips(self) -> None:
        assert self.result
        strips, sheet, theme = self.result.strips, self.sheet, self.sheet.theme
        outlines = [self.to_sheet(strip.outline) for strip in strips]
        axes = [self.to_sheet(strip.axis) for strip in strips]
        sheet.lines(outlines, "none", 0, fill=theme.fill, zorder=1)
        sheet.lines(outlines, theme.grid, 1.2, zorder=1.5)
        sheet.lines(axes, theme.muted, 0.6, dashed=True, alpha=0.7, zorder=2)
        if self.precision:
            from stripgui.plots.precision_layer import draw_precision

            draw_precision(self, self.precision)
        if len(strips) == 1:
            return
        for strip, outline, ends in zip(strips, outlines, axes, strict=True):
            chosen = strip.name == self.strip
            if chosen:
                sheet.lines(outline, theme.selection, 1.2, zorder=2)
            place = complex(ends[ends.real.argmin()]) - 4
            if self.visible(np.array([place]))[0] and (chosen or len(strips) <= 20):
                colour = theme.selection if chosen else theme.muted
                self._strip_names.append((shortened(strip.name), place, colour, True))

    def _mark_start(self) -> None:
        """On a line that bends, the eye cannot tell from which end the profiles count."""
        assert self.result
        strips, theme = self.result.strips, self.sheet.theme
        strip = next((one for one in strips if one.name == self.strip), strips[0])
        if abs(strip.axis[-1] - strip.axis[0]) < _BENT * np.abs(np.diff(strip.axis)).sum():
            start = complex(self.to_sheet(strip.axis[0]))
            self.sheet.marks([start], "o", 5, theme.selection, zorder=6)
            self._lengths.append(("start", start, theme.selection, True))

    def _draw_pass_points(
        self, legend: list[tuple[str, str, str, bool]]
    ) -> tuple[list[str], Complexes]:
        """Also the ones to name, if few are in view."""
        assert self.result
        points, sheet, theme = self.result.points, self.sheet, self.sheet.theme
        rows = self.thinned(self._places, 3.0)
        rows = rows[self._passing[rows]]
        places = self.to_sheet(self._places[rows])
        assert points.extrapolated is not None
        crowded = len(rows) >= _CROWDED_PASS_POINTS
        crowded = crowded or len(rows) > _DENSE * len(set(np.round(places / _LETTER).tolist()))
        outside, size = points.extrapolated[rows], 1.6 if crowded else 3.0
        # A crowd must stay behind the control and its names.
        grey = theme.muted if size > 2 else theme.crowd
        sparse = bool(outside.sum() < _CROWDED_PASS_POINTS)
        for name, chosen, shape, colour, hollow in (
            ("pass", ~outside, "o" if size > 2 else "s", grey, False),
            ("extrapolated", outside, "+" if sparse else "s", theme.suspect, sparse),
        ):
            across = size * (1 + hollow)
            sheet.marks(places[chosen], shape, across, colour, hollow=hollow, zorder=3)
            if chosen.any():
                legend.append((name, "+" if hollow else ".", colour, hollow))
        if size > 2:
            self._ink.append(places)
        named = rows if len(rows) <= _MOST_NAMED else rows[:0]
        return [points.ids[row] for row in named], places[: len(named)]

    def _draw_residuals(self, places: Complexes) -> None:
        assert self.result
        observed, readings, theme = self.result.observed, self.result.readings, self.sheet.theme
        self._lengths, self._tips = [], []
        if self._ghosts:
            before, residuals = self._ghosts
            colours = theme.plan, theme.height
            self._vectors(self.to_sheet(before), residuals, colours, alpha=0.28, zorder=4)
        counted = np.where(self._rejected, np.nan, observed.residuals)
        self._vectors(places, counted, (theme.plan, theme.height))
        tied = places[readings.point[readings.tied]]
        active = readings.active[readings.tied][:, [0, 0, 1]]
        discrepancy = readings.discrepancy[readings.tied]
        if self.visible(tied).sum() < _CROWDED_TIES:
            ties = np.where(active, discrepancy, np.nan)
            self._vectors(tied, ties, (theme.tie, theme.tie), thin=True, zorder=4.5)
        rejected = np.concatenate(
            [
                np.where(self._rejected, observed.residuals, np.nan),
                np.where(active, np.nan, discrepancy),
            ]
        )
        grey = theme.rejected, theme.rejected
        tails = np.concatenate([places, tied])
        tips = self._vectors(tails, rejected, grey, thin=True, dashed=True)
        self.sheet.marks(tips, MARKERS["rejected"], 6, theme.rejected)

    def _vectors(
        self,
        tails: Complexes,
        residuals: Floats,
        colours: tuple[str, str],
        *,
        thin: bool = False,
        dashed: bool = False,
        alpha: float = 1.0,
        zorder: float = 5,
    ) -> Complexes:
        """Arrows for position and upright bars for height. Returns where they end."""
        sheet, scale, tips = self.sheet, KEY_LENGTH / self.key, [tails[:0]]
        if np.isnan(residuals).all():
            return tips[0]
        residuals, visible = zeroed(residuals), self.visible(tails)
        for colour, vectors, bar in (
            (colours[1], 1j * residuals[:, 2], True),
            (colours[0], planar(residuals) / self.heading, False),
        ):
            if not (drawn := (vectors != 0) & visible).any():
                continue
            starts, sizes = tails[drawn], np.abs(vectors[drawn])
            whole = vectors[drawn] * scale
            vectors = whole * np.minimum(1, LONGEST / np.abs(whole))
            self._tips.append(starts + vectors)
            vectors = vectors * self.share_in_view(starts, vectors)
            ends, cut = starts + vectors, np.abs(vectors) < 0.99 * np.abs(whole)
            lines = np.stack([starts, ends], 1) if bar or dashed else arrows(starts, vectors)
            width = (1.0 if thin else 1.4) * (2.4 if bar and not dashed else 1)
            sheet.lines(lines, colour, width, dashed=dashed, alpha=alpha, zorder=zorder)
            tips.append(ends)
            if alpha == 1 and len(starts) < _CROWDED_CONTROL:
                self._ink.append(dotted(starts, vectors))
            if cut.any():
                # A vector that is cut short has a break in it, and says how long it is.
                strokes, gaps = breaks(starts[cut] + 0.7 * vectors[cut], whole[cut])
                sheet.lines(gaps, "none", 0, fill=sheet.theme.background, zorder=zorder)
                sheet.lines(strokes, colour, 1.2, alpha=alpha, zorder=zorder)
            told = np.flatnonzero(cut | dashed).tolist() if alpha == 1 else []
            for row in sorted(told, key=lambda row: -sizes[row])[:_MOST_LENGTHS]:
                height = min(max(ends[row].imag, self.foot + 6), sheet.size[1] - 28)
                text, leftward = length(float(sizes[row]), self.unit), vectors[row].real < 0
                self._lengths.append((text, complex(ends[row].real, height), colour, leftward))
        return np.concatenate(tips)

    def _draw_names(self, places: Complexes, named: list[str], named_places: Complexes) -> None:
        assert self.result
        observed, theme = self.result.observed, self.sheet.theme
        rows = self._picked
        picked = self.to_sheet(self._places[list(rows.values())])
        self.sheet.marks(picked, "o", 22, theme.selection, hollow=True, width=2, zorder=9)
        ties, readings = self._kinds == "tie", self.result.readings
        # A tie that is partly rejected has an arrow to be known by.
        counted = readings.active[:, : 1 + bool(self.result.heights)].all(axis=1)
        ties[readings.point[~counted]] = False
        order = [*self._suspects, *np.flatnonzero(~ties)]
        minor = np.flatnonzero(ties & self.visible(places))
        minor = minor if len(minor) <= _MOST_NAMED else minor[:0]
        self.label(
            [*rows, *(observed.ids[point] for point in (*order, *minor)), *named],
            np.concatenate([picked, places[order], places[minor], named_places]),
            [theme.ink] * (len(rows) + len(order)) + [theme.muted] * (len(minor) + len(named)),
            len(rows) + len(self._suspects),
            self._strip_names + self._lengths,
            self._ink,
        )

    def _draw_key(self) -> None:
        sheet, theme = self.sheet, self.sheet.theme
        size, pen = f"{plain(self.key)} {self.unit}", complex(12, FOOT / 2)
        arrow = arrows(np.array([pen]), np.array([KEY_LENGTH + 0j]))
        sheet.lines(arrow, theme.plan, 1.4, zorder=21)
        roomy = sheet.size[0] > 500
        text = f"{size} in position" if roomy else f"{size} plan"
        sheet.text(text, pen + KEY_LENGTH + 5, theme.ink)
        pen += KEY_LENGTH + text_width(text) + 18
        if self.result and self.result.heights:
            sheet.lines([pen, pen + KEY_LENGTH], theme.height, 3.4, zorder=21)
            text = f"{size} in height, up if positive" if roomy else "height"
            sheet.text(text, pen + KEY_LENGTH + 5, theme.ink)


def _kind(uses: tuple[str | None, str | None], role: str) -> str:
    plan, height = (use == "control" for use in uses)
    if plan or height:
        return "control" if plan and height else "plan only" if plan else "height only"
    return "check" if "check" in uses else "tie" if role == "tie" else "rejected"


def _same_ground(one: Result, other: Result) -> bool:
    size = np.abs(one.strips[0].outline - one.strips[0].outline[0]).max()
    apart = abs(one.strips[0].outline[1:].mean() - other.strips[0].outline[1:].mean())
    return bool(apart < size) and one.points.unit == other.points.unit
