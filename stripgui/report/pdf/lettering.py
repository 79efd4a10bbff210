"""The report's fonts and colours, and text made fit for them."""

import re
import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
from reportlab.lib.colors import HexColor
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
INK, MUTED, ACCENT = HexColor("#1c2430"), HexColor("#566170"), HexColor("#1f4e79")
RULE, BAND = HexColor("#c5ccd6"), HexColor("#f1f4f8")
# The space between a figure and its unit, at which no line should break.
BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:[cmk]?m|ft|sec|m?gon)\b)")


@cache
def _advances() -> dict[str, dict[str, float]]:
    """Register the fonts, and give each character's width at size 1."""
    advances = {}
    for name in (REGULAR, BOLD):
        font = TTFont(name, str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")))
        pdfmetrics.registerFont(font)
        advances[name] = {chr(code): wide / 1000 for code, wide in font.face.charWidths.items()}
    return advances


def width(text: str, font: str = REGULAR) -> float:
    """At size 1, of text that has been through `Lettering.shown`."""
    return sum(map(_advances()[font].__getitem__, text))


def wrapped(text: str, room: float, font: str = REGULAR) -> list[str]:
    """Lines no wider than `room` at size 1, broken inside a word only if it alone is too wide."""
    if "\n" not in text and width(text, font) <= room:
        return [text]
    lines = []
    for paragraph in text.split("\n"):
        line = ""
        for word in re.findall(rf"(?:[^ /\\_]|{BEFORE_UNIT.pattern})*[ /\\_]?", paragraph):
            if line and width(line + word.rstrip(" "), font) > room:
                lines.append(line.rstrip(" "))
                line = ""
            for letter in word:
                if line and letter != " " and width(line + letter, font) > room:
                    lines.append(line)
                    line = ""
                line += letter
        lines.append(line)
    return lines


class Lettering:
    """Spells out what the fonts cannot show, and remembers whether it had to."""

    def __init__(self) -> None:
        self.spelled_out = False
        self._known = _advances()[REGULAR].keys() & _advances()[BOLD].keys()

    def shown(self, text: str) -> str:
        """The text, in characters that the fonts have."""
        if text.isascii() and text.isprintable():
            return text
        return "".join(map(self._character, text.replace("\t", " ")))

    def _character(self, character: str) -> str:
        # Right-to-left letters are in the font, but would be set backwards and unjoined.
        if character == "\n" or (
            character in self._known
            and character <= "\uffff"
            and unicodedata.category(character) not in ("Cc", "Cf", "Zl", "Zp")
            and unicodedata.bidirectional(character) not in ("R", "AL")
        ):
            return character
        self.spelled_out = True
        return f"[U+{ord(character):04X}]"
