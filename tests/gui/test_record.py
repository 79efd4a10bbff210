"""Reasons and the job's details, typed in the window."""

import re

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import stripgui
from tests.gui.operator import press, typing


def reasons(project):
    return {subject.words: text for subject, text in project.reasons.items()}


def test_a_rejection_takes_a_reason_without_a_dialog(operator):
    operator.click_point("M")
    operator.key("H")
    line, result = operator.work.reasons, operator.work.result
    assert (line.chooser.currentText(), line.field.hasFocus()) == ("M's height", False)
    operator.key("Ctrl+R")
    # Each of these letters is a command elsewhere.
    operator.type("punched")
    operator.key("Return")
    assert reasons(operator.project) == {"M's height": "punched"}
    assert (operator.work.result, len(operator.work.runs)) == (result, 2)
    assert not line.field.hasFocus()

    operator.key("Ctrl+R")
    operator.type("never mind")
    operator.key("Esc")
    assert (line.field.text(), operator.work.selection.ids) == ("punched", ("M",))
    operator.key("Ctrl+Z")
    assert (line.field.text(), operator.project.use("M", "height")) == ("", "rejected")
    operator.key("Ctrl+Shift+Z")
    operator.tab("Runs")
    operator.click_cell("1")
    assert not operator.project.reasons
    operator.click_cell("2")
    assert reasons(operator.project) == {"M's height": "punched"}


def test_undo_takes_back_a_half_typed_reason_and_not_its_rejection(operator):
    operator.press("Reject height")
    operator.key("Ctrl+R")
    operator.type("punched")
    operator.press("Undo")
    assert (operator.step, reasons(operator.project)) == ("Reject M's height", {})
    operator.press("Redo")
    assert reasons(operator.project) == {"M's height": "punched"}


def test_a_half_typed_reason_stays_with_its_decision_and_is_saved(operator, tmp_path):
    operator.press("Reject height")
    operator.key("Ctrl+R")
    operator.type("first")
    operator.click_point("J")
    operator.press("Reject")
    assert operator.work.reasons.chooser.currentText() == "J"
    operator.key("Ctrl+R")
    operator.type("second")
    with operator.answering(typing(tmp_path / "a.stripgui")):
        operator.key("Ctrl+S")
    assert reasons(stripgui.load_project(tmp_path / "a.stripgui")) == {
        "M's height": "first",
        "J's position": "second",
        "J's height": "second",
    }
    operator.click_point("M")
    assert operator.work.reasons.field.text() == "first"


def test_any_decision_can_be_chosen_from_the_list(operator):
    operator.press("Reject height")
    operator.work.reasons.chooser.setFocus()
    operator.key("Down", "Tab")
    operator.type("In the contract")
    operator.key("Return")
    assert reasons(operator.project) == {"The method": "In the contract"}
    assert operator.step == "Give the reason for the method"


def test_an_observation_takes_a_reason(open_window):
    operator = open_window("levelling")
    key = operator.project.network.keys[0]
    operator.work.select([key])
    operator.press("Reject observation")
    operator.key("Ctrl+R")
    operator.type("Staff sank")
    operator.key("Return")
    assert reasons(operator.project) == {f"Observation {key}": "Staff sank"}


def test_a_corrected_observation_is_reported_with_its_size_and_reason(open_window, tmp_path):
    operator = open_window("levelling")
    network = operator.project.network
    operator.click_cell(network.keys[0], title="Observed")
    operator.type(f"{network.observations[0].value + 0.012:.4f}")
    operator.key("Return", "Ctrl+R")
    operator.type("Booked wrongly")
    with operator.answering(typing(tmp_path / "a.html")):
        operator.key("Ctrl+P")
    assert re.search(
        r">12\.0 mm</td><[^>]*>Booked wrongly<", (tmp_path / "a.html").read_text("utf-8")
    )


def test_a_corrected_coordinate_takes_a_reason(operator):
    operator.click_cell("D")
    operator.key("F2")
    operator.type("23.7")
    operator.key("Return", "Ctrl+R")
    operator.type("Misread")
    operator.key("Return")
    assert reasons(operator.project) == {"D's height was corrected from 23.64 to 23.7.": "Misread"}


def test_the_jobs_details_reach_the_report(operator, tmp_path):
    def fill(dialog):
        for name, text in (("operator", "An operator"), ("client", "R&D"), ("date", "31/3/65")):
            QTest.keyClicks(dialog.fields[name], text)
        press(dialog, "OK")
        assert "year, month and day" in dialog.fault.sentence.text()
        dialog.fields["date"].selectAll()
        QTest.keyClicks(dialog.fields["date"], "1965-03-31")
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    with operator.answering(fill):
        operator.key("Ctrl+J")
    with operator.answering(typing(tmp_path / "a.html")):
        operator.key("Ctrl+P")
    text = (tmp_path / "a.html").read_text("utf-8")
    assert all(words in text for words in ("An operator", "R&amp;D", "1965-03-31"))


def test_the_step_for_the_reason_of_a_correction_reads_as_a_sentence(operator):
    operator.press("Coordinates")
    operator.click_cell("M", title="Surveyed height")
    operator.type("6.08\n")
    operator.key("Ctrl+R")
    operator.type("misread\n")
    assert operator.step == "Give the reason why M's height was corrected from 4.7 to 6.08"
