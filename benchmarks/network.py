"""Time and memory of whole `stripgui network` runs: `python -m benchmarks.network [POINTS...]`.

Each is a grid in shuffled order, with directions and distances to four neighbours. The JSON
holds every ellipse and redundancy number, and is checked against the truth. Needs Unix.
"""

import json
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby
from pathlib import Path

import numpy as np

from benchmarks.process import STRIPGUI, measure
from benchmarks.simulate_survey import grid

RUNS = 3


def as_gama(book):
    """The XML of a book that holds only points, directions and distances."""
    rows = [row.split() for row in book.rows if not row.startswith("sigma")]
    sigmas = " ".join(f'{kind}-stdev="{book.sigmas[kind]}"' for kind in ("direction", "distance"))
    lines = [f'<gama-local><network axes-xy="en"><points-observations {sigmas}>']
    for word, point, *place in (row for row in rows if row[0] in ("fixed", "new")):
        given = ' x="{}" y="{}"'.format(*place) if place else ""
        lines.append(f'<point id="{point}"{given} {"fix" if word == "fixed" else "adj"}="xy"/>')
    observed = (row for row in rows if row[0] not in ("fixed", "new"))
    for at, group in groupby(observed, key=lambda row: row[1]):
        elements = (f'<{kind} to="{to}" val="{value}"/>' for kind, _, to, value in group)
        lines += [f'<obs from="{at}">', *elements, "</obs>"]
    return "\n".join([*lines, "</points-observations></network></gama-local>"])


def check(output, truth):
    result = json.loads(output.read_text())
    new = [point for point in result["points"] if point["role"] == "new"]
    errors = [np.subtract((p["easting"], p["northing"]), truth[p["id"]]) for p in new]
    assert len(new) == len(truth) - 4
    assert (np.hypot(*np.transpose(errors)) < [6 * p["ellipse"]["major"] for p in new]).all()
    shares = sum(observation["redundancy"] for observation in result["observations"])
    assert abs(shares - result["degrees_of_freedom"]) < 0.01


def main(counts):
    print(f"Median of {RUNS} runs\n points  format  approximations  clock s  CPU s  peak MB")
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder, "grid"), Path(folder, "result.json")
        for count in counts:
            for form, given in (("book", True), ("gama", True), ("gama", False)):
                book = grid(count, approximate=given)
                path.write_text(book.text if form == "book" else as_gama(book))
                runs = [
                    measure([*STRIPGUI, "network", path, "--json"], output) for _ in range(RUNS)
                ]
                # A child's peak starts from its parent's size, so the JSON is read elsewhere.
                with ProcessPoolExecutor(1) as pool:
                    pool.submit(check, output, book.truth).result()
                clock, cpu, peak = map(statistics.median, zip(*runs, strict=True))
                start = "given" if given else "computed"
                print(f"{count:7,}  {form:6}  {start:14}  {clock:7.2f}  {cpu:5.2f}  {peak:7.0f}")


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [3000, 10_000])
