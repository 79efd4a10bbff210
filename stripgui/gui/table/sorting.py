"""The order of a column's rows: numbers as numbers, and P9 before P10."""

import re
from collections.abc import Sequence

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.ids import PackedIds, batches, joined
from stripgui.progress import step
from stripgui.report.columns import Column
from stripgui.report.strip_columns import Roles

_DIGITS = re.compile(r"(\d{1,30})")
# Splitting a million ids takes seconds; shorter first is the same for numbered ones.
_MOST_NATURAL = 100_000


def sorted_rows(column: Column, descending: bool = False) -> Indices:
    """Blank numbers go last either way."""
    values = column.values if column.amounts is None else column.amounts
    if isinstance(values, np.ndarray):
        return _by_number(-values if descending else values)
    if isinstance(values, Roles):
        order: Indices = np.argsort(values.ranks(), kind="stable")
    elif len(values) > _MOST_NATURAL:
        order = _by_length(values)
    else:
        keys = [_DIGITS.sub(lambda run: run[0].zfill(30), text.casefold()) for text in values]
        order = np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=int)
    return order[::-1] if descending else order


def _by_number(values: Floats) -> Indices:
    """Equal ones stay in order. Two unstable sorts take a third of the time of a stable one."""
    values = np.where(np.isfinite(values), values, np.inf)
    order = np.argsort(values)
    step("Sorting", 0.5)
    ordered = values[order]
    ranks = np.cumsum(ordered != np.roll(ordered, 1), dtype=np.int64)
    return np.sort(ranks << 32 | order) & 0xFFFFFFFF


def _by_length(texts: Sequence[str]) -> Indices:
    """In NumPy, since Python's own sort would hold up the window's thread."""
    packed = texts if isinstance(texts, PackedIds) else joined(batches(texts))
    step("Sorting", 0.5)
    if isinstance(packed, PackedIds):
        words = packed.codes.view(">u8").reshape(len(packed), -1).T[::-1]
        return np.lexsort([*words.astype("u8"), np.strings.str_len(packed.codes).astype("u1")])
    strings = np.concatenate([np.array(part, np.dtypes.StringDType()) for part in batches(texts)])
    order = np.argsort(strings, kind="stable")
    return order[np.argsort(np.strings.str_len(strings)[order], kind="stable")]
