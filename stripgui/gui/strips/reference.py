"""The run that is pinned as the reference, and its contrast with the present result."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from stripgui.errors import StripguiError
from stripgui.gui.state.background import QUICK, Latest, Task, run_blocking
from stripgui.gui.state.strips import StripState
from stripgui.gui.widgets.basic import Menu, command
from stripgui.gui.widgets.dialogs import telling
from stripgui.project.adjusting import adjust_quickly
from stripgui.project.comparing import Contrast
from stripgui.project.model import Project
from stripgui.project.runs import find_run, run_name, run_of
from stripgui.strip.result import Result


def _contrast(present: Result, project: Project, known: Result | None) -> Contrast:
    contrast = Contrast(present, known or adjust_quickly(project))
    # Worked out here, since for a million points it would stall the window.
    _ = contrast.movements
    return contrast


class Reference(QObject):
    """`contrast` is of the present result, or None, and then `status` says why.

    `changed` tells of either; `pinned`, that the operator chose another reference or none.
    """

    changed = Signal()
    pinned = Signal()

    def __init__(self, parent: QWidget, state: StripState) -> None:
        super().__init__(parent)
        self._parent, self._state, self._session = parent, state, state.session
        self.worker = Latest(self)
        self.contrast: Contrast | None = None
        self.status = ""
        self._known: tuple[object, Result] | None = None
        self.pin_present = command(
            parent,
            "Pin as the &reference",
            lambda: self.pin(self._present),
            "Ctrl+K",
            about="Keep this run in view, to compare the next ones with",
            short="Pin this run",
        )
        self.unpin = command(
            parent, "Un&pin the reference", partial(self.pin, None), "Ctrl+Shift+K", short="Unpin"
        )
        self.movement = command(
            parent,
            "&Movement from the reference",
            self.changed.emit,
            "M",
            about="Map how far each point moves between the reference and the present run",
            short="Movement",
            checkable=True,
        )
        self.menu: Menu = [self.pin_present, self.unpin, self.movement]
        self._session.started.connect(self._forget)

    @property
    def place(self) -> int | None:
        """Among the runs."""
        return self._session.reference

    @property
    def _present(self) -> int | None:
        return find_run(self._state.runs, self._session.project)

    @property
    def names(self) -> str:
        """Which run is set against which."""
        if self.place is None:
            return ""
        runs, present = self._state.runs, self._present
        text = f"Reference: {run_name(runs, self.place)}."
        return (
            text
            if present in (None, self.place)
            else f"Present: {run_name(runs, present)}.\n{text}"
        )

    def pin(self, place: int | None) -> None:
        """Make the run at that place the reference; None unpins."""
        self._session.pin(place)
        runs = self._state.runs
        self._session.told.emit("Unpinned" if place is None else f"Pinned {run_name(runs, place)}")
        if place is None:
            self._known = None
            self.movement.setChecked(False)
        self._compare()
        self.pinned.emit()

    def run_with(self, method: str) -> int | None:
        """The place of the run of that method on the present data and decisions."""
        return find_run(self._state.runs, self._session.project.with_settings(method=method))

    def pin_method(self, method: str) -> None:
        """That method, on the data and decisions as they are now, becomes a run and is pinned."""
        project = self._session.project.with_settings(method=method)
        with telling(self._parent):
            if self.run_with(method) is None:
                result = run_blocking(self._parent, "Adjusting", partial(adjust_quickly, project))
                self._known = project.strip_part, result
                self._state.runs.append(run_of(project, "Pinning the method", result))
            self.pin(self.run_with(method))

    def _forget(self) -> None:
        self.worker.drop()
        self._known = self.contrast = None
        self.status = ""
        self.movement.setChecked(False)
        self.changed.emit()

    def follow(self) -> None:
        """Call this when the result has changed."""
        result, contrast = self._state.result, self.contrast
        if self.place is None:
            self._enable()
        elif not (result and contrast and result.basis is contrast.present.basis):
            self._compare()

    def _enable(self) -> None:
        self.pin_present.setEnabled(bool(self._state.result) and self._present != self.place)
        self.unpin.setEnabled(self.place is not None)
        self.movement.setEnabled(self.place is not None)

    def _compare(self) -> None:
        self.worker.drop()
        self._enable()
        result, self.contrast, self.status = self._state.result, None, ""
        if self.place is not None:
            project = self._state.runs[self.place].project
            if result is None:
                self.status = "There is no present result to compare."
            elif self.place == self._present:
                self._known = project.strip_part, result
                self.status = "This is the reference. Change the method or the control to compare."
            else:
                self.status = "Comparing…"
                known = (
                    self._known[1] if self._known and self._known[0] == project.strip_part else None
                )
                work = partial(_contrast, result, project, known)
                self.worker.request(work, partial(self._arrived, project), QUICK / 3)
                if not self.worker.task:
                    return
        self.changed.emit()

    def _arrived(self, project: Project, task: Task[Contrast]) -> None:
        try:
            self.contrast, self.status = task.result(), ""
            self._known = project.strip_part, self.contrast.reference
        except StripguiError as error:
            self.status = f"The reference cannot be adjusted. {error}"
        self.changed.emit()
