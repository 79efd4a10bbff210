"""The shape of a sparse Cholesky factor: an order of elimination, cut into dense fronts."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from stripgui.arrays import Indices

# Fronts this wide keep the work inside LAPACK without storing many zeros.
FRONT_WIDTH = 48


@dataclass(frozen=True, eq=False)
class Front:
    """The columns `own` of the factor, which are zero outside the rows `own` and `below`.

    `in_parent` places the rows `below` in the front that inherits them. The matrix's `entries`
    belong at the flat `places` of this front's square.
    """

    own: slice
    below: Indices
    parent: int
    in_parent: Indices
    entries: slice
    places: Indices

    @property
    def width(self) -> int:
        """How many columns it owns."""
        return int(self.own.stop - self.own.start)


class Pattern:
    """Where a symmetric matrix may be non-zero. One pattern serves every iteration."""

    def __init__(self, structure: sparse.csr_array) -> None:
        self.size = size = structure.shape[0]
        links = sparse.coo_array(structure + sparse.eye_array(size))
        first, second = links.row.astype(np.int64), links.col.astype(np.int64)
        rank = _minimum_degree(first, second, size)
        order, starts = _group(_elimination_tree(rank[first], rank[second], size))
        self.order: Indices = np.argsort(rank)[order]
        self.rank: Indices = np.argsort(self.order)
        rows, columns = self.rank[first], self.rank[second]
        self.keys: Indices = np.sort((columns * size + rows)[rows >= columns])
        self.fronts = _fronts(self.keys, starts, size)

    def locate(self, first: Indices, second: Indices) -> Indices:
        """The place in `keys` of each pair of unknowns; the pairs must be in the pattern."""
        a, b = self.rank[first], self.rank[second]
        wanted: Indices = np.minimum(a, b) * self.size + np.maximum(a, b)
        return np.searchsorted(self.keys, wanted)


def _minimum_degree(first: Indices, second: Indices, size: int) -> Indices:
    """Each unknown's turn. SciPy gives SuperLU's order only with a factor, so ask for the least."""
    if size <= FRONT_WIDTH:
        return np.arange(size)
    dominant = sparse.csc_array(
        (np.where(first == second, float(size), 1e-6), (first.astype("i"), second.astype("i")))
    )
    factor = spilu(
        dominant,
        drop_tol=1.0,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )
    return factor.perm_c.astype(np.int64)


def _elimination_tree(rows: Indices, columns: Indices, size: int) -> list[int]:
    """The parent of each column, or -1, by Liu's algorithm."""
    parent, ancestor = [-1] * size, [-1] * size
    later, earlier = np.divmod(np.sort((rows * size + columns)[rows > columns]), max(size, 1))
    for row, node in zip(later.tolist(), earlier.tolist(), strict=True):
        while (above := ancestor[node]) != row:
            ancestor[node] = row
            if above < 0:
                parent[node] = row
                break
            node = above
    return parent


def _group(parent: list[int]) -> tuple[Indices, list[int]]:
    """Cut the tree into small subtrees: the columns in their new order, and where each starts."""
    members = [[node] for node in range(len(parent))]
    children: list[list[int]] = [[] for _ in parent]
    waiting = []
    for node, above in enumerate(parent):
        if above < 0:
            waiting.append(node)
        elif len(members[node]) + len(members[above]) <= FRONT_WIDTH:
            members[above] += members[node]
            children[above] += children[node]
        else:
            children[above].append(node)
    # Depth first, so that few fronts wait for their parents at any time.
    downwards = []
    while waiting:
        downwards.append(node := waiting.pop())
        waiting += children[node]
    order: list[int] = []
    starts = [0]
    for node in reversed(downwards):
        order += sorted(members[node])
        starts.append(len(order))
    return np.array(order, dtype=np.int64), starts


def _fronts(keys: Indices, starts: list[int], size: int) -> list[Front]:
    columns, rows = np.divmod(keys, max(size, 1))
    bounds = np.searchsorted(columns, starts).tolist()
    owner = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    inherited: list[list[Indices]] = [[] for _ in starts]
    spans, parents = [], []
    for number in range(len(starts) - 1):
        start, stop = starts[number : number + 2]
        reached = [np.arange(start, stop), rows[bounds[number] : bounds[number + 1]]]
        spans.append(span := np.unique(np.concatenate(reached + inherited[number])))
        below = span[stop - start :]
        parents.append(int(owner[below[0]]) if len(below) else -1)
        inherited[parents[-1]].append(below)
    fronts = []
    for number, (span, parent) in enumerate(zip(spans, parents, strict=True)):
        start, stop = starts[number : number + 2]
        entries, below = slice(*bounds[number : number + 2]), span[stop - start :]
        places = np.searchsorted(span, rows[entries]) * len(span) + columns[entries] - start
        in_parent = np.searchsorted(spans[parent], below)
        fronts.append(Front(slice(start, stop), below, parent, in_parent, entries, places))
    return fronts
