"""Strips that are formed from photographs: their formation, and the decisions on it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from weakref import WeakKeyDictionary

from stripgui.errors import AdjustmentError, InputError
from stripgui.findings import Finding
from stripgui.photos import Camera, Measurement, Photos
from stripgui.phrases import listing
from stripgui.points import Strip
from stripgui.project.model import Project, Remark
from stripgui.remedies import (
    ChangeSetting,
    Correct,
    ExchangeAxes,
    Remedy,
    ScaleReadings,
    TurnRows,
)
from stripgui.strip.forming.findings import formation_findings
from stripgui.strip.forming.formation import form
from stripgui.strip.forming.rays import ASK_FOCAL
from stripgui.strip.forming.result import Formation

# The column of a change that outlasts forming the strip again; and that of a decision on a
# measurement, before its photograph's name.
OF_PHOTOS, _ON_PHOTO = "photo", "photo:"
_formations: WeakKeyDictionary[Photos, Formation] = WeakKeyDictionary()


def formation_of(strip: Strip) -> Formation:
    """Of a strip that has `photos`. It is worked out once."""
    assert strip.photos
    return _formation(strip.photos)


def _formation(photos: Photos) -> Formation:
    if photos not in _formations:
        # A formation that held its own key would keep both alive.
        _formations[photos] = form(replace(photos))
    return _formations[photos]


def formed_strips(project: Project) -> list[Strip]:
    """Those in use that are formed from photographs."""
    return [strip for strip in project.strips if strip.photos and strip.name not in project.off]


def formed_strip(name: str, photos: Photos, source: str, place: str = "") -> Strip:
    """Its projection centres are its principal points. An error begins with `place`."""
    try:
        formed = _formation(photos)
    except InputError as error:
        raise InputError(f"{place or f'Strip {name}'}: {error}", error.remedies) from None
    return Strip(name, formed.ids, formed.xyz, formed.centres, source=source, photos=photos)


def _formed_again(project: Project, strip: Strip, photos: Photos) -> Project:
    new = formed_strip(strip.name, photos, strip.source)
    changes = [c for c in project.changes if c.strip != new.name or c.column.startswith(OF_PHOTOS)]
    notes, ids = project.notes, set(new.ids)
    if len(changes) < len(project.changes):
        text = f"Strip {new.name} was formed again, which undid the changes to its readings."
        notes = (*notes, Remark(text, new.name))
    strips = tuple(new if one is strip else one for one in project.strips)
    axis_remains = any(all(name in one.ids for name in project.axis or ()) for one in strips)
    return replace(
        project,
        strips=strips,
        changes=tuple(changes),
        notes=notes,
        axis=project.axis if axis_remains else None,
        untied=frozenset(r for r in project.untied if r[0] != new.name or r[1] in ids),
    )


def with_camera(project: Project, camera: Camera, names: Iterable[str]) -> Project:
    """Form the strips of these names again, with another camera."""
    names = set(names)
    for strip in project.strips:
        if strip.name in names and strip.photos and strip.photos.camera != camera:
            project = _formed_again(project, strip, replace(strip.photos, camera=camera))
    return project


def turn_rows(project: Project, remedy: TurnRows) -> Project:
    """Each strip keeps the rest of its own camera."""
    for strip in project.strips:
        if strip.name in remedy.strips and strip.photos:
            camera = replace(strip.photos.camera, rows_down=remedy.down)
            project = with_camera(project, camera, [strip.name])
    return project


def mark_measurements(
    project: Project, chosen: Iterable[Measurement], used: bool, strip: str | None = None
) -> Project:
    """Reject measurements, or restore them whatever the tests say; in one `strip`, or in any."""
    chosen = set(chosen)
    holders = [(s, s.photos) for s in project.strips if s.photos and strip in (None, s.name)]
    for point, photo in sorted(chosen):
        names = [s.name for s, photos in holders if (point, photo) in photos.measurements.rows]
        if len(names) != 1:
            raise InputError(
                f"Strips {listing(names)} each have {point} on a photograph {photo}. Name one."
                if names
                else f"There is no measurement of {point} on photograph {photo}. Both names must "
                "match exactly."
            )
    for holder, photos in holders:
        own = chosen & photos.measurements.rows.keys()
        marked = _restored(photos, own) if used else _rejected(photos, own)
        if (marked.rejected, marked.kept) != (photos.rejected, photos.kept):
            project = _recorded(_formed_again(project, holder, marked), holder.name, marked)
    return project


def _rejected(photos: Photos, chosen: set[Measurement]) -> Photos:
    return replace(photos, rejected=photos.rejected | chosen, kept=photos.kept - chosen)


def _restored(photos: Photos, chosen: set[Measurement]) -> Photos:
    """Only what the test would leave out again has to be kept against it."""
    if chosen & photos.rejected:
        photos = replace(photos, rejected=photos.rejected - chosen)
    formed = _formation(photos)
    out = {formed.rays.named(ray) for ray in (~formed.used).nonzero()[0].tolist()}
    failing = {key for key in chosen & out if key[1] in formed.order}
    return replace(photos, kept=photos.kept | failing) if failing else photos


def _recorded(project: Project, strip: str, photos: Photos) -> Project:
    """With a change for each decision that stands, for the report and for its reason."""
    where = f" of strip {strip}" * (len(project.strips) > 1)
    records = [
        Remark(f"{point} on photograph {photo}{where} {done}.", strip, point, _ON_PHOTO + photo)
        for keys, done in (
            (photos.rejected, "was rejected"),
            (photos.kept, "was kept, as measured"),
        )
        for point, photo in sorted(keys)
    ]
    others = (c for c in project.changes if c.strip != strip or not c.column.startswith(_ON_PHOTO))
    return replace(project, changes=(*others, *records))


def photo_findings(project: Project, method: str = "") -> list[Finding]:
    """Of every formed strip in use, and of its projection centres if a `method` adjusted them."""
    findings = []
    for strip in formed_strips(project):
        for one in formation_findings(formation_of(strip), strip.name, project.control_rows):
            named = f"Strip {strip.name}: " * (len(project.strips) > 1)
            findings.append(replace(one, text=named + one.text))
    if method.startswith("harris") and formed_strips(project):
        text = (
            "Harris's polynomials bend the ground but do not lean the verticals, so the positions "
            "of the projection centres are less certain than their standard deviations say. "
            "Collocation carries them properly."
        )
        findings.append(Finding("note", text))
    return findings


def for_photos(project: Project, remedies: tuple[Remedy, ...]) -> tuple[Remedy, ...]:
    """Nobody typed or scaled a formed strip's readings. Only its camera can put its z wrong."""
    formed = {strip.name for strip in formed_strips(project)}
    every = len(formed) == len(project.strips) - len(project.off)
    kept: list[Remedy] = []
    for one in remedies:
        if isinstance(one, ScaleReadings) and (set(one.strips) <= formed if one.strips else every):
            kept += [ASK_FOCAL] * (one.column == "z")
        elif isinstance(one, ChangeSetting) and one.name in ("heights", "turn_over"):
            kept += [one] * (not every)
        elif not (isinstance(one, Correct) and one.strip in formed):
            kept.append(one)
    return tuple(kept)


@contextmanager
def photo_causes(project: Project) -> Iterator[None]:
    """Around an adjustment: a formed strip is never upside down, so a mirror image has a cause."""
    try:
        yield
    except AdjustmentError as error:
        if not (formed := {s.name: s.photos.camera for s in formed_strips(project) if s.photos}):
            raise
        mirror = next(
            (r for r in error.remedies if isinstance(r, ScaleReadings) and r.column == "y"), None
        )
        in_use = tuple(s.name for s in project.strips if s.name not in project.off)
        if mirror is None or not set(names := mirror.strips or in_use) <= formed.keys():
            raise AdjustmentError(str(error), for_photos(project, error.remedies)) from None
        camera = formed[names[0]]
        down, remedies = not camera.rows_down, list[Remedy]()
        if camera.fiducials:
            cause = "the fiducial marks' ids or calibrated places are mirrored"
        else:
            way = "downward, as pixel rows do" if down else "upward"
            cause = f"the rows run the other way, with y growing {way}"
            remedies = [TurnRows(f"Take y as growing {way.split(',')[0]}", down=down, strips=names)]
        text = f"Strip {listing(names)} is a mirror image of the rest of the block: {cause}."
        if not mirror.strips:
            text = (
                f"The photographs give a mirror image of the control. Either {cause}, or the "
                "control's easting and northing are exchanged."
            )
            remedies += [one for one in error.remedies if isinstance(one, ExchangeAxes)]
        raise AdjustmentError(text, remedies) from None
