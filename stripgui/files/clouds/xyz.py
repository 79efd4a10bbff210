"""A cloud as text, a point on each line. Its other columns, its heading and its comments stay."""

import codecs
import io
import re
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

import numpy as np

from stripgui.errors import InputError
from stripgui.files.clouds.columns import NORMALS, TIMES, Columns, carried_cells, number
from stripgui.files.tables.text import LONGEST_LINE, quoted
from stripgui.progress import step
from stripgui.project.carrying import Carrier

CHUNK_ROWS = 50_000
_COMMENTS = "#", "//"
# So many lines tell how a file is laid out.
_FIRST_LINES = 200
# Three columns without a heading are normals if they are this near to a length of 1.
_UNIT_LENGTH = 0.01
_UNIT = re.compile(r"\s*[(\[].*")


@dataclass(frozen=True)
class _Layout:
    """`separator` is None for any run of blanks. The first point is on the line `start`."""

    separator: str | None
    decimal: str
    columns: Columns
    width: int
    start: int
    notes: list[str]


def _cells(line: str, separator: str | None) -> list[str]:
    cells = line.split(separator)
    if '"' in line and separator:
        cells = re.split(f'{separator}(?=(?:[^"]*"[^"]*")*[^"]*$)', line)
    return cells


def _value(cell: str, decimal: str) -> float | None:
    return number(cell.strip('" ').replace(decimal, "."))


def _is_remark(line: str, separator: str | None = None) -> bool:
    """A blank line, a comment, or the count with which a PTS file begins each scan."""
    bare = line.strip().strip(separator)
    return not bare or bare.lstrip('"').startswith(_COMMENTS) or bare.isdecimal()


def _separator(lines: list[str]) -> tuple[str | None, str]:
    """And the decimal mark, as most of the lines have them."""

    def points(way: tuple[str | None, str]) -> int:
        rows = (_cells(line, way[0]) for line in lines)
        return sum(sum(_value(cell, way[1]) is not None for cell in row) >= 3 for row in rows)

    def decimals(way: tuple[str | None, str]) -> int:
        cells = (cell for line in lines for cell in _cells(line, way[0]))
        return sum(way[1] in cell and _value(cell, way[1]) is not None for cell in cells)

    ways: list[tuple[str | None, str]] = [(";", "."), ("\t", "."), (",", "."), (None, ".")]
    ways += [(";", ","), ("\t", ","), (None, ",")]
    # In "1, 2, 3" the commas are no decimal marks.
    if any(re.search(r"\d, +[-+\d]", line) for line in lines[-3:]):
        ways.pop()
    return max(ways, key=lambda way: (points(way), decimals(way)))


def _layout(first: list[str], source: Path) -> _Layout:
    separator, decimal = _separator([line for line in first if not _is_remark(line)])
    rows = {
        n: values
        for n, line in enumerate(first)
        if not _is_remark(line, separator)
        for values in [[_value(cell, decimal) for cell in _cells(line, separator)]]
        if sum(value is not None for value in values) >= 2
    }
    whole = [row for row in rows.values() if sum(value is not None for value in row) >= 3]
    if not whole:
        raise InputError(
            f"{source} has no lines of x, y and z, and is no LAS, LAZ or PLY file, COLMAP model or "
            "trajectory. Check that it is the right file."
        )
    # A first point with a bad cell must not pass for a title, and stay where it was.
    width, notes = len(whole[0]), list[str]()
    start = min(n for n, row in rows.items() if len(row) == width or None not in row)
    for line in reversed(first[:start]):
        heading = line.lstrip("#/ ")
        names = [_UNIT.sub("", cell.strip('"/# ')).lower() for cell in _cells(heading, separator)]
        if not {*"xyz"} <= {*names}:
            names = re.split(r"[\s,;]+", heading.strip().lower())
        if {*"xyz"} <= {*names} and (len(names) == width or not _is_remark(line)):
            if len(names) != width and names[:3] != [*"xyz"]:
                raise InputError(
                    f"{source}: the heading {quoted(line)} has {len(names)} names, and the points "
                    f"have {width} values. Give each column one name."
                )
            names = names[:width]
            normals = next((one for one in NORMALS if {*one} <= {*names}), ())
            times = [name for name in TIMES if name in names][:1]
            places = ([names.index(name) for name in some] for some in ("xyz", normals, times))
            return _Layout(separator, decimal, Columns(*places), width, start + 1, notes)
    values = np.array([row for row in whole if len(row) == width], dtype=float)
    begin = int(all(row[0] is None for row in whole))
    if width - begin > 3 and len(values) > 2 and (np.diff(values[:, begin]) == 1).all():
        raise InputError(
            f"{source}: the first column counts up by one, and may be a serial number and not x. "
            "Put a heading above the columns, such as: id x y z"
        )
    turned: list[int] = []
    for place in range(begin + 3, width - 2):
        triple = values[:, place : place + 3]
        lengths = np.linalg.norm(triple, axis=1)
        if (np.abs(lengths - 1) < _UNIT_LENGTH).all() and not turned:
            turned = [place, place + 1, place + 2]
            notes.append(f"Columns {place + 1} to {place + 3} were taken for normals, and turned.")
    columns = Columns([begin, begin + 1, begin + 2], turned, [])
    return _Layout(separator, decimal, columns, width, start + 1, notes)


def carry_xyz(carrier: Carrier, source: Path, out: BinaryIO) -> list[str]:
    """Write the cloud to `out`. Returns notes on it."""
    with source.open("rb") as raw:
        wide = raw.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        size = raw.seek(0, 2)
        raw.seek(0)
        errors = "replace" if wide else "surrogateescape"
        with io.TextIOWrapper(raw, "utf-16" if wide else "utf-8-sig", errors) as text:
            lines = (one.rstrip("\n\x1a") for one in iter(lambda: text.readline(LONGEST_LINE), ""))
            layout = _layout(first := list(islice(lines, _FIRST_LINES)), source)
            numbered = enumerate(chain(first, lines), 1)
            while chunk := dict(islice(numbered, CHUNK_ROWS)):
                step(f"Carrying {source.name}", raw.tell() / size)
                _carry_lines(carrier, layout, chunk, source)
                out.write("\n".join([*chunk.values(), ""]).encode("utf-8", "surrogateescape"))
    return layout.notes


def _carry_lines(carrier: Carrier, layout: _Layout, lines: dict[int, str], source: Path) -> None:
    rows = {
        n: _cells(line, layout.separator)
        for n, line in lines.items()
        if n >= layout.start and not _is_remark(line, layout.separator)
    }
    for n, cells in rows.items():
        # Words may run on at the end. A number more or less has shifted the columns.
        if len(cells) != layout.width and (
            len(cells) <= max(layout.columns.read) or _value(cells[-1], layout.decimal) is not None
        ):
            raise InputError(
                f"{source}, line {n}: {quoted(lines[n])} has {len(cells)} values, where the first "
                f"point has {layout.width}. The file may be cut short. Correct or remove the line."
            )
    carried_cells(carrier, layout.columns, list(rows.values()), list(rows), source, layout.decimal)
    lines |= {n: (layout.separator or " ").join(cells) for n, cells in rows.items()}
