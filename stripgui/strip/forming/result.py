"""A formed strip, and how well its measurements agree.

Lengths on a photograph are in the unit of the focal length. NaN means that there is no value.
"""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Complexes, Flags, Floats, Indices
from stripgui.photos import Measurement, Photos
from stripgui.strip.forming.rays import Rays


@dataclass(frozen=True, kw_only=True)
class Agreement:
    """A model's y-parallaxes, or a joint's misclosures: of how many `points` in use, their `rms`
    and the `largest`. A model is `weak` if its points leave its angles uncertain."""

    photos: tuple[str, ...]
    points: int
    rms: float
    largest: float
    weak: bool = False


@dataclass(frozen=True, kw_only=True)
class WrongMeasurement:
    """One of the `candidates` is wrong; the likeliest is first.

    `error` is how far it lies from where the other rays put the point, or how far its point's rays
    miss one another. Unless it is `left_out`, the strip cannot do without it. Its point is `lost`
    if too few rays remain.
    """

    candidates: tuple[Measurement, ...]
    error: float
    statistic: float
    left_out: bool
    lost: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Formation:
    """`ids` and `xyz` (n, 3) are the points, and then the projection `centres` in `order`.

    `omitted` says why each other photograph is not in the strip. `forward` is the direction of
    flight on each photograph in order. For each of the `rays`: whether it is `used`, the `count` of
    its point's rays in use, its `parallaxes` (m, 2) in the models before and after, its point's
    `misclosure` in the joint at its photograph, its `residuals` (m, 2) and its test `statistic`.
    `noise` is the standard deviation of a measured coordinate.
    """

    photos: Photos
    ids: tuple[str, ...]
    xyz: Floats
    centres: tuple[str, ...]
    order: tuple[str, ...]
    omitted: dict[str, str]
    forward: Complexes
    models: tuple[Agreement, ...]
    joints: tuple[Agreement, ...]
    rays: Rays
    used: Flags
    count: Indices
    parallaxes: Floats
    misclosure: Floats
    residuals: Floats
    statistic: Floats
    noise: float
    critical: float
    suspects: tuple[WrongMeasurement, ...]

    @property
    def decimals(self) -> int:
        """Enough for a length on the photograph: 4 in millimetres, and 2 in pixels."""
        return max(7 - len(f"{self.photos.camera.focal:.0f}"), 1)

    @property
    def sense(self) -> tuple[int, int]:
        """Takes an x and a y of the `rays`, whose y is upward, to the measurements' own."""
        camera = self.photos.camera
        return 1, -1 if camera.rows_down and not camera.fiducials else 1

    @property
    def worst_photo(self) -> str:
        """The one with the worst suspect, or else with the largest test statistic."""
        if self.suspects:
            return self.suspects[0].candidates[0][1]
        tests = np.where(self.used, np.nan_to_num(self.statistic), -1)
        return self.rays.named(int(tests.argmax()))[1]
