"""Which model is to judge the control: the chosen method, or the drift model.

A method that cannot follow a strip's drift leaves residuals that look like blunders. So the drift
model is always fitted too. The suspects are its own, unless it has bent to a blunder.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from stripgui.strip.blunders.refits import Refits
from stripgui.strip.blunders.search import Search, find_outliers
from stripgui.strip.fitting.fit import ROUNDING, Fit, Method
from stripgui.strip.inputs.observations import Value
from stripgui.strip.methods.collocation import COLLOCATION, CollocationFit
from stripgui.strip.methods.harris import HARRIS
from stripgui.strip.methods.scores import scores
from stripgui.strip.methods.similarity import SIMILARITY
from stripgui.strip.orientation.approximate import Orientation

# Ratios of a method's leave-one-out error to the drift model's. Under the first, the method follows
# the strip. Over the second, the operator is advised to use the drift model.
_FOLLOWS, CLEARLY_BETTER = 1.2, 1.5
# Thin control flatters the drift model, whose priors steady it. So the method must also leave this
# much more scatter than it does.
_SCATTERS = 1.25
# Among so few readings a search is quick, and one blunder can sway the drift model's variances.
FEW_READINGS = 40
# The drift model needs no search while its tests stay under this share of the critical value.
_CALM = 0.6


@dataclass(frozen=True)
class Advice:
    """That `method` predicts the control with a leave-one-out `error`, in ground units, which is
    `gain` times smaller than the chosen method's."""

    method: str
    gain: float
    error: float


@dataclass(frozen=True, eq=False)
class Judgement:
    """`drift` is the drift model without the outliers, if it can be fitted. If it is the judge,
    `tested` is that model of all the values, with the variances that the rest give."""

    search: Search
    drift: CollocationFit | None = None
    tested: Fit | None = None
    advice: Advice | None = None


class _Gain(NamedTuple):
    """Of the drift model over a method. In leave-one-out error: in all, and in the component where
    it is larger. And in the scatter that each leaves, where that gain is larger."""

    spatial: float = 1.0
    most: float = 1.0
    scatter: float = 1.0
    error: float = np.nan


class _Trial:
    """The methods' searches of one job, and their fits without what those find."""

    def __init__(self, refits: Refits) -> None:
        self.refits, self.search = refits, cache(partial(find_outliers, refits))

    def drift(self, out: Collection[Value] = ()) -> CollocationFit | None:
        fit = self.refits.of(COLLOCATION, out)
        return fit if isinstance(fit, CollocationFit) else None

    def gain(self, method: Method, out: Collection[Value] = ()) -> _Gain:
        own, drift = self.refits.of(method, out), self.drift(out)
        if own is None or drift is None:
            return _Gain()
        rounding = ROUNDING * own.frames[0].length
        scatter = float(np.fmax.reduce(own.noise / np.fmax(drift.noise, rounding), initial=1.0))
        if scatter <= _SCATTERS:
            return _Gain(scatter=scatter)
        theirs, ours = scores([own, drift]) + rounding
        if np.isnan([theirs, ours]).any():
            return _Gain(scatter=scatter)
        error = float(np.hypot(*ours))
        return _Gain(float(np.hypot(*theirs)) / error, float((theirs / ours).max()), scatter, error)

    def is_settled_by(self, method: Method) -> bool:
        """Whether the method names one value at most, and without it neither model has a doubt."""
        if len(out := self.search(method).values) > 1:
            return False
        gain = self.gain(method, out)
        if gain.spatial >= _FOLLOWS or max(gain.most, gain.scatter) >= CLEARLY_BETTER:
            return False
        if (drift := self.drift(out)) is None:
            return False
        components = range(1 + drift.observations.has_heights)
        return not any(
            (evidence.statistics > _CALM * evidence.critical_value).any()
            for evidence in (drift.tests(component).evidence for component in components)
        )

    def sees_more(self, plain: Method) -> bool:
        """Whether the drift model has bent to blunders that a polynomial, which fits all else,
        has found."""
        if self.refits.of(plain) is None:
            return False
        found, known = self.search(plain).values, self.search(COLLOCATION).values
        if not set(found) > set(known) or self.drift(found) is None:
            return False
        gain = self.gain(plain, found)
        if len(found) > len(known) + 1:
            # Several values side by side may as well be one swerve of the strip.
            return gain.scatter <= _SCATTERS
        return (
            gain.spatial < CLEARLY_BETTER
            and self.gain(plain, known).scatter > CLEARLY_BETTER * gain.scatter
        )

    def answers(self, method: Method, search: Search, rest: CollocationFit) -> bool:
        """Whether the method names the same values, or fits those that it spares as closely as the
        drift model fits the `rest`: it has terms that the drift model lacks."""
        own = self.search(method)
        if not set(own.values) <= set(search.values):
            return False
        spared = [value.component for value in set(search.values) - set(own.values)]
        return bool((own.clean.noise[spared] <= rest.noise[spared]).all())


def judge(fits: Mapping[str, Fit], method: Method, orientation: Orientation) -> Judgement:
    """`fits` has the method's fit, and any others of the same values that are at hand."""
    chosen, method = method, method.judged_by or method
    trial, observations = _Trial(Refits(fits, orientation)), fits[chosen.name].observations
    held = observations.held.sum(axis=0)
    if not observations.is_block and ((held > 0) & (held < COLLOCATION.needs)).any():
        return Judgement(trial.search(method))

    def own_verdict() -> Judgement:
        return Judgement(search := trial.search(method), trial.drift(search.values))

    few = len(observations.point) <= FEW_READINGS
    if few and method is not COLLOCATION and trial.is_settled_by(method):
        return own_verdict()
    if (drift := trial.drift()) is None:
        return Judgement(trial.search(method))
    search = trial.search(COLLOCATION)
    plain = HARRIS if method in (COLLOCATION, SIMILARITY) else method
    if few and trial.sees_more(plain):
        if plain is method:
            return own_verdict()
        search = trial.search(plain)
    if (rest := trial.drift(search.values)) is None:
        return Judgement(trial.search(method))
    advice = None
    if method is not COLLOCATION:
        if trial.gain(method, search.values).most < _FOLLOWS and (
            not few or trial.answers(method, search, rest)
        ):
            return Judgement(trial.search(method), rest)
        if (gain := trial.gain(chosen, search.values)).spatial > CLEARLY_BETTER:
            advice = Advice(COLLOCATION.name, gain.spatial, gain.error)
    return Judgement(search, rest, drift if rest is drift else drift.at(rest.variances), advice)
