"""What the reader asks or remarks, at the top of the import dialog, with the remedies."""

import re
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QStyle,
)

from stripgui.files.points.preview import Preview
from stripgui.files.tables.options import AmbiguousError
from stripgui.gui.import_dialog.fields import LABELS
from stripgui.remedies import Remedy

_OPTIONS = {name.replace("_", "-"): label.replace("&", "") for name, label in LABELS.items()}
# Quoted text is the operator's own, and stays as it is.
_OPTION = re.compile(rf'"[^"]*"|--({"|".join(_OPTIONS)}|(?:\w+-)?columns)\b')
_SPELLING = re.compile(r", such as id(?:,\w+)+|, with - for one to skip")
_MOST_LINES = 6
_MOST_REMEDIES = 6  # The fields offer the rest.
_ABREAST = 3


def plain_label() -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def for_window(message: str, name: str, answered: bool = False) -> str:
    """A message without the file's `name`, and with the dialog's fields for the command's options.

    If buttons have `answered` it, its closing advice on options is dropped.
    """
    text = message.removeprefix(name)
    if text != message:
        text = text[2:] if text.startswith((": ", ", ")) else f"This{text}"
    cause, _, advice = text.rpartition(". ")
    if answered and cause and "--" in advice:
        text = f"{cause}."

    def field(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        return f"“{_OPTIONS.get(match[1], 'read as')}”"

    text = _OPTION.sub(field, text).replace("with “read as”", "in the row “read as”")
    text = _SPELLING.sub("", text)
    return text[:1].upper() + text[1:]


class Notice(QFrame):
    chosen = Signal(Remedy)

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.text = plain_label()
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.buttons: list[QPushButton] = []
        self._icon = QLabel()
        self._scroll = QScrollArea()
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setWidgetResizable(True)
        self._scroll.setWidget(self.text)
        self._answers = QGridLayout()
        self._answers.setColumnStretch(_ABREAST, 1)
        layout = QGridLayout(self)
        layout.addWidget(self._icon, 0, 0, Qt.AlignmentFlag.AlignTop)
        layout.addWidget(self._scroll, 0, 1)
        layout.addLayout(self._answers, 1, 1)

    def display(self, shown: Preview, name: str) -> None:
        icons = QStyle.StandardPixmap
        remedies = shown.error.remedies[:_MOST_REMEDIES] if shown.error else ()
        if shown.reading:
            lines = [for_window(text, name) for text in shown.reading.warnings]
            lines = lines or ["Nothing is in doubt. Check the points below, and import them."]
            icon = icons.SP_MessageBoxInformation
            icon = icons.SP_MessageBoxWarning if shown.reading.warnings else icon
        else:
            lines = [for_window(str(shown.error), name, bool(remedies))]
            asks = isinstance(shown.error, AmbiguousError)
            icon = icons.SP_MessageBoxQuestion if asks else icons.SP_MessageBoxCritical
        self._icon.setPixmap(self.style().standardIcon(icon).pixmap(24))
        self.text.setText("\n".join(f"• {line}" if len(lines) > 1 else line for line in lines))
        self._offer(remedies)
        self._fit_height()

    def _offer(self, remedies: Sequence[Remedy]) -> None:
        for button in self.buttons:
            self._answers.removeWidget(button)
            button.hide()
            button.deleteLater()
        self.buttons = []
        for place, remedy in enumerate(remedies):
            label = self.fontMetrics().elidedText(remedy.label, Qt.TextElideMode.ElideMiddle, 290)
            button = QPushButton(label.replace("&", "&&"))
            button.setAutoDefault(False)  # Enter must not answer a question unseen.
            button.clicked.connect(partial(self._choose, remedy))
            self._answers.addWidget(button, *divmod(place, _ABREAST))
            self.buttons.append(button)

    def _choose(self, remedy: Remedy, _checked: bool = False) -> None:
        self.chosen.emit(remedy)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_height()

    def _fit_height(self) -> None:
        """As tall as the text, up to a limit beyond which it scrolls."""
        line = self.fontMetrics().lineSpacing()
        needed = self.text.heightForWidth(self._scroll.width())
        self._scroll.setFixedHeight(min(max(needed, 2 * line), _MOST_LINES * line) + 2)
