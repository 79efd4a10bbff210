"""Bringing files into the window. Whatever fails or is cancelled leaves the project as it was."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication, QWidget

from stripgui.errors import InputError
from stripgui.files.kinds import kind_of
from stripgui.files.loading import SAMPLES, open_sample, with_reading
from stripgui.files.points.photos import PhotoReading, holds_photos
from stripgui.files.points.reading import Reading, Role
from stripgui.files.reconstructions.colmap import is_model, model_folder
from stripgui.files.survey.samples import SURVEY_SAMPLES
from stripgui.gui.file_menu.photos import formed, import_photos
from stripgui.gui.file_menu.replacing import confirm_survey, control_replaced
from stripgui.gui.file_menu.saving import Saver
from stripgui.gui.state.background import run_blocking
from stripgui.gui.state.preferences import Preferences
from stripgui.gui.state.session import Session
from stripgui.gui.widgets.dialogs import ask, choose_files, choose_folder, telling
from stripgui.gui.widgets.offers import Offer
from stripgui.phrases import listing
from stripgui.progress import Cancelled
from stripgui.project.edits import remove_strip
from stripgui.project.model import Project
from stripgui.remedies import Ask, Remedy, Reread

_POINTS = "*.csv *.txt *.tsv *.dat *.xyz *.asc *.pts *.prn *.xlsx *.points *.deck *.tum *.kitti"
_SURVEYS = "*.txt *.csv *.xlsx *.xml *.gkf"
ADD, REPLACE, AFRESH = "Add to the block", "Replace the strips", "Start a new project"
_SAMPLE_TITLES = {sample.title for sample in SAMPLES.values()}
_SAMPLE_TITLES |= {sample.title for sample in SURVEY_SAMPLES.values()}


class Opener:
    """Every way of opening something. Dialogs open over `parent`."""

    def __init__(
        self, parent: QWidget, session: Session, preferences: Preferences, saver: Saver
    ) -> None:
        self._parent, self._session, self._saver = parent, session, saver
        self.preferences = preferences
        self._sample: Project | None = None

    def offer_for(self, remedy: Remedy) -> Offer | None:
        """The button for a remedy that lies in opening points, or in reading them another way."""
        match remedy:
            case Ask(setting="control"):
                return remedy.label, self.choose_control
            case Ask(setting="axis" | "sigma"):
                return None
            case Ask() | Reread():
                # One button for them all: the dialog offers each, once it has the file.
                return "Import with options…", self.choose_with_options
        return None

    def choose(self) -> None:
        kinds = f"Points, projects and surveys ({_POINTS} *.stripgui *.json *.xml *.gkf)"
        self.open_paths(self._files("Open a strip and its control, or a project", kinds))

    def choose_project(self) -> None:
        self.open_paths(self._files("Open a project", "Projects (*.stripgui *.json)", False))

    def choose_strips(self) -> None:
        self._open_points(self._files("Open strips", f"Points ({_POINTS})"), "strip")

    def choose_model(self) -> None:
        paths = choose_folder(self._parent, "Open a COLMAP model", self.preferences.folder)
        for path in paths:
            self.preferences.visited(path)
        self._open_points(paths, "strip")

    def choose_control(self) -> None:
        self._open_points(self._files("Open control", f"Points ({_POINTS})", False), "control")

    def merge_control(self) -> None:
        from stripgui.gui.file_menu.merging import merge_reading

        with telling(self._parent, self.offer_for):
            for path in self._files("Merge control", f"Points ({_POINTS})", False):
                merge_reading(self._parent, self._session, self._read(path, "control"))
                self._session.view_wanted.emit("strips")

    def type_points(self) -> None:
        """Turn to the strips, whose tables can be typed in while they are empty."""
        self._session.view_wanted.emit("strips")

    def choose_with_options(self) -> None:
        paths = self._files("Import points", f"Points ({_POINTS})", False)
        self._open_points(paths, None, always_ask=True)

    def choose_survey(self) -> None:
        with telling(self._parent):
            for path in self._files("Open a survey", f"Surveys ({_SURVEYS})", False):
                self._open_survey(Path(path), "network")

    def choose_equations(self) -> None:
        with telling(self._parent):
            for path in self._files("Open equations", "Equations (*.txt *.xlsx)", False):
                self._open_survey(Path(path), "equations")

    def paste(self) -> None:
        from stripgui.gui.import_dialog.dialog import import_pasted

        with telling(self._parent, self.offer_for):
            if reading := import_pasted(self._parent, QApplication.clipboard().text(), None):
                self._take([reading], "Paste")

    def new(self) -> None:
        if self._saver.may_discard():
            self._session.start(Project())

    def sample(self, name: str) -> None:
        with telling(self._parent):
            if self._saver.may_discard():
                self.load_sample(name)

    def load_sample(self, name: str) -> None:
        if sample := SURVEY_SAMPLES.get(name):
            project = Project(title=sample.title)
            if sample.strip:
                project = replace(project, strips=open_sample(sample.strip).strips)
            project = _with_survey(project, sample.path, sample.kind)
            self._session.start(project, view=sample.kind)
        elif name in SAMPLES:
            self._session.start(open_sample(name))
        else:
            names = listing([*SAMPLES, *SURVEY_SAMPLES], 20, "or")
            raise InputError(f"There is no sample {name!r}. Choose {names}.")
        self._sample = self._session.project

    def reopen(self, paths: list[Path]) -> None:
        if self._saver.may_discard():
            self.open_paths(paths, afresh=True)

    def open_paths(
        self, paths: Sequence[str | Path], control: str | None = None, afresh: bool = False
    ) -> None:
        """Each file is taken for what it holds. With `afresh`, the present project may go."""
        kinds: dict[Path, str] = {}

        def offer_for(remedy: Remedy) -> Offer | None:
            # The import dialog reads points, so it is no remedy for a survey or a project.
            return self.offer_for(remedy) if set(kinds.values()) <= {"points"} else None

        with telling(self._parent, offer_for):
            # All the files of one model may be dropped together.
            places = (model_folder(path) if is_model(path) else path for path in map(Path, paths))
            kinds = {path: kind_of(path) for path in places}
            if "project" in kinds.values():
                if len(kinds) > 1 or control:
                    raise InputError("A project file holds its own data. Open it alone.")
                if afresh or self._saver.may_discard():
                    self._open_project(Path(paths[0]))
                return
            points = [path for path, kind in kinds.items() if kind == "points"]
            readings = [self._read_any(path, None) for path in points]
            readings += [self._read(control, "control")] if control else []
            if readings:
                self._take(readings, "Open", afresh)
            for path, kind in kinds.items():
                if kind != "points":
                    self._open_survey(path, kind, afresh and not readings)

    def _files(self, title: str, kinds: str, many: bool = True) -> list[str]:
        paths = choose_files(self._parent, title, self.preferences.folder, kinds, many)
        if paths:
            self.preferences.visited(paths[0])
        return paths

    def _open_project(self, path: Path) -> None:
        from stripgui.files.project_file.document import fingerprint, load_project

        # In this order, a change between the two is asked about and not missed.
        seen, project = run_blocking(
            self._parent, "Opening", lambda: (fingerprint(path), load_project(path))
        )
        self.preferences.remember([path])
        self._session.start(project, path.absolute(), seen=seen)

    def _open_points(self, paths: list[str], role: Role | None, always_ask: bool = False) -> None:
        with telling(self._parent, self.offer_for):
            if readings := [self._read_any(path, role, always_ask) for path in paths]:
                self._take(readings, "Open")

    def _read_any(
        self, path: str | Path, role: Role | None, always_ask: bool = False
    ) -> Reading | PhotoReading:
        if role != "control" and not always_ask and holds_photos(path):
            return import_photos(self._parent, path)
        return self._read(path, role, always_ask)

    def _read(self, path: str | Path, role: Role | None, always_ask: bool = False) -> Reading:
        from stripgui.gui.import_dialog.dialog import import_file

        if (reading := import_file(self._parent, path, role, always_ask=always_ask)) is None:
            raise Cancelled
        return replace(reading, strip=None) if role == "control" else reading

    def _take(self, read: list[Reading | PhotoReading], verb: str, afresh: bool = False) -> None:
        readings = [one for one in read if isinstance(one, Reading)]
        photos = [one for one in read if isinstance(one, PhotoReading)]
        strips = [reading.strip.name for reading in readings if reading.strip]
        strips += [name for reading in photos for name in reading.strips]
        controls = [one for one in readings if one.control and not one.strip]
        controls = controls or [one for one in readings if one.control]
        if len(controls) > 1:
            names = listing(Path(one.control.source).name for one in controls if one.control)
            raise InputError(f"{names} each hold ground control. Open one, and merge the other.")
        project = self._session.project
        if strips and project.strips and not afresh:
            afresh = project is self._sample
            if not afresh:
                had = listing(f'"{strip.name}"' for strip in project.strips)
                new = listing(f'"{name}"' for name in strips)
                text = f"The project already has {had}. What is to be done with {new}?"
                choice = ask(self._parent, text, ADD, REPLACE, AFRESH)
                if choice is None or (choice == AFRESH and not self._saver.may_discard()):
                    return
                afresh = choice == AFRESH
                for strip in project.strips if choice == REPLACE else ():
                    project = remove_strip(project, strip.name)
        project = Project() if afresh else project
        project = formed(self._parent, project, photos) if photos else project
        for reading in readings:
            if reading.strip and reading.strip.source in {s.source for s in project.strips} - {""}:
                raise InputError(f"{reading.strip.source} is in the block already.")
            project = with_reading(project, reading, any(reading is one for one in controls))
        if not afresh:
            project = control_replaced(self._parent, self._session.project, project)
        parts = strips + ["the control"] * bool(controls)
        self._adopt(f"{verb} {listing(parts, 4)}", project, "strips", afresh)

    def _open_survey(self, path: Path, kind: str, afresh: bool = False) -> None:
        before = Project() if afresh else self._session.project
        project = run_blocking(self._parent, "Reading", partial(_with_survey, before, path, kind))
        if before is not self._sample:
            confirm_survey(self._parent, before, project)
        self._adopt(f"Open {path.name}", project, kind, afresh)

    def _adopt(self, label: str, project: Project, view: str, afresh: bool) -> None:
        if afresh:
            self._session.start(Project())
        if project.title in _SAMPLE_TITLES:
            # With the operator's own data it is no longer the sample, nor must a report say so.
            project = replace(project, title="")
        self._session.decide(label, project)
        self._session.view_wanted.emit(view)
        if sources := list(dict.fromkeys(project.read_from)):
            self.preferences.remember([Path(source) for source in sources])


def _with_survey(project: Project, path: Path, kind: str) -> Project:
    from stripgui.files.survey.read import read_equations, read_network

    if kind == "equations":
        return replace(project, equations=read_equations(path))
    return replace(
        project,
        network=read_network(path.absolute()),
        rejected_observations=frozenset(),
        reduce_to=None,
        changes=project.strip_part["changes"],
    )
