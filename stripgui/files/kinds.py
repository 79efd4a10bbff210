"""What a file is, by how it begins."""

import re
from pathlib import Path
from typing import Literal

from stripgui.errors import InputError
from stripgui.files.reconstructions.colmap import is_model
from stripgui.files.tables.text import file_size, read_bytes

Kind = Literal["project", "network", "equations", "points"]
PROJECT_SUFFIX = ".stripgui"
# A workbook of more bytes is slow to open twice, and is taken for points unseen.
_SMALL_WORKBOOK = 500_000
_OBSERVED = re.compile(
    rb"^\W*(?:angle|direction|azimuth|distance|rise|fixed)[\s,;\"]+(?:[^\s,;]+[\s,;]+)+[-+\"]*\d",
    re.MULTILINE | re.IGNORECASE,
)
_EQUATION = re.compile(rb"^[-+ \t\w.*]*[a-zA-Z]\w*[-+ \t\w.*]*=[ \t]*[-+\w.]", re.MULTILINE)


def _first_rows(path: Path) -> bytes:
    """Of a workbook, as text. If it cannot be read, the reader of points will say why."""
    from stripgui.files.tables.workbook import read_sheet

    try:
        rows = read_sheet(path, None, 300)[0] if file_size(path) <= _SMALL_WORKBOOK else ()
    except InputError:
        return b""
    return "\n".join(" ".join(row.cells) for row in rows).encode(errors="replace")


def kind_of(path: str | Path) -> Kind:
    """A damaged project is still a project, so that it gets a project's message."""
    if Path(path).suffix.lower() == PROJECT_SUFFIX:
        return "project"
    if is_model(Path(path)):
        return "points"
    head = read_bytes(path, 16_384).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if head.startswith(b"{") and b"FeatureCollection" not in head:
        return "project"
    if head.startswith(b"PK\x03\x04"):
        head = _first_rows(Path(path))
    lines = [line[:200] for line in head.splitlines() if line.strip() and line[:1] != b"#"]
    if b"<gama-" in head or sum(bool(_OBSERVED.match(line)) for line in lines) >= 2:
        return "network"
    equations = sum(bool(_EQUATION.match(line)) for line in lines)
    return "equations" if 2 * equations > len(lines) else "points"
