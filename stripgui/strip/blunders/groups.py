"""The test of a group of control values for one common error, and the search for the best group."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.lsq.evidence import NO_REDUNDANCY, blunder_sizes, weakest
from stripgui.strip.fitting.fit import Fit
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.inputs.observations import SURVEYED, Value

# A smaller group is for the search for single blunders to find.
FEWEST = 3
# A block's control is cut into bands in so many directions.
_DIRECTIONS = 8


@dataclass(frozen=True, eq=False)
class Offset:
    """The rest predict these `values` plus `shift`, which takes `gain` off the square sum."""

    values: list[Value]
    shift: Floats
    gain: float


class Groups:
    """Of the surveyed `values` of one component of a fit."""

    def __init__(self, fit: Fit, component: int) -> None:
        tests = fit.tests(component)
        self._fit, self.evidence = fit, tests.evidence
        self._rows = [row for row, value in enumerate(tests.values) if value.reading == SURVEYED]
        self.values = [tests.values[row] for row in self._rows]
        self._misfit = self.evidence.misfit[self._rows]
        self._least = NO_REDUNDANCY * self.evidence.weight.max(initial=0.0)

    @cached_property
    def _joint(self) -> Floats:
        """All of their K'MK, (n, n, size, size)."""
        return np.stack([self.evidence.cross(row)[self._rows] for row in self._rows], axis=1)

    def _tested(self, misfit: Floats, cofactor: Floats) -> tuple[Floats, Floats]:
        shifts = blunder_sizes(misfit, cofactor, weakest(cofactor) > self._least)
        return shifts, np.fmax(np.vecdot(misfit, shifts), 0.0)

    def _allowed(self, counts: Floats) -> Flags:
        return (counts >= FEWEST) & (counts <= len(self.values) - FEWEST)

    def _offset(self, members: Flags) -> Offset:
        if 2 * members.sum() > len(members):
            # The datum is free, so the group and the rest are one case. The fewer are named.
            members = ~members
        cofactor = self._joint[members][:, members].sum(axis=(0, 1))
        shift, gain = self._tested(members @ self._misfit, cofactor)
        return Offset(list(compress(self.values, members)), shift, float(gain))

    def _members(self, values: Collection[Value]) -> Flags:
        return np.array([value in values for value in self.values])

    def _errors(self, members: Flags) -> Floats:
        """Of the members, (k, size), if each has its own."""
        misfit = self._misfit[members]
        cofactor = self._joint[members][:, members].swapaxes(1, 2).reshape(misfit.size, misfit.size)
        return np.linalg.lstsq(cofactor, misfit.ravel(), rcond=1e-10)[0].reshape(misfit.shape)

    @cached_property
    def _all_errors(self) -> Floats:
        return self._errors(np.ones(len(self.values), dtype=bool))

    @property
    def most_gain(self) -> float:
        """Of leaving all the values out."""
        return float(np.vdot(self._misfit, self._all_errors))

    def gain_of(self, values: Collection[Value]) -> float:
        """Of leaving those out, each with an error of its own."""
        members = self._members(values)
        return float(np.vdot(self._misfit[members], self._errors(members)))

    def _places(self) -> Floats:
        """Of the values, (directions, n): along a strip's centre line, or across a block."""
        observations, frame = self._fit.observations, self._fit.frames[0]
        rows = observations.first_readings[[value.point for value in self.values]]
        if not observations.is_block:
            return frame.locate(observations.xyz[rows], observations.time[rows]).chainage[None]
        angles = np.angle(frame.rotation) + np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS
        return np.asarray((np.exp(-1j * angles)[:, None] * planar(self._fit.placed[rows])).real)

    @cached_property
    def runs(self) -> list[Offset]:
        """The best group of neighbours in each direction."""
        return [self._run(order) for order in np.argsort(self._places(), kind="stable")]

    def _run(self, order: Indices) -> Offset:
        count = len(order)
        # A cut marks the values before it. Control stands in pairs, so either may come first.
        plain = np.tri(count + 1, count, -1)
        crossed = plain[1:-1] - np.eye(count - 1, count) + np.eye(count - 1, count, 1)
        cuts = np.vstack([plain, crossed])[:, np.argsort(order)]
        first, last = np.nonzero(self._allowed(cuts.sum(axis=1) - cuts.sum(axis=1)[:, None]))
        misfits, joint = cuts @ self._misfit, np.moveaxis(self._joint, (0, 1), (2, 3))
        sums = np.moveaxis(cuts @ joint @ cuts.T, (2, 3), (0, 1))
        cofactor = sums[last, last] - sums[first, last] - sums[last, first] + sums[first, first]
        best = self._tested(misfits[last] - misfits[first], cofactor)[1].argmax()
        return self._offset(cuts[last[best]] > cuts[first[best]])

    def anywhere(self, *starts: Offset) -> Offset:
        """The best group that is reached by moving one value at a time in or out. It begins at the
        `starts`, at the runs, and at the values that miss most in one direction."""
        count, joint = len(self.values), self._joint
        groups = [self._members(start.values) for start in (*starts, *self.runs)]
        # The residuals show an error among sound neighbours; the errors themselves, a patch.
        for misses in (self._misfit, self._all_errors):
            ranks = (misses @ np.linalg.eigh(misses.T @ misses)[1][:, -1]).argsort().argsort()
            groups += [ranks < cut for cut in (FEWEST, count // 2, count - FEWEST)]
        members, own = np.array(groups), np.einsum("iiab->iab", joint)
        for _ in range(count):
            signs, pulls = 1.0 - 2.0 * members, np.tensordot(members, joint, 1)
            misfit, cofactor = members @ self._misfit, np.einsum("kn,knab->kab", members, pulls)
            gains = self._tested(misfit, cofactor)[1]
            moved = self._tested(
                misfit[:, None] + signs[..., None] * self._misfit,
                cofactor[:, None] + signs[..., None, None] * (pulls + pulls.mT) + own,
            )[1] * self._allowed(members.sum(axis=1)[:, None] + signs)
            if not (better := moved.max(axis=1) > gains).any():
                break
            members[np.arange(len(members)), moved.argmax(axis=1)] ^= better
        return self._offset(members[gains.argmax()])
