"""The one table: its sorting, column widths and selection survive a rerun."""

import csv
import io
from collections.abc import Hashable, Iterator, Set
from contextlib import contextmanager
from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QHeaderView,
    QLineEdit,
    QTableView,
)

from stripgui.gui.table.column_widths import fit_columns
from stripgui.gui.table.model import Listing, TableModel
from stripgui.gui.table.sorter import Sorter
from stripgui.ids import rows_of

# Qt visits every selected row to paint the header, so a huge table is selected a row at a time.
_MOST_SELECTED = 20_000


class Table(QTableView):
    """`chosen` gives the keys that the operator selects; `select` does not emit it."""

    chosen = Signal(list)
    opened = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._widths: dict[str, int] = {}
        self._selected: Set[Hashable] = frozenset()
        self._quiet = False
        self.items = TableModel(self)
        self.setModel(self.items)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableView.EditTrigger.DoubleClicked)
        rows, header = self.verticalHeader(), self.horizontalHeader()
        rows.hide()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setMinimumSectionSize(1)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 5)
        header.setHighlightSections(False)
        self.sorter = Sorter(self)
        self.sorter.changed.connect(self._sorted_anew)
        header.sectionResized.connect(self._resized)
        self.doubleClicked.connect(lambda index: self.opened.emit(self.key_at(index.row())))

    def show_listing(self, listing: Listing) -> None:
        current, scrolled = self.currentIndex(), self.verticalScrollBar().value()
        self._quiet = True
        before = self.items.listing
        alike = before.keys is listing.keys and before.editable == listing.editable
        if (editor := self._editor) and not alike:
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        order = self.sorter.order(listing, self.items.order if alike else None, bool(self._editor))
        with self._typing_kept():
            reshaped = self.items.show(listing, order)
        self.sorter.mark()
        fit_columns(self, self.items, self._widths, reshaped)
        many = len(listing.keys) <= _MOST_SELECTED
        modes = QTableView.SelectionMode
        self.setSelectionMode(modes.ExtendedSelection if many else modes.SingleSelection)
        if reshaped:
            same_job = tuple(before.keys[:1]) == tuple(listing.keys[:1])
            self.verticalScrollBar().setValue(scrolled if same_job else 0)
        elif before.keys is not listing.keys and before.keys != listing.keys:
            current = QModelIndex()
        self._quiet = False
        self.select(self._selected, reveal=False, column=max(current.column(), 0))

    @property
    def _editor(self) -> QLineEdit | None:
        """Not always on the current cell, which a click moves before the edit ends."""
        return next((e for e in self.viewport().findChildren(QLineEdit) if not e.isHidden()), None)

    @contextmanager
    def _typing_kept(self) -> Iterator[None]:
        """Qt fills an open editor anew, and the next key would add to the old value."""
        if (editor := self._editor) is None:
            yield
            return
        text, typed, cursor = editor.text(), editor.isModified(), editor.cursorPosition()
        start, length = editor.selectionStart(), editor.selectionLength()
        yield
        if not typed and editor.text() != text:
            editor.selectAll()
            return
        editor.setText(text)
        editor.setModified(typed)
        editor.setSelection(start, length) if length else editor.setCursorPosition(cursor)

    def edit_current(self) -> None:
        if not self._editor:
            self.edit(self.currentIndex())

    def finish_editing(self) -> None:
        if editor := self._editor:
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def key_at(self, row: int) -> Any:
        return self.items.listing.keys[self.items.order[row]]

    def selected_rows(self) -> list[int]:
        ranges = self.selectionModel().selection()
        spans = [ranges.at(place) for place in range(ranges.count())]
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})

    def select(self, keys: Set[Hashable], reveal: bool = True, column: int = -1) -> None:
        self._selected = keys
        if {self.key_at(row) for row in self.selected_rows()} == keys:
            return
        wanted = list(rows_of(self.items.listing.keys, keys).values())
        rows = np.flatnonzero(np.isin(self.items.order, wanted)).tolist()
        selection, last = QItemSelection(), self.items.columnCount() - 1
        for row in rows:
            selection.select(self.items.index(row, 0), self.items.index(row, last))
        flags = QItemSelectionModel.SelectionFlag
        self._quiet = True
        self.selectionModel().select(selection, flags.ClearAndSelect)
        if rows:
            column = max(self.currentIndex().column(), 0) if column < 0 else min(column, last)
            self.setAutoScroll(reveal)
            self.selectionModel().setCurrentIndex(self.items.index(rows[0], column), flags.NoUpdate)
            self.setAutoScroll(True)
        self._quiet = False

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if not self._quiet:
            keys = [self.key_at(row) for row in self.selected_rows()]
            self._selected = frozenset(keys)
            self.chosen.emit(keys)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_sorter()
        if event.size().width() != event.oldSize().width():
            quiet, self._quiet = self._quiet, True
            fit_columns(self, self.items, self._widths, afresh=True)
            self._quiet = quiet

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current = self.currentIndex()
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and current.isValid():
            if not self._editor:
                self.opened.emit(self.key_at(current.row()))
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        """The selected rows under their headers, for a spreadsheet."""
        from stripgui.files.export.cells import guarded

        columns, text = self.items.listing.columns, io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerow(column.header.replace("\n", " ") for column in columns)
        for row in self.items.order[self.selected_rows()]:
            writer.writerow(
                column.text(row) if column.is_numeric else guarded(column.text(row))
                for column in columns
            )
        QApplication.clipboard().setText(text.getvalue())

    def _sorted_anew(self) -> None:
        self.show_listing(self.items.listing)
        # What the operator sorts for is at the top.
        if not self._editor:
            self.scrollToTop()

    def _place_sorter(self) -> None:
        self.sorter.adjustSize()
        self.sorter.move(self.viewport().geometry().center() - self.sorter.rect().center())

    def _resized(self, section: int, _old: int, width: int) -> None:
        if not self._quiet:
            self._widths[self.items.listing.columns[section].title] = width
