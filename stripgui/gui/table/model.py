"""Columns of values as a Qt model, with no object for a cell."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QFont, QPixmap

from stripgui.arrays import Indices
from stripgui.gui.widgets import theme
from stripgui.gui.widgets.basic import tip
from stripgui.gui.widgets.forms import shown
from stripgui.report.columns import Column

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
# Qt asks for every role of every cell, and plain numbers compare much faster than its enums.
_DISPLAY, _EDIT, _TIP, _FONT, _ALIGNMENT, _BACKGROUND, _COLOUR, _CHECK = 0, 2, 3, 6, 7, 8, 9, 10
_DECORATION = 1
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_CHECKABLE, _EDITABLE = (
    _PLAIN | Qt.ItemFlag.ItemIsUserCheckable,
    _PLAIN | Qt.ItemFlag.ItemIsEditable,
)
_STATES = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked, None: None}
INDENT = 6
# The tones that are set in bold.
BOLD = ("suspect", "selection")
# With more rows added or taken than these, it is quicker to begin the table anew.
_MOST_SPLICED = 10_000
# The key of the blank row at the foot of a table that `grows`.
NEW: Hashable = object()
# A row's key, a column's title, and the text that was typed there.
Cell = tuple[Hashable, str, str]


@dataclass(frozen=True, eq=False)
class Listing:
    """What a table shows. Each row has a key, by which it is selected and edited.

    By column title: `ticks` has each row's tick box, or None for no box; `tones` names a colour
    of the theme for some rows. `edit` gets a key, a title and a tick.

    `write` gets cells of the `editable` columns, and says whether it took them. `paste` is offered
    a text that is pasted in the first column, likewise. `unfinished` has, by row and title, what
    was typed and still waits for more: `leave` is to take it if it can, and `abandon` to drop it.
    """

    keys: Sequence[Hashable] = ()
    columns: Sequence[Column] = ()
    ticks: Mapping[str, Sequence[bool | None]] = field(default_factory=dict)
    tones: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    editable: frozenset[str] = frozenset()
    edit: Callable[[Any, str, Any], object] | None = None
    grows: bool = False
    unfinished: Mapping[tuple[int, str], str] = field(default_factory=dict)
    write: Callable[[Sequence[Cell]], bool] | None = None
    paste: Callable[[str], bool] | None = None
    leave: Callable[[], object] | None = None
    abandon: Callable[[], object] | None = None


class TableModel(QAbstractTableModel):
    """`order` gives the listing's row for each row shown. `refused` tells of the last editor."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.listing, self.refused = Listing(), False
        self.order: Indices = np.arange(0)
        self._rows = self._columns = 0
        self._flags: dict[int, Qt.ItemFlag] = {}
        self._bold = QFont()
        self._bold.setBold(True)
        # Text that follows a number would touch it.
        self.indented: set[int] = set()
        self._indent = QPixmap(INDENT, 1)
        self._indent.fill(Qt.GlobalColor.transparent)

    def continues(self, listing: Listing) -> bool:
        """Whether it differs only at the ends, so that the cursor and an editor can stay."""
        pairs = list(zip(listing.columns, self.listing.columns, strict=False))
        return (
            bool(pairs)
            and all(new.title == old.title for new, old in pairs)
            and abs(len(listing.keys) - len(self.order)) <= _MOST_SPLICED
        )

    def show(self, listing: Listing, order: Indices) -> bool:
        """Whether the table has another shape now."""
        rows, columns = len(order) + listing.grows, len(listing.columns)
        anew = not self.continues(listing)
        reshaped = anew or (rows, columns) != (self._rows, self._columns)
        if anew:
            self.beginResetModel()
            self._rows, self._columns = rows, columns
        self._resize(min(rows, self._rows), min(columns, self._columns))
        self.listing, self.order = listing, order
        self._flags = {
            n: _EDITABLE if column.title in listing.editable else _CHECKABLE
            for n, column in enumerate(listing.columns)
            if column.title in listing.editable or (listing.edit and column.title in listing.ticks)
        }
        numeric = [column.is_numeric for column in listing.columns]
        self.indented = {n for n in range(1, len(numeric)) if numeric[n - 1] and not numeric[n]}
        self._resize(rows, columns)
        if anew:
            self.endResetModel()
        else:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, columns - 1)
            if rows:
                self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, columns - 1))
        return reshaped

    def _resize(self, rows: int, columns: int) -> None:
        if rows != (before := self._rows):
            begin = self.beginInsertRows if rows > before else self.beginRemoveRows
            begin(_ROOT, min(rows, before), max(rows, before) - 1)
            self._rows = rows
            self.endInsertRows() if rows > before else self.endRemoveRows()
        if columns != (before := self._columns):
            begin = self.beginInsertColumns if columns > before else self.beginRemoveColumns
            begin(_ROOT, min(columns, before), max(columns, before) - 1)
            self._columns = columns
            self.endInsertColumns() if columns > before else self.endRemoveColumns()

    def key_at(self, row: int) -> Hashable:
        return self.listing.keys[self.order[row]] if row < len(self.order) else NEW

    def cell(self, row: int, column: int, text: str) -> Cell:
        return self.key_at(row), self.listing.columns[column].title, text

    def is_unfinished(self, row: int) -> bool:
        own = self.order[row] if row < len(self.order) else row
        return any(own == waiting for waiting, _ in self.listing.unfinished)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._rows

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._columns

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role > _ALIGNMENT or orientation != Qt.Orientation.Horizontal:
            return None
        if role == _DECORATION:
            return self._indent if section in self.indented else None
        column = self.listing.columns[section]
        if role == _ALIGNMENT:
            return _RIGHT if column.is_numeric else _LEFT
        return column.header if role == _DISPLAY else tip(column.about) if role == _TIP else None

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role > _CHECK or role == _BACKGROUND:
            return None
        if role == _DECORATION:
            return self._indent if self.indented and index.column() in self.indented else None
        listing = self.listing
        column = listing.columns[index.column()]
        if role == _ALIGNMENT:
            return _RIGHT if column.is_numeric else _LEFT
        if blank := (row := index.row()) >= len(self.order):
            text = listing.unfinished.get((row, column.title))
        else:
            row = self.order[row]
            text = listing.unfinished.get((row, column.title)) if listing.unfinished else None
        if blank or text is not None:
            return _unfinished(text, role, index.column() == 0)
        if role == _DISPLAY:
            return column.text(row)
        if role == _CHECK:
            ticks = listing.ticks.get(column.title)
            return _STATES[ticks[row]] if ticks else None
        if role in (_COLOUR, _FONT):
            tones = listing.tones.get(column.title)
            if not (tone := tones and tones.get(row)):
                return None
            if role == _FONT:
                return self._bold if tone in BOLD else None
            return QColor(getattr(theme.current(), tone))
        if role == _EDIT:
            return column.text(row) if column.decimals is None else shown(float(column.values[row]))
        return tip(column.text(row)) if role == _TIP and column.decimals is None else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return self._flags.get(index.column(), _PLAIN)

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        listing = self.listing
        key, title, _ = cell = self.cell(index.row(), index.column(), value)
        if role == _CHECK and listing.edit:
            listing.edit(key, title, Qt.CheckState(value) == Qt.CheckState.Checked)
            return True
        if listing.write and value != self.data(index, _EDIT):
            self.refused = not listing.write([cell])
        return not self.refused


def _unfinished(text: str | None, role: int, first: bool) -> Any:
    """A cell that is not in the project."""
    if role == _COLOUR:
        return QColor(theme.current().muted if text is None else theme.current().suspect)
    if role == _DISPLAY and text is None and first:
        return "new"
    return text or "" if role in (_DISPLAY, _EDIT) else None
