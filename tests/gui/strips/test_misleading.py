"""What the window shows can be taken at its word."""

from itertools import combinations

import pytest
from matplotlib.transforms import Bbox
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QPushButton

from stripgui.bundled import bundled
from stripgui.findings import Finding
from stripgui.gui.strips.workspace import StripWorkspace
from stripgui.plots import plan as plan_module
from stripgui.plots.labels import text_width
from stripgui.plots.style import TEXT_SIZE
from tests.gui.operator import LEFT, PLAIN


def test_headers_have_units_and_critical_values(operator):
    plan, height = operator.work.result.critical
    assert operator.headers()[5:] == [
        "vH (m)",
        f"Test plan (limit {plan:.1f})",
        f"Test height (limit {height:.1f})",
    ]


def test_a_bar_that_the_edge_cuts_is_broken_and_labelled(operator, monkeypatch):
    canvas, broken, breaks = operator.work.plots.plan, [], plan_module.breaks
    monkeypatch.setattr(plan_module, "breaks", lambda *what: broken.append(what) or breaks(*what))
    canvas.plot.redraw()
    assert not broken
    points = operator.work.result.points
    place = canvas.plot.to_sheet(complex(*points.coordinates[points.ids.index("M"), :2]))
    canvas.plot.pan(1j * (canvas.plot.sheet.size[1] - 45 - place.imag))
    canvas.plot.redraw()
    assert broken
    assert f"{float(operator.row('M')['vH']):.2f} m" in [note[0] for note in canvas.plot._lengths]


def test_the_preview_of_the_last_check_point(operator, qtbot):
    operator.click_cell("J")
    operator.key("C")
    said = operator.work.preview.text.text
    qtbot.waitUntil(lambda: "J's height" in said(), timeout=30_000)
    assert "Reject J's height: no check RMS would be left; no point moves." in said()


def test_the_preview_does_not_pass_off_an_exact_fit_as_a_gain(operator, qtbot):
    # Harris has five unknowns in height.
    operator.click_cell("B")
    for name in "DEFGILMNOP":
        operator.click_cell(name, keys=Qt.KeyboardModifier.ControlModifier)
    said = operator.work.preview.text.text
    qtbot.waitUntil(lambda: "8 more" in said(), timeout=30_000)
    assert "heights of B, D, E and 8 more: no redundancy would be left" in said()
    assert "0.000" not in said()


def test_the_preview_owns_to_heights_that_move_where_no_pass_point_has_one(operator, qtbot):
    operator.tab("Readings")
    operator.key("Ins")
    operator.type("Q\t900\t500\n")
    operator.tab("Control")
    operator.click_cell("M")
    said = operator.work.preview.text.text
    qtbot.waitUntil(lambda: "M's height" in said(), timeout=30_000)
    assert said().endswith("0.197 m; only surveyed points move.")


def test_a_step_names_only_the_points_that_it_changes(operator):
    operator.click_cell("C")
    operator.key("Shift+Down", "P")
    assert (operator.work.selection.ids, operator.step) == (("C", "D"), "Reject C's position")


def test_no_two_names_on_a_small_plan_of_a_block_touch(open_window, monkeypatch):
    operator, written = open_window("simulated-block"), {}
    operator.window.resize(960, 500)
    operator.settle()
    plot = operator.work.plots.plan.plot

    def text(words, place, _colour="", align=0.0):
        left = place.real - align * text_width(words)
        written[words] = Bbox.from_bounds(left, place.imag, text_width(words), 0.8 * TEXT_SIZE)

    monkeypatch.setattr(plot.sheet, "text", text)
    plot.redraw()
    assert {*"ABCD", "T2-7", "H1-3"} <= written.keys()
    assert not [(a, b) for a, b in combinations(written, 2) if written[a].overlaps(written[b])]


def test_the_rest_of_a_double_click_presses_no_button(operator):
    (button,) = [one for one in operator.work.findings.findChildren(QPushButton) if one.isVisible()]
    for kind in (QEvent.Type.MouseButtonDblClick, QEvent.Type.MouseButtonRelease):
        place = QPointF(8, 8)
        QApplication.sendEvent(button, QMouseEvent(kind, place, place, LEFT, LEFT, PLAIN))
    assert operator.step is None


def test_a_warning_goes_ahead_of_many_suspects(operator):
    suspects = [Finding("suspect", name, (name,)) for name in "ABC"]
    operator.work.findings.show_findings([*suspects, Finding("warning", "why")])
    assert operator.cards() == ["why", "A", "B", "C"]
    operator.work.findings.show_findings([suspects[0], Finding("warning", "why")])
    assert operator.cards() == ["A", "why"]


@pytest.mark.parametrize("as_large", [False, True])
def test_a_block_keeps_its_place_and_its_direction(open_window, monkeypatch, as_large):
    monkeypatch.setattr(StripWorkspace, "is_large", lambda work, project: as_large)
    operator = open_window("simulated-block")
    operator.tab("Ties")
    operator.sort_by("Test plan")
    operator.click_cell("T2-7", "B")
    place = operator.table.selected_rows(), operator.table.verticalScrollBar().value()
    assert place[1] > 0
    operator.key("P")
    assert (operator.table.selected_rows(), operator.table.verticalScrollBar().value()) == place

    plots, result = operator.work.plots, operator.work.result
    for strip in "AB":
        operator.work.selection.choose_strip(strip)
        plots.plan.plot.redraw()
        plots.profiles.plot.redraw()
        points, drawn = plots.profiles.plot._drawn[0]
        ends = points[[drawn.real.argmin(), drawn.real.argmax()]]
        ground = result.points.coordinates[result.observed.rows[ends], :2] @ [1, 1j]
        left, right = plots.plan.plot.to_sheet(ground).real
        assert left < right


def test_a_strip_without_control_is_drawn(open_window):
    operator = open_window()
    operator.drop(bundled("sample_strips", "el_salvador_strip.csv"))
    canvas, strip = operator.work.unadjusted.canvas, operator.project.strips[0]
    assert canvas.isVisible()
    assert canvas.plot.strip is strip
    operator.drop(bundled("sample_strips", "el_salvador_control.csv"))
    assert not canvas.isVisible()
    assert "vH" in operator.titles()


def test_a_job_by_keys_from_the_start_page_on_a_small_screen(open_window):
    operator = open_window()
    operator.key(*["Tab"] * 4, "Return")
    assert operator.project.title == "El Salvador, 1965"
    operator.key("F6", "Space")
    assert operator.step == "Reject M's height"
    # Full HD at a scale of 2, less a task bar and a title bar.
    least = operator.window.minimumSizeHint()
    assert least.width() <= 960
    assert least.height() <= 470
