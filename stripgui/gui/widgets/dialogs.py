"""Messages, questions and file choosers."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QFileDialog, QInputDialog, QLabel, QMessageBox, QWidget

from stripgui.errors import StripguiError
from stripgui.gui.widgets.basic import literal
from stripgui.gui.widgets.offers import Offer, OfferFor, remedy_offers
from stripgui.progress import Cancelled


def accepted(dialog: QDialog) -> bool:
    """Run a dialog. It can be read until control returns to the event loop."""
    try:
        return dialog.exec() == QDialog.DialogCode.Accepted
    finally:
        dialog.deleteLater()


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "stripgui", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def tell(parent: QWidget, text: str, details: str = "", offers: Sequence[Offer] = ()) -> None:
    """Show a message. An offer that is taken is carried out once the message has gone."""
    box = _box(parent, QMessageBox.Icon.Warning, text)
    box.setDetailedText(details)
    role = QMessageBox.ButtonRole.ActionRole
    buttons = [(box.addButton(literal(label), role), run) for label, run in offers]
    close = box.addButton(QMessageBox.StandardButton.Ok)
    box.setDefaultButton(close)
    box.setEscapeButton(close)
    accepted(box)
    if run := next((run for button, run in buttons if button is box.clickedButton()), None):
        run()


def tell_later(parent: QWidget, text: str) -> None:
    """From a cell's editor, which must close before a message takes the focus from it."""
    QTimer.singleShot(0, parent, partial(tell, parent, text))


def ask(parent: QWidget, text: str, *answers: str) -> str | None:
    """The answer that was chosen, or None for Cancel. The first is the default."""
    box = _box(parent, QMessageBox.Icon.Question, text)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0])
    accepted(box)
    chosen = box.clickedButton()
    return next((a for a, button in zip(answers, buttons, strict=True) if button is chosen), None)


@contextmanager
def telling(parent: QWidget, offer_for: OfferFor | None = None) -> Iterator[None]:
    """Show why the work inside failed, with its remedies. What was cancelled needs no word."""
    try:
        yield
    except Cancelled:
        pass
    except StripguiError as error:
        tell(parent, str(error), offers=remedy_offers(error.remedies, offer_for))


def choose_files(parent: QWidget, title: str, folder: Path, kinds: str, many: bool) -> list[str]:
    """Paths of existing files; none if cancelled. `kinds` is a Qt name filter."""
    dialog = QFileDialog(parent, title, str(folder), f"{kinds};;All files (*)")
    modes = QFileDialog.FileMode
    dialog.setFileMode(modes.ExistingFiles if many else modes.ExistingFile)
    return dialog.selectedFiles() if accepted(dialog) else []


def choose_folder(parent: QWidget, title: str, folder: Path) -> list[str]:
    """The path of one existing folder; none if cancelled."""
    dialog = QFileDialog(parent, title, str(folder))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return dialog.selectedFiles() if accepted(dialog) else []


def choose_item(parent: QWidget, text: str, items: Sequence[str]) -> str | None:
    """One of a list that may be long; None if cancelled."""
    dialog = QInputDialog(parent)
    dialog.setWindowTitle("stripgui")
    dialog.setLabelText(literal(text))
    dialog.setComboBoxItems(items)
    for label in dialog.findChildren(QLabel):
        label.setTextFormat(Qt.TextFormat.PlainText)
    return dialog.textValue() if accepted(dialog) else None


def choose_target(parent: QWidget, title: str, stem: Path, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` names each extension. One that is typed wins over the one that is chosen."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    dialog = QFileDialog(parent, title, str(stem.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(filters))
    # The dialog adds the extension itself, so that it asks before it overwrites the right file.
    dialog.setDefaultSuffix(next(iter(kinds)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen]))
    dialog.selectFile(stem.name + next(iter(kinds)))
    return Path(dialog.selectedFiles()[0]) if accepted(dialog) else None
