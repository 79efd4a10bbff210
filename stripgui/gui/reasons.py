"""A line in which any decision can be given its reason, with no dialog in the way."""

from collections.abc import Callable, Collection, Sequence

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QStyleOptionComboBox, QWidget

from stripgui.gui.state.session import Session
from stripgui.gui.widgets.basic import command, label, row, tip
from stripgui.phrases import listing
from stripgui.project.subjects import Subject, together

Group = tuple[Subject, ...]
# The pixels of a combo box that its frame and its arrow take.
_ARROW, _ELIDE = 30, Qt.TextElideMode.ElideRight


def _named(group: Sequence[Subject]) -> str:
    return listing(together(group), 3)


class _Chooser(QComboBox):
    """Its list is filled only when it is wanted: a job may have thousands of decisions."""

    def __init__(self, fill: Callable[[], None]) -> None:
        super().__init__(minimumContentsLength=13)
        self._fill = fill
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName("Decision")

    def showPopup(self) -> None:
        self._fill()
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 640))
        super().showPopup()

    def initStyleOption(self, option: QStyleOptionComboBox) -> None:
        super().initStyleOption(option)
        room = self.width() - _ARROW
        option.currentText = self.fontMetrics().elidedText(self.currentText(), _ELIDE, room)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self._fill()
        super().keyPressEvent(event)


class ReasonLine(QWidget):
    """It turns to what the last step decided, or to what is rejected of the selection, and lists
    every other decision on the strips, or on the `survey`. It never takes the focus unasked."""

    def __init__(self, session: Session, *, survey: bool) -> None:
        super().__init__()
        self._session, self._survey = session, survey
        self._group: Group = ()
        self._groups: list[Group] = []
        self._came_from: QWidget | None = None
        self.chooser, self.field = _Chooser(self._list), QLineEdit()
        self.field.setAccessibleName("Reason")
        self.field.installEventFilter(self)
        self.give = command(self, "&Give a reason", self._begin, "Ctrl+R")
        line = row(label("Reason for"), self.chooser, self.field, margin=6)
        line.setStretchFactor(self.chooser, 2)
        line.setStretchFactor(self.field, 3)
        self.setLayout(line)
        self.chooser.activated.connect(lambda place: self._take(self._groups[place]))
        self.field.editingFinished.connect(self.commit)
        self.field.returnPressed.connect(self._end)
        session.committing.connect(self.commit)
        session.started.connect(lambda: self._show(()))
        session.changed.connect(self._follow)
        self._follow()

    def turn_to(self, names: Collection[str]) -> None:
        """To what is rejected of these points or observations, or else corrected, if anything."""
        wanted, subjects = set(names), self._subjects
        texts = {one.text for one in self._session.project.changes if one.id in wanted}
        rejected = tuple(one for one in subjects if one.name in wanted and one.kind != "method")
        group = rejected or tuple(one for one in subjects if one.name in texts)[-1:]
        if group and group != self._group:
            self.commit()
            self._show(group)

    def commit(self) -> None:
        """Put what was typed into the project, as one step."""
        if self.field.isModified():
            self.field.setModified(False)
            project = self._session.project.explain(self._group, self.field.text())
            # A change to the data is named by a whole sentence.
            told = any(one.kind == "change" for one in self._group)
            name = _named(self._group)
            name = name.removesuffix(".") if told else name.replace("The method", "the method")
            self._session.decide(f"Give the reason {'why' if told else 'for'} {name}", project)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if not (isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape):
            return False
        # Accepting the override keeps the key from the window's own command for it.
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._show(self._group)
            self._end()
        return True

    @property
    def _subjects(self) -> Group:
        return self._session.project.subjects_of(self._survey)

    def _follow(self) -> None:
        subjects, before = self._subjects, set(self._session.history.previous.subjects)
        standing = set(subjects)
        kept = tuple(one for one in self._group if one in standing)
        group = tuple(one for one in subjects if one not in before) or kept or subjects[-1:]
        if self.field.isModified() and kept:
            # A decision was taken by mouse while a reason was being typed for the one before.
            self._group, self._groups = kept, [kept, *self._groups[1:]]
        else:
            self._show(group)

    def _show(self, group: Group) -> None:
        self._groups = [group]
        if (name := _named(group)) != self.chooser.currentText() or self.chooser.count() != 1:
            self.chooser.clear()
            self.chooser.addItem(name)
        self._take(group)

    def _take(self, group: Group) -> None:
        self._group, reasons = group, {self._session.project.reasons.get(one, "") for one in group}
        hint = "These have different reasons" if len(reasons) > 1 else "Optional, for the report"
        self.chooser.setToolTip(tip(self.chooser.currentText()))
        self.field.setPlaceholderText(hint if group else "Nothing is rejected or corrected")
        self.field.setText(reasons.pop() if len(reasons) == 1 else "")
        self.field.setCursorPosition(0)
        self.setEnabled(bool(group))

    def _list(self) -> None:
        self.commit()
        if len(self._groups) == 1:
            self._groups += [(one,) for one in self._subjects if (one,) != self._group]
            self.chooser.addItems([_named(group) for group in self._groups[1:]])

    def _begin(self) -> None:
        if not self.field.hasFocus():
            self._came_from = QApplication.focusWidget()
        self.field.setFocus()
        self.field.selectAll()

    def _end(self) -> None:
        """The next key is meant as a command again."""
        came_from, self._came_from = self._came_from, None
        if came_from in self.window().findChildren(QWidget):
            came_from.setFocus()
        else:
            self.field.clearFocus()
