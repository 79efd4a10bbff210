"""Points as an Excel workbook."""

import io
import re
from contextlib import suppress
from typing import BinaryIO

from stripgui.files.export.batches import batches
from stripgui.files.export.options import ExportOptions
from stripgui.files.export.unfit import Unfit
from stripgui.points import UNIT_NAMES, AdjustedPoints

SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767
# What XML cannot carry is stored as _xHHHH_, so an id that looks like that is escaped in turn.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(points: AdjustedPoints, stream: BinaryIO, options: ExportOptions) -> list[str]:
    """Write the points as an .xlsx workbook. Returns notes for the operator."""
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    if len(points.ids) >= SHEET_ROWS:
        raise Unfit(
            f"an Excel sheet holds {SHEET_ROWS - 1:,} points, and there are {len(points.ids):,}. "
            "Export them as .csv."
        )
    book = Workbook(write_only=True)
    book.properties.creator = "stripgui"
    book.properties.description = _stored(
        f"Unit: {UNIT_NAMES[points.unit]}. Coordinate system: {points.crs or 'not stated'}."
    )
    sheet = book.create_sheet("Points")
    sheet.freeze_panes = "A2"
    number_format = f"{0:.{options.decimals}f}"

    def text(value: str) -> Cell:
        cell = WriteOnlyCell(sheet, _stored(value))
        # Left alone, openpyxl takes =A1 for a formula and #N/A for an error.
        cell.data_type = "s"
        cell.number_format = "@"
        return cell

    def number(value: float) -> Cell:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = number_format
        return cell

    header = [text(name) for name in options.names]
    for column, (name, cell) in enumerate(zip(options.names, header, strict=True), start=1):
        cell.font = Font(name="Calibri", size=11, bold=True)
        cell.alignment = Alignment(horizontal="left" if name in ("id", "role") else "right")
        width = max(len(name) + 3, 12 + options.decimals)
        sheet.column_dimensions[get_column_letter(column)].width = width
    try:
        sheet.append(header)
        for batch in batches(points):
            for row in batch.rows(options.names, options.decimals):
                sheet.append(
                    [
                        text(value)
                        if isinstance(value, str)
                        else number(value)
                        if isinstance(value, float)
                        else value
                        for value in row
                    ]
                )
    except BaseException:
        # The sheet holds a temporary file open, and would complain when it is collected.
        with suppress(Exception):
            sheet.close()
        raise
    # Through memory, since a failed write would leave openpyxl's archive open on a dead stream.
    buffer = io.BytesIO()
    book.save(buffer)
    stream.write(buffer.getbuffer())
    return []


def _stored(text: str) -> str:
    text.encode()  # Raises on half a surrogate pair, which would spoil the whole workbook.
    stored = _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    if len(stored) > CELL_CHARACTERS:
        raise Unfit(
            f"the text that begins {text[:20]!r} is longer than the {CELL_CHARACTERS:,} "
            "characters of an Excel cell. Shorten it, or export .csv."
        )
    return stored
