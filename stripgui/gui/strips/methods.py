"""All methods on the present control, side by side. They are run only while this is in view."""

from functools import partial

from stripgui.errors import StripguiError
from stripgui.findings import Finding
from stripgui.gui.state.background import Latest, Task
from stripgui.gui.state.strips import StripState
from stripgui.gui.strips.decisions import Decisions
from stripgui.gui.strips.listings import method_listing
from stripgui.gui.strips.reference import Reference
from stripgui.gui.strips.runs import on_pin, with_pins
from stripgui.gui.table.model import Listing
from stripgui.gui.table.tabs import Page
from stripgui.gui.widgets.basic import row
from stripgui.gui.widgets.cards import Card, Findings
from stripgui.gui.widgets.offers import Offer
from stripgui.phrases import listing
from stripgui.project.adjusting import job_of
from stripgui.project.model import Project
from stripgui.strip.adjustment import compare_methods
from stripgui.strip.methods.comparison import Comparison
from stripgui.strip.methods.registry import method_title


def _compare(project: Project) -> Comparison:
    return compare_methods(job_of(project))


class MethodsPage(Page):
    """The comparison, with advice below it. Opening a row takes that method; a tick pins it."""

    def __init__(self, state: StripState, decisions: Decisions, reference: Reference) -> None:
        self._state, self._decisions, self.advice = state, decisions, Findings()
        super().__init__("Methods", self._listing, self._in_use, below=row(self.advice))
        self.comparer = Latest(self)
        self._comparison: Comparison | None = None
        self._compared: object = None
        self._reference = reference
        self.table.opened.connect(self._opened)
        # Room for a header of two lines and every method; the advice takes the rest.
        rows = self.table.verticalHeader().defaultSectionSize()
        self.table.setMaximumHeight(8 * rows + 8)
        self.table.setMinimumHeight(4 * rows)

    def _in_use(self) -> set[str]:
        return {self._state.result.method} if self._state.result else set()

    def _listing(self) -> Listing:
        project = self._state.session.project
        if (inputs := project.strip_part | {"method": None}) != self._compared:
            self._compared, self._comparison = inputs, None
            self.advice.show_findings((), Card("note", "Running every method…"))
            self.comparer.request(partial(_compare, project), self._arrived)
        elif self._comparison:
            self._advise(self._comparison)
        listed = method_listing(self._comparison, project.control.unit if project.control else "")
        place = self._reference.place
        pins = [
            None
            if trial.failure
            else place is not None and self._reference.run_with(trial.method) == place
            for trial in (self._comparison.trials if self._comparison else ())
        ]
        return with_pins(self.table, listed, pins, self._pin)

    def _pin(self, method: str, ticked: bool) -> None:
        self._reference.pin_method(method) if ticked else self._reference.pin(None)

    def _opened(self, method: str) -> None:
        if not on_pin(self.table):
            self._decisions.use_method(method)

    def _arrived(self, task: Task[Comparison]) -> None:
        if self._state.session.project.strip_part | {"method": None} != self._compared:
            self._compared = None
            return
        try:
            self._comparison = task.result()
        except StripguiError as error:
            self.advice.show_findings((), Card("warning", str(error)))
        else:
            self.table.show_listing(self._listing())
            self.reselect()

    def _advise(self, comparison: Comparison) -> None:
        name = comparison.recommended
        offers: list[Offer] = []
        if name and {name} != self._in_use():
            offers.append((f"Use {method_title(name)}", partial(self._decisions.use_method, name)))
        failures = [
            Finding("note", f"{method_title(trial.method)} cannot run. {trial.failure}")
            for trial in comparison.trials
            if trial.failure
        ]
        text = comparison.reason if name else "No method can run."
        cards = [Card("advice", text, offers)]
        if (result := self._state.result) and result.suspects:
            names = listing(dict.fromkeys(suspect.id for suspect in result.suspects), 4)
            text = f"Decide on {names} first: a wrong value in the fit can favour the wrong method."
            cards.insert(0, Card("warning", text))
        self.advice.show_findings(failures, *cards)
