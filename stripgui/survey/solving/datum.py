"""What the observations leave free, and how the datum points take it up.

A free network is solved with a few unknowns pinned, which keeps the normal matrix sparse, and is
then moved onto its datum points by an S-transformation.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from stripgui.arrays import Flags, Floats, Indices
from stripgui.survey.solving.design import Design

# A motion that changes the scaled observations by less than this changes them by rounding only.
UNOBSERVABLE = 1e-9
# Datum points that resist a free motion by less than this do not define the datum.
_LEAST_GRIP = 1e-10
# A free motion with less of a turn or a change of scale in it is a shift, but for rounding.
_LEAST_TURN = 1e-7


@dataclass(frozen=True, eq=False)
class Freedom:
    """A connected piece that can move as a whole: its `stations`, and the motions by name.

    `null` (piece's unknowns, defect) spans the motions. `held` is the same on the datum points
    alone, scaled to make `held.T @ null` the identity; it is None if they are too few.
    """

    stations: Indices
    unknowns: Indices
    names: tuple[str, ...]
    null: Floats
    held: Floats | None
    pins: Indices


def find_freedoms(
    design: Design, derivatives: sparse.csr_array, current: Floats, given: Floats, datum: Flags
) -> list[Freedom]:
    """`current` and `given` coordinates, and the flags of the `datum`, are (stations, 3)."""
    if not design.count:
        return []
    _, labels = connected_components(design.structure.T @ design.structure, directed=False)
    lengths = np.sqrt(derivatives.multiply(derivatives).sum(axis=1))
    # A prop gives the network no scale, and its mark is no place to pin it by.
    props = design.table.props
    unit = sparse.csc_array(sparse.diags_array(~props / np.maximum(lengths, 1e-300)) @ derivatives)
    station, axis = np.nonzero(design.free)
    freedoms = []
    pieces = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    for unknowns in pieces:
        own = unknowns[unknowns < design.coordinate_count]
        if not len(own):
            continue
        points, axes = station[own], axis[own]
        centre = current[points].mean(axis=0)
        radius = max(float(np.abs(current[points] - centre)[:, :2].max()), 1.0)
        motions = _motions((current[points] - centre) / radius, axes, len(unknowns), radius)
        # A lone point has fewer motions than a piece, so keep only those that differ.
        _, sizes, mixes = np.linalg.svd(motions, full_matrices=False)
        mix = mixes[sizes > UNOBSERVABLE * sizes[0]].T
        effect = np.vstack([unit[:, unknowns] @ (motions @ mix), np.zeros((4, mix.shape[1]))])
        _, sizes, mixes = np.linalg.svd(effect, full_matrices=False)
        mix = mix @ mixes[sizes < UNOBSERVABLE].T
        if not (defect := mix.shape[1]):
            continue
        null = motions @ mix
        held = _motions((given[points] - centre) / radius, axes, len(unknowns), radius) @ mix
        held[len(own) :] = 0
        held[: len(own)][~datum[points, axes]] = 0
        grip = null.T @ held
        enough = np.linalg.svd(grip, compute_uv=False).min() > _LEAST_GRIP
        firm = ~np.isin(points, design.table.to[props])
        pivots = linalg.qr(null[: len(own)].T * firm, mode="r", pivoting=True)[1]
        freedoms.append(
            Freedom(
                stations=np.unique(points),
                unknowns=unknowns,
                names=("height",) if axes[0] == 2 else _names(mix),
                null=null,
                held=held @ np.linalg.inv(grip) if enough else None,
                pins=own[pivots[:defect]],
            )
        )
    return freedoms


def _motions(offsets: Floats, axes: Indices, count: int, radius: float) -> Floats:
    """Shifts east and north, a clockwise turn and a change of scale; or the shift of heights."""
    if axes[0] == 2:
        return np.ones((count, 1))
    east, north = offsets[:, 0], offsets[:, 1]
    motions = np.zeros((count, 4))
    motions[: len(axes)] = np.column_stack(
        [axes == 0, axes == 1, np.where(axes, -east, north), np.where(axes, north, east)]
    )
    motions[len(axes) :, 2] = 1 / radius
    return motions


def _names(mix: Floats) -> tuple[str, ...]:
    turning = mix[2:]
    rank = int(np.linalg.matrix_rank(turning, tol=_LEAST_TURN))
    names = ["orientation", "scale"]
    if rank < 2:
        names = [names[int(np.linalg.norm(turning, axis=1).argmax())]][:rank]
    return ("position", *names) if mix.shape[1] > rank else tuple(names)


def stacked(freedoms: list[Freedom], count: int) -> tuple[Floats, Floats]:
    """`null` and `held` of all the pieces, each as (all unknowns, whole defect)."""
    null, held = np.zeros((2, count, sum(len(freedom.pins) for freedom in freedoms)))
    start = 0
    for freedom in freedoms:
        stop = start + len(freedom.pins)
        null[freedom.unknowns, start:stop] = freedom.null
        held[freedom.unknowns, start:stop] = freedom.held
        start = stop
    return null, held
