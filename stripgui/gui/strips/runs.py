"""The tabs that list the runs, and set the present one beside the reference."""

from collections.abc import Callable, Hashable, Sequence, Set
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QItemSelectionModel

from stripgui.gui.state.strips import StripState
from stripgui.gui.strips.listings import run_listing
from stripgui.gui.strips.reference import Reference
from stripgui.gui.table.model import Listing
from stripgui.gui.table.tabs import Page
from stripgui.gui.table.view import Table
from stripgui.gui.widgets.basic import column, label, row, tool
from stripgui.project.runs import find_run
from stripgui.report.columns import Column
from stripgui.report.contrast import contrast_columns, movement_text

PIN, COMPARE = "Pin", "Compare"


def with_pins(
    table: Table, listing: Listing, pins: Sequence[bool | None], pin: Callable[[Any, bool], object]
) -> Listing:
    """With a second column of ticks, in the room of any that are blank. `pin` gets a row's key,
    and its tick."""

    def ticked(key: Any, _title: str, on: bool) -> None:
        # Qt does not move the current cell on a tick, and `on_pin` goes by it.
        row = max(table.currentIndex().row(), 0)
        keep = QItemSelectionModel.SelectionFlag.NoUpdate
        table.selectionModel().setCurrentIndex(table.items.index(row, 1), keep)
        pin(key, on)

    if not listing.columns:
        return listing
    first, *rest = listing.columns
    ticks = Column(PIN, [""] * len(pins), about="Tick it to make this the reference.")
    columns = [first, ticks, *(one for one in rest if not one.is_blank)]
    return replace(listing, columns=columns, ticks={PIN: pins}, edit=ticked)


def on_pin(table: Table) -> bool:
    """Whether the current cell is a tick of `with_pins`, where a click means nothing else."""
    return table.currentIndex().column() == 1


class RunsPage(Page):
    """A click goes back to a run, and a tick pins it."""

    def __init__(self, state: StripState, reference: Reference) -> None:
        self._state, self._reference = state, reference
        hint = label("Click a run to go back to it, or pin one to compare.", muted=True)
        hint.setMinimumWidth(100)
        super().__init__(
            "Runs",
            self._listing,
            self._present,
            row(hint, None, tool(reference.pin_present), margin=4),
        )
        self.table.clicked.connect(lambda index: self._restore(self.table.key_at(index.row())))
        self.table.opened.connect(self._restore)

    def _listing(self) -> Listing:
        runs, reference = self._state.runs, self._reference
        pins = [place == reference.place for place in range(len(runs))]
        return with_pins(
            self.table, run_listing(runs), pins, lambda key, on: reference.pin(key if on else None)
        )

    def _present(self) -> Set[Hashable]:
        return {find_run(self._state.runs, self._state.session.project)} - {None}

    def _restore(self, run: int) -> None:
        if on_pin(self.table):
            self.reselect()
            return
        session = self._state.session
        now, then = session.project, self._state.runs[run].restored(session.project)
        account = ""
        if now.control and then.control and now.control.crs != then.control.crs:
            account = "The coordinate system went back too, to what it was in that run."
        session.decide(f"Go back to run {run + 1}", then, account)


class ComparePage(Page):
    """The statistics of both runs, and how far the points move between them."""

    def __init__(self, reference: Reference) -> None:
        self._reference = reference
        self.names, self.movement = label(wrap=True), label(wrap=True)
        above = row(self.names, tool(reference.movement), tool(reference.unpin), margin=4)
        above.setStretch(0, 1)
        super().__init__(COMPARE, self._listing, None, above, column(self.movement, margin=4))

    def _listing(self) -> Listing:
        contrast = self._reference.contrast
        self.names.setText(self._reference.names)
        self.movement.setText(movement_text(contrast) if contrast else self._reference.status)
        if contrast is None:
            return Listing()
        table = contrast_columns(contrast)
        rows = dict.fromkeys(range(len(table[0].values)), "reference")
        return Listing(list(table[0].values), table, tones={one.title: rows for one in table[2::2]})
