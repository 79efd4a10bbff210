"""Give each model and trajectory a reading of the control points that it meets.

A table of readings names its control points itself. Here they are found: by their pixels, as a
camera's image name, or by frame number or time.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.files.reconstructions.intersection import ImageNames, intersect
from stripgui.files.reconstructions.timing import on_route
from stripgui.phrases import counted, listing
from stripgui.points import Control, Strip
from stripgui.project.model import Project, Remark

# The `column` of the notes that are made here.
_TARGETS = "targets"
# Added to the id of a strip's own point while a control point, which is elsewhere, has that id.
_DISPLACED = " (own)"
Places = Mapping[str, tuple[Floats, float]]


def with_targets(project: Project, names: Collection[str]) -> Project:
    """Find the control afresh in the strips of these `names`."""
    control = project.control
    if control is None or not any(strip.form for strip in project.strips):
        return project
    file = PureWindowsPath(control.source).name or "The control"
    notes = [
        note for note in project.notes if note.column != _TARGETS or note.id not in ("", *names)
    ]
    strips = []
    for strip in project.strips:
        if strip.form and strip.name in names:
            strip, warnings = _meeting(strip, control, file)
            where = f"{file}, in {strip.name}" if len(project.strips) > 1 else file
            notes += [Remark(f"{where}: {text}", None, strip.name, _TARGETS) for text in warnings]
        strips.append(strip)
    models = [ImageNames(strip.cameras) for strip in strips if strip.cameras]
    images = dict.fromkeys(row.image for row in control.sightings) if models else {}
    if absent := [name for name in images if all(one.find(name) is None for one in models)]:
        text = f"{counted(len(absent), 'image')} that the model lacks: {listing(absent, 12)}"
        if len(absent) == len(images):
            known = next(strip.cameras.names for strip in strips if strip.cameras)
            raise InputError(
                f"{control.source} names only {text}. The model's are {listing(known, 3)}. Check "
                "that the two belong together."
            )
        notes.append(Remark(f"{file}: left out the rows of {text}.", None, "", _TARGETS))
    return replace(project, strips=tuple(strips), notes=tuple(notes))


def _meeting(strip: Strip, control: Control, file: str) -> tuple[Strip, list[str]]:
    if strip.cameras is None:
        if (bare := _without(strip, strip.targets)).time is None:
            return strip, []
        places, warnings = on_route(bare, control)
        # Where the ids mean nothing on the route, none may meet a pose by chance.
        return _with(bare, places, control.ids if places else ()), warnings
    claimed, images = {row.point for row in control.sightings}, ImageNames(strip.cameras)
    seen = {name: images.find(name) for name in control.ids if name not in claimed}
    found, warnings = intersect(strip.cameras, control.sightings, control.source or file)
    found |= {name: strip.cameras.centres[n] for name, n in seen.items() if n is not None}
    # Earlier targets stay, so that a plain list can give them better coordinates.
    bare = _without(strip, (claimed | found.keys()) & set(strip.targets))
    places = {name: (place * strip.factors, np.nan) for name, place in found.items()}
    return _with(bare, places, claimed | found.keys()), warnings


def _without(strip: Strip, targets: Collection[str]) -> Strip:
    if not (gone := set(targets)):
        return strip
    keep = np.array([name not in gone for name in strip.ids])
    back = {name + _DISPLACED: name for name in gone}
    return replace(
        strip,
        ids=tuple(back.get(name, name) for name in strip.ids if name not in gone),
        xyz=strip.xyz[keep],
        time=None if strip.time is None else strip.time[keep],
        targets=tuple(name for name in strip.targets if name not in gone),
    )


def _with(strip: Strip, places: Places, claimed: Collection[str]) -> Strip:
    """A point of the strip's own gives up a `claimed` id, unless it is at that very place."""
    claimed = set(claimed)
    rows = {name: row for row, name in enumerate(strip.ids) if name in claimed}
    same = {n for n, row in rows.items() if n in places and (places[n][0] == strip.xyz[row]).all()}
    moved = {name: name + _DISPLACED for name in rows if name not in same}
    added = {name: place for name, place in places.items() if name not in same}
    times = [time for _, time in added.values()]
    return replace(
        strip,
        ids=(*(moved.get(name, name) for name in strip.ids), *added),
        xyz=np.vstack([strip.xyz, *(place for place, _ in added.values())]),
        time=None if strip.time is None else np.append(strip.time, times),
        targets=(*strip.targets, *(added | moved)),
    )


def apart(strip: Strip, project: Project) -> Strip:
    """Each model and trajectory numbers its own points, and equal numbers are no ties."""
    taken = {name for other in project.strips for name in other.ids} if strip.form else set()
    if not taken or taken.isdisjoint(strip.ids):
        return strip
    copy = len(project.strips) + 1
    while not taken.isdisjoint(ids := tuple(f"{name}/{copy}" for name in strip.ids)):
        copy += 1
    return replace(strip, ids=ids)
