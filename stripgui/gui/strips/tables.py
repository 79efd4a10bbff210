"""The tabs of the strips' workspace, and what an edit in each of them means."""

from collections.abc import Hashable, Set
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QToolButton

from stripgui.components import COMPONENTS
from stripgui.errors import InputError
from stripgui.gui.state.strips import StripState
from stripgui.gui.strips import listings
from stripgui.gui.strips.decisions import Decisions
from stripgui.gui.strips.methods import MethodsPage
from stripgui.gui.strips.photos import PHOTOS
from stripgui.gui.strips.reference import Reference
from stripgui.gui.strips.runs import COMPARE, ComparePage, RunsPage
from stripgui.gui.table.model import Listing
from stripgui.gui.table.tabs import Page, Tabs
from stripgui.gui.table.view import Table
from stripgui.gui.widgets.basic import label, row
from stripgui.gui.widgets.dialogs import tell
from stripgui.gui.widgets.forms import number
from stripgui.points import Strip
from stripgui.project.edits import typed

POINTS = "Points"


class StripTables(Tabs):
    """A `Page` for each table. They follow the state's result and selection."""

    def __init__(
        self, state: StripState, decisions: Decisions, reference: Reference, photos: Page
    ) -> None:
        self._state, self._decisions, selection = state, decisions, state.selection
        self.views: dict[str, QButtonGroup] = {}
        self._strip_name = label(muted=True)
        self._reference = reference

        def ids() -> Set[Hashable]:
            return frozenset(selection.ids)

        super().__init__(
            Page("Control", self._control, ids, self._bar("Control", listings.VIEWS)),
            Page("Ties", self._ties, self._tie_keys, self._bar("Ties", listings.VIEWS[:2])),
            Page(POINTS, lambda: listings.point_listing(state.result), ids),
            Page("Readings", self._readings, ids, row(self._strip_name, margin=4)),
            photos,
            Page("Strips", self._strips, lambda: {selection.strip}),
            RunsPage(state, reference),
            MethodsPage(state, decisions, reference),
            ComparePage(reference),
            Page(
                "Coefficients", lambda: listings.coefficient_listing(state.result, selection.strip)
            ),
        )
        for title in ("Control", "Ties", POINTS, "Readings"):
            table = self.pages[title].table
            table.chosen.connect(self._ties_chosen if title == "Ties" else selection.choose)
            table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            table.customContextMenuRequested.connect(partial(self._menu, table))
        for title in ("Control", "Readings"):
            self.pages[title].table.opened.connect(self._opened)
        self.pages["Strips"].table.chosen.connect(self._strips_chosen)
        reference.changed.connect(self._compared)
        reference.pinned.connect(self._pinned)
        selection.changed.connect(lambda: self.page.reselect())
        selection.strip_changed.connect(self._strip_chosen)
        selection.reveal_wanted.connect(self.reveal)
        selection.correction_wanted.connect(self.begin_correction)
        state.changed.connect(self.refresh)

    def refresh(self) -> None:
        for title in ("Ties", "Strips"):
            self.offer(title, len(self._state.session.project.strips) > 1)
        self.offer(COMPARE, self._reference.place is not None)
        self.offer(PHOTOS, any(strip.photos for strip in self._state.session.project.strips))
        super().refresh()
        if self.page.title in ("Runs", "Strips"):
            self.page.reselect()

    def _compared(self) -> None:
        self.pages[COMPARE].outdated = True
        self.page.refresh()

    def _pinned(self) -> None:
        if self.page.title == COMPARE and self._reference.place is None:
            self.turn_to("Runs")
        self.refresh()

    def reveal(self, point: str) -> None:
        """Turn to a table that lists the point, unless this one does."""
        state = self._state
        listed = self.page.table.items.listing.keys
        if self.page.title in ("Control", POINTS, "Readings") and point in listed:
            return
        tie = state.result and point in state.result.observed.index
        surveyed = point in state.session.project.control_rows
        self.turn_to("Control" if surveyed else "Ties" if tie else POINTS)

    def begin_correction(self) -> None:
        """Open an editor on the selected point's coordinates, wherever they are listed."""
        state, project = self._state, self._state.session.project
        point = state.selection.ids[0]
        if self.page.title != "Readings" and point in project.control_rows:
            self.views["Control"].button(listings.VIEWS.index("Coordinates")).setChecked(True)
            table, first = self.turn_to("Control"), 1 if project.use(point, "plan") else 3
        else:
            if (names := project.strips_with(point)) and state.selection.strip not in names:
                state.selection.choose_strip(names[0])
            table, first = self.turn_to("Readings"), 1
        table.select({point})
        current = table.currentIndex()
        if table.selected_rows():
            editable = table.items.flags(current) & Qt.ItemFlag.ItemIsEditable
            index = current if editable else current.siblingAtColumn(first)
            table.setCurrentIndex(index)
            table.edit(index)

    def _bar(self, title: str, views: tuple[str, ...]) -> QHBoxLayout:
        group = self.views[title] = QButtonGroup(self._state)
        buttons = [QToolButton(autoRaise=True) for _ in views]
        for place, (button, view) in enumerate(zip(buttons, views, strict=True)):
            button.setText(view)
            button.setCheckable(True)
            button.setChecked(place == 0)
            group.addButton(button, place)
        # These buttons take no focus, so an open editor would not end by itself.
        group.idPressed.connect(lambda _: self.page.table.finish_editing())
        group.idToggled.connect(lambda _, on: self.refresh() if on else None)
        return row(*buttons, None, *self._decisions.buttons(), spacing=3)

    def _view(self, title: str) -> str:
        return listings.VIEWS[self.views[title].checkedId()]

    def _control(self) -> Listing:
        state = self._state
        listing = listings.control_listing(
            state.session.project, state.result, self._view("Control")
        )
        return replace(listing, edit=self._edit_control)

    def _ties(self) -> Listing:
        state = self._state
        listing = listings.tie_listing(state.session.project, state.result, self._view("Ties"))
        return replace(listing, edit=lambda key, title, used: self._tick(title, used, *key))

    def _strip(self) -> Strip | None:
        strips = self._state.session.project.strips
        chosen = (strip for strip in strips if strip.name == self._state.selection.strip)
        return next(chosen, strips[0] if strips else None)

    def _readings(self) -> Listing:
        strip = self._strip()
        self._strip_name.setText(f"Strip {strip.name}, as read" if strip else "")
        listing = listings.reading_listing(self._state.session.project, strip)
        return replace(listing, edit=partial(self._correct, strip=strip.name if strip else None))

    def _strips(self) -> Listing:
        listing = listings.strip_listing(self._state.session.project, self._state.result)
        return replace(listing, edit=lambda name, _, on: self._decisions.switch(name, on))

    def _tie_keys(self) -> Set[Hashable]:
        selection, keys = self._state.selection, self.pages["Ties"].table.items.listing.keys
        ids = set(selection.ids)
        return {*selection.readings} or {k for k in keys if isinstance(k, tuple) and k[0] in ids}

    def _ties_chosen(self, keys: list[tuple[str, str]]) -> None:
        readings = [(point, strip) for point, strip in keys]
        self._state.selection.choose((point for point, _ in readings), readings)
        if len(readings) == 1:
            self._state.selection.choose_strip(readings[0][1])

    def _strips_chosen(self, names: list[str]) -> None:
        if names:
            self._state.selection.choose_strip(names[0])

    def _strip_chosen(self) -> None:
        for title in ("Readings", "Coefficients"):
            self.pages[title].outdated = True
        self.page.refresh()
        self.page.reselect()

    def _opened(self, _key: object) -> None:
        table = self.page.table
        if table.items.flags(table.currentIndex()) & Qt.ItemFlag.ItemIsEditable:
            table.edit_current()

    def _menu(self, table: Table, position: QPoint) -> None:
        self._decisions.pop_up(table.viewport().mapToGlobal(position))

    def _tick(self, title: str, used: bool, point: str, strip: str | None = None) -> None:
        # Qt does not select on a tick, and the next key must not act on some other point.
        self._state.selection.choose([point], [(point, strip)] if strip else [])
        component = COMPONENTS[listings.USES.index(title)]
        self._decisions.mark("control" if used else "rejected", component, [(point, strip)])

    def _edit_control(self, point: str, title: str, value: Any) -> None:
        if title in listings.USES:
            self._tick(title, value, point)
        elif control := self._state.session.project.control:
            self._correct(point, listings.surveyed_titles(control)[title], value)

    def _correct(self, point: str, name: str, text: str, strip: str | None = None) -> None:
        session = self._state.session
        try:
            value = number(text, f"{point}'s {name}")
            changed = typed(session.project, point, name, value, strip)
        except InputError as error:
            # The editor must close before a message takes the focus from it.
            QTimer.singleShot(0, self, partial(tell, self, str(error)))
        else:
            session.decide(f"Correct {point}'s {name}", changed)
