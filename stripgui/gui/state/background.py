"""Work off the interface thread. Only plain values cross over, and the window polls for them."""

import sys
import threading
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QLabel, QProgressDialog, QWidget

from stripgui.errors import explained
from stripgui.progress import Cancelled, step, watched

T = TypeVar("T")
# Work that ends within this many seconds is waited for, so that nothing flickers.
QUICK = 0.12
# Painting a table enters Python for each cell, and each time waits this long for a busy worker.
_TURN_SECONDS = 0.0002
_POLL_MS = 15


class Task(Generic[T]):
    """Starts at once. `progress` is what it is doing, and how far it has come if that is known."""

    def __init__(self, work: Callable[[], T]) -> None:
        self.progress: tuple[str, float | None] = ("", None)
        self._cancelled, self._ended = False, threading.Event()
        self._error: BaseException | None = None
        sys.setswitchinterval(_TURN_SECONDS)
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[], T]) -> None:
        began = time.monotonic()
        try:
            with watched(self._watch):
                self._value = work()
        except BaseException as error:
            self._error = explained(error)
        finally:
            self.seconds = time.monotonic() - began
            self._ended.set()

    def _watch(self, doing: str, fraction: float | None) -> None:
        if self._cancelled:
            raise Cancelled
        self.progress = doing, fraction

    def cancel(self) -> None:
        self._cancelled = True

    def wait(self, seconds: float | None = 0.0) -> bool:
        """Whether it has ended."""
        return self._ended.wait(seconds)

    def follow(self) -> None:
        """Wait for it from other work, which passes its progress on and can be cancelled."""
        while not self.wait(QUICK):
            step(*self.progress)

    def result(self) -> T:
        """Raises what the work raised."""
        self._ended.wait()
        if self._error:
            raise self._error
        return self._value


class Latest(QObject):
    """Runs requests, and answers only the newest: a stale result is never delivered."""

    progressed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.task: Task[Any] | None = None
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self.poll)

    def request(
        self, work: Callable[[], T], answer: Callable[[Task[T]], None], patience: float = 0.0
    ) -> None:
        """`answer` is called before this returns if the work ends within `patience` seconds."""
        if self.task:
            self.task.cancel()
        self.task, self._answer = Task(work), answer
        self._timer.start()
        self.task.wait(patience)
        self.poll()

    def drop(self) -> None:
        if self.task:
            self.task.cancel()
        self.task = None
        self._timer.stop()
        self.progressed.emit()

    def poll(self) -> None:
        """Answer the request, if its work has ended."""
        if (task := self.task) and task.wait():
            self.drop()
            self._answer(task)
        else:
            self.progressed.emit()


def run_blocking(
    parent: QWidget | None, title: str, work: Callable[[], T], writes: bool = False
) -> T:
    """Wait for work behind a progress dialog. Raises `Cancelled`, or what the work raised.

    If it `writes` a file and was past stopping when it was cancelled, it counts as done.
    """
    task = Task(work)
    if task.wait(QUICK):
        return task.result()
    dialog = QProgressDialog(title, "Cancel", 0, 0, parent)
    label = QLabel(title, textFormat=Qt.TextFormat.PlainText)
    dialog.setLabel(label)
    dialog.setWindowTitle("stripgui")
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setAutoReset(False)
    dialog.setMinimumWidth(360)
    loop, timer = QEventLoop(dialog), QTimer(dialog, interval=3 * _POLL_MS)

    def poll() -> None:
        doing, fraction = task.progress
        if task.wait():
            loop.quit()
        elif dialog.wasCanceled():
            task.cancel()
            label.setText("Stopping…")
            dialog.show()
        else:
            label.setText(doing or title)
            dialog.setMaximum(0 if fraction is None else 100)
            dialog.setValue(int(100 * (fraction or 0)))

    timer.timeout.connect(poll)
    timer.start()
    dialog.show()
    loop.exec()
    timer.stop()
    # The loop also ends, with the work still running, when the program is told to quit.
    if cancelled := dialog.wasCanceled() or not task.wait():
        task.cancel()
    dialog.reset()
    dialog.hide()
    dialog.deleteLater()
    if cancelled and not writes:
        raise Cancelled
    return task.result()
