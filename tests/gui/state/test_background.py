import threading

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from stripgui.gui.state.background import run_blocking
from stripgui.progress import Cancelled, step
from tests.gui.operator import press


@pytest.mark.parametrize("as_large", [False, True])
def test_a_stale_result_never_replaces_a_newer_one(operator, qtbot, monkeypatch, as_large):
    monkeypatch.setattr(operator.work, "is_large", lambda project: as_large)
    work, solve = operator.work, operator.work.solve
    solved, release, ended = (threading.Event() for _ in range(3))

    def slow_for_m_alone(project):
        result = solve(project)
        if list(project.uses) == [("M", "height")]:
            solved.set()
            release.wait(60)
            ended.set()
        return result

    monkeypatch.setattr(work, "solve", slow_for_m_alone)
    press(operator.window, "Reject height")
    assert work.result is None
    assert work.notice.isVisible()
    assert operator.row("M")["vH"] == ""
    assert solved.wait(60)
    work.decisions.mark("rejected", "plan", [("J", None)])
    operator.settle()
    newer = work.result
    release.set()
    assert ended.wait(60)
    qtbot.wait(60)
    assert work.result is newer
    assert newer.observed.uses[newer.observed.index["J"]] == ("rejected", "control")


def test_a_decision_made_as_a_large_job_withdraws_its_result_wins(operator, monkeypatch):
    work, pending = operator.work, [("J", None)]
    monkeypatch.setattr(work, "is_large", lambda project: True)

    def decide_once():
        if pending:
            work.decisions.mark("rejected", "plan", [pending.pop()])

    work.presented.connect(decide_once)
    press(operator.window, "Reject height")
    operator.settle()
    observed = work.result.observed
    assert observed.uses[observed.index["J"]] == ("rejected", "control")
    assert observed.uses[observed.index["M"]] == ("control", "rejected")


def endless(stopped):
    try:
        while not stopped.wait(0.005):
            step("Working", 0.5)
    finally:
        stopped.set()


def test_a_long_adjustment_can_be_cancelled(operator, monkeypatch):
    stopped = threading.Event()
    with monkeypatch.context() as patch:
        patch.setattr(operator.work, "solve", lambda project: endless(stopped))
        press(operator.window, "Reject height")
        operator.press("Cancel")
    assert stopped.wait(60)
    assert operator.work.result is None
    operator.press("Adjust again")
    assert operator.row("M")["vH"] != ""


def test_long_work_shows_progress_and_can_be_cancelled(qapp):
    def cancel():
        dialog = QApplication.activeModalWidget()
        if dialog and (dialog.labelText(), dialog.value()) == ("Working", 50):
            press(dialog, "Cancel")

    timer = QTimer(interval=10)
    timer.timeout.connect(cancel)
    timer.start()
    with pytest.raises(Cancelled):
        run_blocking(None, "Waiting", lambda: endless(threading.Event()))
    timer.stop()
