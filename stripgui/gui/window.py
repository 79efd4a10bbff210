"""The main window: it holds the session, and shows the welcome view or one workspace."""

import datetime
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import (
    QAction,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QApplication, QMainWindow, QProgressBar, QStackedWidget

from stripgui.gui.file_menu.exporting import Exporter, Outputs
from stripgui.gui.file_menu.opening import Opener
from stripgui.gui.file_menu.saving import Saver
from stripgui.gui.menus import Menus, dress
from stripgui.gui.state.background import Task, run_blocking
from stripgui.gui.state.preferences import Preferences
from stripgui.gui.state.recovery import Draft, Recovery
from stripgui.gui.state.session import Session
from stripgui.gui.widgets import theme
from stripgui.gui.widgets.basic import Message, clear, column, holder
from stripgui.gui.widgets.cards import Card
from stripgui.gui.widgets.dialogs import ask, telling
from stripgui.gui.workspace import Workspace

if TYPE_CHECKING:
    from stripgui.gui.welcome import Welcome


class Window(QMainWindow):
    """`home` is the folder for its settings and for the recovery of unsaved work."""

    def __init__(self, home: Path) -> None:
        super().__init__()
        self.preferences, self.session = Preferences(home), Session(self)
        theme.apply(self.preferences.text("appearance", "System"))
        self.recovery = Recovery(self, self.session, home / "recovery")
        shared = self.session, self.preferences
        self.saver = Saver(self, *shared)
        self.opener = Opener(self, *shared, self.saver)
        self.exporter = Exporter(self, *shared, self._outputs)
        self.workspace: Workspace[Any] | None = None
        self.workspaces: dict[str, Workspace[Any]] = {}
        self.welcome: Welcome | None = None
        self._preloading: Task[object] | None = None
        self.menus = Menus(self, *shared, self.opener, self.saver, self.exporter)
        self._views, self._banner = QStackedWidget(), column()
        self.setCentralWidget(holder(column(self._banner, self._views, spacing=0)))
        self.message, self._progress = Message(), QProgressBar(textVisible=False)
        self._progress.setFixedSize(120, 12)
        self.statusBar().addPermanentWidget(self.message, 1)
        self.statusBar().addPermanentWidget(self._progress)
        self._progress.hide()
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.session.started.connect(self._leave)
        self.session.started.connect(self.message.clear)
        self.session.view_wanted.connect(self.turn_to)
        self.session.committing.connect(self._commit)
        self.menus.appearance_changed.connect(self._restyle)
        self.session.changed.connect(self._changed)
        self.session.stored.connect(self._retitle)
        self.session.pinned.connect(self._retitle)
        self.session.told.connect(self.message.setText)
        QApplication.styleHints().colorSchemeChanged.connect(self._restyle)
        if not self.preferences.restore_geometry(self):
            room = self.screen().availableGeometry()
            self.resize(min(room.width(), 1600), min(room.height() - 30, 960))
            if room.width() < 1600:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self._offer_recovery()

    def turn_to(self, view: str) -> None:
        """An empty name is the welcome view."""
        self._commit()
        before = self.workspace
        self._leave()
        if not view:
            self._show_welcome()
        else:
            if view not in self.workspaces:
                self._add_workspace(view)
            work = self.workspace = self.workspaces[view]
            self._views.setCurrentWidget(work)
            work.toolbar.show()
            work.summary.show()
        self.menus.arrange(view, self.workspace.menus if self.workspace else {})
        self._changed()
        if self.workspace and self.workspace is not before:
            self.workspace.take_focus()

    def _commit(self) -> None:
        if self.workspace:
            self.workspace.commit()

    def _outputs(self) -> Outputs | None:
        return self.workspace.outputs() if self.workspace else None

    def _enable(self) -> None:
        work = self.workspace
        self.menus.enable(bool(work and work.result), bool(work and work.has_points))

    def showEvent(self, event: QShowEvent) -> None:
        if self._views.count() == 0:
            self.turn_to("")
        super().showEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.menus.fit(self.width())

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.saver.may_discard())
        if event.isAccepted():
            self.recovery.close()
            self._wind_up()

    def interrupt(self, status: int) -> None:
        """End the program with no question, and leave unsaved work to be recovered."""
        if not self.recovery.keep():
            # Then only the operator can keep the work.
            self.close()
            return
        # From here on, any dialog closes as if it were cancelled.
        QApplication.exit(status)
        self.session.commit()
        self.recovery.leave()
        self._wind_up()

    def _wind_up(self) -> None:
        self.preferences.store_layout(self)
        self._finish_preloading()
        for work in self.workspaces.values():
            work.solver.drop()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        # The file manager waits until this returns, and opening may ask questions.
        QTimer.singleShot(0, self, partial(self.opener.open_paths, paths))

    def _leave(self) -> None:
        if work := self.workspace:
            work.toolbar.hide()
            work.summary.hide()
        self.workspace = None

    def _show_welcome(self) -> None:
        if self.welcome is None:
            from stripgui.gui.welcome import Welcome

            self.welcome = Welcome(self.opener)
            self._views.addWidget(self.welcome)
            # Half a second that the operator would otherwise wait for with the first job.
            self._preloading = Task(partial(import_module, "matplotlib.figure"))
        self.welcome.refresh()
        self._views.setCurrentWidget(self.welcome)
        self.welcome.take_focus()

    def _finish_preloading(self) -> None:
        if self._preloading:
            self._preloading.wait(None)

    def _add_workspace(self, view: str) -> None:
        work: Workspace[Any]
        self._finish_preloading()
        if view == "strips":
            from stripgui.gui.strips.workspace import StripWorkspace

            work = StripWorkspace(self.session, self.opener)
        elif view == "network":
            from stripgui.gui.survey.network import NetworkWorkspace

            work = NetworkWorkspace(self.session, self.opener)
        else:
            from stripgui.gui.survey.equations import EquationsWorkspace

            work = EquationsWorkspace(self.session, self.opener)
        self.workspaces[view] = work
        self._views.addWidget(work)
        self.insertToolBar(self.menus.right, dress(work.toolbar))
        self.statusBar().addWidget(work.summary)
        self.preferences.restore_splitters(work)
        work.presented.connect(self._enable)
        work.solver.progressed.connect(self._show_progress)

    def _changed(self) -> None:
        if self.workspace:
            self.workspace.follow()
        self._enable()
        self._retitle()
        self._show_progress()

    def _show_progress(self) -> None:
        task = self.workspace.solver.task if self.workspace else None
        self._progress.setVisible(task is not None)
        if task:
            fraction = task.progress[1]
            # A progress bar would repaint the whole window there and then.
            self._progress.setUpdatesEnabled(False)
            self._progress.setMaximum(0 if fraction is None else 100)
            self._progress.setValue(int(100 * (fraction or 0)))
            self._progress.setUpdatesEnabled(True)

    def _retitle(self) -> None:
        session = self.session
        name = (session.path.name if session.path else session.project.name).replace(
            "[*]", "[*][*]"
        )
        self.setWindowTitle("stripgui[*]" if session.project.is_empty else f"{name}[*] – stripgui")
        self.setWindowModified(session.unsaved)

    def _restyle(self) -> None:
        theme.apply(self.preferences.text("appearance", "System"))
        for action in self.findChildren(QAction):
            if name := action.property("picture"):
                action.setIcon(theme.icon(name))

    def _offer_recovery(self) -> None:
        clear(self._banner)
        for draft in self.recovery.abandoned()[:1]:
            when = datetime.datetime.fromtimestamp(draft.path.stat().st_mtime)
            job = f" on {draft.name}" if draft.name else ""
            text = f"stripgui ended with unsaved work{job}, from {when:%Y-%m-%d %H:%M}."
            offers = [
                ("Recover it", partial(self._recover, draft)),
                ("Discard it", partial(self._discard, draft)),
            ]
            self._banner.addWidget(Card("warning", text, offers))

    def _recover(self, draft: Draft) -> None:
        from stripgui.files.project_file.document import load_project

        with telling(self):
            if self.saver.may_discard():
                project = run_blocking(self, "Recovering", partial(load_project, draft.path))
                self.session.start(project, draft.origin, saved=False, seen=draft.seen)
                if self.recovery.keep():
                    draft.remove()
                self._offer_recovery()

    def _discard(self, draft: Draft) -> None:
        if ask(self, "Discard the unsaved work for good?", "Discard"):
            draft.remove()
            self._offer_recovery()
