"""What PLY and XYZ share: the columns that are carried, as numbers and as text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.files.tables.text import quoted
from stripgui.project.carrying import Carrier

NORMALS = (
    ("nx", "ny", "nz"),
    ("normal_x", "normal_y", "normal_z"),
    ("normalx", "normaly", "normalz"),
)
TIMES = "time", "gps_time", "gpstime", "timestamp", "scalar_gpstime", "scalar_gps_time", "t"
# Text has a tenth of a millimetre, and in a small strip this many digits of its length.
_DECIMALS, _DIGITS = 4, 6


@dataclass(frozen=True)
class Columns:
    """The places in a row of the coordinates, of any normal, and of any time."""

    xyz: list[int]
    normals: list[int]
    time: list[int]

    @property
    def written(self) -> list[int]:
        """Those that change."""
        return self.xyz + self.normals

    @property
    def read(self) -> list[int]:
        """All of them."""
        return self.written + self.time


def carried(carrier: Carrier, columns: Columns, numbers: Floats) -> Floats:
    """The columns that are `written`, from those that are `read`."""
    xyz = numbers[:, :3]
    time = carrier.credible(xyz, numbers[:, -1]) if columns.time else None
    ground = carrier.delivered(xyz, time)
    if not columns.normals:
        return ground
    return np.hstack([ground, carrier.normals(xyz, numbers[:, 3:6], time)])


def carried_cells(
    carrier: Carrier,
    columns: Columns,
    rows: list[list[str]],
    lines: Sequence[int],
    source: Path,
    decimal: str = ".",
) -> None:
    """Carry `rows` of text in place. `lines` are their numbers in the file."""
    numbers = np.full((len(columns.read), len(rows)), np.nan)
    for index, place in enumerate(columns.read):
        cells = [row[place].strip('" ').replace(decimal, ".") for row in rows]
        try:
            numbers[index] = np.array(cells, dtype=float)
        except ValueError:
            for row, cell in enumerate(cells):
                if (value := number(cell)) is not None:
                    numbers[index, row] = value
                elif place not in columns.time:
                    raise InputError(
                        f"{source}, line {lines[row]}: {quoted(rows[row][place])} is not a number. "
                        "Correct the line, or remove it."
                    ) from None
    fine = max(_DECIMALS, _DIGITS - math.floor(math.log10(carrier.length)))
    results = carried(carrier, columns, numbers.T).T.tolist()
    for place, values in zip(columns.written, results, strict=True):
        form = f"z.{fine if place in columns.xyz else 6}f"
        for cells, value in zip(rows, values, strict=True):
            cells[place] = format(value, form).replace(".", decimal)


def number(cell: str) -> float | None:
    """None if the cell holds none."""
    try:
        return float(cell)
    except ValueError:
        return None
