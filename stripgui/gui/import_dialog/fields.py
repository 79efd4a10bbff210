"""The settings of the import dialog: each is detected until the operator corrects it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from PySide6.QtCore import Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from stripgui.files.points.preview import Preview
from stripgui.files.tables.numbers import MARK_NAMES
from stripgui.files.tables.options import ReadOptions, Role
from stripgui.files.tables.rows import SEPARATORS
from stripgui.points import UNIT_NAMES

_LABELS = {
    "role": "&Holds",
    "sheet": "Shee&t",
    "encoding": "&Encoding",
    "separator": "&Separator",
    "decimal": "&Decimal mark",
    "repeats": "Re&peated ids",
    "unit": "&Unit",
    "height_unit": "Hei&ght unit",
    "file_crs": "&File's CRS",
    "crs": "&Working CRS",
}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows Western",
    "cp1250": "Windows Central European",
    "cp1251": "Windows Cyrillic",
    "cp1253": "Windows Greek",
    "cp1254": "Windows Turkish",
    "cp1256": "Windows Arabic",
    "cp850": "DOS Western",
    "mac-roman": "Macintosh Roman",
    "gb18030": "Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_CHOICES: dict[str, Mapping[Any, str]] = {
    "role": {"strip": "a strip", "control": "control"},
    "sheet": {},
    "encoding": _ENCODINGS,
    "separator": SEPARATORS,
    "decimal": MARK_NAMES,
    "repeats": {"first": "keep the first", "last": "keep the last", "number": "number them"},
    "unit": UNIT_NAMES,
    "height_unit": UNIT_NAMES,
}
_SYSTEMS = {
    "file_crs": ("as the file says", "The coordinate system that the file is in."),
    "crs": ("the file's own", "The projected system to adjust and export in."),
}


class Choice(QComboBox):
    """A list that the mouse wheel leaves alone."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling past it must not change how coordinates are read.


class ImportFields(QWidget):
    """`changed` is emitted for the operator's edits only."""

    changed = Signal()

    def __init__(self, role: Role | None, pasted: bool) -> None:
        super().__init__()
        self._fixed_role, self._pasted = role, pasted
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self.choices: dict[str, Choice] = {}
        self.systems: dict[str, QLineEdit] = {}
        for name, values in _CHOICES.items():
            box = self.choices[name] = Choice()
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.setMinimumContentsLength(19)
            box.addItem("ask" if name == "repeats" else "detect", None)
            for value, text in values.items():
                box.addItem(text, value)
            box.activated.connect(self.changed)
            self._form.addRow(_LABELS[name], box)
        for name, (blank, about) in _SYSTEMS.items():
            edit = self.systems[name] = QLineEdit()
            edit.setPlaceholderText(blank)
            edit.setToolTip(f"{about}\nA code such as EPSG:32616, a PROJ string or WKT.")
            edit.editingFinished.connect(self.changed)
            self._form.addRow(_LABELS[name], edit)

    @property
    def role(self) -> Role | None:
        return self._fixed_role or cast(Role | None, self.choices["role"].currentData())

    def applied(self, options: ReadOptions) -> ReadOptions:
        values = {name: box.currentData() for name, box in self.choices.items() if name != "role"}
        values |= {name: edit.text().strip() or None for name, edit in self.systems.items()}
        return replace(options, **values)

    def display(self, options: ReadOptions, role: Role | None, shown: Preview) -> None:
        """Show the operator's `options`, and beside each "detect" what was detected."""
        reading = shown.reading
        for sheet in shown.sheets:
            self._index("sheet", sheet)
        for name in self.choices:
            given = role if name == "role" else getattr(options, name)
            self.choices[name].setCurrentIndex(self._index(name, given))
            if name != "repeats":
                found = None if given else _detected(name, shown)
                self.choices[name].setItemText(0, f"detect ({found})" if found else "detect")
        for name, edit in self.systems.items():
            if edit.text() != (text := getattr(options, name) or ""):
                edit.setText(text)
                edit.setCursorPosition(0)
        workbook = bool(shown.sheets or options.sheet)
        hidden = {
            "role": self._fixed_role is not None,
            "sheet": not workbook,
            "encoding": workbook or self._pasted,
            "separator": workbook,
        }
        # A strip has no unit and no place on the Earth.
        ground = reading.control is not None if reading else role != "strip"
        for name in ("unit", "height_unit", *self.systems):
            hidden[name] = not (ground or (not reading and getattr(options, name)))
        for name, hide in hidden.items():
            self._form.setRowVisible({**self.choices, **self.systems}[name], not hide)

    def visible(self) -> dict[str, QWidget]:
        """The fields that apply to this file, by setting."""
        fields: dict[str, QWidget] = {**self.choices, **self.systems}
        return {name: field for name, field in fields.items() if self._form.isRowVisible(field)}

    def _index(self, name: str, value: str | None) -> int:
        box = self.choices[name]
        if value is not None and box.findData(value) < 0:
            box.addItem(value, value)
        return 0 if value is None else box.findData(value)


def _detected(name: str, shown: Preview) -> str | None:
    reading = shown.reading
    if name == "role":
        if reading is None:
            return None
        return "control" if not reading.strip else "both" if reading.control else "a strip"
    value = getattr(shown.detected, name)
    return _CHOICES[name].get(value, value)
