"""A table that is typed in as a spreadsheet is: its keys, its editor and its clipboard."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from PySide6.QtCore import QEvent, QModelIndex, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from stripgui.gui.table.model import Cell, Index, TableModel
from stripgui.gui.table.painting import CellPainter
from stripgui.gui.widgets.clipboard import COPY, PASTE
from stripgui.gui.widgets.dialogs import tell

_Key = Qt.Key
_ENTER, _CLEAR = (_Key.Key_Return, _Key.Key_Enter), (_Key.Key_Delete, _Key.Key_Backspace)
_TABS = {_Key.Key_Tab: 1, _Key.Key_Backtab: -1}
_ARROWS = {_Key.Key_Down: 1, _Key.Key_Up: -1}
_COMMANDS = (
    Qt.KeyboardModifier.ControlModifier
    | Qt.KeyboardModifier.AltModifier
    | Qt.KeyboardModifier.MetaModifier
)
# Windows reports AltGr so.
_ALT_GR = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_UNDO = QKeySequence.StandardKey.Undo
_NO_HINT = QAbstractItemDelegate.EndEditHint.NoHint


def _is_typing(event: QKeyEvent) -> bool:
    text, held = event.text(), event.modifiers() & _COMMANDS
    return bool(text.strip()) and text.isprintable() and (not held or held == _ALT_GR)


def pasted_cells(text: str) -> list[list[str]]:
    """The rows of cells that a spreadsheet put on the clipboard."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
    except csv.Error:
        rows = [line.split("\t") for line in text.splitlines()]
    rows = [[cell.strip() for cell in cells] or [""] for cells in rows]
    while rows and not any(rows[-1]):
        rows.pop()
    return rows


class _Delegate(QStyledItemDelegate):
    """Qt's own acts on Enter only later, so keys typed ahead would go into the old cell."""

    def __init__(self, table: "Spreadsheet") -> None:
        super().__init__(table)
        self._table = table

    def createEditor(self, parent: QWidget, _option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent)
        editor.setAlignment(self._table.items.data(index, Qt.ItemDataRole.TextAlignmentRole))
        # Its own menu would paste a whole block into this cell.
        editor.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        return editor

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if pressed and isinstance(event, QKeyEvent) and event.key() in (*_ENTER, *_TABS, *_ARROWS):
            if self._table.finish_editing():
                self._table.move_on(event)
            return True
        if pressed and isinstance(event, QKeyEvent) and event.matches(PASTE):
            text = QApplication.clipboard().text()
            # A block is meant for the table, though Add has opened an editor on its first cell.
            if sum(map(len, pasted_cells(text))) > 1:
                self._table.drop_editor()
                self._table.paste(text)
                return True
        return super().eventFilter(editor, event)


class Spreadsheet(QTableView):
    """While it is `writing`, whoever shows the new listing must move no row."""

    def __init__(self) -> None:
        super().__init__()
        self.items, self.writing = TableModel(self), False
        # The column in which a run of Tabs began, to which Enter returns.
        self._home: int | None = None
        self.setModel(self.items)
        self._cells = CellPainter(self, self.items)
        self.selectionModel().currentChanged.connect(self._moved)
        self.setItemDelegate(_Delegate(self))
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableView.EditTrigger.DoubleClicked)

    def selected_rows(self) -> list[int]:
        """As they are shown, and without the blank one at the foot."""
        ranges = self.selectionModel().selection()
        spans = [ranges.at(place) for place in range(ranges.count())]
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return sorted(rows - {len(self.items.order)})

    @property
    def editor(self) -> QLineEdit | None:
        """Not always on the current cell, which a click moves before the edit ends."""
        return next((e for e in self.viewport().findChildren(QLineEdit) if not e.isHidden()), None)

    def is_editable(self, index: Index) -> bool:
        return bool(self.items.flags(index) & Qt.ItemFlag.ItemIsEditable)

    def edit_current(self) -> None:
        if not self.editor and self.is_editable(self.currentIndex()):
            self.edit(self.currentIndex())

    def finish_editing(self) -> bool:
        """Whether what was typed, if anything, was taken."""
        self.items.refused = False
        if (editor := self.editor) and not self.writing:
            self.commitData(editor)
            self.drop_editor()
        return not self.items.refused

    def drop_editor(self) -> None:
        if editor := self.editor:
            self.closeEditor(editor, _NO_HINT)

    def finish_row(self) -> None:
        """Also take a new point that has all it needs, though some cells are blank."""
        self.finish_editing()
        if not self.writing and self.items.listing.unfinished and self.items.listing.leave:
            with self._written():
                self.items.listing.leave()

    def begin_row(self) -> None:
        """Go to the blank row at the foot."""
        self.finish_row()
        self.setFocus()
        self.setCurrentIndex(self.items.index(len(self.items.order), 0))
        self.edit_current()

    def commitData(self, editor: QWidget) -> None:
        if not self.writing:
            with self._written():
                super().commitData(editor)

    def move_on(self, event: QKeyEvent) -> bool:
        """To the cell that Enter, Tab or an arrow leads to. False if there is none."""
        current, items, key = self.currentIndex(), self.items, _Key(event.key())
        row, column, home = current.row(), current.column(), None
        open_ = [n for n in range(items.columnCount()) if self.is_editable(items.index(row, n))]
        if key in _ENTER:
            self.finish_row()
        if key in _TABS or (key in _ENTER and items.is_unfinished(row)):
            # Enter stays in a row that cannot be taken yet.
            way = _TABS.get(key, 1)
            home = column if self._home is None else self._home
            if ahead := [n for n in open_[::way] if (n - column) * way > 0]:
                column = ahead[0]
            elif open_:
                row, column, home = row + way * (key in _TABS), open_[::way][0], None
        elif key in _ENTER:
            row += -1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
            column = column if self._home is None else self._home
        else:
            row += _ARROWS[key]
        if row != current.row():
            self.finish_row()
        if not 0 <= row < items.rowCount():
            return False
        self.setCurrentIndex(items.index(row, column))
        self._home = home
        return True

    def _moved(self, current: Index, previous: Index) -> None:
        self._home = None
        if self.items.listing.unfinished and current.row() != previous.row():
            # Not while Qt is still moving the selection.
            QTimer.singleShot(0, self, self._row_left)

    def _row_left(self) -> None:
        if not (self.editor or self.items.is_unfinished(self.currentIndex().row())):
            self.finish_row()

    def keyboardSearch(self, _text: str) -> None:
        """A key must never move the selection: the next one may decide on it."""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            taken = self._takes(event)
            if event.type() == QEvent.Type.ShortcutOverride and (taken or event.matches(COPY)):
                event.accept()
                return True
            if event.type() == QEvent.Type.KeyPress and taken and self._act_on(event):
                return True
        return super().event(event)

    def _takes(self, event: QKeyEvent) -> bool:
        """Whether the key is the cell's, and so no shortcut of the window."""
        listing, key = self.items.listing, event.key()
        if self.editor or not (listing.grows or self.is_editable(self.currentIndex())):
            return False
        if _is_typing(event) or event.matches(PASTE):
            return True
        if key == _Key.Key_Escape or event.matches(_UNDO):
            return bool(listing.unfinished)
        if event.modifiers() & _COMMANDS:
            return False
        return key in (*_ENTER, *_TABS, _Key.Key_F2) or (key in _CLEAR and listing.grows)

    def _act_on(self, event: QKeyEvent) -> bool:
        listing, key = self.items.listing, event.key()
        if not self.currentIndex().isValid():
            # Typing must not fall on a point that was never chosen.
            self.setCurrentIndex(self.items.index(len(self.items.order), 0))
        current = self.currentIndex()
        if key in (*_ENTER, *_TABS):
            return self.move_on(event) or key in _ENTER
        if event.matches(PASTE):
            self.paste(QApplication.clipboard().text())
        elif (key == _Key.Key_Escape or event.matches(_UNDO)) and listing.abandon:
            listing.abandon()
        elif key in _CLEAR:
            rows = self.selected_rows() or [current.row()]
            if self.is_editable(current):
                self._write([self.items.cell(row, current.column(), "") for row in rows])
        else:
            self.scrollTo(current)
            self.edit_current()
            if (editor := self.editor) and key != _Key.Key_F2:
                editor.insert(event.text())
        return True

    def paste(self, text: str) -> None:
        """Cells as a spreadsheet copies them, with the current one as their upper left corner."""
        items, current, rows = self.items, self.currentIndex(), pasted_cells(text)
        top, left, width = current.row(), current.column(), max(map(len, rows), default=0)
        if not rows:
            return
        if items.listing.paste and left == 0:
            with self._written():
                if items.listing.paste(text):
                    return
        if len(rows) == width == 1 and len(chosen := self.selected_rows()) > 1:
            places, rows = chosen, rows * len(chosen)
        else:
            places = list(range(top, top + len(rows)))
        # Only a single row may be that of a new point, whose id is typed beside it.
        room = items.rowCount() if len(rows) == 1 else len(items.order)
        columns = (items.index(top, column) for column in range(left, left + width))
        if places[-1] >= room or not all(map(self.is_editable, columns)):
            tell(
                self,
                f"Nothing was pasted: a block of {len(rows):,} by {width:,} cells does not fit "
                "here. Choose the cell for its upper left corner."
                + " To add points, paste them with their ids in the first column."
                * items.listing.grows,
            )
            return
        self._write(
            [
                items.cell(row, column, cell)
                for row, cells in zip(places, rows, strict=True)
                for column, cell in enumerate(cells, left)
            ]
        )

    def _write(self, cells: Sequence[Cell]) -> None:
        if write := self.items.listing.write:
            with self._written():
                write(cells)

    @contextmanager
    def _written(self) -> Iterator[None]:
        before, self.writing = self.writing, True
        try:
            yield
        finally:
            self.writing = before

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(QPaintEvent(self._cells.paint(event.region())))
        current: QModelIndex = self.currentIndex()
        tick = self.items.flags(current) & Qt.ItemFlag.ItemIsUserCheckable
        if self.hasFocus() and (tick or self.is_editable(current)):
            # The whole row is selected, so a frame must say which cell takes the keys.
            with QPainter(self.viewport()) as painter:
                painter.setPen(QPen(self.palette().accent(), 2))
                painter.drawRect(self.visualRect(current).adjusted(1, 1, -1, -1))
