"""A polynomial trend, and the random errors of every hand-over as a signal.

The strip is placed by the origin and the scale. With u = x + iy in the flight-axis system, the
trend of its correction is:

    cE + i cN = k0 + k1 u + k2 u²
    cH = c0 + c1 x + c2 x² + c3 x y + c4 y

To it is added the random drift that the control predicts, which has no coefficients.

Source: least-squares collocation, with the variances by restricted maximum likelihood.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import AdjustmentError
from stripgui.lsq.significance import global_test
from stripgui.strip.fitting.fit import ROUNDING, Coefficient, Fit, Method, Tests
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.geometry.flight_axis import Frame, planar, spatial
from stripgui.strip.inputs.observations import HEIGHT, PLAN, Observations
from stripgui.strip.methods.drift import Field, Stations
from stripgui.strip.methods.harris import HARRIS, Polynomial

# Time grows with the cube of the control, and memory with its square.
MOST_CONTROL = 1000


class CollocationFit(Fit):
    def __init__(self, observations: Observations, frames: Sequence[Frame]) -> None:
        self.observations, self.frames = observations, frames
        if (count := int(observations.held.sum(axis=0).max())) > MOST_CONTROL:
            raise AdjustmentError(
                f"collocation takes at most {MOST_CONTROL:,} control points, and has {count:,}. "
                "Make some of them check points."
            )
        frame = frames[0]
        # The layout that leaves a second-degree polynomial undetermined leaves the trend so too.
        self._trend = LeastSquaresFit(observations, [Polynomial(frame, 6, 5)])
        axis = frame.to_axis(observations.xyz)
        misfit = -observations.misclosures(frame.place(axis))
        self._solve(axis, [planar(misfit), misfit[:, 2]][: 1 + observations.has_heights])
        known = observations.sigma is not None
        if not known:
            self._floor_lucky_variances()
        self._tests = [field.tests(known, ROUNDING * frame.length) for field in self._fields]
        self.noise = np.array([field.noise for field in self._fields] + [np.nan])[:2]
        if known:
            found = [global_test(t.evidence.square_sum, t.evidence.redundancy) for t in self._tests]
            self.global_tests = (found[0], found[1] if observations.has_heights else None)

    def _solve(self, axis: Floats, misfits: list[Any]) -> None:
        """Where a strip is tipped, a hilltop leans; where its scale is off, so is the hill's
        height. A first solution gives tip and scale, and a second allows for them."""
        observations, xy = self.observations, axis[:, :2] / self.frames[0].reach
        stations = [Stations(component, observations, xy) for component in range(len(misfits))]
        likelihoods = [own.likelihood(observations) for own in stations]

        def field(component: int, misfit: Any) -> Field:
            observed = misfit[observations.used[:, component]]
            return Field(stations[component], likelihoods[component].estimate(observed), observed)

        self._plain = [field(component, misfit) for component, misfit in enumerate(misfits)]
        self._fields, self._with_relief = list(self._plain), [False, False]
        if not observations.has_heights:
            return
        self._level = float(observations.surveyed[observations.held[:, HEIGHT], 2].mean())
        for component, effect in enumerate(self._relief(xy, axis[:, 2])):
            rest = misfits[component] - effect
            if self._plain[component].prefers(rest[observations.used[:, component]]):
                self._fields[component] = field(component, rest)
                self._with_relief[component] = True

    def _relief(self, xy: Floats, z: Floats) -> tuple[Any, Floats]:
        (plan, height), frame = self._plain, self.frames[0]
        above = (z + height.predict(xy) - self._level) / frame.reach
        lean = -height.gradient(xy) * frame.rotation / abs(frame.rotation) ** 2
        return lean * above, (plan.gradient(xy) / frame.rotation).real * above

    def _floor_lucky_variances(self) -> None:
        """One or two residuals can be tiny by luck, so the other component sets a floor."""
        floor = np.fmax.reduce([field.noise for field in self._fields])
        for field in self._fields:
            if field.redundancy < 2.5 and 0 < field.noise < floor:
                field.factor, field.noise = field.factor * (floor / field.noise) ** 2, floor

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
                trend = field.constants[[0, 1, 3, 4, 2]] / frame.reach ** np.array([0, 1, 2, 2, 1])
                for index, term in enumerate(("1", "x", "x²", "xy", "y")):
                    found.append(Coefficient(f"c{index}", trend[index], f"trend of H in {term}"))
            half = frame.length / 2
            drift = np.sqrt(field.variances.signal * field.factor * 1000 / half) / half
            found.append(Coefficient(f"{name} drift", drift, "radians in 1,000 ground units"))
            found.append(Coefficient(f"{name} noise", field.noise, "of one reading"))
        return found


COLLOCATION = Method(
    name="collocation",
    summary="A trend plus random drift, for long strips",
    about=__doc__,
    needs=(3, 5),
    fit=CollocationFit,
    in_blocks=False,
    stiffer=HARRIS,
)
