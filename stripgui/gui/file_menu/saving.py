"""Saving the project, and what every output shares: where it goes, and what it may replace."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QWidget

from stripgui.errors import OutputError
from stripgui.gui.state.background import run_blocking
from stripgui.gui.state.preferences import Preferences
from stripgui.gui.state.session import Session
from stripgui.gui.widgets.dialogs import ask, choose_target, telling
from stripgui.progress import Cancelled
from stripgui.remedies import Overwrite

SAVE, DISCARD, SAVE_AS, OVERWRITE = "Save", "Discard", "Save as…", "Overwrite"
T = TypeVar("T")


def choose_output(
    parent: QWidget,
    session: Session,
    preferences: Preferences,
    title: str,
    ending: str,
    kinds: dict[str, str],
) -> Path | None:
    """Ask where to write, suggesting the project's name with this `ending`. None if cancelled."""
    name = session.path.stem if session.path else session.project.name
    folder = session.path.parent if session.path else preferences.folder
    # Windows allows none of these in a name.
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "-", name)[:100] + ending
    if path := choose_target(parent, title, folder / stem, kinds):
        preferences.visited(path)
    return path


def write_output(parent: QWidget, title: str, write: Callable[[bool], T]) -> T:
    """Run `write(overwrite)`, asking before it replaces a file of another kind.

    The file chooser has asked only whether to replace a file of that name. Raises `Cancelled`.
    """
    try:
        return run_blocking(parent, title, partial(write, False), writes=True)
    except OutputError as error:
        if not any(isinstance(remedy, Overwrite) for remedy in error.remedies):
            raise
        if ask(parent, str(error), "Keep it", OVERWRITE) != OVERWRITE:
            raise Cancelled from None
    return run_blocking(parent, title, partial(write, True), writes=True)


class Saver:
    """Each method says whether it went ahead. Dialogs open over `parent`."""

    def __init__(self, parent: QWidget, session: Session, preferences: Preferences) -> None:
        self._parent, self._session, self._preferences = parent, session, preferences
        self._target = partial(choose_output, parent, session, preferences)

    def may_discard(self) -> bool:
        """Ask first if there is unsaved work."""
        self._session.commit()
        if not self._session.unsaved or self._session.project.is_empty:
            return True
        text = f"{self._session.project.name} has unsaved work. Save it first?"
        answer = ask(self._parent, text, SAVE, DISCARD)
        return answer == DISCARD or (answer == SAVE and self.save())

    def save(self) -> bool:
        return self._save(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        path = self._target("Save the project", "", {".stripgui": "stripgui project"})
        return path is not None and self._save(path)

    def _save(self, path: Path) -> bool:
        from stripgui.files.project_file.document import fingerprint, save_project

        self._session.commit()
        project = self._session.record

        def write(overwrite: bool) -> str:
            save_project(project, path, overwrite=overwrite or changed)
            return fingerprint(path)

        with telling(self._parent):
            if changed := self._has_changed(path):
                text = (
                    f"{path.name} has changed since this window opened or saved it, perhaps in "
                    "another window. Overwriting it loses those changes."
                )
                answer = ask(self._parent, text, SAVE_AS, OVERWRITE)
                if answer != OVERWRITE:
                    return answer == SAVE_AS and self.save_as()
            self._session.mark_saved(project, path, write_output(self._parent, "Saving", write))
            self._preferences.remember([path])
            self._session.told.emit(f"Saved {path.name}")
            return True
        return False

    def _has_changed(self, path: Path) -> bool:
        """Whether `path` is the project's own file, and holds what this window has not seen."""
        from stripgui.files.project_file.document import fingerprint

        try:
            if not (self._session.path and path.samefile(self._session.path)):
                return False
        except OSError:
            return False
        return (
            run_blocking(self._parent, "Saving", partial(fingerprint, path)) != self._session.seen
        )
