"""A second set of control, joined to the first. Both are in one system and unit."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from stripgui.components import COMPONENTS, Component
from stripgui.phrases import counted, length, listing
from stripgui.points import Control
from stripgui.project.edits import MOST_NAMED, correction
from stripgui.project.model import Project, Remark
from stripgui.strip.blunders.causes import GROUND_COLUMNS
from stripgui.strip.inputs.observations import COLUMNS, NOUNS

# Values that differ by no more than this are one value, written to the millimetre.
_SAME = 0.000_501


@dataclass(frozen=True)
class Conflict:
    """The two sets give one position or height differently, by `size` in the control's unit."""

    point: str
    component: Component
    size: float


def conflicts(control: Control, other: Control) -> list[Conflict]:
    """In the order of `other`. A value that only one of them has is no conflict."""
    rows = {name: row for row, name in enumerate(control.ids)}
    return [
        Conflict(name, component, size)
        for name, theirs in zip(other.ids, other.coordinates, strict=True)
        if name in rows
        for component, columns in zip(COMPONENTS, COLUMNS, strict=True)
        for gap in [(theirs - control.coordinates[rows[name]])[columns]]
        for size in [float(np.linalg.norm(gap))]
        if np.abs(gap).max() > _SAME
    ]


def merged(project: Project, other: Control, name: str, taken: Collection[Conflict]) -> Project:
    """Add the points and the values that the control lacks, from the file of that `name`.

    A conflict that is `taken` gets the new value, which no earlier rejection applies to.
    """
    control, rows = project.control, project.control_rows
    assert control
    new = [row for row, point in enumerate(other.ids) if point not in rows]
    added = [other.ids[row] for row in new]
    coordinates = np.vstack([control.coordinates, other.coordinates[new]])
    sigmas = np.vstack([control.sigmas, other.sigmas[new]])
    wanted, told, uses = {(one.point, one.component) for one in taken}, [], dict(project.uses)
    for point, theirs, errors in zip(other.ids, other.coordinates, other.sigmas, strict=True):
        if (row := rows.get(point)) is None:
            continue
        for part, (component, columns) in enumerate(zip(COMPONENTS, COLUMNS, strict=True)):
            ours = control.coordinates[row]
            lacking = np.isnan(ours[columns]).all() and not np.isnan(theirs[columns]).any()
            if not (lacking or (point, component) in wanted):
                continue
            coordinates[row, columns], sigmas[row, part] = theirs[columns], errors[part]
            if uses.get((point, component)) == "rejected":
                del uses[point, component]
            told += [
                correction(project, point, column, was, now)
                for column, was, now in list(zip(GROUND_COLUMNS, ours, theirs, strict=True))[
                    columns
                ]
                if was != now
            ]
    if not (new or told):
        return project
    text = f"The control of {name} was merged in."
    if added:
        text += f" It added {counted(len(added), 'point')}: {listing(added, MOST_NAMED)}."
    if left := [one for one in conflicts(control, other) if one not in taken]:
        values = (
            f"{one.point}'s {NOUNS[COMPONENTS.index(one.component)]} "
            f"({length(one.size, control.unit)} apart)"
            for one in left
        )
        text += f" The earlier value was kept for {listing(values, MOST_NAMED)}."
    control = replace(
        control,
        ids=(*control.ids, *added),
        coordinates=coordinates,
        sigmas=sigmas,
        check=control.check | other.check.intersection(added),
        sightings=(*control.sightings, *other.sightings),
        times={**other.times, **control.times},
    )
    changes = (*project.changes, Remark(text, id=next(iter(added), "")), *told)
    return replace(project, control=control, uses=uses, changes=changes)
