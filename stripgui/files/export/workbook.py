"""Points as an Excel workbook.

openpyxl makes the workbook with its styles and headings. It builds objects for every cell, even
in its streaming mode, so the rows of points are formatted here and streamed into its sheet.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from html import escape
from string import ascii_uppercase
from typing import BinaryIO, NamedTuple

from stripgui.files.export.batches import Batch, batches
from stripgui.files.export.options import ExportOptions
from stripgui.files.export.unfit import Unfit
from stripgui.points import AdjustedPoints

SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767
# What XML cannot carry is stored as _xHHHH_, so an id that looks like that is escaped in turn.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_SHEET, _END_OF_ROWS = "xl/worksheets/sheet1.xml", b"</sheetData>"
# Bytes. More would need the ZIP64 extension, which not every spreadsheet reads.
_LARGEST_SHEET = 2_000_000_000
# The default level would take as long as all the rest of the work.
_COMPRESSION = 2


class _Styles(NamedTuple):
    """Their numbers in the workbook."""

    text: int
    number: int


def write_workbook(points: AdjustedPoints, stream: BinaryIO, options: ExportOptions) -> list[str]:
    """Write the points as an .xlsx workbook. Returns notes for the operator."""
    if len(points.ids) >= SHEET_ROWS:
        raise Unfit(
            f"an Excel sheet holds {SHEET_ROWS - 1:,} points, and there are {len(points.ids):,}. "
            "Export them as .csv."
        )
    empty, styles = _empty_workbook(points, options)
    # Through memory, since a failed write would leave the archive open on a dead stream.
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(empty) as source,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive,
    ):
        for name in source.namelist():
            if name != _SHEET:
                archive.writestr(name, source.read(name))
        head, tail = source.read(_SHEET).split(_END_OF_ROWS)
        with archive.open(_SHEET, "w") as sheet:
            sheet.write(head)
            size = len(head) + len(tail)
            for rows in _rows(points, options, styles):
                if (size := size + len(rows)) > _LARGEST_SHEET:
                    raise Unfit("the ids are too long for one Excel sheet. Export them as .csv.")
                sheet.write(rows)
            sheet.write(_END_OF_ROWS + tail)
    stream.write(buffer.getbuffer())
    return []


def _empty_workbook(points: AdjustedPoints, options: ExportOptions) -> tuple[BinaryIO, _Styles]:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    book.properties.creator = "stripgui"
    book.properties.description = _stored(
        f"Unit: {points.units_text}. Coordinate system: {points.crs or 'not stated'}."
    )
    sheet = book.create_sheet("Points")
    sheet.freeze_panes = "A2"
    header = [WriteOnlyCell(sheet, name) for name in options.headings(points.crs)]
    for column, (name, cell) in enumerate(zip(options.names, header, strict=True), start=1):
        cell.font = Font(name="Calibri", size=11, bold=True)
        cell.alignment = Alignment(horizontal="left" if name in ("id", "role") else "right")
        width = max(len(name) + 3, 12 + options.decimals)
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.append(header)
    text, number = WriteOnlyCell(sheet), WriteOnlyCell(sheet)
    text.number_format, number.number_format = "@", f"{0:.{options.decimals}f}"
    # Asking for a style's number is what enters it in the workbook.
    styles = _Styles(text.style_id, number.style_id)
    book.save(buffer := io.BytesIO())
    return buffer, styles


def _rows(points: AdjustedPoints, options: ExportOptions, styles: _Styles) -> Iterator[bytes]:
    first = 2
    for batch in batches(points):
        numbers = list(map(str, range(first, first + len(batch.ids))))
        first += len(numbers)
        columns = [
            _cells(batch, name, [letter + number for number in numbers], options.decimals, styles)
            for letter, name in zip(ascii_uppercase, options.names, strict=False)
        ]
        rows = zip(numbers, map("".join, zip(*columns, strict=True)), strict=True)
        yield "".join(f'<row r="{number}">{cells}</row>' for number, cells in rows).encode()


def _cells(batch: Batch, name: str, places: list[str], decimals: int, styles: _Styles) -> list[str]:
    """The XML of one column's cells at `places`, such as B2. A blank one has none."""
    if name in batch.numbers:
        style, form = f' s="{styles.number}"', f"z.{decimals}f"
        return [
            f'<c r="{place}"{style}><v>{value:{form}}</v></c>' if math.isfinite(value) else ""
            for place, value in zip(places, batch.numbers[name].tolist(), strict=True)
        ]
    values = zip(places, batch.values(name, decimals), strict=True)
    if name == "extrapolated":
        return [
            "" if flag is None else f'<c r="{place}" t="b"><v>{flag:d}</v></c>'
            for place, flag in values
        ]
    # An inline string is never taken for a formula, an error or a number.
    style = f' s="{styles.text}" t="inlineStr"'
    return [f'<c r="{place}"{style}><is>{_text(str(text))}</is></c>' for place, text in values]


def _text(text: str) -> str:
    spaced = ' xml:space="preserve"' if text != text.strip() else ""
    return f"<t{spaced}>{escape(_stored(text), quote=False)}</t>"


def _stored(text: str) -> str:
    text.encode()  # Raises on half a surrogate pair, which would spoil the whole workbook.
    stored = _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    if len(stored) > CELL_CHARACTERS:
        raise Unfit(
            f"the text that begins {text[:20]!r} is longer than the {CELL_CHARACTERS:,} "
            "characters of an Excel cell. Shorten it, or export .csv."
        )
    return stored
