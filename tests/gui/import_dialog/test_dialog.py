"""The import dialog, worked by mouse and keyboard."""

import threading
import time

import openpyxl
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QProgressDialog, QPushButton

from stripgui.errors import InputError
from stripgui.files.points import preview
from stripgui.gui.import_dialog import dialog as import_dialog
from stripgui.gui.import_dialog.dialog import ImportDialog, ask_about, import_file, import_pasted
from stripgui.progress import step
from tests.files.known_points import HEADER, IDS, POINTS, table

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def operate(qtbot):
    """Call `opening`, let `work` loose on the dialog that it opens, and return what it returns."""

    def run(opening, work, kind=ImportDialog):
        outcome = []
        timer = QTimer(interval=5)

        def look():
            if isinstance(dialog := QApplication.activeModalWidget(), kind):
                timer.stop()
                try:
                    dialog.activateWindow()
                    QApplication.processEvents()
                    work(dialog)
                    outcome.append(None)
                except BaseException as error:
                    outcome.append(error)
                if kind is ImportDialog and dialog.isVisible():
                    dialog.reject()

        timer.timeout.connect(look)
        timer.start()
        result = opening()
        timer.stop()
        assert outcome, "no dialog opened"
        if outcome[0]:
            raise outcome[0]
        return result

    return run


@pytest.fixture
def choose(qtbot):
    def pick(box, value):
        box.showPopup()
        view = box.view()
        qtbot.keyClick(view, Qt.Key.Key_Home)
        for _ in range(box.findData(value)):
            qtbot.keyClick(view, Qt.Key.Key_Down)
        qtbot.keyClick(view, Qt.Key.Key_Return)

    return pick


def first_point(dialog):
    return [dialog.points.item(0, column).text() for column in range(4)]


def test_a_plain_file_opens_no_dialog(qtbot, save, monkeypatch):
    monkeypatch.setattr(ImportDialog, "exec", lambda _: pytest.fail("a dialog opened"))
    assert import_file(None, save(table()), "control").control.coordinates.tolist() == POINTS
    assert import_pasted(None, table(), None, "EPSG:32616").control.crs == "EPSG:32616"
    with pytest.raises(InputError, match="is empty"):
        import_file(None, save(""), None)


def test_escape_cancels(qtbot, operate, save):
    def work(dialog):
        assert first_point(dialog) == ["G1", "500100.123", "4500200.456", "101.250"]
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)
        assert not dialog.isVisible()

    assert operate(lambda: ask_about(None, save(table()), None), work) is None


def test_a_repeated_id_gets_its_question(qtbot, operate, save):
    def work(dialog):
        assert "line 2" in dialog.notice.text.text()
        assert "--" not in dialog.notice.text.text()
        assert not dialog.import_button.isEnabled()
        qtbot.keyClick(dialog, Qt.Key.Key_Return)
        assert dialog.isVisible()
        qtbot.mouseClick(dialog.notice.buttons[0], LEFT)
        assert dialog.points.rowCount() == 3
        qtbot.mouseClick(dialog.reset_button, LEFT)
        qtbot.mouseClick(dialog.notice.buttons[2], LEFT)
        assert dialog.fields.choices["repeats"].currentData() == "number"
        qtbot.mouseClick(dialog.import_button, LEFT)

    path = save(table(ids="ABAC"))
    assert operate(lambda: import_file(None, path, None), work).control.ids == (
        "A",
        "B",
        "A_2",
        "C",
    )


def test_one_choice_exchanges_two_columns(qtbot, operate, choose):
    def work(dialog):
        choose(dialog.cells.pickers[1], "northing")
        assert dialog.cells.pickers[2].currentData() == "easting"
        assert first_point(dialog) == ["G1", "4500200.456", "500100.123", "101.250"]
        qtbot.mouseClick(dialog.import_button, LEFT)

    reading = operate(lambda: import_pasted(None, table(""), "control"), work)
    assert reading.control.coordinates[:, [1, 0, 2]].tolist() == POINTS


def test_columns_can_be_named_from_nothing(qtbot, operate, choose, save):
    def work(dialog):
        assert "Name the columns in order, or check the separator." in dialog.notice.text.text()
        fields = dialog.cells.pickers[0], dialog.fields.choices["separator"]
        for button, field in zip(dialog.notice.buttons, fields, strict=True):
            qtbot.mouseClick(button, LEFT)
            assert dialog.focusWidget() is field
            field.hidePopup()
        for column, name in ((0, "id"), (3, "x"), (4, "y")):
            assert not dialog.import_button.isEnabled()
            choose(dialog.cells.pickers[column], name)
        qtbot.mouseClick(dialog.import_button, LEFT)

    path = save("A 1.5 2.5 30.5 40.5\nB 2.5 3.5 50.5 60.5\n")
    strip = operate(lambda: import_file(None, path, "strip"), work).strip
    assert strip.xyz[:, :2].tolist() == [[30.5, 40.5], [50.5, 60.5]]


def test_every_setting_changes_the_preview(qtbot, operate, choose, save):
    def work(dialog):
        fields = dialog.fields.choices
        choose(fields["encoding"], "cp1250")
        assert first_point(dialog)[0] == "Čech"
        for name, wrong in (("separator", "\t"), ("decimal", ".")):
            choose(fields[name], wrong)
            assert not dialog.import_button.isEnabled()
            choose(fields[name], None)
        choose(fields["height_unit"], "ft")
        assert first_point(dialog)[3].startswith("30.861")
        choose(fields["unit"], "ft")
        qtbot.mouseClick(dialog.import_button, LEFT)

    path = save(table("id;E;N;H", "{i};{e};{n};{h}", ("Čech", *IDS[1:])).encode("cp1250"))
    control = operate(lambda: import_file(None, path, None), work).control
    assert (control.ids[0], control.unit, control.coordinates.tolist()) == ("Čech", "ft", POINTS)


def test_enter_in_the_crs_field_previews_and_does_not_import(qtbot, operate, save):
    def work(dialog):
        edit = dialog.fields.systems["crs"]
        for text, known in (("EPSG:1", False), ("EPSG:32616", True)):
            edit.setFocus()
            edit.selectAll()
            qtbot.keyClicks(edit, text)
            qtbot.keyClick(edit, Qt.Key.Key_Return)
            assert dialog.isVisible()
            assert dialog.import_button.isEnabled() == known
        qtbot.mouseClick(dialog.import_button, LEFT)

    path = save("id,lon,lat,h\nA,-87,0,5.5\n")
    control = operate(lambda: import_file(None, path, "control"), work).control
    assert control.coordinates[0].tolist() == pytest.approx([500_000, 0, 5.5], abs=1e-6)


def test_the_sheet_is_chosen(qtbot, operate, choose, save):
    book = openpyxl.load_workbook(path := save([HEADER.split(","), ["A", *POINTS[0]]]))
    second = book.copy_worksheet(book.active)
    second.title, second["A2"] = "R&D", "B"
    book.save(path)

    def work(dialog):
        assert [button.text() for button in dialog.notice.buttons] == ["Read Sheet", "Read R&&D"]
        choose(dialog.fields.choices["sheet"], "R&D")
        qtbot.mouseClick(dialog.import_button, LEFT)

    assert operate(lambda: import_file(None, path, None), work).control.ids == ("B",)


def test_text_is_never_markup_and_the_wheel_changes_nothing(operate, save):
    def work(dialog):
        assert '"<b>--unit</b>"' in dialog.notice.text.text()
        for label in (dialog.notice.text, dialog.summary):
            assert label.textFormat() == Qt.TextFormat.PlainText
        picker, spot = dialog.cells.pickers[1], QPointF(5, 5)
        still = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        turn = QWheelEvent(
            spot, spot, QPoint(), QPoint(0, -120), *still, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(picker, turn)
        assert picker.currentData() == "easting"
        assert dialog.minimumSizeHint().width() <= 1366
        assert dialog.minimumSizeHint().height() <= 700

    operate(lambda: import_file(None, save(table(ids=["<b>--unit</b>"] * 4)), None), work)


@pytest.mark.parametrize(("last", "words"), [("Z,1.5,2.5,3.5", ""), ("Z,1.5,2.5", "are missing")])
def test_a_large_file_is_previewed_in_part_and_imported_whole(
    qtbot, operate, save, monkeypatch, last, words
):
    monkeypatch.setattr(preview, "HEAD", 4000)
    path = save("id,x,y,z\n" + "".join(f"P{n},{n}.5,2.5,3.5\n" for n in range(999)) + last)

    def work(dialog):
        assert "Only the start" in dialog.summary.text()
        assert dialog.points.rowCount() == preview.SHOWN_ROWS
        qtbot.mouseClick(dialog.import_button, LEFT)
        if words:
            assert dialog.isVisible()
            assert words in dialog.notice.text.text()
            qtbot.mouseClick(dialog.import_button, LEFT)

    assert len(operate(lambda: ask_about(None, path, None), work).strip.ids) == 1000


def test_a_long_reading_is_off_the_interface_thread_and_can_be_cancelled(
    qtbot, operate, save, monkeypatch
):
    threads = []

    def endless(*_):
        threads.append(threading.current_thread())
        for _ in range(2000):
            step("Reading")
            time.sleep(0.005)
        raise AssertionError("never cancelled")

    monkeypatch.setattr(import_dialog, "preview", endless)
    result = operate(
        lambda: import_file(None, save(table()), None),
        lambda progress: qtbot.mouseClick(progress.findChild(QPushButton), LEFT),
        QProgressDialog,
    )
    assert result is None
    assert threads[0] is not threading.main_thread()


def test_on_a_small_screen_it_leaves_room_for_its_title_bar(operate):
    def look(dialog):
        room = dialog.screen().availableSize()
        assert room.width() < 1080
        assert dialog.width() < room.width()
        assert dialog.height() <= room.height() - 30

    operate(lambda: import_pasted(None, "A 1 2 3\nB 4 5 6\nC 7 8 8", None), look)
