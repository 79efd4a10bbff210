"""What typing and pasting mean in the control's coordinates, and in a strip's readings."""

import math
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from stripgui.errors import InputError
from stripgui.files.loading import with_reading
from stripgui.gui.file_menu.merging import merge_reading
from stripgui.gui.state.strips import StripState
from stripgui.gui.table.editing import pasted_cells
from stripgui.gui.table.model import NEW, Cell, Listing
from stripgui.gui.widgets.basic import label
from stripgui.gui.widgets.dialogs import tell_later, telling
from stripgui.gui.widgets.forms import has_decimal_commas, number
from stripgui.ids import rows_of
from stripgui.phrases import counted, listing
from stripgui.plots.labels import shortened
from stripgui.project.entries import Entry, columns_of, deleted, entered, with_readings
from stripgui.project.model import Project

ID = "id"
_HINT = "Type in a cell, or paste a block. The last row takes a new point."
# A line of a text file, and not one cell of a spreadsheet.
_FIELDS = re.compile(r"[^,;\s]+([,;\s]+[^,;\s]+){2}")
# What was typed for each point, by column.
Typed = dict[Hashable, dict[str, str]]


class Entering:
    """Makes a listing editable. A row that cannot be a point yet waits here, and `hint` says why.

    `relist` asks for the listing anew, when the project has not changed.
    """

    def __init__(self, parent: QWidget, state: StripState, relist: Callable[[], None]) -> None:
        self._parent, self._state, self._relist = parent, state, relist
        self.hint = label(_HINT, wrap=True, muted=True)
        self._strip: str | None = None
        self._names: Mapping[str, str] = {}
        self._listed = Listing()
        self._waiting: Typed = {}
        state.session.started.connect(self._forget)

    def editable(self, listed: Listing, strip: str | None, names: Mapping[str, str]) -> Listing:
        """`names` has the column of an `Entry` for each title; the first column has the ids."""
        if strip != self._strip:
            self._waiting.clear()
        titles = [column.title for column in listed.columns]
        self._strip, self._listed = strip, listed
        self._names = {titles[0]: ID} | {title: names[title] for title in titles if title in names}
        rows: dict[Hashable, int] = {NEW: len(listed.keys)}
        rows |= rows_of(listed.keys, self._waiting.keys() - {NEW})
        for gone in self._waiting.keys() - rows.keys():
            del self._waiting[gone]
        faults = [self._lack(key, texts, False) for key, texts in self._waiting.items()]
        self.hint.setText(f"{faults[0]} Escape drops it." if faults else _HINT)
        roles = QPalette.ColorRole
        self.hint.setForegroundRole(roles.WindowText if faults else roles.PlaceholderText)
        return replace(
            listed,
            editable=frozenset(self._names),
            grows=True,
            unfinished={
                (rows[key], title): texts[name]
                for key, texts in self._waiting.items()
                for title, name in self._names.items()
                if name in texts
            },
            write=self._write,
            paste=self._paste,
            leave=partial(self._write, (), True),
            abandon=self._abandon,
        )

    def delete(self, points: Sequence[str]) -> None:
        """As one step."""
        session, where = self._state.session, self._where()
        project = deleted(session.project, self._strip, points)
        self._state.selection.choose([])
        session.decide(f"Delete {listing(map(shortened, points), 4)} from {where}", project)

    def _forget(self) -> None:
        self._waiting.clear()

    def _where(self) -> str:
        return "the control" if self._strip is None else f"strip {self._strip}"

    def _title(self, name: str) -> str:
        title = next(title for title, own in self._names.items() if own == name)
        return title.replace("Surveyed\n", "").lower() if name in ("easting", "northing") else name

    def _lack(self, key: Hashable, texts: Mapping[str, str], leaving: bool) -> str:
        """Why the row must wait, if it must."""
        first, second, third = columns_of(self._strip)[:3]
        point = shortened(str(texts.get(ID) or (key is not NEW and key) or "The new point"))
        given = {name for name, text in texts.items() if text}
        if key is not NEW:
            if self._strip is not None or self._state.session.project.use(str(key), "plan"):
                return ""
            lacks = {first, second} - given if given & {first, second} else set()
        else:
            height_only = self._strip is None and given & {first, second, third} == {third}
            lacks = ({ID} if height_only else {ID, first, second}) - given
        if lacks:
            names = (self._title(name) for name in (ID, first, second) if name in lacks)
            return f"{point} is not taken yet: it lacks its {listing(names)}."
        if key is NEW and not leaving and not {*self._names.values()} <= texts.keys():
            return f"{point} is not taken yet: Enter adds it."
        return ""

    def _write(self, cells: Sequence[Cell], leaving: bool = False) -> bool:
        points = [
            str(key) for key, title, _ in cells if self._names[title] == ID and key is not NEW
        ]
        if points and not any(text for _, _, text in cells):
            self.delete(points)
            return True
        typed = {key: dict(texts) for key, texts in self._waiting.items()}
        for key, title, text in cells:
            typed.setdefault(key, {})[self._names[title]] = text.strip()
        try:
            comma = has_decimal_commas(t for _, title, t in cells if self._names[title] != ID)
            entries = {key: self._entry(key, texts, comma) for key, texts in typed.items()}
            waiting = {key for key, texts in typed.items() if self._lack(key, texts, leaving)}
            if (name := typed.get(NEW, {}).get(ID)) and name in self._listed.keys:
                raise InputError(f"{name} is in {self._where()} already. Choose another id.")
            before = self._state.session.project
            ready = [entry for key, entry in entries.items() if key not in waiting]
            project = entered(before, self._strip, ready)
        except InputError as error:
            tell_later(self._parent, str(error))
            return False
        self._waiting.clear()
        self._waiting |= {key: typed[key] for key in waiting if any(typed[key].values())}
        self._state.session.decide(self._step(ready, len(cells)), project)
        if project is before:
            self._relist()
        elif names := [one.id for one in ready if one.point and one.id]:
            self._state.selection.choose(names)
        return True

    def _entry(self, key: Hashable, texts: Mapping[str, str], comma: bool) -> Entry:
        point = None if key is NEW else str(key)
        whose = point or texts.get(ID) or "The new point"
        values = {
            name: number(text, f"{whose}'s {self._title(name)}", comma) if text else math.nan
            for name, text in texts.items()
            if name != ID
        }
        plan = [texts[name] for name in ("easting", "northing") if name in texts]
        if point and plan == [""]:
            # Half a position is none.
            values |= {"easting": math.nan, "northing": math.nan}
        return Entry(point, " ".join(texts[ID].split()) if ID in texts else None, values)

    def _step(self, entries: Sequence[Entry], cells: int) -> str:
        if len(entries) != 1:
            return f"Change {counted(len(entries), 'point')} in {self._where()}"
        point, name = (shortened(text or "") for text in (entries[0].point, entries[0].id))
        values = entries[0].values
        if not point:
            return f"Add {name} to {self._where()}"
        if not values:
            return f"Rename {point} to {name}"
        verb = "Clear" if all(map(math.isnan, values.values())) else "Correct"
        return f"{verb} {point}'s {listing(map(self._title, values))}"

    def _abandon(self) -> None:
        self._waiting.clear()
        self._relist()

    def _paste(self, text: str) -> bool:
        """Whole points, which go by their ids wherever the cursor is. False for ids alone."""
        rows, columns = [cells for cells in pasted_cells(text) if any(cells)], self._listed.columns
        width = max(map(len, rows))
        if width == 1 and not (len(rows) > 1 and any(_FIELDS.match(cells[0]) for cells in rows)):
            return False
        headers = [column.header.replace("\n", " ") for column in columns]
        own_header = rows[0] == headers[: len(rows[0])]
        names = list(self._names.values())
        rows = rows[own_header:]
        foreign = not own_header and any(re.search(r"[^\W\deE]", cell) for cell in rows[0][1:])
        with telling(self._parent):
            # An id and one number could be any coordinate.
            if width < 3 or foreign or (width > len(names) and not own_header):
                self._import(text)
            else:
                self._take([dict(zip(names, cells, strict=False)) for cells in rows])
        return True

    def _take(self, rows: list[dict[str, str]]) -> None:
        known = rows_of(self._listed.keys, {texts[ID] for texts in rows})
        columns = {self._names.get(column.title): column for column in self._listed.columns}
        comma = has_decimal_commas(t for texts in rows for name, t in texts.items() if name != ID)
        entries = []
        for texts in rows:
            if (row := known.get(point := texts[ID])) is not None:
                # A copy of this table is rounded, and must not round the project when it returns.
                texts = {name: t for name, t in texts.items() if t != columns[name].text(row)}
            entries.append(self._entry(NEW if row is None else point, texts, comma))
        if len({texts[ID] for texts in rows}) < len(rows) and len(known):
            ids = [texts[ID] for texts in rows]
            twice = next(name for name in ids if ids.count(name) > 1)
            raise InputError(f"Nothing was pasted: {twice} is there twice. Give each point once.")
        self._pasted(entered(self._state.session.project, self._strip, entries), len(entries))

    def _pasted(self, project: Project, count: int) -> None:
        session = self._state.session
        name = f"Paste {counted(count, 'point')} into {self._where()}"
        if project is session.project:
            session.told.emit("The pasted points are in the table already.")
        session.decide_changes(name, project)

    def _import(self, text: str) -> None:
        """Text with its own header or separators is read as a file would be."""
        from stripgui.gui.import_dialog.dialog import import_pasted

        reading = import_pasted(self._parent, text, "control" if self._strip is None else "strip")
        session = self._state.session
        if reading and self._strip is None:
            merge_reading(self._parent, session, reading)
        elif reading and reading.strip and self._strip is not None:
            warnings = [note.text for note in with_reading(Project(), reading, False).notes]
            project = with_readings(session.project, self._strip, reading.strip, warnings)
            self._pasted(project, len(reading.strip.ids))
