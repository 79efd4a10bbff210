"""Nothing that the operator has decided goes without a question."""

import shutil
from dataclasses import replace

import pytest

from stripgui.bundled import bundled
from stripgui.files.survey.samples import SURVEY_SAMPLES
from tests.gui.operator import press, pressing, saying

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
    with operator.answering(saying("Its 1 rejection will be lost", "Cancel")):
        operator.drop(SURVEY_SAMPLES["levelling"].path)
    assert operator.project is before


def in_system(operator, crs, change=None):
    def fill(dialog):
        dialog.crs.setText(crs)
        press(dialog, "OK")
        if change is not None:
            assert "Choose whether" in dialog.fault.sentence.text()
            dialog.change.setCurrentIndex(change)
            press(dialog, "OK")

    with operator.answering(fill):
        operator.press("Settings")
    return operator.project.control.coordinates[0]


def test_a_changed_system_moves_the_control_only_if_asked_to(operator):
    before = operator.project.control.coordinates[0]
    assert (in_system(operator, "EPSG:26716") == before).all()
    assert (in_system(operator, "EPSG:32616", 0) == before).all()
    assert not any("projected" in card for card in operator.cards())
    # The same zone in the south differs by its false northing alone.
    moved = in_system(operator, "EPSG:32716", 1) - before
    assert moved == pytest.approx([0, 10_000_000, 0], abs=1e-4)
    assert any("was projected from" in card for card in operator.cards())


def test_new_control_stays_in_the_system_that_was_set(operator, control):
    in_system(operator, "EPSG:5460")
    with operator.answering(saying("will be taken to be in", "Replace")):
        operator.drop(control)
    assert operator.project.control.crs == "EPSG:5460"


def test_control_in_feet_is_converted_to_a_system_in_metres(operator):
    feet = replace(operator.project.control, unit="ft")
    operator.window.session.decide("Feet", replace(operator.project, control=feet))
    assert in_system(operator, "EPSG:32616") == pytest.approx(0.3048 * feet.coordinates[0])
