"""The punched-card deck of Narváez Morales (1965), whose fields have implied decimal points.

A title; the count of control points (I4); both principal points and their distance (5 F6.2); a
card for each control point (3 F6.2, 2 F8.2, F6.2); a card for each pass point (I4, 3 F6.2).
"""

import math
import re
from collections.abc import Sequence

import numpy as np

from stripgui.errors import InputError
from stripgui.files.columns.marks import PRINCIPAL
from stripgui.files.columns.values import Values
from stripgui.files.tables.remarks import Remarks
from stripgui.files.tables.text import quoted

FIELDS = ("x", "y", "z", "easting", "northing", "height", "kind")
_PRINCIPAL_CARD = (("first x", 6), ("first y", 6), ("last x", 6), ("last y", 6), ("distance", 6))
_CONTROL_CARD = tuple(zip(FIELDS, (6, 6, 6, 8, 8, 6), strict=False))
_PASS_CARD = _CONTROL_CARD[:3]
_SEQUENCE_COLUMN = 72  # From here on, a card carried its own number in the deck.
_INTEGER = re.compile(r" *[0-9]+")
_FIELD = re.compile(r" *[+-]?[0-9]+")
_WITH_POINT = re.compile(r" *[+-]?(?:[0-9]+\.[0-9]*|\.[0-9]+) *")
# The cards hold hundredths, so rounding alone stays within this of the punched distance.
_DISTANCE_TOLERANCE = 0.05
_PASS_CARD_WIDTH = 22  # A number of four columns, and x, y and z of six each.


def is_deck(text: str, name: str) -> bool:
    """By the file's name, or by the layout of its second and third cards."""
    if name.lower().endswith(".deck"):
        return True
    cards = [card[:_SEQUENCE_COLUMN].rstrip() for card in text[:1000].split("\n")[1:3]]
    return (
        len(cards) == 2
        and bool(re.fullmatch(r"[ 0-9]{0,3}[0-9]", cards[0]))
        and len(cards[1]) in (24, 30)
        and all(_FIELD.fullmatch(cards[1][start : start + 6]) for start in range(0, 24, 6))
    )


def read_deck(text: str, remarks: Remarks) -> Values:
    """Control cards have no ids, so they are named C1, C2...; no pass point can be."""
    cards = [
        (line, card[:_SEQUENCE_COLUMN].rstrip())
        for line, card in enumerate(text.split("\n"), 1)
        if line > 1 and card[:_SEQUENCE_COLUMN].strip()
    ]
    name = remarks.name
    if len(cards) < 2 or len(cards[0][1]) > 4 or not _INTEGER.fullmatch(cards[0][1]):
        raise InputError(
            f"{name}, line 2: a deck has a title, then the count of control points in columns "
            "1-4, then the principal points. Mend these cards, or rename the file if it is no deck."
        )
    count = int(cards[0][1])
    if len(cards) - 2 < count:
        raise InputError(
            f"{name}, line {cards[0][0]}: {count} control cards are announced, but only "
            f"{len(cards) - 2} cards follow the principal points. Correct the count."
        )
    x1, y1, x2, y2, distance = _fields(name, *cards[1], _PRINCIPAL_CARD, "principal-point")
    if abs((computed := math.hypot(x2 - x1, y2 - y1)) - distance) > _DISTANCE_TOLERANCE:
        remarks.doubt(
            f"line {cards[1][0]} gives {distance:.2f} between the principal points, but their "
            f"coordinates, which are used, give {computed:.2f}. Check that card."
        )
    blank = [math.nan] * 4
    ids, lines = ["O1", "O2"], [cards[1][0]] * 2
    rows = [[x1, y1, *blank, PRINCIPAL], [x2, y2, *blank, PRINCIPAL]]
    for number, (line, card) in enumerate(cards[2:], 1):
        if number <= count:
            row = _control_card(name, line, card, count)
            ids.append(f"C{number}")
        else:
            if not _INTEGER.fullmatch(card[:4]):
                raise InputError(
                    f"{name}, line {line}: columns 1-4 of a pass-point card hold its number, "
                    f"not {quoted(card[:4])}. Correct the card, or the count of control points."
                )
            row = _fields(name, line, card, _PASS_CARD, "pass-point", 4) + blank[:3]
            ids.append(str(int(card[:4])))
        rows.append([*row, math.nan])
        lines.append(line)
    return Values(np.array(lines), ids, dict(zip(FIELDS, np.array(rows).T, strict=True)))


def _control_card(name: str, line: int, card: str, count: int) -> list[float]:
    if len(card) <= _PASS_CARD_WIDTH:
        raise InputError(
            f"{name}, line {line}: {quoted(card)} has no ground coordinates, yet it is among the "
            f"{count} control cards that the deck announces. Correct the card or the count."
        )
    row = _fields(name, line, card, _CONTROL_CARD, "control")
    if row[3] == row[4] == 0:  # FORTRAN did not tell zeros from blanks.
        row[3] = row[4] = math.nan
    return row


def _fields(
    name: str, line: int, card: str, fields: Sequence[tuple[str, int]], kind: str, start: int = 0
) -> list[float]:
    end = start + sum(width for _, width in fields)
    if card[end:]:
        raise InputError(
            f"{name}, line {line}: a {kind} card ends at column {end}, but this one goes on with "
            f"{quoted(card[end:])}. Correct the card, or the count of control points."
        )
    values = []
    for what, width in fields:
        text = card[start : start + width].ljust(width)
        if _FIELD.fullmatch(text):
            values.append(int(text) / 100)
        elif _WITH_POINT.fullmatch(text):
            values.append(float(text))
        elif text.isspace():
            values.append(math.nan)
        else:
            # FORTRAN would read trailing blanks as zeros, and so a shifted field as ten times more.
            raise InputError(
                f"{name}, line {line}: the {what} in columns {start + 1}-{start + width}, "
                f'"{text}", is not a number that ends in the last of them. Correct the card.'
            )
        start += width
    return values
