"""Grow a set of placed points, one point at a time, in the ground's frame or a local one."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace

from stripgui.progress import step
from stripgui.survey.approximations.loci import Fix, Ties
from stripgui.survey.approximations.sightings import AGREEMENT, DOUBTFUL, Sightings, settle, vote

# How many combinations of two-valued points are followed at once.
MOST_BRANCHES = 64
# Positions within this share of the point's shortest line are alike, for an approximation.
_SAME_PLACE = 0.02


@dataclass
class Frame:
    """`placed` positions are northing + i easting. `turns` orient the systems of bearings.

    An unscaled frame ignores distances. `hints` choose between two positions that fit alike;
    without one the point waits in `forks`. Only points `within` are placed.
    """

    sightings: Sightings
    within: Container[int]
    scaled: bool = True
    hints: Mapping[int, complex] = field(default_factory=dict)
    placed: dict[int, complex] = field(default_factory=dict)
    turns: dict[int, complex] = field(default_factory=dict)
    forks: dict[int, tuple[complex, complex]] = field(default_factory=dict)
    misfit: float = 0.0

    def extend(self, positions: Mapping[int, complex]) -> None:
        """Place these points, and then every point that follows from them."""
        settle(self._place(positions), self._judge, self._accept)

    def branch(self, positions: Mapping[int, complex]) -> "Frame":
        twin = replace(self, placed={**self.placed}, turns={**self.turns}, forks={**self.forks})
        twin.extend(positions)
        return twin

    def _accept(self, point: int, fix: Fix) -> list[int]:
        if len(self.placed) % 1000 == 0:
            step("Computing approximate coordinates")
        self.misfit += fix.misfit
        return self._place({point: fix.position})

    def _place(self, positions: Mapping[int, complex]) -> list[int]:
        sightings, placed = self.sightings, self.placed
        placed.update(positions)
        reached: list[int] = []
        bearings: dict[int, list[complex]] = defaultdict(list)
        for point, here in positions.items():
            self.forks.pop(point, None)
            reached += sightings.neighbours[point]
            for other, (system, unit) in sightings.rays[point].items():
                if system not in self.turns and placed.get(other, here) != here:
                    bearings[system].append((placed[other] - here) / unit)
        for system, lines in bearings.items():
            lines.sort(key=abs, reverse=True)
            turn = vote([line / abs(line) for line in lines[:5]], AGREEMENT)[1]
            self.turns[system] = turn / abs(turn)
            for a, b in sightings.systems[system]:
                if (a in placed) != (b in placed):
                    reached += (a, b)
        return [p for p in dict.fromkeys(reached) if p not in placed and p in self.within]

    def _judge(self, point: int) -> tuple[int, Fix] | None:
        placed = self.placed
        if point in placed:
            return None
        lengths = self.sightings.lengths[point] if self.scaled else {}
        rays, polar, shortest = [], [], float("inf")
        fans: dict[int, list[tuple[complex, complex]]] = {}
        for other, (system, unit) in self.sightings.rays[point].items():
            if other not in placed:
                continue
            if system not in self.turns:
                fans.setdefault(system, []).append((placed[other], -unit))
                continue
            rays.append((placed[other], towards := -unit * self.turns[system]))
            if other in lengths:
                polar.append(placed[other] + lengths[other] * towards)
                shortest = min(shortest, lengths[other])
        if polar:
            grade, position = vote(polar, AGREEMENT * shortest)
            if grade != DOUBTFUL and len(polar) == len(rays):
                return grade, Fix(position, grade)
        reaches = [(placed[other], length) for other, length in lengths.items() if other in placed]
        fix = Ties(rays, reaches, [fan for fan in fans.values() if len(fan) > 1]).fix()
        if fix is None:
            return None
        if fix.rival is not None:
            if point not in self.hints:
                self.forks[point] = fix.position, fix.rival
                return None
            nearer = min(fix.position, fix.rival, key=lambda z: abs(z - self.hints[point]))
            fix = Fix(nearer, DOUBTFUL, fix.misfit)
        return fix.grade, fix


def plausible(frames: list[Frame]) -> list[Frame]:
    """Those that fit about as well as the best."""
    least = min(frame.misfit for frame in frames)
    return [frame for frame in frames if frame.misfit <= 3 * least + AGREEMENT / 10]


def explore(frame: Frame) -> list[Frame]:
    """Follow both positions of each two-valued point, until later observations tell them apart."""
    frames = [frame]
    while any(each.forks for each in frames) and len(frames) <= MOST_BRANCHES:
        step("Computing approximate coordinates")
        wider = []
        for each in frames:
            point = next(iter(each.forks), None)
            wider += (
                [each] if point is None else [each.branch({point: z}) for z in each.forks[point]]
            )
        frames = plausible(wider)
    return frames


def agreed(frames: list[Frame], points: Iterable[int]) -> dict[int, complex]:
    """The positions of those `points` that all the frames put in the same place."""
    first, positions = frames[0], {}
    for point in points:
        z = first.placed[point]
        if len(frames) > 1:
            near = [first.placed[p] for p in first.sightings.neighbours[point] if p in first.placed]
            tolerance = _SAME_PLACE * min((abs(other - z) for other in near), default=0.0)
            if not all(abs(f.placed.get(point, float("inf")) - z) <= tolerance for f in frames):
                continue
        positions[point] = z
    return positions
