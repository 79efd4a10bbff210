"""The operator's whole job. Figures for the 1965 strip are from the checked methods notes."""

import csv
import shutil

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from stripgui.bundled import bundled
from stripgui.strip.methods.registry import METHODS
from tests.gui.operator import LEFT, PLAIN, press, pressing, saying, typing

CONTROL = Qt.KeyboardModifier.ControlModifier
SHOWN = {"id": "Point", "easting": "Easting", "northing": "Northing", "height": "Height"} | {
    f"sigma_{axis}": f"σ{axis[0].upper()}" for axis in ("easting", "northing", "height")
}


@pytest.fixture
def files(tmp_path):
    names = "el_salvador_strip.csv", "el_salvador_control.csv"
    return [tmp_path / shutil.copy(bundled("sample_strips", name), tmp_path) for name in names]


def assert_export_equals_table(operator, path):
    operator.export(path)
    operator.tab("Points")
    with path.open(encoding="utf-8-sig", newline="") as stream:
        exported = [{name: row[name] for name in SHOWN} for row in csv.DictReader(stream)]
    shown = [{name: row[title] for name, title in SHOWN.items()} for row in operator.rows()]
    assert exported == shown
    return exported


def test_from_two_files_to_an_export(open_window, files, tmp_path):
    operator = open_window()
    with operator.answering(typing(*files)):
        operator.press("Open a strip and its control…")
    assert operator.cards() == ["M's height is 1.38 m off what the other points predict."]

    operator.click_point("M", off=(6, -6))
    assert operator.table.key_at(operator.table.selected_rows()[0]) == "M"
    operator.key("H")
    row = operator.row("M")
    assert (row["Plan"], row["Height"]) == ("control", "rejected")
    assert float(row["vH"]) == pytest.approx(1.38, abs=0.005)
    assert "none is suspect" in operator.cards()[0]

    exported = assert_export_equals_table(operator, tmp_path / "out.csv")
    heights = {row["id"]: float(row["height"]) for row in exported}
    assert len(heights) == 16
    assert heights["M"] == pytest.approx(4.70 + 1.38, abs=0.005)


def test_files_opened_one_at_a_time_or_dropped(open_window, files):
    operator = open_window()
    operator.drop(files[0])
    assert "ground control" in operator.notice()
    with operator.answering(typing(files[1])):
        operator.press("Open control…")
    assert operator.notice() is None
    assert len(operator.rows()) == 16


def test_pasted_control(open_window, files):
    operator = open_window()
    operator.drop(files[0])
    QApplication.clipboard().setText(files[1].read_text().replace(",", "\t"))
    operator.key("Ctrl+V")
    assert "1.38 m" in operator.cards()[0]


def test_every_way_to_reject_and_restore(operator):
    operator.press("Reject height")
    assert operator.project.use("M", "height") == "rejected"
    operator.click_cell("M", title="Height", tick=True)
    assert operator.project.use("M", "height") == "control"
    operator.click_cell("J", title="Plan", tick=True)
    assert (operator.row("J")["Plan"], operator.row("J")["Height"]) == ("rejected", "control")
    operator.key("Del")
    assert operator.row("J")["Height"] == "rejected"
    operator.press("Restore")
    assert operator.project.uses == {}

    plan = operator.work.plots.plan
    place = operator.spot(plan, operator.work.result.points, "K")
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, plan.mapToGlobal(place))
    QApplication.sendEvent(plan, event)
    menu, action = QApplication.activePopupWidget(), operator.work.decisions.reject_plan
    assert "Sense Switch 2" in action.toolTip()
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    assert operator.project.uses == {("K", "plan"): "rejected"}


def test_check_points_have_their_own_rms(operator):
    assert "check none" in operator.work.summary.text()
    operator.click_point("L")
    operator.click_point("J", keys=CONTROL)
    operator.key("C")
    heights = [float(operator.row(name)["vH"]) for name in "LJ"]
    shown = operator.work.summary.text().split("check ")[1].split()[4]
    assert float(shown) == pytest.approx((sum(v * v for v in heights) / 2) ** 0.5, abs=0.001)


def test_a_click_picks_within_twelve_pixels_only(operator):
    operator.click_point("H", off=(10, 0))
    assert operator.work.selection.ids == ("H",)
    operator.click_point("H", off=(16, 0))
    assert operator.work.selection.ids == ()


def test_the_profiles_share_the_selection(operator):
    operator.click_cell("C")
    assert operator.work.plots.plan.plot.selected == {"C"}
    profiles = operator.work.plots.profiles
    profiles.repaint()
    pixels = ((x, y) for x in range(0, profiles.width(), 3) for y in range(0, profiles.height(), 9))
    row = operator.work.result.points.ids.index("H")
    x, y = next(pixel for pixel in pixels if profiles.plot.point_at(*pixel) == row)
    assert profiles.describe(x, y).startswith("H: control")
    QTest.mouseClick(profiles, LEFT, pos=QPoint(x, profiles.height() - y))
    assert operator.table.key_at(operator.table.selected_rows()[0]) == "H"


def test_selecting_previews_the_rejection(operator, qtbot):
    operator.click_cell("M")
    text = operator.work.preview.text
    qtbot.waitUntil(lambda: "Reject M's height" in text.text(), timeout=30_000)
    promised = text.text().splitlines()[1].split("→ ")[1].split()[0]
    assert operator.project.uses == {}
    operator.key("H")
    assert f"/ {promised} m" in operator.work.summary.text()


def test_the_view_survives_a_rerun(operator):
    plan = operator.work.plots.plan
    operator.sort_by("vH")
    operator.table.setColumnWidth(3, 111)
    place = QPointF(operator.spot(plan, operator.work.result.points, "M"))
    turn = QPoint(), QPoint(0, 240), Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase
    whole = plan.plot.scale
    QApplication.sendEvent(plan, QWheelEvent(place, place, *turn, False))
    QTest.mousePress(plan, LEFT, pos=QPoint(300, 100))
    QTest.mouseMove(plan, QPoint(340, 110))
    QTest.mouseRelease(plan, LEFT, pos=QPoint(340, 110))
    moved = operator.spot(plan, operator.work.result.points, "M") - place.toPoint()
    assert (moved - QPoint(40, 10)).manhattanLength() <= 2
    operator.click_cell("M")
    key = plan.plot.key
    operator.key("H", "F5")
    plan.repaint()
    residuals = [float(row["vH"]) for row in operator.rows()]
    assert residuals == sorted(residuals)
    assert operator.table.columnWidth(3) == 111
    assert operator.table.selected_rows() == [15]
    assert (plan.plot.scale, plan.plot.key) == (pytest.approx(whole * 1.25**2), key)
    operator.key("]")
    assert plan.plot.key < key


def test_correcting_a_reading_in_the_table(open_window):
    operator = open_window("el-salvador-transcribed")
    assert sorted(card[:3] for card in operator.cards()) == ["J's", "M's"]
    operator.tab("Readings")
    operator.click_cell("J", title="y", twice=True)
    operator.type("344,4")
    operator.key("Return")
    assert operator.row("J")["y"] == "344.400"
    assert [card[:3] for card in operator.cards()] == ["M's"]


def test_correcting_control_from_the_keyboard(operator):
    operator.click_cell("D")
    operator.key("F2")
    operator.type("twelve")
    with operator.answering(saying('"twelve"')):
        operator.key("Return")
    assert operator.row("D")["Surveyed height"] == "23.640"
    assert operator.window.session.history.undoable is None
    operator.key("F2")
    operator.type("23.7")
    operator.key("Return")
    assert operator.row("D")["Surveyed height"] == "23.700"
    assert "from 23.64 to 23.7" in operator.project.changes[0].text


def test_undo_redo_and_runs(operator):
    first = operator.rows()
    operator.press("Reject height")
    second = operator.rows()
    operator.work.method.setFocus()
    operator.type("schut")
    operator.settle()
    method = operator.project.method
    assert method.startswith("schut")
    while operator.window.session.history.undoable:
        operator.key("Ctrl+Z")
    assert (operator.rows(), operator.work.method.currentText()) == (first, "Harris")
    operator.key("Ctrl+Shift+Z")
    assert operator.rows() == second

    operator.tab("Runs")
    runs = operator.rows()
    assert [run["Control"] for run in runs[:2]] == ["11 + 16", "11 + 15"]
    operator.click_cell(runs[-1]["Run"])
    assert operator.work.result.method == method
    operator.click_cell("1")
    assert operator.rows() == runs
    operator.tab("Control")
    assert operator.rows() == first


def test_rejecting_all_suspects_is_one_step(open_window):
    operator = open_window("el-salvador-transcribed")
    operator.press("Reject all suspects")
    assert operator.project.uses == {("M", "height"): "rejected", ("J", "plan"): "rejected"}
    assert "M's height" in operator.cards()[0]
    assert "J's position" in operator.cards()[0]
    operator.key("Ctrl+Z")
    assert operator.project.uses == {}


def test_a_failure_withdraws_the_result_and_can_be_undone(operator):
    operator.click_cell("A")
    operator.click_cell("L", keys=Qt.KeyboardModifier.ShiftModifier)
    operator.key("Del")
    assert "Harris needs" in operator.notice()
    assert {row["vH"] for row in operator.rows()} == {""}
    assert operator.work.summary.text() == ""
    assert not operator.window.menus.export.isEnabled()
    press(operator.work.notice, "Undo: Reject A, B, C and 9 more")
    operator.settle()
    assert operator.notice() is None


def test_comparing_methods(operator, qtbot):
    operator.press("Reject height")
    operator.key("Ctrl+Shift+M")
    qtbot.waitUntil(lambda: len(operator.rows()) == 6, timeout=30_000)
    left_out = {
        row["Method"]: float(row["Left out plan"]) ** 2 + float(row["Left out height"]) ** 2
        for row in operator.rows()
    }
    best = min(left_out, key=left_out.get)
    operator.press(f"Use {best}")
    assert operator.work.method.currentText() == best
    assert METHODS[operator.work.result.method].title == best


def test_the_expected_error_layer(operator, qtbot):
    plan = operator.work.plots.plan
    plain = plan.grab().toImage()
    operator.key("E")
    qtbot.waitUntil(lambda: plan.plot.precision is not None, timeout=30_000)
    assert plan.grab().toImage() != plain
    operator.key("E")
    assert plan.grab().toImage() == plain


def test_settings(operator):
    def fill(dialog):
        dialog.sigma[0].setText("0.25")
        press(dialog, "OK")
        assert "both parts" in dialog.fault.sentence.text()
        dialog.sigma[1].setText("0,2")
        dialog.crs.setText("EPSG:5460")
        press(dialog, "OK")

    with operator.answering(fill):
        operator.press("Settings")
    assert operator.project.sigma == (0.25, 0.2)
    assert "EPSG:5460" in operator.work.summary.text()


@pytest.mark.parametrize(
    ("suffix", "begins"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")]
)
def test_exporting_the_plot(operator, tmp_path, suffix, begins):
    with operator.answering(pressing("Plan"), typing(tmp_path / f"plot{suffix}")):
        operator.key("Ctrl+Shift+E")
    assert (tmp_path / f"plot{suffix}").read_bytes().startswith(begins)


def test_writing_a_report(operator, tmp_path):
    operator.press("Reject height")
    with operator.answering(typing(tmp_path / "report.html")):
        operator.press("Report")
    assert "height is 1.38 m off" in (tmp_path / "report.html").read_text("utf-8")


def test_the_columns_of_an_export_can_be_chosen(operator, tmp_path):
    def choose(dialog):
        for row in range(4, dialog.columns.count()):
            dialog.columns.item(row).setCheckState(Qt.CheckState.Unchecked)
        dialog.columns.setCurrentRow(2)
        press(dialog, "Up")
        dialog.decimals.setValue(0)
        dialog.numbers.setCurrentIndex(1)
        press(dialog, "Export…")

    with operator.answering(choose, typing(tmp_path / "out.csv")):
        operator.key("Ctrl+E")
    lines = (tmp_path / "out.csv").read_text("utf-8-sig").splitlines()
    assert lines[:2] == ["id;northing;easting;height", "A;611166;231743;15"]


def test_a_file_that_cannot_be_read_loses_nothing(operator, tmp_path):
    operator.press("Reject height")
    before = operator.project
    (tmp_path / "bad.stripgui").write_text('{"format": "stripgui-project", "version": 99}')
    with operator.answering(pressing("Discard"), saying("newer stripgui")):
        operator.drop(tmp_path / "bad.stripgui")
    (tmp_path / "bad.csv").write_text("id,easting,northing,height\nA,1,2,3\nB,4,five,6\n")
    with operator.answering(pressing("Cancel")):
        operator.drop(tmp_path / "bad.csv")
    assert operator.project is before


def test_the_operators_text_is_no_markup(open_window, files):
    for path in files:
        path.write_text(path.read_text().replace("\nM,", "\n<b>$x^$&M,"))
    operator = open_window()
    operator.drop(*files)
    assert operator.cards()[0].startswith("<b>$x^$&M's height")
    operator.click_point("<b>$x^$&M")
    operator.key("H")
    assert "&lt;b&gt;$x^$&amp;M" in operator.window.menus.undo.toolTip()
    assert not operator.window.grab().isNull()


def test_a_block(open_window, tmp_path):
    operator = open_window("simulated-block")
    (suspect,) = operator.work.result.suspects
    operator.click_point(suspect.id)
    assert operator.work.tables.page.title == "Ties"
    assert operator.work.plots.profiles.plot.strip in suspect.strips
    operator.click_cell(suspect.id, suspect.strips[0])
    operator.key("P")
    assert operator.project.untied == {(suspect.strips[0], suspect.id, "plan")}
    assert operator.work.result.suspects == ()
    operator.click_point(suspect.id)
    operator.key("Del")
    assert len(operator.project.untied) == 4
    assert f"{suspect.id} is rejected in every strip" in operator.cards()[0]
    operator.key("U")
    assert operator.project.untied == frozenset()

    ids = [row["id"] for row in assert_export_equals_table(operator, tmp_path / "block.csv")]
    assert len(ids) == len(set(ids))
    operator.tab("Strips")
    operator.click_cell("D", title="In use", tick=True)
    assert [strip.name for strip in operator.work.result.strips] == ["A", "B", "C"]


def test_a_blunder_does_not_leave_the_arrows_too_small_to_see(operator, qtbot):
    plan, key = operator.work.plots.plan.plot, operator.work.plots.plan.plot.key
    operator.click_cell("J")
    operator.key("F2")
    operator.type("228872.69")
    operator.key("Return")
    assert plan.key > 4 * key
    operator.key("Ctrl+Shift+M")
    qtbot.waitUntil(lambda: len(operator.rows()) == 6, timeout=30_000)
    assert operator.cards(operator.work.tables.page.advice)[0].startswith("Decide on J")
    operator.key("Ctrl+Z")
    assert plan.key == key


def test_a_remedy_is_a_step_that_names_its_point(operator):
    assert operator.work.findings.tally.text() == "1 suspect"
    operator.press("Reject height")
    assert operator.window.session.history.undoable == "Reject M's height"


def test_the_window_gives_no_advice_on_command_line_options(operator, tmp_path):
    rows = bundled("sample_strips", "el_salvador_control.csv").read_text().splitlines()
    (tmp_path / "c.csv").write_text("\n".join(["id,northing,easting,height", *rows[1:]]))
    with operator.answering(pressing("Replace")):
        operator.drop(tmp_path / "c.csv")
    assert operator.notice().endswith("Exchange the two columns.")


@pytest.mark.parametrize("name", ["東京1", "نقطة", "📍", "x" * 126])
def test_any_id_can_be_drawn_and_leaves_the_layout_alone(open_window, files, tmp_path, name):
    for path in files:
        path.write_text(path.read_text().replace("\nM,", f"\n{name},"), "utf-8")
    operator = open_window()
    operator.drop(*files)
    width = operator.work.plots.plan.width()
    operator.click_point(name)
    operator.qtbot.waitUntil(lambda: "RMS" in operator.work.preview.text.text(), timeout=30_000)
    with operator.answering(typing(tmp_path / "report.pdf")):
        operator.key("Ctrl+P")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert operator.work.plots.plan.width() == width


def test_finding_a_point_brings_it_into_view(operator):
    plan = operator.work.plots.plan
    plan.repaint()
    plan.zoom(30, QPointF(60, 200))
    operator.key("Ctrl+F")
    operator.type("B")
    operator.key("Return")
    assert plan.rect().contains(operator.spot(plan, operator.work.result.points, "B"))


def test_the_preview_says_when_no_height_would_be_left(operator, qtbot):
    operator.click_cell("A")
    operator.key("Ctrl+A")
    said = operator.work.preview.text.text
    qtbot.waitUntil(lambda: "no point would be given a height" in said(), timeout=30_000)
    assert "positions of A, B, C and 8 more" in said()


def test_points_sort_by_their_role(operator):
    operator.press("Reject height")
    operator.tab("Points")
    operator.sort_by("Role")
    roles = [row["Role"] for row in operator.rows()]
    assert roles == sorted(roles)
    assert len(set(roles)) == 3
