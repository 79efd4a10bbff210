"""The search for wrong measurements: test each ray, leave out the worst, and form again."""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.lsq.significance import critical
from stripgui.progress import step
from stripgui.strip.forming.chain import Chain, Joiner
from stripgui.strip.forming.intersection import RayTests, tests_of

# A ray is tested with this many photographs on each side: all the models that it can disturb.
_REACH = 2
# The share of clean strips in which a measurement is named.
_FALSE_ALARMS = 0.01
# Nobody measures better than this, in focal lengths: half a micron with a wide-angle lens.
FINEST = 3e-6
# The medians of chi-squared with 1 and 2 degrees of freedom.
_MEDIANS = np.array([np.nan, 0.455, 1.386])
# Several errors swell the pooled variance and hide in it, so the median's sets it a limit.
_SWOLLEN = 2.5
# A rival is under 20 times less likely, or within what the linearisation can tell apart.
_RIVAL_MARGIN, _RIVAL_SHARE = 6.0, 0.0005
# Rays of so little leverage hardly disturb one another, and those with this share of the worst
# one's gain go out with it.
_SLIGHT_LEVERAGE, _ALIKE = 0.1, 0.1


@dataclass(frozen=True)
class Outlier:
    """`rays` could each be the wrong one, the likeliest first. Those `left_out` are of its point;
    there are none where the strip would break without them."""

    rays: tuple[int, ...]
    left_out: tuple[int, ...]
    statistic: float


@dataclass(frozen=True, eq=False)
class Search:
    """The `chain` of the rays that are `used` in the end, and each ray's test `statistic` (m,).

    `noise` is that of a coordinate in focal lengths; it is NaN, like `critical`, if nothing can be
    tested.
    """

    chain: Chain
    used: Flags
    outliers: list[Outlier]
    statistic: Floats
    noise: float
    critical: float


class _Round:
    """The tests of all rays, each in the window of photographs around its own."""

    def __init__(self, joiner: Joiner, chain: Chain, tested: Flags) -> None:
        self.windows: list[RayTests] = []
        self.own: list[Flags] = []
        for place, photo in enumerate(chain.order):
            step("Testing the measurements", place / len(chain.order))
            self.windows.append(_window(joiner, chain, tested, place))
            self.own.append(joiner.rays.photo[self.windows[-1].rays] == photo)
        both = list(zip(self.windows, self.own, strict=True))
        self._squares = np.array([tests.squares[own].sum() for tests, own in both])
        self._freedom = np.array([tests.redundancy[own].sum() for tests, own in both])
        self.rays = np.concatenate([tests.rays[own] for tests, own in both])
        self.gain = np.concatenate([tests.gain[own] for tests, own in both])
        sizes = np.concatenate([tests.size[own] for tests, own in both])
        self.freedom, self.variance = float(self._freedom.sum()), np.nan
        self._limit, self.critical = np.inf, np.full(3, np.inf)
        if sizes.any() and self.freedom > 0.5:
            self.variance = max(self._squares.sum() / self.freedom, FINEST**2)
            self._limit = _SWOLLEN * float(np.median((self.gain / _MEDIANS[sizes])[sizes > 0]))
            chance = _FALSE_ALARMS / np.count_nonzero(sizes)
            for size in (1, 2):
                if (rest := round(self.freedom) - size) > 0:
                    self.critical[size] = size * critical(chance, size, rest) ** 2

    def variance_without(self, place: int, row: int) -> float:
        """Of a coordinate, once that row of that window is left out."""
        tests, near = self.windows[place], slice(max(place - _REACH, 0), place + _REACH + 1)
        squares = self._squares.sum() - self._squares[near].sum() + tests.squares.sum()
        freedom = self.freedom - self._freedom[near].sum() + tests.redundancy.sum()
        pooled = (squares - tests.gain[row]) / max(freedom - tests.size[row], 1.0)
        return float(max(min(pooled, self._limit), FINEST**2))


def _window(joiner: Joiner, chain: Chain, tested: Flags, place: int) -> RayTests:
    rays, first = joiner.rays, max(place - _REACH, 0)
    last = min(place + _REACH, len(chain.order) - 1)
    groups = [rays.on[photo][tested[rays.on[photo]]] for photo in chain.order[first : last + 1]]
    chosen = np.concatenate(groups)

    def work() -> RayTests:
        photo = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        _, point, counts = np.unique(rays.point[chosen], return_inverse=True, return_counts=True)
        paired = counts[point] > 1
        own, poses = chosen[paired], chain.poses(first, last)
        return tests_of(own, *poses, photo[paired], point[paired], rays.uv[own])

    key = "window", *chain.models[first:last], *chain.scales[first : last - 1], chosen.tobytes()
    return joiner.memory.recall(key, work)


def find_outliers(joiner: Joiner, order: list[int], used: Flags) -> Search:
    """Of the rays that are `used`. Those that the operator has kept are never named."""
    used, tested, outliers = used.copy(), used.copy(), list[Outlier]()
    statistic = np.full(len(used), np.nan)
    while True:
        chain = joiner.chain(order, used)
        now, before = _Round(joiner, chain, tested), len(outliers)
        free = [np.where(joiner.kept[tests.rays], 0.0, tests.gain) for tests in now.windows]
        peaks = np.array([g[own].max(initial=0) for g, own in zip(free, now.own, strict=True)])
        for place in range(len(order)):
            # An error swells the tests around it, so only the worst of a neighbourhood speaks.
            first = max(place - _REACH - 1, 0)
            if first + peaks[first : place + _REACH + 2].argmax() != place:
                continue
            for rays, size in _named(joiner, now, place):
                if not tested[rays].all():
                    continue
                out = _to_leave_out(joiner, rays, used)
                used[out] = tested[out] = False
                if _is_needed(joiner, order, used, place):
                    used[out], out = True, out[:0]
                outliers.append(Outlier(tuple(rays.tolist()), tuple(out.tolist()), size))
        if len(outliers) == before:
            break
    statistic[now.rays] = np.sqrt(now.gain / now.variance)
    limit = float(np.sqrt(now.critical[2])) if np.isfinite(now.critical[2]) else np.nan
    return Search(chain, used, outliers, statistic, float(np.sqrt(now.variance)), limit)


def _named(joiner: Joiner, now: _Round, place: int) -> list[tuple[Indices, float]]:
    """The rival rays and the test statistic of the window's worst error, and of any like it."""
    tests, point = now.windows[place], joiner.rays.point[now.windows[place].rays]
    # What the operator has kept explains the residuals near it, and no other ray is to blame.
    if not tests.gain.any() or joiner.kept[tests.rays[tests.gain >= 0.99 * tests.gain.max()]].any():
        free = ~np.isin(point, point[joiner.kept[tests.rays]])
        floor = _ALIKE * tests.gain.max(initial=0)
        gain = np.where(free & (tests.leverage < _SLIGHT_LEVERAGE) & (tests.gain > floor), 1, 0)
        gain = gain * tests.gain
    else:
        gain = np.where(joiner.kept[tests.rays], 0.0, tests.gain)
    worst = int(gain.argmax())
    variance = now.variance_without(place, worst)
    significant = gain / variance > now.critical[tests.size]
    if not significant[worst]:
        return []

    def rivals(row: int, among: Flags) -> tuple[Indices, float]:
        least = gain[row] * (1 - _RIVAL_SHARE) - _RIVAL_MARGIN * variance
        rows = np.flatnonzero(among & (gain >= least) & (gain > 0))
        ranked = rows[np.argsort(-gain[rows], kind="stable")]
        return tests.rays[ranked], float(np.sqrt(gain[row] / variance))

    if tests.leverage[worst] >= _SLIGHT_LEVERAGE:
        # Another point is a rival only if it fits as well as this one would, once it is out.
        loose = (tests.leverage >= _SLIGHT_LEVERAGE) | (point == point[worst])
        return [rivals(worst, loose)]
    alike = significant & now.own[place] & (gain > _ALIKE * gain[worst])
    named = []
    for one in dict.fromkeys([point[worst], *point[alike]]):
        row = int(np.where(point == one, gain, 0).argmax())
        if tests.leverage[row] < _SLIGHT_LEVERAGE:
            named.append(rivals(row, point == one))
    return named


def _to_leave_out(joiner: Joiner, rays: Indices, used: Flags) -> Indices:
    """The likeliest ray, and its rivals on the same point. A ray that would be alone goes too."""
    point = joiner.rays.point
    own, all_its = rays[point[rays] == point[rays[0]]], (point == point[rays[0]]) & used
    return own if all_its.sum() - len(own) > 1 else np.flatnonzero(all_its)


def _is_needed(joiner: Joiner, order: list[int], used: Flags, place: int) -> bool:
    return not joiner.holds(order, used, place - 3 * _REACH, place + 3 * _REACH)
