"""From the command to the sample on screen, beside a bare window: `python -m benchmarks.start`.

Both are timed as whole processes, in turn, until their first paint is done. Needs a display.
"""

import os
import statistics
import sys
import tempfile

from benchmarks.process import measure

RUNS = 15
UNTIL_PAINTED = """
import os
from PySide6.QtWidgets import QApplication

def until_painted(application):
    from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
    canvases = [one for one in application.allWidgets() if isinstance(one, FigureCanvasQTAgg)]
    assert canvases
    application.processEvents()
    while not all(hasattr(canvas, "renderer") for canvas in canvases if canvas.isVisible()):
        application.processEvents()
    application.processEvents()
    os._exit(0)

QApplication.exec = until_painted
"""
PROGRAMS = {
    "bare window": """
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from PySide6.QtWidgets import QMainWindow

application, window, figure = QApplication([]), QMainWindow(), Figure()
figure.add_subplot()
window.setCentralWidget(FigureCanvasQTAgg(figure))
window.resize(1366, 740)
window.show()
application.exec()
""",
    "stripgui": """
import sys
from stripgui.__main__ import console
sys.argv[1:] = ["--sample", "el-salvador"]
console()
""",
}


def main():
    times = {name: [] for name in PROGRAMS}
    with tempfile.TemporaryDirectory() as home:
        os.environ["XDG_DATA_HOME"] = home
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        for _ in range(1 + RUNS):
            for name, program in PROGRAMS.items():
                times[name].append(measure([sys.executable, "-c", UNTIL_PAINTED + program])[0])
    bare, ours = (statistics.median(runs[1:]) for runs in times.values())
    print(f"bare window {bare:.2f} s, stripgui {ours:.2f} s: {ours / bare:.2f} times as long")


if __name__ == "__main__":
    main()
