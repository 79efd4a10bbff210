import shutil
import subprocess

import numpy as np
import pytest

from stripgui.points import AdjustedPoints


@pytest.fixture
def make():
    """Points with these ids; by default a metre apart on the central meridian of UTM 16N."""

    def build(ids, coordinates=None, **more):
        if coordinates is None:
            coordinates = [(500_000, 1_500_000 + row, 10) for row in range(len(ids))]
        coordinates = np.array(coordinates, dtype=float).reshape(-1, 3)
        more = {"sigmas": np.full(coordinates.shape, np.nan), "crs": "EPSG:32616", **more}
        return AdjustedPoints(tuple(ids), coordinates, **more)

    return build


@pytest.fixture
def job(make):
    return make(
        ["007", "=A1"],
        [(500_000.0004, 0, -6.0806), (501_000.12351, -0.0004, np.nan)],
        sigmas=np.array([(0.12, 0.13, 0.15), (0.2, 0.2, np.nan)]),
        roles={0: "control"},
        residuals={0: (0.21, -0.12, 0.4)},
        extrapolated=np.array([False, True]),
    )


@pytest.fixture
def ogrinfo():
    """What GDAL, an independent reader, finds in a file."""
    if not shutil.which("ogrinfo"):
        pytest.skip("GDAL's ogrinfo is absent")

    def read(path):
        done = subprocess.run(["ogrinfo", "-ro", "-al", path], capture_output=True, check=True)
        assert not done.stderr
        return done.stdout.decode().replace("\r\n", "\n")

    return read
