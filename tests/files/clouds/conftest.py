"""A strip whose solution is known in closed form: a quarter turn, a scale and a shift."""

import numpy as np
import pytest

import stripgui
from stripgui.points import Control, Strip

SHIFT = np.array([500_000.0, 4_500_000.0, 100.0])


def truth(xyz):
    return SHIFT + 2.0 * np.asarray(xyz)[:, [1, 0, 2]] * [-1, 1, 1]


def inside(count, seed=0):
    return np.random.default_rng(seed).uniform([0, 0, 0], [400, 100, 30], (count, 3))


def job(crs="EPSG:32617", unit="m", xyz=None):
    xyz = inside(30) if xyz is None else xyz
    ids = tuple(f"P{n}" for n in range(len(xyz)))
    control = Control(ids, truth(xyz), crs=crs, unit=unit)
    return stripgui.Project((Strip("A", ids, xyz),), control, "similarity", earth="flat")


@pytest.fixture(scope="session")
def done():
    return stripgui.adjust(job())
