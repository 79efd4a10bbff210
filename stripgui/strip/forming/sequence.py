"""The order of flight, found from the points that photographs share and not from their names."""

from collections import Counter, defaultdict
from itertools import combinations, pairwise

import numpy as np

from stripgui.errors import InputError
from stripgui.phrases import counted, listing
from stripgui.strip.forming.models import GROSS, UNKNOWNS, plane_similarity
from stripgui.strip.forming.rays import Rays

# No flight line turns by this much at one photograph.
_SHARPEST_TURN = np.radians(60)
_SEVERAL = "If the file holds several strips, name each row's strip in a column headed strip."
Links = dict[int, dict[int, complex]]


def flight_order(rays: Rays) -> tuple[list[int], dict[int, str]]:
    """The photographs in order, and why each of the others has no place among them.

    Neighbours are those with the shortest bases, so the strip is their minimum spanning tree.
    """
    if len(rays.photos) < 2:
        raise InputError(f"There is only one photograph, {rays.photos[0]}. A model needs two.")
    shared = _shared(rays)
    links = _shortest_bases(rays, shared)
    parts, placed = [], set[int]()
    for photo in range(len(rays.photos)):
        if photo not in placed:
            parts.append(list(_walk(links, photo)))
            placed.update(parts[-1])
    parts.sort(key=lambda part: (-len(part), -sum(len(rays.on[photo]) for photo in part)))
    if len(parts[0]) < 2:
        raise InputError(
            f"No two photographs share the {UNKNOWNS} points that a model needs, seen from two "
            "places. Check that a point has the same id on every photograph."
        )
    usual = np.median([len(rays.on[photo]) for photo in parts[0]])
    for part in parts[1:]:
        if len(part) > 1 and sum(len(rays.on[photo]) for photo in part) > usual:
            raise _gap(rays, shared, links, parts)
    order = _longest_path(links, parts[0][0])
    _check_line(rays, links, order)
    omitted = {}
    for photo in sorted(set(range(len(rays.photos))) - set(order)):
        most = max((shared[min(photo, other), max(photo, other)] for other in order), default=0)
        omitted[photo] = (
            f"it shares at most {counted(most, 'point')} with a photograph of the strip, and a "
            f"model needs {UNKNOWNS}"
            if most < UNKNOWNS
            else "it does not lie between two neighbours, nor share enough points with both"
        )
    return order, omitted


def _shared(rays: Rays) -> Counter[tuple[int, int]]:
    seen = defaultdict(list)
    for point, photo in zip(rays.point.tolist(), rays.photo.tolist(), strict=True):
        seen[point].append(photo)
    shared = Counter[tuple[int, int]]()
    for photos, count in Counter(map(tuple, seen.values())).items():
        for pair in combinations(photos, 2):
            shared[pair] += count
    return shared


def _shortest_bases(rays: Rays, shared: Counter[tuple[int, int]]) -> Links:
    """For each photograph, where its neighbours' principal points lie on it (Kruskal)."""
    bases = []
    for (one, other), count in shared.items():
        if count >= UNKNOWNS:
            left, right = rays.common(one, other)
            turn, shift = plane_similarity(rays.uv[left], rays.uv[right])
            if abs(shift) > GROSS:
                bases.append((abs(shift), one, other, shift, -shift / turn))
    leaders = list(range(len(rays.photos)))

    def leader(photo: int) -> int:
        while leaders[photo] != photo:
            leaders[photo] = leaders[leaders[photo]]
            photo = leaders[photo]
        return photo

    links: Links = {photo: {} for photo in leaders}
    for _, one, other, forth, back in sorted(bases, key=lambda base: base[:3]):
        if (first := leader(one)) != (second := leader(other)):
            leaders[second] = first
            links[one][other], links[other][one] = forth, back
    return links


def _walk(links: Links, start: int) -> dict[int, int]:
    """Each photograph that can be reached, the nearest first, and the one that leads to it."""
    came_from, queue = {start: start}, [start]
    for photo in queue:
        for other in links[photo].keys() - {came_from[photo]}:
            came_from[other] = photo
            queue.append(other)
    return came_from


def _longest_path(links: Links, start: int) -> list[int]:
    end = next(reversed(_walk(links, start)))
    came_from = _walk(links, end)
    path = [next(reversed(came_from))]
    while path[-1] != end:
        path.append(came_from[path[-1]])
    return path if path[0] < path[-1] else path[::-1]


def _check_line(rays: Rays, links: Links, order: list[int]) -> None:
    within = set(order)
    for (before, photo), (_, after) in pairwise(pairwise(order)):
        turn = abs(np.angle(-links[photo][after] / links[photo][before]))
        branches = [other for other in links[photo].keys() - within if len(links[other]) > 1]
        if turn > _SHARPEST_TURN or branches:
            raise InputError(
                "The photographs do not lie along one line: it "
                f"{'branches' if branches else 'turns'} at {rays.photos[photo]}. {_SEVERAL} "
                "Or else a photograph there is a mirror image, as if scanned from the back."
            )


def _gap(
    rays: Rays, shared: Counter[tuple[int, int]], links: Links, parts: list[list[int]]
) -> InputError:
    part_of = {photo: number for number, part in enumerate(parts) for photo in part}
    touches: dict[int, set[int]] = {part[0]: set() for part in parts if len(part) == 1}
    across = []
    for (one, other), count in shared.items():
        for lone, partner in ((one, other), (other, one)):
            if lone in touches and partner not in touches:
                touches[lone].add(part_of[partner])
        if part_of[one] != part_of[other] and not {one, other} & touches.keys():
            across.append((count, one, other))
    if between := [photo for photo, sides in touches.items() if len(sides) > 1]:
        return too_few_points(rays, between[0])
    runs = [_longest_path(links, part[0]) for part in parts if len(part) > 1]
    spans = listing(f"{rays.photos[run[0]]} to {rays.photos[run[-1]]}" for run in sorted(runs))
    text = f"There is a gap in the strip, whose photographs fall into the runs {spans}. "
    if across:
        count, one, other = max(across)
        text += f"{rays.photos[one]} and {rays.photos[other]} share only "
        text += f"{counted(count, 'point')}, and a model needs {UNKNOWNS}. "
    elif touches:
        text += f"There are too few points on {listing(rays.photos[p] for p in touches)}. "
    return InputError(f"{text}Measure points across the gap. {_SEVERAL}")


def too_few_points(rays: Rays, photo: int) -> InputError:
    """The error for a photograph that the strip cannot do without."""
    return InputError(
        f"Photograph {rays.photos[photo]} has too few points, {len(rays.on[photo])} in all, and "
        f"the strip breaks there. It must share {UNKNOWNS} with each neighbour, and better 6 or "
        "more. Measure more on it."
    )
