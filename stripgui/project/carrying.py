"""A strip's solution as a map, from the strip file's own coordinates to the ground."""

from dataclasses import dataclass
from threading import Lock

import numpy as np
from numpy.typing import ArrayLike

from stripgui.arrays import Flags, Floats
from stripgui.errors import InputError
from stripgui.phrases import counted, listing
from stripgui.points import height_factor
from stripgui.remedies import Ask
from stripgui.strip.control_layout.extent import controlled_area
from stripgui.strip.geometry.flight_axis import Located
from stripgui.strip.geometry.shape import CHUNK, Filled
from stripgui.strip.result import Result

# A point is near the strip within this share of the strip's length, on any side.
_NEAR = 0.5
# With a smaller share of its points near the strip, a file is in other coordinates.
_LEAST_NEAR = 0.2
# A time is the route's up to this share of its duration before the start and after the end.
_OVERRUN = 0.02
# Times are of another clock if they put most points this share of the route's size from the
# vehicle, and so many times as far from it as from the route.
_ASTRAY, _TIMES_AS_FAR = 0.25, 5.0
# Derivatives are taken over this share of the strip's length.
_STEP = 1e-3


@dataclass
class Tally:
    """Of the points carried so far. `untimed` ones on a route had no time that it knows."""

    points: int = 0
    near: int = 0
    beyond: int = 0
    untimed: int = 0


class Carrier:
    """Carries points through the solution of the strip of that name, and keeps a `tally`.

    Arguments `xyz` are (n, 3), as in the strip's file. `time` (n,) counts only on a route.
    Several threads may carry points at once.
    """

    def __init__(self, result: Result, strip: str | None = None) -> None:
        basis = result.basis
        names = [one.name for one in basis.job.strips]
        if strip not in names and (strip is not None or len(names) > 1):
            fault = f"No strip {strip} is in use" if strip else "Each strip has its own coordinates"
            raise InputError(
                f"{fault}. Say which the points belong to: {listing(names, 20, 'or')}.",
                [Ask("Name the strip", setting="strip", example=names[0])],
            )
        self._index = 0 if strip is None else names.index(strip)
        self.strip, self._fit = basis.job.strips[self._index], basis.fit
        self.crs, self.unit = result.points.crs, result.points.unit
        self.height_factor = height_factor(self.crs, self.unit)
        self.has_heights = basis.fit.observations.has_heights
        self.tally, self._counting = Tally(), Lock()
        self._frame = frame = basis.fit.frames[self._index]
        self.is_route = frame.line.time is not None
        self._factors = np.array(self.strip.factors)
        self._controlled = controlled_area(basis.fit, self._index)
        # Axis coordinates times these are all in ground units.
        units = np.array([abs(frame.rotation), abs(frame.rotation), 1.0])
        sample = basis.matched.shapes[self._index].sample
        own = basis.fit.observations.xyz[basis.fit.observations.by_strip[self._index]]
        axis = frame.to_axis(np.vstack([sample, own]))
        margin = _NEAR * frame.length / units
        self._near = axis.min(axis=0) - margin, axis.max(axis=0) + margin
        # The ground units in one of the file's, along each of its axes.
        self.scales: Floats = np.linalg.norm(units[:, None] * frame.matrix * self._factors, axis=0)
        self.length = frame.length
        self._extent = sample.min(axis=0) / self._factors, sample.max(axis=0) / self._factors
        middle = self._fit.predict(self._index, sample).mean(axis=0)
        self.middle: Floats = middle * [1, 1, self.height_factor]

    @property
    def mirrors(self) -> bool:
        """Whether the file's axes are left-handed."""
        return bool(np.linalg.det(self._frame.matrix * self._factors) < 0)

    def _known_times(self, time: Floats | None) -> Floats | None:
        """NaN for those outside the route's; None if that leaves none."""
        if time is None or (known := self._frame.line.time) is None:
            return None
        overrun = _OVERRUN * (known[-1] - known[0])
        within = (time >= known[0] - overrun) & (time <= known[-1] + overrun)
        return np.where(within, time, np.nan) if within.any() else None

    def credible(self, xyz: Floats, time: Floats | None) -> Floats | None:
        """A file's `time`, or None if it is plainly unset or of another clock than the route's."""
        if (time := self._known_times(time)) is None or (len(time) > 1 and not time.any()):
            return None
        rows = np.flatnonzero(np.isfinite(time) & np.isfinite(xyz).all(axis=1))
        if not len(rows := rows[:: len(rows) // 200 + 1]):
            return None
        line, axis = self._frame.line, self._frame.to_axis(xyz[rows] * self._factors)
        then, nearest = (
            np.median(np.linalg.norm((axis - line.at(line.locate(axis, when)[0]))[:, :2], axis=1))
            for when in (time[rows], None)
        )
        return (
            None if then > max(_ASTRAY * 2 * self._frame.reach, _TIMES_AS_FAR * nearest) else time
        )

    def ground(self, xyz: Floats, time: Floats | None = None, tallied: bool = True) -> Floats:
        """Easting, northing and height, all in `unit`; NaN for a point that is no number."""
        placed, time = np.empty((3, len(xyz))).T, self._known_times(time)
        for start in range(0, len(xyz), CHUNK):
            rows = slice(start, start + CHUNK)
            readings = np.multiply(xyz[rows], self._factors, order="F")
            when = None if time is None else time[rows]
            sound: Flags | slice = slice(None)
            if not np.isfinite(readings).all():
                placed[rows], sound = np.nan, np.isfinite(readings).all(axis=1)
                readings, when = readings[sound], None if when is None else when[sound]
            # A file in other coordinates may overflow, before it is refused.
            with np.errstate(over="ignore", invalid="ignore"):
                points = self._frame.locate(readings, when)
                placed[rows][sound] = self._fit.carry(self._index, points)
                if tallied:
                    self._count(points)
        return placed

    def delivered(self, xyz: Floats, time: Floats | None = None) -> Floats:
        """As `ground`, with heights in the unit that the coordinate system gives them."""
        placed = self.ground(xyz, time)
        placed[:, 2] *= self.height_factor
        return placed

    def _count(self, points: Located) -> None:
        axis, x, y, time = points.axis, points.chainage, points.offset, points.time
        (left, low), (right, high) = self._controlled
        inside = (axis >= self._near[0]) & (axis <= self._near[1])
        near = np.count_nonzero(inside[:, 0] & inside[:, 1] & inside[:, 2])
        beyond = np.count_nonzero((x < left) | (x > right) | (y < low) | (y > high))
        with self._counting:
            self.tally.points += len(axis)
            self.tally.near += int(near)
            self.tally.beyond += int(beyond)
            if self.is_route:
                self.tally.untimed += len(axis) if time is None else int(np.isnan(time).sum())

    def derivatives(self, xyz: Floats, time: Floats | None = None) -> Floats:
        """Of `ground` by the file's x, y and z, (n, 3, 3)."""
        steps = _STEP * self.length / self.scales
        columns = [
            (self.ground(xyz + move, time, False) - self.ground(xyz - move, time, False))
            / (2 * size)
            for move, size in zip(np.diag(steps), steps, strict=True)
        ]
        return np.stack(columns, axis=2)

    def normals(self, xyz: Floats, normals: Floats, time: Floats | None = None) -> Floats:
        """Still at right angles to the surface, on the same side, and as long as they were."""
        x, y, z = self.derivatives(xyz, time).transpose(2, 0, 1)
        with np.errstate(all="ignore"):
            parts = np.array([np.cross(y, z), np.cross(z, x), np.cross(x, y)])
            turned = np.einsum("knc,nk->nc", parts, normals) * (-1 if self.mirrors else 1)
            ratio = np.linalg.norm(normals, axis=1) / np.linalg.norm(turned, axis=1)
            return np.where(np.isfinite(ratio)[:, None], turned * ratio[:, None], normals)

    def refuse_foreign(self, name: object) -> None:
        """Raise an `InputError` if the points so far are plainly not in the strip's coordinates."""
        tally = self.tally
        if tally.near < _LEAST_NEAR * tally.points:
            spans = (
                f"{axis} from {min(ends):,.6g} to {max(ends):,.6g}"
                for axis, *ends in zip("xyz", *self._extent, strict=True)
            )
            raise InputError(
                f"{name} is not in the coordinates of strip {self.strip.name}: of "
                f"{counted(tally.points, 'point')}, {tally.near:,} lie near the strip, which has "
                f"{listing(spans)}. Give the file as it came with the strip, before it was put on "
                "the ground; or crop it to the strip."
            )

    def notes(self) -> list[str]:
        """On the points of a route that were carried without their time."""
        tally, notes = self.tally, []
        if tally.untimed and (time := self._frame.line.time) is not None:
            notes.append(
                f"Without a time that fits the route's, from {time[0]:.12g} to {time[-1]:.12g}: "
                f"{counted(tally.untimed, 'point')}. Each was carried as the nearest place on the "
                "route is, which may be the wrong pass where the route meets itself."
            )
        return notes


def transform(
    result: Result, xyz: ArrayLike, strip: str | None = None, time: ArrayLike | None = None
) -> Floats:
    """Points (n, 3) as the result delivers its pass points. Without a z there is no height."""
    carrier = Carrier(result, strip)
    try:
        points = np.array(xyz, dtype=float)
        times = None if time is None else np.broadcast_to(np.array(time, float), points.shape[:1])
    except (TypeError, ValueError):
        raise InputError("Give the points as numbers (n, 3), and one time for each.") from None
    if points.ndim != 2 or points.shape[1] != 3:
        raise InputError(f"Give the points as an array (n, 3), not {points.shape}.")
    if (blank := np.isnan(points[:, 2]) & np.isfinite(points[:, :2]).all(axis=1)).any():
        own, factors = carrier.strip.xyz, carrier.strip.factors
        points[blank] = Filled(np.vstack([own, points[blank] * factors]))[len(own) :] / factors
    placed = carrier.delivered(points, times)
    placed[blank | (not carrier.has_heights), 2] = np.nan
    return placed
