"""The cells of a control file that find its points in a model or on a trajectory."""

from collections.abc import Sequence
from dataclasses import replace

from stripgui.cameras import Sighting
from stripgui.files.columns.table import Table
from stripgui.files.columns.values import Values
from stripgui.files.tables.numbers import either_number
from stripgui.points import Control

# The columns of an OpenDroneMap list.
_PIXEL_X, _PIXEL_Y, _IMAGE = 3, 4, 5


def time_columns(table: Table) -> list[int]:
    """Those that are headed as times, and hold numbers."""
    headed = (at for at, label in enumerate(table.labels) if label.meaning == "time")
    return list(filter(table.is_numeric, headed))


def with_references(
    control: Control, table: Table, values: Values, ids: Sequence[str], by_photograph: bool
) -> Control:
    """With the pixels of a list `by_photograph`, or else with the times of its first column."""
    named, known = dict(zip(values.lines.tolist(), ids, strict=True)), set(control.ids)
    rows = [(named[r.line], table.fit(r)[0]) for r in table.body if named.get(r.line) in known]
    if not by_photograph:
        column = time_columns(table)[0]
        times = {name: either_number(row.cell(column)) for name, row in rows}
        return replace(control, times={name: t for name, t in times.items() if t is not None})
    sightings = []
    for name, row in rows:
        # A pixel that is no number is named later, as one outside the image.
        x, y = (either_number(row.cell(column)) for column in (_PIXEL_X, _PIXEL_Y))
        x, y = (-1.0, -1.0) if x is None or y is None else (x, y)
        sightings.append(Sighting(name, row.cell(_IMAGE), x, y, row.line))
    return replace(control, sightings=tuple(sightings))
