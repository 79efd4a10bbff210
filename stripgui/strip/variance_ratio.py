"""The variances of signal and noise, by restricted maximum likelihood."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from stripgui.arrays import Floats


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
        return _best(trend, kernel, observed, survey + reading, reading)[1]
    unweighted = _best(trend, kernel, observed, np.ones(len(observed)), None)[1]
    if not survey.any():
        return unweighted
    # The readings' variance is no longer a common factor, so it is searched for as well.
    most = max(np.nan_to_num(unweighted.noise) ** 2, 1e-3 * survey[survey > 0].min())
    trials = [
        _best(trend, kernel, observed, survey + trial, trial)
        for trial in most * 2.0 ** np.arange(1, -9, -1)
    ]
    best = min(trials, key=lambda trial: trial[0])[1]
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
    cost += (count - left) / left
    best = int(cost.argmin())
    factor = float(sums[best] / freedom)
    if reading is not None:
        factor = factor if sums[best] > freedom + 2 * np.sqrt(2 * freedom) else 1.0
    fixed = np.log(diagonal).sum() + 2 * np.log(np.abs(triangle.diagonal())).sum()
    noise = float(np.sqrt(factor * (reading or 1.0)))
    return cost[best] + size * fixed, Variances(diagonal, float(signals[best]), factor, noise)
