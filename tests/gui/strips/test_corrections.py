"""A typed value reaches the cell that was meant, whole."""

import pytest
from PySide6.QtTest import QTest

from stripgui.bundled import bundled
from tests.gui.operator import LEFT, pressing


def surveyed(operator, point):
    return operator.project.control.coordinates[operator.project.control_rows[point]].tolist()


@pytest.fixture
def editing(operator):
    operator.press("Coordinates")
    return operator


@pytest.mark.parametrize("title", [None, "Point", "Easting", "Northing"])
def test_tab_goes_on_to_replace_the_next_value(editing, title):
    if title:
        editing.sort_by(title)
    editing.click_cell("C", title="Easting", twice=True)
    editing.type("230852.1")
    editing.key("Tab")
    editing.type("612348")
    editing.key("Return")
    assert surveyed(editing, "C")[:2] == [230852.1, 612348]


def test_an_accepted_correction_is_a_step_that_names_its_point(editing):
    editing.click_cell("C", title="Easting")
    editing.type("230825.03\n")
    editing.click_cell("B", title="Surveyed height")
    editing.type("14.74\n")
    editing.press("Correct to 230852.03")
    assert (editing.step, surveyed(editing, "C")[0]) == ("Correct C's easting", 230852.03)


def test_a_late_result_leaves_the_old_value_selected(editing):
    editing.click_cell("C", title="Northing", twice=True)
    editing.work.rerun()
    editing.type("612348")
    editing.key("Return")
    assert surveyed(editing, "C")[1] == 612348


def test_the_next_click_meets_the_point_that_was_under_it(editing):
    table, header = editing.table, editing.table.horizontalHeader()
    editing.sort_by("Surveyed height")
    points = [row["Point"] for row in editing.rows()]
    editing.click_cell(points[0], title="Surveyed height", twice=True)
    editing.type("400")
    place = table.visualRect(table.model().index(4, 3)).center()
    QTest.mouseClick(table.viewport(), LEFT, pos=place)
    editing.settle()
    assert surveyed(editing, points[0])[2] == 400
    assert editing.work.selection.ids == (points[4],)
    editing.key("F5")
    assert [row["Point"] for row in editing.rows()] == points
    assert not header.isSortIndicatorShown()
    editing.sort_by("Surveyed height")
    assert [row["Point"] for row in editing.rows()] == [*points[1:], points[0]]


def test_a_correction_that_keeps_the_order_keeps_the_arrow(editing):
    editing.sort_by("Point")
    editing.click_cell("C", title="Surveyed height", twice=True)
    editing.type("12")
    editing.key("Return")
    assert editing.table.horizontalHeader().isSortIndicatorShown()


@pytest.mark.parametrize("leave", [lambda o: o.press("Statistics"), lambda o: o.tab("Points")])
def test_leaving_the_view_keeps_what_was_typed(editing, leave):
    editing.click_cell("C", title="Surveyed height", twice=True)
    editing.type("123.456")
    leave(editing)
    editing.settle()
    assert surveyed(editing, "C")[2] == 123.456


def test_a_sample_with_other_control_loses_its_title(operator, tmp_path):
    path = tmp_path / "control.csv"
    path.write_text(bundled("sample_strips", "el_salvador_control.csv").read_text())
    with operator.answering(pressing("Replace")):
        operator.drop(path)
    assert operator.project.control.source == str(path)
    assert not operator.project.title
