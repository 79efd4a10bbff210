"""Sets of named points: strip readings, ground control, and what is delivered.

In every array NaN means "not measured". Ids are text, and unique within a set.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from stripgui.arrays import Flags, Floats, frozen, largest
from stripgui.cameras import Cameras, Sighting
from stripgui.errors import InputError
from stripgui.grids import axes_of
from stripgui.ids import UniqueIds, batches, is_unique
from stripgui.photos import Photos

Unit = Literal["m", "ft", "us-ft"]
METRES: dict[Unit, float] = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937}
UNIT_NAMES: dict[Unit, str] = {"m": "metres", "ft": "feet", "us-ft": "US survey feet"}
# Beyond this a double no longer holds millimetres, so the value cannot be a coordinate.
LARGEST_COORDINATE = 1e12
COLMAP, TUM, KITTI = "COLMAP model", "TUM trajectory", "KITTI trajectory"
# What a strip was read from. Of a table of readings nothing is known, and it has no name here.
FORMS = ("", COLMAP, TUM, KITTI)


def unit_of(metres: float) -> Unit | None:
    """The unit of that size."""
    return next((u for u, size in METRES.items() if math.isclose(size, metres, rel_tol=1e-8)), None)


def height_unit(crs: str | None, unit: Unit) -> Unit:
    """What heights are shown and delivered in: a compound system gives them a unit of their own."""
    return unit_of(axes_of(crs).height_size or METRES[unit]) or unit


def height_factor(crs: str | None, unit: Unit) -> float:
    """From `unit`, in which all the mathematics is done, to the `height_unit`."""
    return METRES[unit] / METRES[height_unit(crs, unit)]


def _checked(owner: str, ids: Sequence[str], values: Floats, width: int) -> Floats:
    array = frozen(values)
    if array.shape != (len(ids), width):
        raise InputError(
            f"{owner}: {len(ids)} ids need {len(ids)} rows of {width} numbers, not {array.shape}."
        )
    if largest(array) > LARGEST_COORDINATE:
        row, column = np.argwhere(np.abs(array) > LARGEST_COORDINATE)[0]
        raise InputError(
            f"{owner}: point {ids[row]} has the value {array[row, column]:g}, "
            f"beyond the limit of {LARGEST_COORDINATE:g}. Correct it."
        )
    return array


def _unique(owner: str, ids: Sequence[str]) -> Sequence[str]:
    if is_unique(ids):
        return ids
    # In batches, so that the window's thread gets its turns.
    distinct: set[str] = set()
    for batch in batches(ids):
        distinct.update(batch)
    if len(distinct) < len(ids):
        repeated = next(name for name, times in Counter(ids).items() if times > 1)
        raise InputError(f"{owner}: the id {repeated} is repeated. Give each point its own id.")
    return UniqueIds(ids)


@dataclass(frozen=True, eq=False)
class Strip:
    """Readings `xyz` (n, 3) in the instrument's own system; only z may be missing.

    `principal` names the principal points in flight order. `spread` has, for a point that is the
    mean of repeated readings, their range in x, y and z. `source` is the file that was read.
    A route has each point's `time` (n,), in any unit, and NaN where it is not known.
    A strip that was formed from photographs keeps them as `photos`.

    `factors` take the file's own x, y and z to `xyz`, once edits have mirrored or rescaled those.
    `form` is one of `FORMS`. `targets` are the points that were added to meet the control.
    """

    name: str
    ids: Sequence[str]
    xyz: Floats
    principal: tuple[str, ...] = ()
    spread: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)
    source: str = ""
    time: Floats | None = None
    photos: Photos | None = None
    factors: tuple[float, ...] = (1.0, 1.0, 1.0)
    form: str = ""
    cameras: Cameras | None = None
    targets: tuple[str, ...] = ()

    @property
    def is_right_handed(self) -> bool:
        """Whether its axes are known to be so, and at one scale."""
        return bool(self.form) and self.factors == (1, 1, 1)

    def __post_init__(self) -> None:
        owner = self.source or f"Strip {self.name}"
        object.__setattr__(self, "ids", _unique(owner, self.ids))
        xyz = _checked(owner, self.ids, self.xyz, 3)
        if xyz.strides[0] != xyz.itemsize:
            # One order in memory gives one result to the last digit, wherever the strip came from.
            xyz = np.asfortranarray(xyz)
            xyz.flags.writeable = False
        object.__setattr__(self, "xyz", xyz)
        if (blank := np.isnan(self.xyz[:, 0]) | np.isnan(self.xyz[:, 1])).any():
            point = self.ids[int(blank.argmax())]
            raise InputError(f"{owner}: point {point} lacks x or y. Fill it in, or remove it.")
        if self.time is not None:
            object.__setattr__(self, "time", frozen(self.time))
            if self.time.shape != (len(self.ids),):
                raise InputError(f"{owner}: {len(self.ids)} ids need as many times.")
        for point in self.principal:
            if point not in self.ids:
                raise InputError(f"{owner}: the principal point {point} is not in the strip.")


@dataclass(frozen=True, eq=False)
class Control:
    """Surveyed `coordinates` (n, 3): easting, northing and height, all in `unit`.

    `sigmas` (n, 2) are the standard deviations of a plan coordinate and of a height. `check` names
    the points that the file itself keeps out of the fit. `crs` is any text that pyproj reads.
    On a grid that counts so, the first two are westing and southing: see `grids.py`.
    `sightings` find its points in a reconstruction, and `times`, by id, on a trajectory.
    """

    ids: tuple[str, ...]
    coordinates: Floats
    sigmas: Floats = field(default_factory=lambda: np.empty((0, 2)))
    check: frozenset[str] = frozenset()
    crs: str | None = None
    unit: Unit = "m"
    source: str = ""
    sightings: tuple[Sighting, ...] = ()
    times: Mapping[str, float] = field(default_factory=dict)

    @property
    def shown(self) -> tuple[Floats, Floats]:
        """`coordinates` and `sigmas`, with heights in their `height_unit`."""
        factor = height_factor(self.crs, self.unit)
        return self.coordinates * [1, 1, factor], self.sigmas * [1, factor]

    def __post_init__(self) -> None:
        owner = self.source or "The control"
        sigmas = self.sigmas if len(self.sigmas) else np.full((len(self.ids), 2), np.nan)
        object.__setattr__(self, "ids", _unique(owner, self.ids))
        object.__setattr__(self, "coordinates", _checked(owner, self.ids, self.coordinates, 3))
        object.__setattr__(self, "sigmas", _checked(owner, self.ids, sigmas, 2))
        blank = np.isnan(self.coordinates)
        for faulty, fault in (
            (blank[:, 0] != blank[:, 1], "only one of easting and northing. Give both or neither"),
            ((self.sigmas < 0).any(axis=1), "a negative standard deviation. Correct it"),
        ):
            if faulty.any():
                raise InputError(f"{owner}: point {self.ids[faulty.argmax()]} has {fault}.")
        if self.unit not in METRES:
            raise InputError(f"{owner}: the unit {self.unit!r} is none of {', '.join(METRES)}.")


@dataclass(frozen=True, eq=False)
class AdjustedPoints:
    """What a strip, a block or a network delivers. Arrays are (n, 3): easting, northing, height.

    `roles` gives the role of each point that is not a plain `default_role` point, and `residuals`
    the adjusted minus surveyed triple of each surveyed one; both are keyed by row.
    A `height_unit` is that of the third column of all three, where it is not `unit`.
    """

    ids: Sequence[str]
    coordinates: Floats
    sigmas: Floats
    default_role: str = "pass"
    roles: Mapping[int, str] = field(default_factory=dict)
    residuals: Mapping[int, tuple[float, float, float]] = field(default_factory=dict)
    extrapolated: Flags | None = None
    crs: str | None = None
    unit: Unit = "m"
    height_unit: Unit | None = None

    @property
    def units_text(self) -> str:
        """'metres', or 'metres, with heights in feet'."""
        return units_text(self.unit, self.height_unit or self.unit)

    def delivered(self) -> "AdjustedPoints":
        """With heights in the unit that the coordinate system gives them."""
        if self.height_unit or (factor := height_factor(self.crs, self.unit)) == 1:
            return self
        return replace(
            self,
            coordinates=frozen(self.coordinates * [1, 1, factor]),
            sigmas=frozen(self.sigmas * [1, 1, factor]),
            residuals={row: (e, n, h * factor) for row, (e, n, h) in self.residuals.items()},
            height_unit=height_unit(self.crs, self.unit),
        )


def units_text(unit: Unit, heights: Unit) -> str:
    """The unit's name, and that of the heights if it is another."""
    return UNIT_NAMES[unit] + f", with heights in {UNIT_NAMES[heights]}" * (heights != unit)
