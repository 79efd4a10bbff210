"""The tabs of the strips' workspace, and what an edit in each of them means."""

from collections.abc import Hashable, Sequence, Set
from dataclasses import replace
from functools import partial
from typing import cast

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QMenu, QToolButton, QWidget

from stripgui.components import COMPONENTS
from stripgui.gui.state.strips import StripState
from stripgui.gui.strips import listings
from stripgui.gui.strips.decisions import Decisions
from stripgui.gui.strips.entering import Entering
from stripgui.gui.strips.methods import MethodsPage
from stripgui.gui.strips.photos import PHOTOS
from stripgui.gui.strips.reference import Reference
from stripgui.gui.strips.runs import COMPARE, ComparePage, RunsPage
from stripgui.gui.table.model import Listing
from stripgui.gui.table.tabs import Page, Tabs
from stripgui.gui.table.view import Table
from stripgui.gui.widgets.basic import command, holder, label, row, tool
from stripgui.gui.widgets.clipboard import clipboard_commands
from stripgui.points import Strip

POINTS = "Points"
_TYPED = ("Control", "Readings")
# The name of a strip that is typed in.
_FIRST_STRIP = "1"


class StripTables(Tabs):
    """A `Page` for each table. They follow the state's result and selection."""

    def __init__(
        self, state: StripState, decisions: Decisions, reference: Reference, photos: Page
    ) -> None:
        self._state, self._decisions, selection = state, decisions, state.selection
        self.views: dict[str, QButtonGroup] = {}
        self._strip_name = label(muted=True)
        self._reference, self._surveyed = reference, 0
        self._ties_listed: tuple[object, Sequence[listings.Tie]] = None, ()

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
        self.entering = {title: Entering(self, state, self.refresh) for title in _TYPED}
        self._add_commands()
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
        self._follow_control()
        super().refresh()
        self._enable()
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
        other = POINTS if state.result else "Readings"
        self.turn_to("Control" if surveyed else "Ties" if tie else other)

    def begin_correction(self) -> None:
        """Open an editor on the selected point's coordinates, wherever they are listed."""
        state, project = self._state, self._state.session.project
        point = state.selection.ids[0]
        if self.page.title != "Readings" and point in project.control_rows:
            table, first = self.grid("Control"), 1 if project.use(point, "plan") else 3
        else:
            if (names := project.strips_with(point)) and state.selection.strip not in names:
                state.selection.choose_strip(names[0])
            table, first = self.turn_to("Readings"), 1
        table.select({point})
        if rows := table.selected_rows():
            table.setFocus()
            table.setCurrentIndex(table.items.index(rows[0], first))
            table.edit_current()

    def grid(self, title: str) -> Table:
        """Turn to the control's coordinates, or to the readings."""
        if title == "Control":
            self.show_view("Coordinates")
        return self.turn_to(title)

    def show_view(self, view: str) -> None:
        """One of `listings.VIEWS`, for the control."""
        self.views["Control"].button(listings.VIEWS.index(view)).setChecked(True)

    def view_menu(self) -> QAction:
        """The buttons above the control and the ties take no focus, so these are their keys."""
        menu = QMenu("&Columns", self)
        for view, key in zip(listings.VIEWS, ("F7", "F8", "F9"), strict=True):
            menu.addAction(command(self, f"&{view}", partial(self._go_to_view, view), key))
        return menu.menuAction()

    def _go_to_view(self, view: str) -> None:
        self.page.table.finish_row()
        title = "Ties" if self.page.title == "Ties" and view != "Coordinates" else "Control"
        self.views[title].button(listings.VIEWS.index(view)).setChecked(True)
        self.turn_to(title).setFocus()

    def _follow_control(self) -> None:
        """Without control there is the empty grid. If it comes whole, its residuals are next."""
        before = self._surveyed
        self._surveyed = len(self._state.session.project.control_rows)
        if not self._surveyed:
            self.show_view("Coordinates")
        elif not before and self._surveyed > 1:
            self.show_view("Residuals")

    def type_in(self, title: str) -> None:
        """Begin a new point there."""
        self.grid(title).begin_row()

    def _add_commands(self) -> None:
        self.add = command(
            self,
            "Add a po&int",
            lambda: self.type_in("Readings" if self.page.title == "Readings" else "Control"),
            "Ins",
            "Ctrl+Shift+A",
            about="Type a new point into the control, or into the readings if they are in view",
            short="Add",
        )
        self.delete = command(
            self,
            "De&lete from the table",
            self._delete,
            "Ctrl+Del",
            "Ctrl+Backspace",
            about="Take the selected points out of the data. To keep them on record, reject them",
            short="Delete",
        )
        self.sigmas = command(
            self,
            "T&ype standard deviations",
            self._show_sigmas,
            "Ctrl+Shift+D",
            about="Show columns for the standard deviations of the control's survey",
            short="σ",
            checkable=True,
        )
        self._clipboard = clipboard_commands(self)
        self._feet: dict[str, QWidget] = {}
        for title, entering in self.entering.items():
            actions = [*[self.sigmas] * (title == "Control"), self.add, self.delete]
            foot = row(entering.hint, *map(tool, actions), margin=2, spacing=3)
            foot.setStretch(0, 1)
            self._feet[title] = holder(foot)
            self.pages[title].add_foot(self._feet[title])
            self.pages[title].table.chosen.connect(self._enable)
        self.currentChanged.connect(self._enable)
        self._state.selection.changed.connect(self._enable)

    def _enable(self) -> None:
        self._feet["Control"].setVisible(self._view("Control") == "Coordinates")
        table = self.page.table
        self.delete.setEnabled(table.items.listing.grows and bool(table.selected_rows()))

    def _show_sigmas(self) -> None:
        self.page.table.finish_editing()
        self.grid("Control").setFocus()
        self.refresh()

    def _delete(self) -> None:
        table = self.page.table
        table.finish_editing()
        if points := [table.key_at(row) for row in table.selected_rows()]:
            self.entering[self.page.title].delete(points)

    def _bar(self, title: str, views: tuple[str, ...]) -> QHBoxLayout:
        group = self.views[title] = QButtonGroup(self._state)
        buttons = [QToolButton(autoRaise=True) for _ in views]
        for place, (button, view) in enumerate(zip(buttons, views, strict=True)):
            button.setText(view)
            button.setCheckable(True)
            button.setChecked(place == 0)
            group.addButton(button, place)
        # These buttons take no focus, so an open editor would not end by itself.
        group.idPressed.connect(lambda _: self.page.table.finish_row())
        group.idToggled.connect(lambda _, on: self.refresh() if on else None)
        group.idClicked.connect(lambda _: self.page.table.setFocus())
        return row(*buttons, None, *self._decisions.buttons(), spacing=3)

    def _view(self, title: str) -> str:
        return listings.VIEWS[self.views[title].checkedId()]

    def _control(self) -> Listing:
        state = self._state
        listing = listings.control_listing(
            state.session.project, state.result, self._view("Control"), self.sigmas.isChecked()
        )
        if self._view("Control") == "Coordinates":
            titles = listings.surveyed_titles(state.session.project.control or listings.NO_CONTROL)
            return self.entering["Control"].editable(listing, None, titles)
        return replace(listing, edit=lambda point, title, used: self._tick(title, used, point))

    def _ties(self) -> Listing:
        project, result = self._state.session.project, self._state.result
        strips = project.strips, project.off
        former = self._ties_listed[1] if self._ties_listed[0] == strips else ()
        listing = listings.tie_listing(project, result, self._view("Ties"), former)
        if result:
            self._ties_listed = strips, cast("Sequence[listings.Tie]", listing.keys)
        return replace(listing, edit=lambda key, title, used: self._tick(title, used, *key))

    def _strip(self) -> Strip | None:
        strips = self._state.session.project.strips
        chosen = (strip for strip in strips if strip.name == self._state.selection.strip)
        return next(chosen, strips[0] if strips else None)

    def _readings(self) -> Listing:
        strip = self._strip()
        self._strip_name.setText(f"Strip {strip.name}, as read" if strip else "No strip yet")
        listing = listings.reading_listing(self._state.session.project, strip)
        name, titles = strip.name if strip else _FIRST_STRIP, {one: one for one in listings.READ}
        return self.entering["Readings"].editable(listing, name, titles)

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

    def _menu(self, table: Table, position: QPoint) -> None:
        copy, paste = self._clipboard
        more = [copy, paste, self.add, self.delete] if table.items.listing.grows else [copy]
        self._decisions.pop_up(table.viewport().mapToGlobal(position), more)

    def _tick(self, title: str, used: bool, point: str, strip: str | None = None) -> None:
        # Qt does not select on a tick, and the next key must not act on some other point.
        self._state.selection.choose([point], [(point, strip)] if strip else [])
        component = COMPONENTS[listings.USES.index(title)]
        self._decisions.mark("control" if used else "rejected", component, [(point, strip)])
