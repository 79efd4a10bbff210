"""An adjusted network. Angles are in radians, lengths in the network's unit, and NaN is "none"."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.errors import InputError
from stripgui.findings import Finding
from stripgui.lsq.significance import GlobalTest
from stripgui.points import AdjustedPoints, Control
from stripgui.survey.network import Network


@dataclass(frozen=True)
class Closure:
    """A triangle's sum less 180 degrees and its `excess`, or what a loop or line fails to close."""

    kind: Literal["triangle", "loop", "line"]
    points: tuple[str, ...]
    keys: tuple[str, ...]
    misclosure: float
    sigma: float
    excess: float = math.nan
    kilometres: float = math.nan


@dataclass(frozen=True)
class Conditions:
    """The counts of a triangulation, from its directions and angles."""

    lines: int
    lines_both_ways: int
    stations: int
    stations_occupied: int

    @property
    def angle(self) -> int:
        return max(self.lines_both_ways - self.stations_occupied + 1, 0)

    @property
    def side(self) -> int:
        return max(self.lines - 2 * self.stations + 3, 0)


@dataclass(frozen=True)
class Part:
    """Observations that share a variance factor.

    `sigma0` is the standard deviation of unit weight that was found, and `scale` the factor on
    the given standard deviations with which precision is stated. `defect` counts the free motions.
    """

    name: Literal["plan", "height", "network"]
    observations: int
    unknowns: int
    defect: int
    degrees_of_freedom: int
    iterations: int
    sigma0: float
    scale: float
    test: GlobalTest | None
    critical_value: float


@dataclass(frozen=True)
class Suspect:
    """`error` is observed minus what the rest imply; `rivals` would explain the misfit as well."""

    key: str
    error: float
    statistic: float
    rivals: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class ObservationResults:
    """Arrays in the order of the network's observations.

    misclosure: from the approximate coordinates, minus observed.
    reduction: what was added to bring the observation into the plane.
    residual: adjusted minus observed; for a rejected one, what the rest imply minus observed.
    sigma_adjusted: the standard deviation of the adjusted value.
    statistic: the size of the standardised residual.
    detectable: the smallest blunder that would be found four times in five.
    """

    used: Flags
    misclosure: Floats
    reduction: Floats
    residual: Floats
    sigma_adjusted: Floats
    redundancy: Floats
    statistic: Floats
    detectable: Floats


@dataclass(frozen=True, eq=False)
class NetworkResult:
    """`points` has the fixed and the adjusted points. `ellipses` (points, 3) has the semi-axes of
    each standard error ellipse and the bearing of the longer one, clockwise from north.
    `copies` maps the key of each observation that was not counted to that of the one it copies.
    """

    network: Network
    rejected: frozenset[str]
    reduced_to: str | None
    points: AdjustedPoints
    ellipses: Floats
    observations: ObservationResults
    parts: tuple[Part, ...]
    closures: tuple[Closure, ...]
    conditions: Conditions | None
    kilometre_error: float
    suspects: tuple[Suspect, ...]
    findings: tuple[Finding, ...]
    rise_sigma: Callable[[str, str], float] = field(repr=False)
    copies: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def rows(self) -> dict[str, int]:
        """The row of each id in `points`."""
        return {point: row for row, point in enumerate(self.points.ids)}

    @property
    def degrees_of_freedom(self) -> int:
        return sum(part.degrees_of_freedom for part in self.parts)

    @property
    def sigma0(self) -> float:
        """That of the first part: the plan, where heights have a variance factor of their own."""
        return self.parts[0].sigma0

    @property
    def point_errors(self) -> Floats:
        """Helmert's point error, the root of the sum of the two variances in plan."""
        return np.hypot(self.points.sigmas[:, 0], self.points.sigmas[:, 1])

    def role(self, row: int) -> str:
        return self.points.roles.get(row, self.points.default_role)

    def rise(self, start: str, end: str) -> tuple[float, float]:
        """The adjusted rise between any two points that have heights, and its precision."""
        heights = self.points.coordinates[:, 2]
        for point in (start, end):
            if point not in self.rows or np.isnan(heights[self.rows[point]]):
                raise InputError(
                    f"{self.network.name}: there is no height for {point}, so no rise to it. "
                    "Name two points that are levelled or fixed in height."
                )
        rise = float(heights[self.rows[end]] - heights[self.rows[start]])
        return rise, self.rise_sigma(start, end)

    def as_control(self) -> Control:
        """The points as a strip's ground control. Fixed coordinates have no error."""
        points = self.points
        sigmas = np.column_stack([self.point_errors / math.sqrt(2), points.sigmas[:, 2]])
        return Control(
            tuple(points.ids),
            points.coordinates,
            sigmas,
            crs=points.crs,
            unit=points.unit,
            source=self.network.source,
        )
