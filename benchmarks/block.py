"""Time and memory of large blocks: `python -m benchmarks.block [METHOD]`.

Each size runs in a process of its own, so that its peak memory is its own too.
"""

import resource
import subprocess
import sys
import time

from benchmarks import simulate
from benchmarks.accuracy import spatial_rms
from stripgui.project.adjusting import adjust

# Strips, models in each, and ties in each side lap.
SIZES = ((5, 30, 60), (20, 30, 60), (50, 30, 60), (200, 30, 60), (50, 8, 1000))


def megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(method, strips, models, ties):
    block = simulate.block(0, strips, models, ties, passes=60, chains=6)
    project = block.project.with_settings(method=method)
    # The first block pays for loading SciPy's solvers, which would flatter the larger one.
    adjust(simulate.block(0, 2).project)
    before, processor = megabytes(), time.process_time()
    result = adjust(project)
    print(
        f"{strips} strips of {models} models, {ties * (strips - 1):,} ties, {method}: "
        f"{time.process_time() - processor:.2f} s of CPU, {megabytes():.0f} MB from {before:.0f}; "
        f"error {spatial_rms([block.errors(result)[0]]):.3f} m, {len(result.suspects)} suspects"
    )


if __name__ == "__main__":
    if len(sys.argv) == 5:
        measure(sys.argv[1], *map(int, sys.argv[2:]))
    else:
        for size in SIZES:
            command = ["-m", "benchmarks.block", (*sys.argv, "harris")[1], *map(str, size)]
            subprocess.run([sys.executable, *command], check=True)
