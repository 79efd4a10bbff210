"""Any table as rows of text cells, from a text file, a workbook or the clipboard."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from stripgui.errors import InputError
from stripgui.files.tables.angles import joined_angles
from stripgui.files.tables.foreign import refuse_foreign
from stripgui.files.tables.numbers import (
    MARK_NAMES,
    Stored,
    decimal_mark,
    is_blank,
    is_doubtful,
    parse_number,
)
from stripgui.files.tables.options import AmbiguousError, reread
from stripgui.files.tables.rows import Row, detect_separator, split_rows
from stripgui.files.tables.text import ZIP, Decoded, quoted, read_bytes, read_decoded

__all__ = ["Grid", "Row", "read_grid", "text_grid"]

_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    """`lines` are all that hold anything, comments included; rows may differ in length.

    A workbook has a `sheet`, no `encoding`, and a `separator` only if its cells are whole lines.
    `angles_joined`: the degrees, minutes and seconds of several cells were made one.
    """

    name: str
    lines: tuple[Row, ...]
    separator: str | None = None
    given_decimal: str | None = None
    encoding: str | None = None
    encoding_guessed: bool = False
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    angles_joined: bool = False

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        """The lines that are not comments."""
        return tuple(row for row in self.lines if not row.comment)

    @cached_property
    def decimal(self) -> str:
        return self.decimal_among((row, cell) for row in self.rows[:5000] for cell in row.cells)

    def decimal_among(self, cells: Iterable[tuple[Row, str]]) -> str:
        """The decimal mark, judged by these cells alone."""
        if self.given_decimal:
            return self.given_decimal
        cells = list(cells)
        if mark := decimal_mark(cell for _, cell in cells):
            return mark
        if self.separator == ";":
            return ","  # Semicolons are used where the comma is taken.
        row, cell = next((row, cell) for row, cell in cells if "," in cell and is_doubtful(cell))
        raise AmbiguousError(
            f"{self.place(row.line)}: the comma in {quoted(cell)} may mark decimals or thousands, "
            "and no other number settles it. Say which is the decimal mark.",
            [reread("It marks decimals", decimal=","), reread("It marks thousands", decimal=".")],
        )

    def with_angles_joined(self) -> "Grid":
        """For a table of points, whose latitudes and longitudes may each take several cells."""
        rows = joined_angles(self.lines, self.separator)
        return replace(self, lines=rows, angles_joined=True) if rows else self

    def place(self, line: int) -> str:
        """The start of a message about a line."""
        if self.sheet is None:
            return f"{self.name}, line {line}"
        return f"{self.name}, sheet {self.sheet}, line {line}"

    def parse(self, cell: str) -> float | None:
        """The value of a cell under the file's decimal mark, or None if it is no number."""
        return parse_number(cell, self.decimal)

    def number(self, row: Row, column: int, what: str = "value") -> float:
        """The value of a cell, NaN if it is blank or absent; anything else is an error."""
        cell = row.cell(column)
        if is_blank(cell):
            return float("nan")
        if (value := self.parse(cell)) is None:
            raise self.not_a_number(row.line, cell, what, self.decimal)
        return value

    def not_a_number(self, line: int, cell: str, what: str, decimal: str) -> InputError:
        start = f"{self.place(line)}: the {what} {quoted(cell)} is not a number"
        other = "," if decimal == "." else "."
        if parse_number(cell, other) is None:
            return InputError(f"{start}. Correct it, or leave it blank if it was not measured.")
        return AmbiguousError(
            f"{start} in a file with a decimal {MARK_NAMES[decimal]}. Use one mark throughout, "
            f"or read it with a decimal {MARK_NAMES[other]}.",
            [reread(f"Read with a decimal {MARK_NAMES[other]}", decimal=other)],
        )


def is_workbook(path: str | Path) -> bool:
    """By the file's first bytes, whatever its name."""
    return read_bytes(path, len(ZIP)) == ZIP


def read_grid(
    path: str | Path,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    most: int | None = None,
) -> Grid:
    """None means "detect it". With `most`, only about that many bytes from the head are read."""
    if not is_workbook(path):
        return text_grid(read_decoded(path, encoding, most), str(path), separator, decimal)
    from stripgui.files.tables.workbook import read_sheet

    _check_marks(str(path), None, decimal)
    rows, sheet, sheets = read_sheet(Path(path), sheet, most and most // 50)
    if all(row.width == 1 for row in rows) and not isinstance(rows[-1].cells[0], Stored):
        # The lines of a CSV, which the spreadsheet never divided into columns.
        lines = [""] * rows[-1].line
        for row in rows:
            lines[row.line - 1] = row.cells[0].replace("\n", " ")
        grid = text_grid(Decoded("\n".join(lines), ""), str(path), None, decimal)
        return replace(grid, encoding=None, sheet=sheet, sheets=sheets)
    return Grid(str(path), rows, given_decimal=decimal, sheet=sheet, sheets=sheets)


def text_grid(
    decoded: Decoded, name: str, separator: str | None = None, decimal: str | None = None
) -> Grid:
    """Text cut into cells. A `separator` or `decimal` of None is detected."""
    _check_marks(name, separator, decimal)
    refuse_foreign(decoded.text, name)
    lines = decoded.text.split("\n")
    if declared := _DECLARED_SEPARATOR.fullmatch(lines[0]):
        separator, lines[0] = separator or declared[1], ""
        _check_marks(name, separator, decimal)
    separator = separator or detect_separator(lines)
    rows = tuple(split_rows(lines, separator, name))
    if not rows:
        raise InputError(f"{name} is empty but for separators. Choose the file with the data.")
    return Grid(
        name=name,
        lines=rows,
        separator=separator,
        given_decimal=decimal,
        encoding=decoded.encoding,
        encoding_guessed=decoded.guessed,
    )


def _check_marks(name: str, separator: str | None, decimal: str | None) -> None:
    if decimal not in (None, *MARK_NAMES):
        raise InputError(f"{name}: the decimal mark must be a point or a comma, not {decimal!r}.")
    if separator is not None and (
        len(separator) != 1 or separator.isalnum() or separator in '".-+\r\n\0'
    ):
        raise InputError(
            f"{name}: {separator!r} cannot separate columns. Use a comma, semicolon, tab or space."
        )
