"""The outliers of the drift model.

A blunder passes for drift or noise if it has a say in their variances. So the outliers are the
values that fail the test when the variances are estimated without them.
"""

from collections.abc import Collection

import numpy as np

from stripgui.lsq.snooping import MOST_BLUNDERS, worst
from stripgui.strip.blunders.outliers import Outlier, outliers_of
from stripgui.strip.blunders.refits import Refits
from stripgui.strip.fitting.fit import Tests
from stripgui.strip.inputs.observations import HEIGHT, PLAN, Value
from stripgui.strip.methods.collocation import COLLOCATION, CollocationFit

# So many blunders may hide in a variance, unless it has this many degrees of freedom.
_HIDDEN, _FIRM = 2, 100.0
# The outliers and the variances without them settle within so many turns, if they ever do.
_TRIES = 6
# Of the statistic of a sound height, and of a sound position.
_MEDIAN = {1: 0.6745, 2: 0.8326}
# Variances without the worst third are too small, so the test must then fail by this factor.
_UNMASKED = 2.0
# Among more values than these, the median shows that the variances are swollen.
_FEW = 3 * MOST_BLUNDERS


def drift_outliers(fit: CollocationFit, refits: Refits, known: list[Value]) -> list[Outlier]:
    """The `known` ones are out of `fit` already."""

    def tested_without(out: Collection[Value]) -> CollocationFit:
        rest = refits.of(COLLOCATION, [*known, *out]) if out else None
        return fit.at(rest.variances) if isinstance(rest, CollocationFit) else fit

    def settled(start: Collection[Value]) -> list[Outlier]:
        out, tried, found = frozenset(start), set[frozenset[Value]](), []
        while out not in tried and len(tried) < _TRIES:
            tried.add(out)
            found = _apart(tested_without(out), refits, known)
            if not (out := frozenset(outlier.value for outlier in found)):
                break
        return found

    tests = [fit.tests(component) for component in range(1 + fit.observations.has_heights)]
    trimmed = {value for one in tests for value in _trimmed(one)}
    if found := settled(trimmed):
        return found
    third = {value for one in tests for value in _worst_third(one)}
    masked = set() if third <= trimmed else _flagrant(tested_without(third), refits, known)
    return settled(masked) if masked else []


def _trimmed(tests: Tests) -> list[Value]:
    """The values that may have swollen the variances enough to hide in them."""
    evidence = tests.evidence
    if not evidence.can_test():
        return []
    statistics = evidence.statistics[evidence.testable]
    typical = float(np.median(statistics)) / _MEDIAN[evidence.size]
    count = int((statistics > evidence.critical_value * min(typical, 1.0)).sum())
    if (evidence.freedom() or np.inf) < _FIRM:
        count = max(count, _HIDDEN)
    return [
        tests.values[index]
        for index in worst(evidence, min(count, len(statistics) // 4, MOST_BLUNDERS))
    ]


def _worst_third(tests: Tests) -> list[Value]:
    """Among few values, several blunders swell the variances until none of them stands out."""
    if (count := int(tests.evidence.testable.sum())) > _FEW:
        return []
    return [tests.values[index] for index in worst(tests.evidence, count // 3, width=10)]


def _flagrant(fit: CollocationFit, refits: Refits, known: list[Value]) -> set[Value]:
    limits = [_UNMASKED * fit.tests(one).evidence.critical_value for one in (PLAN, HEIGHT)]
    found = _apart(fit, refits, known)
    return {one.value for one in found if one.statistic > limits[one.value.component]}


def _apart(fit: CollocationFit, refits: Refits, known: list[Value]) -> list[Outlier]:
    """A tilt moves the hills sideways, so a wrong position disturbs the heights, and the reverse.
    Where both have outliers, each is searched again without the other's, the worse one's first."""
    found = outliers_of(fit)
    if len({outlier.value.component for outlier in found}) < 2:
        return found
    worse = max(found, key=lambda outlier: outlier.statistic).value.component
    for component in (worse, PLAN + HEIGHT - worse):
        kept = [outlier for outlier in found if outlier.value.component == component]
        rest = refits.of(COLLOCATION, [*known, *(one.value for one in kept)]) if kept else None
        if isinstance(rest, CollocationFit):
            found = kept + outliers_of(rest.at(fit.variances), {component})
    return found
