"""The variances of signal and noise, by restricted maximum likelihood."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from stripgui.arrays import Floats

# An expected variance of the readings is set aside when the data show this many times as much.
_HOPEFUL = 4.0
# On simulated strips this weight puts 95% of errors within 1.96 sigma; none puts 82% there.
_PENALTY = 0.5


@dataclass(frozen=True, eq=False)
class Variances:
    """The observations' covariance is `factor * (diag(diagonal) + signal * kernel)`.

    `noise` is the standard deviation of one reading; it and `factor` are NaN without redundancy.
    """

    diagonal: Floats
    signal: float
    factor: float
    noise: float


def estimate_variances(
    trend: Any, kernel: Any, observed: Any, survey: Floats, reading: float | None
) -> Variances:
    """`survey` and `reading` are the variances that are known. Arrays are real or complex."""
    if reading is not None:
        expected = _best(trend, kernel, observed, survey + reading, reading)[1]
        # Noise far above the expected would pass for signal, and the sigmas would not show it.
        found = estimate_variances(trend, kernel, observed, survey, None)
        if not found.noise**2 > _HOPEFUL * reading or len(observed) < trend.shape[1] + 3:
            return expected
        scale = reading / found.diagonal.min()
        return Variances(
            found.diagonal * scale, found.signal * scale, found.factor / scale, found.noise
        )
    unweighted = _best(trend, kernel, observed, np.ones(len(observed)), None)[1]
    if not survey.any():
        return unweighted
    if np.ptp(survey) == 0 and not np.isnan(unweighted.noise):
        # Equal weights stay equal, and the survey's variance is only a floor.
        if unweighted.noise**2 < survey[0]:
            return _best(trend, kernel, observed, survey, float(survey[0]))[1]
        return unweighted
    # The readings' variance is no longer a common factor, so it is searched for as well.
    least = 1e-2 * survey[survey > 0].min()
    most = 2 * max(np.nan_to_num(unweighted.noise) ** 2, least)
    least = min(least, most / 1000)
    for _ in range(3):
        readings = np.geomspace(least, most, 6)
        trials = [_best(trend, kernel, observed, survey + one, one) for one in readings]
        index = int(np.argmin([cost for cost, _ in trials]))
        best, least, most = (
            trials[index][1],
            readings[max(index - 1, 0)],
            readings[min(index + 1, 5)],
        )
    if np.isnan(unweighted.noise):
        return Variances(best.diagonal, 0.0, np.nan, np.nan)
    return Variances(best.diagonal, best.signal, best.factor, float(np.sqrt(best.diagonal.min())))


def _best(
    trend: Any, kernel: Any, observed: Any, diagonal: Floats, reading: float | None
) -> tuple[float, Variances]:
    """Minus twice the log likelihood at the best signal, and the variances there."""
    size = 2 if np.iscomplexobj(trend) else 1
    roots, terms = diagonal**-0.5, trend.shape[1]
    basis, triangle = np.linalg.qr(trend * roots[:, None], mode="complete")
    contrasts = basis[:, terms:].conj().T * roots
    count = len(contrasts)
    if count == 0:
        noise = np.nan if reading is None else float(np.sqrt(reading))
        return 0.0, Variances(diagonal, 0.0, np.nan if reading is None else 1.0, noise)
    spectrum, vectors = np.linalg.eigh(contrasts @ kernel @ contrasts.conj().T)
    spectrum = np.maximum(spectrum, 0.0)
    squares = np.abs(vectors.conj().T @ (contrasts @ observed)) ** 2
    signals = np.logspace(-3, 8, 331) / max(spectrum.max(), 1e-9 / diagonal.min())
    inflation = 1 + signals[:, None] * spectrum
    sums = np.maximum((squares / inflation).sum(axis=1), 1e-200)
    freedom = size * count
    misfit = freedom * np.log(sums) if reading is None else sums
    cost = size * np.log(inflation).sum(axis=1) + misfit
    # A signal that leaves nothing over to measure the noise by must earn that. With little
    # control this lets the solution fall back to the trend; with much it has no effect.
    left = (1 / inflation).sum(axis=1)
    cost += _PENALTY * (count - left) / left
    best = int(cost.argmin())
    factor = float(sums[best] / freedom)
    if reading is not None:
        factor = factor if sums[best] > freedom + 2 * np.sqrt(2 * freedom) else 1.0
    fixed = np.log(diagonal).sum() + 2 * np.log(np.abs(triangle.diagonal())).sum()
    noise = float(np.sqrt(factor * (reading or 1.0)))
    return cost[best] + size * fixed, Variances(diagonal, float(signals[best]), factor, noise)
