"""Simulated strips and blocks with a known truth.

Models of 600 m base and 1,100 m width are chained by real similarities, each about the point of
the flight line where one model hands over to the next. Nothing here is linearised or shared with
the estimators. `python -m benchmarks.simulate` writes the simulated samples again.
"""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from stripgui.points import Control, Strip
from stripgui.project.model import Project

BASE, WIDTH = 600.0, 1100.0
BIAS, DRIFT, NOISE = 1e-4, 1.5e-4, 0.05
ORIGIN = np.array([512_000.0, 4_310_000.0, 0.0])


@dataclass
class Simulation:
    project: Project
    truth: dict

    def errors(self, result, control=False):
        """Adjusted minus true, and the stated sigmas, of the points that are not surveyed."""
        surveyed = set(self.project.control.ids)
        rows = [i for i, name in enumerate(result.points.ids) if control or name not in surveyed]
        true = np.array([self.truth[result.points.ids[row]] for row in rows])
        return result.points.coordinates[rows] - true, result.points.sigmas[rows]


def terrain(rng, xy, relief):
    waves = rng.normal(0, 1 / 500, (5, 2))
    return 200 + relief * np.sin(xy @ waves.T + rng.uniform(0, 7, 5)).sum(axis=1) / 1.6


def chain(rng, local, models, drift=DRIFT, bias=BIAS, noise=NOISE):
    """What the plotter makes of points (n, 3) whose x runs along the flight line from 0."""
    systematic = rng.normal(0, bias, 4)
    model = np.clip(local[:, 0] // BASE, 0, models - 1)
    matrix, shift, read = np.eye(3), np.zeros(3), local.copy()
    for index in range(1, models):
        scale, *turn = systematic + rng.normal(0, drift, 4)
        step = (1 + scale) * Rotation.from_rotvec(turn).as_matrix()
        pivot = np.array([index * BASE, 0, 200])
        matrix, shift = matrix @ step, shift + matrix @ (pivot - step @ pivot)
        read[model == index] = local[model == index] @ matrix.T + shift
    return read + rng.normal(0, noise, read.shape)


def instrument(rng, read, tilt=None):
    """x and y in millimetres at 1:4,000; z in metres, or at that scale and tilted (degrees)."""
    turn = Rotation.from_euler("z", rng.uniform(-5, 5), degrees=True)
    if tilt is None:
        return turn.apply(read) / [4, 4, 1] + [300, 500, 0]
    lean = Rotation.from_euler("zx", [rng.uniform(0, 360), tilt], degrees=True)
    return lean.apply(read) / 4 + [300, 500, -250]


def on_ground(local, heading):
    return Rotation.from_euler("z", heading, degrees=True).apply(local) + ORIGIN


def strip(seed, models=8, every=1, passes=None, relief=25.0, heading=None, tilt=None, **errors):
    """Two control points every few models, near the edges, and pass points strewn between."""
    rng = np.random.default_rng(seed)
    stations = np.repeat(np.linspace(0, models * BASE, round(models / every) + 1), 2)
    sides = np.tile([-1, 1], len(stations) // 2) * rng.uniform(0.42, 0.5, len(stations)) * WIDTH
    control = np.column_stack([stations + rng.uniform(-40, 40, len(stations)), sides])
    count = 10 * models if passes is None else passes
    strewn = rng.uniform([0, -WIDTH / 2], [models * BASE, WIDTH / 2], (count, 2))
    xy = np.vstack([control, strewn[np.argsort(strewn[:, 0])]])
    local = np.column_stack([xy, terrain(rng, xy, relief)])
    xyz = instrument(rng, chain(rng, local, models, **errors), tilt)
    ground = on_ground(local, rng.uniform(0, 360) if heading is None else heading)
    return _single(xyz, ground, len(control))


def strewn(seed, models=14, control=16):
    """A strip whose control lies wherever it happens to, so that some points stand alone."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform([0, -WIDTH / 2], [models * BASE, WIDTH / 2], (control + 10 * models, 2))
    local = np.column_stack([xy, terrain(rng, xy, 25.0)])
    xyz = instrument(rng, chain(rng, local, models))
    return _single(xyz, on_ground(local, rng.uniform(0, 360)), control)


def _bent(headings, steps):
    return np.concatenate([[0], np.cumsum(steps * np.exp(1j * np.radians(headings)))])


# The heading, in degrees, at each share of the length.
SHAPES = {
    "L": lambda t: 90 * np.clip((t - 0.45) / 0.1, 0, 1),
    "U": lambda t: 180 * np.clip((t - 0.375) / 0.25, 0, 1),
    "river": lambda t: 55 * np.sin(4 * np.pi * t),
}


def corridor(seed, shape, models=24, every=3, width=700.0, drift=DRIFT, bias=BIAS, noise=NOISE):
    """A strip that follows one of the SHAPES. Its constant error turns with it."""
    rng, length = np.random.default_rng(seed), models * BASE
    fine = np.linspace(0, length, 2001)
    headings = SHAPES[shape](fine / length)
    line = _bent(headings[1:], np.diff(fine))
    stations = np.repeat(np.linspace(0, length, round(models / every) + 1), 2)
    along = np.append(
        stations + rng.uniform(-40, 40, len(stations)), rng.uniform(0, length, 6 * models)
    )
    sides = np.tile([-1, 1], len(stations) // 2) * rng.uniform(0.42, 0.5, len(stations))
    across = width * np.append(sides, rng.uniform(-0.5, 0.5, 6 * models))
    turn = np.exp(1j * np.radians(np.interp(along, fine, headings)))
    plan = np.interp(along, fine, line) + 1j * across * turn
    xy = np.column_stack([plan.real, plan.imag])
    local = np.column_stack([xy, terrain(rng, xy, 25.0)])
    systematic, read = rng.normal(0, bias, 4), local.copy()
    for index in range(models - 1, 0, -1):
        scale, *angles = systematic + rng.normal(0, drift, 4)
        facing = Rotation.from_euler("z", np.interp(index * BASE, fine, headings), degrees=True)
        place, beyond = np.interp(index * BASE, fine, line), along >= index * BASE
        pivot, step = [place.real, place.imag, 200], Rotation.from_rotvec(facing.apply(angles))
        read[beyond] = pivot + (1 + scale) * step.apply(read[beyond] - pivot)
    xyz = instrument(rng, read + rng.normal(0, noise, read.shape))
    return _single(xyz, on_ground(local, rng.uniform(0, 360)), len(stations))


def dome(seed, rows=4, noise=0.02):
    """One model of 1,000 by 800 m from a self-calibrated camera, with `rows` of 5 control points.
    Its middle rises by about 0.3 m, and not quite as a paraboloid."""
    rng = np.random.default_rng(seed)
    grid = np.stack(np.meshgrid(np.linspace(-480, 480, 5), np.linspace(-380, 380, rows)), axis=2)
    control = grid.reshape(-1, 2) + rng.uniform(-20, 20, (5 * rows, 2))
    xy = np.vstack([control, rng.uniform([-500, -400], [500, 400], (150, 2))])
    local = np.column_stack([xy, terrain(rng, xy, 10.0)])
    squares = (((xy - rng.normal(0, 40, 2)) * rng.uniform(0.85, 1.15, 2) / 640) ** 2).sum(axis=1)
    read = local + rng.normal(0, noise, local.shape)
    read[:, 2] -= rng.uniform(0.2, 0.4) * (squares + rng.normal(0, 0.3) * squares**2)
    return _single(instrument(rng, read, 3), on_ground(local, rng.uniform(0, 360)), len(control))


def curved(seed, crs="EPSG:32633", middle=(540_000.0, 4_830_000.0), length=60_000.0, width=4500.0):
    """A long Cartesian strip over the ellipsoid, with 13 pairs of control points in the grid."""
    from pyproj import CRS, Transformer

    from stripgui.grids import geodetic

    rng = np.random.default_rng(seed)
    control = np.column_stack(
        [np.repeat(np.linspace(-0.5, 0.5, 13), 2), np.tile([-0.47, 0.47], 13)]
    )
    xy = np.vstack([control, rng.uniform(-0.5, 0.5, (150, 2))]) * [length, width]
    local = np.column_stack([xy, terrain(rng, xy, 50.0)])
    ground = on_ground(local, rng.uniform(0, 360)) - ORIGIN + [*middle, 0]
    system, metres = CRS(crs), CRS(crs).axis_info[0].unit_conversion_factor
    shape = f"+a={system.ellipsoid.semi_major_metre} +b={system.ellipsoid.semi_minor_metre}"
    cartesian = Transformer.from_pipeline(f"+proj=cart {shape}")
    angles = geodetic(crs, ground[:, :2])
    xyz = np.column_stack(cartesian.transform(*angles.T, ground[:, 2] * metres))
    up = xyz.mean(axis=0) / np.linalg.norm(xyz.mean(axis=0))
    level = Rotation.align_vectors([[0, 0, 1]], [up])[0].apply(xyz - xyz.mean(axis=0))
    found = _single(
        instrument(rng, level + rng.normal(0, NOISE * metres, xyz.shape), 2), ground, 26
    )
    control = replace(found.project.control, crs=crs, unit="m" if metres == 1 else "us-ft")
    return replace(found, project=replace(found.project, control=control))


def route(seed, control=12, frames=600):
    """Odometry along a road of 1.2 km that crosses itself, with a time for every frame."""
    rng, share = np.random.default_rng(seed), np.linspace(0, 1, frames)
    plan = _bent(290 * np.clip((share[1:] - 0.3) / 0.4, 0, 1) + 15 * np.sin(9 * share[1:]), 2.0)
    local = np.column_stack([plan.real, plan.imag, 8 * np.sin(7 * share)])
    walks = np.cumsum(rng.normal(0, [1e-3, 1e-4, 1e-4, 3e-4], (frames - 1, 4)), axis=0)
    steps = (1 + walks[:, :1]) * Rotation.from_rotvec(walks[:, 1:]).apply(np.diff(local, axis=0))
    read = np.cumsum(np.vstack([np.zeros(3), steps + rng.normal(0, 0.005, steps.shape)]), axis=0)
    held = np.linspace(0, frames - 1, control) + rng.integers(-10, 10, control)
    held = held.astype(int).clip(0, frames - 1)
    order = np.concatenate([held, np.setdiff1d(np.arange(frames), held)])
    xyz, ground = instrument(rng, read[order], 2), on_ground(local[order], rng.uniform(0, 360))
    return _single(xyz, ground, control, order / 10)


def _single(xyz, ground, control, time=None):
    """The first so many points are the control."""
    ids = [f"C{n + 1}" for n in range(control)] + [str(101 + n) for n in range(len(xyz) - control)]
    surveyed = Control(tuple(ids[:control]), ground[:control])
    project = Project((Strip("strip", tuple(ids), xyz, time=time),), surveyed)
    return Simulation(project, dict(zip(ids, ground, strict=True)))


def surveyed(simulation, seed, choices):
    """With control that is in error, each value by one of these standard deviations."""
    rng, control = np.random.default_rng(seed), simulation.project.control
    sigmas = rng.choice(choices, control.sigmas.shape)
    errors = rng.normal(size=(len(sigmas), 3)) * np.nan_to_num(sigmas)[:, [0, 0, 1]]
    control = replace(control, coordinates=control.coordinates + errors, sigmas=sigmas)
    return replace(simulation, project=replace(simulation.project, control=control))


def block(
    seed, strips=4, models=8, ties=18, passes=20, chains=3, lap_heights=True, tilt=None, **errors
):
    """Strips flown to and fro, with a side lap of a fifth of their width and `ties` in each.

    Full control stands on the two outer edges, every two models. `chains` of height control cross
    the block, with a point in every side lap unless `lap_heights` is false.
    """
    rng = np.random.default_rng(seed)
    length, spacing = models * BASE, 0.8 * WIDTH
    points = {}
    for edge, y in (("S", -0.45 * WIDTH), ("N", (strips - 1) * spacing + 0.45 * WIDTH)):
        for n, x in enumerate(np.linspace(0, length, models // 2 + 1)):
            points[f"{edge}{n + 1}"] = x, y
    full = list(points)
    for lap in range(strips - 1):
        middle = (lap + 0.5) * spacing
        for n, x in enumerate(np.linspace(0, length, chains) if lap_heights else ()):
            points[f"H{lap + 1}-{n + 1}"] = x, middle + rng.uniform(-40, 40)
        for n, x in enumerate(np.linspace(0, length, ties)):
            points[f"T{lap + 1}-{n + 1}"] = x, middle + rng.uniform(-0.09, 0.09) * WIDTH
    for index in range(strips):
        for n, (x, y) in enumerate(
            rng.uniform([0, -0.29 * WIDTH], [length, 0.29 * WIDTH], (passes, 2))
        ):
            points[f"{index + 1}{n + 1:03}"] = x, index * spacing + y
    ids, xy = np.array(list(points)), np.array(list(points.values()))
    local = np.column_stack([xy, terrain(rng, xy, 25.0)])
    flown = []
    for index in range(strips):
        seen = np.abs(xy[:, 1] - index * spacing) <= WIDTH / 2
        own = local[seen] - [0, index * spacing, 0]
        if index % 2:
            own = own * [-1, -1, 1] + [length, 0, 0]
        xyz = instrument(rng, chain(rng, own, models, **errors), tilt)
        name = chr(65 + index) if strips <= 26 else f"S{index + 1:02}"
        flown.append(Strip(name, tuple(ids[seen].tolist()), xyz))
    truth = dict(zip(points, on_ground(local, rng.uniform(0, 360)), strict=True))
    names = full + [name for name in points if name.startswith("H")]
    surveyed = np.array([truth[name] for name in names])
    surveyed[len(full) :, :2] = np.nan
    return Simulation(Project(tuple(flown), Control(tuple(names), surveyed)), truth)


def write_csv(path, header, ids, values, decimals=3, note=""):
    with Path(path).open("w", newline="") as stream:
        stream.write(note)
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(header)
        for name, row in zip(ids, values.tolist(), strict=True):
            writer.writerow([name, *("" if v != v else f"{v:.{decimals}f}" for v in row)])


def write_project(project, folder, prefix="", note=""):
    """The strips' files, and the control's."""
    paths = [Path(folder) / f"{prefix}{one.name}.csv" for one in project.strips]
    for path, one in zip(paths, project.strips, strict=True):
        write_csv(path, ["id", "x", "y", "z"], one.ids, one.xyz, 4, note)
    control, path = project.control, Path(folder) / f"{prefix}control.csv"
    write_csv(
        path, ["id", "easting", "northing", "height"], control.ids, control.coordinates, 3, note
    )
    return paths, path


def write_tutorial_control(long, path, note):
    """The long strip's control as a survey of 0.02 m and 0.03 m would give it, with ten of the pass
    points for check points, and C12 off by 1.3 m."""
    control = long.project.control.ids
    ids = [*control, *long.project.strips[0].ids[len(control) + 15 :: 30]]
    surveyed = np.array([long.truth[name] for name in ids])
    surveyed += np.random.default_rng(1).normal(0, [0.02, 0.02, 0.03], surveyed.shape)
    surveyed[ids.index("C12"), :2] += [1.2, -0.5]
    lines = [
        f"{name},{e:.3f},{n:.3f},{h:.3f},0.02,0.03,{'control' if name in control else 'check'}\n"
        for name, (e, n, h) in zip(ids, surveyed, strict=True)
    ]
    header = "id,easting,northing,height,sigma_plan,sigma_height,role\n"
    path.write_text(note + header + "".join(lines), newline="")


if __name__ == "__main__":
    from stripgui.project.edits import correct, rename_control, rename_readings

    folder = Path(__file__).parents[1] / "sample_strips"
    note = "# Simulated data, not a real survey.\n"
    long = strip(3, 30, 3, heading=32)
    write_project(long.project, folder, "simulated_long_", note)
    write_tutorial_control(long, folder / "simulated_tutorial_control.csv", note)
    four = block(1, drift=0).project
    # The block lies at any heading, so its edges must not be named as compass points are.
    edges = {name: f"G{n}" for n, name in enumerate(four.control.ids, 1) if name[0] in "NS"}
    four = rename_control(four, *edges.items())
    for one in four.strips:
        four = rename_readings(four, one.name, edges)
    x = four.strips[1].xyz[four.strips[1].ids.index("T2-7"), 0]
    write_project(correct(four, "T2-7", "x", x + 0.3, "B"), folder, "simulated_block_", note)
