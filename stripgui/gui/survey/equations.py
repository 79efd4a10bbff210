"""Equations as they are written, with their solution beside them."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer

from stripgui.gui.file_menu.opening import Opener
from stripgui.gui.state.session import Session
from stripgui.gui.state.view import ViewState
from stripgui.gui.survey.editor import Editor
from stripgui.gui.survey.listings import table_listing
from stripgui.gui.table.model import Listing
from stripgui.gui.table.tabs import Page, Tabs
from stripgui.gui.widgets.basic import column, holder, label, row, splitter
from stripgui.gui.widgets.cards import Findings
from stripgui.gui.widgets.offers import Offer
from stripgui.gui.workspace import Workspace
from stripgui.project.model import Project
from stripgui.report.document import Document, Table
from stripgui.report.equations import equations_report, summary, tables
from stripgui.survey.equations.solve import EquationsResult, solve_equations

_TITLES = ("Corrections", "Correlates", "Normal equations", "Unknowns", "Observations", "Functions")
# A pause in typing makes one step that can be undone.
_PAUSE_MS = 600
_LINE = re.compile(r"\b[Ll]ine (\d{1,9})\b")


class EquationsWorkspace(Workspace[EquationsResult]):
    """What is typed enters the project after a pause, or on `commit`."""

    has_points = False

    def __init__(self, session: Session, opener: Opener) -> None:
        super().__init__(ViewState(session), opener)
        self._tables: dict[str, Table] = {}
        self.editor, self.findings = Editor(), Findings(self.offer_for)
        self.editor.setAccessibleName("Equations")
        self.editor.setPlaceholderText("V1 + V2 + V3 = -1.5")
        self.tables = Tabs(*(Page(title, partial(self._listing, title)) for title in _TITLES))
        self.stage.addWidget(splitter("solution", True, (self.tables, 80), (self.findings, 20)))
        written = holder(column(row(label("Equations", size=1), margin=6), self.editor, margin=3))
        self.setLayout(column(splitter("equations", False, (written, 55), (self.stage, 45))))
        self.toolbar.addAction(self.adjust_again)
        self.menus = {"Adjust": [self.adjust_again]}
        self._pause = QTimer(self, interval=_PAUSE_MS, singleShot=True)
        self._pause.timeout.connect(self.commit)
        self.editor.textChanged.connect(self._pause.start)

    def inputs(self, project: Project) -> object:
        return project.equations

    def solve(self, project: Project) -> EquationsResult:
        return solve_equations(project.equations)

    def lacking(self, project: Project) -> tuple[str, str, list[Offer]] | None:
        if project.equations.strip():
            return None
        text = (
            "Type one equation on each line: conditions such as V1 + V2 + V3 = -1.5, or "
            "observation equations such as v1 = x1 - x2 + 0.92."
        )
        sample = partial(self.opener.sample, "triangulation-1962")
        offers: list[Offer] = [
            ("Open equations…", self.opener.choose_equations),
            ("Sample", sample),
        ]
        return "No equations yet", text, offers

    def commit(self) -> None:
        if self.editor.document().isModified():
            self._pause.stop()
            self.editor.document().setModified(False)
            typed = self.editor.toPlainText()
            self.decide("Edit the equations", lambda project: replace(project, equations=typed))

    def restart(self) -> None:
        super().restart()
        self.editor.clear()

    def rerun(self) -> None:
        if self.inputs(self.session.project) == self._solving:
            self.commit()
        super().rerun()

    def present(self) -> None:
        text, result = self.session.project.equations, self.result
        if text != self.editor.toPlainText() and not self.editor.document().isModified():
            self.editor.setPlainText(text)
        said = [one.text for one in result.findings] if result else [self.notice.sentence.text()]
        self.editor.mark(int(line) for words in said for line in _LINE.findall(words))
        self._tables = tables(result) if result else {}
        for title in _TITLES if result else ():
            self.tables.offer(title, title in self._tables)
        if self._tables and self.tables.page.title not in self._tables:
            self.tables.turn_to(next(title for title in _TITLES if title in self._tables))
        self.tables.refresh()
        self.findings.show_findings(result.findings if result else ())
        self.findings.setVisible(bool(result and result.findings))
        facts = summary(result) if result else []
        self.summary.setText("   ·   ".join(f"{name} {value}" for name, value in facts))

    def report(self, project: Project, result: EquationsResult) -> Document:
        return equations_report(result, project.title)

    def _listing(self, title: str) -> Listing:
        return table_listing(self._tables.get(title))
