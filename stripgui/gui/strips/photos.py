"""The measurements on the photographs: their tables, their plot, and the decisions on them."""

from collections.abc import Callable, Hashable, Sequence, Set
from functools import partial

import numpy as np
from PySide6.QtWidgets import QComboBox

from stripgui.gui.import_dialog.camera import CameraDialog
from stripgui.gui.state.background import run_blocking
from stripgui.gui.state.preferences import Preferences
from stripgui.gui.state.strips import StripState
from stripgui.gui.table.model import Listing
from stripgui.gui.table.tabs import Page
from stripgui.gui.widgets.basic import Menu, column, command, holder, label, row, tool
from stripgui.gui.widgets.canvas import Canvas
from stripgui.gui.widgets.dialogs import telling
from stripgui.gui.widgets.offers import Offer
from stripgui.photos import Measurement
from stripgui.phrases import counted, fixed, listing
from stripgui.plots.photograph import PhotoPlot
from stripgui.points import Strip
from stripgui.project.edits import remedied
from stripgui.project.model import Project
from stripgui.project.photos import formation_of, mark_measurements, with_camera
from stripgui.remedies import Ask, RejectMeasurement, Remedy, TurnRows
from stripgui.report.forming import columns
from stripgui.strip.forming.result import Formation

PHOTOS = "Photos"
VIEWS = ON_PHOTO, SUSPECTS, MODELS, MARKS = (
    "This photograph",
    "Suspects and decisions",
    "Models and joints",
    "Fiducial marks",
)
_CAMERA = ("focal", "principal_point", "distortion", "fiducials")
_TONES = {"suspect": "suspect", "rejected": "rejected", "unused": "muted"}


class PhotosPage(Page):
    """A tab of the tables. Its `panel`, with the photograph, is shown in place of the plan."""

    def __init__(self, state: StripState, preferences: Preferences) -> None:
        self._state, self._preferences = state, preferences
        self._chosen: list[Measurement] = []
        self._shown: tuple[str, tuple[str, ...]] | None = None
        self.view, self.strips, self.photos = QComboBox(), QComboBox(), QComboBox()
        self.view.addItems(VIEWS)
        bar = row(self.view, None, spacing=3)
        super().__init__(PHOTOS, self._listing, self._keys, bar)
        self.reject = command(
            self,
            "Reject &measurement",
            partial(self._mark, False),
            "X",
            about="Form the strip again without it",
            icon="reject",
            short="Reject",
        )
        self.restore = command(
            self,
            "Restore measuremen&t",
            partial(self._mark, True),
            "Shift+X",
            about="Use it, whatever the test says",
            icon="restore",
            short="Restore",
        )
        self.camera = command(self, "Cam&era…", self._edit_camera, "Ctrl+Shift+F")
        self.menu: Menu = [self.reject, self.restore, self.camera]
        for action in (self.reject, self.restore):
            bar.addWidget(tool(action))
        self.canvas, self._noise = Canvas(PhotoPlot, "Photograph"), label(muted=True)
        for name, box in (
            ("Table", self.view),
            ("Strip", self.strips),
            ("Photograph", self.photos),
        ):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        title = label("Photograph", size=1)
        above = row(title, self.strips, self.photos, None, self._noise, tool(self.camera), margin=6)
        self.panel = holder(column(above, self.canvas))
        self.view.activated.connect(self._renew)
        self.photos.activated.connect(self._turn)
        self.strips.textActivated.connect(state.selection.choose_strip)
        self.table.chosen.connect(self._rows_chosen)
        self.canvas.picked.connect(self._picked)
        self.canvas.describe = self._describe
        state.selection.strip_changed.connect(self._turn)
        state.session.started.connect(self._forget)
        state.changed.connect(self._enable)

    @property
    def strip(self) -> Strip | None:
        """The formed strip that is chosen, or else the first."""
        formed = [strip for strip in self._state.session.project.strips if strip.photos]
        chosen = [strip for strip in formed if strip.name == self._state.selection.strip]
        return next(iter(chosen or formed), None)

    def offer_for(self, remedy: Remedy) -> Offer | None:
        """The button for a remedy that lies in the camera or in the measurements."""
        if isinstance(remedy, Ask) and remedy.setting in _CAMERA and self.strip:
            return "Change the camera…", self._edit_camera
        if isinstance(remedy, RejectMeasurement | TurnRows):
            return remedy.label, partial(self._decide, remedy.label, lambda p: remedied(p, remedy))
        return None

    def reveal(self, point: str) -> bool:
        """Select the point's suspect measurements, if it has any."""
        for strip in self._state.session.project.strips:
            suspects = formation_of(strip).suspects if strip.photos else ()
            if keys := [key for one in suspects for key in one.candidates if key[0] == point]:
                self._state.selection.choose_strip(strip.name)
                self._fill(strip, formation_of(strip))
                self.photos.setCurrentText(keys[0][1])
                self.view.setCurrentText(SUSPECTS)
                self._chosen, self.outdated = keys[:1], True
                return True
        return False

    def showEvent(self, _event: object) -> None:
        # The keys that act on a selected point must not reach one that is out of sight.
        self._state.selection.choose([])
        self._enable()

    def hideEvent(self, _event: object) -> None:
        self._enable()

    def _forget(self) -> None:
        self._chosen, self._shown = [], None

    def _turn(self) -> None:
        self._chosen = []
        self._renew()

    def _renew(self) -> None:
        self.outdated = True
        if self.isVisible():
            self.refresh()
            self.reselect()

    def _fill(self, strip: Strip, formed: Formation) -> None:
        names = [one.name for one in self._state.session.project.strips if one.photos]
        self.strips.clear()
        self.strips.addItems(names)
        self.strips.setCurrentText(strip.name)
        self.strips.setVisible(len(names) > 1)
        photos = (*formed.order, *formed.omitted)
        if self._shown != (strip.name, photos):
            same = self._shown and self._shown[0] == strip.name
            current = self.photos.currentText() if same else formed.worst_photo
            self._shown = strip.name, photos
            self.photos.clear()
            self.photos.addItems(photos)
            self.photos.setCurrentText(current)
        self._noise.setText(f"σ of a coordinate {fixed(formed.noise, formed.decimals, 'unknown')}")

    def _listing(self) -> Listing:
        if (strip := self.strip) is None:
            return Listing()
        formed, view = formation_of(strip), self.view.currentText()
        self._fill(strip, formed)
        self._plot()
        if view == MODELS:
            return Listing(list(range(len(formed.models))), columns.model_columns(formed))
        if view == MARKS:
            table = columns.mark_columns(formed)
            ticks = [use == "used" for use in table[2].values]
        else:
            rays = self.canvas.plot.rays if view == ON_PHOTO else columns.doubted(formed)
            table, ticks = columns.measurement_columns(formed, rays), formed.used[rays].tolist()
        keys = list(zip(table[0].values, table[1].values, strict=True))
        tones = {n: _TONES[str(use)] for n, use in enumerate(table[2].values) if use in _TONES}
        return Listing(
            keys,
            [table[0], *table[1 + (view == ON_PHOTO) :]],
            ticks={"Use": ticks},
            tones={"Point": tones, "Use": tones},
            edit=lambda key, _, used: self._mark(used, [key]),
        )

    def _plot(self) -> None:
        if strip := self.strip:
            formed, photo = formation_of(strip), self.photos.currentText()
            rays = formed.rays.on[formed.rays.photos.index(photo)]
            self.canvas.plot.show(formed, photo, columns.states(formed, rays))
            self.canvas.plot.selected = frozenset(point for point, _ in self._chosen)
            self.canvas.refresh()
        self._enable()

    def _keys(self) -> Set[Hashable]:
        return set(self._chosen)

    def _enable(self) -> None:
        self.camera.setEnabled(self.strip is not None)
        for action in (self.reject, self.restore):
            action.setEnabled(self.isVisible() and bool(self.strip and self._chosen))

    def _rows_chosen(self, keys: list[Measurement | int]) -> None:
        self._chosen = [key for key in keys if isinstance(key, tuple)]
        if keys and (strip := self.strip):
            first = keys[0]
            # A model's first photograph shows its y-parallaxes, and the joint in its row.
            photo = first[1] if isinstance(first, tuple) else formation_of(strip).order[first]
            if self.photos.findText(photo) >= 0:
                self.photos.setCurrentText(photo)
        self._plot()

    def _picked(self, x: float, y: float, adding: bool) -> None:
        ray, strip = self.canvas.plot.point_at(x, y), self.strip
        picked = {formation_of(strip).rays.named(ray)} if strip and ray is not None else set()
        self._chosen = sorted(picked ^ set(self._chosen) if adding else picked)
        if picked:
            self.view.setCurrentText(ON_PHOTO)
        self._renew()

    def _describe(self, x: float, y: float) -> str:
        if (ray := self.canvas.plot.point_at(x, y)) is None or not self.strip:
            return ""
        table = columns.measurement_columns(formation_of(self.strip), np.array([ray]))
        named = ((one.title.replace("\n", " "), one.text(0)) for one in table)
        return "\n".join(f"{title}: {text}" for title, text in named if text)

    def _mark(self, used: bool, chosen: Sequence[Measurement] = ()) -> None:
        self._chosen = keys = list(chosen or self._chosen)
        if keys and (strip := self.strip):
            what = counted(len(keys), "measurement") if keys[1:] else " on ".join(keys[0])
            self._decide(
                f"{'Restore' if used else 'Reject'} {what}",
                lambda project: mark_measurements(project, keys, used, strip.name),
            )

    def _decide(self, step: str, change: Callable[[Project], Project]) -> None:
        session = self._state.session
        with telling(self.window()):
            changed = run_blocking(self.window(), "Forming", partial(change, session.project))
            session.decide(step, changed)

    def _edit_camera(self) -> None:
        """For the chosen strip, and all others that have the same camera."""
        if not ((strip := self.strip) and strip.photos):
            return
        project, camera = self._state.session.project, strip.photos.camera
        names = [one.name for one in project.strips if one.photos and one.photos.camera == camera]
        form = partial(with_camera, project, names=names)
        subject = f"strip{'s' * (len(names) > 1)} {listing(names, 4)}"
        dialog = CameraDialog(self.window(), subject, camera, form, self._preferences.folder)
        if changed := dialog.answer():
            self._state.session.decide("Change the camera", changed)
