"""Shared ids that are no ties: pass points numbered alike in each strip, or a strip given twice."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from stripgui.arrays import Flags, Floats
from stripgui.errors import AdjustmentError, InputError
from stripgui.phrases import listing
from stripgui.remedies import Separate, SwitchOff
from stripgui.strip.geometry.shape import Shape
from stripgui.strip.inputs.observations import PLAN, Observations
from stripgui.strip.inputs.side_laps import laps

# The distances between true ties agree, after scaling, to this share of a strip's length.
_AGREEMENT = 0.01
# Fewer false ties than this, in number and as a share of a lap's, are left to the blunder search.
_FEW, _SHARE = 3, 0.25
# Strips that share this much of their readings, digit for digit, are copies.
_COPY = 0.8
# A true tie agrees with this share of the others; the rest may be blunders.
_MOST = 0.7
_SEEDS, _SAMPLE = 400, 200


def refuse_copies(observations: Observations, shapes: Sequence[Shape]) -> None:
    """A copy agrees with its original exactly, which would make all else look like blunders."""
    sizes = np.array([len(shape.readings) for shape in shapes])
    if (np.bincount(observations.strip, minlength=len(sizes)) < _COPY * sizes).all():
        return
    for first, second, one, other in laps(observations, PLAN, _FEW):
        if (observations.xyz[one] == observations.xyz[other]).all(axis=1).sum() >= _COPY * sizes[
            second
        ]:
            original, copy = observations.strip_names[first], observations.strip_names[second]
            raise InputError(
                f"Strip {copy} repeats the readings of strip {original}, which would count them "
                "twice. Leave one out.",
                [SwitchOff(f"Switch off strip {copy}", strips=(copy,))],
            )


def _alike(one: Floats, other: Floats, tolerance: float) -> Flags:
    """The largest group found whose distances are in one proportion in both strips. Distances
    do not depend on a strip's heading, tilt or hand, none of which is known yet."""
    random = np.random.default_rng(0)
    sample = random.permutation(len(one))[:_SAMPLE]
    here, there = cdist(one[sample], one[sample]), cdist(other[sample], other[sample])
    best, scale = sample[:0], 1.0
    for a, b in random.permutation(np.argwhere(np.triu(here * there > 0)))[:_SEEDS].tolist():
        ratio = here[a, b] / there[a, b]
        group = np.flatnonzero((np.abs(here[[a, b]] - ratio * there[[a, b]]) < tolerance).all(0))
        if len(group) > len(best):
            among = np.ix_(group, group)
            group = group[(np.abs(here[among] - ratio * there[among]) < tolerance).mean(0) > _MOST]
        if len(group) > len(best):
            best, scale = group, ratio
        if len(best) == len(sample):
            break
    if len(best) < 3:
        return np.zeros(len(one), dtype=bool)
    core = sample[best[:20]]
    gaps = np.abs(cdist(one[core], one) - scale * cdist(other[core], other))
    agreeing: Flags = (gaps < tolerance).mean(axis=0) > _MOST
    return agreeing


def _breadth(points: Floats) -> float:
    return float(
        np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[1] ** 2 / len(points)
    )


def _true_ties(one: Floats, other: Floats, shape: Shape) -> Flags:
    options = []
    # The plan alone serves level strips, whatever their z; all three serve tilted ones.
    for columns in (2, 3):
        here, there = one[:, :columns], other[:, :columns]
        tolerance = _AGREEMENT * np.sqrt(12 * np.trace(shape.scatter[:columns, :columns]))
        tied = _alike(here, there, tolerance)
        if (~tied).sum() < _FEW:
            return tied
        rest = np.zeros_like(tied)
        rest[~tied] = _alike(here[~tied], there[~tied], tolerance)
        # Points that are numbered on one pattern agree too, but ties keep to the side lap.
        two_groups = min(tied.sum(), rest.sum()) >= max(5, 0.5 * (~tied).sum())
        narrower = two_groups and _breadth(here[rest]) < _breadth(here[tied]) / 4
        options.append((int(tied.sum()), rest if narrower else tied))
    return max(options, key=lambda option: option[0])[1]


def refuse_false_ties(observations: Observations, shapes: Sequence[Shape]) -> None:
    """Raise `AdjustmentError` where many shared ids do not lie alike in two strips."""
    faulty = []
    for first, second, one, other in laps(observations, PLAN, _FEW + 2):
        wrong = ~_true_ties(observations.xyz[one], observations.xyz[other], shapes[first])
        # Which strip has the surveyed point is for the control to say.
        wrong &= ~observations.control[observations.point[one]].any(axis=1)
        if wrong.sum() >= max(_FEW, _SHARE * len(one)):
            faulty.append((first, second, observations.point[one], wrong))
    if faulty:
        # A point and its mirror image in the line of the ties have the same distances to them,
        # so an id that is false in one such lap is trusted in none.
        doubted = np.concatenate([points[wrong] for *_, points, wrong in faulty])
        faults = [
            (
                observations.strip_names[first],
                observations.strip_names[second],
                [observations.ids[point] for point in points[np.isin(points, doubted)]],
            )
            for first, second, points, _ in faulty
        ]
        false = dict.fromkeys((name, strip) for _, strip, ids in faults for name in ids)
        name, neighbour, ids = faults[0]
        more = " Other strips share ids in the same way." * (len(faults) > 1)
        raise AdjustmentError(
            f"Strips {name} and {neighbour} share ids that plainly name different points: "
            f"{listing(ids)}.{more} One id in two strips makes a tie, so give each strip's pass "
            "points ids of their own.",
            [Separate("Make them separate points", readings=tuple(false))],
        )
