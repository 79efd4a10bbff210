"""What each table of the strips lists. The control and the readings need no result."""

from collections.abc import Sequence

import numpy as np

from stripgui.components import COMPONENTS
from stripgui.grids import axes_of
from stripgui.gui.table.model import Listing
from stripgui.ids import rows_of
from stripgui.points import Control, Strip, height_unit
from stripgui.project.entries import CONTROL_COLUMNS
from stripgui.project.model import Project, Run
from stripgui.report import strip_columns as columns
from stripgui.report.columns import Column, triple
from stripgui.strip.methods.comparison import Comparison
from stripgui.strip.result import Result, Statistics

VIEWS = ("Residuals", "Statistics", "Coordinates")
USES = ("Plan", "Height")
READ = ("x", "y", "z")
_TICK = "Ticked if it is in the fit. Untick it to reject it."
# The columns that tell of a position, and of a height.
_OF = (
    ("Plan", *(kind + axis for kind in "vd" for axis in "ENWS"), "Test plan"),
    ("Height", "vH", "dH", "Test height"),
)
_BLANK = Statistics.blank(1)
NO_CONTROL = Control((), np.empty((0, 3)))
_NO_STRIP = Strip("", (), np.empty((0, 3)))
# A point, and one of the strips that it ties.
Tie = tuple[str, str]
Tones = dict[str, dict[int, str]]


def _tone(tones: Tones, row: int, component: int, tone: str) -> None:
    for title in _OF[component] + (("Point",) if tone == "suspect" else ()):
        tones.setdefault(title, {})[row] = tone


def surveyed_titles(control: Control) -> dict[str, str]:
    """The title of each of the control's values, and its name in an `Entry`."""
    named = axes_of(control.crs).named
    titles = named("Easting"), named("Northing"), "Surveyed\nheight", "σ plan", "σ height"
    return dict(zip(titles, CONTROL_COLUMNS, strict=True))


def control_listing(project: Project, result: Result | None, view: str, sigmas: bool) -> Listing:
    """A row for each control point, keyed by id, with the columns of one of `VIEWS`.

    With `sigmas`, the standard deviations have their columns even if there are none yet.
    """
    if project.control is None and view != "Coordinates":
        return Listing()
    control = project.control or NO_CONTROL
    ids, tones = control.ids, Tones()
    if view == "Coordinates":
        titles, upward = surveyed_titles(control), height_unit(control.crs, control.unit)
        table = [
            Column(title, values, 3, unit=upward if "height" in title else control.unit)
            for title, values in zip(titles, np.hstack(control.shown).T, strict=True)
        ]
        for title, name in titles.items():
            corrected = {c.id for c in project.changes if c.strip is None and c.column == name}
            tones[title] = dict.fromkeys(rows_of(ids, corrected).values(), "selection")
        if not sigmas and all(one.is_blank for one in table[3:]):
            del table[3:]
        return Listing(ids, [Column("Point", ids), *table], tones=tones)
    index = result.observed.index if result else {}
    rows = np.array([index.get(name, -1) for name in ids], dtype=int)
    statistics = result.observed.statistics if result else _BLANK
    if view == "Statistics":
        table = [Column("Point", ids), *columns.expert_columns(statistics, rows, control.unit)]
        return Listing(ids, columns.in_axes(table, control.crs))
    table, ticks = [Column("Point", ids)], {}
    for number, (title, component) in enumerate(zip(USES, COMPONENTS, strict=True)):
        uses = [project.use(name, component) for name in ids]
        ticks[title] = [None if use is None else use == "control" for use in uses]
        words: list[str] = [use or "" for use in uses]
        for row, use in enumerate(uses):
            if use and result and rows[row] < 0:
                ticks[title][row], words[row] = None, "not read"
                _tone(tones, row, number, "rejected")
            elif use in ("check", "rejected"):
                _tone(tones, row, number, use)
        table.append(Column(title, words, about=_TICK))
    for suspect in result.suspects if result else ():
        for name in () if suspect.strips else {suspect.id, *suspect.rivals} & {*ids}:
            _tone(tones, project.control_rows[name], COMPONENTS.index(suspect.component), "suspect")
    return Listing(
        keys=ids,
        columns=table
        + columns.in_axes(columns.residual_columns(result, rows, control.unit), control.crs),
        ticks=ticks,
        tones=tones,
    )


def tie_listing(
    project: Project, result: Result | None, view: str, former: Sequence[Tie] = ()
) -> Listing:
    """Keys are pairs of id and strip. Without a result they are the `former` ones, so that no
    row moves while the next is worked out; or else only the rejected readings are known."""
    keys: Sequence[Tie] = former or sorted({(point, strip) for strip, point, _ in project.untied})
    rows, tones = np.full(len(keys), -1), Tones()
    if result:
        readings = result.readings
        rows = np.flatnonzero(readings.tied)
        rows = rows[np.argsort(readings.point[rows], kind="stable")]
        pairs = zip(readings.point[rows].tolist(), readings.strip[rows].tolist(), strict=True)
        keys = [(result.observed.ids[point], result.strips[strip].name) for point, strip in pairs]
        keys = former if keys == former else keys
    table = [Column("Point", [key[0] for key in keys]), Column("Strip", [key[1] for key in keys])]
    control = project.control or NO_CONTROL
    if view == "Statistics":
        statistics = result.readings.statistics if result else _BLANK
        table += columns.expert_columns(statistics, rows, control.unit)
        return Listing(keys, columns.in_axes(table, control.crs))
    ticks = {}
    for number, (title, component) in enumerate(zip(USES, COMPONENTS, strict=True)):
        out = {(point, strip) for strip, point, part in project.untied if part == component}
        ticks[title] = [key not in out for key in keys]
        table.append(Column(title, [""] * len(keys), about=_TICK))
        for row in rows_of(keys, out).values():
            _tone(tones, row, number, "rejected")
    for suspect in result.suspects if result else ():
        for row in rows_of(keys, {(suspect.id, strip) for strip in suspect.strips}).values():
            _tone(tones, row, COMPONENTS.index(suspect.component), "suspect")
    return Listing(
        keys=keys,
        columns=table
        + columns.in_axes(columns.tie_columns(result, rows, control.unit), control.crs),
        ticks=ticks,
        tones=tones,
    )


def point_listing(result: Result | None) -> Listing:
    """A row for each adjusted point, keyed by id."""
    if result is None:
        return Listing()
    return Listing(result.points.ids, columns.point_columns(result.points))


def reading_listing(project: Project, strip: Strip | None) -> Listing:
    """A row for each point of a strip, as it was read."""
    strip, about = strip or _NO_STRIP, "As read, in the instrument's own units."
    table, tones = [Column("Point", strip.ids), *triple(READ, strip.xyz, 3, about)], Tones()
    for title in READ:
        corrected = {c.id for c in project.changes if (c.strip, c.column) == (strip.name, title)}
        tones[title] = dict.fromkeys(rows_of(strip.ids, corrected).values(), "selection")
    if strip.spread:
        spread = np.full(strip.xyz.shape, np.nan)
        for name, row in rows_of(strip.ids, strip.spread.keys()).items():
            spread[row] = strip.spread[name]
        about = "The range of the repeated readings that were averaged."
        table += triple((f"Spread\n{axis}" for axis in READ), spread, 3, about)
    return Listing(strip.ids, table, tones=tones)


def strip_listing(project: Project, result: Result | None) -> Listing:
    """A row for each strip, keyed by name, whether it is on or off."""
    names = [strip.name for strip in project.strips]
    counts, rms = np.full((len(names), 3), np.nan), np.full((len(names), 3), np.nan)
    counts[:, 0] = [len(strip.ids) for strip in project.strips]
    if result:
        readings = result.readings
        control = np.array(["control" in uses for uses in result.observed.uses])[readings.point]
        used = np.where(readings.active[:, [0, 0, 1]], readings.discrepancy, np.nan)
        for number, strip in enumerate(result.strips):
            own, row = readings.strip == number, names.index(strip.name)
            counts[row, 1:] = (own & control).sum(), (own & readings.tied).sum()
            ties = used[own & readings.tied]
            known = np.isfinite(ties).sum(axis=0)
            rms[row] = np.sqrt(np.nansum(ties**2, axis=0) / np.where(known, known, np.nan))
    table = [
        Column("Strip", names),
        Column("In use", [""] * len(names), about="Untick it to switch the strip off."),
        *triple(("Points", "Control", "Ties"), counts, 0),
        *columns.rms_columns("RMS ties", list(rms), unit=result.points.unit if result else ""),
    ]
    return Listing(names, table, {"In use": [name not in project.off for name in names]})


def run_listing(runs: Sequence[Run]) -> Listing:
    """A row for each run, keyed by its place in `runs`."""
    return Listing(range(len(runs)), columns.run_columns(runs))


def method_listing(comparison: Comparison | None, unit: str) -> Listing:
    """A row for each method, keyed by name."""
    if comparison is None:
        return Listing()
    table = columns.comparison_columns(comparison, unit)
    marked = {
        row: "rejected" if trial.failure else "selection"
        for row, trial in enumerate(comparison.trials)
        if trial.failure or trial.method == comparison.recommended
    }
    names = [trial.method for trial in comparison.trials]
    return Listing(names, table, tones={column.title: marked for column in table})


def coefficient_listing(result: Result | None, strip: str | None) -> Listing:
    """The fitted coefficients of one strip."""
    if result is None:
        return Listing()
    table = columns.coefficient_columns(result, strip)
    return Listing(range(len(table[0].values)), table)
