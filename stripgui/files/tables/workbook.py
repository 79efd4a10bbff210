"""A sheet of an .xlsx workbook as rows of text cells."""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from stripgui.errors import InputError, StripguiError
from stripgui.files.tables.numbers import Stored, is_number
from stripgui.files.tables.options import AmbiguousError, reread
from stripgui.files.tables.rows import COMMENT_MARKS, Row
from stripgui.files.tables.shown import Formatted, date_as_shown
from stripgui.files.tables.text import file_size, quoted, read_bytes
from stripgui.phrases import listing
from stripgui.progress import Cancelled, step

LARGEST_UNPACKED = 250_000_000
_LAST_ROW = 1_048_576
_MOST_CELLS = 20_000_000
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAME = re.compile(re.escape(_STRICT) + rb"(\w+)/")
_USUAL_NAME = rb"http://schemas.openxmlformats.org/\1/2006/"
_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """openpyxl undoes one escape of a shared string, after which the others are ambiguous."""
        package: Any = self.package
        if (part := package.find(SHARED_STRINGS)) is None:
            return
        with self.archive.open(part.PartName[1:]) as source:
            for _, node in iterparse(source):
                if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                    text: Any = Text.from_tree(node)
                    self.shared_strings.append(text.content)
                    node.clear()
                    if not len(self.shared_strings) % 5000:
                        step("Reading the workbook")


def _open(data: bytes, results: bool) -> closing[Workbook]:
    """With `results`, a formula gives what it last calculated."""
    reader = _Reader(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
    reader.read()
    return closing(reader.wb)


def read_sheet(
    path: Path, sheet: str | None, most_rows: int | None = None
) -> tuple[tuple[Row, ...], str, tuple[str, ...]]:
    """The rows, the name of their sheet, and the names of all the sheets."""
    _check_size(path, file_size(path))
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops; none bears on a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _read(path, data, sheet, most_rows)
    except (StripguiError, Cancelled):
        raise
    except Exception as error:  # A damaged workbook raises whatever its parser meets.
        raise InputError(
            f"{path} is not a readable .xlsx workbook: it is damaged or incomplete. "
            "Save it again from the spreadsheet, as .xlsx or CSV."
        ) from error


def _check_size(path: Path, size: int) -> None:
    if size > LARGEST_UNPACKED:
        raise InputError(
            f"{path} unpacks to {size / 1e6:,.0f} MB or more, beyond the limit of "
            f"{LARGEST_UNPACKED / 1e6:,.0f} MB for a workbook. Save the sheet as CSV."
        )


def _read(
    path: Path, data: bytes, sheet: str | None, most_rows: int | None
) -> tuple[tuple[Row, ...], str, tuple[str, ...]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_size(path, sum(part.file_size for part in archive.infolist()))
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                f"{path} is a zip archive or an office document, but not an .xlsx workbook. "
                "Unpack it, or save the table as .xlsx or CSV."
            )
        if _STRICT in archive.read("xl/workbook.xml"):
            data = _transitional(archive)
        parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        has_formulas = any(_FORMULA.search(archive.read(name)) for name in parts)
    with _open(data, results=True) as book:
        names = tuple(page.title for page in book.worksheets)
        sheet = _only_table(path, book) if sheet is None else sheet
        if sheet not in names:
            raise AmbiguousError(
                f"{path} has no sheet {quoted(sheet)}. Choose {listing(names, last='or')}.",
                [reread(f"Read {name}", sheet=name) for name in names],
            )
        formulas = _formulas(path, data, sheet, most_rows) if has_formulas else {}
        rows = tuple(_rows(path, book[sheet], most_rows, formulas))
    if not rows:
        raise InputError(f"{path}, sheet {sheet}, is empty. Choose the one that holds the data.")
    return rows, sheet, names


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """A Strict Open XML workbook with the usual namespaces, which are all that openpyxl knows."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as usual:
        for name in archive.namelist():
            usual.writestr(name, _STRICT_NAME.sub(_USUAL_NAME, archive.read(name)))
    return copy.getvalue()


def _only_table(path: Path, book: Any) -> str:
    """The one visible sheet that holds numbers; notes and empty sheets do not count."""
    pages = [page for page in book.worksheets if page.sheet_state == "visible"]
    tables = [
        str(page.title)
        for page in (pages if len(pages) > 1 else ())
        if any(sum(map(is_number, row.cells)) > 1 for row in _rows(path, page, 200, {}))
    ]
    if len(tables) > 1:
        raise AmbiguousError(
            f"{path} has numbers on the sheets {listing(tables)}. Choose one.",
            [reread(f"Read {name}", sheet=name) for name in tables],
        )
    return tables[0] if tables else str((pages or book.worksheets)[0].title)


def _cells(path: Path, page: Any, most_rows: int | None) -> Iterator[tuple[int, Any]]:
    page.reset_dimensions()  # Some programs state them wrongly, which would cut the table short.
    count = 0
    for line, cells in enumerate(islice(page.iter_rows(), most_rows), 1):
        count += len(cells)
        if line > _LAST_ROW or count > _MOST_CELLS:
            raise InputError(
                f"{path}, sheet {page.title}, is beyond the limit of {_LAST_ROW:,} rows or "
                f"{_MOST_CELLS:,} cells. Save the table alone, as CSV."
            )
        if not line % 2000:
            step(f"Reading {path.name}")
        yield line, cells


def _formulas(
    path: Path, data: bytes, sheet: str, most_rows: int | None
) -> dict[tuple[int, int], str]:
    with _open(data, results=False) as book:
        return {
            (line, column): f"{cell.value} (a formula never calculated)"
            for line, cells in _cells(path, book[sheet], most_rows)
            for column, cell in enumerate(cells)
            if cell.data_type == "f"
        }


def _rows(
    path: Path, page: Any, most_rows: int | None, formulas: dict[tuple[int, int], str]
) -> Iterator[Row]:
    for line, cells in _cells(path, page, most_rows):
        # A formula with no stored result would otherwise pass for "not surveyed".
        texts = tuple(
            formulas.get((line, column), "")
            if cell.value is None and cell.data_type != "str"
            else _text(cell)
            for column, cell in enumerate(cells)
        )
        if any(texts):
            yield Row(line, texts, comment=texts[0].startswith(COMMENT_MARKS))


def _unescaped(match: re.Match[str]) -> str:
    """_xHHHH_ is a UTF-16 code unit, so two in a row may be one character."""
    return bytes.fromhex(re.sub("[_x]", "", match[0])).decode("utf-16-be", "replace")


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime):
        return date_as_shown(value, cell.number_format)
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return "" if value is None else _ESCAPES.sub(_unescaped, str(value).strip())
    digits = repr(value) if value != int(value) else str(int(value))
    if (number_format := cell.number_format) == "General":
        return Stored(digits)
    text = Formatted(digits)
    text.number_format = number_format
    return text
