"""What the strips, the survey and the equations share: a result that follows the project."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Generic, TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QToolBar, QWidget

from stripgui.errors import StripguiError
from stripgui.gui.file_menu.exporting import Outputs
from stripgui.gui.file_menu.opening import Opener
from stripgui.gui.state.background import QUICK, Latest, Task, run_blocking
from stripgui.gui.state.view import ViewState
from stripgui.gui.widgets.basic import Menu, command, label
from stripgui.gui.widgets.cards import Notice
from stripgui.gui.widgets.dialogs import telling
from stripgui.gui.widgets.offers import Offer, remedy_offers
from stripgui.points import AdjustedPoints
from stripgui.progress import Cancelled
from stripgui.project.edits import remedied
from stripgui.project.model import Project
from stripgui.remedies import Ask, Remedy, Reread, ShowSurvey, SupplyControl

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from stripgui.report.document import Document

R = TypeVar("R")


class Workspace(QWidget, Generic[R]):
    """Keeps `state.result` in step with the project, and holds the panels that show it.

    A subclass adds its plot to `stage`, and fills `menus` and `toolbar`.
    """

    presented = Signal()
    decimals, has_points = 3, True

    def __init__(self, state: ViewState[R], opener: Opener) -> None:
        super().__init__()
        self.state, self.session, self.opener = state, state.session, opener
        self.menus: dict[str, Menu] = {}
        self.toolbar = QToolBar(movable=False)
        self.toolbar.addSeparator()
        self.summary = label()
        self.summary.setMinimumWidth(100)
        self.adjust_again = command(self, "&Adjust", self.rerun, "F5", icon="adjust")
        self.solver = Latest(self)
        self.notice, self.stage = Notice(), QStackedWidget()
        self.stage.addWidget(self.notice)
        self._solving: object = None
        self._patience = QUICK
        self.session.started.connect(self.restart)

    @property
    def result(self) -> R | None:
        return self.state.result

    def inputs(self, project: Project) -> object:
        """What the result depends on, to be compared."""
        raise NotImplementedError

    def solve(self, project: Project) -> R:
        """Runs off the interface thread, so it must not touch a widget."""
        raise NotImplementedError

    def sequel(self, project: Project, result: R) -> Callable[[], R] | None:
        """The work that completes a result which is shown early. It must not touch a widget."""
        return None

    def present(self) -> None:
        """Show `result`, or withdraw all that was shown of the last one."""
        raise NotImplementedError

    def lacking(self, project: Project) -> tuple[str, str, list[Offer]] | None:
        """What to say if there is nothing to solve yet."""
        return None

    def is_large(self, project: Project) -> bool:
        """Whether solving it is sure to take too long to be waited for."""
        return False

    def commit(self) -> None:
        """Put into the project whatever is still being typed."""

    def take_focus(self) -> None:
        """Put the keyboard where the work begins."""

    def points(self, result: R) -> AdjustedPoints | None:
        return None

    def figures(self, result: R) -> dict[str, Callable[[], "Figure"]]:
        return {}

    def report(self, project: Project, result: R) -> "Document":
        """Runs off the interface thread."""
        raise NotImplementedError

    def outputs(self) -> Outputs | None:
        """What can be written of the present result."""
        if self.result and (task := self.solver.task):
            # What is signed must have its findings.
            with suppress(Cancelled):
                run_blocking(self, "Testing the control", task.follow)
            self.solver.poll()
        if (result := self.result) is None or self.solver.task:
            return None
        return Outputs(
            points=self.points(result),
            decimals=self.decimals,
            figures=self.figures(result),
            report=partial(self.report, self.session.record, result),
            offer_for=self.offer_for,
        )

    def restart(self) -> None:
        self.solver.drop()
        self.state.result = self._solving = self.notice.backdrop = None
        self._patience = QUICK
        self.stage.setCurrentIndex(0)

    def follow(self) -> None:
        if self.inputs(self.session.project) != self._solving:
            self.rerun()

    def rerun(self) -> None:
        project = self.session.project
        self._solving = solving = self.inputs(project)
        self.state.result = None
        if lack := self.lacking(project):
            self.solver.drop()
            self.withdraw(*lack)
            return
        work = partial(self.solve, project)
        if self.is_large(project):
            # The window changes first, since a busy worker would slow that down.
            self.solver.drop()
            self._show_adjusting()
            # Refilling a table can end an edit in it, which asks for a newer result.
            if self._solving is solving:
                self.solver.request(work, self._solved)
        else:
            self.solver.request(work, self._solved, self._patience)
            if self.solver.task:
                self._show_adjusting()

    def cancel(self) -> None:
        if self.solver.task:
            self.solver.drop()
            self.withdraw("Cancelled", "There is no result.", [("Adjust again", self.rerun)])

    def offer_for(self, remedy: Remedy) -> Offer | None:
        """The button for a remedy. A view adds those for the settings that it has."""
        match remedy:
            case Ask() | Reread():
                return None
            case ShowSurvey() | SupplyControl():
                return "Go to the survey", partial(self.session.view_wanted.emit, "network")
        return remedy.label, partial(self.apply, remedy)

    def apply(self, remedy: Remedy) -> None:
        """Make the edit that a remedy stands for, as one step."""
        self.decide(remedy.label, lambda project: remedied(project, remedy))

    def decide(self, label: str, change: Callable[[Project], Project]) -> None:
        with telling(self, self.offer_for):
            self.session.decide(label, change(self.session.project))

    def withdraw(self, heading: str, text: str, offers: list[Offer], waiting: bool = False) -> None:
        self.notice.backdrop, self.notice.waiting = None, waiting
        self.notice.say(heading, text, offers)
        self.stage.setCurrentIndex(0)
        self._publish()

    def _publish(self) -> None:
        self.state.changed.emit()
        self.present()
        self.presented.emit()

    def _show_adjusting(self) -> None:
        backdrop = self.stage.grab() if self.stage.currentIndex() else self.notice.backdrop
        self.withdraw("Adjusting…", "You can go on deciding.", [("Cancel", self.cancel)], True)
        self.notice.backdrop = backdrop

    def _solved(self, task: Task[R]) -> None:
        if self.inputs(self.session.project) != self._solving:
            # The project changed while another workspace was in view.
            self._solving = None
            return
        # A job that is known to be slow is hardly waited for.
        self._patience = QUICK if task.seconds < QUICK else QUICK / 3
        try:
            self.state.result = task.result()
        except Exception as error:
            known = isinstance(error, StripguiError)
            offers = remedy_offers(getattr(error, "remedies", ()), self.offer_for)
            if last := self.session.history.undoable:
                offers.append((f"Undo: {last}", self.session.undo))
            text = str(error) if known else "stripgui met a fault of its own."
            self.withdraw("No result", text, offers)
            if not known:
                raise
        else:
            solving, sequel = self._solving, self.sequel(self.session.project, self.state.result)
            self.stage.setCurrentIndex(1)
            self._publish()
            if sequel and self._solving is solving:
                self.solver.request(sequel, self._solved)
