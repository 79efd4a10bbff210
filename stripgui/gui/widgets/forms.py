"""Dialogs of labelled fields, which stay open and say why until the fields can be used."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Generic, TypeVar

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from stripgui.errors import InputError, StripguiError
from stripgui.files.tables.numbers import is_doubtful, parse_number
from stripgui.gui.widgets.basic import column, label
from stripgui.gui.widgets.cards import Card
from stripgui.gui.widgets.dialogs import accepted
from stripgui.gui.widgets.offers import OfferFor, remedy_offers

T = TypeVar("T")


def has_decimal_commas(texts: Iterable[str]) -> bool:
    """Whether these numbers, pasted together, settle that 1,500 among them is one and a half."""
    texts = list(texts)
    plain = any("," in text and not is_doubtful(text) for text in texts)
    return plain and not any("." in text or text.count(",") > 1 for text in texts)


def number(text: str, what: str, commas: bool = False) -> float:
    """As typed, with a decimal point or comma. 1,500 could be either, unless `commas` are known."""
    text = text.strip()
    comma = "," in text and "." not in text
    value = parse_number(text, "," if comma else ".")
    if value is None or (comma and not commas and is_doubtful(text)):
        raise InputError(
            f'{what} cannot be "{text}", which is not plainly a number. '
            "Type it with a decimal point, and no other marks."
        )
    return value


def shown(value: float | None) -> str:
    """Every digit, so that opening and closing an editor changes nothing."""
    return "" if value is None or np.isnan(value) else np.format_float_positional(value, trim="-")


class FormDialog(QDialog, Generic[T]):
    """A subclass adds its fields and defines `read`. `offer_for` gives a fault its buttons."""

    def __init__(
        self, parent: QWidget, title: str, verb: str = "OK", offer_for: OfferFor | None = None
    ) -> None:
        super().__init__(parent)
        self._offer_for = offer_for
        self._afterwards: Callable[[], object] | None = None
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
            offers = remedy_offers(error.remedies, self._offer_for)
            self.fault.say(str(error), [(text, partial(self._leave, run)) for text, run in offers])
            self.fault.show()
            self._grow()
        else:
            super().accept()

    def _grow(self) -> None:
        """Qt stops at two thirds of the screen, which on a small one cuts wrapped lines."""
        if not self.testAttribute(Qt.WidgetAttribute.WA_Resized):
            self.adjustSize()
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))

    def _leave(self, afterwards: Callable[[], object]) -> None:
        self._afterwards = afterwards
        self.reject()

    def answer(self) -> T | None:
        """Run the dialog. None if it was cancelled, or left for a remedy."""
        if not self.focusWidget():
            # Qt would give it to OK, where a typed space accepts, and the next letter is a command.
            fields = (
                one
                for one in self.findChildren(QWidget)
                if self.form.indexOf(one) >= 0 and one.focusPolicy() & Qt.FocusPolicy.TabFocus
            )
            next(fields, self).setFocus(Qt.FocusReason.TabFocusReason)
        self._grow()
        if accepted(self):
            return self._value
        if self._afterwards:
            self._afterwards()
        return None
