"""Form a strip: rays, the order of flight, models, joints, and each point from all its rays."""

from collections.abc import Iterable
from itertools import pairwise
from threading import RLock
from weakref import WeakKeyDictionary

import numpy as np

from stripgui.arrays import Flags, Floats, Indices, frozen
from stripgui.errors import InputError
from stripgui.photos import Measurement, Measurements, Photos
from stripgui.strip.forming.chain import WEAK, Chain, Joiner, Memory
from stripgui.strip.forming.intersection import Intersection, intersect
from stripgui.strip.forming.models import GROSS, UNKNOWNS
from stripgui.strip.forming.outliers import Outlier, Search, find_outliers
from stripgui.strip.forming.rays import Rays, rays_of
from stripgui.strip.forming.result import Agreement, Formation, WrongMeasurement
from stripgui.strip.forming.sequence import flight_order

# The strip's unit makes its mean base about what it is on film, in millimetres.
MEAN_BASE = 100.0
# Rays that miss by this many standard deviations, and grossly, are not those of one point.
_APART = 20.0
# A model with an angle so uncertain, in radians, is weak even if all the others are too.
_LOOSE = 3e-3
_memories: WeakKeyDictionary[Measurements, tuple[object, Memory]] = WeakKeyDictionary()
_lock = RLock()


def form(photos: Photos) -> Formation:
    """The strip has x along the flight and z up. Raises `InputError` if it cannot be formed."""
    marks = {name for name, _, _ in photos.camera.fiducials}
    interior = photos.camera, frozenset(key for key in photos.rejected if key[0] in marks)
    with _lock:
        known, earlier = _memories.get(photos.measurements, (None, None))
    memory = Memory(earlier if known == interior else None)
    rays = memory.recall("rays", lambda: rays_of(photos))
    order, omitted = memory.recall("order", lambda: flight_order(rays))
    joiner = Joiner(rays, _among(photos.kept, photos, rays), memory)
    wanted = ~_among(photos.rejected, photos, rays)
    order, weak = joiner.without_weak_ends(order, wanted)
    search = find_outliers(joiner, order, wanted & np.isin(rays.photo, order))
    with _lock:
        _memories[photos.measurements] = interior, memory
    return _formation(photos, joiner, search, omitted | weak)


def _among(chosen: Iterable[Measurement], photos: Photos, rays: Rays) -> Flags:
    return np.isin(rays.rows, [photos.measurements.rows[key] for key in chosen])


def _upright_poses(chain: Chain) -> tuple[Floats, Floats]:
    """With x from the first centre to the last, and z along the mean of the cameras' axes."""
    rotations, centres = chain.poses(0, len(chain.models))
    up = rotations[:, :, 2].mean(axis=0)
    across = np.cross(up, centres[-1])
    axes = np.array([np.cross(across, up), across, up])
    axes /= np.linalg.norm(axes, axis=1)[:, None]
    scale = MEAN_BASE / np.linalg.norm(np.diff(centres, axis=0), axis=1).mean()
    return axes @ rotations, scale * centres @ axes.T


def _formation(
    photos: Photos, joiner: Joiner, search: Search, omitted: dict[int, str]
) -> Formation:
    rays, chain, focal = joiner.rays, search.chain, photos.camera.focal
    rotations, centres = _upright_poses(chain)
    places = np.full(len(rays.photos), -1)
    places[chain.order] = np.arange(len(chain.order))
    place = places[rays.photo]

    def intersected(used: Flags) -> Intersection:
        return intersect(rotations[place], centres[place], rays.uv, rays.point, used)

    used, outliers = search.used.copy(), list(search.outliers)
    for stray in _strays(joiner, search, intersected(used)):
        used[list(stray.left_out)] = False
        outliers.append(stray)
    found = intersected(used)
    formed = np.flatnonzero(~np.isnan(found.xyz[:, 0]))
    count = np.bincount(rays.point, used).astype(int)[rays.point]
    # A point that is left out whole shows how its rays miss one another.
    every = intersected(place >= 0).residuals
    residuals = focal * np.where((count > 1)[:, None], found.residuals, every)
    residuals[place < 0] = np.nan
    names = tuple(rays.photos[photo] for photo in chain.order)
    centre_ids = tuple(photos.prefix + name for name in names)
    if taken := set(centre_ids).intersection(rays.ids):
        raise InputError(f"{min(taken)} is the id of a projection centre. Rename the point.")
    xyz = np.vstack([found.xyz[formed], centres])
    parallaxes, models = _models(joiner, chain, used, focal, search.noise)
    misclosure, joints = _joints(joiner, chain, used, focal)
    bases = [model.base for model in chain.models]
    bases.append(chain.models[-1].base @ chain.models[-1].rotation)
    return Formation(
        photos=photos,
        ids=(*(rays.ids[point] for point in formed), *centre_ids),
        xyz=frozen(xyz - [0, 0, np.median(xyz[: len(formed), 2])]),
        centres=centre_ids,
        order=names,
        omitted={rays.photos[photo]: reason for photo, reason in sorted(omitted.items())},
        forward=np.exp(1j * np.angle(np.array(bases)[:, :2] @ [1, 1j])),
        models=models,
        joints=joints,
        rays=rays,
        used=used,
        count=count,
        parallaxes=parallaxes,
        misclosure=misclosure,
        residuals=residuals,
        statistic=np.where(used, search.statistic, np.nan),
        noise=focal * search.noise,
        critical=search.critical,
        suspects=_suspects(rays, outliers, residuals, count),
    )


def _strays(joiner: Joiner, search: Search, found: Intersection) -> list[Outlier]:
    """Points that no window could fault: their rays meet above the camera, or are so far apart in
    the strip that one id must stand for two points."""
    point, limit = joiner.rays.point, np.fmax(GROSS, _APART * search.noise)
    misses = np.hypot(*found.residuals.T)
    wrong = search.used & ((misses > limit) | (found.camera[:, 2] >= 0))
    excused = [ray for one in search.outliers if not one.left_out for ray in one.rays]
    excused += np.flatnonzero(joiner.kept).tolist()
    if excused:
        # What had to stay in has bent the strip, and the misses near it prove nothing.
        near = np.isin(joiner.rays.photo, joiner.rays.photo[np.isin(point, point[excused])])
        wrong &= ~np.isin(point, point[near])
    strays = []
    for one in np.unique(point[wrong]):
        own = np.flatnonzero((point == one) & search.used)
        rays = tuple(own[np.argsort(-misses[own], kind="stable")].tolist())
        strays.append(Outlier(rays, rays, np.nan))
    return strays


def _suspects(
    rays: Rays, outliers: list[Outlier], residuals: Floats, count: Indices
) -> tuple[WrongMeasurement, ...]:
    suspects = []
    for one in outliers:
        ray, alone = one.rays[0], bool(one.left_out) and count[one.rays[0]] > 1
        own = residuals[list(one.left_out) if alone else rays.point == rays.point[ray]]
        own = own[~np.isnan(own[:, 0])] @ [1, 1j]
        suspects.append(
            WrongMeasurement(
                candidates=tuple(map(rays.named, one.rays)),
                error=float(np.abs(own if alone else own[:, None] - own).max()),
                statistic=one.statistic,
                left_out=bool(one.left_out),
                lost=bool(count[ray] < 2),
            )
        )
    return tuple(sorted(suspects, key=lambda one: (one.left_out, -one.error)))


def _agreement(names: Iterable[str], values: Floats, spare: int, weak: bool = False) -> Agreement:
    """`spare` is the redundancy: without any, values of zero would pass for agreement."""
    figures = (np.sqrt(np.mean(values**2)), np.abs(values).max()) if spare > 0 else (np.nan,) * 2
    rms, largest = map(float, figures)
    return Agreement(photos=tuple(names), points=len(values), rms=rms, largest=largest, weak=weak)


def _models(
    joiner: Joiner, chain: Chain, used: Flags, focal: float, noise: float
) -> tuple[Floats, tuple[Agreement, ...]]:
    rays, models = joiner.rays, []
    parallaxes = np.full((len(used), 2), np.nan)
    usual = np.median([model.weakness for model in chain.models])
    limit = np.fmin(WEAK * usual, _LOOSE / (np.sqrt(2) * noise))
    for pair, model in zip(pairwise(chain.order), chain.models, strict=True):
        both = joiner.pair(*pair)
        values = focal * model.parallaxes(*rays.uv[both])
        parallaxes[both[0], 1] = parallaxes[both[1], 0] = values
        values, weak = values[used[both].all(axis=0)], bool(model.weakness > limit)
        names = (rays.photos[photo] for photo in pair)
        models.append(_agreement(names, values, len(values) - UNKNOWNS, weak))
    return parallaxes, tuple(models)


def _joints(
    joiner: Joiner, chain: Chain, used: Flags, focal: float
) -> tuple[Floats, tuple[Agreement, ...]]:
    """A misclosure is the height by the later model less that by the earlier, at photo scale."""
    misclosure, joints = np.full(len(used), np.nan), []
    for place, scale in enumerate(chain.scales):
        one, middle, other = photos = chain.order[place : place + 3]
        three = joiner.triple(one, middle, other)
        before, after = joiner.depths(chain.models[place], chain.models[place + 1], three)
        values = misclosure[three[1]] = focal * (before - scale * after) / np.median(before)
        values = values[used[three].all(axis=0)]
        names = (joiner.rays.photos[photo] for photo in photos)
        joints.append(_agreement(names, values, len(values) - 1))
    return misclosure, tuple(joints)
