"""Which values are wrong, and by how much: search, refit without them, and search again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stripgui.arrays import Floats
from stripgui.lsq.snooping import find_blunders
from stripgui.strip.fitting.fit import ROUNDING, Fit, Method, NotConverged, Undetermined
from stripgui.strip.inputs.observations import COLUMNS, SURVEYED, Value
from stripgui.strip.methods.similarity import SIMILARITY
from stripgui.strip.orientation.approximate import Orientation

_ROUNDS = 4
# What the rough fit called gross is let off if the method itself has it within this many sigmas.
_ACCEPTED = 5.0
# An outlier of a stiffer method is a suspect at this share of the critical value.
_CONFIRMING = 0.8
# No method follows a strip exactly, so the misfit may be twice the operator's expectation
# before good points take the blame for it.
_SLACK = 4.0
# A blunder this large leaks from one component into the other, so it is removed first.
_OVERWHELMING = 30.0


@dataclass(frozen=True, eq=False)
class Outlier:
    """`discrepancy` is what the others predict minus the value, for its one or two coordinates.
    `rivals` are values whose error would explain the misfit as well."""

    value: Value
    discrepancy: Floats
    statistic: float
    rivals: tuple[Value, ...] = ()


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
    variance = fit.variance(strip, observations.xyz[at, None])[0, COLUMNS[component]].mean()
    sigma = np.sqrt(variance + fit.noise[component] ** 2 + extra**2)
    return gap[COLUMNS[component]], float(np.maximum(sigma, ROUNDING * fit.frames[strip].length))


def _size(fit: Fit, value: Value) -> Outlier:
    gap, sigma = discrepancy(fit, value)
    return Outlier(value, gap, float(np.sqrt((gap**2).mean()) / sigma))


def _confirmed(outlier: Outlier, supple: Fit, without: Fit, stiff_without: Fit | None) -> bool:
    """Whether a stiffer method's outlier stands: the supple one nearly agrees, or it has no other
    use for its suppleness than to bend to this value."""
    component = outlier.value.component
    if stiff_without and stiff_without.noise[component] < without.noise[component]:
        return True
    return outlier.statistic > _CONFIRMING * supple.tests(component).evidence.critical_value


def find_outliers(method: Method, fit: Fit, orientation: Orientation) -> tuple[list[Outlier], Fit]:
    """The outliers, worst first, and the best fit that there is without them."""
    observations, judge = fit.observations, method.judged_by or method

    def refit(by: Method, out: Sequence[Value]) -> Fit | None:
        fewer = observations.without(out)
        if fewer.has_heights != observations.has_heights or fewer.held[:, 0].sum() < 2:
            return None
        try:
            return by.fit(fewer, orientation.frames)
        except (Undetermined, NotConverged, np.linalg.LinAlgError):
            return None

    clean, found = fit, {}
    if gross := orientation.certainly_gross:
        without = refit(judge, gross)
        if without is None or np.isnan(without.noise[[value.component for value in gross]]).any():
            judge, without = SIMILARITY, refit(SIMILARITY, gross)
        sized = [_size(without, value) for value in gross] if without else []
        found = {c.value: c for c in sized if not c.statistic < _ACCEPTED}
        if without and found:
            clean = without if len(found) == len(gross) else refit(judge, list(found)) or without
        else:
            judge = method.judged_by or method
    if judge.stiffer and (stiff := refit(judge.stiffer, list(found))):
        proposed = [outlier.value for outlier in _search(stiff)[0] if not outlier.rivals]
        while proposed and (without := refit(judge, [*found, *proposed])):
            plain = refit(judge.stiffer, [*found, *proposed])
            sized = [_size(without, value) for value in proposed]
            confirmed = [c.value for c in sized if _confirmed(c, clean, without, plain)]
            if confirmed == proposed:
                clean, found = without, found | {outlier.value: outlier for outlier in sized}
                break
            proposed = confirmed
    rivals: dict[Value, Outlier] = {}
    for _ in range(_ROUNDS):
        new, contenders = _search(clean)
        if not new:
            break
        found |= {outlier.value: outlier for outlier in new}
        rivals |= {outlier.value: outlier for outlier in contenders}
        if (without := refit(judge, list(found))) is None:
            break
        clean = without
        found = {v: replace(c, discrepancy=discrepancy(clean, v)[0]) for v, c in found.items()}
    outliers = sorted(found.values(), key=lambda outlier: -np.nan_to_num(outlier.statistic))
    return outliers + [c for value, c in rivals.items() if value not in found], clean


def _search(fit: Fit) -> tuple[list[Outlier], list[Outlier]]:
    """One fit's blunders, and their rivals."""
    blunders = [
        (tests, blunder)
        for component in range(1 + fit.observations.has_heights)
        for tests in [fit.tests_alone(component)]
        for blunder in find_blunders(replace(tests.evidence, slack=_SLACK))
    ]
    if blunders:
        first, worst = max(blunders, key=lambda pair: pair[1].statistic)
        if worst.statistic > _OVERWHELMING:
            blunders = [pair for pair in blunders if pair[0] is first]
    outliers: list[Outlier] = []
    rivals: list[Outlier] = []
    for tests, blunder in blunders:
        members = (blunder.index, *blunder.rivals)
        for index in members:
            value = tests.values[index]
            gap = tests.evidence.leave_one_out[index] * (1 if value.reading == SURVEYED else -1)
            others = tuple(tests.values[other] for other in members if other != index)
            outlier = Outlier(value, gap, blunder.statistic, others)
            (outliers if index == blunder.index else rivals).append(outlier)
    return outliers, rivals
