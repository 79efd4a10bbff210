"""The flight-axis system of a strip, and where it lies on the ground."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stripgui.arrays import Complexes, Floats

# Few enough points for the work arrays to stay in the processor's cache.
CHUNK = 4096
_SAMPLE = 400
# A stray is this many times as far from the middle as four fifths of the points. More than a few
# are a part of the strip, and among very many points a few have no weight.
_STRAY, _MOST_STRAYS, _STRAYS_MATTER = 4.0, 3, range(10, 50_000)


def planar(points: Floats) -> Complexes:
    """The first two columns as complex numbers."""
    return points[..., 0] + 1j * points[..., 1]


def spatial(plan: Complexes, height: Floats) -> Floats:
    return np.array([plan.real, plan.imag, height]).T


def _without_strays(xyz: Floats) -> Floats:
    """One mistyped pass point could turn the long axis, and so spoil all the others."""
    if len(xyz) not in _STRAYS_MATTER:
        return xyz
    squares = (xyz - np.partition(xyz, len(xyz) // 2, axis=0)[len(xyz) // 2]) ** 2
    # The plan is judged alone too, since z may be at a far larger scale.
    reach, most = np.cumsum(squares, axis=1)[:, 1:], 4 * len(xyz) // 5
    stray = (reach > _STRAY**2 * np.partition(reach, most, axis=0)[most]).any(axis=1)
    return xyz[~stray] if 0 < stray.sum() <= _MOST_STRAYS else xyz


@dataclass(frozen=True, eq=False)
class Shape:
    """What orienting a strip needs to know of all its points.

    `xyz` has the terrain's mean plane standing in for each z that was not read, `sample` is a
    few hundred of its rows, and `ends` (2, 3) are the points that define the flight axis, if any.
    """

    xyz: Floats
    centre: Floats
    scatter: Floats
    sample: Floats
    ends: Floats | None

    @classmethod
    def of(cls, xyz: Floats, axis_rows: tuple[int, int] | None) -> "Shape":
        blank = np.isnan(xyz[:, 2])
        if blank.all():
            xyz = np.nan_to_num(xyz)
        elif blank.any():
            read = xyz[~blank][:: max(1, len(xyz) // 50_000)]
            mean = read.mean(axis=0)
            slope = np.linalg.lstsq(read[:, :2] - mean[:2], read[:, 2] - mean[2], rcond=1e-6)[0]
            xyz = xyz.copy()
            xyz[blank, 2] = mean[2] + (xyz[blank, :2] - mean[:2]) @ slope
        body = _without_strays(xyz)
        centre = np.einsum("ni->i", body) / len(body)
        scatter = np.zeros((3, 3))
        for start in range(0, len(body), CHUNK):
            reduced = np.subtract(body[start : start + CHUNK], centre, order="F")
            scatter += reduced.T @ reduced / len(body)
        ends = None if axis_rows is None else xyz[list(axis_rows)]
        # An even stride would alias with points listed row by row.
        rows = np.arange(_SAMPLE) * 0.6180339887498949 % 1 * len(body)
        sample = body if len(body) <= _SAMPLE else body[rows.astype(int)]
        return cls(xyz, centre, scatter, sample, ends)

    @property
    def normal(self) -> Floats:
        """Of the plane that the points lie nearest to."""
        normal: Floats = np.linalg.eigh(self.scatter)[1][:, 0]
        return normal


def levelling(vertical: Floats) -> Floats:
    """The least rotation that makes the line of `vertical` the z axis."""
    x, y, z = vertical / np.linalg.norm(vertical) * (1 if vertical[2] >= 0 else -1)
    cross = np.array([[0, 0, -x], [0, 0, -y], [x, y, 0]])
    rotation: Floats = np.eye(3) + cross + cross @ cross / (1 + z)
    return rotation


@dataclass(frozen=True, eq=False)
class Frame:
    """Readings map to axis coordinates as `xyz @ matrix.T + offset`: x along, y across, z up.

    A point `u = x + iy` lies near `origin + rotation * u` on the ground. `reach` is half the
    strip's length in axis units. With `model_heights`, z is at the scale of x and y.
    """

    matrix: Floats
    offset: Floats
    reach: float
    origin: complex = 0j
    rotation: complex = 1 + 0j
    model_heights: bool = False

    @classmethod
    def of(cls, shape: Shape, level: Floats, lift: float = 0.0) -> "Frame":
        """The flight-axis system of a strip, once the matrix `level` has made its z vertical."""
        scatter = level[:2] @ shape.scatter @ level[:2].T
        if shape.ends is None:
            along = complex(*np.linalg.eigh(scatter)[1][:, 1])
            # The sense of the long axis comes from the instrument, not from the order of rows.
            on_instrument = np.array([along.real, along.imag]) @ level[:2]
            along *= np.sign(on_instrument[np.abs(on_instrument).argmax()])
            middle = shape.centre
        else:
            along = complex(*level[:2] @ (shape.ends[1] - shape.ends[0])) or 1
            middle = shape.ends.mean(axis=0)
        along /= abs(along)
        turn = np.array([[along.real, along.imag, 0], [-along.imag, along.real, 0], [0, 0, 1]])
        matrix = turn @ level
        offset = np.array([*-(matrix[:2] @ middle), lift])
        return cls(matrix, offset, float(np.sqrt(3 * np.trace(scatter))) or 1.0)

    @property
    def length(self) -> float:
        """Roughly, in ground units."""
        return 2 * self.reach * abs(self.rotation)

    def to_axis(self, xyz: Floats) -> Floats:
        # This way each coordinate is contiguous, which makes all that follows several times faster.
        return (self.matrix @ xyz.T).T + self.offset

    def from_axis(self, axis: Floats) -> Floats:
        return (axis - self.offset) @ np.linalg.inv(self.matrix).T

    def place(self, axis: Floats) -> Floats:
        """Ground coordinates before any correction."""
        return spatial(self.origin + self.rotation * planar(axis), axis[..., 2])

    def placed(self, origin: complex, rotation: complex) -> "Frame":
        return replace(self, origin=origin, rotation=rotation)


def typical_length(frames: Sequence[Frame]) -> float:
    return sorted(frame.length for frame in frames)[len(frames) // 2]
