"""The main job: adjust, look, reject, adjust again."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QStackedWidget

from stripgui.grids import axes_of
from stripgui.gui.file_menu.exporting import Outputs
from stripgui.gui.file_menu.opening import Opener
from stripgui.gui.reasons import ReasonLine
from stripgui.gui.state.background import run_blocking
from stripgui.gui.state.selection import Target
from stripgui.gui.state.session import Session
from stripgui.gui.state.strips import StripState
from stripgui.gui.strips.decisions import Decisions, described
from stripgui.gui.strips.photos import PHOTOS, PhotosPage
from stripgui.gui.strips.plots import StripPlots
from stripgui.gui.strips.preview import PreviewLine
from stripgui.gui.strips.reference import Reference
from stripgui.gui.strips.tables import StripTables
from stripgui.gui.strips.unadjusted import Unadjusted
from stripgui.gui.table.tabs import panel_command
from stripgui.gui.widgets.basic import column, command, holder, label, row, splitter, tip, tool
from stripgui.gui.widgets.cards import Card, Findings
from stripgui.gui.widgets.dialogs import telling
from stripgui.gui.widgets.offers import Offer
from stripgui.gui.workspace import Workspace
from stripgui.plots.labels import shortened
from stripgui.points import AdjustedPoints
from stripgui.project.adjusting import adjust_quickly, judged, strips_in_use
from stripgui.project.edits import remove_strip
from stripgui.project.model import Project
from stripgui.project.photos import photo_findings
from stripgui.project.search import find_point
from stripgui.remedies import Ask, Correct, Reject, Remedy, Setting
from stripgui.report.findings import shown_findings
from stripgui.report.glossary import GLOSSARY
from stripgui.report.strip_columns import redundancy_text, rms_text
from stripgui.strip.methods.registry import AUTO, METHOD_NAMES, METHODS, method_title
from stripgui.strip.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from stripgui.report.document import Document


# A job with more strips or readings takes too long to be waited for.
_MANY_STRIPS, _MANY_READINGS = 30, 500_000


class StripWorkspace(Workspace[Result]):
    """Lays out the panels, which know only the `StripState` that they share."""

    def __init__(self, session: Session, opener: Opener) -> None:
        state = StripState(session)
        super().__init__(state, opener)
        self.runs, self.selection = state.runs, state.selection
        self.decisions = Decisions(self, state)
        self.reference = Reference(self, state)
        self.plots = StripPlots(self, state, self.decisions, self.reference)
        self.reasons = ReasonLine(session, survey=False)
        self.photos = PhotosPage(state, opener.preferences)
        self.tables = StripTables(state, self.decisions, self.reference, self.photos)
        shown = QStackedWidget()
        shown.addWidget(self.stage)
        shown.addWidget(self.photos.panel)
        self.tables.currentChanged.connect(
            lambda: shown.setCurrentIndex(self.tables.page is self.photos)
        )
        self.findings, self.preview = Findings(self.offer_for), PreviewLine(state)
        self.stage.addWidget(self.plots.widget)
        self.unadjusted = Unadjusted(state, self.notice)
        self.summary.setToolTip(
            tip(f"RMS: {GLOSSARY['RMS']}\nRedundancy: {GLOSSARY['Redundancy']}")
        )
        self.finder = QLineEdit(placeholderText="Find a point")
        self.finder.setMaximumWidth(120)
        self.finder.returnPressed.connect(self._find)
        suspects = tool(self.decisions.reject_suspects)
        heading = row(label("Findings", size=1), self.findings.tally, None, suspects, margin=6)
        judgement = holder(column(heading, self.findings, self.preview, self.reasons))
        side = splitter("strip tables", True, (self.tables, 65), (judgement, 35))
        self.setLayout(column(splitter("strips", False, (shown, 57), (side, 43))))
        self.next_panel = panel_command(self, self.tables, self.findings)
        self._add_commands()
        self.findings.chosen.connect(self._select)
        self.selection.changed.connect(self._selected)
        self.selection.changed.connect(lambda: self.reasons.turn_to(self.selection.ids))

    def _add_commands(self) -> None:
        self.method = QComboBox()
        self.method.setAccessibleName("Method")
        for name in METHOD_NAMES:
            about = "The best by leave-one-out error" if name == AUTO else METHODS[name].summary
            self.method.addItem(method_title(name))
            self.method.setItemData(self.method.count() - 1, about, Qt.ItemDataRole.ToolTipRole)
        self.method.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.method.activated.connect(lambda place: self.use_method(METHOD_NAMES[place]))
        self._methods = {
            name: command(
                self, method_title(name), partial(self.use_method, name), f"Alt+{n}", checkable=True
            )
            for n, name in enumerate(METHOD_NAMES, 1)
        }
        settings = command(self, "Se&ttings…", self._settings, "Ctrl+,", icon="settings")
        self._remove = command(self, "Remo&ve the strip", self._remove_strip, "Ctrl+Shift+Del")
        self.toolbar.addWidget(label(" Method "))
        self.toolbar.addWidget(self.method)
        self.toolbar.addActions([self.adjust_again, settings])
        self.toolbar.addSeparator()
        self.toolbar.addWidget(self.finder)
        self.menus = {
            "Edit": [
                *self.decisions.menu,
                self.reasons.give,
                *(None, self.tables.add, self.tables.delete, self.tables.sigmas, None),
                command(self, "&Find a point", self.finder.setFocus, "Ctrl+F"),
                command(self, "Select &none", lambda: self.selection.choose([]), "Esc"),
                self._remove,
                None,
                *self.photos.menu,
            ],
            "Adjust": [
                self.adjust_again,
                self.decisions.reject_suspects,
                command(self, "&Compare methods", self._compare_methods, "Ctrl+Shift+M"),
                settings,
                None,
                *self.reference.menu,
                None,
                *self._methods.values(),
            ],
            "View": [*self.plots.menu, None, self.tables.view_menu(), self.next_panel],
        }

    def inputs(self, project: Project) -> object:
        return project.strip_part, project.survey_has_moved_on

    def solve(self, project: Project) -> Result:
        return adjust_quickly(project)

    def sequel(self, project: Project, result: Result) -> Callable[[], Result] | None:
        return None if result.judgement else partial(judged, project, result)

    def is_large(self, project: Project) -> bool:
        strips = strips_in_use(project)
        return (
            len(strips) > _MANY_STRIPS or sum(len(strip.ids) for strip in strips) > _MANY_READINGS
        )

    def lacking(self, project: Project) -> tuple[str, str, list[Offer]] | None:
        if not (project.strips or project.control):
            text = (
                "Type or paste the ground control on the Control tab, and the strip on the "
                "Readings tab, in either order. Or open their files, or drop them here."
            )
            offers: list[Offer] = [
                ("Type the control", partial(self.tables.type_in, "Control")),
                ("Type the strip", partial(self.tables.type_in, "Readings")),
                ("Open…", self.opener.choose),
            ]
            return "A strip and its control", text, offers
        if not project.strips:
            text = "Open the strip's readings, with the columns id, x, y and z, or drop them here. "
            text += "Photo coordinates, with photo, id, x and y, are formed into a strip."
            offers = [("Open strip…", self.opener.choose_strips)]
            offers.append(("Type it in", partial(self.tables.type_in, "Readings")))
            return "Next, the strip", text, offers
        if not (project.control and project.control.ids):
            text = (
                "Open the ground control, with the columns id, easting, northing and height, or "
                "drop it here. Points match by id."
            )
            offers = [("Open control…", self.opener.choose_control)]
            offers.append(("Type it in", partial(self.tables.type_in, "Control")))
            return "Next, the control", text, offers
        return None

    def restart(self) -> None:
        super().restart()
        self.finder.clear()
        self.plots.plan.plot.forget()
        self.selection.choose([])
        self.selection.choose_strip(None)
        self.tables.setCurrentIndex(0)
        self.tables.sigmas.setChecked(False)
        self.tables.show_view("Residuals")

    def present(self) -> None:
        project, result, step = self.session.project, self.result, self.session.history.present
        self.method.setCurrentIndex(METHOD_NAMES.index(project.method))
        for name, action in self._methods.items():
            action.setChecked(name == project.method)
        self._remove.setEnabled(bool(project.strips))
        first = [Card("done", step.account)] if step.account else []
        if not result:
            first += [Card("warning", text) for text in project.warnings]
        if result and not result.judgement:
            first.append(Card("note", "Testing the control… Until then the tests are provisional."))
        elif result and all(finding.severity == "note" for finding in result.findings):
            first.append(Card("clear", "Every value in the fit was tested, and none is suspect."))
        # The photographs can be judged before there is any control.
        early = [] if project.control else photo_findings(project)
        self.findings.show_findings(shown_findings(result) if result else early, *first)
        self.summary.setText(_summary(result) if result else "")
        self._selected()
        # Last, since the plots must have the result before they have its contrast.
        self.reference.follow()

    def offer_for(self, remedy: Remedy) -> Offer | None:
        if offer := self.photos.offer_for(remedy):
            return offer
        if isinstance(remedy, Ask):
            # The system is that of the control, so without any it is given on import.
            has_crs = remedy.setting == "crs" and self.session.project.control is not None
            if has_crs or remedy.setting in ("axis", "sigma"):
                return remedy.label, partial(self._settings, remedy.setting)
        return self.opener.offer_for(remedy) or super().offer_for(remedy)

    def apply(self, remedy: Remedy) -> None:
        # The button stands beside its finding; the step must name the point itself.
        if isinstance(remedy, Reject):
            targets: list[Target] = [(remedy.point, strip) for strip in remedy.strips or [None]]
            remedy = replace(remedy, label=described("rejected", remedy.component, targets))
        elif isinstance(remedy, Correct):
            control = self.session.project.control
            name = axes_of(control.crs if control else None).named(remedy.column)
            remedy = replace(remedy, label=f"Correct {shortened(remedy.point)}'s {name}")
        super().apply(remedy)

    def use_method(self, name: str) -> None:
        self._methods[name].setChecked(True)
        self.decisions.use_method(name)

    def _compare_methods(self) -> None:
        self.tables.turn_to("Methods").setFocus()

    def take_focus(self) -> None:
        self.tables.page.table.setFocus()

    def commit(self) -> None:
        self.tables.page.table.finish_row()

    def points(self, result: Result) -> AdjustedPoints:
        return result.points

    def outputs(self) -> Outputs | None:
        outputs = super().outputs()
        return outputs and replace(outputs, strips=self.result)

    def figures(self, result: Result) -> dict[str, Callable[[], "Figure"]]:
        from stripgui.report.figures import plan_figure, profile_figure

        shown = self.plots.profiles.plot
        return {
            "Plan": partial(plan_figure, result, 10, self.plots.plan.plot),
            "Profiles": partial(
                profile_figure, result, shown.strip, (10, 6), shown.flat, shown.contrast
            ),
        }

    def report(self, project: Project, result: Result) -> "Document":
        from stripgui.report.strip import strip_report

        return strip_report(project, result)

    def _select(self, ids: list[str], measured: bool = True) -> None:
        in_control = self.result and any(one.id == ids[0] for one in self.result.suspects)
        if measured and not in_control and self.photos.reveal(ids[0]):
            self.tables.turn_to(PHOTOS)
            self.photos.reselect()
            return
        self.tables.reveal(ids[0])
        self.selection.choose(ids)
        self.plots.plan.plot.bring_into_view()

    def _selected(self) -> None:
        ids, result = self.selection.ids, self.result
        if result and len(result.strips) > 1 and len(ids) == 1:
            names = [
                n
                for n in self.session.project.strips_with(ids[0])
                if n not in self.session.project.off
            ]
            if names and (self.selection.strip or result.strips[0].name) not in names:
                self.selection.choose_strip(names[0])
        self.decisions.enable()
        self.preview.refresh()

    def _find(self) -> None:
        project, wanted = self.session.project, self.finder.text().strip()
        if not wanted:
            return
        with telling(self):
            if found := run_blocking(self, "Finding", partial(find_point, project, wanted)):
                self._select([found], measured=False)
                self.tables.page.table.setFocus()
            else:
                self.session.told.emit(f"There is no point {wanted}.")

    def _settings(self, focus: Setting | None = None) -> None:
        from stripgui.gui.strips.settings import SettingsDialog

        if project := SettingsDialog(self, self.session.project, focus).answer():
            self.session.decide("Change the settings", project)

    def _remove_strip(self) -> None:
        names = [strip.name for strip in self.session.project.strips]
        name = self.selection.strip if self.selection.strip in names else names[0]
        self.decide(f"Remove strip {name}", lambda project: remove_strip(project, name))


def _summary(result: Result) -> str:
    unit, crs = result.points.unit, result.points.crs
    figures = [f"{name} {rms_text(values, unit)}" for name, values in result.rms.items()]
    parts = [
        axes_of(crs).named(f"RMS E / N / H:  {figures[0]}"),
        *figures[1:],
        f"redundancy {redundancy_text(result)}",
        result.points.units_text,
        crs if crs is None or len(crs) <= 16 else "own CRS",
    ]
    return "   ·   ".join(filter(None, parts))
