"""One component's correction in collocation: a trend, and a drift from station to station.

Between two stations the correction is one polynomial, whose coefficients walk at random from
station to station. Predicting those, rather than each point, makes pass points cheap.
The plan is solved in complex numbers and the heights in real ones, by the same code.
`xy` is in units of the frame's reach.
"""

from functools import cached_property
from typing import Any

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.lsq.evidence import Evidence
from stripgui.strip.fitting.fit import COMPONENT_ALARMS, Tests
from stripgui.strip.fitting.variance_components import Likelihood, Variances
from stripgui.strip.inputs.observations import HEIGHT, PLAN, Observations, Value

STATIONS = 384
# Stations run on past the control by this share of its span, for the points that lie there.
_MARGIN = 0.4
# Up to this many points cost less one by one than the errors of every interval do.
_FEW = 32


def _adjoint(matrix: Any) -> Any:
    return matrix.mT.conj()


class Stations:
    """What follows from the places of the control alone, for a unit signal a unit of length.

    `steps` are the covariances of the coefficients' changes at each station, `walk` those of each
    interval's coefficients, and `kernel` that of the control. Only the `walking` terms change.
    """

    def __init__(self, component: int, observations: Observations, xy: Floats) -> None:
        self.component, self.walking = component, slice(2 + component)
        used = observations.used[:, component]
        self.points, xy = observations.point[used], xy[used]
        low, high = xy[:, 0].min(), xy[:, 0].max()
        margin = _MARGIN * (high - low)
        self.places = np.linspace(low - margin, high + margin, STATIONS)
        self.trend, self.at = self.terms(xy), self.interval(xy)
        hinge = np.zeros((STATIONS + 1, self.trend.shape[1]))
        hinge[1:, 0], hinge[1:, 1] = -self.places, 1.0
        self.steps = hinge[:, :, None] * hinge[:, None, :]
        if component == HEIGHT:
            self.steps[1:, 2, 2] = 1.0
        self.steps *= self.places[1] - self.places[0]
        self.walk: Floats = np.cumsum(self.steps, axis=0)
        self.kernel = self.shared(self.trend, self.at, self.trend, self.at)

    def terms(self, xy: Floats) -> Any:
        x, y = xy.T
        if self.component == PLAN:
            u = x + 1j * y
            return np.array([np.ones_like(u), u, u * u]).T
        return np.array([np.ones_like(x), x, y, x * x, x * y]).T

    def interval(self, xy: Floats) -> Indices:
        places = (xy[:, 0] - self.places[0]) / (self.places[1] - self.places[0])
        return np.asarray(np.ceil(places).clip(0, STATIONS), dtype=int)

    def _walked(self, terms: Any, at: Indices) -> Any:
        return np.einsum("ni,nij->nj", terms, self.walk[at])

    def shared(self, terms: Any, at: Indices, others: Any, others_at: Indices) -> Any:
        """Two points share the errors of the stations before the earlier one."""
        from_own = self._walked(terms, at) @ _adjoint(others)
        from_other = terms @ _adjoint(self._walked(others, others_at))
        return np.where(at[:, None] <= others_at, from_own, from_other)

    def pulled(self, forces: Any) -> Any:
        """The covariance of each interval's walking coefficients with the control, times `forces`.

        A station's step is shared with the points beyond it, so running sums stand for the
        product. From (n, k), it makes (intervals, walking terms, k).
        """
        order = np.argsort(-self.at, kind="stable")
        terms = self.trend[order, self.walking, None].conj()
        beyond = np.zeros((len(order) + 1, terms.shape[1], forces.shape[1]), forces.dtype)
        np.cumsum(terms * forces[order, None], axis=0, out=beyond[1:])
        counts = np.searchsorted(-self.at[order], -np.arange(STATIONS + 1), side="right")
        # The steps are real, so complex numbers pass through them as pairs.
        pulls = self.steps[:, self.walking, self.walking] @ beyond[counts].view(float)
        return np.cumsum(pulls.view(forces.dtype), axis=0, out=pulls.view(forces.dtype))

    def likelihood(self, observations: Observations) -> Likelihood:
        reading = None if observations.sigma is None else observations.sigma[self.component] ** 2
        survey = observations.sigmas[self.points, self.component] ** 2
        return Likelihood(self.trend, self.kernel, survey, reading)


class Field:
    """The correction that the control's `misfit` calls for."""

    def __init__(self, stations: Stations, variances: Variances, misfit: Any) -> None:
        self.stations, self.variances, self.component = stations, variances, stations.component
        self.size, root = 2 - self.component, variances.whitening
        self.redundancy = self.size * len(root)
        self.square_sum = self._square_sum(misfit)
        self.correlates = ((root @ misfit).conj() @ root).conj()
        # What signal and noise do not take of the misfits lies in the trend.
        plain = np.linalg.pinv(stations.trend)
        self._estimator = plain - _adjoint(root @ _adjoint(self._total(plain))) @ root
        self.constants = self._estimator @ misfit
        self.polynomials = np.repeat(self.constants[:, None], STATIONS + 1, axis=1)
        drift = stations.pulled(variances.signal * self.correlates[:, None])
        self.polynomials[stations.walking] += drift[:, :, 0].T
        self.factor, self.noise = variances.factor, variances.noise

    def _square_sum(self, misfit: Any) -> float:
        return float(np.linalg.norm(self.variances.whitening @ misfit) ** 2)

    def _total(self, rows: Any) -> Any:
        """Times the covariance of the control."""
        return (
            self.variances.signal * (rows @ self.stations.kernel) + rows * self.variances.diagonal
        )

    @cached_property
    def _cofactor(self) -> Any:
        """Of the trend's constants."""
        return self._total(self._estimator) @ _adjoint(self._estimator)

    @cached_property
    def _errors(self) -> Any:
        """The covariance of each interval's predicted coefficients."""
        stations, signal, walking = self.stations, self.variances.signal, self.stations.walking
        explained = stations.pulled(signal * _adjoint(self.variances.whitening))
        carried = stations.pulled(signal * _adjoint(self._estimator))
        errors = signal * stations.walk + self._cofactor
        errors[:, walking, walking] -= np.vecdot(explained[:, None], explained[:, :, None])
        errors[:, walking] -= carried
        errors[:, :, walking] -= _adjoint(carried)
        return errors

    def predict(self, xy: Floats) -> Any:
        polynomials = self.polynomials.take(self.stations.interval(xy), axis=1)
        return (self.stations.terms(xy).T * polynomials).sum(axis=0)

    def gradient(self, xy: Floats) -> Any:
        """The plan's derivative by u, or the height's by x plus i times that by y."""
        x, y = xy.T
        c = self.polynomials.take(self.stations.interval(xy), axis=1)
        if self.component == PLAN:
            return c[1] + 2 * c[2] * (x + 1j * y)
        return c[1] + 2 * c[3] * x + c[4] * y + 1j * (c[2] + c[4] * x)

    def prefers(self, misfit: Any) -> bool:
        """Whether another misfit of the same points would fit better."""
        return self.redundancy > 2.5 and self._square_sum(misfit) < self.square_sum

    def variance(self, xy: Floats) -> Floats:
        if len(xy) <= _FEW:
            return np.maximum(self.covariance(xy).diagonal(), 0.0)
        terms = self.stations.terms(xy)
        errors = self._errors.take(self.stations.interval(xy), axis=0)
        variance = np.einsum("nj,nj->n", np.einsum("ni,nij->nj", terms, errors), terms.conj())
        return np.asarray(np.maximum(variance.real, 0.0) * np.nan_to_num(self.factor))

    def covariance(self, xy: Floats) -> Floats:
        stations, signal = self.stations, self.variances.signal
        terms, at = stations.terms(xy), stations.interval(xy)
        with_control = signal * stations.shared(stations.trend, stations.at, terms, at)
        explained = self.variances.whitening @ with_control
        carried = terms @ (self._estimator @ with_control)
        covariance = (
            signal * stations.shared(terms, at, terms, at) - _adjoint(explained) @ explained
        )
        covariance += terms @ self._cofactor @ _adjoint(terms) - carried - _adjoint(carried)
        return np.asarray(covariance.real * np.nan_to_num(self.factor))

    def tests(self, known: bool, least_sigma: float) -> Tests:
        root, size, diagonal = self.variances.whitening, self.size, self.variances.diagonal

        def blocks(values: Any) -> Floats:
            pairs = np.array([[values.real, -values.imag], [values.imag, values.real]])
            return pairs.transpose(2, 0, 1)[:, :size, :size]

        evidence = Evidence(
            -blocks(self.correlates)[:, :, 0],
            blocks((np.abs(root) ** 2).sum(axis=0)),
            1 / diagonal,
            lambda index: blocks((root[:, index].conj() @ root).conj()),
            self.square_sum,
            self.redundancy,
            known,
            least_sigma**2 / diagonal.min(),
            COMPONENT_ALARMS,
        )
        return Tests([Value(self.component, p) for p in self.stations.points.tolist()], evidence)
