"""Columns that only blanks divide, where a cell may be empty and an id may hold a space."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from stripgui.files.tables.numbers import Stored, is_number
from stripgui.files.tables.rows import WORD, Row

Span = tuple[int, int]
Word = tuple[str, Span]

_LABEL = re.compile(
    r'(?:"[^"]*"|(?:point|pt\.?|punkt) (?:id|no|nr|number|name)\b\.?|[^ ]+)'
    r"(?: ?[(\[][^)\]]{1,20}[)\]])?",
    re.IGNORECASE,
)
_WIDE_LABEL = re.compile(r"[^ ]+(?: [^ ]+)*")
# A precision is headed by two words: "RMS X", or else "H. Precision".
_PRECISION = r"(?:precision|prec|accuracy|rms|sigma|std|sd)\.?"
_UNIT = r"(?: ?[(\[][^)\]]{1,20}[)\]])?(?![^ ])"
_AXIS_LAST = re.compile(rf"{_PRECISION} [xyzenhvu]{_UNIT}|{_LABEL.pattern}", re.IGNORECASE)
_AXIS_FIRST = re.compile(rf"[^ ]+ {_PRECISION}{_UNIT}|{_LABEL.pattern}", re.IGNORECASE)
_MOST_ID_DIGITS = 4  # A longer whole number beside a name is more likely a coordinate.


def has_fraction(cell: str) -> bool:
    """Whether the cell is a number with a decimal mark."""
    if isinstance(cell, Stored):
        return "." in cell
    return ("." in cell or "," in cell) and is_number(cell)


@dataclass(frozen=True)
class Alignment:
    """`spans` are the character positions of the columns, or empty if they do not line up.

    `run` counts the numbers that follow an id; it is 0 unless ids may hold spaces.
    """

    spans: tuple[Span, ...] = ()
    run: int = 0

    def words(self, row: Row) -> list[Word]:
        words = [
            (match[2] or match[1].strip(), match.span())
            for match in WORD.finditer(row.text.expandtabs())
        ]
        cells = [text for text, _ in words]
        start, run = _first_run(cells)
        name = cells[:start]
        short = all(
            not is_number(word) or (word.isdigit() and len(word) <= _MOST_ID_DIGITS)
            for word in name
        )
        if start > 1 and 0 < self.run <= run and short and not is_number(name[0]):
            words[:start] = [(" ".join(name), (words[0][1][0], words[start - 1][1][1]))]
        return words

    def fit(self, row: Row) -> tuple[Row, bool]:
        """The row with each cell in its column, and whether its position put it there."""
        words = self.words(row)
        placed = _place(words, self.spans)
        return row._replace(cells=placed or tuple(text for text, _ in words)), bool(placed)


def _first_run(cells: Sequence[str]) -> tuple[int, int]:
    """Where the first number with decimals is, and how many numbers follow from there."""
    start = next((place for place, cell in enumerate(cells) if has_fraction(cell)), 0)
    return start, len(list(takewhile(is_number, cells[start:])))


def _place(words: Sequence[Word], spans: Sequence[Span]) -> tuple[str, ...]:
    """The words by column; empty if one stands in no column, or two numbers share one."""
    cells = [""] * len(spans)
    for text, (start, end) in words:
        under = [place for place, span in enumerate(spans) if start < span[1] and end > span[0]]
        if len(under) != 1:
            return ()
        before = cells[under[0]]
        if before and (is_number(before) or has_fraction(text)) and under[0] < len(spans) - 1:
            return ()
        if before and has_fraction(before):
            return ()
        cells[under[0]] = f"{before} {text}".lstrip()
    return tuple(cells)


def align(rows: Sequence[Row], run: int | None) -> Alignment:
    """`run` is the count of numbers that a header puts right after the id; None without one."""
    if run is None:
        # "target 1", "target 2": a first word that repeats cannot be the whole id.
        runs = Counter(_first_run(row.cells) for row in rows)
        (start, run), _ = runs.most_common(1)[0]
        repeats = len({row.cells[0] for row in rows}) < len(rows)
        run = run if run > 1 and (start == 1 or repeats) else 0
    loose = Alignment(run=run)
    if not any("  " in row.text.expandtabs().rstrip() for row in rows):
        return loose
    lines = [loose.words(row) for row in rows]
    spans: list[Span] = []
    for start, end in sorted({span for words in lines for _, span in words}):
        if spans and start <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(end, spans[-1][1]))
        else:
            spans.append((start, end))
    # Columns line up only if every row fits them and the rows with most words fill them all.
    full = max(map(len, lines)) >= len(spans)
    fits = all(_place(words, spans) for words in lines)
    return Alignment(tuple(spans), run) if fits and full else loose


def header_cells(text: str, widths: Sequence[int], spans: Sequence[Span]) -> tuple[str, ...]:
    """A heading may be several words: divide the line so as to match one of the rows' `widths`."""
    text = text.expandtabs()
    stray = any(re.fullmatch(_PRECISION + _UNIT, word, re.I) for word in _AXIS_LAST.findall(text))
    ways = [
        [(match[0].strip('"'), match.span()) for match in pattern.finditer(text)]
        for pattern in (_LABEL, _WIDE_LABEL, WORD, _AXIS_FIRST if stray else _AXIS_LAST)
    ]
    for width in widths:
        for words in ways:
            if len(words) == width:
                return tuple(word for word, _ in words)
    cells = [""] * len(spans)
    for word, (start, end) in ways[0]:
        under = [place for place, span in enumerate(spans) if start < span[1] and end > span[0]]
        if len(under) == 1:
            cells[under[0]] = f"{cells[under[0]]} {word}".lstrip()
    if spans and all(cells[:3]) and len(ways[0]) != len(spans):
        return tuple(cells)
    return tuple(word for word, _ in ways[0])
