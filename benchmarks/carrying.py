"""A million pass points in the adjustment alone, by `harris` and by `collocation`.

`python -m benchmarks.carrying`. The points lie in no order, which is the hardest case.
"""

import statistics
import time
from dataclasses import replace

import numpy as np

from benchmarks import simulate
from stripgui.project.adjusting import adjust

POINTS, RUNS = 1_000_000, 5


def crowded(project):
    """With pass points strewn among the strip's own."""
    (strip,), rng = project.strips, np.random.default_rng(7)
    xyz = strip.xyz[rng.integers(len(strip.ids), size=POINTS)] + rng.normal(0, 5, (POINTS, 3))
    ids = (*strip.ids, *(f"P{n}" for n in range(POINTS)))
    return replace(project, strips=(replace(strip, ids=ids, xyz=np.vstack([strip.xyz, xyz])),))


def seconds(project):
    start = time.perf_counter()
    adjust(project)
    return time.perf_counter() - start


def main():
    jobs = {
        "8 models": simulate.strip(1),
        "30 models": simulate.strip(1, 30, every=3),
        "24 models, as a U": simulate.corridor(1, "U"),
    }
    for name, simulation in jobs.items():
        project = crowded(simulation.project)
        pair = [replace(project, method=method) for method in ("harris", "collocation")]
        runs = [[seconds(one) for one in pair] for _ in range(RUNS)]
        harris, collocation = map(statistics.median, zip(*runs, strict=True))
        print(
            f"{name:20} harris {harris:.2f} s, collocation {collocation:.2f} s:"
            f" {collocation / harris:.1f} times"
        )


if __name__ == "__main__":
    main()
