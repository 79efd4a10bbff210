"""The variances of signal and noise, by restricted maximum likelihood."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from stripgui.arrays import Floats

# An expected variance of the readings is set aside when the data show this many times as much.
_HOPEFUL = 4.0
# On simulated strips this weight puts 95% of errors within 1.96 sigma; none puts 82% there.
_PENALTY = 0.5
# Above this many observations the likelihood has one clear peak, and each trial of it is dear.
_FEW = 60
# The search among so many tries variances of a reading that differ by this factor.
_NOTCH = 10**0.1


class _Spectrum:
    """The `contrasts` take out the trend, and turn diag(`diagonal`) into the identity and the
    kernel into diag(`values`). This is most of the work, and needs no observed value."""

    def __init__(self, trend: Any, kernel: Any, diagonal: Floats) -> None:
        roots, terms = diagonal**-0.5, trend.shape[1]
        basis, triangle = np.linalg.qr(trend * roots[:, None])
        matrix = kernel * np.outer(roots, roots)
        # Project the trend out, and give it negative eigenvalues, so that it is sorted first.
        apart = matrix.diagonal().real.max() or 1.0
        along = matrix @ basis
        along -= basis @ (basis.conj().T @ along - apart * np.eye(terms)) / 2
        matrix -= np.hstack([along, basis]) @ np.hstack([basis, along]).conj().T
        values, vectors = np.linalg.eigh(matrix)
        self.values = np.maximum(values[terms:], 0.0)
        self.contrasts = vectors[:, terms:].conj().T * roots
        self.size = 2 if np.iscomplexobj(trend) else 1
        self.determinant = np.log(diagonal).sum() + 2 * np.log(np.abs(triangle.diagonal())).sum()

    @cached_property
    def trials(self) -> tuple[Floats, Floats, Floats]:
        """The signals to try; the share of each contrast that each leaves; and what each costs."""
        signals = np.logspace(-3, 8, 331) / max(self.values.max(), 1e-9)
        shares = 1 / (1 + signals[:, None] * self.values)
        # A signal that leaves nothing over to measure the noise by must earn that. With little
        # control this lets the solution fall back to the trend; with much it has no effect.
        left = shares.sum(axis=1)
        penalty = _PENALTY * (len(self.values) - left) / left
        return signals, shares, penalty - self.size * np.log(shares).sum(axis=1)


@dataclass(frozen=True, eq=False)
class Variances:
    """The observations' covariance is `factor * (diag(diagonal) + signal * kernel)`.

    `noise` is the standard deviation of one reading; it and `factor` are NaN without redundancy.
    `cost` is minus twice the log likelihood.
    """

    diagonal: Floats
    signal: float
    factor: float
    noise: float
    cost: float
    spectrum: _Spectrum

    @cached_property
    def whitening(self) -> Any:
        """R, which turns the observations into independent misfits: R'R is W Qvv W."""
        variances = self.diagonal.min() + self.signal * self.spectrum.values
        return self.spectrum.contrasts * variances[:, None] ** -0.5


class Likelihood:
    """Of one layout. `survey` and `reading` are the variances that are known, and arrays are real
    or complex."""

    def __init__(self, trend: Any, kernel: Any, survey: Floats, reading: float | None) -> None:
        self.trend, self.kernel, self.survey, self.reading = trend, kernel, survey, reading
        self._spectra: dict[bytes, _Spectrum] = {}

    def estimate(self, observed: Any) -> Variances:
        found, reading = self._from_data(observed), self.reading
        if reading is None:
            return found
        # Noise far above the expected would pass for signal, and the sigmas would not show it.
        if not found.noise**2 > _HOPEFUL * reading or len(observed) < self.trend.shape[1] + 3:
            return self._best(observed, self.survey + reading, reading)
        scale = reading / found.diagonal.min()
        return replace(
            found,
            diagonal=found.diagonal * scale,
            signal=found.signal * scale,
            factor=found.factor / scale,
        )

    def _from_data(self, observed: Any) -> Variances:
        survey = self.survey
        unweighted = self._best(observed, np.ones(len(observed)), None)
        if not survey.any():
            return unweighted
        if np.ptp(survey) == 0 and not np.isnan(unweighted.noise):
            # Equal weights stay equal, and the survey's variance is only a floor.
            if unweighted.noise**2 < survey[0]:
                return self._best(observed, survey, float(survey[0]))
            return unweighted
        # The readings' variance is no longer a common factor, so it is searched for as well.
        search = self._scan if len(observed) <= _FEW else self._climb
        best = search(observed, 1e-2 * survey[survey > 0].min(), np.nan_to_num(unweighted.noise))
        if np.isnan(unweighted.noise):
            return replace(best, signal=0.0, factor=np.nan, noise=np.nan)
        return replace(best, noise=float(np.sqrt(best.diagonal.min())))

    def _scan(self, observed: Any, least: float, scatter: float) -> Variances:
        most = 2 * max(scatter**2, least)
        least = min(least, most / 1000)
        for _ in range(3):
            readings = np.geomspace(least, most, 6)
            trials = [self._best(observed, self.survey + one, one) for one in readings]
            index = int(np.argmin([trial.cost for trial in trials]))
            least, most = readings[max(index - 1, 0)], readings[min(index + 1, 5)]
        return trials[index]

    def _climb(self, observed: Any, least: float, scatter: float) -> Variances:
        """By Fisher's scoring, in notches, so that a second estimate meets the same spectra."""
        tried: dict[int, Variances] = {}
        reading = scatter**2 - self.survey.mean()
        while (notch := round(np.log(max(reading / least, 1)) / np.log(_NOTCH))) not in tried:
            reading = least * _NOTCH**notch
            found = tried[notch] = self._best(observed, self.survey + reading, reading)
            root = found.whitening
            expected = (np.abs(root) ** 2).sum(axis=0)
            shown = np.abs((root @ observed).conj() @ root) ** 2 / found.spectrum.size
            # Near zero the likelihood is steep, and a long step down would not come back.
            reading = max(reading + (shown - expected).sum() / (expected**2).sum(), reading / 30)
        return min(tried.values(), key=lambda trial: trial.cost)

    def _best(self, observed: Any, diagonal: Floats, reading: float | None) -> Variances:
        """At the likeliest signal."""
        unit = diagonal.min()
        if (key := (diagonal / unit).tobytes()) not in self._spectra:
            self._spectra[key] = _Spectrum(self.trend, self.kernel, diagonal / unit)
        spectrum = self._spectra[key]
        freedom = spectrum.size * len(spectrum.values)
        if freedom == 0:
            factor, noise = (np.nan, np.nan) if reading is None else (1.0, float(np.sqrt(reading)))
            return Variances(diagonal, 0.0, factor, noise, 0.0, spectrum)
        signals, shares, costs = spectrum.trials
        sums = np.maximum(shares @ np.abs(spectrum.contrasts @ observed) ** 2 / unit, 1e-200)
        costs = costs + (freedom * np.log(sums) if reading is None else sums)
        best = int(costs.argmin())
        factor = float(sums[best] / freedom)
        if reading is not None:
            factor = factor if sums[best] > freedom + 2 * np.sqrt(2 * freedom) else 1.0
        noise = float(np.sqrt(factor * (reading or 1.0)))
        cost = costs[best] + spectrum.size * spectrum.determinant + freedom * np.log(unit)
        return Variances(diagonal, float(signals[best] * unit), factor, noise, cost, spectrum)
