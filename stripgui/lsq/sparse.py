"""Sparse normal equations: a multifrontal Cholesky factor, and the inverse where it is needed."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from stripgui.arrays import Flags, Floats, Indices
from stripgui.lsq.fronts import Pattern

# A smaller eigenvalue of the scaled normal matrix is lost in the rounding of its entries.
LEAST_EIGENVALUE = 1e-14
# Rows with more entries are multiplied as matrices, and not pair by pair.
NARROW_ROW = 8


class NotDefinite(Exception):
    """The normal matrix is singular, as far as doubles can tell."""


def _root(square: Floats) -> Floats:
    root, failed = lapack.dpotrf(square, lower=1)
    if failed or not root.diagonal().min(initial=1.0) ** 2 > LEAST_EIGENVALUE:
        raise NotDefinite
    return np.asarray(root)


def _signed_inverse_root(square: Floats, negative: Flags) -> tuple[Floats, Floats]:
    """V and signs s with inv(square) = V' diag(s) V. The `negative` rows are eliminated first."""
    order, count = np.argsort(~negative, kind="stable"), int(negative.sum())
    # A front holds only its lower triangle.
    square = (np.tril(square) + np.tril(square, -1).T)[order][:, order]
    root = np.zeros_like(square)
    root[:count, :count] = first = _root(-square[:count, :count])
    if count < len(square):
        panel = blas.dtrsm(-1.0, first, square[count:, :count], side=1, lower=1, trans_a=1)
        root[count:] = np.hstack([panel, _root(square[count:, count:] + panel @ panel.T)])
    inverse, _ = lapack.dtrtri(root, lower=1)
    return inverse[:, np.argsort(order)], np.where(negative[order], -1.0, 1.0)


class Factor:
    """The factor of `normal / outer(scale, scale) + shift * I`; it answers for `normal` itself.

    Rows beyond those that `scale` covers are multipliers, whose own block is negative definite.
    `solve` and `softest` then answer for the matrix that is left when those are eliminated.
    """

    def __init__(
        self, pattern: Pattern, normal: sparse.csr_array, scale: Floats, shift: float = 0.0
    ) -> None:
        self._unknowns = len(scale)
        scale = np.append(scale, np.sqrt(-normal.diagonal()[len(scale) :]))
        self.pattern, self.scale = pattern, scale
        negative = pattern.order >= self._unknowns
        lower = sparse.coo_array(sparse.tril(normal))
        values = np.zeros(len(pattern.keys))
        values[pattern.locate(lower.row, lower.col)] = (
            lower.data / scale[lower.row] / scale[lower.col]
        )
        every = np.arange(pattern.size)
        values[pattern.locate(every, every)] += shift
        # For each front, inv(L11), its transpose with the pivots' signs, and L21 @ inv(L11).
        self._blocks: list[tuple[Floats, Floats, Floats]] = []
        updates: dict[int, list[tuple[Indices, Floats]]] = {}
        for number, front in enumerate(pattern.fronts):
            width = front.width
            side = width + len(front.below)
            flat = np.zeros(side * side)
            flat[front.places] = values[front.entries]
            for rows, update in updates.pop(number, ()):
                flat[(rows[:, None] * side + rows).ravel()] += update.ravel()
            square = flat.reshape(side, side)
            own, panel = square[:width, :width], square[width:, :width]
            if negative[front.own].any():
                inverse, signs = _signed_inverse_root(own, negative[front.own])
                panel = panel @ inverse.T
                back, signed = inverse.T * signs, panel * signs
            else:
                inverse, _ = lapack.dtrtri(root := _root(own), lower=1)
                if side > width:
                    panel = blas.dtrsm(1.0, root, panel, side=1, lower=1, trans_a=1)
                back, signed = inverse.T, panel
            if side > width:
                update = square[width:, width:] - signed @ panel.T
                updates.setdefault(front.parent, []).append((front.in_parent, update))
            self._blocks.append((inverse, back, signed @ inverse))

    def solve(self, right: Floats) -> Floats:
        """`right` is (n,) or (n, k)."""
        pattern = self.pattern
        if multipliers := pattern.size - self._unknowns:
            right = np.concatenate([right, np.zeros((multipliers, *right.shape[1:]))])
        work = (right.T / self.scale).T[pattern.order]
        steps = list(zip(pattern.fronts, self._blocks, strict=True))
        for front, (_, _, gain) in steps:
            work[front.below] -= gain @ work[front.own]
        for front, (inverse, back, gain) in reversed(steps):
            work[front.own] = back @ (inverse @ work[front.own]) - gain.T @ work[front.below]
        solved: Floats = (work[pattern.rank].T / self.scale).T
        return solved[: self._unknowns]

    def softest(self, count: int, rounds: int) -> Floats:
        """`count` random mixtures (n, count) of the worst determined modes, of scaled length 1."""
        scale = self.scale[: self._unknowns, None]
        modes: Floats = np.random.default_rng(0).normal(size=(len(scale), count)) / scale
        for _ in range(rounds):
            modes = self.solve(modes * scale**2)
            modes /= np.linalg.norm(modes * scale, axis=0)
        return modes

    def selected_inverse(self) -> "SelectedInverse":
        """Takahashi's recurrence, a front at a time from the root; it costs about one factor."""
        fronts = self.pattern.fronts
        values = np.empty(len(self.pattern.keys))
        heirs = Counter(front.parent for front in fronts)
        squares: dict[int, Floats] = {}
        for number in reversed(range(len(fronts))):
            front, (inverse, back, gain) = fronts[number], self._blocks[number]
            width = front.width
            square = np.empty((width + len(front.below),) * 2)
            if front.parent >= 0:
                square[width:, width:] = squares[front.parent][front.in_parent][:, front.in_parent]
                heirs[front.parent] -= 1
                if not heirs[front.parent]:
                    del squares[front.parent]
            square[width:, :width] = panel = -square[width:, width:] @ gain
            square[:width, width:] = panel.T
            square[:width, :width] = back @ inverse - gain.T @ panel
            values[front.entries] = square.ravel()[front.places]
            if heirs[number]:
                squares[number] = square
        first, second = self.pattern.order[np.array(np.divmod(self.pattern.keys, len(self.scale)))]
        return SelectedInverse(self.pattern, values / self.scale[first] / self.scale[second])


@dataclass(frozen=True, eq=False)
class SelectedInverse:
    """The entries of the inverse Q that lie in the pattern."""

    pattern: Pattern
    values: Floats

    def at(self, first: Indices, second: Indices) -> Floats:
        """Q at each pair of unknowns, which must be in the pattern."""
        return self.values[self.pattern.locate(first, second)]

    def diagonal_of(self, left: sparse.csr_array, right: sparse.csr_array) -> Floats:
        """The diagonal of `left @ Q @ right.T`; the pattern must join the unknowns of each row."""
        diagonal = np.zeros(left.shape[0])
        left_counts, right_counts = np.diff(left.indptr), np.diff(right.indptr)
        wide = np.maximum(left_counts, right_counts) > NARROW_ROW
        for i in range(left_counts[~wide].max(initial=0)):
            for j in range(right_counts[~wide].max(initial=0)):
                rows = np.flatnonzero(~wide & (left_counts > i) & (right_counts > j))
                a, b = left.indptr[rows] + i, right.indptr[rows] + j
                cofactors = self.at(left.indices[a], right.indices[b])
                diagonal[rows] += left.data[a] * right.data[b] * cofactors
        if wide.any():
            rows, size = np.flatnonzero(wide), self.pattern.size
            first, second = self.pattern.order[np.array(np.divmod(self.pattern.keys, size))]
            halved = np.where(first == second, self.values / 2, self.values)
            half = sparse.csr_array((halved, (first, second)), shape=(size, size))
            diagonal[rows] = (left[rows] @ (half + half.T)).multiply(right[rows]).sum(axis=1)
        return diagonal
