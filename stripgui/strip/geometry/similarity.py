"""The spatial similarity between two sets of points, in closed form (Umeyama, 1991)."""

from dataclasses import dataclass

import numpy as np

from stripgui.arrays import Floats


@dataclass(frozen=True, eq=False)
class Similarity:
    """A point p goes to `target + scale * rotation @ (p - source)`."""

    source: Floats
    target: Floats
    scale: float
    rotation: Floats

    def __call__(self, points: Floats) -> Floats:
        """Points (n, 3), or one point, carried."""
        return np.asarray(self.target + self.scale * (points - self.source) @ self.rotation.T)


def nearest_rotations(matrices: Floats) -> Floats:
    """To each of `matrices` (..., 3, 3); never a mirror image."""
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    return np.asarray(left @ right)


def best_similarity(points: Floats, onto: Floats, weights: Floats | None = None) -> Similarity:
    """By least squares, for two sets (n, 3)."""
    shares = np.full(len(points), 1 / len(points)) if weights is None else weights / weights.sum()
    source, target = shares @ points, shares @ onto
    product = (onto - target).T * shares @ (points - source)
    rotation, spread = nearest_rotations(product), shares @ ((points - source) ** 2).sum(axis=1)
    return Similarity(source, target, float((rotation * product).sum() / (spread or 1)), rotation)
