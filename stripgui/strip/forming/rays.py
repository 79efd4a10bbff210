"""Interior orientation: measurements become rays (x, y, -1), with x and y in focal lengths."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.errors import InputError
from stripgui.photos import FEWEST_MARKS, Camera, Photos
from stripgui.phrases import counted, listing
from stripgui.remedies import Ask

ASK_FOCAL = Ask("Give the focal length", setting="focal")
ASK_PRINCIPAL_POINT = Ask("Give the principal point", setting="principal_point")
ASK_DISTORTION = Ask("Give the distortion", setting="distortion")
ASK_FIDUCIALS = Ask("Give the fiducial marks", setting="fiducials")
# Half the frame in focal lengths. Survey lenses span 0.19 (610 mm) to 1.3 (88 mm, super-wide).
_NARROWEST, _WIDEST = 0.04, 2.2
# Marks whose spread across is under this share of their spread along lie on one line.
_IN_LINE = 0.05
_NEWTON_STEPS = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Rays:
    """The measurements of points, sorted by photograph and then by point.

    `photo` and `point` (m,) count in `photos` and `ids`, and `rows` in the measurements. `uv` is
    (m, 2). `mark_rows` are the measurements of fiducial marks, and `mark_residuals` (k, 2) their
    transformed minus calibrated places.
    """

    photos: tuple[str, ...]
    ids: tuple[str, ...]
    photo: Indices
    point: Indices
    uv: Floats
    rows: Indices
    mark_rows: Indices
    mark_residuals: Floats

    @cached_property
    def on(self) -> list[Indices]:
        """The rays of each photograph."""
        starts = np.searchsorted(self.photo, np.arange(1, len(self.photos)))
        return np.split(np.arange(len(self.photo)), starts)

    def common(self, left: int, right: int) -> tuple[Indices, Indices]:
        """The rays, on each of two photographs, of the points that both show."""
        one, other = self.on[left], self.on[right]
        _, mine, theirs = np.intersect1d(self.point[one], self.point[other], True, True)
        return one[mine], other[theirs]

    def named(self, ray: int) -> tuple[str, str]:
        """Its point and its photograph."""
        return self.ids[self.point[ray]], self.photos[self.photo[ray]]


def natural(name: str) -> tuple[list[str], str]:
    """A key that sorts P2 before P10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)], name


def rays_of(photos: Photos) -> Rays:
    """Raises `InputError` where the camera cannot be that of the measurements."""
    measured, camera = photos.measurements, photos.camera
    names, photo = _numbered(measured.photos)
    calibrated = {name: (x, y) for name, x, y in camera.fiducials}
    is_mark = np.array([name in calibrated for name in measured.ids])
    xy, marks = measured.xy, np.flatnonzero(is_mark)
    residuals = np.empty((0, 2))
    if calibrated:
        targets = np.array([calibrated.get(name, (np.nan, np.nan)) for name in measured.ids])
        trusted = is_mark.copy()
        trusted[[measured.rows[key] for key in photos.rejected]] = False
        xy = _on_the_marks(xy, targets, trusted, photo, names, list(calibrated))
        residuals = (xy - targets)[marks]
    if not len(rows := np.flatnonzero(~is_mark)):
        raise InputError("Only fiducial marks are measured. Add the points.")
    ids, point = _numbered(tuple(measured.ids[row] for row in rows))
    order = np.lexsort((point, photo[rows]))
    rows = rows[order]
    _check_camera(xy[rows], camera)
    # The marks' own system has y upward, and the fit to them has turned the scan to suit.
    sense = -1 if camera.rows_down and not calibrated else 1
    uv = (xy[rows] - camera.principal_point) * [1, sense] / camera.focal
    return Rays(
        photos=names,
        ids=ids,
        photo=photo[rows],
        point=point[order],
        uv=_undistorted(uv, camera.distortion),
        rows=rows,
        mark_rows=marks,
        mark_residuals=residuals,
    )


def _numbered(names: tuple[str, ...]) -> tuple[tuple[str, ...], Indices]:
    distinct = tuple(sorted(set(names), key=natural))
    numbers = {name: number for number, name in enumerate(distinct)}
    return distinct, np.array([numbers[name] for name in names])


def _on_the_marks(
    xy: Floats,
    targets: Floats,
    trusted: Flags,
    photo: Indices,
    names: tuple[str, ...],
    marks: list[str],
) -> Floats:
    """An affine fit for each photograph: film shrinks more along than across."""
    placed = np.empty_like(xy)
    groups = np.split(np.argsort(photo, kind="stable"), np.cumsum(np.bincount(photo))[:-1])
    for name, rows in zip(names, groups, strict=True):
        own = rows[trusted[rows]]
        if len(own) < FEWEST_MARKS:
            raise InputError(
                f"Photograph {name} has {counted(len(own), 'fiducial mark')} in use, and needs "
                f"{FEWEST_MARKS}. Measure them under the camera's ids: {listing(marks, 8)}.",
                [ASK_FIDUCIALS],
            )
        middle, target = xy[own].mean(axis=0), targets[own].mean(axis=0)
        matrix, _, _, spread = np.linalg.lstsq(xy[own] - middle, targets[own] - target, rcond=None)
        if spread[1] <= _IN_LINE * spread[0]:
            raise InputError(
                f"The fiducial marks of photograph {name} lie on one line. Measure one off it."
            )
        placed[rows] = (xy[rows] - middle) @ matrix + target
    return placed


def _check_camera(xy: Floats, camera: Camera) -> None:
    # A few mistyped values must not pass for the frame.
    low, high = np.percentile(xy, [10, 90], axis=0, method="nearest")
    x0, y0 = centre = np.array(camera.principal_point)
    margin = 0.1 * (high - low)
    outside = (centre < low + margin) | (centre > high - margin)
    if outside.all() or (np.abs(centre - (low + high) / 2) > (high - low).max()).any():
        raise InputError(
            f"The principal point, ({x0:g}, {y0:g}), is not amid the measurements: most have x "
            f"from {low[0]:g} to {high[0]:g} and y from {low[1]:g} to {high[1]:g}. Give it in "
            "their unit and from their origin: in pixels, it is about half the width and height.",
            [ASK_PRINCIPAL_POINT],
        )
    reach = float(np.abs([low - centre, high - centre]).max())
    if not _NARROWEST < reach / camera.focal < _WIDEST:
        angle = 2 * np.degrees(np.arctan(reach / camera.focal))
        unit = "the fiducial marks" if camera.fiducials else "x and y"
        raise InputError(
            f"A focal length of {camera.focal:g} gives a field of view of {angle:.1f}°, since "
            f"measurements lie {reach:g} from the principal point. It is probably in the wrong "
            f"unit: give it in that of {unit}, be that millimetres or pixels.",
            [ASK_FOCAL],
        )


def _undistorted(uv: Floats, coefficients: tuple[float, ...]) -> Floats:
    if not any(coefficients):
        return uv
    odd = np.zeros(2 * len(coefficients) + 2)
    odd[1::2] = 1, *coefficients
    lens = np.polynomial.Polynomial(odd)
    measured = radius = np.hypot(*uv.T)
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            radius = radius - (lens(radius) - measured) / lens.deriv()(radius)
        undone = np.isclose(lens(radius), measured, 0, 1e-10) & (lens.deriv()(radius) > 0)
    if not (undone & (radius >= 0)).all():
        raise InputError(
            "This distortion folds the photograph over. Check the coefficients, which are for a "
            "radius in focal lengths, and that no measurement lies outside the frame.",
            [ASK_DISTORTION],
        )
    ideal: Floats = uv * (radius / np.where(measured > 0, measured, 1))[:, None]
    return ideal
