"""The order of flight, found from the points that photographs share and not from their names."""

from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from itertools import combinations, pairwise

import numpy as np

from stripgui.arrays import Floats
from stripgui.errors import InputError
from stripgui.phrases import counted, listing
from stripgui.progress import step
from stripgui.strip.forming.models import GROSS, UNKNOWNS, orient_pair, plane_similarity
from stripgui.strip.forming.rays import Rays

# No flight line turns by this much at one photograph.
_SHARPEST_TURN = np.radians(60)
_BESIDE = "it does not lie between two neighbours, or shares too few points with one of them"
_SEVERAL = "If the file holds several strips, name each row's strip in a column headed strip."
# A photograph's neighbours are among those with which it shares the most points.
_PARTNERS = 6
Links = dict[int, dict[int, complex]]
# From the same points on two photographs: where each was taken from, as seen from the other.
Bases = Callable[[Floats, Floats], tuple[complex, complex]]


def flight_order(rays: Rays) -> tuple[list[int], dict[int, str]]:
    """The photographs in order, and why each of the others has no place among them.

    Neighbours are those with the shortest bases, so the strip is their minimum spanning tree.
    """
    if len(rays.photos) < 2:
        raise InputError(f"There is only one photograph, {rays.photos[0]}. A model needs two.")
    shared = _shared(rays)
    try:
        found = _order(rays, shared, _by_shift)
    except InputError as error:
        with suppress(InputError):
            return _order(rays, shared, _by_model)
        raise error from None
    if _BESIDE in found[1].values():
        with suppress(InputError):
            return max(found, _order(rays, shared, _by_model), key=lambda one: len(one[0]))
    return found


def _by_shift(left: Floats, right: Floats) -> tuple[complex, complex]:
    """Quick, and good unless the tilts are large beside the base."""
    turn, shift = plane_similarity(left, right)
    return shift, -shift / turn


def _by_model(left: Floats, right: Floats) -> tuple[complex, complex]:
    if (model := orient_pair(left, right, np.zeros(len(left), bool))) is None:
        # Such a pair is the last to be taken for neighbours.
        forth, back = _by_shift(left, right)
        return (forth / GROSS, back / GROSS) if abs(forth) > GROSS else (0j, 0j)
    base = model.base / np.median(model.depths(left, right))
    return complex(*base[:2]), -complex(*(base @ model.rotation)[:2])


def _order(
    rays: Rays, shared: Counter[tuple[int, int]], bases: Bases
) -> tuple[list[int], dict[int, str]]:
    links = _shortest_bases(rays, shared, bases)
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
            else _BESIDE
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


def _shortest_bases(rays: Rays, shared: Counter[tuple[int, int]], measure: Bases) -> Links:
    """For each photograph, the bases to its neighbours over the flying height (Kruskal)."""
    bases, partners = [], Counter[int]()
    for place, ((one, other), count) in enumerate(shared.most_common()):
        partners.update((one, other))
        if count >= UNKNOWNS and min(partners[one], partners[other]) <= _PARTNERS:
            step("Finding the order of flight", place / len(shared))
            left, right = rays.common(one, other)
            forth, back = measure(rays.uv[left], rays.uv[right])
            if abs(forth) > GROSS:
                bases.append((abs(forth), one, other, forth, back))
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
    runs = [_longest_path(links, part[0]) for part in parts if len(part) > 1]
    spans = listing(f"{rays.photos[run[0]]} to {rays.photos[run[-1]]}" for run in sorted(runs))
    text = f"There is a gap in the strip, whose photographs fall into the runs {spans}. "
    if across:
        count, one, other = max(across)
        text += f"{rays.photos[one]} and {rays.photos[other]} share only "
        text += f"{counted(count, 'point')}, and a model needs {UNKNOWNS}. "
    between = [photo for photo, sides in touches.items() if len(sides) > 1]
    text += "".join(f"{too_few_points(rays, photo)} " for photo in (between or list(touches))[:3])
    return InputError(f"{text}Measure points across the gap. {_SEVERAL}")


def too_few_points(rays: Rays, photo: int) -> str:
    """A sentence on a photograph that might have bridged a gap."""
    return (
        f"Photograph {rays.photos[photo]} has too few points, {len(rays.on[photo])} in all: it "
        f"must share {UNKNOWNS} with each neighbour."
    )
