"""Points that are typed, pasted, renamed or deleted, in the control or in one strip.

Throughout, `strip` is the name of a strip, or None for the control. Values are as the tables show
them: a height may be in a unit of its own.
"""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.grids import axes_of
from stripgui.ids import joined, kept, rows_of
from stripgui.phrases import counted, listing
from stripgui.points import Control, Strip, height_factor
from stripgui.project.edits import (
    MOST_NAMED,
    correction,
    remove_strip,
    rename_control,
    rename_readings,
)
from stripgui.project.model import Project, Remark
from stripgui.strip.blunders.causes import GROUND_COLUMNS, STRIP_COLUMNS, written

CONTROL_COLUMNS = (*GROUND_COLUMNS, "plan σ", "height σ")
_ADDED = "added to"


@dataclass(frozen=True)
class Entry:
    """What is given for one `point`, which is new if that is None.

    `id` is its new id, if it gets one. `values` are by column, with NaN for a blank.
    """

    point: str | None
    id: str | None = None
    values: Mapping[str, float] = field(default_factory=dict)


def columns_of(strip: str | None) -> tuple[str, ...]:
    """The names that `Entry.values` can have."""
    return CONTROL_COLUMNS if strip is None else STRIP_COLUMNS


def points_of(project: Project, strip: str | None) -> Control | Strip:
    """With no points, if the project does not have it yet."""
    if strip is None:
        return project.control or Control((), np.empty((0, 3)))
    found = (one for one in project.strips if one.name == strip)
    return next(found, None) or Strip(strip, (), np.empty((0, 3)))


def entered(project: Project, strip: str | None, entries: Sequence[Entry]) -> Project:
    """All of them, or else an `InputError`. What changes nothing leaves no remark."""
    project = _corrected(project, strip, [one for one in entries if one.point is not None])
    names = {e.point: e.id for e in entries if e.point and e.id is not None and e.id != e.point}
    new = [one for one in entries if one.point is None]
    _check_ids(project, strip, [*names.values(), *(one.id or "" for one in new)], names)
    if names and strip is None:
        project = rename_control(project, *names.items())
    elif names and strip is not None:
        project = rename_readings(project, strip, names)
    return _added(project, strip, new) if new else project


def with_readings(project: Project, strip: str, read: Strip, warnings: Sequence[str]) -> Project:
    """Enter the points that were `read` from a text by their ids, with all else that it says of
    them: which are principal, their times, their spread, and what its reader warned of."""
    known = rows_of(points_of(project, strip).ids, set(read.ids))
    entries = [
        Entry(point if point in known else None, point, dict(zip(STRIP_COLUMNS, xyz, strict=True)))
        for point, xyz in zip(read.ids, read.xyz.tolist(), strict=True)
    ]
    after = entered(project, strip, entries)
    own = points_of(after, strip)
    assert isinstance(own, Strip)
    more: dict[str, Any] = {}
    if not {*read.principal} <= {*own.principal}:
        # They are in flight order, so those that it had keep their places.
        more["principal"] = tuple(dict.fromkeys((*own.principal, *read.principal)))
    if not read.spread.items() <= own.spread.items():
        more["spread"] = {**own.spread, **read.spread}
    if read.time is not None:
        was = np.full(len(own.ids), np.nan) if own.time is None else own.time
        time, rows = was.copy(), rows_of(own.ids, set(read.ids))
        time[[rows[point] for point in read.ids]] = read.time
        more |= {} if np.array_equal(time, was, equal_nan=True) else {"time": time}
    if after is project and not more:
        return project
    strips = tuple(replace(own, **more) if one is own else one for one in after.strips)
    notes = (note for text in warnings if (note := Remark(text, strip)) not in after.notes)
    return replace(after, strips=strips, notes=(*after.notes, *notes))


def deleted(project: Project, strip: str | None, points: Collection[str]) -> Project:
    """With the decisions on them. A strip goes with its last point."""
    own = points_of(project, strip)
    if not (rows := rows_of(own.ids, set(points))):
        return project
    if strip is not None and len(rows) == len(own.ids):
        return remove_strip(project, strip)
    keep = np.ones(len(own.ids), dtype=bool)
    keep[list(rows.values())] = False
    values, ids = _values(own), kept(own.ids, keep)
    text = _told(own, rows, values, "deleted from")
    if isinstance(own, Control):
        own = replace(
            own,
            check=own.check.difference(rows),
            sightings=tuple(one for one in own.sightings if one.point not in rows),
            times={point: time for point, time in own.times.items() if point not in rows},
        )
    else:
        own = replace(
            own,
            principal=tuple(point for point in own.principal if point not in rows),
            spread={point: ranges for point, ranges in own.spread.items() if point not in rows},
        )
    project = _stored(project, own, ids, values[keep], [Remark(text, strip, next(iter(rows)))])
    # A reading that is no tie any more could never be restored.
    untied = frozenset(
        (name, point, part)
        for name, point, part in project.untied
        if strip is None
        or point not in rows
        or (name != strip and len(project.strips_with(point)) > 1)
    )
    axis_remains = any(all(p in one.ids for p in project.axis or ()) for one in project.strips)
    return replace(project, untied=untied, axis=project.axis if axis_remains else None)


def is_addition(change: Remark) -> bool:
    """Whether it records points that were typed or pasted in, and so no change to any value."""
    where = "the control" if change.strip is None else f"strip {change.strip}"
    return not change.column and f" {_ADDED} {where}" in change.text


def _values(own: Control | Strip) -> Floats:
    """A copy, with a column for each of `columns_of`; a route has its times after them."""
    if isinstance(own, Control):
        return np.hstack([own.coordinates, own.sigmas])
    return own.xyz.copy() if own.time is None else np.column_stack([own.xyz, own.time])


def _factor(own: Control | Strip, column: str) -> float:
    """From a value as it is kept to the one that is shown."""
    if isinstance(own, Control) and column.startswith("height"):
        return height_factor(own.crs, own.unit)
    return 1.0


def _stored(
    project: Project, own: Control | Strip, ids: Sequence[str], values: Floats, told: list[Remark]
) -> Project:
    changes = (*project.changes, *told)
    if isinstance(own, Strip):
        strip = replace(
            own, ids=ids, xyz=values[:, :3], time=None if own.time is None else values[:, 3]
        )
        strips = [strip if one.name == own.name else one for one in project.strips]
        strips += [strip] * (strip not in strips)
        return replace(project, strips=tuple(strips), changes=changes)
    ids = ids if isinstance(ids, tuple) else tuple(ids)
    control = replace(own, ids=ids, coordinates=values[:, :3], sigmas=values[:, 3:])
    after = replace(project, control=control, changes=changes)
    return replace(after, uses={key: use for key, use in project.uses.items() if after.use(*key)})


def _corrected(project: Project, strip: str | None, entries: Sequence[Entry]) -> Project:
    if not (entries := [one for one in entries if one.values]):
        return project
    own, told = points_of(project, strip), []
    values, rows = _values(own), rows_of(own.ids, {one.point or "" for one in entries})
    for entry in entries:
        point = entry.point or ""
        for column, value in entry.values.items():
            place, factor = (rows[point], columns_of(strip).index(column)), _factor(own, column)
            was = float(values[place])
            if not np.array_equal(was * factor, value, equal_nan=True):
                values[place] = value / factor
                told.append(correction(project, point, column, was, value / factor, strip))
    return _stored(project, own, own.ids, values, told) if told else project


def _check_ids(project: Project, strip: str | None, ids: list[str], freed: Collection[str]) -> None:
    where = "the control" if strip is None else f"strip {strip}"
    if not all(ids):
        raise InputError(f"A point of {where} has no id. Give it one, or delete the point.")
    taken = [name for name, times in Counter(ids).items() if times > 1]
    taken += [name for name in rows_of(points_of(project, strip).ids, {*ids}) if name not in freed]
    if taken:
        raise InputError(f"There would be two points {taken[0]} in {where}. Choose another id.")


def _added(project: Project, strip: str | None, entries: Sequence[Entry]) -> Project:
    own, ids = points_of(project, strip), [one.id or "" for one in entries]
    values = _values(own)
    rows = np.full((len(entries), values.shape[1]), np.nan)
    for place, column in enumerate(columns_of(strip)):
        rows[:, place] = [one.values.get(column, math.nan) for one in entries]
        rows[:, place] /= _factor(own, column)
    if (blank := np.isnan(rows[:, :3]).all(axis=1)).any():
        raise InputError(f"{ids[blank.argmax()]} has no coordinates. Give them with its id.")
    text = _told(own, {name: row for row, name in enumerate(ids)}, rows, _ADDED)
    told = [Remark(text, strip, ids[0])]
    return _stored(project, own, joined([own.ids, ids]), np.vstack([values, rows]), told)


def _told(own: Control | Strip, rows: Mapping[str, int], values: Floats, verb: str) -> str:
    """Of one point it gives the values, which no input file may hold."""
    where = "the control" if isinstance(own, Control) else f"strip {own.name}"
    if len(rows) > 1:
        return f"{counted(len(rows), 'point')} were {verb} {where}: {listing(rows, MOST_NAMED)}."
    ((point, row),) = rows.items()
    names = GROUND_COLUMNS if isinstance(own, Control) else STRIP_COLUMNS
    named = axes_of(own.crs if isinstance(own, Control) else None).named
    figures = listing(
        f"{named(column)} {written(value * _factor(own, column))}"
        for column, value in zip(names, values[row, :3].tolist(), strict=True)
        if not math.isnan(value)
    )
    return f"{point} was {verb} {where}" + f", with {figures}" * bool(figures) + "."
