"""The coordinate system that a file states: above its table, in a column, or in a heading."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from stripgui.errors import InputError
from stripgui.files.columns.table import Table
from stripgui.files.columns.words import CODE, words_of
from stripgui.files.coordinates import crs
from stripgui.files.tables.numbers import is_blank, is_number
from stripgui.files.tables.options import ASK_FILE_CRS, ASK_HEIGHT_UNIT, AmbiguousError
from stripgui.files.tables.remarks import Remarks
from stripgui.files.tables.rows import Row
from stripgui.files.tables.text import quoted

_NAMES = (
    r"crs|srs|srid|wkid|epsg|cs name|(?:coordinate|coord\.?) ?(?:ref(?:erence)? )?sys(?:tem)?|"
    r"(?:spatial )?reference system|spatial reference|projection|proj4?|wkt|koordinatensystem|"
    r"sistema de (?:coordenadas|referencia)|syst[eè]me de coordonn[eé]es|"
    r"система координат|坐标系统?"
)
_KEY = rf"(?:(?:horizontal|vertical|source|map) )?(?:{_NAMES})(?: name| code)?"
_KEYED = re.compile(rf"{_KEY}\s*[:=,;\t：][\s,;]*(.*)", re.IGNORECASE)
_HEADING = re.compile(_KEY, re.IGNORECASE)
_ZONE_HEADING = re.compile(r"(?:utm )?(?:zone|zona|huso|fuso|fuseau)(?: utm)?")
_ZONE = re.compile(r"\d\d? ?[A-Za-z]?")
# Looking a name up takes time, and no file says more of its system than this.
_MOST_LINES = 50
_BARE = re.compile(
    r"\+(?:proj|init)=|(?:PROJ|GEOG|GEOD|COMPD_|COMPOUND|BOUND|LOCAL_|ENG)CR?S\[|IGNF:|urn:ogc:",
    re.IGNORECASE,
)
# A title with one of these words speaks of a coordinate system, though it may not name one whole.
_LIKE_A_NAME = re.compile(
    r"\b(?:(?:UTM|MGA)\W{0,3}(?:\w{4,6}\W{0,3})?\d\d?[a-z]?|"
    r"NAD ?(?:27|83)|WGS ?84|ETRS ?89|GDA ?\d\d+|OSGB ?\d*|SIRGAS|RGF ?93|CGCS ?2000|"
    r"LV ?(?:95|03)|S-JTSK|State ?Plane|Gauss[- ]Kr\w+)(?![a-z])",
    re.IGNORECASE,
)
# Receivers put the geoid model into the name of the heights: NAVD88(GEOID18) height (ftUS).
_GEOID_MODEL = re.compile(r"(?<=\w) ?\([^()]*\)(?= height)")
_NO_SYSTEM = re.compile(r"local|none|unknown|arbitrary", re.IGNORECASE)


class _Statement(NamedTuple):
    """`known` is the system as `parse_crs` reads it. It was `meant` as one, unlike a mere title."""

    place: str
    text: str
    known: str | None
    meant: bool = True


def _unquoted(text: str) -> str:
    text = text.strip(",; \t")
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] in "'\"" else text


def _codes(text: str) -> list[str]:
    # The first code inside WKT is that of some part, such as the ellipsoid.
    found = [] if '["' in text else CODE.findall(text)
    return [
        f"{'ESRI' if authority.upper() == 'ESRI' else 'EPSG'}:{code}" + f"+{upward}" * bool(upward)
        for authority, code, upward in found
    ]


def statements(row: Row) -> list[str]:
    """What a line may be saying of the coordinate system, the likeliest first."""
    text = row.text or ",".join(row.cells)
    if text.startswith('"') and row.width == 1:
        text = row.cells[0]
    text = _unquoted(text.lstrip("#/ \t"))
    if keyed := _KEYED.match(text):
        whole = _unquoted(keyed[1])
    else:
        whole = " ".join(text.split()) if _BARE.match(text) else ""
    codes = _codes(text)
    if not whole and not codes and _LIKE_A_NAME.search(text) and len(text) < 200:
        whole = re.sub(r"(?i)^datum ?[:=,;]? ?", "", " ".join(text.split()))
    return [one for one in (whole, *codes) if one]


def _is_definition(text: str) -> bool:
    return bool(_BARE.match(text))


@lru_cache(maxsize=_MOST_LINES)
def _known(text: str) -> str | None:
    """The statement as `parse_crs` reads it, or None."""
    # PROJ answers loose words with whichever name is nearest.
    if re.search("[:=]", text) and not (_is_definition(text) or re.fullmatch(r"\w+:[\w:+]+", text)):
        return None
    bare = text if _is_definition(text) else _GEOID_MODEL.sub("", text)
    for name in dict.fromkeys((bare, text)):
        with suppress(InputError):
            crs.parse_crs(name)
            return name
    return None


def _resolved(text: str, place: str, remarks: Remarks) -> str | None:
    """As much of a name as is known. Its heights count only if they have a unit of their own."""
    plan, plus, upward = text.partition(" + ")
    if not plus or _is_definition(text) or not (level := _known(plan)):
        return _known(text)
    whole = _known(text)
    if not whole:
        remarks.doubt(
            f"the heights' system {place}, {quoted(upward)}, is not recognised. If their unit is "
            "not that of the positions, give it.",
            ASK_HEIGHT_UNIT,
        )
    own_unit = whole and (
        crs.is_geographic(level) or crs.crs_height_unit(whole) != crs.crs_unit(level)
    )
    return whole if own_unit else level


def _combined(found: Sequence[str], remarks: Remarks) -> str | None:
    """The first horizontal system, with the first vertical one if both are known by their codes."""
    upward = [one for one in found if crs.is_vertical(one)]
    level = [one for one in found if one not in upward]
    # A title may name the datum first, and the grid that stands on it afterwards.
    level.sort(key=crs.is_geographic)
    rivals = [one for one in level[1:] if not crs.is_geographic(one)]
    if other := next((one for one in rivals if not crs.same_crs(one, level[0])), None):
        remarks.doubt(
            f"it names both {crs.crs_name(level[0])} and {crs.crs_name(other)}, and the first was "
            "taken. If that is wrong, name the file's system.",
            ASK_FILE_CRS,
        )
    if upward and not (level and crs.axes(level[0]).height_size):
        if level and (whole := _known("+".join(map(crs.short_form, (level[0], upward[0]))))):
            return whole
        remarks.doubt(
            f"the heights' system, {crs.crs_name(upward[0])}, was not acted on. If their unit is "
            "not that of the positions, give it.",
            ASK_HEIGHT_UNIT,
        )
    return level[0] if level else None


def _above(above: Sequence[Row], remarks: Remarks) -> Iterator[_Statement]:
    stating = [(row, said) for row in above if (said := statements(row))]
    for row, said in stating[:_MOST_LINES]:
        place = f"on line {row.line}"
        if codes := [] if _is_definition(said[0]) else _codes(" ".join(said)):
            yield from (_Statement(place, code, _known(code)) for code in dict.fromkeys(codes))
            continue
        known = next(filter(None, (_resolved(one, place, remarks) for one in said)), None)
        meant = _is_definition(said[0]) or bool(_KEYED.search(row.text or ",".join(row.cells)))
        yield _Statement(place, said[0], known, meant)


def _column_values(table: Table, column: int) -> dict[str, int]:
    """Each value of a column, and the first line that has it."""
    values: dict[str, int] = {}
    for row in (table.fit(row)[0] for row in table.body if not row.comment):
        if not is_blank(cell := row.cell(column)) and any(map(is_number, row.cells)):
            values.setdefault(cell, row.line)
    return values


def _in_columns(table: Table, remarks: Remarks) -> Iterator[_Statement]:
    for column, label in enumerate(table.labels):
        heading, place = " ".join(label.text.replace("_", " ").split()), f"in {table.title(column)}"
        zoned = bool(_ZONE_HEADING.fullmatch(" ".join(words_of(heading))))
        # In German, a Datum is a date.
        datum = heading.lower() == "datum" and any(map(_LIKE_A_NAME.match, table.cells(column)))
        named = zoned or datum or _HEADING.fullmatch(heading)
        values = _column_values(table, column) if named else {}
        if not values or (zoned and not all(map(_ZONE.fullmatch, values))):
            continue
        systems: dict[str, tuple[str, str | None]] = {}
        for value in list(values)[:_MOST_LINES]:
            known = None if zoned else _resolved([*_codes(value), value][0], place, remarks)
            name = crs.short_form(known) if known else re.sub(r"\D", "", value) if zoned else value
            systems.setdefault(name, (value, known))
        (one, known), *others = systems.values()
        if others:
            other = others[0][0]
            problem = (
                f"the points are not all in one coordinate system: {table.title(column)}, has "
                f"{quoted(one)} on line {values[one]} and {quoted(other)} on line {values[other]}. "
                "Export them all in one, or overrule the column by naming the file's system."
            )
            if not zoned:
                raise AmbiguousError(f"{remarks.name}: {problem}", [ASK_FILE_CRS])
            remarks.doubt(problem, ASK_FILE_CRS)  # A zone may be only a part of the site.
        else:
            yield _Statement(place, one, known, not (zoned or datum))


def _in_headings(table: Table, columns: Iterable[int]) -> Iterator[_Statement]:
    for column in columns:
        text = table.labels[column].text if column < len(table.labels) else ""
        place, codes = f"in the heading of column {column + 1}", _codes(text)
        yield from (_Statement(place, code, _known(code)) for code in codes)
        if not codes and (name := re.search(r"[(\[](.+)[)\]]", text)) and _LIKE_A_NAME.search(text):
            yield _Statement(place, name[1], _known(name[1]), meant=False)


def stated_system(
    table: Table, coordinates: Sequence[int], lengths: bool, remarks: Remarks
) -> str | None:
    """The system of the columns `coordinates`. `lengths`: they cannot be degrees."""
    notes = [at for at in range(len(table.labels)) if not table.cells(at)]
    said = [
        *_in_headings(table, [*coordinates, *notes]),
        *_in_columns(table, remarks),
        *_above(table.above, remarks),
    ]

    def serves(one: _Statement) -> bool:
        """The name of a datum alone does not say which grid stands on it."""
        named = not re.search(r"[:=\[]|^\d+$", one.known or "")
        return bool(one.known) and not (lengths and named and crs.is_geographic(one.known or ""))

    system = _combined([one.known or "" for one in said if serves(one)], remarks)
    for one in said:
        coded = _codes(one.text) or _is_definition(one.text)
        if not serves(one) and (coded or not system) and not _NO_SYSTEM.fullmatch(one.text):
            fault = "names no grid," if one.known else "is not recognised"
            (remarks.doubt if one.meant else remarks.warn)(
                f"the coordinate system {one.place}, {quoted(one.text)}, {fault} and was ignored. "
                "Name the file's system.",
                ASK_FILE_CRS,
            )
    return system
