"""Points from their rays, and the test of each ray against the photographs around it.

With q = R'(X - C), a ray (u, v, -1) asks that q_x + u q_z = 0 and q_y + v q_z = 0. These are linear
in the point X, and divided by its depth they are residuals on the photograph.
"""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Flags, Floats, Indices
from stripgui.strip.forming.models import skew

# In a direction with a smaller redundancy number, a residual says nothing of its measurement.
_UNCHECKED = 2e-3
# Keeps the normal equations regular where rays are parallel, or a photograph hangs loose.
_RIDGE = 1e-13
# Weights follow a point's depth only within this factor of the usual one: it may be wrong.
_DEPTH_RANGE = 3.0


@dataclass(frozen=True, eq=False)
class Intersection:
    """`xyz` (n, 3) is NaN for a point with fewer than two rays in use.

    For each ray: the point in its `camera`'s system (m, 3), the `residuals` (m, 2), measured minus
    projected, and the `design` (m, 2, 3). `cofactors` (n, 3, 3) are those of the points.
    """

    xyz: Floats
    camera: Floats
    residuals: Floats
    design: Floats
    cofactors: Floats


def _sums(point: Indices, values: Floats, count: int) -> Floats:
    flat = values.reshape(len(values), -1)
    places = point[:, None] * flat.shape[1] + np.arange(flat.shape[1])
    sums = np.bincount(places.ravel(), flat.ravel(), count * flat.shape[1])
    return sums.reshape(count, *values.shape[1:]).astype(float)


def intersect(
    rotations: Floats, centres: Floats, uv: Floats, point: Indices, used: Flags
) -> Intersection:
    """Each ray has its photograph's rotation (m, 3, 3) and centre (m, 3), and its `point`."""
    count = int(point.max()) + 1
    formed = np.bincount(point, used, count) >= 2
    # Each point is found from one of its own centres, so that a long strip loses no digits.
    origins = np.zeros((count, 3))
    origins[point] = centres
    centres = centres - origins[point]
    planes = rotations.transpose(0, 2, 1)[:, :2] + uv[:, :, None] * rotations[:, None, :, 2]
    depths = np.ones(len(uv))
    for _ in range(2):
        design = planes / depths[:, None, None]
        squares = design.transpose(0, 2, 1) @ design * used[:, None, None]
        normal = _sums(point, squares, count)
        ridge = np.where(formed, _RIDGE * np.trace(normal, axis1=1, axis2=2), 1.0)
        cofactors = np.linalg.inv(normal + ridge[:, None, None] * np.eye(3))
        xyz = (cofactors @ _sums(point, squares @ centres[:, :, None], count))[:, :, 0]
        xyz[~formed] = np.nan
        camera = ((xyz[point] - centres)[:, None] @ rotations)[:, 0]
        usual = np.median(np.abs(camera[formed[point], 2])) if formed.any() else 1.0
        depths = np.nan_to_num(-camera[:, 2], nan=usual)
        depths = depths.clip(usual / _DEPTH_RANGE, usual * _DEPTH_RANGE)
    residuals = -(design @ (xyz[point] - centres)[:, :, None])[:, :, 0]
    return Intersection(xyz + origins, camera, residuals, design, cofactors)


@dataclass(frozen=True, eq=False)
class RayTests:
    """For each of the `rays`: the `squares` of its residuals, its `redundancy`, the `gain` in the
    sum of squares without it, the `size` of that test (0, 1 or 2), and its `leverage` on the
    photographs' orientation."""

    rays: Indices
    squares: Floats
    redundancy: Floats
    gain: Floats
    size: Indices
    leverage: Floats


def tests_of(
    rays: Indices, rotations: Floats, centres: Floats, photo: Indices, point: Indices, uv: Floats
) -> RayTests:
    """Baarda's test, with the orientation of these few photographs left free to absorb an error.

    `photo` (m,) counts in `rotations` and `centres`. Every point has two rays at least.
    """
    point = np.unique(point, return_inverse=True)[1]
    found = intersect(rotations[photo], centres[photo], uv, point, np.ones(len(uv), bool))
    by_point, count = found.design, len(uv)
    by_pose = np.zeros((count, 2, len(centres), 6))
    by_angles = by_point @ rotations[photo] @ skew(found.camera)
    by_pose[np.arange(count), :, photo] = np.concatenate([by_angles, -by_point], axis=2)
    # The first photograph and the distance to the last are the datum.
    along = centres[-1] / np.linalg.norm(centres[-1])
    by_pose[:, :, -1, 3:] = by_pose[:, :, -1, 3:] @ (np.eye(3) - np.outer(along, along))
    reduced = by_pose[:, :, 1:].reshape(count, 2, -1)
    spread, back = by_point @ found.cofactors[point], by_point.transpose(0, 2, 1)
    reduced = reduced - spread @ _sums(point, back @ reduced, len(found.xyz))[point]
    flat = reduced.reshape(2 * count, -1)
    values, vectors = np.linalg.eigh(flat.T @ flat)
    firm = values > 10 * _RIDGE * values[-1]
    basis = flat @ (vectors[:, firm] / np.sqrt(values[firm]))
    residuals = found.residuals - (basis @ (found.residuals.ravel() @ basis)).reshape(-1, 2)
    basis = basis.reshape(count, 2, -1)
    absorbed = basis @ basis.transpose(0, 2, 1)
    shares, axes = np.linalg.eigh(np.eye(2) - spread @ back - absorbed)
    checked, turned = shares > _UNCHECKED, (residuals[:, None] @ axes)[:, 0]
    return RayTests(
        rays=rays,
        squares=(residuals**2).sum(axis=1),
        redundancy=shares.sum(axis=1),
        gain=(checked * turned**2 / np.maximum(shares, _UNCHECKED)).sum(axis=1),
        size=checked.sum(axis=1),
        leverage=np.trace(absorbed, axis1=1, axis2=2),
    )
