"""A control survey as it was observed: its points, its observations and their precision."""

import hashlib
import json
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NoReturn, get_args

from stripgui.errors import InputError
from stripgui.points import LARGEST_COORDINATE, METRES, Unit

# `datum` points are adjusted, and a free network is laid over their given coordinates.
Role = Literal["fixed", "new", "datum"]
# The last three are weighted control: coordinates taken as observations.
Kind = Literal["direction", "angle", "azimuth", "distance", "rise", "easting", "northing", "height"]
AngleUnit = Literal["dms", "degrees", "gons"]

KINDS: tuple[Kind, ...] = get_args(Kind)
COORDINATES: tuple[Kind, ...] = ("easting", "northing", "height")
ANGULAR = frozenset({"direction", "angle", "azimuth"})
VERTICAL = frozenset({"rise", "height"})
POINT_COUNTS = dict(zip(KINDS, (2, 3, 2, 2, 2, 1, 1, 1), strict=True))
# The compass directions of x and y, as GNU Gama names them.
AXES = ("ne", "sw", "es", "wn", "en", "nw", "se", "ws")
# Within these, no weight or sum of squares overflows.
SIGMA_RANGE = (1e-15, 1e9)
# Nor does the weight of a levelled line of such a length.
_KILOMETRE_RANGE = (1e-9, 1e9)


def along(letter: str) -> tuple[int, int]:
    """The column (0 easting, 1 northing) and the sign of an axis that points n, e, s or w."""
    return int(letter in "ns"), 1 if letter in "ne" else -1


@dataclass(frozen=True, slots=True)
class Station:
    """Coordinates are exact where the role is `fixed`, and otherwise approximate or absent.

    With no role in `plan` or `level`, those coordinates take no part and are not delivered.
    """

    id: str
    easting: float | None = None
    northing: float | None = None
    height: float | None = None
    plan: Role | None = None
    level: Role | None = None


@dataclass(frozen=True, slots=True)
class Observation:
    """`value` and `sigma` are in radians or in the network's unit.

    `points` is (from, to), or (at, backsight, foresight) for an angle. Directions from one station
    that have the same `set` share an orientation. `kilometres` is the length of a levelled line.
    """

    number: int
    kind: Kind
    points: tuple[str, ...]
    value: float
    sigma: float
    set: int = 0
    kilometres: float | None = None

    @property
    def key(self) -> str:
        """The name that it is shown and rejected by, such as '12: distance A-B'."""
        if self.kind == "angle" and len(self.points) == 3:
            return "{}: angle at {} from {} to {}".format(self.number, *self.points)
        return f"{self.number}: {self.kind} {'-'.join(self.points)}"


@dataclass(frozen=True)
class Network:
    """A horizontal network, a levelling network, or both.

    correlations: (number, number, coefficient) for each correlated pair of observations.
    angle_unit: how angles are shown. clockwise: the sense in which they were observed.
    on_ellipsoid: the observations have still to be reduced to the plane of `crs`.
    apriori: state precision from the given standard deviations, not scaled by the residuals.
    relative_rises: the rises' standard deviations are only in proportion to the true ones.
    one_variance: plan and heights share a variance factor, as they do in GNU Gama.
    unit_sigma: the standard deviation of unit weight that is expected.
    axes: the source's own x and y, one of `AXES`, if results are wanted in them too.
    notes: what the reader had to warn of.
    """

    stations: tuple[Station, ...]
    observations: tuple[Observation, ...]
    correlations: tuple[tuple[int, int, float], ...] = ()
    title: str = ""
    angle_unit: AngleUnit = "dms"
    clockwise: bool = True
    unit: Unit = "m"
    crs: str | None = None
    on_ellipsoid: bool = False
    apriori: bool = False
    relative_rises: bool = False
    one_variance: bool = False
    unit_sigma: float = 1.0
    axes: str | None = None
    notes: tuple[str, ...] = ()
    source: str = ""

    @property
    def name(self) -> str:
        return self.source or "The network"

    @property
    def as_gama(self) -> bool:
        """Whether it came from Gama's XML, and so must give the figures that Gama gives."""
        return self.axes is not None

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(observation.key for observation in self.observations)

    @cached_property
    def digest(self) -> str:
        """Of the measured values. Project files keep it, so its form must not change."""
        numbers = [(o.value, o.sigma) for o in self.observations]
        places = [(s.easting, s.northing, s.height) for s in self.stations]
        words = [x if x is None else float(x).hex() for row in (*numbers, *places) for x in row]
        return hashlib.sha256(json.dumps([self.keys, words]).encode()).hexdigest()

    def __post_init__(self) -> None:
        self._check_settings()
        stations: dict[str, Station] = {}
        for station in self.stations:
            if fault := "is repeated. Give each point its own id" * (station.id in stations) or (
                station_fault(station)
            ):
                self._refuse(f"point {station.id} {fault}")
            stations[station.id] = station
        if not self.observations:
            self._refuse("there are no observations. Add some, or choose another file")
        numbers: set[int] = set()
        for observation in self.observations:
            if observation.number in numbers:
                self._refuse(f"two observations have the number {observation.number}. Change one")
            numbers.add(observation.number)
            if fault := observation_fault(observation, stations):
                raise ObservationError(self.name, observation, fault)
        pairs: set[tuple[int, int]] = set()
        for first, second, coefficient in self.correlations:
            pair = min(first, second), max(first, second)
            about = f"the correlation of observations {first} and {second}"
            if first == second or first not in numbers or second not in numbers or pair in pairs:
                self._refuse(f"{about} must join two observations that exist, once. Correct it")
            if not abs(coefficient) < 1:
                self._refuse(f"{about} is {coefficient:g}. It must lie between -1 and 1")
            pairs.add(pair)

    def _check_settings(self) -> None:
        for setting, value, allowed in (
            ("angle unit", self.angle_unit, get_args(AngleUnit)),
            ("unit", self.unit, tuple(METRES)),
            ("pair of axes", "ne" if self.axes is None else self.axes, AXES),
        ):
            if value not in allowed:
                self._refuse(f"the {setting} is {value!r}. Use one of {', '.join(allowed)}")
        if not SIGMA_RANGE[0] < self.unit_sigma < SIGMA_RANGE[1]:
            self._refuse(
                f"the standard deviation of unit weight is {self.unit_sigma:g}. "
                "Give a positive one of ordinary size"
            )
        if self.on_ellipsoid and not self.crs:
            self._refuse("the observations are to be reduced, but to no system. Name one")

    def _refuse(self, fault: str) -> NoReturn:
        raise InputError(f"{self.name}: {fault}.")


class ObservationError(InputError):
    """Carries its parts, so that a reader can say on which line the observation stands."""

    def __init__(self, place: str, observation: Observation, fault: str) -> None:
        super().__init__(f"{place}: observation {observation.key} {fault}.")
        self.observation, self.fault = observation, fault


def station_fault(station: Station) -> str:
    if not station.id:
        return "has no id. Give it one"
    if not {station.plan, station.level} <= {None, "fixed", "new", "datum"}:
        return "has an unknown role. Make it fixed, new or datum"
    for value in (station.easting, station.northing, station.height):
        if value is not None and not abs(value) <= LARGEST_COORDINATE:
            return f"has the coordinate {value:g}, which is out of range. Correct it"
    if (station.easting is None) != (station.northing is None):
        return "has only one plan coordinate. Give both or neither"
    if station.plan == "fixed" and station.easting is None:
        return "is fixed in plan but has no coordinates. Give them"
    if station.level == "fixed" and station.height is None:
        return "is fixed in height but has no height. Give it"
    return ""


def observation_fault(observation: Observation, stations: dict[str, Station]) -> str:
    kind, points = observation.kind, observation.points
    if POINT_COUNTS.get(kind) != len(points):
        return "is of an unknown kind, or has the wrong number of points. Correct it"
    if len(set(points)) < len(points):
        return "names one point twice. Correct the id"
    vertical = kind in VERTICAL
    for point in points:
        if (station := stations.get(point)) is None:
            return f"names the unknown point {point}. Correct the id, or declare the point"
        if (station.level if vertical else station.plan) is None:
            return (
                f"needs the {'height' if vertical else 'position'} of {point}, which is neither "
                "fixed nor to be adjusted. Make it one or the other"
            )
    if not abs(observation.value) <= (2.001 * math.tau if kind in ANGULAR else LARGEST_COORDINATE):
        return "has a value that is out of range. Correct it, or the unit"
    if kind == "distance" and observation.value <= 0:
        return f"is {observation.value:g}, but a distance is positive. Correct it"
    if not SIGMA_RANGE[0] < observation.sigma < SIGMA_RANGE[1]:
        return "needs a positive standard deviation of ordinary size. Correct it"
    least, most = _KILOMETRE_RANGE
    if observation.kilometres is not None and not least < observation.kilometres < most:
        return f"has the length {observation.kilometres:g} km. Give a positive one"
    return ""
