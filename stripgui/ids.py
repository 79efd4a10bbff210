"""Point ids: how they are compared, and sequences of them.

The ids of a large file stay in one array. With a million points, `benchmarks/pass_points.py` takes
1.6 s of CPU and 250 MB so, and 2.1 s and 350 MB with a Python string for each.
"""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from itertools import chain, compress, count, islice
from typing import TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from stripgui.arrays import Flags

Key = TypeVar("Key", bound=Hashable)
# Bytes. Every packed id takes the room of the longest, so longer ones stay strings.
_WIDEST = 32
_BATCH = 16_384
_LEADING_ZEROS = re.compile(r"(?<![0-9.])0+(?=[0-9])")


def normalised_id(name: str) -> str:
    """What is left of an id without its case, its spacing and its leading zeros."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return _LEADING_ZEROS.sub("", "".join(folded.split()))


class UniqueIds(tuple[str, ...]):
    """Ids that are known to differ. Proving that of a million takes a fifth of a second."""

    __slots__ = ()


class PackedIds(Sequence[str]):
    """Behaves as a tuple. `codes` are the ids in UTF-8, filled with NUL to whole words."""

    def __init__(self, codes: NDArray[np.bytes_], unique: bool = False) -> None:
        self.codes, self.unique = np.ascontiguousarray(codes), unique

    def __len__(self) -> int:
        return len(self.codes)

    @overload
    def __getitem__(self, row: int) -> str: ...
    @overload
    def __getitem__(self, row: slice) -> "PackedIds": ...
    def __getitem__(self, row: int | slice) -> "str | PackedIds":
        if isinstance(row, slice):
            return PackedIds(self.codes[row], self.unique)
        return str(self.codes[row].decode())

    def __iter__(self) -> Iterator[str]:
        batches = (self.codes[at : at + _BATCH].tolist() for at in range(0, len(self), _BATCH))
        return map(bytes.decode, chain.from_iterable(batches))

    def __contains__(self, name: object) -> bool:
        return bool(self.rows_with({name}))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, PackedIds):
            return np.array_equal(self.codes, other.codes)
        return isinstance(other, tuple) and len(other) == len(self) and tuple(self) == other

    def __hash__(self) -> int:
        return hash(tuple(self))

    def index(self, name: object, start: int = 0, stop: int | None = None) -> int:
        among = range(len(self))[start:stop]
        for row in self.rows_with({name}):
            if row in among:
                return row
        raise ValueError(f"{name!r} is not among the ids")

    def rows_with(self, wanted: Set[object]) -> list[int]:
        """The rows whose id is among `wanted`, in order."""
        names = [name.encode(errors="replace") for name in wanted if isinstance(name, str)]
        rows = np.flatnonzero(np.isin(self.codes, np.array(names, np.bytes_)))
        # numpy ignores a NUL at the end of a name.
        return [row for row in rows.tolist() if self[row] in wanted]


def from_lines(text: bytes) -> Sequence[str]:
    """The ids in UTF-8 `text`, which has no NUL, and a newline before and after each."""
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
    if (width := int((np.diff(ends) - 1).max(initial=1))) > _WIDEST:
        return text.decode().split("\n")[1:-1]
    # Whole words of eight bytes, by which the window's table sorts them.
    return PackedIds(np.array(text.split(b"\n")[1:-1], f"S{width + -width % 8}"))


def joined(parts: Iterable[Sequence[str]]) -> Sequence[str]:
    """One after the other; packed, if every id can be."""
    filled = [part if isinstance(part, PackedIds) else _packed(part) for part in parts if part]
    codes = [part.codes for part in filled if isinstance(part, PackedIds)]
    if filled and len(codes) == len(filled):
        return PackedIds(np.concatenate(codes))
    return tuple(chain.from_iterable(filled))


def _packed(ids: Sequence[str]) -> Sequence[str]:
    text = "\n".join(ids)
    if "\0" in text or text.count("\n") >= len(ids):
        return ids
    return from_lines(f"\n{text}\n".encode())


def batches(ids: Sequence[str]) -> Iterator[Sequence[str]]:
    """Short runs of plain strings: one call on a million would hold up every other thread."""
    return (tuple(ids[at : at + _BATCH]) for at in range(0, len(ids), _BATCH))


def as_unique(ids: Sequence[str]) -> Sequence[str]:
    """On the caller's word that they differ."""
    return PackedIds(ids.codes, True) if isinstance(ids, PackedIds) else UniqueIds(ids)


def is_unique(ids: Sequence[str]) -> bool:
    """Whether that is known already."""
    return ids.unique if isinstance(ids, PackedIds) else isinstance(ids, UniqueIds)


def kept(ids: Sequence[str], keep: Flags) -> Sequence[str]:
    """The ids whose flag in `keep` (n,) is set."""
    if isinstance(ids, PackedIds):
        return PackedIds(ids.codes[keep], ids.unique)
    return tuple(compress(ids, keep.tobytes()))


def rows_of(keys: Sequence[Key], wanted: Set[Key]) -> dict[Key, int]:
    """Where the wanted keys are, in order, and without an index: a million ids' takes 100 MB."""
    rows: Iterable[int]
    if isinstance(keys, PackedIds):
        rows = keys.rows_with(wanted)
    else:
        rows = compress(count(), map(wanted.__contains__, keys))
    return {keys[row]: row for row in islice(rows, len(wanted))}
