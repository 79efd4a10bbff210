"""The window's own commands, and the menus that join them with those of the workspace in view."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QSizePolicy, QToolBar, QWidget

from stripgui.files.loading import SAMPLES
from stripgui.files.survey.samples import SURVEY_SAMPLES
from stripgui.gui.file_menu.exporting import Exporter
from stripgui.gui.file_menu.opening import Opener
from stripgui.gui.file_menu.saving import Saver
from stripgui.gui.state.preferences import Preferences
from stripgui.gui.state.session import Session
from stripgui.gui.widgets import theme
from stripgui.gui.widgets.basic import Menu, command, literal, tip
from stripgui.gui.widgets.clipboard import clipboard_commands
from stripgui.phrases import listing

VIEWS = {"strips": "&Strips", "network": "Sur&vey", "equations": "E&quations"}
# The width, in characters, that the tool bars need with all their words.
_ROOMY = 180


def dress(toolbar: QToolBar) -> QToolBar:
    """Give a tool bar the look that they all share."""
    toolbar.setMovable(False)
    toolbar.setIconSize(QSize(16, 16))
    toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return toolbar


class Menus(QObject):
    """Fills the menu bar and the tool bars of `frame`."""

    appearance_changed = Signal()

    def __init__(
        self,
        frame: QMainWindow,
        session: Session,
        preferences: Preferences,
        opener: Opener,
        saver: Saver,
        exporter: Exporter,
    ) -> None:
        super().__init__(frame)
        self._frame, self._session, self._preferences = frame, session, preferences
        self._opener = opener
        make, keys = partial(command, frame), QKeySequence.StandardKey
        self.open = make("&Open…", opener.choose, keys.Open, icon="open")
        self.save = make("&Save", saver.save, keys.Save, icon="save")
        self.save_as = make("Save &as…", saver.save_as, "Ctrl+Shift+S")
        self.export = make(
            "&Export…", exporter.export_points, "Ctrl+E", icon="export", short="Export"
        )
        self.export_plot = make("Export p&lot…", exporter.export_plot, "Ctrl+Shift+E")
        self.apply = make("Appl&y to…", exporter.apply_to, "Ctrl+Shift+L")
        self.report = make(
            "Write re&port…", exporter.write_report, "Ctrl+P", icon="report", short="Report"
        )
        self.undo = make("&Undo", session.undo, keys.Undo, icon="undo", short="Undo")
        self.redo = make(
            "Re&do", session.redo, keys.Redo, "Ctrl+Shift+Z", icon="redo", short="Redo"
        )
        self.views = {
            view: make(
                text, partial(session.view_wanted.emit, view), f"Ctrl+{number}", checkable=True
            )
            for number, (view, text) in enumerate(VIEWS.items(), 1)
        }
        self._recent, samples = QMenu("Open &recent", frame), QMenu("Open sa&mple", frame)
        self._recent.aboutToShow.connect(self._list_recent)
        for registry in (SAMPLES, SURVEY_SAMPLES):
            samples.addSeparator()
            for name, sample in registry.items():
                samples.addAction(make(sample.title, partial(opener.sample, name)))
        self._own: dict[str, Menu] = {
            "File": [
                make("&New project", opener.new, keys.New),
                self.open,
                make("Open s&trips…", opener.choose_strips, "Ctrl+T"),
                make("Open COLMAP mo&del…", opener.choose_model, "Ctrl+Shift+T"),
                make("Open &control…", opener.choose_control, "Ctrl+G"),
                make("Mer&ge control…", opener.merge_control, "Ctrl+Shift+G"),
                make("&Import with options…", opener.choose_with_options, "Ctrl+I"),
                make("Open sur&vey…", opener.choose_survey, "Ctrl+Shift+O"),
                make("Open e&quations…", opener.choose_equations, "Ctrl+Shift+I"),
                self._recent.menuAction(),
                samples.menuAction(),
                *(None, make("&Job details…", self._details, "Ctrl+J"), self.save, self.save_as),
                *(None, self.export, self.export_plot, self.apply, self.report),
                *(None, make("Q&uit", frame.close, "Ctrl+Q")),
            ],
            "Edit": [self.undo, self.redo, None, *clipboard_commands(frame, opener.paste)],
            "Adjust": [],
            "View": [*self.views.values(), self._appearances().menuAction()],
            "Help": [make("&Help and glossary", self._help, "F1")],
        }
        self._menus = {name: frame.menuBar().addMenu(f"&{name}") for name in self._own}
        self.left, self.right = dress(QToolBar()), dress(QToolBar())
        self.left.addActions([self.open, self.save, self.undo, self.redo])
        self.right.addSeparator()
        self.right.addActions([self.export, self.report])
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.right.addWidget(gap)
        self.right.addActions(list(self.views.values()))
        frame.addToolBar(self.left)
        frame.addToolBar(self.right)

    def arrange(self, view: str, commands: Mapping[str, Menu]) -> None:
        """A shortcut works only while its command is in a menu, so workspaces cannot clash."""
        for name, menu in self._menus.items():
            for old in menu.actions():
                menu.removeAction(old)
            for action in (*self._own[name], None, *commands.get(name, ())):
                menu.addAction(action) if action else menu.addSeparator()
            menu.setToolTipsVisible(name in ("Edit", "Adjust"))
        self._menus["Adjust"].setEnabled(bool(view))
        for name, action in self.views.items():
            action.setChecked(name == view)

    def fit(self, width: int) -> None:
        """In a narrow window, the commands whose icons everyone knows give up their words."""
        styles, roomy = Qt.ToolButtonStyle, _ROOMY * self._frame.fontMetrics().averageCharWidth()
        self.left.setToolButtonStyle(
            styles.ToolButtonTextBesideIcon if width > roomy else styles.ToolButtonIconOnly
        )

    def enable(self, solved: bool, plotted: bool) -> None:
        """Follow the project, and whether the view has a result and a plot of it."""
        session = self._session
        for action, verb, step in (
            (self.undo, "&Undo", session.history.undoable),
            (self.redo, "Re&do", session.history.redoable),
        ):
            action.setEnabled(step is not None)
            action.setText(f"{verb}: {literal(step)}" if step else verb)
            action.setToolTip(tip(f"{action.iconText()}: {step or 'nothing'}"))
        for action in (self.save, self.save_as):
            action.setEnabled(not session.project.is_empty)
        self.report.setEnabled(solved)
        self.export.setEnabled(solved)
        self.apply.setEnabled(solved and self.views["strips"].isChecked())
        self.export_plot.setEnabled(solved and plotted)

    def _appearances(self) -> QMenu:
        frame = self._frame
        menu, group = QMenu("&Appearance", frame), QActionGroup(frame)
        for name in theme.APPEARANCES:
            run = partial(self._set_appearance, name)
            action = command(frame, f"&{name}", run, checkable=True)
            action.setChecked(name == self._preferences.text("appearance", "System"))
            menu.addAction(group.addAction(action))
        return menu

    def _set_appearance(self, name: str) -> None:
        self._preferences.set_text("appearance", name)
        self.appearance_changed.emit()

    def _list_recent(self) -> None:
        self._recent.clear()
        for paths in self._preferences.recent:
            names = literal(listing((path.name for path in paths), 3))
            reopen = partial(self._opener.reopen, paths)
            self._recent.addAction(command(self._recent, names, reopen))
        if self._recent.isEmpty():
            self._recent.addAction("Nothing yet").setEnabled(False)

    def _details(self) -> None:
        from stripgui.gui.file_menu.details import DetailsDialog

        self._session.commit()
        if project := DetailsDialog(self._frame, self._session.project).answer():
            self._session.decide("Change the job's details", project)

    def _help(self) -> None:
        from stripgui.gui.help import show_help

        show_help(self._frame)
