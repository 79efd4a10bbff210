"""Write a report in the format that its extension names."""

from collections.abc import Iterable
from pathlib import Path

from stripgui.files.atomic import head, protect_others, replacing
from stripgui.files.export.destination import check_destination
from stripgui.report.document import Document

FORMATS = (".html", ".htm", ".pdf")
# From resources/report.html. Reports of every release have it.
_HTML_MARK = b"""content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">"""


def check_report(
    path: str | Path, inputs: Iterable[str | Path] = (), overwrite: bool = False
) -> None:
    """Raise the `OutputError` that writing would, before any work is done."""
    check_destination(Path(path), FORMATS, inputs)
    if not overwrite:
        protect_others(Path(path), "a report", _is_report)


def _is_report(path: Path) -> bool:
    if (beginning := head(path)).startswith(b"%PDF"):
        content = path.read_bytes()
        # A signature or a comment is appended to a PDF, with an end mark of its own.
        return b"/Creator (stripgui)" in content and content.count(b"\n%%EOF") == 1
    return _HTML_MARK in beginning


def write_report(
    document: Document, path: str | Path, inputs: Iterable[str | Path] = (), overwrite: bool = False
) -> None:
    """In the format of the extension. `inputs` and `overwrite` are as in `export_points`."""
    path, inputs = Path(path), tuple(inputs)
    check_report(path, inputs, overwrite)
    if path.suffix.lower() == ".pdf":
        from stripgui.report.pdf import render_pdf

        content = render_pdf(document)
    else:
        from stripgui.report.html import render_html

        content = render_html(document).encode()
    with replacing(path, inputs) as stream:
        stream.write(content)
