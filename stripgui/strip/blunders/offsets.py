"""A run of control that is off by one amount, as where two surveys differ in their datum.

No single value stands out then: the step swells the drift model's variances, or the search blames
the sound values beside it. So each run is tested as one, and again with variances that are free
of its offset.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.lsq.evidence import NO_REDUNDANCY, blunder_sizes, weakest
from stripgui.strip.fitting.fit import Tests
from stripgui.strip.inputs.observations import COLUMNS, Value
from stripgui.strip.methods.collocation import CollocationFit

# A shorter run is the search's to find. The work grows with the square of the values.
_SHORTEST, _MOST_VALUES = 3, 100
# In variances that it has swollen, a run still takes this share of the redundancy, or so much.
_SHARE, _PROMISING = 0.8, 14.0
# There are many runs to choose from, so one must fail the test of a single value by this factor.
_FLAGRANT = 2.0
# A run must lower the square sum by this much more than single errors do. Each further one of
# those is charged half as much.
_LEAD = 20.0


@dataclass(frozen=True, eq=False)
class Offset:
    """The rest predict these `values` plus `shift`, which takes `gain` off the square sum."""

    values: list[Value]
    shift: Floats
    gain: float


class _Runs:
    """The tests of one component, with all of K'MK as `joint` (n, n, size, size)."""

    def __init__(self, tests: Tests) -> None:
        self.values, self.evidence = tests.values, tests.evidence
        self.joint = np.stack([self.evidence.cross(n) for n in range(len(self.values))], axis=1)

    def best(self, order: Indices) -> Offset:
        """Of the runs in this order of the values."""
        count, evidence = len(order), self.evidence
        # A cut marks the values before it. Control stands in pairs, so either may come first.
        plain = np.tri(count + 1, count, -1)
        crossed = plain[1:-1] - np.eye(count - 1, count) + np.eye(count - 1, count, 1)
        cuts = np.vstack([plain, crossed])[:, np.argsort(order)]
        lengths = cuts.sum(axis=1) - cuts.sum(axis=1)[:, None]
        first, last = np.nonzero((lengths >= _SHORTEST) & (lengths <= count - _SHORTEST))
        misfits = cuts @ evidence.misfit
        sums = np.moveaxis(cuts @ np.moveaxis(self.joint, (0, 1), (2, 3)) @ cuts.T, (2, 3), (0, 1))
        misfit = misfits[last] - misfits[first]
        cofactor = sums[last, last] - sums[first, last] - sums[last, first] + sums[first, first]
        testable = weakest(cofactor) > NO_REDUNDANCY * evidence.weight.max()
        shifts = blunder_sizes(misfit, cofactor, testable)
        gains = np.nan_to_num(np.vecdot(misfit, shifts))
        best = gains.argmax()
        run, shift = cuts[last[best]] > cuts[first[best]], shifts[best]
        if 2 * run.sum() > count:
            # The datum is free, so the run and the rest are one case. The fewer are named.
            run, shift = ~run, -shift
        return Offset(list(compress(self.values, run)), shift, float(gains[best]))

    def gain_of(self, values: Collection[Value]) -> float:
        """Of leaving those out, each with an error of its own, less their cost."""
        if not (rows := [index for index, value in enumerate(self.values) if value in values]):
            return 0.0
        misfit = self.evidence.misfit[rows].ravel()
        cofactor = self.joint[np.ix_(rows, rows)].swapaxes(1, 2).reshape(len(misfit), -1)
        return float(misfit @ np.linalg.lstsq(cofactor, misfit)[0]) - _LEAD / 2 * (len(rows) - 1)


def common_offset(fit: CollocationFit, component: int, out: Collection[Value]) -> Offset | None:
    """In one strip, if it explains the misfit better than errors in the values `out` would."""
    observations, tests = fit.observations, fit.tests(component)
    if observations.is_block or not 2 * _SHORTEST <= len(tests.values) <= _MOST_VALUES:
        return None
    if not tests.evidence.can_test(2):
        return None
    # In one strip, a point and its reading have one index.
    points = [value.point for value in tests.values]
    chainage = fit.frames[0].locate(observations.xyz[points], observations.time[points]).chainage
    order = np.argsort(chainage, kind="stable")
    offset = _Runs(tests).best(order)
    if offset.gain < min(_SHARE * tests.evidence.redundancy, _PROMISING * tests.evidence.size):
        return None
    if others := [value for value in out if value.component != component]:
        # They would disturb this component too.
        observations = observations.without(others)
        fit = CollocationFit(observations, fit.frames, fit)
    surveyed = observations.surveyed.copy()
    surveyed[[value.point for value in offset.values], COLUMNS[component]] += offset.shift
    mended = CollocationFit(replace(observations, surveyed=surveyed), fit.frames, fit)
    runs = _Runs(fit.at(mended.variances).tests(component))
    if not (evidence := runs.evidence).can_test():
        return None
    offset = runs.best(order)
    least = evidence.size * (_FLAGRANT * evidence.critical_value) ** 2
    singly = max(runs.gain_of(out), evidence.size * float(np.nanmax(evidence.statistics)) ** 2)
    return offset if offset.gain > max(least, singly + _LEAD) else None
