"""What the panels of the strips' view share."""

from dataclasses import replace

from stripgui.gui.state.selection import Selection
from stripgui.gui.state.session import Session
from stripgui.gui.state.view import ViewState
from stripgui.project.runs import find_run, run_of
from stripgui.strip.result import Result


class StripState(ViewState[Result]):
    """Beside the result, the selection and the session's `runs`."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.selection, self.runs = Selection(self), session.runs
        # Connected before any panel, so that each finds the present run listed.
        self.changed.connect(self._record_run)
        session.changed.connect(self._keep_reasons)

    def _record_run(self) -> None:
        project = self.session.project
        if self.result and find_run(self.runs, project) is None:
            self.runs.append(run_of(project, self.session.history.cause or "Opening", self.result))

    def _keep_reasons(self) -> None:
        """A reason comes after its run, and must come back with it."""
        project = self.session.project
        place = find_run(self.runs, project)
        if place is not None and self.runs[place].project.reasons != project.reasons:
            self.runs[place] = replace(self.runs[place], project=project)
