"""Schut's conformal adjustment, stage by stage.

From the centre of the control, the matrix A scales and levels the strip. It is bent along (b),
twisted (c) and bent across (d). Then, with u = X + iY, it is mapped conformally.

    (X, Y, Z) = A (x, y, z)
    X, Z ← X − 2 b X Z, Z + b (X² − Z²)
    Y, Z ← q Y − s Z, s Y + q Z, with s = c X and q = √(1 − s²)
    Y, Z ← Y − 2 d Y Z, Z + d (Y² − Z²)
    E + iN = k0 + k1 u + k2 u²
    H = a + |k1 + 2 k2 u| Z

Source: G. H. Schut, National Research Council of Canada, 6523, as Narváez (1965) programmed it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stripgui.arrays import Complexes, Floats
from stripgui.lsq.dense import Singular, solve
from stripgui.strip.fitting.fit import Coefficient, Fit, Method, NotConverged, Tests, Undetermined
from stripgui.strip.fitting.least_squares import LeastSquaresFit
from stripgui.strip.geometry.flight_axis import Frame, planar, spatial
from stripgui.strip.inputs.observations import COLUMNS, HEIGHT, PLAN, Observations
from stripgui.strip.methods.conformal import bend
from stripgui.strip.methods.schut_joint import SCHUT_JOINT, fit_jointly

# With more control than this, one point matters so little that v / r serves for its refit.
_MOST_REFITS = 24


@dataclass(frozen=True, eq=False)
class _Stages:
    centre: Floats
    matrix: Floats
    bending: Floats
    conformal: Complexes

    def apply(self, axis: Floats) -> Floats:
        a, b, c, d = self.bending
        k0, k1, k2 = self.conformal
        x, y, z = self.matrix @ (axis - self.centre).T
        x, y, z = bend(x, y, z, b, c, d)
        u = x + 1j * y
        return spatial(k0 + (k1 + k2 * u) * u, a + np.abs(k1 + 2 * k2 * u) * z)


@dataclass(frozen=True, eq=False)
class _Control:
    """One component's readings (3, n), referred to the centre, with their roots of weights."""

    readings: Floats
    ground: Floats
    roots: Floats

    def heights(self, terms: Sequence[Floats], z: Floats) -> Floats:
        """Fit a constant and `terms` to H - Z."""
        design = np.column_stack([np.ones_like(z), *terms]) * self.roots[:, None]
        try:
            return solve(design, (self.ground[:, 2] - z) * self.roots).unknowns
        except Singular:
            raise Undetermined(HEIGHT, [0]) from None

    def positions(self, u: Complexes, degree: int) -> Complexes:
        """Fit a complex polynomial in `u` to E + iN."""
        terms = u[:, None] ** np.arange(degree + 1) * self.roots[:, None]
        design = np.block([[terms.real, -terms.imag], [terms.imag, terms.real]])
        mean = self.ground[:, :2].mean(axis=0)
        try:
            found = solve(design, ((self.ground[:, :2] - mean).T * self.roots).ravel()).unknowns
        except Singular:
            raise Undetermined(PLAN, [0]) from None
        found[:: degree + 1] += mean
        return found[: degree + 1] + 1j * found[degree + 1 :]


def _about_vertical(turn: complex, vertical_scale: float) -> Floats:
    return np.array([[turn.real, -turn.imag, 0], [turn.imag, turn.real, 0], [0, 0, vertical_scale]])


def _orient(plan: _Control, height: _Control | None, model_heights: bool) -> Floats:
    """Scale and azimuth, then tip and tilt, in turn until they settle."""
    matrix = np.eye(3)
    for _ in range(200):
        turn = complex(plan.positions(planar((matrix @ plan.readings).T), 1)[1])
        matrix = _about_vertical(turn, abs(turn) if model_heights else 1.0) @ matrix
        sin_p = sin_w = 0.0
        if height is not None:
            x, y, z = matrix @ height.readings
            _, sin_p, sin_w = height.heights([x, -y], z)
            if max(abs(sin_p), abs(sin_w)) >= 1:
                break
            cos_p, cos_w = np.sqrt(1 - sin_p**2), np.sqrt(1 - sin_w**2)
            level = [
                [cos_p, sin_w * sin_p, -sin_p],
                [0, cos_w, sin_w],
                [sin_p, -sin_w, cos_w * cos_p],
            ]
            matrix = np.array(level) @ matrix
        if max(abs(turn - 1), abs(sin_p), abs(sin_w)) < 1e-11:
            back = complex(matrix[0, 0], -matrix[1, 0])
            return _about_vertical(back / abs(back), 1.0) @ matrix
    raise NotConverged


def _solve(observations: Observations, frame: Frame, noise: Floats) -> _Stages:
    axis = frame.to_axis(observations.xyz)
    roots = observations.used / np.hypot(noise, observations.sigmas[observations.point])
    weights = roots[:, HEIGHT if observations.has_heights else PLAN] ** 2
    centre = weights @ axis / weights.sum()
    plan, height = (
        _Control(
            (axis[used] - centre).T,
            observations.surveyed[observations.point[used]],
            roots[used, component],
        )
        for component, used in enumerate(observations.used.T)
    )
    matrix = _orient(plan, height if observations.has_heights else None, frame.model_heights)
    bending: Floats = np.zeros(4)
    if observations.has_heights:
        x, y, z = matrix @ height.readings
        bending = height.heights([x * x - z * z, x * y, y * y - z * z], z)
        x, y, z = bend(x, y, z, *bending[1:])
        # The thesis's text keeps all four of the second fit; its program and its table, only a.
        bending[0] = height.heights([x * x - z * z, x * y, y * y - z * z], z)[0]
    x, y, _ = bend(*matrix @ plan.readings, *bending[1:])
    return _Stages(centre, matrix, bending, plan.positions(x + 1j * y, 2))


class SchutFit(Fit):
    """The stages are no least-squares fit, so their statistics come from the joint solution,
    and their distance from it counts as error."""

    def __init__(
        self,
        observations: Observations,
        frames: Sequence[Frame],
        joint: LeastSquaresFit | None = None,
    ) -> None:
        self.observations, self.frames = observations, frames
        self.joint = joint or fit_jointly(observations, frames)
        self.noise, self.global_tests = self.joint.noise, self.joint.global_tests
        self._stages = _solve(observations, frames[0], self.joint.equations.noise)

    def predict(self, strip: int, xyz: Floats, time: Floats | None = None) -> Floats:
        return self._stages.apply(self.frames[0].to_axis(xyz))

    def departure(self, xyz: Floats) -> Floats:
        return self.predict(0, xyz) - self.joint.predict(0, xyz)

    def variance(self, strip: int, xyz: Floats, time: Floats | None = None) -> Floats:
        return self.joint.variance(0, xyz) + self.departure(xyz) ** 2

    def covariance(self, xyz: Sequence[Floats], times: Sequence[Floats | None]) -> Floats:
        departure = self.departure(xyz[0]).T
        return self.joint.covariance(xyz, times) + departure[:, :, None] * departure[:, None, :]

    def amplification(self, strip: int, xyz: Floats) -> Floats:
        return self.joint.amplification(0, xyz)

    def tests(self, component: int) -> Tests:
        return self.joint.tests(component)

    def tests_alone(self, component: int) -> Tests:
        return self.joint.tests_alone(component)

    def leave_one_out(self, component: int) -> Floats:
        return self._left_out[component]

    @cached_property
    def _left_out(self) -> list[Floats]:
        observations, noise = self.observations, self.joint.equations.noise
        axis, residuals = (
            self.frames[0].to_axis(observations.xyz),
            observations.misclosures(self.placed),
        )
        both: list[Floats] = []
        for component, columns in enumerate(COLUMNS):
            tests, readings = self.tests(component), np.flatnonzero(observations.used[:, component])
            shares = tests.evidence.redundancy_numbers
            errors = residuals[readings, columns] / np.maximum(shares, 1e-12)
            errors[~tests.evidence.testable] = np.nan
            refits = tests.evidence.testable & (len(readings) <= _MOST_REFITS)
            for index in np.flatnonzero(refits).tolist():
                value = tests.values[index]
                try:
                    stages = _solve(observations.without([value]), self.frames[0], noise)
                except (Undetermined, NotConverged):
                    errors[index] = np.nan
                else:
                    placed = stages.apply(axis[readings[index], None])[0]
                    errors[index] = (placed - observations.surveyed[value.point])[columns]
            both.append(errors)
        return both

    def coefficients(self, strip: int) -> list[Coefficient]:
        stages = self._stages
        found = [
            Coefficient(f"A{row + 1}{column + 1}", float(value), "scale and rotation")
            for (row, column), value in np.ndenumerate(stages.matrix)
        ]
        meanings = ("height shift", "bending along", "twist", "bending across")
        if self.observations.has_heights:
            found += map(Coefficient, "abcd", stages.bending.tolist(), meanings)
        for power, meaning in enumerate(("shift", "scale and azimuth", "their change")):
            value = stages.conformal[power]
            found.append(Coefficient(f"k{power} real", float(value.real), meaning))
            found.append(Coefficient(f"k{power} imaginary", float(value.imag), meaning))
        return found


SCHUT = Method(
    name="schut",
    title="Schut",
    summary="Schut's conformal stages, exactly as published",
    about=__doc__,
    needs=(3, 5),
    fit=SchutFit,
    in_blocks=False,
    judged_by=SCHUT_JOINT,
)
