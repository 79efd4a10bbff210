"""A survey's observations are corrected in their table."""

import math

import pytest

import stripgui
from stripgui.project.edits import set_control
from tests.gui.operator import saying, typing


def first(operator, kind):
    return next(one for one in operator.project.network.observations if one.kind == kind)


@pytest.fixture
def operator(open_window):
    return open_window("simulated-control")


def test_a_distance_and_its_sigma(operator, tmp_path):
    was, before = first(operator, "distance"), operator.work.result
    operator.click_cell(was.key, title="Observed")
    operator.type(f"{was.value + 0.02:.4f}\t7\n")
    operator.settle()
    now = first(operator, "distance")
    assert (now.value, now.sigma) == pytest.approx((was.value + 0.02, 0.007), abs=1e-9)
    assert operator.work.result is not before
    assert operator.step == f"Correct {was.key}"
    with operator.answering(typing(tmp_path / "report.html")):
        operator.key("Ctrl+P")
    assert f"from {was.value:.4f} to {now.value:.4f}" in (tmp_path / "report.html").read_text(
        "utf-8"
    )
    operator.key("Ctrl+Z", "Ctrl+Z")
    assert (first(operator, "distance"), operator.project.changes) == (was, ())


def test_an_angle_is_typed_as_it_is_shown(open_window):
    operator = open_window("simulated-1989")
    one = first(operator, "angle")
    operator.click_cell(one.key)
    operator.key("F2")
    operator.type("57.3228")
    with operator.answering(saying("degrees, minutes and seconds")):
        operator.key("Return")
    operator.type("57-32-28.4\n")
    operator.settle()
    angle = math.radians(57 + 32 / 60 + 28.4 / 3600)
    assert first(operator, "angle").value == pytest.approx(angle, abs=1e-14)


def test_the_record_stays_with_the_survey(operator, tmp_path):
    operator.click_cell(first(operator, "distance").key, title="σ")
    operator.type("-1")
    with operator.answering(saying("positive standard deviation")):
        operator.key("Return")
    operator.type("9\n")
    project = set_control(operator.project, stripgui.open_sample("el-salvador").control)
    stripgui.save_project(project, tmp_path / "job.stripgui")
    (change,) = stripgui.load_project(tmp_path / "job.stripgui").survey_changes
    assert change.text.endswith("to 9.0 mm, by 1.0 mm.")
