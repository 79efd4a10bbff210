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


@dataclass(frozen=True, eq=False)
class Listing:
    """What a table shows. Each row has a key, by which it is selected and edited.

    By column title: `ticks` has each row's tick box, or None for no box; `tones` names a colour
    of the theme for some rows. `edit` gets a key, a title, and a tick or the text typed.
    """

    keys: Sequence[Hashable] = ()
    columns: Sequence[Column] = ()
    ticks: Mapping[str, Sequence[bool | None]] = field(default_factory=dict)
    tones: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    editable: frozenset[str] = frozenset()
    edit: Callable[[Any, str, Any], object] | None = None


class TableModel(QAbstractTableModel):
    """`order` gives the listing's row for each row shown."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.listing = Listing()
        self.order: Indices = np.arange(0)
        self._bold = QFont()
        self._bold.setBold(True)
        # Text that follows a number would touch it.
        self.indented: set[int] = set()
        self._indent = QPixmap(INDENT, 1)
        self._indent.fill(Qt.GlobalColor.transparent)

    def show(self, listing: Listing, order: Indices) -> bool:
        """Whether the table has another shape now."""
        titles = [column.title for column in listing.columns]
        reshaped = len(listing.keys) != len(self.listing.keys) or titles != [
            column.title for column in self.listing.columns
        ]
        if reshaped:
            self.beginResetModel()
        self.listing, self.order = listing, order
        numeric = [column.is_numeric for column in listing.columns]
        self.indented = {n for n in range(1, len(numeric)) if numeric[n - 1] and not numeric[n]}
        if reshaped:
            self.endResetModel()
        elif titles and len(listing.keys):
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(titles) - 1)
            self.dataChanged.emit(
                self.index(0, 0), self.index(len(self.order) - 1, len(titles) - 1)
            )
        return reshaped

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.listing.columns)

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
        row = self.order[index.row()]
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
                return self._bold if tone in ("suspect", "selection") else None
            return QColor(getattr(theme.current(), tone))
        if role == _EDIT and column.decimals is not None:
            return shown(float(column.values[row]))
        return tip(column.text(row)) if role == _TIP and column.decimals is None else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        listing = self.listing
        if not (listing.edit and index.isValid()):
            return _PLAIN
        title = listing.columns[index.column()].title
        if title in listing.ticks:
            return _CHECKABLE
        return _EDITABLE if title in listing.editable else _PLAIN

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        listing = self.listing
        if not listing.edit or (role == _EDIT and value == self.data(index, _EDIT)):
            return False
        if role == _CHECK:
            value = Qt.CheckState(value) == Qt.CheckState.Checked
        title = listing.columns[index.column()].title
        listing.edit(listing.keys[self.order[index.row()]], title, value)
        return True
