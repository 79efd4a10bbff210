"""Fit a parametric transformation to each strip, all at once, by Gauss-Newton."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.lsq.significance import global_test
from stripgui.progress import step
from stripgui.strip.fitting.equations import Equations
from stripgui.strip.fitting.fit import ROUNDING, SCANT, Coefficient, Fit, NotConverged, Tests
from stripgui.strip.geometry.flight_axis import Frame, Located, typical_length
from stripgui.strip.inputs.observations import COMPONENT_OF, HEIGHT, PLAN, Observations

MOST_ITERATIONS = 60


class Transformation(ABC):
    """From a frame's axis coordinates (n, 3) to the ground. Zero parameters are a fair start.

    `vertical` marks the parameters that only heights determine.
    """

    linear = False
    vertical: Flags

    def __init__(self, frame: Frame) -> None:
        self.frame = frame

    @abstractmethod
    def apply(self, parameters: Floats, axis: Floats) -> Floats:
        """Easting, northing and height, (n, 3)."""

    @abstractmethod
    def jacobian(self, parameters: Floats, axis: Floats) -> Floats:
        """(3, n, p)."""

    @abstractmethod
    def monomials(self, axis: Floats) -> Floats:
        """(k, n)."""

    @abstractmethod
    def expansion(self, parameters: Floats) -> Floats:
        """The Jacobian as a polynomial in the `monomials`, (3, k, p): cheap for many points."""

    @abstractmethod
    def coefficients(self, parameters: Floats, sigmas: Floats) -> list[Coefficient]:
        """The parameters and their `sigmas`, in the published units."""


def equations_of(
    observations: Observations, jacobian: Floats, free: Flags, noise: Floats
) -> Equations:
    if not observations.is_block:
        return Equations(observations, jacobian, free, noise)
    from stripgui.strip.fitting.block_equations import BlockEquations

    return BlockEquations(observations, jacobian, free, noise)


def square_sums(residuals: Floats) -> Floats:
    """Of whitened residuals (3, R), for plan and height."""
    squares = (residuals**2).sum(axis=1)
    return np.array([squares[0] + squares[1], squares[2]])


class LeastSquaresFit(Fit):
    """`free` (strips, p) marks the parameters to solve for; the rest stay zero."""

    def __init__(
        self,
        observations: Observations,
        models: Sequence[Transformation],
        free: Flags | None = None,
    ) -> None:
        self.observations, self.models = observations, models
        self.frames = [model.frame for model in models]
        wanted = np.where(
            models[0].vertical, observations.has_heights, observations.held[:, PLAN].any()
        )
        self.free = np.tile(wanted, (len(models), 1)) if free is None else free & wanted
        self.parameters = np.zeros(self.free.shape)
        self._axis = [
            frame.to_axis(observations.xyz[rows])
            for frame, rows in zip(self.frames, observations.by_strip, strict=True)
        ]
        self._length = typical_length(self.frames)
        self._tests: dict[tuple[int, bool], Tests] = {}
        self._expansions: dict[int, Floats] = {}
        if observations.sigma is not None:
            self._converge(np.array(observations.sigma))
            self._test_globally([True, True])
        elif observations.sigmas[observations.held].any():
            self._estimate_noise()
        else:
            self._converge(np.ones(2))

    def _misclosures(self, parameters: Floats) -> Floats:
        parts = zip(self.models, parameters, self._axis, strict=True)
        placed = np.concatenate([model.apply(own, axis) for model, own, axis in parts])
        return self.observations.misclosures(placed)

    def linearised(self) -> Floats:
        """The Jacobian of every reading, (3, R, p)."""
        parts = zip(self.models, self.parameters, self._axis, strict=True)
        return np.concatenate([model.jacobian(own, axis) for model, own, axis in parts], axis=1)

    def _converge(self, noise: Floats) -> None:
        observations = self.observations
        rounding = 1e-14 * np.nanmax(np.abs(observations.surveyed))
        misclosures = self._misclosures(self.parameters)
        for _ in range(MOST_ITERATIONS):
            step("Adjusting")
            self.equations = equations = equations_of(
                observations, self.linearised(), self.free, noise
            )
            change, self.residuals = equations.solve(misclosures)
            before = equations.whiten(misclosures)
            gain = np.abs(before - self.residuals) * noise[COMPONENT_OF, None]
            enough = 1e-9 * self._length + rounding + 1e-5 * np.abs(misclosures).max()
            if self.models[0].linear or gain.max() <= enough:
                self.parameters += change
                return
            # On a seven-digit grid the last steps gain less than rounding blurs the square sum.
            blur = rounding / noise[COMPONENT_OF, None]
            ceiling = ((np.abs(before) + blur) ** 2).sum()
            for _ in range(30):
                # A gross error can ask for a step that overflows, and is halved like any other.
                with np.errstate(over="ignore", invalid="ignore"):
                    misclosures = self._misclosures(self.parameters + change)
                    if (equations.whiten(misclosures) ** 2).sum() <= ceiling:
                        break
                change /= 2
            else:
                raise NotConverged
            self.parameters += change
        raise NotConverged

    def _estimate_noise(self) -> None:
        """The control has standard deviations and the readings none: they get what is left."""
        observations = self.observations
        given = np.where(
            observations.held & (observations.sigmas > 0), observations.sigmas, np.inf
        ).min(axis=0)
        least = 1e-3 * np.where(np.isfinite(given), given, given.min())
        self._converge(least)
        complete = (observations.sigmas > 0)[observations.point].all(
            axis=0, where=observations.used
        )
        self._test_globally(np.logical_and(complete, not observations.is_block).tolist())
        for _ in range(25):
            noise, factor = self.equations.noise, self._variance_factors()
            typical = self._typical_variance()
            wanted = np.sqrt(np.maximum(noise**2 + (factor - 1) * typical, least**2))
            wanted = np.where(np.isnan(wanted), np.fmax(np.fmax(*wanted), least), wanted)
            if (np.abs(wanted**2 - noise**2) <= 1e-3 * typical).all():
                break
            self._converge(wanted)

    def _test_globally(self, possible: Sequence[bool]) -> None:
        sums, redundancy = square_sums(self.residuals), self.equations.redundancy
        plan, height = (
            global_test(sums[component], redundancy[component]) if possible[component] else None
            for component in (PLAN, HEIGHT)
        )
        self.global_tests = (plan, height)

    def _variance_factors(self) -> Floats:
        redundancy = self.equations.redundancy
        return square_sums(self.residuals) / np.where(redundancy > 0.5, redundancy, np.nan)

    def _typical_variance(self) -> Floats:
        """The harmonic mean, over the readings in use, of a misclosure's variance."""
        observations, noise = self.observations, self.equations.noise
        weights = 1 / (
            noise**2 + (observations.sigmas * observations.control)[observations.point] ** 2
        )
        total = (weights * observations.used).sum(axis=0)
        return np.where(
            total > 0, observations.used.sum(axis=0) / np.maximum(total, 1e-300), noise**2
        )

    @cached_property
    def layout(self) -> Equations:
        """The equations with every weight 1: what the places of the control alone determine."""
        observations = self.observations
        if observations.sigma is None and not observations.sigmas[observations.held].any():
            return self.equations
        return equations_of(observations.unweighted(), self.linearised(), self.free, np.ones(2))

    @cached_property
    def _factors(self) -> Floats:
        """What scales the cofactors: the operator's word, unless the residuals refute it."""
        if self.observations.sigma is None:
            factors = self._variance_factors()
            # One or two residuals can be tiny by luck, so the other component sets a floor.
            typical = self._typical_variance()
            floored = np.maximum(factors * typical, np.fmax(*factors * typical)) / typical
            return np.where(self.equations.redundancy < SCANT, floored, factors)
        return np.array([t.ratio**2 if t and t.ratio > t.upper else 1.0 for t in self.global_tests])

    @cached_property
    def noise(self) -> Floats:  # type: ignore[override]
        if self.observations.sigma is not None:
            return self.equations.noise * np.sqrt(self._factors)
        # The data cannot part the reading's error from the survey's, so the reading bears both.
        observations = self.observations
        best = np.where(observations.held, observations.sigmas, np.inf).min(axis=0, initial=np.inf)
        survey = np.where(np.isfinite(best) & (not observations.is_block), best, 0.0)
        noise: Floats = np.sqrt(self._factors * (self.equations.noise**2 + survey**2))
        return noise

    @cached_property
    def _vertical(self) -> Flags:
        return np.broadcast_to(self.models[0].vertical, self.free.shape)[self.free]

    @cached_property
    def _covariance(self) -> Any:
        """Of the free parameters, with plan and height each at its own variance."""
        return self.equations.covariance(np.nan_to_num(self._factors), self._vertical)

    @cached_property
    def _own_covariances(self) -> list[Floats]:
        return [self.equations.own(self._covariance, strip) for strip in range(len(self.frames))]

    def _own(self, strip: int) -> slice:
        start = int(self.free[:strip].sum())
        return slice(start, start + int(self.free[strip].sum()))

    def _derivatives(self, strip: int, xyz: Floats) -> Floats:
        axis = self.frames[strip].to_axis(xyz)
        jacobian = self.models[strip].jacobian(self.parameters[strip], axis)
        return jacobian if self.free[strip].all() else jacobian[:, :, self.free[strip]]

    def _propagate(self, matrix: Floats, strip: int, xyz: Floats) -> Floats:
        model = self.models[strip]
        if strip not in self._expansions:
            self._expansions[strip] = model.expansion(self.parameters[strip])[..., self.free[strip]]
        table, terms = self._expansions[strip], model.monomials(model.frame.to_axis(xyz))
        forms = (table @ matrix @ table.mT).reshape(-1, len(terms))
        squares: Floats = np.einsum("ckn,kn->cn", (forms @ terms).reshape(3, *terms.shape), terms)
        return np.maximum(squares, 0.0).T

    def predict(self, strip: int, xyz: Floats, time: Floats | None = None) -> Floats:
        return self.models[strip].apply(self.parameters[strip], self.frames[strip].to_axis(xyz))

    def carry(self, strip: int, points: Located) -> Floats:
        return self.models[strip].apply(self.parameters[strip], points.axis)

    def variance(self, strip: int, xyz: Floats, time: Floats | None = None) -> Floats:
        return self._propagate(self._own_covariances[strip], strip, xyz)

    def amplification(self, strip: int, xyz: Floats) -> Floats:
        cofactors = self._propagate(self.layout.own(self.layout.cofactor, strip), strip, xyz)
        return np.sqrt(np.array([np.maximum(*cofactors.T[:2]), cofactors[:, 2]]).T)

    def covariance(self, xyz: Sequence[Floats], times: Sequence[Floats | None]) -> Floats:
        ends = np.cumsum([0, *map(len, xyz)])
        rows = np.zeros((3, ends[-1], int(self.free.sum())))
        for strip, points in enumerate(xyz):
            own = self._own(strip)
            rows[:, ends[strip] : ends[strip + 1], own] = self._derivatives(strip, points)
        if not self.observations.is_block:
            return np.asarray(rows @ self._covariance @ rows.mT)
        rows *= np.sqrt(np.nan_to_num(self._factors))[self._vertical.astype(int)]
        return np.array([own @ self.equations.inverse_times(own.T) for own in rows])

    def point_variance(self) -> Floats:
        observations = self.observations
        if not observations.is_block:
            return super().point_variance()
        from stripgui.strip.fitting.block_equations import averaging, quadratic_blocks, spread_out

        columns = []
        for component, derivatives in zip(COMPONENT_OF, self.linearised(), strict=True):
            mean = averaging(observations, observations.counted[:, component])
            rows = (mean @ spread_out(observations, derivatives, self.free)).tocsr()
            columns.append(quadratic_blocks([rows], self._covariance)[:, 0, 0])
        return np.maximum(np.column_stack(columns), 0.0)

    def tests(self, component: int) -> Tests:
        if (component, False) not in self._tests:
            self._tests[component, False] = self._judge(component, self.equations, self.residuals)
        return self._tests[component, False]

    def tests_alone(self, component: int) -> Tests:
        if self.models[0].linear:
            return self.tests(component)
        if (component, True) not in self._tests:
            observations = self.observations.only(component)
            own = self.free & (self.models[0].vertical == bool(component))
            equations = equations_of(observations, self.linearised(), own, self.equations.noise)
            residuals = equations.solve(observations.misclosures(self.placed))[1]
            self._tests[component, True] = self._judge(component, equations, residuals)
        return self._tests[component, True]

    def _judge(self, component: int, equations: Equations, residuals: Floats) -> Tests:
        floor = (ROUNDING * self._length) ** 2 / self._typical_variance()[component]
        return equations.tests(component, residuals, self.observations.sigma is not None, floor)

    def coefficients(self, strip: int) -> list[Coefficient]:
        """The parameters and their `sigmas`, in the published units."""
        model, free = self.models[strip], self.free[strip]
        sigmas = np.full(len(free), np.nan)
        sigmas[free] = np.sqrt(np.maximum(self._own_covariances[strip].diagonal(), 0.0))
        sigmas[np.isnan(self._factors)[model.vertical.astype(int)]] = np.nan
        return model.coefficients(np.where(free, self.parameters[strip], np.nan), sigmas)
