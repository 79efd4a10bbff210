"""The cost of a whole process. Needs Unix."""

import os
import subprocess
import sys
import time
from pathlib import Path

STRIPGUI = (sys.executable, "-m", "stripgui")


def measure(command, output=os.devnull, source=os.devnull):
    """Seconds on the clock, seconds of CPU, and peak megabytes.

    A child's peak starts from its parent's size, so the caller must stay small.
    """
    with Path(output).open("w") as stdout, Path(source).open() as stdin:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdin=stdin, stdout=stdout)
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command[:5]} failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return elapsed, usage.ru_utime + usage.ru_stime, peak
