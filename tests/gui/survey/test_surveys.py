import csv

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from stripgui import load_project
from stripgui.bundled import bundled
from stripgui.files.survey.samples import SURVEY_SAMPLES
from stripgui.plots.labels import text_width
from tests.gui.operator import LEFT, press, typing


def test_from_a_field_book_to_pass_points(open_window, tmp_path):
    """The survey's truth is the 1965 control, and one of its distances gets a blunder."""
    rows = SURVEY_SAMPLES["simulated-control"].path.read_text("utf-8").splitlines()
    line = next(n for n, row in enumerate(rows) if row.startswith("distance"))
    kind, start, end, value, *rest = rows[line].split()
    rows[line] = " ".join([kind, start, end, f"{float(value) + 1:.3f}", *rest])
    (tmp_path / "book.txt").write_text("\n".join(rows), "utf-8")
    strip = bundled("sample_strips", "el_salvador_strip.csv").read_text()
    # A pass point that is read where M is must come out where M should be.
    (tmp_path / "strip.csv").write_text(strip + "1001,358.90,493.99,-11.80,\n")

    operator = open_window()
    operator.drop(tmp_path / "strip.csv", tmp_path / "book.txt")
    (suspect,) = operator.work.result.result.suspects
    assert suspect.key.endswith(f"distance {start}-{end}")
    operator.press(f"Reject {suspect.key}")
    assert float(operator.row(suspect.key)["Residual"][:-3].replace(",", "")) == pytest.approx(
        -1000, abs=40
    )
    operator.press("Use as control")
    assert (operator.project.control.sigmas[operator.project.control_rows["M"]] > 0).all()
    operator.press("Reject height")
    operator.export(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as stream:
        point = next(row for row in csv.DictReader(stream) if row["id"] == "1001")
    found = [float(point[name]) for name in ("easting", "northing", "height")]
    assert found[:2] == pytest.approx([227061.88, 611562.20], abs=0.3)
    assert found[2] == pytest.approx(4.70 + 1.38, abs=0.02)

    operator.key("Ctrl+2")
    operator.click_cell(suspect.key, title="In use", tick=True)
    assert any("The survey has changed" in card for card in operator.cards())
    operator.key("Ctrl+1")
    assert any("The survey has changed" in card for card in operator.cards())
    operator.press("Go to the survey")
    operator.key("Ctrl+Z", "Ctrl+1")
    assert not any("The survey has changed" in card for card in operator.cards())
    with operator.answering(typing(tmp_path / "job.stripgui")):
        operator.key("Ctrl+S")
    saved = load_project(tmp_path / "job.stripgui")
    assert (saved.network, saved.rejected_observations) == (operator.project.network, {suspect.key})
    assert not saved.survey_has_moved_on


def test_the_network_and_its_table_share_a_selection(open_window):
    operator = open_window("simulated-control")
    canvas, points = operator.work.canvas, operator.work.result.result.points
    one, other = (operator.spot(canvas, points, name) for name in "HC")
    QTest.mouseClick(canvas, LEFT, pos=(one + other) / 2)
    keys = [operator.table.key_at(row) for row in operator.table.selected_rows()]
    assert {key.split()[-1] for key in keys} == {"H-C", "C-H"}
    freedom = operator.work.result.result.degrees_of_freedom
    operator.click_cell(keys[0])
    operator.key("Del")
    assert operator.work.result.result.degrees_of_freedom == freedom - 1

    # The rejection is listed under the map, which has moved to make room.
    one, other = (operator.spot(canvas, points, name) for name in "HC")
    QTest.mouseClick(canvas, LEFT, pos=one)
    QTest.mouseClick(canvas, LEFT, Qt.KeyboardModifier.ControlModifier, other)
    rise = float(operator.work.rise.text().removeprefix("Rise from H to C: ").split()[0])
    assert rise == pytest.approx(20.26 - 3.99, abs=0.02)


def test_choosing_a_plane_to_reduce_to(open_window):
    def choose(dialog):
        dialog.plane.setCurrentIndex(2)
        press(dialog, "OK")
        assert "Central meridian" in dialog.fault.sentence.text()
        dialog.terms["Central meridian, degrees east"].setText("-89")
        press(dialog, "OK")

    operator = open_window("simulated-control")
    with operator.answering(choose):
        operator.press("Reduction")
    assert "+lon_0=-89" in operator.work.result.result.reduced_to


def test_equations_are_solved_as_they_are_typed(open_window, qtbot):
    operator = open_window()
    operator.key("Ctrl+3")
    operator.work.editor.setFocus()
    operator.type("V1 + V2 + V3 = -1.5")
    qtbot.waitUntil(lambda: operator.work.result is not None, timeout=30_000)
    assert [float(row["Correction"]) for row in operator.rows()] == [-0.5] * 3
    operator.key("Return")
    operator.type("V1 + = 2")
    operator.key("F5")
    assert "line 2" in operator.notice()
    operator.press("Undo")
    assert operator.work.editor.toPlainText() == "V1 + V2 + V3 = -1.5"
    assert operator.notice() is None


def test_solved_equations_are_exported_and_a_faulty_line_is_marked(open_window, tmp_path):
    operator = open_window()
    operator.key("Ctrl+3")
    operator.work.editor.setFocus()
    operator.type("V1 + V2 = -3")
    operator.key("F5")
    with operator.answering(typing(tmp_path / "out.csv")):
        operator.key("Ctrl+E")
    rows = list(csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [row[:2] for row in rows[-2:]] == [["V1", "-1.50000"], ["V2", "-1.50000"]]
    operator.work.editor.setFocus()
    operator.key("Return")
    operator.type("V1 + = 2")
    operator.key("F5")
    (mark,) = operator.work.editor.extraSelections()
    assert mark.cursor.selectedText() == "V1 + = 2"


def test_each_sigma0_stands_with_its_own_degrees_of_freedom(open_window):
    # 66 horizontal observations for 29 unknowns, and 20 rises for 14 heights.
    work = open_window("simulated-control").work
    plan, height = (part.sigma0 for part in work.result.result.parts)
    assert f"plan: 37 degrees of freedom, sigma0 {plan:.3f}" in work.summary.text()
    assert f"height: 6 degrees of freedom, sigma0 {height:.3f}" in work.summary.text()


def test_close_stations_have_their_own_names_nearer(open_window, monkeypatch):
    plot, written = open_window("simulated-control").work.canvas.plot, {}
    # The north arrow's N comes after the station's.
    monkeypatch.setattr(plot.sheet, "text", lambda text, at, *_, **__: written.setdefault(text, at))
    plot.redraw()
    points = plot.result.points
    places = plot.to_sheet(points.coordinates[:, :2] @ [1, 1j])
    for name in "ABNO":
        middle = written[name] + text_width(name) / 2
        assert points.ids[np.nanargmin(abs(places - middle))] == name
