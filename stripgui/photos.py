"""Points measured on the photographs of a strip, and the camera that took them."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stripgui.arrays import Floats, frozen
from stripgui.errors import InputError

# A measurement is named by its point and its photograph.
Measurement = tuple[str, str]
# No photograph is this large in any unit, and squares of it stay far from overflow.
LARGEST = 1e9
FEWEST_MARKS = 3


@dataclass(frozen=True)
class Camera:
    """Lengths are in the unit of x and y, or in that of the `fiducials` if there are any.

    rows_down: y grows downward, as pixel rows do.
    distortion: k1, k2 and k3. An image point at r focal lengths from the principal point is
        measured at r (1 + k1 r^2 + k2 r^4 + k3 r^6).
    fiducials: each mark's id, and its calibrated x and y.
    """

    focal: float
    principal_point: tuple[float, float] = (0.0, 0.0)
    rows_down: bool = False
    distortion: tuple[float, ...] = ()
    fiducials: tuple[tuple[str, float, float], ...] = ()

    def __post_init__(self) -> None:
        try:
            distortion = [float(k) for k in self.distortion]
            plain = {
                "focal": float(self.focal),
                "principal_point": tuple(map(float, self.principal_point)),
                "rows_down": bool(self.rows_down),
                "distortion": tuple(np.trim_zeros(distortion, "b")),
                "fiducials": tuple((str(id), float(x), float(y)) for id, x, y in self.fiducials),
            }
        except (TypeError, ValueError):
            raise InputError(
                "A camera takes a focal length, a pair for the principal point, a list for the "
                "distortion, and rows of id, x and y for the fiducial marks."
            ) from None
        for name, value in plain.items():
            object.__setattr__(self, name, value)
        if not 1 / LARGEST < self.focal < LARGEST:
            raise InputError(
                f"The focal length cannot be {self.focal:g}. Give a length above zero, in the "
                "unit of x and y."
            )
        if len(self.principal_point) != 2 or not all(
            abs(v) < LARGEST for v in self.principal_point
        ):
            raise InputError("The principal point needs two numbers, its x and its y.")
        if len(self.distortion) > 3 or not all(map(math.isfinite, self.distortion)):
            raise InputError("The radial distortion takes up to three numbers: k1, k2 and k3.")
        names = {name for name, x, y in self.fiducials if abs(x) < LARGEST and abs(y) < LARGEST}
        if self.fiducials and len(names) < max(len(self.fiducials), FEWEST_MARKS):
            raise InputError(
                f"The camera needs {FEWEST_MARKS} fiducial marks at least, each with an id of its "
                "own, an x and a y."
            )


@dataclass(frozen=True, eq=False)
class Measurements:
    """Row n is the point `ids[n]`, seen at `xy[n]` on the photograph `photos[n]`."""

    photos: tuple[str, ...]
    ids: tuple[str, ...]
    xy: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "xy", frozen(self.xy))
        if not self.ids or len(self.photos) != len(self.ids) or self.xy.shape != (len(self.ids), 2):
            raise InputError("Each measurement needs a photograph, an id, an x and a y.")
        if (wild := ~(np.abs(self.xy) < LARGEST).all(axis=1)).any():
            row = int(wild.argmax())
            raise InputError(
                f"{self.ids[row]} on photograph {self.photos[row]} has no usable x and y. "
                "Correct it."
            )
        if len(self.rows) < len(self.ids):
            point, photo = Counter(zip(self.ids, self.photos, strict=True)).most_common(1)[0][0]
            raise InputError(f"{point} is measured twice on photograph {photo}. Keep one.")

    @cached_property
    def rows(self) -> dict[Measurement, int]:
        """Each measurement's row."""
        return {key: row for row, key in enumerate(zip(self.ids, self.photos, strict=True))}


@dataclass(frozen=True, eq=False)
class Photos:
    """All that a strip is formed from.

    The operator has `rejected` some measurements, and `kept` others whatever the tests say.
    A projection centre's id is `prefix` and the name of its photograph.
    """

    measurements: Measurements
    camera: Camera
    rejected: frozenset[Measurement] = frozenset()
    kept: frozenset[Measurement] = frozenset()
    prefix: str = "PC_"

    def __post_init__(self) -> None:
        for point, photo in sorted(self.rejected | self.kept):
            if (point, photo) not in self.measurements.rows:
                raise InputError(f"There is no measurement of {point} on photograph {photo}.")

    def renamed(self, names: Mapping[str, str]) -> "Photos":
        """With new ids for some points, on every photograph."""
        ids = tuple(names.get(point, point) for point in self.measurements.ids)
        rejected, kept = (
            frozenset((names.get(point, point), photo) for point, photo in keys)
            for keys in (self.rejected, self.kept)
        )
        measurements = replace(self.measurements, ids=ids)
        return replace(self, measurements=measurements, rejected=rejected, kept=kept)
