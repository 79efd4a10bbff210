"""Sorts a table's rows; a long table in the background, with a bar that shows it."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from stripgui.arrays import Indices
from stripgui.gui.background import Latest, Task
from stripgui.gui.sorting import sorted_rows
from stripgui.gui.widgets import button, label, row
from stripgui.report.columns import Column

# Fewer rows than this are sorted at once, in some milliseconds.
_MANY = 10_000
_PATIENCE = 0.04


class Sorter(QFrame):
    """`arrived` says that an order that was not ready now is, and `cancelled` that it won't be."""

    arrived = Signal()
    cancelled = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, frameShape=QFrame.Shape.StyledPanel)
        self.worker = Latest(self)
        self._asked: tuple[object, bool] | None = None
        # Kept, so that no other column can come to lie at its address.
        self._column: Column | None = None
        self._order: Indices | None = None
        bar, cancel = QProgressBar(textVisible=False, maximum=0), button("Cancel", self.cancel)
        bar.setFixedSize(80, 12)
        cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(row(label("Sorting…"), bar, cancel, margin=6))
        self.setAutoFillBackground(True)
        self.hide()

    def order(self, column: Column, descending: bool) -> Indices | None:
        """None while it is being worked out."""
        values = column.values
        # Each listing slices its columns anew, from arrays that never change.
        source = values.__array_interface__ if isinstance(values, np.ndarray) else id(values)
        if (source, descending) != self._asked:
            self.forget()
            self._asked, self._column = (source, descending), column
            work = partial(sorted_rows, column, descending)
            if len(column.values) < _MANY:
                self._order = work()
            else:
                self.worker.request(work, self._sorted, _PATIENCE)
                self.setVisible(self._order is None)
        return self._order

    def forget(self) -> None:
        self.worker.drop()
        self._asked = self._column = self._order = None
        self.hide()

    def cancel(self) -> None:
        self.forget()
        self.cancelled.emit()

    def _sorted(self, task: Task[Indices]) -> None:
        self._order = task.result()
        if not self.isHidden():
            self.hide()
            self.arrived.emit()
