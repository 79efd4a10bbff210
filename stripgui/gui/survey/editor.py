"""A plain text editor with line numbers, since every message about an equation gives its line."""

from collections.abc import Iterable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontDatabase, QPainter, QPaintEvent, QResizeEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from stripgui.gui.widgets import theme


class Editor(QPlainTextEdit):
    """Shows line numbers, and can tint the lines that a message names."""

    def __init__(self) -> None:
        super().__init__()
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self._margin = _Margin(self)
        self._margin.setFixedWidth(self.fontMetrics().horizontalAdvance("0000") + 10)
        self.setViewportMargins(self._margin.width(), 0, 0, 0)
        self.updateRequest.connect(lambda *_: self._margin.update())

    def mark(self, lines: Iterable[int]) -> None:
        """Tint these lines, counted from 1, and no others."""
        colour, marks = QColor(theme.current().suspect), []
        colour.setAlpha(50)
        for line in lines:
            if (block := self.document().findBlockByNumber(line - 1)).isValid():
                mark = QTextEdit.ExtraSelection()
                mark.cursor = QTextCursor(block)
                mark.cursor.movePosition(
                    QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor
                )
                mark.format.setBackground(colour)
                marks.append(mark)
        self.setExtraSelections(marks)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._margin.setGeometry(self.contentsRect())


class _Margin(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._editor = editor

    def paintEvent(self, _event: QPaintEvent) -> None:
        editor, block = self._editor, self._editor.firstVisibleBlock()
        with QPainter(self) as painter:
            painter.setFont(editor.font())
            painter.setPen(self.palette().placeholderText().color())
            while block.isValid():
                top = editor.blockBoundingGeometry(block).top() + editor.contentOffset().y()
                if top > self.height():
                    break
                box = QRectF(0, top, self.width() - 6, self.height())
                painter.drawText(box, Qt.AlignmentFlag.AlignRight, str(block.blockNumber() + 1))
                block = block.next()
