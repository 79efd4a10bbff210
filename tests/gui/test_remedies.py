"""Every remedy that the window shows is a button that leads somewhere."""

from dataclasses import replace
from typing import get_args

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog, QPushButton

from stripgui.errors import InputError, OutputError
from stripgui.findings import Finding
from stripgui.gui.import_dialog.dialog import ImportDialog
from stripgui.remedies import Ask, Reread, Setting, ShowSurvey
from tests.gui.operator import press, pressing, saying, typing

IMPORT = "Import with options…"
READING = sorted(set(get_args(Setting)) - {"axis", "sigma", "crs", "control"})
GIVE_CRS = "Give the coordinate system"


def show(operator, *remedies):
    operator.work.findings.show_findings([Finding("warning", "A doubt.", remedies=remedies)])


def buttons(parent):
    QApplication.processEvents()
    return [one.text() for one in parent.findChildren(QPushButton) if one.isVisibleTo(parent)]


def failing(error):
    def fail(*_):
        raise error

    return fail


def giving_crs(dialog):
    assert dialog.focusWidget() is dialog.crs
    dialog.crs.setText("EPSG:32616")
    press(dialog, "OK")


def choosing(title):
    def answer(dialog):
        assert isinstance(dialog, QFileDialog)
        assert dialog.windowTitle() == title
        dialog.reject()

    return answer


def geojson(dialog):
    dialog.format.setCurrentText("GeoJSON")
    press(dialog, "Export…")
    assert "needs the coordinate system" in dialog.fault.sentence.text()


@pytest.mark.parametrize(
    ("setting", "typed", "value"),
    [("sigma", ("0.2", "0.3"), (0.2, 0.3)), ("axis", ("K", "M"), ("K", "M"))],
)
def test_a_card_leads_to_its_field_in_the_settings(operator, setting, typed, value):
    def answer(dialog):
        fields = getattr(dialog, setting)
        assert dialog.focusWidget() is fields[0]
        for field, text in zip(fields, typed, strict=True):
            field.setText(text)
        press(dialog, "OK")

    show(operator, Ask("Give it", setting=setting))
    with operator.answering(answer):
        operator.press("Give it")
    assert getattr(operator.project, setting) == value


def test_a_card_leads_to_opening_control(operator):
    show(operator, Ask("Open a control file", setting="control"))
    with operator.answering(choosing("Open control")):
        operator.press("Open a control file")


def test_the_ways_of_reading_a_file_share_one_button(operator, tmp_path):
    def importing(dialog):
        assert isinstance(dialog, ImportDialog)
        dialog.reject()

    (path := tmp_path / "strip.csv").write_text("id,x,y,z\nA,1,2,3\nB,4,5,7\nC,9,1,2\n")
    for setting in READING:
        assert operator.work.offer_for(Ask("Give it", setting=setting))[0] == IMPORT
    show(operator, Ask("Give it", setting="unit"), Reread("In feet", options={"unit": "ft"}))
    assert buttons(operator.work.findings) == [IMPORT]
    with operator.answering(typing(path), importing):
        operator.press(IMPORT)


def test_a_card_leads_to_the_survey(operator):
    show(operator, ShowSurvey("Go to the survey"))
    operator.press("Go to the survey")
    assert operator.work is operator.window.workspaces["network"]


def test_without_control_the_system_is_given_on_import(operator):
    operator.window.session.decide("Drop the control", replace(operator.project, control=None))
    assert operator.work.offer_for(Ask(GIVE_CRS, setting="crs"))[0] == IMPORT


def test_the_export_dialog_leads_to_the_coordinate_system(operator):
    def answer(dialog):
        geojson(dialog)
        press(dialog, GIVE_CRS)

    with operator.answering(answer, giving_crs):
        operator.key("Ctrl+E")
    assert operator.project.control.crs == "EPSG:32616"


@pytest.mark.parametrize(("button", "crs"), [(GIVE_CRS, "EPSG:32616"), ("OK", None)])
def test_a_failed_export_offers_its_remedy(operator, tmp_path, monkeypatch, button, crs):
    error = OutputError("It needs a system.", [Ask(GIVE_CRS, setting="crs")])
    monkeypatch.setattr("stripgui.files.export.export_points", failing(error))
    answers = pressing("Export…"), typing(tmp_path / "out.csv"), saying("needs a system", button)
    with operator.answering(*answers, *[giving_crs] * bool(crs)):
        operator.key("Ctrl+E")
    assert operator.project.control.crs == crs


def test_a_failed_opening_offers_its_remedy(operator, tmp_path, monkeypatch):
    (path := tmp_path / "control.csv").write_text("id,easting,northing,height\nA,1,2,3\n")
    error = InputError("Which sheet?", [Ask("Name the sheet", setting="sheet")])
    monkeypatch.setattr("stripgui.gui.file_menu.opening.with_reading", failing(error))
    with operator.answering(saying("Which sheet?", IMPORT), choosing("Import points")):
        operator.window.opener.open_paths([path])


def test_a_survey_offers_none_of_the_strips_settings(open_window):
    operator = open_window("simulated-control")
    show(operator, *(Ask("Give it", setting=setting) for setting in get_args(Setting)))
    assert buttons(operator.work.findings) == []
