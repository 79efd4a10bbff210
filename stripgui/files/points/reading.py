"""A file of points as a strip, as control, or as both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stripgui.errors import InputError
from stripgui.files.columns import preamble
from stripgui.files.columns.headed import header_layout
from stripgui.files.columns.headless import guess_layout, is_odm, odm_layout
from stripgui.files.columns.labels import GROUND, unit_in
from stripgui.files.columns.layout import (
    IN_STRIP,
    ON_GROUND,
    Layout,
    as_names,
    named_layout,
    renamed,
)
from stripgui.files.columns.table import Table, find_table
from stripgui.files.columns.values import RowReader, Values
from stripgui.files.points.assemble import make_control, make_strip
from stripgui.files.points.ground import Stated
from stripgui.files.points.source import Pasted, load
from stripgui.files.tables.grid import Grid
from stripgui.files.tables.options import (
    ASK_ENCODING,
    ASK_UNITS,
    DETECT,
    AmbiguousError,
    ReadOptions,
    Role,
    ask_columns,
    reread_columns,
)
from stripgui.files.tables.remarks import Remarks
from stripgui.findings import Finding
from stripgui.points import Control, Strip

__all__ = ["AmbiguousError", "ReadOptions", "Reading", "Role", "read_pasted", "read_points"]


@dataclass(frozen=True)
class Reading:
    """At least one of `strip` and `control`. `plain` means that nothing had to be guessed.

    `options` say how the file was read, and `form` what kind of file it is.
    """

    strip: Strip | None
    control: Control | None
    findings: tuple[Finding, ...] = ()
    plain: bool = True
    options: ReadOptions = DETECT
    form: str = "table"

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of each finding."""
        return tuple(finding.text for finding in self.findings)


@dataclass
class Detected:
    """What was found on the way, for a preview to show even if the reading then fails."""

    options: ReadOptions
    grid: Grid | None = None
    table: Table | None = None


def read_points(
    path: str | Path, role: Role | None = None, options: ReadOptions = DETECT
) -> Reading:
    """Without a `role`, the contents decide. With one, the reading has at least that part."""
    return read(Path(path), role, Detected(options))


def read_pasted(text: str, role: Role | None = None, options: ReadOptions = DETECT) -> Reading:
    return read(Pasted(text), role, Detected(options))


def read(
    source: Path | Pasted, role: Role | None, found: Detected, most: int | None = None
) -> Reading:
    """Read by `found.options`, and complete `found`. With `most`, only that many bytes."""
    options = found.options
    contents = load(source, options, most)
    remarks = Remarks(contents.name)
    if contents.reader:
        values, form = contents.reader.read(contents.text, remarks), contents.reader.form
        stated = Stated(crs=options.file_crs, degrees="longitude" in values.columns, units={})
    else:
        assert contents.grid
        reader, stated, form = _prepare(contents.grid, role, found, remarks)
        if contents.data:
            from stripgui.files.points import bulk

            values = bulk.read_all(reader, contents.data, contents.start, contents.line)
            del contents  # Its bytes would add to the peak of memory.
        else:
            values = reader.read(reader.table.body)
        reader.report(remarks)
    by_photograph = form == "OpenDroneMap list"
    if values.ids is None:
        values = replace(values, ids=_numbered(values, by_photograph), alike=None)
        values = values if by_photograph else replace(values, alike=np.empty(0, dtype=int))
        if "x" not in values.columns or not set(GROUND) & set(values.columns):
            remarks.doubt("there are no ids, so the points were numbered 1, 2, 3... in order.")
    ids = values.ids or ()
    name, path = ("Pasted", "") if isinstance(source, Pasted) else (source.stem, source.absolute())
    strip = control = None
    if set(GROUND) & set(values.columns):
        control = make_control(values, ids, stated, options, str(path), remarks, by_photograph)
    if "x" in values.columns:
        strip = make_strip(values, ids, name, options, str(path), remarks)
    if not {"strip": strip, "control": control, None: strip or control}[role]:
        raise InputError(
            f"{remarks.name} has no point with {'ground ' * (role == 'control')}"
            f"{'strip ' * (role == 'strip')}coordinates. Check that it is the right file."
        )
    return Reading(
        strip=strip,
        control=control,
        findings=tuple(remarks.findings),
        plain=remarks.plain,
        options=found.options,
        form=form,
    )


def _numbered(values: Values, by_position: bool) -> Sequence[str]:
    if not by_position:
        return tuple(map(str, range(1, len(values.lines) + 1)))
    numbers: dict[bytes, int] = {}
    positions = np.column_stack(list(values.columns.values()))
    return [str(numbers.setdefault(row.tobytes(), len(numbers) + 1)) for row in positions]


def _prepare(
    grid: Grid, role: Role | None, found: Detected, remarks: Remarks
) -> tuple[RowReader, Stated, str]:
    options, found.grid = found.options, grid
    found.options = replace(
        options, encoding=grid.encoding, separator=grid.separator, sheet=grid.sheet
    )
    found.table = table = find_table(grid)
    declared = options.file_crs or preamble.declared_crs(table.above, remarks)
    form = "OpenDroneMap list" if is_odm(table) else "workbook" if grid.sheet else "table"
    if options.columns:
        layout = named_layout(table, options.columns, role)
    elif table.labels:
        layout = header_layout(table, role, declared or options.crs, remarks)
    elif is_odm(table):
        layout = odm_layout(table)
    else:
        layout = guess_layout(table, role, declared, options.crs, remarks)
    layout = _with_time(table, layout, remarks)
    found.options = replace(found.options, columns=as_names(layout))
    _check_role(table, layout, role, remarks)
    reader = RowReader(table, layout, role, len(options.columns or ()))
    found.options = replace(found.options, decimal=reader.decimal)
    preamble.report_skipped(table, remarks)
    foreign = (
        [name for name in table.cells(layout["id"]) if not name.isascii()] if "id" in layout else []
    )
    if grid.encoding_guessed and foreign:
        remarks.doubt(
            f"the encoding is not stated, and {grid.encoding} was assumed. "
            f'If the id "{foreign[0]}" looks wrong, name the encoding.',
            ASK_ENCODING,
        )
    units = _units(reader, options, remarks) if set(GROUND) & set(layout) else {}
    return reader, Stated(declared, "longitude" in layout, units), form


def _with_time(table: Table, layout: Layout, remarks: Remarks) -> Layout:
    """Only numbers give an order for certain: a clock starts again at midnight."""
    times = [at for at, label in enumerate(table.labels) if label.meaning == "time"]
    if "x" in layout and layout.get("id") in times and table.is_numeric(layout["id"]):
        return {"time": layout["id"]} | layout
    if "time" not in layout or table.is_numeric(at := layout["time"]):
        return layout
    if at != layout.get("id"):
        remarks.warn(
            f"{table.title(at)}, does not hold numbers, and was ignored. To order the points "
            "along a route, give their times as numbers, such as seconds."
        )
    return {field: column for field, column in layout.items() if field != "time"}


def _check_role(table: Table, layout: Layout, role: Role | None, remarks: Remarks) -> None:
    ground = set(GROUND) & set(layout)
    if role is None or ("x" in layout if role == "strip" else ground):
        kinds = table.cells(layout["kind"]) if "kind" in layout and "x" not in layout else []
        if "principal" in kinds:
            remarks.doubt("it marks principal points, as a strip does, but was read as control.")
        return
    holds, wanted = ("ground control", "a strip") if role == "strip" else ("a strip", "control")
    names = as_names(renamed(layout, IN_STRIP if role == "strip" else ON_GROUND))
    raise AmbiguousError(
        f"{remarks.name} was given as {wanted}, but its columns are those of {holds}: "
        f"{','.join(as_names(layout))}. Check that the two files are not exchanged, or name the "
        "columns.",
        [
            reread_columns(f"Read it as {wanted}", role, names)
            if {"x", "easting"} & set(layout)
            else ask_columns(role)
        ],
    )


def _units(reader: RowReader, options: ReadOptions, remarks: Remarks) -> dict[str, str]:
    table, layout = reader.table, reader.layout
    units = {} if options.unit else preamble.declared_units(table.above, remarks)
    for part, fields in (
        ("plan", ("easting", "northing")),
        ("height", ("height",)),
        ("sigma_plan", ("sigma_plan", "sigma_easting", "sigma_northing", "sigma")),
        ("sigma_height", ("sigma_height", "sigma")),
    ):
        columns = [layout[field] for field in fields if field in layout]
        stated = [unit_in([reader.units.get(column, "")]) for column in columns]
        stated += [label.unit for column, label in enumerate(table.labels) if column in columns]
        words = set(filter(None, stated))
        words -= {"ft"} if words & {"usft", "intft"} else set()
        if len(words) > 1 and not (options.height_unit if part == "height" else options.unit):
            raise AmbiguousError(
                f"{remarks.name}: {' and '.join(map(table.title, columns))}: the units differ. "
                "Convert the values, or overrule the file by giving the units.",
                ASK_UNITS,
            )
        if words:
            units[part] = words.pop()
    return units
