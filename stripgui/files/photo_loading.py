"""From photo coordinates to the formed strips of a project."""

from pathlib import Path

from stripgui.files.points.photos import PhotoReading
from stripgui.photos import Camera, Photos
from stripgui.project.edits import add_strip
from stripgui.project.model import Project
from stripgui.project.photos import formed_strip
from stripgui.strip.forming.rays import natural


def with_photos(project: Project, reading: PhotoReading, camera: Camera) -> Project:
    """Form each of the reading's strips, and add it."""
    for name in sorted(reading.strips, key=natural):
        measured = reading.strips[name]
        # Photographs are often numbered afresh in each strip, and their centres must be no ties.
        taken = {centre for strip in project.strips for centre in strip.principal}
        others = {photo for n, one in reading.strips.items() if n != name for photo in one.photos}
        prefixes = ["PC_"] * others.isdisjoint(measured.photos)
        prefixes += [f"PC_{name}_", f"PC_{name}_{len(project.strips) + 1}_"]
        prefix = next(p for p in prefixes if taken.isdisjoint(p + one for one in measured.photos))
        place = Path(reading.source).name + f", strip {name}" * (len(reading.strips) > 1)
        strip = formed_strip(name, Photos(measured, camera, prefix=prefix), reading.source, place)
        project = add_strip(project, strip, reading.warnings)
    return project
