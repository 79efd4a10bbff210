"""How small a browser must print the first page for it to stay one.

The HTML has no script to measure it with, so its height is reckoned here, in the widest of its
fonts. Lengths are in ems of the first page's type, and follow `resources/report.css`.
"""

import math
from collections.abc import Sequence

from stripgui.plots.labels import text_width
from stripgui.plots.style import TEXT_SIZE
from stripgui.report.document import (
    Block,
    Bullets,
    Document,
    Facts,
    FirstPage,
    Heading,
    Paragraph,
    Picture,
    Signature,
    Table,
)

# A4 within its margins, less the title, at 8.5 points.
_WIDTH, _HEIGHT = 60.0, 80.0
_LEADING, _TALLEST_PICTURE = 1.3, 30.0
# A wrapped line ends short of the margin by about a word.
_RAGGED = 2.5
# No type is smaller, whatever runs over.
_LEAST_SCALE = 0.5


def first_page_scale(document: Document, page: FirstPage) -> float:
    """The share of its usual size at which the page fits below the title."""
    room, scale = _HEIGHT - 1.8 * _lines(document.subtitle, _WIDTH / 1.2), 1.0
    while scale > _LEAST_SCALE and scale * sum(_height(b, scale) for b in page.blocks) > room:
        scale -= 0.02
    return scale


def _ems(text: str) -> float:
    return text_width(text) / TEXT_SIZE


def _lines(text: str, width: float) -> int:
    return sum(
        1 if (ems := _ems(line)) < width else math.ceil(ems / max(width - _RAGGED, width / 2))
        for line in text.split("\n")
    )


def _row(cells: Sequence[str], widths: Sequence[float]) -> float:
    return _LEADING * max(map(_lines, cells, widths)) + 0.45


def _height(block: Block, scale: float) -> float:
    width = _WIDTH / scale
    match block:
        case Heading():
            return 2.2
        case Paragraph(text):
            return _LEADING * _lines(text, width) + 0.3
        case Bullets(items):
            return sum(_LEADING * _lines(item, width - 1.4) + 0.3 for item in items)
        case Facts(pairs):
            width -= max(_ems(label) for label, _ in pairs) + 1.8
            return sum(_LEADING * _lines(value, width) + 0.25 for _, value in pairs)
        case Table(header, rows):
            # A browser shares out the width by each column's longest cell.
            wanted = [max(map(_ems, column)) + 0.1 for column in zip(header, *rows, strict=True)]
            share = min((width / 0.93 - 1.6 * len(header)) / sum(wanted), 1)
            widths = [
                one if number else max(share * one, 8)
                for one, number in zip(wanted, block.numeric, strict=True)
            ]
            return 0.93 * sum(_row(cells, widths) for cells in (header, *rows)) + 1
        case Picture(figure):
            wide, high = figure.get_size_inches()
            return min(width * float(high / wide), _TALLEST_PICTURE) + 2.6
        case Signature():
            return 4.8
    return 0.0
