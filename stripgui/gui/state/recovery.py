"""Unsaved work is kept aside after every decision, and offered back after a crash."""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from stripgui.errors import StripguiError
from stripgui.files.kinds import PROJECT_SUFFIX as SUFFIX
from stripgui.gui.state.background import Task
from stripgui.gui.state.session import Session
from stripgui.project.model import Project

_DELAY_MS = 400


@dataclass(frozen=True)
class Draft:
    """A project file in the recovery folder. It is locked for as long as its window lives."""

    path: Path

    def lock(self) -> QLockFile:
        lock = QLockFile(str(self.path.with_suffix(".lock")))
        # Age alone must not free it: a window may stay open for days.
        lock.setStaleLockTime(0)
        return lock

    @property
    def origin(self) -> Path | None:
        """The project file that the work began from."""
        return Path(text) if (text := self._note(".origin")) else None

    @property
    def name(self) -> str:
        return self._note(".name")

    @property
    def seen(self) -> str:
        """The fingerprint that the `origin` had then."""
        return self._note(".seen")

    def _note(self, suffix: str) -> str:
        with suppress(OSError, ValueError):
            return self.path.with_suffix(suffix).read_text("utf-8", "surrogateescape")
        return ""

    def write(self, project: Project, origin: Path | None, seen: str) -> None:
        from stripgui.files.project_file.document import save_project

        save_project(project, self.path)
        name = origin.name if origin else project.name
        for suffix, text in ((".origin", str(origin or "")), (".seen", seen), (".name", name)):
            self.path.with_suffix(suffix).write_text(text, "utf-8", "surrogateescape")

    def remove(self) -> None:
        for suffix in (SUFFIX, ".origin", ".seen", ".name"):
            with suppress(OSError):
                self.path.with_suffix(suffix).unlink()


class Recovery(QObject):
    """Keeps a draft of the session's unsaved work in `folder`, and finds those left behind."""

    def __init__(self, parent: QObject, session: Session, folder: Path) -> None:
        super().__init__(parent)
        self._session, self._folder = session, folder
        self._draft = Draft(folder / f"{secrets.token_hex(8)}{SUFFIX}")
        self._lock = self._draft.lock()
        self._writing: Task[None] | None = None
        self._timer = QTimer(self, interval=_DELAY_MS, singleShot=True)
        self._timer.timeout.connect(self._keep_later)
        session.changed.connect(self._schedule)
        session.pinned.connect(self._schedule)
        session.stored.connect(self.keep)

    def abandoned(self) -> list[Draft]:
        """The drafts of windows that died, newest first."""
        found = []
        for path in self._folder.glob(f"*{SUFFIX}"):
            if (lock := Draft(path).lock()).tryLock(0):
                lock.unlock()
                found.append(Draft(path))
        return sorted(found, key=lambda draft: draft.path.stat().st_mtime, reverse=True)

    def keep(self) -> bool:
        """Bring the draft up to date now, and say whether that worked."""
        self._finish()
        self._keep_later()
        return self._finish()

    def close(self) -> None:
        """The work was saved or given up."""
        self._timer.stop()
        self._finish()
        self._draft.remove()
        self._lock.unlock()

    def leave(self) -> None:
        """Bring the draft up to date, and leave it to be offered at the next start."""
        self._timer.stop()
        self.keep()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _keep_later(self) -> None:
        if self._writing and not self._writing.wait():
            self._timer.start()
            return
        self._finish()
        if not self._session.unsaved:
            self._draft.remove()
            return
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        session = self._session
        self._writing = Task(partial(self._draft.write, session.record, session.path, session.seen))

    def _finish(self) -> bool:
        writing, self._writing = self._writing, None
        try:
            if writing:
                writing.result()
        except (StripguiError, OSError):
            text = f"No recovery copy can be kept in {self._folder}. Save your work often."
            self._session.told.emit(text)
            return False
        return True
