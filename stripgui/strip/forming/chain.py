"""Models joined into a strip. A model is formed again only when its own measurements change."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar, cast

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.errors import InputError
from stripgui.phrases import counted, listing
from stripgui.progress import step
from stripgui.strip.forming.models import (
    UNKNOWNS,
    Model,
    orient_pair,
    plane_similarity,
    transfer_scale,
)
from stripgui.strip.forming.rays import Rays
from stripgui.strip.forming.sequence import too_few_points

T = TypeVar("T")
# A model whose angles are this many times less certain than the strip's usual ones is weak.
WEAK = 8.0
# A base this many times the usual one has passed over a photograph.
_LONG_BASE = 1.6


class Memory:
    """The results of one formation, kept for the next. What that does not ask for is dropped."""

    def __init__(self, earlier: "Memory | None" = None) -> None:
        self._earlier = earlier._known if earlier else {}
        self._known: dict[Hashable, object] = {}

    def recall(self, key: Hashable, work: Callable[[], T]) -> T:
        """What `work` gives, which must depend on nothing but the `key`."""
        if key not in self._known:
            self._known[key] = self._earlier[key] if key in self._earlier else work()
        return cast(T, self._known[key])


@dataclass(frozen=True, eq=False)
class Chain:
    """The photographs in `order`, the `models` between them, and the `scales` of the joints."""

    order: list[int]
    models: list[Model]
    scales: list[float]

    def poses(self, first: int, last: int) -> tuple[Floats, Floats]:
        """Rotations (n, 3, 3) and projection centres (n, 3) from place `first` to `last`, in the
        system of the first, with its base as the unit."""
        rotations, centres, length = [np.eye(3)], [np.zeros(3)], 1.0
        for place in range(first, last):
            length *= self.scales[place - 1] if place > first else 1.0
            centres.append(centres[-1] + length * rotations[-1] @ self.models[place].base)
            rotations.append(rotations[-1] @ self.models[place].rotation)
        return np.array(rotations), np.array(centres)


class Joiner:
    """Forms models and joints from the rays that are `used`. Those `kept` are never passed over."""

    def __init__(self, rays: Rays, kept: Flags, memory: Memory) -> None:
        self.rays, self.kept, self.memory = rays, kept, memory

    def pair(self, one: int, other: int, used: Flags | None = None) -> Indices:
        """The rays (2, n) of the points that two photographs share; with `used`, those in use."""
        both = self.memory.recall((one, other), lambda: np.array(self.rays.common(one, other)))
        return both if used is None else both[:, used[both].all(axis=0)]

    def triple(self, one: int, middle: int, other: int, used: Flags | None = None) -> Indices:
        """The same (3, n) for three photographs."""

        def shared() -> Indices:
            before, after = self.pair(one, middle), self.pair(middle, other)
            _, first, second = np.intersect1d(before[1], after[0], True, True)
            return np.vstack([before[:, first], after[1, second]])

        three = self.memory.recall((one, middle, other), shared)
        return three if used is None else three[:, used[three].all(axis=0)]

    def model(self, one: int, other: int, used: Flags) -> Model | None:
        """None if the points in use determine none."""
        both = self.pair(one, other, used)
        left, right, kept = *self.rays.uv[both], self.kept[both].sum(axis=0) > 0
        key = "model", both.tobytes(), kept.tobytes()
        return self.memory.recall(key, lambda: orient_pair(left, right, kept))

    def depths(self, before: Model, after: Model, three: Indices) -> tuple[Floats, Floats]:
        """Of the points of a joint, below its middle photograph, by each of its models."""
        left, middle, right = self.rays.uv[three]
        return before.depths(left, middle)[1], after.depths(middle, right)[0]

    def _scale(self, before: Model, after: Model, three: Indices) -> float | None:
        kept = self.kept[three].sum(axis=0) > 0
        key = "joint", before, after, three.tobytes(), kept.tobytes()
        return self.memory.recall(
            key, lambda: transfer_scale(*self.depths(before, after, three), kept)
        )

    def without_weak_ends(self, order: list[int], used: Flags) -> tuple[list[int], dict[int, str]]:
        """The photographs that remain, and why each of the others does not."""
        models = []
        for place, (one, other) in enumerate(pairwise(order)):
            step("Orienting the models", place / len(order))
            models.append(self.model(one, other, used))
        counts = [self.pair(*pair, used).shape[1] for pair in pairwise(order)]
        joints = [
            self.triple(a, b, c, used).shape[1] for (a, b), (_, c) in pairwise(pairwise(order))
        ]
        order, omitted = list(order), {}
        # Each weak end makes the usual model seem weaker, so both are looked at again.
        for end, inner in ((0, 1), (-1, -2)) * 2:
            while len(order) > 2:
                usual = np.median([one.weakness for one in models if one] or [np.inf])
                model, name = models[end], self.rays.photos[order[inner]]
                shares = f"{counted(counts[end], 'point')} that it shares with {name}"
                if counts[end] <= UNKNOWNS < np.median(counts):
                    reason = f"the {shares} are too few to test a model"
                elif model is None or model.weakness > WEAK * usual:
                    reason = f"the {shares} give no firm model"
                elif not joints[end] and len(joints) > 1 and joints[inner]:
                    reason = "no point lies on it and on the next two, to carry the scale"
                else:
                    break
                omitted[order.pop(end)] = reason
                del models[end], counts[end], joints[end]
        return order, omitted

    def chain(self, order: list[int], used: Flags) -> Chain:
        """Raises `InputError` where the strip breaks."""
        models, scales = [], []
        for one, other in pairwise(order):
            if (model := self.model(one, other, used)) is None:
                raise self._no_model(order, one, other, used)
            models.append(model)
        for place, (before, after) in enumerate(pairwise(models)):
            photos = order[place : place + 3]
            three = self.triple(photos[0], photos[1], photos[2], used)
            if (scale := self._scale(before, after, three)) is None:
                names = listing(self.rays.photos[photo] for photo in photos)
                raise self._gap(order, place) or InputError(
                    f"No point in use lies on all three photographs {names}, so the scale cannot "
                    "be carried from model to model. Measure two or more where the three overlap, "
                    "each under one id."
                )
            scales.append(scale)
        return Chain(order, models, scales)

    def holds(self, order: list[int], used: Flags, first: int, last: int) -> bool:
        """Whether the photographs from place `first` to `last` are still joined."""
        try:
            self.chain(order[max(first, 0) : last + 1], used)
        except InputError:
            return False
        return True

    def _no_model(self, order: list[int], one: int, other: int, used: Flags) -> InputError:
        count = self.pair(one, other, used).shape[1]
        names = f"Photographs {self.rays.photos[one]} and {self.rays.photos[other]}"
        if count < UNKNOWNS:
            return InputError(
                f"{names} share only {counted(count, 'point')} in use, and a model needs "
                f"{UNKNOWNS}. Restore a measurement, or measure more."
            )
        return self._gap(order, order.index(one), 1) or InputError(
            f"{names} cannot be oriented on the {count} points that they share. Either those lie "
            "on one line, or some are grossly wrong, or one photograph is a mirror image. Check "
            "their ids, and measure points in the corners of the overlap."
        )

    def _gap(self, order: list[int], place: int, count: int = 2) -> InputError | None:
        """The true cause, if one of so many bases from this place on is far too long."""
        pairs = list(pairwise(order))
        bases = [abs(plane_similarity(*self.rays.uv[self.pair(*pair)])[1]) for pair in pairs]
        longest = place + int(np.argmax(bases[place : place + count]))
        others = bases[:longest] + bases[longest + 1 :]
        if not others or (ratio := bases[longest] / np.median(others)) < _LONG_BASE:
            return None
        one, other = pairs[longest]
        text = (
            f"There is a gap in the strip between photographs {self.rays.photos[one]} and "
            f"{self.rays.photos[other]}, whose base is {ratio:.1f} times the usual one."
        )
        for photo in sorted(set(range(len(self.rays.photos))) - set(order)):
            if self.pair(one, photo).size and self.pair(photo, other).size:
                return InputError(f"{text} {too_few_points(self.rays, photo)} Measure more on it.")
        return InputError(
            f"{text} Add the measurements of the photograph that is missing, or name the two parts "
            "in a column headed strip."
        )
