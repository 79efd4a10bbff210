"""Approximate coordinates for the points that have none, or none to be trusted."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.survey.approximations.frames import Frame, agreed, explore, plausible
from stripgui.survey.approximations.sightings import NORTH, Sightings
from stripgui.survey.solving.design import RISE, Table, plane

# The length given to the first line of a frame that has no distance.
NOMINAL_LENGTH = 1000.0


def approximate_heights(table: Table, given: Floats) -> Floats:
    """Carry heights along the levelled lines. A piece with no height at all starts from zero."""
    heights = given.copy()
    lines: dict[int, list[tuple[int, float]]] = {}
    rises = table.take(table.kind == RISE)
    for a, b, rise in zip(rises.at.tolist(), rises.to.tolist(), rises.value.tolist(), strict=True):
        lines.setdefault(a, []).append((b, rise))
        lines.setdefault(b, []).append((a, -rise))
    waiting = deque(point for point in lines if not np.isnan(heights[point]))
    for seed in lines:
        if not waiting and np.isnan(heights[seed]):
            heights[seed] = 0.0
            waiting.append(seed)
        while waiting:
            for other, rise in lines[point := waiting.popleft()]:
                if np.isnan(heights[other]):
                    heights[other] = heights[point] + rise
                    waiting.append(other)
    return heights


def approximate_plan(table: Table, given: Floats, trusted: Flags) -> tuple[Floats, list[int]]:
    """Eastings and northings (stations, 2), NaN where none was found, and the two-valued points.

    Positions are carried from the `trusted` points. Other `given` ones serve only where the
    observations leave a choice.
    """
    wanted = set(np.flatnonzero(table.touched()[:, 0]).tolist())
    known = {p: z for p, z in enumerate(plane(given).tolist()) if p in wanted and z == z}
    hints = {point: z for point, z in known.items() if not trusted[point]}
    ground = Frame(Sightings(table), wanted, hints=hints, turns={NORTH: 1})
    found = {point: z for point, z in known.items() if trusted[point]}
    while True:
        ground.extend(found)
        if len(ground.placed) == len(wanted):
            break
        frames = explore(ground)
        found = (
            agreed(frames, [point for point in frames[0].placed if point not in ground.placed])
            or _from_local_frame(ground, wanted)
            or {point: z for point, z in hints.items() if point not in ground.placed}
        )
        if not found:
            break
    positions = given[:, :2].copy()
    for point, z in ground.placed.items():
        positions[point] = z.imag, z.real
    return positions, list(ground.forks)


def _from_local_frame(ground: Frame, wanted: set[int]) -> dict[int, complex]:
    """Build a figure on its own and fit it to the ground, as for a traverse with no backsight."""
    figures = []
    for frames in _local_frames(ground, wanted):
        figures.append(frames)
        if found := _fitted(frames, ground, ground.placed, False):
            return found
    figures.sort(key=lambda frames: -len(frames[0].placed))
    for frames in figures:
        if ground.hints and (
            found := _fitted(frames, ground, {**ground.hints, **ground.placed}, False)
        ):
            return found
    # With fewer than two points the ground has no orientation of its own, so any will do.
    return (
        _fitted(figures[0], ground, ground.placed, True)
        if figures[: len(ground.placed) < 2]
        else {}
    )


def _local_frames(ground: Frame, wanted: set[int]) -> Iterator[list[Frame]]:
    sightings = ground.sightings
    missing = sorted(wanted - ground.placed.keys())
    within = {*missing, *(other for point in missing for other in sightings.neighbours[point])}
    seeds = [(a, b) for a in missing for b in sightings.neighbours[a]]
    seeds.sort(
        key=lambda s: (s[1] not in sightings.lengths[s[0]], s[1] not in sightings.rays[s[0]])
    )
    covered: dict[int, set[int]] = {point: set() for point in within}
    for number, (a, b) in enumerate(seeds):
        if covered[a] & covered[b]:
            continue
        frame = Frame(sightings, within, scaled=b in sightings.lengths[a])
        frame.extend({a: 0j, b: complex(sightings.lengths[a].get(b, NOMINAL_LENGTH))})
        frames = explore(frame)
        for point in frames[0].placed:
            covered[point].add(number)
        yield frames


def _fitted(
    frames: list[Frame], ground: Frame, targets: Mapping[int, complex], anyhow: bool
) -> dict[int, complex]:
    """The new points of a figure, after a similarity transformation onto the `targets`."""
    moved = []
    for frame in frames:
        common = [point for point in frame.placed if point in targets]
        if not common and not (anyhow and not targets):
            continue
        here = np.array([frame.placed[point] for point in common] or [0j])
        there = np.array([targets[point] for point in common] or [0j])
        spokes, wanted = here - here.mean(), there - there.mean()
        shared = [system for system in frame.turns if system in ground.turns]
        misfit = 0.0
        if spokes.any() and wanted.any():
            factor = np.vdot(spokes, wanted) / np.vdot(spokes, spokes)
            misfit = float(np.linalg.norm(factor * spokes - wanted) / np.linalg.norm(wanted))
            if frame.scaled and targets is ground.placed:
                misfit += abs(abs(factor) - 1)
            elif frame.scaled and factor:
                factor /= abs(factor)
        elif shared and (frame.scaled or anyhow):
            factor = ground.turns[shared[0]] / frame.turns[shared[0]]
        elif anyhow:
            factor = 1.0
        else:
            continue
        shift, turn = complex(there.mean() - factor * here.mean()), complex(factor)
        placed = {point: shift + turn * z for point, z in frame.placed.items()}
        moved.append(replace(frame, placed=placed, misfit=frame.misfit + misfit))
    if not moved:
        return {}
    moved = plausible(moved)
    return agreed(moved, [point for point in moved[0].placed if point not in ground.placed])
