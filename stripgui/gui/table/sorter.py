"""Keeps a table's rows in the order that its header shows; a long one's, in the background."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QFrame, QProgressBar, QTableView

from stripgui.arrays import Indices
from stripgui.gui.state.background import Latest, Task
from stripgui.gui.table.model import Listing
from stripgui.gui.table.sorting import sorted_rows
from stripgui.gui.widgets.basic import button, label, row
from stripgui.report.columns import Column

# Fewer rows than this are sorted at once, in some milliseconds.
_MANY = 10_000
_PATIENCE = 0.04
# A column's title, and whether it descends.
Sorting = tuple[str, bool]


class Sorter(QFrame):
    """It is seen, with a button to cancel, while it works. `changed` asks for a new `order`."""

    changed = Signal()

    def __init__(self, table: QTableView) -> None:
        super().__init__(table, frameShape=QFrame.Shape.StyledPanel)
        self.worker, self._header = Latest(self), table.horizontalHeader()
        self._titles: list[str] = []
        self._wanted: Sorting | None = None
        self._shown: Sorting | None = None
        self._held = False
        self._asked: object = None
        # Kept, so that no other column can come to lie at its address.
        self._column: Column | None = None
        self._order: Indices | None = None
        bar, cancel = QProgressBar(textVisible=False, maximum=0), button("Cancel", self._cancel)
        bar.setFixedSize(80, 12)
        cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(row(label("Sorting…"), bar, cancel, margin=6))
        self.setAutoFillBackground(True)
        self.hide()
        self._header.setSectionsClickable(True)
        self._header.setSortIndicatorClearable(True)
        self.mark()
        self._header.sortIndicatorChanged.connect(self._clicked)

    def order(
        self, listing: Listing, present: Indices | None, editing: bool, watched: Sequence[int] = ()
    ) -> Indices:
        """`present` is the order on show, if it is of the same rows.

        While `editing`, no row moves: the editor, or the next click, would meet another point.
        If the order should have changed, the table counts as unsorted from then on. The same
        holds if one of the `watched` rows has lost its value, as a rejected tie loses its test.
        """
        self._titles = [column.title for column in listing.columns]
        order = None
        if self._wanted and self._wanted[0] in self._titles:
            column = listing.columns[self._titles.index(self._wanted[0])]
            if present is not None and len(present) < _MANY and column.is_blank:
                # Its result is being worked out.
                return present
            if present is not None and (was := self._column) and was.title == column.title:
                editing |= any(was.text(row) and not column.text(row) for row in watched)
            order = self._sorted(column, self._wanted[1])
            if editing and (order is None or (order != present).any()):
                order = self._shown = None
                self._cancel()
        else:
            self._forget()
        if order is not None:
            self._shown = self._wanted
            return order
        if present is not None and (self._held or self.worker.task):
            return present
        self._shown, self._held = None, False
        return np.arange(len(listing.keys))

    def mark(self) -> None:
        """Put the header's arrow where it belongs."""
        title, descending = self._wanted or ("", False)
        section = self._titles.index(title) if self._wanted and title in self._titles else -1
        with QSignalBlocker(self._header):
            self._header.setSortIndicator(section, Qt.SortOrder(int(descending)))
        self._header.setSortIndicatorShown(section >= 0)

    def _clicked(self, section: int, order: Qt.SortOrder) -> None:
        descending = order == Qt.SortOrder.DescendingOrder
        self._wanted = (self._titles[section], descending) if section >= 0 else None
        self._held = False
        self.changed.emit()

    def _sorted(self, column: Column, descending: bool) -> Indices | None:
        """None while it is being worked out."""
        values = column.values
        # Each listing slices its columns anew, from arrays that never change.
        source = values.__array_interface__ if isinstance(values, np.ndarray) else id(values)
        if (source, descending) != self._asked:
            self._forget()
            self._asked, self._column = (source, descending), column
            work = partial(sorted_rows, column, descending)
            if len(values) < _MANY:
                self._order = work()
            else:
                self.worker.request(work, self._arrived, _PATIENCE)
                self.setVisible(self._order is None)
        return self._order

    def _arrived(self, task: Task[Indices]) -> None:
        self._order = task.result()
        if not self.isHidden():
            self.hide()
            self.changed.emit()

    def _forget(self) -> None:
        self.worker.drop()
        self._asked = self._column = self._order = None
        self.hide()

    def _cancel(self) -> None:
        self._forget()
        self._wanted, self._held = self._shown, True
        self.mark()
