"""Saving the project."""

import re
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from stripgui.gui.state.background import run_blocking
from stripgui.gui.state.preferences import Preferences
from stripgui.gui.state.session import Session
from stripgui.gui.widgets.dialogs import ask, choose_target, telling

SAVE, DISCARD = "Save", "Discard"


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
        from stripgui.files.project_file.document import save_project

        self._session.commit()
        project = self._session.project
        with telling(self._parent):
            run_blocking(self._parent, "Saving", partial(save_project, project, path), writes=True)
            self._session.mark_saved(project, path)
            self._preferences.remember([path])
            self._session.told.emit(f"Saved {path.name}")
            return True
        return False
