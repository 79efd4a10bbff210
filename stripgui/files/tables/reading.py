"""A file of points as a strip, as control, or as both."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stripgui.files.tables.grid import Grid, read_grid, text_grid
from stripgui.files.tables.options import DETECT, AmbiguousError, ReadOptions, Role
from stripgui.files.tables.text import Decoded, tidy
from stripgui.points import Control, Strip

__all__ = ["AmbiguousError", "ReadOptions", "Reading", "Role", "read_pasted", "read_points"]


@dataclass(frozen=True)
class Reading:
    strip: Strip | None
    control: Control | None
    warnings: tuple[str, ...] = ()
    plain: bool = True


def read_points(
    path: str | Path, role: Role | None = None, options: ReadOptions = DETECT
) -> Reading:
    return _read(read_grid(path), role, str(Path(path).absolute()))


def read_pasted(text: str, role: Role | None = None, options: ReadOptions = DETECT) -> Reading:
    return _read(text_grid(Decoded(tidy(text, "Pasted"), "utf-8"), "Pasted"), role, "")


def _read(grid: Grid, role: Role | None, source: str) -> Reading:
    header, *rows = grid.rows
    ids = tuple(row.cell(0) for row in rows)
    values = np.array([[grid.number(row, column) for column in (1, 2, 3)] for row in rows])
    if role == "control" or (role is None and header.cell(1) != "x"):
        return Reading(None, Control(ids, values, source=source))
    principal = tuple(row.cell(0) for row in rows if row.cell(4) == "principal")
    return Reading(Strip(Path(grid.name).stem, ids, values, principal, source=source), None)
