"""The lines of a horizontal network, with what is known of their lengths and bearings."""

import cmath
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from typing import TypeVar

from stripgui.survey.solving.design import ANGLE, AZIMUTH, DIRECTION, DISTANCE, Table

# Two values agree, for an approximation, within this many radians or this share of the length.
AGREEMENT = 0.01
# A second position is not ruled out unless its misfit is this many times that of the best.
RIVAL_MISFIT = 3
# How far an estimate can be trusted. Doubtful ones wait, as more evidence may come.
CONFIRMED, UNCHECKED, DOUBTFUL = range(3)
# The system of the bearings that are tied to an azimuth.
NORTH = 0

Estimate = TypeVar("Estimate")


def settle(
    items: Iterable[int],
    judge: Callable[[int], tuple[int, Estimate] | None],
    accept: Callable[[int, Estimate], Iterable[int]],
) -> None:
    """Accept the surest item each time, so that a blunder is outvoted before it can spread.

    `judge` gives a graded estimate, or None; `accept` returns the items that it sheds light on.
    """
    queues = (deque(items), deque[int](), deque[int]())
    fresh = set(queues[0])
    while any(queues):
        level = 0 if queues[0] else 1 if queues[1] else 2
        fresh.discard(item := queues[level].popleft())
        if (judged := judge(item)) is None:
            continue
        if judged[0] > level:
            queues[judged[0]].append(item)
            continue
        for other in accept(item, judged[1]):
            if other not in fresh:
                fresh.add(other)
                queues[0].append(other)


def vote(values: list[complex], tolerance: float) -> tuple[int, complex]:
    """The mean of the largest group of values that agree, and its grade."""
    if len(values) == 1:
        return UNCHECKED, values[0]
    best: list[complex] = []
    for value in values[:8]:
        group = [other for other in values if abs(other - value) < tolerance]
        if 2 * len(group) > len(values):
            return CONFIRMED, sum(group) / len(group)
        best = max(best, group, key=len)
    return DOUBTFUL, sum(best) / len(best) if best else values[0]


class Sightings:
    """`lengths[a][b]` and `rays[a][b]` describe the line from station a to station b.

    A ray is (system, unit vector). Angles carry bearings from line to line without coordinates;
    the lines so joined are a system, whose bearings are right but for one common turn.
    """

    def __init__(self, table: Table) -> None:
        count = len(table.network.stations)
        self.lengths: list[dict[int, float]] = [{} for _ in range(count)]
        self.rays: list[dict[int, tuple[int, complex]]] = [{} for _ in range(count)]
        self.systems: dict[int, list[tuple[int, int]]] = defaultdict(list)
        repeats: dict[tuple[int, int], list[float]] = defaultdict(list)
        # A bundle is rays that share a zero: all the azimuths, a set of directions, or an angle.
        bundles: dict[int, list[tuple[int, int, complex]]] = defaultdict(list, {NORTH: []})
        columns = (table.kind, table.at, table.to, table.back, table.sets, table.value)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for row, (kind, at, to, back, number, value) in enumerate(rows):
            if kind == DISTANCE:
                repeats[(at, to) if at < to else (to, at)].append(value)
            elif kind <= AZIMUTH:
                ray = at, to, cmath.rect(1, table.sense * value)
                if kind == ANGLE:
                    bundles[-1 - row] = [(at, back, 1), ray]
                else:
                    bundles[1 + number if kind == DIRECTION else NORTH].append(ray)
        for (a, b), values in repeats.items():
            self.lengths[a][b] = self.lengths[b][a] = sorted(values)[len(values) // 2]
        self._join(bundles)
        self.neighbours = [
            list(lengths | rays) for lengths, rays in zip(self.lengths, self.rays, strict=True)
        ]

    def _join(self, bundles: dict[int, list[tuple[int, int, complex]]]) -> None:
        rays = self.rays
        sharing: dict[tuple[int, int], list[int]] = defaultdict(list)
        for number, bundle in bundles.items():
            for a, b, _ in bundle:
                sharing[(a, b) if a < b else (b, a)].append(number)
        done: set[int] = set()
        system = NORTH

        def judge(number: int) -> tuple[int, complex] | None:
            if number in done:
                return None
            turns = [rays[a][b][1] / unit for a, b, unit in bundles[number] if b in rays[a]]
            return vote(turns, AGREEMENT) if turns else (CONFIRMED, 1)

        def accept(number: int, turn: complex) -> list[int]:
            done.add(number)
            reached = []
            for a, b, unit in bundles[number]:
                if b not in rays[a]:
                    bearing = unit * turn / abs(turn)
                    rays[a][b], rays[b][a] = (system, bearing), (system, -bearing)
                    self.systems[system].append((a, b))
                    reached += sharing[(a, b) if a < b else (b, a)]
            return [other for other in reached if other not in done]

        for system in bundles:
            if system not in done:
                settle([system], judge, accept)
