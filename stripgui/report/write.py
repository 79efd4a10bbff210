"""Write a report in the format that its extension names."""

from collections.abc import Iterable
from pathlib import Path

from stripgui.files.atomic import replacing
from stripgui.files.export.destination import check_destination
from stripgui.report.document import Document

FORMATS = (".html", ".htm", ".pdf")


def check_report(path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """Raise the `OutputError` that writing would, before any work is done."""
    check_destination(Path(path), FORMATS, inputs)


def write_report(document: Document, path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """In the format of the extension, and never over one of the `inputs`."""
    path, inputs = Path(path), tuple(inputs)
    check_report(path, inputs)
    if path.suffix.lower() == ".pdf":
        from stripgui.report.pdf import render_pdf

        content = render_pdf(document)
    else:
        from stripgui.report.html import render_html

        content = render_html(document).encode()
    with replacing(path, inputs) as stream:
        stream.write(content)
