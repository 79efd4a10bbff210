"""Which strips of a block are mirror images, judged lap by lap."""

from collections.abc import Sequence

import numpy as np

from stripgui.arrays import Complexes, Floats
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.inputs.observations import PLAN, Observations

# One hand must fit the common points this many times as closely as the other.
_DECISIVE = 3.0


def _misfit(one: Complexes, other: Complexes) -> float:
    """Of the plane similarity between two sets that are referred to their centroids."""
    turn = np.vdot(one, other) / (np.vdot(one, one).real or 1.0)
    return float(np.linalg.norm(other - turn * one))


def mirrored_strips(observations: Observations, levels: Sequence[Floats]) -> list[int]:
    """Against the control if that shows a hand, or else against the first strip. The matrices
    `levels` make each strip level."""
    ground = len(levels)
    places = np.full((ground + 1, len(observations.ids)), np.nan, dtype=complex)
    for strip, (level, rows) in enumerate(zip(levels, observations.by_strip, strict=True)):
        used = observations.used[rows, PLAN]
        places[strip, observations.point[rows][used]] = planar(
            observations.xyz[rows][used] @ level.T
        )
    places[ground, observations.held[:, PLAN]] = planar(
        observations.surveyed[observations.held[:, PLAN]]
    )
    present = ~np.isnan(places)
    shared = present @ present.T.astype(float)
    links: list[tuple[float, int, int, bool]] = []
    for first, second in np.argwhere(np.triu(shared >= 3, 1)).tolist():
        pair = [first, second]
        one, other = places[pair][:, present[pair].all(axis=0)]
        one, other = one - one.mean(), other - other.mean()
        same, opposite = _misfit(one, other), _misfit(one.conj(), other)
        worse = max(same, opposite)
        if worse > _DECISIVE * min(same, opposite):
            links.append((worse / float(np.linalg.norm(other)), first, second, opposite < same))
    # The broadest laps speak first: a row of points is its own mirror image.
    links.sort(reverse=True)
    mirrored: dict[int, bool] = {}
    for seed in (ground, *range(ground)):
        mirrored.setdefault(seed, False)
        while link := next((x for x in links if (x[1] in mirrored) != (x[2] in mirrored)), None):
            _, first, second, opposed = link
            known, new = (first, second) if first in mirrored else (second, first)
            mirrored[new] = mirrored[known] != opposed
    return sorted(strip for strip, is_mirrored in mirrored.items() if is_mirrored)
