"""Degrees, minutes and seconds as people write them."""

import math
import re

from stripgui.errors import InputError
from stripgui.files.tables.text import quoted

_DMS = re.compile(
    r"([+−-]?)(\d{1,9})\s*[-–°º:d ]\s*(\d{1,9})"
    r"(?:\s*[-–'′’:m ]\s*(\d{1,9}(?:[.,]\d*)?)\s*(?:\"|″|”|''|s)?|['′’])"
)


def parse_dms(text: str, place: str) -> float | None:
    """Radians, or None if the text is not in this form."""
    if not (match := _DMS.fullmatch(text)):
        return None
    seconds = float((match[4] or "0").replace(",", "."))
    size = _radians(int(match[2]), int(match[3]), seconds, text, place)
    return size if match[1] in ("", "+") else -size


def parse_packed(value: float, text: str, place: str) -> float:
    """Radians from a calculator's D.MMSS, in which 57.32284 is 57-32-28.4."""
    return math.copysign(_radians(*_unpacked(value), text, place), value)


def may_be_packed(value: float) -> bool:
    """Whether it can be degrees, and its decimals minutes and seconds."""
    degrees, minutes, seconds = _unpacked(value)
    return degrees <= 360 and minutes < 60 and seconds <= 60


def _unpacked(value: float) -> tuple[int, int, float]:
    """By its digits, since 45.3 is a hair less than that in binary."""
    degrees, digits = f"{abs(value):.10f}".split(".")
    return int(degrees), int(digits[:2]), int(digits[2:]) / 1e6


def _radians(degrees: int, minutes: int, seconds: float, text: str, place: str) -> float:
    # Programs that round 59.996 write 60.00, and mean it.
    if minutes >= 60 or seconds > 60:
        part = f"{minutes} minutes" if minutes >= 60 else f"{seconds:g} seconds"
        raise InputError(
            f"{place}: the angle {quoted(text)} has {part}, but there must be fewer than 60. "
            "Correct it."
        )
    return math.radians(degrees + minutes / 60 + seconds / 3600)
