"""A second control file joins the first once the operator has seen where they disagree."""

from collections.abc import Hashable
from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np
from PySide6.QtWidgets import QWidget

from stripgui.components import COMPONENTS
from stripgui.files.loading import in_system_of, with_reading
from stripgui.files.points.reading import Reading
from stripgui.files.reconstructions.targets import with_targets
from stripgui.grids import axes_of
from stripgui.gui.state.session import Session
from stripgui.gui.table.model import Listing
from stripgui.gui.table.view import Table
from stripgui.gui.widgets.basic import button, label, row
from stripgui.gui.widgets.forms import FormDialog
from stripgui.phrases import counted, fixed
from stripgui.points import Control
from stripgui.progress import Cancelled
from stripgui.project.merging import Conflict, conflicts, merged
from stripgui.project.model import Project, Remark
from stripgui.report.columns import Column
from stripgui.strip.inputs.observations import COLUMNS, NOUNS

TAKE = "Take new"


class MergeDialog(FormDialog[set[Conflict]]):
    """Its answer is the conflicts in which the new value wins. None does, until it is ticked."""

    def __init__(self, parent: QWidget, control: Control, other: Control, about: str) -> None:
        super().__init__(parent, "Merge control", "Merge")
        self._conflicts, self._taken = conflicts(control, other), set[Conflict]()
        parts = [COMPONENTS.index(one.component) for one in self._conflicts]

        def values(own: Control) -> list[str]:
            rows, shown = {name: n for n, name in enumerate(own.ids)}, own.shown[0]
            return [
                "  ".join(map(fixed, shown[rows[one.point], COLUMNS[part]]))
                for one, part in zip(self._conflicts, parts, strict=True)
            ]

        order = axes_of(control.crs).named("Easting and northing, or height.")
        self._columns = [
            Column("Point", [one.point for one in self._conflicts]),
            Column("Value", [NOUNS[part] for part in parts]),
            Column(TAKE, [""] * len(parts), about="Unticked, the present value stays."),
            Column("Apart", np.array([one.size for one in self._conflicts]), 3, unit=control.unit),
            Column("Present", values(control), about=order),
            Column("New", values(other), about=order),
        ]
        self.table = Table()
        self.table.setAccessibleName("Conflicts")
        self.table.setMinimumHeight(120)
        self.resize(780, 340)
        text = (
            f"{about} It disagrees with the present control on {counted(len(parts), 'value')}. "
            "Tick those that it has right."
        )
        every = button("Take all", lambda: self._show(set(self._conflicts)))
        self.form.addRow(label(text, wrap=True))
        self.form.addRow(self.table)
        self.form.addRow(row(every, button("Take none", lambda: self._show(set())), None))
        self._show(set())

    def read(self) -> set[Conflict]:
        return self._taken

    def _show(self, taken: set[Conflict]) -> None:
        self._taken, ticks = taken, {TAKE: [one in taken for one in self._conflicts]}
        self.table.show_listing(Listing(self._conflicts, self._columns, ticks, edit=self._tick))

    def _tick(self, conflict: Conflict, _title: str, _ticked: Hashable) -> None:
        self._show(self._taken ^ {conflict})


def merge_reading(parent: QWidget, session: Session, reading: Reading) -> None:
    """Merge its control into the project's, as one step. Raises `Cancelled` or `InputError`."""
    before, reading = session.project, replace(reading, strip=None)
    assert reading.control
    name = PureWindowsPath(reading.control.source).name or "the pasted text"
    if not (before.control and (before.control.ids or before.control.crs)):
        session.decide("Open the control", with_reading(before, reading))
        return
    other, converted = in_system_of(before.control, reading.control)
    taken: set[Conflict] | None = set()
    if conflicts(before.control, other):
        new = len({*other.ids} - {*before.control.ids})
        about = f"The control of {name} adds {counted(new, 'point')}. {converted}".strip()
        taken = MergeDialog(parent, before.control, other, about).answer()
    if taken is None:
        raise Cancelled
    if (after := merged(before, other, name, taken)) is before:
        session.told.emit(f"Nothing was taken from {name}.")
        return
    # Their remedies would act on all of the control.
    warned = [Remark(note.text) for note in with_reading(Project(), reading).notes]
    warned += [Remark(converted)] * bool(converted)
    after = replace(after, notes=(*after.notes, *warned))
    after = with_targets(after, [strip.name for strip in after.strips])
    session.decide_changes(f"Merge {name}", after)
