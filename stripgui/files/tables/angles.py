"""Latitudes and longitudes whose degrees, minutes and seconds stand in cells of their own."""

import re
from collections import Counter
from collections.abc import Sequence

from stripgui.files.tables.numbers import is_number, parse_degrees
from stripgui.files.tables.rows import Row

# Where the first angle begins, and the cells of each of the two.
Place = tuple[int, int]

_SAMPLE = 200
_SIDE = re.compile(r"[NSEWO]")
_SYMBOLS = re.compile(r"[°º'′\"″”]")
_TRIPLE = re.compile(r"[+-]?\d{1,3} \d\d? \d\d?[.,]\d+")
# An id, a second id and a code may stand before the angles.
_LAST_START = 4
# No job is wider, in whole degrees.
_WIDEST_SITE = 2


def joined_angles(rows: Sequence[Row], separator: str | None) -> tuple[Row, ...] | None:
    """The rows with each angle in one cell; None unless most have two such angles side by side."""
    sample = [row for row in rows[:_SAMPLE] if not row.comment and row.width > 3]
    sample = [row for row in sample if any(map(is_number, row.cells[:12])) or "°" in row.text]
    found = [(row, place) for row in sample if (place := _place(row.cells))]
    if 2 * len(found) <= len(sample) or not _are_of_one_site(found):
        return None
    (start, size), _ = Counter(place for _, place in found).most_common(1)[0]
    if separator == " ":
        return tuple(_requoted(row, (start, size)) for row in rows)
    # A header with one heading for each angle is narrower than the rows, and is in order as it is.
    narrow = min(row.width for row, _ in found) - 2 * (size - 1)
    return tuple(
        row
        if not any(map(is_number, row.cells)) and row.width <= narrow + 1
        else row._replace(cells=_joined(row.cells, (start, size)))
        for row in rows
    )


def _place(cells: Sequence[str]) -> Place | None:
    for size in (4, 3, 2):
        for start in range(min(_LAST_START, len(cells) - 2 * size) + 1):
            one, other = (_capitals(cells[at : at + size]) for at in (start, start + size))
            if all((*one, *other)) and _are_a_position(" ".join(one), " ".join(other), size):
                return start, size
    return None


def _capitals(cells: Sequence[str]) -> list[str]:
    return [cell.upper() if len(cell) == 1 else cell for cell in cells]


def _are_a_position(one: str, other: str, size: int) -> bool:
    if not (_SIDE.search(one) and _SIDE.search(other)):
        # Without hemispheres, only whole degrees and minutes before seconds are sign enough.
        bare = [_SYMBOLS.sub("", text) for text in (one, other)]
        if size != 3 or not all(map(_TRIPLE.fullmatch, bare)):
            return False
    elif size == 2 and not one[0].isdigit():
        return False  # "N 45.200 E 100.300" are lengths on a site's grid.
    for north, east in ((one, other), (other, one)):
        latitude, longitude = parse_degrees(north, ".", "NS"), parse_degrees(east, ".", "EWO")
        if latitude is not None and longitude is not None and abs(latitude) <= 90:
            return abs(longitude) <= 360
    return False


def _are_of_one_site(found: Sequence[tuple[Row, Place]]) -> bool:
    """Small whole numbers that wander from row to row are ids and codes."""
    for which in (0, 1):
        texts = (" ".join(row.cells[at + which * size :][:size]) for row, (at, size) in found)
        sizes = [abs(parse_degrees(text, ".", "NSEWO") or 0) for text in texts]
        lettered = any(
            _SIDE.search((row.cells[at + size - 1] + row.cells[at]).upper())
            for row, (at, size) in found
        )
        if not lettered and max(sizes) - min(sizes) > _WIDEST_SITE:
            return False
    return True


def _joined(cells: tuple[str, ...], place: Place) -> tuple[str, ...]:
    start, size = place
    parts = (cells[at : at + size] for at in (start, start + size) if at < len(cells))
    return (*cells[:start], *map(_angle, parts), *cells[start + 2 * size :])


def _angle(parts: Sequence[str]) -> str:
    """Under a header, the first heading speaks for all."""
    if not any(map(str.isdigit, "".join(parts))):
        return parts[0]
    return " ".join(filter(None, (_SYMBOLS.sub("", part) for part in _capitals(parts))))


def _requoted(row: Row, usual: Place) -> Row:
    """Columns that blanks divide are aligned by the text, which must show the same cells."""
    # A row with a slip in an angle is joined too: its minutes must not pass for a longitude.
    numbers = sum(cell.lstrip("+-")[:1].isdigit() for cell in row.cells[usual[0] :])
    if row.comment or not (place := _place(row.cells) or (usual if numbers > 3 else None)):
        return row
    cells = _joined(row.cells, place)
    return row._replace(cells=cells, text=" ".join(f'"{c}"' if " " in c else c for c in cells))
