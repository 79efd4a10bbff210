"""What the drift model says of each value, in the terms of `Evidence`."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.lsq.evidence import Evidence
from stripgui.strip.fitting.drift_equations import DriftEquations, Solution
from stripgui.strip.fitting.fit import COMPONENT_ALARMS, Tests
from stripgui.strip.fitting.variance_components import DenseLikelihood, Variances
from stripgui.strip.inputs.observations import PLAN, SURVEYED

# So many values stand for all in finding how well the variance of a test is known.
_PROBES = 64
# One strip's variances are tried without its worst values, which gives chance more tries. This
# share of the level keeps its false alarms at about the stated rate, in simulation.
_ALONE = 0.7


class _Response(NamedTuple):
    """The first three are as in `Evidence`. `parts` (probes, sources) is what each source of drift
    adds to the cofactor of some of the values, in the mean over their coordinates."""

    misfit: Floats
    cofactor: Floats
    cross: Callable[[int], Floats]
    parts: Floats


def drift_tests(
    equations: DriftEquations,
    solved: DenseLikelihood | Solution,
    component: int,
    variances: Variances,
) -> Tests:
    """Of the equations as they are `solved` at these `variances`, whose doubt they allow for."""
    candidates = _Candidates(equations, component, variances.sigmas[component] ** 2)
    values, own = candidates.values, candidates.own
    probes = np.linspace(0, len(values) - 1, min(len(values), _PROBES)).astype(int)
    if isinstance(solved, Solution):
        response = candidates.through_parameters(solved, probes)
    else:
        rows = np.arange(equations.count(component)).reshape(len(values), -1)
        response = _through_observations(solved, component * equations.count(PLAN) + rows, probes)
    totals = np.einsum("nii->n", response.cofactor[probes]) / (2 - component)
    shares = (response.parts / np.maximum(totals, 1e-300)[:, None]).clip(0, 1)
    of_readings = (candidates.of_noise / own)[probes]
    shares[:, component] = (1 - shares.sum(axis=1)).clip(0, 1) * of_readings
    # The precise values set the test: a rough one's variance is stated, not estimated.
    doubt = of_readings @ (1 / variances.freedom(shares)) / of_readings.sum()
    surveyed = np.array([value.reading == SURVEYED for value in values])
    evidence = Evidence(
        misfit=response.misfit,
        cofactor=response.cofactor,
        weight=np.where(surveyed, own, 1 / candidates.noise),
        cross=response.cross,
        square_sum=solved.square_sum,
        redundancy=equations.redundancy(component),
        known=True,
        alarms=COMPONENT_ALARMS * (1.0 if len(equations.strips) > 1 else _ALONE),
        estimated_with=float(1 / doubt),
    )
    return Tests(values, evidence)


def _through_observations(dense: DenseLikelihood, rows: Indices, probes: Indices) -> _Response:
    """In one strip, each value is the observations in its `rows` (n, size)."""
    columns = dense.responses[rows]
    flat = columns.reshape(-1, columns.shape[2])
    joint = (flat @ flat.T).reshape(*rows.shape, *rows.shape)
    parts = dense.parts(columns[probes].reshape(-1, flat.shape[1]))
    parts = parts.reshape(len(probes), rows.shape[1], -1).mean(axis=1)
    parts[:, :2] = 0.0
    return _Response(
        columns @ dense.whitened, columns @ columns.mT, lambda n: joint[:, :, n], parts
    )


class _Candidates:
    """The `values` of one component that may be wrong, where a reading has the variance `noise`.

    `own` is the diagonal of K'WK, and `of_noise` the part of it that the readings cause.
    """

    def __init__(self, equations: DriftEquations, component: int, noise: float) -> None:
        self.noise, self._size = noise, 2 - component
        self._indices = [n for n, g in enumerate(equations.groups) if g.component == component]
        groups = self._groups = [equations.groups[index] for index in self._indices]
        self.values = [value for group in groups for value in group.values]
        # K'W of each group, (n, c, q).
        self._weighted = [group.errors.T * group.weights(noise)[:, None] for group in groups]
        pairs = list(zip(self._weighted, groups, strict=True))
        self._direct = [weighted @ group.errors for weighted, group in pairs]
        self.own = np.concatenate([np.einsum("ncc->nc", one).ravel() for one in self._direct])
        self.of_noise = noise * np.concatenate([(w**2 @ g.share).ravel() for w, g in pairs])

    def through_parameters(self, solution: Solution, probes: Indices) -> _Response:
        size, misfits, cofactors = self._size, [], []
        for index, group, weighted in zip(self._indices, self._groups, self._weighted, strict=True):
            pull = weighted @ group.design.reshape(*group.survey.shape, -1)
            pull = pull.reshape(-1, size, len(group.columns))
            carried = pull.reshape(-1, pull.shape[2]) @ solution.covariances[group.strips]
            cofactors.append(-carried.reshape(pull.shape) @ pull.mT)
            residuals = solution.residuals[index].reshape(group.misclosures.shape)
            misfits.append((weighted @ residuals).reshape(-1, size))
        squares = (self._answer(solution, probes) ** 2).reshape(-1, len(probes), size).mean(axis=2)
        return _Response(
            np.concatenate(misfits),
            np.concatenate(cofactors) + self.own[:, None, None] * np.eye(size),
            partial(self._cross, solution),
            squares.T @ solution.equations.of_source,
        )

    @cached_property
    def _starts(self) -> Indices:
        return np.cumsum([0, *(len(group.values) for group in self._groups)])

    def _place(self, index: int) -> tuple[int, int, int]:
        """A value's group, its point there, and its place among that point's values."""
        which = int(np.searchsorted(self._starts, index, side="right")) - 1
        point, place = divmod(index - int(self._starts[which]), self._direct[which].shape[1])
        return which, point, place

    def _answer(self, solution: Solution, indices: Indices) -> Floats:
        """What a unit error in each value does to the scaled parameters, (p, values * size)."""
        right = np.zeros((len(solution.scale), len(indices), self._size))
        for column, (which, point, place) in enumerate(map(self._place, indices.tolist())):
            group, weights = self._groups[which], self._weighted[which][point, place]
            right[group.columns, column] = group.design[point].T @ weights
        return solution.normals.solve(solution.scale[:, None] * right.reshape(len(right), -1))

    def _cross(self, solution: Solution, index: int) -> Floats:
        size, moved = (
            self._size,
            solution.scale[:, None] * self._answer(solution, np.array([index])),
        )
        parts = [
            weighted @ (group.rows @ moved[group.columns]).reshape(*group.survey.shape, -1)
            for group, weighted in zip(self._groups, self._weighted, strict=True)
        ]
        column = -np.concatenate([part.reshape(-1, size, size) for part in parts])
        which, point, place = self._place(index)
        direct = self._direct[which][point, place, :, None, None] * np.eye(size)
        column[index - place : index - place + len(direct)] += direct
        return column
