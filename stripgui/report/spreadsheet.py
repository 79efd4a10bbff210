"""The tables of a document that has no points, as one CSV file."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from stripgui.files.atomic import head, protect_others, replacing
from stripgui.files.export.cells import text_cell
from stripgui.files.export.destination import check_destination
from stripgui.files.export.unfit import naming
from stripgui.report.document import Bullets, Document, Facts, Heading, Table


def _rows(document: Document) -> Iterator[Iterable[str]]:
    for block in document.blocks:
        if isinstance(block, Facts):
            yield from (map(text_cell, pair) for pair in block.pairs)
        elif isinstance(block, Heading):
            yield from ([], [text_cell(block.text)])
        elif isinstance(block, Bullets):
            yield from ([text_cell(item)] for item in block.items)
        elif isinstance(block, Table):
            yield map(text_cell, block.header)
            numeric = block.numeric
            for row in block.rows:
                yield [c if n else text_cell(c) for c, n in zip(row, numeric, strict=True)]


def _is_tables(path: Path) -> bool:
    return head(path).startswith("Solved as,".encode("utf-8-sig"))


def export_tables(
    document: Document, path: str | Path, inputs: Iterable[str | Path] = (), overwrite: bool = False
) -> None:
    """As one CSV file. `inputs` and `overwrite` are as in `export_points`."""
    path, inputs = Path(path), tuple(inputs)
    check_destination(path, (".csv",), inputs)
    if not overwrite:
        protect_others(path, "an export of equations", _is_tables)
    with naming(path), replacing(path, inputs) as stream:
        # The mark lets a spreadsheet read the σ in the headers.
        stream.write("".join(f"{','.join(row)}\n" for row in _rows(document)).encode("utf-8-sig"))
