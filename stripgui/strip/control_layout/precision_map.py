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

    def grid(strip: int, along: int, across: int) -> Floats:
        low, high = bounds[strip]
        x, y = np.meshgrid(
            np.linspace(low[0], high[0], along), np.linspace(low[1], high[1], across)
        )
        axis = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, (low[2] + high[2]) / 2)])
        return fit.frames[strip].from_axis(axis)

    with one_thread(count > 1):
        shape = (9, 49) if count <= 8 else (4, 17)
        fine = [grid(strip, *shape[::-1]) for strip in range(count)]
        places = [planar(fit.predict(s, xyz)).reshape(shape) for s, xyz in enumerate(fine)]
        errors = [
            np.sqrt((fit.variance(s, xyz)[:, :columns] + noise).sum(axis=1)).reshape(shape)
            for s, xyz in enumerate(fine)
        ]
        along = min(max(_MOST_CANDIDATES // (3 * count), 3), 41)
        coarse = [grid(strip, along, 3) for strip in range(count)]
        covariance = fit.covariance(coarse)[:columns]
        variance = np.einsum("cii->ci", covariance) + noise[:, None]
        # The variance that observing each place would take away from all the others.
        gains = ((covariance**2).sum(axis=1) / variance).sum(axis=0)
        strip, row = divmod(int(gains.argmax()), 3 * along)
        best = complex(planar(fit.predict(strip, coarse[strip]))[row])
    return PrecisionMap(places, errors, best, 1 - float(np.sqrt(1 - gains.max() / variance.sum())))
