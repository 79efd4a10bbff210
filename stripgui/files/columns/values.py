"""Rows of cells to arrays of values, with every fault named by its line."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.errors import InputError
from stripgui.files.columns.labels import COORDINATES, is_header, read_labels
from stripgui.files.columns.layout import Layout
from stripgui.files.columns.marks import MARKS, Kinds, switch
from stripgui.files.columns.precision import is_several
from stripgui.files.columns.table import SUMMARY, Table, is_rule
from stripgui.files.tables.aligned import has_fraction
from stripgui.files.tables.numbers import (
    Stored,
    either_number,
    is_angle,
    is_blank,
    is_grouped,
    is_number,
    is_rounded,
    parse_degrees,
    parse_number,
    split_unit,
)
from stripgui.files.tables.options import ASK_SEPARATOR, AmbiguousError, Role, ask_columns
from stripgui.files.tables.remarks import Remarks
from stripgui.files.tables.rows import Row
from stripgui.files.tables.shown import as_shown
from stripgui.files.tables.text import quoted
from stripgui.phrases import listing
from stripgui.progress import step

_HEMISPHERES = {"longitude": "EWO", "latitude": "NS"}
# Which of the values in a cell such as 0.02/0.05 each field takes, by their count.
_PARTS = {"sigma_easting": (0, 0, 0), "sigma_northing": (0, 0, 1), "sigma_height": (0, 1, 2)}
_SHIFTS = {",": "a decimal comma", " ": "a space in an id or a number"}
_GUARDED = re.compile(r"'+[=+\-@]")


@dataclass(frozen=True)
class Values:
    """One entry for each row that holds a point. `ids` is None if the table has none.

    `columns` are by field; "kind" is PRINCIPAL, CHECK or NaN. `alike` holds the only rows whose
    ids can repeat or resemble another's; None if any may.
    """

    lines: Indices
    ids: Sequence[str] | None
    columns: dict[str, Floats]
    alike: Indices | None = None

    def column(self, name: str) -> Floats:
        return self.columns.get(name, np.broadcast_to(np.nan, len(self.lines)))


def clean_id(cell: str, in_text: bool = True) -> str:
    """An id without the guards by which a text file keeps a spreadsheet from calculating it."""
    if isinstance(cell, Stored):
        return as_shown(cell)
    if in_text and _GUARDED.match(cell):
        cell = cell[1:]
    elif in_text and len(cell) > 3 and cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    return str(cell) if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\xa0", " ")


@dataclass
class RowReader:
    """Reads the rows of one table, at once or piece by piece, and notes those it leaves out."""

    table: Table
    layout: Layout
    role: Role | None
    named_width: int = 0
    _noted: dict[str, list[Row]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        table, layout = self.table, self.layout
        self.columns = dict(layout)
        if "sigma" in layout and any("/" in row.cell(layout["sigma"]) for row in table.body):
            self.columns = dict.fromkeys(_PARTS, self.columns.pop("sigma")) | self.columns
        self.fields = [name for name in self.columns if name != "id"]
        self.repeated_header = 0
        self.coordinates = [layout[name] for name in COORDINATES if name in layout]
        numeric = [self.columns[name] for name in self.fields if name not in (*MARKS, "time")]
        self.decimal = table.grid.decimal_among(
            (row, split_unit(cell)[0]) for row in table.sample for cell in map(row.cell, numeric)
        )
        # The unit that a column writes after its numbers; a cell with another is no number.
        self.units = {
            column: unit
            for column in numeric
            if (cells := table.cells(column)) and (unit := split_unit(cells[0])[1])
        }
        self.kinds = table.kinds(layout["kind"]) if "kind" in layout else Kinds((), 0)
        self._grouped = {column for column in numeric if self._is_grouped(table.cells(column))}
        self._last = max(self.coordinates)
        self.width = max(table.width, self.named_width, max(layout.values()) + 1)

    def _is_grouped(self, cells: Sequence[str]) -> bool:
        if any(is_grouped(cell, self.decimal) for cell in cells):
            return True
        return bool(self.table.grid.given_decimal) and not any(self.decimal in c for c in cells)

    def mark(self, name: str, cell: str) -> float | None:
        """A cell of the "kind" or the "enable" column as a number; None if it means nothing."""
        return switch(cell) if name == "enable" else self.kinds(cell)

    def read(self, rows: Iterable[Row]) -> Values:
        lines, ids, numbers = [], [], []
        for count, row in enumerate(rows, 1):
            if not count % 20_000:
                step(f"Reading {PurePath(self.table.grid.name).name}")
            fitted, placed = self.table.fit(row)
            if self._is_point(fitted):
                self._check_width(fitted, placed)
                numbers.append([self._value(fitted, name) for name in self.fields])
                lines.append(row.line)
                if "id" in self.layout:
                    ids.append(self._id(fitted))
        array = np.array(numbers, dtype=float).reshape(len(lines), len(self.fields))
        columns = dict(zip(self.fields, array.T, strict=True))
        return Values(np.array(lines, dtype=int), ids if "id" in self.layout else None, columns)

    def _note(self, what: str, row: Row) -> None:
        self._noted.setdefault(what, []).append(row)

    def _is_point(self, row: Row) -> bool:
        cells = [cell for column in self.coordinates if not is_blank(cell := row.cell(column))]
        if row.comment:
            if not cells or not all(map(is_number, cells)):
                return False
            if not self.table.hashed_ids:
                self._note("comment", row)
            return self.table.hashed_ids
        if self.table.is_closing(row):
            self._note("closing", row)
            return False
        if any(map(is_number, cells)) or any(map(is_angle, cells)):
            if not self._is_summary(row) or self._is_exported_point(row):
                return True
            self._note("text", row)
            return False
        header = self.table.header
        if header and row.cells[: row.width] == self._header_cells(header):
            self.repeated_header = self.repeated_header or row.line
            return False
        if is_rule(row):
            return False
        labels = read_labels(row.cells[:50])
        if not any(map(is_number, row.cells)) and is_header([a for a in labels if not a.loose]):
            raise InputError(
                f"{self.table.grid.place(row.line)}: a second table begins here, under the header "
                f"{row.shown}. Save each table as a file of its own, or put them under one header."
            )
        if not cells:
            self._note("blank" if not any(map(has_fraction, row.cells[1:])) else "text", row)
            return False
        # Blanks cut a sentence into cells. A second header is no note: its order may differ.
        words = self.table.grid.separator == " " and not any(map(str.isdigit, "".join(cells)))
        # So may one comma; but a word in a lone height is a slip in a point.
        words = words or (len(cells) == 1 and self._is_sentence(row))
        if words and not is_header(labels):
            self._note("text", row)
            return False
        return True

    def _is_summary(self, row: Row) -> bool:
        return row.cell(self.layout.get("id", 0)).lower() in SUMMARY

    def _is_exported_point(self, row: Row) -> bool:
        """Under our own headings a point may be called Total, if it lies among the others."""
        if self.table.is_export or not self.table.may_be_export:
            return self.table.is_export
        others = [other for other in self.table.sample if not self._is_summary(other)]
        for column in self.coordinates:
            known = [v for other in others if (v := either_number(other.cell(column))) is not None]
            value = either_number(row.cell(column))
            if known and value is not None and abs(value - np.mean(known)) > 2 * np.ptp(known):
                return False
        return True

    def _is_sentence(self, row: Row) -> bool:
        first = row.cell(min(self.coordinates))
        spelled = len(self.coordinates) > 1 and re.search(r"[^\W\d]{3}", first)
        return bool(spelled) and not re.search(r"\d[.,]\d", " ".join(row.cells))

    def _header_cells(self, header: Row) -> tuple[str, ...]:
        fitted = self.table.fit(header)[0]
        return fitted.cells[: fitted.width]

    def _check_width(self, row: Row, placed: bool) -> None:
        if placed and not (self.table.labels and row.width > self.width):
            return
        if len(row.cells) <= self._last and self.table.grid.sheet is None:
            self._note("short", row)
        if len(row.cells) <= self.width or row.width <= self.width:
            return
        # Words may run on from a description; a number too many means that cells have shifted.
        last = row.cell(self.width - 1)
        described = self.width - 1 > self._last and self.width - 1 not in self.layout.values()
        if described and last and not is_number(last):
            return
        if (
            described
            and last.isdigit()
            and not (self._split(row) or is_number(row.cells[self.width]))
        ):
            return  # "12 inch oak"
        shifted = is_number(row.cells[self.width]) or (described and is_number(last))
        if shifted and (
            self.table.labels or has_fraction(row.cells[self.width]) or self._split(row)
        ):
            if self.table.grid.sheet is not None and not self.table.labels:
                return
            hint = _SHIFTS.get(self.table.grid.separator or "", "a cell too many")
            raise AmbiguousError(
                f"{self.table.grid.place(row.line)}: {row.shown} has {row.width} cells where "
                f"{self.width} are expected, perhaps through {hint}. Put such a cell in quotes, "
                f"check the separator, or name every column.",
                [ASK_SEPARATOR, ask_columns(self.role)],
            )

    def _split(self, row: Row) -> bool:
        """Whether a coordinate has lost its decimals to the next cell."""
        return any(not has_fraction(row.cell(column)) for column in self.coordinates)

    def _value(self, row: Row, name: str) -> float:
        column = self.columns[name]
        cell = row.cell(column)
        if name in _PARTS and name not in self.layout and is_several(cell):
            # A spreadsheet keeps such a cell as text, with the decimal mark that it came with.
            part = cell.split("/")[_PARTS[name][cell.count("/")]].strip()
            return either_number(part.replace(",", ".")) or 0.0
        if name in MARKS:
            if (mark := self.mark(name, cell)) is None:
                raise InputError(
                    f"{self.table.grid.place(row.line)}: {quoted(cell)} in the enable column is "
                    "neither 1 nor 0. Put 1 for a control point and 0 for a check point."
                )
            return mark
        if name == "time":
            return self._time(row, cell)
        if column in self.units and (parts := split_unit(cell))[1] == self.units[column]:
            cell = parts[0]
        value = parse_number(cell, self.decimal, column in self._grouped)
        if value is None and is_blank(cell):
            return math.nan
        if value is None and name in _HEMISPHERES:
            value = parse_degrees(cell, self.decimal, _HEMISPHERES[name])
        if value is None:
            raise self.table.grid.not_a_number(row.line, cell, name, self.decimal)
        return value

    def _time(self, row: Row, cell: str) -> float:
        """The coordinates are good without it, so a time that is no number is only noted."""
        value = parse_number(cell, self.decimal)
        value = either_number(cell) if value is None else value
        if value is None and not is_blank(cell):
            self._note("time", row)
        return math.nan if value is None else value

    def _id(self, row: Row) -> str:
        if not (cell := row.cell(self.layout["id"])):
            raise InputError(
                f"{self.table.grid.place(row.line)}: {row.shown} has coordinates but no id. "
                "Give the point an id, or remove the line."
            )
        return clean_id(cell, self.table.grid.sheet is None)

    def report(self, remarks: Remarks) -> None:
        for row in self.table.sample:
            if cell := next(filter(is_rounded, map(row.cell, self.coordinates)), None):
                remarks.doubt(
                    f"{quoted(cell)}, on line {row.line}, may have been rounded by a spreadsheet. "
                    "Give the column a number format, and save the file again."
                )
                break
        if self.kinds.initialled > 2 and "x" in self.layout:
            taken = "principal points" if self.kinds.pp_is_principal else "pass points"
            remarks.doubt(
                f'the points of kind PP were taken for {taken}. Write "principal" or "pass" to '
                "leave no doubt."
            )
        for what, rows in self._noted.items():
            lines = listing(str(row.line) for row in rows)
            where = f"line{'s' * (len(rows) > 1)} {lines} ({rows[0].shown})"
            if what == "blank":
                remarks.warn(f"left out {where}: no coordinates are given.")
            elif what == "comment":
                remarks.doubt(
                    f"left out {where} as a comment. If it is a point, put its id in quotes."
                )
            elif what == "closing":
                remarks.warn(f"left out {where}, which only closes the list.")
            elif what == "time":
                remarks.warn(f"the time on {where} is not a number, and was left blank.")
            elif what == "text":
                remarks.doubt(f"left out {where}, which is taken for a note and not a point.")
            else:
                remarks.doubt(f"cells are missing on {where}; they were taken to be the last ones.")
