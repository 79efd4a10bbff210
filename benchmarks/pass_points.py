"""CSV to CSV with `harris` and `collocation`, beside `gdaltransform -order 2` on the same points.

`python -m benchmarks.pass_points [POINTS...]`. The control is that of the 1965 strip.
"""

import csv
import shutil
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.process import STRIPGUI, measure
from stripgui.bundled import bundled

RUNS = 5
STRIP = bundled("sample_strips", "el_salvador_strip.csv")
CONTROL = bundled("sample_strips", "el_salvador_control.csv")


def write_points(folder, count):
    import numpy as np
    import polars as pl

    xyz = np.random.default_rng(7).uniform([360, 320, -15], [1590, 700, 35], (count, 3))
    frame = pl.DataFrame(xyz, schema=list("xyz"))
    frame.write_csv(folder / "xyz.txt", include_header=False, separator=" ", float_precision=3)
    frame = frame.with_row_index("id", 1).with_columns(kind=pl.lit(None, pl.String))
    with (folder / "strip.csv").open("wb") as stream:
        stream.write(STRIP.read_bytes())
        frame.write_csv(stream, include_header=False, float_precision=3)


def gdal_command():
    strip, control = (
        {row["id"]: row for row in csv.DictReader(path.read_text().splitlines())}
        for path in (STRIP, CONTROL)
    )
    command = ["gdaltransform", "-order", "2"]
    for name, row in control.items():
        if row["easting"]:
            command += ["-gcp", strip[name]["x"], strip[name]["y"], row["easting"], row["northing"]]
    return command


def main(counts):
    print("    points  program        clock s  CPU s  peak MB  (medians)")
    for count in counts:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            with ProcessPoolExecutor(1) as pool:
                pool.submit(write_points, folder, count).result()
            ours = [*STRIPGUI, "adjust", folder / "strip.csv", "--control", CONTROL]
            runs = {"stripgui": [], "collocation": [], "gdaltransform": []}
            for _ in range(RUNS if count <= 1_000_000 else 1):
                runs["stripgui"].append(measure([*ours, "-o", folder / "out.csv"]))
                drifting = [*ours, "--method", "collocation", "-o", folder / "out.csv"]
                runs["collocation"].append(measure(drifting))
                if shutil.which("gdaltransform"):
                    files = folder / "gdal.txt", folder / "xyz.txt"
                    runs["gdaltransform"].append(measure(gdal_command(), *files))
            with (folder / "out.csv").open("rb") as stream:
                assert sum(1 for _ in stream) == 1 + 16 + count
        for program, figures in runs.items():
            if figures:
                clock, cpu, peak = map(statistics.median, zip(*figures, strict=True))
                print(f"{count:10,}  {program:13}  {clock:7.2f}  {cpu:5.2f}  {peak:7.0f}")


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [1_000_000, 10_000_000])
