"""Marks that only orient: sighted from one station, and never measured to.

Only the bearing to such a mark is determined. A made-up distance, its prop, holds it on that line.
That adds one equation for one unknown, so it changes no other figure.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from stripgui.arrays import Flags
from stripgui.survey.solving.design import ANGLE, AZIMUTH, DISTANCE, Table

# The length of a prop in a network that has no distance to go by.
_NOMINAL_LENGTH = 1000.0


def orienting_marks(table: Table, fixed: Flags, reduced: bool) -> Flags:
    """Which stations are marks; `fixed` flags those held in plan.

    A mark hands a bearing on: from an azimuth to an angle or a direction, or from one angle or
    set to another. A point that is sighted once is no mark, since it may have lost its distance.
    """
    ruled_out = fixed.copy()
    measured = ~table.angular & ~table.vertical
    ruled_out[table.at[measured]] = ruled_out[table.to[measured]] = True
    # True north at the mark depends on where it is, so a reduced azimuth cannot start there.
    ruled_out[table.at[table.angular if reduced else table.kind <= ANGLE]] = True
    marks = np.zeros(len(fixed), dtype=bool)
    # For each sight of a candidate: the station, and what the bearing is compared with.
    sights: dict[int, set[tuple[int, str | int]]] = {}
    open_to = ~(ruled_out[table.at] & ruled_out[table.to] & ruled_out[table.back])
    seen = table.take(table.angular & open_to)
    columns = (column.tolist() for column in (seen.kind, seen.at, seen.to, seen.back, seen.sets))
    for kind, at, to, back, number in zip(*columns, strict=True):
        if kind == AZIMUTH:
            sights.setdefault(at, set()).add((to, "north"))
            sights.setdefault(to, set()).add((at, "north"))
        elif kind == ANGLE:
            sights.setdefault(to, set()).add((at, back))
            sights.setdefault(back, set()).add((at, to))
        else:
            sights.setdefault(to, set()).add((at, f"set {number}"))
    for point, pairs in sights.items():
        marks[point] = len(pairs) > 1 and len({station for station, _ in pairs}) == 1
    return marks & ~ruled_out


def propped(table: Table, marks: Flags) -> Table:
    """With a prop for each of the `marks` that it sights. Each borrows the row of one sight."""
    ends = np.concatenate([table.at, table.to, table.back])
    sights = np.flatnonzero(marks[ends] & np.tile(table.angular, 3))
    points, first = np.unique(ends[sights], return_index=True)
    if not (count := len(points)):
        return table
    rows = sights[first] % len(table)
    distances = table.value[table.kind == DISTANCE]
    length = float(np.median(distances)) if len(distances) else _NOMINAL_LENGTH
    props = {
        "rows": table.rows[rows],
        "kind": np.full(count, DISTANCE),
        "at": np.where(table.at[rows] == points, table.to[rows], table.at[rows]),
        "to": points,
        "back": points,
        "sets": np.full(count, -1),
        "value": np.full(count, length),
        "sigma": length * table.sigma[rows],
        "props": np.ones(count, dtype=bool),
    }
    longer: dict[str, Any] = {k: np.append(getattr(table, k), v) for k, v in props.items()}
    return replace(table, **longer)
