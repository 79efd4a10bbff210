"""The units that a file states: in a title, in its headings, in a column, or after each number."""

from stripgui.files.columns import preamble
from stripgui.files.columns.order import is_like_utm
from stripgui.files.columns.table import Table
from stripgui.files.columns.values import RowReader
from stripgui.files.columns.words import (
    PLAN,
    UNIT_HEADINGS,
    VERTICAL,
    names_heights,
    unit_in,
    words_of,
)
from stripgui.files.tables.options import ASK_UNITS, AmbiguousError, ReadOptions, reread
from stripgui.files.tables.remarks import Remarks

_PARTS = {
    "plan": ("easting", "northing"),
    "height": ("height",),
    "sigma_plan": ("sigma_plan", "sigma_easting", "sigma_northing", "sigma"),
    "sigma_height": ("sigma_height", "sigma"),
}
_FEET = {"ft": "ft", "intft": "ft", "usft": "us-ft"}
_OF_THE_PLAN = PLAN | {"linear", "length", "distance", "coordinate", "coord", "grid", "map"}


def stated_units(
    reader: RowReader, options: ReadOptions, has_system: bool, remarks: Remarks
) -> dict[str, str]:
    """The word for the unit of "plan", "height", "sigma_plan" and "sigma_height", where known."""
    table, layout = reader.table, reader.layout
    units = {} if options.unit else preamble.declared_units(table.above, remarks)
    headed = {}
    for part, fields in _PARTS.items():
        columns = [layout[field] for field in fields if field in layout]
        stated = [unit_in([reader.units.get(column, "")]) for column in columns]
        stated += [label.unit for column, label in enumerate(table.labels) if column in columns]
        for column in _unit_columns(table, part) if columns else ():
            stated += [unit_in(words_of(cell)) for cell in set(table.cells(column))]
            columns.append(column)
        words = set(filter(None, stated))
        words -= {"ft"} if words & {"usft", "intft"} else set()
        if len(words) > 1 and not (options.height_unit if part == "height" else options.unit):
            raise AmbiguousError(
                f"{remarks.name}: {' and '.join(map(table.title, columns))}: the units differ. "
                "Convert the values, or overrule the file by giving the units.",
                ASK_UNITS,
            )
        if words:
            headed[part] = words.pop()
    units |= headed
    feet = next((word for word in headed.values() if word in _FEET), None)
    if feet and "easting" in layout and not ("plan" in units or options.unit or has_system):
        units["plan"] = _feet_throughout(reader, feet, remarks)
    return units


def _unit_columns(table: Table, part: str) -> list[int]:
    """Those headed "Units" or "Height units", but not "Antenna height units"."""
    found = []
    for column, label in enumerate(table.labels):
        words = set(words_of(label.text))
        rest = words - UNIT_HEADINGS
        upward = len(rest) == 1 and (names_heights(list(rest)) or rest <= VERTICAL)
        if rest != words and part == ("height" if upward else rest <= _OF_THE_PLAN and "plan"):
            found.append(column)
    return found


def _feet_throughout(reader: RowReader, feet: str, remarks: Remarks) -> str:
    """Where one heading says feet and nothing else speaks, it is likely to speak for all."""
    table, layout = reader.table, reader.layout
    metres = reread("The positions are in metres", unit="m")
    fact = "a heading gives feet, but nothing gives the unit of the eastings and northings"
    if is_like_utm(table.values(layout["easting"]), table.values(layout["northing"])):
        raise AmbiguousError(
            f"{remarks.name}: {fact}, which have the size of UTM metres. Say which they are in.",
            [metres, reread("They are in feet too", unit=_FEET[feet])],
        )
    remarks.doubt(
        f"{fact}, so they were read as feet too. If they are not, give their unit.", metres
    )
    return feet
