"""Lines to rows of cells: comments, quotes, and the choice of separator."""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from stripgui.errors import InputError
from stripgui.files.tables.numbers import is_angle, is_number
from stripgui.files.tables.text import quoted
from stripgui.progress import step

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
COMMENT_MARKS = ("#", "//")
# A no-break space is not a gap: it groups thousands.
WORD = re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)')
_REMARK = re.compile(r"(?<=[\d,;])[ \t]+(?:#|//) [^\t;,|\"]*$")
_WRAPPED = re.compile(r'^"((?:[^"\n]|"")*+)"[,;\t\r]*$', re.MULTILINE)
INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u202a\u202c"))
_SAMPLE = 200
# Most lines, not all: a spreadsheet leaves a title without a separator unquoted.
_WRAPPED_SHARE = 0.7
_MOST_CELL_LINES = 20  # A quote that stays open for longer is a stray one.


class Row(NamedTuple):
    """Trimmed cells, and the line as it stands. A comment's cells keep its mark."""

    line: int
    cells: tuple[str, ...]
    text: str = ""
    comment: bool = False

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The count of cells up to the last that holds anything."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width

    @property
    def shown(self) -> str:
        return quoted(self.text or " ".join(self.cells))


def is_wrapped(text: str) -> bool:
    """Whether each line is one quoted cell: a CSV, saved by a spreadsheet that never split it."""
    lines = [line for line in text[:20_000].split("\n")[:-1] if line]
    return bool(lines) and sum(
        bool(_WRAPPED.fullmatch(line)) for line in lines
    ) > _WRAPPED_SHARE * len(lines)


def unwrapped(text: str) -> str:
    """Text that `is_wrapped`, without the quotes around each line."""
    return _WRAPPED.sub(lambda match: match[1].replace('""', '"'), text)


def split_line(text: str, separator: str) -> tuple[str, ...]:
    """The cells of one line; a quote that does not close is taken as it stands."""
    if separator == " ":
        return tuple(bare or inside.strip() for inside, bare in WORD.findall(text))
    cells = text.split(separator)
    if '"' in text and not _is_open(text, separator):
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = text.split(separator)
    return tuple(map(str.strip, cells))


def _is_open(text: str, separator: str) -> bool:
    """Whether a cell begins with a quote that the text does not close."""
    if not text.count('"') % 2:
        return False
    before = text.replace('""', "").rpartition('"')[0].rstrip(" ")
    return not before or before.endswith(separator)


def split_rows(lines: Sequence[str], separator: str, name: str, first: int = 1) -> Iterator[Row]:
    """Every line that holds anything, numbered from `first`."""
    numbered = enumerate(lines, first)
    for line, text in numbered:
        if not line % 20_000 and first == 1:
            step(f"Reading {PurePath(name).name}", line / len(lines))
        if not text.isascii():
            text = text.translate(INVISIBLE)
        comment = text.lstrip(" ").startswith(COMMENT_MARKS)
        if not comment and ("# " in text or "// " in text):
            text = _REMARK.sub("", text)
        if not comment and separator != " " and '"' in text and _is_open(text, separator):
            text = _closed(text, numbered, separator, f"{name}, line {line}")
        cells = split_line(text, separator)
        if any(cells):
            yield Row(line, cells, text, comment)


def _closed(text: str, rest: Iterator[tuple[int, str]], separator: str, place: str) -> str:
    """A spreadsheet cell may hold line breaks, but a stray quote must not swallow points."""
    joined = text
    for count, (_, more) in enumerate(rest):
        inside = more.partition('"')[0]
        if count > _MOST_CELL_LINES or (
            separator in inside and any(map(is_number, inside.split(separator)))
        ):
            break
        joined += " " + more
        if '"' in more and not _is_open(joined, separator):
            return joined
    raise InputError(
        f"{place}: a quotation mark in {quoted(text)} is never closed. Close it, or remove it."
    )


def detect_separator(lines: Sequence[str]) -> str:
    """The separator under which most lines hold numbers. A sniffer would split decimal commas."""
    filled = [text for text in lines[: 50 * _SAMPLE] if text.strip()]
    sample = [text for text in filled if not text.lstrip().startswith(COMMENT_MARKS)] or filled
    sample = [text[:2000] for text in sample[:_SAMPLE]]

    def score(separator: str) -> tuple[int, int]:
        counts = [_numbers(text, separator) for text in sample]
        return sum(count > 0 for count in counts), sum(counts)

    scores = {separator: score(separator) for separator in SEPARATORS}
    most = max(rows for rows, _ in scores.values())
    if not most:
        return max(",;\t| ", key=lambda separator: sum(separator in text for text in sample))
    for separator in "\t;|":
        if scores[separator][0] > most / 2:
            return " " if separator == "\t" and _tabs_are_padding(sample) else separator
    if min(scores[","][0], scores[" "][0]) > most / 2:
        # Either "1 2,5 3,5", or "1,2.5,3.5,found 2 m off": only the first is whole under blanks.
        broken = sum(
            any("," in cell and not is_number(cell) for cell in split_line(text, " ")[:3])
            for text in sample
        )
        broken += sum(sum(map(is_angle, split_line(text, ","))) > 1 for text in sample)
        return "," if broken > most / 2 or scores[","][1] > scores[" "][1] else " "
    return max(", ", key=scores.__getitem__)


def _numbers(text: str, separator: str) -> int:
    cells = split_line(text, separator)
    if len(cells) < 2:
        return 0
    return sum(
        is_number(cell) or (cell[:1].isdigit() and "°" in cell[:4]) or is_angle(cell)
        for cell in cells
    )


def _tabs_are_padding(sample: Sequence[str]) -> bool:
    """Whether tabs, alone or mixed with spaces, only line the columns up."""
    rows = [Row(0, split_line(text, "\t")) for text in sample]
    rows = [row for row in rows if any(map(is_number, row.cells))]

    def holds_two(cell: str) -> bool:
        words = cell.split()
        fraction = len(words) > 1 and is_number(words[-1]) and len(words[-1].strip("-")) > 4
        return fraction and not (words[-1].isdigit() or is_number(cell) or is_angle(cell))

    if sum(any(map(holds_two, row.cells[:3])) for row in rows) > len(rows) / 2:
        return True
    # Padding leaves every row the same cells in the same order, however many tabs lie between.
    filled = {tuple(is_number(cell) for cell in row.cells if cell)[1:] for row in rows}
    return len(filled) == 1 and sum(filled.pop()) > 2 and len({row.width for row in rows}) > 1
