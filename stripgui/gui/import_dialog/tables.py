"""The two tables of the import dialog: the file's cells, and the points made of them."""

import re
import textwrap
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from stripgui.files.columns.labels import COORDINATES, FIELDS
from stripgui.files.points.preview import SHOWN_ROWS, Preview
from stripgui.files.points.reading import Reading
from stripgui.files.points.summary import point_table
from stripgui.files.tables.numbers import is_number
from stripgui.gui.import_dialog.fields import Choice
from stripgui.gui.widgets import theme

SKIP = "-"
_NAMES = {SKIP: "(skip)", "x": "strip x", "y": "strip y", "z": "strip z"}
_MOST_COLUMNS = 100
_WIDEST = 220


def _heading(place: int, text: str) -> str:
    """Numbered as the messages number it, and narrow enough to leave room for its neighbours."""
    lines = textwrap.wrap(f"{place}: {text[:200]}", 21, max_lines=2, placeholder="…")
    return "\n".join(lines) if text else f"column {place}"


class _Table(QTableWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def put(self, row: int, column: int, text: str, right: bool, dim: bool = False) -> None:
        item = QTableWidgetItem(text[:200])
        side = Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft
        item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        if dim:
            colour = self.palette().color(QPalette.ColorRole.Text)
            colour.setAlphaF(0.55)
            item.setForeground(colour)
        self.setItem(row, column, item)

    def fit_columns(self) -> None:
        self.resizeColumnsToContents()
        for column in range(self.columnCount()):
            self.setColumnWidth(column, min(self.columnWidth(column) + 8, _WIDEST))


class CellTable(_Table):
    """The first lines of the file, under a row of lists that say what each column holds."""

    named = Signal(tuple)

    def __init__(self) -> None:
        super().__init__("The file's first lines")
        self.pickers: list[Choice] = []
        self._names: list[str] = []

    def display(self, shown: Preview, columns: Sequence[str]) -> None:
        width = max([len(shown.headings), *(row.width for row in shown.rows)])
        width = min(width, _MOST_COLUMNS) if shown.rows else 0
        self._names = [*columns, *[SKIP] * (width - len(columns))]
        self.setRowCount(len(shown.rows) + 1)
        self.setColumnCount(width)
        # The lists outlive a new preview, so that the one in use keeps the keyboard.
        del self.pickers[width:]
        for column in range(len(self.pickers), width):
            self.pickers.append(self._picker(column))
        for picker, name in zip(self.pickers, self._names, strict=False):
            picker.setCurrentIndex(picker.findData(name))
        headings = [*shown.headings, *[""] * width][:width]
        self.setHorizontalHeaderLabels(
            [_heading(place, text) for place, text in enumerate(headings, 1)]
        )
        self.setVerticalHeaderLabels(["read as", *(f"line {row.line}" for row in shown.rows)])
        for place, row in enumerate(shown.rows, 1):
            for column in range(width):
                cell, name = row.cell(column), self._names[column]
                dim = bool(columns) and name == SKIP
                self.put(place, column, cell, name != "id" and is_number(cell), dim)
        self._mark_fault(shown)
        self.resizeRowToContents(0)
        self.fit_columns()

    def _mark_fault(self, shown: Preview) -> None:
        """Tint the cell that the error quotes, or else the whole of each line that it names."""
        message, tint = str(shown.error or ""), QColor(theme.current().suspect)
        tint.setAlpha(60)
        lines = set(re.findall(r"\bline (\d+)", message))
        for place, row in enumerate(shown.rows, 1):
            if str(row.line) in lines:
                columns = range(self.columnCount())
                for column in [n for n in columns if f'"{row.cell(n)}"' in message] or columns:
                    if item := self.item(place, column):
                        item.setBackground(tint)

    def show_coordinates(self) -> None:
        """Scroll to the columns that were taken, which in a wide file may be out of sight."""
        taken = [at for at, name in enumerate(self._names) if name in COORDINATES]
        for column in taken[-1:] + taken[:1]:
            self.scrollTo(self.model().index(0, column))

    def _picker(self, column: int) -> Choice:
        picker = Choice()
        picker.setAccessibleName(f"What column {column + 1} holds")
        picker.setMaxVisibleItems(len(FIELDS) + 1)
        for name in (SKIP, *FIELDS):
            picker.addItem(_NAMES.get(name, name.replace("_", " ")), name)
        picker.activated.connect(partial(self._pick, column))
        self.setCellWidget(0, column, picker)
        return picker

    def _pick(self, column: int, index: int) -> None:
        names, name = list(self._names), self.pickers[column].itemData(index)
        if name != SKIP and name in names:
            names[names.index(name)] = names[column]  # So that one choice exchanges two columns.
        names[column] = name
        if names != self._names:
            self.named.emit(tuple(names))


class PointTable(_Table):
    """The first points, as they will be imported."""

    def __init__(self) -> None:
        super().__init__("The points as they will be imported")
        self.verticalHeader().hide()

    def display(self, reading: Reading | None) -> None:
        header, rows, _ = point_table(reading, SHOWN_ROWS) if reading else ([], [], 0)
        self.setRowCount(len(rows))
        self.setColumnCount(len(header))
        self.setHorizontalHeaderLabels([name.replace("_", " ") for name in header])
        for place, row in enumerate(rows):
            for column, cell in enumerate(row):
                self.put(place, column, cell, header[column] not in ("id", "note"))
        self.fit_columns()
