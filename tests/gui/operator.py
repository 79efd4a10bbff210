"""Works the window with mouse and key events, and reads what it shows."""

from contextlib import contextmanager

from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFileDialog,
    QLineEdit,
    QListView,
    QMessageBox,
    QProgressDialog,
)

from stripgui.gui.widgets.cards import Card
from stripgui.gui.window import Window

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
PATIENCE_MS = 60_000


def press(parent, text):
    """Click the visible button that has this text."""
    QApplication.processEvents()
    buttons = [b for b in parent.findChildren(QAbstractButton) if b.isVisible()]
    found = [b for b in buttons if text in (b.text().replace("&", ""), b.accessibleName())]
    # Qt 6.8 leaves the ellipsis on a tool button.
    found = found or [b for b in buttons if b.text() == f"{text}…"]
    assert found, f"no button {text!r} among {[b.text() for b in buttons]}"
    assert found[0].isEnabled(), f"{text!r} is disabled"
    QTest.mouseClick(found[0], LEFT, pos=QPoint(8, found[0].height() // 2))


def pressing(text):
    return lambda dialog: press(dialog, text)


def typing(*paths):
    def answer(dialog):
        assert isinstance(dialog, QFileDialog), dialog
        field = dialog.findChild(QLineEdit, "fileNameEdit")
        # A suggested name that exists is selected in the list, and would win over the typed one.
        dialog.findChild(QListView, "listView").clearSelection()
        if len(paths) > 1:
            dialog.setDirectory(str(paths[0].parent))
        field.setText(str(paths[0]) if len(paths) == 1 else " ".join(f'"{p.name}"' for p in paths))
        QTest.keyClick(field, Qt.Key.Key_Return)

    return answer


def saying(words, button="OK"):
    def answer(box):
        assert isinstance(box, QMessageBox), box
        assert words in box.text()
        press(box, button)

    return answer


class Operator:
    def __init__(self, qtbot, home, sample):
        self.qtbot, self.window = qtbot, Window(home)
        self._answers, self._faults, self._busy = [], [], False
        # A dialog that no test expects must fail the test, and not hang it.
        self._watch = QTimer(interval=5)
        self._watch.timeout.connect(self._answer)
        self._watch.start()
        if sample:
            self.window.opener.load_sample(sample)
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 740)
        self.window.show()
        self.settle()

    def stand_back(self):
        """Leave the dialogs to the operator of another window."""
        self._watch.stop()

    def abandon(self):
        self.stand_back()
        self.window.recovery.close()
        self.window.hide()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    @property
    def work(self):
        return self.window.workspace

    @property
    def project(self):
        return self.window.session.project

    @property
    def table(self):
        return self.work.tables.page.table

    def _answer(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None or isinstance(dialog, QProgressDialog) or self._busy:
            return
        self._busy = True
        try:
            assert self._answers, f"unexpected: {getattr(dialog, 'text', dialog.windowTitle)()}"
            self._answers.pop(0)(dialog)
        except BaseException as fault:
            self._faults.append(fault)
            dialog.reject()
        finally:
            self._busy = False

    @contextmanager
    def answering(self, *answers):
        """Each dialog that opens inside gets the next answer."""
        self._answers = list(answers)
        yield
        self.qtbot.waitUntil(lambda: not self._answers or bool(self._faults), timeout=PATIENCE_MS)
        self.settle()

    def settle(self):
        QApplication.processEvents()
        if self.work and self.work.solver.task:
            self.qtbot.waitUntil(lambda: not self.work.solver.task, timeout=PATIENCE_MS)
        # A result that came with the last event has asked for a new layout, and not yet had it.
        QApplication.processEvents()
        if self._faults:
            raise self._faults.pop()

    def _activate(self):
        if not (self.window.isActiveWindow() or QApplication.activeModalWidget()):
            self.window.activateWindow()
            self.qtbot.waitUntil(self.window.isActiveWindow)

    def key(self, *sequences):
        for sequence in sequences:
            self._activate()
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(sequence))
            self.settle()

    def type(self, text):
        """Each key goes where the focus then is. A tab is Tab, and a line break Enter."""
        self._activate()
        for character in text:
            key = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}.get(character, character)
            QTest.keyClick(QApplication.focusWidget(), key)

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.key("Ctrl+V")

    @property
    def step(self):
        """The name of what Undo would take back."""
        return self.window.session.history.undoable

    def press(self, text):
        press(self.window, text)
        self.settle()

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        what = Qt.DropAction.CopyAction, data, LEFT, PLAIN
        try:
            entering = QDragEnterEvent(QPointF(200, 200), *what)
        except TypeError:  # Qt 6.8 takes only whole pixels.
            entering = QDragEnterEvent(QPoint(200, 200), *what)
        QApplication.sendEvent(self.window, entering)
        QApplication.sendEvent(self.window, QDropEvent(QPointF(200, 200), *what))
        self.settle()

    def tab(self, title):
        tabs = self.work.tables
        place = tabs.tabBar().tabRect(tabs.indexOf(tabs.pages[title])).center()
        QTest.mouseClick(tabs.tabBar(), LEFT, pos=place)
        assert tabs.page.title == title

    def titles(self):
        """The headers without their units."""
        return [column.title.replace("\n", " ") for column in self.table.items.listing.columns]

    def headers(self):
        model = self.table.model()
        across = Qt.Orientation.Horizontal
        return [model.headerData(n, across).replace("\n", " ") for n in range(model.columnCount())]

    def rows(self):
        """The text of the table in view, as a dictionary for each row."""
        model, titles = self.table.model(), self.titles()
        return [
            {title: model.index(row, n).data() for n, title in enumerate(titles)}
            for row in range(len(model.order))
        ]

    def row(self, *begins):
        return self.rows()[self._row_of(begins)]

    def _row_of(self, begins):
        model = self.table.model()
        return next(
            row
            for row in range(model.rowCount())
            if all(model.index(row, n).data() == text for n, text in enumerate(begins))
        )

    def click_cell(self, *begins, title=None, tick=False, twice=False, keys=PLAIN):
        column = self.titles().index(title) if title else 0
        index = self.table.model().index(self._row_of(begins), column)
        self.table.scrollTo(index)
        box = self.table.visualRect(index)
        place = QPoint(box.left() + 9, box.center().y()) if tick else box.center()
        self.table.setFocus()
        QTest.mouseClick(self.table.viewport(), LEFT, keys, place)
        if twice:
            QTest.mouseDClick(self.table.viewport(), LEFT, keys, place)
        self.settle()

    def choose(self, menu, text):
        """Click that entry of the bar's menu with that title, or else of the open menu."""
        if menu:
            bar = self.window.menuBar()
            title = next(one for one in bar.actions() if one.text().replace("&", "") == menu)
            QTest.mouseClick(bar, LEFT, pos=bar.actionGeometry(title).center())
        popup = QApplication.activePopupWidget()
        entry = next(one for one in popup.actions() if one.text().replace("&", "") == text)
        QTest.mouseClick(popup, LEFT, pos=popup.actionGeometry(entry).center())
        self.settle()

    def sort_by(self, title):
        header = self.table.horizontalHeader()
        left = header.sectionViewportPosition(self.titles().index(title))
        QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(left + 14, 8))

    def spot(self, canvas, points, name):
        """Where a point is drawn on a map."""
        canvas.repaint()
        easting, northing, _ = points.coordinates[points.ids.index(name)]
        place = complex(canvas.plot.to_sheet(complex(easting, northing)))
        place *= canvas.figure.dpi / 72 / canvas.devicePixelRatioF()
        return QPoint(round(place.real), canvas.height() - round(place.imag))

    def click_point(self, name, off=(0, 0), keys=PLAIN):
        plan = self.work.plots.plan
        place = self.spot(plan, self.work.result.points, name) + QPoint(*off)
        QTest.mouseClick(plan, LEFT, keys, place)
        self.settle()

    def cards(self, panel=None):
        QApplication.processEvents()
        cards = (panel or self.work.findings).findChildren(Card)
        return [card.sentence.text() for card in cards if card.isVisible()]

    def notice(self):
        """What stands in place of the plots."""
        return self.work.notice.sentence.text() if self.work.notice.isVisible() else None

    def export(self, path):
        with self.answering(pressing("Export…"), typing(path)):
            self.key("Ctrl+E")
