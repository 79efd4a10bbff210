"""The readings that take part in a fit: those of surveyed points, and those of ties."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from stripgui.arrays import Flags, Floats, Indices

Use = Literal["control", "check", "rejected"]
PLAN, HEIGHT = 0, 1
# The columns of an (easting, northing, height) triple that each component covers, and back.
COLUMNS = (slice(0, 2), slice(2, 3))
COMPONENT_OF = [PLAN, PLAN, HEIGHT]
NOUNS = ("position", "height")
SURVEYED = -1


class Value(NamedTuple):
    """Something that can be wrong: a point's surveyed value, or its reading in one strip."""

    component: int
    point: int
    reading: int = SURVEYED


@dataclass(frozen=True, eq=False)
class Observations:
    """P points, and their R readings in order of strip.

    surveyed: (P, 3), NaN where nothing was surveyed.
    sigmas: (P, 2), the survey's standard deviations; 0 where none was given.
    control: (P, 2), whether the position and the height are held as control.
    point, strip: (R,), whose reading each is.
    xyz: (R, 3), with a stand-in where z was not read.
    time: (R,), NaN except on a route.
    active: (R, 2), whether the reading exists and is not rejected.
    sigma: what the operator expects of a reading, in plan and height.
    computed: the names of the strips whose readings nobody wrote down.
    """

    ids: tuple[str, ...]
    surveyed: Floats
    sigmas: Floats
    control: Flags
    point: Indices
    strip: Indices
    xyz: Floats
    time: Floats
    active: Flags
    strip_names: tuple[str, ...]
    sigma: tuple[float, float] | None = None
    computed: frozenset[str] = frozenset()

    @property
    def is_block(self) -> bool:
        """Whether there are several strips."""
        return len(self.strip_names) > 1

    @cached_property
    def rays(self) -> Indices:
        """How many active readings each point has, (P, 2)."""
        counts = [np.bincount(self.point[on], minlength=len(self.ids)) for on in self.active.T]
        return np.stack(counts, axis=1)

    @cached_property
    def held(self) -> Flags:
        """The control that some strip sees, (P, 2)."""
        return self.control & (self.rays > 0)

    @cached_property
    def used(self) -> Flags:
        """The readings that bear on the solution, (R, 2)."""
        used: Flags = self.active & (self.control | (self.rays > 1))[self.point]
        return used

    @cached_property
    def first_readings(self) -> Indices:
        """Of each point, (P,)."""
        return np.unique(self.point, return_index=True)[1]

    @cached_property
    def counted(self) -> Flags:
        """The readings whose mean is the adjusted point: the active ones, or else the first."""
        first = np.zeros((len(self.point), 1), dtype=bool)
        first[self.first_readings] = True
        counted: Flags = self.active | (first & (self.rays == 0)[self.point])
        return counted

    @cached_property
    def has_heights(self) -> bool:
        """Whether there is any height control."""
        return bool(self.held[:, HEIGHT].any())

    @cached_property
    def by_strip(self) -> tuple[slice, ...]:
        """Each strip's readings."""
        ends = np.searchsorted(self.strip, np.arange(len(self.strip_names) + 1)).tolist()
        return tuple(map(slice, ends[:-1], ends[1:]))

    def cliques(self, chosen: Flags) -> list[tuple[tuple[int, ...], Indices]]:
        """The `chosen` (R,) readings, grouped by the strips that their point is then in: those
        strips, and the readings (points, strips)."""
        rows = np.flatnonzero(chosen)
        rows = rows[np.argsort(self.point[rows], kind="stable")]
        rays, found = np.bincount(self.point[rows])[self.point[rows]], []
        for count in sorted(set(rays.tolist())):
            readings = rows[rays == count].reshape(-1, count)
            readings = readings[np.lexsort(self.strip[readings].T)]
            breaks = np.flatnonzero(np.diff(self.strip[readings], axis=0).any(axis=1)) + 1
            found += [(tuple(self.strip[n[0]].tolist()), n) for n in np.split(readings, breaks)]
        return found

    def point_means(self, values: Floats, chosen: Flags) -> Floats:
        """The mean of `values` (R, 3) over each point's `chosen` (R, 2) readings; else 0."""
        means = np.zeros((len(self.ids), 3))
        for column, component in enumerate(COMPONENT_OF):
            on = chosen[:, component]
            total = np.bincount(self.point[on], values[on, column], len(self.ids))
            count = np.bincount(self.point[on], minlength=len(self.ids))
            means[:, column] = total / np.maximum(count, 1)
        return means

    def misclosures(self, placed: Floats) -> Floats:
        """Readings on the ground (R, 3) minus their control, or minus their tie's mean."""
        target = self.surveyed
        if self.is_block:
            means = self.point_means(placed, self.used)
            target = np.where(self.control[:, COMPONENT_OF], target, means)
        return np.where(self.used[:, COMPONENT_OF], placed - target[self.point], 0.0)

    def without(self, values: Iterable[Value]) -> "Observations":
        """With these values left out."""
        control, active = self.control.copy(), self.active.copy()
        for component, point, reading in values:
            if reading == SURVEYED:
                control[point, component] = False
            else:
                active[reading, component] = False
        return replace(self, control=control, active=active)

    def unweighted(self) -> "Observations":
        """With no standard deviation stated."""
        return replace(self, sigmas=np.zeros_like(self.sigmas), sigma=None)

    def only(self, component: int) -> "Observations":
        """With the other component's readings left out."""
        return replace(self, active=self.active & (np.arange(2) == component))
