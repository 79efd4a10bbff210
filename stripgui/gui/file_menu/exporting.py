"""Writing what is made from a result: its points, its plots and its report."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from stripgui.gui.file_menu.saving import choose_output, write_output
from stripgui.gui.state.preferences import Preferences
from stripgui.gui.state.session import Session
from stripgui.gui.widgets.dialogs import ask, tell, telling
from stripgui.gui.widgets.offers import OfferFor
from stripgui.phrases import counted
from stripgui.points import AdjustedPoints

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from stripgui.report.document import Document
    from stripgui.strip.result import Result

_PLOTS = {".png": "Picture", ".svg": "Vector drawing", ".pdf": "PDF"}
_EXPORTS = {".csv": "CSV", ".xlsx": "Excel workbook", ".geojson": "GeoJSON", ".dxf": "DXF drawing"}


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """What can be written of one result. `figures` and `report` run off the interface thread."""

    points: AdjustedPoints | None
    decimals: int
    figures: dict[str, Callable[[], "Figure"]]
    report: Callable[[], "Document"]
    offer_for: OfferFor
    strips: "Result | None" = None


class Exporter:
    """`outputs` gives those of the result in view, if any. Dialogs open over `parent`."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        preferences: Preferences,
        outputs: Callable[[], Outputs | None],
    ) -> None:
        self._parent, self._session, self._preferences = parent, session, preferences
        self._outputs = outputs
        self._target = partial(choose_output, parent, session, preferences)
        self._write = partial(write_output, parent)

    def export_points(self) -> None:
        from stripgui.files.export import export_points
        from stripgui.gui.file_menu.export_dialog import ExportDialog

        self._session.commit()
        if not (outputs := self._outputs()):
            return
        if (points := outputs.points) is None:
            self._export_tables(outputs)
            return
        dialog = ExportDialog(
            self._parent, self._preferences, _EXPORTS, points, outputs.decimals, outputs.offer_for
        )
        if (answer := dialog.answer()) is None:
            return
        suffix, options = answer
        if path := self._target("Export", " adjusted", {suffix: _EXPORTS[suffix]}):
            with telling(self._parent, outputs.offer_for):
                job = partial(export_points, points, path, options, self._inputs)
                notes = self._write("Exporting", job)
                self._session.told.emit(
                    f"Exported {counted(len(points.ids), 'point')} to {path.name}"
                )
                if notes:
                    tell(self._parent, "\n\n".join([f"{path.name} was written.", *notes]))

    def apply_to(self) -> None:
        from stripgui.gui.file_menu.applying import apply_result

        self._session.commit()
        if (outputs := self._outputs()) and outputs.strips:
            apply_result(self._parent, self._session, self._preferences, outputs.strips)

    def _export_tables(self, outputs: Outputs) -> None:
        from stripgui.report.spreadsheet import export_tables

        if path := self._target("Export", " solved", {".csv": "CSV"}):
            with telling(self._parent, outputs.offer_for):
                self._write(
                    "Exporting", partial(export_tables, outputs.report(), path, self._inputs)
                )
                self._session.told.emit(f"Exported {path.name}")

    def export_plot(self) -> None:
        from stripgui.report.figures import save_figure

        if not ((outputs := self._outputs()) and (figures := outputs.figures)):
            return
        name = ask(self._parent, "Which plot?", *figures) if len(figures) > 1 else min(figures)
        if name and (path := self._target("Export the plot", f" {name.lower()}", _PLOTS)):
            with telling(self._parent, outputs.offer_for):
                inputs = self._inputs
                self._write(
                    "Drawing",
                    lambda overwrite: save_figure(figures[name](), path, inputs, overwrite),
                )
                self._session.told.emit(f"Exported {path.name}")

    def write_report(self) -> None:
        from stripgui.report.write import write_report

        self._session.commit()
        outputs, inputs = self._outputs(), self._inputs
        if not outputs:
            return
        if path := self._target("Write a report", " report", {".pdf": "PDF", ".html": "Web page"}):
            with telling(self._parent, outputs.offer_for):
                self._write(
                    "Writing the report",
                    lambda overwrite: write_report(outputs.report(), path, inputs, overwrite),
                )
                self._session.told.emit(f"Wrote {path.name}")

    @property
    def _inputs(self) -> tuple[str | Path, ...]:
        return *self._session.project.sources, self._session.path or ""
