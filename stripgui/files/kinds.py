"""What a file is, by how it begins."""

import re
from pathlib import Path
from typing import Literal

from stripgui.files.reconstructions.colmap import is_model
from stripgui.files.tables.text import read_bytes

Kind = Literal["project", "network", "equations", "points"]
PROJECT_SUFFIX = ".stripgui"
_OBSERVED = re.compile(
    rb"^\W*(?:angle|direction|azimuth|distance|rise|fixed)[\s,;\"]+(?:[^\s,;]+[\s,;]+)+[-+\"]*\d",
    re.MULTILINE | re.IGNORECASE,
)
_EQUATION = re.compile(rb"^[-+ \t\w.*]*[a-zA-Z]\w*[-+ \t\w.*]*=[ \t]*[-+\w.]", re.MULTILINE)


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
        return "points"
    lines = [line[:200] for line in head.splitlines() if line.strip() and line[:1] != b"#"]
    if b"<gama-" in head or sum(bool(_OBSERVED.match(line)) for line in lines) >= 2:
        return "network"
    equations = sum(bool(_EQUATION.match(line)) for line in lines)
    return "equations" if 2 * equations > len(lines) else "points"
