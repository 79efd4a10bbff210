"""Control that is off by one amount, as where two surveys differ in their datum.

No single value stands out then: the step swells the drift model's variances, or the search blames
the sound values beside it. So groups of values are tested as one, and again with variances that
are free of the best one's offset.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from stripgui.strip.blunders.groups import FEWEST, Groups, Offset
from stripgui.strip.inputs.observations import COLUMNS, Value
from stripgui.strip.methods.collocation import CollocationFit

# The work grows with the square of the values. More are worth it where several are suspect.
_MOST_VALUES, _MOST_IF_SUSPECT = 100, 300
# In variances that it has swollen, a group still takes this share of the misfit, or a run so much.
_SHARE, _PROMISING = 0.8, 14.0
# There are many groups to choose from, so one must fail the test of a single value by this factor.
_FLAGRANT = 2.0
# A group must lower the square sum by this much more than single errors do.
_LEAD = 20.0


def _charge(values: Collection[Value]) -> float:
    """For picking these one by one, as single errors or as a group that is no run."""
    return _LEAD / 2 * max(len(values) - 1, 0)


def _promising(groups: Groups, unlikely: bool) -> Offset | None:
    offset, most = groups.anywhere(), groups.most_gain
    least = max(_PROMISING * groups.evidence.size, most / 2 if unlikely else 0.0)
    promising = offset.gain > _SHARE * most or any(run.gain > least for run in groups.runs)
    return offset if promising else None


def _retested(fit: CollocationFit, component: int, offset: Offset) -> tuple[Groups, Offset | None]:
    """The groups and the best of them, with the variances that are left without this `offset`."""
    surveyed = fit.observations.surveyed.copy()
    surveyed[[value.point for value in offset.values], COLUMNS[component]] += offset.shift
    mended = replace(fit.observations, surveyed=surveyed)
    groups = Groups(fit.at(CollocationFit(mended, fit.frames, fit).variances), component)
    if not groups.evidence.can_test() or len(groups.values) < 2 * FEWEST:
        return groups, None
    free = groups.anywhere(offset)
    free = replace(free, gain=free.gain - _charge(free.values))
    return groups, max([*groups.runs, free], key=lambda one: one.gain)


def common_offset(fit: CollocationFit, component: int, out: Collection[Value]) -> Offset | None:
    """If it explains the misfit better than errors in the values `out` would."""
    groups = Groups(fit, component)
    own = [value for value in out if value in groups.values]
    if not 2 * FEWEST <= len(groups.values) <= (_MOST_IF_SUSPECT if own[1:] else _MOST_VALUES):
        return None
    # A block's ties keep its variances down, so a step there seldom leaves no suspect.
    unlikely = fit.observations.is_block and not own
    if not groups.evidence.can_test(2) or (offset := _promising(groups, unlikely)) is None:
        return None
    if others := [value for value in out if value not in own]:
        # They would disturb this test too.
        fit = CollocationFit(fit.observations.without(others), fit.frames, fit)
    groups, best = _retested(fit, component, offset)
    if best and best.values != offset.values:
        # A group must not be judged by variances that another, freer one has shrunk.
        groups, best = _retested(fit, component, best)
    if best is None:
        return None
    evidence = groups.evidence
    least = evidence.size * (_FLAGRANT * evidence.critical_value) ** 2
    worst = evidence.size * float(np.nanmax(evidence.statistics)) ** 2
    singly = max(groups.gain_of(own) - _charge(own), worst)
    return best if best.gain > max(least, singly + _LEAD) else None
