"""The equations of the drift model, for one strip or a block.

A point's readings give independent observations that are free of its own coordinates: the
differences among them, and for control their mean less the surveyed value. Points that lie in the
same strips are handled together.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement

import numpy as np

from stripgui.arrays import Floats, Indices
from stripgui.lsq.blocks import BlockFactor, Cliques
from stripgui.strip.fitting.hand_overs import FIXED, HandOvers
from stripgui.strip.fitting.variance_components import (
    COUNT,
    DenseLikelihood,
    Kernels,
)
from stripgui.strip.inputs.observations import COLUMNS, Observations, Value

# A strip's similarity and constant step take up this many positions' coordinates, and heights.
_TREND = (6, 5)


@dataclass(frozen=True, eq=False)
class Group:
    """One component of n points that lie in the same `strips`, with q observations of each.

    design: (n, q, size, p), over the parameters `columns`. misclosures: (n, q, size).
    share: (q,), of a reading's variance. survey: (n, q), the variance that is known.
    errors: (q, c), what an error in each of a point's c `values` does to its observations.
    """

    strips: tuple[int, ...]
    columns: Indices
    component: int
    design: Floats
    misclosures: Floats
    share: Floats
    survey: Floats
    errors: Floats
    values: list[Value]

    @property
    def rows(self) -> Floats:
        return self.design.reshape(-1, len(self.columns))

    def weights(self, noise: float) -> Floats:
        """Of the observations, (n, q), where a reading has this variance."""
        return 1 / (self.share * noise + self.survey)

    def spread(self, values: Floats) -> Floats:
        """From (n, q) or (q,) to one for each of the `rows`."""
        return np.broadcast_to(values[..., None], self.misclosures.shape).ravel()

    @cached_property
    def _gram(self) -> Floats:
        return self.rows.T @ self.rows

    def normals(self, weights: Floats) -> Floats:
        if weights.min() == weights.max():
            return np.asarray(weights[0] * self._gram)
        rows = self.rows * np.sqrt(weights)[:, None]
        return np.asarray(rows.T @ rows)


def _contrasts(rays: int, control: bool) -> Floats:
    """Helmert's orthonormal differences, and for control the mean: (q, rays)."""
    rows = np.tri(rays - 1, rays) - np.eye(rays - 1, rays, 1) * np.arange(1, rays)[:, None]
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    return np.vstack([rows, np.full((int(control), rays), 1 / rays)])


class DriftEquations:
    """`survey` (P, 2) is the variance of each surveyed value."""

    def __init__(
        self, observations: Observations, strips: Sequence[HandOvers], survey: Floats
    ) -> None:
        self.observations, self.strips = observations, strips
        self.sources = np.concatenate([strip.sources for strip in strips])
        vertical = np.concatenate([strip.vertical for strip in strips])
        self.active = ~vertical | observations.has_heights
        members = {
            (component, control, clique): readings
            for component, used in enumerate(observations.used.T)
            for control in (True, False)
            for held in [observations.control[observations.point, component] == control]
            for clique, readings in observations.cliques(used & held)
        }
        self.cliques = Cliques([len(strip.sources) for strip in strips], [k[2] for k in members])
        axes = [
            strip.frame.to_axis(observations.xyz[own])
            for strip, own in zip(strips, observations.by_strip, strict=True)
        ]
        placed = [strip.frame.place(axis) for strip, axis in zip(strips, axes, strict=True)]
        misclosures = observations.misclosures(np.concatenate(placed))

        # Strips come in order, and the designs of all at once would double the memory.
        @lru_cache(maxsize=4)
        def design(strip: int) -> Floats:
            return strips[strip].design(
                axes[strip], observations.time[observations.by_strip[strip]]
            )

        self.groups = [
            self._group(*key, members[key], design, misclosures, survey)
            for key in sorted(members, key=lambda key: key[2])
        ]

    def _group(
        self,
        component: int,
        control: bool,
        strips: tuple[int, ...],
        readings: Indices,
        design_of: Callable[[int], Floats],
        misclosures: Floats,
        survey: Floats,
    ) -> Group:
        """`readings` (n, rays) are each point's."""
        observations, columns, rays = self.observations, COLUMNS[component], len(strips)
        contrasts, points = _contrasts(rays, control), observations.point[readings[:, 0]]
        design = [
            design_of(strip)[own - observations.by_strip[strip].start, None, columns]
            * weights[:, None, None]
            for strip, own, weights in zip(strips, readings.T, contrasts.T, strict=True)
        ]
        known = np.zeros((len(points), len(contrasts)))
        known[:, -1] = survey[points, component] * control
        # Of two values that only check each other, nothing can tell which is wrong: test one.
        tested = rays if rays + control > 2 else int(not control)
        values = [
            value
            for point, own in zip(points.tolist(), readings[:, :tested].tolist(), strict=True)
            for value in [Value(component, point)] * control
            + [Value(component, point, reading) for reading in own]
        ]
        return Group(
            strips=strips,
            columns=self.cliques.columns(strips),
            component=component,
            design=np.concatenate(design, axis=3),
            misclosures=contrasts @ misclosures[readings, columns],
            share=(contrasts**2).sum(axis=1),
            survey=known,
            errors=contrasts @ np.hstack([np.ones((rays, int(control))), np.eye(rays, tested)]),
            values=values,
        )

    @cached_property
    def of_source(self) -> Floats:
        """Marks each parameter's source, (p, sources)."""
        return np.asarray(self.sources[:, None] == np.arange(COUNT), dtype=float)

    def count(self, component: int) -> int:
        """Of one component's observations."""
        return sum(group.misclosures.size for group in self.groups if group.component == component)

    def redundancy(self, component: int) -> int:
        """What is left of them once each strip's trend is fitted."""
        return max(self.count(component) - _TREND[component] * len(self.strips), 0)

    def likelihood(self, logarithms: Floats) -> "DenseLikelihood | Solution":
        """At these logarithms of the variances, in whichever form is the quicker."""
        if self.is_small:
            return DenseLikelihood(self._kernels, logarithms)
        return Solution(self, logarithms)

    @cached_property
    def is_small(self) -> bool:
        """Whether it is one strip, with fewer observations than parameters."""
        return len(self.strips) == 1 and self.count(0) + self.count(1) <= len(self.sources)

    @cached_property
    def _kernels(self) -> Kernels:
        groups = self.groups
        shares = [np.outer(np.arange(2) == g.component, g.spread(g.share)) for g in groups]
        return Kernels(
            np.vstack([group.rows for group in groups])[:, self.active],
            self.sources[self.active],
            np.concatenate([group.misclosures.ravel() for group in groups]),
            np.hstack(shares),
            np.concatenate([group.spread(group.survey) for group in groups]),
        )


class Solution:
    """At these logarithms of the variances. It solves for each parameter over its `scale`."""

    def __init__(self, equations: DriftEquations, logarithms: Floats) -> None:
        self.equations, self._noise = equations, np.exp(logarithms[:2])
        sources, groups = equations.sources, equations.groups
        self._random = (sources != FIXED) | ~equations.active
        self.scale = np.where(sources == FIXED, 1.0, np.exp(logarithms[sources] / 2))
        self.scale *= equations.active
        self._spread = [g.spread(g.weights(self._noise[g.component])) for g in groups]
        self.normals = BlockFactor(
            equations.cliques, self._summed(self._spread), self.scale, 1.0 * self._random
        )
        self._scaled = np.zeros(len(sources))
        self.residuals = [group.misclosures.ravel() for group in groups]
        # The second pass wins back the digits that the first loses to conditioning.
        for _ in range(2):
            pull = self._pulled([residuals[:, None] for residuals in self.residuals])[:, 0]
            self._scaled -= self.normals.solve(pull + self._random * self._scaled)
            self.parameters = self.scale * self._scaled
            self.residuals = [
                group.misclosures.ravel() + group.rows @ self.parameters[group.columns]
                for group in groups
            ]
        pairs = list(zip(self._spread, self.residuals, strict=True))
        self.square_sum = float(self._random @ self._scaled**2 + sum(w @ v**2 for w, v in pairs))
        determinant = self.normals.log_determinant - sum(np.log(w).sum() for w, _ in pairs)
        self.cost = self.square_sum + float(determinant)
        freedom = sum(len(w) for w, _ in pairs) - int((~self._random).sum())
        self.factor = self.square_sum / max(freedom, 1)

    def _summed(self, weights: Sequence[Floats]) -> dict[tuple[int, int], Floats]:
        normals: dict[tuple[int, int], Floats] = {}
        for group, own in zip(self.equations.groups, weights, strict=True):
            parts, matrix = self.equations.cliques.parts(group.strips), group.normals(own)
            for a, b in combinations_with_replacement(group.strips, 2):
                normals[a, b] = normals.get((a, b), 0.0) + matrix[parts[a], parts[b]]
        return normals

    def _pulled(self, vectors: Sequence[Floats]) -> Floats:
        """A'W times each group's (rows, k) `vectors`."""
        pull = np.zeros((len(self.scale), vectors[0].shape[1]))
        for group, weights, own in zip(self.equations.groups, self._spread, vectors, strict=True):
            pull[group.columns] += group.rows.T @ (weights[:, None] * own)
        return np.asarray(self.scale[:, None] * pull)

    def covariance(self, strips: tuple[int, ...]) -> Floats:
        """Of the parameters of one strip, or of strips that share a tie."""
        scale = self.scale[self.equations.cliques.columns(strips)]
        return np.asarray(scale[:, None] * self.normals.inverse(strips) * scale)

    @cached_property
    def slopes(self) -> tuple[Floats, Floats]:
        """The gradient and the curvature of the cost, by the logarithms of the variances."""
        strips = range(len(self.equations.strips))
        left = np.concatenate([self.normals.inverse((strip,)).diagonal() for strip in strips])
        gradient = (1 - left - self._scaled**2) @ self.equations.of_source
        signals = -self.parameters[:, None] * self.equations.of_source
        parts, curvature = [], np.zeros((COUNT, COUNT))
        for group, weights, residuals in zip(
            self.equations.groups, self._spread, self.residuals, strict=True
        ):
            own = group.spread(group.share) * self._noise[group.component] * weights
            taken = np.vdot(self.covariances[group.strips], group.normals(own * weights))
            gradient[group.component] += own.sum() - taken - (own * weights) @ residuals**2
            part = group.rows @ signals[group.columns]
            part[:, group.component] = own * residuals
            curvature += part.T @ (weights[:, None] * part)
            parts.append(part)
        pulls = self._pulled(parts)
        return gradient, curvature - pulls.T @ self.normals.solve(pulls)

    @cached_property
    def covariances(self) -> dict[tuple[int, ...], Floats]:
        """The `covariance` of each group's strips."""
        return {one: self.covariance(one) for one in {g.strips for g in self.equations.groups}}
