"""Small parts that every view uses. The operator's text is never taken for markup."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QSlider,
    QSplitter,
    QStyleOptionToolButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from stripgui.gui.widgets import theme

Keys = str | QKeySequence.StandardKey
# None is a separator.
Menu = list[QAction | None]
_LEAST_WIDTH, _LEAST_HEIGHT = 320, 130


def tip(text: str) -> str:
    """Plain text as a tooltip, which Qt would otherwise search for markup."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def literal(text: str) -> str:
    """For a button or a menu, where an ampersand marks a key."""
    return text.replace("&", "&&")


def label(text: str = "", *, wrap: bool = False, muted: bool = False, size: float = 0) -> QLabel:
    """With a `size`, as a multiple of the usual one, it is a bold heading."""
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    if muted:
        made.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    if size:
        font = made.font()
        font.setBold(True)
        font.setPointSizeF(font.pointSizeF() * size)
        made.setFont(font)
    return made


class Message(QLabel):
    """A muted line at the right of whatever room is left. A long one loses its end."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, indent=12)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, _event: QPaintEvent) -> None:
        room = self.width() - self.indent()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room)
        with QPainter(self) as painter:
            painter.setPen(self.palette().placeholderText().color())
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect(), right, text)


def button(
    text: str, pressed: Callable[[], object], kind: type[QPushButton] = QPushButton
) -> QPushButton:
    """A push button that Enter does not press by default."""
    made = kind(literal(text), autoDefault=False)
    made.clicked.connect(lambda: pressed())
    return made


def command(
    parent: QWidget,
    text: str,
    run: Callable[[], object],
    *keys: Keys,
    about: str = "",
    icon: str = "",
    short: str = "",
    checkable: bool = False,
) -> QAction:
    """An action. `short` is its text on a button."""
    action = QAction(text, parent, checkable=checkable)
    bound = [
        sequence
        for key in keys
        for sequence in (
            [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
        )
    ]
    action.setShortcuts(list(dict.fromkeys(bound)))
    shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setToolTip(tip((about or action.iconText()) + f" ({shortcut})" * bool(shortcut)))
    if short:
        action.setIconText(short)
    if icon:
        action.setProperty("picture", icon)
        action.setIcon(theme.icon(icon))
        action.setIconVisibleInMenu(False)
    action.triggered.connect(lambda: run())
    return action


class _Tool(QToolButton):
    def initStyleOption(self, option: QStyleOptionToolButton) -> None:
        super().initStyleOption(option)
        if self.isChecked():
            # Fusion only darkens a button that is on, which a dark palette hides.
            option.palette.setBrush(QPalette.ColorRole.Button, option.palette.highlight())


def tool(action: QAction) -> QToolButton:
    """A button for an action. A click leaves the focus where it is."""
    made = _Tool()
    made.setDefaultAction(action)
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made


def slider(about: str, moved: Callable[[int], None]) -> QSlider:
    """`about` is its tooltip and its accessible name."""
    made = QSlider(Qt.Orientation.Horizontal)
    made.setMinimumWidth(40)
    made.setMaximumWidth(110)
    made.setPageStep(1)
    made.setAccessibleName(about)
    made.setToolTip(tip(about))
    made.valueChanged.connect(moved)
    return made


def _filled(layout: QBoxLayout, parts: tuple[QWidget | QLayout | None, ...]) -> None:
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)


def row(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    """None is a stretch."""
    layout = QHBoxLayout()
    layout.setContentsMargins(margin, 0, margin, 0)
    layout.setSpacing(spacing)
    _filled(layout, parts)
    return layout


def column(*parts: QWidget | QLayout | None, margin: int = 0, spacing: int = 2) -> QVBoxLayout:
    """None is a stretch."""
    layout = QVBoxLayout()
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    _filled(layout, parts)
    return layout


def holder(layout: QLayout) -> QWidget:
    """A layout as a widget."""
    made = QWidget()
    made.setLayout(layout)
    return made


def splitter(name: str, upright: bool, *parts: tuple[QWidget, int]) -> QSplitter:
    """Each part with its share. The window remembers a splitter by its `name`."""
    made = QSplitter(Qt.Orientation.Vertical if upright else Qt.Orientation.Horizontal)
    made.setObjectName(name)
    made.setChildrenCollapsible(False)
    for part, _ in parts:
        made.addWidget(part)
    # On a small screen the first part is squeezed, before the window would overflow.
    first = parts[0][0]
    first.setMinimumHeight(_LEAST_HEIGHT) if upright else first.setMinimumWidth(_LEAST_WIDTH)
    made.setSizes([100 * share for _, share in parts])
    return made


def clear(layout: QLayout) -> None:
    """Remove and delete all that is in a layout."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)
