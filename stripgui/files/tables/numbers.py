"""A cell as a number, under a decimal point or a decimal comma."""

import math
import re
from collections import Counter
from collections.abc import Iterable

_BLANKS = {"", "-", "--", "---", "–", "—", "n/a", "n.a.", "na", "#n/a", "nan", "null", "none"}
_BLANKS |= {"n/d", "s/d", "k.a."}
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "’": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "}
    | {chr(0xFEE0 + ord(sign)): sign for sign in "0123456789+-.,"}  # Full-width forms
)
_PLAIN = {
    mark: re.compile(rf"[+-]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
    for mark in ".,"
}
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}([{other} '])(?:\d{{3}}\1|\d\d,)*\d{{3}}(?:[{mark}]\d*)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_ANGLE = re.compile(
    r"([NSEWO+-]?) ?(\d+(?:\.\d+)?)(?:[°ºd: ] ?(?:(\d+(?:\.\d+)?)(?:['′: ] ?"
    r"(?:(\d+(?:\.\d+)?)(?:\"|″|''|”)?)?)?)?)? ?([NSEWO]?)",
    re.ASCII,
)
_SURE_ANGLE = re.compile(
    r"[°º]|^[+-]?\d{1,3} \d\d? \d\d?[.,]\d+$|^[NSEW] ?\d+[ :]\d|\d[ :][\d.,]+ ?[NSEWO]$"
    r"|\d[.,]\d{3,} ?[NSEWO]$|^[+-]?\d{1,3}:\d\d:\d\d[.,]\d{4,}$"
)
_WITH_UNIT = re.compile(r"(.*\d[.,]\d+) ?(m|ft|[is]ft|usft|ftus)", re.IGNORECASE)
_EXPONENT = re.compile(r"[+-]?\d(?:[.,](\d*))?[eE]\+?(\d{1,2})")
MARK_NAMES = {".": "point", ",": "comma"}


class Stored(str):
    """A number that a workbook stores as one, so that no decimal mark applies to it."""

    __slots__ = ()


def is_blank(cell: str) -> bool:
    """Whether the cell says "not surveyed"."""
    return cell.lower() in _BLANKS


def is_doubtful(cell: str) -> bool:
    """Whether the cell is like 1,234: about one, or about a thousand."""
    return not isinstance(cell, Stored) and bool(_EITHER.fullmatch(cell.translate(_TYPOGRAPHY)))


def is_grouped(cell: str, decimal: str) -> bool:
    """Whether the cell has thousands separators, beyond doubt."""
    return bool(_GROUPED[decimal].fullmatch(cell.translate(_TYPOGRAPHY))) and not is_doubtful(cell)


def parse_number(cell: str, decimal: str = ".", grouped: bool = False) -> float | None:
    """The finite value of a cell, or None.

    Under a decimal comma, 15.300 is as likely a slip as fifteen thousand. It passes only if the
    caller knows that its column is `grouped` in thousands.
    """
    if isinstance(cell, Stored):
        return float(cell)
    if not cell.isascii():
        cell = cell.translate(_TYPOGRAPHY)
    if not _PLAIN[decimal].fullmatch(cell):
        match = _GROUPED[decimal].fullmatch(cell)
        if not match or (not grouped and _EITHER.fullmatch(cell)):
            return None
        cell = cell.replace(match[1], "")
        if decimal == "," and cell.count(",") > 1:
            return None
    try:
        value = float(cell.replace(",", ".") if decimal == "," else cell)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as "12.345 m"; any other cell has no unit."""
    match = _WITH_UNIT.fullmatch(cell) if cell[-1:].isalpha() and len(cell) < 40 else None
    return (match[1], match[2].lower()) if match else (cell, "")


def is_rounded(cell: str) -> bool:
    """Whether the cell is like 4.50E+06, as a spreadsheet saves a column that is too narrow."""
    match = _EXPONENT.fullmatch(cell)
    return match is not None and int(match[2]) > max(len(match[1] or ""), 3)


def either_number(cell: str) -> float | None:
    """The value under whichever mark fits, for judging a layout before the mark is known."""
    cell = split_unit(cell)[0]
    value = parse_number(cell, ".")
    return parse_number(cell, ",") if value is None else value


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return either_number(cell) is not None


def parse_degrees(cell: str, decimal: str, hemispheres: str) -> float | None:
    """Decimal degrees, or degrees, minutes and seconds; `hemispheres` is "NS" or "EWO"."""
    if (value := parse_number(cell, decimal)) is not None:
        return value
    match = _ANGLE.fullmatch(" ".join(cell.translate(_TYPOGRAPHY).replace(",", ".").split()))
    if not match or (match[1] and match[5]):
        return None
    if any("." in part for part in [part for part in match.group(2, 3, 4) if part][:-1]):
        return None  # Only the last part can have decimals.
    side = match[1] or match[5] or "+"
    parts = [float(part) for part in match.group(2, 3, 4) if part]
    if side not in hemispheres + "+-" or max(parts[1:], default=0) >= 60:
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if side in "-SWO" else size


def is_angle(cell: str) -> bool:
    """Whether the cell can only be degrees. An id such as N12, or a time of day, is not."""
    return bool(_SURE_ANGLE.search(cell)) and parse_degrees(cell, ".", "NSEWO") is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells prove, or None if all that have a comma are like 1,234."""
    proofs: Counter[str] = Counter()
    doubts: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, Stored) or ("," not in cell and "." not in cell):
            continue
        marks = [mark for mark in ".," if parse_number(cell, mark, grouped=True) is not None]
        if len(marks) == 1:
            proofs[marks[0]] += 1
        elif marks:
            doubts["," if "," in cell else "."] += 1
    if proofs:
        return "," if proofs[","] > proofs["."] else "."
    return None if doubts[","] else "."
