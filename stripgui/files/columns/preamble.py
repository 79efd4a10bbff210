"""The units that the lines above a table declare, and the lines that are passed over."""

import re
from collections.abc import Sequence

from stripgui.files.columns.system import statements
from stripgui.files.columns.table import Table
from stripgui.files.columns.words import names_heights, unit_in, words_of
from stripgui.files.tables.aligned import has_fraction
from stripgui.files.tables.numbers import is_number
from stripgui.files.tables.options import ASK_UNITS
from stripgui.files.tables.remarks import Remarks
from stripgui.files.tables.rows import Row
from stripgui.phrases import listing


def declared_units(above: Sequence[Row], remarks: Remarks) -> dict[str, str]:
    """Feet that a title such as "Units: US survey feet" gives to the "plan" or the "height"."""
    units: dict[str, str] = {}
    for row in above:
        words = words_of(" ".join(row.cells))
        found = {unit for word in words if (unit := unit_in([word]))}
        feet = found & {"ft", "usft", "intft"}
        if not feet or (statements(row) and re.search(r'\["|\+proj', row.text)):
            continue
        stated = {"unit", "units", "in", "en", "em", "unidades"} & set(words)
        if statements(row) and not {"unit", "units"} & set(words):
            continue  # The feet are part of the system's name.
        if len(found) == 1 and stated and not any(map(str.isdigit, words)):
            both = {"coordinates", "easting", "and", "all"} & set(words)
            heights = (names_heights(words) or "vertical" in words) and not both
            units["height" if heights else "plan"] = feet.pop()
            effect = f"so {'heights' if heights else 'coordinates'} were read as feet"
        else:
            effect = "which mentions feet but was not acted on"
        remarks.doubt(
            f"line {row.line} says {row.shown}, {effect}. Units that you give overrule it.",
            *ASK_UNITS,
        )
    return units


def report_skipped(table: Table, remarks: Remarks) -> None:
    """A title is passed over in silence, but not a line that might be a point."""
    lines = [
        row
        for row in table.above
        if not statements(row)
        and sum(map(is_number, row.cells)) > (1 if table.labels or row.comment else 0)
        and any(map(has_fraction, row.cells) if row.comment or not table.labels else [True])
        and (not row.comment or row.width == table.width)
    ]
    if lines:
        remarks.doubt(
            f"line {listing(str(row.line) for row in lines)} above the table holds numbers but was "
            f"left out, as a title or a comment: {lines[0].shown}."
        )
