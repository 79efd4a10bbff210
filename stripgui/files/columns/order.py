"""Which of two columns is the easting, where no heading says so beyond doubt."""

from collections.abc import Sequence

import numpy as np

from stripgui.files.columns.layout import Layout, as_names, is_degrees, renamed
from stripgui.files.columns.table import FAR, Table
from stripgui.files.columns.words import counts_x_north
from stripgui.files.coordinates import crs
from stripgui.files.tables.numbers import is_angle, parse_degrees
from stripgui.files.tables.options import (
    ASK_CRS,
    AmbiguousError,
    Role,
    ask_columns,
    reread_columns,
)
from stripgui.files.tables.remarks import Remarks

_EXCHANGED = {"easting": "northing", "northing": "easting"}
_EXCHANGED |= {"longitude": "latitude", "latitude": "longitude"}
_AS_DEGREES = {"easting": "longitude", "northing": "latitude"}
# The span of UTM coordinates, in metres, away from the equator.
_UTM_EASTINGS, _UTM_NORTHINGS = (1e5, 9e5), (1e6, 1e7)
# Some state plane eastings are a million or two, and look like northings; few exceed this.
_SURELY_NORTHING = 3e6


def in_order(
    table: Table,
    layout: Layout,
    role: Role | None,
    declared: str | None,
    working: str | None,
    remarks: Remarks,
) -> Layout:
    """With no header, east and north in the order that the numbers show. East is first if none.

    `declared` is the file's coordinate system, and `working` the operator's.
    """
    first, second = _surveyed(table, layout["easting"]), _surveyed(table, layout["northing"])
    file = table.grid.name.lower()[-40:]
    angles = not first or any(map(is_angle, table.cells(layout["easting"])))
    if angles or (declared and crs.is_geographic(declared)) or is_degrees(first, second):
        layout = renamed(layout, _AS_DEGREES)
        north_first = _latitude_first(table, layout, working)
    elif (fitting := _north_first_in(declared or working, first, second)) is not None:
        north_first = fitting
    elif "pnez" in file or "penz" in file:
        north_first = "pnez" in file
    elif is_like_utm(second, first):
        north_first = True if min(first) > _SURELY_NORTHING else None
    else:
        north_first = False
    if north_first is None:
        raise _which_first(table, layout, role, "there is no header")
    if not north_first:
        return layout
    east, north = _names(layout)
    remarks.doubt(f"the {north} appears to come before the {east}, and was read so.")
    return renamed(layout, _EXCHANGED)


def lettered_order(
    table: Table, layout: Layout, role: Role | None, system: str | None, remarks: Remarks
) -> Layout:
    """X is east in a GIS, but north in Gauss-Krüger and in many national grids."""
    east, north = layout["easting"], layout["northing"]
    if table.has_format_line and north < east:
        return layout
    x, y = _surveyed(table, east), _surveyed(table, north)
    degrees = is_degrees(x, y)
    x_is_north = None if degrees else _north_first_in(system, x, y)
    advice = "If that is wrong, name the columns."
    axes = crs.axes(system)
    if axes.turned and x_is_north in (None, axes.x_is_north):
        return renamed(layout, _EXCHANGED) if axes.x_is_north else layout
    exchange = reread_columns("X is north", role, as_names(renamed(layout, _EXCHANGED)))
    custom = x_is_north is None and counts_x_north([label.text for label in table.labels])
    if custom and is_like_utm(x, y) and min(y) > _SURELY_NORTHING:
        # Russia's regional grids have such eastings too, with the zone's number in front.
        remarks.doubt(f"X has the size of a UTM easting, and was read so. {advice}", exchange)
    elif custom and not degrees:
        remarks.doubt(
            "X was read as northing and Y as easting, as is the custom where these headings are "
            f"written. {advice}",
            reread_columns("X is east", role, as_names(layout)),
        )
        return renamed(layout, _EXCHANGED)
    if x_is_north or (x_is_north is None and north < east and is_like_utm(y, x)):
        remarks.doubt(
            f"X has the size of a northing and Y of an easting: read so. {advice}",
            ask_columns(role),
        )
        return renamed(layout, _EXCHANGED)
    if x_is_north is None and is_like_utm(y, x) and min(x) > _SURELY_NORTHING:
        raise _which_first(table, layout, role, "X has the size of a northing")
    if x_is_north is None and not is_like_utm(x, y) and (north < east or axes.x_is_north):
        though = "Y comes first and may be east" if north < east else "the system calls north X"
        remarks.doubt(
            f"X was read as easting, though {though}. {advice}", exchange, ask_columns(role)
        )
    return layout


def _surveyed(table: Table, column: int) -> list[float]:
    """A zero among grid coordinates stands for none, and must not hide their size."""
    values = table.values(column)
    others = [value for value in values if value]
    return others if others and min(map(abs, others)) > FAR else values


def is_like_utm(east: Sequence[float], north: Sequence[float]) -> bool:
    """Whether the values have the size of UTM coordinates, in this order."""
    eastings = bool(east) and all(_UTM_EASTINGS[0] < value < _UTM_EASTINGS[1] for value in east)
    return (
        eastings
        and bool(north)
        and all(_UTM_NORTHINGS[0] < value < _UTM_NORTHINGS[1] for value in north)
    )


def _names(layout: Layout) -> tuple[str, str]:
    return ("longitude", "latitude") if "longitude" in layout else ("easting", "northing")


def _which_first(table: Table, layout: Layout, role: Role | None, cause: str) -> AmbiguousError:
    row, exchanged = table.sample[0], renamed(layout, _EXCHANGED)
    east, north = _names(layout)
    return AmbiguousError(
        f"{table.grid.place(row.line)}: {cause}, and {row.shown} may have "
        f"{east} or {north} first. Say which, or give the projected system of the site"
        + (", which degrees need in any case." if east == "longitude" else "."),
        [
            reread_columns(f"{east.capitalize()} is first", role, as_names(layout)),
            reread_columns(f"{north.capitalize()} is first", role, as_names(exchanged)),
            ASK_CRS,
        ],
    )


def _latitude_first(table: Table, layout: Layout, working: str | None) -> bool | None:
    columns = layout["longitude"], layout["latitude"]
    for north_first, column in zip((True, False), columns, strict=True):
        if any("N" in cell or "S" in cell for cell in table.cells(column)):
            return north_first
    first, second = (
        [
            value
            for cell in table.cells(at)
            if (value := parse_degrees(cell, ".", "EWO")) is not None
        ]
        for at in columns
    )
    if not first or not second or max(map(abs, first)) > 90:
        return False if first and second else None
    if max(map(abs, second)) > 90:
        return True
    place = np.array([[np.median(first), np.median(second)]])
    fitting = [
        north_first
        for north_first in (False, True)
        if working and crs.covers(working, place[:, ::-1] if north_first else place)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _north_first_in(
    system: str | None, first: Sequence[float], second: Sequence[float]
) -> bool | None:
    """None unless just one order puts the site in the area that the system is meant for."""
    if not system or not first or not second or crs.is_local(system) or crs.is_geographic(system):
        return None
    place = np.array([[np.median(first), np.median(second)]])
    # North first must fit closely to be believed, and east first must be far out to be doubted.
    axes = crs.axes(system)
    ways = (False, place, 0.5 if axes.turned else 3.0), (True, place[:, ::-1], 0.5)
    fitting = [
        north_first
        for north_first, plan, margin in ways
        if crs.holds(system, plan * axes.signs, margin)
    ]
    return fitting[0] if len(fitting) == 1 else None
