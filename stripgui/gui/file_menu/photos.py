"""Bringing photo coordinates into the window, with the camera that they need."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from stripgui.errors import InputError
from stripgui.files.photo_loading import with_photos
from stripgui.files.points.photos import PhotoReading, read_photos
from stripgui.files.tables.options import DETECT
from stripgui.gui.import_dialog.camera import CameraDialog
from stripgui.gui.state.background import run_blocking
from stripgui.gui.widgets.dialogs import ask
from stripgui.photos import Camera
from stripgui.phrases import listing
from stripgui.progress import Cancelled
from stripgui.project.model import Project
from stripgui.remedies import Reread


def import_photos(parent: QWidget, path: str | Path) -> PhotoReading:
    """Where the file can be read in several ways, the operator chooses."""
    options = DETECT
    while True:
        try:
            return run_blocking(parent, "Reading", partial(read_photos, path, options))
        except InputError as error:
            ways = {one.label: one for one in error.remedies if isinstance(one, Reread)}
            if not ways:
                # The import dialog, which its other remedies lead to, reads only points.
                raise InputError(str(error)) from None
            if (answer := ask(parent, str(error), *ways)) is None:
                raise Cancelled from None
            options = options.amended(ways[answer])


def formed(parent: QWidget, project: Project, readings: Sequence[PhotoReading]) -> Project:
    """Ask for the camera, beginning with the project's last, and add the strips."""
    for reading in readings:
        if reading.source in {strip.source for strip in project.strips}:
            raise InputError(f"{reading.source} is in the block already.")

    def form(camera: Camera) -> Project:
        extended = project
        for reading in readings:
            extended = with_photos(extended, reading, camera)
        return extended

    last = next((strip.photos.camera for strip in reversed(project.strips) if strip.photos), None)
    paths = [Path(reading.source) for reading in readings]
    subject = listing((path.name for path in paths), 3)
    if (answer := CameraDialog(parent, subject, last, form, paths[0].parent).answer()) is None:
        raise Cancelled
    return answer
