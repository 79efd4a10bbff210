"""The residual that the plan's key stands for: a round number, which seldom changes."""

import numpy as np

from stripgui.arrays import Flags
from stripgui.plots.sheet import round_number
from stripgui.strip.geometry.flight_axis import planar
from stripgui.strip.result import Result

# The scale stays put until the largest residual is outside this share of the key.
_STEADY = (0.1, 6.0)
# Arrows that shrink for another reason than a rejection must stay easier to read.
_LEGIBLE = 0.3
# A smaller residual, in ground units, is zero to four decimals.
_ROUNDING = 5e-5


def fitting_key(result: Result) -> float:
    """A round length near the largest residual, in ground units."""
    largest = _largest(result)
    return round_number(0.9 * largest) if largest else 0.01


def still_serves(key: float, former: Result, result: Result) -> bool:
    """Whether the `key` that was used for `former` keeps the arrows of `result` legible."""
    largest, before = _largest(result), _largest(former)
    rejecting = _count_rejected(result) > _count_rejected(former)
    share, least = largest / key, _STEADY[0] if rejecting else _LEGIBLE
    vanished = 0 < share < least and largest < before / 2
    return not (vanished or (share > _STEADY[1] and largest > 2 * before))


def _largest(result: Result) -> float:
    """Of the residuals that count, or 0 if they are only rounding."""
    readings = result.readings
    ties = np.where(readings.active[:, [0, 0, 1]], readings.discrepancy, 0)[readings.tied]
    counted = np.where(rejected_values(result), 0, result.observed.residuals)
    both = np.nan_to_num(np.concatenate([counted, ties]))
    largest = max(np.abs(planar(both)).max(), np.abs(both[:, 2]).max())
    return float(largest) if largest > _ROUNDING else 0.0


def _count_rejected(result: Result) -> int:
    return int(rejected_values(result).sum() + (~result.readings.active).sum())


def rejected_values(result: Result) -> Flags:
    """For each observed point's easting, northing and height."""
    uses = result.observed.uses
    return np.array([(plan == "rejected",) * 2 + (height == "rejected",) for plan, height in uses])
