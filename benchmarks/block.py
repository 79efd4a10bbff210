"""Time and memory of a large block: `python -m benchmarks.block [METHOD]`.

Each size runs in a process of its own, so that its peak memory is its own too.
"""

import resource
import subprocess
import sys
import time

from benchmarks import simulate
from benchmarks.accuracy import spatial_rms
from stripgui.project.adjusting import adjust

STRIPS = 50


def measure(method, ties):
    block = simulate.block(0, STRIPS, ties=round(ties / (STRIPS - 1)), drift=0)
    project = block.project.with_settings(method=method)
    # The first block pays for loading SciPy's solvers, which would flatter the larger one.
    adjust(simulate.block(0, 2).project)
    clock, processor = time.perf_counter(), time.process_time()
    result = adjust(project)
    clock, processor = time.perf_counter() - clock, time.process_time() - processor
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{STRIPS} strips, {ties:,} ties, {method}: {clock:.2f} s ({processor:.2f} s of CPU), "
        f"{megabytes:.0f} MB; error {spatial_rms([block.errors(result)[0]]):.3f} m"
    )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        measure(sys.argv[1], int(sys.argv[2]))
    else:
        for ties in ("5000", "50000"):
            command = ["-m", "benchmarks.block", (*sys.argv, "harris")[1], ties]
            subprocess.run([sys.executable, *command], check=True)
