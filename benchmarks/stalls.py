"""The longest that the window goes without answering, in large jobs: `python -m benchmarks.stalls`.

A timer beats every few milliseconds while each action runs its course, with what it starts in
the background. Needs a display. Name `strip`, `block` or `network` to run only that job.
"""

import sys
import threading
import time
from functools import partial

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks import simulate
from benchmarks.pass_points import CONTROL, write_points
from benchmarks.simulate_survey import grid
from benchmarks.window import shown_window
from stripgui.files.export import export_points
from stripgui.gui.state.background import run_blocking
from stripgui.project.edits import correct
from stripgui.project.model import Project
from stripgui.report.write import write_report

# Longer than any delay before background work begins.
QUIET = 0.6


def watch(name, action):
    beats, busy, loop, timer = [time.perf_counter()], [time.perf_counter()], QEventLoop(), QTimer()

    def beat():
        beats.append(time.perf_counter())
        if threading.active_count() > 1 or beats[-1] - beats[-2] > 0.02:
            busy.append(beats[-1])
        elif beats[-1] - busy[-1] > QUIET:
            loop.quit()

    timer.timeout.connect(beat)
    timer.start(4)
    action()
    loop.exec()
    timer.stop()
    stall, whole = 1000 * np.diff(beats).max(), busy[-1] - busy[0]
    print(f"  {name:30} stalls {stall:5.0f} ms of {whole:5.1f} s")


def tour(window, titles):
    """Every named tab, sorted by its first, a middle and its last column."""
    tables = window.workspace.tables
    for title in titles:
        watch(f"Turn to {title}", partial(tables.turn_to, title))
        table = tables.page.table
        columns = table.items.listing.columns
        for section in (0, len(columns) // 2, len(columns) - 1):
            sort = partial(
                table.horizontalHeader().setSortIndicator, section, Qt.SortOrder.DescendingOrder
            )
            watch(f"Sort by {' '.join(columns[section].title.split())}", sort)
        watch("Select a row", partial(table.selectRow, 500))


def strips(window, titles):
    project = window.session.project
    work, first = window.workspace, project.strips[0]
    tour(window, titles)
    for text in (first.ids[-1], "no such point"):
        work.finder.setText(text)
        watch(f"Find {text}", work.finder.returnPressed.emit)
    click = partial(QTest.mouseClick, work.plots.plan, Qt.MouseButton.LeftButton)
    watch("Pick on the plan", partial(click, pos=QPoint(380, 200)))
    work.tables.turn_to("Points")
    watch("Select control", partial(work.selection.choose, [project.control.ids[2]]))
    watch("Reject it", work.decisions.reject.trigger)
    watch("Undo", window.session.undo)
    watch("Expected error", work.plots.errors.trigger)
    work.plots.errors.trigger()
    work.tables.turn_to("Readings")
    change = partial(correct, point=first.ids[-1], column="z", value=200.0, strip=first.name)
    watch("Correct a reading", partial(work.decide, "Correct", change))
    watch("Compare methods", partial(work.tables.turn_to, "Methods"))


def files(window, home):
    work, project = window.workspace, window.session.project
    window.session.path = path = home / "job.stripgui"
    watch("Save", window.saver.save)
    for name, job in (
        ("Export", partial(export_points, work.points(work.result), home / "points.csv")),
        ("Report", lambda: write_report(work.report(project, work.result), home / "report.html")),
    ):
        watch(name, partial(run_blocking, window, name, job))
    watch("Open it again", partial(window.opener.open_paths, [str(path)]))


def strip(window, home):
    print("A strip of 1,000,000 pass points")
    write_points(home, 1_000_000)
    watch("Open it", partial(window.opener.open_paths, [str(home / "strip.csv")], str(CONTROL)))
    strips(window, ("Points", "Readings"))


def block(window, _home):
    print("A block of 50 strips and 5,000 ties")
    project = simulate.block(0, 50, ties=102, passes=4000, drift=0).project
    watch("Show it", partial(window.session.start, project))
    strips(window, ("Ties", "Points"))


def network(window, home):
    print("A network of 10,000 points")
    path = home / "book.txt"
    path.write_text(grid(10_000).text)
    window.session.start(Project())
    watch("Open it", partial(window.opener.open_paths, [str(path)]))
    work = window.workspace
    tour(window, ("Points", "Ellipses", "Observations"))
    watch("Reject it", work.reject.trigger)
    watch("Zoom", partial(work.canvas.zoom, 1.25))
    for title in ("Closures", "Misclosures"):
        watch(f"Turn to {title}", partial(work.tables.turn_to, title))


def main():
    with shown_window() as (window, home):
        watch("Welcome", QApplication.processEvents)
        for job in (strip, block, network):
            if job.__name__ in sys.argv[1:] or not sys.argv[1:]:
                job(window, home)
                files(window, home)


if __name__ == "__main__":
    main()
