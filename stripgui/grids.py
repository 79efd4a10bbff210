"""How a coordinate system counts: the way its axes point, and the unit of its heights.

A position is always a right-handed pair: easting and northing, or westing and southing. PROJ's
order may be another, even with `always_xy`. pyproj is imported on use, since it is slow to start.
"""

import math
import re
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from stripgui.arrays import Floats

if TYPE_CHECKING:
    from pyproj import CRS

_SENSES = {"east": (0, 1), "west": (0, -1), "north": (1, 1), "south": (1, -1)}
_TURNED = {"easting": "westing", "Easting": "Westing", "E": "W"}
_TURNED |= {"northing": "southing", "Northing": "Southing", "N": "S"}
_OF_AN_AXIS = re.compile(r"[Ee]asting|[Nn]orthing|(?<![A-Z])[EN]\b")


@dataclass(frozen=True)
class Axes:
    """`senses` is -1 for an axis that counts west, and for one that counts south.

    `crossed`: PROJ gives the north-south value first. `x_is_north`: the system calls that one X.
    `height_size` is the metres in a unit of height, if the system has a vertical part.
    """

    senses: tuple[int, int] = (1, 1)
    crossed: bool = False
    x_is_north: bool = False
    height_size: float | None = None

    @property
    def turned(self) -> bool:
        """Whether positions are westings and southings: a map turned through half a circle."""
        return self.senses == (-1, -1)

    @property
    def signs(self) -> tuple[int, int]:
        """From the system's values to ours. A lone westing or southing would mirror the map."""
        return (1, 1) if self.turned else self.senses

    def named(self, text: str) -> str:
        """A heading of ours, such as sigma_easting or vN, in the system's own words."""
        return _OF_AN_AXIS.sub(lambda word: _TURNED[word[0]], text) if self.turned else text

    def to_proj(self, plan: Floats) -> Floats:
        """Our positions (n, 2), as a transformer with `always_xy` takes them."""
        signed: Floats = plan * self.signs
        return signed[:, ::-1] if self.crossed else signed

    def from_proj(self, plan: Floats) -> Floats:
        """The reverse of `to_proj`."""
        signed: Floats = (plan[:, ::-1] if self.crossed else plan) * self.signs
        return signed


@lru_cache(maxsize=32)
def _system(crs: str) -> "CRS | None":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)  # Old files say +init=epsg:...
            return CRS.from_user_input(crs)
    except (CRSError, ValueError, RecursionError):
        return None


def horizontal(system: "CRS") -> "CRS":
    """Without its vertical part, and without a datum shift that is bound to it."""
    while inner := (
        system.sub_crs_list[0] if system.is_compound else system.is_bound and system.source_crs
    ):
        system = inner
    return system


@lru_cache(maxsize=32)
def axes_of(crs: str | None) -> Axes:
    """The usual axes where there is no system, or none that PROJ knows."""
    if not crs or (system := _system(crs)) is None:
        return Axes()
    size = next((a.unit_conversion_factor for a in system.axis_info if a.direction == "up"), None)
    axes = horizontal(system).axis_info[:2]
    ways = [_SENSES.get(axis.direction, (-1, 1)) for axis in axes]
    if sorted(place for place, _ in ways) != [0, 1]:
        return Axes(height_size=size)  # About a pole both axes point north, or both south.
    senses, north = dict(ways), 0 if ways[0][0] else 1
    return Axes(
        senses=(senses[0], senses[1]),
        # `always_xy` exchanges north and east, and leaves every other order as it is.
        crossed=north == 0 and senses != {0: 1, 1: 1},
        x_is_north=axes[north].abbrev.upper() == "X",
        height_size=size,
    )


def geodetic(crs: str, plan: Floats) -> Floats:
    """Positions (n, 2) as degrees of longitude from Greenwich and latitude, on their own datum.

    They are infinite where the projection cannot be undone.
    """
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    lost = np.full(plan.shape, np.inf)
    system = _system(crs)
    if system is None or (base := horizontal(system).geodetic_crs) is None:
        return lost
    try:
        inverse = Transformer.from_crs(horizontal(system), base, always_xy=True)
    except ProjError:
        return lost
    angles = np.column_stack(inverse.transform(*axes_of(crs).to_proj(plan).T.tolist()))
    angles *= math.degrees(base.axis_info[0].unit_conversion_factor)
    if meridian := base.prime_meridian:
        angles[:, 0] += math.degrees(meridian.longitude * float(meridian.unit_conversion_factor))
    return angles
