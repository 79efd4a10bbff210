"""Which values are wrong, and by how much: search, refit without them, and search again."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from stripgui.arrays import Floats
from stripgui.lsq.snooping import MOST_BLUNDERS, Blunder, find_blunders, worst
from stripgui.strip.fitting.fit import ROUNDING, Fit, Method, NotConverged, Tests, Undetermined
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.inputs.observations import COLUMNS, HEIGHT, PLAN, SURVEYED, Observations, Value
from stripgui.strip.methods.collocation import COLLOCATION, CollocationFit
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
# So many blunders may hide in a variance, unless it has this many degrees of freedom.
_HIDDEN, _FIRM = 2, 100.0
# The outliers and the variances without them settle within so many turns, if they ever do.
_TRIES = 6
# Of the statistic of a sound height, and of a sound position.
_MEDIAN = {1: 0.6745, 2: 0.8326}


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


@dataclass(frozen=True, eq=False)
class Search:
    """The `outliers`, worst first, and the best fit that there is without them. It is `complete`
    unless it stopped at its limit with more still coming."""

    outliers: list[Outlier]
    clean: Fit
    complete: bool

    @property
    def values(self) -> list[Value]:
        """Those of the outliers."""
        return [outlier.value for outlier in self.outliers]

    @property
    def suspects(self) -> list[Outlier]:
        """The outliers, and then their peers."""
        peers = {peer.value: peer for outlier in self.outliers for peer in outlier.peers}
        return self.outliers + [peer for value, peer in peers.items() if value not in self.values]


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


class Refits:
    """Each method's fit with some values left out, made once. The `fits` have none left out."""

    def __init__(self, fits: Mapping[str, Fit], orientation: Orientation) -> None:
        self.orientation, self._all = orientation, next(iter(fits.values())).observations
        self._made: dict[tuple[str, frozenset[Value]], Fit | None]
        self._made = {(name, frozenset()): fit for name, fit in fits.items()}

    def of(self, method: Method, out: Collection[Value] = ()) -> Fit | None:
        """None if the method cannot spare them."""
        if (key := (method.name, frozenset(out))) not in self._made:
            # A large block's drift fits are large, and the search seldom goes far back.
            for stale in [one for one in self._made if one[0] == COLLOCATION.name and one[1]][:-1]:
                del self._made[stale]
            self._made[key] = self._fit(method, self._all.without(out), key[1])
        return self._made[key]

    def _fit(self, method: Method, fewer: Observations, out: frozenset[Value]) -> Fit | None:
        if fewer.has_heights != self._all.has_heights or fewer.held[:, PLAN].sum() < 2:
            return None
        try:
            if method is COLLOCATION:
                earlier = [fit for fit in self._made.values() if isinstance(fit, CollocationFit)]
                like = earlier[-1] if earlier else None
                drift = CollocationFit(fewer, self.orientation.frames, like)
                # Values that fix another method fix this one. Else solve here, to catch a failure.
                if not any(fit and key[1] == out for key, fit in self._made.items()):
                    drift.tests(PLAN)
                return drift
            return method.fit(fewer, self.orientation.frames)
        except (Undetermined, NotConverged, np.linalg.LinAlgError):
            return None


def find_outliers(refits: Refits, method: Method) -> Search:
    """By that method, which must be able to fit all the values."""
    fit, without, orientation = refits.of(method), refits.of, refits.orientation
    assert fit is not None
    judge = method.judged_by or method
    clean: Fit = fit
    found: dict[Value, Outlier] = {}
    if gross := orientation.certainly_gross:
        rest = without(judge, gross)
        if rest is None or np.isnan(rest.noise[[value.component for value in gross]]).any():
            judge, rest = SIMILARITY, without(SIMILARITY, gross)
        sized = [_size(rest, value) for value in gross] if rest else []
        found = {c.value: c for c in sized if not c.statistic < _ACCEPTED}
        if rest and found:
            clean = without(judge, found) or rest
        else:
            judge = method.judged_by or method
    if judge.stiffer and (stiff := without(judge.stiffer, found)):
        proposed = [outlier.value for outlier in _search(stiff) if not outlier.rivals]
        while proposed and (rest := without(judge, [*found, *proposed])):
            plain = without(judge.stiffer, [*found, *proposed])
            sized = [_size(rest, value) for value in proposed]
            confirmed = [c.value for c in sized if _confirmed(c, clean, rest, plain)]
            if confirmed == proposed:
                clean, found = rest, found | {outlier.value: outlier for outlier in sized}
                break
            proposed = confirmed
    complete, sound = False, set[int]()
    for _ in range(_ROUNDS):
        if isinstance(clean, CollocationFit):
            new = _search_drift(clean, refits, list(found))
        else:
            new = _search(clean, sound)
        if complete := not new:
            break
        found |= {outlier.value: outlier for outlier in new}
        if (rest := without(judge, found)) is None:
            complete = True
            break
        clean = rest
        if isinstance(rest, LeastSquaresFit) and rest.models[0].linear:
            # Plan and heights are apart, so one that was searched in vain need not be again.
            cut_short = max(outlier.statistic for outlier in new) > _OVERWHELMING
            sound = set() if cut_short else {PLAN, HEIGHT} - {one.value.component for one in new}
        found |= {v: replace(c, discrepancy=discrepancy(clean, v)[0]) for v, c in found.items()}
    outliers = sorted(found.values(), key=lambda outlier: -np.nan_to_num(outlier.statistic))
    return Search(outliers, clean, complete)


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


def _search_drift(fit: CollocationFit, refits: Refits, known: list[Value]) -> list[Outlier]:
    """A blunder passes for drift or noise if it has a say in their variances. So the outliers are
    the values that fail the test when the variances are estimated without them. The
    `known` ones are out of `fit` already."""
    components = range(1 + fit.observations.has_heights)
    out = frozenset(value for one in components for value in _trimmed(fit.tests(one)))
    tried: set[frozenset[Value]] = set()
    found: list[Outlier] = []
    while out not in tried and len(tried) < _TRIES:
        tried.add(out)
        rest = refits.of(COLLOCATION, [*known, *out])
        tested = fit.at(rest.variances) if out and isinstance(rest, CollocationFit) else fit
        found = _search_apart(tested, refits, known)
        if not (out := frozenset(outlier.value for outlier in found)):
            break
    return found


def _search_apart(fit: CollocationFit, refits: Refits, known: list[Value]) -> list[Outlier]:
    """A tilt moves the hills sideways, so a wrong position disturbs the heights, and the reverse.
    Where both have outliers, each is searched again without the other's, the worse one's first."""
    found = _search(fit)
    if len({outlier.value.component for outlier in found}) < 2:
        return found
    worse = max(found, key=lambda outlier: outlier.statistic).value.component
    for component in (worse, PLAN + HEIGHT - worse):
        kept = [outlier for outlier in found if outlier.value.component == component]
        rest = refits.of(COLLOCATION, [*known, *(one.value for one in kept)]) if kept else None
        if isinstance(rest, CollocationFit):
            found = kept + _search(rest.at(fit.variances), {component})
    return found


def _search(fit: Fit, sound: Collection[int] = ()) -> list[Outlier]:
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
    if blunders and not isinstance(fit, CollocationFit):
        first, largest = max(blunders, key=lambda pair: pair[1].statistic)
        if largest.statistic > _OVERWHELMING:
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
