"""Columns of values to a strip and to control, with the checks that need the lines."""

from collections.abc import Sequence

import numpy as np

from stripgui.arrays import Flags, Floats, largest
from stripgui.errors import InputError
from stripgui.files.columns.marks import CHECK, PRINCIPAL
from stripgui.files.columns.values import Values
from stripgui.files.points.ground import Stated, build_control
from stripgui.files.points.repeats import Entries, settle_control, settle_strip, warn_of_lookalikes
from stripgui.files.tables.options import ReadOptions
from stripgui.files.tables.remarks import Remarks
from stripgui.ids import as_unique
from stripgui.points import LARGEST_COORDINATE, Control, Strip


def _entries(values: Values, ids: Sequence[str], columns: Sequence[Floats]) -> Entries:
    """The rows that have any of the first three columns."""
    # Column by column in memory, which is how all that follows goes through them.
    entries = Entries(ids, values.lines, np.array(columns).T, values.alike)
    return entries.only(~(np.isnan(columns[0]) & np.isnan(columns[1]) & np.isnan(columns[2])))


def _refuse(entries: Entries, faulty: Flags, fault: str, remarks: Remarks) -> None:
    if faulty.any():
        row = int(faulty.argmax())
        raise InputError(
            f"{remarks.name}, line {entries.lines[row]}: point {entries.ids[row]} {fault}."
        )


def _refuse_wild(entries: Entries, columns: int, remarks: Remarks) -> None:
    for column in entries.numbers.T[:columns]:
        if largest(column) > LARGEST_COORDINATE:
            wild = np.abs(column) > LARGEST_COORDINATE
            fault = f"has the value {column[wild][0]:g}, too large for a coordinate. Correct it"
            _refuse(entries, wild, fault, remarks)


def make_strip(
    values: Values,
    ids: Sequence[str],
    name: str,
    options: ReadOptions,
    source: str,
    remarks: Remarks,
) -> Strip | None:
    """This uses up `values`: a second copy of a large strip would set the peak of memory."""
    fields = ["x", "y", "z", *(field for field in ("kind", "time") if field in values.columns)]
    columns = [values.column(field) for field in fields]
    entries = _entries(values, ids, columns)
    del columns
    values.columns.clear()
    if not entries.ids:
        return None
    blank = np.isnan(entries.numbers[:, 0]) | np.isnan(entries.numbers[:, 1])
    _refuse(entries, blank, "lacks x or y. Fill it in, or remove the line", remarks)
    _refuse_wild(entries, 3, remarks)
    entries = settle_strip(entries, options.repeats, remarks)
    warn_of_lookalikes(entries, remarks)
    extra = dict(zip(fields[3:], entries.numbers.T[3:], strict=True))
    marked = np.flatnonzero(extra.get("kind", np.empty(0)) == PRINCIPAL)
    xyz = entries.numbers[:, :3]
    xyz.flags.writeable = False  # Or else the strip would copy it.
    principal = tuple(entries.ids[row] for row in marked.tolist())
    return Strip(
        name=name,
        ids=as_unique(entries.ids),
        xyz=xyz,
        principal=principal,
        spread=entries.spread,
        source=source,
        time=_ordering(extra["time"], remarks) if "time" in extra else None,
    )


def _ordering(time: Floats, remarks: Remarks) -> Floats | None:
    if np.fmax.reduce(time) > np.fmin.reduce(time):
        return time
    remarks.warn("the time is the same for every point, so it gives no order, and was ignored.")
    return None


def make_control(
    values: Values,
    ids: Sequence[str],
    stated: Stated,
    options: ReadOptions,
    source: str,
    remarks: Remarks,
    by_photograph: bool = False,
) -> Control | None:
    """The rows with ground coordinates, in one unit and system; None if there is none."""

    def first(*columns: Floats) -> Floats:
        chosen = columns[0]
        for column in columns[1:]:
            chosen = np.where(np.isnan(chosen), column, chosen)
        return chosen

    get = values.column
    east, north = get("sigma_easting"), get("sigma_northing")
    # The root mean square; a negative one stays negative, to be refused below.
    both = np.where(east == north, east, np.hypot(east, north) / np.sqrt(2))
    both = np.where(np.fmin(east, north) < 0, -1, both)
    entries = _entries(
        values,
        ids,
        [
            first(get("easting"), get("longitude")),
            first(get("northing"), get("latitude")),
            get("height"),
            first(get("sigma_plan"), both, east, north, get("sigma")),
            first(get("sigma_height"), get("sigma")),
            ((get("enable") == 0) | (get("kind") == CHECK)).astype(float),
        ],
    )
    if not entries.ids:
        return None
    blank = np.isnan(entries.numbers)
    half = "has only one of easting and northing. Give both or neither"
    _refuse(entries, blank[:, 0] != blank[:, 1], half, remarks)
    negative = (entries.numbers[:, 3] < 0) | (entries.numbers[:, 4] < 0)
    _refuse(entries, negative, "has a negative standard deviation. Correct it", remarks)
    _refuse_wild(entries, 5, remarks)
    entries = settle_control(entries, options.repeats, remarks, by_photograph)
    warn_of_lookalikes(entries, remarks)
    return build_control(entries, stated, options, source, remarks)
