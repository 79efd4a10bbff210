"""The rows of a large text file, read by polars.

Polars takes only stretches in which every line is regular. The rest goes to the ordinary row
reader, so that values, warnings and errors are the same at any size.
"""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from stripgui.arrays import Floats, Indices
from stripgui.files.columns.labels import COORDINATES
from stripgui.files.columns.layout import fields_by_column
from stripgui.files.columns.marks import MARKS
from stripgui.files.columns.table import SUMMARY, is_filler
from stripgui.files.columns.values import RowReader, Values, clean_id
from stripgui.files.tables.rows import INVISIBLE, split_rows
from stripgui.ids import from_lines, joined, normalised_id
from stripgui.progress import step

_CHUNK = 3_000_000
_SMALLEST = 20_000
_BLANKS = b" \t\v\f\x1c\x1d\x1e\x1f"


@dataclass(frozen=True)
class Piece:
    """`keys` are hashes of the ids, equal wherever `normalised_id` is."""

    values: Values
    keys: Indices | None


def read_all(reader: RowReader, data: bytes, start: int, line: int) -> Values:
    """The table's own rows, then those of UTF-8 `data` from the byte `start`, which is `line`."""
    chunks = list(_chunks(data, start, line))
    most = line + sum(count for *_, count in chunks)
    lines, keys = np.empty(most, dtype=np.int32), np.empty(most, dtype=np.uint64)
    columns: dict[str, Floats] = {name: np.empty(most) for name in reader.fields}
    ids: list[Sequence[str]] = []
    done = 0

    def add(piece: Piece) -> None:
        nonlocal done
        rows = slice(done, done := done + len(piece.values.lines))
        lines[rows] = piece.values.lines
        for name, values in piece.values.columns.items():
            columns[name][rows] = values
        if piece.keys is not None:
            keys[rows] = piece.keys
            ids.append(piece.values.ids or ())

    add(_keyed(reader.read(reader.table.body)))
    for begin, end, first, _ in chunks:
        step(f"Reading {Path(reader.table.grid.name).name}", begin / len(data))
        chunk = data[begin:end]
        for piece in _pieces(reader, chunk if chunk.endswith(b"\n") else chunk + b"\n", first):
            add(piece)
    columns = {name: values[:done] for name, values in columns.items()}
    if "id" not in reader.layout:
        return Values(lines[:done], None, columns)
    ordered = np.sort(keys[:done])
    alike = np.flatnonzero(np.isin(keys[:done], ordered[1:][ordered[1:] == ordered[:-1]]))
    return Values(lines[:done], joined(ids), columns, alike)


def _chunks(data: bytes, start: int, line: int) -> Iterator[tuple[int, int, int, int]]:
    """The first byte, the end, the first line and the count of lines of each."""
    while start < len(data):
        end = data.find(b"\n", start + _CHUNK) + 1 or len(data)
        count = _count(memoryview(data)[start:end], "\n")
        yield start, end, line, count
        start, line = end, line + count


def _count(chunk: bytes | memoryview, character: str) -> int:
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord(character)))


def _keyed(values: Values) -> Piece:
    if values.ids is None:
        return Piece(values, None)
    keys = pl.Series([normalised_id(name) for name in values.ids], dtype=pl.String)
    return Piece(values, keys.hash().to_numpy())


def _with_ids(values: Values, ids: pl.Series) -> Piece | None:
    """Searching all the ids as one string shows which of the costly steps they need."""
    text = b"\n%b\n" % ids.str.join("\n").item().encode()
    if spaced := not text.isascii() or any(blank in text for blank in _BLANKS):
        ids = ids.str.strip_chars()
    lowered = text.lower()
    # Every word for a total has one of these vowels; most ids have none.
    suspect = spaced or b"\n\n" in text or any(vowel in lowered for vowel in b"aeu")
    if ids.null_count() or (suspect and ids.str.to_lowercase().is_in(["", *SUMMARY]).any()):
        return None
    if not text.isascii() or b"'" in text or b"=" in text:
        return _keyed(replace(values, ids=[clean_id(name) for name in ids.to_list()]))
    keys = ids.str.to_lowercase() if lowered != text else ids
    keys = keys.str.replace_all(r"\s", "") if spaced else keys
    codes = np.frombuffer(text, np.uint8)
    digit = codes - ord("0") < 10
    if spaced or ((codes[1:-1] == ord("0")) & digit[2:] & ~digit[:-2]).any():
        keys = keys.str.replace_all(r"(^|[^0-9.])0+([0-9])", "${1}${2}")
    if spaced:
        text = b"\n%b\n" % ids.str.join("\n").item().encode()
    return Piece(replace(values, ids=from_lines(text)), keys.hash().to_numpy())


def _pieces(reader: RowReader, chunk: bytes, line: int) -> Iterator[Piece]:
    if piece := _regular(reader, chunk, line):
        yield piece
        return
    middle = chunk.find(b"\n", len(chunk) // 2) + 1
    if len(chunk) > _SMALLEST and middle < len(chunk):
        # Halve it, so that one odd line slows only its neighbours.
        yield from _pieces(reader, chunk[:middle], line)
        yield from _pieces(reader, chunk[middle:], line + _count(chunk[:middle], "\n"))
        return
    grid = reader.table.grid
    assert grid.separator
    rows = split_rows(chunk.decode().split("\n"), grid.separator, grid.name, line)
    yield _keyed(reader.read(rows))


def _single_spaced(chunk: bytes) -> bytes:
    if b"\t" in chunk:
        chunk = chunk.replace(b"\t", b" ")
    codes = np.frombuffer(chunk, np.uint8)
    idle = codes == 32
    idle[1:] &= codes[:-1] <= 32
    if idle.any():
        chunk = (codes := codes[~idle]).tobytes()
    return chunk.replace(b" \n", b"\n") if ((codes[:-1] == 32) & (codes[1:] == 10)).any() else chunk


def _is_simple(chunk: bytes, separator: str) -> bool:
    """Whether there is no comment or invisible mark, and quotes only around whole cells."""
    if b"#" in chunk and (chunk.startswith(b"#") or b"\n#" in chunk or b" #" in chunk):
        return False
    if (b"#" in chunk and b"\t#" in chunk) or (b"/" in chunk and b"//" in chunk):
        return False
    if not chunk.isascii() and any(chr(code).encode() in chunk for code in INVISIBLE):
        return False
    if b'"' not in chunk:
        return True
    codes = np.frombuffer(chunk, np.uint8)
    quotes, edges = np.flatnonzero(codes == ord('"')), [ord(separator), 10]
    around = np.concatenate([codes[quotes[::2] - 1], codes[quotes[1::2] + 1]])
    return separator != " " and not len(quotes) % 2 and bool(np.isin(around, edges).all())


def _frame(reader: RowReader, chunk: bytes, line: int) -> tuple[pl.DataFrame, Indices] | None:
    """The cells by field, and the line of each row; None unless all have the table's width."""
    separator = reader.table.grid.separator or ""
    if not separator.isascii() or not _is_simple(chunk, separator):
        return None
    chunk = _single_spaced(chunk) if separator == " " else chunk
    breaks = np.frombuffer(chunk, np.uint8) == 10
    lines = np.arange(line, line + np.count_nonzero(breaks))
    if breaks[0] or (breaks[1:] & breaks[:-1]).any():
        lines = lines[np.diff(np.flatnonzero(breaks), prepend=-1) > 1]
        while b"\n\n" in (chunk := chunk.lstrip(b"\n")):
            chunk = chunk.replace(b"\n\n", b"\n")
    if not len(lines):
        return None
    gaps, uneven = divmod(_count(chunk, separator), len(lines))
    if separator != " " and (uneven or b'"' in chunk):
        # Rows of several lengths: fill the short ones up, if all have their coordinates.
        codes = np.frombuffer(chunk, np.uint8)
        ends = np.flatnonzero(codes == 10)
        marks, quotes = (np.flatnonzero(codes == ord(mark)) for mark in (separator, '"'))
        marks = marks[np.searchsorted(quotes, marks) % 2 == 0]
        counts = np.diff(np.searchsorted(marks, ends), prepend=0)
        gaps, uneven = int(counts.max()), int(np.ptp(counts))
        if uneven and counts.min() >= max(reader.coordinates) and gaps < reader.width:
            chunk = np.insert(codes, np.repeat(ends, gaps - counts), ord(separator)).tobytes()
            uneven = 0
    if uneven or gaps < max(*reader.coordinates, reader.layout.get("id", 0)):
        return None
    names = fields_by_column(reader.layout)
    # Under a decimal comma polars would accept a point too, and a point may group thousands.
    typed = reader.decimal == "." or (b"." not in chunk and separator != ",")
    schema = {
        names.get(column, str(column)): (
            pl.Float64() if typed and names.get(column, "id") not in ("id", *MARKS) else pl.String()
        )
        for column in range(gaps + 1)
    }
    frame = pl.read_csv(
        io.BytesIO(chunk),
        has_header=False,
        separator=separator,
        schema=schema,
        decimal_comma=typed and reader.decimal == ",",
    )
    extra = frame.get_columns()[reader.width :]
    if len(frame) != len(lines) or any(cells.null_count() < len(cells) for cells in extra):
        return None
    return frame, lines


def _regular(reader: RowReader, chunk: bytes, line: int) -> Piece | None:
    try:
        if (found := _frame(reader, chunk, line)) is None:
            return None
        frame, lines = found
        columns, names = {}, fields_by_column(reader.layout)
        for name in reader.fields:
            # Cells after the coordinates may be left off.
            cells = frame.get_column(names[reader.columns[name]], default=None)
            if cells is None or cells.null_count() == len(cells):
                columns[name] = np.full(len(lines), np.nan)
                continue
            if (numbers := _numbers(reader, name, cells)) is None:
                return None
            columns[name] = numbers.to_numpy()
            # NaN as a word is for the row reader to judge; only a blank may become one.
            if name not in MARKS and np.isnan(columns[name]).sum() > numbers.null_count():
                return None
    except pl.exceptions.PolarsError:
        return None
    blank = np.ones(len(lines), dtype=bool)
    for name, values in columns.items():
        if reader.columns[name] in reader.coordinates:
            blank &= np.isnan(values)
    if blank.any() or any(np.isinf(values).any() for values in columns.values()):
        return None
    if _may_close([columns[name] for name in COORDINATES if name in columns]):
        return None
    if "id" not in reader.layout:
        return Piece(Values(lines, None, columns), None)
    return _with_ids(Values(lines, None, columns), frame["id"])


def _may_close(coordinates: Sequence[Floats]) -> bool:
    """Whether a row may be a closing record, which is for the row reader to judge."""
    rows = np.flatnonzero(coordinates[0] == coordinates[min(1, len(coordinates) - 1)])
    return any(is_filler(f"{value:f}") for value in np.unique(coordinates[0][rows]).tolist())


def _numbers(reader: RowReader, name: str, cells: pl.Series) -> pl.Series | None:
    if name in MARKS:
        cells = cells.fill_null("")
        marks = {cell: reader.mark(name, cell.strip()) for cell in cells.unique().to_list()}
        return None if None in marks.values() else cells.replace_strict(marks)
    if cells.dtype == pl.String:
        if cells.str.contains("." if reader.decimal == "," else ",", literal=True).any():
            return None
        cells = cells.str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64)
    return cells
