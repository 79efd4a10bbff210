"""The fits that a search for blunders asks for, with some values left out."""

from collections.abc import Collection, Mapping

import numpy as np

from stripgui.strip.fitting.fit import Fit, Method, NotConverged, Undetermined
from stripgui.strip.inputs.observations import PLAN, Observations, Value
from stripgui.strip.methods.collocation import COLLOCATION, CollocationFit
from stripgui.strip.orientation.approximate import Orientation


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
