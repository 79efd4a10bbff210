"""A drone's corridor as COLMAP would reconstruct it, and a vehicle's route, with their truth.

`python -m benchmarks.simulate_corridor` writes the sample. The files are written here as their
formats are published, and not by the libraries that stripgui reads them with.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

ORIGIN = np.array([499_000.0, 4_545_000.0, 220.0])
WIDTH, HEIGHT, FOCAL, DISTORTION = 1200, 900, 900.0, -0.05
FLYING_HEIGHT, BASE, HALF_WIDTH = 80.0, 18.0, 40.0


@dataclass
class Corridor:
    """`points`, `targets` and `centres` are true, and local to ORIGIN; `own` takes such
    coordinates into the model. A camera sees the model by its `turns` and `stations`."""

    points: np.ndarray
    targets: np.ndarray
    centres: np.ndarray
    own: object
    turns: Rotation
    stations: np.ndarray

    def pixels(self, camera, ground):
        """Of SIMPLE_RADIAL, and whether each is in the image."""
        ahead = self.turns[camera].apply(self.own(ground) - self.stations[camera])
        plane = ahead[:, :2] / ahead[:, 2:]
        squares = (plane**2).sum(axis=1, keepdims=True)
        pixels = FOCAL * plane * (1 + DISTORTION * squares) + [WIDTH / 2, HEIGHT / 2]
        return pixels, (squares[:, 0] < 1) & ((pixels > 0) & (pixels < [WIDTH, HEIGHT])).all(axis=1)

    def gcp_rows(self):
        """Ground, pixel, image and label, as OpenDroneMap has them; up to four for a target."""
        rows = []
        for number, target in enumerate(self.targets):
            views = [(n, *self.pixels(n, target[None])) for n in range(len(self.centres))]
            for camera, pixel, _ in [view for view in views if view[2][0]][:4]:
                rows.append([*(target + ORIGIN), *pixel[0], image(camera), f"G{number + 1}"])
        return rows


def image(camera):
    return f"IMG_{camera + 1:04}.jpg"


def corridor(seed=0, cameras=36, points=600, turn=1.5, relief=0.0, bending=1.0):
    """The flight turns by `turn` radians. The model sags and bends by about `bending` metres, and
    lies at random in a system of its own."""
    rng, length = np.random.default_rng(seed), BASE * (cameras - 1)

    def along(chainage, offset):
        angle = turn * (chainage / length - 0.5)
        line = length / turn * np.column_stack([np.sin(angle), 1 - np.cos(angle)])
        plan = line + offset[:, None] * np.column_stack([-np.sin(angle), np.cos(angle)])
        return np.column_stack([plan, relief * np.sin(chainage / 45) * np.cos(offset / 30)])

    def bent(ground):
        """An inversion in a far sphere and a reflection: conformal, as a chain of models is."""
        vector = np.array([0.6, 0.5, 2.0]) * bending * 2 / length**2
        square, product = (ground**2).sum(axis=1, keepdims=True), (ground @ vector)[:, None]
        return (ground - square * vector) / (1 - 2 * product + square * (vector @ vector))

    lie, shift = Rotation.from_quat(rng.normal(size=4)), rng.normal(size=3)

    def own(ground):
        return lie.apply(bent(ground)) / 60 + shift

    centres = along(np.linspace(0, length, cameras), np.zeros(cameras)) * [1, 1, 0]
    centres += rng.normal([0, 0, FLYING_HEIGHT], 1.0, (cameras, 3))
    # Right, down and ahead are east, south and down, but for the wind.
    attitudes = Rotation.from_rotvec(rng.normal(0, 0.03, (cameras, 3)))
    return Corridor(
        points=along(rng.uniform(0, length, points), rng.uniform(-1, 1, points) * HALF_WIDTH),
        targets=along(np.repeat(np.linspace(10, length - 10, 8), 2), np.tile([-30.0, 30.0], 8)),
        centres=centres,
        own=own,
        turns=attitudes * Rotation.from_quat([1, 0, 0, 0]) * lie.inv(),
        stations=own(centres),
    )


def text(rows, heading=""):
    """Rows of cells, with blanks between."""
    cells = ([c if isinstance(c, str) else f"{c:.12g}" for c in row] for row in rows)
    return heading + "".join(" ".join(row) + "\n" for row in cells)


def write_model(scene, folder, noise=0.3, note=""):
    """As text, without rigs and frames, with its gcp_list.txt. `noise` is in pixels."""
    folder.mkdir(parents=True, exist_ok=True)
    rng, images, tracks = np.random.default_rng(0), [], [[] for _ in scene.points]
    views = [scene.pixels(camera, scene.points) for camera in range(len(scene.centres))]
    twice = sum(seen.astype(int) for _, seen in views) > 1
    for camera, (pixels, seen) in enumerate(views):
        x, y, z, w = scene.turns[camera].as_quat()
        shift = -scene.turns[camera].apply(scene.stations[camera])
        images += [[camera + 1, w, x, y, z, *shift, 1, image(camera)], []]
        for index, point in enumerate(np.flatnonzero(seen & twice)):
            images[-1] += [*(pixels[point] + rng.normal(0, noise, 2)).round(2), point + 1]
            tracks[point] += [camera + 1, index]
    places = scene.own(scene.points).round(6)
    points = [[n + 1, *places[n], 128, 128, 128, noise, *tracks[n]] for n in np.flatnonzero(twice)]
    lens = [1, "SIMPLE_RADIAL", WIDTH, HEIGHT, FOCAL, WIDTH / 2, HEIGHT / 2, DISTORTION]
    (folder / "cameras.txt").write_text(text([lens], note))
    (folder / "images.txt").write_text(text(images, note))
    (folder / "points3D.txt").write_text(text(points, f"{note}# Number of points: {len(points)}\n"))
    write_gcp_list(scene.gcp_rows(), folder / "gcp_list.txt")
    return folder


def write_gcp_list(rows, path, crs="EPSG:32617"):
    rounded = ([*np.round(row[:3], 3), *np.round(row[3:5], 2), *row[5:]] for row in rows)
    path.write_text(text(rounded, f"{crs}\n"))
    return path


def route(count=400, relief=6.0, drift=0.01):
    """A figure of eight that crosses itself: its times, its true positions and attitudes (z up, x
    ahead), and both as odometry has them, with a heading that drifts by `drift` radians."""
    angle = np.linspace(0.3, 2 * np.pi - 0.3, count) + np.pi / 2
    true = np.column_stack(
        [200 * np.sin(angle), 90 * np.sin(2 * angle), relief * np.sin(3 * angle)]
    )
    ahead = np.gradient(true, axis=0)
    attitudes = Rotation.from_rotvec(np.outer(np.arctan2(ahead[:, 1], ahead[:, 0]), [0, 0, 1]))
    error = Rotation.from_rotvec(np.outer(np.linspace(0, drift, count), [0, 0, 1]))
    steps = error[1:].apply(np.diff(true, axis=0))
    own = np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])
    return 1_700_000_000 + 0.25 * np.arange(count), true, attitudes, own, error * attitudes


if __name__ == "__main__":
    import laspy

    folder = Path(__file__).parents[1] / "sample_strips" / "simulated_corridor"
    scene = corridor(1, points=350, relief=4.0)
    write_model(scene, folder, note="# Simulated data, not a real survey.\n")
    rows, rng = scene.gcp_rows(), np.random.default_rng(1)
    surveyed = {row[6]: np.add(row[:3], rng.normal(0, 0.015, 3)) for row in rows}
    rows = [[*surveyed[row[6]], *rng.normal(row[3:5], 0.3), *row[5:]] for row in rows]
    next(row for row in rows if row[6] == "G7")[3:5] = 310.0, 240.0
    write_gcp_list(rows, folder / "gcp_list.txt")
    cloud = laspy.create(point_format=0)
    cloud.header.scales = [1e-5] * 3
    cloud.xyz = scene.own(corridor(1, points=4000, relief=4.0).points)
    cloud.write(folder / "dense.laz")
