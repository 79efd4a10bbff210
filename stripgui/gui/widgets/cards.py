"""Sentences with their buttons: the findings, and what stands in place of a missing result."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPalette, QPixmap
from PySide6.QtWidgets import QApplication, QFrame, QPushButton, QScrollArea, QWidget

from stripgui.findings import Finding
from stripgui.gui.widgets import theme
from stripgui.gui.widgets.basic import button, clear, column, holder, label, row
from stripgui.gui.widgets.offers import Offer, OfferFor, remedy_offers
from stripgui.phrases import counted

# A kind is told by a word as well as by a colour of the theme.
_KINDS = {
    "suspect": ("Suspect", "suspect"),
    "warning": ("Warning", "height"),
    "note": ("Note", "muted"),
    "advice": ("Advice", "selection"),
    "clear": ("Clear", "check"),
    "done": ("Done", "selection"),
}
_MOST_CARDS = 30
# So many suspects leave the next card in view on a small screen.
_IN_VIEW = 2
# Characters of buttons that fit on one line.
_LINE = 50


class _Button(QPushButton):
    """A decision puts new buttons under the cursor, which the rest of a double click must miss."""

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        event.accept()


def _buttons(offers: Sequence[Offer]) -> list[list[QPushButton]]:
    lines: list[list[QPushButton]] = []
    for text, pressed in offers:
        if not lines or sum(len(one.text()) + 4 for one in lines[-1]) + len(text) > _LINE:
            lines.append([])
        lines[-1].append(button(text, pressed, _Button))
    return lines


def _in_order(findings: Sequence[Finding]) -> list[Finding]:
    """A warning may explain the suspects, so it goes ahead if they would push it out of view."""
    suspects = [finding for finding in findings if finding.severity == "suspect"]
    doubted = {name for finding in suspects for name in finding.ids}

    def leads(finding: Finding) -> bool:
        of_them = len(finding.ids) > 1 and doubted.issuperset(finding.ids)
        return finding.severity == "warning" and (len(suspects) > _IN_VIEW or of_them)

    return sorted(findings, key=lambda finding: not leads(finding))


class Card(QWidget):
    """A sentence and its buttons. `kind` is a finding's severity, "advice", "clear" or "done"."""

    pressed = Signal()

    def __init__(self, kind: str, text: str, offers: Sequence[Offer] = ()) -> None:
        super().__init__()
        word, self._tone = _KINDS[kind]
        heading, self.sentence = label(word, size=1), label(wrap=True)
        heading.setFixedWidth(heading.fontMetrics().horizontalAdvance("Warning") + 4)
        heading.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.sentence.setMinimumWidth(120)
        self._offers = column(spacing=4)
        layout = row(heading, column(self.sentence, self._offers, spacing=4))
        layout.setContentsMargins(12, 4, 6, 4)
        self.setLayout(layout)
        self._offered: Sequence[Offer] = ()
        self.say(text, offers)

    def say(self, text: str, offers: Sequence[Offer] = ()) -> None:
        """Buttons that keep their words stay, and do what is offered now."""
        self.sentence.setText(text)
        before, self._offered = self._offered, offers
        if [offer[0] for offer in before] != [offer[0] for offer in offers]:
            clear(self._offers)
            numbered = [(words, partial(self._take, n)) for n, (words, _) in enumerate(offers)]
            for line in _buttons(numbered):
                self._offers.addLayout(row(*line, None))

    def _take(self, number: int) -> None:
        self._offered[number][1]()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            colour = QColor(getattr(theme.current(), self._tone))
            painter.fillRect(0, 0, 4, self.height(), colour)
            colour.setAlpha(22)
            painter.fillRect(self.rect(), colour)

    def mousePressEvent(self, _event: QMouseEvent) -> None:
        self.pressed.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        event.accept()


class Findings(QScrollArea):
    """A click on a finding gives its ids as `chosen`."""

    chosen = Signal(list)

    def __init__(self, offer_for: OfferFor | None = None) -> None:
        super().__init__(widgetResizable=True)
        self._offer_for = offer_for
        self._cards = column(margin=4, spacing=4)
        self.setWidget(holder(self._cards))
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Findings")
        # For the heading: some of the cards may be out of view.
        self.tally = label(muted=True)
        # Most findings outlast a decision, and a new card takes long to make and to lay out.
        self._shown: list[tuple[Finding, Card]] = []

    def show_findings(self, findings: Sequence[Finding], *first: Card) -> None:
        if (focus := QApplication.focusWidget()) and self.isAncestorOf(focus):
            # Or Qt would hand the focus to whatever is next, and a second Space would press that.
            self.setFocus()
        former = {(one.severity, *one.ids): card for one, card in reversed(self._shown)}
        self._shown = []
        for finding in _in_order(findings)[:_MOST_CARDS]:
            if card := former.pop((finding.severity, *finding.ids), None):
                self._cards.removeWidget(card)
            card = card or self._card(finding)
            card.say(finding.text, remedy_offers(finding.remedies, self._offer_for))
            self._shown.append((finding, card))
        clear(self._cards)
        counts = Counter(finding.severity for finding in findings)
        self.tally.setText(", ".join(counted(count, kind) for kind, count in counts.items()))
        for card in (*first, *(card for _, card in self._shown)):
            self._cards.addWidget(card)
            # So that the children are in this order too, for the keyboard and a screen reader.
            card.raise_()
        if (rest := len(findings) - _MOST_CARDS) > 0:
            self._cards.addWidget(Card("note", f"There are {rest:,} more, which a report lists."))
        self._cards.addStretch(1)
        cards = (self._cards.itemAt(place) for place in range(self._cards.count()))
        widgets = filter(None, (item.widget() for item in cards if item))
        buttons = [one for card in widgets for one in card.findChildren(QPushButton)]
        for pair in pairwise([self, *buttons]):
            QWidget.setTabOrder(*pair)

    def _card(self, finding: Finding) -> Card:
        card = Card(finding.severity, "")
        if finding.ids:
            card.pressed.connect(partial(self.chosen.emit, list(finding.ids)))
            card.setCursor(Qt.CursorShape.PointingHandCursor)
        return card


class Notice(QFrame):
    """Takes the place of a plot that has nothing true to show."""

    def __init__(self) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        # The plots as they were, shown faintly while their successor is worked out.
        self.backdrop: QPixmap | None = None
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.heading, self.sentence = label(size=1.35), label(wrap=True)
        self.sentence.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._offers = column(spacing=6)
        # Whether a result is on its way.
        self.waiting = False
        words = column(None, self.heading, self.sentence, self._offers, None, margin=24, spacing=12)
        self._layout = column(holder(words))
        self.setLayout(self._layout)

    def add_picture(self, picture: QWidget) -> None:
        """It takes all the room that the words leave, while it is visible."""
        self._layout.addWidget(picture, 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.backdrop:
            with QPainter(self) as painter:
                painter.setOpacity(0.22)
                painter.drawPixmap(0, 0, self.backdrop)

    def say(self, heading: str, text: str, offers: Sequence[Offer] = ()) -> None:
        self.update()
        self.heading.setText(heading)
        self.sentence.setText(text)
        clear(self._offers)
        for line in _buttons(offers):
            self._offers.addLayout(row(*line, None))
