"""Tables that fit the page and run over any number of pages.

reportlab's own table measures all remaining rows again at each page, in quadratic time.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from reportlab.platypus import Flowable

from stripgui.progress import step
from stripgui.report.pdf.lettering import ACCENT, BAND, BOLD, INK, MUTED, REGULAR, width, wrapped

# Lengths here are in units of the font size.
_PAD, _LEADING, _AIR = 0.45, 1.25, 0.5
_NARROWEST_TEXT = 9.0
_SIZES = (8.5, 8.0, 7.5, 7.0, 6.5, 6.0)
_TALLEST_ROW = 20
_FEWEST_ROWS = 3
Row = list[list[str]]


@dataclass(frozen=True)
class Layout:
    """Rows whose cells are already broken into lines. Facts have no `header`."""

    header: Row
    rows: list[Row]
    widths: Sequence[float]
    numeric: Sequence[bool]
    size: float

    def height(self, row: Row) -> float:
        """In points."""
        return (max(map(len, row)) * _LEADING + _AIR) * self.size if row else 0.0

    @cached_property
    def tops(self) -> list[float]:
        return list(accumulate(map(self.height, self.rows), initial=0.0))


class Rows(Flowable):
    """The rows from `start` to `stop` of a layout, under its header."""

    def __init__(self, layout: Layout, start: int = 0, stop: int | None = None) -> None:
        super().__init__()
        self.layout, self.start = layout, start
        self.stop = len(layout.rows) if stop is None else stop
        self.spaceAfter = 10

    def _height_to(self, stop: int) -> float:
        layout = self.layout
        return layout.height(layout.header) + layout.tops[stop] - layout.tops[self.start]

    @property
    def opening(self) -> float:
        """The least height in which the table begins."""
        rows = self.stop - self.start
        return self._height_to(self.start + (rows if rows < 2 * _FEWEST_ROWS else _FEWEST_ROWS))

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        return aW, self._height_to(self.stop)

    def split(self, aW: float, aH: float) -> list[Flowable]:
        layout = self.layout
        reach = layout.tops[self.start] + aH - layout.height(layout.header)
        cut = min(bisect_right(layout.tops, reach) - 1, self.stop - 1)
        if self.start + _FEWEST_ROWS <= self.stop - _FEWEST_ROWS < cut:
            # Leave the last page more than a stray row.
            cut = self.stop - _FEWEST_ROWS
        if cut <= self.start:
            return []
        first = Rows(layout, self.start, cut)
        # Use the page up, or the rest would begin again in what is left of it.
        first.spaceAfter = aH
        return [first, Rows(layout, cut, self.stop)]

    def draw(self) -> None:
        layout, canvas = self.layout, self.canv
        step("Writing a table", self.start / max(len(layout.rows), 1))
        across, top = sum(layout.widths) * layout.size, self._height_to(self.stop)
        canvas.setStrokeColor(ACCENT)
        canvas.setLineWidth(0.6)
        if layout.header:
            top = self._draw_row(layout.header, top, heading=True)
        below_header = top
        for index in range(self.start, self.stop):
            row = layout.rows[index]
            if layout.header and index % 2:
                canvas.setFillColor(BAND)
                canvas.rect(0, top, across, -layout.height(row), stroke=0, fill=1)
            top = self._draw_row(row, top)
        if layout.header:
            canvas.line(0, below_header, across, below_header)
            canvas.setLineWidth(0.3)
            canvas.line(0, 0, across, 0)

    def _draw_row(self, row: Row, top: float, heading: bool = False) -> float:
        layout, size = self.layout, self.layout.size
        font = BOLD if heading else REGULAR
        text = self.canv.beginText()
        text.setFont(font, size)
        text.setFillColor(ACCENT if heading else INK)
        left = 0.0
        for lines, room, number in zip(row, layout.widths, layout.numeric, strict=True):
            if not layout.header:
                text.setFillColor(INK if left else MUTED)
            first = max(map(len, row)) - len(lines) if heading else 0
            for down, line in enumerate(lines, start=first):
                start = left + (room - _PAD - width(line, font) if number else _PAD)
                text.setTextOrigin(start * size, top - (_AIR / 2 + 0.97 + down * _LEADING) * size)
                text.textOut(line)
            left += room
        self.canv.drawText(text)
        return top - layout.height(row)


def facts(pairs: Sequence[Sequence[str]], room: float) -> Rows:
    """Labels and values, in `room` points of width."""
    size = 9.0
    labels = min(max(_widest(label) for label, _ in pairs) + 2, 0.4 * room / size)
    return _laid_out((), pairs, (labels, room / size - labels), (False, False), size)


def tables(
    header: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool], room: float
) -> Iterator[Rows]:
    """Text wraps and the type shrinks, but a number is never broken.

    Columns that still do not fit go into a further table, beside a copy of the first column.
    """
    least, wanted = [], []
    for column, (name, number) in enumerate(zip(header, numeric, strict=True)):
        step("Measuring a table", column / len(header))
        cells = max((_widest(row[column]) for row in rows), default=0.0)
        word = max((width(word, BOLD) for word in name.split()), default=0.0)
        # The hundredth keeps rounding from wrapping a cell that fits exactly.
        padding = 2 * _PAD + 0.01
        needed = max(word, cells if number else min(cells, _NARROWEST_TEXT))
        least.append(min(needed + padding, room / _SIZES[-1] / 2))
        wanted.append(max(cells, _widest(name, BOLD)) + padding)
    groups = [[0]]
    for column in range(1, len(header)):
        if sum(least[k] for k in (*groups[-1], column)) > room / _SIZES[-1] + 1e-9:
            groups.append([0])
        groups[-1].append(column)
    for group in groups:
        tight = [least[k] for k in group]
        size = next((size for size in _SIZES if sum(tight) * size <= room), _SIZES[-1])
        yield _laid_out(
            [header[k] for k in group],
            [[row[k] for k in group] for row in rows],
            _shared(tight, [wanted[k] for k in group], room / size),
            [numeric[k] for k in group],
            size,
        )


def _widest(text: str, font: str = REGULAR) -> float:
    return max(width(line, font) for line in text.split("\n"))


def _shared(least: Sequence[float], wanted: Sequence[float], room: float) -> list[float]:
    """Modest wants are met first. A table of a few columns is not stretched across the page."""
    widths = list(least)
    order = sorted(range(len(least)), key=lambda k: wanted[k] - least[k])
    for served, k in enumerate(order):
        widths[k] += min(wanted[k] - least[k], (room - sum(widths)) / (len(order) - served))
    spare = min((room - sum(widths)) / len(widths), 4.0)
    return [each + spare for each in widths]


def _laid_out(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    widths: Sequence[float],
    numeric: Sequence[bool],
    size: float,
) -> Rows:
    def broken(cells: Sequence[str], font: str) -> Row:
        return [wrapped(cell, widths[k] - 2 * _PAD, font) for k, cell in enumerate(cells)]

    body = []
    for done, cells in enumerate(rows):
        if done % 2_000 == 0:
            step("Laying out a table", done / len(rows))
        row = broken(cells, REGULAR)
        # Pages break between rows, so a very tall row is cut into several.
        for start in range(0, max(map(len, row)), _TALLEST_ROW):
            body.append([lines[start : start + _TALLEST_ROW] for lines in row])
    return Rows(Layout(broken(header, BOLD), body, widths, numeric, size))
