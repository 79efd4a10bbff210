"""The format, the columns and the decimals of an export. They are remembered for the next."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QListWidget, QListWidgetItem, QSpinBox, QWidget

from stripgui.errors import InputError
from stripgui.files.export import COLUMNS, ExportOptions
from stripgui.files.export.options import MOST_DECIMALS
from stripgui.gui.state.preferences import Preferences
from stripgui.gui.widgets.basic import button, column, holder, row
from stripgui.gui.widgets.forms import FormDialog
from stripgui.gui.widgets.offers import OfferFor
from stripgui.points import AdjustedPoints
from stripgui.remedies import Ask

_STYLES = {
    "1234.5, with commas between": (",", "."),
    "1234,5; with semicolons between": (";", ","),
    "1234.5 with tabs between": ("\t", "."),
}


class ExportDialog(FormDialog[tuple[str, ExportOptions]]):
    """Its answer is the file's extension, one of `formats`, and the options."""

    def __init__(
        self,
        parent: QWidget,
        preferences: Preferences,
        formats: Mapping[str, str],
        points: AdjustedPoints,
        decimals: int,
        offer_for: OfferFor,
    ) -> None:
        super().__init__(parent, "Export the adjusted points", "Export…", offer_for)
        self._preferences, self._suffixes, self._crs = preferences, list(formats), points.crs
        self.format, self.numbers = QComboBox(), QComboBox()
        self.format.addItems(list(formats.values()))
        self.numbers.addItems(list(_STYLES))
        self.decimals = QSpinBox(maximum=MOST_DECIMALS, value=decimals)
        self.columns = QListWidget()
        self.columns.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        wanted = [name for name in preferences.text("export/columns").split() if name in COLUMNS]
        for name in dict.fromkeys([*wanted, *COLUMNS]):
            item = QListWidgetItem(name, self.columns)
            ticked = name in wanted or not wanted
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        self.columns.setMinimumHeight(len(COLUMNS) * self.columns.sizeHintForRow(0) + 6)
        moves = button("Up", partial(self._move, -1)), button("Down", partial(self._move, 1))
        self._column_field = holder(row(self.columns, column(*moves, None, spacing=4)))
        self.add("&Format", self.format)
        self.add("&Columns", self._column_field)
        self.add("&Decimals", self.decimals)
        self.add("&Numbers", self.numbers)
        self.format.currentIndexChanged.connect(self._format_chosen)
        self.format.setCurrentText(preferences.text("export/format"))
        self.numbers.setCurrentText(preferences.text("export/numbers"))

    def _format_chosen(self, index: int) -> None:
        self.numbers.setEnabled(self._suffixes[index] == ".csv")
        self._column_field.setEnabled(self._suffixes[index] != ".dxf")

    def _move(self, by: int) -> None:
        place = self.columns.currentRow()
        if place >= 0 and 0 <= place + by < self.columns.count():
            self.columns.insertItem(place + by, self.columns.takeItem(place))
            self.columns.setCurrentRow(place + by)

    def read(self) -> tuple[str, ExportOptions]:
        suffix = self._suffixes[self.format.currentIndex()]
        if suffix == ".geojson" and not self._crs:
            raise InputError(
                "GeoJSON is in longitude and latitude, so it needs the coordinate system. "
                "Give it first, in the settings or in a survey's file, or choose another format.",
                [Ask("Give the coordinate system", setting="crs")],
            )
        items = map(self.columns.item, range(self.columns.count()))
        names = tuple(item.text() for item in items if item.checkState() == Qt.CheckState.Checked)
        options = ExportOptions(names, self.decimals.value(), *_STYLES[self.numbers.currentText()])
        self._preferences.set_text("export/columns", " ".join(names))
        self._preferences.set_text("export/format", self.format.currentText())
        self._preferences.set_text("export/numbers", self.numbers.currentText())
        return suffix, options
