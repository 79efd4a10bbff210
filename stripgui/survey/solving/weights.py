"""The covariance of the observations, and its inverse."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from stripgui.errors import InputError
from stripgui.phrases import listing
from stripgui.survey.solving.design import Table

# A smaller pivot of a correlation matrix's Cholesky factor is the root of a rounding error.
_LEAST_PIVOT = 1e-7


@dataclass(frozen=True, eq=False)
class Weights:
    """`root.T @ root` is the weight matrix. `structure` has ones over each correlated group."""

    covariance: sparse.csr_array
    root: sparse.csr_array
    structure: sparse.csr_array


def weigh(table: Table) -> Weights:
    """An observation that is not in `table` takes its row and column of covariances with it."""
    network, count = table.network, len(table)
    correlation = root = structure = sparse.csr_array(sparse.eye_array(count))
    pairs = []
    if network.correlations:
        place = {network.observations[row].number: i for i, row in enumerate(table.rows.tolist())}
        pairs = [
            (place[first], place[second], coefficient)
            for first, second, coefficient in network.correlations
            if coefficient and first in place and second in place
        ]
    if pairs:
        firsts, seconds, coefficients = map(np.array, zip(*pairs, strict=True))
        half = sparse.csr_array((coefficients, (firsts, seconds)), shape=(count, count))
        correlation = correlation + half + half.T
        _, labels = connected_components(correlation, directed=False)
        sizes = np.bincount(labels)
        alone = np.flatnonzero(sizes[labels] == 1)
        rows, columns, values = [alone], [alone], [np.ones(len(alone))]
        for label in np.flatnonzero(sizes > 1):
            group = np.flatnonzero(labels == label)
            try:
                lower = np.linalg.cholesky(correlation[group][:, group].toarray())
                if lower.diagonal().min() < _LEAST_PIVOT:
                    raise np.linalg.LinAlgError
            except np.linalg.LinAlgError:
                keys = listing((network.keys[row] for row in table.rows[group]), 4)
                raise InputError(
                    f"{network.name}: the covariance matrix of {keys} is not positive definite, "
                    "so no observations could have it. Correct the covariances."
                ) from None
            rows.append(np.repeat(group, len(group)))
            columns.append(np.tile(group, len(group)))
            values.append(np.linalg.inv(lower).ravel())
        places = np.concatenate(rows), np.concatenate(columns)
        root = sparse.csr_array((np.concatenate(values), places))
        structure = sparse.csr_array((np.ones(len(places[0])), places))
    sigma = sparse.diags_array(table.sigma)
    return Weights(
        sparse.csr_array(sigma @ correlation @ sigma),
        sparse.csr_array(root @ sparse.diags_array(1 / table.sigma)),
        structure,
    )
