"""Dialogs of labelled fields, which stay open and say why until the fields can be used."""

from typing import Generic, TypeVar

import numpy as np
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from stripgui.errors import InputError, StripguiError
from stripgui.files.tables.numbers import is_doubtful, parse_number
from stripgui.gui.widgets.basic import column, label
from stripgui.gui.widgets.cards import Card
from stripgui.gui.widgets.dialogs import accepted

T = TypeVar("T")


def number(text: str, what: str) -> float:
    """As typed, with a decimal point or comma. 1,500 could be either, and is refused."""
    text = text.strip()
    comma = "," in text and "." not in text
    value = parse_number(text, "," if comma else ".")
    if value is None or (comma and is_doubtful(text)):
        raise InputError(
            f'{what} cannot be "{text}", which is not plainly a number. '
            "Type it with a decimal point, and no other marks."
        )
    return value


def shown(value: float | None) -> str:
    """Every digit, so that opening and closing an editor changes nothing."""
    return "" if value is None or np.isnan(value) else np.format_float_positional(value, trim="-")


class FormDialog(QDialog, Generic[T]):
    def __init__(self, parent: QWidget, title: str, verb: str = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(520)
        self.form, self.fault = QFormLayout(), Card("warning", "")
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.setSpacing(6)
        self.fault.hide()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.button(kinds.Ok).setText(verb)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self.form, None, self.fault, buttons, margin=14, spacing=10))
        self._value: T | None = None

    def add(self, name: str, field: QWidget, about: str = "") -> None:
        self.form.addRow(name, field)
        if about:
            self.form.addRow("", label(about, wrap=True, muted=True))

    def read(self) -> T:
        """Raises `StripguiError` if the fields cannot be used."""
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self._value = self.read()
        except StripguiError as error:
            self.fault.sentence.setText(str(error))
            self.fault.show()
            self.adjustSize()
        else:
            super().accept()

    def answer(self) -> T | None:
        """Run the dialog. None if it was cancelled."""
        return self._value if accepted(self) else None
