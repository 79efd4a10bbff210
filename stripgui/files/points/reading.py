"""A file of points as a strip, as control, or as both."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stripgui.errors import InputError
from stripgui.files.columns import odm, preamble
from stripgui.files.columns.headed import header_layout
from stripgui.files.columns.headless import guess_layout
from stripgui.files.columns.labels import GROUND
from stripgui.files.columns.layout import (
    IN_STRIP,
    ON_GROUND,
    Layout,
    as_names,
    is_far,
    named_layout,
    renamed,
)
from stripgui.files.columns.system import stated_system
from stripgui.files.columns.table import MOST_COLUMNS, SAMPLE, Table, find_table
from stripgui.files.columns.units import stated_units
from stripgui.files.columns.values import RowReader, Values
from stripgui.files.points.assemble import make_control, make_strip
from stripgui.files.points.ground import Stated
from stripgui.files.points.references import time_columns, with_references
from stripgui.files.points.source import Pasted, load
from stripgui.files.reconstructions.colmap import is_model, read_model
from stripgui.files.tables.grid import Grid
from stripgui.files.tables.options import (
    ASK_ENCODING,
    DETECT,
    AmbiguousError,
    ReadOptions,
    Role,
    ask_columns,
    reread_columns,
)
from stripgui.files.tables.remarks import Remarks
from stripgui.files.tables.text import LARGEST_FILE
from stripgui.findings import Finding
from stripgui.points import COLMAP, FORMS, Control, Strip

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
    if role != "control" and isinstance(source, Path) and is_model(source):
        return Reading(read_model(source), None, form=COLMAP)
    contents, referring = load(source, options, most), None
    remarks = Remarks(contents.name)
    if contents.reader:
        values, form = contents.reader.read(contents.text, remarks), contents.reader.form
        stated = Stated(crs=options.file_crs, degrees="longitude" in values.columns, units={})
    else:
        assert contents.grid
        with _naming_the_limit(contents.grid):
            reader, stated, form = _prepare(contents.grid, role, found, remarks)
        if "x" not in reader.layout and (form == odm.FORM or time_columns(reader.table)):
            referring = reader.table
            if contents.data and (whole := load(source, options, LARGEST_FILE).grid):
                referring = find_table(whole)
        if contents.data:
            from stripgui.files.points import bulk

            values = bulk.read_all(reader, contents.data, contents.start, contents.line)
            del contents  # Its bytes would add to the peak of memory.
        else:
            values = reader.read(reader.table.body)
        reader.report(remarks)
        remarks.repeated_header = reader.repeated_header
    if by_photograph := form == odm.FORM:
        values = odm.with_checks(values)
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
    if control and referring:
        control = with_references(control, referring, values, ids, by_photograph)
    if "x" in values.columns:
        strip = make_strip(values, ids, name, options, str(path), remarks)
    if strip and form in FORMS:
        strip = replace(strip, form=form)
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
    table = find_table(grid)
    form = odm.FORM if odm.is_odm(table) else "workbook" if grid.sheet else "table"
    found.table = table = odm.with_whole_labels(table) if form == odm.FORM else table
    # The system helps to find the layout, which in turn says whose headings count.
    lettered = [at for at, label in enumerate(table.labels) if label.meaning in ("x", "y")]
    declared = options.file_crs
    with suppress(AmbiguousError):
        declared = declared or stated_system(table, lettered, False, Remarks(""))
    if options.columns:
        layout = named_layout(table, options.columns, role)
    elif table.labels:
        layout = header_layout(table, role, declared or options.crs, remarks)
    elif form == odm.FORM:
        layout = odm.odm_layout(table)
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
    return reader, _stated(reader, options, remarks), form


def _stated(reader: RowReader, options: ReadOptions, remarks: Remarks) -> Stated:
    table, layout = reader.table, reader.layout
    if not (columns := [layout[field] for field in GROUND if field in layout]):
        return Stated(None, False, {})
    plan = [layout[field] for field in ("easting", "northing") if field in layout]
    system = options.file_crs or stated_system(table, columns, is_far(table, plan), remarks)
    east, north, *_ = [table.labels[at].sense for at in plan if at < len(table.labels)] + [0, 0]
    units = stated_units(reader, options, bool(system or options.crs), remarks)
    return Stated(system, "longitude" in layout, units, (east, north))


@contextmanager
def _naming_the_limit(grid: Grid) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if (widest := max(row.width for row in grid.lines[:SAMPLE])) <= MOST_COLUMNS:
            raise
        raise InputError(
            f"{grid.name} has {widest:,} columns, and its coordinates were not found within the "
            f"limit of {MOST_COLUMNS:,}. Save only the columns that are needed.",
            error.remedies,
        ) from None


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
