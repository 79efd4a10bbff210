"""Nothing that the operator has decided goes without a question."""

import shutil

import pytest

from stripgui.bundled import bundled
from stripgui.files.survey.samples import SURVEY_SAMPLES
from tests.window.operator import pressing, saying

REJECTED = {("M", "height"): "rejected"}


@pytest.fixture
def control(tmp_path):
    return shutil.copy(bundled("sample_strips", "el_salvador_control.csv"), tmp_path / "new.csv")


@pytest.mark.parametrize(
    ("answer", "uses"), [("Replace, keep decisions", REJECTED), ("Replace, drop decisions", {})]
)
def test_new_control_asks_about_the_decisions(operator, control, answer, uses):
    operator.press("Reject height")
    with operator.answering(saying("You have decided on M.", answer)):
        operator.drop(control)
    assert (operator.project.control.source, operator.project.uses) == (str(control), uses)


def test_an_export_that_is_opened_does_not_become_the_control_unasked(operator, tmp_path):
    before = operator.project
    operator.export(tmp_path / "out.csv")
    with operator.answering(saying("with the new control from out.csv", "Cancel")):
        operator.drop(tmp_path / "out.csv")
    assert operator.project is before


def test_control_from_the_survey_again_keeps_the_decisions(open_window):
    operator = open_window("simulated-control")
    operator.press("Use as control")
    operator.press("Reject height")
    operator.key("Ctrl+2")
    with operator.answering(pressing("Replace, keep decisions")):
        operator.press("Use as control")
    assert operator.project.uses == REJECTED


def test_a_second_survey_asks(open_window):
    operator = open_window("simulated-control")
    operator.click_cell(operator.project.network.keys[5])
    operator.key("Del")
    before = operator.project
    with operator.answering(saying("Its 1 rejection will go", "Cancel")):
        operator.drop(SURVEY_SAMPLES["levelling"].path)
    assert operator.project is before
