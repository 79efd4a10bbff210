"""Collocation: the error of every hand-over from model to model, as a random signal.

Stations J stand along the strip's centre line. The step at each has a scale error s and a small
rotation w, and on a route a shift d. It moves every point p beyond it by:

    s (p − J) + w × (p − J) + d

Ground minus strip is a similarity, plus a step that is the same at every station, plus random
steps, plus the noise of reading. Heights may also bend across the strip, and in a wide model they
may form a dome. The variance of each part is estimated from the control and the ties.

The random steps have no coefficients. Those that are listed describe the polynomial that comes
nearest to the whole correction, with u = x + iy in the flight-axis system:

    cE + i cN ≈ k0 + k1 u + k2 u²
    cH ≈ c0 + c1 x + c2 x² + c3 x y + c4 y

Source: least-squares collocation, with the variances by restricted maximum likelihood.
"""

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.lsq.significance import FALSE_ALARMS, critical, global_test
from stripgui.strip.fitting.drift_equations import DriftEquations, Solution
from stripgui.strip.fitting.drift_tests import drift_tests
from stripgui.strip.fitting.fit import ROUNDING, SCANT, Coefficient, Fit, Method, Tests
from stripgui.strip.fitting.hand_overs import PLAN_TERMS, HandOvers, Monomials, Source
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.fitting.variance_components import (
    COUNT,
    DenseLikelihood,
    Variances,
    estimate,
    overlooked,
    prior,
)
from stripgui.strip.geometry.flight_axis import Frame, Located, planar, typical_length
from stripgui.strip.inputs.observations import COLUMNS, COMPONENT_OF, HEIGHT, PLAN, Observations
from stripgui.strip.methods.harris import Polynomial

# An expected precision is set aside when the readings scatter this many times as much.
_HOPEFUL = 2.0
# The search for the variances starts from a reading error of this share of a strip's width.
_FIRST_GUESS = 5e-5
# With fewer degrees of freedom the limits grow without bound, and a warning speaks instead.
_LEAST_FREEDOM = 4
# A pass point's error is partly its reading's, whose variance is less well known than a test's.
_NOISE_PART = 0.15


def _hand_overs(observations: Observations, frames: Sequence[Frame]) -> list[HandOvers]:
    strips = []
    for frame, rows in zip(frames, observations.by_strip, strict=True):
        axis, used = frame.to_axis(observations.xyz[rows]), observations.used[rows].any(axis=1)
        chainages = frame.line.locate(axis, observations.time[rows])[0][used]
        strips.append(HandOvers(frame, chainages, observations.is_block))
    return strips


class CollocationFit(Fit):
    """It takes the stations of a fit of more or fewer values, if it is to be `like` one, and
    searches on from its variances."""

    def __init__(
        self,
        observations: Observations,
        frames: Sequence[Frame],
        like: "CollocationFit | None" = None,
    ) -> None:
        self.observations, self.frames = observations, frames
        self.strips: list[HandOvers] = like.strips if like else _hand_overs(observations, frames)
        survey, least = observations.sigmas**2, np.zeros(2)
        if observations.sigma is None and not observations.is_block:
            # The data cannot part the reading's error from the survey's, so the reading bears both.
            least = np.nan_to_num(np.where(observations.held, survey, np.inf).min(axis=0), posinf=0)
        self._equations = DriftEquations(observations, self.strips, (survey - least).clip(0))
        least = np.maximum(least, (ROUNDING * typical_length(frames)) ** 2)
        self.variances: Variances = self._estimated(np.log(least), like.variances if like else None)

    def _estimated(self, least_noise: Floats, start: Variances | None) -> Variances:
        route = any(strip.is_route for strip in self.strips)
        least, most = np.full(COUNT, -np.inf), np.full(COUNT, np.inf)
        least[:2] = least_noise
        centre = prior(route)[0]
        # A source that starts too small has no slope to climb by.
        guess = (centre - centre[PLAN]).clip(0) + 2 * np.log(_FIRST_GUESS * self.strips[0].span)
        likelihood = self._equations.likelihood
        found = estimate(likelihood, route, start.logarithms if start else guess, least, most)
        if not (start or self.observations.is_block) and (
            (again := overlooked(likelihood, found)) is not None
        ):
            found = estimate(likelihood, route, again, least, most)
        if (expected := self.observations.sigma) is None:
            return found
        ratios = found.sigmas[:2] / expected
        spare = np.array([self._equations.redundancy(one) for one in (PLAN, HEIGHT)])
        freedom = np.minimum(found.freedom(np.eye(2, COUNT)), spare)
        plan, height = (
            global_test(*pair) for pair in zip(ratios**2 * freedom, freedom, strict=True)
        )
        self.global_tests = plan, height
        # Noise far above the expected would pass for drift, and the sigmas would not show it.
        for component, test in enumerate(self.global_tests):
            if not (test and spare[component] > SCANT and test.ratio > min(_HOPEFUL, test.upper)):
                least[component] = most[component] = 2 * np.log(expected[component])
        return estimate(likelihood, route, found.logarithms, least, most)

    def at(self, variances: Variances) -> "CollocationFit":
        """The same values, fitted with variances that were estimated elsewhere."""
        fit = copy.copy(self)
        for name in (
            "_solution",
            "_likelihood",
            "_tests",
            "_polynomials",
            "_forms",
            "_widening",
            "noise",
            "placed",
        ):
            vars(fit).pop(name, None)
        fit.variances = variances
        return fit

    @cached_property
    def _layout(self) -> LeastSquaresFit:
        """The steps have a prior, so the control need determine no more than a similarity."""
        models = [Polynomial(frame, 4, 3) for frame in self.frames]
        return LeastSquaresFit(self.observations.unweighted(), models)

    @cached_property
    def _likelihood(self) -> DenseLikelihood | Solution:
        return self._equations.likelihood(self.variances.logarithms)

    @cached_property
    def _solution(self) -> Solution:
        """A small strip is tested and compared without one."""
        if self._equations.is_small or not isinstance(self._likelihood, Solution):
            return Solution(self._equations, self.variances.logarithms)
        return self._likelihood

    @cached_property
    def _tests(self) -> list[Tests]:
        return [
            drift_tests(self._equations, self._likelihood, component, self.variances)
            if component == PLAN or self.observations.has_heights
            else self._layout.tests(HEIGHT)
            for component in (PLAN, HEIGHT)
        ]

    @cached_property
    def noise(self) -> Floats:  # type: ignore[override]
        given = self.observations.sigma is not None
        known = [self._equations.redundancy(one) > 0 or given for one in (PLAN, HEIGHT)]
        known[HEIGHT] &= self.observations.has_heights
        return np.where(known, self.variances.sigmas[:2], np.nan)

    @cached_property
    def _widening(self) -> Floats:
        """Of each coordinate's variance, so that 1.96 sigma holds 95% though it is an estimate."""
        of_noise = self.variances.freedom(np.eye(2, COUNT))
        of_tests = np.array([tests.evidence.estimated_with or np.inf for tests in self._tests])
        freedoms = (1 / (_NOISE_PART / of_noise + (1 - _NOISE_PART) / of_tests)).clip(
            _LEAST_FREEDOM, 1000
        )
        limits = [critical(FALSE_ALARMS, 1, round(float(one), 1)) for one in freedoms]
        return np.asarray((np.array(limits) / critical(FALSE_ALARMS, 1, None))[COMPONENT_OF] ** 2)

    @cached_property
    def _polynomials(self) -> list[Floats]:
        """Each strip's ground coordinates, (intervals, 3, terms)."""
        parameters, own = self._solution.parameters, self._equations.cliques.own
        return [strip.polynomials(parameters[own[n]]) for n, strip in enumerate(self.strips)]

    @cached_property
    def _forms(self) -> dict[int, tuple[Floats, Floats]]:
        """Each strip's covariances of those, in plan and in height, once they are asked for."""
        return {}

    def predict(self, strip: int, xyz: Floats, time: Floats | None = None) -> Floats:
        return self.carry(strip, self.frames[strip].locate(xyz, time))

    def carry(self, strip: int, points: Located) -> Floats:
        return self._monomials(strip, points).linear(self._polynomials[strip]).T

    def variance(self, strip: int, xyz: Floats, time: Floats | None = None) -> Floats:
        points = self.frames[strip].locate(xyz, time)
        return self._variance(strip, self._monomials(strip, points))

    def carry_with_variance(self, strip: int, points: Located) -> tuple[Floats, Floats]:
        monomials = self._monomials(strip, points)
        return monomials.linear(self._polynomials[strip]).T, self._variance(strip, monomials)

    def _monomials(self, strip: int, points: Located) -> Monomials:
        return self.strips[strip].monomials(points.axis, points.chainage, points.offset)

    def _variance(self, strip: int, monomials: Monomials) -> Floats:
        if strip not in self._forms:
            table = self.strips[strip].table()
            carried = table.reshape(-1, table.shape[3]) @ self._solution.covariance((strip,))
            forms = carried.reshape(table.shape) @ table.mT
            self._forms[strip] = forms[:, :2, :PLAN_TERMS, :PLAN_TERMS].copy(), forms[:, 2:].copy()
        return self._widened(np.vstack([monomials.quadratic(one) for one in self._forms[strip]]).T)

    def _widened(self, variance: Floats) -> Floats:
        noise = self.variances.sigmas[COMPONENT_OF] ** 2
        return np.asarray(self._widening * (np.maximum(variance, 0.0) + noise) - noise)

    def _design(self, strip: int, xyz: Floats, time: Floats | None) -> Floats:
        return self.strips[strip].design(self.frames[strip].to_axis(xyz), time)

    def covariance(self, xyz: Sequence[Floats], times: Sequence[Floats | None]) -> Floats:
        solution, own = self._solution, self._equations.cliques.own
        ends = np.cumsum([0, *map(len, xyz)])
        designs = [
            self._design(strip, *pair) * solution.scale[own[strip]]
            for strip, pair in enumerate(zip(xyz, times, strict=True))
        ]
        covariance = np.empty((3, ends[-1], ends[-1]))
        for column in range(3):
            right = np.zeros((len(solution.scale), ends[-1]))
            for strip, design in enumerate(designs):
                right[own[strip], ends[strip] : ends[strip + 1]] = design[:, column].T
            carried = solution.normals.solve(right)
            covariance[column] = np.vstack(
                [design[:, column] @ carried[own[strip]] for strip, design in enumerate(designs)]
            )
        return np.asarray(covariance * self._widening[:, None, None])

    def point_variance(self) -> Floats:
        observations = self.observations
        if not observations.is_block:
            return super().point_variance()

        def design(strip: int, rows: Indices) -> Floats:
            return self._design(strip, observations.xyz[rows], observations.time[rows])

        variance = np.zeros((len(observations.ids), 3))
        for component, columns in enumerate(COLUMNS):
            for strips, readings in observations.cliques(observations.counted[:, component]):
                parts = [design(*own)[:, columns] for own in zip(strips, readings.T, strict=True)]
                mean = np.concatenate(parts, axis=2) / len(strips)
                points = observations.point[readings[:, 0]]
                variance[points, columns] = np.vecdot(
                    mean @ self._solution.covariance(strips), mean
                )
        return self._widened(variance)

    def amplification(self, strip: int, xyz: Floats) -> Floats:
        return self._layout.amplification(strip, xyz)

    def tests(self, component: int) -> Tests:
        return self._tests[component]

    def coefficients(self, strip: int) -> list[Coefficient]:
        frame, line, sigmas = self.frames[strip], self.frames[strip].line, self.variances.sigmas
        chainage = np.repeat(np.linspace(line.chainage[0], line.chainage[-1], 25), 3)
        axis = line.at(chainage, np.tile([-0.5, 0, 0.5], 25) * line.width)
        moved = self.predict(strip, frame.from_axis(axis), line.time_at(chainage))
        moved -= frame.place(axis)
        u = planar(axis) / frame.reach
        plan = np.linalg.lstsq(np.vander(u, 3, increasing=True), planar(moved))[0]
        found = []
        for power, value in enumerate(plan / frame.reach ** np.arange(3)):
            meaning = f"trend of E + iN in u^{power}"
            found.append(Coefficient(f"k{power} real", value.real, meaning))
            found.append(Coefficient(f"k{power} imaginary", value.imag, meaning))
        span = self.strips[strip].span
        angles, meaning = sigmas / span * np.sqrt(1000 / span), "radians in 1,000 ground units"
        drift = float(np.sqrt((angles[[Source.SCALE, Source.YAW]] ** 2).mean()))
        found.append(Coefficient("plan drift", drift, meaning))
        found.append(Coefficient("plan noise", self.noise[PLAN], "of one reading"))
        if self.observations.has_heights:
            x, y = u.real, u.imag
            height = np.linalg.lstsq(np.column_stack([x**0, x, x * x, x * y, y]), moved[:, 2])[0]
            height /= frame.reach ** np.array([0, 1, 2, 2, 1])
            for index, term in enumerate(("1", "x", "x²", "xy", "y")):
                found.append(Coefficient(f"c{index}", height[index], f"trend of H in {term}"))
            tilt = float(np.sqrt((angles[[Source.TWIST, Source.TIP]] ** 2).mean()))
            found.append(Coefficient("height drift", tilt, meaning))
            found.append(Coefficient("height noise", self.noise[HEIGHT], "of one reading"))
        return found


COLLOCATION = Method(
    name="collocation",
    title="Collocation",
    summary="Random drift along the centre line, for long or bent strips, routes and blocks",
    about=__doc__,
    needs=(3, 5),
    fit=CollocationFit,
    in_blocks=True,
)
