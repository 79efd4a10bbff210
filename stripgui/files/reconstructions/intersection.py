"""Control that is given as pixels, intersected in a model."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from stripgui.arrays import Flags, Floats
from stripgui.cameras import Calibration, Cameras, Sighting
from stripgui.errors import InputError
from stripgui.files.reconstructions.colmap import library
from stripgui.phrases import counted, listing

# A ray misses by more than so many pixels, than this share of the image's diagonal, and than so
# many times the list's median miss. A hand marks a target to a pixel or two.
_MISS_PIXELS, _MISS_SHARE, _MISS_MEDIANS = 4.0, 0.001, 6.0
# No list is marked worse than this share of the diagonal, whatever its median.
_SURELY_MISSED = 0.02
# Rays that spread by less than this give no distance.
_LEAST_ANGLE = np.radians(1.0)
# With this share of its pixels outside the images, a list was made for images of another size.
_OTHER_SIZE = 0.25
# Pairs are tried among so many of a target's rays.
_MOST_TRIED = 16


class ImageNames:
    """Finds an image by its name; or else, if that is unique, without folder, case or extension."""

    def __init__(self, cameras: Cameras) -> None:
        self._exact = {name: index for index, name in enumerate(cameras.names)}
        self._loose = defaultdict(set)
        for index, name in enumerate(cameras.names):
            path = PureWindowsPath(name.lower())
            for key in (path.name, path.stem):
                self._loose[key].add(index)

    def find(self, name: str) -> int | None:
        """Its place among the cameras."""
        if name in self._exact:
            return self._exact[name]
        path = PureWindowsPath(name.lower())
        found = self._loose.get(path.name) or self._loose.get(path.stem, set())
        return min(found) if len(found) == 1 else None


@dataclass(frozen=True)
class _Rays:
    """Of one target. `focal` and `diagonal` are those of each ray's image, in pixels."""

    rows: list[Sighting]
    origins: Floats
    directions: Floats
    focal: Floats
    diagonal: Floats

    def meeting(self, chosen: Flags | list[int]) -> Floats:
        """The point that the chosen rays miss by the least angles."""
        origins, directions = self.origins[chosen], self.directions[chosen]
        across = np.eye(3) - directions[:, :, None] * directions[:, None]
        point, weights = origins[0], np.ones(len(origins))
        for _ in range(2):
            scaled = across * weights[:, None, None]
            right = np.einsum("nij,nj->ni", scaled, origins - point)
            point = point + np.linalg.lstsq(scaled.reshape(-1, 3), right.ravel())[0]
            weights = self.focal[chosen] / np.linalg.norm(point - origins, axis=1).clip(1e-12)
        return np.asarray(point)

    def misses(self, point: Floats) -> Floats:
        """Of each ray, in pixels."""
        toward = point - self.origins
        # Two rows of one image meet at its camera, which is no target.
        at_camera = np.isclose(point, self.origins, rtol=1e-12, atol=1e-9).all(axis=1)
        return np.asarray(self.focal * np.where(at_camera, np.pi, _angles(toward, self.directions)))

    def agreeing(self, limits: Floats) -> list[Flags]:
        """The largest sets of rays that meet within their `limits`, the closest first."""
        everyone = np.ones(len(self.rows), dtype=bool)
        if (self.misses(self.meeting(everyone)) <= limits / 2).all():
            return [everyone]
        sets: dict[bytes, tuple[int, float, Flags]] = {}
        tried = np.unique(np.linspace(0, len(self.rows) - 1, _MOST_TRIED).astype(int))
        for pair in combinations(tried.tolist(), 2):
            if (near := self.misses(self.meeting(list(pair))) <= limits).sum() > 1:
                misses = self.misses(self.meeting(near))
                sets[near.tobytes()] = -int(near.sum()), float(misses[near].max()), near
        ranked = sorted(sets.values(), key=lambda one: one[:2])
        return [near for count, _, near in ranked if count == ranked[0][0]]


def _angles(one: Floats, other: Floats) -> Floats:
    sine = np.linalg.norm(np.cross(one, other), axis=-1)
    return np.asarray(np.arctan2(sine, (one * other).sum(axis=-1)))


def _lens(calibration: Calibration) -> Any:
    model, width, height, parameters = calibration
    try:
        lens = library().Camera(model=model, width=width, height=height, params=list(parameters))
        if lens.verify_params():
            return lens
    except (ValueError, TypeError, IndexError, RuntimeError):
        pass
    raise InputError(f"pycolmap does not know the camera model {model}, as given. Update pycolmap.")


def _named(rows: Sequence[Sighting]) -> str:
    return listing((f"{row.point} in {row.image} (line {row.line})" for row in rows), 12)


def _rays(
    cameras: Cameras, sightings: Sequence[Sighting], file: str, warnings: list[str]
) -> dict[str, _Rays]:
    names = ImageNames(cameras)
    lens_of = cache(_lens)
    found, outside, sizes = defaultdict(list), [], {}
    # A row that is repeated is no second ray.
    for row in {row[:4]: row for row in sightings}.values():
        if (index := names.find(row.image)) is None:
            continue
        lens = lens_of(cameras.calibrations[index])
        inside = 0 <= row.x <= lens.width and 0 <= row.y <= lens.height
        # The pixel and its two neighbours, which show the angle that a pixel spans there.
        pixels = np.array([row.x, row.y]) + np.eye(3, 2, -1)
        rays = np.array(lens.cam_ray_from_img(pixels), dtype=float) if inside else np.nan
        if not np.isfinite(rays).all():
            outside.append(row)
            sizes[f"{lens.width} × {lens.height}"] = True
            continue
        assert isinstance(rays, np.ndarray)
        direction = rays[0] @ cameras.rotations[index]
        focal, diagonal = 1 / _angles(rays[1:], rays[0]).mean(), np.hypot(lens.width, lens.height)
        found[row.point].append((row, cameras.centres[index], direction, focal, diagonal))
    total = len(outside) + sum(map(len, found.values()))
    if len(outside) > max(_OTHER_SIZE * total, 2):
        raise InputError(
            f"{file}: {len(outside)} of {total} pixels lie outside the images, which are "
            f"{listing(sizes, last='or')} pixels in the model; first {_named(outside[:1])}. The "
            "list seems to be for images of another size. Scale its pixels to the model's images."
        )
    if outside:
        warnings.append(
            f"left out {_named(outside)}: the pixel lies outside the image, of "
            f"{listing(sizes, last='or')} pixels."
        )
    return {
        point: _Rays([row[0] for row in rows], *map(np.array, list(zip(*rows, strict=True))[1:]))
        for point, rows in found.items()
    }


def intersect(
    cameras: Cameras, sightings: Sequence[Sighting], file: str
) -> tuple[dict[str, Floats], list[str]]:
    """Each target's place in the model, and sentences on the rows and targets that were left out.
    Rows of images that the model lacks are passed over."""
    warnings: list[str] = []
    targets, places = _rays(cameras, sightings, file, warnings), {}
    if lone := [rays.rows[0] for rays in targets.values() if len(rays.rows) == 1]:
        warnings.append(
            f"a target that is seen only once cannot be intersected, and was left out: "
            f"{_named(lone)}. Mark it in a second image of the model."
        )
    targets = {point: rays for point, rays in targets.items() if len(rays.rows) > 1}
    usual = [
        np.median(rays.misses(rays.meeting(list(range(len(rays.rows))))))
        for rays in targets.values()
    ]
    least = max(_MISS_PIXELS, _MISS_MEDIANS * float(np.median(usual)) if len(usual) > 2 else 0)
    for point, rays in targets.items():
        limits = np.maximum(
            _MISS_SHARE * rays.diagonal, np.minimum(least, _SURELY_MISSED * rays.diagonal)
        )
        sets = rays.agreeing(limits)
        # Several sets that differ by a borderline ray still agree on the target.
        if not sets or np.logical_and.reduce(sets).sum() < 2:
            warnings.append(
                f"the rays of {point} do not meet, and which is wrong cannot be told, so it was "
                f"left out. Check {_named(rays.rows)}."
            )
            continue
        directions = rays.directions[sets[0]]
        if _angles(directions[:, None], directions).max() < _LEAST_ANGLE:
            warnings.append(
                f"the {counted(len(directions), 'ray')} of {point} are all but parallel, so it was "
                "left out. Mark it in an image that was taken from elsewhere."
            )
            continue
        places[point] = rays.meeting(sets[0])
        for row, miss, met in zip(rays.rows, rays.misses(places[point]), sets[0], strict=True):
            if not met:
                warnings.append(
                    f"{_named([row])} misses the other rays by {miss:,.0f} pixels, and was left "
                    "out. It may mark another target."
                )
    return places, warnings
