"""What belongs to the whole program and not to a window: its name, its home and its last resort."""

import sys
import traceback
from contextlib import nullcontext
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QStandardPaths, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from stripgui.bundled import bundled
from stripgui.errors import explained
from stripgui.gui.widgets.dialogs import tell, telling
from stripgui.gui.window import Window


def open_window(
    application: QApplication, files: list[str], control: str | None, sample: str | None
) -> Window:
    """Show the window with these files or this sample, and keep the work if a fault escapes."""
    application.setApplicationName("stripgui")
    application.setDesktopFileName("stripgui")
    application.setWindowIcon(QIcon(str(bundled("resources", "stripgui.svg"))))
    home = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    window = Window(Path(home))
    if sample:
        # Started from a Windows shortcut, it has no console to complain to.
        with nullcontext() if sys.__stderr__ else telling(window):
            window.opener.load_sample(sample)
    window.show()
    if files or control:
        QTimer.singleShot(0, window, lambda: window.opener.open_paths(files, control))
    reporting = False

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        nonlocal reporting
        known = explained(error)
        if known is error:
            sys.__excepthook__(kind, error, trace)
        if not reporting:
            reporting = True
            window.recovery.keep()
            text = "stripgui met a fault of its own. Your work is kept; save it, and report this."
            if known is error:
                tell(window, text, "".join(traceback.format_exception(error)))
            else:
                tell(window, str(known))
            reporting = False

    sys.excepthook = report
    return window
