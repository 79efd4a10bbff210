"""The open project, its history and its file."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from stripgui.project.history import History, Step
from stripgui.project.model import Project, Run


class Session(QObject):
    """`started` comes before the first `changed` of another project.

    `view_wanted` names the view to turn to, or is empty for the welcome view. `committing` asks
    for whatever is still being typed to be put into the project. `seen` is the fingerprint that the
    file at `path` had when it was opened or last saved. The `runs`, and the place of the
    `reference` among them, stand apart from the history, since undoing a decision undoes no run.
    """

    started = Signal()
    changed = Signal()
    stored = Signal()
    pinned = Signal()
    told = Signal(str)
    view_wanted = Signal(str)
    committing = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.history = History(Project())
        self.path: Path | None = None
        self.seen = ""
        self.runs: list[Run] = []
        self.reference: int | None = None
        self._saved = self.project
        self._saved_reference: int | None = None

    @property
    def project(self) -> Project:
        return self.history.present.project

    @property
    def record(self) -> Project:
        """The project with its runs, as it is saved and reported."""
        return replace(self.project, runs=tuple(self.runs), reference=self.reference)

    @property
    def unsaved(self) -> bool:
        return self.reference != self._saved_reference or not self.project.equals(self._saved)

    def commit(self) -> None:
        """Call this before the project is saved, exported or replaced."""
        self.committing.emit()

    def start(
        self,
        project: Project,
        path: Path | None = None,
        view: str = "",
        saved: bool = True,
        seen: str = "",
    ) -> None:
        """Take up another project, in the view that has something of it to show."""
        self.commit()
        self.runs[:], self.reference = project.runs, project.reference
        if project.runs:
            project = replace(project, runs=(), reference=None)
        self.history, self.path, self.seen = History(project), path, seen
        self._saved, self._saved_reference = project if saved else Project(), self.reference
        self.started.emit()
        self.changed.emit()
        if not (view or project.is_empty):
            surveys = "network" if project.network else "equations"
            view = "strips" if project.strips or project.control else surveys
        self.view_wanted.emit(view)

    def decide(self, label: str, project: Project, account: str = "") -> None:
        """One step that can be undone. A decision that changes nothing is no step."""
        if not project.equals(self.project):
            self.history.record(Step(label, project, account))
            self.told.emit(f"Done: {label}")
            self.changed.emit()

    def decide_changes(self, label: str, project: Project) -> None:
        """A step whose account is what it changes in the data."""
        account = [change.text for change in project.changes[len(self.project.changes) :]]
        account[4:] = ["The report lists the rest."] * bool(account[4:])
        self.decide(label, project, " ".join(account))

    def pin(self, place: int | None) -> None:
        """Make the run at that place the reference; None unpins. It is saved, but is no step."""
        self.reference = place
        self.pinned.emit()

    def undo(self) -> None:
        # What is being typed is the last step, and not the decision that it would go down with.
        self.commit()
        if label := self.history.undoable:
            self.history.undo()
            self.told.emit(f"Undone: {label}")
            self.changed.emit()

    def redo(self) -> None:
        if label := self.history.redoable:
            self.history.redo()
            self.told.emit(f"Redone: {label}")
            self.changed.emit()

    def mark_saved(self, project: Project, path: Path, seen: str) -> None:
        self._saved, self.path, self.seen = project, path, seen
        self._saved_reference = project.reference
        self.stored.emit()
