"""The points that two strips of a block share."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from stripgui.arrays import Indices
from stripgui.strip.inputs.observations import Observations


def laps(
    observations: Observations, component: int, least: int
) -> Iterator[tuple[int, int, Indices, Indices]]:
    """Each two strips that share at least so many points, with the readings of those in each."""
    rows = np.flatnonzero(observations.used[:, component])
    present = sparse.csr_array(
        (np.ones(len(rows)), (observations.strip[rows], observations.point[rows])),
        shape=(len(observations.strip_names), len(observations.ids)),
    )
    for first, second in np.argwhere(np.triu((present @ present.T).toarray() >= least, 1)).tolist():
        one, other = (rows[observations.strip[rows] == strip] for strip in (first, second))
        _, here, there = np.intersect1d(
            observations.point[one], observations.point[other], return_indices=True
        )
        yield first, second, one[here], other[there]
