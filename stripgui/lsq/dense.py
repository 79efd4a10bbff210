"""Linear least squares by orthogonal factorisation."""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Floats

# Singular values below this share of the largest are rounding error, once columns are scaled.
RANK_TOLERANCE = 1e-10
# With more, it pays to reduce them to a triangle first.
_FEW_ROWS = 100


class Singular(Exception):
    """The observations leave `null` (unknowns, defect), in scaled unknowns, undetermined."""

    def __init__(self, null: Floats) -> None:
        super().__init__(f"rank defect of {null.shape[1]}")
        self.null = null


@dataclass(frozen=True, eq=False)
class Solution:
    """`root @ root.T` is the cofactor matrix of the `unknowns`."""

    unknowns: Floats
    root: Floats


def solve(design: Floats, observed: Floats) -> Solution:
    """Minimise |design @ x - observed|. Rows are already scaled by the roots of their weights."""
    rows, columns = design.shape
    if columns == 0:
        return Solution(np.zeros(0), np.zeros((0, 0)))
    scale = np.linalg.norm(design, axis=0)
    # A column of pure rounding error must not be scaled up into a real one.
    scale[scale <= 1e-13 * scale.max()] = max(scale.max(), 1.0)
    padded = np.zeros((max(rows, columns), columns + 1))
    padded[:rows, :-1], padded[:rows, -1] = design / scale, observed
    if rows > _FEW_ROWS:
        padded = np.asarray(np.linalg.qr(padded, mode="r"))
    left, values, right = np.linalg.svd(padded[:, :-1], full_matrices=False)
    if (lost := values <= RANK_TOLERANCE * values[0]).any():
        raise Singular(right[lost].T)
    root = right.T / values / scale[:, None]
    return Solution(root @ (left.T @ padded[:, -1]), root)
