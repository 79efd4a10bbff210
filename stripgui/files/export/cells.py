"""Text as a CSV cell that stays text."""

import re
from collections.abc import Sequence

# Apostrophes before the sign are guarded too, so that taking one off always restores the id.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
# Any separator is quoted, since a spreadsheet splits on its locale's and not on ours.
# A leading # or // would be read as a comment, and outer spaces as padding.
_QUOTED = re.compile(r'[,;|"\t\r\n]|^[#\s]|^//|\s$')
_ORDINARY = bytes(set(range(0x21, 0x7F)) - set(b"'=+-@#/,;|\""))

# Ids such as 12-034 or PT 7 are common, and harmless unless the mark is at an end.
_INNER = b"'=+-@#/ "


def guarded(text: str) -> str:
    """With an apostrophe before text that a spreadsheet would take for a formula."""
    return "'" + text if _FORMULA.match(text) else text


def text_cell(text: str) -> str:
    """A CSV cell: guarded, and in quotes where it needs them."""
    text = guarded(text)
    return '"' + text.replace('"', '""') + '"' if _QUOTED.search(text) else text


def are_cells(packed: bytes, width: int) -> bool:
    """Whether texts, each filled with NUL to `width` bytes, are their own cells."""
    if packed.translate(None, _ORDINARY + _INNER + b"\0"):
        return False
    spaced = b" \0" in packed or b" " in packed[width - 1 :: width]
    return not (spaced or packed[::width].translate(None, _ORDINARY))


def text_cells(texts: Sequence[str]) -> Sequence[str]:
    """`text_cell` of each. Looking at them together spares a million calls on ordinary ids."""
    joined = "\n".join(texts).encode()
    unusual = joined.translate(None, _ORDINARY)
    if unusual.count(b"\n") == len(texts) - 1:
        marks = set(unusual) - set(b"\n")
        if marks <= set(_INNER):
            joined = b"\n" + joined + b"\n"
            edges = [b" \n", *(bytes((ord("\n"), mark)) for mark in marks)]
            if not marks or not any(edge in joined for edge in edges):
                return texts
    return [text_cell(text) for text in texts]
