"""CPU time and memory of each export format: `python -m benchmarks.exports [POINTS...]`.

Each run is a process of its own, timed from before the writer's library is imported. Needs Unix.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.process import measure
from stripgui.files.export import export_points
from stripgui.points import AdjustedPoints

RUNS = 3
FORMATS = ("csv", "xlsx", "dxf", "geojson")


def simulated(count):
    """Pass points with standard deviations, of which 200 are control and have residuals."""
    rng = np.random.default_rng(count)
    control = range(0, count, max(count // 200, 1))
    return AdjustedPoints(
        tuple(f"P{row}" for row in range(count)),
        rng.uniform((480_000, 1_500_000, 0), (520_000, 1_503_000, 900), (count, 3)),
        rng.uniform(0.05, 0.3, (count, 3)),
        roles=dict.fromkeys(control, "control"),
        residuals={row: tuple(rng.normal(0, 0.1, 3).tolist()) for row in control},
        extrapolated=rng.random(count) < 0.1,
        crs="EPSG:32616",
    )


def write(count, path):
    points = simulated(count)
    start = time.process_time()
    export_points(points, path)
    print(time.process_time() - start)


def main(counts):
    print(f"Median of {RUNS} runs\n   points  format   CPU s  peak MB  file MB")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "seconds")
        for count in counts:
            for form in FORMATS:
                path, runs = Path(folder, f"points.{form}"), []
                for _ in range(RUNS):
                    command = [sys.executable, "-m", "benchmarks.exports", "write", count, path]
                    peak = measure(command, output)[2]
                    runs.append((float(output.read_text()), peak, path.stat().st_size / 1e6))
                    path.unlink()
                cpu, peak, size = map(statistics.median, zip(*runs, strict=True))
                print(f"{count:9,}  {form:7}  {cpu:5.2f}  {peak:7.0f}  {size:7.1f}", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["write"]:
        write(int(sys.argv[2]), sys.argv[3])
    else:
        main([int(word) for word in sys.argv[1:]] or [100_000])
