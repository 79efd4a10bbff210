from dataclasses import replace

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from benchmarks.simulate_photos import flight
from tests.gui.operator import press


def test_dropped_photographs_ask_for_the_camera_and_a_mirror_is_mended(open_window, tmp_path):
    made, paths = flight(0, 5, control=8), (tmp_path / "photos.csv", tmp_path / "control.csv")
    replace(made, rows=[(p, id, x, -y) for p, id, x, y in made.rows]).write(*paths)

    def camera(dialog):
        dialog.focal.setText("0.153")
        press(dialog, "Form")
        assert dialog.isVisible() and "wrong unit" in dialog.fault.sentence.text()
        dialog.focal.setText("153")
        press(dialog, "Form")

    operator = open_window()
    with operator.answering(camera):
        operator.drop(paths[0])
    assert any("Two rays" in text for text in operator.cards())
    operator.drop(paths[1])
    assert "rows run the other way" in operator.notice()
    operator.press("Take y as growing downward")
    assert operator.work.result.rms["control"].max() < 0.15


def test_a_measurement_is_restored_rejected_and_undone(open_window):
    operator = open_window("simulated-photos")
    first = operator.work.result.points.coordinates
    operator.tab("Photos")
    assert operator.work.photos.canvas.isVisible() and operator.row("T47")["Use"] == "suspect"
    assert any(header.startswith("Test (limit ") for header in operator.headers())
    operator.click_cell("T47", title="Use", tick=True)
    assert operator.row("T47")["Use"] == "kept"
    assert (operator.work.result.points.coordinates != first).any()
    operator.key("X")
    assert operator.row("T47")["Use"] == "rejected"
    assert (operator.work.result.points.coordinates == first).all()
    operator.key("Ctrl+Z", "Ctrl+Z")
    assert operator.row("T47")["Use"] == "suspect"


def test_the_finding_and_the_plot_lead_to_the_measurement(open_window):
    operator = open_window("simulated-photos")
    page = operator.work.photos
    operator.work.findings.chosen.emit(["T47"])
    assert operator.work.tables.page is page and page.photos.currentText() == "P04"
    assert [row["Photograph"] for row in operator.rows()] == ["P04"] and page.reject.isEnabled()
    operator.settle()
    page.canvas.repaint()
    measured = operator.project.strips[0].photos.measurements
    place = page.canvas.plot.to_sheet(complex(*measured.xy[measured.rows["T48", "P04"]]))
    place *= page.canvas.figure.dpi / 72 / page.canvas.devicePixelRatioF()
    spot = QPoint(round(place.real), page.canvas.height() - round(place.imag))
    QTest.mouseClick(page.canvas, Qt.MouseButton.LeftButton, pos=spot)
    operator.key("X")
    assert operator.project.strips[0].photos.rejected == {("T48", "P04")}
    page.view.setCurrentText("Models and joints")
    page.view.activated.emit(page.view.currentIndex())
    operator.click_cell("P06–P07")
    assert page.photos.currentText() == "P06"


def test_the_camera_can_be_changed(open_window):
    def camera(dialog):
        assert dialog.focal.text() == "153"
        dialog.principal_point[0].setText("0,02")
        press(dialog, "Form")

    operator = open_window("simulated-photos")
    with operator.answering(camera):
        operator.key("Ctrl+Shift+F")
    assert operator.project.strips[0].photos.camera.principal_point == (0.02, 0)
