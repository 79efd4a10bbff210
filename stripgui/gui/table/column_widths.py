"""Column widths from a sample of the rows: Qt's own way asks for too many."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QTableView

from stripgui.gui.table.model import INDENT, TableModel
from stripgui.phrases import fixed
from stripgui.report.strip_columns import Roles

_SAMPLED = 60
# The most pixels that a column takes from a table with room to spare.
_ROOMY = 24
# And the most that it gives up of its margin, if that saves scrolling.
_TIGHT = 5
_ARROW = 12


def fit_columns(
    table: QTableView, items: TableModel, chosen: Mapping[str, int], afresh: bool
) -> None:
    """A column grows to hold its values, unless the operator has `chosen` its width."""
    listing, header = items.listing, table.horizontalHeader()
    font = table.font()
    # Only a table that marks its rows needs room for bold.
    font.setBold(bool(listing.tones or listing.ticks))
    plain, bold = table.fontMetrics(), QFontMetrics(font)
    first, widths = max(190, table.viewport().width() // 3), []
    for section, column in enumerate(listing.columns):
        count = len(column.values)
        if column.decimals is not None:
            ends = (end.reduce(column.values, initial=0.0) for end in (np.fmin, np.fmax))
            texts = [fixed(value, column.decimals) for value in ends]
        else:
            rows = [*range(0, count, max(count // _SAMPLED, 1)), *range(count)[-1:]]
            rows += column.values.unusual[:_SAMPLED] if isinstance(column.values, Roles) else []
            texts = [column.text(row) for row in rows]
        longest = max(texts, key=len, default="")
        width = min(bold.horizontalAdvance(longest) + 12, 330 if section else first)
        if column.title in listing.editable and listing.grows:
            # Room to type in, though the column is empty.
            width = max(width, bold.horizontalAdvance("0000000.000" if section else "000000") + 12)
        if column.title in listing.ticks:
            # A rejected value is never bold, but a suspect is.
            words = map(bold.horizontalAdvance, {*texts} - {"rejected"})
            width = max([plain.horizontalAdvance("rejected" * bool(longest)), *words]) + 34
        margin = 16 + _ARROW * (section == header.sortIndicatorSection())
        width = max(
            width, *(plain.horizontalAdvance(w) + margin for w in column.header.split("\n"))
        )
        width += 2 * INDENT * (section in items.indented)
        widths.append(chosen.get(column.title, width))
    spare = min((table.viewport().width() - sum(widths)) // max(len(widths), 1), _ROOMY)
    if spare < -_TIGHT:
        spare = 0
    # Widths stay put across a rerun, until one is too small. Then all are shared out anew.
    afresh |= any(width - _TIGHT > header.sectionSize(n) for n, width in enumerate(widths))
    afresh |= header.length() > table.viewport().width()
    for section, (column, width) in enumerate(zip(listing.columns, widths, strict=True)):
        if column.title in chosen:
            header.resizeSection(section, width)
        elif afresh:
            header.resizeSection(section, width + spare)
