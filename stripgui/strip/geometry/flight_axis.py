"""The flight-axis system of a strip, and where it lies on the ground."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stripgui.arrays import Complexes, Floats
from stripgui.strip.geometry.shape import Shape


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
        """Readings (n, 3) as axis coordinates."""
        # This way each coordinate is contiguous, which makes all that follows several times faster.
        return (self.matrix @ xyz.T).T + self.offset

    def from_axis(self, axis: Floats) -> Floats:
        """Axis coordinates (n, 3) as readings."""
        return (axis - self.offset) @ np.linalg.inv(self.matrix).T

    def place(self, axis: Floats) -> Floats:
        """Ground coordinates before any correction."""
        return spatial(self.origin + self.rotation * planar(axis), axis[..., 2])

    def placed(self, origin: complex, rotation: complex) -> "Frame":
        """The same axes, laid elsewhere on the ground."""
        return replace(self, origin=origin, rotation=rotation)


def typical_length(frames: Sequence[Frame]) -> float:
    """The median strip's, in ground units."""
    return sorted(frame.length for frame in frames)[len(frames) // 2]
