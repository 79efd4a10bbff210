"""`stripgui inspect`: show how a coordinate file is read."""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from stripgui.arrays import Floats
from stripgui.cli.advice import finding_text
from stripgui.cli.output import print_json, print_table
from stripgui.errors import InputError
from stripgui.files.points.photos import holds_photos
from stripgui.files.points.reading import Reading, ReadOptions, Role, read_points
from stripgui.files.points.summary import describe, point_table
from stripgui.files.tables.options import column_names
from stripgui.files.tables.rows import SEPARATORS
from stripgui.grids import axes_of
from stripgui.points import METRES, height_unit

_SEPARATORS = {name: mark for mark, name in SEPARATORS.items()} | {"\\t": "\t"}
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_SHOWN = 40


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """The options that the readers' remedies stand for, for every command that reads points."""
    group = parser.add_argument_group("reading files (each is detected unless given)")
    add = group.add_argument
    add("--encoding", metavar="NAME", help="such as utf-8, utf-16, cp1252 or cp850")
    add("--separator", metavar="MARK", help="comma, semicolon, tab, space, or a character")
    add("--decimal", choices=_DECIMALS, metavar="{point,comma}", help="the decimal mark")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--unit", choices=METRES, help="the unit of the file's ground coordinates")
    add("--height-unit", choices=METRES, help="the unit of its heights, if that is another")
    add("--file-crs", metavar="CRS", help="the system that the control file is in")
    add("--repeats", choices=("first", "last", "number"), help="settle a repeated id")


def reading_options(arguments: argparse.Namespace, columns: str | None = None) -> ReadOptions:
    """From `add_reading_options`, the command's own `--crs`, and a list of columns."""
    return ReadOptions(
        encoding=arguments.encoding,
        separator=_SEPARATORS.get(arguments.separator, arguments.separator),
        decimal=_DECIMALS.get(arguments.decimal),
        columns=column_names(columns),
        unit=arguments.unit,
        height_unit=arguments.height_unit,
        crs=getattr(arguments, "crs", None),
        sheet=arguments.sheet,
        file_crs=arguments.file_crs,
        repeats=arguments.repeats,
    )


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a strip, a control file, or both in one")
    named = parser.add_mutually_exclusive_group().add_argument
    named("--columns", metavar="LIST", help="the columns in order, - to skip: id,x,y,z,-")
    named("--control-columns", metavar="LIST", help="the same, and the file is control")
    named("--strip-columns", metavar="LIST", help="the same, and the file is a strip")
    add("--role", choices=("strip", "control"), help="what the file is (default: by its contents)")
    add("--crs", metavar="CRS", help="the projected system to show the control in")
    add("--all", action="store_true", help=f"list every point, not only the first {_SHOWN}")
    add("--json", action="store_true", help="print one JSON object")
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> None:
    role: Role | None = arguments.role
    if arguments.control_columns or arguments.strip_columns:
        role = "control" if arguments.control_columns else "strip"
    columns = arguments.columns or arguments.control_columns or arguments.strip_columns
    options = reading_options(arguments, columns)
    if role is None and holds_photos(arguments.file, options):
        raise InputError(f"{arguments.file} holds photo coordinates. stripgui form reads those.")
    reading = read_points(arguments.file, role, options)
    if arguments.json:
        print_json(_document(reading))
        return
    print("\n".join(describe(reading)), end="\n\n")
    header, rows, count = point_table(reading, None if arguments.all else _SHOWN)
    print_table(header, rows)
    if count > len(rows):
        print(f"... and {count - len(rows):,} more; --all lists them.")
    for finding in reading.findings:
        print(finding_text(finding, arguments), file=sys.stderr)


def _document(reading: Reading) -> dict[str, Any]:
    strip, control = reading.strip, reading.control
    points: dict[str, dict[str, Any]] = {}

    def add(ids: Sequence[str], names: Sequence[str], values: Floats) -> None:
        for name, row in zip(ids, values.tolist(), strict=True):
            points.setdefault(name, {"id": name}).update(zip(names, row, strict=True))

    if strip:
        add(strip.ids, ("x", "y", "z"), strip.xyz)
        if strip.time is not None:
            add(strip.ids, ("time",), strip.time[:, None])
    if control:
        coordinates, sigmas = control.shown
        add(control.ids, ("easting", "northing", "height"), coordinates)
        if axes_of(control.crs).turned:
            add(control.ids, ("westing", "southing"), coordinates[:, :2])
        if not np.isnan(control.sigmas).all():
            add(control.ids, ("sigma_plan", "sigma_height"), sigmas)
    if strip and control:
        blank = dict.fromkeys(key for point in points.values() for key in point)
        points = {name: blank | point for name, point in points.items()}
    options = reading.options
    return {
        "points": list(points.values()),
        "crs": control and control.crs,
        "warnings": reading.warnings,
        "role": "both" if strip and control else "strip" if strip else "control",
        "unit": control and control.unit,
        "height_unit": control and height_unit(control.crs, control.unit),
        "check": [name for name in control.ids if name in control.check] if control else [],
        "principal": strip.principal if strip else [],
        "spread": dict(strip.spread) if strip else {},
        "read_as": {
            "form": reading.form,
            "encoding": options.encoding,
            "separator": options.separator,
            "decimal": options.decimal,
            "sheet": options.sheet,
            "columns": options.columns,
        },
    }
