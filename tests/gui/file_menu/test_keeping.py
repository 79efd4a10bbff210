"""Nothing is lost: saving, closing, crashing, and starting again."""

import os
import signal
import subprocess
import sys
import textwrap

import pytest
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSplitter

from stripgui import load_project
from tests.gui.operator import pressing, saying, typing

REJECTED = {("M", "height"): "rejected"}


def test_saving_and_reopening(open_window, operator, tmp_path):
    operator.press("Reject height")
    assert operator.window.isWindowModified()
    with operator.answering(typing(tmp_path / "job")):
        operator.key("Ctrl+S")
    assert not operator.window.isWindowModified()
    shown = operator.rows()
    assert operator.window.close()

    again = open_window()
    again.press("job.stripgui")
    assert again.rows() == shown


def test_closing_with_unsaved_work_asks(operator, tmp_path):
    operator.press("Reject height")
    with operator.answering(saying("unsaved work", "Cancel")):
        assert not operator.window.close()
    with operator.answering(pressing("Save"), pressing("Cancel")):
        assert not operator.window.close()
    with operator.answering(pressing("Save"), typing(tmp_path / "job.stripgui")):
        assert operator.window.close()
    assert load_project(tmp_path / "job.stripgui").uses == REJECTED


def test_work_that_is_undone_needs_no_saving(operator):
    operator.press("Reject height")
    operator.key("Ctrl+Z")
    assert operator.window.close()


def test_a_failed_save_keeps_the_window_open(operator, tmp_path):
    operator.press("Reject height")
    operator.window.session.path = tmp_path / "gone" / "job.stripgui"
    with operator.answering(pressing("Save"), saying("cannot be written")):
        assert not operator.window.close()
    assert operator.window.isWindowModified()


def test_a_value_still_being_typed_is_saved(operator, tmp_path):
    operator.click_cell("D")
    operator.key("F2")
    operator.type("23.7")
    operator.window.session.path = tmp_path / "job.stripgui"
    operator.key("Ctrl+S")
    assert load_project(tmp_path / "job.stripgui").control.coordinates[3, 2] == 23.7


def test_work_is_recovered_after_a_crash(open_window, tmp_path):
    script = """
        import os, sys
        from pathlib import Path
        from PySide6.QtWidgets import QApplication
        from stripgui.gui.window import Window

        application, home = QApplication([]), Path(sys.argv[1])
        window = Window(home)
        window.opener.load_sample("el-salvador")
        window.session.decide("Reject", window.session.project.reject("M", "height"))
        while not any(path.stat().st_size for path in home.glob("recovery/*.name")):
            application.processEvents()
        os._exit(9)
    """
    command = [sys.executable, "-c", textwrap.dedent(script), tmp_path / "home"]
    assert subprocess.run(command, timeout=120).returncode == 9

    operator = open_window()
    assert any("work on El Salvador, 1965" in card for card in operator.cards(operator.window))
    operator.press("Recover it")
    assert operator.project.uses == REJECTED
    assert operator.window.isWindowModified()
    # The draft now belongs to a window that lives, so no other is offered it.
    assert len(list(tmp_path.glob("home/recovery/*.stripgui"))) == 1
    assert operator.window.recovery.abandoned() == []
    with operator.answering(pressing("Discard")):
        operator.window.close()
    assert list(tmp_path.glob("home/recovery/*")) == []


@pytest.mark.skipif(sys.platform == "win32", reason="needs the signals of Unix")
@pytest.mark.parametrize(
    ("name", "doing"),
    [
        ("SIGINT", "pass"),
        ("SIGINT", "window.close()"),
        ("SIGINT", "with telling(window): run_blocking(window, 'Reading', endless)"),
        ("SIGTERM", "pass"),
    ],
    ids=["idle", "asking", "working", "terminated"],
)
def test_an_interrupt_closes_the_window_and_keeps_the_work(open_window, tmp_path, name, doing):
    script = f"""
        import signal, sys, time
        from pathlib import Path
        from PySide6.QtCore import QTimer
        from stripgui.__main__ import main
        from stripgui.gui import application
        from stripgui.gui.state.background import run_blocking
        from stripgui.gui.widgets.dialogs import telling
        from stripgui.gui.window import Window
        from stripgui.progress import step

        def endless():
            while True:
                step("Reading")
                time.sleep(0.01)

        def work(window):
            window.session.decide("Reject", window.session.project.reject("M", "height"))
            QTimer.singleShot(0, lambda: print("ready", flush=True))
            {doing}

        def at_home(_):
            window = Window(Path(sys.argv[1]))
            QTimer.singleShot(0, lambda: work(window))
            return window

        application.Window = at_home
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.exit(main(["--sample", "el-salvador"]))
    """
    command = [sys.executable, "-c", textwrap.dedent(script), tmp_path / "home"]
    pipe, number = subprocess.PIPE, getattr(signal, name)
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as process:
        try:
            assert process.stdout.readline() == "ready\n"
            process.send_signal(number)
            _, complaints = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 128 + number
    assert "Traceback" not in complaints
    operator = open_window()
    operator.press("Recover it")
    assert operator.project.uses == REJECTED


def test_layout_and_appearance_are_remembered(open_window, operator):
    operator.window.findChild(QSplitter, "strip plots").setSizes([1000, 1000])
    (dark,) = (a for a in operator.window.findChildren(QAction) if a.text() == "&Dark")
    dark.trigger()
    operator.window.close()
    again = open_window("el-salvador")
    above, below = again.window.findChild(QSplitter, "strip plots").sizes()
    assert abs(above - below) <= 2
    assert again.work.plots.plan.grab().toImage().pixelColor(3, 60).lightness() < 60


def test_it_fits_a_small_screen(open_window):
    for sample in ("simulated-block", "simulated-control", "triangulation-1962"):
        least = open_window(sample).window.minimumSizeHint()
        assert least.width() <= 1366
        assert least.height() <= 700


def test_every_command_has_a_shortcut_of_its_own(open_window):
    window = open_window("el-salvador").window
    for view in ("strips", "network", "equations"):
        window.turn_to(view)
        menus = window.menuBar().findChildren(QMenu)
        submenus = [menu.menuAction() for menu in window.findChildren(QMenu)]
        actions = [a for menu in menus for a in menu.actions() if a.text() and a not in submenus]
        assert len(actions) > 15
        assert [action.text() for action in actions if not action.shortcuts()] == []
        keys = [key.toString() for action in actions for key in action.shortcuts()]
        assert len(keys) == len(set(keys))


def test_no_shortcut_is_a_key_of_the_system_or_of_altgr(open_window):
    window = open_window("el-salvador").window
    for view in ("network", "equations"):
        window.turn_to(view)
    keys = {key.toString() for action in window.findChildren(QAction) for key in action.shortcuts()}
    assert "Ctrl+S" in keys
    assert [key for key in keys if "Ctrl+" in key and "Alt+" in key] == []
    # On a Mac these minimise, hide, and search.
    assert keys.isdisjoint({"Ctrl+M", "Ctrl+H", "Ctrl+Space"})


def test_a_lack_of_memory_is_said_plainly(operator, monkeypatch):
    def fail(project):
        raise MemoryError

    monkeypatch.setattr(operator.work, "solve", fail)
    operator.key("F5")
    assert "not enough memory" in operator.notice()


def test_a_missing_display_gets_a_plain_message():
    environment = os.environ | {"QT_QPA_PLATFORM": "no-such-platform"}
    run = subprocess.run(
        [sys.executable, "-m", "stripgui"], env=environment, capture_output=True, text=True
    )
    assert run.returncode == 1
    assert run.stderr.startswith("stripgui: The ")
    assert "Traceback" not in run.stderr
