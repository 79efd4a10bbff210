"""Which values are wrong, and by how much: search, refit without them, and search again."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stripgui.strip.blunders.drift_search import drift_outliers
from stripgui.strip.blunders.outliers import OVERWHELMING, Outlier, discrepancy, outliers_of
from stripgui.strip.blunders.refits import Refits
from stripgui.strip.fitting.fit import Fit, Method
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.inputs.observations import HEIGHT, PLAN, Value
from stripgui.strip.methods.collocation import CollocationFit
from stripgui.strip.methods.similarity import SIMILARITY

_ROUNDS = 4
# What the rough fit called gross is let off if the method itself has it within this many sigmas.
_ACCEPTED = 5.0
# An outlier of a stiffer method is a suspect at this share of the critical value.
_CONFIRMING = 0.8
# An outlier is let off if the fit without them all has it within this many sigmas.
_AGREES = 2.5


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


def _size(fit: Fit, value: Value) -> Outlier:
    gap, sigma = discrepancy(fit, value)
    return Outlier(value, gap, float(np.sqrt((gap**2).mean()) / sigma))


def _resized(found: Mapping[Value, Outlier], clean: Fit) -> dict[Value, Outlier]:
    return {v: replace(one, discrepancy=discrepancy(clean, v)[0]) for v, one in found.items()}


def _confirmed(outlier: Outlier, supple: Fit, without: Fit, stiff_without: Fit | None) -> bool:
    """Whether a stiffer method's outlier stands: the supple one nearly agrees, or it has no other
    use for its suppleness than to bend to this value."""
    component = outlier.value.component
    if stiff_without and stiff_without.noise[component] < without.noise[component]:
        return True
    return outlier.statistic > _CONFIRMING * supple.tests(component).evidence.critical_value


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
        proposed = [outlier.value for outlier in outliers_of(stiff) if not outlier.rivals]
        while proposed and (rest := without(judge, [*found, *proposed])):
            plain = without(judge.stiffer, [*found, *proposed])
            sized = [_size(rest, value) for value in proposed]
            confirmed = [c.value for c in sized if _confirmed(c, clean, rest, plain)]
            if confirmed == proposed:
                clean, found = rest, found | {outlier.value: outlier for outlier in sized}
                break
            proposed = confirmed
    complete, sound, productive = False, set[int](), 0
    for _ in range(_ROUNDS):
        if isinstance(clean, CollocationFit):
            new = drift_outliers(clean, refits, list(found))
        else:
            new = outliers_of(clean, sound)
        if complete := not new:
            break
        found |= {outlier.value: outlier for outlier in new}
        if (rest := without(judge, found)) is None:
            complete = True
            break
        clean, productive = rest, productive + 1
        if isinstance(rest, LeastSquaresFit) and rest.models[0].linear:
            # Plan and heights are apart, so one that was searched in vain need not be again.
            cut_short = max(outlier.statistic for outlier in new) > OVERWHELMING
            sound = set() if cut_short else {PLAN, HEIGHT} - {one.value.component for one in new}
        found = _resized(found, clean)
    # One that was taken in an early round may have been swamped by those of a later one.
    if productive > 1:
        kept = {v: c for v, c in found.items() if not _size(clean, v).statistic < _AGREES}
        if len(kept) < len(found) and (rest := without(judge, kept)):
            clean, found = rest, _resized(kept, rest)
    outliers = sorted(found.values(), key=lambda outlier: -np.nan_to_num(outlier.statistic))
    return Search(outliers, clean, complete)
