"""Simulated aerial photographs: `python -m benchmarks.simulate_photos` writes the sample.

The film is 23 cm square, the lens 153 mm, and the scale 1:6,000.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from stripgui.photos import Camera, Measurements, Photos
from stripgui.points import Control

FOCAL, HALF, SCALE = 153.0, 112.0, 6.0  # Millimetres, and metres on the ground for each.
ORIGIN = np.array([500_000.0, 4_200_000.0, 300.0])


@dataclass(frozen=True)
class Flight:
    """`rows` are photograph, id, x and y. `truth` has the points and the projection centres."""

    rows: list
    truth: dict
    control_ids: tuple

    def photos(self, camera=None, **decisions):
        photos, ids, *xy = zip(*self.rows, strict=True)
        return Photos(
            Measurements(photos, ids, np.array(xy).T), camera or Camera(FOCAL), **decisions
        )

    def control(self):
        return Control(self.control_ids, np.array([self.truth[id] for id in self.control_ids]))

    def seen_on(self, count):
        """The ids of the points on just so many photographs."""
        ids, counts = np.unique([row[1] for row in self.rows], return_counts=True)
        return ids[counts == count].tolist()

    def spoilt(self, point, photo, dx, dy):
        """With one measurement moved."""
        return replace(
            self,
            rows=[
                (p, id, x + dx, y + dy) if (id, p) == (point, photo) else (p, id, x, y)
                for p, id, x, y in self.rows
            ],
        )

    def only(self, wanted):
        """With the rows whose photograph and id are `wanted`."""
        return replace(self, rows=[row for row in self.rows if wanted(*row[:2])])

    def write(self, photos, control):
        lines = [f"{photo},{id},{x:.4f},{y:.4f}\n" for photo, id, x, y in self.rows]
        Path(photos).write_text("photo,id,x,y\n" + "".join(lines), newline="\n")
        lines = ["{},{:.3f},{:.3f},{:.3f}\n".format(id, *self.truth[id]) for id in self.control_ids]
        Path(control).write_text("id,easting,northing,height\n" + "".join(lines), newline="\n")


def flight(
    seed,
    count=20,
    *,
    noise=0.005,
    relief=40.0,
    kappa=0.0,
    tilt=1.0,
    lean=(0.0, 0.0),
    overlap=0.6,
    grid=(3, 5),
    control=14,
    names=None,
):
    """`grid` is the points to a base, along and across. `kappa` turns the camera in its mount, and
    `tilt` is the standard deviation of its other angles, and `lean` their mean: all in degrees."""
    rng = np.random.default_rng(seed)
    base, height, side = 230 * SCALE * (1 - overlap), FOCAL * SCALE, 85 * SCALE
    along, across = np.meshgrid(
        np.arange((count - 1) * grid[0] + 1) * base / grid[0],
        np.linspace(-side, side, grid[1]),
        indexing="ij",
    )
    x, y = (one.ravel() + rng.uniform(-20, 20, one.size) for one in (along, across))
    phases = rng.uniform(0, 7, 2)
    z = relief * np.sin(x / 700 + phases[0]) * np.cos(y / 500 + phases[1])
    points, ids = np.column_stack([x, y, z]), [f"T{n + 1}" for n in range(len(x))]
    centres = np.outer(np.arange(count), [base, 0, 0]) + np.array([0, 0, height])
    centres += rng.normal(0, [10, 10, 5], (count, 3))
    names, rows = names or [f"P{n + 1:02}" for n in range(count)], []
    for name, centre in zip(names, centres, strict=True):
        angles = rng.normal(0, tilt, 3) + np.array([*lean, kappa])
        seen = (points - centre) @ Rotation.from_euler("XYZ", angles, degrees=True).as_matrix()
        xy = -FOCAL * seen[:, :2] / seen[:, 2:]
        inside = np.flatnonzero((np.abs(xy) < HALF).all(axis=1) & (seen[:, 2] < 0))
        xy = xy[inside] + rng.normal(0, noise, (len(inside), 2))
        rows += [(name, ids[n], *place) for n, place in zip(inside, xy.tolist(), strict=True)]
    heading = Rotation.from_euler("z", rng.uniform(0, 360), degrees=True)
    ground = heading.apply(np.vstack([points, centres])) + ORIGIN
    truth = dict(zip([*ids, *(f"PC_{name}" for name in names)], ground, strict=True))
    made = Flight(rows, truth, ())
    paired = np.flatnonzero(~np.isin(ids, made.seen_on(1)) & np.isin(ids, [r[1] for r in rows]))
    chosen = [
        ids[paired[np.hypot(x[paired] - at, y[paired] - edge).argmin()]]
        for at in np.linspace(0, (count - 1) * base, control // 2)
        for edge in (-side, side)
    ]
    return replace(made, control_ids=tuple(dict.fromkeys(chosen)))


if __name__ == "__main__":
    folder = Path(__file__).parent.parent / "sample_strips"
    sample = flight(1, 8, control=10, kappa=3.0).spoilt("T47", "P04", 0.1, -0.2)
    sample.write(folder / "simulated_photos.csv", folder / "simulated_photos_control.csv")
