"""The first view: open files, take up recent work, or try a sample."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPaintEvent, QPalette, QPen
from PySide6.QtWidgets import QLabel, QPushButton, QScrollArea, QVBoxLayout

from stripgui.bundled import bundled
from stripgui.files.loading import SAMPLES
from stripgui.files.survey.samples import SURVEY_SAMPLES
from stripgui.gui.file_menu.opening import Opener
from stripgui.gui.widgets.basic import clear, column, holder, label, row, tip
from stripgui.phrases import listing


class _Entry(QPushButton):
    """Enter presses it. A flat button would hardly show that it has the focus."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.hasFocus():
            with QPainter(self) as painter:
                painter.setPen(QPen(self.palette().accent(), 2))
                painter.drawRect(self.rect().adjusted(1, 1, -1, -1))


def _entry(title: str, about: str, pressed: Callable[[], object]) -> QPushButton:
    entry, heading = _Entry(flat=True, autoDefault=True), label(title, size=1)
    heading.setForegroundRole(QPalette.ColorRole.Link)
    entry.setLayout(column(heading, label(about, muted=True), margin=5, spacing=0))
    entry.setMinimumHeight(2 * heading.fontMetrics().lineSpacing() + 12)
    entry.setCursor(Qt.CursorShape.PointingHandCursor)
    entry.setAccessibleName(title)
    entry.setToolTip(tip(about))
    entry.clicked.connect(lambda: pressed())
    return entry


def _section(title: str, *entries: QPushButton | QVBoxLayout) -> QVBoxLayout:
    return column(row(label(title, size=1.2), margin=5), *entries, spacing=3)


class Welcome(QScrollArea):
    """`refresh` it before it is shown, to list the recent work."""

    def __init__(self, opener: Opener) -> None:
        super().__init__(widgetResizable=True)
        self._opener, self._recent = opener, column()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        logo = QLabel()
        logo.setPixmap(QIcon(str(bundled("resources", "stripgui.svg"))).pixmap(60, 60))
        about = "Adjust photogrammetric strips and blocks, and the surveys that control them."
        head = row(logo, column(label("stripgui", size=2.2), label(about)), None, spacing=14)
        first = _entry("Open a strip and its control…", "Or drop them anywhere here", opener.choose)
        self._first = first
        start = _section(
            "Start",
            first,
            _entry("Type or paste the points", "Begin with empty tables", opener.type_points),
            _entry("Open a project…", "Saved work, with every decision", opener.choose_project),
            _entry("Open a survey…", "A field book, or GNU Gama's XML", opener.choose_survey),
        )
        samples = (
            _section(
                title,
                *(_entry(s.title, s.about, partial(opener.sample, name)) for name, s in items),
            )
            for title, items in (
                ("Sample strips", SAMPLES.items()),
                ("Sample surveys", SURVEY_SAMPLES.items()),
            )
        )
        sides = [
            holder(column(*sections, None, spacing=16))
            for sections in ((start, _section("Recent", self._recent)), samples)
        ]
        abouts = [one.about for registry in (SAMPLES, SURVEY_SAMPLES) for one in registry.values()]
        for side in sides:
            side.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, abouts)) + 20)
        page = column(None, head, row(*sides, spacing=24), None, None, margin=12, spacing=20)
        self.setWidget(holder(row(None, page, None)))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def take_focus(self) -> None:
        """Tab and the arrow keys go on from the first entry."""
        self._first.setFocus(Qt.FocusReason.TabFocusReason)

    def refresh(self) -> None:
        clear(self._recent)
        recent = self._opener.preferences.recent[:6]
        for paths in recent:
            folder = self.fontMetrics().elidedText(
                str(paths[0].parent), Qt.TextElideMode.ElideMiddle, 380
            )
            names = listing((path.name for path in paths), 3)
            self._recent.addWidget(_entry(names, folder, partial(self._opener.reopen, paths)))
        if not recent:
            self._recent.addLayout(row(label("Nothing yet", muted=True), margin=5))
