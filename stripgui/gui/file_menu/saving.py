"""Saving the project, and writing what is made from it."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from stripgui.gui.state.background import run_blocking
from stripgui.gui.widgets.dialogs import ask, choose_target, tell, telling
from stripgui.phrases import counted

if TYPE_CHECKING:
    from stripgui.gui.window import Window
    from stripgui.report.document import Document

_PLOTS = {".png": "Picture", ".svg": "Vector drawing", ".pdf": "PDF"}
_EXPORTS = {".csv": "CSV", ".xlsx": "Excel workbook", ".geojson": "GeoJSON", ".dxf": "DXF drawing"}
T = TypeVar("T")
SAVE, DISCARD = "Save", "Discard"


class Saver:
    def __init__(self, window: "Window") -> None:
        self._window, self._session = window, window.session

    def may_discard(self) -> bool:
        """Ask first if there is unsaved work."""
        self._window.commit()
        if not self._session.unsaved or self._session.project.is_empty:
            return True
        text = f"{self._session.project.name} has unsaved work. Save it first?"
        answer = ask(self._window, text, SAVE, DISCARD)
        return answer == DISCARD or (answer == SAVE and self.save())

    def save(self) -> bool:
        return self._save(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        path = self._target("Save the project", "", {".stripgui": "stripgui project"})
        return path is not None and self._save(path)

    def export_points(self) -> None:
        from stripgui.files.export import export_points
        from stripgui.gui.file_menu.export_dialog import ExportDialog

        self._window.commit()
        work = self._window.workspace
        if not (work and work.result):
            return
        if (points := work.points(work.result)) is None:
            self._export_tables(work.report(self._session.project, work.result))
            return
        dialog = ExportDialog(
            self._window, self._window.preferences, _EXPORTS, points, work.decimals
        )
        if (answer := dialog.answer()) is None:
            return
        suffix, options = answer
        if path := self._target("Export", " adjusted", {suffix: _EXPORTS[suffix]}):
            with telling(self._window):
                job = partial(export_points, points, path, options, self._inputs)
                notes = self._write("Exporting", job)
                self._session.told.emit(
                    f"Exported {counted(len(points.ids), 'point')} to {path.name}"
                )
                if notes:
                    tell(self._window, "\n\n".join([f"{path.name} was written.", *notes]))

    def _export_tables(self, document: "Document") -> None:
        from stripgui.report.spreadsheet import export_tables

        if path := self._target("Export", " solved", {".csv": "CSV"}):
            with telling(self._window):
                self._write("Exporting", partial(export_tables, document, path, self._inputs))
                self._session.told.emit(f"Exported {path.name}")

    def export_plot(self) -> None:
        from stripgui.report.figures import save_figure

        work = self._window.workspace
        if not (work and work.result and (figures := work.figures(work.result))):
            return
        name = ask(self._window, "Which plot?", *figures) if len(figures) > 1 else min(figures)
        if name and (path := self._target("Export the plot", f" {name.lower()}", _PLOTS)):
            with telling(self._window):
                inputs = self._inputs
                self._write("Drawing", lambda: save_figure(figures[name](), path, inputs))
                self._session.told.emit(f"Exported {path.name}")

    def write_report(self) -> None:
        from stripgui.report.write import write_report

        self._window.commit()
        work, project, inputs = self._window.workspace, self._session.project, self._inputs
        if not (work and (result := work.result)):
            return
        if path := self._target("Write a report", " report", {".pdf": "PDF", ".html": "Web page"}):
            with telling(self._window):
                self._write(
                    "Writing the report",
                    lambda: write_report(work.report(project, result), path, inputs),
                )
                self._session.told.emit(f"Wrote {path.name}")

    def _write(self, title: str, work: Callable[[], T]) -> T:
        return run_blocking(self._window, title, work, writes=True)

    @property
    def _inputs(self) -> tuple[str | Path, ...]:
        return *self._session.project.sources, self._session.path or ""

    def _target(self, title: str, ending: str, kinds: dict[str, str]) -> Path | None:
        session, preferences = self._session, self._window.preferences
        name = session.path.stem if session.path else session.project.name
        folder = session.path.parent if session.path else preferences.folder
        # Windows allows none of these in a name.
        stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "-", name)[:100] + ending
        if path := choose_target(self._window, title, folder / stem, kinds):
            preferences.visited(path)
        return path

    def _save(self, path: Path) -> bool:
        from stripgui.files.project_file.document import save_project

        self._window.commit()
        project = self._session.project
        with telling(self._window):
            self._write("Saving", partial(save_project, project, path))
            self._session.mark_saved(project, path)
            self._window.preferences.remember([path])
            self._session.told.emit(f"Saved {path.name}")
            return True
        return False
