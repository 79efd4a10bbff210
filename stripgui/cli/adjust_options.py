"""The options of `stripgui adjust`, and the decisions that they stand for."""

import argparse
from itertools import product

from stripgui.cli.camera_options import add_camera_options
from stripgui.cli.inspect import add_reading_options
from stripgui.cli.output import add_overwrite
from stripgui.cli.record import add_record_options, details, rejections
from stripgui.components import COMPONENTS
from stripgui.errors import InputError
from stripgui.files.export import COLUMNS, ExportOptions
from stripgui.files.loading import SAMPLES
from stripgui.project.model import Project
from stripgui.strip.inputs.job import EARTHS, HEIGHTS
from stripgui.strip.methods.registry import METHOD_NAMES


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add every option of `stripgui adjust`."""
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="the strips, or one project file")
    add("--control", metavar="FILE", help="the ground control")
    add("--sample", metavar="NAME", help=f"a bundled job: {', '.join(SAMPLES)}")
    add("--json", action="store_true", help="print one JSON object")
    add = parser.add_argument_group("adjusting").add_argument
    add("--method", metavar="NAME", help=f"{', '.join(METHOD_NAMES)} (default: harris)")
    add(
        "--use",
        metavar="LIST",
        action="append",
        help="only these are control, and the other surveyed points are check points",
    )
    add(
        "--reject",
        metavar="LIST",
        action="append",
        help="such as M:height,J:plan,Q; for a tie in one strip, ID@STRIP",
    )
    add("--auto-reject", action="store_true", help="reject the suspects, and list them")
    add("--without", metavar="LIST", action="append", help="switch these strips off")
    add("--heights", choices=HEIGHTS, help="strip z is in ground units, or at the scale of x and y")
    add("--earth", choices=EARTHS, help="whether to allow for the earth's curvature")
    add("--turn-over", action=argparse.BooleanOptionalAction, help="the strip's z points down")
    add("--axis", metavar="ID,ID", help="the two strip points that define the flight axis")
    add("--sigma", metavar="PLAN,HEIGHT", help="the precision expected of a reading, on the ground")
    add("--crs", metavar="CRS", help="the projected system to work and export in")
    add("--strip-columns", metavar="LIST", help="the columns in order, - to skip: id,x,y,z,-")
    add("--control-columns", metavar="LIST", help="likewise: id,northing,easting,height,-")
    add_record_options(parser)
    writing = parser.add_argument_group("writing")
    add = writing.add_argument
    add("-o", "--output", metavar="FILE", help="export the points: .csv, .xlsx, .geojson or .dxf")
    add("--report", metavar="FILE", help="write a report: .html or .pdf")
    add("--plot", metavar="FILE", help="draw the plan: .png, .svg or .pdf")
    add("--save", metavar="FILE", help="write a project file")
    add_overwrite(writing)
    add("--export-columns", metavar="LIST", help=f"in order, from {', '.join(COLUMNS)}")
    add("--decimals", metavar="N", type=int, choices=range(10), default=3, help="default: 3")
    add("--decimal-comma", action="store_true", help="export with commas, between semicolons")
    add_camera_options(parser)
    add_reading_options(parser)


def _items(lists: list[str]) -> list[str]:
    return [item.strip() for text in lists for item in text.split(",") if item.strip()]


def export_options(arguments: argparse.Namespace) -> ExportOptions:
    """The columns and the form of numbers that were asked for."""
    return ExportOptions(
        tuple(_items([arguments.export_columns])) if arguments.export_columns else None,
        arguments.decimals,
        decimal_mark="," if arguments.decimal_comma else ".",
    )


def decided(project: Project, arguments: argparse.Namespace) -> Project:
    """What is not given stays as the project has it."""
    settings = {
        "method": arguments.method,
        "heights": arguments.heights,
        "earth": arguments.earth,
        "turn_over": arguments.turn_over,
        "axis": None if arguments.axis is None else tuple(_items([arguments.axis])),
        "sigma": None if arguments.sigma is None else _sigma(arguments.sigma),
    }
    project = project.with_settings(**{k: v for k, v in settings.items() if v is not None})
    for name in _items(arguments.without or []):
        project = project.switch(name, on=False)
    if arguments.use:
        project = project.use_only(_items(arguments.use))
    for text, reason in rejections(arguments):
        for item in _items([text]):
            project = _rejecting(project, item, reason)
    return project.with_details(**details(arguments))


def _sigma(text: str) -> tuple[float, float]:
    try:
        values = [float(item) for item in text.split(",")]
    except ValueError:
        values = []
    if len(values) not in (1, 2):
        raise InputError(
            f"--sigma {text} is not understood. Give two numbers with decimal points, for plan "
            "and for height: --sigma 0.15,0.2"
        )
    return values[0], values[-1]


def _rejecting(project: Project, item: str, reason: str | None) -> Project:
    """An id may itself hold a colon or an at sign, so the whole item is tried as an id first."""
    if item in project.control_rows or project.strips_with(item):
        return project.reject(item, reason=reason)
    strips = [strip.name for strip in project.strips]
    for strip, component in product((*strips, None), (*COMPONENTS, None)):
        where, what = f"@{strip}" if strip else "", f":{component}" if component else ""
        for ending in (where + what, what + where):
            if ending and item.endswith(ending):
                return project.reject(item.removesuffix(ending), component, strip, reason=reason)
    if ":" in item or "@" in item:
        raise InputError(
            f"--reject {item} is not understood. Write ID, ID:plan or ID:height; for a tie in one "
            f"strip, add @ and one of {', '.join(strips)}."
        )
    return project.reject(item, reason=reason)
