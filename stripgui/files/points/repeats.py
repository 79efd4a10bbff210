"""Ids that a file repeats, and ids that differ so little that they may be meant as one."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.files.tables.options import AmbiguousError, Repeats, reread
from stripgui.files.tables.remarks import Remarks
from stripgui.files.tables.text import quoted
from stripgui.ids import kept, normalised_id
from stripgui.phrases import counted, listing

# Readings of one point agree far better than this share of the strip's size; neighbours do not.
SAME_POINT = 1e-3
# Sets of lookalike ids that are spelled out; more would bury the other warnings.
_MOST_LOOKALIKES = 5


@dataclass(frozen=True)
class Entries:
    """Points as a file lists them: `numbers` (n, k) begin with the three coordinates.

    `alike` holds the only rows whose ids can repeat or resemble another's; None if any may.
    """

    ids: Sequence[str]
    lines: Indices
    numbers: Floats
    alike: Indices | None = None
    spread: dict[str, tuple[float, float, float]] = field(default_factory=dict)

    def only(self, keep: Flags) -> "Entries":
        if keep.all():
            return self
        alike = self.alike
        if alike is not None:
            alike = (np.cumsum(keep) - 1)[alike[keep[alike]]]
        ids = kept(self.ids, keep)
        return Entries(
            ids=ids,
            lines=self.lines[keep],
            numbers=self.numbers[keep],
            alike=alike,
            spread=self.spread,
        )

    def groups(self, key: Callable[[str], str] = str) -> list[list[int]]:
        """The rows of each id that occurs more than once."""
        rows = defaultdict(list)
        for row in range(len(self.ids)) if self.alike is None else self.alike.tolist():
            rows[key(self.ids[row])].append(row)
        return [group for group in rows.values() if len(group) > 1]


def warn_of_lookalikes(entries: Entries, remarks: Remarks) -> None:
    """Warn of ids that differ only in case, spacing or leading zeros."""
    groups = entries.groups(normalised_id)
    for rows in groups[:_MOST_LOOKALIKES]:
        names = listing(f"{quoted(entries.ids[row])} (line {entries.lines[row]})" for row in rows)
        remarks.warn(
            f"the ids {names} differ only in case, spacing or leading zeros, and were read as "
            "different points. If they are one point, spell them alike."
        )
    if (more := len(groups) - _MOST_LOOKALIKES) > 0:
        remarks.warn(f"{counted(more, 'more set')} of ids differ as little.")


def _range(values: Floats) -> Floats:
    return np.asarray(np.nan_to_num(np.fmax.reduce(values) - np.fmin.reduce(values)))


def _mean(values: Floats) -> Floats:
    known = ~np.isnan(values)
    # From the first value, so that equal readings keep their value to the last bit.
    first = values[known.argmax(axis=0), np.arange(values.shape[1])]
    return np.asarray(first + np.nansum(values - first, axis=0) / np.maximum(known.sum(axis=0), 1))


def settle_strip(entries: Entries, repeats: Repeats | None, remarks: Remarks) -> Entries:
    """Average the readings that plainly are of one point."""
    if not (groups := entries.groups()):
        return entries
    extent = _range(entries.numbers[:, :3])
    plan = SAME_POINT * float(np.hypot(*extent[:2]))
    # z may be in other units than x and y, so its own range counts too.
    tolerance = np.array([plan, plan, max(plan, 10 * SAME_POINT * extent[2])])
    settled, merged = _settle(entries, groups, tolerance, repeats, remarks)
    spread = {}
    for rows in merged:
        x, y, z = _range(entries.numbers[rows, :3]).tolist()
        spread[entries.ids[rows[0]]] = (x, y, z)
    if spread:
        widest = sorted(
            spread, key=lambda name: -max(np.array(spread[name]) / (tolerance + 1e-300))
        )
        shown = (f"{name} ({', '.join(f'{size:.4g}' for size in spread[name])})" for name in widest)
        remarks.warn(
            f"repeated readings of {counted(len(spread), 'point')} were averaged. "
            f"Their spread in x, y and z: {listing(shown)}."
        )
    return replace(settled, spread=spread)


def settle_control(
    entries: Entries, repeats: Repeats | None, remarks: Remarks, expected: bool = False
) -> Entries:
    """Merge rows that say the same of a point. They are `expected` in a list by photograph."""
    if not (groups := entries.groups()):
        return entries
    settled, merged = _settle(entries, groups, np.zeros(3), repeats, remarks)
    if merged and not expected:
        names = listing(
            f"{entries.ids[rows[0]]} (lines {_lines(entries, rows)})" for rows in merged
        )
        remarks.warn(f"rows that repeat a point with the same coordinates were merged: {names}.")
    return settled


def _lines(entries: Entries, rows: Sequence[int]) -> str:
    return listing(str(entries.lines[row]) for row in rows)


def _settle(
    entries: Entries,
    groups: Sequence[list[int]],
    tolerance: Floats,
    repeats: Repeats | None,
    remarks: Remarks,
) -> tuple[Entries, list[list[int]]]:
    """The entries with each id once, and the groups of rows that were merged into one."""
    ids, numbers = list(entries.ids), entries.numbers.copy()
    kept = np.ones(len(ids), dtype=bool)
    merged: list[list[int]] = []
    clashes: list[list[int]] = []
    for rows in groups:
        (merged if (_range(numbers[rows, :3]) <= tolerance).all() else clashes).append(rows)
    if clashes and repeats is None:
        raise _clash(entries, clashes, tolerance, remarks)
    for rows in merged:
        # Of sigmas and marks the greatest stands: the more cautious, and "check" over nothing.
        numbers[rows[0]] = [*_mean(numbers[rows, :3]), *np.fmax.reduce(numbers[rows, 3:])]
        kept[rows[1:]] = False
    taken = set(ids) if clashes else set()
    for rows in clashes:
        if repeats != "number":
            kept[rows[1:] if repeats == "first" else rows[:-1]] = False
            continue
        count = 1
        for row in rows[1:]:
            while ids[row] in taken:
                count += 1
                ids[row] = f"{entries.ids[row]}_{count}"
            taken.add(ids[row])
    if clashes:
        done = "the later ones got _2, _3..." if repeats == "number" else f"the {repeats} was kept."
        names = listing(
            f"{entries.ids[rows[0]]} (lines {_lines(entries, rows)})" for rows in clashes
        )
        remarks.warn(f"of the different points that share the id {names}, {done}")
    return replace(entries, ids=ids, numbers=numbers).only(kept), merged


def _clash(
    entries: Entries, clashes: Sequence[list[int]], tolerance: Floats, remarks: Remarks
) -> AmbiguousError:
    rows = clashes[0]
    values = entries.numbers[rows, :3]
    axis = int((_range(values) - tolerance).argmax())
    one, other = sorted((rows[np.nanargmin(values[:, axis])], rows[np.nanargmax(values[:, axis])]))

    def shown(row: int) -> str:
        return ", ".join("-" if np.isnan(v) else f"{v:.12g}" for v in entries.numbers[row, :3])

    second = (
        f"A second table begins on line {remarks.repeated_header}: if it holds other coordinates "
        "of the same points, save it as a file of its own. "
    )
    more = listing(entries.ids[rows[0]] for rows in clashes[1:])
    return AmbiguousError(
        f"{remarks.name}: the id {quoted(entries.ids[one])} is repeated with different "
        f"coordinates, on line {entries.lines[one]} ({shown(one)}) and line {entries.lines[other]} "
        f"({shown(other)}). {f'So too {more}. ' if more else ''}"
        f"{second if entries.lines[one] < remarks.repeated_header < entries.lines[other] else ''}"
        "Rename or remove one, or keep the first, keep the last or number them.",
        [
            reread("Keep the first", repeats="first"),
            reread("Keep the last", repeats="last"),
            reread("Number them", repeats="number"),
        ],
    )
