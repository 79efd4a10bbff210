"""The points of a project file, as rows of JSON. Millions go in chunks, to show progress."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from stripgui.arrays import Floats
from stripgui.files.project_file.json_shapes import NUMBER, Either, Row, check
from stripgui.progress import step

_CHUNK = 20_000
encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


class Verbatim(str):
    """JSON that is written already."""


def written_rows(ids: Sequence[str], values: Floats, in_all: int = 0) -> list[Verbatim]:
    """Chunks of lines, a point on each. `in_all` counts the points of a block's every strip."""
    chunks = []
    for start in range(0, len(ids), _CHUNK):
        step("Saving the points", start / len(ids))
        rows = slice(start, start + _CHUNK)
        if max(len(ids), in_all) > _CHUNK:
            chunks.append(Verbatim(_bulk_rows(ids[rows], values[rows])))
            continue
        numbers = (repr(row)[1:-1].replace("nan", "null") for row in values[rows].tolist())
        lines = (f"[{encode(id)}, {row}]" for id, row in zip(ids[rows], numbers, strict=True))
        chunks.append(Verbatim(",\n".join(lines)))
    return chunks


def _bulk_rows(ids: Sequence[str], values: Floats) -> str:
    """Polars writes floats to the last digit too, and lets the window's thread run meanwhile."""
    import polars as pl

    # In ASCII, a line break can only be the separator.
    names = pl.Series([json.dumps(list(ids), separators=("\n", ""))[1:-1]]).str.split("\n")[0]
    numbers = (
        pl.Series(one, nan_to_null=True).cast(pl.String).fill_null("null") for one in values.T
    )
    lines = pl.select(pl.concat_str(map(pl.lit, (names, *numbers)), separator=", ")).to_series()
    return "[{}]".format(lines.str.join("],\n[").item())


def read_rows(rows: list[Any], width: int, place: str) -> tuple[tuple[str, ...], Floats]:
    """The ids and their values (n, `width`), with NaN for null."""
    ids: list[str] = []
    values = np.empty((len(rows), width))
    for start in range(0, len(rows), _CHUNK):
        step("Reading the points", start / len(rows))
        chunk = rows[start : start + _CHUNK]
        # Checking a million rows one by one is slow, so that is only done to find a fault.
        sound = all(type(row) is list and len(row) == 1 + width for row in chunk)
        names, *columns = zip(*chunk, strict=True) if sound else [()]
        kinds = {kind for column in columns for kind in set(map(type, column))}
        if not (sound and set(map(type, names)) <= {str} and kinds <= {float, type(None)}):
            for number, row in enumerate(chunk, start + 1):
                check(row, Row(str, *[Either(NUMBER, None)] * width), f"{place}, item {number}")
        ids += names
        values[start : start + _CHUNK] = np.array(columns, dtype=float).T
    return tuple(ids), values
