"""Two adjustments of one job, set against each other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.ids import rows_of
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.result import Result


@dataclass(frozen=True)
class Movement:
    """Of `count` points, in ground units: the RMS shift, and the `largest`, at that `row`."""

    count: int
    rms: float
    largest: float
    row: int


@dataclass(frozen=True, eq=False)
class Contrast:
    """The `present` result and its `reference`. Shifts are present minus reference."""

    present: Result
    reference: Result

    @property
    def on_one_grid(self) -> bool:
        """Whether their coordinates can be set against each other."""
        ours, theirs = self.present.points, self.reference.points
        return (ours.crs, ours.unit) == (theirs.crs, theirs.unit)

    @cached_property
    def shifts(self) -> Floats:
        """Of the present points, (n, 3), all in the unit of plan; NaN for one that is new."""
        ours, theirs = self.present.basis.points, self.reference.basis.points
        if self.on_one_grid and (ours.ids is theirs.ids or ours.ids == theirs.ids):
            return ours.coordinates - theirs.coordinates
        shifts = np.full(ours.coordinates.shape, np.nan)
        if self.on_one_grid:
            rows = rows_of(theirs.ids, set(ours.ids))
            found = np.array([rows.get(name, -1) for name in ours.ids])
            shifts[found >= 0] = (
                ours.coordinates[found >= 0] - theirs.coordinates[found[found >= 0]]
            )
        return shifts

    @cached_property
    def movements(self) -> dict[str, tuple[Movement | None, Movement | None]]:
        """In position and in height, of the "pass" points, with any ties, and the "surveyed"."""
        observed, shifts = self.present.observed, self.shifts
        surveyed = np.zeros(len(shifts), bool)
        surveyed[observed.rows[~np.isnan(observed.surveyed).all(axis=1)]] = True
        plan, height = np.abs(planar(shifts)), np.abs(shifts[:, 2])
        return {
            kind: (_movement(plan, chosen), _movement(height, chosen))
            for kind, chosen in (("pass", ~surveyed), ("surveyed", surveyed))
        }

    @property
    def largest(self) -> list[Movement | None]:
        """Of the `movements` in position, and of those in height, the one that reaches furthest."""
        return [
            max(filter(None, kinds), key=lambda one: one.largest, default=None)
            for kinds in zip(*self.movements.values(), strict=True)
        ]

    @cached_property
    def shared(self) -> tuple[tuple[Indices, Indices], Flags]:
        """The observed points of both, as rows of each; and which of their positions and heights
        (k, 2) are control or check in both."""
        ours, theirs = self.present.observed, self.reference.observed
        names = [name for name in ours.ids if name in theirs.index]
        own, other = (np.array([one.index[n] for n in names], int) for one in (ours, theirs))
        sound = [
            [{*uses} <= {"control", "check"} for uses in zip(*pair, strict=True)]
            for pair in ((ours.uses[a], theirs.uses[b]) for a, b in zip(own, other, strict=True))
        ]
        return (own, other), np.array(sound, bool).reshape(-1, 2)

    def corrections(self, index: int) -> Floats | None:
        """The reference's, at the stations of the present strip with this `index`.

        Each run measures its corrections from a rough fit of its own, so these are taken from the
        present one. None where the reference did not have the same readings.
        """
        strip, ours, theirs = self.present.strips[index], self.present.basis, self.reference.basis
        names = [one.name for one in self.reference.strips]
        if not self.on_one_grid or strip.name not in names:
            return None
        other = names.index(strip.name)
        read = ours.job.strips[index], theirs.job.strips[other]
        if not _alike(read[0].xyz, read[1].xyz):
            return None
        frame = ours.fit.frames[index]
        along = strip.stations / abs(frame.rotation)
        xyz, time = frame.from_axis(frame.line.at(along)), frame.line.time_at(along)
        apart = theirs.fit.predict(other, xyz, time) - ours.fit.predict(index, xyz, time)
        turned = planar(apart) / frame.heading(along)
        heights = apart[:, 2] if self.reference.heights else np.full(len(along), np.nan)
        return strip.corrections + np.column_stack([turned.real, turned.imag, heights])


def _alike(one: Floats, other: Floats) -> bool:
    """Whether two strips' readings (n, 3) are in one system. A few may have been corrected, added
    or deleted, but a column that was scaled shares next to none of its values."""
    if one is other:
        return True
    for ours, theirs in zip(one.T, other.T, strict=True):
        known = ours[~np.isnan(ours)]
        if len(known) and np.isin(known[:: len(known) // 50 + 1], theirs).mean() < 0.5:
            return False
    return True


def _movement(sizes: Floats, chosen: Flags) -> Movement | None:
    if not len(rows := np.flatnonzero(chosen & np.isfinite(sizes))):
        return None
    row = int(rows[sizes[rows].argmax()])
    return Movement(len(rows), float(np.sqrt(np.mean(sizes[rows] ** 2))), float(sizes[row]), row)
