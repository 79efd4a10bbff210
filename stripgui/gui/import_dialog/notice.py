"""What the reader asks or remarks, at the top of the import dialog, with the remedies."""

from collections.abc import Container, Sequence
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
from stripgui.remedies import Ask, Remedy

_MOST_LINES = 6
_MOST_REMEDIES = 6  # The fields offer the rest.
_ABREAST = 3


def plain_label() -> QLabel:
    """A label that wraps, and never takes its text for markup."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _without_name(message: str, name: str) -> str:
    """The dialog's title already names the file."""
    text = message.removeprefix(name)
    if text != message:
        text = text[2:] if text.startswith((": ", ", ")) else f"This{text}"
    return text[:1].upper() + text[1:]


class Notice(QFrame):
    """The reader's error or warnings. `chosen` gives the remedy whose button was pressed."""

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

    def display(self, shown: Preview, name: str, settings: Container[str]) -> None:
        """`name` is the file's. A question gets a button if its field is among `settings`."""
        icons = QStyle.StandardPixmap
        findings = shown.reading.findings if shown.reading else ()
        remedies = list(shown.error.remedies if shown.error else ())
        for finding in findings:
            remedies += [remedy for remedy in finding.remedies if remedy not in remedies]
        remedies = [one for one in remedies if not isinstance(one, Ask) or one.setting in settings]
        if shown.reading:
            lines = [_without_name(text, name) for text in shown.reading.warnings]
            lines = lines or ["Nothing is in doubt. Check the points below, and import them."]
            icon = icons.SP_MessageBoxInformation
            icon = icons.SP_MessageBoxWarning if shown.reading.warnings else icon
        else:
            lines = [_without_name(str(shown.error), name)]
            asks = isinstance(shown.error, AmbiguousError)
            icon = icons.SP_MessageBoxQuestion if asks else icons.SP_MessageBoxCritical
        self._icon.setPixmap(self.style().standardIcon(icon).pixmap(24))
        self.text.setText("\n".join(f"• {line}" if len(lines) > 1 else line for line in lines))
        self._offer(remedies[:_MOST_REMEDIES])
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
