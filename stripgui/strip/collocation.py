"""A polynomial trend, and the random errors of every hand-over as a signal.

Between two stations the correction is one polynomial, whose coefficients walk at random from
station to station. Predicting those, rather than each point, makes pass points cheap.
The plan is solved in complex numbers and the heights in real ones, by the same code.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.errors import AdjustmentError
from stripgui.lsq.evidence import Evidence
from stripgui.lsq.significance import global_test
from stripgui.strip.fit import COMPONENT_ALARMS, ROUNDING, Coefficient, Fit, Method, Tests
from stripgui.strip.frame import Frame, planar, spatial
from stripgui.strip.harris import HARRIS, Polynomial
from stripgui.strip.least_squares import LeastSquaresFit
from stripgui.strip.observations import HEIGHT, PLAN, Observations, Value
from stripgui.strip.variance_ratio import estimate_variances

STATIONS = 384
# Time grows with the cube of the control, and memory with its square.
MOST_CONTROL = 1000
# Stations run on past the control by this share of its span, for the points that lie there.
_MARGIN = 0.4


def _terms(component: int, xy: Floats) -> Any:
    x, y = xy.T
    if component == PLAN:
        u = x + 1j * y
        return np.array([np.ones_like(u), u, u * u]).T
    return np.array([np.ones_like(x), x, x * x, x * y, y]).T


def _adjoint(matrix: Any) -> Any:
    return np.swapaxes(matrix, -1, -2).conj()


class _Field:
    """One component's correction. `xy` is in units of the frame's reach."""

    def __init__(self, component: int, seen: Observations, xy: Floats, misfit: Any) -> None:
        self.component, self.size = component, 2 - component
        used = seen.used[:, component]
        self.points, xy, misfit = seen.point[used], xy[used], misfit[used]
        low, high = xy[:, 0].min(), xy[:, 0].max()
        margin = _MARGIN * (high - low)
        self.stations = np.linspace(low - margin, high + margin, STATIONS)
        self.trend, self.at = _terms(component, xy), self._interval(xy)
        self.redundancy = self.size * (len(self.points) - self.trend.shape[1])
        self.walk = self._walk()
        self.variances = estimate_variances(
            self.trend,
            self._kernel(self.trend, self.at),
            misfit,
            seen.sigmas[self.points, component] ** 2,
            None if seen.sigma is None else seen.sigma[component] ** 2,
        )
        self.walk *= self.variances.signal
        total = self._kernel(self.trend, self.at) + np.diag(self.variances.diagonal)
        self.weights = np.linalg.inv(total)
        self.weighted = self.weights @ self.trend
        self.cofactor = np.linalg.inv(_adjoint(self.trend) @ self.weighted)
        self.constants = self.cofactor @ (_adjoint(self.weighted) @ misfit)
        rest = misfit - self.trend @ self.constants
        self.correlates = self.weights @ rest
        self.square_sum = float(np.vdot(rest, self.correlates).real)
        # An observation pulls on the walk as far as its own interval, and no further.
        pulls = np.zeros((STATIONS + 1, self.trend.shape[1], 1), dtype=misfit.dtype)
        np.add.at(pulls[:, :, 0], self.at, self.trend.conj() * self.correlates[:, None])
        ahead = pulls.sum(axis=0) - np.cumsum(pulls, axis=0)
        signal = np.cumsum(self.walk @ pulls, axis=0) + self.walk @ ahead
        self.polynomials = np.ascontiguousarray((self.constants + signal[:, :, 0]).T)

    @cached_property
    def _links(self) -> tuple[Any, Any, Any]:
        """Each interval's coefficients against the observations, (intervals, terms, n); that
        times the weights; and what is left for the trend to carry."""
        own = np.einsum("nij,nj->in", self.walk[self.at], self.trend.conj())
        gain = (self.walk.reshape(-1, len(own)) @ _adjoint(self.trend)).reshape(-1, *own.shape)
        np.copyto(gain, own, where=np.arange(STATIONS + 1)[:, None, None] > self.at)
        explained = (gain.reshape(-1, len(self.at)) @ self.weights).reshape(gain.shape)
        return gain, explained, np.eye(len(own)) - explained @ self.trend

    @cached_property
    def _errors(self) -> Any:
        """The covariance of each interval's predicted coefficients."""
        gain, explained, carried = self._links
        return self.walk - explained @ _adjoint(gain) + carried @ self.cofactor @ _adjoint(carried)

    def _interval(self, xy: Floats) -> Indices:
        places = (xy[:, 0] - self.stations[0]) / (self.stations[1] - self.stations[0])
        return np.asarray(np.ceil(places).clip(0, STATIONS), dtype=int)

    def _walk(self) -> Floats:
        """The covariance of each interval's coefficients, for a unit signal a unit of length."""
        terms = self.trend.shape[1]
        hinge = np.zeros((STATIONS + 1, terms))
        hinge[1:, 0], hinge[1:, 1] = -self.stations, 1.0
        steps = hinge[:, :, None] * hinge[:, None, :]
        if self.component == HEIGHT:
            steps[1:, -1, -1] = 1.0
        walk: Floats = np.cumsum(steps, axis=0) * (self.stations[1] - self.stations[0])
        return walk

    def _kernel(self, terms: Any, at: Indices) -> Any:
        """Two points share the errors of the stations before the earlier one."""
        from_own = np.einsum("ni,nij->nj", terms, self.walk[at]) @ _adjoint(terms)
        return np.where(at[:, None] <= at, from_own, _adjoint(from_own))

    def predict(self, xy: Floats) -> Any:
        terms = _terms(self.component, xy)
        return (terms.T * self.polynomials.take(self._interval(xy), axis=1)).sum(axis=0)

    def gradient(self, xy: Floats) -> Any:
        """The plan's derivative by u, or the height's by x plus i times that by y."""
        x, y = xy.T
        c = self.polynomials.take(self._interval(xy), axis=1)
        if self.component == PLAN:
            return c[1] + 2 * c[2] * (x + 1j * y)
        return c[1] + 2 * c[2] * x + c[3] * y + 1j * (c[4] + c[3] * x)

    def prefers(self, misfit: Any) -> bool:
        """Whether another misfit of the same points would fit better."""
        rest = misfit - self.trend @ (self.cofactor @ (_adjoint(self.weighted) @ misfit))
        square_sum = np.vdot(rest, self.weights @ rest).real
        return bool(self.redundancy > 2.5 and square_sum < self.square_sum)

    def variance(self, xy: Floats) -> Floats:
        terms, errors = _terms(self.component, xy), self._errors.take(self._interval(xy), axis=0)
        variance = np.einsum("nj,nj->n", np.einsum("ni,nij->nj", terms, errors), terms.conj())
        return np.asarray(np.maximum(variance.real, 0.0) * np.nan_to_num(self.variances.factor))

    def covariance(self, xy: Floats) -> Floats:
        terms, at = _terms(self.component, xy), self._interval(xy)
        gain, explained, carried = (
            np.einsum("ni,nij->nj", terms, matrix[at]) for matrix in self._links
        )
        covariance = self._kernel(terms, at) - explained @ _adjoint(gain)
        covariance = covariance + carried @ self.cofactor @ _adjoint(carried)
        return np.asarray(covariance.real * np.nan_to_num(self.variances.factor))

    def tests(self, known: bool, least_sigma: float) -> Tests:
        matrix = self.weights - self.weighted @ self.cofactor @ _adjoint(self.weighted)
        size = self.size

        def blocks(values: Any) -> Floats:
            pairs = np.array([[values.real, -values.imag], [values.imag, values.real]])
            return pairs.transpose(2, 0, 1)[:, :size, :size]

        evidence = Evidence(
            -blocks(self.correlates)[:, :, 0],
            blocks(matrix.diagonal().real),
            1 / self.variances.diagonal,
            lambda index: blocks(matrix[:, index]),
            self.square_sum,
            self.redundancy,
            known,
            least_sigma**2 / self.variances.diagonal.min(),
            COMPONENT_ALARMS,
        )
        return Tests([Value(self.component, point) for point in self.points.tolist()], evidence)


class CollocationFit(Fit):
    def __init__(self, seen: Observations, frames: Sequence[Frame]) -> None:
        self.observations, self.frames = seen, frames
        if (count := int(seen.held.sum(axis=0).max())) > MOST_CONTROL:
            raise AdjustmentError(
                f"collocation takes at most {MOST_CONTROL:,} control points, and has {count:,}. "
                "Make some of them check points."
            )
        frame = frames[0]
        # The layout that leaves a second-degree polynomial undetermined leaves the trend so too.
        self._trend = LeastSquaresFit(seen, [Polynomial(frame, 6, 5)])
        axis = frame.to_axis(seen.xyz)
        misfit = -seen.misclosures(frame.place(axis))
        xy = axis[:, :2] / frame.reach
        self._fields = [_Field(PLAN, seen, xy, planar(misfit))]
        self._plain, self._with_relief = self._fields, [False, False]
        if seen.has_heights:
            self._fields.append(_Field(HEIGHT, seen, xy, misfit[:, 2]))
            self._allow_for_relief(axis, [planar(misfit), misfit[:, 2]])
        known = seen.sigma is not None
        if not known:
            self._floor_lucky_variances()
        self._tests = [field.tests(known, ROUNDING * frame.length) for field in self._fields]
        self.noise = np.array([field.variances.noise for field in self._fields] + [np.nan])[:2]
        if known:
            found = [global_test(t.evidence.square_sum, t.evidence.redundancy) for t in self._tests]
            self.global_tests = (found[0], found[1] if seen.has_heights else None)

    def _allow_for_relief(self, axis: Floats, misfits: list[Any]) -> None:
        """Where a strip is tipped, a hilltop leans; where its scale is off, so is the hill's
        height. A first solution gives tip and scale, and a second allows for them."""
        seen, self._fields = self.observations, list(self._plain)
        self._level = float(seen.surveyed[seen.held[:, HEIGHT], 2].mean())
        xy = axis[:, :2] / self.frames[0].reach
        for component, effect in enumerate(self._relief(xy, axis[:, 2])):
            rest = misfits[component] - effect
            if self._plain[component].prefers(rest[seen.used[:, component]]):
                self._fields[component] = _Field(component, seen, xy, rest)
                self._with_relief[component] = True

    def _relief(self, xy: Floats, z: Floats) -> tuple[Any, Floats]:
        (plan, height), frame = self._plain, self.frames[0]
        above = (z + height.predict(xy) - self._level) / frame.reach
        lean = -height.gradient(xy) * frame.rotation / abs(frame.rotation) ** 2
        return lean * above, (plan.gradient(xy) / frame.rotation).real * above

    def _floor_lucky_variances(self) -> None:
        """One or two residuals can be tiny by luck, so the other component sets a floor."""
        floor = np.fmax.reduce([field.variances.noise for field in self._fields])
        for field in self._fields:
            found = field.variances
            if field.redundancy < 2.5 and 0 < found.noise < floor:
                factor = found.factor * (floor / found.noise) ** 2
                field.variances = replace(found, factor=factor, noise=floor)

    def _xy(self, xyz: Floats) -> Floats:
        return self.frames[0].to_axis(xyz)[:, :2] / self.frames[0].reach

    def predict(self, strip: int, xyz: Floats) -> Floats:
        frame = self.frames[0]
        axis = frame.to_axis(xyz)
        xy = axis[:, :2] / frame.reach
        parts = [field.predict(xy) for field in self._fields]
        if any(self._with_relief):
            for component, effect in enumerate(self._relief(xy, axis[:, 2])):
                parts[component] += effect * self._with_relief[component]
        plan, *height = parts
        return frame.place(axis) + spatial(plan, height[0] if height else np.zeros(len(xy)))

    def variance(self, strip: int, xyz: Floats) -> Floats:
        plan, *height = (field.variance(self._xy(xyz)) for field in self._fields)
        return np.column_stack([plan, plan, height[0] if height else 0 * plan])

    def covariance(self, xyz: Sequence[Floats]) -> Floats:
        plan, *height = (field.covariance(self._xy(xyz[0])) for field in self._fields)
        return np.array([plan, plan, height[0] if height else 0 * plan])

    def amplification(self, strip: int, xyz: Floats) -> Floats:
        return self._trend.amplification(0, xyz)

    def tests(self, component: int) -> Tests:
        return (self._tests[component:] or [self._trend.tests(component)])[0]

    def coefficients(self, strip: int) -> list[Coefficient]:
        frame, found = self.frames[0], []
        for field, name in zip(self._fields, ("plan", "height"), strict=False):
            if field.component == PLAN:
                for power, value in enumerate(field.constants / frame.reach ** np.arange(3)):
                    meaning = f"trend of E + iN in u^{power}"
                    found.append(Coefficient(f"k{power} real", value.real, meaning))
                    found.append(Coefficient(f"k{power} imaginary", value.imag, meaning))
            else:
                trend = field.constants / frame.reach ** np.array([0, 1, 2, 2, 1])
                for index, term in enumerate(("1", "x", "x²", "xy", "y")):
                    found.append(Coefficient(f"c{index}", trend[index], f"trend of H in {term}"))
            half = frame.length / 2
            drift = np.sqrt(field.variances.signal * field.variances.factor * 1000 / half) / half
            found.append(Coefficient(f"{name} drift", drift, "radians in 1,000 ground units"))
            found.append(Coefficient(f"{name} noise", field.variances.noise, "of one reading"))
        return found


COLLOCATION = Method(
    "collocation",
    "A trend plus random drift, for long strips",
    (3, 5),
    CollocationFit,
    in_blocks=False,
    stiffer=HARRIS,
)
