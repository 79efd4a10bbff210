"""How soon the window has repainted after a key or the mouse: `python -m benchmarks.window`.

Needs a display, such as `xvfb-run -s "-screen 0 1366x768x24"`.
"""

import statistics
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks import simulate
from benchmarks.pass_points import CONTROL, write_points
from stripgui.__main__ import collect_seldom
from stripgui.files.loading import open_sample, read_project
from stripgui.gui.window import Window

RUNS = 21


def painted(window, action):
    """Milliseconds until the result is in, and painted."""
    start = time.perf_counter()
    action()
    while window.workspace.solver.task or window.workspace.tables.page.table.sorter.worker.task:
        QApplication.processEvents()
        time.sleep(0.002)
    QApplication.processEvents()
    QApplication.processEvents()
    elapsed = 1000 * (time.perf_counter() - start)
    assert window.workspace.result
    assert not window.workspace.plots.plan.outdated
    return elapsed


def report(name, times):
    print(f"{name:62} median {statistics.median(times):5.0f} ms, worst {max(times):5.0f} ms")


def rejections(window, name, project, runs=RUNS):
    painted(window, partial(window.session.start, project))
    times, ids = [], project.control.ids
    for run in range(runs):
        painted(window, partial(window.workspace.selection.choose, [ids[run % len(ids)]]))
        times.append(painted(window, partial(QTest.keyClick, window, Qt.Key.Key_Delete)))
        assert window.session.project.uses
        painted(window, window.session.undo)
    report(f"Reject: {name}, {project.method}", times)


def browsing(window):
    work, left = window.workspace, Qt.MouseButton.LeftButton
    plan, table = work.plots.plan, work.tables.turn_to("Points")
    zooms = [partial(plan.zoom, 1.25, QPointF(300, 200))] * RUNS
    report("Zoom", [painted(window, action) for action in zooms])
    plan.fit()
    QTest.mousePress(plan, left, pos=QPoint(300, 200))
    moves = [partial(QTest.mouseMove, plan, QPoint(310 + 3 * n, 200)) for n in range(RUNS)]
    report("Pan", [painted(window, action) for action in moves])
    QTest.mouseRelease(plan, left, pos=QPoint(400, 200))
    clicks = [partial(QTest.mouseClick, plan, left, pos=QPoint(300 + 9 * n, 200)) for n in range(9)]
    report("Pick a pass point", [painted(window, action) for action in clicks])
    bar = table.verticalScrollBar()
    report("Scroll", [painted(window, partial(bar.setValue, 40_000 * n)) for n in range(RUNS)])
    header = table.horizontalHeader()
    for name, section in (("easting", 1), ("id", 0), ("role", 7)):
        sort = partial(header.setSortIndicator, section, Qt.SortOrder.DescendingOrder)
        report(f"Sort by {name}", [painted(window, sort)])


@contextmanager
def shown_window():
    """With a folder for its files."""
    collect_seldom()
    application = QApplication([])
    with tempfile.TemporaryDirectory() as home:
        window = Window(Path(home))
        window.show()
        window.activateWindow()
        QTest.qWaitForWindowActive(window)
        yield window, Path(home)
        window.recovery.close()
    application.quit()


def main():
    with shown_window() as (window, home):
        rejections(window, "the 1965 strip", open_sample("el-salvador"))
        large = simulate.strip(1, every=8 / 99, passes=10_000, drift=0).project
        assert len(large.control.ids) == 200
        for method in ("harris", "harris-cubic", "schut-joint", "schut", "collocation", "auto"):
            rejections(window, "200 control, 10,000 pass points", replace(large, method=method))
        drifting = simulate.strip(1, 30, every=30 / 99, passes=10_000)
        hard = simulate.surveyed(drifting, 1, (0.01, 0.02, 0.04)).project
        for method in ("collocation", "auto"):
            rejections(
                window, "the same, drifting, of mixed precision", replace(hard, method=method)
            )
        write_points(home, 1_000_000)
        huge = read_project([home / "strip.csv"], CONTROL)
        rejections(window, "the 1965 control, 1,000,000 pass points", huge, 5)
        browsing(window)


if __name__ == "__main__":
    main()
