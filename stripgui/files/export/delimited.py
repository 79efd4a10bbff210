"""Points as CSV."""

import codecs
from collections.abc import Sequence
from typing import BinaryIO

from stripgui.files.export.batches import Batch, batches
from stripgui.files.export.bulk import bulk_lines
from stripgui.files.export.cells import text_cells
from stripgui.files.export.options import ExportOptions
from stripgui.ids import PackedIds
from stripgui.phrases import fixed
from stripgui.points import AdjustedPoints

# Below this, building the tables of digits costs more than it saves.
BULK_FROM = 2_000
# Few enough rows to stay in the processor's cache.
BATCH = 8_192


def write_delimited(points: AdjustedPoints, stream: BinaryIO, options: ExportOptions) -> list[str]:
    """Write the points as delimited text. Returns notes for the operator."""
    accented = "id" in options.names and not _is_ascii(points.ids)
    # Excel takes UTF-8 for the local code page unless a byte-order mark leads, but the mark hides
    # the `id,` that scripts look for. Semicolons are the spreadsheet's dialect, not the scripts'.
    marked = options.byte_order_mark
    if marked is None:
        marked = accented and options.delimiter == ";"
    if marked:
        stream.write(codecs.BOM_UTF8)
    if options.header:
        stream.write(f"{options.delimiter.join(options.headings(points.crs))}\n".encode())
    if len(points.ids) < BULK_FROM:
        stream.writelines(_lines(batch, options) for batch in batches(points))
    else:
        for batch in batches(points, BATCH):
            stream.writelines(bulk_lines(batch, options) or [_lines(batch, options)])
    if accented and not marked:
        return [
            "Some ids have letters outside ASCII, which Excel garbles when this file is "
            "double-clicked. Import it there as UTF-8, or export .xlsx."
        ]
    return []


def _is_ascii(ids: Sequence[str]) -> bool:
    if isinstance(ids, PackedIds):
        return bool(ids.codes.view("u1").max(initial=0) < 128)
    return all(map(str.isascii, ids))


def _lines(batch: Batch, options: ExportOptions) -> bytes:
    columns = [_cells(batch, name, options) for name in options.names]
    rows = zip(*columns, strict=True)
    return "".join(f"{options.delimiter.join(row)}\n" for row in rows).encode()


def _cells(batch: Batch, name: str, options: ExportOptions) -> Sequence[str]:
    if name in batch.numbers:
        return [
            fixed(value, options.decimals).replace(".", options.decimal_mark)
            for value in batch.numbers[name].tolist()
        ]
    values = batch.values(name, options.decimals)
    if name == "extrapolated":
        return ["" if flag is None else str(flag).lower() for flag in values]
    return text_cells([str(text) for text in values])
