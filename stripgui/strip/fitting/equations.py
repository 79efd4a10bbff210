"""The weighted observation equations of one strip, solved by orthogonal factorisation."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.lsq.dense import Singular, solve
from stripgui.lsq.evidence import Evidence
from stripgui.strip.fitting.fit import COMPONENT_ALARMS, Tests, Undetermined
from stripgui.strip.inputs.observations import (
    COLUMNS,
    COMPONENT_OF,
    HEIGHT,
    PLAN,
    Observations,
    Value,
)

# Candidates, then K'Wv, the diagonal blocks of K'MK, the weights, and the columns of K'MK.
Candidates = tuple[Sequence[Value], Floats, Floats, Floats, Callable[[int], Floats]]


class Equations:
    """Linearised at one set of parameters, and factorised.

    `jacobian` is (3, R, p) and `free` (strips, p). Whitened vectors are (3, R). All readings of a
    component have the standard deviation `noise`, so the weight matrix of a point's readings,
    with the point itself eliminated, has a closed-form root: subtract `shrink` times their mean.
    """

    design: Any

    def __init__(
        self, observations: Observations, jacobian: Floats, free: Flags, noise: Floats
    ) -> None:
        self.observations, self.free, self.noise = observations, free, noise
        share = noise / np.sqrt(noise**2 + observations.rays * observations.sigmas**2)
        self.shrink = np.where(observations.control, 1 - share, 1.0)
        try:
            self._factorise(jacobian)
        except Singular as singular:
            raise self._undetermined(singular.null, jacobian) from None

    def whiten(self, misclosures: Floats) -> Floats:
        """Misclosures (R, 3) in ground units as independent ones of unit variance, (3, R)."""
        observations = self.observations
        if not observations.is_block:
            return misclosures.T * self._root_weights
        common = observations.point_means(misclosures, observations.used)[observations.point]
        reduced = misclosures - self.shrink[observations.point][:, COMPONENT_OF] * common
        return np.where(
            observations.used[:, COMPONENT_OF], reduced / self.noise[COMPONENT_OF], 0.0
        ).T

    def solve(self, misclosures: Floats) -> tuple[Floats, Floats]:
        """The step in every strip's parameters, and the whitened residuals after it."""
        residuals = self.whiten(misclosures).ravel()
        step = np.zeros(self.free.shape)
        # The second pass wins back the digits that the first loses to conditioning.
        for _ in range(2):
            change = -self.inverse_times(self.design.T @ residuals)
            step[self.free] += change
            residuals = residuals + self.design @ change
        return step, residuals.reshape(3, -1)

    def inverse_times(self, right: Floats) -> Floats:
        """The cofactor matrix of the free parameters times `right`, (p,) or (p, k)."""
        return self._root @ (self._root.T @ right)

    @cached_property
    def cofactor(self) -> Any:
        """Of the free parameters. A block has it only between strips that meet, and sparse."""
        return self._root @ self._root.T

    def normals(self, component: int) -> Any:
        """One component's part of the normal matrix."""
        rows = self._rows(component)
        return rows.T @ rows

    def covariance(self, factors: Floats, vertical: Flags) -> Any:
        """As `cofactor`, with the variances of plan and height times their `factors`. `vertical`
        marks the free parameters that only heights determine."""
        of_heights = self.cofactor @ self.normals(HEIGHT) @ self.cofactor
        return factors[PLAN] * (self.cofactor - of_heights) + factors[HEIGHT] * of_heights

    def own(self, matrix: Any, strip: int) -> Floats:
        """One strip's part of the `cofactor` or the `covariance`."""
        return np.asarray(matrix)

    def strengths(self, effect: Floats) -> Floats:
        """For each strip, the whitened length of what the free parameters cannot mimic of an
        `effect` (R, 3) on its readings alone."""
        return np.array([np.linalg.norm(self.solve(effect)[1])])

    def equations(self, component: int) -> int:
        """How many there are, once each tie has used up one for its own coordinate."""
        observations = self.observations
        ties = ~observations.control[:, component] & (observations.rays[:, component] > 1)
        return int(observations.used[:, component].sum() - ties.sum()) * (2 - component)

    @cached_property
    def redundancy(self) -> Floats:
        """Of the plan and of the heights."""
        in_height = float((self.normals(HEIGHT) * self.cofactor).sum())
        spent = np.array([self.free.sum() - in_height, in_height])
        spare: Floats = np.array([self.equations(PLAN), self.equations(HEIGHT)]) - spent
        return np.maximum(spare, 0.0)

    def tests(self, component: int, residuals: Floats, known: bool, floor: float) -> Tests:
        """From whitened `residuals` (3, R). `known` and `floor` are as in `Evidence`."""
        values, misfit, cofactor, weight, cross = self._candidates(component, residuals)
        square_sum = float((residuals[COLUMNS[component]] ** 2).sum())
        redundancy = float(self.redundancy[component])
        return Tests(
            values,
            Evidence(
                misfit=misfit,
                cofactor=cofactor,
                weight=weight,
                cross=cross,
                square_sum=square_sum,
                redundancy=redundancy,
                known=known,
                floor=floor,
                alarms=COMPONENT_ALARMS,
            ),
        )

    def _rows(self, component: int) -> Any:
        columns, count = COLUMNS[component], len(self.observations.point)
        return self.design[columns.start * count : columns.stop * count]

    @cached_property
    def _root_weights(self) -> Floats:
        """Of a single strip's readings, (3, R)."""
        roots: Floats = (
            (1 - self.shrink[self.observations.point]) * self.observations.used / self.noise
        )
        return roots.T[COMPONENT_OF]

    def _factorise(self, jacobian: Floats) -> None:
        design = jacobian[:, :, self.free[0]] * self._root_weights[:, :, None]
        self.design = design.reshape(-1, design.shape[2])
        self._root = solve(self.design, np.zeros(len(self.design))).root

    def _candidates(self, component: int, residuals: Floats) -> Candidates:
        columns = COLUMNS[component]
        readings = np.flatnonzero(self.observations.used[:, component])
        roots = self._root_weights[columns.start, readings]
        rows = (self._rows(component) @ self._root).reshape(
            2 - component, len(self.observations.point), -1
        )
        rows = rows[:, readings].transpose(1, 0, 2) * roots[:, None, None]
        own = np.eye(2 - component) * roots[:, None, None] ** 2

        def cross(index: int) -> Floats:
            column: Floats = -rows @ rows[index].T
            column[index] += own[index]
            return column

        values = [Value(component, point) for point in self.observations.point[readings].tolist()]
        misfit = (residuals[columns, readings] * roots).T
        return values, misfit, own - rows @ rows.transpose(0, 2, 1), roots**2, cross

    def _undetermined(self, null: Floats, jacobian: Floats) -> Undetermined:
        looseness = np.zeros(self.free.shape)
        looseness[self.free] = (null**2).sum(axis=1)
        effect = np.abs(jacobian).sum(axis=1)
        horizontal = effect[:2].sum(axis=0) > effect[2]
        in_plan = looseness[:, horizontal].sum() > 0.5
        by_strip = looseness[:, horizontal == in_plan].sum(axis=1)
        strips = np.flatnonzero(by_strip >= 1e-3 * by_strip.max()).tolist()
        return Undetermined(PLAN if in_plan else HEIGHT, strips)
