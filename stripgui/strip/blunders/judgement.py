"""Which model is to judge the control: the chosen method, or the drift model.

A method that cannot follow a strip's drift leaves residuals that look like blunders. So the drift
model is always fitted too, and where it predicts the control better, the suspects are its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from stripgui.strip.blunders.search import Refits, Search, find_outliers
from stripgui.strip.fitting.fit import ROUNDING, Fit, Method
from stripgui.strip.methods.collocation import COLLOCATION, CollocationFit
from stripgui.strip.methods.harris import HARRIS
from stripgui.strip.methods.scores import scores
from stripgui.strip.methods.similarity import SIMILARITY
from stripgui.strip.orientation.approximate import Orientation

# Ratios of a method's leave-one-out error to the drift model's. Under the first, the method follows
# the strip, and may judge it. Over the second, the operator is advised to use the drift model.
_FOLLOWS, CLEARLY_BETTER = 1.2, 1.5
# Thin control flatters the drift model, whose priors steady it. So the method must also leave this
# much more scatter than it does.
_SCATTERS = 1.25
# Among few readings a method's own search is quick, and a few outliers of its own are credible.
_FEW_READINGS, _FEW_OUTLIERS = 40, 2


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
    """Of the drift model over a method: in all, and in the component where it is larger."""

    spatial: float = 1.0
    most: float = 1.0
    error: float = np.nan

    @property
    def is_slight(self) -> bool:
        """A hidden blunder can swell both errors in one component; the other then tells."""
        return self.spatial < _FOLLOWS and self.most < CLEARLY_BETTER


def _gain(own: Fit | None, drift: Fit) -> _Gain:
    if own is None or not (own.noise > _SCATTERS * drift.noise).any():
        return _Gain()
    theirs, ours = scores([own, drift]) + ROUNDING * own.frames[0].length
    if np.isnan([theirs, ours]).any():
        return _Gain()
    error = float(np.hypot(*ours))
    return _Gain(float(np.hypot(*theirs)) / error, float((theirs / ours).max()), error)


def judge(fits: Mapping[str, Fit], method: Method, orientation: Orientation) -> Judgement:
    """`fits` has the method's fit, and any others of the same values that are at hand."""
    chosen, method = method, method.judged_by or method
    refits = Refits(fits, orientation)
    observations, own = fits[chosen.name].observations, cache(partial(find_outliers, refits))
    held = observations.held.sum(axis=0)
    if not observations.is_block and ((held > 0) & (held < COLLOCATION.needs)).any():
        return Judgement(own(method))

    def fitting(plain: Method) -> tuple[_Gain, CollocationFit] | None:
        """How far a polynomial is behind, once its own few outliers are out of both."""
        if len(observations.point) > _FEW_READINGS or not refits.of(plain):
            return None
        if len(out := own(plain).values) > _FEW_OUTLIERS:
            return None
        fewer, rest = refits.of(plain, out), refits.of(COLLOCATION, out)
        return (_gain(fewer, rest), rest) if isinstance(rest, CollocationFit) else None

    if method is not COLLOCATION and (found := fitting(method)) and found[0].is_slight:
        return Judgement(own(method), found[1])
    drift = refits.of(COLLOCATION)
    if not isinstance(drift, CollocationFit):
        return Judgement(own(method))
    search, plain = own(COLLOCATION), HARRIS if method in (COLLOCATION, SIMILARITY) else method
    # The drift model can bend to a blunder that a polynomial, which fits all else, has found.
    if (
        len(observations.point) <= _FEW_READINGS
        and refits.of(plain)
        and set(own(plain).values) > set(search.values)
        and (found := fitting(plain))
        and found[0].spatial < CLEARLY_BETTER
    ):
        if plain is method:
            return Judgement(own(method), found[1])
        search = own(plain)
    rest = refits.of(COLLOCATION, search.values)
    if not isinstance(rest, CollocationFit):
        return Judgement(own(method))
    advice = None
    if method is not COLLOCATION:
        gain = _gain(refits.of(method, search.values), rest)
        if gain.most < _FOLLOWS:
            return Judgement(own(method), rest)
        if chosen is not method:
            gain = _gain(refits.of(chosen, search.values), rest)
        if gain.spatial > CLEARLY_BETTER:
            advice = Advice(COLLOCATION.name, gain.spatial, gain.error)
    return Judgement(search, rest, drift if rest is drift else drift.at(rest.variances), advice)
