"""What the lines above a table declare: its coordinate system and its units."""

import re
from collections.abc import Sequence

from stripgui.errors import InputError
from stripgui.files.columns.labels import names_heights, unit_in, words_of
from stripgui.files.columns.table import Table
from stripgui.files.coordinates import crs
from stripgui.files.tables.aligned import has_fraction
from stripgui.files.tables.numbers import is_number
from stripgui.files.tables.options import ASK_FILE_CRS, ASK_UNITS
from stripgui.files.tables.remarks import Remarks
from stripgui.files.tables.rows import Row
from stripgui.files.tables.text import quoted
from stripgui.phrases import listing

_KEYED = re.compile(
    r"(?:crs|srs|coordinate ?(?:reference )?system|projection|koordinatensystem|"
    r"sistema de coordenadas|syst[eè]me de coordonn[eé]es)\s*[:=,;\t][\s,;]*(.*)",
    re.IGNORECASE,
)
_BARE = re.compile(r"\+(?:proj|init)=|WGS ?84[ /]+UTM|(?:PROJ|GEOG|COMPD_|COMPOUND)CR?S\[", re.I)
_CODE = re.compile(r"\bEPSG[: ]{0,2}(\d{4,5}(?:\+\d{4,5})?)\b", re.IGNORECASE)


def _statements(row: Row) -> list[str]:
    """What a line may be saying of the coordinate system, the likeliest first."""
    text = row.text or ",".join(row.cells)
    if text.startswith('"') and row.width == 1:
        text = row.cells[0]
    text = text.lstrip("#/ \t").rstrip(",; \t")
    keyed = _KEYED.match(text)
    whole = [keyed[1]] if keyed else [" ".join(text.split())] if _BARE.match(text) else []
    # The first code inside WKT is that of some part, such as the ellipsoid.
    codes = [] if "[" in text else [f"EPSG:{code}" for code in _CODE.findall(text)[:1]]
    return [statement for statement in whole + codes if statement]


def declared_crs(above: Sequence[Row], remarks: Remarks) -> str | None:
    """The first coordinate system that the lines `above` the table name."""
    for row in above:
        for statement in (statements := _statements(row)):
            try:
                crs.parse_crs(statement)
            except InputError:
                continue
            return statement
        if statements:
            remarks.doubt(
                f"the coordinate system on line {row.line}, {quoted(statements[0])}, is not "
                "recognised and was ignored. Name the file's system.",
                ASK_FILE_CRS,
            )
    return None


def declared_units(above: Sequence[Row], remarks: Remarks) -> dict[str, str]:
    """Feet that a title such as "Units: US survey feet" gives to the "plan" or the "height"."""
    units: dict[str, str] = {}
    for row in above:
        words = words_of(" ".join(row.cells))
        found = {unit for word in words if (unit := unit_in([word]))}
        feet = found & {"ft", "usft", "intft"}
        if not feet or _statements(row):
            continue
        stated = {"unit", "units", "in", "en", "em", "unidades"} & set(words)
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
        if not _statements(row)
        and sum(map(is_number, row.cells)) > (1 if table.labels or row.comment else 0)
        and any(map(has_fraction, row.cells) if row.comment or not table.labels else [True])
        and (not row.comment or row.width == table.width)
    ]
    if lines:
        remarks.doubt(
            f"line {listing(str(row.line) for row in lines)} above the table holds numbers but was "
            f"left out, as a title or a comment: {lines[0].shown}."
        )
