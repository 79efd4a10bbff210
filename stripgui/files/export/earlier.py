"""Know an earlier export, of this release or an older one, from a file that is somebody's work."""

import csv
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from stripgui.files.atomic import head, tail
from stripgui.files.export.cells import guarded
from stripgui.files.export.options import (
    COLUMNS,
    COORDINATES,
    RESIDUALS,
    SEPARATORS,
    SIGMAS,
    ExportOptions,
)

# A control file may have any of the other columns.
_ONLY_OURS = {*RESIDUALS, "extrapolated"}
_ROWS_COMPARED = 200
_NUMBER = re.compile(r"-?\d+(?:[.,](\d+))?")
_DXF_LEGEND = re.compile(rb"\nUnit: [\w ]+\. Coordinate system:")
_DXF_AUTHOR = re.compile(rb"\$LASTSAVEDBY\s+1\r?\n(.*?)\r?\n")


def is_table(path: Path, options: ExportOptions, ids: Sequence[str] | None) -> bool:
    """Delimited text has no room for a mark, and with few columns it looks like a control file.

    Such a file must be rounded as an export is, and share two of three things with the one to be
    written: its columns, its decimals, and its `ids`, which pass while they are still None.
    """
    lines = head(path).decode("utf-8-sig", "replace").splitlines(keepends=True)
    separator = next((mark for mark in SEPARATORS if lines and mark in lines[0]), ",")
    try:
        names, *rows = islice(csv.reader(lines, delimiter=separator), 1 + _ROWS_COMPARED)
    except (csv.Error, ValueError):
        return False
    if not names or not set(names) <= set(COLUMNS):
        return False
    if _ONLY_OURS.intersection(names):
        return True
    if not rows or lines[0].endswith("\r\n") or any(len(row or [""]) != len(names) for row in rows):
        return False
    columns = dict(zip(names, zip(*(row or [""] for row in rows), strict=True), strict=True))
    cells = [cell for name in (*COORDINATES, *SIGMAS) for cell in columns.get(name, ()) if cell]
    numbers = [_NUMBER.fullmatch(cell) for cell in cells]
    decimals = {len(number[1] or "") for number in numbers if number}
    if not all(numbers) or len(decimals) > 1:
        return False
    same_ids = (
        ids is None
        or "id" not in columns
        or columns["id"] == tuple(map(guarded, ids[:_ROWS_COMPARED]))
    )
    return (tuple(names) == options.names) + (decimals <= {options.decimals}) + same_ids >= 2


def is_workbook(path: Path) -> bool:
    """A spreadsheet program keeps the creator, but signs the workbook that it saves."""
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as part:
            about = part.read(1 << 16)
            sheets = [n for n in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+", n)]
    except (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError, EOFError):
        return False
    authors = re.findall(rb"<(?:dc:creator|cp:lastModifiedBy)\b[^>]*>([^<]+)<", about)
    return set(authors) == {b"stripgui"} and len(sheets) == 1


def is_geojson(path: Path) -> bool:
    """By the member that names the datum shift."""
    return bool(re.match(rb'\{"type": "FeatureCollection",\s*"stripgui":', head(path)))


def is_drawing(path: Path) -> bool:
    """By its legend, unless a CAD program has saved it since."""
    beginning = head(path)
    if (author := _DXF_AUTHOR.search(beginning)) and author[1] not in (b"ezdxf", b"stripgui"):
        return False
    return bool(_DXF_LEGEND.search(beginning) or _DXF_LEGEND.search(tail(path)))
