"""Tables on tabs. Only the one in view is kept up to date."""

from collections.abc import Callable, Hashable, Set

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLayout, QPushButton, QTabWidget, QWidget

from stripgui.gui.table.model import Listing
from stripgui.gui.table.view import Table
from stripgui.gui.widgets.basic import column, command


class Page(QWidget):
    """`build` gives what the table lists now, and `selected` the keys that are selected in it."""

    def __init__(
        self,
        title: str,
        build: Callable[[], Listing],
        selected: Callable[[], Set[Hashable]] | None = None,
        above: QLayout | None = None,
        below: QLayout | None = None,
    ) -> None:
        super().__init__()
        self.title, self.table, self.outdated = title, Table(), True
        self._build, self._selected = build, selected
        self.table.setAccessibleName(title)
        parts: list[QWidget | QLayout | None] = [above, self.table, below]
        self._layout = column(*(part for part in parts if part is not None), margin=2)
        self.setLayout(self._layout)

    def add_foot(self, foot: QWidget) -> None:
        self._layout.addWidget(foot)

    def refresh(self) -> None:
        if self.outdated:
            self.outdated = False
            self.table.show_listing(self._build())

    def reselect(self) -> None:
        if self._selected:
            self.table.select(self._selected())


class Tabs(QTabWidget):
    """`pages` are by title, and `page` is the one in view."""

    def __init__(self, *pages: Page) -> None:
        super().__init__(documentMode=True)
        self.pages = {page.title: page for page in pages}
        for page in pages:
            self.addTab(page, page.title)
        self.currentChanged.connect(self._turned)

    @property
    def page(self) -> Page:
        return list(self.pages.values())[self.currentIndex()]

    def turn_to(self, title: str) -> Table:
        self.setCurrentWidget(self.pages[title])
        self.page.refresh()
        return self.page.table

    def offer(self, title: str, offered: bool) -> None:
        index = self.indexOf(self.pages[title])
        if self.isTabVisible(index) != offered:
            self.setTabVisible(index, offered)

    def refresh(self) -> None:
        for page in self.pages.values():
            page.outdated = True
        self.page.refresh()

    def _turned(self) -> None:
        for page in self.pages.values():
            page.table.finish_row()
        self.page.refresh()
        self.page.reselect()


def panel_command(parent: QWidget, tabs: Tabs, findings: QWidget) -> QAction:
    """Moves the focus between the table in view, which keeps Tab to itself, and the buttons."""

    def move() -> None:
        table = tabs.page.table
        table.finish_row()
        buttons = [one for one in findings.findChildren(QPushButton) if one.isVisible()]
        target = next(iter(buttons), findings) if table.hasFocus() else table
        # For any other reason, the style would not show where the focus is.
        target.setFocus(Qt.FocusReason.ShortcutFocusReason)

    return command(parent, "&Table or findings", move, "F6")
