"""What the cells of a "kind" or an "enable" column say of a point."""

import math
import re
from collections.abc import Sequence

from stripgui.files.columns.words import words_of
from stripgui.files.tables.numbers import is_blank

PRINCIPAL, CHECK = 1.0, 2.0
MARKS = ("kind", "enable")
_PRINCIPAL_WORDS = {"principal", "principale", "hauptpunkt", "bildhauptpunkt", "nadir", "nadiral"}
_PRINCIPAL_WORDS |= {"nadirpunkt", "ppa", "главная", "主", "像主"}
_CHECK_WORDS = {"check", "checkpoint", "chk", "chequeo", "verificacion", "verificacao"}
_CHECK_WORDS |= {"kontrollpunkt", "validation", "контрольная", "检查", "检核"}
_SWITCH = dict.fromkeys(("1", "true", "yes", "y", "x", "on", "si", "sí", "sim", "oui", "ja"), 1.0)
_SWITCH |= dict.fromkeys(("0", "false", "no", "n", "off", "não", "non", "nein"), 0.0)
# A photograph has one principal point, and at least two pass points beside it.
_MOST_PRINCIPAL = 1 / 3


def _words(cell: str) -> set[str]:
    return set(words_of(cell.replace(".", "")))


class Kinds:
    """The meaning of each cell of a column. That of CP and PP depends on the other `cells`."""

    def __init__(self, cells: Sequence[str], rows: int) -> None:
        words = [_words(cell) for cell in cells]
        used = set().union(*words)
        # CP is a check point beside GCP, and a control point anywhere else.
        self._checks = _CHECK_WORDS | ({"cp"} if "gcp" in used else set())
        # PP is a principal point, unless there are so many that it must be a pass point.
        self.initialled = 0 if used & _PRINCIPAL_WORDS else sum("pp" in one for one in words)
        self.pp_is_principal = not used & _PRINCIPAL_WORDS and self.initialled <= max(
            2, _MOST_PRINCIPAL * rows
        )
        self._principals = _PRINCIPAL_WORDS | ({"pp"} if self.pp_is_principal else set())
        self.has_principals = bool(used & self._principals)

    def __call__(self, cell: str) -> float:
        words = _words(cell)
        return (
            PRINCIPAL if words & self._principals else CHECK if words & self._checks else math.nan
        )


def switch(cell: str) -> float | None:
    """An "enable" cell as 1, 0 or NaN; None if it means nothing."""
    return math.nan if is_blank(cell) else _SWITCH.get(re.sub(r"[.,]0+$", "", cell.lower()))
