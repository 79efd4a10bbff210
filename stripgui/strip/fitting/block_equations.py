"""The sparse equations of a block, with the ground coordinates of the ties eliminated.

What is left has a few unknowns a strip, and a strip meets only its neighbours. So the cost grows
in step with the ties and with the strips.
"""

from contextlib import suppress
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse

from stripgui.arrays import Flags, Floats
from stripgui.lsq.blocks import BlockFactor, Cliques
from stripgui.lsq.dense import Singular
from stripgui.strip.fitting.equations import Candidates, Equations
from stripgui.strip.inputs.observations import COLUMNS, COMPONENT_OF, SURVEYED, Observations, Value

# Normal equations square the condition number; past this they hold nothing but rounding error.
_LARGEST_COFACTOR = 1e12
_CHUNK = 512


def spread_out(observations: Observations, jacobian: Floats, free: Flags) -> Any:
    """One coordinate's derivatives (R, p), as sparse rows over all strips' free parameters."""
    place = np.cumsum(free).reshape(free.shape) - 1
    row, column = np.nonzero(free[observations.strip] & (jacobian != 0))
    return sparse.csr_array(
        (jacobian[row, column], (row, place[observations.strip[row], column])),
        shape=(len(jacobian), int(free.sum())),
    )


def averaging(observations: Observations, chosen: Flags) -> Any:
    """The (P, R) matrix that takes each point's mean over its `chosen` readings."""
    readings = np.flatnonzero(chosen)
    points = observations.point[readings]
    return sparse.csr_array(
        (1 / np.bincount(points)[points], (points, readings)),
        shape=(len(observations.ids), len(chosen)),
    )


def quadratic_blocks(rows: list[Any], matrix: Any) -> Floats:
    """`rows[a][i] @ matrix @ rows[b][i]` for every i, (n, len(rows), len(rows))."""
    count = rows[0].shape[0]
    blocks = np.empty((count, len(rows), len(rows)))
    for start in range(0, count, _CHUNK):
        parts = [row[start : start + _CHUNK] for row in rows]
        # Points come in order of strip, so a chunk touches few strips' parameters.
        touched = np.unique(np.concatenate([part.indices for part in parts]))
        dense = np.stack([part[:, touched].toarray() for part in parts])
        product = dense @ matrix[touched][:, touched].toarray()
        blocks[start : start + _CHUNK] = np.einsum("ank,bnk->nab", product, dense)
    return blocks


class BlockEquations(Equations):
    """The same equations for several strips, by way of their normals."""

    def _factorise(self, jacobian: Floats) -> None:
        observations = self.observations
        self._whitening = [self._whitening_of(component) for component in (0, 1)]
        self.design = sparse.vstack(
            [
                self._whitening[component] @ spread_out(observations, derivatives, self.free)
                for component, derivatives in zip(COMPONENT_OF, jacobian, strict=True)
            ],
            format="csr",
        )
        normals = (self.design.T @ self.design).tocsr()
        lengths = np.sqrt(normals.diagonal())
        self._scale = 1 / np.where(lengths > 0, lengths, 1.0)
        met = {strips for used in observations.used.T for strips, _ in observations.cliques(used)}
        pairs = {pair for strips in met for pair in combinations(strips, 2)}
        self._cliques = cliques = Cliques(self.free.sum(axis=1).tolist(), sorted(pairs))
        self._pairs = [*((strip, strip) for strip in range(len(self.free))), *sorted(pairs)]
        blocks = {(a, b): normals[cliques.own[a], cliques.own[b]].toarray() for a, b in self._pairs}
        with suppress(np.linalg.LinAlgError):
            self._factor = BlockFactor(cliques, blocks, self._scale, np.zeros(cliques.size))
            own = (self._factor.inverse((strip,)) for strip in range(len(self.free)))
            if max(block.diagonal().max() for block in own) < _LARGEST_COFACTOR:
                return
        values, vectors = np.linalg.eigh(normals.toarray() * np.outer(self._scale, self._scale))
        raise Singular(vectors[:, values <= max(values[0], 10 / _LARGEST_COFACTOR)])

    def inverse_times(self, right: Floats) -> Floats:
        return np.asarray((self._factor.solve((right.T * self._scale).T).T * self._scale).T)

    @cached_property
    def cofactor(self) -> Any:
        own, rows, columns, values = self._cliques.own, [], [], []
        for a, b in [*self._pairs, *((b, a) for a, b in self._pairs if a != b)]:
            row, column = np.mgrid[own[a], own[b]].reshape(2, -1)
            values.append(
                self._factor.between(a, b).ravel() * self._scale[row] * self._scale[column]
            )
            rows.append(row)
            columns.append(column)
        places = np.concatenate(rows), np.concatenate(columns)
        return sparse.csr_array((np.concatenate(values), places))

    def covariance(self, factors: Floats, vertical: Flags) -> Any:
        """Relief hardly couples a block's plan and heights, so each parameter takes one factor."""
        roots = sparse.diags_array(np.sqrt(factors[vertical.astype(int)]))
        return (roots @ self.cofactor @ roots).tocsr()

    def own(self, matrix: Any, strip: int) -> Floats:
        return np.asarray(matrix[self._cliques.own[strip], self._cliques.own[strip]].toarray())

    def strengths(self, effect: Floats) -> Floats:
        one_each = np.ones((len(self.free), 1), dtype=bool)
        effects = sparse.vstack(
            [
                self._whitening[component]
                @ spread_out(self.observations, column[:, None], one_each)
                for component, column in zip(COMPONENT_OF, effect.T, strict=True)
            ],
            format="csr",
        )
        pulls = (self.design.T @ effects).toarray()
        squares = (effects * effects).sum(axis=0) - (pulls * self.inverse_times(pulls)).sum(axis=0)
        return np.asarray(np.sqrt(np.maximum(squares, 0.0)))

    def _whitening_of(self, component: int) -> Any:
        observations = self.observations
        used = observations.used[:, component]
        common = averaging(observations, used)[observations.point]
        shrink = sparse.diags_array(self.shrink[observations.point, component] * used)
        return (sparse.diags_array(used * 1.0) - shrink @ common).tocsr() / self.noise[component]

    def _candidates(self, component: int, residuals: Floats) -> Candidates:
        values, moved = self._blunder_columns(component)
        whitened = (moved @ self._whitening[component].T).tocsr()
        count, columns = len(self.observations.point), COLUMNS[component]
        rows = [
            (whitened @ self.design[column * count : (column + 1) * count]).tocsr()
            for column in range(columns.start, columns.stop)
        ]
        gram = (whitened @ whitened.T).tocsr()
        identity = np.eye(len(rows))

        def cross(index: int) -> Floats:
            own = np.concatenate([row[index : index + 1].toarray() for row in rows])
            carried = self.inverse_times(own.T)
            column = np.stack([row @ carried for row in rows], axis=1)
            return np.asarray(gram[index : index + 1].toarray().T[:, :, None] * identity - column)

        direct = gram.diagonal()
        cofactor = direct[:, None, None] * identity - quadratic_blocks(rows, self.cofactor)
        surveyed = np.array([value.reading == SURVEYED for value in values], dtype=bool)
        weight = np.where(surveyed, direct, self.noise[component] ** -2)
        return values, whitened @ residuals[columns].T, cofactor, weight, cross

    def _blunder_columns(self, component: int) -> tuple[list[Value], Any]:
        """What can be wrong, and (candidates, R) the readings that each error would move."""
        observations = self.observations
        readings = np.flatnonzero(observations.used[:, component])
        points = observations.point[readings]
        control, rays = (
            observations.control[points, component],
            observations.rays[points, component],
        )
        first = np.zeros(len(readings), dtype=bool)
        first[np.unique(points, return_index=True)[1]] = True
        # Of two values that only check each other, nothing can tell which is wrong: test one.
        alone = np.where(control, rays > 1, (rays > 2) | first)
        held = np.unique(points[control])
        values = [Value(component, point) for point in held.tolist()] + [
            Value(component, point, reading)
            for point, reading in zip(points[alone].tolist(), readings[alone].tolist(), strict=True)
        ]
        rows = np.concatenate(
            [np.searchsorted(held, points[control]), len(held) + np.arange(alone.sum())]
        )
        columns = np.concatenate([readings[control], readings[alone]])
        shape = (len(values), len(observations.point))
        return values, sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
