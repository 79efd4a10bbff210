"""The covariance of the observations, and the normal equations that it weights.

The inverse of a band is full, and would fill the normal matrix A'WA. So each observation in a band
C gets a multiplier, and the matrix that is factored is as sparse as the band:

    | A'(2D - DCD)A   A'(I - DC) |
    | (I - CD)A       -C         |

Eliminating the multipliers leaves A'WA, for any diagonal D. One that keeps the upper left block
positive definite lets the unknowns be eliminated in any order, without pivoting.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from stripgui.arrays import Floats, Indices
from stripgui.errors import InputError
from stripgui.lsq.fronts import Pattern
from stripgui.lsq.sparse import LEAST_EIGENVALUE, Factor, NotDefinite
from stripgui.phrases import listing
from stripgui.survey.solving.design import Table

# A correlated group is inverted whole if it is this small, or if this share of it is filled.
_SMALL_GROUP, _FILLED = 32, 0.25


class Weights:
    """An observation that is not in `table` takes its row and column of covariances with it.

    `banded` are the rows of the table that have multipliers.
    """

    def __init__(self, table: Table) -> None:
        correlation, sigma = _correlation(table), sparse.diags_array(table.sigma)
        self.covariance = sparse.csr_array(sigma @ correlation @ sigma)
        _, labels = connected_components(correlation, directed=False)
        sizes = np.bincount(labels)
        entries = np.bincount(labels, np.diff(correlation.indptr))
        kept = ((sizes > _SMALL_GROUP) & (entries < _FILLED * sizes**2))[labels]
        self.banded: Indices = np.flatnonzero(kept)
        self._band = sparse.csr_array(self.covariance[self.banded][:, self.banded])
        try:
            root, groups = _roots(correlation, labels, np.flatnonzero(~kept))
            self._factor = _factored(self._band) if kept.any() else None
        except (np.linalg.LinAlgError, NotDefinite):
            raise _impossible(table, correlation, labels) from None
        self._root = sparse.csr_array(root @ sparse.diags_array(1 / table.sigma))
        self.direct = sparse.csr_array(self._root.T @ self._root)
        self._joined = sparse.csr_array(groups + abs(correlation))
        # By Gershgorin's theorem, this D leaves 2D - DCD positive definite.
        self._share = sparse.diags_array(kept / abs(correlation).sum(axis=1) / table.sigma**2)

    def times(self, values: Floats) -> Floats:
        """The weight matrix times a value for each observation."""
        weighted: Floats = self.direct @ values
        if self._factor:
            weighted[self.banded] = self._factor.solve(values[self.banded])
        return weighted

    def square_sum(self, values: Floats) -> float:
        """The weighted sum of their squares."""
        band = values[self.banded]
        rest = float(np.sum((self._root @ values) ** 2))
        return rest + (float(band @ self._factor.solve(band)) if self._factor else 0.0)

    @cached_property
    def diagonal(self) -> Floats:
        """Of the weight matrix."""
        diagonal: Floats = self.direct.diagonal()
        if self._factor:
            every = np.arange(len(self.banded))
            diagonal[self.banded] = self._factor.selected_inverse().at(every, every)
        return diagonal

    def structure(self, design: sparse.csr_array) -> sparse.csr_array:
        """Where `normal` may have entries, from the same of the design."""
        reached = sparse.csr_array(self._joined @ design)
        return self._bordered(design.T @ reached, reached)

    def normal(self, design: sparse.csr_array) -> sparse.csr_array:
        """The matrix to factor: the unknowns, and then the multipliers."""
        whitened = self._root @ design
        if not self._factor:
            return sparse.csr_array(whitened.T @ whitened)
        shared = self._share @ design
        left = sparse.csr_array(design - self.covariance @ shared)
        return self._bordered(whitened.T @ whitened + shared.T @ (design + left), left)

    def _bordered(self, corner: sparse.csr_array, rows: sparse.csr_array) -> sparse.csr_array:
        if not self._factor:
            return sparse.csr_array(corner)
        border = rows[self.banded]
        blocks = [[corner, sparse.csr_array(border.T)], [border, -self._band]]
        return sparse.csr_array(sparse.block_array(blocks))

    def weighted(self, design: sparse.csr_array) -> sparse.csr_array:
        """What stands for WA beside the inverse Z of `normal`: (observations, its size).

        With this as T, the unknowns' columns of TZ are WAQ, and `direct` - TZT' is W Qvv W.
        """
        own = sparse.csr_array(sparse.eye_array(design.shape[0]))[:, self.banded]
        return sparse.csr_array(sparse.hstack([(self.direct + self._share) @ design, own]))


def _correlation(table: Table) -> sparse.csr_array:
    network, count = table.network, len(table)
    identity = sparse.csr_array(sparse.eye_array(count))
    if not network.correlations:
        return identity
    observed = np.flatnonzero(~table.props).tolist()
    place = {network.observations[table.rows[i]].number: i for i in observed}
    pairs = [
        (place[first], place[second], coefficient)
        for first, second, coefficient in network.correlations
        if coefficient and first in place and second in place
    ]
    if not pairs:
        return identity
    firsts, seconds, coefficients = map(np.array, zip(*pairs, strict=True))
    half = sparse.csr_array((coefficients, (firsts, seconds)), shape=(count, count))
    return sparse.csr_array(identity + half + half.T)


def _roots(
    correlation: sparse.csr_array, labels: Indices, chosen: Indices
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The inverse Cholesky factor of each group among the `chosen` rows, and ones over each."""
    chosen = chosen[np.argsort(labels[chosen], kind="stable")]
    sizes = np.bincount(labels)[labels[chosen]]
    root = ones = sparse.csr_array(correlation.shape)
    for size in np.unique(sizes).tolist():
        groups = chosen[sizes == size].reshape(-1, size)
        places = np.repeat(groups, size), np.tile(groups, size).ravel()
        inverse: Floats = np.ones(len(places[0]))
        if size > 1:
            lower = np.linalg.cholesky(np.reshape(correlation[places], (-1, size, size)))
            if np.einsum("nii->ni", lower).min() ** 2 < LEAST_EIGENVALUE:
                raise NotDefinite
            inverse = np.linalg.inv(lower).ravel()
        root = root + sparse.csr_array((inverse, places), shape=root.shape)
        ones = ones + sparse.csr_array((np.ones(len(inverse)), places), shape=root.shape)
    return root, ones


def _factored(covariance: sparse.csr_array) -> Factor:
    return Factor(Pattern(covariance), covariance, np.sqrt(covariance.diagonal()))


def _impossible(table: Table, correlation: sparse.csr_array, labels: Indices) -> InputError:
    """Name the first group that cannot be factored."""
    for label in np.flatnonzero(np.bincount(labels) > 1):
        group = np.flatnonzero(labels == label)
        try:
            _factored(sparse.csr_array(correlation[group][:, group]))
        except NotDefinite:
            break
    keys = listing((table.network.keys[row] for row in table.rows[group]), 4)
    return InputError(
        f"{table.network.name}: the covariance matrix of {keys} is not positive definite, "
        "so no observations could have it. Correct the covariances."
    )
