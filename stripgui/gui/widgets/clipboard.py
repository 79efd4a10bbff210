"""Copy and Paste in a menu, which must do just what their keys do where the focus is."""

from collections.abc import Callable

from PySide6.QtCore import QEvent
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QWidget

from stripgui.gui.widgets.basic import command

COPY, PASTE = QKeySequence.StandardKey.Copy, QKeySequence.StandardKey.Paste


def _handed_on(keys: QKeySequence.StandardKey) -> bool:
    """Press the key in the widget that has the focus, if it claims that key."""
    focus, key = QApplication.focusWidget(), QKeySequence(keys)[0]  # type: ignore[index]
    claim, press = (
        QKeyEvent(kind, key.key(), key.keyboardModifiers())
        for kind in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
    )
    claim.ignore()
    return bool(
        focus
        and QApplication.sendEvent(focus, claim)
        and claim.isAccepted()
        and QApplication.sendEvent(focus, press)
    )


def clipboard_commands(parent: QWidget, paste: Callable[[], None] | None = None) -> list[QAction]:
    """With `paste`, for where no widget takes the text, they are the window's and have the keys."""
    return [
        command(parent, "Copy", lambda: _handed_on(COPY), *[COPY] * bool(paste)),
        command(
            parent,
            "P&aste",
            lambda: _handed_on(PASTE) or (paste and paste()),
            *[PASTE] * bool(paste),
        ),
    ]
