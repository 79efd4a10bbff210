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
    minutes, seconds = int(match[3]), float((match[4] or "0").replace(",", "."))
    # Programs that round 59.996 write 60.00, and mean it.
    if minutes >= 60 or seconds > 60:
        part = f"{minutes} minutes" if minutes >= 60 else f"{seconds:g} seconds"
        raise InputError(
            f"{place}: the angle {quoted(text)} has {part}, but there must be fewer than 60. "
            "Correct it."
        )
    size = math.radians(int(match[2]) + minutes / 60 + seconds / 3600)
    return size if match[1] in ("", "+") else -size
