"""Read a survey, whichever format it is in."""

import codecs
import re
from pathlib import Path

from stripgui.files.survey.field_book import network_from_grid
from stripgui.files.survey.gama import network_from_gama
from stripgui.files.tables.grid import is_workbook, read_grid
from stripgui.files.tables.text import decode, read_bytes, read_text
from stripgui.progress import step
from stripgui.survey.network import Network

_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_XML = re.compile(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*<")


def read_network(
    path: str | Path,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Network:
    """GNU Gama's XML, or the field book as text or a workbook. None means "detect it"."""
    step("Reading the survey")
    head = read_bytes(path, 4096)
    if not _XML.match(head):
        return network_from_grid(read_grid(path, encoding, separator, decimal, sheet))
    decoded = decode(read_bytes(path), str(path), encoding or _declared(head))
    return network_from_gama(decoded.text, str(path))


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
        return read_text(path, encoding)
    rows = {row.line: " ".join(row.cells) for row in read_grid(path).lines}
    return "\n".join(rows.get(line, "") for line in range(1, max(rows, default=0) + 1))
