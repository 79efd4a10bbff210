"""The values that one fit contradicts, and by how much."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from stripgui.arrays import Floats
from stripgui.lsq.snooping import Blunder, find_blunders
from stripgui.strip.fitting.fit import ROUNDING, Fit, Tests
from stripgui.strip.inputs.observations import COLUMNS, SURVEYED, Value
from stripgui.strip.methods.collocation import CollocationFit

# No method follows a strip exactly, so the misfit may be twice the operator's expectation
# before good points take the blame for it.
_SLACK = 4.0
# A blunder this large leaks from one component into the other, so it is removed first.
OVERWHELMING = 30.0


@dataclass(frozen=True, eq=False)
class Outlier:
    """`discrepancy` is what the others predict minus the value, for its one or two coordinates.
    `rivals` are values whose error would explain the misfit too. Its `peers` are those of them
    that are suspects in their own right."""

    value: Value
    discrepancy: Floats
    statistic: float
    rivals: tuple[Value, ...] = ()
    peers: tuple["Outlier", ...] = ()


def discrepancy(fit: Fit, value: Value) -> tuple[Floats, float]:
    """For a value that the fit leaves out: how far off it is, and how far it should be."""
    observations, (component, point, reading) = fit.observations, value
    own = np.flatnonzero(observations.point == point)
    others = own[observations.counted[own, component] & (own != reading)]
    if not len(others):
        others = own[own != reading]
    agreed, at = fit.placed[others].mean(axis=0), others[0]
    if reading == SURVEYED:
        gap, extra = agreed - observations.surveyed[point], observations.sigmas[point, component]
    else:
        target = observations.surveyed[point] if observations.control[point, component] else agreed
        gap, extra, at = target - fit.placed[reading], fit.noise[component], reading
    strip = int(observations.strip[at])
    variances = fit.variance(strip, observations.xyz[at, None], observations.time[at, None])
    variance = variances[0, COLUMNS[component]].mean()
    sigma = np.sqrt(variance + fit.noise[component] ** 2 + extra**2)
    return gap[COLUMNS[component]], float(np.maximum(sigma, ROUNDING * fit.frames[strip].length))


def outliers_of(fit: Fit, sound: Collection[int] = ()) -> list[Outlier]:
    """One fit's blunders, but not in the components that are `sound`."""
    blunders = [
        (tests, blunder)
        for component in range(1 + fit.observations.has_heights)
        if component not in sound
        for tests in [fit.tests_alone(component)]
        for blunder in find_blunders(
            tests.evidence
            if tests.evidence.estimated_with
            else replace(tests.evidence, slack=_SLACK)
        )
    ]
    # The drift model's components are searched apart in any case.
    if blunders and not isinstance(fit, CollocationFit):
        first, largest = max(blunders, key=lambda pair: pair[1].statistic)
        if largest.statistic > OVERWHELMING:
            blunders = [pair for pair in blunders if pair[0] is first]
    return [_outlier(*pair) for pair in blunders]


def _outlier(tests: Tests, blunder: Blunder) -> Outlier:
    members = (blunder.index, *blunder.rivals)

    def described(index: int) -> Outlier:
        value = tests.values[index]
        gap = tests.evidence.leave_one_out[index] * (1 if value.reading == SURVEYED else -1)
        others = tuple(tests.values[other] for other in members if other != index)
        return Outlier(value, gap, blunder.statistic, others)

    return replace(described(blunder.index), peers=tuple(map(described, blunder.rivals)))
