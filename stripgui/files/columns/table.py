"""The parts of a table of points: the lines above it, its header, and its rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile, zip_longest

from stripgui.errors import InputError
from stripgui.files.columns.labels import (
    COORDINATES,
    SIGMAS,
    Label,
    is_header,
    read_labels,
)
from stripgui.files.columns.marks import Kinds
from stripgui.files.columns.words import is_unit
from stripgui.files.tables.aligned import Alignment, align, has_fraction, header_cells
from stripgui.files.tables.grid import Grid
from stripgui.files.tables.numbers import either_number, is_angle, is_blank, is_number
from stripgui.files.tables.options import ASK_SEPARATOR
from stripgui.files.tables.rows import Row, split_line

# The layout is judged from this many rows, so that a large file is read as its head would be.
SAMPLE = 500
# Columns beyond these are not looked at, so that a line of a million commas takes no time.
MOST_COLUMNS = 1000
_EXPORTED = re.compile(
    r"id|role|extrapolated|(?:sigma_|residual_)?(?:easting|northing|westing|southing|height)"
)
_ONLY_EXPORTED = re.compile(r"residual_|extrapolated|sigma_(?:ea|we)sting")
_MARK = re.compile(r"^\s*(?:#+|//|[%!;*]+(?= ?\w))")
# MicMac's format line has a letter for each column. Its N is the name, and its S one to skip.
_FORMAT_LINE = re.compile(r"\s*# ?F ?=(.*)")
_FORMAT_LETTERS = {"N": "name", "X": "X", "Y": "Y", "Z": "Z", "Ix": "Ix", "Iy": "Iy", "Iz": "Iz"}
# Older programs end a list with an id that no point has, and with zeros or nines for its values.
_CLOSING_ID = re.compile(r"-9{2,}(?:[.,][09]*)?|9{4,}|end|ende|eof|fin", re.IGNORECASE)
_PERHAPS_CLOSING_ID = re.compile(r"0+(?:[.,]0*)?|-1|-9|9{2,3}")
_NO_VALUE = re.compile(r"-?0*(?:[.,]0*)?|-1(?:[.,]0*)?|-?9{2,}(?:[.,][09]*)?")
# A spreadsheet's closing row has numbers, but is no point.
_TOTALS = ("total", "totals", "sum", "mean", "average", "promedio", "summe", "moyenne")
SUMMARY = frozenset(word + end for word in _TOTALS for end in ("", ":"))
# Instrument coordinates seldom stay this far from their origin; those of a map grid do.
FAR = 10_000
_RULE = re.compile(r"[-=_+|:*\s]*[-=_*]{3}[-=_+|:*\s]*|```\w*")


@dataclass(frozen=True)
class Table:
    """`above` holds titles and comments. `labels` is empty without a header.

    `hashed_ids`: a row that begins with # is a point of that name, and no comment.
    `run_on`: these cells are the words of one, and the last that counts.
    """

    grid: Grid
    above: tuple[Row, ...]
    header: Row | None
    labels: tuple[Label, ...]
    body: tuple[Row, ...]
    alignment: Alignment | None = None
    hashed_ids: bool = False
    run_on: slice | None = None

    def fit(self, row: Row) -> tuple[Row, bool]:
        """The row with each cell in its column, and whether its position put it there."""
        if self.run_on and row.width > self.run_on.start:
            label = " ".join(row.cells[self.run_on])
            return row._replace(cells=(*row.cells[: self.run_on.start], label)), False
        return self.alignment.fit(row) if self.alignment else (row, False)

    @cached_property
    def sample(self) -> tuple[Row, ...]:
        rows = [self.fit(row)[0] for row in _points(self.body, self.hashed_ids)]
        points = [row for row in rows if not self.is_closing(row)]
        return tuple([row for row in points if row.cells[0].lower() not in SUMMARY] or rows)

    def is_closing(self, row: Row) -> bool:
        """Whether the row only ends the list. A point 0 at the origin does, far from the others."""
        first = row.cells[0]
        sure = _CLOSING_ID.fullmatch(first)
        if not (sure or _PERHAPS_CLOSING_ID.fullmatch(first)) or self.is_export:
            return False
        return all(map(is_filler, row.cells[1:])) and bool(sure or self._is_far)

    @cached_property
    def _is_far(self) -> bool:
        rows = _points(self.body, self.hashed_ids)
        sizes = [max(abs(either_number(cell) or 0) for cell in row.cells) for row in rows]
        others = sorted(sizes)[1:]
        return bool(others) and others[0] > max(FAR, 2 * (others[-1] - others[0]))

    @property
    def has_format_line(self) -> bool:
        """Whether the header is MicMac's, which says beyond doubt that X is east."""
        return bool(self.header and _FORMAT_LINE.match(self.header.text))

    def kinds(self, column: int) -> Kinds:
        return Kinds(self.cells(column), len(self.sample))

    @cached_property
    def width(self) -> int:
        """The count of columns: the header's, or that of the commonest row."""
        if self.labels:
            return len(self.labels)
        widths = Counter(row.width for row in self.sample)
        return max(widths, key=lambda width: (widths[width], width))

    @property
    def is_export(self) -> bool:
        return _is_export(self.grid, [label.text for label in self.labels])

    @property
    def may_be_export(self) -> bool:
        """Whether every heading is one that stripgui writes."""
        return bool(self.labels) and all(_EXPORTED.fullmatch(label.text) for label in self.labels)

    def cells(self, column: int) -> list[str]:
        """The filled cells of a column of the sample."""
        return [cell for row in self.sample if not is_blank(cell := row.cell(column))]

    def values(self, column: int) -> list[float]:
        return [value for cell in self.cells(column) if (value := either_number(cell)) is not None]

    def is_numeric(self, column: int) -> bool:
        """True despite a few slips, which are better reported by line than taken for text."""
        cells = self.cells(column)
        return sum(map(_is_value, cells)) > len(cells) / 2

    def title(self, column: int) -> str:
        text = self.labels[column].text if column < len(self.labels) else ""
        return f'column {column + 1}, "{text}"' if text else f"column {column + 1}"


def is_filler(cell: str) -> bool:
    """Whether the cell is blank, zero, -1 or all nines, as in a record that closes a list."""
    return bool(_NO_VALUE.fullmatch(cell))


def is_rule(row: Row) -> bool:
    """Whether the row is a ruled line, such as -----."""
    return row.cells[0][:1] in "-=_+|:*`" and bool(_RULE.fullmatch("".join(row.cells)[:200]))


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_angle(cell)


def _count(row: Row) -> int:
    return sum(map(_is_value, row.cells[:MOST_COLUMNS]))


def _is_export(grid: Grid, headings: Sequence[str]) -> bool:
    """Whether stripgui wrote the table, so that every row is a point whatever its id."""
    own = grid.sheet == "Points" or any(_ONLY_EXPORTED.match(text) for text in headings)
    return own and bool(headings) and all(map(_EXPORTED.fullmatch, headings))


def _points(rows: Sequence[Row], hashed_ids: bool) -> list[Row]:
    rows = [row for row in rows[:SAMPLE] if hashed_ids or not row.comment]
    return [row for row in rows if any(map(_is_value, row.cells[:MOST_COLUMNS]))]


def find_table(grid: Grid) -> Table:
    """The header and the rows of points, among titles and notes."""
    lines = grid.lines
    hashed = not any(not row.comment and _count(row) for row in lines[:SAMPLE]) and all(
        re.match(r"#\w", row.cells[0]) for row in _points(lines, True)
    )
    for place in reversed(_header_candidates(grid)):
        if table := _under_header(grid, place, hashed):
            return table
    if not (points := _points(lines, hashed)):
        raise InputError(
            f"{grid.name} holds no coordinates: no numbers were found, and line {lines[0].line} "
            f"reads {lines[0].shown}. Choose a table of points, or name its separator.",
            [ASK_SEPARATOR],
        )
    first = lines.index(_first_point(points))
    body = lines[first:]
    alignment = align(_full(_points(body, hashed)), None) if grid.separator == " " else None
    return Table(
        grid=grid,
        above=lines[:first],
        header=None,
        labels=(),
        body=body,
        alignment=alignment,
        hashed_ids=hashed,
    )


def _full(points: Sequence[Row]) -> Sequence[Row]:
    """Without a closing line such as "16 points", which would spoil the alignment."""
    return [row for row in points if any(map(has_fraction, row.cells))] or points


def _unmarked(row: Row) -> str:
    return _MARK.sub(lambda mark: " " * len(mark[0]), row.text)


def _headings(row: Row, separator: str | None) -> tuple[str, ...]:
    if line := _FORMAT_LINE.match(row.text):
        letters = re.findall(r"[^\s,;_]+", line[1])
        return tuple(_FORMAT_LETTERS.get(letter.capitalize(), "-") for letter in letters)
    cells = (_MARK.sub("", row.cells[0]).strip(), *row.cells[1:])
    if row.comment and separator and len(cells) == 1:
        # A comment need not use the separator of the rows.
        return split_line(_unmarked(row), "," if "," in row.text else " ")
    return cells


def _header_candidates(grid: Grid) -> list[int]:
    """The rows that name coordinates, up to the first point under one; comments come first."""
    found: list[int] = []
    for place, row in enumerate(grid.lines[:200]):
        if _count(row) > 1:
            if not row.comment and any(not grid.lines[at].comment for at in found):
                break
        elif is_header(read_labels(_headings(row, grid.separator)[:MOST_COLUMNS])):
            points_above = sum(not at.comment and _count(at) > 1 for at in grid.lines[:place])
            if not (row.comment and points_above):
                found.append(place)
    return sorted(found, key=lambda place: not grid.lines[place].comment)


def _under_header(grid: Grid, place: int, hashed: bool) -> Table | None:
    """None if the row turns out to be a sentence that merely mentions coordinates."""
    header, body = grid.lines[place], grid.lines[place + 1 :]
    texts = _headings(header, grid.separator)
    hashed = hashed or _is_export(grid, texts)
    if not (points := _points(body, hashed)):
        if header.comment or _points(grid.lines[:place], hashed):
            return None
        raise InputError(
            f"{grid.name} has a header, on line {header.line}, but no coordinates under it. "
            "Check that the points were saved with it."
        )
    alignment = None
    formal = bool(_FORMAT_LINE.match(header.text))
    if grid.separator == " " and not formal:
        texts, alignment = _aligned_header(header, _full(points))
        points = [alignment.fit(row)[0] for row in points]
    if len(texts) < MOST_COLUMNS and all(
        is_unit(cell) for cell in body[0].cells if not is_blank(cell)
    ):
        texts, body = _with_units(texts, body[0], grid.separator), body[1:]
    if place and grid.separator != " ":
        texts = _with_upper(grid.lines[place - 1], header, texts)
    labels = read_labels(texts[:MOST_COLUMNS], _groups(grid.lines[:place], texts))
    while labels and not labels[-1].text:
        labels = labels[:-1]
    widths = {row.width for row in points}
    if not is_header(labels) or (
        header.comment
        and not formal
        and len(labels) not in widths
        and _is_prose(labels, grid, header)
    ):
        return None
    if widths == {len(labels) + 1} and labels[0].meaning in COORDINATES:
        if not any(is_number(row.cells[0]) for row in points):
            labels = (Label(""), *labels)  # The ids have no heading.
        elif header.comment:
            return None
    return Table(
        grid=grid,
        above=grid.lines[:place],
        header=header,
        labels=labels,
        body=body,
        alignment=alignment,
        hashed_ids=hashed,
    )


def _is_prose(labels: Sequence[Label], grid: Grid, header: Row) -> bool:
    if grid.separator == " " or len(header.cells) == 1:
        return True
    return any(label.loose for label in labels if label.meaning in COORDINATES)


def _aligned_header(header: Row, points: Sequence[Row]) -> tuple[tuple[str, ...], Alignment]:
    text = _unmarked(header)
    labels = read_labels(header_cells(text, (), ()))
    numeric = takewhile(lambda label: label.meaning in COORDINATES + SIGMAS, labels[1:])
    alignment = align(points, len(list(numeric)))
    counts = Counter(len(alignment.fit(row)[0].cells) for row in points)
    widths = [width for width, _ in counts.most_common()]
    return header_cells(text, widths, alignment.spans), alignment


def _with_units(texts: Sequence[str], units: Row, separator: str | None) -> tuple[str, ...]:
    cells = units.cells
    if separator == " " and len(cells) < len(texts):
        cells = ("", *cells)  # Nothing stands under the id.
    cells += ("",) * len(texts)
    return tuple(f"{text} {unit}".strip() for text, unit in zip(texts, cells, strict=False))


def _with_upper(upper: Row, header: Row, texts: Sequence[str]) -> tuple[str, ...]:
    """A heading that is merged over two rows stands in the upper one alone."""
    if upper.comment or upper.line != header.line - 1 or not any(upper.cells[1:]) or _count(upper):
        return tuple(texts)
    return tuple(text or above for text, above in zip_longest(texts, upper.cells, fillvalue=""))


def _groups(above: Sequence[Row], texts: Sequence[str]) -> list[str]:
    """The upper row of a two-row header, each heading spread over the columns that it spans."""
    names = [text.casefold() for text in texts if text]
    if not above or len(set(names)) == len(names) or not any(above[-1].cells[1:]):
        return []
    groups = [""]
    for column in range(len(texts)):
        groups.append(above[-1].cell(column) or groups[-1])
    return groups[1:]


def _numbers_columns(row: Row) -> bool:
    """Whether the row is 0, 1, 2..., as some programs head the columns."""
    return any(row.cells == tuple(map(str, range(at, at + len(row.cells)))) for at in (0, 1))


def _first_point(points: Sequence[Row]) -> Row:
    """With no header, the first row that is a point and not a title with a number in it."""
    patterns = Counter(
        tuple(column for column, cell in enumerate(row.cells) if _is_value(cell)) for row in points
    )
    numeric = max(patterns, key=lambda columns: (len(columns) > 1, patterns[columns], len(columns)))
    for row in points:
        cells = [row.cell(column) for column in numeric]
        values = sum(map(_is_value, cells))
        words = sum(not is_blank(cell) for cell in cells) - values
        complete = row.width > numeric[-1] or values > 1 or any(map(has_fraction, cells))
        if values > words and complete and not (_numbers_columns(row) and row not in _full(points)):
            return row
    return points[0]
