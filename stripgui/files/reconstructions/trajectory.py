"""TUM and KITTI trajectories: a pose on each line, from the vehicle's axes to the route's.

TUM has the time, the position and a quaternion x, y, z, w. KITTI has a 3 by 4 matrix, row by row,
perhaps after a frame number.
"""

import re
from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.errors import InputError
from stripgui.files.columns.values import Values
from stripgui.files.tables.remarks import Remarks
from stripgui.files.tables.text import quoted
from stripgui.points import KITTI, TUM

_FORMS = {8: TUM, 12: KITTI, 13: KITTI}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_QUATERNION_PART = re.compile(r"\bq\w*?[_.]?([xyzw])\b", re.IGNORECASE)
# Rotations are written to four decimals or more. Chained in single precision, they stray further.
_ROUNDING, _STRAYED = 2e-3, 0.05
# So many lines tell what a file is.
_FIRST_LINES, _FIRST_CHARACTERS = 20, 20_000


@dataclass(frozen=True)
class Trajectory:
    """`stamps` are the first cells as written; none where KITTI has no frame numbers. `numbers`
    (n, 7 or 12) are the others, with any quaternion in the order x, y, z, w."""

    form: str
    lines: Indices
    stamps: list[str]
    numbers: Floats

    @property
    def time(self) -> Floats:
        """Seconds, or frame numbers."""
        return np.array(self.stamps or range(len(self.lines)), dtype=float)

    @property
    def positions(self) -> Floats:
        """(n, 3)."""
        return self.numbers[:, :3] if self.form == TUM else self.numbers[:, 3::4]


def _cells(line: str) -> list[str]:
    line = line.partition("#")[0].replace('"', "").replace("\u2212", "-").strip()
    if len(cells := line.replace(";", " ").split()) > 1 and not cells[0].endswith(","):
        return [cell.replace(",", ".") for cell in cells]
    return line.replace(",", " ").split()


def _count_numbers(line: str) -> int:
    return sum(
        bool(_NUMBER.fullmatch(word)) for word in re.split(r'[\s,;"]', line.partition("#")[0])
    )


def _rows(text: str) -> tuple[str, list[tuple[int, list[str]]]]:
    """What stands above the first line of numbers; and each line from there, with its number."""
    above, rows = [], list[tuple[int, list[str]]]()
    for number, line in enumerate(text.split("\n"), 1):
        cells = _cells(line)
        # A first pose with a bad cell must not pass for a title.
        if cells and (rows or _count_numbers(line) > min(_FORMS) // 2):
            rows.append((number, cells))
        elif not rows:
            above.append(line)
    return "\n".join(above), rows


def _are_rotations(numbers: Floats, tolerance: float) -> Flags:
    with np.errstate(all="ignore"):
        if numbers.shape[1] == 8:
            return np.asarray(np.abs(np.linalg.norm(numbers[:, 4:], axis=1) - 1) < tolerance)
        turns = numbers[:, -12:].reshape(-1, 3, 4)[:, :, :3]
        return np.asarray(np.abs(turns @ turns.mT - np.eye(3)).max(axis=(1, 2)) < tolerance)


def form_of(text: str) -> str | None:
    """TUM or KITTI, if most of the first lines hold such poses."""
    above, rows = _rows(text[:_FIRST_CHARACTERS])
    first = [cells for _, cells in rows[:_FIRST_LINES]]
    for width, form in _FORMS.items():
        whole = [c for c in first if len(c) == width and all(map(_NUMBER.fullmatch, c))]
        if whole and 2 * _are_rotations(np.array(whole, float), _ROUNDING).sum() > len(first):
            # A table says by its headings what it holds, whatever its last columns happen to be.
            headed = any(len(_cells(line)) == width for line in above.split("\n"))
            if not (headed and form == TUM) or _QUATERNION_PART.search(above):
                return form
    return None


def parse(text: str, name: str) -> Trajectory:
    """Of a text that has a `form_of`."""
    above, rows = _rows(text)
    widths = [len(cells) for _, cells in rows[:_FIRST_LINES]]
    width = max(_FORMS, key=widths.count)
    form = _FORMS[width]

    def fault(row: int, cause: str) -> InputError:
        line, cells = rows[row]
        return InputError(
            f"{name}, line {line}: {quoted(' '.join(cells))} {cause}. Correct the line, or "
            "remove it."
        )

    for row, (_, cells) in enumerate(rows):
        if len(cells) != width:
            cut = ": the file may be cut short" * (row == len(rows) - 1)
            raise fault(row, f"has {len(cells)} values, where this {form} has {width}{cut}")
        if not all(map(_NUMBER.fullmatch, cells)):
            raise fault(row, "has a value that is no number")
    numbers = np.array([cells for _, cells in rows], dtype=float)
    if not (sound := _are_rotations(numbers, _STRAYED) & np.isfinite(numbers).all(axis=1)).all():
        raise fault(int(sound.argmin()), "holds no pose")
    order = [part.lower() for part in _QUATERNION_PART.findall(above)]
    if form == TUM and sorted(order) == list("wxyz"):
        numbers[:, 4:] = numbers[:, [4 + order.index(part) for part in "xyzw"]]
    stamps = [] if width == 12 else [cells[0] for _, cells in rows]
    return Trajectory(
        form, np.array([line for line, _ in rows]), stamps, numbers[:, bool(stamps) :]
    )


def read_route(text: str, remarks: Remarks) -> Values:
    """The positions. Each is called by its time as written, or by its frame number, from 0."""
    route = parse(text, remarks.name)
    ids = route.stamps
    if route.form == KITTI:
        ids = [np.format_float_positional(frame, trim="-") for frame in route.time]
    columns = dict(zip("xyz", route.positions.T, strict=True)) | {"time": route.time}
    return Values(route.lines, ids, columns)
