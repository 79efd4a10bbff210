"""Sequences of point ids. A million Python strings cost more than adjusting their points."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from itertools import chain, compress, count, islice
from typing import TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from stripgui.arrays import Flags

Key = TypeVar("Key", bound=Hashable)
# Every id takes the room of the longest, in words of eight bytes.
_WIDEST = 32
_BATCH = 16_384
_MASKS = np.array([2 ** (8 * length) - 1 for length in range(9)], "<u8")
_STIR, _BITS = np.uint64(0x9E3779B97F4A7C15), 20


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
        """A table of hashes leaves few rows to look at."""
        names = [name.encode(errors="replace") for name in wanted if isinstance(name, str)]
        table = np.zeros(1 << _BITS, bool)
        table[_hashes(np.array(names, self.codes.dtype))] = True
        rows = []
        for at in range(0, len(self) if names else 0, _BATCH):
            likely = at + np.flatnonzero(table.take(_hashes(self.codes[at : at + _BATCH])))
            rows += [row for row in likely.tolist() if self[row] in wanted]
        return rows


def _hashes(codes: NDArray[np.bytes_]) -> NDArray[np.int64]:
    first, *others = codes.view("<u8").reshape(len(codes), codes.itemsize // 8).T
    mixed = first * _STIR
    for word in others:
        mixed = (mixed ^ word) * _STIR
    hashes: NDArray[np.int64] = (mixed >> np.uint64(64 - _BITS)).view(np.int64)
    return hashes


def from_lines(text: bytes) -> Sequence[str]:
    """The ids in UTF-8 `text`, which has no NUL, and a newline before and after each."""
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == 10)
    starts, lengths = ends[:-1] + 1, np.diff(ends) - 1
    if (width := int(lengths.max(initial=1))) > _WIDEST:
        return text.decode().split("\n")[1:-1]
    # The word that begins at each byte.
    words = np.ndarray((len(text) + _WIDEST,), "<u8", text + bytes(_WIDEST + 8), strides=(1,))
    packed = np.empty((len(starts), -(-width // 8)), "<u8")
    for place in range(packed.shape[1]):
        masks = _MASKS.take(lengths - 8 * place, mode="clip")
        packed[:, place] = words[starts + 8 * place] & masks
    return PackedIds(packed.view(f"S{8 * packed.shape[1]}").ravel())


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
