"""The one table: its sorting, column widths and selection survive a rerun."""

import csv
import io
from collections.abc import Hashable, Iterator, Set
from contextlib import contextmanager
from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QHeaderView,
    QLineEdit,
    QTableView,
    QWidget,
)

from stripgui.arrays import Indices
from stripgui.gui.sorter import Sorter
from stripgui.gui.table_model import INDENT, Listing, TableModel
from stripgui.ids import rows_of
from stripgui.phrases import fixed

# Qt visits every selected row to paint the header, so a huge table is selected a row at a time.
_MOST_SELECTED = 20_000
_SAMPLED = 60
# The most pixels that a column takes from a table with room to spare.
_ROOMY = 24
# And the most that it gives up of its margin, if that saves scrolling.
_TIGHT = 5


class Table(QTableView):
    """`chosen` gives the keys that the operator selects; `select` does not emit it."""

    chosen = Signal(list)
    opened = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._widths: dict[str, int] = {}
        self._selected: Set[Hashable] = frozenset()
        self._quiet = False
        # A column's title and whether it descends: as asked for, and as the rows now lie.
        self._sorting: tuple[str, bool] | None = None
        self._sorted: tuple[str, bool] | None = None
        self.items, self.sorter = TableModel(self), Sorter(self)
        self.sorter.arrived.connect(self._rearrange)
        self.sorter.cancelled.connect(self._stop_sorting)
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
        header.setSectionsClickable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._sort)
        header.sectionResized.connect(self._resized)
        self.doubleClicked.connect(lambda index: self.opened.emit(self.key_at(index.row())))

    def show_listing(self, listing: Listing) -> None:
        current, scrolled = self.currentIndex(), self.verticalScrollBar().value()
        self._quiet = True
        before = self.items.listing
        alike = before.keys is listing.keys and before.editable == listing.editable
        if (editor := self._editor) and not alike:
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        with self._typing_kept():
            reshaped = self.items.show(listing, self._order(listing, alike))
        self._fit_columns(reshaped)
        self._mark_sorting()
        many = len(listing.keys) <= _MOST_SELECTED
        modes = QTableView.SelectionMode
        self.setSelectionMode(modes.ExtendedSelection if many else modes.SingleSelection)
        if reshaped:
            self.verticalScrollBar().setValue(scrolled)
        elif before.keys is not listing.keys and before.keys != listing.keys:
            current = QModelIndex()
        self._quiet = False
        self.select(self._selected, reveal=False, column=max(current.column(), 0))

    @property
    def _editor(self) -> QLineEdit | None:
        editor = self.indexWidget(self.currentIndex())
        return editor if isinstance(editor, QLineEdit) else None

    @contextmanager
    def _typing_kept(self) -> Iterator[None]:
        """A result that arrives late makes Qt fill an open editor anew."""
        editor = self._editor
        typed = editor and editor.isModified() and (editor.text(), editor.cursorPosition())
        yield
        if editor and typed:
            editor.setText(typed[0])
            editor.setCursorPosition(typed[1])
            editor.setModified(True)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if self._sorting and not self._quiet:
            self._rearrange()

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
            self._fit_columns(afresh=True)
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
        writer.writerow(column.title.replace("\n", " ") for column in columns)
        for row in self.items.order[self.selected_rows()]:
            writer.writerow(
                column.text(row) if column.is_numeric else guarded(column.text(row))
                for column in columns
            )
        QApplication.clipboard().setText(text.getvalue())

    def _sort(self, section: int, order: Qt.SortOrder) -> None:
        if not self._quiet:
            title = self.items.listing.columns[section].title if section >= 0 else None
            self._sorting = (title, order == Qt.SortOrder.DescendingOrder) if title else None
            self._rearrange()

    def _order(self, listing: Listing, alike: bool) -> Indices:
        title, descending = self._sorting or ("", False)
        column = next((one for one in listing.columns if one.title == title), None)
        # An open editor stays on its row, and would correct whichever point came to lie there.
        if self._editor:
            return self.items.order
        if column is None:
            self.sorter.forget()
        elif (order := self.sorter.order(column, descending)) is not None:
            self._sorted = self._sorting
            return order
        elif alike:
            return self.items.order
        self._sorted = None
        return np.arange(len(listing.keys))

    def _rearrange(self) -> None:
        self.show_listing(self.items.listing)
        if rows := self.selected_rows():
            self.scrollTo(self.items.index(rows[0], self.columnAt(0)))

    def _stop_sorting(self) -> None:
        self._sorting = self._sorted
        self._mark_sorting()

    def _mark_sorting(self) -> None:
        title, descending = self._sorting or ("", False)
        titles, orders = [column.title for column in self.items.listing.columns], Qt.SortOrder
        section, header = titles.index(title) if title in titles else -1, self.horizontalHeader()
        quiet, self._quiet = self._quiet, True
        header.setSortIndicator(
            section, orders.DescendingOrder if descending else orders.AscendingOrder
        )
        header.setSortIndicatorShown(section >= 0)
        self._quiet = quiet

    def _place_sorter(self) -> None:
        self.sorter.adjustSize()
        self.sorter.move(self.viewport().geometry().center() - self.sorter.rect().center())

    def _resized(self, section: int, _old: int, width: int) -> None:
        if not self._quiet:
            self._widths[self.items.listing.columns[section].title] = width

    def _fit_columns(self, afresh: bool) -> None:
        """A column grows to hold its values, unless the operator has set its width."""
        listing, header = self.items.listing, self.horizontalHeader()
        font = self.font()
        # Only a table that marks its rows needs room for bold.
        font.setBold(bool(listing.tones or listing.ticks))
        plain, bold = self.fontMetrics(), QFontMetrics(font)
        widths = []
        for section, column in enumerate(listing.columns):
            count = len(column.values)
            if column.decimals is not None:
                ends = (end.reduce(column.values, initial=0.0) for end in (np.fmin, np.fmax))
                texts = [fixed(value, column.decimals) for value in ends]
            else:
                rows = [*range(0, count, max(count // _SAMPLED, 1)), *range(count)[-1:]]
                texts = [column.text(row) for row in rows]
            longest = max(texts, key=len, default="")
            width = min(bold.horizontalAdvance(longest) + 12, 330 if section else 190)
            if column.title in listing.ticks:
                width = plain.horizontalAdvance("rejected" * bool(longest)) + 34
            width = max(width, *(plain.horizontalAdvance(w) + 16 for w in column.title.split("\n")))
            width += 2 * INDENT * (section in self.items.indented)
            widths.append(self._widths.get(column.title, width))
        spare = min((self.viewport().width() - sum(widths)) // max(len(widths), 1), _ROOMY)
        if spare < -_TIGHT:
            spare = 0
        # Widths stay put across a rerun, until one is too small. Then all are shared out anew.
        afresh |= any(width - _TIGHT > header.sectionSize(n) for n, width in enumerate(widths))
        afresh |= header.length() > self.viewport().width()
        for section, (column, width) in enumerate(zip(listing.columns, widths, strict=True)):
            if column.title in self._widths:
                header.resizeSection(section, width)
            elif afresh:
                header.resizeSection(section, width + spare)
