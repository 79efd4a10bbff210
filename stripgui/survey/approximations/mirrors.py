"""Figures that can be folded over a line without changing any observation."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from stripgui.arrays import Flags
from stripgui.survey.solving.design import DISTANCE, Table


def foldable(table: Table, known: Flags) -> list[int]:
    """The points of any figure that distances alone hang on just two others. A point that is
    `known`, or has an angular observation, may tell the sides apart.

    This goes by the connections alone. Positions cannot be trusted with it: a point near the fold
    has its two places so close together that they pass for one, and then it sides the rest.
    """
    firm = known.copy()
    for ends in (table.at, table.to, table.back):
        firm[ends[table.angular]] = True
    firm &= table.touched()[:, 0]
    distances = table.take(table.kind == DISTANCE)
    neighbours: dict[int, set[int]] = {}
    for a, b in zip(distances.at.tolist(), distances.to.tolist(), strict=True):
        neighbours.setdefault(a, set()).add(b)
        neighbours.setdefault(b, set()).add(a)
    # With fewer than two, the network has no place on the ground, and either hand will do.
    if firm.sum() < 2:
        return []
    loose: list[int] = []
    for point in neighbours:
        if firm[point]:
            continue
        if firm[list(neighbours[point])].sum() < 3 and _paths(distances, firm, point) < 3:
            loose.append(point)
            continue
        firm[point] = True
        waiting = list(neighbours[point])
        while waiting:
            if not firm[other := waiting.pop()] and firm[list(neighbours[other])].sum() >= 3:
                firm[other] = True
                waiting += neighbours[other]
    return sorted(loose)


def _paths(distances: Table, firm: Flags, point: int) -> int:
    """How many chains of distances, with no point in common, lead from `point` to firm ones."""
    count = len(firm)
    every, sink = np.arange(count), 2 * count
    # Each point is an entrance and an exit, with room for one chain between them.
    tails = np.concatenate([every, distances.at + count, distances.to + count])
    heads = np.concatenate([np.where(firm, sink, every + count), distances.to, distances.at])
    graph = sparse.csr_array((np.ones(len(tails), np.int32), (tails, heads)), shape=(sink + 1,) * 2)
    return int(maximum_flow(graph, point + count, sink).flow_value)
