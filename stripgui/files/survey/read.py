"""Read a survey, whichever format it is in."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from stripgui.files.survey.field_book import network_from_grid
from stripgui.files.survey.gama import network_from_gama
from stripgui.files.tables.grid import is_workbook, read_grid
from stripgui.files.tables.options import ReadOptions
from stripgui.files.tables.text import decode, read_bytes, read_text
from stripgui.progress import step
from stripgui.survey.network import Network

_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_XML = re.compile(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*<")
_HEAD = 4096
# A line as a spreadsheet saves it in a CSV: in quotes, or with blank cells after it.
_ONE_CELL = re.compile(r'^"([^"\n]+)"[,;]*$|^([^,;#\n]*)[,;]+$', re.MULTILINE)


class Reader(NamedTuple):
    """`recognises` sees the first bytes of a file."""

    recognises: Callable[[bytes], bool]
    read: Callable[[str | Path, ReadOptions], Network]


def _gama(path: str | Path, options: ReadOptions) -> Network:
    content = read_bytes(path)
    decoded = decode(content, str(path), options.encoding or _declared(content[:_HEAD]))
    return network_from_gama(decoded.text, str(path))


def _field_book(path: str | Path, options: ReadOptions) -> Network:
    grid = read_grid(path, options.encoding, options.separator, options.decimal, options.sheet)
    return network_from_grid(grid)


# The first that recognises a file reads it. The field book takes any, and says what is amiss.
READERS = (
    Reader(lambda head: bool(_XML.match(head)), _gama),
    Reader(lambda _head: True, _field_book),
)


def read_network(
    path: str | Path,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Network:
    """A survey in any format of `READERS`. None means "detect it"."""
    step("Reading the survey")
    head = read_bytes(path, _HEAD)
    options = ReadOptions(encoding=encoding, separator=separator, decimal=decimal, sheet=sheet)
    return next(reader for reader in READERS if reader.recognises(head)).read(path, options)


def _declared(head: bytes) -> str | None:
    """A code page that the XML names. Unicode shows in the bytes, which editors keep truer."""
    if not (match := _DECLARED.match(head)):
        return None
    name = match[1].decode().lower().replace("cp-", "cp")
    try:
        return None if codecs.lookup(name).name.startswith("utf") else name
    except LookupError:
        return name


def read_equations(path: str | Path, encoding: str | None = None) -> str:
    """The text for `solve_equations`. In a workbook, the cells of a row make up one line."""
    if not is_workbook(path):
        return _ONE_CELL.sub(lambda line: line[1] or line[2], read_text(path, encoding))
    rows = {row.line: " ".join(row.cells) for row in read_grid(path).lines}
    return "\n".join(rows.get(line, "") for line in range(1, max(rows, default=0) + 1))
