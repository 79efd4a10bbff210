"""The control and the readings are typed in as a spreadsheet is, by real keys."""

import csv

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import stripgui
from stripgui.bundled import bundled
from stripgui.project.adjusting import adjust
from tests.gui.operator import saying, typing
from tests.gui.strips.test_corrections import surveyed


def sample_rows(name):
    with bundled("sample_strips", name).open() as stream:
        return list(csv.reader(stream))[1:]


def told(operator):
    return [change.text for change in operator.project.changes]


def cursor(operator):
    index = operator.table.currentIndex()
    return index.siblingAtColumn(0).data(), operator.titles()[index.column()]


@pytest.fixture
def grid(operator):
    operator.press("Coordinates")
    return operator


def test_a_digit_edits_the_cell_and_enter_goes_down(grid):
    grid.click_cell("C", title="Surveyed height")
    grid.type("12.5\n")
    assert surveyed(grid, "C")[2] == 12.5
    assert (grid.step, cursor(grid)) == ("Correct C's height", ("D", "Surveyed height"))
    assert len(told(grid)) == 1


@pytest.mark.parametrize("letter", "hpcuner[")
def test_a_letter_in_a_cell_is_no_command_and_escape_drops_it(grid, letter):
    grid.click_cell("C", title="Easting")
    grid.type(letter)
    assert grid.table.editor.text() == letter
    grid.key("Esc")
    assert (grid.table.editor, grid.step, grid.work.selection.ids) == (None, None, ("C",))


def test_a_key_never_moves_the_selection(operator):
    operator.click_cell("A")
    operator.type("k1")
    assert operator.work.selection.ids == ("A",)


def test_enter_returns_to_where_the_tabs_began(grid):
    grid.click_cell("B", title="Easting")
    grid.type("\t\t\n")
    assert cursor(grid) == ("C", "Easting")
    grid.key("Shift+Backtab", "Shift+Backtab")
    assert cursor(grid) == ("B", "Surveyed height")


def test_a_job_typed_into_empty_tables_equals_that_from_its_files(open_window, tmp_path):
    operator = open_window()
    operator.press("Type or paste the points")
    operator.press("Type the strip")
    for cells in sample_rows("el_salvador_strip.csv"):
        operator.type("\t".join(cells[:4]) + "\n")
    operator.settle()
    assert operator.work.unadjusted.canvas.isVisible()
    operator.press("Type it in")
    for cells in sample_rows("el_salvador_control.csv"):
        operator.type("\t".join(cells[:4]) + "\n")
        operator.settle()
    assert operator.cards()[0] == "M's height is 1.38 m off what the other points predict."
    assert len(told(operator)) == 18 + 16
    stripgui.save_project(operator.window.session.record, tmp_path / "job.stripgui")
    saved = stripgui.load_project(tmp_path / "job.stripgui").with_settings(axis=("O1", "O2"))
    typed = stripgui.adjust(saved).to_dict()["points"]
    assert typed[2:] == stripgui.adjust(stripgui.open_sample("el-salvador")).to_dict()["points"]


def test_a_new_point_is_one_step(grid):
    grid.key("Ins")
    grid.type("Z9\t230000\t612000\t")
    assert grid.step is None
    grid.type("8\n")
    assert grid.step == "Add Z9 to the control"
    assert told(grid) == [
        "Z9 was added to the control, with easting 230000, northing 612000 and height 8."
    ]
    assert cursor(grid) == ("new", "Point")
    grid.key("Ctrl+Z")
    assert (len(grid.rows()), grid.step) == (16, None)


def test_half_a_point_waits_and_says_so(grid):
    grid.key("Ins")
    grid.type("Z9\t230000\n")
    assert "lacks its northing" in grid.work.tables.entering["Control"].hint.text()
    assert (grid.step, cursor(grid)) == (None, ("Z9", "Northing"))
    grid.key("Esc")
    assert cursor(grid) == ("new", "Northing")


@pytest.mark.parametrize(
    "leave",
    [lambda o: o.click_cell("A"), lambda o: o.tab("Points"), lambda o: o.press("Residuals")],
)
def test_a_position_without_a_height_is_taken_on_leaving(grid, leave):
    grid.key("Ins")
    grid.type("Z9\t230000\t612000")
    leave(grid)
    grid.settle()
    assert surveyed(grid, "Z9")[:2] == [230000, 612000]


def test_a_height_point_is_given_a_position_and_loses_it(grid):
    grid.click_cell("D", title="Easting")
    grid.type("230000\t612000\n")
    assert (surveyed(grid, "D"), grid.step) == (
        [230000, 612000, 23.64],
        "Correct D's easting and northing",
    )
    grid.click_cell("D", title="Northing")
    grid.key("Del")
    assert np.isnan(surveyed(grid, "D")[:2]).all()


def test_a_renamed_point_keeps_its_decision(operator):
    operator.press("Reject height")
    operator.press("Coordinates")
    operator.click_cell("M")
    operator.type("A")
    with operator.answering(saying("two points A")):
        operator.key("Return")
    operator.type("M2\n")
    assert operator.step == "Rename M to M2"
    assert operator.project.uses == {("M2", "height"): "rejected"}
    operator.tab("Readings")
    operator.click_cell("M")
    operator.type("M2\n")
    operator.settle()
    assert "M2" in operator.work.result.observed.ids
    assert told(operator)[0] == "In the control, M was renamed M2."


@pytest.mark.parametrize("delete", [lambda o: o.key("Del"), lambda o: o.press("Delete")])
def test_deleting_points_is_one_step_and_is_reported(grid, tmp_path, delete):
    grid.click_cell("B")
    grid.key("Shift+Down")
    delete(grid)
    assert grid.step == "Delete B and C from the control"
    assert [row["Point"] for row in grid.rows()][:2] == ["A", "D"]
    with grid.answering(typing(tmp_path / "report.html")):
        grid.key("Ctrl+P")
    assert "were deleted from the control: B and C" in (tmp_path / "report.html").read_text("utf-8")


def test_a_pasted_block_follows_the_rows_as_they_are_sorted(grid):
    grid.sort_by("Surveyed height")
    first, second = (row["Point"] for row in grid.rows()[:2])
    grid.click_cell(first, title="Surveyed height")
    grid.paste("400,25\r\n1,500\r\n")
    assert (surveyed(grid, first)[2], surveyed(grid, second)[2]) == (400.25, 1.5)
    grid.key("Ctrl+Z")
    assert grid.step is None


@pytest.mark.parametrize(
    ("text", "words"), [("1\t2\n3\t4", "does not fit"), ("1\nx", '"x"'), ("1\n" * 20, "not fit")]
)
def test_a_bad_block_pastes_nothing(grid, text, words):
    grid.click_cell("A", title="Surveyed height")
    with grid.answering(saying(words)):
        grid.paste(text)
    assert grid.step is None


def test_pasted_points_go_by_their_ids(grid):
    before = surveyed(grid, "A")
    grid.click_cell("A")
    grid.paste("D\t\t\t24\nZ9\t1\t2\t3\n")
    assert (surveyed(grid, "A"), surveyed(grid, "D")[2]) == (before, 24)
    assert (surveyed(grid, "Z9"), grid.step) == ([1, 2, 3], "Paste 2 points into the control")


@pytest.mark.parametrize("separator", ["\t", ","])
def test_a_block_pasted_into_an_open_editor_fills_the_table(open_window, separator):
    operator = open_window()
    operator.press("Type or paste the points")
    operator.press("Type the strip")
    assert operator.table.editor
    rows = [["id", "x", "y", "z"], *sample_rows("el_salvador_strip.csv")]
    operator.paste("\n".join(separator.join(cells[:4]) for cells in rows))
    assert operator.step == "Paste 18 points into strip 1"
    assert (operator.row("M")["x"], operator.project.name) == ("358.900", "Strip 1")


def test_a_pasted_strip_keeps_its_principal_points_and_adjusts_as_its_file(open_window):
    operator = open_window()
    operator.press("Type or paste the points")
    operator.press("Type the strip")
    text = bundled("sample_strips", "el_salvador_strip.csv").read_text()
    operator.paste(text)
    operator.paste(text)
    assert operator.project.strips[0].principal == ("O1", "O2")
    assert "already" in operator.window.message.text()
    operator.drop(bundled("sample_strips", "el_salvador_control.csv"))
    expected = adjust(stripgui.open_sample("el-salvador")).points.coordinates
    assert operator.work.result.points.coordinates == pytest.approx(expected, abs=1e-6)


def test_pasted_readings_keep_their_times(operator):
    operator.tab("Readings")
    operator.click_cell("A")
    operator.paste("id,x,y,z,time\nQ,500,400,1,7.5\nA,1524.93,318.47,15.30,2\nR,600,500,2,9\n")
    (strip,) = operator.project.strips
    times = {name: time for name, time in zip(strip.ids, strip.time, strict=True) if time > 0}
    assert (times, strip.principal) == ({"A": 2, "Q": 7.5, "R": 9}, ("O1", "O2"))


def test_one_value_pasted_into_an_open_editor_goes_to_its_cursor(grid):
    grid.click_cell("A", title="Surveyed height")
    grid.type("1")
    grid.paste("5.5")
    grid.key("Return")
    assert surveyed(grid, "A")[2] == 15.5


def test_standard_deviations_can_be_typed_where_the_control_had_none(grid):
    assert "σ plan" not in grid.titles()
    grid.press("σ")
    grid.click_cell("A", title="σ plan")
    with grid.answering(saying("negative")):
        grid.type("-1\n")
    grid.type("0.02\t0.03\n")
    grid.key("Ins")
    grid.type("Z9\t230000\t612000\t8\t0.04\t0.05\n")
    assert grid.project.control.sigmas[[0, -1]].tolist() == [[0.02, 0.03], [0.04, 0.05]]
    grid.key("Ctrl+Shift+D")
    assert grid.row("A")["σ height"] == "0.030"


def test_a_pasted_header_says_which_column_is_which(grid):
    grid.click_cell("A")
    grid.paste("id\tnorthing\teasting\theight\nZ9\t612000\t230000\t8\n")
    assert surveyed(grid, "Z9") == [230000, 612000, 8]


def test_a_copy_that_is_pasted_back_rounds_nothing(grid):
    grid.click_cell("A", title="Surveyed height")
    grid.type("15.12345\n")
    grid.click_cell("A")
    grid.key("Ctrl+A", "Ctrl+C", "Ctrl+V")
    assert QApplication.clipboard().text().startswith("Point\tEasting (m)")
    assert (surveyed(grid, "A")[2], len(told(grid))) == (15.12345, 1)


def test_merging_shows_the_conflicts(grid, tmp_path):
    east, north, height = surveyed(grid, "A")
    path = tmp_path / "more.csv"
    path.write_text(
        f"id,easting,northing,height\nA,{east + 3},{north + 4},{height}\nM,,,6.08\n"
        "D,230000,612000,\nZ9,230100,612100,8\n"
    )

    def decide(dialog):
        model = dialog.table.model()
        shown = [[model.index(row, n).data() for n in (0, 1, 3)] for row in range(model.rowCount())]
        assert shown == [["A", "position", "5.000"], ["M", "height", "1.380"]]
        dialog.table.setCurrentIndex(model.index(1, 2))
        QTest.keyClick(dialog.focusWidget(), " ")
        QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)

    with grid.answering(typing(path), decide):
        grid.key("Ctrl+Shift+G")
    assert (surveyed(grid, "A")[0], surveyed(grid, "M")[2]) == (east, 6.08)
    assert (surveyed(grid, "D"), surveyed(grid, "Z9")[2]) == ([230000, 612000, 23.64], 8)
    assert "kept for A's position (5.00 m apart)" in told(grid)[0]
    assert grid.step == "Merge more.csv"
    assert "M's height was corrected from 4.7 to 6.08" in grid.cards()[0]
    grid.key("Ctrl+Z")
    assert grid.step is None
