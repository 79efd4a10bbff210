"""From files to a project."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from stripgui.bundled import bundled
from stripgui.errors import InputError
from stripgui.files.coordinates.crs import crs_name, other_heights, same_crs
from stripgui.files.coordinates.shift import moved_plan, reproject
from stripgui.files.photo_loading import with_photos
from stripgui.files.points.ground import NO_HEIGHTS
from stripgui.files.points.photos import holds_photos, read_photos
from stripgui.files.points.reading import Reading, read_points
from stripgui.files.reconstructions.targets import apart, with_targets
from stripgui.files.tables.options import DETECT, ReadOptions
from stripgui.photos import Camera
from stripgui.phrases import listing
from stripgui.points import METRES, UNIT_NAMES, Control, height_unit
from stripgui.project.edits import add_strip, set_control
from stripgui.project.model import Project, Remark
from stripgui.remedies import Ask, NotSurveyed
from stripgui.strip.forming.rays import ASK_FOCAL


@dataclass(frozen=True)
class Sample:
    title: str
    about: str
    strips: tuple[str, ...]
    control: str
    method: str = "harris"
    camera: Camera | None = None


SAMPLES = {
    "el-salvador": Sample(
        "El Salvador, 1965",
        "A real strip, with one wrong height to find",
        ("el_salvador_strip.csv",),
        "el_salvador_control.csv",
    ),
    "el-salvador-transcribed": Sample(
        "El Salvador, 1965, as transcribed",
        "The same, with a slip of the pen as well",
        ("el_salvador_strip_as_transcribed.csv",),
        "el_salvador_control.csv",
    ),
    "simulated-long": Sample(
        title="Simulated long strip",
        about="Thirty models, whose drift no polynomial follows",
        strips=("simulated_long_strip.csv",),
        control="simulated_long_control.csv",
        method="auto",
    ),
    "simulated-tutorial": Sample(
        "Simulated job, for the tutorial",
        "The long strip, with check points and one blunder",
        ("simulated_long_strip.csv",),
        "simulated_tutorial_control.csv",
    ),
    "simulated-corridor": Sample(
        "Simulated drone corridor",
        "A COLMAP model, with one wrong pixel; needs pycolmap",
        ("simulated_corridor",),
        "simulated_corridor/gcp_list.txt",
        "auto",
    ),
    "simulated-block": Sample(
        "Simulated block",
        "Four strips, with one bad tie",
        tuple(f"simulated_block_{name}.csv" for name in "ABCD"),
        "simulated_block_control.csv",
    ),
    "simulated-photos": Sample(
        title="Simulated photographs",
        about="Eight to form a strip from, with one wrong measurement",
        strips=("simulated_photos.csv",),
        control="simulated_photos_control.csv",
        camera=Camera(153.0),
    ),
}


def with_reading(project: Project, reading: Reading, control: bool = True) -> Project:
    """Add the reading's strip, and take its control if that is wanted."""
    read = reading.strip or reading.control
    # The warnings go into reports for clients, who have no use for the operator's folders.
    folder = re.compile(
        r"^.*?[\\/](?=" + re.escape(Path(read.source if read else "").name) + "[:,])"
    )
    # Of heights that are missing, or zero, the adjustment speaks itself.
    warnings = {
        folder.sub("", finding.text, 1): finding.remedies
        for finding in reading.findings
        if not finding.text.endswith(NO_HEIGHTS)
        and not any(isinstance(remedy, NotSurveyed) for remedy in finding.remedies)
    }
    if reading.strip is not None:
        project = add_strip(project, apart(reading.strip, project), warnings)
    changed = project.strips[-1:] if reading.strip else ()
    if control and reading.control is not None:
        project = set_control(project, reading.control, () if reading.strip else warnings)
        changed = project.strips
    project = with_targets(project, [strip.name for strip in changed])
    notes = (replace(n, remedies=warnings.get(n.text, n.remedies)) for n in project.notes)
    return replace(project, notes=tuple(notes))


def with_crs(project: Project, crs: str) -> Project:
    """Work in a projected system: the control is projected into it, or declared to be in it."""
    if (old := project.control) is None:
        raise InputError("There is no control yet, so nothing has a coordinate system.")
    control, sigma = reproject(old, crs), project.sigma
    was, now, scale = UNIT_NAMES[old.unit], UNIT_NAMES[control.unit], 1.0
    if old.crs and not same_crs(old.crs, crs):
        text = f"The control was projected from {crs_name(old.crs)} to {crs_name(crs)}."
        text = f"{text} {moved_plan(old, crs)[1]}".rstrip()
        scale = METRES[old.unit] / METRES[control.unit]
    elif was == now:
        text = ""
    elif control.unit == "m":
        text, scale = f"The control was converted from {was} to {now}.", METRES[old.unit]
    else:
        text = f"The control's values are taken to be in {now}, the unit of {crs_name(crs)}."
    before, after = (UNIT_NAMES[height_unit(one.crs, one.unit)] for one in (old, control))
    if before != after and (before, after) != (was, now):
        declared = not old.crs and old.unit == "m"
        text += f" Its heights {'are taken to be in' if declared else 'were converted to'} {after}."
    if old.crs and (unchanged := other_heights(old.crs, crs)):
        text += f" The control's {unchanged}"
    notes = (*project.notes, Remark(text.strip())) if text else project.notes
    sigma = sigma and (sigma[0] * scale, sigma[1] * scale)
    return replace(project, control=control, notes=notes, sigma=sigma)


def in_system_of(control: Control, other: Control) -> tuple[Control, str]:
    """`other` in the system and unit of `control`, and a sentence on any change to it."""
    if control.crs is None:
        if other.unit != control.unit:
            raise InputError(
                f"The new control is in {UNIT_NAMES[other.unit]}, and the present one in "
                f"{UNIT_NAMES[control.unit]}. Name the project's coordinate system first, or "
                "import the file with its unit."
            )
        text = other.crs and (
            f"The merged control is in {crs_name(other.crs)}. The rest names no system, and is "
            "taken to be in the same."
        )
        return replace(other, crs=None), text or ""
    converted = with_crs(Project(control=other), control.crs)
    assert converted.control
    text = " ".join(converted.warnings).replace("The control", "The merged control")
    return converted.control, text


def relabelled(project: Project, crs: str) -> Project:
    """The control keeps its numbers, and is declared to be in this system instead."""
    assert project.control
    coordinates, sigmas = project.control.shown
    bare = replace(project.control, coordinates=coordinates, sigmas=sigmas, crs=None, unit="m")
    return with_crs(replace(project, control=bare), crs)


def read_project(
    strips: Iterable[str | Path],
    control: str | Path | None = None,
    strip_options: ReadOptions = DETECT,
    control_options: ReadOptions = DETECT,
    camera: Camera | None = None,
) -> Project:
    """Without a control file, a strip file must hold the ground coordinates too.

    With a `camera`, the files of photo coordinates are formed into strips.
    """
    strips = list(strips)
    photos = [Path(path) for path in strips if holds_photos(path, strip_options)]
    if photos and camera is None:
        raise InputError(
            f"{photos[0]} holds photo coordinates. To form a strip from them, give the camera.",
            [ASK_FOCAL],
        )
    project = Project()
    for path in map(Path, strips):
        if str(path.absolute()) in project.sources:
            raise InputError(f"{path} is given twice. Name each strip once.")
        if camera and (path in photos or not photos):
            project = with_photos(project, read_photos(path, strip_options), camera)
            continue
        reading = read_points(path, "strip", strip_options)
        if control is None and project.control and reading.control:
            raise InputError(
                f"{path} and {project.control.source} both hold ground coordinates. "
                "Put the block's control in one file.",
                [Ask("Open a control file", setting="control")],
            )
        project = with_reading(project, reading, control is None)
    if control is not None:
        reading = read_points(control, "control", control_options)
        project = with_reading(project, replace(reading, strip=None))
    return project


def open_sample(name: str) -> Project:
    """The bundled job of that name in `SAMPLES`."""
    if name not in SAMPLES:
        raise InputError(f"There is no sample {name!r}. Choose {listing(SAMPLES, last='or')}.")
    sample = SAMPLES[name]
    paths = [bundled("sample_strips", file) for file in (*sample.strips, sample.control)]
    project = read_project(paths[:-1], paths[-1], camera=sample.camera)
    if len(project.strips) > 1:
        short = (replace(strip, name=strip.name.rpartition("_")[2]) for strip in project.strips)
        project = replace(project, strips=tuple(short))
    return replace(project, title=sample.title, method=sample.method)
