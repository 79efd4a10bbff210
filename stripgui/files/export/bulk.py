"""The lines of a large CSV, byte for byte as `delimited` writes a small one.

Every row is laid out at one width, with digits looked up four at a time and NUL as the filling.
Deleting the filling then leaves the text.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stripgui.arrays import Floats
from stripgui.files.export.batches import Batch
from stripgui.files.export.cells import are_cells, text_cell, text_cells
from stripgui.files.export.options import ExportOptions
from stripgui.ids import PackedIds
from stripgui.phrases import fixed

# Up to here a double holds every half exactly, which the rounding below relies on.
_EXACT = 2.0**51
_LONGEST_TEXT = 1_000
_GROUP = 10_000
_SLICE = 65_536
# The same bytes in every row, or an array whose items are the bytes of each row.
Piece = bytes | NDArray[Any]


class _Unsuited(Exception):
    """A number has too many digits for this route, or a text is too long or holds the filling."""


def bulk_lines(batch: Batch, options: ExportOptions) -> Iterator[bytes] | None:
    """None if this batch must be written row by row."""
    pieces: list[Piece] = []
    try:
        for name in options.names:
            pieces.extend(_column(batch, name, options))
            pieces.append(options.delimiter.encode())
    except _Unsuited:
        return None
    pieces[-1] = b"\n"
    pattern = [piece if isinstance(piece, bytes) else bytes(piece.itemsize) for piece in pieces]
    row = b"".join(pattern)
    rows = bytearray(row) * len(batch.ids)
    offset = 0
    for piece, room in zip(pieces, pattern, strict=True):
        if not isinstance(piece, bytes):
            np.ndarray(piece.shape, piece.dtype, rows, offset, (len(row),))[:] = piece
        offset += len(room)
    # In slices, since a large copy for each batch costs fresh pages from the system each time.
    view = memoryview(rows)
    slices = (bytes(view[start : start + _SLICE]) for start in range(0, len(view), _SLICE))
    return (part.translate(None, b"\0") for part in slices)


def _column(batch: Batch, name: str, options: ExportOptions) -> Iterator[Piece]:
    if name == "id":
        ids = batch.ids
        if isinstance(ids, PackedIds) and are_cells(ids.codes.tobytes(), ids.codes.itemsize):
            yield ids.codes
        else:
            yield _texts(text_cells(list(ids)))
    elif name == "role":
        kinds = _texts([text_cell(role) for role in (batch.default_role, *batch.roles.values())])
        which = np.zeros(len(batch.ids), np.intp)
        which[list(batch.roles)] = np.arange(1, len(kinds))
        yield kinds.take(which) if batch.roles else kinds.tobytes()
    elif name != "extrapolated":
        yield from _numbers(batch.numbers[name], options)
    elif batch.extrapolated is not None:
        yield np.array([b"false", b"true"]).take(batch.extrapolated.astype(np.intp))


def _texts(texts: Sequence[str]) -> NDArray[np.bytes_]:
    joined = "\0".join(texts).encode() + b"\0"
    ends = np.flatnonzero(np.frombuffer(joined, np.uint8) == 0)
    longest = int(np.diff(ends, prepend=-1).max()) - 1
    if len(ends) != len(texts) or longest > _LONGEST_TEXT:
        raise _Unsuited
    return np.array(texts if joined.isascii() else joined.split(b"\0")[:-1], f"S{longest or 1}")


@cache
def _digits(count: int, lead: str = "") -> NDArray[np.uint32]:
    """Each number of `count` digits, with its leading zeros, as four bytes."""
    words = [lead + str(10**count + number)[1:] for number in range(10**count)]
    return np.array(words, "S4").view(np.uint32)


@cache
def _whole(zero: str) -> NDArray[np.uint32]:
    """Groups that open a number, without leading zeros; and after them, groups that follow."""
    opening = np.array([zero, *map(str, range(1, _GROUP))], "S4").view(np.uint32)
    return np.concatenate([opening, _digits(4)])


def _numbers(values: Floats, options: ExportOptions) -> Sequence[Piece]:
    present = np.isfinite(values)
    if not present.any():
        return []
    gaps = np.flatnonzero(~present)
    with np.errstate(over="ignore"):
        scaled = values * 10.0**options.decimals
    scaled[gaps] = 0
    if np.abs(scaled).max() >= _EXACT:
        raise _Unsuited
    units = np.rint(scaled)
    # Scaling can move a value onto a half, but never across one. There the exact value decides.
    for row in np.flatnonzero(np.abs(scaled - units) == 0.5):
        units[row] = int(fixed(float(values[row]), options.decimals).replace(".", ""))

    rest = np.abs(units).astype(np.int64)

    def last(digits: int) -> NDArray[np.int64]:
        nonlocal rest
        number, rest = rest, rest // 10**digits
        return np.asarray(number - rest * 10**digits)

    # From the right: the decimals, the mark with the decimals left over, the whole part, the sign.
    pieces: list[NDArray[Any]] = [_digits(4).take(last(4)) for _ in range(options.decimals // 4)]
    if options.decimals:
        odd = options.decimals % 4
        pieces.append(_digits(odd, options.decimal_mark).take(last(odd)))
    zero = "0"
    while zero or rest.any():
        group = last(4)
        pieces.append(_whole(zero).take(group + _GROUP * (rest > 0)))
        zero = ""
    if (negative := units < 0).any():
        pieces.append(negative * np.uint8(ord("-")))
    for piece in pieces:
        piece[gaps] = 0
    return pieces[::-1]
