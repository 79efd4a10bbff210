"""The window's own commands, and the menus that join them with those of the workspace in view."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QWidget

from stripgui.files.loading import SAMPLES
from stripgui.files.survey.samples import SURVEY_SAMPLES
from stripgui.gui.widgets import theme
from stripgui.gui.widgets.basic import command, literal, tip
from stripgui.gui.workspace import Menu
from stripgui.phrases import listing

if TYPE_CHECKING:
    from stripgui.gui.window import Window

VIEWS = {"strips": "&Strips", "network": "Sur&vey", "equations": "E&quations"}


def dress(toolbar: QToolBar) -> QToolBar:
    toolbar.setMovable(False)
    toolbar.setIconSize(QSize(16, 16))
    toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return toolbar


class Menus:
    def __init__(self, window: "Window") -> None:
        self._window, opener, saver, session = window, window.opener, window.saver, window.session
        make, keys = partial(command, window), QKeySequence.StandardKey
        self.open = make("&Open…", opener.choose, keys.Open, icon="open")
        self.save = make("&Save", saver.save, keys.Save, icon="save")
        self.save_as = make("Save &as…", saver.save_as, "Ctrl+Shift+S")
        self.export = make("&Export…", saver.export_points, "Ctrl+E", icon="export", short="Export")
        self.export_plot = make("Export p&lot…", saver.export_plot, "Ctrl+Shift+E")
        self.report = make(
            "Write re&port…", saver.write_report, "Ctrl+P", icon="report", short="Report"
        )
        self.undo = make("&Undo", session.undo, keys.Undo, icon="undo", short="Undo")
        self.redo = make(
            "Re&do", session.redo, keys.Redo, "Ctrl+Shift+Z", icon="redo", short="Redo"
        )
        self.views = {
            view: make(text, partial(window.turn_to, view), f"Ctrl+{number}", checkable=True)
            for number, (view, text) in enumerate(VIEWS.items(), 1)
        }
        self._recent, samples = QMenu("Open &recent", window), QMenu("Open sa&mple", window)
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
                make("Open &control…", opener.choose_control, "Ctrl+G"),
                make("&Import with options…", opener.choose_with_options, "Ctrl+I"),
                make("Open sur&vey…", opener.choose_survey, "Ctrl+Shift+O"),
                make("Open e&quations…", opener.choose_equations, "Ctrl+Shift+I"),
                self._recent.menuAction(),
                samples.menuAction(),
                *(None, self.save, self.save_as),
                *(None, self.export, self.export_plot, self.report),
                *(None, make("Q&uit", window.close, "Ctrl+Q")),
            ],
            "Edit": [self.undo, self.redo, make("P&aste points", opener.paste, keys.Paste)],
            "Adjust": [],
            "View": [*self.views.values(), self._appearances().menuAction()],
            "Help": [make("&Help and glossary", self._help, "F1")],
        }
        self._menus = {name: window.menuBar().addMenu(f"&{name}") for name in self._own}
        self.left, self.right = dress(QToolBar()), dress(QToolBar())
        self.left.addActions([self.open, self.save, self.undo, self.redo])
        self.left.addSeparator()
        self.right.addSeparator()
        self.right.addActions([self.export, self.report])
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.right.addWidget(gap)
        self.right.addActions(list(self.views.values()))
        window.addToolBar(self.left)
        window.addToolBar(self.right)

    def arrange(self, view: str | None) -> None:
        """A shortcut works only while its command is in a menu, so workspaces cannot clash."""
        work = self._window.workspace
        for name, menu in self._menus.items():
            for old in menu.actions():
                menu.removeAction(old)
            for action in (*self._own[name], None, *(work.menus.get(name, ()) if work else ())):
                menu.addAction(action) if action else menu.addSeparator()
            menu.setToolTipsVisible(name in ("Edit", "Adjust"))
        self._menus["Adjust"].setEnabled(work is not None)
        for name, action in self.views.items():
            action.setChecked(name == view)

    def enable(self) -> None:
        session, work = self._window.session, self._window.workspace
        for action, verb, step in (
            (self.undo, "&Undo", session.history.undoable),
            (self.redo, "Re&do", session.history.redoable),
        ):
            action.setEnabled(step is not None)
            action.setText(f"{verb}: {literal(step)}" if step else verb)
            action.setToolTip(tip(f"{action.iconText()}: {step or 'nothing'}"))
        for action in (self.save, self.save_as):
            action.setEnabled(not session.project.is_empty)
        solved = work is not None and work.result is not None
        self.report.setEnabled(solved)
        self.export.setEnabled(solved)
        self.export_plot.setEnabled(solved and bool(work and work.has_points))

    def _appearances(self) -> QMenu:
        window = self._window
        menu, group = QMenu("&Appearance", window), QActionGroup(window)
        for number, name in enumerate(theme.APPEARANCES, 1):
            run = partial(window.set_appearance, name)
            action = command(window, name, run, f"Ctrl+Alt+{number}", checkable=True)
            action.setChecked(name == window.preferences.text("appearance", "System"))
            menu.addAction(group.addAction(action))
        return menu

    def _list_recent(self) -> None:
        self._recent.clear()
        for paths in self._window.preferences.recent:
            names = literal(listing((path.name for path in paths), 3))
            reopen = partial(self._window.opener.reopen, paths)
            self._recent.addAction(command(self._recent, names, reopen))
        if self._recent.isEmpty():
            self._recent.addAction("Nothing yet").setEnabled(False)

    def _help(self) -> None:
        from stripgui.gui.help import show_help

        show_help(self._window)
