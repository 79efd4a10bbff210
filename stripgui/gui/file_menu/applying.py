"""File > Apply to: carry a cloud, a mesh, a model or a trajectory through the result in view."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from stripgui.files.applying import MODEL, apply_to, format_of
from stripgui.files.reconstructions.colmap import model_folder
from stripgui.gui.file_menu.saving import write_output
from stripgui.gui.state.preferences import Preferences
from stripgui.gui.state.session import Session
from stripgui.gui.widgets.dialogs import choose_files, choose_item, choose_target, tell, telling
from stripgui.strip.result import Result

_KINDS = (
    "Clouds, meshes, trajectories and COLMAP models "
    "(*.las *.laz *.ply *.xyz *.pts *.asc *.csv *.txt *.tum *.kitti points3D.bin)"
)


def apply_result(
    parent: QWidget, session: Session, preferences: Preferences, result: Result
) -> None:
    """Ask for the input, its strip and the output; then write, and say how it went."""
    title = "Apply to a file, or to a COLMAP model by its points3D"
    if not (chosen := choose_files(parent, title, preferences.folder, _KINDS, False)):
        return
    preferences.visited(source := Path(chosen[0]))
    with telling(parent):
        found, names = format_of(source), [strip.name for strip in result.strips]
        question = f"In which strip's coordinates is {source.name}?"
        if (strip := choose_item(parent, question, names) if names[1:] else names[0]) is None:
            return
        if found is MODEL:
            source, kinds = model_folder(source), {"": "Folder for the model"}
        else:
            own = source.suffix.lower()
            suffixes = sorted(found.suffixes, key=lambda suffix: suffix != own)
            kinds = {suffix: suffix[1:].upper() for suffix in suffixes}
        stem = source.parent / f"{source.stem.removesuffix('.copc')} adjusted"
        if (target := choose_target(parent, f"Write the {found.name}", stem, kinds)) is None:
            return
        inputs = *session.project.sources, session.path or ""
        job = partial(apply_to, result, source, target, strip, inputs)
        done = write_output(parent, f"Carrying {source.name}", job)
        session.told.emit(said := f"{target.name}: {done.summary}")
        if done.beyond or done.notes:
            tell(parent, "\n\n".join([said, *done.notes]))
