"""The size and the lie of a strip's points, in the instrument's own system."""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.cameras import Cameras

# Few enough points for the work arrays to stay in the processor's cache, and enough to be worth
# each call. With a power of two, the arrays' rows would compete for the same lines of the cache.
CHUNK = 16_000
_SAMPLE = 400
# A stray is this many times as far from the middle as four fifths of the points. More than a few
# are a part of the strip, and among very many points a few have no weight.
_STRAY, _MOST_STRAYS, _STRAYS_MATTER = 4.0, 3, range(10, 50_000)
# Cameras look one way if their mean view is so long, and face a plane within 60 degrees.
_ONE_WAY, _FACING = 0.8, 0.5


def _without_strays(xyz: Floats) -> Floats:
    """One mistyped pass point could turn the long axis, and so spoil all the others."""
    squares = (xyz - np.partition(xyz, len(xyz) // 2, axis=0)[len(xyz) // 2]) ** 2
    # The plan is judged alone too, since z may be at a far larger scale.
    reach, most = np.cumsum(squares, axis=1)[:, 1:], 4 * len(xyz) // 5
    stray = (reach > _STRAY**2 * np.partition(reach, most, axis=0)[most]).any(axis=1)
    return xyz[~stray] if 0 < stray.sum() <= _MOST_STRAYS else xyz


class Filled:
    """A strip's readings, with the terrain's mean plane standing in for each z that was not read.

    Rows are filled as they are asked for, which spares a copy of a large strip.
    """

    def __init__(self, xyz: Floats) -> None:
        self._xyz, self._mean, self._slope = xyz, np.zeros(3), np.zeros(2)
        if 0 < len(rows := np.flatnonzero(~np.isnan(xyz[:, 2]))) < len(xyz):
            read = xyz[rows[:: max(1, len(rows) // 5_000)]]
            self._mean = read.mean(axis=0)
            read = read - self._mean
            self._slope = np.linalg.lstsq(read[:, :2], read[:, 2], rcond=1e-6)[0]

    def __len__(self) -> int:
        return len(self._xyz)

    def __getitem__(self, rows: slice | Indices) -> Floats:
        xyz = self._xyz[rows]
        if (blank := np.isnan(xyz[:, 2])).any():
            xyz = xyz.copy(order="K")
            xyz[blank, 2] = self._mean[2] + (xyz[blank, :2] - self._mean[:2]) @ self._slope
        return xyz


@dataclass(frozen=True, eq=False)
class Shape:
    """What orienting a strip needs to know of all its points.

    `sample` is a few hundred of the `readings`, and `ends` (2, 3) are those that define the flight
    axis, if any. A route has each reading's `time`. A reconstruction has its `cameras`.
    """

    readings: Filled
    centre: Floats
    scatter: Floats
    sample: Floats
    ends: Floats | None
    time: Floats | None
    is_right_handed: bool = False
    cameras: Cameras | None = None

    @classmethod
    def of(cls, xyz: Floats, axis_rows: tuple[int, int] | None, time: Floats | None) -> "Shape":
        """Of readings (n, 3), whose `axis_rows` may define the flight axis."""
        readings = Filled(xyz)
        body = _without_strays(readings[:]) if len(xyz) in _STRAYS_MATTER else readings
        chunks = [slice(start, start + CHUNK) for start in range(0, len(body), CHUNK)]
        centre = np.sum([body[rows].sum(axis=0) for rows in chunks], axis=0) / len(body)
        scatter = np.zeros((3, 3))
        for chunk in chunks:
            reduced = np.subtract(body[chunk], centre, order="F")
            scatter += reduced.T @ reduced / len(body)
        ends = None if axis_rows is None else readings[np.array(axis_rows)]
        # An even stride would alias with points listed row by row.
        rows = np.arange(_SAMPLE) * 0.6180339887498949 % 1 * len(body)
        sample = body[:] if len(body) <= _SAMPLE else body[rows.astype(int)]
        return cls(readings, centre, scatter, sample, ends, time)

    @property
    def normal(self) -> Floats:
        """Of the plane that the points lie nearest to."""
        normal: Floats = np.linalg.eigh(self.scatter)[1][:, 0]
        # Cameras among the points of a narrow corridor make a wall of it. They face the ground.
        if self.cameras and (size := np.linalg.norm(view := self.cameras.view)) > _ONE_WAY:
            return normal if abs(normal @ view) > _FACING * size else np.asarray(view / size)
        return normal
