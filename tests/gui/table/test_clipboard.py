"""The menus copy and paste as the keys do."""

from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

from tests.gui.strips.test_corrections import surveyed


def right_click(widget):
    place, mouse = QPoint(8, 8), QContextMenuEvent.Reason.Mouse
    QApplication.sendEvent(widget, QContextMenuEvent(mouse, place, widget.mapToGlobal(place)))


def test_the_edit_menu_pastes_at_the_cell_and_opens_no_file(operator):
    operator.press("Coordinates")
    operator.click_cell("B", title="Surveyed height")
    QApplication.clipboard().setText("14.5\n20.25\n")
    operator.choose("Edit", "Paste")
    assert [surveyed(operator, name)[2] for name in "BC"] == [14.5, 20.25]
    assert operator.step == "Change 2 points in the control"


def test_a_right_click_pastes_a_block_into_an_empty_grid(open_window):
    operator = open_window()
    operator.press("Type or paste the points")
    operator.press("Type the strip")
    QApplication.clipboard().setText("A\t1\t2\t3\nB\t4\t5\t6\n")
    right_click(operator.table.editor)
    operator.choose(None, "Paste")
    assert operator.project.strips[0].xyz.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_one_value_is_copied_to_another_cell_with_all_its_digits(operator):
    operator.press("Coordinates")
    operator.click_cell("A", title="Surveyed height")
    operator.type("15.30004\n")
    operator.click_cell("A", title="Surveyed height")
    operator.choose("Edit", "Copy")
    operator.click_cell("B", title="Surveyed height")
    operator.key("Ctrl+V")
    assert surveyed(operator, "B")[2] == 15.30004


def test_the_edit_menu_pastes_into_a_line_of_text(operator):
    QApplication.clipboard().setText("Target moved")
    operator.key("Ctrl+R")
    operator.choose("Edit", "Paste")
    assert operator.work.reasons.field.text() == "Target moved"


def test_undo_drops_a_row_that_waits_and_not_the_point_before(operator):
    operator.key("Ins")
    operator.type("Q\t1\t2\t3\nR\t4\t")
    operator.key("Ctrl+Z")
    assert operator.step == "Add Q to the control"
    assert not operator.table.items.listing.unfinished
