"""The expected error over the strips, and where one more control point would help most."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Complexes, Floats
from stripgui.lsq.threads import one_thread
from stripgui.strip.fitting.fit import Fit
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.inputs.observations import COMPONENT_OF

_MOST_CANDIDATES = 900
_LEAST_WIDTH = 0.015


@dataclass(frozen=True, eq=False)
class PrecisionMap:
    """For each strip a grid of ground `places`, and the spatial standard deviation there.

    A full control point at `best` would lower the RMS of those by the share `gain`.
    """

    places: list[Complexes]
    errors: list[Floats]
    best: complex
    gain: float


def precision_map(fit: Fit, bounds: Sequence[Floats]) -> PrecisionMap | None:
    """Over each strip's `bounds` (2, 3). None if the control has no redundancy to judge by."""
    count = len(bounds)
    columns = 2 + fit.observations.has_heights
    noise = fit.noise[COMPONENT_OF][:columns] ** 2
    if not (noise > 0).all():
        return None

    def grid(strip: int, along: int, across: int) -> tuple[Floats, Floats | None]:
        (low, high), frame = bounds[strip], fit.frames[strip]
        # A path is shaded as a band, which can be seen.
        spare = max(_LEAST_WIDTH * (high[0] - low[0]) - (high[1] - low[1]), 0) / 2
        x, y = np.meshgrid(
            np.linspace(low[0], high[0], along),
            np.linspace(low[1] - spare, high[1] + spare, across),
        )
        return frame.from_axis(frame.line.at(x.ravel(), y.ravel())), frame.line.time_at(x.ravel())

    with one_thread(count > 1):
        shape = (9, 49) if count <= 8 else (4, 17)
        if not all(frame.line.straight for frame in fit.frames):
            shape = (5, 145)
        fine = [grid(strip, *shape[::-1]) for strip in range(count)]
        places = [planar(fit.predict(s, *points)).reshape(shape) for s, points in enumerate(fine)]
        errors = [
            np.sqrt((fit.variance(s, *points)[:, :columns] + noise).sum(axis=1)).reshape(shape)
            for s, points in enumerate(fine)
        ]
        along = min(max(_MOST_CANDIDATES // (3 * count), 3), 41)
        coarse = [grid(strip, along, 3) for strip in range(count)]
        covariance = fit.covariance(*zip(*coarse, strict=True))[:columns]
        variance = np.einsum("cii->ci", covariance) + noise[:, None]
        # The variance that observing each place would take away from all the others.
        gains = ((covariance**2).sum(axis=1) / variance).sum(axis=0)
        strip, row = divmod(int(gains.argmax()), 3 * along)
        best = complex(planar(fit.predict(strip, *coarse[strip]))[row])
    return PrecisionMap(places, errors, best, 1 - float(np.sqrt(1 - gains.max() / variance.sum())))
