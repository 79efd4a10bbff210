"""`stripgui apply` on a LAZ cloud, beside PDAL's one matrix: `python -m benchmarks.clouds`.

    python -m benchmarks.clouds [POINTS] [--runs N] [--method NAME]... [--no-pdal]

Each run is a process of its own. `pdal` is looked for on the PATH. Needs Unix.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.process import STRIPGUI, measure

MATRIX = "0 -60 0 499000 60 0 0 4545000 0 0 60 220 0 0 0 1"


def write_cloud(path, count):
    """Coloured points with times over the sample corridor, in scan lines as a real cloud is."""
    import laspy
    import numpy as np

    from benchmarks import simulate_corridor as sim

    own, rng = sim.corridor(1, points=350).own, np.random.default_rng(0)
    header = laspy.LasHeader(version="1.2", point_format=3)
    header.scales = [1e-5] * 3
    radius = 35 * sim.BASE / 1.5
    with laspy.open(path, "w", header=header) as writer:
        for start in range(0, count, 500_000):
            index = np.arange(start, min(start + 500_000, count))
            angle, reach = 1.5 * (index / count - 0.5), radius + 40 * np.sin(index / 300)
            ground = [reach * np.sin(angle), radius - reach * np.cos(angle), 4 * np.sin(9 * angle)]
            points = laspy.ScaleAwarePointRecord.zeros(len(index), header=header)
            xyz = own(np.transpose(ground) + rng.normal(0, 0.02, (len(index), 3)))
            points.x, points.y, points.z = xyz.T
            points.gps_time = index * 1e-5
            for name in ("intensity", "red", "green", "blue"):
                points[name] = 256 * rng.integers(100, 116, len(index))
            writer.write_points(points)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("points", nargs="?", type=int, default=5_000_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--method", action="append")
    parser.add_argument("--no-pdal", action="store_true")
    parser.add_argument("--write", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.write:
        write_cloud(arguments.write, arguments.points)
        return
    with tempfile.TemporaryDirectory() as name:
        cloud, out, commands = Path(name, "in.laz"), Path(name, "out.laz"), {}
        measure([sys.executable, "-m", __spec__.name, arguments.points, "--write", cloud])
        for method in arguments.method or ["harris", "collocation"]:
            job = Path(name, f"{method}.stripgui")
            sample = "--sample", "simulated-corridor", "--method", method
            measure([*STRIPGUI, "adjust", *sample, "--save", job])
            commands[method] = [*STRIPGUI, "apply", job, cloud, "-o", out]
        if not arguments.no_pdal and shutil.which("pdal"):
            options = [f"--filters.transformation.matrix={MATRIX}", "--writers.las.forward=format"]
            # With offsets that it need not find, PDAL streams the points.
            for axis, offset in zip("xyz", (499_000, 4_545_000, 0), strict=True):
                options += [f"--writers.las.scale_{axis}=0.001"]
                options += [f"--writers.las.offset_{axis}={offset}"]
            commands["pdal"] = ["pdal", "translate", cloud, out, "transformation", *options]
        runs = {label: [] for label in commands}
        for _ in range(arguments.runs):
            for label, command in commands.items():
                runs[label].append(measure(command))
                out.unlink()
    for label, figures in runs.items():
        clock, cpu, peak = map(statistics.median, zip(*figures, strict=True))
        print(f"{label:12} {clock:6.1f} s {cpu:6.1f} s of CPU {peak:5.0f} MB")


if __name__ == "__main__":
    main()
