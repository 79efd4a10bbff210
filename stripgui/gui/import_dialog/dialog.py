"""The import dialog, which opens only when a file leaves something to settle."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLabel,
    QLineEdit,
    QWidget,
)

from stripgui.files.points.preview import Preview, preview
from stripgui.files.points.reading import Reading, ReadOptions, Role
from stripgui.files.points.source import Pasted, name_of
from stripgui.files.points.summary import contents
from stripgui.gui.import_dialog.fields import ImportFields
from stripgui.gui.import_dialog.notice import Notice, plain_label
from stripgui.gui.import_dialog.tables import CellTable, PointTable
from stripgui.gui.state.background import run_blocking
from stripgui.progress import Cancelled
from stripgui.remedies import Ask, Remedy

_SIZE = QSize(1080, 640)
# What the title bar and the borders take of a small screen.
_FRAME = QSize(16, 48)
_UNSETTLED = "The points appear here once the matter at the top is settled."


def import_file(
    parent: QWidget | None,
    path: str | Path,
    role: Role | None,
    crs: str | None = None,
    always_ask: bool = False,
) -> Reading | None:
    """None if the operator cancels. A file that no setting could mend raises its `InputError`."""
    return _import(parent, Path(path), role, crs, always_ask)


def ask_about(
    parent: QWidget | None, path: str | Path, role: Role | None, crs: str | None = None
) -> Reading | None:
    """`import_file` with the dialog, even for a plain file."""
    return import_file(parent, path, role, crs, always_ask=True)


def import_pasted(
    parent: QWidget | None, text: str, role: Role | None, crs: str | None = None
) -> Reading | None:
    """As `import_file`, for text from the clipboard."""
    return _import(parent, Pasted(text), role, crs, always_ask=False)


def _import(
    parent: QWidget | None,
    source: Path | Pasted,
    role: Role | None,
    crs: str | None,
    always_ask: bool,
) -> Reading | None:
    options = ReadOptions(crs=crs)
    first = _attempt(parent, source, role, options, whole=not always_ask)
    if first is None:
        return None
    if first.error and first.hopeless:
        raise first.error
    if first.reading and first.reading.plain and not always_ask:
        return first.reading
    dialog = ImportDialog(parent, source, role, options, first)
    try:
        return dialog.shown.reading if dialog.exec() == QDialog.DialogCode.Accepted else None
    finally:
        dialog.deleteLater()


def _title(source: Path | Pasted) -> str:
    return "pasted text" if isinstance(source, Pasted) else source.name


def _attempt(
    parent: QWidget | None,
    source: Path | Pasted,
    role: Role | None,
    options: ReadOptions,
    whole: bool,
) -> Preview | None:
    try:
        return run_blocking(
            parent, f"Reading {_title(source)}", lambda: preview(source, role, options, whole)
        )
    except Cancelled:
        return None


class ImportDialog(QDialog):
    """`shown` is always what the fields give, and once accepted it is of the whole source."""

    def __init__(
        self,
        parent: QWidget | None,
        source: Path | Pasted,
        role: Role | None,
        options: ReadOptions,
        shown: Preview,
    ) -> None:
        super().__init__(parent)
        self._source, self._start = source, (options, role)
        self._options, self._role, self.shown = options, role, shown
        self._busy = False
        self.setWindowTitle(f"Import {_title(source)}" + (f" as {role}" if role else ""))
        self.notice = Notice()
        self.fields = ImportFields(role, isinstance(source, Pasted))
        self.cells, self.points, self.summary = CellTable(), PointTable(), plain_label()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel | kinds.Reset)
        self.import_button = buttons.button(kinds.Ok)
        self.import_button.setText("&Import")
        self.reset_button = buttons.button(kinds.Reset)

        self._caption = QLabel("The file's first lines")
        layout = self._grid = QGridLayout(self)
        layout.addWidget(self.notice, 0, 0, 1, 2)
        layout.addWidget(self.fields, 1, 0, 4, 1, Qt.AlignmentFlag.AlignTop)
        for row, widget in enumerate((self._caption, self.cells, self.summary, self.points), 1):
            layout.addWidget(widget, row, 1)
        layout.addWidget(buttons, 5, 0, 1, 2)
        layout.setColumnStretch(1, 1)
        layout.setHorizontalSpacing(14)
        layout.setRowStretch(4, 1)
        self.resize((self.screen().availableSize() - _FRAME).boundedTo(_SIZE))

        self.fields.changed.connect(self._take_fields)
        self.cells.named.connect(self._take_columns)
        self.notice.chosen.connect(self._take_remedy)
        self.reset_button.clicked.connect(self._reset)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._display()

    def _take_fields(self) -> None:
        options, before = self.fields.applied(self._options), self._options
        if (options.separator, options.sheet) != (before.separator, before.sheet):
            options = replace(options, columns=None)  # They named the cells of another table.
        self._change(options, self.fields.role)

    def _take_columns(self, columns: tuple[str, ...]) -> None:
        self._change(replace(self._options, columns=tuple(columns)), self._role)

    def _take_remedy(self, remedy: Remedy) -> None:
        if isinstance(remedy, Ask):
            field = self._fields_by_setting()[remedy.setting]
            field.setFocus()
            if isinstance(field, QComboBox):
                field.showPopup()  # A focus frame alone is easily missed.
        else:
            self._change(self._options.amended(remedy), self._role)

    def _fields_by_setting(self) -> dict[str, QWidget]:
        fields = self.fields.visible()
        if self.cells.pickers:
            columns = ("columns", "strip_columns", "control_columns")
            fields |= dict.fromkeys(columns, self.cells.pickers[0])
        return fields

    def _reset(self) -> None:
        self._change(*self._start)

    def _change(self, options: ReadOptions, role: Role | None) -> None:
        if (options, role) != (self._options, self._role):
            self._read(options, role, whole=False)

    def _read(self, options: ReadOptions, role: Role | None, whole: bool) -> None:
        """If the reading is cancelled, the fields go back to what is shown."""
        if self._busy:
            return
        self._busy = True
        try:
            shown = _attempt(self, self._source, role, options, whole)
        finally:
            self._busy = False
        if shown:
            self._options, self._role, self.shown = options, role, shown
        self._display()

    def _display(self) -> None:
        shown = self.shown

        self.fields.display(self._options, self._role, shown)
        self.cells.display(shown, shown.detected.columns or ())
        self.notice.display(shown, name_of(self._source), self._fields_by_setting())
        self.points.display(shown.reading)
        lines = contents(shown.reading) if shown.reading else [_UNSETTLED]
        if not shown.whole:
            lines.append("Only the start of this large file is previewed; Import reads it all.")
        self.summary.setText("\n".join(lines))
        for widget in (self._caption, self.cells):
            widget.setVisible(bool(shown.rows))
        self._grid.setRowStretch(2, int(bool(shown.rows)))
        # What the head of a file leaves open, the rest of it may settle.
        self.import_button.setEnabled(shown.reading is not None or not shown.whole)
        self.reset_button.setEnabled((self._options, self._role) != self._start)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.cells.show_coordinates()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter in a field shows its effect; it must not import what has not been seen.
        entered = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (entered and isinstance(self.focusWidget(), QLineEdit)):
            super().keyPressEvent(event)

    def accept(self) -> None:
        if self._busy:
            return
        if self.fields.applied(self._options) != self._options:
            self._take_fields()
            return
        seen = set(self.shown.reading.warnings if self.shown.reading else ())
        if not self.shown.whole:
            self._read(self._options, self._role, whole=True)
        reading = self.shown.reading
        # A doubt that only the rest of the file raises is shown first.
        if self.shown.whole and reading and (reading.plain or seen >= set(reading.warnings)):
            super().accept()
