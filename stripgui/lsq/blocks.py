"""Normal equations whose unknowns come in groups, of which each meets only a few others.

A block of strips is such a system. Time and memory grow in step with the groups.
"""

import heapq
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations, combinations_with_replacement, pairwise

import numpy as np

from stripgui.arrays import Floats, Indices


class Cliques:
    """Groups of these `sizes`, and the sets of them that some observation joins."""

    def __init__(self, sizes: Sequence[int], cliques: Sequence[tuple[int, ...]]) -> None:
        ends = np.cumsum([0, *sizes]).tolist()
        self.size: int = ends[-1]
        self.own = [slice(*pair) for pair in pairwise(ends)]
        neighbours: list[set[int]] = [set() for _ in sizes]
        for clique in cliques:
            for group in clique:
                neighbours[group] |= set(clique) - {group}
        # The group with the fewest neighbours goes first, so that little is filled in.
        self.later: dict[int, list[int]] = {}
        queue = sorted((len(near), group) for group, near in enumerate(neighbours))
        while queue:
            degree, group = heapq.heappop(queue)
            if group not in self.later and degree == len(near := neighbours[group]):
                self.later[group] = sorted(near)
                for other in near:
                    neighbours[other] = (neighbours[other] | near) - {other, group}
                    heapq.heappush(queue, (len(neighbours[other]), other))

    def columns(self, clique: tuple[int, ...]) -> Indices:
        """The unknowns of those groups, among all."""
        return np.concatenate([np.arange(self.own[g].start, self.own[g].stop) for g in clique])

    def parts(self, clique: tuple[int, ...]) -> dict[int, slice]:
        """Each group's unknowns, among the clique's own."""
        ends = np.cumsum([0, *(self.own[g].stop - self.own[g].start for g in clique)]).tolist()
        return dict(zip(clique, map(slice, ends, ends[1:]), strict=True))


class _Symmetric(dict[tuple[int, int], Floats]):
    """Only blocks on and above the diagonal are stored."""

    def at(self, first: int, second: int) -> Floats:
        return self[first, second] if first <= second else self[second, first].T

    def add(self, first: int, second: int, block: Floats) -> None:
        key = min(first, second), max(first, second)
        self[key] = self.get(key, 0.0) + (block if first <= second else block.T)


class BlockFactor:
    """Of diag(`diagonal`) + S N S, with S diag(`scale`). `normals` has N's blocks on and above
    the diagonal, by pairs of groups.

    Raises `LinAlgError` if that is not positive definite.
    """

    def __init__(
        self,
        cliques: Cliques,
        normals: Mapping[tuple[int, int], Floats],
        scale: Floats,
        diagonal: Floats,
    ) -> None:
        self.cliques, self.log_determinant = cliques, 0.0
        blocks, own = _Symmetric(), cliques.own
        for group, unknowns in enumerate(own):
            blocks[group, group] = np.diag(diagonal[unknowns])
        for (a, b), block in normals.items():
            blocks.add(a, b, scale[own[a], None] * block * scale[own[b]])
        self._roots: dict[int, Floats] = {}
        self._below: dict[int, dict[int, Floats]] = {}
        for group, later in cliques.later.items():
            lower = np.linalg.cholesky(blocks.pop((group, group)))
            self.log_determinant += 2 * float(np.log(lower.diagonal()).sum())
            root = self._roots[group] = inverse_of_lower(lower)
            below = self._below[group] = {a: blocks.at(a, group) @ root.T for a in later}
            for a, b in combinations_with_replacement(later, 2):
                blocks.add(a, b, -(below[a] @ below[b].T))

    def solve(self, right: Floats) -> Floats:
        """`right` is (n,) or (n, k)."""
        own, values = self.cliques.own, right.copy()
        for group, root in self._roots.items():
            values[own[group]] = root @ values[own[group]]
            for other, block in self._below[group].items():
                values[own[other]] -= block @ values[own[group]]
        for group, root in reversed(self._roots.items()):
            for other, block in self._below[group].items():
                values[own[group]] -= block.T @ values[own[other]]
            values[own[group]] = root.T @ values[own[group]]
        return values

    @cached_property
    def _selected(self) -> _Symmetric:
        """The inverse's blocks within the factor's pattern, by Takahashi's recurrence."""
        inverse = _Symmetric()
        for group, root in reversed(self._roots.items()):
            carried = {other: block @ root for other, block in self._below[group].items()}
            own = root.T @ root
            for a in carried:
                block = -np.sum([inverse.at(a, b) @ carried[b] for b in carried], axis=0)
                own -= carried[a].T @ block
                inverse.add(a, group, block)
            inverse[group, group] = own
        return inverse

    def between(self, first: int, second: int) -> Floats:
        """The inverse's block of two groups that an observation joins."""
        return self._selected.at(first, second)

    def inverse(self, clique: tuple[int, ...]) -> Floats:
        """Among the unknowns of one group, or of groups that an observation joins."""
        if len(clique) == 1:
            return self._selected[clique[0], clique[0]]
        parts = self.cliques.parts(clique)
        matrix = np.empty((parts[clique[-1]].stop,) * 2)
        for group, own in parts.items():
            matrix[own, own] = self._selected[group, group]
        for a, b in combinations(clique, 2):
            matrix[parts[a], parts[b]] = self._selected.at(a, b)
            matrix[parts[b], parts[a]] = self._selected.at(b, a)
        return matrix


def inverse_of_lower(lower: Floats) -> Floats:
    """By halves. NumPy has only a general inverse, and loading SciPy's costs more than a strip."""
    if (half := len(lower) // 2) < 24:
        return np.linalg.inv(lower)
    inverse = np.zeros_like(lower)
    first = inverse[:half, :half] = inverse_of_lower(lower[:half, :half])
    second = inverse[half:, half:] = inverse_of_lower(lower[half:, half:])
    inverse[half:, :half] = -second @ lower[half:, :half] @ first
    return inverse
