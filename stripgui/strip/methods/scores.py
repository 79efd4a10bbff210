"""How well methods predict the values that they have not been given."""

from collections.abc import Sequence

import numpy as np

from stripgui.arrays import Floats
from stripgui.strip.fitting.fit import ROUNDING, Fit
from stripgui.strip.inputs.observations import SURVEYED


def scores(fits: Sequence[Fit]) -> Floats:
    """The RMS leave-one-out error of the control and the ties, (fits, 2), in ground units.

    The fits are of the same values. A score is NaN where a method cannot spare enough of them.
    """
    observations = fits[0].observations
    found = np.zeros((len(fits), 2))
    for component in range(1 + observations.has_heights):
        squares, surveys = [], []
        for fit in fits:
            points, readings = observations.point[observations.used[:, component]], SURVEYED
            if observations.is_block:
                _, points, readings = np.array(fit.tests(component).values).T
            own = (fit.leave_one_out(component) ** 2).mean(axis=1)
            known = ~np.isnan(own)
            # Skipping the points that a method cannot do without would flatter it.
            enough = known.all() or (observations.is_block and known.mean() > 0.5)
            squares.append(own[known] if enough else np.array([np.nan]))
            survey = observations.sigmas[points, component] ** 2 * (readings == SURVEYED)
            surveys.append(survey[known] if enough else np.zeros(1))
        if observations.sigmas.any():
            typical = np.median(observations.sigmas[observations.held[:, component], component])
            least = (ROUNDING * fits[0].frames[0].length) ** 2
            means = _weighted_means(squares, surveys, least + float(typical) ** 2, least)
        else:
            means = [own.sum() / len(own) for own in squares]
        found[:, component] = np.sqrt((2 - component) * np.array(means))
    return found


def _weighted_means(
    squares: Sequence[Floats], surveys: Sequence[Floats], best: float, least: float
) -> list[float]:
    """A rough value's miss is its own, and says little of the method. What is rough depends on the
    `best` method's mean square, which depends on the weights in turn."""
    for _ in range(4):
        means = [
            float(np.average(own, weights=(best + survey) ** -2.0))
            for own, survey in zip(squares, surveys, strict=True)
        ]
        best = max(least, float(np.fmin.reduce(means)))
    return means
