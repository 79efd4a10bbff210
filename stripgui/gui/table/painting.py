"""Plain cells are painted here, a column at a time.

Qt would enter Python eight times for each, which took a quarter of a rejection's time in
`benchmarks/window.py`. The cells that need more than a line of text and a tick stay Qt's.
"""

from PySide6.QtCore import QPointF, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPalette, QPixmap, QRegion
from PySide6.QtWidgets import QHeaderView, QStyle, QStyleOptionViewItem, QTableView

from stripgui.gui.table.model import BOLD, INDENT, TableModel
from stripgui.gui.widgets import theme

_Metric, _State = QStyle.PixelMetric, QStyle.StateFlag
# A section's number, where it begins, and its size.
_Section = tuple[int, int, int]


def _sections(header: QHeaderView, first: int, last: int) -> list[_Section]:
    """Those between two pixels."""
    start, end = header.logicalIndexAt(first), header.logicalIndexAt(last)
    return [
        (n, header.sectionViewportPosition(n), header.sectionSize(n))
        for n in (range(start, header.count() if end < 0 else end + 1) if start >= 0 else ())
    ]


class CellPainter:
    """For a table with no grid, whose rows are selected whole."""

    def __init__(self, table: QTableView, items: TableModel) -> None:
        self._table, self._items = table, items
        self._ticks: dict[tuple[bool, str, int, float], QPixmap] = {}

    def paint(self, region: QRegion) -> QRegion:
        """Returns the part of the viewport's `region` that is left for Qt to paint."""
        table, items, area = self._table, self._items, region.boundingRect()
        if table.isRightToLeft() or items.listing.unfinished:
            return region
        chosen, current = table.selectionModel().selection(), table.currentIndex().row()
        spans = [(one.top(), one.bottom()) for one in map(chosen.at, range(chosen.count()))]
        left, rows = QRegion(), []
        for row, top, height in _sections(table.verticalHeader(), area.top(), area.bottom()):
            if row in (current, len(items.order)) or any(a <= row <= b for a, b in spans):
                left += QRect(area.left(), top, area.width(), height)
            else:
                rows.append((row, top, height))
        stripe, width = table.palette().alternateBase(), table.horizontalHeader().length()
        with QPainter(table.viewport()) as painter:
            for row, top, height in rows:
                if row % 2 and table.alternatingRowColors():
                    painter.fillRect(-table.horizontalOffset(), top, width, height, stripe)
            for column in _sections(table.horizontalHeader(), area.left(), area.right()):
                for cell in self._column(painter, column, rows):
                    left += cell
        return left & region

    def _column(self, painter: QPainter, section: _Section, rows: list[_Section]) -> list[QRect]:
        """Returns the cells whose text must be shortened or broken."""
        (number, start, width), table, items = section, self._table, self._items
        column, style = items.listing.columns[number], table.style()
        ticks = items.listing.ticks.get(column.title)
        tones = items.listing.tones.get(column.title, {})
        margin = style.pixelMetric(_Metric.PM_FocusFrameHMargin) + 1
        box = style.pixelMetric(_Metric.PM_IndicatorWidth)
        indent = margin + (INDENT + 2 * margin) * (number in items.indented)
        rightward, unfit, tone = column.is_numeric, [], None
        for row, top, height in rows:
            own = int(items.order[row])
            text, tick = column.text(own), ticks[own] if ticks else None
            if not text and tick is None:
                continue
            if tone != (tone := tones.get(own, "")):
                colour, font = self._ink(tone)
                painter.setPen(colour)
                painter.setFont(font)
                metrics = QFontMetricsF(font, table)
                ascent, line = metrics.ascent(), round(metrics.height())
            inset = indent + (box + 2 * margin) * (tick is not None)
            spare = width - inset - margin - metrics.horizontalAdvance(text)
            if spare < 0 or not text.isprintable() or text.isspace():
                unfit.append(QRect(start, top, width, height))
                continue
            if tick is not None:
                painter.drawPixmap(
                    start + margin, top + height // 2 - box // 2, self._tick(tick, colour, box)
                )
            base = top + height // 2 - line // 2 + ascent
            painter.drawText(QPointF(start + inset + spare * rightward, base), text)
        return unfit

    def _ink(self, tone: str) -> tuple[QColor, QFont]:
        font = self._table.font()
        if not tone:
            return self._table.palette().text().color(), font
        font.setBold(tone in BOLD)
        return QColor(getattr(theme.current(), tone)), font

    def _tick(self, ticked: bool, colour: QColor, size: int) -> QPixmap:
        table = self._table
        ratio = table.devicePixelRatioF()
        key = ticked, colour.name(), table.palette().cacheKey(), ratio
        if key not in self._ticks:
            pixmap = self._ticks[key] = QPixmap(QSize(size, size) * ratio)
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(Qt.GlobalColor.transparent)
            option = QStyleOptionViewItem()
            option.palette, option.rect = table.palette(), QRect(0, 0, size, size)
            option.palette.setColor(QPalette.ColorRole.Text, colour)
            option.state = _State.State_Enabled | (_State.State_On if ticked else _State.State_Off)
            with QPainter(pixmap) as painter:
                element = QStyle.PrimitiveElement.PE_IndicatorItemViewItemCheck
                table.style().drawPrimitive(element, option, painter, table)
        return self._ticks[key]
