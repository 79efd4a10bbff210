"""The rows of a large text file, read by polars.

Polars takes only stretches in which every line is regular. The rest goes to the ordinary row
reader, so that values, warnings and errors are the same at any size.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import polars as pl

from stripgui.arrays import Indices
from stripgui.files.tables.rows import INVISIBLE, split_rows
from stripgui.files.tables.values import MARKS, SUMMARY, RowReader, Values, clean_id, mark_value
from stripgui.progress import step

_CHUNK = 4_000_000
_SMALLEST = 20_000


@dataclass(frozen=True)
class Piece:
    values: Values
    keys: Indices | None


def read_rest(reader: RowReader, data: bytes, start: int, line: int) -> list[Piece]:
    """The table's own rows, then those of UTF-8 `data` from the byte `start`, which is `line`."""
    pieces = [_keyed(reader.read(reader.table.body))]
    while start < len(data):
        step(f"Reading {Path(reader.table.grid.name).name}", start / len(data))
        end = data.find(b"\n", start + _CHUNK) + 1 or len(data)
        chunk = data[start:end]
        pieces += _pieces(reader, chunk if chunk.endswith(b"\n") else chunk + b"\n", line)
        start, line = end, line + _count(chunk, "\n")
    return pieces


def joined(pieces: list[Piece]) -> Values:
    """Empties `pieces`, so that their memory is free for what follows."""
    parts = [piece.values for piece in pieces]
    keys = [piece.keys for piece in pieces if piece.keys is not None]
    pieces.clear()
    columns = {
        name: np.concatenate([part.columns.pop(name) for part in parts])
        for name in list(parts[0].columns)
    }
    lines = np.concatenate([part.lines for part in parts])
    if not keys:
        return Values(lines, None, columns)
    ordered = np.sort(hashes := np.concatenate(keys))
    alike = np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]))
    return Values(lines, tuple(chain(*(part.ids or () for part in parts))), columns, alike)


def _count(chunk: bytes, character: str) -> int:
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord(character)))


def _keyed(values: Values, ids: pl.Series | None = None) -> Piece:
    """With a hash of each id that is equal wherever `repeats.id_key` is."""
    if values.ids is None:
        return Piece(values, None)
    ids = pl.Series(values.ids, dtype=pl.String) if ids is None else ids
    if ids.str.contains(r"[^0-9]").any():
        ids = ids.str.to_lowercase()
        if ids.str.contains(r"\s").any():
            ids = ids.str.replace_all(r"\s", "")
        padded = ids.str.contains(r"[^0-9.]0[0-9]")
        if padded.any():
            ids = ids.str.replace_all(r"([^0-9.])0+([0-9])", "${1}${2}")
    return Piece(values, ids.str.strip_chars_start("0").hash().to_numpy())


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
    ends = np.flatnonzero(np.frombuffer(chunk, np.uint8) == 10)
    filled = np.diff(ends, prepend=-1) > 1
    lines = line + np.flatnonzero(filled)
    if not len(lines):
        return None
    while not filled.all() and b"\n\n" in (chunk := chunk.lstrip(b"\n")):
        chunk = chunk.replace(b"\n\n", b"\n")
    gaps, uneven = divmod(_count(chunk, separator), len(lines))
    if uneven or gaps < max(reader.layout.values()):
        return None
    names = {column: name for name, column in reader.layout.items()}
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
        columns = {}
        for name in reader.fields:
            if (numbers := _numbers(name, frame[name])) is None:
                return None
            columns[name] = numbers.to_numpy()
    except pl.exceptions.PolarsError:
        return None
    blank = np.ones(len(lines), dtype=bool)
    for name, values in columns.items():
        if reader.layout[name] in reader.coordinates:
            blank &= np.isnan(values)
    if blank.any() or any(np.isinf(values).any() for values in columns.values()):
        return None
    if "id" not in reader.layout:
        return Piece(Values(lines, None, columns), None)
    ids = frame["id"].str.strip_chars()
    if ids.null_count() or ids.str.contains(f"^(?:|{SUMMARY})$").any():
        return None
    if not chunk.isascii() or b"'" in chunk or b"=" in chunk:
        return _keyed(Values(lines, [clean_id(name) for name in ids.to_list()], columns))
    return _keyed(Values(lines, ids.to_list(), columns), ids)


def _numbers(name: str, cells: pl.Series) -> pl.Series | None:
    if name in MARKS:
        cells = cells.fill_null("")
        marks = {cell: mark_value(name, cell.strip()) for cell in cells.unique().to_list()}
        return None if None in marks.values() else cells.replace_strict(marks)
    if cells.dtype == pl.String:
        if cells.str.contains(".", literal=True).any():
            return None
        cells = cells.str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64)
    return None if cells.is_nan().any() else cells
