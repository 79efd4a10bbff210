"""Numbers and lists as they are written for a person."""

import math
from collections.abc import Iterable


def listing(names: Iterable[str], most: int = 6, last: str = "and") -> str:
    """'A, B and C', cut short as 'A, B and 7 more'."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    """'1 point', or '1,200 points'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def fixed(value: float | None, decimals: int = 3, blank: str = "") -> str:
    """Fixed notation, without a negative zero; `blank` where the value does not exist."""
    if value is None or not math.isfinite(value):
        return blank
    return f"{value:z.{decimals}f}"


def length(value: float, unit: str) -> str:
    """The size of an error, to the precision that a sentence needs."""
    size = abs(value)
    decimals = 3 if size < 0.1 else 2 if size < 100 else 0
    return f"{size:,.{decimals}f} {unit}"
