"""A number or a date as a spreadsheet shows it, which is how its author knows an id."""

import datetime
import re

from stripgui.files.tables.numbers import Stored

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|([0#?.,]+)|(.)')
_DATE_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|;.*|(y+|m+|d+)', re.IGNORECASE)
# The digits that a spreadsheet keeps, so that 1.1 + 0.1 shows as 1.2.
_GENERAL = ".15g"


class Formatted(Stored):
    """A stored number whose cell has a `number_format`."""

    __slots__ = ("number_format",)
    number_format: str


def as_shown(cell: Stored) -> str:
    """The text in the cell. A format of fractions, exponents or conditions counts as none."""
    value = float(cell)
    general = format(value, _GENERAL) if "." in cell else str(cell)
    if not isinstance(cell, Formatted) or value < 0:
        return general
    tokens = _TOKEN.findall(cell.number_format.split(";")[0])
    masks = [mask for _, _, mask, _ in tokens if mask.strip(".,")]
    if not masks or any(other in ("E", "e", "/", "%", "@") for *_, other in tokens):
        return general
    pieces = _digits(value, masks)
    return "".join(
        text or escaped or other or (pieces.pop(0) if mask.strip(".,") else mask)
        for text, escaped, mask, other in tokens
    ).strip()


def _digits(value: float, masks: list[str]) -> list[str]:
    """What stands in place of each run of placeholders, as in 00-000."""
    whole, _, fraction = "".join(masks).partition(".")
    digits, _, decimals = f"{value:{',' * (',' in whole)}.{len(fraction)}f}".partition(".")
    decimals = decimals.rstrip("0").ljust(len(fraction.rstrip("#?")), "0")
    text = digits.lstrip("0").zfill(whole.count("0")) + f".{decimals}" * bool(fraction)
    pieces: list[str] = []
    for mask in reversed(masks[1:]):
        text, pieces = text[: -len(mask)], [text[-len(mask) :], *pieces]
    return [text, *pieces]


def date_as_shown(day: datetime.datetime, number_format: str) -> str:
    """A spreadsheet takes an id such as 3-12 for a date. One with a time of day is left whole."""
    if day.time() != datetime.time() or re.search(r"[hs]", number_format, re.IGNORECASE):
        return str(day)
    parts = {"d": str(day.day), "dd": f"{day:%d}", "m": str(day.month), "mm": f"{day:%m}"}
    parts |= {"mmm": f"{day:%b}", "mmmm": f"{day:%B}", "yy": f"{day:%y}", "yyyy": f"{day:%Y}"}
    return _DATE_TOKEN.sub(
        lambda found: found[1] or found[2] or parts.get((found[3] or "").lower(), ""), number_format
    )
