"""The control survey: its network and ellipses, beside its observations."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu

from stripgui.errors import InputError
from stripgui.gui.file_menu.opening import Opener
from stripgui.gui.file_menu.replacing import control_replaced
from stripgui.gui.reasons import ReasonLine
from stripgui.gui.state.session import Session
from stripgui.gui.state.view import ViewState
from stripgui.gui.survey.entering import OBSERVED, typed_figures
from stripgui.gui.survey.listings import (
    Solved,
    observation_listing,
)
from stripgui.gui.table.model import Cell, Listing
from stripgui.gui.table.tabs import Page, Tabs, panel_command
from stripgui.gui.widgets.basic import (
    column,
    command,
    holder,
    label,
    row,
    slider,
    splitter,
    tip,
    tool,
)
from stripgui.gui.widgets.canvas import Canvas
from stripgui.gui.widgets.cards import Card, Findings
from stripgui.gui.widgets.dialogs import tell_later, telling
from stripgui.gui.widgets.map_commands import map_commands
from stripgui.gui.widgets.offers import Offer
from stripgui.gui.workspace import Workspace
from stripgui.phrases import counted, fixed, listing
from stripgui.plots.network import NetworkPlot
from stripgui.points import UNIT_NAMES, AdjustedPoints
from stripgui.project.model import Project
from stripgui.project.supply import SUPPLY, outdated_control, supplied
from stripgui.project.survey_edits import correct_observations
from stripgui.remedies import Remedy
from stripgui.report import survey_tables as tables
from stripgui.report.document import Document
from stripgui.report.first_page.survey import outcome
from stripgui.survey.adjust import adjust_network
from stripgui.survey.result import NetworkResult
from stripgui.survey.units import error_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A survey with more takes too long to be waited for.
_MANY_OBSERVATIONS = 4000


class NetworkWorkspace(Workspace[Solved]):
    """`selected` holds the keys of observations and the ids of points."""

    decimals = 4

    def __init__(self, session: Session, opener: Opener) -> None:
        super().__init__(ViewState(session), opener)
        self.selected: tuple[str, ...] = ()
        self.canvas, self.findings = Canvas(NetworkPlot, "Network"), Findings(self.offer_for)
        self.rise = label(wrap=True, muted=True)
        self.slider = slider("Size of the ellipses", self._magnify)
        self.slider.setRange(-6, 6)
        self.reasons = ReasonLine(session, survey=True)
        self._add_commands()
        chosen = self._selection
        self.tables = Tabs(
            Page(
                "Observations",
                self._observations,
                chosen,
                row(None, tool(self.reject), tool(self.restore)),
            ),
            *(Page(name, partial(self._listing, name), chosen) for name in ("Points", "Ellipses")),
            *(Page(name, partial(self._listing, name)) for name in ("Closures", "Misclosures")),
        )
        self.menus["View"] += [None, panel_command(self, self.tables, self.findings)]
        self.facts = label(wrap=True)
        above = row(label("Network", size=1), None, tool(self._fit), margin=6)
        above.addLayout(row(label("Ellipses"), self.slider))
        drawing = column(above, self.canvas, column(self.facts, margin=6))
        drawing.setStretchFactor(self.canvas, 1)
        self.stage.addWidget(holder(drawing))
        heading = row(label("Findings", size=1), self.findings.tally, None, margin=6)
        judgement = holder(
            column(heading, self.findings, column(self.rise, margin=4), self.reasons)
        )
        side = splitter("survey tables", True, (self.tables, 68), (judgement, 32))
        self.setLayout(column(splitter("survey", False, (self.stage, 50), (side, 50))))
        for title in ("Observations", "Points", "Ellipses"):
            self.tables.pages[title].table.chosen.connect(self.select)
        self.tables.pages["Closures"].table.chosen.connect(self._closures_chosen)
        self.canvas.picked.connect(self._picked)
        self.canvas.menu_wanted.connect(self._menu)
        self.canvas.describe = self._describe
        self.findings.chosen.connect(self._reveal)

    def _add_commands(self) -> None:
        def marking(used: bool) -> Callable[[], None]:
            return lambda: self.mark(self._selected_observations(), used)

        self.reject = command(
            self, "&Reject observation", marking(False), "Del", "Backspace", icon="reject"
        )
        self.restore = command(self, "Re&store it", marking(True), "U", icon="restore")
        self.correct = command(self, "C&orrect it", self._correct, "F2")
        self.supply = command(
            self,
            "Use as the strips' &control",
            partial(self.apply, SUPPLY),
            "Ctrl+U",
            about="Make the adjusted points the ground control, with their standard deviations",
            icon="restore",
            short="Use as control",
        )
        self.reduce = command(self, "&Reduction…", self._reduction, "Ctrl+,", icon="settings")
        self._fit, *zooms = map_commands(self.canvas)
        self.toolbar.addActions([self.adjust_again, self.reduce, self.supply])
        self.menus = {
            "Edit": [self.reject, self.restore, self.correct, self.reasons.give],
            "Adjust": [self.adjust_again, self.reduce, self.supply],
            "View": [self._fit, *zooms],
        }

    def inputs(self, project: Project) -> object:
        return project.network, project.rejected_observations, project.reduce_to

    def solve(self, project: Project) -> Solved:
        assert project.network
        rejected = project.rejected_observations
        return Solved.of(adjust_network(project.network, rejected, project.reduce_to))

    def is_large(self, project: Project) -> bool:
        return (
            project.network is not None and len(project.network.observations) > _MANY_OBSERVATIONS
        )

    def lacking(self, project: Project) -> tuple[str, str, list[Offer]] | None:
        if project.network:
            return None
        text = (
            "Open a field book of angles, directions, azimuths, distances and levelling, or GNU "
            "Gama's XML. Its adjusted points can then be the strips' control."
        )
        sample = partial(self.opener.sample, "simulated-control")
        return (
            "No survey yet",
            text,
            [("Open survey…", self.opener.choose_survey), ("Sample", sample)],
        )

    def follow(self) -> None:
        super().follow()
        # One of the findings depends on the strips' control.
        self._show_findings()

    def present(self) -> None:
        result = self.result.result if self.result else None
        self.canvas.plot.show(self.result.layout if self.result else None)
        self.tables.refresh()
        self._show_findings()
        facts = tables.summary(result) if result else []
        self.facts.setText("\n".join(outcome(result)) if result else "")
        self.facts.setToolTip(tip("\n".join(f"{name}: {value}" for name, value in facts)))
        self.summary.setText(_summary(result) if result else "")
        self.supply.setEnabled(result is not None)
        self.reduce.setEnabled(self.session.project.network is not None)
        self.select(self.selected)

    def offer_for(self, remedy: Remedy) -> Offer | None:
        if remedy == SUPPLY:
            return remedy.label, partial(self.apply, remedy)
        return super().offer_for(remedy)

    def apply(self, remedy: Remedy) -> None:
        if remedy != SUPPLY:
            super().apply(remedy)
        elif self.result:
            with telling(self):
                before = self.session.project
                after = control_replaced(self, before, supplied(before, self.result.result))
                self.session.decide(remedy.label, after)
                self.session.view_wanted.emit("strips")

    def mark(self, keys: list[str], used: bool) -> None:
        def change(project: Project) -> Project:
            out = project.rejected_observations
            return replace(project, rejected_observations=out - {*keys} if used else out | {*keys})

        self.decide(f"{'Restore' if used else 'Reject'} {listing(keys, 2)}", change)

    def select(self, names: Iterable[str]) -> None:
        before, self.selected = self.selected, tuple(names)
        if self.selected != before:
            self.reasons.turn_to(self.selected)
        self.canvas.plot.selected = self._selection()
        self.canvas.refresh()
        self.tables.page.reselect()
        keys, out = {*self._selected_observations()}, self.session.project.rejected_observations
        self.reject.setEnabled(bool(keys - out))
        self.restore.setEnabled(bool(keys & out))
        self.correct.setEnabled(len(keys) == 1)
        self.rise.setText(self._rise())

    def points(self, result: Solved) -> AdjustedPoints:
        return result.result.points

    def figures(self, result: Solved) -> dict[str, Callable[[], "Figure"]]:
        from stripgui.report.figures import network_figure

        return {"Network": partial(network_figure, result.result, self.canvas.plot.magnification)}

    def report(self, project: Project, result: Solved) -> Document:
        from stripgui.report.survey import network_report

        return network_report(result.result, project)

    def _show_findings(self) -> None:
        findings = []
        if result := self.result and self.result.result:
            findings = [*outdated_control(self.session.project, SUPPLY), *result.findings]
        clear = result and all(finding.severity == "note" for finding in findings)
        first = [Card("clear", "No observation is suspect.")] if clear else []
        self.findings.show_findings(findings, *first)

    def _selection(self) -> frozenset[str]:
        return frozenset(self.selected)

    def _selected_observations(self) -> list[str]:
        network, selected = self.session.project.network, self._selection()
        return [key for key in network.keys if key in selected] if network and selected else []

    def _listing(self, title: str) -> Listing:
        return self.result.listings[title] if self.result else Listing()

    def _observations(self) -> Listing:
        project = self.session.project
        listed = observation_listing(project.network, project.rejected_observations, self.result)
        return replace(listed, edit=self._tick, write=self._write)

    def _write(self, cells: Sequence[Cell]) -> bool:
        project = self.session.project
        assert project.network
        try:
            figures = typed_figures(project.network, cells)
            project = correct_observations(project, figures)
        except InputError as error:
            tell_later(self, str(error))
            return False
        keys = dict.fromkeys(key for key, _ in figures)
        self.session.decide(f"Correct {listing(keys, 2)}", project)
        return True

    def _correct(self) -> None:
        table = self.tables.turn_to("Observations")
        if rows := table.selected_rows():
            titles = [column.title for column in table.items.listing.columns]
            table.setFocus()
            table.setCurrentIndex(table.items.index(rows[0], titles.index(OBSERVED)))
            table.edit_current()

    def take_focus(self) -> None:
        self.tables.page.table.setFocus()

    def commit(self) -> None:
        self.tables.page.table.finish_editing()

    def _tick(self, key: str, _title: str, used: bool) -> None:
        self.select([key])
        self.mark([key], used)

    def _rise(self) -> str:
        result = self.result and self.result.result
        if not result or not any(each.kind == "rise" for each in result.network.observations):
            return ""
        with suppress(InputError, ValueError):
            start, end = self.selected
            rise, sigma = result.rise(start, end)
            precision = error_text(result.network, "rise", sigma) or "an unknown error"
            return (
                f"Rise from {start} to {end}: {fixed(rise, 4)} {result.network.unit} ± {precision}"
            )
        return "Select two points, with Ctrl, to see the rise between them and its precision."

    def _closures_chosen(self, rows: list[int]) -> None:
        if self.result:
            self.select(key for row in rows for key in self.result.result.closures[row].keys)

    def _magnify(self, steps: int) -> None:
        self.canvas.plot.magnification = 1.5**steps
        self.canvas.refresh()

    def _at(self, x: float, y: float) -> list[str]:
        point = self.canvas.plot.point_at(x, y)
        return [point] if point is not None else list(self.canvas.plot.observations_at(x, y))

    def _reveal(self, names: list[str]) -> None:
        if names and names[0] not in self.tables.page.table.items.listing.keys:
            known = self.result and names[0] in self.result.result.rows
            self.tables.turn_to("Points" if known else "Observations")
        self.select(names)

    def _picked(self, x: float, y: float, adding: bool) -> None:
        self._reveal([*(self.selected if adding else ()), *self._at(x, y)])

    def _menu(self, position: QPoint) -> None:
        """Many observations share a line, so each is offered by name."""
        keys, out = (
            self._at(*self.canvas.pixel(position)),
            self.session.project.rejected_observations,
        )
        self._reveal(keys)
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for key in self._selected_observations()[:20]:
            text = f"{'Restore' if key in out else 'Reject'} {key}".replace("&", "&&")
            menu.addAction(command(menu, text, partial(self.mark, [key], key in out)))
        menu.deleteLater() if menu.isEmpty() else menu.popup(self.canvas.mapToGlobal(position))

    def _describe(self, x: float, y: float) -> str:
        names = self._at(x, y)
        if not (self.result and names):
            return ""
        if (place := self.result.result.rows.get(names[0])) is None:
            return "\n".join(names[:12])
        columns = self._listing("Points").columns
        return "\n".join(f"{c.title} {c.text(place)}" for c in columns if c.text(place))

    def _reduction(self) -> None:
        from stripgui.gui.survey.reduction import ReductionDialog

        if project := ReductionDialog(self, self.session.project).answer():
            self.session.decide("Change the reduction", project)


def _summary(result: NetworkResult) -> str:
    """Each sigma0 stands with its own degrees of freedom."""
    parts = [
        f"{part.name}: " * (len(result.parts) > 1)
        + f"{counted(part.degrees_of_freedom, 'degree')} of freedom, "
        + f"sigma0 {fixed(part.sigma0, 3, 'unknown')}"
        for part in result.parts
    ]
    return "   ·   ".join([*parts, UNIT_NAMES[result.points.unit]])
