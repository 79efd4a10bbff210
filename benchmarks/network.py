"""Time and memory of whole `stripgui network` runs: `python -m benchmarks.network [POINTS...]`.

Each is a grid in shuffled order, with directions and distances to four neighbours. The JSON
holds every ellipse and redundancy number, and is checked against the truth. Needs Unix.

Then as many observations share one banded covariance matrix: the rises of a levelled grid, and the
distances of a braced one.
"""

import json
import math
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby, product
from pathlib import Path

import numpy as np

from benchmarks.process import STRIPGUI, measure
from benchmarks.simulate_survey import grid

RUNS = 3
BAND = 3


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


def banded(count, kind):
    """The XML of `count` rises or distances with correlated errors, and the truth."""
    rng = np.random.default_rng(count)
    sides = [(1, 0), (0, 1), (1, 1), (1, -1)][: 2 if kind == "rise" else 4]
    side = math.ceil(math.sqrt(count / len(sides))) + 1
    cells = list(product(range(side), repeat=2))
    places = {
        cell: np.append(np.multiply(cell, 500), 100) + rng.uniform(-80, 80, 3) for cell in cells
    }
    lines = [(a, b) for a in cells for i, j in sides if (b := (a[0] + i, a[1] + j)) in places]
    # Those that are too many are left out here and there, so that every point stays fixed.
    spare = np.linspace(0, len(lines), len(lines) - count + 2, dtype=int)[1:-1]
    lines = [lines[row] for row in np.setdiff1d(np.arange(len(lines)), spare)]
    # A moving average of independent errors has a banded covariance, here in square millimetres.
    shares = 2 * 0.5 ** np.arange(BAND + 1)
    errors = np.convolve(rng.normal(size=count + BAND), shares, "valid") / 1000
    band = np.correlate(shares, shares, "full")[BAND:].tolist()
    rows = ['<gama-local><network axes-xy="en"><points-observations>']
    for (i, j), (x, y, z) in places.items():
        role = "fix" if {i, j} <= {0, side - 1} else "adj"
        given = f'z="{z}" {role}="z"' if kind == "rise" else f'x="{x}" y="{y}" {role}="xy"'
        rows.append(f'<point id="{i}_{j}" {given}/>')
    group, tag = ("height-differences", "dh") if kind == "rise" else ("obs", "distance")
    rows.append(f"<{group}>")
    for (a, b), error in zip(lines, errors, strict=True):
        east, north, up = places[b] - places[a]
        value = error + (up if kind == "rise" else math.hypot(east, north))
        rows.append('<{} from="{}_{}" to="{}_{}" val="{:.5f}"/>'.format(tag, *a, *b, value))
    rows.append(f'<cov-mat dim="{count}" band="{BAND}">')
    rows += [" ".join(map(str, band[: count - row])) for row in range(count)]
    rows.append(f"</cov-mat></{group}></points-observations></network></gama-local>")
    return "\n".join(rows), {f"{i}_{j}": place for (i, j), place in places.items()}


def check(output, truth):
    result = json.loads(output.read_text())
    new = [point for point in result["points"] if point["role"] == "new"]
    assert len(new) == len(truth) - 4
    for point in new:
        true = truth[point["id"]]
        if point["ellipse"]:
            error = math.dist((point["easting"], point["northing"]), true[:2])
            assert error < 6 * point["ellipse"]["major"]
        else:
            assert abs(point["height"] - true[2]) < 6 * point["sigma_height"]
    shares = sum(observation["redundancy"] for observation in result["observations"])
    assert abs(shares - result["degrees_of_freedom"]) < 0.01


def timed(text, truth):
    with tempfile.TemporaryDirectory() as folder:
        path, output = Path(folder, "grid"), Path(folder, "result.json")
        path.write_text(text)
        runs = [measure([*STRIPGUI, "network", path, "--json"], output) for _ in range(RUNS)]
        # A child's peak starts from its parent's size, so the JSON is read elsewhere.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(check, output, truth).result()
    clock, cpu, peak = map(statistics.median, zip(*runs, strict=True))
    return f"{clock:7.2f}  {cpu:5.2f}  {peak:7.0f}"


def main(counts):
    print(f"Median of {RUNS} runs\n points  format  approximations  clock s  CPU s  peak MB")
    for count in counts:
        for form, given in (("book", True), ("gama", True), ("gama", False)):
            book = grid(count, approximate=given)
            cost = timed(book.text if form == "book" else as_gama(book), book.truth)
            print(
                f"{count:7,}  {form:6}  {'given' if given else 'computed':14}  {cost}", flush=True
            )
    print("\ncorrelated  kind      clock s  CPU s  peak MB")
    for count, kind in product(counts, ("rise", "distance")):
        print(f"{count:10,}  {kind:8}  {timed(*banded(count, kind))}", flush=True)


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [3000, 10_000])
