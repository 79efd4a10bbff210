"""Changes to a project's data. Each leaves a sentence in `changes`, for the report."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from stripgui.errors import InputError
from stripgui.grids import axes_of
from stripgui.phrases import listing
from stripgui.points import Control, Strip, height_factor
from stripgui.project.model import GUESSED, OF_SURVEY, Project, Remark
from stripgui.project.photos import OF_PHOTOS, mark_measurements, turn_rows
from stripgui.project.subjects import renamed_reasons
from stripgui.remedies import (
    ChangeSetting,
    Correct,
    ExchangeAxes,
    NotSurveyed,
    Reject,
    RejectMeasurement,
    RejectObservation,
    Remedy,
    RenameControl,
    ScaleHeights,
    ScaleReadings,
    Separate,
    SwitchOff,
    TakeAsFeet,
    TurnRows,
)
from stripgui.strip.blunders.causes import GROUND_COLUMNS, STRIP_COLUMNS, written

# A remark names no more points than these, so that a pasted list does not fill the report.
MOST_NAMED = 30


def add_strip(project: Project, strip: Strip, warnings: Iterable[str] = ()) -> Project:
    """Under a name of its own, with what its reader warned of."""
    taken = {other.name for other in project.strips}
    if strip.name in taken:
        name = next(name for n in count(2) if (name := f"{strip.name} ({n})") not in taken)
        strip = replace(strip, name=name)
    notes = (*project.notes, *(Remark(text, strip.name) for text in warnings))
    return replace(project, strips=(*project.strips, strip), notes=notes)


def remove_strip(project: Project, name: str) -> Project:
    """With the decisions and the remarks on it."""
    strips = tuple(strip for strip in project.strips if strip.name != name)
    axis_remains = any(set(project.axis or ()) <= set(strip.ids) for strip in strips)
    return replace(
        _without_remarks(project, name),
        strips=strips,
        axis=project.axis if axis_remains else None,
        untied=frozenset(reading for reading in project.untied if reading[0] != name),
        off=project.off - {name},
    )


def set_control(project: Project, control: Control, warnings: Iterable[str] = ()) -> Project:
    """Decisions on the old control go with it: the new values have not been judged."""
    project = _without_remarks(project, None)
    notes = (*project.notes, *map(Remark, warnings))
    return replace(project, control=control, uses={}, notes=notes)


def _without_remarks(project: Project, strip: str | None) -> Project:
    return replace(
        project,
        notes=tuple(remark for remark in project.notes if remark.strip != strip),
        changes=tuple(c for c in project.changes if c.strip != strip or c.column == OF_SURVEY),
    )


def _control(project: Project) -> Control:
    if project.control is None:
        raise InputError("There is no control yet. Open a control file.")
    return project.control


def _with_control(project: Project, change: Remark, **fields: Any) -> Project:
    control = replace(_control(project), **fields)
    return replace(project, control=control, changes=(*project.changes, change))


def _with_strip(project: Project, change: Remark, **fields: Any) -> Project:
    strips = (replace(s, **fields) if s.name == change.strip else s for s in project.strips)
    return replace(project, strips=tuple(strips), changes=(*project.changes, change))


def _strip(project: Project, name: str) -> Strip:
    return next(strip for strip in project.strips if strip.name == name)


def correct(
    project: Project, point: str, column: str, value: float, strip: str | None = None
) -> Project:
    """Put right one coordinate of the control, or one reading of the strip of that name."""
    if not math.isfinite(value):
        raise InputError(f"{point}'s {column} must be a number.")
    if strip is None:
        values, row = _control(project).coordinates.copy(), project.control_rows[point]
    else:
        values, row = _strip(project, strip).xyz.copy(), _strip(project, strip).ids.index(point)
    place = row, (GROUND_COLUMNS if strip is None else STRIP_COLUMNS).index(column)
    change = correction(project, point, column, float(values[place]), value, strip)
    values[place] = value
    if strip is None:
        return _with_control(project, change, coordinates=values)
    return _with_strip(project, change, xyz=values)


def correction(
    project: Project, point: str, column: str, was: float, now: float, strip: str | None = None
) -> Remark:
    """The record of one changed value. `was` and `now` are as it is kept, or NaN for a blank."""
    name, factor = column, 1.0
    if strip is None and (control := project.control):
        name = axes_of(control.crs).named(column)
        factor = height_factor(control.crs, control.unit) if column.startswith("height") else 1.0
    old, new = ("a blank" if math.isnan(one) else written(one * factor) for one in (was, now))
    where = f" in strip {strip}" if strip and len(project.strips) > 1 else ""
    text = f"{point}'s {name}{where} was corrected from {old} to {new}."
    return Remark(text, strip, point, column)


def swap_control(project: Project) -> Project:
    change = Remark("Easting and northing were exchanged in all the control.")
    return _with_control(project, change, coordinates=_control(project).coordinates[:, [1, 0, 2]])


def swap_point(project: Project, point: str) -> Project:
    values, row = _control(project).coordinates.copy(), project.control_rows[point]
    values[row] = values[row, [1, 0, 2]]
    change = Remark(f"{point}'s easting and northing were exchanged.", id=point)
    return _with_control(project, change, coordinates=values)


def blank_heights(project: Project, points: Iterable[str]) -> Project:
    """Take the control's heights of these points as not surveyed."""
    values, points = _control(project).coordinates.copy(), tuple(points)
    values[[project.control_rows[point] for point in points], 2] = np.nan
    gone = {(point, "height") for point in points}
    uses = {key: use for key, use in project.uses.items() if key not in gone}
    change = Remark(f"The height of {listing(points, len(points))} was taken as not surveyed.")
    return _with_control(replace(project, uses=uses), change, coordinates=values)


def scale_heights(project: Project, factor: float) -> Project:
    control = _control(project)
    return _with_control(
        project,
        Remark(f"The control's heights were multiplied by {written(factor)}."),
        coordinates=control.coordinates * [1, 1, factor],
        sigmas=control.sigmas * [1, factor],
    )


def scale_strips(project: Project, column: int, factor: float, *names: str) -> Project:
    """In the strips of these names, or in all."""
    scale = np.where(np.arange(3) == column, factor, 1.0)
    for strip in [_strip(project, name) for name in names] or project.strips:
        text = f"{STRIP_COLUMNS[column]} of strip {strip.name} was multiplied by {written(factor)}."
        fields = {"xyz": strip.xyz * scale, "factors": tuple((scale * strip.factors).tolist())}
        project = _with_strip(project, Remark(text, strip.name), **fields)
    return project


def rename_control(project: Project, *pairs: tuple[str, str]) -> Project:
    control, names = _control(project), dict(pairs)
    text = listing((f"{old} was renamed {new}" for old, new in pairs), len(pairs))
    renamed = _with_control(
        _with_renamed_remarks(project, None, names),
        Remark(f"In the control, {text}."),
        ids=tuple(names.get(name, name) for name in control.ids),
        check=frozenset(names.get(name, name) for name in control.check),
        sightings=tuple(s._replace(point=names.get(s.point, s.point)) for s in control.sightings),
        times={names.get(name, name): time for name, time in control.times.items()},
    )
    uses = {(names.get(name, name), part): use for (name, part), use in project.uses.items()}
    return replace(renamed, uses=uses, reasons=renamed_reasons(project.reasons, names))


def rename_readings(project: Project, strip: str, names: Mapping[str, str]) -> Project:
    """In that strip alone, so that a tie may be made or undone by it."""
    own = _strip(project, strip)

    def renamed(ids: Iterable[str]) -> tuple[str, ...]:
        return tuple(names.get(one, one) for one in ids)

    verb = "was" if len(names) == 1 else "were"
    old, new = listing(names, MOST_NAMED), listing(names.values(), MOST_NAMED)
    # The new ids go to the measurements too, and so outlast forming the strip again.
    photos = own.photos if own.photos and names.keys() <= {*own.photos.measurements.ids} else None
    after = _with_strip(
        _with_renamed_remarks(project, strip, names),
        Remark(
            f"{old} of strip {strip} {verb} renamed {new}.", strip, "", OF_PHOTOS * bool(photos)
        ),
        photos=photos.renamed(names) if photos else own.photos,
        ids=renamed(own.ids),
        principal=renamed(own.principal),
        spread=dict(zip(renamed(own.spread), own.spread.values(), strict=True)),
    )
    untied = frozenset(
        (name, point, part)
        for name, point, part in project.untied
        if point not in names or (name != strip and len(after.strips_with(point)) > 1)
    )
    axis = project.axis
    if axis and not any(axis[0] in one.ids and axis[1] in one.ids for one in after.strips):
        axis = names.get(axis[0], axis[0]), names.get(axis[1], axis[1])
    return replace(after, untied=untied, axis=axis)


def _with_renamed_remarks(project: Project, strip: str | None, names: Mapping[str, str]) -> Project:
    """A corrected value stays marked as such under its new id."""
    changes = (
        replace(one, id=names.get(one.id, one.id)) if one.strip == strip else one
        for one in project.changes
    )
    return replace(project, changes=tuple(changes))


def separate(project: Project, *readings: tuple[str, str]) -> Project:
    """Give each point, in the strip paired with it, an id of its own, so that it is no tie."""
    for strip in dict.fromkeys(strip for _, strip in readings):
        names = {point: f"{point} ({strip})" for point, own in readings if own == strip}
        project = rename_readings(project, strip, names)
    return project


def remedied(project: Project, remedy: Remedy) -> Project:
    """The project with a remedy applied. Those that need the operator are for a front end."""
    match remedy:
        case Reject(tie=False):
            return project.reject(remedy.point, remedy.component)
        case Reject():
            for strip in remedy.strips or project.strips_with(remedy.point):
                project = project.reject(remedy.point, remedy.component, strip)
            return project
        case ChangeSetting():
            return project.with_settings(**{remedy.name: remedy.value})
        case SwitchOff():
            return replace(project, off=project.off | set(remedy.strips))
        case Correct():
            project = correct(project, remedy.point, remedy.column, remedy.value, remedy.strip)
            *earlier, last = project.changes
            guessed = replace(last, text=last.text.removesuffix(".") + GUESSED)
            return replace(project, changes=(*earlier, guessed))
        case ExchangeAxes(point=point):
            return swap_control(project) if point is None else swap_point(project, point)
        case RenameControl():
            return rename_control(project, *remedy.pairs)
        case NotSurveyed():
            return blank_heights(project, remedy.points)
        case ScaleHeights():
            return scale_heights(project, remedy.factor)
        case ScaleReadings():
            column = STRIP_COLUMNS.index(remedy.column)
            return scale_strips(project, column, remedy.factor, *remedy.strips)
        case TakeAsFeet():
            said = Remark("The control, which stated no unit, was taken to be in feet.")
            return _with_control(remedied(project, remedy.conversion), said, unit="ft")
        case Separate():
            return separate(project, *remedy.readings)
        case RejectMeasurement():
            return mark_measurements(project, [(remedy.point, remedy.photo)], False, remedy.strip)
        case TurnRows():
            return turn_rows(project, remedy)
        case RejectObservation():
            rejected = project.rejected_observations | {remedy.key}
            return replace(project, rejected_observations=rejected)
    raise TypeError(f"{remedy!r} is no edit of a project.")
