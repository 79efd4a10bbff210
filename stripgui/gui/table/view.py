"""The one table: its sorting, column widths and selection survive a rerun."""

import csv
import io
from collections.abc import Hashable, Iterator, Set
from contextlib import contextmanager
from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QTableView,
)

from stripgui.arrays import Indices
from stripgui.gui.table.column_widths import fit_columns
from stripgui.gui.table.editing import Spreadsheet
from stripgui.gui.table.model import Listing
from stripgui.gui.table.sorter import Sorter
from stripgui.gui.widgets.clipboard import COPY
from stripgui.ids import rows_of

# Qt visits every selected row to paint the header, so a huge table is selected a row at a time.
_MOST_SELECTED, _MOST_WATCHED = 20_000, 20


class Table(Spreadsheet):
    """`chosen` gives the keys that the operator selects; `select` does not emit it."""

    chosen = Signal(list)
    opened = Signal(object)

    def __init__(self) -> None:
        # Qt tells of the selection as soon as there is a model.
        self._quiet = True
        super().__init__()
        self._widths: dict[str, int] = {}
        self._selected: Set[Hashable] = frozenset()
        self._quiet = False
        self._scrolled = 0
        self._first: Hashable = None
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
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
        column, before, bar = (
            self.currentIndex().column(),
            self.items.listing,
            self.verticalScrollBar(),
        )
        if len(before.keys):
            # A table that is empty while its result is worked out returns to its place.
            self._scrolled, self._first = bar.value(), before.keys[0]
        quiet, self._quiet = self._quiet, True
        present = self._present_order(listing)
        if present is None and not self.writing:
            self.drop_editor()
        held = present is not None and (self.writing or bool(self.editor))
        # A decision is on few rows, and each costs a look at its cell.
        watched = (
            [] if self.writing else self.items.order[self.selected_rows()[:_MOST_WATCHED]].tolist()
        )
        order = self.sorter.order(listing, present, held, watched)
        with self._typing_kept():
            reshaped = self.items.show(listing, order)
        self.sorter.mark()
        fit_columns(self, self.items, self._widths, reshaped)
        many = len(listing.keys) <= _MOST_SELECTED
        modes = QTableView.SelectionMode
        self.setSelectionMode(modes.ExtendedSelection if many else modes.SingleSelection)
        if reshaped and not held:
            self.updateGeometries()
            bar.setValue(self._scrolled if tuple(listing.keys[:1]) == (self._first,) else 0)
        self._quiet = quiet
        if self.writing and len(listing.keys) > len(before.keys):
            # The blank row that was selected is a point now.
            self._announce()
        elif not (self.writing and len(listing.keys) == len(before.keys)):
            self.select(self._selected, reveal=False, column=max(column, 0))

    def _present_order(self, listing: Listing) -> Indices | None:
        """The order on show, if it holds for this listing; rows that were just added go last."""
        before, order = self.items.listing, self.items.order
        if before.editable != listing.editable or not self.items.continues(listing):
            return None
        if self.writing and len(listing.keys) >= len(order):
            return np.append(order, np.arange(len(order), len(listing.keys)))
        return order if before.keys is listing.keys else None

    @contextmanager
    def _typing_kept(self) -> Iterator[None]:
        """Qt fills an open editor anew, and the next key would add to the old value."""
        if (editor := self.editor) is None:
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

    def key_at(self, row: int) -> Any:
        return self.items.key_at(row)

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
            self._announce()

    def _announce(self) -> None:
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
        if event.matches(COPY):
            self.copy()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and current.isValid():
            if not self.editor:
                self.opened.emit(self.key_at(current.row()))
                # In a dialog it also presses the default button.
                event.ignore()
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        """The selected rows under their headers, for a spreadsheet; or the one framed value."""
        from stripgui.files.export.cells import guarded

        current = self.currentIndex()
        if current.column() and self.is_editable(current) and len(self.selected_rows()) == 1:
            QApplication.clipboard().setText(current.data(Qt.ItemDataRole.EditRole))
            return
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
        if not self.editor:
            self.scrollToTop()

    def _place_sorter(self) -> None:
        self.sorter.adjustSize()
        self.sorter.move(self.viewport().geometry().center() - self.sorter.rect().center())

    def _resized(self, section: int, _old: int, width: int) -> None:
        if not self._quiet:
            self._widths[self.items.listing.columns[section].title] = width
