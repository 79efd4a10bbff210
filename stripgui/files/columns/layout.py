"""Which column holds what: the operator's own list, and what the numbers show."""

import math
import re
from collections.abc import Mapping, Sequence

from stripgui.errors import InputError
from stripgui.files.columns.labels import COORDINATES, FIELDS, STRIP, read_labels
from stripgui.files.columns.table import FAR, Table
from stripgui.files.tables.numbers import is_angle
from stripgui.files.tables.options import ASK_SEPARATOR, Role
from stripgui.files.tables.text import quoted
from stripgui.phrases import listing

Layout = dict[str, int]
"""The column of each field that the table has."""

ON_GROUND = {"x": "easting", "y": "northing", "z": "height"}
IN_STRIP = {ground: letter for letter, ground in ON_GROUND.items()}
PAIRS = (("x", "y"), ("easting", "northing"), ("longitude", "latitude"))
HIGHEST = 100_000.0  # Metres; beyond any summit, even with feet mistaken for them.
_CONTROL_NAME = re.compile(r"control|gcp|ground|apoyo|apoio|appui|passpunkt|terreno", re.IGNORECASE)
# Metres from the Earth's centre to the ground, from the poles to the highest summits.
_LEAST_RADIUS, _GREATEST_RADIUS = 6.35e6, 6.39e6
# In degrees: no job is wider, and values nearer to zero are as likely a model's own.
_WIDEST_SITE, _NEAR_ORIGIN = 2, 3


def fields_by_column(layout: Mapping[str, int]) -> dict[int, str]:
    """A column of times may serve as the ids too, and then goes by that name."""
    return {column: name for name, column in sorted(layout.items(), key=lambda f: f[0] == "id")}


def as_names(layout: Mapping[str, int]) -> tuple[str, ...]:
    """The layout as `ReadOptions.columns` spells it."""
    fields = fields_by_column(layout)
    return tuple(fields.get(column, "-") for column in range(max(fields, default=-1) + 1))


def renamed(layout: Mapping[str, int], names: Mapping[str, str]) -> Layout:
    """The same columns, with the fields in `names` given their new names."""
    return {names.get(field, field): column for field, column in layout.items()}


def named_layout(table: Table, names: Sequence[str], role: Role | None) -> Layout:
    """The layout that the operator's `names` give, in order and with "-" to skip a column."""
    start = f"{table.grid.name}: the columns {quoted(','.join(names), 120)}"
    layout: Layout = {}
    for column, (name, label) in enumerate(zip(names, read_labels(names), strict=True)):
        if name.strip() in ("-", ""):
            continue
        field = name if name in FIELDS else label.meaning
        if field in STRIP and name.isupper() and field in names:
            field = ON_GROUND[field]
        if field is None or label.loose:
            raise InputError(
                f"{start} include {quoted(name)}, which is not known. "
                f"Use {', '.join(FIELDS)}, or - to skip a column."
            )
        if field in layout:
            raise InputError(f"{start} name {field} twice. Put - for the one to skip.")
        layout[field] = column
    widest = max(table.width, *(len(row.cells) for row in table.sample))
    if beyond := [field for field in COORDINATES if layout.get(field, 0) >= widest]:
        raise InputError(
            f"{start} put {listing(beyond)} beyond the {widest} columns that the file has. "
            "Name fewer, or check the separator.",
            [ASK_SEPARATOR],
        )
    if not {"easting", "longitude"} & set(layout):
        layout = renamed(layout, ON_GROUND) if role == "control" else layout
    elif "x" not in layout and "height" not in layout:
        layout = renamed(layout, {"z": "height"})
    if role == "strip" and "x" not in layout:
        layout = renamed(layout, IN_STRIP)
    if fault := incomplete(layout):
        raise InputError(f"{start} {fault}. Name the columns in order, with - for one to skip.")
    return layout


def incomplete(layout: Layout) -> str | None:
    """What is wrong with the columns, as a predicate such as "have x but no y"; else None."""
    for one, other in (*PAIRS, *((b, a) for a, b in PAIRS), ("z", "x")):
        if one in layout and other not in layout:
            return f"have {one} but no {other}"
    if "easting" in layout and "longitude" in layout:
        return "have both easting and longitude"
    return None if set(layout) & set(COORDINATES) else "have no coordinates"


def is_far(table: Table, columns: Sequence[int]) -> bool:
    """Whether these coordinates are far from their origin, as those of a map grid are."""
    for values in filter(None, map(table.values, columns)):
        nearest = min(map(abs, values))
        if nearest > FAR and nearest > 2 * (max(values) - min(values)):
            return True
    return False


def is_geocentric(xyz: Sequence[float]) -> bool:
    """Whether these metres reach from the centre of the Earth to its surface."""
    return (
        len(xyz) == 3
        and abs(xyz[2]) > HIGHEST
        and _LEAST_RADIUS < math.hypot(*xyz) < _GREATEST_RADIUS
    )


def is_degrees(east: Sequence[float], north: Sequence[float]) -> bool:
    """Whether these would make a tiny site far from its origin, if they were not degrees."""
    if not east or not north:
        return False
    sizes = sorted(max(map(abs, values)) for values in (east, north))
    extent = max(max(values) - min(values) for values in (east, north))
    fine = any(round(value, 3) != value for value in (*east, *north))
    in_range = sizes[0] <= 90 and _NEAR_ORIGIN < sizes[1] <= 180
    return fine and in_range and extent < min(_WIDEST_SITE, sizes[1] / 4)


def is_ground(table: Table, plan: Sequence[int]) -> bool:
    """Whether plan coordinates that no heading identifies look like those of the ground."""
    blank = any(len(table.cells(column)) < len(table.sample) - 1 for column in plan)
    angles = any(map(is_angle, table.cells(plan[0])))
    return blank or angles or is_far(table, plan) or is_degrees(*map(table.values, plan[:2]))


def named_as_control(table: Table) -> bool:
    """Whether the file's name has a word for ground control."""
    return bool(_CONTROL_NAME.search(re.split(r"[\\/]", table.grid.name)[-1]))
