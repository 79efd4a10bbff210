"""The flight-axis system of a strip, and where it lies on the ground."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stripgui.arrays import Complexes, Floats
from stripgui.strip.geometry.centre_line import CentreLine, camera_line, corridor_line, route_line
from stripgui.strip.geometry.reduction import Reduction
from stripgui.strip.geometry.shape import Shape

# Each pass at undoing a reduction gains two digits or more.
_UNDOING = 5


def planar(points: Floats) -> Complexes:
    """The first two columns as complex numbers."""
    return points[..., 0] + 1j * points[..., 1]


def spatial(plan: Complexes, height: Floats) -> Floats:
    """Complex places and heights as (n, 3)."""
    return np.array([plan.real, plan.imag, height]).T


def levelling(vertical: Floats) -> Floats:
    """The least rotation that makes the line of `vertical` the z axis."""
    x, y, z = vertical / np.linalg.norm(vertical) * (1 if vertical[2] >= 0 else -1)
    cross = np.array([[0, 0, -x], [0, 0, -y], [x, y, 0]])
    rotation: Floats = np.eye(3) + cross + cross @ cross / (1 + z)
    return rotation


@dataclass(frozen=True, eq=False)
class Located:
    """Readings `xyz` (n, 3) with their `time` on a route, and where they lie in a frame."""

    xyz: Floats
    time: Floats | None
    axis: Floats
    chainage: Floats
    offset: Floats


@dataclass(frozen=True, eq=False)
class Frame:
    """Readings map to axis coordinates as `xyz @ matrix.T + offset`: x along, y across, z up.

    A point `u = x + iy` lies near `origin + rotation * u` on the ground. `reach` is half the
    strip's length in axis units. With `model_heights`, z is at the scale of x and y.
    The centre `line` is the x axis until the frame is `following` the strip. A `reduction` is
    added to the axis coordinates, and bends them onto the curved Earth.
    """

    matrix: Floats
    offset: Floats
    reach: float
    line: CentreLine
    origin: complex = 0j
    rotation: complex = 1 + 0j
    model_heights: bool = False
    reduction: Reduction | None = None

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
        reach = float(np.sqrt(3 * np.trace(scatter))) or 1.0
        x, _, z = matrix @ shape.centre + offset
        half, breadth = np.sqrt(3 * (matrix @ shape.scatter @ matrix.T).diagonal()[:2].clip(0))
        half = max(half, 0.01 * reach)
        return cls(
            matrix, offset, reach, CentreLine.flight_axis(x - half, x + half, z, 2 * breadth)
        )

    def following(self, shape: Shape) -> "Frame":
        """With the strip's own centre line, where that is not the flight axis."""
        line = None
        if shape.time is not None and len(rows := np.flatnonzero(~np.isnan(shape.time))):
            line = route_line(self.to_axis(shape.readings[rows]), shape.time[rows])
        elif shape.cameras:
            line = camera_line(self.to_axis(shape.cameras.centres), self.to_axis(shape.sample))
        return replace(self, line=line or corridor_line(self.to_axis(shape.sample)) or self.line)

    @property
    def length(self) -> float:
        """Roughly, in ground units."""
        return 2 * self.reach * abs(self.rotation)

    def to_axis(self, xyz: Floats) -> Floats:
        """Readings (n, 3) as axis coordinates."""
        # This way each coordinate is contiguous, which makes all that follows several times faster.
        axis: Floats = (self.matrix @ xyz.T).T
        axis += self.offset
        if self.reduction:
            axis += self.reduction(axis)
        return axis

    def locate(self, xyz: Floats, time: Floats | None = None) -> Located:
        """Readings (n, 3) in axis coordinates, and along the centre line."""
        axis = self.to_axis(xyz)
        return Located(xyz, time, axis, *self.line.locate(axis, time))

    def from_axis(self, axis: Floats) -> Floats:
        """Axis coordinates (n, 3) as readings."""
        flat = axis
        if self.reduction:
            for _ in range(_UNDOING):
                flat = axis - self.reduction(flat)
        return (flat - self.offset) @ np.linalg.inv(self.matrix).T

    def place(self, axis: Floats) -> Floats:
        """Ground coordinates before any correction."""
        return spatial(self.origin + self.rotation * planar(axis), axis[..., 2])

    def heading(self, chainage: Floats) -> Complexes:
        """The centre line's direction on the ground there, as unit complex numbers."""
        return self.line.heading(chainage) * self.rotation / abs(self.rotation)

    def placed(self, origin: complex, rotation: complex) -> "Frame":
        """The same axes, laid elsewhere on the ground."""
        return replace(self, origin=origin, rotation=rotation)


def typical_length(frames: Sequence[Frame]) -> float:
    """The median strip's, in ground units."""
    return sorted(frame.length for frame in frames)[len(frames) // 2]
