"""What the panels of the strips' view share."""

from stripgui.gui.state.selection import Selection
from stripgui.gui.state.session import Session
from stripgui.gui.state.view import ViewState
from stripgui.project.runs import Run, find_run
from stripgui.strip.result import Result


class StripState(ViewState[Result]):
    """Beside the result, the selection and the `runs` since the project was opened."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.selection = Selection(self)
        self.runs: list[Run] = []
        # Connected before any panel, so that each finds the present run listed.
        self.changed.connect(self._record_run)

    def _record_run(self) -> None:
        project, step = self.session.project, self.session.history.present
        if self.result and find_run(self.runs, project) is None:
            self.runs.append(Run.of(project, step.label or "Opening", self.result))
