"""Control on a trajectory, found by frame number or by time."""

import math

import numpy as np

from stripgui.arrays import Floats
from stripgui.phrases import listing
from stripgui.points import TUM, Control, Strip
from stripgui.strip.geometry.similarity import best_similarity

# No position is interpolated across a gap of more than so many usual steps: tracking was lost.
_GAP = 10.0
# A time this share of the usual step from a pose is that pose's, rounded.
_ROUNDED = 0.05
_BY_COLUMN, _BY_TIME, _BY_FRAME = (
    "its time column",
    "its ids, as times",
    "its ids, as frame numbers",
)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def on_route(strip: Strip, control: Control) -> tuple[dict[str, tuple[Floats, float]], list[str]]:
    """The place and the time of each control point that the trajectory passes, and warnings."""
    assert strip.time is not None
    # A point that was typed in has no time, and is no pose.
    order = np.argsort(strip.time, kind="stable")[: np.isfinite(strip.time).sum()]
    if len(order) < 2:
        return {}, []
    time, xyz = strip.time[order], strip.xyz[order]
    usual = float(np.median(np.diff(time)))
    numbers = np.array([_number(name) for name in control.ids])
    ways = {_BY_COLUMN: np.array([control.times.get(name, np.nan) for name in control.ids])}
    ways[_BY_TIME if strip.form == TUM else _BY_FRAME] = numbers
    if strip.form == TUM and all(name.isdecimal() for name in control.ids):
        ways[_BY_FRAME] = np.append(strip.time, np.nan)[numbers.clip(0, len(time)).astype(int)]
    first, last = time[0] - _ROUNDED * usual, time[-1] + _ROUNDED * usual
    ways = {way: np.where((t >= first) & (t <= last), t, np.nan) for way, t in ways.items()}

    def places(times: Floats) -> Floats:
        return np.column_stack([np.interp(times, time, column) for column in xyz.T])

    def misfit(way: str) -> float:
        ground = control.coordinates
        full = np.isfinite(ways[way]) & np.isfinite(ground[:, 0])
        if full.sum() < 3:
            return math.inf
        own, ground = places(ways[way][full]), np.nan_to_num(ground[full])
        return float(np.linalg.norm(best_similarity(own, ground)(own) - ground, axis=1).mean())

    counts = {way: int(np.isfinite(times).sum()) for way, times in ways.items()}
    if not (most := max(counts.values())):
        return {}, []
    # Serial numbers are frames and seconds too, by chance. A time column is meant.
    rivals = [way for way, count in counts.items() if 2 * count > most]
    meant = strip.form == TUM and counts[_BY_COLUMN]
    way = _BY_COLUMN if meant else min(rivals, key=lambda one: (misfit(one), -counts[one]))
    times, warnings = ways[way], []
    if not meant and any(not np.allclose(ways[w], times, rtol=0, equal_nan=True) for w in rivals):
        others = listing((other for other in rivals if other != way), last="or")
        warnings.append(f"it was matched to {strip.name} by {way}. It fits no better by {others}.")
    after = np.searchsorted(time, times).clip(1, len(time) - 1)
    off_pose = np.minimum(times - time[after - 1], time[after] - times) > _ROUNDED * usual
    in_gap = off_pose & (time[after] - time[after - 1] > _GAP * usual)
    if in_gap.any():
        names = listing(control.ids[row] for row in np.flatnonzero(in_gap))
        warnings.append(f"left out {names}: {strip.name} has a gap at that time.")
    rows = np.flatnonzero(np.isfinite(times) & ~in_gap)
    found = zip(rows, places(times[rows]), times[rows].tolist(), strict=True)
    return {control.ids[row]: (place, when) for row, place, when in found}, warnings
