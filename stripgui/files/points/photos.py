"""Tables of photo coordinates, and of a camera's fiducial marks."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stripgui.errors import InputError
from stripgui.files.columns.table import is_rule
from stripgui.files.columns.values import clean_id
from stripgui.files.columns.words import FILLER, IDS, UNITS, words_of
from stripgui.files.tables.grid import Grid, Row, read_grid
from stripgui.files.tables.numbers import is_blank, is_number
from stripgui.files.tables.options import (
    DETECT,
    AmbiguousError,
    ReadOptions,
    ask_columns,
    reread,
)
from stripgui.files.tables.remarks import Remarks
from stripgui.photos import LARGEST, Measurements
from stripgui.phrases import counted, listing

_NEEDED = ("photo", "id", "x", "y")
_WORDS = {
    "x": "x u col column sample xi",
    "y": "y v row line lig ligne eta",
    "z": "z height elevation easting northing",
    "strip": "strip run flight faja pasada faixa bande streifen",
    "photo": "photo photograph image img picture frame camera shot file filename photoid imageid "
    "foto fotografia fotograma imagen imagem cliche bild bildnr bildnummer",
}
_OF_A_UNIT = {
    "px",
    "pix",
    "pixel",
    "pixels",
    "um",
    "μm",
    "micron",
    "microns",
    "in",
    *UNITS,
    *FILLER,
}
_NAMING = {"id", "no", "nr", "num", "number", "name", "label", *(w for rank in IDS for w in rank)}
# Bytes enough to find the header, and then to meet a point on its second photograph.
_HEAD, _BODY, _HEADER_LINES = 16_384, 500_000, 200
# Two pointings at one point agree within this share of the frame: 0.2 mm on film.
_REPEATED = 1e-3
Layout = dict[str, int]


@dataclass(frozen=True)
class PhotoReading:
    """The measurements of each strip by its name, and what the reader warned of."""

    source: str
    strips: dict[str, Measurements]
    warnings: tuple[str, ...]


def _meaning(heading: str) -> str | None:
    words = {word for word in words_of(heading) if word not in _OF_A_UNIT}
    if words == {"flight", "line"}:
        return "strip"
    for field, known in _WORDS.items():
        # "Photo x" is an x, "point id" an id, and "sigma x" neither.
        beside = set(_WORDS["photo"].split()) if field in "xy" else _NAMING - {"point"}
        if (own := words & set(known.split())) and words - own <= beside:
            return field
    return "id" if words and words <= _NAMING | {"tie", "mark", "fiducial"} else None


def _headings(row: Row) -> Sequence[str]:
    cells = (re.sub(r"^\s*(?:#+|//)\s*", "", row.cells[0]), *row.cells[1:])
    if row.comment and len(cells) == 1:
        return re.split(r"[,;\s]+", cells[0])
    return (
        cells[1:] if row.comment and row.text.startswith(("# ", "// ")) and not cells[0] else cells
    )


def _header(grid: Grid, needed: Sequence[str]) -> tuple[int, list[str | None]] | None:
    """Its place among the lines, and the meaning of each column."""
    for place, row in enumerate(grid.lines[:_HEADER_LINES]):
        if sum(map(is_number, row.cells[:50])) > 1 and not row.comment:
            if place + 1 < len(grid.lines) and row.width == grid.lines[-1].width:
                return None
            continue
        meanings = [_meaning(cell) for cell in _headings(row)[:50]]
        if set(needed) <= set(meanings):
            return place, meanings
    return None


def _grid(path: Path, options: ReadOptions, most: int | None = None) -> Grid:
    return read_grid(
        path, options.encoding, options.separator, options.decimal, options.sheet, most
    )


def holds_photos(path: str | Path, options: ReadOptions = DETECT) -> bool:
    """Whether the file is headed as photo coordinates are, and has a point on two photographs.

    Control may name a photograph too, but has each point once.
    """
    if options.columns:
        return "photo" in options.columns
    with suppress(InputError):
        header = _header(_grid(Path(path), options, _HEAD), _NEEDED)
        if header and "z" not in header[1]:
            rows, column = _grid(Path(path), options, _BODY).rows, header[1].index("id")
            ids = [row.cell(column) for row in rows if row.cell(column)]
            return len(set(ids)) < len(ids)
    return False


def _table(
    grid: Grid, needed: Sequence[str], columns: Sequence[str] | None, remarks: Remarks
) -> tuple[Layout, Sequence[Row]]:
    """The columns, and the rows from the first measurement on."""
    header, ask = _header(grid, needed), [ask_columns("strip", ",".join(needed))]
    rows = grid.lines[header[0] + 1 :] if header else grid.lines
    rows = tuple(row for row in rows if not (row.comment or is_rule(row)))
    first = next((n for n, row in enumerate(rows) if sum(map(is_number, row.cells)) > 1), None)
    if not rows:
        raise InputError(f"{grid.name} holds no measurements. Check that it is the right file.")
    # Where no row has both numbers, the first shows which is lacking.
    first = first or 0
    meanings: Sequence[str | None]
    if columns:
        if unknown := set(columns) - {*needed, "strip", "-"} or set(needed) - set(columns):
            raise InputError(
                f"{grid.name}: the columns must be named {listing(needed)}, with strip if there is "
                f"one and - for the rest. Check {listing(sorted(unknown))}.",
                ask,
            )
        meanings = columns
    elif header:
        meanings = header[1]
    else:
        above = [row for row in rows[:first] if row.width == rows[first].width]
        if above or rows[first].width != len(needed) or not is_number(rows[first].cells[-1]):
            raise AmbiguousError(
                f"{grid.place((above or rows[first:])[0].line)}: the columns {listing(needed)} "
                "were not found. Head them so, or name the columns.",
                ask if "photo" in needed else (),
            )
        meanings = list(needed)
        if "photo" in needed:
            photos, ids = ({row.cell(column) for row in rows} for column in (0, 1))
            meanings = ["id", "photo", "x", "y"] if len(photos) > len(ids) else meanings
            remarks.doubt(f"there is no header, so the columns were taken as {_listed(meanings)}.")
    for field in (*needed, "strip"):
        if list(meanings).count(field) > 1:
            raise AmbiguousError(
                f"{grid.name}: two columns could each be the {field}. Remove one, or name the "
                "columns.",
                ask,
            )
    layout = {
        field: at for at, field in enumerate(meanings) if field in (*needed, "strip") and field
    }
    # Under a header, only a row of units may come before the first measurement.
    units = not header or not any(any(map(str.isdigit, row.text)) for row in rows[:first])
    return layout, rows[first:] if units else rows


def _listed(meanings: Sequence[str | None]) -> str:
    return ",".join(field or "-" for field in meanings)


def _records(
    grid: Grid, layout: Layout, rows: Sequence[Row], remarks: Remarks
) -> Iterator[tuple[int, dict[str, str], tuple[float, float]]]:
    """Each row's line, its names by field, and its x and y."""
    places = layout["x"], layout["y"]
    sample = [(row, row.cell(at)) for row in rows[:5000] for at in places]
    grid = replace(grid, given_decimal=grid.decimal_among(sample))
    widths = [row.width for row in rows]
    usual = max(max(set(widths), key=widths.count), max(layout.values()) + 1)
    named, skipped = {f: at for f, at in layout.items() if f not in ("x", "y")}, []
    for row in rows:
        cells = [row.cell(at) for at in places]
        if all(map(is_blank, cells)):
            skipped.append(row.line)
            continue
        if [_meaning(cell) for cell in cells if not is_number(cell)] == ["x", "y"]:
            continue  # The header again, where two files were joined.
        if row.width > usual and is_number(row.cells[usual]) and grid.separator in (",", " "):
            raise InputError(
                f"{grid.place(row.line)} has {row.width} cells, and the others {usual}. Take the "
                "separator out of its names and its numbers."
            )
        x, y = (grid.number(row, at, name) for at, name in zip(places, "xy", strict=True))
        names = {f: clean_id(row.cell(at), grid.sheet is None) for f, at in named.items()}
        lacking = [field for field, name in names.items() if not name]
        lacking += [name for name, value in (("x", x), ("y", y)) if math.isnan(value)]
        if lacking:
            raise InputError(
                f"{grid.place(row.line)} has no {listing(lacking, last='or')}. Fill it in, or "
                "remove the line."
            )
        if max(abs(x), abs(y)) >= LARGEST:
            raise InputError(f"{grid.place(row.line)}: no photograph is so large. Correct it.")
        yield row.line, names, (x, y)
    if skipped:
        lines = listing(map(str, skipped))
        remarks.warn(f"{counted(len(skipped), 'line')} without x and y had no use: {lines}.")


def read_photos(path: str | Path, options: ReadOptions = DETECT) -> PhotoReading:
    """`photo,id,x,y` and perhaps `strip`, in any order. A lone strip is named after the file."""
    path = Path(path)
    grid, remarks = _grid(path, options), Remarks(path.name)
    layout, rows = _table(grid, _NEEDED, options.columns, remarks)
    strips: dict[str, dict[tuple[str, str], list[tuple[int, tuple[float, float]]]]] = {}
    for line, names, xy in _records(grid, layout, rows, remarks):
        strip = strips.setdefault(names.get("strip", path.stem), {})
        strip.setdefault((names["photo"], names["id"]), []).append((line, xy))
    if not strips:
        raise InputError(f"{grid.name} holds no measurements. Check which columns are x and y.")
    measured, averaged = {}, []
    for name, strip in strips.items():
        places = np.array([seen[-(options.repeats == "last")][1] for seen in strip.values()])
        frame = np.ptp(np.percentile(places, [10, 90], axis=0), axis=0).max()
        for row, ((photo, point), seen) in enumerate(strip.items()):
            if len(seen) == 1 or options.repeats in ("first", "last"):
                continue
            pointings = np.array([xy for _, xy in seen])
            if (apart := np.ptp(pointings, axis=0).max()) > _REPEATED * frame:
                raise AmbiguousError(
                    f"{grid.name}: {point} is on photograph {photo} in lines "
                    f"{listing(str(line) for line, _ in seen)}, at places {apart:g} apart. Correct "
                    "an id, or keep one of them.",
                    [reread(f"Keep the {which}", repeats=which) for which in ("first", "last")],
                )
            places[row] = pointings.mean(axis=0)
            averaged += [f"{point} on {photo}"] * bool(apart)
        photos, ids = zip(*strip, strict=True)
        measured[name] = Measurements(photos, ids, places)
    if averaged:
        remarks.warn(f"the mean was taken of the repeated measurements of {listing(averaged)}.")
    return PhotoReading(str(path.absolute()), measured, tuple(f.text for f in remarks.findings))


def read_fiducials(path: str | Path) -> tuple[tuple[str, float, float], ...]:
    """`id,x,y`: the calibrated marks, for a `Camera`."""
    grid, remarks = _grid(Path(path), DETECT), Remarks(str(path))
    layout, rows = _table(grid, _NEEDED[1:], None, remarks)
    return tuple((names["id"], *xy) for _, names, xy in _records(grid, layout, rows, remarks))
