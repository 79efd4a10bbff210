"""Where a table comes from: a file or the clipboard, whole or only its head."""

from dataclasses import dataclass, replace
from pathlib import Path

from stripgui.files.columns.table import SAMPLE
from stripgui.files.points.readers import Reader, reader_for
from stripgui.files.tables.grid import Grid, is_workbook, read_grid, text_grid
from stripgui.files.tables.options import ReadOptions
from stripgui.files.tables.rows import is_wrapped, unwrapped
from stripgui.files.tables.text import (
    PROBE,
    Decoded,
    check_line_length,
    decode,
    file_size,
    read_bytes,
    read_decoded,
    tidy,
)

# From about this size on, polars saves more time than it takes to import.
LARGE = 600_000
_HEAD_LINES = SAMPLE + 210


@dataclass(frozen=True)
class Pasted:
    """Text from the clipboard, in place of a file."""

    text: str


@dataclass(frozen=True)
class Contents:
    """The `text` of a format that has its own `reader`, or else the `grid` of a table.

    Of a large file the grid is only the head, and `data` is the whole in UTF-8, to be read on from
    the byte `start`, which begins the line `line`.
    """

    name: str
    reader: Reader | None = None
    text: str = ""
    grid: Grid | None = None
    data: bytes = b""
    start: int = 0
    line: int = 0


def name_of(source: Path | Pasted) -> str:
    """How messages begin."""
    return "Pasted text" if isinstance(source, Pasted) else str(source)


def load(source: Path | Pasted, options: ReadOptions, most: int | None = None) -> Contents:
    """With `most`, only about that many bytes from the head."""
    name = name_of(source)
    if isinstance(source, Pasted):
        text = source.text.encode(errors="replace").decode()
        if most and len(text) > most:
            text = text[:most].rpartition("\n")[0]
        return _of_text(Decoded(tidy(text, name), "utf-8"), name, options, most)
    if is_workbook(source):
        grid = read_grid(source, None, None, options.decimal, options.sheet, most)
        return Contents(name, grid=grid.with_angles_joined())
    if most is None and file_size(source) > LARGE and (data := _ascii(source, options)):
        return _of_large(data, Decoded("", options.encoding or "utf-8"), name, options)
    return _of_text(read_decoded(source, options.encoding, most), name, options, most)


def _ascii(path: Path, options: ReadOptions) -> bytes | None:
    """The file, if it is plain ASCII: that needs no decoding, and no second copy in memory."""
    head = decode(read_bytes(path, PROBE), str(path), options.encoding, partial=True)
    if head.encoding != "utf-8" or not head.text.isascii() or is_wrapped(head.text):
        return None
    data = read_bytes(path).removeprefix(b"\xef\xbb\xbf")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    if not data.isascii() or any(code in data for code in b"\r\0\x1a"):
        return None
    check_line_length(data, b"\n", str(path))
    return data


def _of_text(decoded: Decoded, name: str, options: ReadOptions, most: int | None) -> Contents:
    if is_wrapped(decoded.text):
        decoded = replace(decoded, text=unwrapped(decoded.text))
    if most is None and len(decoded.text) > LARGE:
        return _of_large(decoded.text.encode(errors="replace"), decoded, name, options)
    if not (options.separator or options.columns) and (reader := reader_for(decoded.text, name)):
        return Contents(name, reader=reader, text=decoded.text)
    grid = text_grid(decoded, name, options.separator, options.decimal)
    return Contents(name, grid=grid.with_angles_joined())


def _of_large(data: bytes, decoded: Decoded, name: str, options: ReadOptions) -> Contents:
    start = lines = filled = 0
    while filled < _HEAD_LINES and start < len(data):
        end = data.find(b"\n", start) + 1 or len(data)
        start, lines, filled = end, lines + 1, filled + (end - start > 1)
    head = _of_text(replace(decoded, text=data[:start].decode()), name, options, start)
    if head.reader:
        return replace(head, text=data.decode())
    if head.grid and head.grid.angles_joined:
        return _of_text(replace(decoded, text=data.decode()), name, options, len(data))
    return replace(head, data=data, start=start, line=lines + 1)
